//! Which statements of a body can follow one another in a single call.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::measure::Variable;
use crate::program::{Block, End, Operation, Statement};

type Test<'a> = &'a dyn Fn(&Statement) -> bool;

/// What can come after some statements.
#[derive(Default)]
pub struct Sequel {
    statements: FxHashSet<*const Statement>,
    /// What the blocks on the way yield.
    pub yields: FxHashSet<Variable>,
    /// Whether the function can return after them.
    pub returns: bool,
}

struct Search<'a> {
    starts: Test<'a>,
    ends: Test<'a>,
    started: usize,
    reached_labels: FxHashMap<u32, bool>,
    /// Whether a path goes on into a handler around its start.
    enters_handlers: bool,
    found: Sequel,
}

impl Sequel {
    /// Along the paths that begin at a statement that `starts` one, up to a statement that `ends` it.
    pub fn between(body: &Block, starts: Test, ends: Test) -> Self {
        Self::search(body, false, starts, ends, true)
    }

    /// Along the paths from the function's entry.
    pub fn of_entry(body: &Block, ends: Test) -> Self {
        Self::search(body, true, &|_| false, ends, true)
    }

    pub fn of(body: &Block, first: &Statement) -> Self {
        Self::between(body, &|statement| std::ptr::eq(statement, first), &|_| false)
    }

    /// If the statement returns, and does not raise.
    pub fn of_return(body: &Block, first: &Statement) -> Self {
        Self::search(body, false, &|statement| std::ptr::eq(statement, first), &|_| false, false)
    }

    fn search(body: &Block, from_entry: bool, starts: Test, ends: Test, enters_handlers: bool) -> Self {
        let reached_labels = FxHashMap::default();
        let mut search = Search { starts, ends, started: 0, reached_labels, enters_handlers, found: Self::default() };
        let returns = search.block(body, from_entry);
        Self { returns, ..search.found }
    }

    pub fn has(&self, statement: &Statement) -> bool {
        self.statements.contains(&std::ptr::from_ref(statement))
    }
}

impl Search<'_> {
    /// Says whether a path is under way where the block yields.
    fn block(&mut self, block: &Block, mut is_under_way: bool) -> bool {
        // The callbacks of one call are taken to be its cases, of which one runs.
        let mut before_callbacks = None;
        for statement in &block.statements {
            if let Operation::Callback { block: case, .. } = &statement.operation {
                let earlier = before_callbacks.filter(|(span, _)| *span == statement.span);
                let (_, was_under_way) = *before_callbacks.insert(earlier.unwrap_or((statement.span, is_under_way)));
                is_under_way |= self.block(case, was_under_way);
                continue;
            }
            if is_under_way {
                self.found.statements.insert(statement);
            }
            if (self.starts)(statement) {
                (is_under_way, self.started) = (true, self.started + 1);
            }
            is_under_way = self.operation(&statement.operation, is_under_way && !(self.ends)(statement));
        }
        match block.end {
            End::Jump(label, _) => *self.reached_labels.entry(label).or_default() |= is_under_way,
            End::Yield(result) => self.found.yields.extend(is_under_way.then_some(result)),
            End::Raise => {}
        }
        is_under_way && matches!(block.end, End::Yield(_))
    }

    fn operation(&mut self, operation: &Operation, is_under_way: bool) -> bool {
        match operation {
            Operation::Branch { blocks, .. } => {
                blocks.iter().fold(false, |any, arm| self.block(arm, is_under_way) | any)
            }
            Operation::Join { body, label, handler, .. } => {
                let after_body = self.block(body, is_under_way);
                let has_jumped = self.reached_labels.remove(label).unwrap_or(false);
                self.block(handler, has_jumped) | after_body
            }
            Operation::Try { body, handler, .. } => {
                let earlier = self.started;
                let after_body = self.block(body, is_under_way);
                self.block(handler, is_under_way || self.enters_handlers && self.started > earlier) | after_body
            }
            _ => operation.blocks().fold(is_under_way, |any, inner| self.block(inner, is_under_way) | any),
        }
    }
}

/// Whether one call of the function can run both statements.
pub fn share_a_path(body: &Block, first: &Statement, second: &Statement) -> bool {
    std::ptr::eq(first, second) || Sequel::of(body, first).has(second) || Sequel::of(body, second).has(first)
}
