//! An annotation with constraints on its coefficients, which each caller solves for its own needs.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Lemmas;
use crate::analysis::algebra::{Atom, Atoms, Term, Worldview};
use crate::outcome::Unknown;
use crate::rational::Rational;
use crate::solver::{Expression, System};

/// For every solution of `system`, potential `takes` on the arguments pays for potential `gives` on the result.
pub struct Summary {
    pub atoms: Atoms,
    pub takes: Vec<Term>,
    pub gives: Vec<Term>,
    pub system: System,
    /// An unknown size that may be why something is missing from `gives`.
    pub unknown_size: Option<Arc<Unknown>>,
}

impl Summary {
    /// Takes nothing and gives nothing. That is true of any function's sizes, and must not stand for a cost.
    pub fn of_no_sizes() -> Self {
        Self {
            atoms: Atoms::default(),
            takes: Vec::new(),
            gives: Vec::new(),
            system: System::default(),
            unknown_size: None,
        }
    }

    /// Any convex mix of lemmas holds too.
    pub fn mix(lemmas: &Lemmas) -> Self {
        let mut system = System::default();
        let mut takes = Worldview::zero();
        let mut weight_of_best = Expression::constant(Rational::ONE);
        for other in lemmas.iter().skip(1) {
            let weight = system.variable(false);
            takes.add(other, &weight);
            weight_of_best = weight_of_best.minus(&weight);
        }
        takes.add(lemmas.best(), &weight_of_best);
        system.require(weight_of_best);
        Self { atoms: lemmas.atoms.clone(), takes: takes.into_terms(), gives: Vec::new(), system, unknown_size: None }
    }

    pub fn taken_atoms(&self) -> Vec<Atom> {
        let ids: BTreeSet<_> = self.takes.iter().flat_map(|term| term.monomial.atoms()).collect();
        ids.into_iter().map(|id| self.atoms[id].clone()).collect()
    }
}
