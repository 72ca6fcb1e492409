//! Chooses the code from which a scan starts, so that every function of a unit is looked at.
//!
//! What a unit exports, and what it runs as it starts, can be given anything. So can code that none of that is seen to
//! call: a stored closure, a method, a functor's argument. Any other function gets only what its callers pass.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::frontend::Loaded;
use crate::ir::{self, Definition, FunctionId, FunctionKind, Interface, Role};
use crate::program::{InstanceId, Operation};
use crate::specialise::Specialiser;

pub struct Root {
    pub instance: InstanceId,
    /// The top-level binding or class that holds it.
    pub owner: String,
    pub kind: RootKind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum RootKind {
    Exported,
    /// A top-level function that only its own unit calls.
    Internal,
    /// A top-level value, or code that no other root calls.
    Piece,
}

/// The functions of one unit that the roots so far reach.
struct Coverage<'a> {
    loaded: &'a Arc<Loaded>,
    instances: FxHashSet<InstanceId>,
    functions: FxHashSet<FunctionId>,
    callees: &'a mut Callees,
}

/// Those of each instance that some unit has reached. Most units reach the same ones.
#[derive(Default)]
pub struct Callees(FxHashMap<InstanceId, Box<[InstanceId]>>);

impl Coverage<'_> {
    fn add(&mut self, specialiser: &Specialiser, root: InstanceId) {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if self.instances.insert(id) {
                let instance = &specialiser.instances()[id];
                self.functions.extend(instance.body.function.filter(|_| Arc::ptr_eq(&instance.loaded, self.loaded)));
                let calls = || instance.body.block.calls().filter(|(_, call)| !call.free);
                pending.extend(
                    &*self.callees.0.entry(id).or_insert_with(|| calls().map(|(_, call)| call.callee).collect()),
                );
            }
        }
    }
}

fn declares(interface: &Interface, name: &str) -> bool {
    interface
        .values
        .iter()
        .any(|value| value.name == name || value.open_module().is_some_and(|module| name.starts_with(module)))
}

/// The function that stands for an `external`.
fn is_stub(function: &ir::Function) -> bool {
    let is_primitive = |statement: &ir::Statement| matches!(statement.operation, ir::Operation::Primitive { .. });
    function.kind == FunctionKind::Function && function.body.statements.iter().all(is_primitive)
}

pub fn roots(
    specialiser: &mut Specialiser,
    loaded: &Arc<Loaded>,
    interface: Option<&Interface>,
    callees: &mut Callees,
) -> Vec<Root> {
    let (unit, mut roots, mut trusted) = (&loaded.unit, Vec::new(), FxHashSet::default());
    let mut coverage = Coverage { loaded, instances: FxHashSet::default(), functions: FxHashSet::default(), callees };
    for (position, entry) in unit.entries.iter().enumerate().filter(|(_, entry)| entry.role == Role::Listed) {
        let instance = specialiser.root(loaded, entry);
        let is_exported = entry.is_visible
            && interface.is_none_or(|interface| declares(interface, &entry.name))
            && unit.exported_entry(&entry.name).is_none_or(|exported| exported == position);
        if is_exported {
            coverage.add(specialiser, instance);
        }
        let applied = &specialiser.instances()[instance];
        let is_declared = applied.function().is_none()
            && applied
                .body
                .block
                .statements
                .iter()
                .any(|statement| matches!(statement.operation, Operation::Declared { .. }));
        if is_declared && matches!(unit.binders[entry.binder.index()].definition, Definition::Function(_)) {
            trusted.insert(entry.name.as_str());
        }
        roots.push(Root {
            instance,
            owner: entry.name.clone(),
            kind: if is_exported { RootKind::Exported } else { RootKind::Internal },
        });
    }

    // A function comes before those inside it, and before the earlier ones that it may call.
    let mut functions: Vec<_> = unit.functions.iter().zip((0..).map(FunctionId)).collect();
    functions.sort_by_key(|(function, _)| {
        let end = loaded.locations.compiled(function.span).range;
        (function.kind != FunctionKind::Value, Reverse((end.end_line, end.end_column)), (end.line, end.column))
    });
    for (function, id) in functions {
        if !coverage.functions.contains(&id) && !is_stub(function) && !trusted.contains(function.owner.as_str()) {
            let instance = specialiser.piece(loaded, id);
            coverage.add(specialiser, instance);
            roots.push(Root { instance, owner: function.owner.clone(), kind: RootKind::Piece });
        }
    }
    roots
}
