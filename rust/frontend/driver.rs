//! The requests that ocaml-driver/driver.ml answers. Answers are decoded on the caller's thread.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::prelude::Module;
use super::runtime;
use crate::ir::{Interface, Unit};

/// How a `.cmt` or `.cmti` file was compiled.
#[derive(Debug, Default, Deserialize)]
pub struct Origin {
    /// The compiler's working directory, to which the other paths are relative.
    pub directory: PathBuf,
    pub load_path: Vec<PathBuf>,
    /// The digest of each interface that the compiler read, and of the unit's own.
    pub interfaces: Vec<(String, String)>,
}

impl Origin {
    pub fn interface_digest(&self, unit: &str) -> Option<&str> {
        self.interfaces.iter().find(|(name, _)| name == unit).map(|(_, digest)| digest.as_str())
    }
}

#[derive(Deserialize)]
enum Failure {
    /// It names the file already.
    Message(String),
    Cause(String),
}

/// `directories` hold the interfaces that the file may use, and start with its own.
pub fn source(file: &Path, text: &[u8], directories: &[PathBuf], prelude: &[Module]) -> Result<Unit> {
    let directories = directories.iter().map(|directory| bytes(directory)).collect::<Vec<_>>().join(&0);
    let mut request = vec![b"source", directories.as_slice(), bytes(file), text];
    request.extend(prelude.iter().flat_map(|module| [module.file.as_bytes(), module.text.as_bytes()]));
    ask(file, &request)
}

pub fn compiled(file: &Path) -> Result<(Unit, Origin)> {
    ask(file, &[b"compiled", bytes(file)])
}

pub fn origin(file: &Path) -> Result<Origin> {
    ask(file, &[b"origin", bytes(file)])
}

pub fn interface(file: &Path, text: &[u8]) -> Result<Interface> {
    ask(file, &[b"interface", bytes(file), text])
}

pub fn compiled_interface(file: &Path) -> Result<(Interface, Origin)> {
    ask(file, &[b"compiled-interface", bytes(file)])
}

fn bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

fn ask<T: DeserializeOwned>(file: &Path, request: &[&[u8]]) -> Result<T> {
    let message = request.iter().flat_map(|part| [&(part.len() as u64).to_le_bytes(), *part].concat()).collect();
    let answer = super::text::decode(runtime::call(file, message)?);
    let mut json = serde_json::Deserializer::from_str(&answer);
    json.disable_recursion_limit();
    match Result::deserialize(&mut json).with_context(|| format!("cannot decode the IR of {}", file.display()))? {
        Ok(value) => Ok(value),
        Err(Failure::Message(message)) => bail!(message),
        Err(Failure::Cause(cause)) => bail!("cannot read {}: {cause}", file.display()),
    }
}
