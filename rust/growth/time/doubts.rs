//! Which repeated walks are only notes, because little shows that what they go over is long.
//!
//! | The walk | As in | Which is as a rule |
//! | --- | --- | --- |
//! | Merges two lists, and joins or drops elements | `union ranges (range_of x)` | Kept short by that |
//! | Is in a round of such a merge | `(range, x @ rest) :: add r x s` | Repeated for few ranges |
//! | Is of a list that each round merges with a carry | `drain (remove_min heap)` | As long as a logarithm |
//! | Takes an element off each row | `transpose (tails rows)` | No longer than the column that it yields |
//! | Searches a mutable list, or goes over a module's table, behind several helpers | `List.assq key t.cache` | A cache with few keys |
//! | Is of a module's mutable collection that the loop does not change | `List.find has_name !plugins` | Filled by the program itself |

use rustc_hash::FxHashSet;

use super::entries::BINDINGS;
use super::flows::Flow;
use super::places::Place;
use super::round::Round;
use super::walks::Walk;
use crate::growth::Scanner;
use crate::growth::aspect::Aspect;
use crate::growth::bodies::Binding;
use crate::growth::edges::{Driver, Edge, Motion};
use crate::measure::Variable;
use crate::program::{Call, InstanceId};

/// A loop and a function that it calls are written with each other in mind. One further away keeps its own counsel.
const MOST_HELPERS_TO_A_SEARCH: usize = 1;

/// The search for the call that made a list looks at this many values.
const MOST_VALUES_TRACED: usize = 100;

impl Scanner<'_> {
    pub(super) fn may_well_be_short(&mut self, round: &Round, walk: &Walk, flow: Flow) -> bool {
        walk.thins
            || match &walk.place {
                Place::Parameter(..) if flow == Flow::Kept => self.thins(round.id, round.edges),
                Place::Parameter(parameter, aspect) => walk.peels || self.comes_back_carried(round, *parameter, aspect),
                Place::Cell(cell, _) => {
                    let is_shared = walk.place.is_shared();
                    let has_keys = walk.stops_early || is_shared && &*cell.field == BINDINGS;
                    let is_cache = has_keys && walk.trail.helpers > MOST_HELPERS_TO_A_SEARCH;
                    is_cache || is_shared && self.changes_in(round.id).iter().all(|(_, other, _)| other != cell)
                }
                Place::Global(_) | Place::Returned(..) => false,
            }
    }

    /// Whether the next round gets a parameter from a merge with a carry, as the trees of a binomial heap.
    fn comes_back_carried(&self, round: &Round, parameter: Variable, aspect: &Aspect) -> bool {
        let own_calls = round.calls.iter().filter(|(_, edge)| edge.call.callee == round.id);
        let passed = own_calls.map(|(_, edge)| (round.id, edge.call.arguments[parameter as usize], *aspect));
        let (mut pending, mut seen) = (Vec::from_iter(passed), FxHashSet::default());
        while let Some((id, variable, aspect)) = pending.pop().filter(|_| seen.len() < MOST_VALUES_TRACED) {
            let (variable, aspect) = self.part_at(id, variable, &aspect);
            match self.bodies.bindings(id).of.get(&variable).filter(|_| seen.insert((id, variable, aspect))) {
                Some(Binding::Result(call, _)) if aspect.path.is_empty() && self.carries(call.callee) => return true,
                Some(Binding::Result(call, _)) => {
                    pending.extend(self.bodies.bindings(call.callee).result.map(|result| (call.callee, result, aspect)))
                }
                Some(Binding::Either(sources)) => pending.extend(sources.iter().map(|&source| (id, source, aspect))),
                _ => {}
            }
        }
        false
    }

    /// Whether a function rebuilds a list, and in some round hands the rest to a loop that uses up the front of it.
    fn carries(&self, id: InstanceId) -> bool {
        let takes_rest = |call: &Call| {
            call.arguments.iter().any(|&argument| self.producers(id, argument).iter().any(|rest| rest.callee == id))
        };
        let uses_up_front = |callee| self.is_recursive(callee) && self.stops_early(callee) && !self.rebuilds(callee);
        let mut calls = self.program.instances[id].body.block.calls();
        self.rebuilds(id) && calls.any(|(_, call)| call.callee != id && takes_rest(call) && uses_up_front(call.callee))
    }

    /// Whether a recursion that goes on with `tail` keeps the rest of the row before it.
    pub(super) fn peels(&self, id: InstanceId, tail: Variable) -> bool {
        let Some((rows, _)) = self.access(id, tail) else { return false };
        let is_rest_of_row = |element| {
            self.access(id, element).is_some_and(|(parameter, path)| {
                parameter == rows
                    && path.iter().all(|slot| slot.constructor.is_list_cell())
                    && path.iter().map(|slot| slot.field).eq([0, 1])
            })
        };
        self.bodies.bindings(id).of.values().any(|binding| {
            matches!(binding, Binding::Node(cell, [element, _]) if cell.is_list_cell() && is_rest_of_row(*element))
        })
    }

    /// Whether a function merges two lists, and has both a round that gives an element and one that gives none.
    pub(super) fn thins(&self, id: InstanceId, edges: &[Edge]) -> bool {
        let own_calls = || edges.iter().filter(|edge| edge.caller == id && edge.call.callee == id);
        let can_wait = |list: Variable| {
            own_calls().any(|edge| self.access(id, edge.call.arguments[list as usize]) == Some((list, Vec::new())))
        };
        let drivers = own_calls().flat_map(|edge| match &edge.motion {
            Motion::Driven(_, drivers) => &drivers[..],
            _ => &[],
        });
        let mut lists = drivers.filter_map(|driver| match driver {
            Driver::List(tail) => self.access(id, *tail).map(|(list, _)| list),
            Driver::Distance(_) => None,
        });
        let extended = self.calls_extended(id);
        let gives_none = |edge: &Edge| extended.iter().all(|call| call.target != edge.call.target);
        !extended.is_empty() && own_calls().any(gives_none) && lists.any(can_wait)
    }
}
