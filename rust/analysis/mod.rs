//! Amortised analysis with the quantum physicist's method (Kahn and Hoffmann, ICFP 2021), on demand.
//!
//! This file hands out summaries, and computes each once. `pass` and `walk` generate the constraints behind one, and
//! `docs/method.md` works through an example. Nothing here does I/O.

mod bound;
mod calls;
mod causes;
mod contract;
mod data;
mod derivation;
mod discover;
mod groups;
mod integers;
mod memo;
mod needs;
mod pass;
mod peak;
mod polynomial;
mod steering;
mod summary;
mod walk;
mod worldview;

use std::sync::Arc;
use std::time::{Duration, Instant};

use groups::{GroupId, Groups};
use memo::Memo;
use needs::Purpose;
use pass::{Goal, Pass};
use peak::{GroupPeak, Peak};
use polynomial::Atom;
use summary::{Summary, bound_constant_below, project_onto};

use crate::measure::Measure;
use crate::rational::Rational;
use crate::report::{Metric, Reason, Work};
use crate::solver::{Expression, Oracle, Role, Solver, Unproved};
use crate::specialise::{Instance, InstanceId, Program};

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
    Signed,
}

/// Why a pass ended early.
#[derive(Debug)]
pub enum Stop {
    Timeout,
    /// Goes on from the function's name.
    Limit(String),
    /// A callee has no bound.
    Failed(Arc<Reason>),
    Unproved(&'static str),
}

impl From<Unproved> for Stop {
    fn from(unproved: Unproved) -> Self {
        Self::Unproved(unproved.0)
    }
}

pub type Outcome<T> = Result<T, Stop>;

/// A function, the measures that are asked of its result, a degree, and whether costs are signed.
type Request = (InstanceId, Vec<Measure>, u32, bool);

/// Summaries are shared by all jobs. Each depends only on its key, so it does not matter which job computes it.
pub struct Analysis<'a> {
    program: &'a Program,
    groups: Groups,
    settings: Settings,
    oracle: &'a Oracle,
    peaks: Memo<(GroupId, Mode), Arc<GroupPeak>>,
    nets: Memo<Request, Option<Arc<Summary>>>,
    sizes: Memo<Request, Arc<Summary>>,
    maxima: Memo<(InstanceId, Measure), Option<Arc<Summary>>>,
    linear_sizes: Memo<(InstanceId, Measure), Option<Arc<Peak>>>,
    sources: Memo<(InstanceId, Measure, u32), Arc<[Atom]>>,
}

impl<'a> Analysis<'a> {
    pub fn new(program: &'a Program, settings: Settings, oracle: &'a Oracle) -> Self {
        let (peaks, nets, sizes, maxima, linear_sizes, sources) = Default::default();
        Self {
            program,
            groups: Groups::new(program),
            settings,
            oracle,
            peaks,
            nets,
            sizes,
            maxima,
            linear_sizes,
            sources,
        }
    }

    /// The work on one top-level function.
    pub fn job(&'a self) -> Job<'a> {
        let started = Instant::now();
        let deadline = started + self.settings.timeout.min(Duration::from_secs(1 << 30));
        Job { analysis: self, solver: Solver::new(self.oracle, deadline), work: Work::default(), started }
    }
}

pub struct Job<'a> {
    analysis: &'a Analysis<'a>,
    solver: Solver<'a>,
    work: Work,
    started: Instant,
}

/// A summary that is past a limit is done without.
fn optional<T>(outcome: Outcome<Option<T>>) -> Outcome<Option<T>> {
    match outcome {
        Err(Stop::Limit(_) | Stop::Failed(_)) => Ok(None),
        other => other,
    }
}

impl<'a> Job<'a> {
    pub fn work(&self) -> Work {
        Work { seconds: self.started.elapsed().as_secs_f64(), solves: self.solver.solves, ..self.work }
    }

    fn instance(&self, id: InstanceId) -> &'a Instance {
        &self.analysis.program.instances[id]
    }

    fn check_time(&mut self) -> Outcome<()> {
        if Instant::now() >= self.solver.deadline { Err(Stop::Timeout) } else { Ok(()) }
    }

    fn sizes_only(&self, callee: InstanceId, degree: u32, largest: bool) -> Purpose {
        Purpose {
            cost: None,
            degree,
            largest,
            shrinks: self.analysis.groups.all[self.analysis.groups.of[callee]].recursive,
        }
    }

    /// The measures of the arguments that a sum measure of the result can depend on.
    fn sources(&mut self, callee: InstanceId, measure: &Measure, degree: u32) -> Outcome<Arc<[Atom]>> {
        self.analysis.sources.get((callee, measure.clone(), degree), || {
            let found =
                self.discover(&[callee], std::slice::from_ref(measure), self.sizes_only(callee, degree, false))?;
            Ok(found.needs.get(&callee).map(|needs| needs.takes()).unwrap_or_default().into())
        })
    }

    fn constraints(
        &mut self,
        callee: InstanceId,
        measures: &[Measure],
        goal: Goal,
        purpose: Purpose,
    ) -> Outcome<Option<Summary>> {
        let discovery = self.discover(&[callee], measures, purpose)?;
        let mut pass = Pass::new(self, &discovery, self.analysis.groups.of[callee], goal, purpose.degree);
        if purpose.degree > 1 {
            pass.most_rows = pass::MOST_SPECULATIVE_ROWS;
        }
        let hypothesis = pass.hypothesis(callee, None)?;
        pass.run()?;
        pass.constraints(&hypothesis, measures)
    }

    /// Bounds sum measures of the result by the arguments, at no cost.
    fn size(&mut self, callee: InstanceId, measures: &[Measure], degree: u32, signed: bool) -> Outcome<Arc<Summary>> {
        self.analysis.sizes.get((callee, measures.to_vec(), degree, signed), || {
            let summary =
                self.constraints(callee, measures, Goal::Size { signed }, self.sizes_only(callee, degree, false));
            Ok(Arc::new(optional(summary)?.unwrap_or_default()))
        })
    }

    /// Linear bounds on one sum measure of the result, if the best has whole coefficients. Substituting them into a
    /// polynomial does the work of a summary of higher degree, with no new pass.
    fn linear_size(&mut self, callee: InstanceId, measure: &Measure) -> Outcome<Option<Arc<Peak>>> {
        self.analysis.linear_sizes.get((callee, measure.clone()), || {
            let summary = self.size(callee, std::slice::from_ref(measure), 1, false)?;
            let [(_, given)] = &summary.gives[..] else { return Ok(None) };
            let mut system = summary.system.clone();
            system.require(given.minus(&Expression::constant(Rational::ONE)));
            bound_constant_below(&mut system, &summary.takes);
            let lemmas = self.lemmas(&system, &summary.atoms, &summary.takes)?;
            let whole = lemmas.first().is_some_and(|best| best.0.values().all(|value| value.to_integer().is_some()));
            Ok(whole.then(|| Peak::new(&summary.atoms, lemmas, 1)))
        })
    }

    /// Bounds the net cost, with potential left on these measures of the result.
    fn net(
        &mut self,
        callee: InstanceId,
        measures: &[Measure],
        degree: u32,
        mode: Mode,
    ) -> Outcome<Option<Arc<Summary>>> {
        self.analysis.nets.get((callee, measures.to_vec(), degree, mode == Mode::Signed), || {
            let goal = if mode == Mode::Signed { Goal::Net } else { Goal::Peak(mode) };
            let purpose = Purpose { cost: Some(mode), ..self.sizes_only(callee, degree, false) };
            Ok(optional(self.constraints(callee, measures, goal, purpose))?.map(Arc::new))
        })
    }

    /// The one best linear bound on a max measure of the result, such as `depth(bal l v r) ≤ 2 + max(depth l, depth r)`.
    fn largest(&mut self, callee: InstanceId, measure: &Measure) -> Outcome<Option<Arc<Summary>>> {
        self.analysis.maxima.get((callee, measure.clone()), || {
            let purpose = self.sizes_only(callee, 1, true);
            let discovery = self.discover(&[callee], std::slice::from_ref(measure), purpose)?;
            let mut attempt = |joint_only| {
                let mut pass =
                    Pass::new(self, &discovery, self.analysis.groups.of[callee], Goal::Largest { joint_only }, 1);
                let hypothesis = pass.hypothesis(callee, Some(measure))?;
                pass.run()?;
                bound_constant_below(&mut pass.system, &hypothesis.takes);
                let Some(own) = project_onto(&pass.system, &[(&hypothesis.takes, Role::Minimised)], &[0]) else {
                    return Ok(None);
                };
                let lemma = pass.job.best(&own.system, &pass.atoms.all, &own.annotations, |_| false)?;
                Ok(lemma.map(|lemma| Summary::mix(pass.atoms.all, &lemma)))
            };
            let only_maxima = |summary: &Summary| summary.taken_atoms().iter().all(Atom::is_max);
            let mut best = optional(attempt(false))?;
            // A hypothesis is paid for even where its coefficient ends up 0. Fewer measures make fewer such mentions.
            if purpose.shrinks && discovery.needs.len() > 1 && !best.as_ref().is_some_and(only_maxima) {
                let retried = optional(attempt(true))?;
                best = if retried.as_ref().is_some_and(only_maxima) { retried } else { best.or(retried) };
            }
            Ok(best.map(Arc::new))
        })
    }
}
