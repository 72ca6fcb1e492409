//! Keeps each compiled unit's results between runs.
//!
//! A source file is never cached: what it means depends on interfaces that leave no trace in it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::dependencies::{Dependencies, Files, Graph};
use super::{Inputs, Options};
use crate::frontend::{Loaded, Loader};
use crate::store::Slot;

pub struct Cache {
    directory: PathBuf,
    /// All that the results depend on besides the options and the units: the tool, declarations and search paths.
    context: String,
    files: Files,
}

/// Something that was computed from one unit.
pub struct Kept<T> {
    pub dependencies: Dependencies,
    pub value: T,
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

impl Options {
    /// What of the options a result depends on.
    pub(super) fn topic(&self) -> String {
        let Self { metric, degree, worldviews, timeout, solver, only: _, partial } = self;
        format!("{metric} {degree} {worldviews:?} {timeout:?} {partial} {}", *solver as u8)
    }
}

impl Cache {
    pub fn open(directory: &Path, inputs: &Inputs, loader: &Loader) -> Result<Self> {
        let directory = directory.join("results");
        fs::create_dir_all(&directory).with_context(|| format!("cannot create the cache {}", directory.display()))?;
        let files = Files::new();
        let context = (
            env!("OCAML_BOUNDS_DIGEST"),
            ["OCAMLLIB", "CAMLLIB"].map(env::var_os),
            inputs.assume.iter().map(|file| files.digest(file)).collect::<Vec<_>>(),
            loader.include().iter().map(|directory| (directory, compiled_names(directory))).collect::<Vec<_>>(),
        );
        Ok(Self { directory, context: format!("{context:?}"), files })
    }

    fn slot(&self, file: &Path, topic: &str) -> Option<Slot> {
        let file = self.files.portable(&fs::canonicalize(Some(file).filter(|file| is_compiled(file))?).ok()?);
        // Reports name sources from the current directory.
        let seen_from = file.is_absolute().then(|| env::current_dir().ok());
        let question = format!("{file:?} {seen_from:?} {topic}");
        Some(Slot::new(&self.directory, question.as_bytes(), &[self.context.as_bytes()]))
    }

    pub fn load<T: DeserializeOwned>(&self, file: &Path, topic: &str, loader: &Loader) -> Option<Kept<T>> {
        let stored = self.slot(file, topic)?.load()?;
        let mut json = serde_json::Deserializer::from_slice(&stored);
        let dependencies =
            Dependencies::deserialize(&mut json).ok().filter(|own| own.are_current(loader, &self.files))?;
        Some(Kept { dependencies, value: T::deserialize(&mut json).ok()? })
    }

    /// The dependencies come first, so that a stale value is never decoded.
    pub fn write<T: Serialize>(&self, file: &Path, topic: &str, kept: &Kept<T>) {
        let parts = serde_json::to_vec(&kept.dependencies).ok().zip(serde_json::to_vec(&kept.value).ok());
        if let Some((slot, (dependencies, value))) = self.slot(file, topic).zip(parts) {
            slot.store(&[dependencies, value].concat());
        }
    }

    /// Keeps what depends on all that the analysis can have reached from the unit. Returns that, if it is known.
    pub fn store<T: Serialize>(
        &self,
        loaded: &Arc<Loaded>,
        topic: &str,
        mut kept: Kept<T>,
        graph: &mut Graph,
    ) -> Option<Dependencies> {
        let is_known = is_compiled(&loaded.path) && kept.dependencies.add_reachable(loaded, graph, &self.files);
        is_known.then(|| {
            self.write(&loaded.path, topic, &kept);
            kept.dependencies
        })
    }

    /// Whether the unit and its interface are known to have no `bounds.*` attribute.
    pub fn is_plain(&self, file: &Path, loader: &Loader) -> bool {
        self.load::<()>(file, "plain", loader).is_some()
    }

    pub fn note_plain(&self, loaded: &Loaded) {
        let mut dependencies = Dependencies::default();
        if is_compiled(&loaded.path) && dependencies.add_unit(loaded, &self.files) {
            self.write(&loaded.path, "plain", &Kept { dependencies, value: () });
        }
    }
}
