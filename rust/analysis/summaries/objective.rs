//! Which of two annotations is the better one.
//!
//! The objective is lexicographic. The coefficients of the monomials that grow fastest are minimised first, so
//! `100*depth(t)` wins over `count(t)`, and the constant comes last.

use std::collections::BTreeMap;

use crate::analysis::algebra::{Atom, Atoms, Monomial, Term};
use crate::rational::Rational;
use crate::solver::Expression;

/// The weight of the first term in the level that breaks ties. With [`TIE_SPREAD`], it keeps all weights within a
/// factor of 9, so that the solver's tolerance hides none of them.
const LEAST_TIE_WEIGHT: i64 = 64;

/// A prime, so that the first 255 triangular numbers stay distinct modulo it.
const TIE_SPREAD: i64 = 509;

/// How fast a monomial grows. The fields are compared in order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    degree: u32,
    /// Within a degree: depths, then largest elements, then sums.
    growth: u32,
    logarithms: u32,
    /// `sum(length(ls[*])^2)` is less than the square of `sum(length(ls[*]))`.
    factors: u32,
}

impl Rank {
    fn of(monomial: &Monomial, atoms: &Atoms) -> Self {
        let growth = |atom: &Atom| match (atom.is_depth(), atom.is_max()) {
            (true, _) => 0,
            (false, true) => atom.degree(),
            (false, false) => 2 * atom.degree(),
        };
        Self {
            degree: atoms.degree(monomial),
            growth: monomial.weight(|id| growth(&atoms[id])),
            logarithms: monomial.weight(|id| atoms[id].is_logarithm().into()),
            factors: monomial.weight(|_| 1),
        }
    }
}

/// `max(a, b)` weighs 1.5: more than `a` alone, and less than `a + b`.
fn weight(monomial: &Monomial, atoms: &Atoms) -> Rational {
    if monomial.atoms().any(|id| matches!(atoms[id], Atom::Joint(_))) { Rational::new(3, 2) } else { Rational::ONE }
}

/// Makes the optimum one point, so that a bound does not depend on the solver's path. The gaps between triangular
/// numbers all differ, whereas with even gaps, two outer terms would tie with twice the one between them.
fn tie_weight(position: i64) -> Rational {
    let triangular = position * (position + 1) / 2;
    (LEAST_TIE_WEIGHT + triangular % TIE_SPREAD).into()
}

/// The expressions to minimise, each in turn. There is at least one.
pub fn levels(atoms: &Atoms, terms: &[&Term]) -> Vec<Expression> {
    if terms.is_empty() {
        return vec![Expression::default()];
    }
    let (mut ranked, mut ties) = (BTreeMap::<Rank, Vec<_>>::new(), Vec::new());
    for (position, Term { monomial, coefficient }) in (0..).zip(terms) {
        let times =
            |weight: Rational| coefficient.terms().iter().map(move |(column, value)| (*column, &weight * value));
        ranked.entry(Rank::of(monomial, atoms)).or_default().extend(times(weight(monomial, atoms)));
        ties.extend(times(tie_weight(position)));
    }
    let mut levels: Vec<_> = ranked.into_values().rev().map(Expression::from_iter).collect();
    if levels.iter().any(|level| level.terms().len() > 1) {
        levels.push(Expression::from_iter(ties));
    }
    levels
}
