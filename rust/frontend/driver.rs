//! The requests that ocaml-driver/driver.ml answers. Answers are decoded on the caller's thread.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use blake3::Hash;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{text, workers};
use crate::ir::{Interface, Unit};
use crate::location::Range;
use crate::store::Slot;

/// How a `.cmt` or `.cmti` file was compiled.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Origin {
    /// The compiler's working directory, to which the other paths are relative.
    pub directory: PathBuf,
    pub load_path: Vec<PathBuf>,
    /// The digest of each interface that the compiler read, and of the unit's own.
    pub interfaces: Vec<(String, String)>,
    /// The file that the compiler read, and its MD5 digest.
    pub source: Option<String>,
    pub source_digest: Option<String>,
}

/// What a `.cmt` file does not say of how its code is built.
pub struct Build {
    /// Where its load path starts from, unless that is as recorded.
    pub base: Option<PathBuf>,
    /// Where else the interfaces that it uses may be.
    pub directories: Vec<PathBuf>,
    pub may_skip_assertions: bool,
}

/// Source, as the compiler's lexer should see it.
pub struct Text {
    pub file: PathBuf,
    pub text: Vec<u8>,
}

impl Text {
    pub fn read(file: PathBuf) -> Result<Self> {
        Ok(Self { text: text::program(&file, &text::read_source(&file)?)?.to_vec(), file })
    }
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
    pub fn source(&self, source: &Text, directories: &[PathBuf], earlier: &[Text]) -> Result<Unit> {
        let directories = directories.iter().map(|directory| bytes(directory)).collect::<Vec<_>>().join(&0);
        let mut request = vec![b"source", directories.as_slice()];
        request.extend([source].into_iter().chain(earlier).flat_map(|Text { file, text }| [bytes(file), text]));
        decode(&source.file, workers::call(&source.file, &message(&request))?)
    }

    /// A `.cmt` file, or the `.cmti` file of a unit that has only types. The hash is the file's.
    pub fn compiled(&self, file: &Path, build: &Build) -> Result<((Unit, Origin), Hash)> {
        let assertions: &[u8] = if build.may_skip_assertions { b"optional" } else { b"as compiled" };
        let base = build.base.as_deref().unwrap_or("".as_ref());
        let mut request = vec![b"compiled", bytes(file), bytes(base), assertions];
        request.extend(build.directories.iter().map(|directory| bytes(directory)));
        let digest = text::digest_compiled(file)?;
        Ok((self.ask(file, &request, digest.as_bytes(), |(unit, _): &(Unit, Origin)| !unit.lacks_interface)?, digest))
    }

    pub fn origin(&self, file: &Path) -> Result<Origin> {
        self.ask(file, &[b"origin", bytes(file)], text::digest_compiled(file)?.as_bytes(), |_| true)
    }

    pub fn compiled_interface(&self, file: &Path) -> Result<(Interface, Origin)> {
        self.ask(file, &[b"compiled-interface", bytes(file)], text::digest_compiled(file)?.as_bytes(), |_| true)
    }

    pub fn interface(&self, source: &Text) -> Result<Interface> {
        self.ask_about_text(b"interface", source)
    }

    /// The modules that a source may take from other files.
    pub fn mentioned_modules(&self, source: &Text) -> Result<Vec<String>> {
        self.ask_about_text(b"modules", source)
    }

    /// The name and the place of each `bounds.*` attribute, by the lexer alone.
    pub fn mentioned_attributes(&self, source: &Text) -> Result<Vec<(String, Range)>> {
        self.ask_about_text(b"attributes", source)
    }

    /// For a question whose answer is never kept. `about` is the file that an error names.
    pub fn ask_anew<T: DeserializeOwned>(&self, about: &Path, request: &[&[u8]]) -> Result<T> {
        decode(about, workers::call(about, &message(request))?)
    }

    fn ask_about_text<T: DeserializeOwned>(&self, question: &[u8], Text { file, text }: &Text) -> Result<T> {
        self.ask(file, &[question, bytes(file), text], &[], |_| true)
    }

    /// The request starts with a question and a file. `content` stands for what the driver reads itself, and `lasts`
    /// says whether an answer depends on no more than that.
    fn ask<T: DeserializeOwned>(
        &self,
        file: &Path,
        request: &[&[u8]],
        content: &[u8],
        lasts: fn(&T) -> bool,
    ) -> Result<T> {
        let (question, request) = (message(&request[..2]), message(request));
        let Some(directory) = &self.cache else { return decode(file, workers::call(file, &request)?) };
        let slot = Slot::new(directory, &question, &[env!("OCAML_BOUNDS_DIGEST").as_bytes(), &request, content]);
        if let Some(answer) = slot.load() {
            return decode(file, answer);
        }
        let answer = workers::call(file, &request)?;
        let value = decode(file, answer.clone())?;
        if lasts(&value) {
            slot.store(&answer);
        }
        Ok(value)
    }
}

pub(super) fn bytes(path: &Path) -> &[u8] {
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
