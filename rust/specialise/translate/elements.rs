//! The elements of arrays, for the reading that measures them. It holds only while no array changes, so there a write
//! to one that may be older than the call is a cost that is not known.

use super::Translation;
use crate::ir::TypeId;
use crate::link::Sort;
use crate::measure::Variable;
use crate::outcome::{Origin, Source, Untraced};
use crate::program::{Labels, Operation, Value};

impl Translation<'_, '_> {
    /// Which functions an array holds is not followed.
    pub(super) fn elements(&mut self, array: Variable, is_functional: bool) -> Variable {
        let unknown = self.read(Source::Element, is_functional);
        self.fresh(Value::Part(array, self.specialiser.linker.elements_slot()), self.shape(unknown))
    }

    /// What a primitive reads from its first argument. `None` unless that is an array whose elements are measured.
    pub(super) fn element(&mut self, primitive: &str, arguments: &[Variable], is_functional: bool) -> Option<Variable> {
        if !self.specialiser.linker.reading.follows_elements || !primitive.starts_with("%array") {
            return None;
        }
        let source = self.elements(*arguments.first()?, is_functional);
        let [target, element, rest] = [(); 3].map(|()| self.fresh(Value::Bound, self.shape(source)));
        self.emit(Operation::Within { target, source });
        let constructor = self.specialiser.linker.list_cell();
        self.emit(Operation::Unpack { subject: target, constructor, fields: vec![element, rest] });
        Some(element)
    }

    /// For a primitive that changes memory, and sets no field.
    pub(super) fn primitive_on_elements(&mut self, name: &str, arguments: &[Variable], types: &[TypeId]) {
        if name.contains("_weak_") || name.contains("_ephe_") {
            self.body.writes |= Labels::ELEMENTS;
            return;
        }
        if !name.contains("array") {
            return;
        }
        let target = if name.ends_with("_blit") { 2 } else { 0 };
        let is_new =
            arguments.get(target).is_some_and(|&array| matches!(self.body.values[array as usize], Value::Sized(_)));
        let sort = types.get(target).map(|&ty| self.specialiser.linker.sort(self.scope, ty));
        if !is_new && sort != Some(Sort::Sized(Some(Box::new(Sort::Scalar)))) {
            self.may_write_elements();
        }
    }

    pub(super) fn may_write_elements(&mut self) {
        self.body.writes |= Labels::ELEMENTS;
        self.lose_elements();
    }

    pub(super) fn lose_elements(&mut self) {
        if self.specialiser.linker.reading.follows_elements {
            self.emit_unknown(Origin::Size(Untraced { name: None, source: Source::Element }));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    const ONCE: &str = "let rec once = function [] -> () | _ :: rest -> Raml.tick 1.; once rest\n";

    #[test]
    fn an_array_that_nothing_writes_to_is_measured_with_its_elements() {
        let source = format!(
            "{ONCE}let all a = Array.iter once a  let first a (seen : bool array) = seen.(0) <- true; once a.(0)"
        );
        check(Metric::Ticks, &source, "all", "sum(length(a[*]))");
        check(Metric::Ticks, &source, "first", "sum(length(a[*]))");
    }

    #[test]
    fn a_write_to_any_array_may_be_to_that_one() {
        let source = format!(
            "{ONCE}let set a b l = b.(0) <- l; once a.(0)
            let fill a b l = Array.fill b 0 1 l; once a.(0)
            let sort a = Array.iter (fun l -> Array.sort compare a; once l) a
            let fresh l = once (Array.make 1 l).(0)"
        );
        for function in ["set", "fill", "sort", "fresh"] {
            check_no_bound(Metric::Ticks, &source, function, "read from an array");
        }
    }
}
