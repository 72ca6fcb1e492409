//! Remembers that a value holds functions of the program even where they are not traced, as in an array or a `ref`.
//! Code that is not analysed may call them, so giving it such a value has no known cost.
//!
//! A value is marked wherever its type is at hand, and its shape carries the mark on into polymorphic code:
//!
//! ```text
//! Hashtbl.iter visit commands      `commands` hides functions, so what `iter` reads and gives to `visit` may be one
//! ```
//!
//! | A mutable place, or what is read from one | Is marked |
//! | --- | --- |
//! | Whose type shows a function | Always; but a parameter from outside only if the body stores a function |
//! | Whose type has a variable | If the body is given a function, and stores one |
//! | Whose type is extensible or existential | If the body wraps a function in such a value |
//!
//! What a body does takes in what its callees do. The order does not count, since a closure can run after a later store.

use super::{Application, Translation};
use crate::cost::{Effects, Primitive, Yield};
use crate::ir::{ConstructorId, TypeId};
use crate::link::Functions;
use crate::measure::{Constructor, Linear, Variable};
use crate::outcome::Source;
use crate::program::{Call, End, Value};
use crate::specialise::flow::{Shape, ShapeId, Shapes};

/// Stands for the constructor of an array literal.
const WRITTEN: &str = "[||]";

/// Where a function, or anything that it calls, puts functions of the program out of sight.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Hiding {
    /// In a mutable place, old or new.
    stores: bool,
    /// In an exception, or in another value whose type does not tell.
    wraps: bool,
}

#[derive(Default)]
pub struct Concealment {
    pub hiding: Hiding,
    /// Each of its parts that has been relied on not to hold.
    denied: Hiding,
    /// A parameter conceals functions, so any mutable place may hold one.
    is_given: bool,
    /// A parameter has functions of the program, so a type variable may stand for one.
    is_generic: bool,
}

impl Concealment {
    pub fn knowing(hiding: Hiding) -> Self {
        Self { hiding, ..Self::default() }
    }

    /// Whether the body must be written again, since it has relied on something that it then refuted.
    pub fn is_outdated(&self) -> bool {
        self.denied.stores && self.hiding.stores || self.denied.wraps && self.hiding.wraps
    }

    fn stores(&mut self) -> bool {
        self.denied.stores |= !self.hiding.stores;
        self.hiding.stores
    }

    fn wraps(&mut self) -> bool {
        self.denied.wraps |= !self.hiding.wraps;
        self.hiding.wraps
    }
}

impl Translation<'_, '_> {
    pub(super) fn note_parameters(&mut self, parameters: &[ShapeId]) {
        let shapes = &self.specialiser.shapes;
        self.concealment.is_given = parameters.iter().any(|&shape| shapes.conceals(shape));
        self.concealment.is_generic = parameters.iter().any(|&shape| shapes.is_functional(shape));
    }

    pub(super) fn note_stored_function(&mut self) {
        self.concealment.hiding.stores = true;
    }

    /// For values that go, or may go, into a mutable place.
    pub(super) fn note_kept(&mut self, values: &[Variable]) {
        self.concealment.hiding.stores |= self.any_functional(values);
    }

    pub(super) fn note_built(&mut self, id: ConstructorId, fields: &[Variable]) {
        if self.any_functional(fields) {
            let (linker, hiding) = (&mut self.specialiser.linker, &mut self.concealment.hiding);
            let is_open = linker.is_open_constructor(self.scope, id);
            hiding.wraps |= is_open;
            // What a handler takes out of an exception is as little traced as what is read from a place.
            hiding.stores |= linker.constructor(self.scope, id).as_ref().is_none_or(Constructor::has_mutable_field);
        }
    }

    pub(super) fn note_hiding_of(&mut self, call: &Call) {
        let callee = self.specialiser.instances.hiding(call.callee);
        // A top-level value has made its stores before the analysed function starts.
        self.concealment.hiding.stores |= callee.stores && !(call.free && call.arguments.is_empty());
        self.concealment.hiding.wraps |= callee.wraps;
    }

    /// The arguments, with what their types show.
    pub(super) fn typed(&mut self, arguments: &[Variable], application: Application) -> Vec<Variable> {
        let mut typed = arguments.to_vec();
        for (argument, &ty) in typed.iter_mut().zip(application.types) {
            *argument = self.at_type(*argument, ty);
        }
        typed
    }

    pub(super) fn at_type(&mut self, value: Variable, ty: TypeId) -> Variable {
        let shape = self.shape_at_type(value, ty);
        self.reshaped(value, shape)
    }

    /// A member of a local module, whose type is not at hand.
    pub(super) fn at_any_type(&mut self, value: Variable) -> Variable {
        match &*self.specialiser.shapes.get(self.shape(value)) {
            Shape::Traced(traced) if traced.closures.is_empty() && self.concealment.stores() => {
                let shape = self.specialiser.shapes.hiding(traced, true);
                self.reshaped(value, shape)
            }
            _ => value,
        }
    }

    /// Notes what a primitive may keep. Says whether an argument has a function of the program, by its type too.
    pub(super) fn give_to_primitive(
        &mut self,
        name: &str,
        primitive: &Primitive,
        arguments: &[Variable],
        types: &[TypeId],
    ) -> bool {
        let builds = matches!(primitive.result, Yield::Unknown | Yield::OfLength(_) | Yield::Appended);
        let keeps = builds || primitive.effects == Effects::Memory || name == "%makemutable";
        if !keeps && !matches!(primitive.result, Yield::Read | Yield::CheckedRead) {
            return self.any_functional(arguments);
        }
        let mut is_functional = self.any_functional(arguments.get(types.len()..).unwrap_or_default());
        for (&argument, &ty) in arguments.iter().zip(types) {
            let shape = self.shape_at_type(argument, ty);
            is_functional |= self.specialiser.shapes.is_functional(shape);
        }
        self.concealment.hiding.stores |= keeps && is_functional;
        is_functional
    }

    /// A caller may be polymorphic, and so learn only from this what it gets.
    pub(super) fn shape_of_result(&mut self, end: &End, ty: TypeId) -> ShapeId {
        match end {
            End::Yield(result) => self.shape_at_type(*result, ty),
            End::Jump(..) | End::Raise => Shapes::UNREACHED,
        }
    }

    fn shape_at_type(&mut self, value: Variable, ty: TypeId) -> ShapeId {
        let id = self.shape(value);
        match &*self.specialiser.shapes.get(id) {
            Shape::Unreached => id,
            Shape::Untraced { source, is_functional } => {
                let is_functional = self.may_be_ours(*is_functional, ty);
                self.specialiser.shapes.untraced(source, is_functional)
            }
            Shape::Traced(traced) => {
                let (linker, scope) = (&mut self.specialiser.linker, self.scope);
                let still_hides = traced.hides
                    && linker.may_hold_function(scope, ty)
                    && linker.functions_in(scope, ty) != Functions::Itself;
                let hides = still_hides || self.may_have_ours_in_place(value, ty);
                if hides == traced.hides { id } else { self.specialiser.shapes.hiding(traced, hides) }
            }
        }
    }

    /// Whether a value that is not traced may have a function of the program.
    fn may_be_ours(&mut self, is_marked: bool, ty: TypeId) -> bool {
        let (linker, scope, concealment) = (&mut self.specialiser.linker, self.scope, &mut self.concealment);
        is_marked && linker.may_hold_function(scope, ty)
            || linker.shows_functions(scope, ty).anywhere
            || concealment.is_generic && concealment.stores() && linker.changeable(scope, ty).has_variable
            || concealment.wraps() && linker.changeable(scope, ty).is_open
    }

    fn may_have_ours_in_place(&mut self, value: Variable, ty: TypeId) -> bool {
        let (linker, scope, concealment) = (&mut self.specialiser.linker, self.scope, &mut self.concealment);
        if linker.shows_functions(scope, ty).in_mutable_place {
            let is_from_outside = self.specialiser.shapes.is_only_foreign(self.variables.shapes[value as usize])
                && matches!(self.body.values[self.body.whole(value).0 as usize], Value::Parameter);
            return !is_from_outside || concealment.stores();
        }
        let (in_variable, in_open) = (concealment.is_generic && concealment.stores(), concealment.wraps());
        (in_variable || in_open) && {
            let parts = linker.changeable(scope, ty);
            parts.has_place() && (in_variable && parts.has_variable || in_open && parts.is_open)
        }
    }

    pub(super) fn any_functional(&self, values: &[Variable]) -> bool {
        values.iter().any(|&value| self.specialiser.shapes.is_functional(self.shape(value)))
    }

    /// What is read from a value, or from any of some, that may or may not have functions of the program.
    pub(super) fn read(&mut self, source: Source, is_functional: bool) -> Variable {
        let shape = self.specialiser.shapes.untraced(&source, is_functional);
        self.sizeless(source, shape)
    }

    /// The content of a mutable field, or another value of which only the type is known.
    pub(super) fn read_at_type(&mut self, source: Source, ty: TypeId) -> Variable {
        let is_functional = self.may_be_ours(self.concealment.is_given, ty);
        self.read(source, is_functional)
    }

    /// An array literal, whose elements are not followed. Only a model may ask for the functions that it was written with.
    pub(super) fn array(&mut self, elements: &[Variable], are_functions: bool) -> Variable {
        self.note_kept(elements);
        let (array, hides) = (self.sized(Linear::constant(elements.len() as i64)), self.any_functional(elements));
        let written = elements.iter().filter(|_| are_functions && self.specialiser.linker.reading.models_libraries);
        let written: Vec<_> = written.map(|&function| self.shape(function)).collect();
        let shapes = &mut self.specialiser.shapes;
        let any = written.into_iter().fold(Shapes::UNREACHED, |all, one| shapes.join(all, one));
        let shape = shapes.construct(WRITTEN, &[any]);
        let shape = match &*shapes.get(shape) {
            Shape::Traced(traced) if hides => shapes.hiding(traced, true),
            _ => shape,
        };
        self.reshaped(array, shape)
    }

    pub(super) fn written_in(&mut self, array: Variable) -> Variable {
        let shape = self.specialiser.shapes.get(self.shape(array));
        match shape.fields() {
            [((name, _), functions)] if &**name == WRITTEN && !shape.is_foreign() => {
                self.sizeless(Source::Element, *functions)
            }
            _ => self.read(Source::Element, self.any_functional(&[array])),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    const PRELUDE: &str = "let heavy () = Raml.tick 2.
        type 'a box = { mutable v : 'a }
        type hooks = { mutable run : unit -> unit }
        module type HOOK = sig val hook : (unit -> unit) ref end
        exception Failed of (unit -> unit)
        type event = .. type event += Event of (unit -> unit)
        type _ witness = Thunk : (unit -> unit) witness
        type any = Any : 'a witness * 'a -> any
        let table = [| heavy |]
        let failure = Failed heavy
        let hook = ref heavy
        let fill r = r := heavy
        let later h r () = h r";

    fn refused(source: &str) {
        check_no_bound(Metric::Ticks, &format!("{PRELUDE} {source}"), "f", "");
    }

    #[test]
    fn polymorphic_code_can_hide_a_function_that_it_is_given() {
        for body in [
            "h (ref x)",
            "h [| x |]",
            "(fun () -> h [| x |]) ()",
            "h (Array.make 1 x)",
            "h (Array.copy [| x |])",
            "let a = [| x |] in h a.(0)",
            "let b = { v = x } in h b.v",
            "let b = { v = None } in b.v <- Some x; h b",
            "let r = ref None in let k () = h r in r := Some x; k ()",
            "let q = Queue.create () in Queue.add x q; Queue.iter h q",
            "let t = Hashtbl.create 1 in Hashtbl.add t 1 x; h (Hashtbl.find t 1)",
            "let w = Weak.create 1 in Weak.set w 0 (Some x); h w",
            "let exception Found of a in try raise (Found x) with Found y -> h y",
            "let o = object val mutable v = None method set y = v <- Some y method run = h v end in o#set x; o#run",
        ] {
            refused(&format!("let pass (type a) h (x : a) = {body}  let f h = pass h heavy"));
        }
    }

    #[test]
    fn a_store_counts_wherever_and_whenever_it_is_made() {
        for source in [
            "let f h r = fill r; h r",
            "let f h r = fill r; later h r ()",
            "let f h r = let k = later h r in fill r; k ()",
            "let f h r = for _ = 1 to 2 do h r; fill r done",
            "let f h c = let k () = h c in c.run <- heavy; k ()",
            "let f h c = c.run <- table.(0); h c",
            "let f h r = r := !hook; h r",
            "let f h a = Array.blit table 0 a 0 1; h a",
            "let f h r = fill r; h (module struct let hook = r end : HOOK)",
            "let around fill h r = fill r; h r  let f = around fill",
            "let around make set h = let c = make () in set c; h c
            let f h = around (fun () -> { run = ignore }) (fun c -> c.run <- heavy) h",
            "let set r k = r := k [@@bounds.assume.ticks \"0\"] [@@bounds.assume.callbacks \"0\"]
            let f h r = set r heavy; h r",
        ] {
            refused(source);
        }
    }

    #[test]
    fn so_does_a_function_in_a_value_whose_type_does_not_show_it() {
        for body in [
            "h (ref (Failed heavy))",
            "h [| Event heavy |]",
            "try raise (Failed heavy) with e -> h e",
            "r := Any (Thunk, heavy); h r",
            "r := failure; h r",
        ] {
            refused(&format!("let f h r = {body}"));
        }
    }

    #[test]
    fn a_function_that_is_not_traced_is_not_lost_beside_one_that_is() {
        for body in [
            "h (heavy, table.(0))",
            "c.v <- table.(0); h (heavy, c.v)",
            "match table with [| k |] -> h (heavy, k) | _ -> ()",
            "try c.v () with Failed k -> h (heavy, k)",
        ] {
            refused(&format!("let f h c = {body}"));
        }
    }

    #[test]
    fn other_values_may_be_given_away() {
        for source in [
            "let f h t = hook := heavy; Hashtbl.iter h t",
            "let f h g = hook := heavy; try g () with e -> h e",
            "let f h l = let r = ref [] in List.iter (fun x -> r := x :: !r) l; h r",
            "let f h (c : hooks) l = List.iter (fun _ -> ()) l; h c",
        ] {
            check(Metric::Ticks, &format!("{PRELUDE} {source}"), "f", "0");
        }
    }
}
