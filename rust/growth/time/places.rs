//! Traces a value to the argument or the cell that it is, or is the rest of.
//!
//! An element has no place, since walking each element once is linear. Nor has a copy: the call that made it went over
//! as much, and takes the blame.

use std::rc::Rc;

use crate::growth::Scanner;
use crate::growth::aspect::{Aspect, Size};
use crate::growth::bodies::Binding;
use crate::growth::descent::parameter;
use crate::growth::sizes::{MOST_STATEMENTS_TRACED, Trace};
use crate::measure::{Constructor, Layout, Linear, Slot, Variable};
use crate::program::{Call, InstanceId, Value};
use crate::state::{Cell, Found, Pointer};

/// The search for one value looks at this many variables, so that nested joins cannot make it slow.
const MOST_STEPS: usize = 200;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Parameter(Variable, Aspect),
    Cell(Cell, Size),
    /// A top-level value that can be large.
    Global(Size),
    /// What a recursive call returned.
    Returned(Variable, Aspect),
}

impl Place {
    /// The parameter that it is, or that has its record.
    pub fn holder(&self) -> Option<(Variable, Aspect)> {
        match self {
            Self::Parameter(parameter, aspect) => Some((*parameter, *aspect)),
            Self::Cell(Cell { pointer: Pointer::Parameter(parameter, path), .. }, _) => {
                Some((*parameter, Aspect::at(path, Size::Nodes)))
            }
            Self::Cell(..) | Self::Global(_) | Self::Returned(..) => None,
        }
    }

    /// Whether a module keeps it, and no caller passes it.
    pub fn is_shared(&self) -> bool {
        matches!(self, Self::Global(_) | Self::Cell(Cell { pointer: Pointer::Global(..), .. }, _))
    }

    pub fn size(&self) -> &Size {
        match self {
            Self::Parameter(_, aspect) | Self::Returned(_, aspect) => &aspect.size,
            Self::Cell(_, size) | Self::Global(size) => size,
        }
    }
}

impl Aspect {
    /// Whether it is a size of one value, and not of any element of a collection.
    pub(super) fn is_single(&self) -> bool {
        self.size != Size::Any && !self.path.iter().any(|slot| slot.constructor.family.recursive)
    }
}

#[derive(Default)]
pub struct Places {
    pub all: Vec<Place>,
    /// The size is a difference, as of two positions in a string.
    pub is_difference: bool,
    /// A recursion has gone along one of them, and returned what was left.
    pub is_remainder: bool,
    steps: usize,
    /// The value is a function's result, so one that the function has made has no place.
    is_result: bool,
}

impl Scanner<'_> {
    pub(super) fn places(&mut self, id: InstanceId, variable: Variable, aspect: &Aspect) -> Places {
        let mut found = Places::default();
        self.find_places(id, variable, aspect, &mut found);
        found
    }

    pub(super) fn places_of_linear(&mut self, id: InstanceId, linear: &Linear) -> Places {
        let mut found = Places::default();
        self.find_in_linear(id, linear, &mut found);
        found
    }

    fn find_places(&mut self, id: InstanceId, variable: Variable, aspect: &Aspect, found: &mut Places) {
        let (body, bindings) = (&self.program.instances[id].body, self.bodies.bindings(id));
        found.steps += 1;
        if found.steps > MOST_STEPS || self.is_short(id, variable) {
            return;
        }
        match (&body.values[variable as usize], bindings.of.get(&variable)) {
            (Value::Parameter, _) if aspect.is_single() => found.add(Place::Parameter(variable, *aspect)),
            (Value::Alias(same), _) => self.find_places(id, *same, aspect, found),
            (Value::Part(whole, slot), _) => {
                self.find_places(id, *whole, &aspect.behind(std::slice::from_ref(slot)), found)
            }
            (Value::Built(constructor, fields), _) => self.find_in_field(id, constructor, fields, aspect, found),
            (Value::Integer(linear) | Value::Sized(linear), _) if !found.is_result && aspect.path.is_empty() => {
                self.find_in_linear(id, linear, found)
            }
            (Value::Unknown(..), _) if aspect.is_single() => {
                if let Some(&(record, field)) = bindings.loads.get(&variable)
                    && let Found::At(pointer) = self.time.pointers.locate(id, record, &[])
                    && pointer.is_outer()
                {
                    found.add(Place::Cell(Cell { pointer, field: field.clone() }, aspect.size.clone()));
                }
            }
            (_, Some(Binding::Node(constructor, fields))) => {
                self.find_in_field(id, constructor, fields, aspect, found);
                let layouts = constructor.case().fields.iter().map(|(_, layout)| layout);
                for (_, &child) in layouts.zip(*fields).filter(|(layout, _)| matches!(layout, Layout::Node)) {
                    self.find_places(id, child, aspect, found);
                }
            }
            (_, Some(Binding::Field(node, slot))) if matches!(slot.layout(), Layout::Node) => {
                self.find_places(id, *node, aspect, found)
            }
            // An end that is some position, or else the end of the string, is as a rule the first.
            (_, Some(Binding::Either(sources)))
                if found.is_difference
                    && aspect.size == Size::Integer
                    && sources.iter().any(|&source| {
                        !matches!(body.values[body.whole(source).0 as usize], Value::Parameter | Value::Integer(_))
                    }) => {}
            (_, Some(Binding::Either(sources))) => {
                sources.iter().for_each(|&source| self.find_places(id, source, aspect, found))
            }
            (_, Some(Binding::Result(call, _))) if aspect.is_single() && aspect.size != Size::Integer => {
                self.find_in_result(id, call, aspect, found)
            }
            _ => {}
        }
    }

    fn find_in_field(
        &mut self,
        id: InstanceId,
        constructor: &Constructor,
        fields: &[Variable],
        aspect: &Aspect,
        found: &mut Places,
    ) {
        if let Some(slot) = aspect.path.first().filter(|slot| slot.constructor.matches(constructor) == Some(true))
            && let Some(&field) = fields.get(slot.field)
        {
            self.find_places(id, field, &aspect.after(1), found);
        }
    }

    fn find_in_linear(&mut self, id: InstanceId, linear: &Linear, found: &mut Places) {
        found.is_difference |= linear.terms.iter().any(|(_, coefficient)| *coefficient < 0);
        for (quantity, _) in linear.terms.iter().filter(|(_, coefficient)| *coefficient > 0) {
            self.find_places(id, quantity.variable, &Aspect::of_quantity(quantity), found);
        }
    }

    fn find_in_result(&mut self, id: InstanceId, call: &Call, aspect: &Aspect, found: &mut Places) {
        if self.time.pointers.is_fetch(call) {
            if aspect.path.is_empty() && self.extent(&mut Trace::new(id), call.target, aspect).is_large() {
                found.add(Place::Global(aspect.size.clone()));
            }
            return;
        }
        // The list that `List.map` returns from the children of a node is no larger for being inside a recursion.
        let is_built_up = call.callee == id || aspect.size == Size::Length && self.is_recursive_call(id, call);
        if !found.is_result && is_built_up {
            found.add(Place::Returned(call.target, *aspect));
        }
        // From OCaml 5, `String.sub` returns its argument if it is asked for all of it. That is a copy all the same.
        let is_standard = self.program.instances[call.callee].loaded.is_standard && !self.is_recursive_call(id, call);
        if is_standard && aspect.size == Size::Length && !self.walks(call.callee).is_empty() {
            return;
        }
        let result = self.places_of_result(call.callee, aspect);
        found.is_remainder |= result.is_remainder;
        result.all.iter().for_each(|place| self.find_at_call(id, call, place, found));
    }

    /// A callee's place as the caller sees it.
    pub(super) fn places_at_call(&mut self, id: InstanceId, call: &Call, place: &Place) -> Places {
        let mut found = Places::default();
        self.find_at_call(id, call, place, &mut found);
        found
    }

    fn find_at_call(&mut self, id: InstanceId, call: &Call, place: &Place, found: &mut Places) {
        match place {
            Place::Parameter(position, aspect) => {
                self.find_places(id, call.arguments[*position as usize], aspect, found)
            }
            Place::Cell(cell, size) => {
                if let Some(cell) = self.cell_at_call(id, call, cell) {
                    found.add(Place::Cell(cell, size.clone()));
                }
            }
            Place::Global(_) => found.add(place.clone()),
            Place::Returned(..) => {}
        }
    }

    /// `None` unless the cell is older than the caller's own call.
    pub(super) fn cell_at_call(&mut self, id: InstanceId, call: &Call, cell: &Cell) -> Option<Cell> {
        match self.time.pointers.at_call(id, call, &cell.pointer) {
            Found::At(pointer) if pointer.is_outer() => Some(Cell { pointer, field: cell.field.clone() }),
            _ => None,
        }
    }

    /// What a recursion finds on its way depends on where it was entered, so only the first answer is kept.
    fn places_of_result(&mut self, id: InstanceId, aspect: &Aspect) -> Rc<Places> {
        let (question, group) = ((id, *aspect), self.bodies.group_of[id]);
        if let Some(known) = self.time.results.get(&question) {
            return known.clone();
        }
        let result = self.bodies.bindings(id).result;
        let Some(result) = result.filter(|_| self.bodies.recursive_statements[group] <= MOST_STATEMENTS_TRACED) else {
            return Rc::default();
        };
        let is_first = !self.time.provisional.contains_key(&group);
        self.time.provisional.entry(group).or_default().extend((!is_first).then_some(question));
        self.time.results.insert(question, Rc::default());
        let mut found = Places { is_result: true, ..Places::default() };
        self.find_places(id, result, aspect, &mut found);
        if is_first {
            for asked in self.time.provisional.remove(&group).into_iter().flatten() {
                self.time.results.remove(&asked);
            }
        }
        let steering = self.recursion(group).steering[&id];
        let is_walked =
            |place: &Place| matches!(place, Place::Parameter(at, _) if steering & parameter(*at as usize) != 0);
        found.is_remainder |= found.all.iter().any(is_walked) && !(aspect.path.is_empty() && self.rebuilds(id));
        let places = Rc::new(found);
        self.time.results.insert(question, places.clone());
        places
    }

    pub(super) fn is_recursive_call(&self, id: InstanceId, call: &Call) -> bool {
        !call.free && self.bodies.group_of[call.callee] == self.bodies.group_of[id]
    }

    /// The parameter that a variable was taken out of, and the fields that lead to it.
    pub(super) fn access(&self, id: InstanceId, variable: Variable) -> Option<(Variable, Vec<Slot>)> {
        let body = &self.program.instances[id].body;
        let (whole, last) = body.whole(variable);
        let (parameter, first) = match (&body.values[whole as usize], self.bodies.bindings(id).of.get(&whole)) {
            (Value::Parameter, _) => (whole, Vec::new()),
            (_, Some(Binding::Field(node, slot))) => {
                let (parameter, path) = self.access(id, *node)?;
                (parameter, [path, vec![slot.clone()]].concat())
            }
            (_, Some(Binding::Either(sources))) if sources.len() == 1 => self.access(id, sources[0])?,
            _ => return None,
        };
        Some((parameter, [first, last].concat()))
    }
}

impl Places {
    fn add(&mut self, place: Place) {
        if !self.all.contains(&place) {
            self.all.push(place);
        }
    }
}
