//! Limits the instances with closures in their arguments that one instance without any, their *sponsor*, may bring about.
//!
//! A sponsor pays for those that another has made already too. So what it gets does not depend on who asked first.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::InstanceId;

pub const MOST_INSTANCES: usize = 5000;

#[derive(Default)]
pub struct Allowances {
    /// For each instance that has a sponsor: that, and those with one that it has asked for.
    sponsored: FxHashMap<InstanceId, (InstanceId, Vec<InstanceId>)>,
    /// What each unfinished sponsor has paid for.
    paid: FxHashMap<InstanceId, FxHashSet<InstanceId>>,
}

impl Allowances {
    pub fn sponsor_of(&self, id: InstanceId) -> InstanceId {
        self.sponsored.get(&id).map_or(id, |(sponsor, _)| *sponsor)
    }

    /// Whether the caller may have this instance, which is the next one if it is new.
    pub fn grant(&mut self, caller: InstanceId, callee: InstanceId, is_new: bool) -> bool {
        let sponsor = self.sponsor_of(caller);
        let (paid, mut pending) = (self.paid.entry(sponsor).or_default(), vec![callee]);
        let is_paid = paid.contains(&callee);
        while let Some(id) = pending.pop().filter(|_| paid.len() <= MOST_INSTANCES) {
            if paid.insert(id) {
                pending.extend(self.sponsored.get(&id).iter().flat_map(|(_, asked)| asked));
            }
        }
        if !is_paid && paid.len() > MOST_INSTANCES {
            // Its number may go to another instance.
            paid.remove(&callee);
            paid.insert(sponsor);
            return false;
        }
        if is_new {
            self.sponsored.insert(callee, (sponsor, Vec::new()));
        }
        if let Some((_, asked)) = self.sponsored.get_mut(&caller).filter(|(_, asked)| !asked.contains(&callee)) {
            asked.push(callee);
        }
        true
    }

    /// Whether the instance was finished while its sponsor's allowance was spent, and so must serve no other.
    pub fn finish(&mut self, id: InstanceId) -> bool {
        let sponsor = self.sponsor_of(id);
        let is_cut_short = sponsor != id && self.paid.get(&sponsor).is_some_and(|paid| paid.contains(&sponsor));
        self.paid.remove(&id);
        is_cut_short
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A chain of new instances below `caller`. Says whether all were granted.
    fn chain(allowances: &mut Allowances, caller: InstanceId, first: InstanceId, length: usize) -> bool {
        (first..first + length).all(|id| allowances.grant(if id == first { caller } else { id - 1 }, id, true))
    }

    #[test]
    fn a_sponsor_pays_for_what_another_has_made() {
        let (mut allowances, most) = (Allowances::default(), MOST_INSTANCES * 2 / 3);
        assert!(chain(&mut allowances, 0, 10, most) && chain(&mut allowances, 1, 10_000, most));
        assert!(allowances.grant(2, 10, false));
        assert!(!allowances.grant(2, 10_000, false));
    }

    #[test]
    fn what_a_refusal_has_cut_short_is_not_shared() {
        let mut allowances = Allowances::default();
        assert!(chain(&mut allowances, 0, 5, 1) && !allowances.finish(5));
        assert!(!chain(&mut allowances, 0, 10, MOST_INSTANCES));
        assert!(allowances.finish(10) && !allowances.finish(0));
    }
}
