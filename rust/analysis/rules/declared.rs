//! What a declaration says in place of a body: how large the result is, and how a function argument is run.
//!
//! A demand on the result moves to its declared bound. With `[@@bounds.assume.size "2*length(arg0)"]`:
//!
//! ```text
//!                        { 2*a*length(s) }
//! let t = escape s in    { a*length(t) }
//! ```
//!
//! A function argument is walked once. If costs add up, its cost is multiplied by the declared number of calls. If not,
//! it is added to the declared frames.

use super::walk::Walk;
use crate::analysis::algebra::{Atom, RESULT, Worldview, Worldviews};
use crate::analysis::{Mode, Stop};
use crate::measure::{Measure, Variable};
use crate::program::{Amount, Block};

impl<'a> Walk<'_, '_, 'a> {
    /// A measure of the target is at most an amount.
    pub fn at_most(
        &mut self,
        mut views: Worldviews,
        target: Variable,
        measure: &Measure,
        amount: &Amount,
    ) -> Worldviews {
        self.isolate(&mut views, target);
        let atom = self.pass.atoms.id(Atom::new(target, measure));
        let upper = self.amount(amount);
        self.replace(&mut views, atom, &[upper]);
        views
    }

    /// Each measure of the target is at most that of the source.
    pub fn within(&mut self, mut views: Worldviews, target: Variable, source: Variable) -> Worldviews {
        self.isolate(&mut views, target);
        for atom in self.atoms_of(&views, &[target]) {
            let upper = self.renamed(&self.pass.atoms[atom].clone(), |_| source);
            self.replace(&mut views, atom, &[upper]);
        }
        views
    }

    /// A declared function runs the block: under `amount` frames, or up to `amount` times.
    pub fn callback(&mut self, mut after: Worldviews, amount: &Amount, block: &'a Block) -> Result<Worldviews, Stop> {
        let one_run = self.one_run(block)?;
        let amount = self.amount(amount);
        let cost_of = |run: &Worldview| {
            if self.accumulates() {
                return run.times(&amount);
            }
            let mut frames = Worldview::of(&amount);
            frames.add_worldview(run);
            frames
        };
        let costs: Worldviews = one_run.iter().map(cost_of).collect();
        // The callback may raise after it has spent.
        after.extend(self.on_raise());
        Ok(self.spend(after, &costs))
    }

    /// Worldviews whose largest is at least the cost of one run of the block, whether it returns or raises.
    fn one_run(&mut self, block: &'a Block) -> Result<Worldviews, Stop> {
        let outer_mode = self.mode;
        let mut at_end = Worldviews::new();
        if self.accumulates() {
            // The number of runs is only an upper bound, so a refund in one must not count.
            self.mode = Some(Mode::Monotone);
            at_end.push(Worldview::zero());
        }
        let costs = self.under_handler(at_end.clone(), |walk| walk.block(block, RESULT, at_end));
        self.mode = outer_mode;
        costs
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    const ONCE: &str = "let rec once = function [] -> 0 | _ :: rest -> Raml.tick 1.; 1 + once rest";

    #[test]
    fn a_demand_on_a_result_moves_to_its_declared_length() {
        let source = format!(
            r#"{ONCE}
            external double : int list -> int list = "double"
              [@@bounds.assume.ticks "0"] [@@bounds.assume.size "2*length(arg0)"]
            let doubled l = once (double l)"#
        );
        check(Metric::Ticks, &source, "doubled", "2*length(l)");
    }

    #[test]
    fn a_demand_on_a_result_moves_to_the_argument_that_it_is_within() {
        let source = format!(
            r#"{ONCE}
            external common : int list -> int list -> int list = "common"
              [@@bounds.assume.ticks "0"] [@@bounds.assume.size "arg1"]
            let shared a b = once (common a b)"#
        );
        check(Metric::Ticks, &source, "shared", "length(b)");
    }

    #[test]
    fn a_callback_is_repeated_or_stacked() {
        let source = format!(
            r#"{ONCE}
            external each : (int -> int) -> int list -> unit = "each"
              [@@bounds.assume.ticks "0"] [@@bounds.assume.calls "length(arg1)"] [@@bounds.assume.stack "3"]
            let nested a b = each (fun _ -> once b) a"#
        );
        check(Metric::Ticks, &source, "nested", "length(a)*length(b)");
        check(Metric::Stack, &source, "nested", "length(b) + 4");
    }
}
