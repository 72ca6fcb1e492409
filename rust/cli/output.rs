//! Stdout, stderr and files.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result};

use super::Status;
use crate::report::Palette;

/// Coloured if the results go to a terminal, unless `NO_COLOR` is set.
pub fn palette(file: Option<&Path>) -> Palette {
    Palette { coloured: file.is_none() && AutoStream::choice(&io::stdout()) != ColorChoice::Never }
}

/// A reader that has had enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<Status> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error).context("cannot write the results"),
        _ => Ok(Status::Success),
    }
}

pub fn results(file: Option<&Path>, text: &str) -> Result<Status> {
    match file {
        Some(file) => write_atomically(file, text.as_bytes()).map(|()| Status::Success),
        None => print(text),
    }
}

/// Writes to stderr. If that fails, there is nowhere left to say so.
pub fn note(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// A message in the compiler's format stays as it is, so that editors can read it.
pub fn error(error: &anyhow::Error) {
    let message = format!("{error:#}");
    let palette = Palette { coloured: AutoStream::choice(&io::stderr()) != ColorChoice::Never };
    let prefix = if message.starts_with("File \"") { String::new() } else { format!("{}: ", palette.error("error")) };
    note(&format!("{prefix}{}\n", message.trim_end()));
}

/// Readers see the old file or the new one. A link is followed, and the file keeps its permissions.
pub fn write_atomically(path: &Path, contents: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        let existing = fs::metadata(path).ok();
        // A device or a pipe cannot be replaced.
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return fs::write(path, contents);
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let directory = target.parent().unwrap_or(&target);
        fs::metadata(directory)?;
        let mut file =
            tempfile::Builder::new().permissions(fs::Permissions::from_mode(0o666)).tempfile_in(directory)?;
        if let Some(metadata) = existing {
            file.as_file().set_permissions(metadata.permissions())?;
        }
        file.write_all(contents)?;
        file.as_file().sync_all()?;
        file.persist(&target)?;
        Ok(())
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}
