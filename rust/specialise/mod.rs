//! Makes a program first-order, for one metric.
//!
//! A function is specialised to the closures inside its arguments, so `List.map walk` becomes an instance of its own
//! that calls `walk` directly. A closure is then only data: a constructor whose fields are what it holds. Arguments
//! without closures share one instance, whatever their types.

mod apply;
mod body;
mod branches;
mod declared;
mod declared_call;
mod primitives;
mod program;
mod runtime;
mod shape;
mod statements;

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use body::Translation;
pub use declared::Declarations;
use declared::Declared;
pub use program::*;
use rustc_hash::FxHashMap;
use shape::{Callee, ShapeId, Shapes};

use crate::frontend::Loaded;
use crate::ir::{Definition, Entry, FunctionId, FunctionKind, Type, TypeId};
use crate::key::Key;
use crate::link::{Linker, Namespace, Resolved, ScopeId, module_name};
use crate::measure::{Constructor, Family, FamilyKind, Linear};
use crate::report::{Metric, Reason};

/// The most new instances that one analysed function may need.
const MOST_INSTANCES: usize = 5000;

/// A function of the IR, with the arguments of the functors around it.
type Code = (ScopeId, FunctionId);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Specialisation {
    code: usize,
    arguments: Vec<ShapeId>,
    /// Facts about the arguments that each caller proves.
    given: Vec<Linear>,
}

struct State {
    specialisation: Option<Specialisation>,
    result: ShapeId,
    /// The instances that must be translated again if the result grows.
    readers: BTreeSet<InstanceId>,
    /// Expressions that the recursion tests against 0. It is bounded only for callers that know their sign.
    exit_tests: Vec<Linear>,
    /// The earliest unfinished instance that it depends on, or `None` once it and all that it calls are final.
    waits_for: Option<InstanceId>,
    /// Why its cost is not known, if its body stops short at that point.
    blocked: Option<Arc<Reason>>,
}

pub struct Specialiser<'a> {
    linker: Linker<'a>,
    metric: Metric,
    declarations: &'a Declarations,
    shapes: Shapes,
    codes: Vec<(Code, Key)>,
    code_ids: FxHashMap<Code, usize>,
    declared: Vec<Rc<Declared>>,
    declared_ids: FxHashMap<declared::Subject, Option<usize>>,
    interfaces: declared::Interfaces,
    assumed: Vec<Arc<str>>,
    closures: FxHashMap<(Callee, usize), Constructor>,
    instances: Vec<Instance>,
    states: Vec<State>,
    ids: FxHashMap<Specialisation, InstanceId>,
    stale: BTreeSet<InstanceId>,
    unfinished: Vec<InstanceId>,
    ceiling: usize,
}

impl<'a> Specialiser<'a> {
    pub fn new(linker: Linker<'a>, declarations: &'a Declarations, metric: Metric) -> Self {
        Self {
            linker,
            metric,
            declarations,
            shapes: Shapes::new(),
            codes: Vec::new(),
            code_ids: FxHashMap::default(),
            declared: Vec::new(),
            declared_ids: FxHashMap::default(),
            interfaces: FxHashMap::default(),
            assumed: Vec::new(),
            closures: FxHashMap::default(),
            instances: Vec::new(),
            states: Vec::new(),
            ids: FxHashMap::default(),
            stale: BTreeSet::new(),
            unfinished: Vec::new(),
            ceiling: 0,
        }
    }

    /// The instance that applies an entry to one foreign value for each of its parameters.
    pub fn root(&mut self, loaded: &Arc<Loaded>, entry: &Entry) -> InstanceId {
        self.ceiling = self.instances.len() + MOST_INSTANCES;
        let site = self.linker.open(loaded, entry.binder);
        let resolved = self.linker.follow(site.scope, site.binder, Namespace::Value);
        let direct = match &resolved {
            Resolved::Defined(defined) if *defined == site && self.declared_at(site).is_none() => {
                match self.linker.binder(site).definition {
                    Definition::Function(function) => Some(function),
                    _ => None,
                }
            }
            _ => None,
        };
        let arity = entry.parameters.len();
        let direct = direct.filter(|function| loaded.unit.functions[function.index()].parameters.len() == arity);
        if let Some(function) = direct {
            let code = self.code((site.scope, function));
            if let Some(id) = self.instance(code, vec![Shapes::FOREIGN; arity], Vec::new()) {
                return id;
            }
        }
        let id = self.add(
            None,
            Instance {
                key: self.linker.key(site.scope).with(Key::of("entry")).and(entry.binder.0.into()),
                name: format!("{}.{}", module_name(&loaded.unit.name), entry.name).into(),
                loaded: loaded.clone(),
                span: entry.span,
                is_loop: false,
                arity,
                body: Body::default(),
            },
        );
        self.instances[id].body = Translation::new(self, id, site.scope, None).entry(resolved, entry);
        id
    }

    pub fn finish(self) -> Program {
        Program { instances: self.instances }
    }

    /// Finishes the recursive group that `first` starts, if it starts one, as in Tarjan's algorithm.
    fn settle(&mut self, first: InstanceId) {
        loop {
            let members = &self.unfinished[self.unfinished.partition_point(|&id| id < first)..];
            let earliest = members.iter().filter_map(|&id| self.states[id].waits_for).min();
            if earliest.is_some_and(|earliest| earliest < first) {
                self.states[first].waits_for = earliest;
                return;
            }
            let stale = self.stale.split_off(&first);
            if stale.is_empty() {
                break;
            }
            stale.into_iter().rev().for_each(|id| self.translate(id));
        }
        while let Some(id) = self.unfinished.pop_if(|id| *id >= first) {
            self.states[id].waits_for = None;
            self.states[id].readers.clear();
        }
    }

    fn code(&mut self, code: Code) -> usize {
        *self.code_ids.entry(code).or_insert_with(|| {
            self.codes.push((code, self.linker.key(code.0).and(code.1.0.into())));
            self.codes.len() - 1
        })
    }

    fn callee(&mut self, code: Code) -> Callee {
        let index = self.code(code);
        Callee::Code(self.codes[index].1, index)
    }

    fn assumed_callee(&mut self, name: &Arc<str>) -> Callee {
        let index = self.assumed.iter().position(|known| known == name).unwrap_or_else(|| {
            self.assumed.push(name.clone());
            self.assumed.len() - 1
        });
        Callee::Assumed(Key::of(name), index)
    }

    fn closure_constructor(&mut self, callee: Callee, held: usize) -> Constructor {
        let fresh = || Family::product(callee.key(), FamilyKind::Closure, held);
        self.closures.entry((callee, held)).or_insert_with(fresh).clone()
    }

    fn add(&mut self, specialisation: Option<Specialisation>, instance: Instance) -> InstanceId {
        self.instances.push(instance);
        self.states.push(State {
            specialisation,
            result: Shapes::EMPTY,
            readers: BTreeSet::new(),
            exit_tests: Vec::new(),
            waits_for: Some(self.states.len()),
            blocked: None,
        });
        self.instances.len() - 1
    }

    /// `None` once the analysed function has needed too many.
    fn instance(&mut self, code: usize, mut arguments: Vec<ShapeId>, given: Vec<Linear>) -> Option<InstanceId> {
        let ((scope, function), code_key) = self.codes[code];
        let loaded = self.linker.unit(scope).clone();
        let function = &loaded.unit.functions[function.index()];
        // Arguments that differ only in ways that cannot matter share an instance.
        for (shape, parameter) in arguments.iter_mut().zip(function.captures.iter().chain(&function.parameters)) {
            let is_arrow = |ty: &TypeId| matches!(loaded.unit.types[ty.index()], Type::Arrow);
            let irrelevant = match &loaded.unit.types[parameter.ty.index()] {
                _ if *shape == Shapes::FOREIGN || self.shapes.has_closures(*shape) => false,
                Type::Arrow => false,
                Type::Named(_, inside) if inside.iter().any(is_arrow) => false,
                _ => *shape == Shapes::EMPTY || !self.linker.may_hold_function(scope, parameter.ty),
            };
            if irrelevant {
                *shape = Shapes::FOREIGN;
            }
        }
        let specialisation = Specialisation { code, arguments, given };
        if let Some(&id) = self.ids.get(&specialisation) {
            return Some(id);
        }
        if self.instances.len() >= self.ceiling {
            return None;
        }
        let key = specialisation.arguments.iter().fold(code_key, |key, &shape| key.with(self.shapes.key(shape)));
        let id = self.add(
            Some(specialisation.clone()),
            Instance {
                key: specialisation.given.iter().fold(key, |key, fact| key.with(Key::of(&format!("{fact:?}")))),
                name: format!("{}.{}", module_name(&loaded.unit.name), function.name).into(),
                span: function.span,
                is_loop: function.kind == FunctionKind::Loop,
                arity: specialisation.arguments.len(),
                body: Body::default(),
                loaded: loaded.clone(),
            },
        );
        self.ids.insert(specialisation, id);
        self.unfinished.push(id);
        self.translate(id);
        if self.states[id].waits_for == Some(id) {
            self.settle(id);
        }
        Some(id)
    }

    /// Translates an instance until its own recursive calls agree with its result.
    fn translate(&mut self, id: InstanceId) {
        let Some(specialisation) = self.states[id].specialisation.clone() else { return };
        let (scope, function) = self.codes[specialisation.code].0;
        loop {
            let translation = Translation::new(self, id, scope, Some(function));
            let (body, result, exit_tests) = translation.function(function, &specialisation);
            self.instances[id].body = body;
            let state = &mut self.states[id];
            state.exit_tests = exit_tests;
            let grown = self.shapes.join(state.result, result);
            if std::mem::replace(&mut state.result, grown) == grown {
                return;
            }
            self.stale.extend(state.readers.iter().filter(|&&reader| reader != id));
            if !state.readers.contains(&id) {
                return;
            }
        }
    }
}
