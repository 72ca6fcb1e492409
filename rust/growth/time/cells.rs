//! Which cells a function adds to, and which it fills anew.
//!
//! ```text
//! seen := x :: !seen      grows
//! Buffer.clear word       is replaced, so a walk of it is paid for by what built it
//! ```

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::growth::Scanner;
use crate::growth::aspect::{Aspect, Size};
use crate::growth::bodies::Binding;
use crate::growth::printed::printed_into;
use crate::growth::sizes::Trace;
use crate::measure::Variable;
use crate::program::{CellStep, InstanceId, Operation, Statement, Value};
use crate::state::{Cell, Found};

/// A function keeps this many changes, which bounds the work on one that reaches a whole application.
const MOST_CHANGES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    Grows,
    Shrinks,
    Replaced,
}

pub type Changes = BTreeSet<(Cell, Change)>;

/// Each with the statement that makes it.
pub type ChangesInBody<'p> = Rc<[(&'p Statement, Cell, Change)]>;

impl<'p> Scanner<'p> {
    pub(super) fn changes_in(&mut self, id: InstanceId) -> ChangesInBody<'p> {
        if !self.time.changes_in_bodies.contains_key(&id) {
            let mut all = Vec::new();
            for statement in self.program.instances[id].body.block.all_statements() {
                all.extend(self.changes_by(id, statement).into_iter().map(|(cell, change)| (statement, cell, change)));
            }
            self.time.changes_in_bodies.insert(id, all.into());
        }
        self.time.changes_in_bodies[&id].clone()
    }

    fn changes(&mut self, id: InstanceId) -> Rc<Changes> {
        if let Some(known) = self.time.changes.get(&id) {
            return known.clone();
        }
        let members = self.bodies.groups[self.bodies.group_of[id]].clone();
        self.time.changes.extend(members.iter().map(|&member| (member, Rc::default())));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &member in members.iter() {
                let mut all = Changes::clone(&self.time.changes[&member]);
                for statement in self.program.instances[member].body.block.all_statements() {
                    let room = MOST_CHANGES.saturating_sub(all.len());
                    all.extend(self.changes_by(member, statement).into_iter().take(room));
                }
                has_changed |= members.len() > 1 && all != *self.time.changes[&member];
                self.time.changes.insert(member, Rc::new(all));
            }
        }
        self.time.changes[&id].clone()
    }

    fn changes_by(&mut self, id: InstanceId, statement: &Statement) -> Vec<(Cell, Change)> {
        match &statement.operation {
            Operation::Cell(CellStep::Store { record, field, content }) => {
                let Found::At(pointer) = self.time.pointers.locate(id, *record, &[]) else { return Vec::new() };
                let cell = Some(Cell { pointer, field: field.clone() }).filter(|cell| cell.pointer.is_outer());
                Vec::from_iter(cell.map(|cell| (cell.clone(), self.change(id, &cell, *content))))
            }
            Operation::Call(call) if !call.free => {
                let inner = self.changes(call.callee);
                inner.iter().filter_map(|(cell, change)| Some((self.cell_at_call(id, call, cell)?, *change))).collect()
            }
            _ => Vec::new(),
        }
    }

    fn change(&mut self, id: InstanceId, cell: &Cell, content: Variable) -> Change {
        let bindings = self.bodies.bindings(id);
        let loads: Vec<_> = self.origins(id, content).iter().filter_map(|origin| bindings.loads.get(origin)).collect();
        let is_from_itself = loads.into_iter().any(|&(record, field)| {
            *field == cell.field && self.time.pointers.locate(id, record, &[]) == Found::At(cell.pointer.clone())
        });
        if !is_from_itself || self.is_remainder(id, content, &Aspect::of(Size::Nodes)) {
            return Change::Replaced;
        }
        let mut trace = Trace::new(id);
        let is_larger = [Size::Nodes, Size::Length, Size::Integer]
            .into_iter()
            .any(|size| self.extent(&mut trace, content, &Aspect::of(size)).offset > 0);
        if is_larger && !self.is_reworked(id, content) { Change::Grows } else { Change::Shrinks }
    }

    /// The variables that a value is made from. An array at a multiple of another's length is not made from that, since
    /// doubling pays for its copies.
    pub(super) fn origins(&self, id: InstanceId, value: Variable) -> BTreeSet<Variable> {
        let (body, bindings) = (&self.program.instances[id].body, self.bodies.bindings(id));
        let is_data = |variable: &&Variable| !matches!(body.values[**variable as usize], Value::Integer(_));
        let (mut pending, mut found) = (vec![value], BTreeSet::new());
        while let Some(variable) = pending.pop() {
            match (&body.values[variable as usize], bindings.of.get(&variable)) {
                _ if !found.insert(variable) => {}
                (Value::Alias(whole) | Value::Part(whole, _), _) | (_, Some(Binding::Field(whole, _))) => {
                    pending.push(*whole)
                }
                (Value::Integer(linear) | Value::Sized(linear), _) => {
                    let once = linear.terms.iter().filter(|(_, coefficient)| *coefficient == 1);
                    pending.extend(once.map(|(quantity, _)| quantity.variable));
                }
                (Value::Unknown(..), _) => pending.extend(printed_into(body, variable)),
                (Value::Built(_, fields), _) | (_, Some(Binding::Either(fields))) => pending.extend(fields),
                (_, Some(Binding::Node(_, fields))) => pending.extend(*fields),
                (_, Some(Binding::Result(call, _))) => pending.extend(call.arguments.iter().filter(is_data)),
                (_, Some(Binding::Limited(limits))) => {
                    pending.extend(limits.iter().flat_map(|(_, amount)| amount.factors()).map(|factor| factor.variable))
                }
                _ => {}
            }
        }
        found
    }
}
