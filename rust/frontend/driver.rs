//! The requests that ocaml-driver/driver.ml answers. Answers are decoded on the caller's thread.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use blake3::Hash;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::cache::Slot;
use super::prelude::Module;
use super::{runtime, text};
use crate::ir::{Interface, Unit};

/// How a `.cmt` or `.cmti` file was compiled.
#[derive(Clone, Debug, Default, Deserialize)]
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

#[derive(Default)]
pub struct Driver {
    pub cache: Option<PathBuf>,
}

impl Driver {
    /// `directories` hold the interfaces that the file may use, and start with its own. The answer depends on them,
    /// so it is never cached.
    pub fn source(&self, file: &Path, text: &[u8], directories: &[PathBuf], prelude: &[Module]) -> Result<Unit> {
        let directories = directories.iter().map(|directory| bytes(directory)).collect::<Vec<_>>().join(&0);
        let mut request = vec![b"source", directories.as_slice(), bytes(file), text];
        request.extend(prelude.iter().flat_map(|module| [module.file.as_bytes(), module.text.as_bytes()]));
        decode(file, runtime::call(file, message(&request))?)
    }

    /// A `.cmt` file, or the `.cmti` file of a unit that has only types. The hash is the file's.
    pub fn compiled(&self, file: &Path) -> Result<((Unit, Origin), Hash)> {
        self.ask_about_compiled(b"compiled", file)
    }

    pub fn origin(&self, file: &Path) -> Result<Origin> {
        Ok(self.ask_about_compiled(b"origin", file)?.0)
    }

    pub fn compiled_interface(&self, file: &Path) -> Result<(Interface, Origin)> {
        Ok(self.ask_about_compiled(b"compiled-interface", file)?.0)
    }

    pub fn interface(&self, file: &Path, text: &[u8]) -> Result<Interface> {
        self.ask(file, &[b"interface", bytes(file), text], &[])
    }

    fn ask_about_compiled<T: DeserializeOwned>(&self, question: &[u8], file: &Path) -> Result<(T, Hash)> {
        let digest = text::digest_compiled(file)?;
        Ok((self.ask(file, &[question, bytes(file)], digest.as_bytes())?, digest))
    }

    /// The request starts with a question and a file. `content` stands for what the driver reads itself.
    fn ask<T: DeserializeOwned>(&self, file: &Path, request: &[&[u8]], content: &[u8]) -> Result<T> {
        let (question, request) = (message(&request[..2]), message(request));
        let Some(directory) = &self.cache else { return decode(file, runtime::call(file, request)?) };
        let slot = Slot::new(directory, &question, &[&request, content]);
        if let Some(answer) = slot.load() {
            return decode(file, answer);
        }
        let answer = runtime::call(file, request)?;
        let value = decode(file, answer.clone())?;
        // A cache that cannot be written costs only time.
        slot.store(&answer).ok();
        Ok(value)
    }
}

fn bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

fn message(parts: &[&[u8]]) -> Vec<u8> {
    parts.iter().flat_map(|part| [&(part.len() as u64).to_le_bytes(), *part].concat()).collect()
}

fn decode<T: DeserializeOwned>(file: &Path, answer: Vec<u8>) -> Result<T> {
    let answer = text::decode(answer);
    let mut json = serde_json::Deserializer::from_str(&answer);
    json.disable_recursion_limit();
    match Result::deserialize(&mut json).with_context(|| format!("cannot decode the IR of {}", file.display()))? {
        Ok(value) => Ok(value),
        Err(Failure::Message(message)) => bail!(message),
        Err(Failure::Cause(cause)) => bail!("cannot read {}: {cause}", file.display()),
    }
}
