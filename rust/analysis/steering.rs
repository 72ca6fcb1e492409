//! Finds what could make a recursion end: the data that flows into its calls, and the guards around them.

use super::polynomial::Atom;
use crate::measure::{Linear, Measure, Variable};
use crate::specialise::{Block, Body, Call, End, Extent, InstanceId, Operation, Program, Value};

struct Marks<'a> {
    body: &'a Body,
    steers: Vec<bool>,
    labels: Vec<(u32, &'a [Variable])>,
}

/// For each variable, whether it flows into a recursive call; and the distances that guards keep positive there.
pub fn steering(body: &Body, own: InstanceId, is_recursive: impl Fn(&Call) -> bool) -> (Vec<bool>, Vec<Linear>) {
    let mut marks = Marks { body, steers: vec![false; body.values.len()], labels: Vec::new() };
    let mut distances = Vec::new();
    let calls: Vec<_> = body.block.calls().filter(|(_, call)| is_recursive(call)).collect();
    for (statement, call) in &calls {
        call.arguments.iter().for_each(|&argument| marks.mark(argument));
        let facts = body.known(statement.facts);
        let is_parameter = |variable: Variable| (variable as usize) < call.arguments.len();
        let may_shrink = |fact: &&&Linear| {
            if call.callee != own || !fact.variables().all(is_parameter) {
                return !fact.variables().any(|at| matches!(body.values[at as usize], Value::Estimated(_)));
            }
            let next = body.instantiate(fact, |parameter| call.arguments[parameter as usize]);
            next.and_then(|next| next.plus(-1, fact)?.lower_bound(&facts)) < Some(0)
        };
        distances.extend(facts.iter().filter(may_shrink).map(|fact| fact.offset(1)));
    }
    if !calls.is_empty() {
        marks.block(&body.block, false);
    }
    (marks.steers, distances)
}

/// The counts of the parameters that a function matches on, or its callees to this depth.
pub fn taken_apart(program: &Program, id: InstanceId, depth: usize) -> Vec<Atom> {
    let (instance, mut found) = (&program.instances[id], Vec::new());
    let mut add = |variable: Variable, measure: &Measure| match instance.body.extent(variable, measure) {
        Extent::Of(whole, measure) if (whole as usize) < instance.arity => found.push(Atom::Of(whole, measure)),
        _ => {}
    };
    for statement in instance.body.block.all_statements() {
        match &statement.operation {
            Operation::Unpack { subject, constructor, .. } if constructor.case().is_inner() => {
                add(*subject, &Measure::Count(constructor.clone()));
            }
            Operation::Call(call) if depth > 0 && call.callee != id => {
                for atom in taken_apart(program, call.callee, depth - 1) {
                    if let Atom::Of(parameter, measure) = atom {
                        add(call.arguments[parameter as usize], &measure);
                    }
                }
            }
            _ => {}
        }
    }
    found
}

impl<'a> Marks<'a> {
    fn mark(&mut self, variable: Variable) {
        if std::mem::replace(&mut self.steers[variable as usize], true) {
            return;
        }
        match &self.body.values[variable as usize] {
            Value::Built(_, fields) => fields.iter().for_each(|&field| self.mark(field)),
            Value::Part(whole, _) | Value::Alias(whole) => self.mark(*whole),
            _ => {}
        }
    }

    fn flow(&mut self, targets: &[Variable], sources: &[Variable]) {
        if targets.iter().any(|&target| self.steers[target as usize]) {
            sources.iter().for_each(|&source| self.mark(source));
        }
    }

    fn block(&mut self, block: &'a Block, result_steers: bool) {
        match &block.end {
            End::Yield(result) if result_steers => self.mark(*result),
            End::Jump(label, arguments) => {
                let parameters = self.labels.iter().rev().find(|own| own.0 == *label).map_or(&[][..], |own| own.1);
                self.flow(parameters, arguments);
            }
            _ => {}
        }
        for operation in block.statements.iter().rev().map(|statement| &statement.operation) {
            match operation {
                Operation::Construct { target, fields: sources, .. }
                | Operation::Call(Call { target, arguments: sources, .. }) => self.flow(&[*target], sources),
                Operation::Within { target, source } => self.flow(&[*target], &[*source]),
                Operation::Unpack { subject, fields, .. } => self.flow(fields, &[*subject]),
                Operation::Join { target, body, label, parameters, handler } => {
                    self.block(handler, self.steers[*target as usize]);
                    self.labels.push((*label, parameters));
                    self.block(body, self.steers[*target as usize]);
                    self.labels.pop();
                }
                Operation::Branch { target, .. } | Operation::Try { target, .. } => {
                    operation.blocks().for_each(|inner| self.block(inner, self.steers[*target as usize]));
                }
                _ => operation.blocks().for_each(|inner| self.block(inner, false)),
            }
        }
    }
}
