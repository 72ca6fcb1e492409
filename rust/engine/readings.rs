//! Bounds functions under one [`Reading`] of the program after another.
//!
//! Logarithms come first. A function that then has no bound is tried with its mutable state followed, which is slower
//! and rests on models, and last with neither. A contract holds if any reading proves it.

use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use rayon::prelude::*;

use super::{Engine, Options, Progress, Subject};
use crate::analysis::{Analysis, Job};
use crate::formula::Formula;
use crate::ir;
use crate::link::{Functions, Linker, Reading, is_inside_balanced};
use crate::outcome::{Assumption, Derivation, FunctionReport, Metric, Unknown};
use crate::program::{InstanceId, Program};
use crate::solver::{Oracle, Unproved};
use crate::specialise::Specialiser;
use crate::state::{self, Root};

/// A report, or what is wrong with the certificate that the oracle replays.
type Answer = Result<FunctionReport, Unproved>;

impl Subject<'_> {
    fn first_reading(self) -> Reading {
        Reading { has_logarithms: !is_inside_balanced(self.loaded, &self.entry().name), ..Reading::PLAIN }
    }
}

/// Whether another reading could help a function that has no bound for this reason.
type MayGain<'a> = fn(&Analysis<'a>, InstanceId, Option<&Unknown>) -> bool;

/// The readings to try after the first.
fn later_readings<'a>(first: Reading) -> [(Reading, MayGain<'a>); 3] {
    let with_state = Reading { follows_state: true, counts_input: true, ..first };
    [
        (with_state, |analysis, root, _| analysis.may_gain_from_state(root)),
        (Reading { has_logarithms: false, ..first }, |analysis, root, _| analysis.may_gain_without_logarithms(root)),
        (Reading { follows_elements: true, ..with_state }, |_, _, reason| {
            reason.is_some_and(Unknown::is_of_an_element)
        }),
    ]
}

/// Why there is no bound.
fn reason(answer: &Answer) -> Option<&Unknown> {
    answer.as_ref().ok()?.outcome.unknown()
}

impl Engine {
    fn read_as(&self, reading: Reading, metric: Metric, subjects: &[Subject]) -> (Program, Vec<Root>) {
        let mut specialiser = Specialiser::new(Linker::reading(&self.loader, reading), &self.declarations, metric);
        let roots: Vec<_> = subjects.iter().map(|subject| specialiser.root(subject.loaded, subject.entry())).collect();
        let mut program = specialiser.finish();
        let roots = match reading.follows_state {
            true => state::thread(&mut program, &roots),
            false => roots.into_iter().map(|instance| Root { instance, code: instance, globals: Vec::new() }).collect(),
        };
        if reading.has_logarithms {
            program.add_probes();
        }
        (program, roots)
    }

    /// Under the first reading of the first subject.
    pub fn specialise(&self, metric: Metric, subjects: &[Subject]) -> (Program, Vec<InstanceId>) {
        let reading = subjects.first().map_or(Reading::PLAIN, |subject| subject.first_reading());
        let (program, roots) = self.read_as(reading, metric, subjects);
        (program, roots.into_iter().map(|root| root.instance).collect())
    }

    /// One answer for each subject.
    pub fn run(&self, options: &Options, subjects: &[Subject], oracle: &Oracle, progress: Progress) -> Vec<Answer> {
        let done = AtomicUsize::new(0);
        let tick = || progress(done.fetch_add(1, Ordering::Relaxed) + 1, subjects.len());
        let (with, without): (Vec<_>, Vec<_>) =
            (0..subjects.len()).partition(|&at| subjects[at].first_reading().has_logarithms);
        let mut answers = Vec::new();
        for positions in [with, without].into_iter().filter(|positions| !positions.is_empty()) {
            let alike: Vec<_> = positions.iter().map(|&at| subjects[at]).collect();
            answers.extend(positions.into_iter().zip(self.run_alike(options, &alike, oracle, &tick)));
        }
        answers.sort_by_key(|(position, _)| *position);

        let mut linker = Linker::new(&self.loader);
        for ((_, answer), subject) in answers.iter_mut().zip(subjects) {
            let Ok(FunctionReport { assumes, partial, parameters, .. }) = answer else { continue };
            let assumes = partial.as_mut().map_or(assumes, |partial| &mut partial.assumes);
            name_foreign_functions(assumes, parameters, *subject, &mut linker);
        }
        answers.into_iter().map(|(_, answer)| answer).collect()
    }

    /// For subjects that share their first reading.
    fn run_alike(
        &self,
        options: &Options,
        subjects: &[Subject],
        oracle: &Oracle,
        tick: &(dyn Fn() + Sync),
    ) -> Vec<Answer> {
        let first = subjects[0].first_reading();
        let (program, roots) = self.read_as(first, options.metric, subjects);
        let analysis = Analysis::new(&program, options.settings(), oracle);
        let mut answers = self.answers(&analysis, subjects, &roots, tick);

        for (reading, may_gain) in later_readings(first) {
            let is_hopeful = |at: &usize| {
                reason(&answers[*at]).is_some_and(|reason| may_gain(&analysis, roots[*at].instance, Some(reason)))
            };
            let positions: Vec<_> = (0..subjects.len()).filter(is_hopeful).collect();
            let hopeful: Vec<_> = positions.iter().map(|&at| subjects[at]).collect();
            let (program, roots) = self.read_as(reading, options.metric, &hopeful);
            let later = self.answers(&Analysis::new(&program, options.settings(), oracle), &hopeful, &roots, &|| ());
            // The reason for no bound stays that of the first reading, which speaks of the user's own code.
            for (at, answer) in positions.into_iter().zip(later).filter(|(_, answer)| reason(answer).is_none()) {
                answers[at] = answer;
            }
        }
        if options.partial {
            let rooted =
                answers.iter_mut().zip(roots).filter_map(|(answer, root)| Some((answer.as_mut().ok()?, root.instance)));
            self.add_partial_bounds(&analysis, rooted);
        }
        answers
    }

    fn answers(
        &self,
        analysis: &Analysis,
        subjects: &[Subject],
        roots: &[Root],
        tick: &(dyn Fn() + Sync),
    ) -> Vec<Answer> {
        let jobs = subjects.par_iter().zip(roots).map(|(subject, root)| {
            let answer = report(analysis.job(), root, *subject);
            tick();
            answer
        });
        self.pool.install(|| jobs.collect())
    }

    /// The first answer that some reading gives.
    fn ask<T>(&self, options: &Options, subject: Subject, question: impl Fn(Job, &Root) -> Option<T>) -> Option<T> {
        let (first, oracle) = (subject.first_reading(), Oracle::Solve(options.solver));
        let (program, roots) = self.read_as(first, options.metric, &[subject]);
        let analysis = Analysis::new(&program, options.settings(), &oracle);
        question(analysis.job(), &roots[0]).or_else(|| {
            let outcome = analysis.job().outcome(roots[0].instance).ok()?;
            let readings = later_readings(first).into_iter();
            let mut hopeful =
                readings.filter(|(_, may_gain)| may_gain(&analysis, roots[0].instance, outcome.unknown()));
            hopeful.find_map(|(reading, _)| {
                let (program, roots) = self.read_as(reading, options.metric, &[subject]);
                question(Analysis::new(&program, options.settings(), &oracle).job(), &roots[0])
            })
        })
    }

    /// Whether the formula is a bound. An error if it names a size that the arguments do not have.
    pub fn proves(&self, options: &Options, subject: Subject, claim: &Formula) -> Result<bool> {
        Linker::new(&self.loader).check_sizes(subject.loaded, subject.entry(), claim)?;
        Ok(self.ask(options, subject, |mut job, root| job.proves(root.instance, claim).then_some(())).is_some())
    }

    pub fn derivation(&self, options: &Options, subject: Subject) -> Option<Derivation> {
        let parameters = ir::parameter_names(&subject.entry().parameters);
        self.ask(options, subject, |mut job, root| {
            job.derivation(root.instance, &[&parameters[..], &root.globals].concat())
        })
    }
}

fn report(mut job: Job, root: &Root, subject: Subject) -> Answer {
    let (loaded, entry, outcome) = (subject.loaded, subject.entry(), job.outcome(root.instance)?);
    let formulas = || outcome.bound().into_iter().flat_map(|bound| bound.alternatives.iter().chain([&bound.peak]));
    let mut parameters = ir::parameter_names(&entry.parameters);
    if formulas().any(|formula| formula.arguments() > parameters.len()) {
        parameters.extend(root.globals.iter().cloned());
    }
    let rests_on = |assumption: &&Assumption| match assumption {
        Assumption::Balanced(..) => formulas().any(Formula::has_log),
        _ => outcome.bound().is_some(),
    };
    Ok(FunctionReport {
        name: entry.name.clone(),
        location: loaded.location_of(entry),
        source: loaded.unit.source.clone(),
        parameters,
        assumes: job.assumptions(root.instance).iter().filter(rests_on).cloned().collect(),
        outcome,
        partial: None,
        causes: job.causes(root.code),
        own_line: None,
        work: job.work(),
    })
}

/// The analysis knows only that some function from outside is called, so the report lists each way that one can come in.
fn name_foreign_functions(assumes: &mut Vec<Assumption>, parameters: &[String], subject: Subject, linker: &mut Linker) {
    if assumes.extract_if(.., |assumption| *assumption == Assumption::Foreign).count() == 0 {
        return;
    }
    let scope = linker.open(subject.loaded, subject.entry().binder).scope;
    let (mut named, mut is_inside) = (Vec::new(), false);
    for (parameter, name) in subject.entry().parameters.iter().zip(parameters) {
        match linker.functions_in(scope, parameter.ty) {
            Functions::Itself => named.push(Assumption::OneCall(name.as_str().into())),
            _ => is_inside |= linker.declares_function(scope, parameter.ty),
        }
    }
    assumes.extend((is_inside || named.is_empty()).then_some(Assumption::InsideArgument));
    assumes.extend(named);
}
