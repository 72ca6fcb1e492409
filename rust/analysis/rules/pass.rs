//! One pass over a recursive group: a hypothesis for each member that is reached, and the rows that make each body keep
//! its hypothesis.

use std::rc::Rc;

use super::Hypothesis;
use super::walk::{Traced, Walk};
use crate::analysis::algebra::{Atom, AtomId, Monomial, Numbering, Worldview};
use crate::analysis::demand::Discovery;
use crate::analysis::summaries::Blame;
use crate::analysis::{Job, Mode, Stop};
use crate::outcome::Limit;
use crate::solver::System;

/// Each monomial is a column, and a row for every worldview. This admits degree 4 in nine sizes, which has 715.
const MOST_MONOMIALS: usize = 800;

/// Trades the bounds of the very largest groups for an early answer that does not depend on the clock.
const MOST_ROWS: usize = 40_000;

/// A wide pass has a row for each of its many sums at every call, and presolving removes nearly all.
const MOST_WIDE_ROWS: usize = 120_000;

/// Lower, since most speculative passes find nothing, and their time is then lost.
const MOST_SPECULATIVE_ROWS: usize = 6000;

/// Projection removes most columns cheaply, so one counts as only a part of a row against the limit.
const COLUMNS_PER_ROW: usize = 2;

/// What the hypotheses of a pass claim.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The high-water mark. Under [`Mode::Monotone`] that is also the net cost, so the result can carry potential.
    Peak(Mode),
    /// Potential in is at least the net cost plus the potential on the result. The mode is signed.
    Net,
    /// The same at no cost, for sum measures.
    Size { signed: bool },
    /// The same at no cost, for one max measure with coefficient 1.
    Largest { joint_only: bool },
}

impl Goal {
    /// The goal whose hypotheses bound the net cost.
    pub fn net(mode: Mode) -> Self {
        match mode {
            Mode::Signed => Self::Net,
            Mode::Monotone | Mode::Transient => Self::Peak(mode),
        }
    }

    /// How costs are paid, unless only sizes matter.
    pub fn mode(self) -> Option<Mode> {
        match self {
            Self::Peak(mode) => Some(mode),
            Self::Net => Some(Mode::Signed),
            Self::Size { .. } | Self::Largest { .. } => None,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::Peak(Mode::Signed) | Self::Net | Self::Size { signed: true })
    }

    /// Whether it claims anything of the state in which the function returns.
    pub fn covers_return(self) -> bool {
        !matches!(self, Self::Peak(Mode::Transient | Mode::Signed))
    }
}

pub struct Pass<'j, 'a> {
    pub job: &'j mut Job<'a>,
    pub goal: Goal,
    pub degree: u32,
    pub discovery: Rc<Discovery>,
    most_rows: usize,
    most_monomials: usize,
    /// What is left of the budget of a pass for a partial bound.
    terms_left: usize,
    pub most_worldviews: usize,
    pub system: System,
    pub atoms: Numbering,
    pub hypotheses: Vec<Rc<Hypothesis>>,
    pub blame: Blame,
    /// Whether to keep the trace.
    pub traces: bool,
    /// The statements of the first hypothesis's body, from the last.
    pub trace: Vec<Traced>,
}

impl<'j, 'a> Pass<'j, 'a> {
    pub fn new(job: &'j mut Job<'a>, discovery: Rc<Discovery>, goal: Goal) -> Self {
        let budget = job.budget(job.analysis.groups.with_id(discovery.group));
        Self {
            goal,
            degree: discovery.purpose.degree,
            most_rows: if discovery.purpose.is_wide { MOST_WIDE_ROWS } else { MOST_ROWS },
            terms_left: budget.terms,
            most_monomials: MOST_MONOMIALS.min(budget.monomials.saturating_mul(discovery.purpose.degree as usize)),
            most_worldviews: job.settings().worldviews,
            system: System::default(),
            atoms: Numbering::default(),
            hypotheses: Vec::new(),
            blame: Blame::default(),
            traces: false,
            trace: Vec::new(),
            discovery,
            job,
        }
    }

    /// Marks a pass that only might lead to a bound: one of a higher degree than is known to be needed.
    pub fn speculate(&mut self) {
        self.most_rows = self.most_rows.min(MOST_SPECULATIVE_ROWS);
    }

    /// Walks the body of every hypothesis, including those that the walks themselves ask for.
    pub fn run(&mut self) -> Result<(), Stop> {
        let mut walked = 0;
        while let Some(hypothesis) = self.hypotheses.get(walked).cloned() {
            let traced = self.traces && walked == 0;
            for view in Walk::new(self, hypothesis.member, traced).body(&hypothesis)? {
                self.enter(view, hypothesis.member, &hypothesis.takes);
            }
            walked += 1;
        }
        self.job.work.rows += self.system.rows.len();
        Ok(())
    }

    /// Whether a coefficient may be negative. Max measures and integers have no lower bounds to offer.
    pub fn may_be_negative(&self, monomial: &Monomial) -> bool {
        let is_exact = |atom: AtomId| matches!(&self.atoms[atom], Atom::Of(_, measure) if !measure.is_max());
        self.goal.is_signed() && monomial.atoms().all(is_exact)
    }

    /// Every monomial over these atoms up to the pass's degree, starting with 1.
    pub fn monomials(&self, atoms: &[AtomId]) -> Result<Vec<Monomial>, Stop> {
        let most = self.most_monomials;
        self.atoms.monomials(atoms, self.degree, most).ok_or(Stop::Limit(Limit::Monomials(most)))
    }

    /// The highest degree that a monomial can have, if it is to multiply this one.
    pub fn room_beside(&self, context: &Monomial) -> u32 {
        self.degree.saturating_sub(self.atoms.degree(context))
    }

    /// After each statement, with the worldviews that are needed before it.
    pub fn spend_terms(&mut self, views: &[Worldview]) {
        self.terms_left = self.terms_left.saturating_sub(views.iter().map(Worldview::term_count).sum());
    }

    pub fn check_limits(&self) -> Result<(), Stop> {
        if self.terms_left == 0 || self.system.rows.len().max(self.system.free.len() / COLUMNS_PER_ROW) > self.most_rows
        {
            return Err(Stop::Limit(Limit::Rows(self.most_rows)));
        }
        self.job.check_time()
    }
}
