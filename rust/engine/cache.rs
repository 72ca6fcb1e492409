//! Keeps each compiled unit's results between runs. An entry that is damaged or out of date is simply a miss.
//!
//! A source file is never cached: what it means depends on interfaces that leave no trace in it.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::dependencies::{Dependencies, Files, Graph};
use super::{Inputs, Options};
use crate::frontend::{Loaded, Loader};
use crate::report::{FunctionReport, ReasonKind};

pub struct Cache {
    directory: PathBuf,
    /// All that the results depend on besides the options and the units: the tool, declarations and search paths.
    context: String,
    files: Files,
}

/// One unit's results under one set of options.
#[derive(Clone, Serialize, Deserialize)]
pub struct Results {
    dependencies: Dependencies,
    /// Each of the unit's entries: its name, and its report if that has been asked for.
    pub functions: Vec<(String, Option<FunctionReport>)>,
}

impl Results {
    pub fn empty(loaded: &Loaded) -> Self {
        let functions = loaded.unit.entries.iter().map(|entry| (entry.name.clone(), None)).collect();
        Self { dependencies: Dependencies::default(), functions }
    }
}

/// Another run may have more time to spare.
fn timed_out(report: &FunctionReport) -> bool {
    report
        .outcome
        .reason()
        .is_some_and(|reason| reason.kind == ReasonKind::Limit && reason.message.contains("--timeout"))
}

/// Which `.cmt` files a directory offers decides what a name means.
fn compiled_names(directory: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut names: Vec<_> = entries.filter(|path| is_compiled(path)).collect();
    names.sort();
    names
}

fn is_compiled(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "cmt")
}

impl Cache {
    pub fn open(directory: &Path, inputs: &Inputs, loader: &Loader) -> Result<Self> {
        let directory = directory.join("results");
        fs::create_dir_all(&directory).with_context(|| format!("cannot create the cache {}", directory.display()))?;
        let files = Files::new();
        // Two builds of one version can differ, and hashing the binary would take longer than a warm run.
        let binary = env::current_exe().and_then(fs::metadata).context("cannot identify this binary for the cache")?;
        let context = (
            (env!("CARGO_PKG_VERSION"), binary.len(), binary.modified().ok()),
            ["OCAMLLIB", "CAMLLIB"].map(env::var_os),
            inputs.assume.iter().map(|file| files.digest(file)).collect::<Vec<_>>(),
            loader.include().iter().map(|directory| (directory, compiled_names(directory))).collect::<Vec<_>>(),
        );
        Ok(Self { directory, context: format!("{context:?}"), files })
    }

    /// A new entry replaces the one that it outdates, so the cache does not grow with each edit.
    fn path(&self, file: &Path, topic: &str) -> Option<PathBuf> {
        let file = self.files.portable(&fs::canonicalize(Some(file).filter(|file| is_compiled(file))?).ok()?);
        // Reports name sources from the current directory.
        let seen_from = file.is_absolute().then(|| env::current_dir().ok());
        let name = blake3::hash(format!("{file:?} {seen_from:?} {topic}").as_bytes());
        Some(self.directory.join(&name.to_hex()[..32]))
    }

    fn checksum(&self, path: &Path, body: &[u8]) -> blake3::Hash {
        let name = path.file_name().unwrap_or_default().as_encoded_bytes();
        blake3::Hasher::new().update(self.context.as_bytes()).update(name).update(body).finalize()
    }

    fn read<T: DeserializeOwned>(&self, file: &Path, topic: &str) -> Option<T> {
        let path = self.path(file, topic)?;
        let bytes = fs::read(&path).ok()?;
        let (checksum, body) = bytes.split_first_chunk::<32>()?;
        (self.checksum(&path, body) == *checksum).then(|| serde_json::from_slice(body).ok())?
    }

    /// Renames a finished file into place. A cache that cannot be written only costs time.
    fn write(&self, file: &Path, topic: &str, value: &impl Serialize) -> Option<()> {
        let (path, body) = (self.path(file, topic)?, serde_json::to_vec(value).ok()?);
        let mut temporary = tempfile::NamedTempFile::new_in(&self.directory).ok()?;
        temporary.write_all(&[self.checksum(&path, &body).as_bytes(), body.as_slice()].concat()).ok()?;
        temporary.persist(path).ok().map(drop)
    }

    fn topic(options: &Options) -> String {
        let Options { metric, degree, worldviews, timeout, solver, only: _ } = options;
        format!("{metric} {degree} {worldviews:?} {timeout:?} {}", *solver as u8)
    }

    pub fn results(&self, file: &Path, options: &Options, loader: &Loader) -> Option<Results> {
        let results: Results = self.read(file, &Self::topic(options))?;
        results.dependencies.are_current(loader, &self.files).then_some(results)
    }

    pub fn store(
        &self,
        loaded: &Arc<Loaded>,
        options: &Options,
        mut results: Results,
        graph: &mut Graph,
        loader: &Loader,
    ) {
        for (_, report) in &mut results.functions {
            report.take_if(|report| timed_out(report));
        }
        if is_compiled(&loaded.path) && results.dependencies.add_reachable(loaded, graph, loader, &self.files) {
            self.write(&loaded.path, &Self::topic(options), &results);
        }
    }

    /// Whether the unit and its interface are known to have no `bounds.*` attribute.
    pub fn is_plain(&self, file: &Path, loader: &Loader) -> bool {
        self.read(file, "plain").is_some_and(|own: Dependencies| own.are_current(loader, &self.files))
    }

    pub fn note_plain(&self, loaded: &Loaded) {
        let mut own = Dependencies::default();
        if is_compiled(&loaded.path) && own.add_unit(loaded, &self.files) {
            self.write(&loaded.path, "plain", &own);
        }
    }
}
