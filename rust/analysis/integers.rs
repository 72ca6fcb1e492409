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

    /// `max(0, larger) - k`, if the facts show that to be at least `max(0, smaller)`.
    fn bound_by(&mut self, smaller: &Linear, larger: Linear, facts: &[&Linear]) -> Option<Polynomial> {
        let margin = smaller.margin(&larger, facts)?;
        Some(self.pass.atoms.polynomial(Extent::Integer(larger)).offset(-margin))
    }

    /// Relates the integers that a statement brought in to those of the function's annotation. That is done at
    /// once, since facts are lost on the way back.
    pub fn settle(&mut self, views: &mut Views, facts: Facts) {
        let mut atoms = std::mem::take(&mut self.unsettled);
        atoms.sort_unstable();
        atoms.dedup();
        let (body, known) = (self.body, self.body.known(facts));
        let is =
            |variable: Variable, wanted: fn(&Value) -> bool| body.values.get(variable as usize).is_some_and(wanted);
        for atom in atoms {
            let Atom::Integer(linear) = self.pass.atoms.get(atom).clone() else { continue };
            if !views.iter().any(|view| view.mentions(|own| own == atom)) {
                continue;
            }
            let mut candidates = self.annotated().to_vec();
            let alone = linear
                .variables()
                .all(|own| own == linear.terms[0].0.variable && !is(own, |value| matches!(value, Value::Parameter)));
            if alone || linear.is_sum_of_lengths() {
                candidates.push(linear.offset(-linear.constant));
            }
            let limits = known.iter().flat_map(|fact| &fact.terms).filter(|term| term.1 > 0);
            let results = limits.filter(|term| is(term.0.variable, |value| matches!(value, Value::Result)));
            candidates.extend(results.map(|term| Linear::quantity(term.0.clone())));
            candidates.push(Linear::default());
            candidates.sort();
            candidates.dedup();
            // Only a constant is compared with one, so a margin that a constant alone explains adds nothing.
            let is_capped = linear.margin(&Linear::default(), &known).is_some();
            candidates.retain(|other| {
                *other != linear
                    && !(is_capped
                        && linear.margin(other, &known) <= linear.margin(&Linear::default(), &known)
                        && other.terms != linear.terms
                        && !other.terms.is_empty())
            });
            let larger: Vec<_> =
                candidates.into_iter().filter_map(|other| self.bound_by(&linear, other, &known)).collect();
            let is_final =
                linear.variables().all(|own| is(own, |value| matches!(value, Value::Parameter | Value::Estimated(_))));
            let is_kept = !is_final || self.annotated().contains(&linear);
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
