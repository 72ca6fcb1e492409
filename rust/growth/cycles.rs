//! Splits a recursive group into the cycles that keep frames, one for each cause.
//!
//! | Cycle | Is |
//! | --- | --- |
//! | A function's own calls that keep a frame and go down no tree | One cause |
//! | What still goes round without those, and without the calls that go down a tree | One cause for each component |
//! | The calls that go down a tree | One note |

use rustc_hash::FxHashMap;

use super::Scanner;
use super::bodies::GroupId;
use super::edges::{Edge, Motion};
use crate::outcome::growth::Pattern;
use crate::program::{InstanceId, components};

pub struct Cycle<'e, 'p> {
    pub pattern: Pattern,
    /// The one to blame comes first.
    pub edges: Vec<&'e Edge<'p>>,
}

impl Edge<'_> {
    fn is_own_call(&self) -> bool {
        self.caller == self.call.callee
    }
}

/// The edges that lie on a cycle, by component.
fn cyclic<'e, 'p>(edges: impl Iterator<Item = &'e Edge<'p>>) -> Vec<Vec<&'e Edge<'p>>> {
    let (edges, mut nodes): (Vec<_>, FxHashMap<InstanceId, usize>) = (edges.collect(), FxHashMap::default());
    let mut node = |id| {
        let next = nodes.len();
        *nodes.entry(id).or_insert(next)
    };
    let ends: Vec<_> = edges.iter().map(|edge| (node(edge.caller), node(edge.call.callee))).collect();
    let (all, component_of) = components(nodes.len(), ends.iter().copied());
    let mut cycles = vec![Vec::new(); all.len()];
    for (edge, (from, _)) in
        edges.into_iter().zip(ends).filter(|(_, (from, to))| component_of[*from] == component_of[*to])
    {
        cycles[component_of[from]].push(edge);
    }
    cycles.retain(|cycle| !cycle.is_empty());
    cycles
}

fn keeps_frames(edges: &[&Edge]) -> bool {
    edges.iter().any(|edge| edge.call.charged)
}

fn unmeasured<'e, 'p>(edges: impl Iterator<Item = &'e Edge<'p>>) -> Vec<Vec<&'e Edge<'p>>> {
    cyclic(edges.filter(|edge| matches!(edge.motion, Motion::Unmeasured)))
}

impl<'p> Scanner<'p> {
    /// Whether some cycle through several members has nothing that drives it.
    pub(super) fn has_unmeasured_cycle(&mut self, group: GroupId) -> bool {
        let recursion = self.recursion(group);
        *recursion
            .has_unmeasured_cycle
            .get_or_init(|| !unmeasured(recursion.edges.iter().filter(|edge| !edge.is_own_call())).is_empty())
    }

    /// Children that a table or a queue holds are not seen as parts of their parent. A search that marks what it has
    /// visited is of a graph, and can be as deep as that is large.
    fn goes_through_tables(&self, cycle: &[&Edge]) -> bool {
        let is_iterator = |edge: &&Edge| {
            let caller = &self.program.instances[edge.caller];
            caller.loaded.is_standard
                && ["Stdlib.Hashtbl.", "Stdlib.Queue."].iter().any(|it| caller.name.starts_with(it))
        };
        cycle.iter().any(is_iterator) && !self.remembers(self.bodies.group_of[cycle[0].caller])
    }

    pub(super) fn cycles<'e>(&self, edges: &'e [Edge<'p>]) -> Vec<Cycle<'e, 'p>> {
        let flat = || edges.iter().filter(|edge| matches!(edge.motion, Motion::Driven(..) | Motion::Unmeasured));
        let own_calls = cyclic(flat().filter(|edge| edge.is_own_call() && edge.call.charged));
        let longer = cyclic(flat().filter(|edge| !edge.is_own_call()));

        let mut cycles = Vec::new();
        for edges in own_calls.into_iter().chain(longer).filter(|edges| keeps_frames(edges)) {
            let blind: Vec<_> =
                unmeasured(edges.iter().copied()).into_iter().filter(|cycle| keeps_frames(cycle)).flatten().collect();
            cycles.push(match blind.is_empty() {
                true => Cycle { pattern: Pattern::OwnFrames, edges },
                false if self.goes_through_tables(&blind) => Cycle { pattern: Pattern::Nesting, edges: blind },
                false => Cycle { pattern: Pattern::Unmeasured, edges: blind },
            });
        }

        let repeating = edges.iter().filter(|edge| !matches!(edge.motion, Motion::Bounded));
        let nests = |edge: &&Edge| matches!(edge.motion, Motion::Nests(_));
        for component in cyclic(repeating.filter(|edge| !edge.is_own_call() || nests(edge))) {
            let others_keep_frames = component.iter().any(|edge| !edge.is_own_call() && edge.call.charged);
            let keeps_a_frame = |edge: &&Edge| edge.call.charged || (!edge.is_own_call() && others_keep_frames);
            let edges: Vec<_> = component
                .into_iter()
                .filter(nests)
                .filter(keeps_a_frame)
                .filter(|edge| self.is_own[edge.caller])
                .collect();
            cycles.extend((!edges.is_empty()).then_some(Cycle { pattern: Pattern::Nesting, edges }));
        }

        for cycle in &mut cycles {
            // A recursion through an iterator or a wrapper belongs to the function that gives it the callback.
            let callbacks = cycle.edges.iter().filter(|edge| self.is_passed(edge.call));
            let homes: Vec<_> = callbacks.map(|edge| self.home(edge.call.callee)).collect();
            cycle.edges.sort_by_key(|edge| {
                let (caller, span) = (&self.program.instances[edge.caller], edge.statement.span);
                let is_written = self.is_own[edge.caller] && !caller.loaded.locations.is_generated(span);
                (
                    !is_written,
                    !self.is_own[edge.caller],
                    !homes.contains(&self.home(edge.caller)),
                    !edge.call.charged,
                    edge.call.handler.is_none(),
                    &caller.loaded.unit.source,
                    span,
                )
            });
        }
        cycles
    }
}
