//! One round of a recursion, as a statement in it sees that.

use rustc_hash::FxHashMap;

use super::flows::{Flow, Return};
use super::order::Sequel;
use crate::growth::edges::{Edge, Motion};
use crate::measure::Variable;
use crate::program::{InstanceId, Operation, Statement};

/// What makes a recursion go round.
#[derive(Clone, Copy, PartialEq)]
pub enum Rounds {
    /// A list or a count.
    Counted,
    Nested,
    Unmeasured,
}

/// One member of a group, about to be judged on one of its statements.
pub struct Round<'a, 'p> {
    pub id: InstanceId,
    pub edges: &'a [Edge<'p>],
    /// Each statement that walks something or recurses, with what can follow it.
    pub sequels: &'a FxHashMap<*const Statement, Sequel>,
    pub statement: &'p Statement,
    /// Whether the walk is a callback's.
    pub is_passed: bool,
}

impl<'a, 'p> Round<'a, 'p> {
    fn sequel(&self, statement: &Statement) -> &Sequel {
        &self.sequels[&std::ptr::from_ref(statement)]
    }

    /// The recursive calls that can be made in the same round as the statement.
    pub fn calls(&self) -> impl Iterator<Item = (usize, &'a Edge<'p>)> {
        self.edges.iter().enumerate().filter(|(_, edge)| {
            edge.caller == self.id
                && !matches!(edge.motion, Motion::Bounded)
                && (self.sequel(self.statement).has(edge.statement) || self.sequel(edge.statement).has(self.statement))
        })
    }

    /// The leaves of a tree are rounds too, for what all its nodes share.
    pub fn leaves_by(&self, way: &Return) -> bool {
        self.calls().any(|(edge, _)| edge == way.edge)
            || matches!(way.flow, Flow::Kept | Flow::Accumulates)
                && self.calls().next().is_none()
                && self.rounds(&self.edges[way.edge]) == Rounds::Nested
    }

    /// Whether it recurses twice, on parts that are then as a rule halves.
    pub fn divides(&self) -> bool {
        let follows = |first: &Edge, second: &Edge| {
            first.call.callee == second.call.callee && self.sequel(first.statement).has(second.statement)
        };
        self.calls().any(|(_, first)| self.calls().any(|(_, second)| follows(first, second)))
    }

    /// What the statement binds, if it is a call.
    pub fn target(&self) -> Option<Variable> {
        if let Operation::Call(call) = &self.statement.operation { Some(call.target) } else { None }
    }

    pub fn is_iterator(&self) -> bool {
        self.is_passed && self.edges.iter().all(|edge| edge.caller == edge.call.callee)
    }

    pub fn rounds(&self, edge: &Edge) -> Rounds {
        // A recursion through an iterator goes down a tree, such as that of the directories.
        let branches = |other: &Edge| match other.motion {
            Motion::Nests(_) => true,
            Motion::Driven(..) => other.caller == other.call.callee && other.caller != edge.caller,
            Motion::Bounded | Motion::Unmeasured => false,
        };
        match edge.motion {
            Motion::Driven(..) if edge.caller == edge.call.callee => Rounds::Counted,
            // To its callback, a fold over a set or a map is a loop like any other.
            Motion::Nests(_) if self.is_iterator() => Rounds::Counted,
            _ if self.edges.iter().any(branches) => Rounds::Nested,
            Motion::Driven(..) => Rounds::Counted,
            _ => Rounds::Unmeasured,
        }
    }
}
