//! Prepares to show that a recursion divides a list, as a merge sort does.
//!
//! A *probe* is a copy of the function that returns the list which it would pass to itself:
//!
//! ```text
//! sort l  = let a, b = split l in merge (sort a) (sort b)
//! probe l = let a, b = split l in a or b
//! ```
//!
//! So a bound on the size of the probe's result holds for the argument of every recursive call.

use super::{Block, Call, End, Instance, InstanceId, Operation, Program, Statement, Value};
use crate::key::Key;
use crate::measure::{Constructor, Variable};

/// No join point of the source has it.
const RETURN: u32 = u32::MAX;

#[derive(Clone)]
pub struct Division {
    pub probe: InstanceId,
    /// The parameter that may be divided, which is a list with this cell.
    pub list: Variable,
    pub cell: Constructor,
}

impl Program {
    /// For each function that calls itself twice or more, always with a list that another call has made.
    pub fn add_probes(&mut self) {
        for id in 0..self.instances.len() {
            if let Some((list, cell)) = divided_list(&self.instances[id], id) {
                let probe = probe(&self.instances[id], id, list);
                self.instances[id].body.division = Some(Division { probe: self.instances.len(), list, cell });
                self.instances.push(probe);
            }
        }
    }
}

fn divided_list(instance: &Instance, id: InstanceId) -> Option<(Variable, Constructor)> {
    let (body, statements) = (&instance.body, instance.body.block.all_statements());
    let own = |block: &'_ Block| block.calls().filter(|(_, call)| call.callee == id).count();
    let is_called_back =
        |statement: &&Statement| matches!(&statement.operation, Operation::Callback { block, .. } if own(block) > 0);
    if own(&body.block) < 2 || statements.iter().any(is_called_back) {
        return None;
    }
    let is_made = |argument: Variable| matches!(body.values[body.whole(argument).0 as usize], Value::Result);
    let calls: Vec<&Call> = body.block.calls().map(|(_, call)| call).filter(|call| call.callee == id).collect();
    statements.iter().find_map(|statement| match &statement.operation {
        Operation::Unpack { subject, constructor, .. }
            if constructor.is_list_cell()
                && (*subject as usize) < instance.arity
                && calls.iter().all(|call| is_made(call.arguments[*subject as usize])) =>
        {
            Some((*subject, constructor.clone()))
        }
        _ => None,
    })
}

fn probe(instance: &Instance, id: InstanceId, list: Variable) -> Instance {
    let mut body = instance.body.clone();
    let mut inner = std::mem::take(&mut body.block);
    return_at_calls(&mut inner, id, list);
    if matches!(inner.end, End::Yield(_)) {
        inner.end = End::Raise;
    }
    let [passed, target] = [(); 2].map(|()| {
        body.values.push(Value::Bound);
        (body.values.len() - 1) as Variable
    });
    let handler = Block { end: End::Yield(passed), ..Block::default() }.into();
    let operation = Operation::Join { target, body: inner.into(), label: RETURN, parameters: vec![passed], handler };
    let statements = vec![Statement { operation, span: instance.span, facts: None }];
    body.block = Block { statements, end: End::Yield(target), facts: None };
    body.probes = Some(id);
    let (name, loaded) = (instance.name.clone(), instance.loaded.clone());
    Instance { key: instance.key.with(Key::of("probe")), name, loaded, body, ..*instance }
}

fn return_at_calls(block: &mut Block, id: InstanceId, list: Variable) {
    for mut statement in std::mem::take(&mut block.statements) {
        statement.operation.blocks_mut().for_each(|inner| return_at_calls(inner, id, list));
        if let Operation::Call(call) = &statement.operation
            && call.callee == id
        {
            let end = End::Jump(RETURN, vec![call.arguments[list as usize]]);
            let operation = Operation::Escape(vec![Block { statements: Vec::new(), end, facts: statement.facts }]);
            block.statements.push(Statement { operation, ..statement });
        }
        block.statements.push(statement);
    }
}
