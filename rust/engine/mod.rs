//! Runs the pipeline: read the inputs, specialise their functions, then one job for each.

mod cache;
mod dependencies;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::{Deserialize, Serialize};

use self::cache::{Cache, Results};
use self::dependencies::Graph;
use crate::analysis::{Analysis, Job, Settings};
use crate::check::selected;
use crate::formula::Formula;
use crate::frontend::{Loaded, LoadedInterface, Loader};
use crate::ir::{self, Entry, Type};
use crate::link::Linker;
use crate::report::{Derivation, FunctionReport, Metric, Report};
use crate::solver::Oracle;
pub use crate::solver::SolverChoice;
use crate::specialise::{Assumption, Declarations, InstanceId, Program, Specialiser};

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
    pub interface: Option<LoadedInterface>,
}

pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// An analysed function.
pub type Subject<'a> = (&'a Arc<Loaded>, &'a Entry);

pub fn parameter_names(entry: &Entry) -> Vec<String> {
    ir::parameter_names(&entry.parameters)
}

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

impl Engine {
    /// Reads an input only when it is needed, which with a `cache` may be never.
    pub fn open(inputs: &Inputs, jobs: usize, cache: Option<&Path>) -> Result<Self> {
        let loader = Loader::new(inputs.include.clone(), &inputs.packages)?.with_cache(cache);
        let files =
            loader.inputs(&inputs.paths)?.into_iter().map(|path| Input { path, unit: OnceLock::new() }).collect();
        let declarations = Declarations::load(&loader, &inputs.assume)?;
        let cache = cache.map(|directory| Cache::open(directory, inputs, &loader)).transpose()?;
        Ok(Self { inputs: inputs.clone(), loader, files, declarations, pool: pool(jobs)?, cache })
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
        for loaded in self.read(self.files.iter().filter(|file| !plain(file)))? {
            let interface = self.loader.interface(loaded)?;
            if !loaded.unit.attributes.is_empty() || interface.iter().any(|own| !own.interface.attributes.is_empty()) {
                annotated.push(Annotated { loaded: loaded.clone(), interface });
            } else if let Some(cache) = &self.cache {
                cache.note_plain(loaded);
            }
        }
        Ok(annotated)
    }

    pub fn subjects(&self, only: &[String]) -> Result<Vec<Subject<'_>>> {
        let all = self
            .read(&self.files)?
            .into_iter()
            .flat_map(|loaded| loaded.unit.entries.iter().map(move |entry| (loaded, entry)));
        Ok(all.filter(|(_, entry)| selected(only, &entry.name)).collect())
    }

    fn specialise(&self, metric: Metric, subjects: &[Subject]) -> (Program, Vec<InstanceId>) {
        let mut specialiser = Specialiser::new(Linker::new(&self.loader), &self.declarations, metric);
        let roots = subjects.iter().map(|(loaded, entry)| specialiser.root(loaded, entry)).collect();
        (specialiser.finish(), roots)
    }

    /// For each subject, its report, or what is wrong with the certificate that `oracle` replays.
    pub fn run(
        &self,
        options: &Options,
        subjects: &[Subject],
        oracle: &Oracle,
        progress: Progress,
    ) -> Result<Vec<Result<FunctionReport, &'static str>>> {
        let (program, roots) = self.specialise(options.metric, subjects);
        let (analysis, done) = (Analysis::new(&program, options.settings(), oracle), AtomicUsize::new(0));
        let jobs = subjects.par_iter().zip(roots).map(|(subject, root)| {
            let report = report(analysis.job(), root, *subject);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, subjects.len());
            report
        });
        Ok(self.pool.install(|| jobs.collect()))
    }

    fn reports(
        &self,
        options: &Options,
        subjects: &[Subject],
        oracle: &Oracle,
        progress: Progress,
    ) -> Result<Vec<FunctionReport>> {
        let results = self.run(options, subjects, oracle, progress)?;
        results.into_iter().collect::<Result<_, _>>().map_err(|fault| anyhow!("internal error: {fault}"))
    }

    /// Never uses the cache, so that the oracle sees every question.
    pub fn report(&self, options: &Options, oracle: &Oracle, progress: Progress) -> Result<Report> {
        let functions = self.reports(options, &self.subjects(&options.only)?, oracle, progress)?;
        Ok(Report { metric: options.metric, functions })
    }

    pub fn analyze(&self, options: &Options, progress: Progress) -> Result<Report> {
        let oracle = Oracle::Solve(options.solver);
        match &self.cache {
            Some(cache) => self.report_with_cache(cache, options, &oracle, progress),
            None => self.report(options, &oracle, progress),
        }
    }

    fn report_with_cache(
        &self,
        cache: &Cache,
        options: &Options,
        oracle: &Oracle,
        progress: Progress,
    ) -> Result<Report> {
        let lacks =
            |(name, report): &(String, Option<FunctionReport>)| report.is_none() && selected(&options.only, name);
        let stored = self.files.par_iter().map(|file| cache.results(&file.path, options, &self.loader));
        let mut known: Vec<_> = self.pool.install(|| stored.collect());
        let incomplete = |at: &usize| known[*at].as_ref().is_none_or(|results| results.functions.iter().any(lacks));
        let incomplete: Vec<_> = (0..known.len()).filter(incomplete).collect();
        let units = self.read(incomplete.iter().map(|&at| &self.files[at]))?;

        let (mut subjects, mut slots) = (Vec::new(), Vec::new());
        for (&at, &loaded) in incomplete.iter().zip(&units) {
            let results = known[at].get_or_insert_with(|| Results::empty(loaded));
            for (position, _) in results.functions.iter().enumerate().filter(|(_, function)| lacks(function)) {
                subjects.push((loaded, &loaded.unit.entries[position]));
                slots.push((at, position));
            }
        }
        let mut known: Vec<_> = known.into_iter().flatten().collect();
        for ((at, position), report) in slots.into_iter().zip(self.reports(options, &subjects, oracle, progress)?) {
            known[at].functions[position].1 = Some(report);
        }
        let mut graph = Graph::new(&self.loader);
        for (&at, loaded) in incomplete.iter().zip(units) {
            cache.store(loaded, options, known[at].clone(), &mut graph, &self.loader);
        }
        let functions = known.into_iter().flat_map(|results| results.functions);
        let functions = functions.filter(|(name, _)| selected(&options.only, name)).filter_map(|(_, report)| report);
        Ok(Report { metric: options.metric, functions: functions.collect() })
    }

    fn with_job<T>(&self, options: &Options, subject: Subject, work: impl FnOnce(Job, InstanceId) -> T) -> T {
        let (program, roots) = self.specialise(options.metric, &[subject]);
        let oracle = Oracle::Solve(options.solver);
        work(Analysis::new(&program, options.settings(), &oracle).job(), roots[0])
    }

    /// Whether the formula is a bound. An error if it names a size that the arguments do not have.
    pub fn proves(&self, options: &Options, loaded: &Arc<Loaded>, entry: usize, claim: &Formula) -> Result<bool> {
        let entry = &loaded.unit.entries[entry];
        Linker::new(&self.loader).check_sizes(loaded, entry, claim)?;
        Ok(self.with_job(options, (loaded, entry), |mut job, root| job.proves(root, claim)))
    }

    pub fn derivation(&self, options: &Options, loaded: &Arc<Loaded>, entry: usize) -> Result<Option<Derivation>> {
        let entry = &loaded.unit.entries[entry];
        Ok(self.with_job(options, (loaded, entry), |mut job, root| job.derivation(root, &parameter_names(entry))))
    }
}

fn report(mut job: Job, root: InstanceId, (loaded, entry): Subject) -> Result<FunctionReport, &'static str> {
    let (outcome, parameters) = (job.outcome(root)?, parameter_names(entry));
    let mut assumes = Vec::new();
    for assumption in job.assumptions(root).iter().filter(|_| outcome.bound().is_some()) {
        if let Assumption::Stated(sentence) = assumption {
            assumes.push(sentence.to_string());
            continue;
        }
        let is_function = |at: &usize| matches!(loaded.unit.types[entry.parameters[*at].ty.index()], Type::Arrow);
        let functions: Vec<_> = (0..parameters.len()).filter(is_function).collect();
        assumes.extend(functions.iter().map(|&at| format!("{} costs one call", parameters[at])));
        assumes.extend(functions.is_empty().then(|| "a function inside an argument costs one call".to_owned()));
    }
    assumes.sort();
    let (location, source) = (loaded.location_of(entry), loaded.unit.source.clone());
    let causes = job.causes(root);
    Ok(FunctionReport {
        name: entry.name.clone(),
        location,
        source,
        parameters,
        outcome,
        assumes,
        causes,
        work: job.work(),
    })
}
