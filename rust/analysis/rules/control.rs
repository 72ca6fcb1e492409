//! A branch needs the worldviews of all of its arms, and a jump needs those of its join point.
//!
//! ```text
//!                              { length(a), length(b) }
//! let l = if c then a else b   { length(l) }
//! ```
//!
//! The two are kept apart and not added, since only one arm runs.

use super::walk::Walk;
use crate::analysis::Stop;
use crate::analysis::algebra::{RESULT, Unfolding, Worldviews};
use crate::measure::Variable;
use crate::outcome::Limit;
use crate::program::{Block, Operation};

pub struct JoinPoint<'a> {
    label: u32,
    parameters: &'a [Variable],
    /// At the start of its code.
    needed: Worldviews,
    /// How many handlers are around it.
    handlers: usize,
}

impl<'a> Walk<'_, '_, 'a> {
    /// Applies the rule of an operation that has blocks. A worldview that they cannot change goes around them.
    pub fn around(
        &mut self,
        after: Worldviews,
        operation: &Operation,
        target: Variable,
        rule: impl FnOnce(&mut Self, Worldviews) -> Result<Worldviews, Stop>,
    ) -> Result<Worldviews, Stop> {
        let all_must_pay = self.accumulates() && operation.blocks().any(may_spend);
        let (changed, mut before): (Worldviews, Worldviews) =
            after.into_iter().partition(|view| all_must_pay || self.mentions(view, target));
        before.extend(rule(self, changed)?);
        Ok(before)
    }

    pub fn branch(&mut self, after: Worldviews, target: Variable, arms: &'a [Block]) -> Result<Worldviews, Stop> {
        let mut before = Worldviews::new();
        for arm in arms {
            before.extend(self.block(arm, target, after.clone())?);
        }
        Ok(before)
    }

    /// A branch where only the next statement goes on. None of these arms yields, so nothing is needed after one.
    pub fn escape(&mut self, mut views: Worldviews, arms: &'a [Block]) -> Result<Worldviews, Stop> {
        views.extend(self.branch(Worldviews::new(), RESULT, arms)?);
        Ok(views)
    }

    /// Walks the code of a join point, once for all the jumps to it.
    pub fn join_point(
        &mut self,
        after: Worldviews,
        target: Variable,
        label: u32,
        parameters: &'a [Variable],
        code: &'a Block,
    ) -> Result<JoinPoint<'a>, Stop> {
        let needed = self.block(code, target, after)?;
        Ok(JoinPoint { label, parameters, needed, handlers: self.handler.depth })
    }

    pub fn with_join_point(
        &mut self,
        point: JoinPoint<'a>,
        after: Worldviews,
        target: Variable,
        body: &'a Block,
    ) -> Result<Worldviews, Stop> {
        self.join_points.push(point);
        let before = self.block(body, target, after);
        self.join_points.pop();
        before
    }

    pub fn jump(&mut self, label: u32, arguments: &[Variable]) -> Result<Worldviews, Stop> {
        let point = self.join_points.iter().rev().find(|point| point.label == label);
        let point = point.ok_or(Stop::Limit(Limit::Malformed))?;
        let leaves_try = point.handlers < self.handler.depth;
        let mut before = self.assign(point.needed.clone(), point.parameters, arguments);
        // This is an end of the body of that `try`, like the one where it yields.
        if leaves_try {
            before.extend(self.on_raise());
        }
        Ok(before)
    }

    /// Each target takes the value of its source.
    pub fn assign(&mut self, after: Worldviews, targets: &[Variable], sources: &[Variable]) -> Worldviews {
        let actual = |variable| match targets.iter().zip(sources).find(|&(&target, _)| target == variable) {
            Some((_, &source)) => source,
            None => variable,
        };
        let mut unfoldings = Vec::new();
        for atom in self.atoms_of(&after, targets) {
            let of_sources = self.renamed(&self.pass.atoms[atom].clone(), actual);
            unfoldings.push(Unfolding { atom, alternatives: vec![of_sources] });
        }
        after.into_iter().flat_map(|view| view.rewrite(&unfoldings)).collect()
    }
}

fn may_spend(block: &Block) -> bool {
    block.statements.iter().any(|statement| match &statement.operation {
        Operation::Charge(_) | Operation::Callback { .. } | Operation::Unknown(_) => true,
        Operation::Call(call) => !call.free,
        Operation::Branch { .. } | Operation::Escape(_) | Operation::Join { .. } | Operation::Try { .. } => {
            statement.operation.blocks().any(may_spend)
        }
        Operation::Construct { .. }
        | Operation::Unpack { .. }
        | Operation::Assume
        | Operation::Limit { .. }
        | Operation::Within { .. }
        | Operation::Cell(_)
        | Operation::Declared { .. } => false,
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    #[test]
    fn the_dearest_arm_adds_to_what_follows() {
        let source = "let pick c = (if c then Raml.tick 2. else Raml.tick 3.); Raml.tick 1.";
        check(Metric::Ticks, source, "pick", "4");
    }

    #[test]
    fn a_demand_on_the_value_goes_to_every_arm() {
        let source = "
            let rec once = function [] -> () | _ :: rest -> Raml.tick 1.; once rest
            let pick c a b = once (if c then a else b)";
        check(Metric::Ticks, source, "pick", "length(a) + length(b)");
    }

    #[test]
    fn an_arm_that_does_not_return_is_paid_for() {
        let source = "let quit c = (if c then (Raml.tick 7.; raise Exit)); Raml.tick 1.";
        check(Metric::Ticks, source, "quit", "7");
    }

    #[test]
    fn a_shared_arm_is_paid_for_at_each_jump() {
        let source = "
            let rec once = function [] -> () | _ :: rest -> Raml.tick 1.; once rest
            let either a b = match a, b with [], l | l, [] -> once l | _ -> ()";
        check(Metric::Ticks, source, "either", "length(a) + length(b)");
    }
}
