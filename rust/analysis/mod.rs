//! Amortised analysis with the quantum physicist's method (Kahn and Hoffmann, ICFP 2021), on demand.
//!
//! A question from [`answers`] asks [`summaries`] for what is known of a function. To compute a summary, [`demand`]
//! chooses the measures, and [`rules`] walk the bodies of the function's recursive group, which yields a linear
//! program. The rule for calls asks for the callees' summaries in turn. [`algebra`] is what the rules work on.
//! [`partial`] uses all of these again, for functions that have no bound.
//!
//! `docs/method.md` works through an example. Nothing here does I/O or makes a sentence.

mod algebra;
mod answers;
mod demand;
mod groups;
mod partial;
mod rules;
mod summaries;

use std::sync::Arc;
use std::time::{Duration, Instant};

use groups::{Group, Groups};
use partial::Relaxation;
use summaries::Summaries;

use crate::outcome::{Limit, Metric, Unknown, Work};
use crate::program::{Instance, InstanceId, Program, Value};
use crate::solver::{Oracle, Solver, Unproved};

/// Some 34 years. A longer timeout could overflow an [`Instant`].
const LONGEST_TIMEOUT: Duration = Duration::from_secs(1 << 30);

/// A larger recursive group that has no bound seldom gets one from another reading, and takes long to say so.
const MOST_STATEMENTS_TO_READ_AGAIN: usize = 1500;

/// A function with a chain is specialised on its own, several times.
const MOST_STATEMENTS_AROUND_A_CHAIN: usize = 20_000;

#[derive(Clone, Copy)]
pub struct Settings {
    pub metric: Metric,
    pub degree: u32,
    pub worldviews: usize,
    pub timeout: Duration,
}

/// How costs combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// A call gives back all that it took, as with stack frames.
    Transient,
    /// Nothing is given back. Negative charges count as 0.
    Monotone,
    /// A negative charge gives back, so the peak and the net cost differ.
    Signed,
}

/// Why a pass ended early.
#[derive(Debug)]
pub enum Stop {
    Timeout,
    Limit(Limit),
    /// The function, or a callee, has no bound.
    Failed(Arc<Unknown>),
    /// A fault in the certificate that stands in for the solver.
    Unproved(Unproved),
}

impl From<Unproved> for Stop {
    fn from(unproved: Unproved) -> Self {
        if unproved == Unproved::OutOfTime { Self::Timeout } else { Self::Unproved(unproved) }
    }
}

/// What all jobs share.
pub struct Analysis<'a> {
    program: &'a Program,
    groups: Arc<Groups>,
    settings: Settings,
    oracle: &'a Oracle,
    summaries: Summaries,
    role: Role<'a>,
}

enum Role<'a> {
    /// Proves the bounds that contracts rest on.
    Strict,
    /// Finds partial bounds.
    Relaxed(Box<Relaxation<'a>>),
    /// Sizes results for partial bounds, on a small budget. Its program and its peaks are this strict analysis's.
    Sizing(&'a Analysis<'a>),
}

impl<'a> Analysis<'a> {
    pub fn new(program: &'a Program, settings: Settings, oracle: &'a Oracle) -> Self {
        let groups = Arc::new(Groups::new(program));
        Self { program, groups, settings, oracle, summaries: Summaries::default(), role: Role::Strict }
    }

    /// Whether following mutable state could give the function a bound that it lacks.
    pub fn may_gain_from_state(&self, root: InstanceId) -> bool {
        let group = self.groups.of(root);
        group.reads_state && !group.is_blocked_for_good && !self.fails_in_a_large_group(root)
    }

    /// Whether measuring the elements of arrays could. The function's peak must have been asked for.
    pub fn may_gain_from_elements(&self, root: InstanceId) -> bool {
        let job = self.job();
        job.known_failure(root, job.mode_of(root)).is_some_and(|reason| reason.is_of_an_element())
            && !self.fails_in_a_large_group(root)
    }

    /// Whether measuring the nodes in a type's own parameters could. The function's peak must have been asked for.
    pub fn may_gain_from_parameters(&self, root: InstanceId) -> bool {
        if let Some(reason) = &self.groups.of(root).blocked {
            return reason.is_of_hidden_nodes();
        }
        let culprit = self.culprit(root);
        culprit.recursive && culprit.unpacks_filled_type
    }

    /// Whether knowing more of the integers that calls return could. The function's peak must have been asked for.
    pub fn may_gain_from_postconditions(&self, root: InstanceId) -> bool {
        let culprit = self.culprit(root);
        let has_integers = |&member: &InstanceId| {
            let body = &self.program.instances[member].body;
            !body.facts.is_empty()
                || body.values.iter().any(|own| matches!(own, Value::Integer(sum) if !sum.terms.is_empty()))
        };
        !self.groups.of(root).is_blocked_for_good
            && !self.fails_in_a_large_group(root)
            && (culprit.blocked.is_some()
                || culprit.recursive && culprit.members.iter().chain(&culprit.callees).any(has_integers))
    }

    /// Whether the function is of one of the standard library's modules that have a model.
    pub fn has_model(&self, root: InstanceId) -> bool {
        self.program.instances[root].loaded.has_model()
    }

    /// Whether following stores, or the models of libraries, could.
    pub fn may_gain_from_stores(&self, root: InstanceId) -> bool {
        self.groups.of(root).has_places
    }

    /// Whether following the closures that nest without end could, in a time that is worth it.
    pub fn may_gain_from_chains(&self, root: InstanceId) -> bool {
        let group = self.groups.of(root);
        group.blocked.is_some() && !group.is_blocked_beside_chains && group.reach <= MOST_STATEMENTS_AROUND_A_CHAIN
    }

    /// Whether doing without logarithms could. They make the linear programs larger.
    pub fn may_gain_without_logarithms(&self, root: InstanceId) -> bool {
        let group = self.groups.of(root);
        group.has_logarithms && group.blocked.is_none() && !self.fails_in_a_large_group(root)
    }

    /// Whether it is too large to be worth another reading.
    fn fails_in_a_large_group(&self, root: InstanceId) -> bool {
        self.culprit(root).statements > MOST_STATEMENTS_TO_READ_AGAIN
    }

    /// The group of the first callee with no peak, all the way down.
    fn culprit(&self, root: InstanceId) -> &Group {
        let job = self.job();
        let failing = |&id: &InstanceId| {
            let group = Some(self.groups.of(id)).filter(|group| group.blocked.is_none())?;
            group.callees.iter().copied().find(|&callee| job.known_failure(callee, job.mode_of(root)).is_some())
        };
        self.groups.of(std::iter::successors(Some(root), failing).last().unwrap_or(root))
    }

    pub fn job(&'a self) -> Job<'a> {
        let started = Instant::now();
        let deadline = started + self.settings.timeout.min(LONGEST_TIMEOUT);
        Job { analysis: self, solver: Solver::new(self.oracle, deadline), work: Work::default(), started }
    }
}

/// The work on one top-level function.
pub struct Job<'a> {
    analysis: &'a Analysis<'a>,
    solver: Solver<'a>,
    work: Work,
    started: Instant,
}

impl<'a> Job<'a> {
    pub fn work(&self) -> Work {
        Work { seconds: self.started.elapsed().as_secs_f64(), solves: self.solver.solves, ..self.work }
    }

    fn settings(&self) -> &'a Settings {
        &self.analysis.settings
    }

    fn instance(&self, id: InstanceId) -> &'a Instance {
        &self.analysis.program.instances[id]
    }

    fn group_of(&self, id: InstanceId) -> &'a Group {
        self.analysis.groups.of(id)
    }

    /// How the metric's costs combine for a function.
    fn mode_of(&self, id: InstanceId) -> Mode {
        if self.settings().metric.is_transient() {
            Mode::Transient
        } else if self.group_of(id).signed {
            Mode::Signed
        } else {
            Mode::Monotone
        }
    }

    fn check_time(&self) -> Result<(), Stop> {
        if Instant::now() >= self.solver.deadline { Err(Stop::Timeout) } else { Ok(()) }
    }
}
