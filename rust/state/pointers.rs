//! Which record a variable is. A pointer is followed through immutable fields, closures, arguments and results, and is
//! lost in a list, an array, another mutable field, or the result of a recursion.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::ir::FunctionKind;
use crate::key::Key;
use crate::measure::{Slot, Variable};
use crate::program::{Call, End, Instance, InstanceId, Program, Value, cell_label, components};

/// A recursion that wraps its argument would make ever longer paths.
const LONGEST_PATH: usize = 8;

/// Each is one more result of the function.
const MOST_RETURNED: usize = 16;

/// Two that differ are different records, unless both are outer.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Pointer {
    Parameter(Variable, Vec<Slot>),
    /// What a top-level value made, in its own terms. The key orders it by content.
    Global(Key, InstanceId, Box<Pointer>),
    /// Built in this body.
    Local(Variable),
    /// What the call with this target made, in the callee's terms.
    Returned(Variable, Box<Pointer>),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    pub pointer: Pointer,
    pub field: Arc<str>,
}

#[derive(Clone, PartialEq)]
pub enum Found {
    At(Pointer),
    /// The value has another constructor than the path's, so no code gets to the record.
    Absent,
    Lost,
}

impl Pointer {
    /// Whether the record is older than the call.
    pub fn is_outer(&self) -> bool {
        matches!(self, Self::Parameter(..) | Self::Global(..))
    }
}

pub struct Pointers<'p> {
    program: &'p Program,
    /// Callees come before their callers.
    pub groups: Vec<Vec<InstanceId>>,
    is_recursive: Vec<bool>,
    /// For each instance, its calls by their targets.
    calls: Vec<FxHashMap<Variable, &'p Call>>,
    results: FxHashMap<(InstanceId, Vec<Slot>), Found>,
    returned: FxHashMap<InstanceId, Rc<[Cell]>>,
}

impl<'p> Pointers<'p> {
    pub fn new(program: &'p Program) -> Self {
        let by_target =
            |instance: &'p Instance| instance.body.block.calls().map(|(_, call)| (call.target, call)).collect();
        let calls: Vec<FxHashMap<_, &Call>> = program.instances.iter().map(by_target).collect();
        let edges =
            calls.iter().enumerate().flat_map(|(caller, calls)| calls.values().map(move |call| (caller, call.callee)));
        let (mut groups, group_of) = components(calls.len(), edges);
        groups.iter_mut().for_each(|members| members.sort_by_key(|&member| program.instances[member].key));
        let recurses = |id: InstanceId| calls[id].values().any(|call| group_of[call.callee] == group_of[id]);
        let is_recursive = (0..calls.len()).map(recurses).collect();
        Self { program, groups, is_recursive, calls, results: FxHashMap::default(), returned: FxHashMap::default() }
    }

    /// Whether the call only fetches a top-level value, whose code ran long before.
    pub fn is_fetch(&self, call: &Call) -> bool {
        self.program.instances[call.callee].function().is_some_and(|function| function.kind == FunctionKind::Value)
    }

    /// The record at the end of `path` inside a variable.
    pub fn locate(&mut self, id: InstanceId, variable: Variable, path: &[Slot]) -> Found {
        match (&self.program.instances[id].body.values[variable as usize], path) {
            _ if path.len() > LONGEST_PATH => Found::Lost,
            (Value::Parameter, _) => Found::At(Pointer::Parameter(variable, path.to_vec())),
            (Value::Alias(same), _) => self.locate(id, *same, path),
            (Value::Part(whole, slot), _) => self.locate(id, *whole, &[std::slice::from_ref(slot), path].concat()),
            (Value::Built(..), []) => Found::At(Pointer::Local(variable)),
            (Value::Built(built, fields), [slot, rest @ ..]) => match slot.constructor.matches(built) {
                Some(true) => self.locate(id, fields[slot.field], rest),
                Some(false) => Found::Absent,
                None => Found::Lost,
            },
            (Value::Result, _) => {
                let Some(&call) = self.calls[id].get(&variable) else { return Found::Lost };
                match self.result(call.callee, path) {
                    Found::At(pointer) => self.at_call(id, call, &pointer),
                    other => other,
                }
            }
            _ => Found::Lost,
        }
    }

    /// A callee's pointer as the caller sees it.
    pub fn at_call(&mut self, id: InstanceId, call: &Call, pointer: &Pointer) -> Found {
        let callee = &self.program.instances[call.callee];
        match pointer {
            Pointer::Parameter(position, path) => self.locate(id, call.arguments[*position as usize], path),
            Pointer::Global(..) => Found::At(pointer.clone()),
            _ if !self.is_fetch(call) => Found::At(Pointer::Returned(call.target, Box::new(pointer.clone()))),
            // Two applications of a functor can share their code, and never share their records.
            _ if callee.function().is_none_or(|function| function.functor.is_some()) => Found::Lost,
            _ => Found::At(Pointer::Global(callee.key, call.callee, Box::new(pointer.clone()))),
        }
    }

    fn result_variable(&self, id: InstanceId) -> Option<Variable> {
        match self.program.instances[id].body.block.end {
            End::Yield(result) if !self.is_recursive[id] => Some(result),
            _ => None,
        }
    }

    fn result(&mut self, id: InstanceId, path: &[Slot]) -> Found {
        let question = (id, path.to_vec());
        if let Some(known) = self.results.get(&question) {
            return known.clone();
        }
        let found = self.result_variable(id).map_or(Found::Lost, |result| self.locate(id, result, path));
        self.results.entry(question).or_insert(found).clone()
    }

    /// The cells of a record that is built in this body, each with its first content.
    pub fn created(&self, id: InstanceId, record: Variable) -> Vec<(Cell, Variable)> {
        let Value::Built(constructor, fields) = &self.program.instances[id].body.values[record as usize] else {
            return Vec::new();
        };
        let case = constructor.case();
        let cell = |&at: &usize| {
            let field = cell_label(&self.program.instances[id].loaded, case.fields[at].0.as_deref()?);
            Some((Cell { pointer: Pointer::Local(record), field }, fields[at]))
        };
        case.mutable.iter().filter_map(cell).collect()
    }

    /// The new cells that a function's result may hold. One that is left out is of unknown size.
    pub fn returned(&mut self, id: InstanceId) -> Rc<[Cell]> {
        if let Some(known) = self.returned.get(&id) {
            return known.clone();
        }
        let (mut cells, mut seen) = (BTreeSet::new(), BTreeSet::new());
        let mut pending = Vec::from_iter(self.result_variable(id));
        while let Some(variable) = pending.pop() {
            match &self.program.instances[id].body.values[variable as usize] {
                _ if !seen.insert(variable) => {}
                Value::Alias(whole) | Value::Part(whole, _) => pending.push(*whole),
                Value::Built(_, fields) => {
                    cells.extend(self.created(id, variable).into_iter().map(|(cell, _)| cell));
                    pending.extend(fields);
                }
                Value::Result => {
                    let Some(&call) = self.calls[id].get(&variable).filter(|call| !self.is_fetch(call)) else {
                        continue;
                    };
                    let made = |cell: &Cell| Cell {
                        pointer: Pointer::Returned(variable, Box::new(cell.pointer.clone())),
                        ..cell.clone()
                    };
                    cells.extend(self.returned(call.callee).iter().map(made));
                    pending.extend(call.arguments.iter().filter(|_| !self.is_recursive[call.callee]));
                }
                _ => {}
            }
        }
        self.returned.entry(id).or_insert(cells.into_iter().take(MOST_RETURNED).collect()).clone()
    }
}
