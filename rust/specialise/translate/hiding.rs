//! Finds where a body puts functions of the program out of sight, for `concealed.rs`.
//!
//! That takes in what its callees do, and the order does not count, since a closure can run after a later store.
//! So a body is written again if it has relied on not doing something that it then does.
//! A callee learns of it from the marks on its arguments; or, where no argument need show it, gets an instance of its own.

use std::rc::Rc;

use super::Translation;
use crate::cost::{Effects, Primitive, Yield};
use crate::ir::{ConstructorId, Function, TypeId};
use crate::link::{Changeable, Reading};
use crate::measure::{Slot, Variable};
use crate::program::{Call, InstanceId};
use crate::specialise::Specialiser;
use crate::specialise::flow::{Callee, Hides, ShapeId};

bitflags::bitflags! {
    /// What a function, or anything that it calls, does with functions of the program.
    #[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct Hiding: u8 {
        /// Puts one in a mutable place that was there before.
        const WRITES = 1;
        /// Puts one in a place, old or new, that other code may know only as an `'a ref` or the like.
        const FILLS_VARIABLE = 2;
        /// Puts one in an exception, or in another value whose type does not tell.
        const WRAPS = 4;
        /// Puts one in a place of a variable's type that a closure has captured, and that others may have too.
        const SHARES = 8;
        /// Gives a function from outside a value that could have one.
        const GIVES_AWAY = 16;
    }
}

#[derive(Default)]
pub struct Concealment {
    hiding: Hiding,
    /// What the body has relied on not doing.
    denied: Hiding,
    /// A reading that proves nothing would lose time and findings by the instances that more marks make.
    pub is_ignored: bool,
    /// A parameter conceals functions where no type need show them, so any mutable place may hold one.
    pub is_given: bool,
    /// The declared function whose callbacks are being written has functions of the program in its data.
    pub is_passed_on: bool,
    /// A parameter has functions of the program. Only then can a type variable stand for one.
    is_generic: bool,
}

impl Concealment {
    pub fn new(hiding: Hiding, reading: Reading) -> Self {
        Self { hiding, is_ignored: !reading.proves, ..Self::default() }
    }

    pub fn summary(&self) -> Hiding {
        self.hiding
    }

    pub fn is_outdated(&self) -> bool {
        self.denied.intersects(self.hiding)
    }

    pub fn does(&mut self, hiding: Hiding) -> bool {
        if self.is_ignored {
            return false;
        }
        self.denied |= hiding - self.hiding;
        self.hiding.contains(hiding)
    }

    pub fn may_fill_variables(&mut self) -> bool {
        self.does(Hiding::SHARES) || self.is_generic && self.does(Hiding::FILLS_VARIABLE)
    }

    /// Whether a value may have been given a function through a definition of its type that is not at hand.
    pub fn may_fill_undefined(&mut self, parts: impl FnOnce() -> Rc<Changeable>) -> bool {
        !self.is_ignored && parts().has_undefined && self.does(Hiding::WRITES)
    }

    /// Whether an exception's argument of an abstract type may be a function of the program.
    pub fn may_unwrap(&mut self) -> bool {
        self.is_generic && self.does(Hiding::WRAPS)
    }
}

impl Translation<'_, '_> {
    /// The only way to add to what the body does. The test is spared where its answer would change nothing.
    pub(super) fn note_hiding(&mut self, hiding: Hiding, is_done: impl FnOnce(&mut Self) -> bool) {
        if !self.concealment.is_ignored && !self.concealment.hiding.contains(hiding) && is_done(self) {
            self.concealment.hiding |= hiding;
        }
    }

    pub(super) fn note_parameters(&mut self, parameters: &[ShapeId], around: Hiding) {
        self.note_hiding(around, |_| true);
        let shapes = &self.specialiser.shapes;
        self.concealment.is_given = parameters.iter().any(|&shape| shapes.hides(shape) == Hides::Anywhere);
        self.concealment.is_generic = parameters.iter().any(|&shape| shapes.is_functional(shape));
    }

    /// Once the body is written. A place that arrives without a mark comes from code that could not see what it holds.
    pub(super) fn note_unmarked(&mut self, function: &Function, shapes: &[ShapeId]) {
        self.note_hiding(Hiding::FILLS_VARIABLE, |this| {
            let mut given = function.captures.iter().chain(&function.parameters).zip(shapes);
            this.concealment.hiding.contains(Hiding::WRITES)
                && given
                    .any(|(own, &shape)| !this.specialiser.shapes.conceals(shape) && this.has_function_in_place(own.ty))
        });
        self.note_hiding(Hiding::SHARES, |this| {
            let Specialiser { linker, shapes: known, .. } = &mut *this.specialiser;
            let mut unmarked = function.captures.iter().zip(shapes).filter(|(_, shape)| !known.conceals(**shape));
            this.concealment.is_generic
                && this.concealment.hiding.contains(Hiding::FILLS_VARIABLE)
                && unmarked.any(|(capture, _)| {
                    let parts = linker.changeable(this.scope, capture.ty);
                    parts.has_place() && parts.has_variable
                })
        });
    }

    fn has_function_in_place(&mut self, ty: TypeId) -> bool {
        self.specialiser.linker.shows_functions(self.scope, ty).in_mutable_place
    }

    /// What a callee must be told, since it does not do it itself.
    pub(super) fn hiding_around(&mut self, callee: InstanceId) -> Hiding {
        if self.concealment.is_ignored {
            return Hiding::empty();
        }
        // This body is written again if what is known of the callee grows.
        self.specialiser.instances.result(callee, self.id);
        let own = self.specialiser.instances.hiding(callee);
        let missing =
            if own.contains(Hiding::GIVES_AWAY) { (Hiding::WRAPS | Hiding::SHARES) - own } else { Hiding::empty() };
        missing.iter().filter(|&hiding| self.concealment.does(hiding)).collect()
    }

    pub(super) fn note_given_away(&mut self, arguments: &[Variable], types: &[TypeId]) {
        self.note_hiding(Hiding::GIVES_AWAY, |this| {
            types.len() < arguments.len()
                || types.iter().any(|&ty| this.specialiser.linker.may_hold_function(this.scope, ty))
        });
    }

    /// For the callbacks of a declared function, to which it may pass any part of this data.
    pub(super) fn passing_on<T>(&mut self, data: &[Variable], write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.concealment.is_passed_on;
        self.concealment.is_passed_on |= !self.concealment.is_ignored && self.any_functional(data);
        let result = write(self);
        self.concealment.is_passed_on = outer;
        result
    }

    /// Whether a callback may leave a function in a place that its caller gives it.
    pub(super) fn may_store_in_argument(&mut self, callee: Callee, held: &[ShapeId]) -> bool {
        !self.concealment.is_ignored && self.awaits_place(callee, held) && self.concealment.does(Hiding::WRITES)
    }

    /// Polymorphic code may pass such a place on to a closure that it holds, as `List.iter fill` does.
    fn awaits_place(&mut self, callee: Callee, held: &[ShapeId]) -> bool {
        let Callee::Code(_, index) = callee else { return false };
        let code = self.specialiser.callees.codes[index];
        let loaded = self.specialiser.linker.unit(code.scope).clone();
        let function = &loaded.unit.functions[code.function.index()];
        let mut is_polymorphic = false;
        for own in function.captures.iter().chain(&function.parameters).skip(held.len()) {
            let (linker, concealment) = (&mut self.specialiser.linker, &mut self.concealment);
            let parts = linker.changeable(code.scope, own.ty);
            let may_take_function = parts.has_place()
                && (parts.has_variable && concealment.does(Hiding::FILLS_VARIABLE)
                    || parts.is_open && concealment.does(Hiding::WRAPS));
            if may_take_function || parts.has_undefined || linker.shows_functions(code.scope, own.ty).in_mutable_place {
                return true;
            }
            is_polymorphic |= parts.has_variable;
        }
        is_polymorphic
            && held.iter().any(|&shape| {
                let shape = self.specialiser.shapes.get(shape);
                shape.closures().iter().any(|(inner, held)| self.awaits_place(*inner, held))
            })
    }

    /// A function that is later written to an exception's argument is in the exception.
    pub(super) fn note_unwrapped(&mut self, ty: TypeId) {
        self.note_hiding(Hiding::WRAPS, |this| this.has_function_in_place(ty));
    }

    pub(super) fn note_hiding_of(&mut self, call: &Call) {
        let callee = self.specialiser.instances.hiding(call.callee);
        // A top-level value has made its stores before the analysed function starts.
        let is_top_level = call.free && call.arguments.is_empty();
        self.note_hiding(if is_top_level { callee & Hiding::WRAPS } else { callee }, |_| true);
    }

    /// For a value that code which is not seen may store anywhere.
    pub(super) fn note_kept(&mut self, value: Variable) {
        self.note_hiding(Hiding::WRITES | Hiding::FILLS_VARIABLE, |this| this.any_functional(&[value]));
    }

    /// No write to one shows.
    pub(super) fn note_instance_variable(&mut self, ty: TypeId) {
        self.note_hiding(Hiding::FILLS_VARIABLE, |this| this.specialiser.linker.may_hide_function(this.scope, ty));
    }

    pub(super) fn note_written(&mut self, holder: ConstructorId, label: &str, content: Variable) {
        if self.any_functional(&[content]) {
            self.note_hiding(Hiding::WRITES, |_| true);
            self.note_constructor(holder);
            self.note_hiding(Hiding::FILLS_VARIABLE, |this| this.declared_place(holder, label).is_none());
        }
    }

    pub(super) fn note_built(&mut self, id: ConstructorId, fields: &[Variable]) {
        if !self.any_functional(fields) {
            return;
        }
        self.note_constructor(id);
        self.note_hiding(Hiding::FILLS_VARIABLE, |this| {
            let Some(constructor) = this.specialiser.linker.constructor(this.scope, id) else { return false };
            fields.iter().enumerate().take(constructor.arity()).any(|(field, &content)| {
                let slot = Slot { constructor: constructor.clone(), field };
                slot.is_mutable()
                    && this.any_functional(&[content])
                    && this.declared_place(id, slot.label().unwrap_or_default()).is_none()
            })
        });
    }

    fn note_constructor(&mut self, id: ConstructorId) {
        self.note_hiding(Hiding::WRAPS, |this| this.specialiser.linker.is_open_constructor(this.scope, id));
    }

    /// Says whether its result may be, or hold, a function of the program that it was given.
    pub(super) fn note_primitive(
        &mut self,
        name: &str,
        primitive: &Primitive,
        arguments: &[Variable],
        types: &[TypeId],
    ) -> bool {
        let holds =
            name == "%makemutable" || matches!(primitive.result, Yield::Unknown | Yield::OfLength(_) | Yield::Appended);
        let reads = matches!(primitive.result, Yield::Read | Yield::CheckedRead);
        let writes = primitive.effects == Effects::Memory;
        if !(holds || reads || writes) || !self.any_functional_at(arguments, types) {
            return false;
        }
        self.note_hiding(Hiding::WRITES, |_| writes);
        self.note_hiding(Hiding::FILLS_VARIABLE, |this| {
            (writes || holds) && types.iter().any(|&ty| this.specialiser.linker.may_hide_function(this.scope, ty))
        });
        holds || reads
    }
}
