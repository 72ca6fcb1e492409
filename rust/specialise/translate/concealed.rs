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
//! | Whose type shows a function | Always; but a parameter from outside only if the body writes a function |
//! | Whose type has a variable | If the body is given a function, and stores one in a place that can have any type |
//! | Whose type is extensible or existential | If the body wraps a function in such a value |
//! | Whose type's definition is not at hand | If the body writes a function |
//!
//! `hiding.rs` finds what a body does.

use super::hiding::Hiding;
use super::{Application, Translation};
use crate::ir::{TypeId, Unfollowed};
use crate::link::{Functions, Sort};
use crate::measure::{Linear, Variable};
use crate::outcome::Source;
use crate::program::{End, Value};
use crate::specialise::flow::{Hides, Shape, ShapeId, Shapes};

/// Stands for the constructor of an array literal.
const WRITTEN: &str = "[||]";

impl Translation<'_, '_> {
    /// The arguments, with what their types show.
    pub(super) fn typed(&mut self, arguments: &[Variable], application: Application) -> Vec<Variable> {
        let mut typed = arguments.to_vec();
        for (argument, &ty) in typed.iter_mut().zip(application.types) {
            *argument = self.at_type(*argument, ty);
        }
        typed
    }

    fn at_type(&mut self, value: Variable, ty: TypeId) -> Variable {
        let shape = self.shape_at_type(value, ty);
        self.reshaped(value, shape)
    }

    /// A member of a local module, whose type is not at hand.
    pub(super) fn at_any_type(&mut self, value: Variable) -> Variable {
        let is_data = self.specialiser.shapes.get(self.shape(value)).closures().is_empty();
        if is_data && self.concealment.does(Hiding::WRITES) { self.marked(value) } else { value }
    }

    /// Whether one of these has a function of the program, by its shape or by its type.
    pub(super) fn any_functional_at(&mut self, values: &[Variable], types: &[TypeId]) -> bool {
        self.any_functional(values.get(types.len()..).unwrap_or_default())
            || values.iter().zip(types).any(|(&value, &ty)| {
                let shape = self.shape_at_type(value, ty);
                self.specialiser.shapes.is_functional(shape)
            })
    }

    pub(super) fn marked(&mut self, value: Variable) -> Variable {
        let Shape::Traced(traced) = &*self.specialiser.shapes.get(self.shape(value)) else { return value };
        let shape = self.specialiser.shapes.hiding(traced, Hides::Anywhere);
        self.reshaped(value, shape)
    }

    /// A caller may be polymorphic, and so learn only from this what it gets.
    pub(super) fn shape_of_result(&mut self, end: &End, ty: TypeId) -> ShapeId {
        match end {
            End::Yield(result) if self.concealment.is_ignored && !self.is_untraced(*result) => self.shape(*result),
            End::Yield(result) => self.shape_at_type(*result, ty),
            End::Jump(..) | End::Raise => Shapes::UNREACHED,
        }
    }

    pub(super) fn as_capture(&mut self, value: Variable, ty: TypeId) -> Variable {
        if self.concealment.is_ignored { value } else { self.at_type(value, ty) }
    }

    fn is_untraced(&self, value: Variable) -> bool {
        matches!(*self.specialiser.shapes.get(self.shape(value)), Shape::Untraced { .. })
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
                let still_hides = traced.hides != Hides::Nowhere
                    && linker.may_hold_function(scope, ty)
                    && linker.functions_in(scope, ty) != Functions::Itself;
                let hides = match if still_hides { traced.hides } else { Hides::Nowhere } {
                    Hides::Anywhere => Hides::Anywhere,
                    known => known.max(self.hides_at_type(value, ty)),
                };
                if hides == traced.hides { id } else { self.specialiser.shapes.hiding(traced, hides) }
            }
        }
    }

    /// Whether a value that is not traced may have a function of the program.
    fn may_be_ours(&mut self, is_marked: bool, ty: TypeId) -> bool {
        let (linker, scope, concealment) = (&mut self.specialiser.linker, self.scope, &mut self.concealment);
        is_marked && linker.may_hold_function(scope, ty)
            || linker.shows_functions(scope, ty).anywhere
            || concealment.may_fill_variables() && linker.changeable(scope, ty).has_variable
            || concealment.does(Hiding::WRAPS) && linker.changeable(scope, ty).is_open
            || concealment.may_fill_undefined(|| linker.changeable(scope, ty))
    }

    fn hides_at_type(&mut self, value: Variable, ty: TypeId) -> Hides {
        let (linker, scope, concealment) = (&mut self.specialiser.linker, self.scope, &mut self.concealment);
        let (in_variable, in_open) = (concealment.may_fill_variables(), concealment.does(Hiding::WRAPS));
        if in_variable || in_open {
            let parts = linker.changeable(scope, ty);
            // What an open value holds may be a place too.
            if in_variable && parts.has_variable && parts.has_place()
                || in_open && parts.is_open && (parts.has_place() || concealment.does(Hiding::WRITES))
            {
                return Hides::Anywhere;
            }
        }
        if concealment.may_fill_undefined(|| linker.changeable(scope, ty)) {
            return Hides::Anywhere;
        }
        if !linker.shows_functions(scope, ty).in_mutable_place {
            return Hides::Nowhere;
        }
        let is_from_outside = self.specialiser.shapes.is_only_foreign(self.variables.shapes[value as usize])
            && matches!(self.body.values[self.body.whole(value).0 as usize], Value::Parameter);
        let is_plain = |sort: &Sort| matches!(sort, Sort::Variable | Sort::Integer | Sort::Scalar | Sort::Sized(None));
        if is_from_outside && !concealment.does(Hiding::WRITES) {
            Hides::Nowhere
        } else if matches!(linker.sort(scope, ty), Sort::Declared(_, arguments) if arguments.iter().all(is_plain)) {
            Hides::InFields
        } else {
            Hides::Anywhere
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
        let is_unwrapped = matches!(source, Source::Lowered(Unfollowed::ExceptionArgument(_)));
        if is_unwrapped {
            self.note_unwrapped(ty);
        }
        let is_marked = self.concealment.is_given || is_unwrapped && self.concealment.may_unwrap();
        let is_functional = self.may_be_ours(is_marked, ty);
        self.read(source, is_functional)
    }

    /// An array literal, whose elements are not followed. Only a model may ask for the functions that it was written with.
    pub(super) fn array(&mut self, elements: &[Variable], are_functions: bool) -> Variable {
        let (array, hides) = (self.sized(Linear::constant(elements.len() as i64)), self.any_functional(elements));
        self.note_hiding(Hiding::FILLS_VARIABLE, |_| hides && !are_functions);
        let written = elements.iter().filter(|_| are_functions && self.specialiser.linker.reading.models_libraries);
        let written: Vec<_> = written.map(|&function| self.shape(function)).collect();
        let shapes = &mut self.specialiser.shapes;
        let any = written.into_iter().fold(Shapes::UNREACHED, |all, one| shapes.join(all, one));
        let shape = shapes.construct(WRITTEN, &[any]);
        let array = self.reshaped(array, shape);
        if hides { self.marked(array) } else { array }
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
            "let r = ref x in let get () = !r in h (get ())",
            "match [| x |] with [| y |] -> h y | _ -> ()",
            "match Array.make 1 x with [| y |] -> h y | _ -> ()",
            "match { v = x } with { v } -> h v",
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
            "let f h r = fill r; h (Obj.repr r)",
            "let tell h b = h b.v  let f h (b : hooks box) = b.v.run <- heavy; tell h b",
            "let f h = h fill",
            "let f h = h (fun c -> c.run <- heavy)",
            "let offer h x = h (fun c -> c := x)  let f h = offer h heavy",
            "let f h = h (fun c -> c := Failed heavy)",
            "let f h = h (List.iter fill)",
            "let f h r = fill r; later h r ()",
            "let f h r = let k = later h r in fill r; k ()",
            "let f h r = for _ = 1 to 2 do h r; fill r done",
            "let f h c = let k () = h c in c.run <- heavy; k ()",
            "let f h c = c.run <- table.(0); h c",
            "let f h r = r := !hook; h r",
            "let f h a = Array.blit table 0 a 0 1; h a",
            "let f h r = fill r; h (module struct let hook = r end : HOOK)",
            "let f h = h (module struct let hook = ref heavy end : HOOK)",
            "let around fill h x = let r = ref x in fill r; h r  let f h x = around fill h x",
            "let around fill h x = let r = ref x in fill r; h !r
            let f h x = around (fun r -> List.iter (fun k -> r := k) [ heavy ]) h x",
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

    const SIGNATURE: &str = "module type S = sig
        type t = { mutable go : unit -> unit }  type hook = (unit -> unit) ref
        val make : unit -> t * hook  val visit : (t -> unit) -> unit  val run : t -> unit  val call : hook -> unit end";

    #[test]
    fn a_place_may_have_a_type_from_a_signature() {
        for body in [
            "let t, _ = X.make () in t.X.go <- heavy; X.run t",
            "let _, r = X.make () in fill r; X.call r",
            "X.visit (fun t -> t.X.go <- heavy)",
        ] {
            refused(&format!("{SIGNATURE} let f (module X : S) = {body}"));
            for header in [
                "(X : S) = struct",
                "(P : sig module X : S end) = struct open P",
                "(P : sig module Make (_ : sig end) : S end) = struct module X = P.Make (struct end)",
                "(P : sig val packed : (module S) end) () = struct module X = (val P.packed)",
            ] {
                let source = format!("{PRELUDE} {SIGNATURE} module F {header} let f () = {body} end");
                check_no_bound(Metric::Ticks, &source, "F.f", "");
            }
        }
    }

    #[test]
    fn a_locally_abstract_type_has_no_place() {
        let source =
            "let f (type a) (h : a -> unit) (x : a) (r : (unit -> unit) ref) = r := (fun () -> Raml.tick 2.); h x";
        check(Metric::Ticks, source, "f", "0");
    }

    #[test]
    fn a_place_may_have_a_local_type() {
        for binding in [
            "let module M = struct let y = x type t = { mutable go : unit -> unit } end in let open M in",
            "let open struct let y = x type t = { mutable go : unit -> unit } end in",
        ] {
            let body = "let t = { go = ignore } in t.go <- heavy; X.any t";
            let source = format!(
                "{PRELUDE} module F (X : sig val any : 'a -> unit end) = struct let f x = {binding} {body} end"
            );
            check_no_bound(Metric::Ticks, &source, "F.f", "mutable");
        }
    }

    #[test]
    fn a_declared_function_passes_its_data_to_its_callback() {
        for source in [
            "let f h = List.sort h [ heavy; heavy ]",
            r#"let f h = Scanf.sscanf "1" "%r" (fun _ -> heavy) h"#,
            "let f h = List.sort h [ ref heavy; ref heavy ]",
            "let sort h l = List.sort (fun a b -> h a b) l  let f h = sort h [ heavy; heavy ]",
        ] {
            refused(source);
        }
    }

    #[test]
    fn a_callee_that_gives_it_away_need_not_be_given_it() {
        for source in [
            "let last = ref Exit  let tell h = h !last  let f h = last := Failed heavy; tell h",
            "let q = Queue.create ()  let drain h = Queue.iter h q  let f h = Queue.add (Event heavy) q; drain h",
            "let guard h k = try k () with e -> h e  let f h = let e = Failed heavy in guard h (fun () -> raise e)",
            "let f h = let o = object val e = Event heavy method tell = h e end in o#tell",
            "let cell h = let r = ref None in ((fun x -> r := Some x), fun () -> h !r)
            let run k = k ()  let f h = let set, tell = cell h in set heavy; run tell",
        ] {
            refused(source);
        }
    }

    #[test]
    fn a_place_can_lie_in_an_exception() {
        for source in [
            "exception Held of hooks  let f h = let c = { run = ignore } in let e = Held c in c.run <- heavy; h e",
            "exception Held of (unit -> unit) ref  let f h e = (match e with Held r -> fill r | _ -> ()); h e",
            "exception Held of { mutable k : unit -> unit }  let f h e = (match e with Held r -> r.k <- heavy | _ -> ()); h e",
        ] {
            refused(source);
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
    fn a_model_s_callback_is_not_stored() {
        let source = "module F (X : Set.OrderedType) = struct
              module S = Set.Make (X)  let f h = h (fun a b -> S.union (S.singleton a) (S.singleton b))
            end";
        check(Metric::Ticks, source, "F.f", "0");
    }

    #[test]
    fn other_values_may_be_given_away() {
        for source in [
            "let f h t = hook := heavy; Hashtbl.iter h t",
            "let f h g = hook := heavy; try g () with e -> h e",
            "let f h l = let r = ref [] in List.iter (fun x -> r := x :: !r) l; h r",
            "let each k h a = k (); h a.(0)
            let f h a = each (fun () -> try raise (Failed heavy) with _ -> ignore { run = heavy }) h a",
            "type 'a pending = { mutable value : 'a; mutable waiting : (unit -> unit) list }
            let wait p = p.waiting <- [ heavy ]  let tell h p = h p.value  let f h p = wait p; tell h p",
            "let f h a = let undo = ref ignore in Array.map (fun x -> undo := heavy; h x) a",
            "let f h (c : hooks) l = List.iter (fun _ -> ()) l; h c",
        ] {
            check(Metric::Ticks, &format!("{PRELUDE} {source}"), "f", "0");
        }
    }
}
