//! Shrinks the system of a pass to the constraints on its annotations. Every use of a summary copies its rows, so they
//! must be few.

use std::ops::Range;

use super::Summary;
use crate::analysis::Stop;
use crate::analysis::algebra::{RESULT, Term};
use crate::analysis::rules::{Hypothesis, Pass};
use crate::measure::Measure;
use crate::solver::{Expression, Role, System, project};

/// Eliminates only the columns that add no rows.
const NO_GROWTH: &[i64] = &[0];

/// The rows that one elimination may add, round by round. A little growth often lets later columns go for free, and
/// much of it would be exponential.
const SOME_GROWTH: &[i64] = &[2, 8];

/// Pruning takes a solver call for each row. Fewer rows than this are not worth that, and more would take too long.
const ROWS_TO_PRUNE: Range<usize> = 12..150;

/// A system, projected onto what some hypotheses take.
pub struct Projected {
    pub system: System,
    /// For each hypothesis.
    pub takes: Vec<Vec<Term>>,
}

/// `None` if the system has no solution.
pub fn project_takes(system: &System, takes: &[&[Term]]) -> Option<Projected> {
    let mut roles = vec![Role::Inner; system.free.len()];
    for terms in takes {
        cast(&mut roles, terms, Role::Minimised);
    }
    let projection = project(system, &roles, NO_GROWTH);
    let takes = takes.iter().map(|terms| renamed(terms, |old| projection.translate(old))).collect();
    (!projection.is_contradictory()).then_some(Projected { system: projection.system, takes })
}

/// Gives a role to each column of these terms.
fn cast(roles: &mut [Role], terms: &[Term], role: Role) {
    for (column, _) in terms.iter().flat_map(|term| term.coefficient.variables()) {
        roles[*column as usize] = role;
    }
}

fn renamed(terms: &[Term], rename: impl Fn(&Expression) -> Expression) -> Vec<Term> {
    let renamed =
        terms.iter().map(|term| Term { monomial: term.monomial.clone(), coefficient: rename(&term.coefficient) });
    renamed.filter(|term| !term.coefficient.is_zero()).collect()
}

/// A system, and the annotation that it constrains.
struct Constrained {
    system: System,
    takes: Vec<Term>,
    gives: Vec<Term>,
}

impl Constrained {
    /// `None` if the system has no solution.
    fn projected(&self, allowances: &[i64]) -> Option<Self> {
        let mut roles = vec![Role::Inner; self.system.free.len()];
        cast(&mut roles, &self.takes, Role::Minimised);
        cast(&mut roles, &self.gives, Role::Kept);
        let projection = project(&self.system, &roles, allowances);
        let takes = renamed(&self.takes, |old| projection.translate(old));
        let gives = renamed(&self.gives, |old| projection.translate(old));
        (!projection.is_contradictory()).then_some(Self { system: projection.system, takes, gives })
    }

    /// Projects as far as pays. `None` if the system has no solution.
    fn shrunk(&self) -> Option<Self> {
        let cautious = self.projected(NO_GROWTH)?;
        let bold = cautious.projected(SOME_GROWTH)?;
        let pays = bold.rows() < cautious.rows() || bold.rows() < ROWS_TO_PRUNE.end;
        Some(if pays { bold } else { cautious })
    }

    fn rows(&self) -> usize {
        self.system.rows.len()
    }
}

impl Pass<'_, '_> {
    /// The constraints on one hypothesis, with only these measures on offer for the result. `None` if nothing meets
    /// them.
    pub fn into_summary(mut self, hypothesis: &Hypothesis, measures: &[Measure]) -> Result<Option<Summary>, Stop> {
        let is_offered = |atom| self.atoms[atom].measure_of(RESULT).is_some_and(|measure| measures.contains(&measure));
        let (gives, hidden): (Vec<Term>, Vec<Term>) =
            hypothesis.gives.iter().cloned().partition(|term| term.monomial.atoms().all(is_offered));
        // Potential that the caller does not take is thrown away, so it must not be a debt.
        for term in hidden {
            self.system.require(term.coefficient);
        }

        let whole = Constrained { system: self.system, takes: hypothesis.takes.clone(), gives };
        let Some(mut small) = whole.shrunk() else { return Ok(None) };
        if ROWS_TO_PRUNE.contains(&small.rows()) {
            self.job.solver.prune(&mut small.system)?;
            self.job.check_time()?;
            let Some(pruned) = small.projected(NO_GROWTH) else { return Ok(None) };
            small = pruned;
        }
        let Constrained { system, takes, gives } = small;
        Ok(Some(Summary { atoms: self.atoms.snapshot(), takes, gives, system, unknown_size: self.blame.unknown_size }))
    }
}
