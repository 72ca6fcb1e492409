//! Runs the pipeline: read the inputs, specialise their functions, then one job for each.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::{Deserialize, Serialize};

use crate::analysis::{Analysis, Job, Settings};
use crate::check::selects;
use crate::formula::Formula;
use crate::frontend::{Loaded, Loader};
use crate::ir::{self, Entry, Type};
use crate::link::Linker;
use crate::report::{Derivation, FunctionReport, Location, Metric, Report};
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
    pub jobs: usize,
    pub solver: SolverChoice,
    pub only: Vec<String>,
    pub cache: Option<PathBuf>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Inputs {
    pub paths: Vec<PathBuf>,
    pub include: Vec<PathBuf>,
    /// Interfaces that declare costs.
    pub assume: Vec<PathBuf>,
}

pub struct Engine {
    pub inputs: Inputs,
    loader: Loader,
    units: Vec<Arc<Loaded>>,
    declarations: Declarations,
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
    pub fn open(inputs: &Inputs, jobs: usize, cache: Option<&Path>) -> Result<Self> {
        let loader = Loader::new(inputs.include.clone())?.with_cache(cache);
        let files = loader.inputs(&inputs.paths)?;
        let units = pool(jobs.min(files.len()).max(1))?.install(|| loader.read_all(&files))?;
        let declarations = Declarations::load(&loader, &inputs.assume)?;
        Ok(Self { inputs: inputs.clone(), loader, units, declarations })
    }

    pub fn loader(&self) -> &Loader {
        &self.loader
    }

    pub fn units(&self) -> Result<Vec<Arc<Loaded>>> {
        Ok(self.units.clone())
    }

    pub fn subjects(&self, only: &[String]) -> Vec<Subject<'_>> {
        let all = self.units.iter().flat_map(|loaded| loaded.unit.entries.iter().map(move |entry| (loaded, entry)));
        all.filter(|(_, entry)| only.is_empty() || only.iter().any(|pattern| selects(pattern, &entry.name))).collect()
    }

    fn specialise(&self, metric: Metric, subjects: &[Subject]) -> (Program, Vec<InstanceId>) {
        let mut specialiser = Specialiser::new(Linker::new(&self.loader), &self.declarations, metric);
        let roots = subjects.iter().map(|(loaded, entry)| specialiser.root(loaded, entry)).collect();
        (specialiser.finish().0, roots)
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
        Ok(pool(options.jobs)?.install(|| jobs.collect()))
    }

    pub fn report(&self, options: &Options, oracle: &Oracle, progress: Progress) -> Result<Report> {
        let results = self.run(options, &self.subjects(&options.only), oracle, progress)?;
        let functions =
            results.into_iter().collect::<Result<_, _>>().map_err(|fault| anyhow!("internal error: {fault}"))?;
        Ok(Report { metric: options.metric, functions })
    }

    pub fn analyze(&self, options: &Options, progress: Progress) -> Result<Report> {
        self.report(options, &Oracle::Solve(options.solver), progress)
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
    let location = Location { file: loaded.unit.source.clone(), span: entry.name_span };
    let causes = job.causes(root);
    Ok(FunctionReport { name: entry.name.clone(), location, parameters, outcome, assumes, causes, work: job.work() })
}
