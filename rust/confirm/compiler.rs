//! The OCaml compiler whose files the binary reads.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Result, bail, ensure};

use super::processes::{Caps, Scratch};
use crate::frontend::{ocaml_version, standard_library};

const CAPS: Caps = Caps { time: Duration::from_secs(600), memory_bytes: 16 << 30, stack_bytes: None };
/// A message is cut to this many lines.
const MESSAGE_LINES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Backend {
    /// For counting. A unit can be compiled again with probes, and those that use it need not be.
    Bytecode,
    Native,
}

impl Backend {
    pub fn object(self) -> &'static str {
        ["cmo", "cmx"][self as usize]
    }

    pub fn archive(self) -> &'static str {
        ["cma", "cmxa"][self as usize]
    }
}

pub struct Compiler {
    pub scratch: Scratch,
    /// Empty for the `PATH`.
    tools: PathBuf,
}

impl Compiler {
    /// Looks on the `PATH`, and then beside the standard library.
    pub fn find() -> Result<Self> {
        let mut compiler = Self { scratch: Scratch::new()?, tools: PathBuf::new() };
        let folder = compiler.scratch.folder()?;
        for tools in [PathBuf::new(), standard_library().join("../../bin")] {
            compiler.tools = tools;
            let version = compiler.run(compiler.tool("ocamlopt").arg("-version"), &folder);
            if version.is_ok_and(|version| version.trim() == ocaml_version()) {
                return Ok(compiler);
            }
        }
        bail!("`confirm` needs ocamlopt {} on the PATH: the compiler that built ocaml-bounds", ocaml_version())
    }

    pub fn tool(&self, name: &str) -> Command {
        let mut command = Command::new(self.tools.join(name));
        // Collecting less often makes the compiler faster.
        command.env("OCAMLRUNPARAM", "s=1M,o=400").env("OCAML_COLOR", "never").env("OCAML_ERROR_STYLE", "short");
        command
    }

    pub fn command<P: AsRef<OsStr>>(&self, backend: Backend, load_path: impl IntoIterator<Item = P>) -> Command {
        let mut command = self.tool(["ocamlc", "ocamlopt"][backend as usize]);
        command.args(["-w", "-a", "-alert", "-all"]);
        for directory in load_path {
            command.arg("-I").arg(directory);
        }
        command
    }

    /// What it prints. An error has what it complained of.
    pub fn run(&self, command: &mut Command, folder: &Path) -> Result<String> {
        let log = tempfile::NamedTempFile::new_in(folder)?;
        let output = File::options().append(true).open(log.path())?;
        command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output);
        let status = self.scratch.start(command, folder, CAPS)?.wait()?;
        let printed = String::from_utf8_lossy(&fs::read(log.path())?).into_owned();
        ensure!(status.success(), "{}", if printed.is_empty() { status.to_string() } else { printed });
        Ok(printed)
    }

    /// An error of [`Self::run`], short enough for a report.
    pub fn complaint(&self, error: &anyhow::Error) -> String {
        let message = self.scratch.without_paths(&format!("{error:#}"));
        message.lines().take(MESSAGE_LINES).flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }
}
