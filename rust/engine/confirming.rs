//! Gives `confirm` the functions that reach each finding, and answers its questions about effects and bounds.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

use anyhow::Result;
use rayon::prelude::*;

use super::{Engine, JOB_STACKS, Options, Subject, pool, selected};
use crate::confirm::{Compiler, Entry, Oracle, Progress, Settings, Target, Workshop};
use crate::effects;
use crate::frontend::Loaded;
use crate::link::module_name;
use crate::memo::Memo;
use crate::outcome::confirmation::{Effect, EffectKind, Hindrance, Measurement};
use crate::outcome::growth::{Finding, Scan, Standing};
use crate::outcome::{FunctionReport, Metric};

struct Answers<'a> {
    engine: &'a Engine,
    options: &'a Options,
    starts: Memo<PathBuf, Option<Effect>>,
    bounds: Memo<(PathBuf, String, Metric), Option<FunctionReport>>,
}

fn unseen(name: &str) -> Option<Effect> {
    Some(Effect { kind: EffectKind::Unseen, name: name.to_owned(), location: None })
}

impl Oracle for Answers<'_> {
    fn effect(&self, function: &str, unit: Option<&Arc<Loaded>>) -> Option<Effect> {
        unit.map_or_else(|| unseen(function), |unit| effects::of_function(&self.engine.loader, unit, function))
    }

    fn effect_at_start(&self, name: &str, unit: Option<&Arc<Loaded>>) -> Option<Effect> {
        let Some(unit) = unit else { return unseen(name) };
        self.starts.value(unit.path.clone(), || effects::at_start(&self.engine.loader, unit))
    }

    fn bound(&self, Entry { unit, name }: &Entry, metric: Metric) -> Option<FunctionReport> {
        let subject =
            Subject { loaded: unit, position: unit.unit.entries.iter().rposition(|entry| entry.name == *name)? };
        let options = Options { metric, ..self.options.clone() };
        // A thread of the pool of runs would take up another run while it waited for the analysis.
        let analyse = || self.engine.analyze_subjects(&options, &[subject], &|_, _| ()).ok()?.pop();
        let apart = || {
            thread::scope(|scope| {
                thread::Builder::new().stack_size(JOB_STACKS[1]).spawn_scoped(scope, analyse).ok()?.join().ok()?
            })
        };
        self.bounds.value((unit.path.clone(), name.clone(), metric), apart)
    }
}

fn target<'a>(finding: &'a Finding, units: &[Arc<Loaded>], only: &[String]) -> Target<'a> {
    let holders =
        units.iter().filter(|unit| unit.unit.source == finding.source).map(|unit| (unit, finding.function.as_str()));
    let callers = finding.reaches.iter().filter(|reach| reach.is_exported).flat_map(|reach| {
        units.iter().filter(|unit| module_name(&unit.unit.name) == *reach.module).map(|unit| (unit, &*reach.name))
    });
    let mut entries: Vec<_> =
        holders.chain(callers).map(|(unit, name)| Entry { unit: unit.clone(), name: name.to_owned() }).collect();
    entries.retain(|entry| entry.unit.unit.entries.iter().any(|known| known.name == entry.name));
    if entries.iter().any(|entry| selected(only, &entry.name)) {
        entries.retain(|entry| selected(only, &entry.name));
    }
    Target { finding, entries }
}

/// No two tests have one name.
fn name_tests(findings: &mut [Finding]) {
    let mut taken = BTreeSet::new();
    for test in findings.iter_mut().filter_map(|finding| finding.confirmation.as_mut()?.test_mut()) {
        let numbered = (2..).map(|number| format!("{}_{number}", test.name));
        let free = [test.name.clone()].into_iter().chain(numbered).find(|name| taken.insert(name.clone()));
        test.name = free.unwrap_or_default();
    }
}

impl Engine {
    /// Runs the open findings, and measures the functions of `options.only` under `metrics`.
    pub fn confirm(
        &self,
        scan: &mut Scan,
        options: &Options,
        metrics: &[Metric],
        allows_effects: bool,
        progress: &dyn Progress,
    ) -> Result<()> {
        let subjects = if options.only.is_empty() { Vec::new() } else { self.subjects(&options.only)? };
        if subjects.is_empty() && scan.open().next().is_none() {
            return Ok(());
        }
        let (units, compiler) = (self.units()?, Compiler::find()?);
        let answers = Answers { engine: self, options, starts: Memo::default(), bounds: Memo::default() };
        let settings = Settings { inputs: &units, allows_effects, patience: options.timeout };
        let workshop = Workshop::new(&self.loader, &compiler, &answers, progress, settings)?;
        let runs = pool(self.pool.current_num_threads())?;

        let targets: Vec<_> = scan.open().map(|finding| target(finding, &units, &options.only)).collect();
        let others: Vec<_> = scan.findings.iter().filter(|finding| finding.standing != Standing::Open).collect();
        let confirmations = runs.install(|| workshop.confirm(&targets, &others));
        let open = scan.findings.iter_mut().filter(|finding| finding.standing == Standing::Open);
        open.zip(confirmations).for_each(|(finding, confirmation)| finding.confirmation = Some(confirmation));
        scan.findings.sort_by_key(|finding| finding.demonstration().is_none());
        name_tests(&mut scan.findings);

        let asked: Vec<_> =
            subjects.iter().flat_map(|subject| metrics.iter().map(move |metric| (*subject, *metric))).collect();
        progress.stage("functions measured", asked.len());
        let measure = |&(subject, metric): &(Subject, Metric)| {
            let (loaded, entry) = (subject.loaded, subject.entry());
            let is_shadowed = loaded.unit.entries[subject.position + 1..].iter().any(|later| later.name == entry.name);
            let series = match is_shadowed {
                true => Err(Hindrance::NotExported),
                false => workshop.measure(&Entry { unit: loaded.clone(), name: entry.name.clone() }, metric),
            };
            progress.step(Measurement {
                function: entry.name.clone(),
                location: loaded.location_of(entry),
                metric,
                series,
            })
        };
        scan.measurements = runs.install(|| asked.par_iter().map(measure).collect());
        Ok(())
    }
}
