//! Which repeated walks are only notes, because little shows that what they go over is long.
//!
//! | The walk | As in | Which is as a rule |
//! | --- | --- | --- |
//! | Merges two lists, and joins or drops elements | `union ranges (range_of x)` | Kept short by that |
//! | Searches a mutable list behind several helpers | `List.assq key t.cache` | A cache with few keys |
//! | Is of a module's mutable collection that the loop does not change | `List.find has_name !plugins` | Filled by the program itself |

use super::places::Place;
use super::round::Round;
use super::walks::Walk;
use crate::growth::Scanner;
use crate::growth::edges::{Driver, Edge, Motion};
use crate::measure::Variable;
use crate::program::InstanceId;

/// A loop and a function that it calls are written with each other in mind. One further away keeps its own counsel.
const MOST_HELPERS_TO_A_SEARCH: usize = 1;

impl Scanner<'_> {
    pub(super) fn may_well_be_short(&mut self, round: &Round, walk: &Walk) -> bool {
        let Place::Cell(cell, _) = &walk.place else { return walk.thins };
        let is_cache = walk.stops_early && walk.trail.helpers > MOST_HELPERS_TO_A_SEARCH;
        let is_registry = walk.place.is_shared() && self.changes_in(round.id).iter().all(|(_, other, _)| other != cell);
        walk.thins || is_cache || is_registry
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
