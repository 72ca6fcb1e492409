//! Functions whose code is not analysed, and the functions that they are given.
//!
//! Such a function is taken to call each one, at any depth of its arguments, and then what that returns:
//!
//! ```text
//! with_lock (fun () -> List.map succ l)
//! charge 1; callback, at 1 { call fun(l, unknown) }
//! ```

use super::apply::Applied;
use super::{Application, Translation};
use crate::ir::{Construct, Linkage, Parameter, Position};
use crate::link::{Functions, ScopeId};
use crate::measure::Variable;
use crate::outcome::{Assumption, Limit, Metric, Name, Opaque, OpaqueKind, Origin, Source, Untraced};
use crate::program::{Amount, CellStep, End, Operation, Value};
use crate::rational::Rational;
use crate::specialise::flow::{Callee, Hides, Shape, ShapeId, Shapes};

/// A callback's result is called in turn at most this many times. Curried functions take far fewer.
const MOST_CALLBACK_STAGES: usize = 8;

/// The calls that one opaque function makes of one argument.
struct Calling {
    caller: OpaqueKind,
    /// The shapes of the functions whose results are being called, from the first.
    stages: Vec<ShapeId>,
}

impl Translation<'_, '_> {
    /// A handler counts where it is installed. Any other is outside the analysed function, as a callback is.
    pub(super) fn perform(&mut self, effect: &[Variable], application: Application) -> Variable {
        let handler: Name = "the handler of an effect".into();
        if self.specialiser.metric == Metric::Heap {
            self.unknown_cost(Origin::Unsupported(Construct::Effect));
        }
        let application = Application::written(Position::Inner, Linkage::Generic, application.types);
        self.assumed_call(Assumption::OneCall(handler), None, effect, application);
        // A scheduler runs other code before it resumes this.
        self.cell_step(CellStep::Disturb(None));
        self.untraced(Source::result_of(OpaqueKind::Primitive, Some("Effect.perform".into())))
    }

    /// A call of a function from the arguments of the analysed function or functor.
    pub(super) fn assumed_call(
        &mut self,
        assumption: Assumption,
        name: Option<Name>,
        arguments: &[Variable],
        application: Application,
    ) -> Variable {
        self.body.assumes.push(assumption);
        self.note_given_away(arguments, application.types);
        let may_hold_loan = self.lend(arguments, application.types);
        if self.opaque_call(OpaqueKind::Assumed, arguments, application) {
            let is_transient = self.specialiser.metric.is_transient();
            self.body.assumes.push(if is_transient { Assumption::CallsBack } else { Assumption::CallsBackOnce });
        }
        let source = Source::result_of(OpaqueKind::Assumed, name);
        let shape = match may_hold_loan {
            true => self.specialiser.shapes.untraced(&source, false),
            false => self.opaque_result(&source, arguments),
        };
        self.sizeless(source, shape)
    }

    /// A call whose cost is not known. What is known of it is what would be assumed of a function argument.
    pub(super) fn unknown_call(
        &mut self,
        origin: Origin,
        arguments: &[Variable],
        application: Application,
    ) -> Variable {
        let name = origin.callee_name();
        self.unknown_cost(origin);
        self.opaque_call(OpaqueKind::Unknown, arguments, application);
        self.untraced(Source::result_of(OpaqueKind::Unknown, name))
    }

    /// Says whether there was a function to call.
    fn opaque_call(&mut self, caller: OpaqueKind, arguments: &[Variable], application: Application) -> bool {
        let price = self.generic_price(application, arguments.len());
        self.charge(price.clone());
        let mut callbacks = Vec::new();
        for (position, &argument) in arguments.iter().enumerate() {
            let is_foreign = self.specialiser.shapes.get(self.shape(argument)).is_foreign();
            let is_itself = self.functions_at(application, position) == Functions::Itself;
            let held =
                if is_foreign && !is_itself { self.foreign_functions(argument, application, position) } else { 0 };
            let is_container = held > 0;
            if is_container && !self.specialiser.metric.is_transient() {
                self.body.assumes.push(Assumption::CallsOneInside);
            }
            let is_from_outside =
                is_container || is_itself && self.specialiser.shapes.is_only_foreign(self.shape(argument));
            if is_from_outside || self.any_functional(&[argument]) {
                let amount = if self.specialiser.metric.is_transient() {
                    price.clone()
                } else {
                    Amount::constant(Rational::from(held.max(1) as i64))
                };
                let call = if is_from_outside { Self::call_function } else { Self::call_all_in };
                callbacks.push((amount, call, argument));
            }
        }
        if !callbacks.is_empty() {
            self.in_any_order(|this| {
                for (amount, call, argument) in &callbacks {
                    this.callback(amount.clone(), |this| call(this, *argument, caller));
                }
            });
        }
        !callbacks.is_empty()
    }

    /// How many functions from outside an argument holds, by its type here or in a caller.
    fn foreign_functions(&mut self, argument: Variable, application: Application, position: usize) -> usize {
        let shown = self.specialiser.shapes.get(self.shape(argument)).shown();
        match application.types.get(position) {
            Some(&ty) if shown == 0 || !self.specialiser.linker.may_hide_function(self.scope, ty) => {
                self.functions_held_at(application, position)
            }
            _ => shown,
        }
    }

    /// The new arguments of a call. Polymorphic code may hand one from outside to an opaque function, so each tells
    /// of the functions in it that its parameter's type hides.
    pub(super) fn shown_to<'p>(
        &mut self,
        scope: ScopeId,
        parameters: impl Iterator<Item = &'p Parameter>,
        applied: &Applied,
    ) -> Vec<Variable> {
        let mut arguments = applied.new.to_vec();
        for (position, (argument, parameter)) in arguments.iter_mut().zip(parameters).enumerate() {
            if self.shape(*argument) != Shapes::FOREIGN {
                continue;
            }
            let held = self.functions_held_at(applied.application, position);
            if held > 0 && self.specialiser.linker.may_hide_function(scope, parameter.ty) {
                let shape = self.specialiser.shapes.foreign_showing(held);
                *argument = self.reshaped(*argument, shape);
            }
        }
        arguments
    }

    /// Runs what `write` emits under `amount` frames, or up to `amount` times. Returns the shape of its result.
    pub(super) fn callback(&mut self, amount: Amount, write: impl FnOnce(&mut Self) -> Variable) -> ShapeId {
        let block = self.arm(|this| End::Yield(write(this))).block;
        let result = self.shape_of_end(&block.end);
        self.emit(Operation::Callback { amount, block: block.into() });
        result
    }

    /// What an opaque function passes to a callback. It may be one of the other functions that it was given.
    pub(super) fn passed_by(&mut self, caller: OpaqueKind) -> Variable {
        self.read(Source::Argument(Opaque { kind: caller, name: None }), self.concealment.is_passed_on)
    }

    /// As [`Self::call_all_in`], for a value that is surely a function, and so is called wherever it comes from.
    pub(super) fn call_function(&mut self, function: Variable, caller: OpaqueKind) -> Variable {
        let shape = self.specialiser.shapes.get(self.shape(function));
        if shape.is_foreign() || matches!(*shape, Shape::Untraced { is_functional: false, .. }) {
            let outside = if shape.is_foreign() { self.reshaped(function, Shapes::FOREIGN) } else { function };
            let argument = self.passed_by(caller);
            self.apply(outside, &[argument], Application::INNER);
        }
        self.call_all_in(function, caller)
    }

    /// Calls the program's functions that a value is or holds. Those from outside are already assumed to be cheap.
    pub(super) fn call_all_in(&mut self, value: Variable, caller: OpaqueKind) -> Variable {
        self.exercise(value, &mut Calling { caller, stages: Vec::new() });
        self.data()
    }

    fn exercise(&mut self, mut value: Variable, calling: &mut Calling) {
        let id = self.shape(value);
        if !self.specialiser.shapes.is_functional(id) {
            return;
        }
        let shape = self.specialiser.shapes.get(id);
        if matches!(&*shape, Shape::Traced(traced) if traced.hides != Hides::Nowhere)
            && calling.caller != OpaqueKind::Unknown
        {
            self.unknown_cost(Origin::Callee(Untraced { name: None, source: Source::Element }));
        }
        if matches!(*shape, Shape::Untraced { .. }) {
            // An unknown function has said all that can be said.
            if calling.caller != OpaqueKind::Unknown {
                let argument = self.passed_by(calling.caller);
                self.apply(value, &[argument], Application::INNER);
            }
            return;
        }
        // A function that returns its like, as a sequence does: one more call, with sizes unknown, stands for all.
        match calling.stages.iter().filter(|&&stage| stage == id).count() {
            0 if calling.stages.len() < MOST_CALLBACK_STAGES => {}
            1 if self.specialiser.metric.is_transient() => value = self.sizeless(Source::LongChain, id),
            2 => return,
            _ => return self.unknown_cost(Origin::Limit(Limit::CallbackStages(MOST_CALLBACK_STAGES))),
        }

        let mut arms = Vec::new();
        for (callee, held) in shape.closures().iter().filter(|(callee, _)| !matches!(callee, Callee::Format(..))) {
            arms.push(self.arm(|this| {
                let (shapes, held) = (held, this.held(value, *callee, held));
                if let Callee::Bundle(..) = callee {
                    held.into_iter().for_each(|member| this.exercise(member, calling));
                    return End::Yield(this.data());
                }
                if calling.caller == OpaqueKind::Assumed && this.may_store_in_argument(*callee, shapes) {
                    this.unknown_cost(Origin::Callee(Untraced { name: None, source: Source::Element }));
                }
                let new: Vec<_> = (0..this.awaited(*callee, &held)).map(|_| this.passed_by(calling.caller)).collect();
                let (name, application) = (this.name(value), Application::INNER);
                let result = this.enter(Applied { callee: *callee, held, new: &new, name, application });
                if this.any_functional(&[result]) {
                    this.pause_callback();
                }
                calling.stages.push(id);
                this.exercise(result, calling);
                calling.stages.pop();
                End::Yield(this.data())
            }));
        }
        if !arms.is_empty() {
            self.in_any_order(|this| _ = this.branch(arms));
        }
        self.exercise_fields(value, &shape, calling);
    }

    fn exercise_fields(&mut self, value: Variable, shape: &Shape, calling: &mut Calling) {
        if let Value::Built(_, fields) = self.body.values[value as usize].clone()
            && !shape.fields().is_empty()
        {
            return fields.into_iter().for_each(|field| self.exercise(field, calling));
        }
        for ((constructor, _), field) in shape.fields() {
            // A collection has one shape for all its elements, and each of them would count.
            if (&**constructor == "::" || shape.is_collection())
                && !self.specialiser.metric.is_transient()
                && self.specialiser.shapes.is_functional(*field)
            {
                let shape = self.specialiser.shapes.untraced(&Source::LongChain, true);
                let element = self.sizeless(Source::LongChain, shape);
                self.exercise(element, calling);
            }
            let field = self.sizeless(Source::Argument(Opaque { kind: calling.caller, name: None }), *field);
            self.exercise(field, calling);
        }
    }

    /// How many more arguments a closure takes before it runs.
    fn awaited(&self, callee: Callee, held: &[Variable]) -> usize {
        let callees = &self.specialiser.callees;
        let arity = match callee {
            Callee::Code(_, index) => {
                let code = callees.codes[index];
                let function = &self.specialiser.linker.unit(code.scope).unit.functions[code.function.index()];
                function.captures.len() + function.parameters.len()
            }
            Callee::Declared(_, index) => callees.declared[index].parameters.len(),
            Callee::Assumed(..) | Callee::Format(..) | Callee::Bundle(..) | Callee::Module(..) => 1,
            Callee::Place(..) | Callee::Chain => 1,
            Callee::Suspension => return 0,
        };
        arity.saturating_sub(held.len()).max(1)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    #[test]
    fn what_a_callback_returns_is_called_even_if_it_is_not_traced() {
        let source = "let sorted (orders : (int -> int) array) l = List.sort (fun a -> orders.(a)) l";
        check_no_bound(Metric::Stack, source, "sorted", "read from an array");
    }

    #[test]
    fn a_function_in_one_of_the_standard_library_s_variants_is_called() {
        let source = r#"external run : Arg.spec -> unit = "run" [@@bounds.assume.ticks "0"] [@@bounds.assume.calls "1"]
            let once () = run (Arg.Unit (fun () -> Raml.tick 3.))"#;
        check(Metric::Ticks, source, "once", "3");
    }
}
