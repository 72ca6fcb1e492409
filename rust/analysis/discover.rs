//! Chooses the measures that a pass works with: those that its costs or its result can depend on.
//!
//! Demands flow backward, as in the walk itself, but without coefficients. A wrong choice loses a bound, and never
//! makes a false one.

use std::collections::BTreeMap;

use super::needs::{Needs, Purpose, extend, unpack};
use super::steering::{steering, taken_apart};
use super::{Job, Mode, Outcome};
use crate::measure::{Measure, Variable};
use crate::specialise::{Amount, Block, Body, Call, End, InstanceId, Operation, Statement};

pub struct Discovery {
    purpose: Purpose,
    group: usize,
    pub needs: BTreeMap<InstanceId, Needs>,
    /// The members that are reached, each with the members that call it.
    reached: Vec<(InstanceId, Vec<InstanceId>)>,
    stale: Vec<InstanceId>,
}

impl Discovery {
    pub fn may_shrink(&self) -> bool {
        self.needs.values().any(|needs| needs.seeded)
    }
}

struct Sweep<'a> {
    member: InstanceId,
    body: &'a Body,
    needs: Needs,
    labels: Vec<(u32, &'a [Variable])>,
}

impl<'a> Job<'a> {
    /// Starts from these members, with these measures demanded of their results.
    pub fn discover(&mut self, starts: &[InstanceId], gives: &[Measure], purpose: Purpose) -> Outcome<Discovery> {
        let group = self.analysis.groups.of[starts[0]];
        let mut found = Discovery { purpose, group, needs: BTreeMap::new(), reached: Vec::new(), stale: Vec::new() };
        for &start in starts.iter().rev() {
            self.reach(&mut found, start, gives);
        }
        while let Some(member) = found.stale.pop() {
            self.check_time()?;
            let instance = self.instance(member);
            let needs = found.needs.insert(member, Needs::default()).unwrap_or_default();
            let takes = needs.takes().len();
            let mut sweep = Sweep { member, body: &instance.body, needs, labels: Vec::new() };
            loop {
                let version = sweep.needs.version;
                self.sweep(&mut found, &mut sweep, &instance.body.block, None)?;
                if sweep.needs.version == version && !self.seed_from_callees(&found, &mut sweep) {
                    break;
                }
            }
            if sweep.needs.takes().len() > takes {
                let callers = found.reached.iter().filter(|own| own.0 == member).flat_map(|own| &own.1);
                let fresh: Vec<_> =
                    callers.filter(|caller| **caller != member && !found.stale.contains(caller)).collect();
                found.stale.splice(0..0, fresh.into_iter().copied());
            }
            found.needs.insert(member, sweep.needs);
        }
        Ok(found)
    }

    /// In `if is_empty l then () else loop (List.tl l)`, it is a callee that takes the data apart. Says whether
    /// that brought new measures.
    fn seed_from_callees(&self, found: &Discovery, sweep: &mut Sweep) -> bool {
        let version = sweep.needs.version;
        if found.purpose.shrinks && !sweep.needs.seeded && self.analysis.groups.all[found.group].members.len() == 1 {
            for (_, call) in sweep.body.block.calls().filter(|(_, call)| call.callee != sweep.member) {
                if sweep.needs.steers[call.target as usize]
                    && !self.analysis.groups.all[self.analysis.groups.of[call.callee]].recursive
                {
                    taken_apart(self.analysis.program, call.callee, 3)
                        .iter()
                        .for_each(|atom| sweep.needs.demand_atom(sweep.body, atom, &call.arguments));
                }
            }
        }
        sweep.needs.seeded |= sweep.needs.version > version;
        sweep.needs.version > version
    }

    fn reach(&self, found: &mut Discovery, member: InstanceId, gives: &[Measure]) {
        let instance = self.instance(member);
        let is_new = !found.needs.contains_key(&member);
        let needs = found.needs.entry(member).or_insert_with(|| {
            let in_group = |call: &Call| found.purpose.shrinks && self.analysis.groups.of[call.callee] == found.group;
            let mut needs = Needs::new(instance);
            let (steers, guards) = steering(&instance.body, member, in_group);
            (needs.steers, needs.seeded) = (steers, !guards.is_empty());
            guards.into_iter().for_each(|guard| needs.demand_integer(&instance.body, guard));
            found.reached.push((member, Vec::new()));
            needs
        });
        if (extend(&mut needs.gives, gives) || is_new) && !found.stale.contains(&member) {
            found.stale.push(member);
        }
    }

    /// `target` is `None` where the block's value is the function's.
    fn sweep(
        &mut self,
        found: &mut Discovery,
        sweep: &mut Sweep<'a>,
        block: &'a Block,
        target: Option<Variable>,
    ) -> Outcome<()> {
        let (body, needs) = (sweep.body, &mut sweep.needs);
        match (&block.end, target) {
            (End::Yield(result), Some(target)) => needs.assign(body, target, *result),
            (End::Yield(result), None) => {
                needs.gives.clone().iter().for_each(|measure| needs.demand(body, *result, measure))
            }
            (End::Jump(label, arguments), _) => {
                let parameters = sweep.labels.iter().rev().find(|own| own.0 == *label).map_or(&[][..], |own| own.1);
                parameters.iter().zip(arguments).for_each(|(&target, &source)| needs.assign(body, target, source));
            }
            (End::Raise, _) => {}
        }
        block.statements.iter().rev().try_for_each(|statement| self.sweep_statement(found, sweep, statement))
    }

    fn sweep_statement(
        &mut self,
        found: &mut Discovery,
        sweep: &mut Sweep<'a>,
        statement: &'a Statement,
    ) -> Outcome<()> {
        let (body, needs, pays) = (sweep.body, &mut sweep.needs, found.purpose.cost.is_some());
        let demand_amount = |needs: &mut Needs, amount: &Amount| {
            amount
                .iter()
                .flat_map(|term| &term.1)
                .for_each(|(variable, measure)| needs.demand(body, *variable, measure));
        };
        match &statement.operation {
            Operation::Construct { target, constructor, fields } => {
                let alternatives =
                    needs.measures[*target as usize].iter().filter_map(|measure| measure.unfold(constructor));
                for (field, factors) in alternatives.flatten().flat_map(|own| own.parts).collect::<Vec<_>>() {
                    factors.iter().for_each(|factor| needs.demand(body, fields[field], &factor.0));
                }
            }
            Operation::Unpack { subject, constructor, fields } => {
                unpack(needs, body, *subject, constructor, fields, found.purpose)
            }
            Operation::Charge(amount) if pays => demand_amount(needs, amount),
            Operation::Limit { target, measure, amount } => {
                let demanded = needs.isolate(body, *target);
                if demanded.contains(measure) {
                    demand_amount(needs, amount);
                }
            }
            Operation::Within { target, source } => {
                needs.isolate(body, *target).iter().for_each(|measure| needs.demand(body, *source, measure));
            }
            Operation::Call(call) => self.sweep_call(found, sweep, call)?,
            Operation::Callback { amount, block } if pays => {
                demand_amount(needs, amount);
                block.statements.iter().rev().try_for_each(|inner| self.sweep_statement(found, sweep, inner))?;
            }
            Operation::Join { target, body, label, parameters, handler } => {
                self.sweep(found, sweep, handler, Some(*target))?;
                sweep.labels.push((*label, parameters));
                self.sweep(found, sweep, body, Some(*target))?;
                sweep.labels.pop();
            }
            operation @ (Operation::Branch { target, .. } | Operation::Try { target, .. }) => {
                operation.blocks().try_for_each(|block| self.sweep(found, sweep, block, Some(*target)))?;
            }
            Operation::Escape(blocks) => blocks.iter().try_for_each(|block| self.sweep(found, sweep, block, None))?,
            _ => {}
        }
        Ok(())
    }

    fn sweep_call(&mut self, found: &mut Discovery, sweep: &mut Sweep, call: &Call) -> Outcome<()> {
        let demanded = sweep.needs.isolate(sweep.body, call.target);
        let cost = found.purpose.cost.filter(|_| !call.free);
        if demanded.is_empty() && cost.is_none() {
            return Ok(());
        }
        let mut atoms = Vec::new();
        if call.callee == sweep.member {
            sweep.needs.version += usize::from(extend(&mut sweep.needs.gives, &demanded));
            atoms = sweep.needs.takes();
        } else if self.analysis.groups.of[call.callee] == found.group {
            self.reach(found, call.callee, &demanded);
            let callers = found.reached.iter_mut().filter(|own| own.0 == call.callee).map(|own| &mut own.1);
            callers.filter(|callers| !callers.contains(&sweep.member)).for_each(|callers| callers.push(sweep.member));
            atoms.extend(found.needs.get(&call.callee).into_iter().flat_map(Needs::takes));
        } else {
            if let Some(mode) = cost {
                atoms.extend(self.peak_of(call.callee, mode)?.iter().flat_map(|peak| peak.mix.taken_atoms()));
                if mode == Mode::Signed && self.analysis.groups.all[self.analysis.groups.of[call.callee]].signed {
                    atoms.extend(
                        self.net(call.callee, &[], found.purpose.degree, mode)?
                            .iter()
                            .flat_map(|net| net.taken_atoms()),
                    );
                }
            }
            for measure in demanded.iter().filter(|measure| measure.degree() <= found.purpose.degree) {
                if measure.is_max() {
                    atoms.extend(self.largest(call.callee, measure)?.iter().flat_map(|lemma| lemma.taken_atoms()));
                } else {
                    atoms.extend(self.sources(call.callee, measure, found.purpose.degree)?.iter().cloned());
                }
            }
        }
        atoms.iter().for_each(|atom| sweep.needs.demand_atom(sweep.body, atom, &call.arguments));
        Ok(())
    }
}
