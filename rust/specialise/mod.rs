//! Makes a program first-order, for one metric.
//!
//! A function is specialised to the closures inside its arguments, so `List.map walk` becomes an instance of its own
//! that calls `walk` directly. A closure is then only data: a constructor whose fields are what it holds. Arguments
//! without closures share one instance, whatever their types.
//!
//! `flow/` finds which functions reach each call, `integers/` what is known of each integer, and `translate/` writes
//! the bodies. What a step costs is `cost/`'s to say.

mod flow;
mod integers;
mod translate;

use std::sync::Arc;

use flow::{Callees, Code, Instances, Shapes};
use translate::Translation;

use crate::cost::{Declarations, DeclaredCosts};
use crate::frontend::Loaded;
use crate::ir::{Definition, Entry, FunctionId};
use crate::key::Key;
use crate::link::{Linker, Namespace, Resolved, module_name};
use crate::outcome::Metric;
use crate::program::{Body, Instance, InstanceId, Program};

pub struct Specialiser<'a> {
    linker: Linker<'a>,
    metric: Metric,
    declared: DeclaredCosts<'a>,
    shapes: Shapes,
    callees: Callees,
    instances: Instances,
}

impl<'a> Specialiser<'a> {
    pub fn new(linker: Linker<'a>, declarations: &'a Declarations, metric: Metric) -> Self {
        Self {
            linker,
            metric,
            declared: DeclaredCosts::new(declarations, metric),
            shapes: Shapes::new(),
            callees: Callees::default(),
            instances: Instances::default(),
        }
    }

    /// The instance that applies an entry to one foreign value for each of its parameters.
    pub fn root(&mut self, loaded: &Arc<Loaded>, entry: &Entry) -> InstanceId {
        let binding = self.linker.open(loaded, entry.binder);
        let resolved = self.linker.follow(binding.scope, binding.binder, Namespace::Value);
        let arity = entry.parameters.len();
        if let Definition::Function(function) = self.linker.binder(binding).definition
            && resolved == Resolved::Defined(binding)
            && entry.is_complete
            && loaded.unit.functions[function.index()].parameters.len() == arity
            && !self.linker.has_model(&resolved)
            && self.declared.find(&mut self.linker, &resolved, None).is_none()
        {
            return self.general_instance(Code { scope: binding.scope, function });
        }
        let id = self.instances.add_entry(Instance {
            key: self.linker.key(binding.scope).with(Key::of("entry")).and(entry.binder.0.into()),
            name: format!("{}.{}", module_name(&loaded.unit.name), entry.name).into(),
            loaded: loaded.clone(),
            span: entry.span,
            is_loop: false,
            arity,
            body: Body::default(),
        });
        self.instances.all[id].body = Translation::new(self, id, binding.scope, None).entry(resolved, entry);
        id
    }

    /// The instance for any function of a unit, with what it captures as more arguments from outside.
    pub fn piece(&mut self, loaded: &Arc<Loaded>, function: FunctionId) -> InstanceId {
        let scope = self.linker.open_functor(loaded, loaded.unit.functions[function.index()].functor);
        self.general_instance(Code { scope, function })
    }

    /// Those that have been made so far.
    pub fn instances(&self) -> &[Instance] {
        &self.instances.all
    }

    pub fn finish(self) -> Program {
        Program { instances: self.instances.all }
    }
}
