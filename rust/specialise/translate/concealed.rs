//! Remembers that a value holds functions of the program even where they are not traced, as in an array or a `ref`.
//! Code that is not analysed may call them, so giving it such a value has no known cost.
//!
//! Types show this where the source has them, and a shape carries it on into polymorphic code:
//!
//! ```text
//! Hashtbl.iter visit commands      `commands` hides functions, so what `iter` reads and gives to `visit` may be one
//! ```

use super::{Application, Translation};
use crate::ir::TypeId;
use crate::link::Functions;
use crate::measure::Variable;
use crate::outcome::Source;
use crate::program::{End, Value};
use crate::specialise::flow::{Shape, ShapeId, Shapes};

/// Stands for the constructor of an array literal.
const WRITTEN: &str = "[||]";

/// What a body has met so far.
#[derive(Default)]
pub struct Concealment {
    /// A parameter conceals functions, so any mutable place may hold one.
    pub is_given: bool,
    /// It has built a closure or passed one on, and so may have stored it in a value from outside.
    pub may_have_stored: bool,
}

impl Translation<'_, '_> {
    /// The arguments, with what their types show.
    pub(super) fn typed(&mut self, arguments: &[Variable], application: Application) -> Vec<Variable> {
        let mut typed = arguments.to_vec();
        for (argument, &ty) in typed.iter_mut().zip(application.types) {
            let shape = self.shape_at_type(*argument, ty);
            *argument = self.reshaped(*argument, shape);
        }
        self.concealment.may_have_stored |= self.any_functional(&typed);
        typed
    }

    /// Code that is not analysed may call what a function returns, so a result that is not traced tells if it is one.
    pub(super) fn shape_of_result(&mut self, end: &End, ty: TypeId) -> ShapeId {
        let id = self.shape_of_end(end);
        match &*self.specialiser.shapes.get(id) {
            Shape::Untraced { source, is_functional: false }
                if self.specialiser.linker.shows_functions(self.scope, ty).anywhere =>
            {
                self.specialiser.shapes.untraced(source, true)
            }
            _ => id,
        }
    }

    fn shape_at_type(&mut self, value: Variable, ty: TypeId) -> ShapeId {
        let (id, (whole, _)) = (self.shape(value), self.body.whole(value));
        let is_from_outside =
            self.specialiser.shapes.is_only_foreign(id) && matches!(self.body.values[whole as usize], Value::Parameter);
        let (shapes, linker, scope) = (&mut self.specialiser.shapes, &mut self.specialiser.linker, self.scope);
        match &*shapes.get(id) {
            Shape::Unreached => id,
            Shape::Untraced { source, is_functional } => {
                let still_is = *is_functional && linker.may_hold_function(scope, ty);
                shapes.untraced(source, still_is || linker.shows_functions(scope, ty).anywhere)
            }
            Shape::Traced(traced) => {
                let may_be_ours = !is_from_outside || self.concealment.may_have_stored;
                let hides = (may_be_ours && linker.shows_functions(scope, ty).in_mutable_place)
                    || (traced.hides
                        && linker.may_hold_function(scope, ty)
                        && linker.functions_in(scope, ty) != Functions::Itself);
                if hides == traced.hides { id } else { shapes.hiding(traced, hides) }
            }
        }
    }

    pub(super) fn any_functional(&self, values: &[Variable]) -> bool {
        values.iter().any(|&value| self.specialiser.shapes.is_functional(self.shape(value)))
    }

    /// The content of a mutable place, or the result of a primitive that is given these arguments.
    pub(super) fn read(&mut self, source: Source, arguments: &[Variable]) -> Variable {
        let is_functional =
            if arguments.is_empty() { self.concealment.is_given } else { self.any_functional(arguments) };
        let shape = self.specialiser.shapes.untraced(&source, is_functional);
        self.sizeless(source, shape)
    }

    /// An array literal, whose elements are not followed. Only a model may ask for the functions that it was written with.
    pub(super) fn with_elements(&mut self, array: Variable, functions: &[Variable]) -> Variable {
        let written = functions.iter().filter(|_| self.specialiser.linker.reading.models_libraries);
        let written: Vec<_> = written.map(|&function| self.shape(function)).collect();
        let shapes = &mut self.specialiser.shapes;
        let any = written.into_iter().fold(Shapes::UNREACHED, |all, one| shapes.join(all, one));
        let shape = shapes.construct(WRITTEN, &[any]);
        let array = self.reshaped(array, shape);
        match &*self.specialiser.shapes.get(self.shape(array)) {
            Shape::Traced(traced) if self.concealment.may_have_stored => {
                let shape = self.specialiser.shapes.hiding(traced, true);
                self.reshaped(array, shape)
            }
            _ => array,
        }
    }

    pub(super) fn written_in(&mut self, array: Variable) -> Variable {
        let shape = self.specialiser.shapes.get(self.shape(array));
        match shape.fields() {
            [((name, _), functions)] if &**name == WRITTEN && !shape.is_foreign() => {
                self.sizeless(Source::Element, *functions)
            }
            _ => self.read(Source::Element, &[array]),
        }
    }
}
