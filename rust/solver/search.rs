//! Finds witnesses with a floating-point solver, and rounds them to rationals.

use std::time::Instant;

use super::backend::{Problem, SolverChoice, approximate};
use super::system::{Expression, System, UNIT};
use super::witness::Implication;
use crate::rational::Rational;

/// Rounding tries each of these until the exact check passes.
const TOLERANCES: [f64; 5] = [1e-7, 1e-5, 1e-9, 1e-12, 1e-15];

pub struct Search {
    pub choice: SolverChoice,
    pub deadline: Instant,
    pub solves: usize,
}

fn rounded(point: &[f64]) -> impl Iterator<Item = Vec<Rational>> {
    TOLERANCES.iter().filter_map(|&tolerance| point.iter().map(|&value| Rational::near(value, tolerance)).collect())
}

impl Search {
    /// Minimises each level in turn, holding the earlier ones at their optimum.
    pub fn minimise(&mut self, system: &System, levels: &[Expression]) -> Option<Vec<Rational>> {
        let mut problem = Problem::default();
        problem.add_column(1.0, 1.0);
        for &free in &system.free[1..] {
            problem.add_column(if free { f64::NEG_INFINITY } else { 0.0 }, f64::INFINITY);
        }
        for level in levels {
            problem.add_row(approximate(level), f64::NEG_INFINITY, f64::INFINITY);
        }
        for row in &system.rows {
            problem.add_row(approximate(row), -row.coefficient(UNIT).to_f64(), f64::INFINITY);
        }
        let mut backend = self.choice.start(&problem, self.deadline);
        let mut points: Vec<Vec<f64>> = Vec::new();
        for (at, level) in levels.iter().enumerate() {
            let terms = approximate(level);
            let value = |point: &Vec<f64>| terms.iter().map(|&(column, cost)| cost * point[column]).sum::<f64>();
            let already_least = system.never_negative(level) && points.last().is_some_and(|last| value(last) < 1e-9);
            if !already_least {
                problem.objective.fill(0.0);
                terms.iter().for_each(|&(column, cost)| problem.objective[column] = cost);
                self.solves += 1;
                let Some(point) = backend.solve(&problem) else { break };
                points.push(point);
            }
            let least = value(points.last()?);
            problem.row_upper[at] = Rational::near(least, 1e-9).map_or(least, |exact| exact.to_f64());
        }
        // If the last level defeats the rounding, an earlier one's point is still a solution.
        points.iter().rev().flat_map(|point| rounded(point)).find(|solution| system.is_satisfied_by(solution))
    }

    /// Finds rows that the others imply, by looking for the multipliers of Farkas's lemma: one warm solve for each.
    pub fn implications(&mut self, system: &System) -> Vec<Implication> {
        let mut problem = Problem::default();
        let mut transposed = vec![Vec::new(); system.free.len()];
        for (at, row) in system.rows.iter().enumerate() {
            problem.add_column(0.0, f64::INFINITY);
            for (column, value) in row.terms() {
                transposed[*column as usize].push((at, value.to_f64()));
            }
        }
        // Only a row that shares each lowering column with another row can be implied.
        let shares = |at: usize, upper: &[f64], transposed: &[Vec<(usize, f64)>]| {
            system.rows[at].terms().iter().filter(|term| term.1.is_negative()).all(|(column, _)| {
                transposed[*column as usize].iter().any(|&(row, value)| row != at && value < 0.0 && upper[row] > 0.0)
            })
        };
        for terms in transposed {
            problem.add_row(terms, f64::NEG_INFINITY, 0.0);
        }
        let mut backend = self.choice.start(&problem, self.deadline);
        let mut order: Vec<usize> = (0..system.rows.len()).collect();
        order.sort_by_key(|&at| std::cmp::Reverse(system.rows[at].terms().len()));
        let mut found = Vec::new();
        for row in order.into_iter().take_while(|_| Instant::now() < self.deadline) {
            if !shares(row, &problem.column_upper, &problem.rows) {
                continue;
            }
            for (column, &free) in system.free.iter().enumerate() {
                let value = system.rows[row].coefficient(column as u32).to_f64();
                problem.row_upper[column] = value;
                problem.row_lower[column] = if free { value } else { f64::NEG_INFINITY };
            }
            problem.column_upper[row] = 0.0;
            self.solves += 1;
            let proof = backend.solve(&problem).and_then(|point| {
                let candidates = rounded(&point).map(|multipliers| {
                    let by = multipliers.into_iter().enumerate().filter(|(_, weight)| !weight.is_zero()).collect();
                    Implication { row, by }
                });
                let alive = |other: usize| problem.column_upper[other] > 0.0;
                candidates.into_iter().find(|implication| implication.holds(system, alive))
            });
            match proof {
                Some(implication) => found.push(implication),
                None => problem.column_upper[row] = f64::INFINITY,
            }
        }
        found
    }
}
