//! Linear programming. Witnesses come from a solver or from a certificate, and pass the same exact check.

mod backend;
mod cbc;
mod clp;
mod project;
mod search;
mod system;
mod witness;

use std::collections::BTreeMap;
use std::time::Instant;

pub use backend::SolverChoice;
use parking_lot::Mutex;
pub use project::{Role, project};
use search::Search;
pub use system::{Expression, System, UNIT};
pub use witness::Witness;

use crate::rational::Rational;

/// Witnesses by the fingerprint of their question.
pub type Witnesses = BTreeMap<String, Witness>;

pub enum Oracle {
    Solve(SolverChoice),
    /// Solves, and keeps each witness for a certificate.
    Record(SolverChoice, Mutex<Witnesses>),
    /// Uses no solver.
    Replay(Witnesses),
}

/// Why the oracle has no answer. That is never the same as "there is no solution".
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unproved {
    /// A certificate has no witness for the question.
    Missing,
    /// Its solution does not satisfy the constraints.
    TooLow,
    /// It drops a row that the others do not imply.
    Unimplied,
    OutOfTime,
}

/// One job's access to the oracle.
pub struct Solver<'a> {
    oracle: &'a Oracle,
    pub deadline: Instant,
    pub solves: usize,
}

impl<'a> Solver<'a> {
    pub fn new(oracle: &'a Oracle, deadline: Instant) -> Self {
        Self { oracle, deadline, solves: 0 }
    }

    fn ask(
        &mut self,
        system: &System,
        levels: &[Expression],
        find: impl FnOnce(&mut Search) -> Witness,
    ) -> Result<Witness, Unproved> {
        let question = || witness::fingerprint(system, levels);
        let choice = match self.oracle {
            Oracle::Solve(choice) | Oracle::Record(choice, _) => *choice,
            Oracle::Replay(stored) => return stored.get(&question()).cloned().ok_or(Unproved::Missing),
        };
        let mut search = Search { choice, deadline: self.deadline, solves: 0 };
        let witness = find(&mut search);
        self.solves += search.solves;
        if Instant::now() >= self.deadline {
            return Err(Unproved::OutOfTime);
        }
        Ok(match self.oracle {
            Oracle::Record(_, stored) => stored.lock().entry(question()).or_insert(witness).clone(),
            _ => witness,
        })
    }

    /// A solution that minimises each level in turn. There must be a level, and none with a negative weight.
    pub fn minimise(&mut self, system: &System, levels: &[Expression]) -> Result<Option<Vec<Rational>>, Unproved> {
        if let Some(solution) = least_solution(system) {
            return Ok(system.is_satisfied_by(&solution).then_some(solution));
        }
        let find = |search: &mut Search| search.minimise(system, levels).map_or(Witness::Infeasible, Witness::Solution);
        match self.ask(system, levels, find)? {
            Witness::Infeasible => Ok(None),
            Witness::Solution(solution) if system.is_satisfied_by(&solution) => Ok(Some(solution)),
            _ => Err(Unproved::TooLow),
        }
    }

    /// Removes rows that the others imply.
    pub fn prune(&mut self, system: &mut System) -> Result<(), Unproved> {
        let wrong = Unproved::Unimplied;
        let Witness::Implications(implications) =
            self.ask(system, &[], |search| Witness::Implications(search.implications(system)))?
        else {
            return Err(wrong);
        };
        let mut alive = vec![true; system.rows.len()];
        for implication in implications {
            if !implication.holds(system, |row| alive[row]) {
                return Err(wrong);
            }
            alive[implication.row] = false;
        }
        let mut alive = alive.into_iter();
        system.rows.retain(|_| alive.next() == Some(true));
        Ok(())
    }
}

/// Where no row relates two columns, each column's lower bound is the optimum, and no solver is needed.
fn least_solution(system: &System) -> Option<Vec<Rational>> {
    let mut lowest: Vec<_> = system.free.iter().map(|free| (!free).then_some(Rational::ZERO)).collect();
    lowest[UNIT as usize] = Some(Rational::ONE);
    for row in &system.rows {
        match row.variables() {
            [(column, value)] if value.is_positive() => {
                let bound = &mut lowest[*column as usize];
                *bound = bound.take().max(Some(-(row.coefficient(UNIT) / value)));
            }
            [] | [_] => {}
            _ => return None,
        }
    }
    lowest.into_iter().collect()
}

impl Oracle {
    pub fn into_witnesses(self) -> Witnesses {
        match self {
            Self::Solve(_) => Witnesses::new(),
            Self::Record(_, witnesses) => witnesses.into_inner(),
            Self::Replay(witnesses) => witnesses,
        }
    }
}
