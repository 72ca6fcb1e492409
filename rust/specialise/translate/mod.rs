//! Translates one function of the IR into the body of an instance. This file holds the state, and makes variables.

mod apply;
mod branches;
mod bundles;
mod callbacks;
mod cells;
mod chains;
mod concealed;
mod data;
mod declared;
mod elements;
mod hiding;
mod input;
mod lending;
mod places;
mod primitives;
mod printers;
mod scanners;
mod statements;
mod work;

use std::sync::Arc;

use apply::Application;
use branches::{Arm, Joins};
use data::Unpacked;
use hiding::Concealment;
pub use hiding::Hiding;
pub use lending::Lending;
use lending::Loans;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Specialiser;
use super::flow::{Callee, ShapeId, Shapes, Specialisation};
use super::integers::{Knowledge, Postcondition};
use crate::cost::{self, Event};
use crate::frontend::Loaded;
use crate::ir::{self, FunctionId, Span, Var};
use crate::link::{Resolved, ScopeId};
use crate::measure::{Linear, Variable};
use crate::outcome::{Assumption, Limit, Name, OpaqueKind, Origin, Source, Unknown, Untraced};
use crate::program::{Amount, Block, Body, CellStep, End, InstanceId, Operation, Statement, Value};

/// A block that is being written.
#[derive(Default)]
pub struct Frame {
    statements: Vec<Statement>,
    unpacked: Vec<Unpacked>,
    /// Whether types may be more precise inside it than outside.
    refines_types: bool,
    /// The variables from this one on are bound inside it.
    first_variable: Variable,
}

/// What the translation knows of each variable, besides what the body keeps.
#[derive(Default)]
struct Variables {
    shapes: Vec<ShapeId>,
    /// The frame that binds each.
    homes: Vec<usize>,
    renamed: FxHashMap<Var, Variable>,
    /// Names of globals and mutable places.
    written: FxHashMap<Variable, Name>,
    /// The string literals.
    texts: FxHashSet<Variable>,
    /// The closures of the chain that are built here, with what they hold.
    links: FxHashMap<Variable, (Callee, Vec<Variable>)>,
}

pub struct Translation<'s, 'a> {
    pub(super) specialiser: &'s mut Specialiser<'a>,
    pub(super) body: Body,
    pub(super) known: Knowledge,
    id: InstanceId,
    scope: ScopeId,
    loaded: Arc<Loaded>,
    variables: Variables,
    /// The innermost is last, and there is always one.
    frames: Vec<Frame>,
    joins: Joins,
    concealment: Concealment,
    loans: Loans,
    span: Span,
}

pub struct Translated {
    pub body: Body,
    pub result: ShapeId,
    pub postcondition: Postcondition,
    pub lending: Lending,
    pub hiding: Hiding,
    /// Whether the body was written on a [`Hiding`] that has grown since.
    pub is_outdated: bool,
    pub exit_tests: Vec<Linear>,
}

impl<'s, 'a> Translation<'s, 'a> {
    pub fn new(specialiser: &'s mut Specialiser<'a>, id: InstanceId, scope: ScopeId, code: Option<FunctionId>) -> Self {
        let loaded = specialiser.linker.unit(scope).clone();
        let mut assumes = Vec::from_iter(loaded.unit.flambda.then_some(Assumption::Flambda));
        assumes.extend(loaded.stands_for().map(|module| Assumption::Model(module.into())));
        Self {
            span: specialiser.instances.all[id].span,
            concealment: Concealment::new(specialiser.instances.hiding(id), specialiser.linker.reading),
            specialiser,
            body: Body { function: code, assumes, has_model: loaded.has_model_of_state(), ..Body::default() },
            known: Knowledge::default(),
            id,
            scope,
            loaded,
            variables: Variables::default(),
            frames: vec![Frame::default()],
            joins: Joins::default(),
            loans: Loans::default(),
        }
    }

    pub fn function(mut self, Specialisation { code, arguments, given, around }: &Specialisation) -> Translated {
        for (&shape, at) in arguments.iter().zip(0..) {
            let parameter = self.fresh(Value::Parameter, shape);
            self.bind(Var(at), parameter);
        }
        self.note_parameters(arguments, *around);
        given.iter().for_each(|fact| self.assume(fact.clone()));
        self.known.given.clone_from(given);
        let loaded = self.loaded.clone();
        let function = &loaded.unit.functions[code.function.index()];
        let end = self.block(&function.body);
        let result = self.shape_of_result(&end, function.result);
        self.note_unmarked(function, arguments);
        self.body.block = self.close(end).block;
        let short = function.short.iter();
        self.body.short =
            short.filter_map(|(source, span)| Some((*self.variables.renamed.get(source)?, *span))).collect();
        self.body.halves = self.always_halves();
        let postcondition = self.postcondition_of_body(arguments.len(), loaded.is_prelude());
        Translated {
            body: self.body,
            result,
            postcondition,
            lending: self.loans.summary,
            hiding: self.concealment.summary(),
            is_outdated: self.concealment.is_outdated(),
            exit_tests: self.known.exit_tests,
        }
    }

    /// A body that applies an entry to its parameters, at no cost of its own.
    pub fn entry(mut self, resolved: Resolved, entry: &ir::Entry, given: Vec<Linear>) -> Body {
        let parameters: Vec<_> =
            entry.parameters.iter().map(|_| self.fresh(Value::Parameter, Shapes::FOREIGN)).collect();
        given.iter().for_each(|fact| self.assume(fact.clone()));
        let types: Vec<_> = entry.parameters.iter().map(|parameter| parameter.ty).collect();
        let mut result = self.global(resolved.clone(), None, &entry.name, None);
        if !parameters.is_empty() {
            result = self.apply(result, &parameters, Application::entry(&types));
        }
        if !entry.is_complete {
            self.call_all_in(result, OpaqueKind::Assumed);
        }
        if self.concealment.is_outdated() {
            let concealment = Concealment::new(self.concealment.summary(), self.specialiser.linker.reading);
            let again = Translation::new(self.specialiser, self.id, self.scope, None);
            return Translation { concealment, ..again }.entry(resolved, entry, given);
        }
        self.body.block = self.close(End::Yield(result)).block;
        self.body
    }

    pub(super) fn unit(&self) -> &ir::Unit {
        &self.loaded.unit
    }

    /// `None` for a body that only applies an entry.
    pub(super) fn function_code(&self) -> Option<&ir::Function> {
        self.body.function.map(|code| &self.loaded.unit.functions[code.index()])
    }

    fn close(&mut self, end: End) -> Arm {
        let mut frame = self.frames.pop().expect("every block has a frame");
        Arm { block: Block { statements: std::mem::take(&mut frame.statements), end, facts: self.known.facts }, frame }
    }

    fn shape_of_end(&self, end: &End) -> ShapeId {
        match end {
            End::Yield(result) => self.shape(*result),
            End::Jump(..) | End::Raise => Shapes::UNREACHED,
        }
    }

    pub(super) fn emit(&mut self, operation: Operation) {
        let statement = Statement { operation, span: self.span, facts: self.known.facts };
        self.frames.last_mut().expect("every block has a frame").statements.push(statement);
    }

    fn charge(&mut self, amount: Amount) {
        if !amount.is_nothing() {
            self.emit(Operation::Charge(amount));
        }
    }

    /// For an event that has a price under every metric.
    fn pay(&mut self, event: Event) {
        self.pay_or(event, || Origin::Limit(Limit::Malformed));
    }

    fn pay_or(&mut self, event: Event, unpriced: impl FnOnce() -> Origin) {
        match cost::price(self.specialiser.metric, event) {
            Some(amount) => self.charge(amount),
            None => self.unknown_cost(unpriced()),
        }
    }

    /// The function has no bound. The translation goes on, since the rest can grow whatever this costs.
    pub(super) fn unknown_cost(&mut self, origin: Origin) {
        // Sizes are taken of the results of functions that have no bound, such as a module's initialisers.
        self.cell_step(CellStep::Disturb(None));
        self.emit_unknown(origin);
    }

    fn emit_unknown(&mut self, origin: Origin) {
        self.emit(Operation::Unknown(self.unknown(origin)));
    }

    fn unknown(&self, origin: Origin) -> Arc<Unknown> {
        Arc::new(Unknown { origin, location: self.loaded.locations.of(self.span) })
    }

    pub(super) fn fresh(&mut self, value: Value, shape: ShapeId) -> Variable {
        self.body.values.push(value);
        self.body.origins.push(None);
        self.variables.shapes.push(shape);
        self.variables.homes.push(self.frames.len() - 1);
        (self.body.values.len() - 1) as Variable
    }

    fn bind(&mut self, source: Var, variable: Variable) {
        self.variables.renamed.insert(source, variable);
        let names = self.body.function.map(|code| &self.loaded.unit.functions[code.index()].variables);
        if names.and_then(|names| names.get(source.index())).is_some_and(|name| !name.is_empty()) {
            self.body.origins[variable as usize].get_or_insert(source.0);
        }
    }

    pub(super) fn variable(&mut self, source: Var) -> Variable {
        self.variables.renamed.get(&source).copied().unwrap_or_else(|| {
            self.unknown_cost(Origin::Limit(Limit::Malformed));
            self.untraced(Source::Untyped)
        })
    }

    fn variables(&mut self, sources: &[Var]) -> Vec<Variable> {
        sources.iter().map(|&source| self.variable(source)).collect()
    }

    fn shape(&self, variable: Variable) -> ShapeId {
        self.variables.shapes[variable as usize]
    }

    fn name(&self, variable: Variable) -> Option<Name> {
        let written = self.variables.written.get(&variable).cloned();
        written.or_else(|| self.body.name(&self.loaded.unit, variable).map(Name::from))
    }

    /// The same value under another shape.
    fn reshaped(&mut self, variable: Variable, shape: ShapeId) -> Variable {
        if shape == self.shape(variable) {
            return variable;
        }
        let alias = self.fresh(Value::Alias(variable), shape);
        self.variables.written.extend(self.name(variable).map(|name| (alias, name)));
        alias
    }

    /// A value of unknown size that may be any function.
    fn untraced(&mut self, source: Source) -> Variable {
        let shape = self.specialiser.shapes.untraced(&source, false);
        self.sizeless(source, shape)
    }

    fn sizeless(&mut self, source: Source, shape: ShapeId) -> Variable {
        let nameless = |source: &Source| Arc::new(Untraced { name: None, source: source.clone() });
        let untraced = self.specialiser.nameless.entry(source).or_insert_with_key(nameless).clone();
        self.fresh(Value::Unknown(untraced, self.span), shape)
    }

    /// Gives a value of unknown size the name that the source has for it.
    fn named(&mut self, variable: Variable, name: &str) -> Variable {
        let name = Name::from(name);
        if let Value::Unknown(untraced, _) = &mut self.body.values[variable as usize] {
            Arc::make_mut(untraced).name = Some(name.clone());
        }
        self.variables.written.insert(variable, name);
        variable
    }

    /// A value that has no size and is no function.
    pub(super) fn data(&mut self) -> Variable {
        self.sizeless(Source::Sizeless, Shapes::DATA)
    }

    /// The result of something that never returns.
    fn unreached(&mut self) -> Variable {
        self.sizeless(Source::Sizeless, Shapes::UNREACHED)
    }

    pub(super) fn integer(&mut self, linear: Option<Linear>) -> Variable {
        match linear {
            Some(linear) => self.fresh(Value::Integer(linear), Shapes::DATA),
            None => self.sizeless(Source::LargeInteger, Shapes::DATA),
        }
    }

    fn sized(&mut self, length: Option<Linear>) -> Variable {
        match length {
            Some(length) => self.fresh(Value::Sized(length), Shapes::DATA),
            None => self.data(),
        }
    }

    fn closure(&mut self, callee: Callee, held: Vec<Variable>) -> Variable {
        let shapes = held.iter().map(|&inner| self.shape(inner)).collect();
        self.closure_with(callee, held, shapes)
    }

    fn closure_with(&mut self, callee: Callee, held: Vec<Variable>, shapes: Vec<ShapeId>) -> Variable {
        if let Some(link) = self.link(callee, &held, &shapes) {
            return link;
        }
        let shape = self.specialiser.shapes.closure(callee, shapes);
        let constructor = self.specialiser.callees.constructor(callee, held.len());
        self.fresh(Value::Built(constructor, held), shape)
    }
}
