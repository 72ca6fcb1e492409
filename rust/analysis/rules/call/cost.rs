//! The cost of a call: every worldview pays the net cost, and one new worldview pays the peak.
//!
//! If `borrow ()` has the peak 5 and the net cost 1:
//!
//! ```text
//!                { 1 + 2, 5 }
//! borrow ();     { 2 }
//! Raml.tick 2.
//! ```
//!
//! The net cost comes with potential on the result, so a cheap call can save up for a dear one. That is amortisation.
//! As for a charge, the stack has no net cost, and with no refunds the peak needs no worldview to itself.

use std::rc::Rc;

use super::Invocation;
use super::translate::{Annotation, Use};
use crate::analysis::algebra::{Monomial, Worldview, Worldviews};
use crate::analysis::rules::Goal;
use crate::analysis::rules::walk::Walk;
use crate::analysis::{Mode, Stop};
use crate::rational::Rational;
use crate::solver::Expression;

impl Walk<'_, '_, '_> {
    /// Makes each worldview pay the net cost, and returns the new ones that pay the peak.
    pub(super) fn pay(
        &mut self,
        views: &mut Worldviews,
        invocation: &mut Invocation,
        mode: Mode,
    ) -> Result<Worldviews, Stop> {
        if mode != Mode::Transient && !views.is_empty() {
            // With no other worldview to pay the peak there is no tunneling, and the one that there is must pay it.
            let tunnels = self.pass.most_worldviews > 1 || self.pass.goal != Goal::Peak(Mode::Signed);
            let cost = if tunnels { self.net(invocation, mode)? } else { self.peak(invocation, mode)? };
            for view in views {
                self.add_cost(view, invocation, &cost, Use::TakesAndGives);
            }
        }

        // Without refunds, a worldview that ignores the result already covers a call that raises or never ends.
        let is_covered = mode == Mode::Monotone && !invocation.result_matters;
        let mut paying = if is_covered { Worldviews::new() } else { self.on_raise() };
        if self.pays_peaks_apart(Some(mode)) {
            paying.push(Worldview::zero());
        }
        for view in &mut paying {
            let peak = self.peak(invocation, mode)?;
            self.add_cost(view, invocation, &peak, Use::TakesOnly);
            self.note_paying(view);
        }
        Ok(paying)
    }

    /// Adds the callee's cost, and the frame or the count of the call itself.
    fn add_cost(&mut self, view: &mut Worldview, invocation: &Invocation, cost: &Annotation, used: Use) {
        if invocation.call.charged {
            view.add_term(&Monomial::one(), &Rational::ONE, &Expression::constant(Rational::ONE));
        }
        self.apply(view, cost, &Monomial::one(), used);
    }

    /// The callee's high-water mark.
    fn peak(&mut self, invocation: &mut Invocation, mode: Mode) -> Result<Rc<Annotation>, Stop> {
        if invocation.recursive && self.pass.goal == Goal::Peak(mode) {
            return self.assumed(invocation);
        }
        // A group's signed peak rests on its net cost, so its net cost makes do with the peak without refunds.
        let mode = if invocation.recursive { Mode::Monotone } else { mode };
        let peak = self.pass.job.peak(invocation.call.callee, mode)?;
        Ok(self.summarised(invocation, peak.mix.clone()))
    }

    /// What the call costs if it returns, less the potential that it leaves on its result.
    fn net(&mut self, invocation: &mut Invocation, mode: Mode) -> Result<Rc<Annotation>, Stop> {
        if invocation.recursive && self.pass.goal == Goal::net(mode) {
            return self.assumed(invocation);
        }
        let (job, callee) = (&mut *self.pass.job, invocation.call.callee);
        let summary = if mode == Mode::Signed && job.group_of(callee).signed {
            job.net(callee, &invocation.demanded, self.pass.degree, mode)?
        } else {
            let degree = job.peak(callee, Mode::Monotone)?.degree;
            let amortises = degree > 0 && !invocation.demanded.is_empty();
            if amortises { job.net(callee, &invocation.demanded, degree, Mode::Monotone)? } else { None }
        };
        match summary {
            Some(summary) => Ok(self.summarised(invocation, summary)),
            // All that the callee can spend is at least its net cost.
            None => self.peak(invocation, Mode::Monotone),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_net, check_no_bound};

    const BORROW: &str = "let borrow fail = Raml.tick 5.; if fail then raise Exit; Raml.tick (-4.)";

    #[test]
    fn one_worldview_pays_the_peak_and_the_others_the_net_cost() {
        let source = format!("{BORROW} let cheap c = borrow c; Raml.tick 2. let dear c = borrow c; Raml.tick 6.");
        check(Metric::Ticks, &source, "cheap", "5");
        check_net(&source, "cheap", "3");
        check(Metric::Ticks, &source, "dear", "7");
    }

    #[test]
    fn a_callee_can_raise_at_its_peak() {
        let source = format!("{BORROW} let caught c = try borrow c with Exit -> Raml.tick 2.");
        check(Metric::Ticks, &source, "caught", "7");
    }

    #[test]
    fn only_a_call_that_is_not_a_tail_call_takes_a_frame() {
        let source = "let rec last = function [] -> 0 | _ :: rest -> last rest";
        check(Metric::Stack, source, "last", "0");
        check(Metric::StackNaive, source, "last", "length(arg0)");
    }

    #[test]
    fn a_cheap_call_saves_up_for_a_dear_one() {
        let source = "
            let rec drop = function x :: rest when x > 0 -> Raml.tick 1.; drop rest | l -> l
            let rec once = function [] -> () | _ :: rest -> Raml.tick 1.; once rest
            let both l = once (drop l)";
        check(Metric::Ticks, source, "both", "length(l)");
    }

    #[test]
    fn a_caller_fails_with_its_callee() {
        let source = "let rec spin n = 1 + spin n let caller n = spin n";
        check_no_bound(Metric::Stack, source, "caller", "recurses in `spin`");
    }
}
