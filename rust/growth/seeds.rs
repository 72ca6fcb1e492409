//! Turns a cycle into a site, and the size that makes it matter.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Scanner;
use super::aspect::{Aspect, Size};
use super::bodies::Binding;
use super::carry::Condition;
use super::cycles::Cycle;
use super::edges::{Edge, Motion};
use super::extent::{Extent, Root};
use super::sites::{Site, SiteId};
use super::sizes::Trace;
use crate::outcome::growth::{Pattern, Related, Role};
use crate::program::InstanceId;

/// A recursion through many functions shows this many of its other calls.
const MOST_RELATED_CALLS: usize = 4;

impl Scanner<'_> {
    /// The site of a cycle, with each member in which a condition for it arises.
    pub(super) fn seeds(
        &mut self,
        cycle: &Cycle,
        all_edges: &[Edge],
        traces: &mut FxHashMap<InstanceId, Trace>,
    ) -> Vec<(InstanceId, SiteId, Condition)> {
        let blamed = cycle.edges[0];
        let location = |edge: &Edge, span| self.program.instances[edge.caller].location(span);
        let handler = blamed.call.handler.map(|span| Related { role: Role::Handler, location: location(blamed, span) });
        let others = cycle.edges[1..].iter().filter(|edge| {
            self.is_own[edge.caller] && edge.call.charged && edge.statement.span != blamed.statement.span
        });
        let mut others: Vec<_> = others
            .map(|edge| Related {
                role: Role::AlsoRecurses(edge.call.written.clone()),
                location: location(edge, edge.statement.span),
            })
            .collect();
        others.dedup();
        let site = self.site(Site {
            subject: cycle.edges.iter().find_map(|edge| self.subject_of_edge(edge)),
            related: handler.into_iter().chain(others.into_iter().take(MOST_RELATED_CALLS)).collect(),
            cycle: Arc::new(cycle.edges.iter().map(|edge| self.program.instances[edge.caller].name.clone()).collect()),
            ..self.call_site(cycle.pattern, blamed.caller, blamed.call, blamed.statement.span)
        });

        let mut seeds = Vec::new();
        for edge in &cycle.edges {
            let id = if let Motion::Driven(guard, _) = edge.motion { guard } else { edge.caller };
            let trace = traces.entry(id).or_insert_with(|| Trace::new(id));
            let condition = match &edge.motion {
                Motion::Driven(_, drivers) => {
                    drivers.iter().map(|driver| self.extent_of_driver(trace, driver)).collect()
                }
                Motion::Nests(child) => {
                    let depth = Aspect::of(self.depth_that_keeps_frames(all_edges));
                    let (child, _) = self.program.instances[id].body.whole(*child);
                    vec![self.extent_of_nesting(trace, child, &depth)]
                }
                Motion::Unmeasured if cycle.pattern != Pattern::OwnFrames => vec![Extent::from(Root::Outside)],
                Motion::Unmeasured | Motion::Bounded => continue,
            };
            seeds.push((id, site, condition));
        }
        seeds
    }

    /// The depth of the tree that a value was taken from. The value itself may be a list of subtrees.
    fn extent_of_nesting(&mut self, trace: &mut Trace, child: u32, depth: &Aspect) -> Extent {
        let bindings = self.bodies.bindings(trace.id);
        match bindings.of.get(&child) {
            Some(Binding::Field(node, slot)) if slot.constructor.family.branching => self.extent(trace, *node, depth),
            Some(Binding::Field(node, _)) => {
                self.extent_of_nesting(trace, self.program.instances[trace.id].body.whole(*node).0, depth)
            }
            _ => self.extent(trace, child, &Aspect::of(Size::Any)),
        }
    }

    /// A depth without the fields that only tail calls go into.
    fn depth_that_keeps_frames(&self, edges: &[Edge]) -> Size {
        let (mut free, mut kept) = (BTreeSet::new(), BTreeSet::new());
        for edge in edges {
            if let Motion::Nests(child) = edge.motion
                && let Some(Binding::Field(_, slot)) = self.bodies.bindings(edge.caller).of.get(&child)
            {
                let is_free = !edge.call.charged && edge.caller == edge.call.callee;
                if is_free { &mut free } else { &mut kept }.insert(slot.clone());
            }
        }
        Size::Depth(free.difference(&kept).cloned().collect())
    }
}
