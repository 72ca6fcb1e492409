//! An assumed function may change what it is given, as a printer fills its buffer, and nothing else.
//!
//! Types say what that is. Polymorphic code does not know its types, so it lends *blindly*, and its callers say:
//!
//! ```text
//! List.iter f [ state ]      `iter` gives `f` a value of any type, so the fields of `state` are unknown around the call
//! ```
//!
//! That fails where the loan is not inside the call that hid the type, or where that call reads the fields too.
//! There the state is not followed at all.

use std::rc::Rc;

use super::Translation;
use super::apply::Applied;
use crate::ir::TypeId;
use crate::link::Changeable;
use crate::measure::Variable;
use crate::outcome::{Assumption, Opaque, OpaqueKind, Origin, Source, Untraced};
use crate::program::{Amount, Call, CellStep, Labels, Operation};
use crate::specialise::flow::{Callee, Code, Shape, ShapeId};

/// What a function's callers must know of its loans.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Lending {
    /// Whether it may lend a value whose type is one of its own variables.
    is_blind: bool,
    /// Whether it, or anything that it calls, is blind.
    reaches_blind: bool,
    /// Whether it may get hold of a mutable value under a type variable that no argument accounts for.
    conceals: bool,
    /// The mutable fields that it, or anything that it calls, reads.
    reads: Labels,
}

impl Lending {
    pub fn joined(self, other: Self) -> Self {
        Self {
            is_blind: self.is_blind || other.is_blind,
            reaches_blind: self.reaches_blind || other.reaches_blind,
            conceals: self.conceals || other.conceals,
            reads: self.reads | other.reads,
        }
    }
}

#[derive(Default)]
pub struct Loans {
    pub summary: Lending,
    /// What the declared function whose callbacks are being written was given.
    given_to_declared: Changeable,
}

impl Translation<'_, '_> {
    /// A scan proves nothing, and would lose findings by this.
    fn tracks_loans(&self) -> bool {
        self.specialiser.linker.reading.counts_input
    }

    /// Before a call of an assumed function. Says whether a function that it returns may hold something of that.
    pub(super) fn lend(&mut self, arguments: &[Variable], types: &[TypeId]) -> bool {
        let mut lent = self.changeable_in(arguments.len(), types);
        let is_vague = lent.has_variable || lent.has_function;
        self.body.writes |= if is_vague { Labels::ALL } else { Labels::from(&lent) };
        if !self.tracks_loans() {
            // What a survey finds in a hook serves the readings that do.
            let is_blind = lent.has_variable && self.specialiser.stores.is_surveying();
            return self.specialiser.linker.reading.follows_stores && (lent.is_mutable() || is_blind);
        }
        self.body.assumes.push(Assumption::LeavesState);
        arguments.iter().for_each(|&argument| self.add_handed_out(self.shape(argument), &mut lent));
        self.forget(&lent);
        lent.is_mutable()
    }

    /// For calls that an opaque function makes in an order of its own. What any of them sets is unknown to all.
    pub(super) fn in_any_order(&mut self, write: impl FnOnce(&mut Self)) {
        if !self.tracks_loans() {
            return write(self);
        }
        let neutral = if self.specialiser.metric.is_transient() { Amount::NOTHING } else { Amount::constant(1.into()) };
        self.callback(neutral, |this| {
            write(this);
            this.data()
        });
    }

    /// A survey knows of no blind loans, so it takes such a function for one that holds nothing.
    pub(super) fn note_stored_loan(&mut self, content: ShapeId) {
        let is_returned = |source: &Source| matches!(source, Source::Result(Opaque { kind: OpaqueKind::Assumed, .. }));
        let shape = self.specialiser.shapes.get(content);
        if self.tracks_loans() && matches!(&*shape, Shape::Untraced { source, .. } if is_returned(source)) {
            self.give_up_state();
        }
    }

    /// Between two stages of a callback, its caller may do anything that it can.
    pub(super) fn pause_callback(&mut self) {
        if self.tracks_loans() {
            self.cell_step(CellStep::Disturb(None));
        }
    }

    /// A handler runs inside any function from outside that performs an effect, and may set any field there.
    pub(super) fn install_handler(&mut self) {
        if self.tracks_loans() {
            self.give_up_state();
        }
    }

    /// An argument whose type the source does not show counts as one of a variable's.
    fn changeable_in(&mut self, arguments: usize, types: &[TypeId]) -> Changeable {
        let mut found = Changeable { has_variable: types.len() < arguments, ..Changeable::default() };
        types.iter().for_each(|&ty| found.add(&self.specialiser.linker.changeable(self.scope, ty)));
        found
    }

    /// A declared function may pass its callbacks anything that it is given.
    pub(super) fn lending_arguments<T>(&mut self, applied: Applied, write: impl FnOnce(&mut Self, Applied) -> T) -> T {
        let outer = self.loans.given_to_declared.clone();
        if self.tracks_loans() {
            let shown = self.changeable_in(applied.new.len(), applied.application.types);
            let mut given = self.with_returned(&shown, applied.new);
            given.is_open |= !applied.held.is_empty();
            self.loans.given_to_declared.add(&given);
        }
        let result = write(self, applied);
        self.loans.given_to_declared = outer;
        result
    }

    /// What the program's functions in a value can give to its holder. One that has captured something can give any cell.
    fn add_handed_out(&mut self, id: ShapeId, lent: &mut Changeable) {
        if lent.is_open || !self.specialiser.shapes.is_functional(id) {
            return;
        }
        let shape = self.specialiser.shapes.get(id);
        lent.is_open |= self.specialiser.shapes.conceals(id) || matches!(*shape, Shape::Untraced { .. });
        for (callee, held) in shape.closures() {
            let (Callee::Code(_, index), []) = (callee, held.as_slice()) else {
                lent.is_open = true;
                return;
            };
            let code = self.specialiser.callees.codes[*index];
            let linker = &mut self.specialiser.linker;
            let loaded = linker.unit(code.scope).clone();
            let function = &loaded.unit.functions[code.function.index()];
            let result = linker.changeable(code.scope, function.result);
            lent.add(&result);
            lent.is_open |= result.has_variable || result.has_function;
            for parameter in &function.parameters {
                lent.add(&Changeable { has_variable: false, ..(*linker.changeable(code.scope, parameter.ty)).clone() });
            }
        }
        shape.fields().iter().for_each(|(_, field)| self.add_handed_out(*field, lent));
    }

    /// What they can return to a caller that knows no types. Their own calls know the types of the arguments.
    fn add_returned(&mut self, id: ShapeId, returned: &mut Changeable) {
        if !self.specialiser.shapes.has_closures(id) {
            return;
        }
        let shape = self.specialiser.shapes.get(id);
        for (callee, held) in shape.closures() {
            held.iter().for_each(|&inner| self.add_returned(inner, returned));
            match callee {
                Callee::Code(_, index) => returned.add(&self.changeable_result(self.specialiser.callees.codes[*index])),
                // The types of its members may be abstract to the callee.
                Callee::Bundle(..) | Callee::Module(..) => returned.is_open = true,
                _ => {}
            }
        }
        shape.fields().iter().for_each(|(_, field)| self.add_returned(*field, returned));
    }

    /// What of a call's arguments the callee knows only by type variables.
    pub(super) fn hidden_from(&mut self, code: Code, applied: &Applied) -> Changeable {
        let mut hidden = Changeable::default();
        if !self.tracks_loans() {
            return hidden;
        }
        let linker = &mut self.specialiser.linker;
        let loaded = linker.unit(code.scope).clone();
        let function = &loaded.unit.functions[code.function.index()];
        let given = function.captures.iter().chain(&function.parameters).take(applied.held.len() + applied.new.len());
        for (at, parameter) in given.enumerate() {
            let seen = linker.changeable(code.scope, parameter.ty);
            match at.checked_sub(applied.held.len()).and_then(|new| applied.application.types.get(new)) {
                Some(&ty) if seen.has_variable || seen.is_open => {
                    hidden.add(&linker.changeable(self.scope, ty).without(&seen));
                    let (general, actual) = (linker.sort(code.scope, parameter.ty), linker.sort(self.scope, ty));
                    linker.add_under_variables(&general, &actual, &mut hidden);
                }
                Some(_) => {}
                None => {
                    hidden.has_variable |= seen.has_variable || seen.has_function;
                    hidden.is_open |= seen.is_open;
                }
            }
        }
        hidden
    }

    /// A function that was passed here can have a more general type than this code knows.
    pub(super) fn keep_hidden_in_result(&mut self, code: Code, hidden: &Changeable) {
        if self.tracks_loans() && self.changeable_result(code).has_variable {
            self.keep_hidden(hidden, &[]);
        }
    }

    fn changeable_result(&mut self, code: Code) -> Rc<Changeable> {
        let linker = &mut self.specialiser.linker;
        let result = linker.unit(code.scope).unit.functions[code.function.index()].result;
        linker.changeable(code.scope, result)
    }

    /// For a closure that holds, or may hold, what was hidden from its code.
    pub(super) fn keep_hidden(&mut self, hidden: &Changeable, arguments: &[Variable]) {
        if self.tracks_loans() && self.with_returned(hidden, arguments).is_mutable() {
            self.note_concealed();
        }
    }

    /// For a closure of which it is not known what it holds.
    pub(super) fn note_concealed(&mut self) {
        self.note_lending(Lending { conceals: true, ..Lending::default() });
    }

    pub(super) fn note_read(&mut self, label: &str) {
        if self.tracks_loans() {
            self.loans.summary.reads |= Labels::of(label);
        }
    }

    fn with_returned(&mut self, hidden: &Changeable, arguments: &[Variable]) -> Changeable {
        let mut all = hidden.clone();
        arguments.iter().for_each(|&argument| self.add_returned(self.shape(argument), &mut all));
        all
    }

    /// Returns the call's result.
    pub(super) fn emit_lending(&mut self, code: Code, call: Call, hidden: &Changeable) -> Variable {
        let result = call.target;
        if !self.tracks_loans() {
            self.emit(Operation::Call(call));
            return result;
        }
        let callee = self.specialiser.instances.lending(call.callee);
        let returns_closure = self.specialiser.shapes.has_closures(self.shape(result));
        let conceals = callee.conceals && (returns_closure || self.changeable_result(code).has_variable);
        self.note_lending(Lending { is_blind: false, conceals, ..callee });
        if returns_closure {
            self.keep_hidden(hidden, &call.arguments);
        }
        if !callee.is_blind {
            self.emit(Operation::Call(call));
            return result;
        }
        let lent = self.with_returned(hidden, &call.arguments);
        if callee.reads.meets(Labels::from(&lent)) {
            self.give_up_state();
        }
        self.forget(&lent);
        self.emit(Operation::Call(call));
        self.forget(&lent);
        // A function from outside in the result may be a partial application to what was lent.
        if !lent.is_mutable() || !self.specialiser.shapes.is_only_foreign(self.shape(result)) {
            return result;
        }
        let shape = self.specialiser.shapes.untraced(&Source::result_of(OpaqueKind::Assumed, None), false);
        self.reshaped(result, shape)
    }

    fn note_lending(&mut self, more: Lending) {
        let is_lost = |own: Lending| own.conceals && own.reaches_blind;
        let before = self.loans.summary;
        self.loans.summary = before.joined(more);
        if is_lost(self.loans.summary) && !is_lost(before) {
            self.give_up_state();
        }
    }

    fn give_up_state(&mut self) {
        self.unknown_cost(Origin::Size(Untraced { name: None, source: Source::Mutable }));
    }

    fn forget(&mut self, lent: &Changeable) {
        let mut lent = lent.clone();
        if lent.has_variable {
            self.note_lending(Lending { is_blind: true, reaches_blind: true, ..Lending::default() });
            lent.add(&self.loans.given_to_declared);
        }
        if lent.is_open {
            return self.cell_step(CellStep::Disturb(None));
        }
        lent.labels.iter().for_each(|label| self.cell_step(CellStep::Disturb(Some(label.clone()))));
        if lent.has_array {
            self.may_write_elements();
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    const PRELUDE: &str = "type t = { mutable items : int list }
        let once l = List.iter (fun _ -> Raml.tick 1.) l
        let later f x () = f x
        type event = .. type event += Event of t
        type any = Any : 'a -> any
        module type V = sig type a val v : a val f : a -> unit end
        exception Failed of t";

    #[test]
    fn what_a_function_from_outside_can_reach_is_unknown() {
        for call in [
            "g t",
            "List.iter g [ t ]",
            "Option.iter g (Some t)",
            "let k = later g t in k ()",
            "g (fun () -> t)",
            "g (object method t = t end)",
            "g (Event t)",
            "let k = g t in t.items <- []; k ()",
            "Array.iter g [| t |]",
            "ignore (List.sort g [ t; t ])",
            "let sort = List.sort g in ignore (sort [ t; t ])",
            "Printf.printf \"%a\" g t",
            "ignore (Format.asprintf \"%a\" g t)",
            "let k = later (List.iter g) [ t ] in k ()",
            "let make () = later g t in let run k = k () in run (make ())",
            "Seq.iter ignore (Seq.map g (List.to_seq [ t ]))",
            "Lazy.force (Lazy.map g (lazy t))",
            "let pass k = g (k ()) in pass (fun () -> t)",
            "g (Any t)",
            "g (Failed t)",
            "let run (module X : V) = X.f X.v in run (module struct type a = t let v = t let f = g end)",
            "let send (Any x) = g (Obj.repr x) in send (Any t)",
        ] {
            let source = format!("{PRELUDE} let f g = let t = {{ items = [] }} in {call}; once t.items");
            check_no_bound(Metric::Ticks, &source, "f", "mutable");
        }
    }

    #[test]
    fn a_partial_application_of_it_holds_what_it_was_given() {
        for call in ["g t", "later g t ()", "List.hd (List.map g [ t ])", "fst ((fun x -> (g x, 0)) t)"] {
            for using in ["List.iter k [ 1 ]", "for i = 1 to 2 do k i done", "hook := k; !hook 1"] {
                let body = format!("let k = {call} in t.items <- []; {using}; once t.items");
                let hook = "let hook : (int -> unit) ref = ref ignore";
                let source = format!("{PRELUDE} {hook} let f g = let t = {{ items = [] }} in {body}");
                // The reason is the state for some, and the function for others.
                check_no_bound(Metric::Ticks, &source, "f", "");
            }
        }
    }

    #[test]
    fn polymorphic_code_may_store_that_partial_application() {
        let hooks = "let hook : (int -> unit) ref = ref ignore  type h = { mutable run : int -> unit }
            let table : (int, int -> unit) Hashtbl.t = Hashtbl.create 1  let apply g x = g x";
        for (register, using) in [
            ("let register g x = hook := g x", "!hook 1"),
            ("let register g (t : t) = hook := apply g t", "!hook 1"),
            ("let register g x = Hashtbl.replace table 1 (g x)", "Hashtbl.find table 1 1"),
            ("let register h g x = h.run <- g x", "h.run 1"),
            ("let make g x = { run = g x }", "h.run 1"),
        ] {
            let source = format!("{PRELUDE} {hooks} {register} let f h t = t.items <- []; {using}; once t.items");
            check_no_bound(Metric::Ticks, &source, "f", "");
        }
    }

    #[test]
    fn it_may_call_back_at_any_time_and_in_any_order() {
        let (fill, empty, read) =
            ("(fun () -> t.items <- [ 1 ])", "(fun () -> t.items <- [])", "(fun () -> once t.items)");
        for call in [
            format!("g t {read}"),
            format!("g {read} {fill}"),
            format!("g ({read}, {fill})"),
            format!("g ({fill}, {empty}, {read})"),
            format!("g t (fun () -> {empty} (); {read})"),
        ] {
            let source = format!("{PRELUDE} let f g = let t = {{ items = [] }} in {call}");
            check_no_bound(Metric::Ticks, &source, "f", "mutable");
        }
    }

    #[test]
    fn the_rows_of_an_array_can_be_lent_too() {
        let source = format!("{PRELUDE} let f g a = Array.iter g a; Array.iter (Array.iter once) a");
        check_no_bound(Metric::Ticks, &source, "f", "array");
    }

    #[test]
    fn a_functor_s_argument_is_lent_what_its_abstract_types_stand_for() {
        for call in ["ignore (S.add t (S.singleton t))", "Each.one t", "ignore (X.compare (t : X.t) (t : X.t))"] {
            let source = format!(
                "{PRELUDE} module Each (X : Set.OrderedType) = struct let one x = ignore (X.compare x x) end
                module F (X : Set.OrderedType with type t = t) = struct
                  module S = Set.Make (X) module Each = Each (X)
                  let f () = let t = {{ items = [] }} in {call}; once t.items
                end"
            );
            check_no_bound(Metric::Ticks, &source, "F.f", "mutable");
        }
    }

    #[test]
    fn so_is_what_lies_in_a_type_from_a_signature() {
        let (signature, body) = (
            "module type S = sig type box = { inside : t } val run : box -> unit end",
            "let t = { items = [] } in X.run { X.inside = t }; once t.items",
        );
        let source = format!(
            "{PRELUDE} {signature} module F (X : S) = struct let f () = {body} end  let packed (module X : S) = {body}"
        );
        check_no_bound(Metric::Ticks, &source, "F.f", "mutable");
        check_no_bound(Metric::Ticks, &source, "packed", "mutable");
    }

    #[test]
    fn polymorphic_code_may_read_what_it_lends() {
        for source in [
            "let around g reset read x = reset (); g x; read ()
            let f g t = around g (fun () -> t.items <- []) (fun () -> once t.items) t",
            "let pass g x t = t.items <- []; g x; once t.items let f g t = pass g t t",
            "let pass g (x, t) = t.items <- []; g x; once t.items let f g t = pass g (t, t)",
            "let pass g wrap = let t = { items = [] } in g (wrap t); once t.items let f g = pass g Fun.id",
            "let wrapped wrap (t : t) = wrap t
            let pass g wrap = let t = { items = [] } in g (wrapped wrap t); once t.items let f g = pass g Option.some",
        ] {
            check_no_bound(Metric::Ticks, &format!("{PRELUDE} {source}"), "f", "mutable");
        }
    }

    #[test]
    fn a_closed_function_hands_out_what_its_type_shows() {
        let source = |given| {
            format!("{PRELUDE} let t = {{ items = [] }} let f g = t.items <- [ 1 ]; g (Some {given}); once t.items")
        };
        for given in ["(fun () -> t)", "(fun r -> r := Some t)", "(fun () -> Some (fun () -> t))"] {
            check_no_bound(Metric::Ticks, &source(given), "f", "mutable");
        }
        for given in ["(fun n -> n + 1)", "(Lexing.from_string \"\")"] {
            check(Metric::Ticks, &source(given), "f", "1");
        }
    }

    #[test]
    fn nothing_else_is() {
        let source = "let f g l = let r = ref [] in List.iter (fun x -> r := g x :: !r) l; once !r
            let each g h = Hashtbl.iter g h; Hashtbl.iter (fun _ _ -> Raml.tick 1.) h";
        check(Metric::Ticks, &format!("{PRELUDE} {source}"), "f", "length(l)");
        check(Metric::Ticks, &format!("{PRELUDE} {source}"), "each", "length(h.bindings)");
    }
}
