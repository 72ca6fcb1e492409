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

use flow::{Callees, Chains, Code, Instances, Shapes, Stores};
use rustc_hash::FxHashMap;
use translate::Translation;

use crate::cost::{Declarations, DeclaredCosts};
use crate::frontend::Loaded;
use crate::ir::{Definition, Entry, FunctionId, TypeId};
use crate::key::Key;
use crate::link::{Linker, Namespace, Reading, Resolved, ScopeId, module_name};
use crate::measure::Linear;
use crate::outcome::{Metric, Source, Untraced};
use crate::program::{Body, Instance, InstanceId, PartlyMeasured, Program};

pub struct Specialiser<'a> {
    linker: Linker<'a>,
    metric: Metric,
    declarations: &'a Declarations,
    declared: DeclaredCosts<'a>,
    shapes: Shapes,
    callees: Callees,
    instances: Instances,
    stores: Stores,
    /// Each root, with the types of its parameters.
    roots: Vec<(InstanceId, ScopeId, Vec<TypeId>)>,
    /// Most variables of a program are one of these few, which they share.
    nameless: FxHashMap<Source, Arc<Untraced>>,
    /// `None` unless closures that nest without end are followed.
    chains: Option<Chains>,
}

impl<'a> Specialiser<'a> {
    pub fn new(linker: Linker<'a>, declarations: &'a Declarations, metric: Metric) -> Self {
        Self {
            linker,
            metric,
            declarations,
            declared: DeclaredCosts::new(declarations, metric),
            shapes: Shapes::new(),
            callees: Callees::default(),
            instances: Instances::default(),
            stores: Stores::default(),
            roots: Vec::new(),
            nameless: FxHashMap::default(),
            chains: None,
        }
    }

    /// The instance that applies an entry to one foreign value for each of its parameters.
    pub fn root(&mut self, loaded: &Arc<Loaded>, entry: &Entry) -> InstanceId {
        let root = self.root_given(loaded, entry, &[]);
        if self.metric == Metric::Ticks {
            let types = entry.parameters.iter().map(|parameter| parameter.ty).collect();
            self.roots.push((root, self.linker.open(loaded, entry.binder).scope, types));
        }
        root
    }

    /// The same for the callers that know the signs of the tests which would end its recursion, with those signs.
    pub fn root_that_ends(&mut self, loaded: &Arc<Loaded>, entry: &Entry) -> (InstanceId, Vec<Linear>) {
        let general = self.root(loaded, entry);
        let signs = integers::consistent(self.instances.exit_tests(general));
        (self.root_given(loaded, entry, &signs), signs)
    }

    fn root_given(&mut self, loaded: &Arc<Loaded>, entry: &Entry, signs: &[Linear]) -> InstanceId {
        if let Some((model, position)) = self.linker.model_of_entry(loaded, entry) {
            return self.root_given(&model, &model.unit.entries[position], signs);
        }
        let required = self.linker.precondition_of(loaded, entry).map(|required| required.facts).unwrap_or_default();
        let (binding, given) = (self.linker.open(loaded, entry.binder), [&required[..], signs].concat());
        let resolved = self.linker.follow(binding.scope, binding.binder, Namespace::Value);
        let arity = entry.parameters.len();
        if let Definition::Function(function) = self.linker.binder(binding).definition
            && resolved == Resolved::Defined(binding)
            && entry.is_complete
            && loaded.unit.functions[function.index()].parameters.len() == arity
            && !self.linker.has_model(&resolved)
            && self.declared.find(&mut self.linker, &resolved, None).is_none()
        {
            return self.instance_for(Code { scope: binding.scope, function }, Shapes::FOREIGN, given);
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
        self.instances.all[id].body = Translation::new(self, id, binding.scope, None).entry(resolved, entry, given);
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

    /// Hands over what has been made so far, and starts a new program.
    pub fn finish(&mut self) -> Program {
        let partly_measured = self.partly_measured();
        let mut program = Program { instances: std::mem::take(&mut self.instances).all, partly_measured };
        program.block_unmeasured();
        program
    }

    fn partly_measured(&mut self) -> PartlyMeasured {
        let (roots, mut found) = (std::mem::take(&mut self.roots), PartlyMeasured::default());
        if self.metric != Metric::Ticks || !self.instances.all.iter().any(|instance| instance.body.refunds()) {
            return found;
        }
        found.hiding = self.linker.families_that_hide();
        for (root, scope, types) in roots {
            for (ty, parameter) in types.into_iter().zip(0..) {
                let sort = self.linker.sort(scope, ty);
                found
                    .own_variants
                    .extend(self.linker.distinct_variants(&sort).into_iter().map(|key| (root, parameter, key)));
            }
        }
        found
    }

    pub fn reading(&self) -> Reading {
        self.linker.reading
    }

    /// Goes on under another reading, with what a survey has found if the same models and families serve it.
    pub fn read_as(&mut self, reading: Reading) {
        let linking = |reading: Reading| Reading {
            follows_state: reading.follows_state || reading.follows_stores,
            counts_input: false,
            has_postconditions: false,
            folds_trees: false,
            models_entries: false,
            ..reading
        };
        if linking(reading) == linking(self.linker.reading) {
            self.linker.reading = reading;
        } else {
            *self = Self::new(self.linker.anew(reading), self.declarations, self.metric);
        }
    }
}
