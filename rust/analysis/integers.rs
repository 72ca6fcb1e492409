//! The rules for integers. A guard is a match: under `lo < hi`, the size `hi - lo` has 1 to spend.

use std::collections::BTreeSet;

use super::polynomial::{Atom, Monomial, Polynomial};
use super::walk::{Views, Walk};
use crate::measure::{Linear, Variable};
use crate::specialise::{Extent, Facts, Value};

impl Walk<'_, '_, '_> {
    fn annotated(&self) -> &[Linear] {
        self.needs.map_or(&[], |needs| &needs.integers)
    }

    fn is_parameter(&self, variable: Variable) -> bool {
        matches!(self.body.values.get(variable as usize), Some(Value::Parameter))
    }

    /// The sizes that might pay for `max(0, linear)`.
    fn candidates(&self, linear: &Linear, known: &[&Linear]) -> Vec<Linear> {
        let mut candidates = self.annotated().to_vec();
        let first = linear.terms[0].0.variable;
        if linear.is_sum_of_lengths() || (!self.is_parameter(first) && linear.variables().all(|own| own == first)) {
            candidates.push(linear.offset(-linear.constant));
        }
        // A guard may compare it with a call's result, whose size a summary can bound.
        let limits = known.iter().flat_map(|fact| &fact.terms).filter(|term| term.1 > 0);
        let results = limits.filter(|term| matches!(self.body.values[term.0.variable as usize], Value::Result));
        candidates.extend(results.map(|term| Linear::quantity(term.0.clone())));
        candidates.push(Linear::default());
        candidates.sort();
        candidates.dedup();
        candidates.retain(|other| other != linear);
        candidates
    }

    /// Each polynomial `max(0, candidate) - k` that the facts show to be at least `max(0, linear)`.
    fn upper_bounds(&mut self, linear: &Linear, known: &[&Linear]) -> Vec<Polynomial> {
        let to_constant = linear.margin(&Linear::default(), known);
        let mut bounds = Vec::new();
        for candidate in self.candidates(linear, known) {
            // Where a constant bounds it, so does any size plus that constant, to no gain.
            let is_related = candidate.terms.is_empty() || candidate.terms == linear.terms;
            if let Some(margin) = linear.margin(&candidate, known).filter(|&own| is_related || Some(own) > to_constant)
            {
                bounds.push(self.pass.atoms.polynomial(Extent::Integer(candidate)).offset(-margin));
            }
        }
        bounds
    }

    /// Relates the integers that a statement brought in to those of the function's annotation. That is done at
    /// once, since facts are lost on the way back.
    pub fn settle(&mut self, views: &mut Views, facts: Facts) {
        let mut atoms = std::mem::take(&mut self.unsettled);
        atoms.sort_unstable();
        atoms.dedup();
        for atom in atoms {
            let Atom::Integer(linear) = self.pass.atoms.get(atom).clone() else { continue };
            if !views.iter().any(|view| view.mentions(|own| own == atom)) {
                continue;
            }
            let larger = self.upper_bounds(&linear, &self.body.known(facts));
            let is_estimated = |own: Variable| matches!(self.body.values.get(own as usize), Some(Value::Estimated(_)));
            let is_bound_earlier = linear.variables().any(|own| !self.is_parameter(own) && !is_estimated(own));
            let is_kept = is_bound_earlier || self.annotated().contains(&linear);
            for view in views.iter_mut() {
                if is_kept {
                    view.offer(&mut self.pass.system, atom, &larger);
                } else {
                    view.replace(&mut self.pass.system, atom, &larger);
                }
            }
        }
    }

    /// Splits each integer that mentions a variable into a measure of that variable and the rest.
    pub fn isolate(&mut self, views: &mut Views, variable: Variable) {
        for atom in self.atoms_of(views, &[variable]) {
            let Atom::Integer(linear) = self.pass.atoms.get(atom).clone() else { continue };
            let (own, rest) = linear.split(variable);
            let (unit, factor) = own.primitive();
            if unit == linear {
                continue;
            }
            // max(0, a + b) is at most max(0, a) + max(0, b).
            let mut upper = self.polynomial(Extent::Integer(rest));
            upper.add(&factor.into(), &self.pass.atoms.polynomial(Extent::Integer(unit)));
            let upper = [upper];
            views.iter_mut().for_each(|view| view.replace(&mut self.pass.system, atom, &upper));
        }
    }

    /// Where an annotated size `h` is at least `k`, adds `g * C(h - k, n)`, which is never negative.
    pub fn assume(&mut self, views: &mut Views, facts: Facts) {
        let known = self.body.known(facts);
        for size in self.annotated().to_vec() {
            let least = size.lower_bound(&known).unwrap_or(0);
            if least < 1 || Some(least) == size.lower_bound(&known[1..]) {
                continue;
            }
            let atom = self.pass.atoms.id(Atom::Integer(size));
            let surplus = Polynomial::atom(atom).offset(-least);
            for view in views.iter_mut() {
                let without =
                    |monomial: &Monomial| monomial.iter().copied().filter(|factor| factor.0 != atom).collect();
                let contexts: BTreeSet<Monomial> = view.0.keys().map(without).chain([Monomial::new()]).collect();
                for context in contexts {
                    for power in 1..=self.pass.degree.saturating_sub(self.pass.atoms.degree(&context)) {
                        let share = self.pass.system.variable(false);
                        view.add(&surplus.choose(power as u8).times(&Polynomial::monomial(context.clone())), &share);
                    }
                }
            }
        }
    }
}
