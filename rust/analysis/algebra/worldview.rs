//! Worldviews: polynomials whose coefficients are still to be solved for.
//!
//! At each point of a body, the resources at hand are at least every worldview that is needed there. So a worldview
//! may be replaced by a larger one at any time. It *demands* a monomial whose coefficient may turn out positive.

use super::coefficients::Coefficients;
use super::{AtomId, Monomial, Polynomial, Unfolding, picks};
use crate::rational::Rational;
use crate::solver::{Expression, System};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Worldview {
    pub(super) coefficients: Coefficients<Expression>,
}

/// All that are needed at one point. If there are none, nothing is needed, not even 0.
pub type Worldviews = Vec<Worldview>;

/// A monomial with a coefficient that is still to be solved for.
#[derive(Clone)]
pub struct Term {
    pub monomial: Monomial,
    pub coefficient: Expression,
}

/// The monomials must be distinct.
pub fn solved(terms: &[Term], solution: &[Rational]) -> Polynomial {
    terms.iter().map(|term| (term.monomial.clone(), term.coefficient.value(solution))).collect()
}

fn with_atom_replaced(monomial: &Monomial, replaced: AtomId, value: &Polynomial) -> Polynomial {
    Polynomial::substitute(monomial, |atom| (atom == replaced).then_some(value))
}

impl Worldview {
    pub fn zero() -> Self {
        Self::default()
    }

    pub fn of(polynomial: &Polynomial) -> Self {
        let mut view = Self::zero();
        view.add(polynomial, &Expression::constant(Rational::ONE));
        view
    }

    /// The monomials must be distinct.
    pub fn of_terms(terms: &[Term]) -> Self {
        Self { coefficients: terms.iter().map(|term| (term.monomial.clone(), term.coefficient.clone())).collect() }
    }

    pub fn into_terms(mut self) -> Vec<Term> {
        self.take(|_, _| true)
    }

    pub fn terms(&self) -> impl Iterator<Item = (&Monomial, &Expression)> {
        self.coefficients.iter()
    }

    pub fn term_count(&self) -> usize {
        self.coefficients.iter().len()
    }

    pub fn monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.terms().map(|(monomial, _)| monomial)
    }

    /// The monomials whose coefficients may turn out positive.
    pub fn demands(&self, system: &System) -> impl Iterator<Item = &Monomial> {
        self.terms().filter(|(_, coefficient)| !system.never_positive(coefficient)).map(|(monomial, _)| monomial)
    }

    pub fn has_same_monomials(&self, other: &Self) -> bool {
        self.monomials().eq(other.monomials())
    }

    /// With repeats.
    pub fn atoms(&self) -> impl Iterator<Item = AtomId> {
        self.monomials().flat_map(Monomial::atoms)
    }

    pub fn has(&self, atom: AtomId) -> bool {
        self.monomials().any(|monomial| monomial.has(atom))
    }

    pub fn solved(&self, solution: &[Rational]) -> Polynomial {
        self.terms().map(|(monomial, coefficient)| (monomial.clone(), coefficient.value(solution))).collect()
    }

    /// Adds `scale * coefficient * monomial`.
    pub fn add_term(&mut self, monomial: &Monomial, scale: &Rational, coefficient: &Expression) {
        self.coefficients.update(monomial, |present| match present {
            Some(present) => Some(present.plus(scale, coefficient)).filter(|sum| !sum.is_zero()),
            None => (!coefficient.is_zero()).then(|| coefficient.scaled(scale)),
        });
    }

    pub fn subtract_term(&mut self, monomial: &Monomial, coefficient: &Expression) {
        self.add_term(monomial, &-Rational::ONE, coefficient);
    }

    /// Adds `coefficient * polynomial`.
    pub fn add(&mut self, polynomial: &Polynomial, coefficient: &Expression) {
        for (monomial, scale) in polynomial.terms() {
            self.add_term(monomial, scale, coefficient);
        }
    }

    pub fn add_worldview(&mut self, other: &Self) {
        for (monomial, coefficient) in other.terms() {
            self.add_term(monomial, &Rational::ONE, coefficient);
        }
    }

    pub fn times(&self, polynomial: &Polynomial) -> Self {
        let mut product = Self::zero();
        for (monomial, coefficient) in self.terms() {
            product.add(&polynomial.times(&Polynomial::monomial(monomial.clone())), coefficient);
        }
        product
    }

    /// Removes some terms, and returns them.
    pub fn take(&mut self, is_taken: impl Fn(&Monomial, &Expression) -> bool) -> Vec<Term> {
        self.coefficients.take(is_taken).map(|(monomial, coefficient)| Term { monomial, coefficient }).collect()
    }

    /// Removes the terms that have one of these atoms, and returns them.
    pub fn take_atoms(&mut self, is_taken: impl Fn(AtomId) -> bool) -> Vec<Term> {
        self.take(|monomial, _| monomial.atoms().any(&is_taken))
    }

    /// Removes the terms that have one of these atoms, and requires that none of them was a demand.
    pub fn forget(&mut self, system: &mut System, is_forgotten: impl Fn(AtomId) -> bool) {
        for term in self.take_atoms(is_forgotten) {
            system.require(term.coefficient.negated());
        }
    }

    /// Lets any part of the demand on an atom move to each of some polynomials that are at least as large.
    pub fn offer(&mut self, system: &mut System, atom: AtomId, larger: &[Polynomial]) {
        let is_demand = |monomial: &Monomial, coefficient| monomial.has(atom) && !system.never_positive(coefficient);
        let demands = self.terms().filter(|(monomial, coefficient)| is_demand(monomial, coefficient));
        let demands: Vec<Monomial> = demands.map(|(monomial, _)| monomial.clone()).collect();
        for monomial in demands {
            for upper in larger {
                let moved = system.variable(false);
                self.subtract_term(&monomial, &moved);
                self.add(&with_atom_replaced(&monomial, atom, upper), &moved);
            }
        }
    }

    /// Moves all of the demand on an atom, as [`Self::offer`] does, and forgets the atom.
    pub fn replace(&mut self, system: &mut System, atom: AtomId, larger: &[Polynomial]) {
        // With one place to go, a coefficient that cannot be negative moves whole, which saves a column and a row.
        if let [upper] = larger {
            for term in self.take(|monomial, coefficient| monomial.has(atom) && system.never_negative(coefficient)) {
                self.add(&with_atom_replaced(&term.monomial, atom, upper), &term.coefficient);
            }
        }
        self.offer(system, atom, larger);
        self.forget(system, |present| present == atom);
    }

    /// Substitutes exactly. This is superposition: one worldview for each alternative of a max measure.
    pub fn rewrite(mut self, unfoldings: &[Unfolding]) -> Worldviews {
        let terms = self.take_atoms(|atom| unfoldings.iter().any(|unfolding| unfolding.atom == atom));
        let is_mentioned = |unfolding: &&Unfolding| terms.iter().any(|term| term.monomial.has(unfolding.atom));
        let picks = picks(unfoldings.iter().filter(is_mentioned));

        let mut views = vec![self; picks.len()];
        for (view, pick) in views.iter_mut().zip(picks) {
            for term in &terms {
                view.add(&pick.substitute(&term.monomial), &term.coefficient);
            }
        }
        views
    }
}
