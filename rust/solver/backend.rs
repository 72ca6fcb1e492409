//! The one interface to floating-point solvers. Nothing that a solver says is believed before an exact check.

use std::time::Instant;

use super::system::Expression;
use super::{cbc, clp};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum SolverChoice {
    /// CBC's simplex, called directly: parallel, with warm starts
    #[default]
    Clp,
    /// CBC through good_lp, one problem at a time
    Cbc,
}

/// Minimise `objective · x`, with each row and each column within its range.
#[derive(Default)]
pub struct Problem {
    pub objective: Vec<f64>,
    pub column_lower: Vec<f64>,
    pub column_upper: Vec<f64>,
    pub rows: Vec<Vec<(usize, f64)>>,
    pub row_lower: Vec<f64>,
    pub row_upper: Vec<f64>,
}

impl Problem {
    pub fn add_column(&mut self, lower: f64, upper: f64) {
        self.objective.push(0.0);
        self.column_lower.push(lower);
        self.column_upper.push(upper);
    }

    pub fn add_row(&mut self, terms: Vec<(usize, f64)>, lower: f64, upper: f64) {
        self.rows.push(terms);
        self.row_lower.push(lower);
        self.row_upper.push(upper);
    }
}

/// The terms other than the constant.
pub fn approximate(expression: &Expression) -> Vec<(usize, f64)> {
    expression.variables().iter().map(|(column, value)| (*column as usize, value.to_f64())).collect()
}

pub trait Backend {
    /// An optimal point, or `None` if the problem is infeasible or unbounded or the solver gave up, as it does at the deadline.
    /// Between calls,
    /// the problem's objective and ranges may change, but not its matrix.
    fn solve(&mut self, problem: &Problem) -> Option<Vec<f64>>;
}

impl SolverChoice {
    pub(super) fn start(self, problem: &Problem, deadline: Instant) -> Box<dyn Backend> {
        match self {
            Self::Clp => Box::new(clp::Simplex::load(problem, deadline)),
            Self::Cbc => Box::new(cbc::Cbc { deadline }),
        }
    }
}
