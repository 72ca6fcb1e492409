//! The contents of the outer cells as the analysed function starts. Each is a size of an argument, such as
//! `length(t.items)`. A module's own record is one more argument.

use std::collections::BTreeSet;

use super::pointers::{Cell, Pointer};
use super::{Root, Threader, Version};
use crate::key::Key;
use crate::measure::{Family, Slot, Variable};
use crate::program::{Block, Body, Call, End, Instance, InstanceId, Operation, Program, Statement, Value};

pub struct Start {
    version: Version,
    threaded: InstanceId,
}

impl Threader<'_> {
    pub(super) fn start(&mut self, root: InstanceId) -> Start {
        let effects = &self.effects[root];
        // A caller may pass one record twice, or pass a module's own.
        let can_follow = |cell: &&Cell| {
            let alike: Vec<_> = effects.cells.iter().filter(|other| other.field == cell.field).collect();
            !effects.may_confuse(&cell.field)
                || alike.len() == 1
                || alike.iter().all(|other| matches!(other.pointer, Pointer::Global(..)))
        };
        let version = Version { original: root, inputs: effects.cells.iter().filter(can_follow).cloned().collect() };
        Start { threaded: self.id_of(version.clone()), version }
    }
}

/// A name that no other parameter has.
fn global_name(program: &Program, pointer: &Pointer, taken: &[String]) -> String {
    let name = if let Pointer::Global(_, value, _) = pointer { &program.instances[*value].name } else { "" };
    let name: String = name
        .rsplit('.')
        .next()
        .into_iter()
        .flat_map(str::chars)
        .filter(|letter| letter.is_alphanumeric() || *letter == '_')
        .collect();
    let candidates = std::iter::successors(Some(name), |shorter| Some(format!("{shorter}'")));
    candidates.into_iter().find(|name| !name.is_empty() && !taken.contains(name)).unwrap_or_default()
}

impl Start {
    /// Adds an instance that reads the contents and calls the threaded function, at no cost of its own.
    pub fn finish(self, program: &mut Program) -> Root {
        let Self { version: Version { original, inputs }, threaded } = self;
        if inputs.is_empty() {
            return Root { instance: threaded, code: threaded, globals: Vec::new() };
        }
        let instance = &program.instances[original];
        let globals: BTreeSet<_> =
            inputs.iter().map(|cell| &cell.pointer).filter(|pointer| matches!(pointer, Pointer::Global(..))).collect();
        let arity = instance.arity + globals.len();

        let mut values = vec![Value::Parameter; arity];
        let mut arguments: Vec<_> = (0..instance.arity as Variable).collect();
        for Cell { pointer, field } in &inputs {
            let (record, path) = match pointer {
                Pointer::Parameter(position, path) => (*position, &path[..]),
                global => ((instance.arity + globals.range::<&Pointer, _>(..global).count()) as Variable, &[][..]),
            };
            let slots = path
                .iter()
                .cloned()
                .chain([Slot { constructor: Family::cell(field.trim_start_matches('#')), field: 0 }]);
            arguments.push(slots.fold(record, |whole, slot| {
                values.push(Value::Part(whole, slot));
                (values.len() - 1) as Variable
            }));
        }
        let target = values.len() as Variable;
        values.push(Value::Result);
        let written = instance.entry_name().into();
        let call = Call { target, callee: threaded, arguments, charged: false, free: false, handler: None, written };
        let statements = vec![Statement { operation: Operation::Call(call), span: instance.span, facts: None }];
        let block = Block { statements, end: End::Yield(target), facts: None };
        let body = Body { values, block, hides_captures: true, ..Body::default() };

        let mut names: Vec<_> =
            (0..instance.arity as Variable).filter_map(|at| instance.variable_name(at)).map(str::to_owned).collect();
        let own = names.len();
        globals.iter().for_each(|pointer| names.push(global_name(program, pointer, &names)));
        let (key, name, loaded) = (instance.key.with(Key::of("start")), instance.name.clone(), instance.loaded.clone());
        program.instances.push(Instance { key, name, loaded, arity, body, ..*instance });
        Root { instance: program.instances.len() - 1, code: threaded, globals: names.split_off(own) }
    }
}
