//! One round of a recursion, as a statement in it sees that.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::flows::{Flow, Return};
use super::order::Sequel;
use crate::growth::edges::{Edge, Motion};
use crate::measure::Variable;
use crate::program::{Block, InstanceId, Operation, Program, Statement};

/// Following a value round a larger group, such as a whole parser, takes minutes.
const MOST_STATEMENTS_JUDGED: usize = 3_000;

/// What makes a recursion go round.
#[derive(Clone, Copy, PartialEq)]
pub enum Rounds {
    /// A list or a count.
    Counted,
    Nested,
    Unmeasured,
}

/// What all the rounds of a group have in common. A parser's group has thousands of calls, so this is found once.
pub struct Outline {
    nests: bool,
    /// Whether a round can make two recursive calls. If none can, the recursion has only one leaf.
    forks: bool,
    /// The members that loop over a list or a count.
    loops: BTreeSet<InstanceId>,
    has_only_own_calls: bool,
    /// Only a function's calls of itself are looked at.
    is_huge: bool,
}

/// One member of a group, about to be judged on one of its statements.
pub struct Round<'a, 'p> {
    pub id: InstanceId,
    pub edges: &'a [Edge<'p>],
    pub statement: &'p Statement,
    /// The recursive calls that can be made in the same round as the statement, each with its position.
    pub calls: Vec<(usize, &'a Edge<'p>)>,
    /// Whether it recurses twice, on parts that are then as a rule halves.
    pub divides: bool,
    /// Whether the recursion is an iterator's, and the walk its callback's.
    pub is_iterator: bool,
    pub outline: &'a Outline,
}

/// The calls that one member makes inside its group, each with what can follow it.
pub struct Member<'a, 'p> {
    id: InstanceId,
    body: &'p Block,
    edges: &'a [Edge<'p>],
    outline: &'a Outline,
    sequels: FxHashMap<usize, Sequel>,
}

impl Outline {
    pub fn of(program: &Program, edges: &[Edge], statements: usize) -> Self {
        let own_calls = || edges.iter().filter(|edge| edge.caller == edge.call.callee);
        let is_huge = statements > MOST_STATEMENTS_JUDGED;
        let has_second = |first: &Edge| {
            let sequel = Sequel::of(&program.instances[first.caller].body.block, first.statement);
            edges.iter().any(|second| sequel.has(second.statement))
        };
        let nests = edges.iter().any(|edge| matches!(edge.motion, Motion::Nests(_)));
        Self {
            nests,
            forks: nests || is_huge || edges.iter().any(has_second),
            loops: own_calls()
                .filter(|edge| matches!(edge.motion, Motion::Driven(..)))
                .map(|edge| edge.caller)
                .collect(),
            has_only_own_calls: own_calls().count() == edges.len(),
            is_huge,
        }
    }

    pub fn follows(&self, edge: &Edge) -> bool {
        !matches!(edge.motion, Motion::Bounded) && (!self.is_huge || edge.caller == edge.call.callee)
    }

    /// Whether a member has rounds to be judged.
    pub fn repeats(&self, id: InstanceId, edges: &[Edge]) -> bool {
        edges.iter().any(|edge| edge.caller == id && self.follows(edge))
    }
}

impl<'a, 'p> Member<'a, 'p> {
    pub fn new(id: InstanceId, body: &'p Block, edges: &'a [Edge<'p>], outline: &'a Outline) -> Self {
        let repeats = |(_, edge): &(usize, &Edge)| edge.caller == id && outline.follows(edge);
        // A handler around the recursion runs once, as a rule, and not in each round.
        let sequels =
            edges.iter().enumerate().filter(repeats).map(|(at, edge)| (at, Sequel::of_return(body, edge.statement)));
        Self { id, body, edges, outline, sequels: sequels.collect() }
    }

    /// `is_passed` tells that the statement's walk is a callback's.
    pub fn round(&self, statement: &'p Statement, is_passed: bool) -> Round<'a, 'p> {
        let Self { id, edges, outline, .. } = *self;
        let later = Sequel::of(self.body, statement);
        let in_round =
            self.sequels.iter().filter(|&(&at, sequel)| sequel.has(statement) || later.has(edges[at].statement));
        let mut calls: Vec<_> = in_round.map(|(&at, _)| (at, &edges[at])).collect();
        calls.sort_by_key(|(at, _)| *at);
        let is_repeated = |&(at, first): &(usize, &Edge)| {
            let follows =
                |second: &Edge| second.call.callee == first.call.callee && self.sequels[&at].has(second.statement);
            calls.iter().any(|(_, second)| follows(second))
        };
        let (divides, is_iterator) = (calls.iter().any(is_repeated), is_passed && outline.has_only_own_calls);
        Round { id, edges, statement, calls, divides, is_iterator, outline }
    }
}

impl Round<'_, '_> {
    /// The leaves of a tree are rounds too, for what all its nodes share.
    pub fn leaves_by(&self, way: &Return) -> bool {
        self.calls.iter().any(|(edge, _)| *edge == way.edge)
            || matches!(way.flow, Flow::Kept | Flow::Accumulates)
                && self.calls.is_empty()
                && self.outline.forks
                && self.rounds(&self.edges[way.edge]) == Rounds::Nested
    }

    /// What the statement binds, if it is a call.
    pub fn target(&self) -> Option<Variable> {
        if let Operation::Call(call) = &self.statement.operation { Some(call.target) } else { None }
    }

    pub fn rounds(&self, edge: &Edge) -> Rounds {
        match edge.motion {
            Motion::Driven(..) if edge.caller == edge.call.callee => Rounds::Counted,
            // To its callback, a fold over a set or a map is a loop like any other.
            Motion::Nests(_) if self.is_iterator => Rounds::Counted,
            // A recursion through an iterator goes down a tree, such as that of the directories.
            _ if self.outline.nests || self.outline.loops.iter().any(|&other| other != edge.caller) => Rounds::Nested,
            Motion::Driven(..) => Rounds::Counted,
            _ => Rounds::Unmeasured,
        }
    }
}
