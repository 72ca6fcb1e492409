//! Sweeps the members of a group until no new measure is demanded.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Purpose;
use super::needs::Needs;
use super::steering::steering;
use super::sweep::Sweep;
use crate::analysis::algebra::Atom;
use crate::analysis::groups::{Group, GroupId};
use crate::analysis::{Job, Stop};
use crate::measure::{Linear, Measure, Variable};
use crate::program::{Body, Call, InstanceId};

/// The measures that were chosen for a pass. A member that no demand reached has none.
pub struct Discovery {
    pub purpose: Purpose,
    pub group: GroupId,
    needs: BTreeMap<InstanceId, Needs>,
}

impl Discovery {
    /// The sizes of its parameters that a member's annotation speaks of.
    pub fn takes(&self, member: InstanceId) -> Vec<Atom> {
        self.needs.get(&member).map_or_else(Vec::new, Needs::takes)
    }

    /// The measures that are demanded of a member's result.
    pub fn gives(&self, member: InstanceId) -> &[Measure] {
        self.needs.get(&member).map_or(&[], |needs| &needs.gives)
    }

    /// The integer expressions among [`Self::takes`].
    pub fn integers(&self, member: InstanceId) -> &[Linear] {
        self.needs.get(&member).map_or(&[], |needs| &needs.integers)
    }

    /// The measures of one of a member's variables.
    pub fn measures(&self, member: InstanceId, body: &Body, variable: Variable) -> Vec<Measure> {
        self.needs.get(&member).map_or_else(Vec::new, |needs| needs.of(body, variable))
    }

    pub fn is_crowded(&self) -> bool {
        self.needs
            .values()
            .flat_map(|needs| &needs.measures)
            .any(|measures| measures.len() >= self.purpose.most_measures())
    }

    pub fn members_reached(&self) -> usize {
        self.needs.len()
    }

    /// Whether something was found that the recursion takes apart, or that a guard keeps positive.
    pub fn may_shrink(&self) -> bool {
        self.needs.values().any(|needs| needs.may_shrink)
    }
}

/// A discovery in progress.
pub struct Worklist<'j, 'a> {
    pub job: &'j mut Job<'a>,
    pub purpose: Purpose,
    pub group: &'a Group,
    needs: BTreeMap<InstanceId, Needs>,
    /// For each member, the other members that call it.
    callers: BTreeMap<InstanceId, Vec<InstanceId>>,
    /// The members to sweep, the next one last.
    stale: Vec<InstanceId>,
}

impl Job<'_> {
    /// Starts from these members of one group, with these measures demanded of their results.
    pub fn discover(
        &mut self,
        starts: &[InstanceId],
        gives: &[Measure],
        purpose: Purpose,
    ) -> Result<Rc<Discovery>, Stop> {
        let group = self.group_of(starts[0]);
        let mut worklist =
            Worklist { job: self, purpose, group, needs: BTreeMap::new(), callers: BTreeMap::new(), stale: Vec::new() };
        for &start in starts.iter().rev() {
            worklist.reach(start, gives);
        }
        while let Some(member) = worklist.stale.pop() {
            worklist.job.check_time()?;
            worklist.refresh(member)?;
        }
        Ok(Rc::new(Discovery { purpose, group: group.id, needs: worklist.needs }))
    }
}

impl Worklist<'_, '_> {
    /// Notes a call between two members, and returns what the callee is known to take so far.
    pub fn call(&mut self, caller: InstanceId, callee: InstanceId, gives: &[Measure]) -> Vec<Atom> {
        let callers = self.callers.entry(callee).or_default();
        if !callers.contains(&caller) {
            callers.push(caller);
        }
        self.reach(callee, gives).takes()
    }

    /// Demands measures of a member's result.
    fn reach(&mut self, member: InstanceId, gives: &[Measure]) -> &Needs {
        let is_new = !self.needs.contains_key(&member);
        let needs = self.needs.entry(member).or_insert_with(|| {
            let instance = self.job.instance(member);
            let must_end = |call: &Call| {
                self.purpose.shrinks && self.job.group_of(call.callee).id == self.group.id
                    || instance.body.probes == Some(call.callee)
            };
            Needs::new(instance, steering(&instance.body, member, must_end), self.purpose.most_measures())
        });
        let gives_more = needs.give(gives);
        if (is_new || gives_more) && !self.stale.contains(&member) {
            self.stale.push(member);
        }
        needs
    }

    /// Sweeps a member. If it then takes more, its callers must be swept again.
    fn refresh(&mut self, member: InstanceId) -> Result<(), Stop> {
        let needs = std::mem::take(self.needs.entry(member).or_default());
        let taken_before = needs.takes().len();
        let needs = Sweep::new(self, member, needs).until_settled()?;

        if needs.takes().len() > taken_before {
            let callers = self.callers.get(&member).into_iter().flatten().copied();
            let waiting: Vec<_> = callers.filter(|caller| !self.stale.contains(caller)).collect();
            self.stale.splice(0..0, waiting);
        }
        self.needs.insert(member, needs);
        Ok(())
    }
}
