//! What the commands ask of a function: its report, whether a formula bounds it, and its derivation.

use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use rayon::prelude::*;

use super::search::{Question, Search};
use super::{Engine, Options, Progress, Subject};
use crate::analysis::{Analysis, Job};
use crate::formula::Formula;
use crate::ir;
use crate::link::{Functions, Linker, Reading, is_inside_balanced};
use crate::measure::{Linear, describe_fact};
use crate::outcome::{Assumption, Derivation, FunctionReport, Metric, Outcome, Partial};
use crate::program::{InstanceId, Program};
use crate::solver::{Oracle, Unproved};
use crate::state::Root;

/// A report, or what is wrong with the certificate that the oracle replays.
type Answer = Result<FunctionReport, Unproved>;

impl Subject<'_> {
    fn first_reading(self) -> Reading {
        Reading { has_logarithms: !is_inside_balanced(self.loaded, &self.entry().name), ..Reading::PLAIN }
    }
}

struct Reports<'e> {
    engine: &'e Engine,
    are_partial: bool,
    tick: &'e (dyn Fn() + Sync),
}

impl Question for Reports<'_> {
    type Answer = Answer;

    fn ask(&self, job: Job, root: &Root, subject: Subject) -> Answer {
        report(job, root, subject)
    }

    fn is_settled(answer: &Answer) -> bool {
        !answer.as_ref().is_ok_and(|report| report.outcome.bound().is_none())
    }

    fn tick(&self) {
        (self.tick)();
    }

    fn takes_provisos(&self) -> bool {
        self.are_partial
    }

    fn add_proviso(&self, open: &mut Answer, provided: Answer, signs: &[Linear]) {
        if let (Ok(report), Ok(FunctionReport { outcome: Outcome::Bounded(bound), mut assumes, .. })) = (open, provided)
        {
            let conditions: Vec<_> = signs.iter().map(|fact| describe_fact(fact, &report.parameters)).collect();
            assumes.push(Assumption::Provided(conditions.join(" && ").into()));
            report.partial = Some(Partial { peak: bound.peak, unknowns: Vec::new(), assumes, is_empty: false });
        }
    }

    fn give_up(&self, analysis: &Analysis, open: Vec<(&mut Answer, InstanceId)>) {
        if self.are_partial {
            let reports = open.into_iter().filter_map(|(answer, root)| Some((answer.as_mut().ok()?, root)));
            self.engine.add_partial_bounds(analysis, reports);
        }
    }
}

/// Any reading may give the answer.
struct Whether<F>(F);

impl<T: Send, F: Fn(Job, &Root) -> Option<T> + Sync> Question for Whether<F> {
    type Answer = Option<T>;

    fn ask(&self, job: Job, root: &Root, _: Subject) -> Option<T> {
        self.0(job, root)
    }

    fn is_settled(answer: &Option<T>) -> bool {
        answer.is_some()
    }
}

impl Engine {
    /// Under the first reading of the first subject.
    pub fn specialise(&self, metric: Metric, subjects: &[Subject]) -> (Program, Vec<InstanceId>) {
        let reading = subjects.first().map_or(Reading::PLAIN, |subject| subject.first_reading());
        let (program, roots) = self.program(&mut self.specialiser(reading, metric), subjects);
        (program, roots.into_iter().map(|root| root.instance).collect())
    }

    /// One answer for each subject.
    pub fn run(&self, options: &Options, subjects: &[Subject], oracle: &Oracle, progress: Progress) -> Vec<Answer> {
        let done = AtomicUsize::new(0);
        let tick = || progress(done.fetch_add(1, Ordering::Relaxed) + 1, subjects.len());
        let question = &Reports { engine: self, are_partial: options.partial, tick: &tick };
        let (with, without): (Vec<_>, Vec<_>) =
            (0..subjects.len()).partition(|&at| subjects[at].first_reading().has_logarithms);
        let search = Search { engine: self, options, oracle, question };
        let parts =
            [with, without].into_par_iter().filter(|positions| !positions.is_empty()).flat_map_iter(|positions| {
                let alike: Vec<_> = positions.iter().map(|&at| subjects[at]).collect();
                positions.into_iter().zip(search.answers(alike[0].first_reading(), &alike))
            });
        let mut answers: Vec<_> = self.pool.install(|| parts.collect());
        answers.sort_by_key(|(position, _)| *position);

        let mut linker = Linker::new(&self.loader);
        for ((_, answer), subject) in answers.iter_mut().zip(subjects) {
            let Ok(FunctionReport { assumes, partial, parameters, .. }) = answer else { continue };
            let assumes = partial.as_mut().map_or(assumes, |partial| &mut partial.assumes);
            name_foreign_functions(assumes, parameters, *subject, &mut linker);
            assumes.extend(
                linker.precondition_of(subject.loaded, subject.entry()).map(|own| Assumption::Provided(own.text)),
            );
        }
        answers.into_iter().map(|(_, answer)| answer).collect()
    }

    fn ask<T: Send>(
        &self,
        options: &Options,
        subject: Subject,
        ask: impl Fn(Job, &Root) -> Option<T> + Sync,
    ) -> Option<T> {
        let search = Search { engine: self, options, oracle: &Oracle::Solve(options.solver), question: &Whether(ask) };
        let answer = |reading| search.answers(reading, &[subject]).pop()?;
        answer(subject.first_reading()).or_else(|| answer(Reading { prefers_code: true, ..subject.first_reading() }))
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
        reads_stores: job.assumptions(root.instance).iter().any(|assumed| matches!(assumed, Assumption::Stored(_))),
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
    let is_explained = !named.is_empty() || assumes.iter().any(|assumed| matches!(assumed, Assumption::Stored(_)));
    assumes.extend((is_inside || !is_explained).then_some(Assumption::InsideArgument));
    assumes.extend(named);
}
