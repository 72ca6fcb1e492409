//! Translates an external: by its declared cost if it has one, and otherwise by its row in the table of primitives.

use super::{Application, Translation};
use crate::cost::{self, Event, Primitive, Yield};
use crate::frontend::HANDLERS;
use crate::ir::{PathId, Provider, TypeId};
use crate::link::{Namespace, Resolved};
use crate::measure::{Linear, Measure, Variable};
use crate::outcome::{Assumption, Name, OpaqueKind, Origin, Source};
use crate::program::{Amount, CellStep, End, Operation, Value};
use crate::specialise::flow::{Shape, Shapes};

/// A 64-bit integer in octal, with a sign and a prefix.
const LONGEST_INTEGER: i64 = 24;

/// A C format of five characters has a width or a precision below this.
const LONGEST_NUMBER: i64 = 1000;

impl Translation<'_, '_> {
    pub(super) fn external(
        &mut self,
        name: &str,
        arguments: &[Variable],
        types: &[TypeId],
        path: PathId,
        written: &str,
        provider: Provider,
    ) -> Variable {
        let application = Application::entry(types);
        match (name, arguments) {
            ("ghost.elements", &[array]) => return self.elements(array, self.any_functional(&[array])),
            ("ghost.some_of", &[source]) => {
                let target = self.fresh(Value::Bound, self.shape(source));
                self.emit(Operation::Within { target, source });
                return target;
            }
            ("ghost.written_in", &[array]) => return self.written_in(array),
            ("ghost.cast", &[value]) => return value,
            ("ghost.install_handler", _) => {
                self.install_handler();
                return self.data();
            }
            ("%handle", _) => {
                let resolved = self.specialiser.linker.model_function(&HANDLERS, "handle");
                return self.global(resolved, None, "effect", None);
            }
            ("%perform", _) => return self.perform(arguments, application),
            ("ghost.others_run", _) => {
                self.cell_step(CellStep::Disturb(None));
                return self.data();
            }
            _ => {}
        }
        if !name.starts_with('%') {
            let specialiser = &mut *self.specialiser;
            let resolved = specialiser.linker.resolve(self.scope, path, Namespace::Value);
            let spelt = specialiser.linker.spell(self.scope, path);
            let spelt = spelt.or_else(|| matches!(resolved, Resolved::Missing(_)).then(|| written.to_owned()));
            if let Some(declared) = specialiser.declared.find(&mut specialiser.linker, &resolved, spelt) {
                let callee = specialiser.callees.of_declared(declared);
                let function = self.closure(callee, Vec::new());
                self.named(function, written);
                return self.apply(function, arguments, application);
            }
        }
        let row = match provider {
            Provider::Runtime => Primitive::named(name),
            Provider::LeafStub | Provider::Stub if let Some(known) = Primitive::of_library(name) => {
                self.body.assumes.push(Assumption::Primitive(name.into()));
                Some(known)
            }
            Provider::LeafStub => Some(&Primitive::LEAF_STUB),
            Provider::Stub => None,
        };
        let primitive = match row {
            Some(primitive) if !primitive.runs_ocaml_code => primitive,
            Some(_) => return self.unknown_call(Origin::Reentrant(written.into()), arguments, application),
            None => return self.unknown_call(Origin::External(written.into()), arguments, application),
        };
        let is_functional = self.note_primitive(name, primitive, arguments, types);
        if provider == Provider::LeafStub && Primitive::of_library(name).is_none() {
            self.cell_step(CellStep::Disturb(None));
        }
        // After a cast, no type tells of the functions in a value.
        let typed = matches!(primitive.result, Yield::Cast).then(|| self.typed(arguments, application));
        let arguments = typed.as_deref().unwrap_or(arguments);
        let result = self.yielded(primitive.result, arguments).unwrap_or_else(|| match primitive.result {
            Yield::Read | Yield::CheckedRead => self
                .element(name, arguments, is_functional)
                .unwrap_or_else(|| self.read(Source::Element, is_functional)),
            _ => self.read(Source::result_of(OpaqueKind::Primitive, Some(written.into())), is_functional),
        });
        let unpriced = || Origin::Allocation(Name::from(written));
        let failure = cost::price(self.specialiser.metric, Event::PrimitiveFailure(primitive));
        if failure.as_ref().is_none_or(|amount| !amount.is_nothing()) {
            let raising = self.arm(|this| {
                this.pay_or(Event::PrimitiveFailure(primitive), unpriced);
                End::Raise
            });
            self.emit(Operation::Escape(vec![raising.block]));
        }
        self.pay_or(Event::Primitive { primitive, result }, unpriced);
        self.pay_work(primitive.time, arguments, types, result, written);
        let result = self.primitive_on_cells(name, primitive, arguments, types).unwrap_or(result);
        if is_functional { self.marked(result) } else { result }
    }

    /// `None` if nothing is known of the result.
    fn yielded(&mut self, kind: Yield, arguments: &[Variable]) -> Option<Variable> {
        Some(match (kind, arguments) {
            (Yield::Arithmetic(operation), _) => self.arithmetic(operation, arguments)?,
            (Yield::Data, _) => self.data(),
            (Yield::Length, [sequence]) => self.integer(self.length_of(*sequence)),
            (Yield::Same, [value]) => *value,
            (Yield::Cast, [value]) => self.cast(*value),
            (Yield::CheckedRead, [sequence, index]) | (Yield::CheckedWrite, [sequence, index, _])
                if self.loaded.checks_indices =>
            {
                let index = self.value_of(*index)?;
                self.assume_or_raise([self.length_of(*sequence)?.plus(-1, &index)?.offset(-1), index]);
                return None;
            }
            (Yield::PrintedInteger | Yield::PrintedFloat, [format, _]) => {
                let longest = match self.length_of(*format)?.as_constant()? {
                    ..=2 if matches!(kind, Yield::PrintedInteger) => LONGEST_INTEGER,
                    ..=5 => LONGEST_NUMBER,
                    _ => return None,
                };
                self.of_length(Amount::constant(longest.into()))
            }
            (Yield::Appended, [first, second]) => {
                self.sized(self.length_of(*first)?.plus(1, &self.length_of(*second)?))
            }
            (Yield::OfLength(position), _) => self.sized(self.value_of(*arguments.get(position)?)),
            (Yield::Count(position), _) => self.count_up_to(*arguments.get(position)?)?,
            (Yield::AtMost(most), _) => self.between(&Linear::default(), &Linear::constant(most as i64)?)?,
            // An external may be declared with other arguments than its primitive's.
            _ => return None,
        })
    }

    /// A string that is no longer than this.
    pub(super) fn of_length(&mut self, amount: Amount) -> Variable {
        let target = self.fresh(Value::Bound, Shapes::DATA);
        self.emit(Operation::Limit { target, measure: Measure::length(), amount });
        target
    }

    /// A cast keeps sizes, which belong to the value. It keeps no field's shape, since those go by constructor names.
    fn cast(&mut self, value: Variable) -> Variable {
        let shape = self.specialiser.shapes.get(self.shape(value));
        if matches!(*shape, Shape::Untraced { .. }) || (!shape.closures().is_empty() && shape.fields().is_empty()) {
            return value;
        }
        let is_functional = self.specialiser.shapes.is_functional(self.shape(value));
        let shape = self.specialiser.shapes.untraced(&Source::Cast, is_functional);
        self.fresh(Value::Alias(value), shape)
    }
}
