//! Turns mutable fields into arguments and results, so that the rules for immutable values size them.
//!
//! ```text
//! let add x = seen := x :: !seen          add(seen, x, content) = ((), x :: content)
//! ```
//!
//! A *cell* is one field of one record. A function gets the content of each cell that it reads, and returns that of each
//! that it may write. It needs no proof that a record stays in sight, since every write is seen: one through a pointer
//! that is lost makes every cell with that label unknown.
//!
//! | File | Job |
//! | --- | --- |
//! | [`pointers`] | Which record a variable is |
//! | [`effects`] | Which cells a function reads and writes |
//! | [`threading`] | The function with those as arguments and results |
//! | [`root`] | The contents as the analysed function starts |

mod effects;
mod pointers;
mod root;
mod threading;

use effects::Effects;
pub use pointers::{Cell, Found, Pointer, Pointers};
use rustc_hash::FxHashMap;
use threading::Threading;

use crate::program::{Instance, InstanceId, Program};

/// An analysed function, with its state threaded.
pub struct Root {
    pub instance: InstanceId,
    /// The instance with the function's own body. It differs if the first only reads the contents of cells for it.
    pub code: InstanceId,
    /// The names of the modules' own records, which are its last parameters.
    pub globals: Vec<String>,
}

/// A function, with the cells outside it that it follows. Those with one label are distinct, unless it writes none.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Version {
    original: InstanceId,
    inputs: Vec<Cell>,
}

struct Threader<'p> {
    program: &'p Program,
    pointers: Pointers<'p>,
    /// For each instance.
    effects: Vec<Effects>,
    ids: FxHashMap<Version, InstanceId>,
    /// Their numbers go on from the program's.
    versions: Vec<Version>,
}

/// Adds the threaded versions of the roots, and of what they call, to the program.
pub fn thread(program: &mut Program, roots: &[InstanceId]) -> Vec<Root> {
    let mut pointers = Pointers::new(program);
    let effects = effects::of_all(program, &mut pointers);
    let mut threader = Threader { program, pointers, effects, ids: FxHashMap::default(), versions: Vec::new() };
    let starts: Vec<_> = roots.iter().map(|&root| threader.start(root)).collect();

    let mut added: Vec<Instance> = Vec::new();
    while let Some(version) = threader.versions.get(added.len()).cloned() {
        added.push(Threading::instance(&mut threader, &version));
    }
    program.instances.extend(added);
    starts.into_iter().map(|start| start.finish(program)).collect()
}

impl Threader<'_> {
    fn id_of(&mut self, version: Version) -> InstanceId {
        if !self.effects[version.original].touches_cells {
            return version.original;
        }
        *self.ids.entry(version).or_insert_with_key(|version| {
            self.versions.push(version.clone());
            self.program.instances.len() + self.versions.len() - 1
        })
    }

    /// The cells whose contents follow its result.
    fn outputs(&mut self, version: &Version) -> Vec<Cell> {
        let effects = &self.effects[version.original];
        let changed = version.inputs.iter().filter(|cell| effects.may_change(&cell.field)).cloned();
        changed.chain(self.pointers.returned(version.original).iter().cloned()).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    const ONCE: &str = "let rec once = function [] -> () | _ :: rest -> Raml.tick 1.; once rest\n";

    #[track_caller]
    fn ticks(source: &str, expected: &str) {
        check(Metric::Ticks, &format!("{ONCE}{source}"), "f", expected);
    }

    #[track_caller]
    fn no_bound(source: &str) {
        check_no_bound(Metric::Ticks, &format!("{ONCE}{source}"), "f", "mutable");
    }

    #[test]
    fn a_reference_is_followed_through_the_closures_that_capture_it() {
        ticks("let f l = let r = ref [] in List.iter (fun x -> r := x :: !r) l; once !r", "length(l)");
    }

    #[test]
    fn a_field_of_an_argument_and_a_cell_of_a_module_are_measured_at_the_start() {
        ticks(
            "type t = { mutable items : int list } let f t x = t.items <- x :: t.items; once t.items",
            "length(t.items) + 1",
        );
        ticks("let seen : int list ref = ref [] let f () = once !seen", "length(seen.contents)");
    }

    #[test]
    fn a_record_that_a_callee_makes_is_followed() {
        ticks("let make l = (ref l, ref []) let f l = let a, b = make l in b := !a; once !a; once !b", "2*length(l)");
    }

    #[test]
    fn two_names_for_one_cell_are_one_cell() {
        ticks("let make () = let r = ref [] in (r, r) let f l = let a, b = make () in a := l; once !b", "length(l)");
        no_bound("let g a b l = a := []; b := l; once !a let f l = let r = ref [] in g r r l");
        no_bound("let f a b l = a := []; b := l; once !a");
        no_bound("let seen : int list ref = ref [] let f r l = seen := []; r := l; once !seen");
    }

    #[test]
    fn a_write_through_a_lost_pointer_may_be_to_any_cell() {
        no_bound("let f l = let r = ref [] in let all = [| r |] in all.(0) := l; once !r");
        no_bound("let f l = let r = ref [] in List.iter (fun cell -> cell := l) [ r ]; once !r");
    }

    #[test]
    fn what_a_handler_or_a_callback_finds_is_unknown() {
        no_bound("let f l = let r = ref [] in try r := l; raise Exit with Exit -> once !r");
        no_bound("let f each l = let r = ref [] in each (fun () -> r := l); once !r");
    }

    #[test]
    fn a_reference_that_one_operand_sets_may_be_read_late_by_another() {
        no_bound("let second _ b = b let f l = let r = ref [] in once (second (r := l) !r)");
        no_bound("let f l = let r = ref [] in once ((r := l; 0) :: !r)");
        ticks("let f l = let r = ref [] in ignore (r := l); once !r", "length(l)");
    }

    #[test]
    fn a_primitive_of_the_runtime_may_set_any_field() {
        no_bound(
            "let f tables text = let buffer = Lexing.from_string text in
            ignore (Lexing.engine tables 0 buffer); for _ = 1 to buffer.lex_curr_pos do Raml.tick 1. done",
        );
    }

    #[test]
    fn a_lazy_value_may_have_run_already() {
        let source = "let f l = let r = ref [] in let clear = lazy (r := []) in
            Lazy.force clear; r := l; Lazy.force clear; once !r";
        ticks(source, "length(l)");
    }

    #[test]
    fn each_application_of_a_functor_has_cells_of_its_own() {
        no_bound(
            "module F () = struct let r : int list ref = ref [] end
            module A = F () module B = F ()
            let f l = A.r := l; B.r := []; once !A.r",
        );
    }
}
