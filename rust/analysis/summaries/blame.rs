//! Why a group has no peak. A linear program only says that it has no solution, so the reason is a best guess.

use std::sync::Arc;

use crate::analysis::Job;
use crate::analysis::groups::Group;
use crate::ir::Span;
use crate::outcome::{Origin, Repetition, Unknown};
use crate::program::{Call, Instance};

/// What the rules noticed that may keep a pass from having a solution.
#[derive(Default)]
pub struct Blame {
    /// The first unknown size that something is demanded of.
    pub unknown_size: Option<Arc<Unknown>>,
    /// The first result whose size was demanded, and could not be bounded.
    pub unbounded_result: Option<Arc<Unknown>>,
}

impl Blame {
    /// Takes in a pass of a higher degree. An unknown size stays unknown, but a result may have a bound by now.
    pub(super) fn update(&mut self, latest: Self) {
        self.unknown_size = self.unknown_size.take().or(latest.unknown_size);
        self.unbounded_result = latest.unbounded_result;
    }
}

/// A call from one member of a group to another.
struct RecursiveCall<'a> {
    caller: &'a Instance,
    call: &'a Call,
    span: Span,
}

impl<'a> Job<'a> {
    /// `degree` is the highest that was ruled out.
    pub(super) fn reason_for(&self, group: &Group, blame: Blame, degree: u32) -> Arc<Unknown> {
        blame.unknown_size.or(blame.unbounded_result).unwrap_or_else(|| self.no_polynomial(group, degree))
    }

    /// The reason, if the group calls itself on a value whose size can be mutated.
    pub(super) fn mutable_argument(&self, group: &Group) -> Option<Arc<Unknown>> {
        self.recursive_calls(group).find_map(|RecursiveCall { caller, call, .. }| {
            call.arguments.iter().find_map(|&argument| {
                let (whole, _path) = caller.body.whole(argument);
                caller.untraced(whole).filter(|(value, _)| value.source.is_mutable())?;
                caller.unknown_size(whole)
            })
        })
    }

    fn no_polynomial(&self, group: &Group, degree: u32) -> Arc<Unknown> {
        // The user's call says more than one inside a library function that it is passed to.
        let culprit = self
            .recursive_calls(group)
            .min_by_key(|RecursiveCall { caller, call, span }| (caller.loaded.is_standard, !call.charged, *span));
        let first = self.instance(group.members[0]);
        let (instance, repetition, span) = match culprit {
            Some(RecursiveCall { caller, call, .. }) if self.instance(call.callee).is_loop => {
                (caller, Repetition::Loop, caller.span)
            }
            Some(RecursiveCall { caller, span, .. }) => (caller, Repetition::Recursion, span),
            None => (first, Repetition::Neither, first.span),
        };
        instance.unknown(Origin::NoPolynomial { function: instance.name_in_unit().into(), repetition, degree }, span)
    }

    fn recursive_calls(&self, group: &Group) -> impl Iterator<Item = RecursiveCall<'a>> {
        group.members.iter().map(|&member| self.instance(member)).flat_map(move |caller| {
            let inside = caller.body.block.calls().filter(move |(_, call)| self.group_of(call.callee).id == group.id);
            inside.map(move |(statement, call)| RecursiveCall { caller, call, span: statement.span })
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check_no_bound};

    #[test]
    fn a_recursion_on_a_mutable_field_is_blamed_on_it() {
        let source = "
            type chain = End | Link of { mutable next : chain }
            let rec len = function End -> 0 | Link { next } -> 1 + len next";
        check_no_bound(Metric::Stack, source, "len", "mutable");
    }

    #[test]
    fn a_loop_is_blamed_as_one() {
        let source = "let wait ready = while not (ready ()) do () done";
        check_no_bound(Metric::Calls, source, "wait", "runs the loop");
    }
}
