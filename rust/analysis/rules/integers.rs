//! Integers as sizes. The size of an expression `e` is `max(0, e)`.
//!
//! A statement can bring in any expression, but the annotation has only a few. So a demand on a new one moves to an
//! annotated one that the facts show to be larger, and is paid the margin between them.
//!
//! ```text
//! if lo < hi then       { a*max(0, hi - lo) - a }
//!   loop (lo + 1) hi    the hypothesis takes a*max(0, hi - lo - 1)
//! ```
//!
//! Without the guard both sizes could be 0, and the margin would be 0 too.

use super::walk::Walk;
use crate::analysis::algebra::{Atom, Polynomial, Worldview};
use crate::measure::{Linear, Variable};
use crate::program::{Extent, Facts, Value};

impl Walk<'_, '_, '_> {
    /// The expressions that the function's annotation speaks of.
    pub fn annotated_integers(&self) -> &[Linear] {
        self.pass.discovery.integers(self.member)
    }

    /// Relates the integers that a statement brought in to those of the annotation. That is done at once, since facts
    /// are lost on the way back.
    pub fn settle(&mut self, views: &mut [Worldview], facts: Facts) {
        let mut atoms = std::mem::take(&mut self.unsettled);
        atoms.sort_unstable();
        atoms.dedup();
        for atom in atoms {
            let Atom::Integer(linear) = self.pass.atoms[atom].clone() else { continue };
            if !views.iter().any(|view| view.has(atom)) {
                continue;
            }
            let larger = self.upper_bounds(&linear, &self.body.known(facts));
            if self.can_be_paid_earlier(&linear) {
                for view in views.iter_mut() {
                    view.offer(&mut self.pass.system, atom, &larger);
                }
            } else {
                self.replace(views, atom, &larger);
            }
        }
    }

    /// Splits each integer that mentions a variable into a measure of that variable and the rest.
    pub fn isolate(&mut self, views: &mut [Worldview], variable: Variable) {
        for atom in self.atoms_of(views, &[variable]) {
            let Atom::Integer(linear) = self.pass.atoms[atom].clone() else { continue };
            let (isolated, rest) = linear.split(variable);
            let (unit, multiple) = isolated.primitive();
            if unit == linear {
                continue;
            }
            // max(0, a + b) is at most max(0, a) + max(0, b).
            let mut upper = self.polynomial(Extent::Integer(rest));
            upper.add(&multiple.into(), &self.pass.atoms.polynomial(Extent::Integer(unit)));
            self.replace(views, atom, &[upper]);
        }
    }

    /// `None` for the result, which is no variable of the body.
    fn value(&self, variable: Variable) -> Option<&Value> {
        self.body.values.get(variable as usize)
    }

    /// By the annotation, or by the statement that binds one of its variables.
    fn can_be_paid_earlier(&self, linear: &Linear) -> bool {
        let has_statement = |variable| !matches!(self.value(variable), Some(Value::Parameter | Value::Estimated(_)));
        linear.variables().any(has_statement) || self.annotated_integers().contains(linear)
    }

    /// Each polynomial `max(0, candidate) - k` that the facts show to be at least `max(0, linear)`.
    fn upper_bounds(&mut self, linear: &Linear, known: &[&Linear]) -> Vec<Polynomial> {
        let below_zero = linear.margin(&Linear::default(), known);
        let mut bounds = Vec::new();
        for candidate in self.candidates(linear, known) {
            let Some(margin) = linear.margin(&candidate, known) else { continue };
            // Where a constant bounds it, so does any size plus that constant, to no gain.
            let is_related = candidate.terms.is_empty() || candidate.terms == linear.terms;
            if is_related || below_zero.is_none_or(|constant| margin > constant) {
                bounds.push(self.pass.atoms.polynomial(Extent::Integer(candidate)).offset(-margin));
            }
        }
        bounds
    }

    /// The sizes that might pay for `max(0, linear)`. Each is used only with a proof, so any choice is sound.
    fn candidates(&self, linear: &Linear, known: &[&Linear]) -> Vec<Linear> {
        let mut candidates = self.annotated_integers().to_vec();
        let is_of_one_local = linear.variables().next().is_some_and(|first| {
            !matches!(self.value(first), Some(Value::Parameter)) && linear.variables().all(|other| other == first)
        });
        if linear.is_sum_of_lengths() || is_of_one_local {
            candidates.push(linear.offset(-linear.constant));
        }
        // A guard may compare it with a call's result, whose size a summary can bound.
        for (quantity, multiple) in known.iter().flat_map(|fact| &fact.terms) {
            if *multiple > 0 && matches!(self.value(quantity.variable), Some(Value::Result)) {
                candidates.push(Linear::quantity(quantity.clone()));
            }
        }
        candidates.push(Linear::default());
        candidates.sort();
        candidates.dedup();
        candidates.retain(|candidate| candidate != linear);
        candidates
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    #[test]
    fn a_step_under_a_guard_is_paid_its_margin() {
        let source = "let rec range lo hi = if lo < hi then lo :: range (lo + 1) hi else []";
        check(Metric::Stack, source, "range", "max(0, hi - lo)");
    }

    #[test]
    fn a_step_with_no_guard_has_no_margin() {
        let source = "let rec down n = if n = 0 then 0 else 1 + down (n - 1)";
        check_no_bound(Metric::Stack, source, "down", "nothing was found that shrinks");
    }

    #[test]
    fn a_result_is_isolated_from_the_rest_of_an_expression() {
        let source = "
            let rec len = function [] -> 0 | _ :: rest -> 1 + len rest
            let rec down n = if n > 0 then (Raml.tick 1.; down (n - 1))
            let padded l extra = down (2 * len l + extra)";
        check(Metric::Ticks, source, "padded", "2*length(l) + max(0, extra)");
    }
}
