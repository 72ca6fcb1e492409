//! Finds the lines where time grows faster than the input.
//!
//! | Step | Asks |
//! | --- | --- |
//! | [`places`] | Which argument or cell is a value, or the rest of? |
//! | [`entries`] | Or which table is it an entry of, and put back into? |
//! | [`order`] | Which statements can run in one call of a function? |
//! | [`failures`] | After which can it only raise? |
//! | [`walks`] | Which of its arguments and cells does a function go over, and on which line? |
//! | [`flows`] | What has become of an argument when the next round starts? |
//! | [`cells`] | And of a cell? |
//! | [`retention`] | Is what a [`round`] walks there again in the next? |
//! | [`repeats`] | So which walks does a loop repeat? |
//! | [`doubts`] | Which of those may well be short? |
//! | [`fixed`] | Which multiply by a list that the program fixes, as its [`elements`] may show? |
//! | [`blame`] | Which line of the project shows that? |
//! | [`twice`] | Which recursions visit one part twice? |

mod blame;
mod cells;
mod doubts;
mod elements;
mod entries;
mod failures;
mod fixed;
mod flows;
mod order;
mod places;
mod repeats;
mod retention;
mod round;
mod twice;
mod walks;

use std::rc::Rc;

pub use blame::Repeat;
use rustc_hash::FxHashMap;

use super::Scanner;
use super::aspect::Aspect;
use super::bodies::GroupId;
use super::carry::Condition;
use super::sites::SiteId;
use super::sizes::Trace;
use crate::program::{InstanceId, Program};
use crate::state::Pointers;

pub struct Tables<'p> {
    pointers: Pointers<'p>,
    results: FxHashMap<(InstanceId, Aspect), Rc<places::Places>>,
    /// For each recursive group whose results are being traced, those that were asked for on the way.
    provisional: FxHashMap<GroupId, Vec<(InstanceId, Aspect)>>,
    walks: FxHashMap<InstanceId, Rc<[walks::Walk]>>,
    /// Whether a function always raises.
    failures: FxHashMap<InstanceId, bool>,
    changes: FxHashMap<InstanceId, Rc<cells::Changes>>,
    changes_in_bodies: FxHashMap<InstanceId, cells::ChangesInBody<'p>>,
}

impl<'p> Tables<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self {
            pointers: Pointers::new(program),
            results: FxHashMap::default(),
            provisional: FxHashMap::default(),
            walks: FxHashMap::default(),
            failures: FxHashMap::default(),
            changes: FxHashMap::default(),
            changes_in_bodies: FxHashMap::default(),
        }
    }
}

impl Scanner<'_> {
    /// The sites of a group, each with the member in which its condition arises.
    pub(super) fn time_seeds(
        &mut self,
        group: GroupId,
        traces: &mut FxHashMap<InstanceId, Trace>,
    ) -> Vec<(InstanceId, SiteId, Condition)> {
        if self.bodies.recursive_statements[group] == 0 {
            return Vec::new();
        }
        let mut seeds = self.repeats(group, traces);
        seeds.extend(self.double_visits(group, traces));
        seeds
    }
}
