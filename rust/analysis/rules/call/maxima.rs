//! A demand on a max measure of a call's result moves to a lemma about it, or to the sum measures above it.
//!
//! With the lemma `depth(node l r) ≤ 1 + max(depth(l), depth(r))`:
//!
//! ```text
//!                        { 1 + depth(a), 1 + depth(b) }
//! let t = node a b in    { depth(t) }
//! ```
//!
//! The joint max is one atom until the end of the rule for calls, and then splits the worldview.

use super::Invocation;
use super::translate::Annotation;
use crate::analysis::Stop;
use crate::analysis::algebra::{AtomId, Monomial, Term, Worldview};
use crate::analysis::rules::Goal;
use crate::analysis::rules::walk::Walk;
use crate::measure::Measure;
use crate::rational::Rational;
use crate::solver::Expression;

impl Walk<'_, '_, '_> {
    pub(super) fn bound_max_measures(
        &mut self,
        views: &mut [Worldview],
        invocation: &mut Invocation,
    ) -> Result<(), Stop> {
        let call = invocation.call;
        let seeks_lemma = matches!(self.pass.goal, Goal::Largest { .. });
        for atom in self.atoms_of(views, &[call.target]) {
            let Some(measure) = self.pass.atoms[atom].measure_of(call.target).filter(Measure::is_max) else { continue };
            if invocation.recursive && seeks_lemma {
                let hypothesis = self.translate_hypothesis(invocation, Some(&measure))?;
                for view in views.iter_mut() {
                    self.use_max_hypothesis(view, atom, &hypothesis);
                }
                continue;
            }

            // A group's max measures may rest on its sums, so its sums must not rest on them.
            let is_circular = invocation.recursive && matches!(self.pass.goal, Goal::Size { .. });
            let mut larger = Vec::new();
            if !is_circular && let Some(lemma) = self.pass.job.largest(call.callee, &measure)? {
                larger = self.translate_lemmas(invocation, &lemma);
            }
            if larger.is_empty() || !seeks_lemma {
                larger.extend(self.pass.above(atom));
            }
            self.replace(views, atom, &larger);
        }
        Ok(())
    }

    /// The hypothesis has unknown coefficients, so it can be scaled only by a known number. Any other demand pays for
    /// it once, and must then be at most 1.
    fn use_max_hypothesis(&mut self, view: &mut Worldview, atom: AtomId, hypothesis: &Annotation) {
        for Term { monomial, coefficient: demand } in view.take_atoms(|present| present == atom) {
            if monomial != Monomial::atom(atom) || self.pass.system.never_positive(&demand) {
                self.pass.system.require(demand.negated());
                continue;
            }
            let scale = demand.as_constant().map_or(Rational::ONE, Rational::clone);
            for taken in &hypothesis.takes {
                view.add(&taken.polynomial, &taken.coefficient.scaled(&scale));
            }
            self.pass.system.require(Expression::constant(scale).minus(&demand));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    const WALK: &str = "
        type tree = Leaf | Node of tree * tree
        let rec walk = function Leaf -> 0 | Node (l, r) -> walk l + walk r";

    #[test]
    fn a_lemma_bounds_the_depth_of_a_result() {
        let source = format!("{WALK} let node l r = Node (l, r) let joined a b = walk (node a b)");
        check(Metric::Stack, &source, "joined", "max(depth(a), depth(b)) + 1");
    }

    #[test]
    fn a_lemma_is_found_by_induction() {
        let source = format!(
            "{WALK}
            let rec stretch = function Leaf -> Leaf | Node (l, r) -> Node (Node (stretch l, stretch r), Leaf)
            let stretched t = walk (stretch t)"
        );
        check(Metric::Stack, &source, "stretched", "2*depth(t) + 1");
    }
}
