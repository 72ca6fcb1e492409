//! Makes each instance once, and translates a recursive group until the shapes of its results stop growing.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::allowance::Allowances;
use super::{Callee, Code, Hides, Shape, ShapeId, Shapes};
use crate::frontend::Loaded;
use crate::ir::{FunctionId, FunctionKind, Parameter};
use crate::key::Key;
use crate::link::{Functions, ScopeId, module_name};
use crate::measure::Linear;
use crate::outcome::Source;
use crate::program::{Body, Instance, InstanceId};
use crate::specialise::Specialiser;
use crate::specialise::integers::Postcondition;
use crate::specialise::translate::{Hiding, Lending, Translation};

/// In variables.
const LARGE_FUNCTION: usize = 40;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Specialisation {
    pub code: Code,
    pub arguments: Vec<ShapeId>,
    /// Facts about the arguments that each caller proves.
    pub given: Vec<Linear>,
    /// What its callers do that it must allow for.
    pub around: Hiding,
}

impl Specialisation {
    pub fn new(code: Code, arguments: Vec<ShapeId>, given: Vec<Linear>) -> Self {
        Self { code, arguments, given, around: Hiding::empty() }
    }
}

struct Progress {
    /// `None` for one that only applies an entry.
    specialisation: Option<Specialisation>,
    result: ShapeId,
    postcondition: Postcondition,
    lending: Lending,
    hiding: Hiding,
    /// The instances that must be translated again if the result grows.
    readers: BTreeSet<InstanceId>,
    /// Expressions that the recursion tests against 0. It is bounded only for callers that know their sign.
    exit_tests: Vec<Linear>,
    /// The earliest unfinished instance that it depends on, or `None` once it and all that it calls are final.
    waits_for: Option<InstanceId>,
}

#[derive(Default)]
pub struct Instances {
    pub all: Vec<Instance>,
    progress: Vec<Progress>,
    ids: FxHashMap<Specialisation, InstanceId>,
    /// How many of those each function has, by the address of its unit.
    specialised: FxHashMap<(usize, FunctionId), usize>,
    allowances: Allowances,
    stale: BTreeSet<InstanceId>,
    unfinished: Vec<InstanceId>,
}

impl Instances {
    fn add(&mut self, instance: Instance, specialisation: Option<Specialisation>) -> InstanceId {
        let id = self.all.len();
        self.all.push(instance);
        self.progress.push(Progress {
            specialisation,
            result: Shapes::UNREACHED,
            postcondition: Postcondition::Never,
            lending: Lending::default(),
            hiding: Hiding::default(),
            readers: BTreeSet::new(),
            exit_tests: Vec::new(),
            waits_for: Some(id),
        });
        id
    }

    pub fn add_entry(&mut self, instance: Instance) -> InstanceId {
        self.add(instance, None)
    }

    /// Whether some instance specialises this function, and has not been forgotten.
    pub(super) fn has_code(&self, loaded: &Arc<Loaded>, function: FunctionId) -> bool {
        self.specialised.get(&(Arc::as_ptr(loaded).addr(), function)).is_some_and(|&count| count > 0)
    }

    /// The next to ask for one of these, or for anything that calls one, gets a new instance.
    pub(super) fn forget_with_callers(&mut self, mut pending: Vec<InstanceId>) {
        let mut callers = vec![Vec::new(); self.all.len()];
        for (caller, instance) in self.all.iter().enumerate() {
            instance.body.block.calls().for_each(|(_, call)| callers[call.callee].push(caller));
        }
        while let Some(id) = pending.pop() {
            pending.append(&mut callers[id]);
            self.all[id].body = Body::default();
            if let Some(specialisation) = self.progress[id].specialisation.take() {
                self.ids.remove(&specialisation);
                let code = (Arc::as_ptr(&self.all[id].loaded).addr(), specialisation.code.function);
                self.specialised.entry(code).and_modify(|count| *count -= 1);
            }
        }
    }

    pub fn exit_tests(&self, id: InstanceId) -> &[Linear] {
        &self.progress[id].exit_tests
    }

    pub fn is_unfinished(&self, id: InstanceId) -> bool {
        self.progress[id].waits_for.is_some()
    }

    /// What has held so far. Whoever asks for the [`Self::result`] is translated again if this weakens.
    pub fn postcondition(&self, id: InstanceId) -> &Postcondition {
        &self.progress[id].postcondition
    }

    /// What it has been seen to give to assumed functions. The same holds of this.
    pub fn lending(&self, id: InstanceId) -> Lending {
        self.progress[id].lending
    }

    /// Where it has been seen to put functions out of sight. The same holds of this.
    pub fn hiding(&self, id: InstanceId) -> Hiding {
        self.progress[id].hiding
    }

    /// The shape of the callee's result so far. If that can still grow, the reader will be translated again.
    pub fn result(&mut self, callee: InstanceId, reader: InstanceId) -> ShapeId {
        if let Some(awaited) = self.progress[callee].waits_for {
            self.progress[callee].readers.insert(reader);
            let waits_for = &mut self.progress[reader].waits_for;
            *waits_for = waits_for.map(|earlier| earlier.min(awaited));
        }
        self.progress[callee].result
    }
}

impl Specialiser<'_> {
    /// The instance for arguments, and captures, that come from outside.
    pub fn general_instance(&mut self, code: Code) -> InstanceId {
        self.instance_for(code, Shapes::FOREIGN, Vec::new())
    }

    /// The instance whose arguments and captures all have this shape.
    pub fn instance_for(&mut self, code: Code, shape: ShapeId, given: Vec<Linear>) -> InstanceId {
        let function = &self.linker.unit(code.scope).unit.functions[code.function.index()];
        let arguments = vec![shape; function.captures.len() + function.parameters.len()];
        let specialisation = Specialisation::new(code, arguments, given);
        self.instances.ids.get(&specialisation).copied().unwrap_or_else(|| self.new_instance(specialisation))
    }

    /// The instance whose first captures and arguments have these shapes, and the others that one.
    pub(super) fn instance_after(&mut self, code: Code, mut arguments: Vec<ShapeId>, others: ShapeId) -> InstanceId {
        let function = &self.linker.unit(code.scope).unit.functions[code.function.index()];
        arguments.resize(function.captures.len() + function.parameters.len(), others);
        let specialisation = self.normalised(Specialisation::new(code, arguments, Vec::new()));
        self.instances.ids.get(&specialisation).copied().unwrap_or_else(|| self.new_instance(specialisation))
    }

    fn normalised(&mut self, mut specialisation: Specialisation) -> Specialisation {
        let Code { scope, function } = specialisation.code;
        let loaded = self.linker.unit(scope).clone();
        let function = &loaded.unit.functions[function.index()];
        for (shape, parameter) in
            specialisation.arguments.iter_mut().zip(function.captures.iter().chain(&function.parameters))
        {
            *shape = self.shared(*shape, scope, parameter);
            if function.variables.len() >= LARGE_FUNCTION {
                *shape = self.coarse(*shape, specialisation.code, parameter);
            }
        }
        specialisation
    }

    /// `None` once the caller's allowance is spent.
    pub fn instance(&mut self, specialisation: Specialisation, caller: InstanceId) -> Option<InstanceId> {
        let specialisation = self.normalised(specialisation);
        let Instances { ids, allowances, all, .. } = &mut self.instances;
        let known = ids.get(&specialisation).copied();
        let is_free = !specialisation.arguments.iter().any(|&shape| self.shapes.has_closures(shape));
        (is_free || allowances.grant(caller, known.unwrap_or(all.len()), known.is_none()))
            .then(|| known.unwrap_or_else(|| self.new_instance(specialisation)))
    }

    /// Arguments that differ only in ways that cannot matter share the instance for foreign ones.
    fn shared(&mut self, shape: ShapeId, scope: ScopeId, parameter: &Parameter) -> ShapeId {
        if self.shapes.is_mostly_lost(shape) {
            return self.shapes.untraced(&Source::Passed, true);
        }
        if shape == Shapes::FOREIGN || self.shapes.has_closures(shape) {
            return shape;
        }
        if self.shapes.is_only_foreign(shape) {
            return if self.linker.may_hide_function(scope, parameter.ty) { shape } else { Shapes::FOREIGN };
        }
        let functions = self.linker.functions_in(scope, parameter.ty);
        let is_irrelevant = functions < Functions::Inside
            && (self.shapes.is_plain(shape) || !self.linker.may_hold_function(scope, parameter.ty));
        if is_irrelevant { Shapes::FOREIGN } else { shape }
    }

    /// The shape of what a closure captures. Closures that differ only in ways that cannot matter are the same.
    pub fn captured(&mut self, id: ShapeId, code: Code, capture: &Parameter) -> ShapeId {
        let id = self.shared(id, code.scope, capture);
        if self.shapes.has_closures(id) { id } else { self.coarse(id, code, capture) }
    }

    /// A large function tells fewer shapes apart, since each costs a copy of all its code.
    fn coarse(&mut self, id: ShapeId, code: Code, parameter: &Parameter) -> ShapeId {
        let shape = self.shapes.get(id);
        let is_evident = |this: &mut Self| this.linker.functions_in(code.scope, parameter.ty).are_evident();
        match &*shape {
            Shape::Untraced { source, is_functional } if *source != Source::LongChain && !is_evident(self) => {
                self.shapes.untraced(&Source::Passed, *is_functional)
            }
            Shape::Traced(traced)
                if traced.hides != Hides::Nowhere && !self.shapes.has_closures(id) && !is_evident(self) =>
            {
                self.shapes.foreign_hiding(traced.hides)
            }
            // Its own closures inside each other nest without end, as a rule.
            Shape::Traced(_) if self.chains.is_none() && self.own_nesting(id, code) > 1 => self.shapes.widened(),
            _ => id,
        }
    }

    /// How many closures that are written inside the function lie one directly in the other.
    fn own_nesting(&self, id: ShapeId, code: Code) -> u32 {
        let functions = &self.linker.unit(code.scope).unit.functions;
        let is_own = |callee: &Callee| match callee {
            Callee::Code(_, index)
                if let inner = self.callees.codes[*index]
                    && inner.scope == code.scope =>
            {
                functions[code.function.index()].span.encloses(functions[inner.function.index()].span) && inner != code
            }
            _ => false,
        };
        let shape = self.shapes.get(id);
        let own = shape.closures().iter().filter(|(callee, _)| is_own(callee));
        own.map(|(_, held)| 1 + held.iter().map(|&inner| self.own_nesting(inner, code)).fold(0, u32::max))
            .fold(0, u32::max)
    }

    fn new_instance(&mut self, specialisation: Specialisation) -> InstanceId {
        let Specialisation { code, arguments, given, around } = &specialisation;
        let loaded = self.linker.unit(code.scope).clone();
        let function = &loaded.unit.functions[code.function.index()];
        let key = arguments.iter().fold(code.key(&self.linker), |key, &shape| key.with(self.shapes.key(shape)));
        let key = around.iter().fold(key, |key, hiding| key.and(hiding.bits().into()));
        let instance = Instance {
            key: given.iter().fold(key, |key, fact| key.with(Key::of(&format!("{fact:?}")))),
            name: format!("{}.{}", module_name(&loaded.unit.name), function.name).into(),
            span: function.span,
            is_loop: function.kind == FunctionKind::Loop,
            arity: arguments.len(),
            body: Body::default(),
            loaded: loaded.clone(),
        };
        let id = self.instances.add(instance, Some(specialisation.clone()));
        *self.instances.specialised.entry((Arc::as_ptr(&loaded).addr(), code.function)).or_default() += 1;
        self.instances.ids.insert(specialisation, id);
        self.instances.unfinished.push(id);
        self.translate(id);
        if self.instances.progress[id].waits_for == Some(id) {
            self.settle(id);
        }
        id
    }

    /// Translates an instance until its own recursive calls agree with its result.
    fn translate(&mut self, id: InstanceId) {
        let Some(specialisation) = self.instances.progress[id].specialisation.clone() else { return };
        let Code { scope, function } = specialisation.code;
        loop {
            let translated = Translation::new(self, id, scope, Some(function)).function(&specialisation);
            self.instances.all[id].body = translated.body;
            self.instances.all[id].body.shrink_to_fit();
            let progress = &mut self.instances.progress[id];
            self.instances.all[id].body.has_exit_tests = !translated.exit_tests.is_empty();
            progress.exit_tests = translated.exit_tests;
            let grown = self.shapes.join(progress.result, translated.result);
            let weakened = progress.postcondition.widened(&translated.postcondition);
            let lending = progress.lending.joined(translated.lending);
            let is_weaker = self.linker.reading.has_postconditions && weakened != progress.postcondition
                || lending != progress.lending
                || translated.hiding != progress.hiding;
            (progress.lending, progress.hiding) = (lending, translated.hiding);
            progress.postcondition = weakened;
            if std::mem::replace(&mut progress.result, grown) == grown && !is_weaker {
                return;
            }
            self.instances.stale.extend(progress.readers.iter().filter(|&&reader| reader != id));
            if !progress.readers.contains(&id) && !translated.is_outdated {
                return;
            }
        }
    }

    /// Finishes the recursive group that `first` starts, if it starts one, as in Tarjan's algorithm.
    fn settle(&mut self, first: InstanceId) {
        loop {
            let Instances { progress, unfinished, stale, .. } = &mut self.instances;
            let members = &unfinished[unfinished.partition_point(|&id| id < first)..];
            let earliest = members.iter().filter_map(|&id| progress[id].waits_for).min();
            if earliest.is_some_and(|earliest| earliest < first) {
                progress[first].waits_for = earliest;
                return;
            }
            let stale = stale.split_off(&first);
            if stale.is_empty() {
                break;
            }
            stale.into_iter().rev().for_each(|id| self.translate(id));
        }
        while let Some(id) = self.instances.unfinished.pop_if(|id| *id >= first) {
            self.instances.progress[id].waits_for = None;
            self.instances.progress[id].readers.clear();
            if self.instances.allowances.finish(id)
                && let Some(specialisation) = &self.instances.progress[id].specialisation
            {
                self.instances.ids.remove(specialisation);
            }
        }
    }
}
