//! The start of a body: every worldview that is needed there is at most the function's annotation.
//!
//! They are compared monomial by monomial, since no monomial is ever negative. With the annotation
//! `a*count(t) + b*depth(t) + c`, the worldview `depth(t) + 1` gives the rows
//!
//! ```text
//! a ≥ x      b ≥ 1 - x      c ≥ 1
//! ```
//!
//! where `x ≥ 0` is the part of the demand on the depth that the count pays, as `depth(t) ≤ count(t)`. A monomial that
//! the annotation lacks must not be demanded at all. That is where a cost over an unknown size is found to have no
//! bound.

use std::sync::Arc;

use super::Pass;
use crate::analysis::algebra::{Atom, AtomId, Polynomial, Term, Worldview};
use crate::outcome::Unknown;
use crate::program::{Extent, InstanceId};
use crate::rational::Rational;
use crate::solver::Expression;

impl Pass<'_, '_> {
    /// Requires a worldview at the start of a body to be at most `takes`.
    pub fn enter(&mut self, mut view: Worldview, member: InstanceId, takes: &[Term]) {
        if self.blame.unknown_size.is_none() {
            self.blame.unknown_size = self.unknown_size(&view, member);
        }
        let mut present: Vec<AtomId> = view.atoms().collect();
        present.sort_unstable();
        present.dedup();
        for &atom in &present {
            self.relax(&mut view, atom);
        }

        for Term { monomial, coefficient } in takes {
            match monomial.atoms().next().map(|atom| &self.atoms[atom]) {
                Some(Atom::Joint(parts)) => self.pay_with_joint(&mut view, parts.clone(), coefficient, &present),
                _ => view.subtract_term(monomial, coefficient),
            }
        }
        for unpaid in view.into_terms() {
            self.system.require(unpaid.coefficient.negated());
        }
    }

    /// A max is at least any convex mix of its parts.
    fn pay_with_joint(&mut self, view: &mut Worldview, parts: Vec<Atom>, coefficient: &Expression, present: &[AtomId]) {
        let mut left = coefficient.clone();
        for part in parts {
            let part = self.atoms.id(part);
            if present.contains(&part) {
                let share = self.system.variable(false);
                view.add(&Polynomial::atom(part), &share.negated());
                left = left.minus(&share);
            }
        }
        self.system.require(left);
    }

    /// The sum of the measures above a max measure. `None` for any other atom.
    pub fn above(&mut self, atom: AtomId) -> Option<Polynomial> {
        let Atom::Of(variable, measure) = &self.atoms[atom] else { return None };
        if !measure.is_max() {
            return None;
        }
        let variable = *variable;
        let mut sum = Polynomial::zero();
        for above in measure.above() {
            sum.add(&Rational::ONE, &self.atoms.polynomial(Extent::Of(variable, above)));
        }
        Some(sum)
    }

    /// Lets a demand on a max measure be met by the sum measures above it.
    pub fn relax(&mut self, view: &mut Worldview, atom: AtomId) {
        if let Some(sum) = self.above(atom) {
            view.offer(&mut self.system, atom, &[sum]);
        }
    }

    /// The first size that the worldview demands, and that no annotation can speak of.
    fn unknown_size(&self, view: &Worldview, member: InstanceId) -> Option<Arc<Unknown>> {
        let instance = self.job.instance(member);
        let mut demanded = view.demands(&self.system).flat_map(|monomial| monomial.atoms());
        demanded.find_map(|atom| {
            let atom = &self.atoms[atom];
            let variables = atom.variables();
            let is_local = variables.iter().any(|&variable| variable as usize >= instance.arity);
            let unknown = variables.iter().find_map(|&variable| instance.unknown_size(variable));
            unknown.or_else(|| Some(instance.barred(atom.barred().filter(|_| is_local)?)))
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    const WALK: &str = "
        type tree = Leaf | Node of tree * tree
        let rec walk = function Leaf -> 0 | Node (l, r) -> walk l + walk r";

    #[test]
    fn a_joint_max_pays_for_each_of_its_parts() {
        let source = format!("{WALK} let both a b = walk a + walk b");
        check(Metric::Stack, &source, "both", "max(depth(a), depth(b)) + 1");
    }

    #[test]
    fn nothing_pays_for_an_unknown_size() {
        let source = format!("{WALK} let stored cells = walk !(List.hd cells)");
        check_no_bound(Metric::Stack, &source, "stored", "mutable");
    }
}
