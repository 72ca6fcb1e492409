//! Worldviews: polynomials whose coefficients are still to be solved for.
//!
//! At each point of a body, the resources at hand are at least every worldview that is needed there.

use std::collections::BTreeMap;

use super::polynomial::{AtomId, Monomial, Polynomial};
use crate::rational::Rational;
use crate::solver::{Expression, System};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Worldview(pub BTreeMap<Monomial, Expression>);

/// For each atom, the polynomials whose largest it is.
pub type Unfolding = [(AtomId, Vec<Polynomial>)];

/// Each way to pick one alternative for every atom.
pub fn picks<'a>(unfolding: impl Iterator<Item = &'a (AtomId, Vec<Polynomial>)>) -> Vec<Vec<(AtomId, &'a Polynomial)>> {
    unfolding.fold(vec![Vec::new()], |picks, (atom, alternatives)| {
        let extend =
            |pick: Vec<_>| alternatives.iter().map(move |alternative| [&pick[..], &[(*atom, alternative)]].concat());
        picks.into_iter().flat_map(extend).collect()
    })
}

pub fn picked(monomial: &Monomial, pick: &[(AtomId, &Polynomial)]) -> Polynomial {
    Polynomial::substitute(monomial, |atom| pick.iter().find(|own| own.0 == atom).map(|own| own.1))
}

impl Worldview {
    pub fn of(polynomial: &Polynomial) -> Self {
        let mut view = Self::default();
        view.add(polynomial, &Expression::constant(Rational::ONE));
        view
    }

    pub fn add_term(&mut self, monomial: &Monomial, factor: &Rational, coefficient: &Expression) {
        match self.0.get_mut(monomial) {
            Some(own) => {
                *own = own.plus(factor, coefficient);
                if own.is_zero() {
                    self.0.remove(monomial);
                }
            }
            None if coefficient.is_zero() => {}
            None => drop(self.0.insert(monomial.clone(), coefficient.scaled(factor))),
        }
    }

    pub fn add(&mut self, polynomial: &Polynomial, coefficient: &Expression) {
        polynomial.0.iter().for_each(|(monomial, factor)| self.add_term(monomial, factor, coefficient));
    }

    /// Adds `factor * other`.
    pub fn add_multiple(&mut self, factor: &Polynomial, other: &Worldview) {
        for (monomial, coefficient) in &other.0 {
            self.add(&factor.times(&Polynomial::monomial(monomial.clone())), coefficient);
        }
    }

    /// Sorted, and each once.
    pub fn atoms(&self) -> Vec<AtomId> {
        let mut atoms: Vec<_> = self.0.keys().flatten().map(|factor| factor.0).collect();
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }

    pub fn mentions(&self, wanted: impl Fn(AtomId) -> bool) -> bool {
        self.0.keys().flatten().any(|factor| wanted(factor.0))
    }

    /// Removes the terms that have one of these atoms.
    pub fn take(&mut self, wanted: impl Fn(AtomId) -> bool) -> Vec<(Monomial, Expression)> {
        self.0.extract_if(.., |monomial, _| monomial.iter().any(|factor| wanted(factor.0))).collect()
    }

    /// Forgets atoms. That is sound where nothing is demanded of them.
    pub fn drop_atoms(&mut self, system: &mut System, wanted: impl Fn(AtomId) -> bool) {
        self.take(wanted).into_iter().for_each(|(_, coefficient)| system.require(coefficient.negated()));
    }

    /// Lets any part of the demand on an atom move to a polynomial that is at least as large.
    pub fn offer(&mut self, system: &mut System, atom: AtomId, larger: &[Polynomial]) {
        let demanded = self.0.iter().filter(|(monomial, coefficient)| {
            monomial.iter().any(|factor| factor.0 == atom) && !system.never_positive(coefficient)
        });
        for monomial in demanded.map(|term| term.0.clone()).collect::<Vec<_>>() {
            for upper in larger {
                let moved = system.variable(false);
                self.add_term(&monomial, &-Rational::ONE, &moved);
                self.add(&picked(&monomial, &[(atom, upper)]), &moved);
            }
        }
    }

    /// Moves all of the demand on an atom, as `offer` does, and forgets the atom.
    pub fn replace(&mut self, system: &mut System, atom: AtomId, larger: &[Polynomial]) {
        if let [upper] = larger {
            let certain = self.0.extract_if(.., |monomial, coefficient| {
                monomial.iter().any(|factor| factor.0 == atom) && system.never_negative(coefficient)
            });
            for (monomial, coefficient) in certain.collect::<Vec<_>>() {
                self.add(&picked(&monomial, &[(atom, upper)]), &coefficient);
            }
        }
        self.offer(system, atom, larger);
        self.drop_atoms(system, |own| own == atom);
    }

    /// Substitutes exactly. This is superposition: one worldview for each alternative of a max measure.
    pub fn rewrite(mut self, unfolding: &Unfolding) -> Vec<Worldview> {
        let terms = self.take(|atom| unfolding.iter().any(|own| own.0 == atom));
        let mentioned =
            unfolding.iter().filter(|own| terms.iter().flat_map(|term| &term.0).any(|factor| factor.0 == own.0));
        let picks = picks(mentioned);
        let copies = std::iter::repeat_n(self, picks.len());
        let rewritten = copies.zip(picks).map(|(mut view, pick)| {
            terms.iter().for_each(|(monomial, coefficient)| view.add(&picked(monomial, &pick), coefficient));
            view
        });
        rewritten.collect()
    }

    /// Whether it is at least `other` whatever the solution.
    fn dominates(&self, other: &Self, system: &System) -> bool {
        let theirs = other.0.iter().rev().all(|(monomial, theirs)| match self.0.get(monomial) {
            Some(mine) => system.dominates(mine, &Rational::ONE, theirs),
            None => system.never_positive(theirs),
        });
        theirs && self.0.iter().all(|(monomial, mine)| other.0.contains_key(monomial) || system.never_negative(mine))
    }

    /// A worldview that is at least both.
    fn merge(mut self, other: Self, system: &mut System) -> Self {
        for monomial in other.0.keys() {
            self.0.entry(monomial.clone()).or_default();
        }
        let zero = Expression::default();
        for (monomial, mine) in &mut self.0 {
            let theirs = other.0.get(monomial).unwrap_or(&zero);
            if system.dominates(theirs, &Rational::ONE, mine) {
                *mine = theirs.clone();
            } else if !system.dominates(mine, &Rational::ONE, theirs) {
                let upper = system.variable(!system.never_negative(mine) && !system.never_negative(theirs));
                system.require(upper.minus(mine));
                system.require(upper.minus(theirs));
                *mine = upper;
            }
        }
        self.0.retain(|_, coefficient| !coefficient.is_zero());
        self
    }
}

/// Collapse: removes worldviews that others cover, then merges similar ones until `budget` are left.
pub fn collapse(mut views: Vec<Worldview>, budget: usize, system: &mut System) -> Vec<Worldview> {
    if views.len() <= 1 {
        return views;
    }
    if views.len() <= 8 * budget.max(64) {
        let mut kept: Vec<Worldview> = Vec::new();
        for view in views {
            if !kept.iter().any(|other| other.dominates(&view, system)) {
                kept.retain(|other| !view.dominates(other, system));
                kept.push(view);
            }
        }
        views = kept;
    }
    while views.len() > budget {
        views.sort_by(|a, b| a.0.keys().cmp(b.0.keys()));
        // Two worldviews over the same monomials lose the least by a merge.
        let alike = |pair: &[Worldview]| pair[0].0.keys().eq(pair[1].0.keys());
        let only_alike = views.windows(2).any(alike);
        let mut merged: Vec<Worldview> = Vec::new();
        let mut just_merged = false;
        for view in views {
            let partner = merged.pop_if(|last| if only_alike { last.0.keys().eq(view.0.keys()) } else { !just_merged });
            just_merged = partner.is_some();
            merged.push(match partner {
                Some(last) => last.merge(view, system),
                None => view,
            });
        }
        views = merged;
    }
    views
}
