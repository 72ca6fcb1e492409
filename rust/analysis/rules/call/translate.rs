//! A callee's annotations and lemmas, with the arguments in place of its parameters.
//!
//! If `append` takes `p*length(a) + q*length(b)` and gives `r*length(result)`, then `let c = append l l` adds
//! `(p + q)*length(l) - r*length(c)` to a worldview. Each use of a summary gets a fresh copy of `p`, `q`, `r` and their
//! constraints, so that two calls can be annotated differently. A hypothesis has no copies.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use super::Invocation;
use crate::analysis::Stop;
use crate::analysis::algebra::{Atom, AtomId, Atoms, Monomial, Polynomial, RESULT, Term, Unfolding, Worldview};
use crate::analysis::rules::walk::Walk;
use crate::analysis::summaries::{DIVISIONS_IN_A_HALVING, Lemmas, Summary};
use crate::measure::Measure;
use crate::rational::Rational;
use crate::solver::Expression;

/// An annotation in the caller's terms.
pub(super) struct Annotation {
    /// `None` for a hypothesis of this pass, all of whose uses share one solution.
    summary: Option<Arc<Summary>>,
    pub takes: Vec<Translated>,
    pub gives: Vec<Translated>,
}

/// A term of the callee's, whose monomial has become a polynomial.
pub(super) struct Translated {
    pub polynomial: Polynomial,
    pub coefficient: Expression,
}

/// The part of an annotation that a worldview uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// The call may not return, so the result carries no potential.
    TakesOnly,
    TakesAndGives,
}

impl Walk<'_, '_, '_> {
    pub(super) fn summarised(&mut self, invocation: &mut Invocation, summary: Arc<Summary>) -> Rc<Annotation> {
        let is_same =
            |known: &&Rc<Annotation>| known.summary.as_ref().is_some_and(|known| Arc::ptr_eq(known, &summary));
        if let Some(known) = invocation.annotations.iter().find(is_same) {
            return known.clone();
        }
        let takes = self.translate(invocation, &summary.atoms, &summary.takes);
        let gives = self.translate(invocation, &summary.atoms, &summary.gives);
        let annotation = Rc::new(Annotation { summary: Some(summary), takes, gives });
        invocation.annotations.push(annotation.clone());
        annotation
    }

    /// The callee's hypothesis in this pass.
    pub(super) fn assumed(&mut self, invocation: &mut Invocation) -> Result<Rc<Annotation>, Stop> {
        if let Some(known) = invocation.annotations.iter().find(|known| known.summary.is_none()) {
            return Ok(known.clone());
        }
        let annotation = Rc::new(self.translate_hypothesis(invocation, None)?);
        invocation.annotations.push(annotation.clone());
        Ok(annotation)
    }

    pub(super) fn translate_hypothesis(
        &mut self,
        invocation: &mut Invocation,
        measure: Option<&Measure>,
    ) -> Result<Annotation, Stop> {
        let hypothesis = self.pass.hypothesis(invocation.call.callee, measure)?;
        let atoms = self.pass.atoms.snapshot();
        let takes = self.translate(invocation, &atoms, &hypothesis.takes);
        let gives = self.translate(invocation, &atoms, &hypothesis.gives);
        Ok(Annotation { summary: None, takes, gives })
    }

    pub(super) fn translate_lemmas(&mut self, invocation: &mut Invocation, lemmas: &Lemmas) -> Vec<Polynomial> {
        let mut translated = Vec::new();
        for lemma in lemmas.iter() {
            let values = self.values(invocation, &lemmas.atoms, lemma.atoms().collect());
            let mut sum = Polynomial::zero();
            for (monomial, coefficient) in lemma.terms() {
                sum.add(coefficient, &Polynomial::substitute(monomial, |atom| values.get(&atom)));
            }
            translated.push(sum);
        }
        translated
    }

    /// Adds `context * (takes - gives)`, with a fresh copy of a summary's constraints.
    pub(super) fn apply(&mut self, view: &mut Worldview, annotation: &Annotation, context: &Monomial, used: Use) {
        let first_column = match &annotation.summary {
            Some(summary) => self.pass.system.include(&summary.system),
            None => 0,
        };
        let scale = (!context.is_one()).then(|| Polynomial::monomial(context.clone()));
        let mut add = |polynomial: &Polynomial, coefficient: Expression| match &scale {
            Some(scale) => view.add(&polynomial.times(scale), &coefficient),
            None => view.add(polynomial, &coefficient),
        };
        for taken in &annotation.takes {
            add(&taken.polynomial, taken.coefficient.shifted(first_column));
        }
        if used == Use::TakesAndGives {
            for given in &annotation.gives {
                add(&given.polynomial, given.coefficient.shifted(first_column).negated());
            }
        }
    }

    fn translate(&mut self, invocation: &mut Invocation, atoms: &Atoms, terms: &[Term]) -> Vec<Translated> {
        let values = self.values(invocation, atoms, terms.iter().flat_map(|term| term.monomial.atoms()).collect());
        let translated = |term: &Term| Translated {
            polynomial: Polynomial::substitute(&term.monomial, |atom| values.get(&atom)),
            coefficient: term.coefficient.clone(),
        };
        terms.iter().map(translated).collect()
    }

    /// What each of these atoms of the callee is at this call.
    fn values(
        &mut self,
        invocation: &mut Invocation,
        atoms: &Atoms,
        used: BTreeSet<AtomId>,
    ) -> BTreeMap<AtomId, Polynomial> {
        let call = invocation.call;
        let actual = |variable| if variable == RESULT { call.target } else { call.arguments[variable as usize] };
        let mut values = BTreeMap::new();
        for id in used {
            let value = match &atoms[id] {
                Atom::Halvings if invocation.recursive => {
                    let calls = if self.pass.discovery.purpose.divides { DIVISIONS_IN_A_HALVING } else { 1 };
                    let mut left = Polynomial::constant(Rational::new(-1, calls));
                    left.add(&Rational::ONE, &Polynomial::atom(self.pass.atoms.id(Atom::Halvings)));
                    left
                }
                // A recursion down a balanced tree still needs its depth, to see that each call is one level lower.
                atom if !invocation.recursive
                    && self.mode.is_some()
                    && let Some(count) = atom.in_logarithms() =>
                {
                    self.logarithms(count)
                }
                Atom::Joint(parts) => {
                    let alternatives = parts.iter().map(|part| self.renamed(part, actual)).collect();
                    Polynomial::atom(self.joint(invocation, alternatives))
                }
                atom => self.renamed(atom, actual),
            };
            values.insert(id, value);
        }
        values
    }

    /// The atom that stands for the largest of these.
    fn joint(&mut self, invocation: &mut Invocation, alternatives: Vec<Polynomial>) -> AtomId {
        if let Some(known) = invocation.joints.iter().find(|joint| joint.alternatives == alternatives) {
            return known.atom;
        }
        let atom = self.pass.atoms.fresh();
        invocation.joints.push(Unfolding { atom, alternatives });
        atom
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    #[test]
    fn each_call_has_a_copy_of_the_summary() {
        let source = "
            let rec copy = function [] -> [] | x :: rest -> x :: copy rest
            let rec once = function [] -> () | _ :: rest -> Raml.tick 1.; once rest
            let uneven a b = once (copy a); let c = copy b in once c; once c";
        check(Metric::Ticks, source, "uneven", "length(a) + 2*length(b)");
    }

    #[test]
    fn a_joint_max_ranges_over_the_arguments_of_the_call() {
        let source = "
            type tree = Leaf | Node of tree * tree
            let rec walk = function Leaf -> 0 | Node (l, r) -> walk l + walk r
            let both a b = walk a + walk b
            let doubled t = both t (Node (t, t))";
        check(Metric::Stack, source, "doubled", "depth(t) + 2");
    }
}
