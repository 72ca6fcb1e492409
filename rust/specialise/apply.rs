//! Translates an application into a choice between direct calls, one for each closure that can reach it.

use std::sync::Arc;

use super::body::Translation;
use super::program::*;
use super::shape::{Callee, ShapeId, Shapes};
use super::{Code, MOST_INSTANCES};
use crate::ir::{self, FunctionKind, Position};
use crate::measure::{Linear, Slot, Variable};
use crate::report::{Metric, ReasonKind};

/// The most words that giving one argument to a function of several allocates.
const CURRIED_CLOSURE_WORDS: i64 = 6;

/// What is known where a function is applied.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    position: Position,
    /// The analysed function's own application costs nothing.
    counted: bool,
    pub returns_function: bool,
    /// For each argument, the arrows in its type.
    pub arrows: &'a [u32],
}

impl<'a> Site<'a> {
    pub const INNER: Self = Self::at(Position::Inner, false, &[]);

    pub const fn at(position: Position, returns_function: bool, arrows: &'a [u32]) -> Self {
        Self { position, counted: true, returns_function, arrows }
    }

    pub fn entry(arrows: &'a [u32]) -> Self {
        Self { position: Position::Tail, counted: false, returns_function: false, arrows }
    }
}

impl Translation<'_, '_> {
    /// With no arguments, forces a lazy value.
    pub fn apply(&mut self, callee: Variable, arguments: &[Variable], site: Site) -> Variable {
        let shape = self.specialiser.shapes.get(self.shape(callee));
        let name: Option<Arc<str>> = self.name(callee).map(Arc::from);
        if let Some(why) = &shape.untraced {
            let (verb, nameless) = if arguments.is_empty() { ("forces", "a value") } else { ("calls", "a function") };
            return self.fail(why.kind, format!("{verb} {}", about(&why.message, name.as_deref(), nameless)));
        }
        let mut arms = Vec::new();
        for (code, held) in &shape.closures {
            arms.push(self.arm(|this| {
                let constructor = this.specialiser.closure_constructor(*code, held.len());
                let slot = |field| Slot { constructor: constructor.clone(), field };
                let held = held.iter().enumerate().map(|(at, &shape)| this.part(callee, slot(at), shape)).collect();
                End::Yield(this.enter(*code, held, arguments, site, name.clone()))
            }));
        }
        if shape.foreign {
            arms.push(
                self.arm(|this| End::Yield(this.foreign(Assumption::Parameter, arguments, site, name.as_deref()))),
            );
        }
        // With no arm, no function reaches this call, so it never runs.
        self.branch(arms).unwrap_or_else(|| self.scalar())
    }

    fn enter(
        &mut self,
        callee: Callee,
        held: Vec<Variable>,
        new: &[Variable],
        site: Site,
        name: Option<Arc<str>>,
    ) -> Variable {
        match callee {
            Callee::Code(_, code) => self.enter_code(callee, code, held, new, site, name),
            Callee::Declared(_, index) => self.enter_declared(callee, index, held, new, site, name),
            Callee::Assumed(_, index) => {
                let name = self.specialiser.assumed[index].clone();
                self.foreign(Assumption::Stated(format!("{name} costs one call").into()), new, site, Some(&name))
            }
            Callee::Suspension => {
                let mut arms = vec![self.arm(|this| {
                    let ignored = this.scalar();
                    End::Yield(this.apply(held[0], &[ignored], Site::INNER))
                })];
                // A value that was forced before gives back no ticks.
                if self.specialiser.metric == Metric::Ticks {
                    let shape = self.shape_of_end(&arms[0].0.end);
                    arms.push(self.arm(|this| End::Yield(this.sizeless("_, which is a lazy value", shape))));
                }
                self.branch(arms).unwrap_or_else(|| self.scalar())
            }
        }
    }

    /// Whether an application takes a frame, or counts as a call.
    fn is_charged(&self, site: Site, machine_arguments: usize) -> bool {
        let fits = machine_arguments <= self.loaded.unit.tail_call_arguments as usize;
        site.counted
            && match self.specialiser.metric {
                Metric::Stack => !(site.position == Position::Tail && fits),
                Metric::StackNaive | Metric::Calls => true,
                Metric::Heap | Metric::Ticks => false,
            }
    }

    /// 1 if an application of an unknown function to this many arguments is charged.
    pub fn own_cost(&self, site: Site, arguments: usize) -> i64 {
        self.is_charged(site, arguments + 1).into()
    }

    fn foreign(&mut self, assumption: Assumption, arguments: &[Variable], site: Site, name: Option<&str>) -> Variable {
        self.body.assumes.push(assumption);
        self.charge(self.specialiser.metric, self.own_cost(site, arguments.len()));
        // It may hand back a function that it was given.
        let given = arguments.iter().map(|&argument| self.shape(argument));
        let shape = match given.filter(|shape| ![Shapes::EMPTY, Shapes::FOREIGN].contains(shape)).count() {
            0 => Shapes::FOREIGN,
            _ => self.specialiser.shapes.untraced(ReasonKind::UnknownCallee, "_, which a function argument returned"),
        };
        let name = name.map_or("a function argument".to_owned(), |name| format!("`{name}`"));
        self.sizeless(&format!("the result of {name}, whose size is not known"), shape)
    }

    pub fn partial(&mut self, callee: Callee, all: Vec<Variable>, new: usize, site: Site) -> Variable {
        self.charge(Metric::Calls, i64::from(site.counted));
        self.charge(Metric::Heap, CURRIED_CLOSURE_WORDS * new as i64);
        self.closure(callee, all)
    }

    fn enter_code(
        &mut self,
        callee: Callee,
        code: usize,
        held: Vec<Variable>,
        new: &[Variable],
        site: Site,
        name: Option<Arc<str>>,
    ) -> Variable {
        let (scope, function) = self.specialiser.codes[code].0;
        let loaded = self.specialiser.linker.unit(scope).clone();
        let function = &loaded.unit.functions[function.index()];
        let (arity, resumed) =
            (function.captures.len() + function.parameters.len(), held.len() > function.captures.len());
        let mut arguments = [&held, new].concat();
        if arguments.len() < arity {
            return self.partial(callee, arguments, new.len(), site);
        }
        let extra = arguments.split_off(arity);
        if resumed || !extra.is_empty() {
            // The arguments may then be passed one at a time.
            self.charge(Metric::Heap, CURRIED_CLOSURE_WORDS * (new.len() as i64 - 1));
        }
        let own = if extra.is_empty() { site } else { Site { position: Position::Inner, ..site } };
        let is_self_call = name.as_deref() == function.name.rsplit('.').next()
            && self.specialiser.states[self.id].specialisation.as_ref().is_some_and(|own| own.code == code);
        let registers = if is_self_call && !resumed { 0 } else { self.registers(function, name.as_deref(), resumed) };
        let call = Call {
            target: 0,
            callee: 0,
            arguments,
            charged: function.kind != FunctionKind::Loop && self.is_charged(own, registers),
            free: self.is_primitive(&loaded, code),
            handler: if let Position::UnderHandler(span) = own.position { Some(span) } else { None },
            written: name.unwrap_or_else(|| function.name.as_str().into()),
        };
        let result = self.call(code, Call { charged: call.charged && !call.free, ..call });
        let arrows = site.arrows.get(new.len() - extra.len()..).unwrap_or_default();
        if extra.is_empty() { result } else { self.apply(result, &extra, Site { arrows, ..site }) }
    }

    /// A call that is not direct passes the closure too.
    fn registers(&self, function: &ir::Function, name: Option<&str>, resumed: bool) -> usize {
        let last = |name: &str| name.rsplit('.').next().map(str::to_owned);
        let direct = !resumed && name.and_then(last) == last(&function.name);
        function.machine_arguments as usize + usize::from(!direct)
    }

    fn is_primitive(&self, loaded: &crate::frontend::Loaded, code: usize) -> bool {
        let function = self.specialiser.codes[code].0.1;
        let marked = loaded.unit.attributes.iter().filter(|attribute| attribute.name == "bounds.primitive");
        let mut definitions =
            marked.filter_map(|attribute| Some(&loaded.unit.binders[attribute.binder?.index()].definition));
        definitions.any(|definition| matches!(definition, ir::Definition::Function(own) if *own == function))
    }

    /// Fills in the call's callee and target.
    fn call(&mut self, code: usize, mut call: Call) -> Variable {
        let shapes: Vec<ShapeId> = call.arguments.iter().map(|&argument| self.shape(argument)).collect();
        let general = self.specialiser.instance(code, shapes.clone(), Vec::new());
        let given =
            general.filter(|&id| id != self.id).map(|id| self.provable(id, &call.arguments)).unwrap_or_default();
        let Some(callee) = (if given.is_empty() { general } else { self.specialiser.instance(code, shapes, given) })
        else {
            return self
                .fail(ReasonKind::Limit, format!("needs more than {MOST_INSTANCES} specialisations of functions"));
        };
        if callee == self.id {
            let new: Vec<_> =
                self.nonzero.iter().filter(|test| !self.exit_tests.contains(test)).take(2).cloned().collect();
            self.exit_tests.extend(new);
        }
        let state = &mut self.specialiser.states[callee];
        let (shape, mut blocked) = (state.result, state.blocked.clone().filter(|_| !call.free));
        if let Some(awaited) = state.waits_for {
            // Whether it is blocked so far depends on where the recursion was entered.
            blocked = None;
            state.readers.insert(self.id);
            let own = &mut self.specialiser.states[self.id].waits_for;
            *own = own.map(|own| own.min(awaited));
        }
        (call.callee, call.target) = (callee, self.fresh(Value::Result, shape));
        let target = call.target;
        if call.free && !call.arguments.is_empty() && !self.loaded_from_prelude(callee) {
            let name = &self.specialiser.instances[callee].name;
            self.body.assumes.push(Assumption::Stated(format!("{name} is declared a primitive").into()));
        }
        self.emit(Operation::Call(call));
        blocked.into_iter().for_each(|reason| self.block_on(reason));
        target
    }

    fn loaded_from_prelude(&self, callee: InstanceId) -> bool {
        matches!(self.specialiser.instances[callee].loaded.unit.name.as_str(), "Rnat" | "Rarray")
    }

    /// The signs that we can prove for the tests that end the callee's recursion: `i = n` ends it if `i ≤ n`.
    fn provable(&self, callee: InstanceId, arguments: &[Variable]) -> Vec<Linear> {
        let holds = |fact: &Linear| {
            let actual = self.body.instantiate(fact, |parameter| arguments[parameter as usize]);
            actual.and_then(|actual| self.lower_bound(&actual)) >= Some(0)
        };
        let tests = self.specialiser.states[callee].exit_tests.iter();
        tests.filter_map(|test| [test.clone(), test.negated()].into_iter().find(holds)).collect()
    }

    /// A top-level value, which was computed when its module was.
    pub fn computed(&mut self, code: Code, written: &str) -> Variable {
        let body = &self.specialiser.linker.unit(code.0).unit.functions[code.1.index()].body;
        if let ([only], ir::End::Yield(result)) = (&body.statements[..], &body.end)
            && let (ir::Operation::Integer(value), true) = (&only.operation, only.target == *result)
        {
            return self.integer(Linear::constant(*value));
        }
        let code = self.specialiser.code(code);
        let written = written.into();
        self.call(
            code,
            Call { target: 0, callee: 0, arguments: vec![], charged: false, free: true, handler: None, written },
        )
    }
}
