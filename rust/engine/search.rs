//! Asks one question of some functions under one [`Reading`] of the program after another, until each has its answer.
//!
//! Logarithms come first. Then come, each only where it may help: mutable state and input, which are slower and rest on
//! models; postconditions; no logarithms; the nodes in parameters; the elements of arrays; the function's own model; and
//! chains of closures. A function that calls what is stored in a mutable place starts again with those places followed,
//! which takes a survey of all the inputs.

use rayon::prelude::*;

use super::{Engine, Options, Subject};
use crate::analysis::{Analysis, Job};
use crate::link::{Linker, Reading};
use crate::measure::Linear;
use crate::outcome::Metric;
use crate::program::{InstanceId, Program};
use crate::solver::Oracle;
use crate::specialise::Specialiser;
use crate::state::{self, Root};

pub trait Question: Sync {
    type Answer: Send;

    fn ask(&self, job: Job, root: &Root, subject: Subject) -> Self::Answer;

    fn is_settled(answer: &Self::Answer) -> bool;

    /// Called once for each function, as the first reading ends with it.
    fn tick(&self) {}

    /// Whether a function with no answer is asked again for the callers that know these signs of its parameters.
    fn takes_provisos(&self) -> bool {
        false
    }

    fn add_proviso(&self, _open: &mut Self::Answer, _provided: Self::Answer, _signs: &[Linear]) {}

    /// Gets the answers that no reading has settled, with the analysis that gave them.
    fn give_up(&self, _analysis: &Analysis, _open: Vec<(&mut Self::Answer, InstanceId)>) {}
}

/// Whether another reading could help a function.
type MayGain<'a> = fn(&Analysis<'a>, InstanceId) -> bool;

fn later_readings<'a>(first: Reading) -> Vec<(Reading, MayGain<'a>)> {
    let with_state = Reading { follows_state: true, counts_input: true, ..first };
    let mut readings: Vec<(_, MayGain)> = vec![
        (with_state, Analysis::may_gain_from_state),
        (Reading { has_postconditions: true, ..with_state }, Analysis::may_gain_from_postconditions),
    ];
    // These link the program in another way, which would take another survey.
    if !first.follows_stores {
        readings.push((Reading { has_logarithms: false, ..first }, Analysis::may_gain_without_logarithms));
        readings.push((Reading { follows_parameters: true, ..first }, Analysis::may_gain_from_parameters));
        readings.push((Reading { follows_elements: true, ..with_state }, Analysis::may_gain_from_elements));
        // Inside `Set`, only the model has logarithms, and so the better bound.
        let place = if first.has_logarithms { readings.len() } else { 1 };
        readings
            .insert(place, (Reading { has_logarithms: true, models_entries: true, ..with_state }, Analysis::has_model));
    }
    readings
}

/// The first reading of some subjects, which says what another could do for each.
struct Attempt<'a> {
    reading: Reading,
    subjects: &'a [Subject<'a>],
    roots: &'a [Root],
    program: &'a Program,
    analysis: &'a Analysis<'a>,
}

impl<'a> Attempt<'a> {
    /// The subjects that have no answer yet and may gain one, with their positions.
    fn open<Q: Question>(
        &self,
        answers: &[Q::Answer],
        may_gain: impl Fn(InstanceId) -> bool,
    ) -> (Vec<usize>, Vec<Subject<'a>>) {
        let is_hopeful = |at: &usize| !Q::is_settled(&answers[*at]) && may_gain(self.roots[*at].instance);
        (0..self.subjects.len()).filter(is_hopeful).map(|at| (at, self.subjects[at])).unzip()
    }

    fn starts_again(&self, root: InstanceId) -> bool {
        !self.reading.follows_stores && self.analysis.may_gain_from_stores(root)
    }
}

pub struct Search<'e, Q> {
    pub engine: &'e Engine,
    pub options: &'e Options,
    pub oracle: &'e Oracle,
    pub question: &'e Q,
}

impl Engine {
    pub(super) fn specialiser(&self, reading: Reading, metric: Metric) -> Specialiser<'_> {
        Specialiser::new(Linker::reading(&self.loader, reading), &self.declarations, metric)
    }

    pub(super) fn program(&self, specialiser: &mut Specialiser, subjects: &[Subject]) -> (Program, Vec<Root>) {
        let roots = |specialiser: &mut Specialiser| -> Vec<_> {
            subjects.iter().map(|subject| specialiser.root(subject.loaded, subject.entry())).collect()
        };
        let mut instances = roots(specialiser);
        // If an input cannot be read there is no survey, and any place may hold any function.
        if specialiser.needs_survey() {
            specialiser.survey(&self.units().unwrap_or_default());
            instances = roots(specialiser);
        }
        finished(specialiser, &instances)
    }
}

fn finished(specialiser: &mut Specialiser, instances: &[InstanceId]) -> (Program, Vec<Root>) {
    let (mut program, reading) = (specialiser.finish(), specialiser.reading());
    let roots = match reading.follows_state {
        true => state::thread(&mut program, instances),
        false => instances.iter().map(|&instance| Root { instance, code: instance, globals: Vec::new() }).collect(),
    };
    if reading.has_logarithms {
        program.add_probes();
    }
    (program, roots)
}

impl<Q: Question> Search<'_, Q> {
    /// One answer for each subject.
    pub fn answers(&self, first: Reading, subjects: &[Subject]) -> Vec<Q::Answer> {
        self.engine.pool.install(|| {
            let mut specialiser = self.engine.specialiser(first, self.options.metric);
            let (program, roots) = self.engine.program(&mut specialiser, subjects);
            let analysis = Analysis::new(&program, self.options.settings(), self.oracle);
            let mut answers = self.ask_all(&analysis, subjects, &roots, !first.follows_stores);
            let attempt = Attempt { reading: first, subjects, roots: &roots, program: &program, analysis: &analysis };

            // A survey is long and has one thread, so it runs beside the later readings, whose answers come first.
            let ((positions, again), mut further) =
                (attempt.open::<Q>(&answers, |root| attempt.starts_again(root)), Vec::new());
            rayon::in_place_scope(|scope| {
                if !again.is_empty() {
                    let surveyed = Reading {
                        models_libraries: true,
                        follows_stores: true,
                        folds_trees: true,
                        follows_parameters: true,
                        ..first
                    };
                    let (further, again) = (&mut further, &again);
                    scope.spawn(move |_| *further = self.answers(surveyed, again));
                }
                self.read_again(specialiser, &attempt, &mut answers);
            });
            for (at, answer) in positions.into_iter().zip(further) {
                if !Q::is_settled(&answers[at]) {
                    answers[at] = answer;
                }
            }
            answers
        })
    }

    /// The reason for no bound stays that of the first reading, which speaks of the user's own code.
    fn read_again(&self, mut specialiser: Specialiser, attempt: &Attempt, answers: &mut [Q::Answer]) {
        let &Attempt { reading: first, analysis, roots, program, .. } = attempt;
        for (reading, may_gain) in later_readings(first) {
            let (positions, hopeful) = attempt.open::<Q>(answers, |root| may_gain(analysis, root));
            if !hopeful.is_empty() {
                specialiser.read_as(reading);
                let (program, roots) = self.engine.program(&mut specialiser, &hopeful);
                let later = Analysis::new(&program, self.options.settings(), self.oracle);
                settle::<Q>(answers, positions.into_iter().zip(self.ask_all(&later, &hopeful, &roots, false)));
            }
        }
        let (positions, chained) = attempt.open::<Q>(answers, |root| analysis.may_gain_from_chains(root));
        if !chained.is_empty() {
            specialiser.read_as(Reading { folds_trees: true, ..first });
            let found = self.with_chains(&mut specialiser, &chained);
            settle::<Q>(answers, positions.into_iter().zip(found).filter_map(|(at, answer)| Some((at, answer?))));
        }
        let is_conditional =
            |root: InstanceId| self.question.takes_provisos() && program.instances[root].body.has_exit_tests;
        let (conditional, signed) =
            attempt.open::<Q>(answers, |root| is_conditional(root) && !attempt.starts_again(root));
        let provided = if signed.is_empty() { Vec::new() } else { self.with_signs(&mut specialiser, first, &signed) };
        drop(specialiser);

        let given_up = answers.iter_mut().zip(roots).map(|(answer, root)| (answer, root.instance));
        self.question.give_up(
            analysis,
            given_up.filter(|(answer, root)| !Q::is_settled(answer) && !attempt.starts_again(*root)).collect(),
        );
        for (at, (answer, signs)) in conditional.into_iter().zip(provided) {
            self.question.add_proviso(&mut answers[at], answer, &signs);
        }
    }

    fn ask_all(&self, analysis: &Analysis, subjects: &[Subject], roots: &[Root], is_first: bool) -> Vec<Q::Answer> {
        let jobs = subjects.par_iter().zip(roots).map(|(subject, root)| {
            let answer = self.question.ask(analysis.job(), root, *subject);
            if is_first {
                self.question.tick();
            }
            answer
        });
        self.engine.pool.install(|| jobs.collect())
    }

    fn with_signs(
        &self,
        specialiser: &mut Specialiser,
        reading: Reading,
        subjects: &[Subject],
    ) -> Vec<(Q::Answer, Vec<Linear>)> {
        specialiser.read_as(reading);
        let (instances, signs): (Vec<_>, Vec<_>) =
            subjects.iter().map(|subject| specialiser.root_that_ends(subject.loaded, subject.entry())).unzip();
        let (program, roots) = finished(specialiser, &instances);
        let analysis = Analysis::new(&program, self.options.settings(), self.oracle);
        self.ask_all(&analysis, subjects, &roots, false).into_iter().zip(signs).collect()
    }

    /// Each subject has a program of its own.
    fn with_chains(&self, specialiser: &mut Specialiser, subjects: &[Subject]) -> Vec<Option<Q::Answer>> {
        let program = |subject: &Subject| {
            let root = specialiser.root_with_chain(subject.loaded, subject.entry());
            let (program, roots) = finished(specialiser, root.as_slice());
            roots.into_iter().next().map(|root| (program, root))
        };
        let programs: Vec<_> = subjects.iter().map(program).collect();
        let jobs = programs.into_par_iter().zip(subjects).map(|(program, subject)| {
            let (program, root) = program?;
            Some(self.question.ask(
                Analysis::new(&program, self.options.settings(), self.oracle).job(),
                &root,
                *subject,
            ))
        });
        self.engine.pool.install(|| jobs.collect())
    }
}

fn settle<Q: Question>(answers: &mut [Q::Answer], later: impl Iterator<Item = (usize, Q::Answer)>) {
    later.filter(|(_, answer)| Q::is_settled(answer)).for_each(|(at, answer)| answers[at] = answer);
}
