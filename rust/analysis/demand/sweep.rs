//! Moves the demands of one function backward over its statements.

use super::discover::Worklist;
use super::matching::demand_of_subject;
use super::needs::Needs;
use super::steering::{JoinPoints, taken_apart};
use crate::analysis::algebra::Atom;
use crate::analysis::{Mode, Stop};
use crate::measure::{Constructor, Measure, Variable};
use crate::program::{Amount, Block, Body, Call, End, Factor, InstanceId, Operation, Statement};

pub struct Sweep<'w, 'j, 'a> {
    worklist: &'w mut Worklist<'j, 'a>,
    member: InstanceId,
    body: &'a Body,
    needs: Needs,
    join_points: JoinPoints<'a>,
}

impl<'w, 'j, 'a> Sweep<'w, 'j, 'a> {
    pub fn new(worklist: &'w mut Worklist<'j, 'a>, member: InstanceId, needs: Needs) -> Self {
        let body = &worklist.job.instance(member).body;
        Self { worklist, member, body, needs, join_points: JoinPoints::default() }
    }

    /// A recursive call demands what the function takes, so one sweep can call for another.
    pub fn until_settled(mut self) -> Result<Needs, Stop> {
        loop {
            let version = self.needs.version;
            self.block(&self.body.block, None)?;
            if self.needs.version == version {
                self.look_into_callees();
            }
            if self.needs.version == version {
                return Ok(self.needs);
            }
        }
    }

    /// In `if is_empty l then () else loop (List.tl l)`, it is a callee that takes the data apart.
    fn look_into_callees(&mut self) {
        let Worklist { job, purpose, group, .. } = &*self.worklist;
        if !purpose.shrinks || self.needs.may_shrink || group.members.len() > 1 {
            return;
        }
        let version = self.needs.version;
        for (_, call) in self.body.block.calls() {
            if self.needs.steers[call.target as usize] && !job.group_of(call.callee).recursive {
                for atom in taken_apart(job.analysis.program, call.callee) {
                    self.needs.demand_atom(self.body, &atom, &call.arguments);
                }
            }
        }
        self.needs.may_shrink = self.needs.version > version;
    }

    /// `target` is `None` where the block's value is the function's.
    fn block(&mut self, block: &'a Block, target: Option<Variable>) -> Result<(), Stop> {
        match (&block.end, target) {
            (End::Yield(result), Some(target)) => self.needs.assign(self.body, target, *result),
            (End::Yield(result), None) => {
                for measure in self.needs.gives.clone() {
                    self.needs.demand(self.body, *result, &measure);
                }
            }
            (End::Jump(label, arguments), _) => {
                for (&parameter, &argument) in self.join_points.parameters(*label).iter().zip(arguments) {
                    self.needs.assign(self.body, parameter, argument);
                }
            }
            (End::Raise, _) => {}
        }
        self.statements(block)
    }

    fn statements(&mut self, block: &'a Block) -> Result<(), Stop> {
        block.statements.iter().rev().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &'a Statement) -> Result<(), Stop> {
        let purpose = self.worklist.purpose;
        match &statement.operation {
            Operation::Construct { target, constructor, fields } => self.construct(*target, constructor, fields),
            Operation::Unpack { subject, constructor, fields } => {
                demand_of_subject(&mut self.needs, self.body, *subject, constructor, fields, purpose);
            }
            Operation::Charge(_) | Operation::Callback { .. } if purpose.cost.is_none() => {}
            Operation::Charge(amount) => self.amount(amount),
            Operation::Callback { amount, block } => {
                self.amount(amount);
                self.statements(block)?;
            }
            Operation::Limit { target, measure, amount } => {
                if self.needs.isolate(self.body, *target).contains(measure) {
                    self.amount(amount);
                }
            }
            Operation::Within { target, source } => {
                for measure in self.needs.isolate(self.body, *target) {
                    self.needs.demand(self.body, *source, &measure);
                }
            }
            Operation::Call(call) => self.call(call)?,
            Operation::Join { target, body, label, parameters, handler } => {
                self.block(handler, Some(*target))?;
                self.join_points.enter(*label, parameters);
                self.block(body, Some(*target))?;
                self.join_points.leave();
            }
            operation @ (Operation::Branch { target, .. } | Operation::Try { target, .. }) => {
                operation.blocks().try_for_each(|block| self.block(block, Some(*target)))?;
            }
            Operation::Escape(blocks) => blocks.iter().try_for_each(|block| self.block(block, None))?,
            Operation::Assume | Operation::Cell(_) | Operation::Unknown(_) | Operation::Declared { .. } => {}
        }
        Ok(())
    }

    fn amount(&mut self, amount: &Amount) {
        for &Factor { variable, ref measure } in amount.factors() {
            self.needs.demand(self.body, variable, measure);
        }
    }

    fn construct(&mut self, target: Variable, constructor: &Constructor, fields: &[Variable]) {
        let unfolded = self.needs.measures[target as usize].iter().filter_map(|measure| measure.unfold(constructor));
        let parts: Vec<_> = unfolded.flatten().flat_map(|alternative| alternative.parts).collect();
        for (field, factors) in parts {
            for (measure, _power) in &factors {
                self.needs.demand(self.body, fields[field], measure);
            }
        }
    }

    fn call(&mut self, call: &Call) -> Result<(), Stop> {
        let mut demanded = Vec::new();
        for measure in self.needs.isolate(self.body, call.target) {
            match self.worklist.job.named_result(self.member, call, &measure)? {
                Some((hidden, named)) => self.needs.demand(self.body, hidden, &named),
                None => demanded.push(measure),
            }
        }
        let cost = self.worklist.purpose.cost.filter(|_| !call.free);
        if demanded.is_empty() && cost.is_none() {
            return Ok(());
        }
        let taken = if call.callee == self.member {
            self.needs.version += usize::from(self.needs.give(&demanded));
            self.needs.takes()
        } else if self.worklist.job.group_of(call.callee).id == self.worklist.group.id {
            self.worklist.call(self.member, call.callee, &demanded)
        } else {
            self.taken_by_summaries(call.callee, cost, &demanded)?
        };
        let is_paid_in_logarithms = self.worklist.purpose.cost.is_some()
            && self.worklist.job.group_of(call.callee).id != self.worklist.group.id;
        for atom in taken.iter().filter(|atom| !is_paid_in_logarithms || atom.in_logarithms().is_none()) {
            self.needs.demand_atom(self.body, atom, &call.arguments);
        }
        Ok(())
    }

    /// The sizes of its arguments on which a callee's cost, and these measures of its result, depend.
    fn taken_by_summaries(
        &mut self,
        callee: InstanceId,
        cost: Option<Mode>,
        demanded: &[Measure],
    ) -> Result<Vec<Atom>, Stop> {
        let degree = self.worklist.purpose.degree;
        let job = &mut *self.worklist.job;
        let mut taken = Vec::new();
        if let Some(mode) = cost {
            match job.peak(callee, mode) {
                Ok(peak) => taken.extend(peak.lemmas.atoms.iter().cloned()),
                // The rule for calls stops at this callee.
                Err(Stop::Failed(_)) => {}
                Err(stop) => return Err(stop),
            }
            if mode == Mode::Signed
                && job.group_of(callee).signed
                && let Some(net) = job.net(callee, &[], degree, mode)?
            {
                taken.extend(net.taken_atoms());
            }
        }
        for measure in demanded.iter().filter(|measure| measure.degree() <= degree) {
            if !measure.is_max() {
                taken.extend(job.sources(callee, measure, degree)?.iter().cloned());
            } else if let Some(lemma) = job.largest(callee, measure)? {
                taken.extend(lemma.atoms.iter().cloned());
            }
        }
        Ok(taken)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    #[test]
    fn a_callee_can_be_what_takes_the_data_apart() {
        let source = "let rec drain l = if l = [] then () else (Raml.tick 1.; drain (List.tl l))";
        check(Metric::Ticks, source, "drain", "length(l)");
    }
}
