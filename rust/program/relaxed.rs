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

use rustc_hash::{FxHashMap, FxHashSet};

use super::renumber::Renumbering;
use super::{Amount, Block, Body, Instance, InstanceId, Operation, Program, Statement, Value};
use crate::key::Key;
use crate::measure::{Constructor, Family, FamilyKind, Measure, Slot, Variable};
use crate::rational::Rational;

pub struct Relaxed {
    /// The strict program's instances under the same numbers, and then the rounds.
    pub program: Program,
    rounds: Vec<Option<InstanceId>>,
    /// For each instance of the strict program, its fields of the hidden parameter. The last counts its rounds.
    records: Vec<Constructor>,
    owners: FxHashMap<Key, InstanceId>,
    /// For each instance, the strict one that it was made from.
    originals: Vec<InstanceId>,
}

/// What a field of the hidden parameter stands for, in the strict program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    Variable(InstanceId, Variable),
    Rounds(InstanceId),
}

impl Relaxed {
    /// `cycle_of` gives the members of an instance's recursive group, or none if it is not recursive.
    pub fn new<'g>(strict: &Program, cycle_of: impl Fn(InstanceId) -> &'g [InstanceId]) -> Self {
        let record = |instance: &Instance| {
            Family::product(instance.key.with(Key::of("hidden")), FamilyKind::Declared, instance.body.values.len() + 1)
        };
        let records: Vec<_> = strict.instances.iter().map(record).collect();
        let owners = records.iter().enumerate().map(|(id, record)| (record.family.key, id)).collect();
        let whole = strict.instances.iter().zip(&records).map(|(instance, record)| relax(instance, record, None));
        let mut instances: Vec<_> = whole.collect();
        let mut originals: Vec<_> = (0..instances.len()).collect();

        let mut rounds = Vec::new();
        for (id, instance) in strict.instances.iter().enumerate() {
            // A round also does without what the facts say of an integer, which can be too little.
            let estimates = instance.body.values.iter().any(|value| matches!(value, Value::Estimated(_)));
            let has_round = estimates || !cycle_of(id).is_empty();
            rounds.push(has_round.then_some(instances.len()));
            if has_round {
                instances.push(relax(instance, &records[id], Some(cycle_of(id))));
                originals.push(id);
            }
        }
        Self { program: Program { instances }, rounds, records, owners, originals }
    }

    pub fn round_of(&self, id: InstanceId) -> Option<InstanceId> {
        self.rounds[id]
    }

    /// A measure of the hidden parameter that is at least this measure of a call's result.
    pub fn result_measure(&self, caller: InstanceId, target: Variable, measure: &Measure) -> Measure {
        let field = target as usize - self.program.instances[caller].arity;
        Measure::field(Slot { constructor: self.records[self.originals[caller]].clone(), field }, measure.clone())
    }

    /// The measure of the hidden parameter that counts the rounds of an instance's cycle.
    pub fn rounds_measure(&self, id: InstanceId) -> Measure {
        let record = &self.records[id];
        let slot = Slot { constructor: record.clone(), field: record.arity() - 1 };
        Measure::field(slot, Measure::Size(record.family.clone()))
    }

    /// `None` unless the slot is a field of the hidden parameter.
    pub fn site(&self, slot: &Slot) -> Option<Site> {
        let id = *self.owners.get(&slot.constructor.family.key)?;
        let is_last = slot.field + 1 == slot.constructor.arity();
        Some(if is_last { Site::Rounds(id) } else { Site::Variable(id, slot.field as Variable) })
    }
}

/// With a `cycle`, makes the round. The parameters keep their numbers, and all the old variables follow the hidden one.
fn relax(instance: &Instance, record: &Constructor, cycle: Option<&[InstanceId]>) -> Instance {
    let (old, hidden) = (&instance.body, instance.arity as Variable);
    let unknown = unknown_variables(instance, cycle);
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
    rewrite(&mut block, hidden, cycle.unwrap_or_default());
    block.statements.splice(0..0, statements);
    let mut facts = old.facts.clone();
    facts.iter_mut().for_each(|(fact, _)| numbers.linear(fact));
    Instance {
        key: instance.key.and(cycle.is_some().into()),
        name: instance.name.clone(),
        loaded: instance.loaded.clone(),
        arity: instance.arity + 1,
        body: Body { values, facts, block, ..Body::default() },
        ..*instance
    }
}

/// The variables that are only known to be within the hidden parameter.
fn unknown_variables(instance: &Instance, cycle: Option<&[InstanceId]>) -> FxHashSet<Variable> {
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

/// Passes the hidden parameter on, and leaves out unknown costs and the calls into `cycle`. Either may still raise.
fn rewrite(block: &mut Block, hidden: Variable, cycle: &[InstanceId]) {
    let may_raise = || Operation::Escape(vec![Block::default()]);
    for mut statement in std::mem::take(&mut block.statements) {
        statement.operation.blocks_mut().for_each(|inner| rewrite(inner, hidden, cycle));
        match &mut statement.operation {
            Operation::Call(call) if cycle.contains(&call.callee) => {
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
