//! A demand on sum measures of a call's result is met by a size summary, which pays no cost.
//!
//! The summary of `partition` says that `p*length(l)` pays for `q*length(yes) + r*length(no)` if `p ≥ q` and `p ≥ r`:
//!
//! ```text
//!                                   { length(l) }
//! let yes, no = partition l in      { length(yes) + length(no) }
//! ```
//!
//! A demand such as `length(other) * length(yes)` has the *context* `length(other)`. It gets a copy of the summary to
//! itself, multiplied by the context.

use std::collections::BTreeMap;

use super::Invocation;
use super::translate::Use;
use crate::analysis::Stop;
use crate::analysis::algebra::{Monomial, Worldview};
use crate::analysis::rules::Goal;
use crate::analysis::rules::walk::Walk;
use crate::analysis::summaries::Summary;
use crate::outcome::Origin;
use crate::program::Call;

impl Walk<'_, '_, '_> {
    /// Bounds the powers of the result's size by those of a linear bound, where only one measure is demanded. That does
    /// the work of a summary of higher degree, with no new pass.
    pub(super) fn bound_powers_linearly(
        &mut self,
        views: &mut [Worldview],
        invocation: &mut Invocation,
    ) -> Result<(), Stop> {
        let call = invocation.call;
        let [atom] = self.atoms_of(views, &[call.target])[..] else { return Ok(()) };
        let Some(measure) = self.pass.atoms[atom].measure_of(call.target) else { return Ok(()) };
        let is_power = |monomial: &Monomial| monomial.factors().any(|factor| factor.atom == atom && factor.power > 1);
        let applies = self.pass.degree > 1 && !self.pass.goal.is_signed() && measure.degree() == 1;
        if !applies || !views.iter().flat_map(Worldview::monomials).any(is_power) {
            return Ok(());
        }

        let Some(lemmas) = self.pass.job.linear_size(call.callee, &measure)? else { return Ok(()) };
        let larger = self.translate_lemmas(invocation, &lemmas);
        for view in views {
            // The linear terms stay, since a net cost can be paid out of those.
            let mut powers = Worldview::of_terms(&view.take(|monomial, _| is_power(monomial)));
            powers.replace(&mut self.pass.system, atom, &larger);
            view.add_worldview(&powers);
        }
        Ok(())
    }

    /// For each context, the monomials of the result that it multiplies in a demand. With refunds, a negative
    /// coefficient is worth moving too.
    pub(super) fn demands_on_result(&self, view: &Worldview, call: &Call) -> BTreeMap<Monomial, Vec<Monomial>> {
        let is_result = |atom| self.pass.atoms[atom].mentions(call.target);
        let mut demands: BTreeMap<Monomial, Vec<Monomial>> = BTreeMap::new();
        for (monomial, coefficient) in view.terms() {
            if monomial.atoms().any(is_result)
                && (self.pass.goal.is_signed() || !self.pass.system.never_positive(coefficient))
            {
                let of_result = monomial.without(|atom| !is_result(atom));
                demands.entry(monomial.without(is_result)).or_default().push(of_result);
            }
        }
        demands
    }

    /// A demand that no summary meets stays in the worldview, and the end of the rule for calls forbids it.
    pub(super) fn bound_sum_measures(
        &mut self,
        view: &mut Worldview,
        invocation: &mut Invocation,
        context: &Monomial,
        demands: &[Monomial],
    ) -> Result<(), Stop> {
        let room = self.pass.room_beside(context);
        let has_hypothesis = invocation.recursive && matches!(self.pass.goal, Goal::Size { .. });
        let degrees = if has_hypothesis && context.is_one() {
            // The hypothesis once, and a summary of the next lower degree for what unfolding has added.
            let hypothesis = self.assumed(invocation)?;
            self.apply(view, &hypothesis, context, Use::TakesAndGives);
            if room == 1 {
                return Ok(());
            }
            room - 1..=room - 1
        } else {
            let demanded = demands.iter().map(|monomial| self.pass.atoms.degree(monomial));
            let Some(highest) = demanded.filter(|&degree| degree <= room).max() else { return Ok(()) };
            highest..=room
        };

        // A higher degree is needed only if the result grows faster than the arguments.
        for degree in degrees.clone() {
            let signed = self.pass.goal.is_signed();
            let summary = self.pass.job.size(invocation.call.callee, &invocation.demanded, degree, signed)?;
            let annotation = self.summarised(invocation, summary.clone());
            let is_given = |monomial: &Monomial| annotation.gives.iter().any(|given| given.polynomial.has(monomial));
            let is_complete = demands.iter().all(|demand| self.pass.atoms.degree(demand) > degree || is_given(demand));
            if is_complete || degree == *degrees.end() || summary.unknown_size.is_some() {
                if !is_complete && !has_hypothesis {
                    self.blame_result(invocation, &summary);
                }
                self.apply(view, &annotation, context, Use::TakesAndGives);
                break;
            }
        }
        Ok(())
    }

    fn blame_result(&mut self, invocation: &Invocation, summary: &Summary) {
        let caller = self.pass.job.instance(self.member);
        let blame = &mut self.pass.blame;
        if blame.unknown_size.is_none() {
            blame.unknown_size = summary.unknown_size.clone();
        }
        blame.unbounded_result.get_or_insert_with(|| {
            caller.unknown(Origin::ResultSize(invocation.call.written.clone()), invocation.span)
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    const LISTS: &str = "
        let rec once = function [] -> () | _ :: rest -> Raml.tick 1.; once rest
        let rec append a b = match a with [] -> b | x :: rest -> x :: append rest b";

    #[test]
    fn the_parts_of_a_result_share_the_argument() {
        let source = format!(
            "{LISTS}
            let rec partition = function
              | [] -> [], []
              | x :: rest -> let yes, no = partition rest in if x then x :: yes, no else yes, x :: no
            let both l = let yes, no = partition l in once yes; once no"
        );
        check(Metric::Ticks, &source, "both", "length(l)");
    }

    #[test]
    fn a_context_multiplies_the_summary() {
        let source = format!(
            "{LISTS}
            let rec product a b = match a with [] -> () | _ :: rest -> once b; product rest b
            let doubled a b = product a (append b b)"
        );
        check(Metric::Ticks, &source, "doubled", "2*length(a)*length(b)");
    }

    #[test]
    fn a_power_of_the_result_is_that_of_its_linear_bound() {
        let source = format!(
            "{LISTS}
            let rec pairs = function [] -> () | _ :: rest -> once rest; pairs rest
            let doubled l = pairs (append l l)"
        );
        check(Metric::Ticks, &source, "doubled", "2*length(l)^2 - length(l)");
    }

    #[test]
    fn a_result_that_outgrows_every_polynomial_is_blamed() {
        let source = format!(
            "{LISTS}
            let rec blow = function [] -> [()] | _ :: rest -> let half = blow rest in append half half
            let blown l = once (blow l)"
        );
        check_no_bound(Metric::Ticks, &source, "blown", "the result of `blow`");
    }
}
