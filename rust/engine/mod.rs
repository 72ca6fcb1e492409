//! Runs the pipeline: read the inputs, specialise their functions, then one job for each.

mod cache;
mod confirming;
mod declarations;
mod dependencies;
mod functions;
mod own_lines;
mod partial;
mod questions;
mod roots;
mod scan;
mod search;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::{Context, Result};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::{Deserialize, Serialize};

use self::cache::Cache;
pub use self::functions::{Subject, selected, selects};
use crate::analysis::Settings;
use crate::cost::Declarations;
use crate::frontend::{Loaded, LoadedInterface, Loader};
use crate::outcome::Metric;
pub use crate::solver::SolverChoice;

/// Real functions seldom have a dozen alive. The budget only keeps a wide constructor from multiplying them.
const DEFAULT_WORLDVIEWS: usize = 64;

/// Summaries are computed on demand, so a job's stack grows with the depth of the program's calls.
const JOB_STACKS: [usize; 3] = [1 << 30, 1 << 28, 1 << 26];

#[derive(Clone)]
pub struct Options {
    pub metric: Metric,
    pub degree: u32,
    pub worldviews: Option<usize>,
    pub timeout: Duration,
    pub solver: SolverChoice,
    pub only: Vec<String>,
    /// Whether a function with no bound gets a partial one.
    pub partial: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Inputs {
    pub paths: Vec<PathBuf>,
    pub include: Vec<PathBuf>,
    /// Installed libraries, by their findlib names.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub packages: Vec<String>,
    /// Interfaces that declare costs.
    pub assume: Vec<PathBuf>,
}

pub struct Engine {
    pub inputs: Inputs,
    loader: Loader,
    files: Vec<Input>,
    declarations: Declarations,
    pool: ThreadPool,
    cache: Option<Cache>,
}

struct Input {
    path: PathBuf,
    unit: OnceLock<Arc<Loaded>>,
}

pub struct Annotated {
    pub loaded: Arc<Loaded>,
    pub interface: Option<Arc<LoadedInterface>>,
}

pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

fn pool(jobs: usize) -> Result<ThreadPool> {
    let attempts =
        JOB_STACKS.map(|stack| move || ThreadPoolBuilder::new().num_threads(jobs).stack_size(stack).build().ok());
    attempts
        .into_iter()
        .find_map(|attempt| attempt())
        .with_context(|| format!("cannot start {jobs} jobs; lower --jobs"))
}

impl Options {
    fn settings(&self) -> Settings {
        let worldviews = self.worldviews.unwrap_or(DEFAULT_WORLDVIEWS).max(1);
        Settings { metric: self.metric, degree: self.degree, worldviews, timeout: self.timeout }
    }
}

/// Freeing the units takes a twentieth of a run, and a process that is about to end need not wait for it.
impl Drop for Engine {
    fn drop(&mut self) {
        let units = (self.loader.take_units(), std::mem::take(&mut self.files));
        self.pool.spawn(move || drop(units));
    }
}

impl Engine {
    /// Reads an input only when it is needed, which with a `cache` may be never.
    pub fn open(inputs: &Inputs, jobs: usize, cache: Option<&Path>) -> Result<Self> {
        let loader = Loader::new(inputs.include.clone(), &inputs.packages)?.with_cache(cache);
        let (paths, pool) = (loader.inputs(&inputs.paths)?, pool(jobs)?);
        // The loader keeps what it has read, and any error, for whoever asks next.
        let read_ahead = || cache.is_none().then(|| loader.read_all(&paths));
        let declarations = pool.join(read_ahead, || Declarations::load(&loader, &inputs.assume)).1?;
        let files = paths.into_iter().map(|path| Input { path, unit: OnceLock::new() }).collect();
        let cache = cache.map(|directory| Cache::open(directory, inputs, &loader)).transpose()?;
        Ok(Self { inputs: inputs.clone(), loader, files, declarations, pool, cache })
    }

    pub fn loader(&self) -> &Loader {
        &self.loader
    }

    fn read<'a>(&self, files: impl IntoIterator<Item = &'a Input>) -> Result<Vec<&'a Arc<Loaded>>> {
        let files: Vec<_> = files.into_iter().collect();
        let paths: Vec<_> = files.iter().map(|file| file.path.clone()).collect();
        let units = self.pool.install(|| self.loader.read_all(&paths))?;
        Ok(files.into_iter().zip(units).map(|(file, loaded)| file.unit.get_or_init(|| loaded)).collect())
    }

    pub fn units(&self) -> Result<Vec<Arc<Loaded>>> {
        Ok(self.read(&self.files)?.into_iter().cloned().collect())
    }

    /// The inputs that have a `bounds.*` attribute, in their code or their interface.
    pub fn annotated(&self) -> Result<Vec<Annotated>> {
        let plain = |file: &Input| self.cache.as_ref().is_some_and(|cache| cache.is_plain(&file.path, &self.loader));
        let mut annotated = Vec::new();
        let units =
            self.read(self.pool.install(|| self.files.par_iter().filter(|file| !plain(file)).collect::<Vec<_>>()))?;
        let interfaces: Vec<_> =
            self.pool.install(|| units.par_iter().map(|loaded| self.loader.interface(loaded)).collect());
        for (loaded, interface) in units.into_iter().zip(interfaces) {
            let interface = interface?;
            if !loaded.unit.attributes.is_empty() || interface.iter().any(|own| !own.interface.attributes.is_empty()) {
                annotated.push(Annotated { loaded: loaded.clone(), interface });
            } else if let Some(cache) = &self.cache {
                cache.note_plain(loaded);
            }
        }
        Ok(annotated)
    }
}
