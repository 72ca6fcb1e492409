//! What a solver finds, in a form that can be stored and checked without one.

use serde::{Deserialize, Serialize};

use super::system::{Expression, System};
use crate::rational::Rational;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Witness {
    /// A value for each column.
    Solution(Vec<Rational>),
    /// No solution was found. That proves nothing, so it needs no check.
    Infeasible,
    /// Rows to remove, in order.
    Implications(Vec<Implication>),
}

/// A row is at least a non-negative combination of other rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Implication {
    pub row: usize,
    pub by: Vec<(usize, Rational)>,
}

impl Implication {
    pub fn holds(&self, system: &System, alive: impl Fn(usize) -> bool) -> bool {
        let mut sum = Expression::default();
        for (other, weight) in &self.by {
            match system.rows.get(*other) {
                Some(row) if *other != self.row && alive(*other) && weight.is_positive() => sum = sum.plus(weight, row),
                _ => return false,
            }
        }
        system.rows.get(self.row).is_some_and(|row| system.dominates(row, &Rational::ONE, &sum))
    }
}

/// Names a question by its whole content, so that a stored witness answers only the question that it was found for.
pub fn fingerprint(system: &System, levels: &[Expression]) -> String {
    use std::fmt::Write;

    let mut text: String = system.free.iter().map(|&free| if free { 'f' } else { 'n' }).collect();
    for (mark, expressions) in [(';', system.rows.as_slice()), ('!', levels)] {
        for expression in expressions {
            text.push(mark);
            for (column, value) in expression.terms() {
                // Writing to a string cannot fail.
                let _ = write!(text, "{column}:{value},");
            }
        }
    }
    blake3::hash(text.as_bytes()).to_hex()[..32].to_owned()
}
