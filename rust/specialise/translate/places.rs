//! Reads and writes of the mutable places whose functions are followed. `flow/stores.rs` gathers what each holds.
//!
//! A field is known by its record's type. A module's own container is known by its name, so it must go by no other:
//! code may read it, write it and hand it to a function of `Hashtbl`, `Queue` or `Stack`, and any other use loses it.

use super::Translation;
use crate::ir::{self, ConstructorId, Definition, Operation, Var};
use crate::link::{Binding, Namespace, Place, Resolved};
use crate::measure::Variable;
use crate::outcome::{Assumption, Source};
use crate::specialise::Specialiser;
use crate::specialise::flow::{Callee, ShapeId, Shapes};

impl Translation<'_, '_> {
    /// Notes that another reading would follow it, if this one does not.
    fn follows_stores(&mut self) -> bool {
        self.body.has_places = true;
        self.specialiser.linker.reading.follows_stores
    }

    fn global_place(&mut self, value: &Resolved) -> Option<Place> {
        let Resolved::Defined(binding) = value else { return None };
        self.specialiser.linker.global_place(*binding).filter(|_| self.follows_stores())
    }

    pub(super) fn lose_place(&mut self, value: &Resolved) {
        if let Some(place) = self.global_place(value) {
            self.specialiser.stores.lose(&mut self.specialiser.shapes, &place);
        }
    }

    pub(super) fn note_closure(&mut self, callee: Callee, held: &[ShapeId]) {
        let Specialiser { stores, shapes, callees, .. } = &mut *self.specialiser;
        if let (Callee::Code(_, index), Some(strays)) = (callee, stores.strays()) {
            strays.add_closure(shapes, callees.codes[index], held);
        }
    }

    /// For a value of a module that is not known.
    pub(super) fn note_stray_name(&mut self, written: &str) {
        self.specialiser.stores.strays().into_iter().for_each(|strays| strays.add_name(written));
    }

    pub(super) fn note_stray_application(&mut self) {
        self.specialiser.stores.strays().into_iter().for_each(|strays| strays.has_application = true);
    }

    /// What a survey makes of a functor's argument, if the program may apply that functor out of sight.
    pub(super) fn doubted(&mut self, value: Resolved) -> Resolved {
        let is_doubted = self.specialiser.stores.strays().is_some_and(|strays| strays.has_application);
        match value {
            Resolved::Assumed(name, _) if is_doubted => {
                self.note_stray_name(&name);
                Resolved::Opaque(ir::Obstacle::Undefined)
            }
            value => value,
        }
    }

    /// Gives a top-level value the shape of its place, if it is one. `named` is the IR's variable for it.
    pub(super) fn as_place(&mut self, value: Variable, resolved: &Resolved, named: Var) -> Variable {
        let Some(place) = self.global_place(resolved) else { return value };
        if self.escapes(named) {
            self.lose_place(resolved);
            return value;
        }
        let callee = self.specialiser.callees.of_place(place);
        let shape = self.specialiser.shapes.closure(callee, Vec::new());
        self.reshaped(value, shape)
    }

    fn escapes(&mut self, container: Var) -> bool {
        let loaded = self.loaded.clone();
        let Some(function) = self.body.function.map(|id| &loaded.unit.functions[id.index()]) else { return true };
        let mut statements = Vec::new();
        function.body.visit(&mut |statement| statements.push(statement));
        // Each mention has a variable of its own, unless a `let` names it. One that is only returned has no use.
        let used = statements.iter().map(|own| &own.operation).find(|used| used.operands().contains(&container));
        !function.variables[container.index()].is_empty() || used.is_none_or(|used| match used {
            Operation::Read { .. } => false,
            Operation::Write { content, .. } => *content == container,
            Operation::Primitive { name, arguments, .. } => name != "%setfield0" || arguments[1..].contains(&container),
            Operation::Apply { callee, arguments, .. } => {
                let callee = statements.iter().find(|own| own.target == *callee).map(|own| &own.operation);
                !matches!(callee, Some(Operation::Global { path, .. }) if self.only_uses(*path, arguments, container))
            }
            _ => true,
        })
    }

    /// Whether it is a whole call of a container's function, which takes the variable as a container.
    fn only_uses(&mut self, callee: ir::PathId, arguments: &[Var], container: Var) -> bool {
        let linker = &mut self.specialiser.linker;
        let callee = linker.resolve(self.scope, callee, Namespace::Value);
        let (true, Resolved::Defined(Binding { scope, binder })) = (linker.is_of_container(&callee), callee) else {
            return false;
        };
        let unit = &linker.unit(scope).unit;
        let Some(entry) = unit.entries.iter().find(|entry| entry.binder == binder) else { return false };
        let mut given = entry.parameters.iter().zip(arguments).filter(|(_, argument)| **argument == container);
        entry.parameters.len() <= arguments.len()
            && !arguments[entry.parameters.len()..].contains(&container)
            && !entry.name.contains("to_seq")
            && given.all(|(parameter, _)| matches!(unit.types[parameter.ty.index()], ir::Type::Named(..)))
    }

    /// The container that a record is.
    fn place_of(&self, record: Variable) -> Option<Place> {
        match self.specialiser.shapes.get(self.shape(record)).closures() {
            [(Callee::Place(_, index), _)] => Some(self.specialiser.callees.places[*index].clone()),
            _ => None,
        }
    }

    /// The mutable field with this label, if its declared type has a function.
    pub(super) fn declared_place(&mut self, holder: ConstructorId, label: &str) -> Option<Place> {
        let places = self.specialiser.linker.field_places(self.scope, holder);
        places.iter().find(|(_, place)| *place.name == *label).map(|(_, place)| place.clone())
    }

    fn field_place(&mut self, holder: Option<ConstructorId>, label: &str) -> Option<Place> {
        self.declared_place(holder?, label).filter(|_| self.follows_stores())
    }

    /// `None` unless the field is a place.
    pub(super) fn stored(
        &mut self,
        record: Option<Variable>,
        holder: Option<ConstructorId>,
        label: &str,
    ) -> Option<Variable> {
        let place = record.and_then(|record| self.place_of(record)).or_else(|| self.field_place(holder, label))?;
        let Specialiser { stores, shapes, .. } = &mut *self.specialiser;
        let content = stores.content(shapes, &place, self.id);
        let shape = shapes.join(content, Shapes::FOREIGN);
        self.body.assumes.push(Assumption::Stored(place.name));
        if self.specialiser.shapes.get(content).closures().iter().any(|(_, held)| !held.is_empty()) {
            self.note_concealed();
        }
        Some(self.sizeless(Source::Mutable, shape))
    }

    pub(super) fn note_store(
        &mut self,
        record: Variable,
        holder: Option<ConstructorId>,
        label: &str,
        content: Variable,
    ) {
        for place in self.place_of(record).into_iter().chain(self.field_place(holder, label)) {
            self.add_store(&place, content);
        }
    }

    fn add_store(&mut self, place: &Place, content: Variable) {
        let stored = self.shape(content);
        self.note_stored_loan(stored);
        self.specialiser.stores.add(&mut self.specialiser.shapes, place, stored);
    }

    pub(super) fn note_first_stores(&mut self, constructor: ConstructorId, fields: &[Variable]) {
        if self.specialiser.linker.reading.follows_stores {
            for (at, place) in self.specialiser.linker.field_places(self.scope, constructor).iter() {
                fields.get(*at).into_iter().for_each(|&content| self.add_store(place, content));
            }
        }
    }

    /// For a new `ref`, which may be the top-level value that is being computed.
    pub(super) fn note_first_content(&mut self, content: Variable) {
        let loaded = self.loaded.clone();
        let is_computed_here = |binder: ir::BinderId| matches!(loaded.unit.binders[binder.index()].definition, Definition::Computed(code) if Some(code) == self.body.function);
        if self.specialiser.linker.reading.follows_stores
            && let Some(&(binder, _)) = loaded.unit.containers.iter().find(|(binder, _)| is_computed_here(*binder))
            && let Some(place) = self.specialiser.linker.global_place(Binding { scope: self.scope, binder })
        {
            self.add_store(&place, content);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    #[test]
    fn a_hook_is_any_function_that_is_stored_in_it() {
        let source = "
            let hook = ref (fun () -> Raml.tick 1.)
            let set f = hook := f
            let louder () = set (fun () -> Raml.tick 4.)
            let f () = !hook ()";
        check(Metric::Ticks, source, "f", "4");
    }

    #[test]
    fn a_table_and_a_field_hold_functions_too() {
        let source = "
            let commands : (string, unit -> unit) Hashtbl.t = Hashtbl.create 8
            let () = Hashtbl.replace commands \"a\" (fun () -> Raml.tick 2.)
            let run name = Hashtbl.find commands name ()
            type t = { mutable on_error : (unit -> unit) option }
            let quiet () = { on_error = Some (fun () -> Raml.tick 1.) }
            let relay t = t.on_error <- Some (fun () -> run \"a\"; run \"b\")
            let fail = function { on_error = Some f } -> f () | _ -> ()";
        check(Metric::Ticks, source, "run", "2");
        check(Metric::Ticks, source, "fail", "4");
    }

    #[test]
    fn a_hook_that_goes_by_another_name_is_lost() {
        for other in ["let all = [| hook |]", "let set r = r := ignore let g () = set hook", "let get () = hook"] {
            let source = format!("let hook = ref (fun () -> ()) {other} let f () = !hook ()");
            check_no_bound(Metric::Ticks, &source, "f", "mutable");
        }
    }

    #[test]
    fn what_a_stored_closure_holds_has_no_known_size() {
        let source = "let hooks : (unit -> unit) list ref = ref []
            let add n l = hooks := (fun () -> for _ = 1 to n do Raml.tick 1. done; List.iter (fun _ -> Raml.tick 1.) l) :: !hooks
            let run () = List.iter (fun hook -> hook ()) !hooks";
        check_no_bound(Metric::Ticks, source, "run", "mutable");
    }

    #[test]
    fn a_function_of_an_applied_functor_stores_its_argument_s() {
        let source = "let hook = ref (fun () -> ())
            module Plugin (X : sig val f : unit -> unit end) = struct let install () = hook := X.f end
            module Dear = Plugin (struct let f () = Raml.tick 9. end)
            let f () = !hook ()";
        check(Metric::Ticks, source, "f", "9");
    }

    #[test]
    fn a_map_keeps_its_functions_at_any_depth() {
        let source = "module Names = Map.Make (Int)
            let all = Names.(empty |> add 1 (fun () -> Raml.tick 1.) |> add 2 (fun () -> Raml.tick 3.))
            let one key = Names.find key all ()
            let each visit = visit all";
        check(Metric::Ticks, source, "one", "3");
        check_no_bound(Metric::Ticks, source, "each", "chain");
    }

    #[test]
    fn a_recursion_through_a_hook_is_one() {
        let source = "let hook = ref (fun () -> 0) let f () = 1 + !hook () let () = hook := f";
        check_no_bound(Metric::Stack, source, "f", "recurses");
    }
}
