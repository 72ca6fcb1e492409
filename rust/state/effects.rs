//! Which of the cells that are older than a call a function reads and writes, through all that it calls.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::pointers::{Cell, Found, Pointers};
use crate::program::{CellStep, InstanceId, Operation, Program, UNREAD};

/// Each is one more argument. Past this, a cell is not followed.
const MOST_CELLS: usize = 16;

#[derive(Clone, Default, PartialEq)]
pub struct Effects {
    /// Those that it reads or writes.
    pub cells: BTreeSet<Cell>,
    pub written: BTreeSet<Cell>,
    /// The labels of the fields that it may write through a lost pointer.
    pub disturbed: BTreeSet<Arc<str>>,
    pub disturbs_all: bool,
    /// Whether any code that it reaches has a step on cells, so that it needs a version.
    pub touches_cells: bool,
}

impl Effects {
    pub fn disturbs(&self, field: &str) -> bool {
        self.disturbs_all || self.disturbed.contains(field)
    }

    pub fn writes(&self, field: &str) -> bool {
        self.written.iter().any(|cell| &*cell.field == field)
    }

    /// Whether it matters that two cells with this label may be one.
    pub fn may_confuse(&self, field: &str) -> bool {
        field != UNREAD && self.writes(field)
    }

    pub fn may_change(&self, field: &str) -> bool {
        self.disturbs(field) || self.writes(field)
    }

    fn note(&mut self, found: Found, field: &Arc<str>, is_write: bool) {
        let cell = match found {
            Found::At(pointer) if pointer.is_outer() => Some(Cell { pointer, field: field.clone() }),
            Found::At(_) | Found::Absent => return,
            Found::Lost => None,
        };
        match cell.filter(|cell| self.cells.len() < MOST_CELLS || self.cells.contains(cell)) {
            Some(cell) => {
                self.written.extend(is_write.then(|| cell.clone()));
                self.cells.insert(cell);
            }
            None => self.disturbed.extend((is_write && **field != *UNREAD).then(|| field.clone())),
        }
    }
}

/// For each instance.
pub fn of_all(program: &Program, pointers: &mut Pointers) -> Vec<Effects> {
    let mut all = vec![Effects::default(); program.instances.len()];
    for members in std::mem::take(&mut pointers.groups) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &member in &members {
                let effects = of_body(program, pointers, &all, member);
                has_changed |= effects != all[member];
                all[member] = effects;
            }
        }
    }
    all
}

/// Adds to what is known of it, so that a recursion settles.
fn of_body(program: &Program, pointers: &mut Pointers, all: &[Effects], id: InstanceId) -> Effects {
    let mut effects = all[id].clone();
    for statement in program.instances[id].body.block.all_statements() {
        effects.touches_cells |= matches!(statement.operation, Operation::Cell(_));
        match &statement.operation {
            Operation::Cell(CellStep::Load { record, field, .. }) => {
                effects.note(pointers.locate(id, *record, &[]), field, false)
            }
            Operation::Cell(CellStep::Store { record, field, .. }) => {
                effects.note(pointers.locate(id, *record, &[]), field, true)
            }
            Operation::Cell(CellStep::Disturb(Some(field))) => drop(effects.disturbed.insert(field.clone())),
            Operation::Cell(CellStep::Disturb(None)) => effects.disturbs_all = true,
            Operation::Call(call) if !pointers.is_fetch(call) => {
                let callee = &all[call.callee];
                effects.touches_cells |= callee.touches_cells;
                effects.disturbs_all |= callee.disturbs_all;
                effects.disturbed.extend(callee.disturbed.iter().cloned());
                for cell in &callee.cells {
                    effects.note(pointers.at_call(id, call, &cell.pointer), &cell.field, callee.written.contains(cell));
                }
            }
            _ => {}
        }
    }
    effects
}
