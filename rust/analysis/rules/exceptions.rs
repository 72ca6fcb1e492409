//! `raise` and `try`. Almost any step can raise, so a handler's worldviews are needed at every point of the body.
//!
//! ```text
//! try                        { 3, 3 + 4, 4 }
//!   Raml.tick 3.;            { 4, 4 - 3 }
//!   Raml.tick (-3.)          { 4 }
//! with Exit -> Raml.tick 4.
//! ```
//!
//! If costs add up, they are added at each end of the body, and pay their way back to its start. With refunds, that is
//! not the worst case, so each charge and each call adds them again. If costs do not add up, the body changes nothing
//! for the handler, and they are only added at the start.

use super::walk::Walk;
use crate::analysis::algebra::{Worldview, Worldviews};
use crate::analysis::{Mode, Stop};
use crate::measure::Variable;
use crate::program::Block;

/// Where an exception goes.
pub struct Handler {
    /// At the start of its code.
    needed: Worldviews,
    /// How many handlers of this body are open, itself included.
    pub depth: usize,
}

impl Handler {
    /// For an exception that leaves the function.
    pub fn outside(mode: Option<Mode>) -> Self {
        let needed = match mode {
            // What was spent before the exception is spent all the same.
            Some(Mode::Monotone) => vec![Worldview::zero()],
            // Each peak has its worldview already, and a net cost or a size speaks only of a call that returns.
            Some(Mode::Transient | Mode::Signed) | None => Worldviews::new(),
        };
        Self { needed, depth: 0 }
    }
}

impl<'a> Walk<'_, '_, 'a> {
    /// What is needed at a point that can raise, beyond what [`Walk::catch`] adds at the start of the `try`.
    pub fn on_raise(&self) -> Worldviews {
        if self.accumulates() { self.handler.needed.clone() } else { Worldviews::new() }
    }

    pub fn catch(
        &mut self,
        mut after: Worldviews,
        target: Variable,
        body: &'a Block,
        handler: &'a Block,
    ) -> Result<Worldviews, Stop> {
        let needed = self.block(handler, target, after.clone())?;
        // With no refunds, what comes back from the end of the body covers an exception at its start.
        let at_start = if self.mode == Some(Mode::Monotone) { Worldviews::new() } else { needed.clone() };
        let mut before = self.under_handler(needed, |walk| {
            after.extend(walk.on_raise());
            walk.block(body, target, after)
        })?;
        before.extend(at_start);
        Ok(before)
    }

    /// Walks code whose exceptions go to a handler that needs these worldviews.
    pub fn under_handler<T>(&mut self, needed: Worldviews, walk: impl FnOnce(&mut Self) -> T) -> T {
        let inner = Handler { needed, depth: self.handler.depth + 1 };
        let outer = std::mem::replace(&mut self.handler, inner);
        let walked = walk(self);
        self.handler = outer;
        walked
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    #[test]
    fn a_handler_runs_after_what_the_body_has_spent() {
        let source = "let divide a b = try Raml.tick 3.; a / b with Division_by_zero -> Raml.tick 4.; 0";
        check(Metric::Ticks, source, "divide", "7");
    }

    #[test]
    fn a_handler_can_run_before_a_refund() {
        let source = "
            let divide a b =
              try Raml.tick 3.; let q = a / b in Raml.tick (-3.); q with Division_by_zero -> Raml.tick 4.; 0";
        check(Metric::Ticks, source, "divide", "7");
    }

    #[test]
    fn what_a_function_spends_before_it_raises_counts() {
        check(Metric::Ticks, "let quit () = Raml.tick 2.; raise Exit", "quit", "2");
    }

    #[test]
    fn a_handler_has_the_stack_of_its_try() {
        let source = "
            let rec len = function [] -> 0 | _ :: rest -> 1 + len rest
            let guarded l = try len l with Exit -> 1 + len (0 :: l)";
        check(Metric::Stack, source, "guarded", "length(l) + 2");
    }
}
