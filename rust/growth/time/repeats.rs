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
use super::fixed::Purpose;
use super::flows::{Flow, Return};
use super::places::Place;
use super::round::{Member, Outline, Round, Rounds};
use super::walks::{Manner, Walk};
use crate::growth::Scanner;
use crate::growth::aspect::{Aspect, Size};
use crate::growth::bodies::GroupId;
use crate::growth::carry::Condition;
use crate::growth::edges::{Driver, Edge, Motion};
use crate::growth::extent::{Extent, Root, Source};
use crate::growth::sites::SiteId;
use crate::growth::sizes::Trace;
use crate::outcome::growth::Pattern;
use crate::program::InstanceId;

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
        // A helper that can visit all of a tree often visits only what concerns it.
        (Manner::Throughout, _) if !walk.trail.is_direct() && !walk.trail.is_in(&["Set", "Map"]) => {
            Some(Pattern::Product)
        }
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
        let outline = Outline::of(self.program, &recursion.edges, self.bodies.recursive_statements[group]);
        for &id in self.bodies.groups[group].clone().iter().filter(|&&id| outline.repeats(id, &recursion.edges)) {
            let mut walks = self.walks_of_statements(id);
            walks.extend(self.walks_of_callbacks(id, &recursion.edges));
            // What a library does by itself is not the project's to change.
            walks.retain(|(_, walk)| (self.is_own[id] || walk.trail.is_passed) && !is_ended_by_element(walk));
            if walks.is_empty() {
                continue;
            }
            let member = Member::new(id, &self.program.instances[id].body.block, &recursion.edges, &outline);
            // One call can make hundreds of walks, which all see the same round.
            let mut rounds = FxHashMap::default();
            for (statement, walk) in walks {
                let is_passed = walk.trail.is_passed;
                let round = rounds
                    .entry((std::ptr::from_ref(statement), is_passed))
                    .or_insert_with(|| member.round(statement, is_passed));
                seeds.extend(self.repeat(round, walk, traces).map(|(site, condition)| (id, site, condition)));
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
            Place::Global(_) => Return { edge: round.calls.iter().copied().next()?.0, flow: Flow::Kept },
            Place::Returned(target, _) => {
                let (edge, call) = round.calls.iter().copied().find(|(_, edge)| edge.call.target == *target)?;
                if round.divides && round.rounds(call) != Rounds::Nested && !round.is_iterator {
                    return None;
                }
                Return { edge, flow: Flow::Grows }
            }
        };
        let edge = &round.edges[edge];
        // What a module keeps to itself and does not add to, such as its settings, is as a rule short.
        let is_remote = walk.place.is_shared() && self.is_remote(&walk.trail);
        let is_elsewhere = is_remote || walk.place.is_shared() && walk.trail.is_passed;
        let is_over_data = match round.rounds(edge) {
            _ if !is_elsewhere => true,
            Rounds::Counted => self.surely_advances(edge),
            Rounds::Nested => {
                round.edges.iter().any(|edge| matches!(edge.motion, Motion::Nests(_)) && self.surely_advances(edge))
            }
            Rounds::Unmeasured => false,
        };
        if is_remote && flow == Flow::Kept || !is_over_data || self.uses_up_result(round, &walk, flow) {
            return None;
        }
        let pattern = pattern(&walk, flow, round.rounds(edge))?;
        let pattern = if self.may_well_be_short(round, &walk, flow) { Pattern::Product } else { pattern };

        let trace = traces.entry(round.id).or_insert_with(|| Trace::new(round.id));
        let mut condition = self.rounds_of(trace, edge);
        match &walk.place {
            Place::Parameter(parameter, aspect) if flow < Flow::Grows => {
                condition.push(Extent::from(Root::Parameter(*parameter, *aspect)))
            }
            Place::Returned(target, aspect) => {
                // A result that is only the rest of an argument, or an element, has not been built up.
                let extent = self.extent(trace, *target, aspect);
                let is_passed_up = self.places(round.id, *target, aspect).all.len() > 1;
                let is_element =
                    |source: &Source| matches!(&source.root, Root::Parameter(_, aspect) if !aspect.is_single());
                let result = self.bodies.bindings(round.id).result;
                let is_kept = result.is_some_and(|result| self.origins(round.id, result).contains(target));
                if !is_kept || extent.offset <= 0 && (is_passed_up || extent.sources.iter().all(is_element)) {
                    return None;
                }
                condition.push(extent);
            }
            _ => {}
        }
        let may_drive_loop = flow == Flow::Kept && matches!(walk.manner, Manner::Copy | Manner::Search);
        condition.splice(0..0, walk.limit.clone());
        let is_same_argument = flow == Flow::Kept && matches!(walk.place, Place::Parameter(..));
        let purpose = is_same_argument.then(|| Purpose::of(&walk));
        let repeat = Repeat { trail: walk.trail, may_drive_loop, purpose, is_placed: false };
        Some((self.repeat_site(pattern, edge, repeat), condition))
    }

    /// Whether a call goes on with a part of an argument, or a count, and not with something that is computed from it.
    fn surely_advances(&mut self, edge: &Edge) -> bool {
        let mut is_part = |part| !self.places(edge.caller, part, &Aspect::of(Size::Nodes)).all.is_empty();
        match &edge.motion {
            Motion::Driven(_, drivers) => {
                drivers.iter().any(|driver| !matches!(driver, Driver::List(tail) if !is_part(*tail)))
            }
            Motion::Nests(child) => self.access(edge.caller, *child).is_some(),
            Motion::Bounded | Motion::Unmeasured => false,
        }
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
}
