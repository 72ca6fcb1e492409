//! A declared size counts all of a tree's nodes, and no measure sees those in an array or a mutable field. The two agree on a
//! value that is only passed on. So a function has no bound if it reaches both such a declaration and code that handles the hidden part.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use super::{Body, InstanceId, Labels, Operation, Program, Statement, Value};
use crate::measure::Constructor;
use crate::outcome::Unknown;

/// A call whose declaration counts nodes that lie, unmeasured, under a constructor.
#[derive(Clone)]
pub struct Unmeasured {
    pub under: Constructor,
    /// The mutable places on the way to them.
    pub behind: Labels,
    pub reason: Arc<Unknown>,
}

impl Body {
    fn handles(&self, hiding: &Constructor, behind: Labels) -> bool {
        let is_hiding = |constructor: &Constructor| hiding.matches(constructor) == Some(true);
        let is_handled = |statement: &&Statement| match &statement.operation {
            Operation::Construct { constructor, .. } | Operation::Unpack { constructor, .. } => is_hiding(constructor),
            _ => false,
        };
        // A type that is recursive only through its hidden part has no statements of its own.
        let is_built_or_read = |value: &Value| match value {
            Value::Built(constructor, _) => is_hiding(constructor),
            Value::Part(_, slot) => is_hiding(&slot.constructor),
            _ => false,
        };
        self.writes.meets(behind)
            || self.values.iter().any(is_built_or_read)
            || self.block.all_statements().iter().any(is_handled)
    }
}

impl Program {
    pub fn block_unmeasured(&mut self) {
        let mut declared: BTreeMap<_, Vec<(InstanceId, Arc<Unknown>)>> = BTreeMap::new();
        for (id, instance) in self.instances.iter().enumerate() {
            for Unmeasured { under, behind, reason } in &instance.body.unmeasured {
                declared.entry((under.clone(), *behind)).or_default().push((id, reason.clone()));
            }
        }
        if declared.is_empty() {
            return;
        }
        let callers = self.callers();
        for ((hiding, behind), mut calls) in declared {
            calls.sort_by_key(|(id, _)| self.instances[*id].key);
            let handlers = (0..self.instances.len()).filter(|&id| self.instances[id].body.handles(&hiding, behind));
            let handling = spread(&callers, handlers.map(|id| (id, ())));
            for (id, reason) in spread(&callers, calls).into_iter().filter(|(id, _)| handling.contains_key(id)) {
                let instance = &mut self.instances[id];
                let unknown = Statement { operation: Operation::Unknown(reason), span: instance.span, facts: None };
                instance.body.block.statements.insert(0, unknown);
            }
        }
    }

    fn callers(&self) -> Vec<Vec<InstanceId>> {
        let mut callers = vec![Vec::new(); self.instances.len()];
        for (id, instance) in self.instances.iter().enumerate() {
            instance.body.block.calls().for_each(|(_, call)| callers[call.callee].push(id));
        }
        callers
    }
}

/// Each instance that reaches a source, with the mark of the first that it reaches.
fn spread<Mark: Clone>(
    callers: &[Vec<InstanceId>],
    sources: impl IntoIterator<Item = (InstanceId, Mark)>,
) -> BTreeMap<InstanceId, Mark> {
    let mut marks = BTreeMap::new();
    for (source, mark) in sources {
        let mut pending = vec![source];
        while let Some(id) = pending.pop() {
            if let Entry::Vacant(unmarked) = marks.entry(id) {
                unmarked.insert(mark.clone());
                pending.extend(&callers[id]);
            }
        }
    }
    marks
}
