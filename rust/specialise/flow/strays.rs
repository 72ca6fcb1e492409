//! Code that can run where no call of it is traced, as from an array, and so can store any function in a place.
//!
//! Nothing tells where a value is lost from sight. So a survey calls every function that is made a value once more, on
//! arguments that are not known.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Code, ShapeId, Shapes};
use crate::frontend::Loaded;
use crate::ir::{BinderId, Definition, Function, FunctionId, FunctionKind, Operation, PathId, Statement, Var};
use crate::link::{Namespace, Resolved};
use crate::outcome::Source;
use crate::specialise::Specialiser;

#[derive(Default)]
pub struct Strays {
    /// The closures and partial applications, each with the join of what it has held.
    closures: Vec<(Code, Vec<ShapeId>)>,
    positions: FxHashMap<(Code, usize), usize>,
    /// Those asked of a module that is not known. Any module's value of such a name may be meant.
    names: FxHashSet<String>,
    /// Whether a functor is applied where that is not followed. The argument of any functor is then not known.
    pub has_application: bool,
    /// Whether there is something that no instance has been made for.
    has_grown: bool,
}

impl Strays {
    pub fn add_closure(&mut self, shapes: &mut Shapes, code: Code, held: &[ShapeId]) {
        let at = *self.positions.entry((code, held.len())).or_insert_with(|| {
            self.has_grown = true;
            self.closures.push((code, held.to_vec()));
            self.closures.len() - 1
        });
        for (known, &new) in self.closures[at].1.iter_mut().zip(held) {
            let joined = shapes.join(*known, new);
            self.has_grown |= std::mem::replace(known, joined) != joined;
        }
    }

    /// Of a path as it is written, the last name counts.
    pub fn add_name(&mut self, written: &str) {
        let mut name = written;
        while let Some((_, rest)) = name.split_once('.').filter(|_| name.starts_with(char::is_uppercase)) {
            name = rest;
        }
        let operator = name.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
        self.has_grown |= self.names.insert(operator.unwrap_or(name).trim().to_owned());
    }
}

impl Specialiser<'_> {
    pub(super) fn survey_strays(&mut self, units: &[Arc<Loaded>]) {
        units.iter().for_each(|loaded| self.survey_passed_on(loaded));
        self.survey_values(units);
        units.iter().for_each(|loaded| self.survey_uncalled(loaded));
        self.survey_values(units);
    }

    fn survey_values(&mut self, units: &[Arc<Loaded>]) {
        self.stores.strays.has_grown = true;
        while std::mem::take(&mut self.stores.strays.has_grown) {
            for (code, held) in self.stores.strays.closures.clone() {
                self.survey_stray(code, held);
            }
            units.iter().for_each(|loaded| self.survey_named(loaded));
        }
    }

    fn survey_passed_on(&mut self, loaded: &Arc<Loaded>) {
        for function in &loaded.unit.functions {
            let scope = self.linker.open_functor(loaded, function.functor);
            for path in passed_on(function) {
                let value = self.linker.resolve(scope, path, Namespace::Value);
                self.survey_function(&value);
            }
        }
    }

    fn survey_named(&mut self, loaded: &Arc<Loaded>) {
        let members = loaded.unit.binders.iter().flat_map(|binder| match &binder.definition {
            Definition::Structure { values, .. } => &values[..],
            _ => &[],
        });
        let meant: Vec<BinderId> =
            members.filter(|(name, _)| self.stores.strays.names.contains(name)).map(|(_, binder)| *binder).collect();
        for binder in meant {
            let scope = self.linker.open(loaded, binder).scope;
            let value = self.linker.follow(scope, binder, Namespace::Value);
            self.survey_function(&value);
            if let Resolved::Defined(binding) = value
                && let Some(place) = self.linker.global_place(binding)
            {
                self.stores.lose(&mut self.shapes, &place);
            }
        }
    }

    /// Such as the code inside a construct that is not supported.
    fn survey_uncalled(&mut self, loaded: &Arc<Loaded>) {
        let functions = &loaded.unit.functions;
        for (function, id) in functions.iter().zip((0..functions.len() as u32).map(FunctionId)).rev() {
            if function.kind != FunctionKind::Value && !self.instances.has_code(loaded, id) {
                let scope = self.linker.open_functor(loaded, function.functor);
                self.survey_stray(Code { scope, function: id }, Vec::new());
            }
        }
    }

    fn survey_function(&mut self, value: &Resolved) {
        if let Resolved::Defined(binding) = value
            && let Definition::Function(function) = self.linker.binder(*binding).definition
            && !self.linker.unit(binding.scope).is_standard
        {
            self.survey_stray(Code { scope: binding.scope, function }, Vec::new());
        }
    }

    fn survey_stray(&mut self, code: Code, held: Vec<ShapeId>) {
        let untraced = self.shapes.untraced(&Source::Mutable, false);
        self.instance_after(code, held, untraced);
    }
}

/// The top-level values that a function does more with than call, and so may lose sight of.
fn passed_on(function: &Function) -> impl Iterator<Item = PathId> {
    let (mut globals, mut callees) = (Vec::new(), FxHashSet::default());
    let mut note = |statement: &Statement| match &statement.operation {
        Operation::Global { path, .. } => globals.push((statement.target, *path)),
        Operation::Apply { callee, .. } => drop(callees.insert(*callee)),
        _ => {}
    };
    function.body.visit(&mut note);
    // Each mention has a variable of its own, unless a `let` names it.
    let is_only_called = move |var: &Var| callees.contains(var) && function.variables[var.index()].is_empty();
    globals.into_iter().filter(move |(var, _)| !is_only_called(var)).map(|(_, path)| path)
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    const HOOK: &str = "let hook = ref (fun () -> Raml.tick 1.)
        let f () = !hook ()
        let dear () = Raml.tick 9.
        module type S = sig val set : (unit -> unit) -> unit end
        module A = struct let set k = hook := k end";

    #[test]
    fn a_setter_that_is_called_out_of_sight_may_store_anything() {
        for stray in [
            "let () = let set k = hook := k in set ignore; Array.iter (fun set -> set dear) [| set |]",
            "let named (_ : string) k = hook := k let all = [| named \"a\" |] let () = all.(0) dear",
            "let make n = let m = n + 1 in fun k -> if m > 0 then hook := k
             let set = make 1 let all = [| set |] let () = set ignore; all.(0) dear",
            "class c = object method set k = hook := k end
             let () = (new c)#set ignore; Array.iter (fun o -> o#set dear) [| new c |]",
            "exception E of ((unit -> unit) -> unit)
             let () = let set k = hook := k in set ignore; try raise (E set) with E set -> set dear",
            "let () = Array.iter (fun (module M : S) -> M.set dear) [| (module A) |]",
            "module type R = sig val hook : (unit -> unit) ref end
             module B = struct let hook = hook end
             let () = Array.iter (fun (module M : R) -> M.hook := dear) [| (module B) |]",
        ] {
            check_no_bound(Metric::Ticks, &format!("{HOOK} {stray}"), "f", "mutable");
        }
    }

    #[test]
    fn so_may_a_functor_that_is_applied_out_of_sight() {
        for stray in [
            "module F (X : sig val k : unit -> unit end) = struct let () = A.set X.k end
             let go k = let module M = F (struct let k = k end) in () let () = go dear",
            "module F (X : S) = struct let go () = X.set dear end
             let go (module X : S) = let module M = F (X) in M.go () let () = go (module A)",
            "let go k = let module F (X : S) = struct let () = X.set k end in let module M = F (A) in ()
             let () = go dear",
        ] {
            check_no_bound(Metric::Ticks, &format!("{HOOK} {stray}"), "f", "");
        }
    }

    #[test]
    fn a_closure_that_is_called_out_of_sight_stores_what_it_holds() {
        let stray = "let later k = ignore k; fun () -> hook := k
            let () = later ignore (); Array.iter (fun run -> run ()) [| later dear |]";
        check(Metric::Ticks, &format!("{HOOK} {stray}"), "f", "9");
    }
}
