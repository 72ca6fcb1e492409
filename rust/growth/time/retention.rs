//! Whether what a round walks is still there in the next, to be walked again.
//!
//! | Not so if it is | As in |
//! | --- | --- |
//! | Used up | `let run, rest = span p l in go rest` |
//! | Carried away | `carry (link a b) (union l r)` |
//! | Halved | `merge (sort left) (sort right)` |
//! | Only glimpsed | `take n l :: go (drop n l)` |
//! | Flushed | `([], List.rev current :: finished)`, or `Buffer.clear` |

use rustc_hash::FxHashMap;

use super::cells::Change;
use super::flows::{Flow, Return};
use super::order::share_a_path;
use super::round::{Round, Rounds};
use super::walks::Walk;
use crate::growth::Scanner;
use crate::growth::aspect::{Aspect, Size};
use crate::growth::edges::{Edge, Motion};
use crate::growth::sizes::Trace;
use crate::measure::Variable;
use crate::program::{Call, InstanceId, Operation};
use crate::state::{Cell, Pointer};

/// The one integer cell that stands for a size: the length in `Buffer`'s model.
const BUFFER_LENGTH: &str = "position";

impl<'p> Scanner<'p> {
    pub(super) fn parameter_flow(
        &mut self,
        round: &Round<'_, 'p>,
        walk: &Walk,
        (parameter, aspect): (Variable, &Aspect),
        traces: &mut FxHashMap<InstanceId, Trace>,
    ) -> Option<Return> {
        // In a loop over the children of a node, it is the loop's own rounds that count.
        let is_loop = round
            .calls
            .iter()
            .copied()
            .any(|(_, edge)| edge.call.callee == round.id && matches!(edge.motion, Motion::Driven(..)));
        let is_followed = |edge: &Edge| round.outline.follows(edge) && (!is_loop || edge.caller == edge.call.callee);
        let returns = self.returns(round.edges, is_followed, (round.id, parameter, aspect), traces);
        let flow = returns.iter().map(|way| way.flow).max()?;
        let edge = returns.iter().map(|way| way.edge).find(|&edge| round.leaves_by(&Return { edge, flow }))?;
        let call = round.edges[edge].call;
        let is_nested = round.rounds(&round.edges[edge]) == Rounds::Nested;
        let is_used_up = (walk.stops_early || walk.limit.is_some())
            && flow != Flow::Kept
            && call.arguments.iter().any(|&argument| self.is_remainder(round.id, argument, aspect));
        let is_halved = !round.is_iterator
            && matches!(flow, Flow::Shrinks | Flow::Grows)
            && !is_nested
            && (round.divides
                || walk.pairs_up && round.target().is_some_and(|target| call.arguments.contains(&target)));
        let is_glimpse = flow == Flow::Shrinks && walk.limit.is_some();
        let is_transposed = flow == Flow::Shrinks && self.looks_into_first_row(round.id, parameter);
        let makes_next = round
            .target()
            .map(|target| call.arguments.iter().any(|&argument| self.origins(round.id, argument).contains(&target)));
        // A string that changes is copied in each round, and that copy speaks for all other walks of it.
        let is_bystander = flow != Flow::Kept && aspect.size == Size::Length && !is_nested && makes_next == Some(false);
        let is_flushed = flow != Flow::Kept
            && walk.is_last
            && round.target().is_some_and(|target| {
                call.arguments.iter().any(|&argument| self.part_at(round.id, argument, aspect).0 == target)
            });
        let is_paid_for = is_used_up || is_halved || is_glimpse || is_transposed || is_bystander || is_flushed;
        (!is_paid_for).then_some(Return { edge, flow })
    }

    /// Whether a walk of a recursive call's result returns only what it did not reach, as a carry in an addition does.
    pub(super) fn uses_up_result(&mut self, round: &Round<'_, 'p>, walk: &Walk, flow: Flow) -> bool {
        let (id, Operation::Call(call)) = (round.id, &round.statement.operation) else { return false };
        let comes_from = |value, source: &Call| self.producers(id, value).iter().any(|it| it.target == source.target);
        let takes = |edge: &Edge| call.arguments.iter().any(|&argument| comes_from(argument, edge.call));
        walk.stops_early
            && flow != Flow::Kept
            && round.calls.iter().any(|(_, edge)| takes(edge))
            && self.bodies.bindings(id).result.is_some_and(|result| comes_from(result, call))
            && self.places(id, call.target, &Aspect::of(Size::Nodes)).is_remainder
    }

    /// Whether a recursion over a list of lists ends with the first of them, and so takes an element off each.
    fn looks_into_first_row(&self, id: InstanceId, rows: Variable) -> bool {
        self.program.instances[id].body.block.all_statements().iter().any(|statement| match &statement.operation {
            Operation::Unpack { subject, constructor, .. } if constructor.case().name == "[]" => {
                let access = self.access(id, *subject).filter(|(parameter, _)| *parameter == rows);
                access.is_some_and(
                    |(_, path)| matches!(&path[..], [head] if head.constructor.is_list_cell() && head.field == 0),
                )
            }
            _ => false,
        })
    }

    pub(super) fn cell_flow(
        &mut self,
        round: &Round<'_, 'p>,
        walk: &Walk,
        cell: &Cell,
        traces: &mut FxHashMap<InstanceId, Trace>,
    ) -> Option<Return> {
        let size = walk.place.size();
        if *size == Size::Integer && &*cell.field != BUFFER_LENGTH {
            return None;
        }
        if let Pointer::Parameter(parameter, path) = &cell.pointer {
            let record = Aspect::at(path, Size::Nodes);
            let returns =
                self.returns(round.edges, |edge| round.outline.follows(edge), (round.id, *parameter, &record), traces);
            returns.iter().find(|way| way.flow == Flow::Kept && round.leaves_by(way))?;
        }
        let in_tree = || round.edges.iter().enumerate().find(|(_, edge)| matches!(edge.motion, Motion::Nests(_)));
        let (edge, _) = round.calls.iter().copied().next().or_else(in_tree)?;
        let (body, mut grows) = (&self.program.instances[round.id].body.block, false);
        for &(statement, _, change) in self.changes_in(round.id).iter().filter(|(_, other, _)| other == cell) {
            let is_next_round = || round.edges.iter().any(|edge| std::ptr::eq(edge.statement, statement));
            match change {
                Change::Grows => grows = true,
                // Another module's pending work, such as a scheduler's, comes and goes.
                _ if walk.place.is_shared() && self.is_remote(&walk.trail) => return None,
                Change::Replaced if !is_next_round() && share_a_path(body, round.statement, statement) => return None,
                Change::Replaced | Change::Shrinks => {}
            }
        }
        let flow = if grows { Flow::Accumulates } else { Flow::Kept };
        (grows || *size == Size::Nodes).then_some(Return { edge, flow })
    }
}
