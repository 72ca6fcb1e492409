//! Judges each walk that a round of a loop makes.
//!
//! | What is walked | Is a warning in | Is a note in |
//! | --- | --- | --- |
//! | Something that grows, or a recursive call's result | A loop, or any recursion that accumulates it | A recursion down a tree |
//! | The rest of the loop's own list or string, unless the walk uses that part up | A loop | A recursion down a tree |
//! | The same collection each time | A loop over a list or a count | Any other recursion |
//! | The same string each time, or a range of numbers | A loop over that very string | Any other loop |

use rustc_hash::FxHashMap;

use super::blame::Repeat;
use super::cells::Change;
use super::flows::{Flow, Return};
use super::order::{Sequel, share_a_path};
use super::places::Place;
use super::walks::{Manner, Walk};
use crate::growth::Scanner;
use crate::growth::bodies::GroupId;
use crate::growth::carry::Condition;
use crate::growth::edges::{Edge, Motion};
use crate::growth::extent::{Aspect, Extent, Root, Size, Source};
use crate::growth::sites::SiteId;
use crate::growth::sizes::Trace;
use crate::measure::Variable;
use crate::outcome::growth::Pattern;
use crate::program::{InstanceId, Operation, Statement};
use crate::state::{Cell, Pointer};

/// The one integer cell that stands for a size: the length in `Buffer`'s model.
const BUFFER_LENGTH: &str = "position";

/// What makes a recursion go round.
#[derive(Clone, Copy, PartialEq)]
enum Rounds {
    /// A list or a count.
    Counted,
    Nested,
    Unmeasured,
}

/// One member of a group, about to be judged on one of its statements.
struct Round<'a, 'p> {
    id: InstanceId,
    edges: &'a [Edge<'p>],
    /// Each statement that walks something or recurses, with what can follow it.
    sequels: &'a FxHashMap<*const Statement, Sequel>,
    statement: &'p Statement,
    /// Whether the walk is a callback's.
    is_passed: bool,
}

impl<'a, 'p> Round<'a, 'p> {
    fn sequel(&self, statement: &Statement) -> &Sequel {
        &self.sequels[&std::ptr::from_ref(statement)]
    }

    /// The recursive calls that can be made in the same round as the statement.
    fn calls(&self) -> impl Iterator<Item = (usize, &'a Edge<'p>)> {
        self.edges.iter().enumerate().filter(|(_, edge)| {
            edge.caller == self.id
                && !matches!(edge.motion, Motion::Bounded)
                && (self.sequel(self.statement).has(edge.statement) || self.sequel(edge.statement).has(self.statement))
        })
    }

    /// The leaves of a tree are rounds too, for what all its nodes share.
    fn leaves_by(&self, way: &Return) -> bool {
        self.calls().any(|(edge, _)| edge == way.edge)
            || matches!(way.flow, Flow::Kept | Flow::Accumulates)
                && self.calls().next().is_none()
                && self.rounds(&self.edges[way.edge]) == Rounds::Nested
    }

    /// Whether it recurses twice, on parts that are then as a rule halves.
    fn divides(&self) -> bool {
        let follows = |first: &Edge, second: &Edge| {
            first.call.callee == second.call.callee && self.sequel(first.statement).has(second.statement)
        };
        self.calls().any(|(_, first)| self.calls().any(|(_, second)| follows(first, second)))
    }

    /// What the statement binds, if it is a call.
    fn target(&self) -> Option<Variable> {
        if let Operation::Call(call) = &self.statement.operation { Some(call.target) } else { None }
    }

    fn is_iterator(&self) -> bool {
        self.is_passed && self.edges.iter().all(|edge| edge.caller == edge.call.callee)
    }

    fn rounds(&self, edge: &Edge) -> Rounds {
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

fn pattern(walk: &Walk, flow: Flow, rounds: Rounds) -> Option<Pattern> {
    let (size, is_stretch) = (walk.place.size(), walk.is_stretch || walk.start.is_some());
    let in_loops = |warning| Some(if rounds == Rounds::Nested { Pattern::Product } else { warning });
    let if_counted = |warning| Some(if rounds == Rounds::Counted { warning } else { Pattern::Product });
    let is_collection = *size == Size::Nodes;
    match (walk.manner, flow) {
        (Manner::Compare, _) if !is_collection || flow == Flow::Kept => None,
        (Manner::Sweep, _) if is_stretch || *size == Size::Integer => if_counted(Pattern::Product),
        (Manner::Search, _) if is_stretch || *size == Size::Integer => None,
        (Manner::Search, Flow::Shrinks) => None,
        (Manner::Copy | Manner::Search, Flow::Kept) if !is_collection && !walk.trail.is_direct() => None,
        (Manner::Copy, Flow::Kept | Flow::Shrinks) if is_stretch && *size == Size::Length => {
            in_loops(Pattern::RepeatedWalk)
        }
        (Manner::Copy, Flow::Kept) if is_stretch => (rounds == Rounds::Counted).then_some(Pattern::Product),
        (Manner::Copy, _) if is_stretch => None,
        (Manner::Copy, Flow::Shrinks) if *size == Size::Integer => None,
        (Manner::Copy, Flow::Grows) if *size == Size::Integer => if_counted(Pattern::GrowingWalk),
        (_, Flow::Accumulates) => Some(Pattern::GrowingWalk),
        (_, Flow::Grows) => in_loops(Pattern::GrowingWalk),
        (_, Flow::Shrinks) => in_loops(Pattern::RepeatedWalk),
        (_, Flow::Kept) if walk.place.is_shared() && !walk.trail.is_shared_here() => {
            (rounds == Rounds::Counted).then_some(Pattern::Product)
        }
        (Manner::Along, Flow::Kept) => if_counted(Pattern::RepeatedWalk),
        (Manner::Throughout, Flow::Kept) if walk.trail.is_in(&["Set", "Map"]) => if_counted(Pattern::RepeatedWalk),
        (Manner::Copy | Manner::Search, Flow::Kept) if *size == Size::Length && walk.trail.is_in(&["Array"]) => {
            if_counted(Pattern::RepeatedWalk)
        }
        (_, Flow::Kept) => (rounds == Rounds::Counted).then_some(Pattern::Product),
    }
}

/// A walk beside a list that is itself an element, as of a row beside its header, ends with that element.
fn is_ended_by_element(walk: &Walk) -> bool {
    walk.limit.iter().flat_map(|limit| &limit.sources).any(|source| match &source.root {
        Root::Parameter(_, aspect) => !aspect.is_single() && aspect.size != Size::Integer,
        Root::Outside => false,
    })
}

impl<'p> Scanner<'p> {
    pub(super) fn repeats(
        &mut self,
        group: GroupId,
        traces: &mut FxHashMap<InstanceId, Trace>,
    ) -> Vec<(InstanceId, SiteId, Condition)> {
        let (recursion, mut seeds) = (self.recursion(group), Vec::new());
        for &id in self.bodies.groups[group].clone().iter() {
            let mut walks = self.walks_of_statements(id);
            walks.extend(self.walks_of_callbacks(id, &recursion.edges));
            // What a library does by itself is not the project's to change.
            walks.retain(|(_, walk)| (self.is_own[id] || walk.trail.is_passed) && !is_ended_by_element(walk));
            if walks.is_empty() {
                continue;
            }
            let body = &self.program.instances[id].body.block;
            let recursive = recursion.edges.iter().filter(|edge| edge.caller == id).map(|edge| edge.statement);
            let mut sequels = FxHashMap::default();
            for statement in walks.iter().map(|(statement, _)| *statement).chain(recursive) {
                sequels.entry(std::ptr::from_ref(statement)).or_insert_with(|| Sequel::of(body, statement));
            }
            for (statement, walk) in walks {
                let round = Round {
                    id,
                    edges: &recursion.edges,
                    sequels: &sequels,
                    statement,
                    is_passed: walk.trail.is_passed,
                };
                seeds.extend(self.repeat(&round, walk, traces).map(|(site, condition)| (id, site, condition)));
            }
        }
        seeds
    }

    fn repeat(
        &mut self,
        round: &Round<'_, 'p>,
        walk: Walk,
        traces: &mut FxHashMap<InstanceId, Trace>,
    ) -> Option<(SiteId, Condition)> {
        let Return { edge, flow } = match &walk.place {
            Place::Parameter(parameter, aspect) => self.parameter_flow(round, &walk, (*parameter, aspect), traces)?,
            Place::Cell(cell, _) => self.cell_flow(round, &walk, cell, traces)?,
            Place::Global(_) => Return { edge: round.calls().next()?.0, flow: Flow::Kept },
            Place::Returned(target, _) => {
                let (edge, call) = round.calls().find(|(_, edge)| edge.call.target == *target)?;
                if round.divides() && round.rounds(call) != Rounds::Nested && !round.is_iterator() {
                    return None;
                }
                Return { edge, flow: Flow::Grows }
            }
        };
        let edge = &round.edges[edge];
        // What a module keeps to itself and does not add to, such as its settings, is as a rule short.
        let is_remote = walk.place.is_shared() && self.is_remote(&walk.trail);
        if is_remote && (flow == Flow::Kept || round.rounds(edge) == Rounds::Unmeasured) {
            return None;
        }
        let pattern = pattern(&walk, flow, round.rounds(edge))?;

        let trace = traces.entry(round.id).or_insert_with(|| Trace::new(round.id));
        let mut condition = self.rounds_of(trace, edge);
        match &walk.place {
            Place::Parameter(parameter, aspect) if flow < Flow::Grows => {
                condition.push(Extent::from(Root::Parameter(*parameter, aspect.clone())))
            }
            Place::Returned(target, aspect) => {
                // A result that is only the rest of an argument, or an element, has not been built up.
                let extent = self.extent(trace, *target, aspect);
                let is_passed_up = self.places(round.id, *target, aspect).all.len() > 1;
                let is_element =
                    |source: &Source| matches!(&source.root, Root::Parameter(_, aspect) if !aspect.is_single());
                if extent.offset <= 0 && (is_passed_up || extent.sources.iter().all(is_element)) {
                    return None;
                }
                condition.push(extent);
            }
            _ => {}
        }
        let may_drive_loop = flow == Flow::Kept && matches!(walk.manner, Manner::Copy | Manner::Search);
        condition.splice(0..0, walk.limit.clone());
        let repeat = Repeat { trail: walk.trail, may_drive_loop, is_placed: false };
        Some((self.repeat_site(pattern, edge, repeat), condition))
    }

    /// The sizes that must be large for a call to repeat often, as far as its own function knows them.
    pub(super) fn rounds_of(&mut self, trace: &mut Trace, edge: &Edge) -> Condition {
        match &edge.motion {
            Motion::Driven(guard, drivers) if *guard == trace.id => {
                drivers.iter().map(|driver| self.extent_of_driver(trace, driver)).collect()
            }
            Motion::Nests(child) if edge.caller == trace.id => vec![self.extent(trace, *child, &Aspect::of(Size::Any))],
            _ => vec![Extent::from(Root::Outside)],
        }
    }

    fn parameter_flow(
        &mut self,
        round: &Round<'_, 'p>,
        walk: &Walk,
        (parameter, aspect): (Variable, &Aspect),
        traces: &mut FxHashMap<InstanceId, Trace>,
    ) -> Option<Return> {
        // In a loop over the children of a node, it is the loop's own rounds that count.
        let is_loop =
            round.calls().any(|(_, edge)| edge.call.callee == round.id && matches!(edge.motion, Motion::Driven(..)));
        let is_followed = |edge: &Edge| !is_loop || edge.caller == edge.call.callee;
        let returns = self.returns(round.edges, is_followed, (round.id, parameter, aspect), traces);
        let flow = returns.iter().map(|way| way.flow).max()?;
        let edge = returns.iter().map(|way| way.edge).find(|&edge| round.leaves_by(&Return { edge, flow }))?;
        let call = round.edges[edge].call;
        let is_nested = round.rounds(&round.edges[edge]) == Rounds::Nested;
        let is_used_up = (walk.stops_early || walk.limit.is_some())
            && flow != Flow::Kept
            && call.arguments.iter().any(|&argument| self.is_remainder(round.id, argument, aspect));
        let is_halved = !round.is_iterator()
            && matches!(flow, Flow::Shrinks | Flow::Grows)
            && !is_nested
            && (round.divides()
                || walk.pairs_up && round.target().is_some_and(|target| call.arguments.contains(&target)));
        let is_glimpse = flow == Flow::Shrinks && walk.limit.is_some();
        // A string that changes is copied in each round, and that copy speaks for all other walks of it.
        let is_bystander = flow != Flow::Kept
            && aspect.size == Size::Length
            && !is_nested
            && round.target().is_some_and(|target| {
                !call.arguments.iter().any(|&argument| self.origins(round.id, argument).contains(&target))
            });
        (!is_used_up && !is_halved && !is_glimpse && !is_bystander).then_some(Return { edge, flow })
    }

    fn cell_flow(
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
            let record = Aspect { path: path.clone(), size: Size::Nodes };
            let returns = self.returns(round.edges, |_| true, (round.id, *parameter, &record), traces);
            returns.iter().find(|way| way.flow == Flow::Kept && round.leaves_by(way))?;
        }
        let in_tree = || round.edges.iter().enumerate().find(|(_, edge)| matches!(edge.motion, Motion::Nests(_)));
        let (edge, _) = round.calls().next().or_else(in_tree)?;
        let (body, mut grows) = (&self.program.instances[round.id].body.block, false);
        for statement in body.all_statements() {
            let is_next_round = round.edges.iter().any(|edge| std::ptr::eq(edge.statement, statement));
            for (_, change) in self.changes_by(round.id, statement).into_iter().filter(|(other, _)| other == cell) {
                match change {
                    Change::Grows => grows = true,
                    // Another module's pending work, such as a scheduler's, comes and goes.
                    _ if walk.place.is_shared() && self.is_remote(&walk.trail) => return None,
                    Change::Replaced if is_next_round => {}
                    Change::Replaced if share_a_path(body, round.statement, statement) => return None,
                    Change::Replaced | Change::Shrinks => {}
                }
            }
        }
        let flow = if grows { Flow::Accumulates } else { Flow::Kept };
        (grows || *size == Size::Nodes).then_some(Return { edge, flow })
    }
}
