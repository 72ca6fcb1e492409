//! A charge: every worldview pays the net cost, and one new worldview pays the peak.
//!
//! ```text
//!                      { 1, 5 }
//! Raml.tick 5.;        { -4 }
//! Raml.tick (-5.);     { 1 }
//! Raml.tick 1.         { }
//! ```
//!
//! The worldview for the last tick goes below zero, which is allowed because another one shows that the peak of 5 can
//! be paid. That is *resource tunneling*.
//!
//! Stack frames come back at once, so their net cost is 0 and only the new worldview is added. Where nothing comes
//! back, the peak is the net cost and no new worldview is needed.

use super::Goal;
use super::walk::Walk;
use crate::analysis::Mode;
use crate::analysis::algebra::{Polynomial, Worldview, Worldviews};
use crate::program::{Amount, Factor};

impl Walk<'_, '_, '_> {
    pub fn charge(&mut self, after: Worldviews, amount: &Amount) -> Worldviews {
        let cost = Worldview::of(&self.amount(amount));
        self.spend(after, &[cost])
    }

    /// At least the amount. Refunds count only in signed mode: without them a program spends at least as much.
    pub fn amount(&mut self, amount: &Amount) -> Polynomial {
        let refunds_count = self.mode == Some(Mode::Signed);
        let mut sum = Polynomial::zero();
        for summand in amount.terms.iter().filter(|summand| refunds_count || summand.coefficient.is_positive()) {
            let mut product = (0..summand.logs).fold(Polynomial::one(), |power, _| power.times(&self.logarithms(1)));
            for &Factor { variable, ref measure } in &summand.factors {
                product = product.times(&self.measured(variable, measure));
            }
            sum.add(&summand.coefficient, &product);
        }
        sum
    }

    /// Pays for a step whose peak and net cost are both the largest of `costs`.
    pub fn spend(&mut self, after: Worldviews, costs: &[Worldview]) -> Worldviews {
        let mut before = if self.accumulates() { each_paying(after, costs) } else { after };
        // An exception just before this step would skip it, and with it any refund.
        if self.mode == Some(Mode::Signed) {
            before.extend(self.on_raise());
        }
        if self.pays_peaks_apart(self.mode) {
            for cost in costs {
                if cost.demands(&self.pass.system).next().is_some() {
                    self.note_paying(cost);
                    before.push(cost.clone());
                }
            }
        }
        before
    }

    /// Whether a step's peak needs a worldview to itself.
    pub fn pays_peaks_apart(&self, mode: Option<Mode>) -> bool {
        mode != Some(Mode::Monotone) && self.pass.goal != Goal::Net
    }
}

/// The sum of each worldview and each cost.
fn each_paying(views: Worldviews, costs: &[Worldview]) -> Worldviews {
    let mut sums = Worldviews::new();
    for view in views {
        for (mut sum, cost) in std::iter::repeat_n(view, costs.len()).zip(costs) {
            sum.add_worldview(cost);
            sums.push(sum);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_net};

    #[test]
    fn one_worldview_pays_the_peak_while_another_tunnels() {
        let source = "let borrow () = Raml.tick 5.; Raml.tick (-5.); Raml.tick 1.";
        check(Metric::Ticks, source, "borrow", "5");
        check_net(source, "borrow", "1");
    }

    #[test]
    fn charges_add_up() {
        let source =
            "let rec twice l = match l with [] -> Raml.tick 3. | _ :: rest -> Raml.tick 1.; Raml.tick 1.; twice rest";
        check(Metric::Ticks, source, "twice", "2*length(l) + 3");
    }
}
