//! What the commands that analyse share: valid inputs, a progress bar and statistics.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::args::{Common, definition};
use super::output;
use crate::engine::{Annotated, Engine, Options, Subject, selects};
use crate::outcome::growth::Scan;
use crate::outcome::{FunctionReport, Metric, Report};
use crate::report::text;
use crate::suggest::closest;
use crate::{certificate, check};

/// A shorter run shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

pub struct Session {
    pub engine: Engine,
    pub annotated: Vec<Annotated>,
    started: Instant,
    stats: bool,
    only: Vec<String>,
}

impl Session {
    pub fn open(paths: &[PathBuf], common: &Common) -> Result<Self> {
        let started = Instant::now();
        if let Some(word) = paths.first().filter(|path| !path.exists()).and_then(|path| path.to_str())
            && let Some(command) = closest(word, definition().get_subcommands().map(clap::Command::get_name))
        {
            bail!("{word}: no such file or command; did you mean `{command}`?");
        }
        let engine = Engine::open(&common.inputs(paths), common.jobs.count(), common.cache.as_deref())?;
        let session =
            Self { annotated: engine.annotated()?, engine, started, stats: common.stats, only: common.only.clone() };
        session.validate_attributes(&common.assume)?;
        for pattern in &common.only {
            session.require(pattern)?;
        }
        for (name, location) in session.engine.idle_declarations()? {
            output::note(&format!(
                "warning: {location}: no function is called `{name}`, so its declaration has no effect\n"
            ));
        }
        Ok(session)
    }

    fn validate_attributes(&self, declarations: &[PathBuf]) -> Result<()> {
        let (loader, mut errors) = (self.engine.loader(), Vec::new());
        for path in declarations {
            errors.extend(check::validate(None, Some(&loader.read_interface(path)?), loader));
        }
        for Annotated { loaded, interface } in &self.annotated {
            errors.extend(check::validate(Some(loaded), interface.as_deref(), loader));
        }
        ensure!(errors.is_empty(), errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"));
        Ok(())
    }

    /// Fails unless some function has this name.
    pub fn require(&self, pattern: &str) -> Result<()> {
        let units = self.engine.units()?;
        let subjects = self.engine.subjects(&[])?;
        let names = || subjects.iter().map(|subject| subject.entry().name.as_str());
        if names().any(|name| selects(pattern, name)) {
            return Ok(());
        }
        let place = if let [only] = &units[..] { &only.unit.source } else { "the inputs" };
        match closest(pattern, names().chain(names().filter_map(|name| Some(name.rsplit_once('.')?.1)))) {
            Some(name) => bail!("no function in {place} is called `{pattern}`; did you mean `{name}`?"),
            None => bail!("no function in {place} is called `{pattern}`"),
        }
    }

    pub fn analyze(&self, options: &Options) -> Result<Report> {
        let report = with_progress(|progress| self.engine.analyze(options, progress))?;
        self.print_stats(&report.functions);
        Ok(report)
    }

    pub fn analyze_subjects(&self, options: &Options, subjects: &[Subject]) -> Result<Vec<FunctionReport>> {
        let functions = with_progress(|progress| self.engine.analyze_subjects(options, subjects, progress))?;
        self.print_stats(&functions);
        Ok(functions)
    }

    pub fn scan(&self, metrics: &[Metric]) -> Result<Scan> {
        let scan = self.engine.scan(metrics, &self.only)?;
        if self.stats {
            let (seconds, functions) = (self.started.elapsed().as_secs_f64(), scan.unseen.functions);
            output::note(&format!("total: seconds={seconds:.3} functions={functions}\n"));
        }
        Ok(scan)
    }

    /// The findings that open a report of bounds, if its metric has any.
    pub fn front_page(&self, metric: Metric) -> Result<Option<Scan>> {
        Scan::METRICS.contains(&metric).then(|| self.engine.scan(&[metric], &self.only)).transpose()
    }

    pub fn certify(&self, options: &Options) -> Result<(Report, String)> {
        let (report, certificate) = with_progress(|progress| certificate::certify(&self.engine, options, progress))?;
        self.print_stats(&report.functions);
        Ok((report, certificate))
    }

    fn print_stats(&self, functions: &[FunctionReport]) {
        if self.stats {
            output::note(&text::stats(functions, self.started.elapsed().as_secs_f64()));
        }
    }
}

/// The bar draws only if stderr is a terminal.
fn with_progress<T>(work: impl FnOnce(&(dyn Fn(usize, usize) + Sync)) -> Result<T>) -> Result<T> {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} functions, {elapsed}")?;
    let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    work(&|done, total| {
        if bar.elapsed() > PATIENCE {
            bar.update(|state| {
                state.set_len(total as u64);
                state.set_pos(done as u64);
            });
        }
    })
}
