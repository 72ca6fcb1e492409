//! Most functions have a stack bound that needs no linear program: their recursion is by tail calls, and all else is
//! constant. Frames come back after each statement, so the bound is that of the dearest statement.

use crate::analysis::groups::Group;
use crate::analysis::{Job, Mode, Stop};
use crate::program::Operation;
use crate::rational::Rational;

impl Job<'_> {
    /// `None` if the group's stack may grow.
    pub fn constant_stack(&mut self, group: &Group) -> Result<Option<Rational>, Stop> {
        let mut most = Rational::ZERO;
        for &member in &group.members {
            for statement in self.instance(member).body.block.all_statements() {
                let Some(frames) = self.constant_frames(group, &statement.operation)? else { return Ok(None) };
                most = most.max(frames);
            }
        }
        Ok(Some(most))
    }

    /// The frames of one operation, without those of the statements inside it. `None` if they may grow.
    fn constant_frames(&mut self, group: &Group, operation: &Operation) -> Result<Option<Rational>, Stop> {
        Ok(match operation {
            Operation::Charge(amount) => {
                amount.terms.iter().map(|term| term.factors.is_empty().then(|| term.coefficient.clone())).sum()
            }
            Operation::Call(call) if self.group_of(call.callee).id == group.id => {
                (!call.charged).then_some(Rational::ZERO)
            }
            Operation::Call(call) if call.free => Some(Rational::ZERO),
            Operation::Call(call) => {
                let inside = self.peak(call.callee, Mode::Transient)?.lemmas.best().as_constant();
                inside.map(|frames| frames + i64::from(call.charged).into())
            }
            // Its frames add to those of the statements inside it.
            Operation::Callback { .. } => None,
            Operation::Unknown(reason) => return Err(Stop::Failed(reason.clone())),
            Operation::Construct { .. }
            | Operation::Unpack { .. }
            | Operation::Assume
            | Operation::Limit { .. }
            | Operation::Within { .. }
            | Operation::Branch { .. }
            | Operation::Escape(_)
            | Operation::Join { .. }
            | Operation::Try { .. }
            | Operation::Declared { .. } => Some(Rational::ZERO),
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    #[test]
    fn a_tail_recursion_needs_what_its_dearest_statement_does() {
        let source = "
            let leaf x = x + 1
            let middle x = 1 + leaf x
            let rec spin n = if leaf n > 0 then spin (middle n) else n";
        check(Metric::Stack, source, "spin", "2");
    }
}
