//! Translates an application into a choice between direct calls, one for each closure that can reach it.
//!
//! ```text
//! f x      where f is `succ` or a closure of `add` that holds `n`
//! branch { call succ(x) } { n = field 0 of f; call add(n, x) }
//! ```

use super::Translation;
use crate::cost::{self, Event};
use crate::ir::{self, FunctionKind, Linkage, Position, TypeId};
use crate::link::{Changeable, Functions};
use crate::measure::{Linear, Slot, Variable};
use crate::outcome::{Assumption, Limit, Metric, Name, OpaqueKind, Origin, Source, Untraced};
use crate::program::{Amount, Call, End, Value};
use crate::specialise::flow::{Callee, Code, MOST_INSTANCES, Shape, ShapeId, Shapes, Specialisation};

/// What is known where a function is applied.
#[derive(Clone, Copy)]
pub struct Application<'a> {
    position: Position,
    linkage: Linkage,
    /// The analysed function's own application costs nothing.
    counted: bool,
    /// Those of the arguments. Empty where the source does not show the application.
    pub types: &'a [TypeId],
    /// The arguments that earlier stages of the same application took. They filled registers too.
    taken: usize,
}

impl<'a> Application<'a> {
    pub const INNER: Self = Self::written(Position::Inner, Linkage::Generic, &[]);

    pub const fn written(position: Position, linkage: Linkage, types: &'a [TypeId]) -> Self {
        Self { position, linkage, counted: true, types, taken: 0 }
    }

    pub fn entry(types: &'a [TypeId]) -> Self {
        Self { counted: false, ..Self::written(Position::Tail, Linkage::Generic, types) }
    }

    /// Whether the source does not say which function is called.
    pub fn is_indirect(self) -> bool {
        !matches!(self.linkage, Linkage::Direct | Linkage::Itself)
    }

    /// With this many more registers filled.
    pub fn beside(self, registers: usize) -> Self {
        Self { taken: self.taken + registers, ..self }
    }

    /// What is left once a function has taken this many of the arguments.
    pub fn after(self, taken: usize) -> Self {
        let is_one_call = matches!(self.linkage, Linkage::Generic | Linkage::Engine | Linkage::Sequence(_));
        let (types, taken) =
            (self.types.get(taken..).unwrap_or_default(), if is_one_call { self.taken + taken } else { 0 });
        Self { linkage: Linkage::Generic, types, taken, ..self }
    }
}

/// A closure that is being applied.
pub struct Applied<'a> {
    pub callee: Callee,
    /// Its captures, and the arguments that it was given before.
    pub held: Vec<Variable>,
    pub new: &'a [Variable],
    pub name: Option<Name>,
    pub application: Application<'a>,
}

impl Applied<'_> {
    pub fn all(&self) -> Vec<Variable> {
        [&self.held, self.new].concat()
    }
}

impl Translation<'_, '_> {
    /// What the type of the new argument at this position shows.
    pub(super) fn functions_at(&mut self, application: Application, position: usize) -> Functions {
        let ty = application.types.get(position);
        ty.map_or(Functions::Unknown, |&ty| self.specialiser.linker.functions_in(self.scope, ty))
    }

    /// How many functions a value of that type has, in its records and variants too.
    pub(super) fn functions_held_at(&mut self, application: Application, position: usize) -> usize {
        application.types.get(position).map_or(0, |&ty| self.specialiser.linker.functions_held(self.scope, ty))
    }

    /// With no arguments, forces a lazy value.
    pub(super) fn apply(&mut self, function: Variable, arguments: &[Variable], application: Application) -> Variable {
        let (shape, name) = (self.specialiser.shapes.get(self.shape(function)), self.name(function));
        let arguments = &self.typed(arguments, application);
        let source = match &*shape {
            // No function reaches this call, so it never runs.
            Shape::Unreached => return self.unreached(),
            Shape::Untraced { source, .. } => Some(source.clone()),
            // Only a cast can make a function of plain data.
            Shape::Traced(traced) => (traced.closures.is_empty() && !traced.foreign).then_some(Source::Cast),
        };
        if let Some(source) = source {
            let origin = if arguments.is_empty() { Origin::Forced } else { Origin::Callee };
            return self.unknown_call(origin(Untraced { name, source }), arguments, application);
        }
        let mut arms = Vec::new();
        for (callee, held) in shape.closures() {
            if *callee == Callee::Chain {
                arms.extend(self.apply_chain(function, arguments, &name, application));
                continue;
            }
            arms.push(self.arm(|this| {
                let held = this.held(function, *callee, held);
                End::Yield(this.enter(Applied {
                    callee: *callee,
                    held,
                    new: arguments,
                    name: name.clone(),
                    application,
                }))
            }));
        }
        if shape.is_foreign() {
            arms.push(self.arm(|this| {
                let result = this.assumed_call(Assumption::Foreign, name, arguments, application);
                End::Yield(match application.linkage {
                    Linkage::Sequence(node) => this.next_node(function, node, result),
                    _ => result,
                })
            }));
        }
        self.branch(arms).unwrap_or_else(|| self.unreached())
    }

    /// What a function value holds, if it is a closure of this callee.
    pub(super) fn held(&mut self, function: Variable, callee: Callee, shapes: &[ShapeId]) -> Vec<Variable> {
        let constructor = self.specialiser.callees.constructor(callee, shapes.len());
        let slot = |field| Slot { constructor: constructor.clone(), field };
        shapes.iter().enumerate().map(|(field, &shape)| self.part(function, slot(field), shape)).collect()
    }

    pub(super) fn enter(&mut self, applied: Applied) -> Variable {
        match applied.callee {
            Callee::Code(_, index) => self.enter_code(self.specialiser.callees.codes[index], applied),
            Callee::Declared(_, index) => {
                let declared = self.specialiser.callees.declared[index].clone();
                self.lending_arguments(applied, |this, applied| this.enter_declared(&declared, applied))
            }
            Callee::Assumed(_, index) => {
                let name = self.specialiser.callees.assumed[index].clone();
                self.assumed_call(Assumption::OneCall(name.clone()), Some(name), applied.new, applied.application)
            }
            Callee::Suspension => self.force(applied.held[0]),
            Callee::Format(..) | Callee::Bundle(..) | Callee::Module(..) | Callee::Place(..) | Callee::Chain => {
                let source = match applied.callee {
                    Callee::Bundle(..) | Callee::Module(..) => Source::PackedMember,
                    Callee::Chain => Source::LongChain,
                    _ => Source::Cast,
                };
                let origin = Origin::Callee(Untraced { name: applied.name, source });
                self.unknown_call(origin, applied.new, applied.application)
            }
        }
    }

    fn force(&mut self, thunk: Variable) -> Variable {
        let mut arms = vec![self.arm(|this| {
            let ignored = this.data();
            End::Yield(this.apply(thunk, &[ignored], Application::INNER))
        })];
        // A value that was forced before gives back no ticks, and sets no field.
        if self.specialiser.metric == Metric::Ticks || self.specialiser.linker.reading.follows_state {
            let shape = self.shape_of_end(&arms[0].block.end);
            arms.push(self.arm(|this| End::Yield(this.sizeless(Source::Forced, shape))));
        }
        self.branch(arms).unwrap_or_else(|| self.unreached())
    }

    /// The price of the application itself, if the call fills this many registers. Past the machine's, arguments go
    /// on the stack, and the caller's frame must stay.
    fn call_price(&mut self, application: Application, registers: usize) -> Amount {
        let fits = registers <= self.loaded.unit.tail_call_arguments as usize;
        let event = Event::Call { is_tail_call: application.position == Position::Tail && fits };
        match cost::price(self.specialiser.metric, event) {
            Some(_) if !application.counted => Amount::NOTHING,
            Some(price) => price,
            None => {
                self.unknown_cost(Origin::Limit(Limit::Malformed));
                Amount::NOTHING
            }
        }
    }

    /// The same for a function whose code is not at hand.
    pub(super) fn generic_price(&mut self, application: Application, arguments: usize) -> Amount {
        self.call_price(application, application.taken + arguments + 1)
    }

    pub(super) fn partial(&mut self, applied: &Applied) -> Variable {
        if applied.application.counted {
            self.pay(Event::PartialApplication);
        }
        self.pay(Event::Currying { arguments: applied.new.len() });
        let shapes: Vec<_> = applied.all().iter().map(|&held| self.shape(held)).collect();
        self.note_closure(applied.callee, &shapes);
        self.closure_with(applied.callee, applied.all(), shapes)
    }

    fn enter_code(&mut self, code: Code, applied: Applied) -> Variable {
        let loaded = self.specialiser.linker.unit(code.scope).clone();
        let function = &loaded.unit.functions[code.function.index()];
        let awaited = function.captures.iter().chain(&function.parameters).skip(applied.held.len());
        let new = &self.shown_to(code.scope, awaited, &applied);
        let applied = Applied { new, ..applied };
        let (mut arguments, arity) = (applied.all(), function.captures.len() + function.parameters.len());
        let hidden = self.hidden_from(code, &applied);
        if applied.application.is_indirect() {
            self.keep_hidden_in_result(code, &hidden);
        }
        if arguments.len() < arity {
            self.keep_hidden(&hidden, applied.new);
            return self.partial(&applied);
        }
        let Applied { held, new, name, application, .. } = applied;
        let extra = arguments.split_off(arity);
        if held.len() > function.captures.len() || !extra.is_empty() {
            self.pay(Event::Currying { arguments: new.len().saturating_sub(1) });
        }
        let registers = match application.linkage {
            Linkage::Itself => 0,
            Linkage::Direct => function.machine_arguments as usize,
            // The arguments go to a stub of the runtime's, and from there to the code, each time with the closure.
            Linkage::Generic | Linkage::Charge | Linkage::Engine | Linkage::Sequence(_) => {
                1 + (function.machine_arguments as usize).max(application.taken + new.len())
            }
        };
        let stage =
            if extra.is_empty() { application } else { Application { position: Position::Inner, ..application } };
        let is_tick = loaded.unit.is_tick(code.function);
        // A tick that gets here is no application to a literal, and its code says that its amount is unknown.
        let free =
            if is_tick { self.specialiser.metric != Metric::Ticks } else { loaded.unit.is_primitive(code.function) };
        if free && !loaded.is_prelude() && !is_tick {
            let name = format!("{}.{}", crate::link::module_name(&loaded.unit.name), function.name);
            self.body.assumes.push(Assumption::Primitive(name.into()));
            self.may_write_elements();
        }
        let call = Call {
            target: 0,
            callee: 0,
            charged: !free && function.kind != FunctionKind::Loop && !self.call_price(stage, registers).is_nothing(),
            free,
            handler: if let Position::UnderHandler(span) = stage.position { Some(span) } else { None },
            written: name.unwrap_or_else(|| function.name.as_str().into()),
            arguments,
        };
        // A partial application is a function of its own, which cannot make a tail call with so many arguments.
        let is_wide =
            function.machine_arguments >= loaded.unit.tail_call_arguments && held.len() > function.captures.len();
        let is_replaced = self.specialiser.metric == Metric::Stack && stage.counted && stage.position == Position::Tail;
        let result = if is_wide && !is_replaced && self.specialiser.metric.is_transient() {
            let source = Source::result_of(OpaqueKind::Unknown, Some(call.written.clone()));
            let shape = self.callback(Amount::constant(1.into()), |this| this.call_hiding(code, call, &hidden));
            self.sizeless(source, shape)
        } else if function.name == "^^" && loaded.is_standard {
            self.concatenate_formats(code, call)
        } else {
            let arguments = call.arguments.clone();
            let step = self.step_by(code.scope, function, &arguments);
            let result = self.call_hiding(code, call, &hidden);
            step.into_iter().for_each(|store| self.cell_step(store));
            if cost::returns_count(&loaded, &function.name) {
                self.assume_or_raise(self.value_of(result));
            }
            self.wrapped_result(code.scope, function, &arguments).unwrap_or(result)
        };
        if extra.is_empty() { result } else { self.apply(result, &extra, application.after(new.len() - extra.len())) }
    }

    /// Fills in the call's callee and target.
    pub(super) fn call(&mut self, code: Code, call: Call) -> Variable {
        self.call_hiding(code, call, &Changeable::default())
    }

    fn call_hiding(&mut self, code: Code, mut call: Call, hidden: &Changeable) -> Variable {
        let arguments = call.arguments.iter().map(|&argument| self.shape(argument)).collect();
        let mut specialisation = Specialisation::new(code, arguments, self.required(code, &call));
        let mut general = self.specialiser.instance(specialisation.clone(), self.id);
        specialisation.around = general.map(|id| self.hiding_around(id)).unwrap_or_default();
        if !specialisation.around.is_empty() {
            general = self.specialiser.instance(specialisation.clone(), self.id);
        }
        let known = general.map(|id| match id == self.id {
            true => self.after_swapping(&call.arguments),
            false => self.provable(id, &call.arguments),
        });
        let callee = match known {
            Some(known) if !known.is_empty() => {
                let given = [&specialisation.given[..], &known].concat();
                self.specialiser.instance(Specialisation { given, ..specialisation }, self.id)
            }
            _ => general,
        };
        let Some(callee) = callee else {
            // Its callbacks would need instances too.
            self.unknown_cost(Origin::Limit(Limit::Specialisations(MOST_INSTANCES)));
            let shape = self.specialiser.shapes.untraced(&Source::LongChain, true);
            return self.sizeless(Source::LongChain, shape);
        };
        if callee == self.id {
            self.note_exit_tests(&call.arguments);
            self.note_halvings(&call.arguments);
        }
        if self.specialiser.instances.is_unfinished(callee) {
            self.assume_of_parameters();
        }
        let shape = self.specialiser.instances.result(callee, self.id);
        (call.callee, call.target) = (callee, self.fresh(Value::Result, shape));
        self.note_result(&call);
        self.note_hiding_of(&call);
        self.emit_lending(code, call, hidden)
    }

    /// A top-level value, which was computed when its module was.
    pub(super) fn computed(&mut self, code: Code, written: &str) -> Variable {
        let body = &self.specialiser.linker.unit(code.scope).unit.functions[code.function.index()].body;
        if let ([only], ir::End::Yield(result)) = (&body.statements[..], &body.end)
            && let (ir::Operation::Integer(value), true) = (&only.operation, only.target == *result)
        {
            return self.integer(Linear::constant(*value));
        }
        let (arguments, written) = (Vec::new(), written.into());
        self.call(code, Call { target: 0, callee: 0, arguments, charged: false, free: true, handler: None, written })
    }

    /// The shape of what a function returns whose code is not analysed. It may hand back a function that it was given.
    pub(super) fn opaque_result(&mut self, source: &Source, arguments: &[Variable]) -> ShapeId {
        if arguments.iter().all(|&argument| self.specialiser.shapes.is_plain(self.shape(argument))) {
            return Shapes::FOREIGN;
        }
        self.specialiser.shapes.untraced(source, false)
    }
}
