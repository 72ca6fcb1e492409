//! An assumed function may change what it is given, as a printer fills its buffer, and nothing else.
//!
//! Types say what that is. Polymorphic code does not know its types, so its callers say:
//!
//! ```text
//! List.iter f [ state ]      `iter` gives `f` a value of any type, so the fields of `state` are unknown around the call
//! ```

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Translation;
use super::apply::Applied;
use crate::ir::{Type, TypeId};
use crate::link::Changeable;
use crate::measure::Variable;
use crate::outcome::Assumption;
use crate::program::CellStep;
use crate::specialise::flow::{Callee, Code, Shape, ShapeId};

#[derive(Default)]
pub struct Loans {
    /// All that this body has lent, since a partial application keeps it for the next.
    labels: BTreeSet<Arc<str>>,
    /// Whether it may lend a value whose type is a variable.
    pub is_blind: bool,
}

impl Translation<'_, '_> {
    /// A scan proves nothing, and would lose findings by this.
    fn tracks_loans(&self) -> bool {
        self.specialiser.linker.reading.counts_input
    }

    /// After a call of an assumed function.
    pub(super) fn lend(&mut self, arguments: &[Variable], types: &[TypeId]) {
        if !self.tracks_loans() {
            return;
        }
        self.body.assumes.push(Assumption::LeavesState);
        let mut lent = Changeable::default();
        arguments.iter().for_each(|&argument| self.add_handed_out(self.shape(argument), &mut lent));
        types.iter().for_each(|&ty| lent.add(&self.specialiser.linker.changeable(self.scope, ty)));
        self.loans.is_blind |= lent.has_variable;
        self.loans.labels.append(&mut lent.labels);
        self.forget(&Changeable { labels: self.loans.labels.clone(), ..lent });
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

    /// What of a call's arguments the callee knows only by type variables.
    pub(super) fn hidden_from(&mut self, code: Code, applied: &Applied) -> Changeable {
        let mut hidden = Changeable::default();
        if !self.tracks_loans() {
            return hidden;
        }
        let linker = &mut self.specialiser.linker;
        let loaded = linker.unit(code.scope).clone();
        let function = &loaded.unit.functions[code.function.index()];
        for (at, parameter) in function.captures.iter().chain(&function.parameters).enumerate() {
            let seen = linker.changeable(code.scope, parameter.ty);
            match at.checked_sub(applied.held.len()).and_then(|new| applied.application.types.get(new)) {
                Some(&ty) if seen.has_variable => hidden.add(&linker.changeable(self.scope, ty).without(&seen)),
                Some(_) => {}
                None => {
                    hidden.is_open |=
                        at < applied.held.len() && matches!(loaded.unit.types[parameter.ty.index()], Type::Variable)
                }
            }
        }
        hidden
    }

    /// Before and after a call of a function that lends blindly.
    pub(super) fn lend_through(&mut self, hidden: &Changeable) {
        self.loans.is_blind |= hidden.has_variable;
        self.forget(hidden);
    }

    fn forget(&mut self, lent: &Changeable) {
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
        type event = .. type event += Event of t";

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
        ] {
            let source = format!("{PRELUDE} let f g = let t = {{ items = [] }} in {call}; once t.items");
            check_no_bound(Metric::Ticks, &source, "f", "mutable");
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
