//! Rewrites one body, with a variable for the present content of each cell that it follows.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::pointers::{Cell, Found, Pointer};
use super::{Threader, Version};
use crate::ir::Span;
use crate::key::Key;
use crate::measure::{Constructor, Family, FamilyKind, Linear, Slot, Variable};
use crate::outcome::{Source, Untraced};
use crate::program::{
    Block, Body, Call, CellStep, End, Instance, InstanceId, Operation, Renumbering, Statement, UNREAD, Value,
};

/// The cells in scope that are followed. A content is `None` where it is unknown.
type Contents = BTreeMap<Cell, Option<Variable>>;

pub struct Threading<'t, 'p> {
    threader: &'t mut Threader<'p>,
    id: InstanceId,
    span: Span,
    values: Vec<Value>,
    /// The cells that a jump to each label passes on.
    join_points: FxHashMap<u32, Vec<Cell>>,
    /// Each cell that has been set, in order.
    changes: Vec<Change>,
}

struct Change {
    cell: Cell,
    /// Whether the content from before is no longer even an upper bound.
    outdates: bool,
}

impl<'t, 'p> Threading<'t, 'p> {
    pub fn instance(threader: &'t mut Threader<'p>, version: &Version) -> Instance {
        let original = &threader.program.instances[version.original];
        let outputs = threader.outputs(version);
        let mut threading = Self {
            threader,
            id: version.original,
            span: original.span,
            values: original.body.values.clone(),
            join_points: FxHashMap::default(),
            changes: Vec::new(),
        };
        let mut contents: Contents =
            version.inputs.iter().map(|cell| (cell.clone(), Some(threading.fresh(Value::Parameter)))).collect();
        let mut block = original.body.block.clone();
        threading.block(&mut block, &mut contents);
        threading.yield_with(&mut block, &contents, &outputs);

        let mut body = Body { values: threading.values, block, ..original.body.clone() };
        restate_integers(&mut body);
        let key =
            version.inputs.iter().fold(original.key.with(Key::of("state")), |key, cell| key.with(Key::of(&cell.field)));
        let (name, loaded) = (original.name.clone(), original.loaded.clone());
        let mut body = with_parameters_first(body, original, version.inputs.len());
        let given = version.inputs.iter().zip(original.arity as Variable..);
        body.counters = given.filter(|(cell, _)| *cell.field == *UNREAD).map(|(_, parameter)| parameter).collect();
        body.has_model |= !body.counters.is_empty();
        Instance { key, name, loaded, arity: original.arity + version.inputs.len(), body, ..*original }
    }

    fn fresh(&mut self, value: Value) -> Variable {
        self.values.push(value);
        (self.values.len() - 1) as Variable
    }

    /// Each unknown content is a variable of its own, so that a fact about one says nothing of another.
    fn content(&mut self, contents: &Contents, cell: Option<&Cell>) -> Variable {
        cell.and_then(|cell| *contents.get(cell)?).unwrap_or_else(|| {
            self.fresh(Value::Unknown(Arc::new(Untraced { name: None, source: Source::Mutable }), self.span))
        })
    }

    fn set(&mut self, contents: &mut Contents, cell: &Cell, content: Option<Variable>) {
        if let Some(present) = contents.get_mut(cell) {
            *present = content;
            self.changes.push(Change { cell: cell.clone(), outdates: content.is_none() || *cell.field != *UNREAD });
        }
    }

    fn forget(&mut self, contents: &mut Contents, is_forgotten: impl Fn(&Cell) -> bool) {
        let forgotten: Vec<_> = contents.keys().filter(|cell| is_forgotten(cell)).cloned().collect();
        forgotten.iter().for_each(|cell| self.set(contents, cell, None));
    }

    fn store(&mut self, contents: &mut Contents, found: Found, field: &Arc<str>, content: Option<Variable>) {
        match found {
            Found::At(pointer) if **field == *UNREAD && content.is_some() => {
                self.set(contents, &Cell { pointer, field: field.clone() }, content)
            }
            _ if **field == *UNREAD => {}
            Found::At(pointer) => {
                let cell = Cell { pointer, field: field.clone() };
                // An outer cell that is not followed may be one of those that are.
                if cell.pointer.is_outer() && !contents.contains_key(&cell) {
                    self.forget(contents, |other| other.field == *field && other.pointer.is_outer());
                }
                self.set(contents, &cell, content);
            }
            Found::Absent => {}
            Found::Lost => self.forget(contents, |other| other.field == *field),
        }
    }

    fn tuple(fields: usize) -> Constructor {
        Family::product(Key::of("state"), FamilyKind::Declared, fields)
    }

    /// Makes the block yield the contents of these cells too.
    fn yield_with(&mut self, block: &mut Block, contents: &Contents, cells: &[Cell]) {
        if let (End::Yield(result), [_, ..]) = (&mut block.end, cells) {
            let fields: Vec<_> =
                [*result].into_iter().chain(cells.iter().map(|cell| self.content(contents, Some(cell)))).collect();
            *result = self.fresh(Value::Built(Self::tuple(fields.len()), fields));
        }
    }

    /// Gives a statement a new target, whose first part is the old one. Returns the other parts.
    fn receive(&mut self, target: &mut Variable, count: usize) -> Vec<Variable> {
        if count == 0 {
            return Vec::new();
        }
        let whole = self.fresh(self.values[*target as usize].clone());
        let part = |field| Value::Part(whole, Slot { constructor: Self::tuple(count + 1), field });
        self.values[std::mem::replace(target, whole) as usize] = part(0);
        (1..=count).map(|field| self.fresh(part(field))).collect()
    }

    fn block(&mut self, block: &mut Block, contents: &mut Contents) {
        for Statement { operation, span, .. } in &mut block.statements {
            self.span = *span;
            self.operation(operation, contents);
        }
        block.statements.retain(|statement| !matches!(statement.operation, Operation::Cell(_)));
        if let End::Jump(label, arguments) = &mut block.end {
            for cell in self.join_points.get(label).cloned().unwrap_or_default() {
                arguments.push(self.content(contents, Some(&cell)));
            }
        }
    }

    /// Returns the contents at the block's end.
    fn arm(&mut self, block: &mut Block, mut contents: Contents) -> Contents {
        self.block(block, &mut contents);
        contents
    }

    /// The contents, without those of the cells that have been set since `changes` had this length.
    fn before_any_of(&self, mut contents: Contents, since: usize) -> Contents {
        for Change { cell, .. } in self.changes[since..].iter().filter(|change| change.outdates) {
            contents.entry(cell.clone()).and_modify(|content| *content = None);
        }
        contents
    }

    fn merge(&mut self, target: &mut Variable, arms: Vec<(&mut Block, Contents)>, contents: &mut Contents) {
        let onward = || arms.iter().filter(|(block, _)| matches!(block.end, End::Yield(_))).map(|(_, after)| after);
        let differs = |cell: &&Cell| onward().any(|after| after.get(cell) != contents.get(cell));
        let changed: Vec<_> = contents.keys().filter(differs).cloned().collect();
        arms.into_iter().for_each(|(block, after)| self.yield_with(block, &after, &changed));
        let merged = self.receive(target, changed.len());
        contents.extend(changed.into_iter().zip(merged.into_iter().map(Some)));
    }

    fn operation(&mut self, operation: &mut Operation, contents: &mut Contents) {
        let since = self.changes.len();
        match operation {
            Operation::Cell(step) => self.step(step, contents),
            Operation::Call(call) if !self.threader.pointers.is_fetch(call) => self.call(call, contents),
            Operation::Escape(blocks) => blocks.iter_mut().for_each(|block| drop(self.arm(block, contents.clone()))),
            Operation::Branch { target, blocks } => {
                let afters: Vec<_> = blocks.iter_mut().map(|block| self.arm(block, contents.clone())).collect();
                self.merge(target, blocks.iter_mut().zip(afters).collect(), contents);
            }
            Operation::Try { target, body, handler } => {
                let after_body = self.arm(body, contents.clone());
                let after_handler = self.arm(handler, self.before_any_of(contents.clone(), since));
                self.merge(target, vec![(body, after_body), (handler, after_handler)], contents);
            }
            Operation::Join { target, body, label, parameters, handler } => {
                let known = contents.keys().cloned().collect::<Vec<_>>();
                let outer = self.join_points.insert(*label, known.clone());
                let after_body = self.arm(body, contents.clone());
                self.join_points.remove(label);
                self.join_points.extend(outer.map(|cells| (*label, cells)));
                let (changed, mut passed): (BTreeSet<_>, _) =
                    (self.changes[since..].iter().map(|change| change.cell.clone()).collect(), contents.clone());
                for cell in known {
                    parameters.push(self.fresh(Value::Bound));
                    passed.extend(changed.contains(&cell).then(|| (cell, parameters.last().copied())));
                }
                let after_handler = self.arm(handler, passed);
                self.merge(target, vec![(body, after_body), (handler, after_handler)], contents);
            }
            // It may run any number of times. A trial on a copy shows what it sets.
            Operation::Callback { block, .. } => {
                let values = self.values.clone();
                self.arm(&mut block.clone(), contents.clone());
                (self.values, *contents) = (values, self.before_any_of(contents.clone(), since));
                self.arm(block, contents.clone());
            }
            Operation::Call(_)
            | Operation::Construct { .. }
            | Operation::Unpack { .. }
            | Operation::Assume
            | Operation::Charge(_)
            | Operation::Limit { .. }
            | Operation::Within { .. }
            | Operation::Unknown(_)
            | Operation::Declared { .. } => {}
        }
    }

    fn step(&mut self, step: &CellStep, contents: &mut Contents) {
        match step {
            CellStep::Create(record) => {
                let cells = self.threader.pointers.created(self.id, *record);
                contents.extend(cells.into_iter().map(|(cell, content)| (cell, Some(content))));
            }
            CellStep::Load { target, record, field } => {
                if let Found::At(pointer) = self.threader.pointers.locate(self.id, *record, &[])
                    && let Some(Some(content)) = contents.get(&Cell { pointer, field: field.clone() })
                {
                    self.values[*target as usize] = Value::Alias(*content);
                }
            }
            CellStep::Store { record, field, content } => {
                let found = self.threader.pointers.locate(self.id, *record, &[]);
                self.store(contents, found, field, Some(*content));
            }
            CellStep::Disturb(field) => {
                self.forget(contents, |cell| field.as_ref().is_none_or(|field| *field == cell.field))
            }
        }
    }

    fn call(&mut self, call: &mut Call, contents: &mut Contents) {
        let effects = self.threader.effects[call.callee].clone();
        let locate = |cell: &Cell| (cell.clone(), self.threader.pointers.at_call(self.id, call, &cell.pointer));
        let actual: BTreeMap<Cell, Found> = effects.cells.iter().map(locate).collect();
        let ours = |theirs: &Cell| match actual.get(theirs)? {
            Found::At(pointer) => Some(Cell { pointer: pointer.clone(), field: theirs.field.clone() }),
            Found::Absent | Found::Lost => None,
        };
        let can_follow =
            |cell: &&Cell| !effects.may_confuse(&cell.field) || are_distinct(&actual, &cell.field, contents);
        let version =
            Version { original: call.callee, inputs: effects.cells.iter().filter(can_follow).cloned().collect() };
        for input in &version.inputs {
            call.arguments.push(self.content(contents, ours(input).as_ref()));
        }

        // First all that it may write becomes unknown, and then what it returns is known again.
        self.forget(contents, |cell| effects.disturbs(&cell.field));
        effects.written.iter().for_each(|cell| self.store(contents, actual[cell].clone(), &cell.field, None));
        let (made_by, outputs) = (call.target, self.threader.outputs(&version));
        for (cell, content) in outputs.iter().zip(self.receive(&mut call.target, outputs.len())) {
            if !cell.pointer.is_outer() {
                let pointer = Pointer::Returned(made_by, Box::new(cell.pointer.clone()));
                contents.insert(Cell { pointer, field: cell.field.clone() }, Some(content));
            } else if let Some(cell) = ours(cell) {
                self.set(contents, &cell, Some(content));
            }
        }
        call.callee = self.threader.id_of(version);
    }
}

/// Whether no two of a callee's cells with this label can be one.
fn are_distinct(actual: &BTreeMap<Cell, Found>, field: &Arc<str>, contents: &Contents) -> bool {
    let found = actual.iter().filter(|(cell, found)| cell.field == *field && **found != Found::Absent);
    let found: Vec<_> =
        found.map(|(_, found)| if let Found::At(pointer) = found { Some(pointer) } else { None }).collect();
    let Some(pointers) = found.iter().copied().collect::<Option<BTreeSet<_>>>() else { return found.len() == 1 };
    let is_followed =
        |pointer: &&&Pointer| contents.contains_key(&Cell { pointer: (**pointer).clone(), field: field.clone() });
    let outer: Vec<_> = pointers.iter().filter(|pointer| pointer.is_outer()).collect();
    pointers.len() == found.len() && (outer.len() == 1 || outer.iter().all(is_followed))
}

/// An expression speaks only of variables whose sizes are taken, and some that were have become aliases or parts.
fn restate_integers(body: &mut Body) {
    let restated = |body: &Body, linear: &Linear| {
        let mut present = linear.clone();
        loop {
            let next = body.instantiate(&present, |variable| variable)?;
            if std::mem::replace(&mut present, next) == present {
                return Some(present);
            }
        }
    };
    for at in 0..body.values.len() {
        let (Value::Integer(linear) | Value::Sized(linear) | Value::Estimated(linear)) = &body.values[at] else {
            continue;
        };
        match (restated(body, linear), &mut body.values[at]) {
            (Some(new), Value::Integer(linear) | Value::Sized(linear) | Value::Estimated(linear)) => *linear = new,
            (_, value) => *value = Value::Bound,
        }
    }
    for at in 0..body.facts.len() {
        body.facts[at].0 = restated(body, &body.facts[at].0).unwrap_or_default();
    }
}

/// The contents that it is given were added after the original's variables.
fn with_parameters_first(mut body: Body, original: &Instance, given: usize) -> Body {
    let (arity, old) = (original.arity, original.body.values.len());
    let number = |at: usize| match at {
        _ if at < arity || at >= old + given => at,
        _ if at < old => at + given,
        _ => at - old + arity,
    };
    let numbers = Renumbering((0..body.values.len()).map(|at| number(at) as Variable).collect());
    body.origins.resize(body.values.len(), None);
    body.values[arity..old + given].rotate_right(given);
    body.origins[arity..old + given].rotate_right(given);
    body.values.iter_mut().for_each(|value| numbers.value(value));
    body.facts.iter_mut().for_each(|(fact, _)| numbers.linear(fact));
    numbers.block(&mut body.block);
    Body { short: Vec::new(), tested: Vec::new(), ..body }
}
