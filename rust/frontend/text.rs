//! Reads files as people save them.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

const LARGEST_SOURCE: u64 = 4 << 20;
const LARGEST_COMPILED: u64 = 512 << 20;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

pub fn read_source(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path, LARGEST_SOURCE)?.read_to_end(&mut bytes).with_context(|| unreadable(path))?;
    Ok(bytes)
}

pub fn digest_compiled(path: &Path) -> Result<blake3::Hash> {
    let file = open(path, LARGEST_COMPILED)?;
    Ok(blake3::Hasher::new().update_reader(file).with_context(|| unreadable(path))?.finalize())
}

fn unreadable(path: &Path) -> String {
    format!("cannot read {}", path.display())
}

fn open(path: &Path, limit: u64) -> Result<File> {
    let metadata = fs::metadata(path).with_context(|| unreadable(path))?;
    ensure!(metadata.is_file(), "{} is not a regular file", path.display());
    ensure!(metadata.len() <= limit, "{} is larger than the limit of {} MiB", path.display(), limit >> 20);
    File::open(path).with_context(|| unreadable(path))
}

/// Reads one of our own files, such as a baseline. Windows PowerShell saves what a command prints as UTF-16.
pub fn read_document(path: &Path) -> Result<String> {
    let bytes = fs::read(path)?;
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => bail!("it is saved as UTF-32; save it as UTF-8"),
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
        _ => return Ok(decode(bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&bytes).to_vec())),
    };
    let (pairs, rest) = bytes.as_chunks();
    let text =
        String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).ok().filter(|_| rest.is_empty());
    Ok(text.context("it starts as UTF-16, and does not go on so")?.trim_start_matches('\u{feff}').to_owned())
}

/// The bytes that the compiler's lexer should see.
pub fn program<'a>(path: &Path, bytes: &'a [u8]) -> Result<&'a [u8]> {
    let encoding = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [1..=255, 0, 0, 0, ..] | [0, 0, 0, 1..=255, ..] => "UTF-32",
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [1..=255, 0, _, 0, ..] | [0, 1..=255, 0, ..] => "UTF-16",
        _ => return Ok(bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes)),
    };
    bail!("{} is saved as {encoding}, which the OCaml compiler cannot read; save it as UTF-8", path.display())
}

/// OCaml's text is UTF-8 by habit and Latin-1 by definition.
pub fn decode(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
        }
        text
    })
}
