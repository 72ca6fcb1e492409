//! The program that partial bounds are proved of. It has no unknown cost and no unknown size.
//!
//! Each function gains a hidden last parameter, which every call passes on unchanged. That has a field for each
//! variable of each function, whose every size is the largest that the variable ever has. An unknown cost is left out,
//! for the report to name.
//!
//! ```text
//! let f () = !hook (); len !seen        f(hidden):  x within hidden.f.x;  charge 1;  call len(x, hidden)
//! ```
//!
//! A recursive function also gets a *round*: its body without the calls into its own cycle. What those return is
//! within the hidden parameter too, as is each argument that they change. So one bound holds for every round.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::renumber::Renumbering;
use super::{Amount, Block, Body, Instance, InstanceId, Operation, Program, Statement, Value};
use crate::key::Key;
use crate::measure::{Constructor, Family, FamilyKind, Measure, Slot, Variable};
use crate::rational::Rational;

pub struct Relaxed {
    /// The strict program's instances under the same numbers, and then the rounds. Those out of reach have no code.
    pub program: Program,
    rounds: FxHashMap<InstanceId, InstanceId>,
    /// For each instance within reach, its fields of the hidden parameter. The last counts its rounds.
    records: FxHashMap<InstanceId, Constructor>,
    /// For each instance within reach, the callees that it no longer calls.
    left_out: FxHashMap<InstanceId, Vec<InstanceId>>,
    /// By the address of the record's family. Its key is the same for two programs that each have a `Main`.
    owners: FxHashMap<usize, InstanceId>,
}

/// What a field of the hidden parameter stands for, in the strict program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    Variable(InstanceId, Variable),
    Rounds(InstanceId),
}

impl Relaxed {
    /// `cycle_of` gives the members of an instance's recursive group, or none if it is not recursive. `is_left_out`
    /// says, of a caller and a callee, whether the callee is to be one more unknown.
    pub fn new<'g>(
        strict: &Program,
        roots: impl Iterator<Item = InstanceId>,
        cycle_of: impl Fn(InstanceId) -> &'g [InstanceId],
        is_left_out: impl Fn(InstanceId, InstanceId) -> bool,
    ) -> Self {
        let mut relaxed = Self {
            program: Program {
                instances: strict.instances.iter().map(without_code).collect(),
                partly_measured: strict.partly_measured.clone(),
            },
            rounds: FxHashMap::default(),
            records: FxHashMap::default(),
            left_out: FxHashMap::default(),
            owners: FxHashMap::default(),
        };
        let mut waiting: Vec<_> = roots.collect();
        while let Some(id) = waiting.pop() {
            if !relaxed.records.contains_key(&id) {
                let callees = strict.instances[id].body.block.calls().map(|(_, call)| call.callee);
                let (left_out, called): (Vec<_>, Vec<_>) = callees.partition(|&callee| is_left_out(id, callee));
                relaxed.add(id, &strict.instances[id], cycle_of(id), left_out);
                waiting.extend(called);
            }
        }
        relaxed
    }

    fn add(&mut self, id: InstanceId, strict: &Instance, cycle: &[InstanceId], left_out: Vec<InstanceId>) {
        let key = strict.key.with(Key::of("hidden"));
        let record = Family::product(key, FamilyKind::Declared, strict.body.values.len() + 1);
        let instances = &mut self.program.instances;
        instances[id].body = relax(strict, &record, &left_out, None);
        // A round also does without what the facts say of an integer, which can be too little.
        if !cycle.is_empty() || strict.body.values.iter().any(|value| matches!(value, Value::Estimated(_))) {
            self.rounds.insert(id, instances.len());
            self.records.insert(instances.len(), record.clone());
            let body = relax(strict, &record, &left_out, Some(cycle));
            instances.push(Instance { key: strict.key.and(1), body, ..without_code(strict) });
        }
        self.owners.insert(Arc::as_ptr(&record.family).addr(), id);
        self.records.insert(id, record);
        self.left_out.insert(id, left_out);
    }

    pub fn leaves_out(&self, caller: InstanceId, callee: InstanceId) -> bool {
        self.left_out[&caller].contains(&callee)
    }

    pub fn round_of(&self, id: InstanceId) -> Option<InstanceId> {
        self.rounds.get(&id).copied()
    }

    /// A measure of the hidden parameter that is at least this measure of a call's result.
    pub fn result_measure(&self, caller: InstanceId, target: Variable, measure: &Measure) -> Measure {
        let field = target as usize - self.program.instances[caller].arity;
        Measure::field(Slot { constructor: self.records[&caller].clone(), field }, measure.clone())
    }

    /// The measure of the hidden parameter that counts the rounds of an instance's cycle.
    pub fn rounds_measure(&self, id: InstanceId) -> Measure {
        let record = &self.records[&id];
        let slot = Slot { constructor: record.clone(), field: record.arity() - 1 };
        Measure::field(slot, Measure::Size(record.family.clone()))
    }

    /// `None` unless the slot is a field of the hidden parameter.
    pub fn site(&self, slot: &Slot) -> Option<Site> {
        let id = *self.owners.get(&Arc::as_ptr(&slot.constructor.family).addr())?;
        let is_last = slot.field + 1 == slot.constructor.arity();
        Some(if is_last { Site::Rounds(id) } else { Site::Variable(id, slot.field as Variable) })
    }
}

fn without_code(strict: &Instance) -> Instance {
    let (name, loaded) = (strict.name.clone(), strict.loaded.clone());
    Instance { name, loaded, arity: strict.arity + 1, body: Body::default(), ..*strict }
}

/// With a `cycle`, makes the round. The parameters keep their numbers, and all the old variables follow the hidden one.
fn relax(instance: &Instance, record: &Constructor, left_out: &[InstanceId], cycle: Option<&[InstanceId]>) -> Body {
    let (old, hidden) = (&instance.body, instance.arity as Variable);
    let unknown = unknown_variables(instance, left_out, cycle);
    let stays = |variable: Variable| variable < hidden && !unknown.contains(&variable);
    let numbers = (0..old.values.len() as Variable).map(|old| if stays(old) { old } else { old + hidden + 1 });
    let numbers = Renumbering(numbers.collect());

    let mut values = vec![Value::Parameter; instance.arity + 1];
    values.extend(old.values.iter().cloned());
    values.iter_mut().for_each(|value| numbers.value(value));
    let mut statements = Vec::new();
    for variable in (0..old.values.len() as Variable).filter(|variable| unknown.contains(variable)) {
        let (target, source) = (numbers.of(variable), values.len() as Variable);
        values[target as usize] = Value::Bound;
        values.push(Value::Part(hidden, Slot { constructor: record.clone(), field: variable as usize }));
        statements.push(Statement {
            operation: Operation::Within { target, source },
            span: instance.span,
            facts: None,
        });
    }

    let mut block = old.block.clone();
    numbers.block(&mut block);
    rewrite(&mut block, hidden, &[left_out, cycle.unwrap_or_default()].concat());
    block.statements.splice(0..0, statements);
    let mut facts = old.facts.clone();
    facts.iter_mut().for_each(|(fact, _)| numbers.linear(fact));
    Body { values, facts, block, halves: old.halves && cycle.is_none(), ..Body::default() }
}

/// The variables that are only known to be within the hidden parameter.
fn unknown_variables(
    instance: &Instance,
    left_out: &[InstanceId],
    cycle: Option<&[InstanceId]>,
) -> FxHashSet<Variable> {
    let body = &instance.body;
    let is_unknown = |value: &Value| {
        matches!(value, Value::Unknown(..)) || (cycle.is_some() && matches!(value, Value::Estimated(_)))
    };
    let mut unknown: FxHashSet<_> =
        body.values.iter().zip(0..).filter(|(value, _)| is_unknown(value)).map(|(_, variable)| variable).collect();
    let cycle = cycle.unwrap_or_default();
    for statement in body.block.all_statements() {
        match &statement.operation {
            // It limits one measure, and says nothing of the others.
            Operation::Limit { target, .. } => unknown.extend([*target]),
            Operation::Call(call) if left_out.contains(&call.callee) => unknown.extend([call.target]),
            Operation::Call(call) if cycle.contains(&call.callee) => {
                let is_kept = |parameter: Variable| {
                    cycle.len() == 1 && body.whole(call.arguments[parameter as usize]) == (parameter, Vec::new())
                };
                unknown.extend((0..instance.arity as Variable).filter(|&parameter| !is_kept(parameter)));
                unknown.insert(call.target);
            }
            _ => {}
        }
    }
    unknown
}

/// Passes the hidden parameter on, and leaves out unknown costs and these callees. Either may still raise.
fn rewrite(block: &mut Block, hidden: Variable, left_out: &[InstanceId]) {
    let may_raise = || Operation::Escape(vec![Block::default()]);
    for mut statement in std::mem::take(&mut block.statements) {
        statement.operation.blocks_mut().for_each(|inner| rewrite(inner, hidden, left_out));
        match &mut statement.operation {
            Operation::Call(call) if left_out.contains(&call.callee) => {
                if call.charged {
                    let operation = Operation::Charge(Amount::constant(Rational::ONE));
                    block.statements.push(Statement { operation, ..statement });
                }
                statement.operation = may_raise();
            }
            Operation::Call(call) => call.arguments.push(hidden),
            Operation::Unknown(_) => statement.operation = may_raise(),
            _ => {}
        }
        block.statements.push(statement);
    }
}
