//! Translates control flow into a choice between blocks, each of which starts with what its test established.

use rustc_hash::FxHashMap;

use super::{Frame, Translation};
use crate::cost::Event;
use crate::ir::{self, Relation, Var};
use crate::measure::{Linear, Variable};
use crate::program::{Block, End, Operation, Value};
use crate::specialise::flow::Shapes;
use crate::specialise::integers::Arrival;

/// Past this many cases in a row, the default of a switch learns no more: each is a fact that proofs must search.
const LONGEST_RUN: i64 = 8;

/// A block, with what was learnt in it.
pub struct Arm {
    pub block: Block,
    pub frame: Frame,
}

/// The join points that are in scope.
#[derive(Default)]
pub struct Joins {
    reached: FxHashMap<u32, Vec<Arrival>>,
    /// Those that only raise, with the words that they allocate.
    raising: FxHashMap<u32, u32>,
}

impl Arm {
    fn goes_on(&self) -> bool {
        matches!(self.block.end, End::Yield(_))
    }
}

/// The words that a block allocates, if all that it does is build an exception and raise it.
fn only_raises(block: &ir::Block) -> Option<u32> {
    use ir::Operation::*;
    let words = block.statements.iter().map(|statement| match statement.operation {
        Integer(_) | Text(_) | Scalar | Unknown(..) => Some(0),
        Construct { words, .. } | Allocate(words) => Some(words),
        _ => None,
    });
    matches!(block.end, ir::End::Raise).then(|| words.sum())?
}

impl Translation<'_, '_> {
    /// Writes a block of its own. What it learns is forgotten afterwards.
    pub fn arm(&mut self, write: impl FnOnce(&mut Self) -> End) -> Arm {
        let (facts, span, nonzero) = (self.known.facts, self.span, self.known.nonzero.len());
        self.frames.push(Frame { first_variable: self.body.values.len() as Variable, ..Frame::default() });
        let end = write(self);
        let arm = self.close(end);
        (self.known.facts, self.span) = (facts, span);
        self.known.nonzero.truncate(nonzero);
        arm
    }

    /// If only one arm goes on, the code after the branch keeps what that arm learnt.
    pub fn branch(&mut self, arms: Vec<Arm>) -> Option<Variable> {
        if arms.iter().filter(|arm| arm.goes_on()).count() > 1 {
            let target = self.merged(&arms);
            let blocks = arms.into_iter().map(|arm| arm.block).collect();
            self.emit(Operation::Branch { target, blocks });
            return Some(target);
        }
        let (onward, escaping): (Vec<_>, Vec<_>) = arms.into_iter().partition(Arm::goes_on);
        if !escaping.is_empty() {
            self.emit(Operation::Escape(escaping.into_iter().map(|arm| arm.block).collect()));
        }
        let Arm { block: Block { statements, end: End::Yield(result), facts }, frame: inner } =
            onward.into_iter().next()?
        else {
            return None;
        };
        self.known.facts = facts;
        let frame = self.frames.last_mut()?;
        frame.statements.extend(statements);
        frame.unpacked.extend(inner.unpacked);
        frame.refines_types |= inner.refines_types;
        Some(result)
    }

    /// The arms are in the order in which they were written.
    fn merged(&mut self, arms: &[Arm]) -> Variable {
        let mut shape = Shapes::UNREACHED;
        for arm in arms {
            let yielded = self.shape_of_end(&arm.block.end);
            shape = self.specialiser.shapes.join(shape, yielded);
        }
        let yielded = |Arm { block, .. }: &Arm| match block.end {
            End::Yield(result) => Some((result, block.facts)),
            End::Jump(..) | End::Raise => None,
        };
        let target = self.fresh(Value::Bound, shape);
        self.note_either(target, arms.iter().filter_map(yielded), arms[0].frame.first_variable);
        target
    }

    pub fn conditional(&mut self, test: Var, then: &ir::Block, otherwise: &ir::Block) -> Option<Variable> {
        let test = self.variable(test);
        let test = self.known.tests.get(&test).cloned().or_else(|| self.flag_test(test));
        let arms = [(then, true), (otherwise, false)].map(|(block, holds)| {
            self.arm(|this| {
                if test.as_ref().is_some_and(|(relation, difference)| this.refutes(*relation, difference, holds)) {
                    return End::Raise;
                }
                test.iter().for_each(|(relation, difference)| this.assume_relation(*relation, difference, holds));
                this.block(block)
            })
        });
        self.branch(arms.into())
    }

    pub fn matching(&mut self, subject: Var, arms: &[ir::Arm], default: Option<&ir::Block>) -> Option<Variable> {
        let (subject, loaded) = (self.variable(subject), self.loaded.clone());
        let constructor = |arm: &ir::Arm| &loaded.unit.constructors[arm.constructor.index()];
        let taken =
            self.unpacked(subject).and_then(|known| arms.iter().find(|arm| constructor(arm).name == known.constructor));
        let mut written = Vec::new();
        for arm in taken.map_or(arms, std::slice::from_ref) {
            written.push(self.arm(|this| {
                this.frames.last_mut().into_iter().for_each(|frame| frame.refines_types = constructor(arm).generalized);
                for (source, field) in arm.fields.iter().zip(this.unpack(subject, arm.constructor)) {
                    this.bind(*source, field);
                }
                this.block(&arm.body)
            }));
        }
        if let (Some(block), None) = (default, taken) {
            written.push(self.arm(|this| {
                this.unpack_remaining(subject, arms);
                this.block(block)
            }));
        }
        self.branch(written)
    }

    /// If the arms leave one constructor of the type, the default has it.
    fn unpack_remaining(&mut self, subject: Variable, arms: &[ir::Arm]) -> Option<()> {
        let matched: Vec<_> = arms
            .iter()
            .map(|arm| self.specialiser.linker.constructor(self.scope, arm.constructor))
            .collect::<Option<_>>()?;
        // A polymorphic variant may have more labels than the type that was found for it.
        let first = matched.first().filter(|first| !first.case().is_polymorphic_variant())?;
        let siblings = first.family.constructors().filter(|sibling| sibling.case().owner == first.case().owner);
        let [only] = &siblings.filter(|sibling| !matched.contains(sibling)).collect::<Vec<_>>()[..] else {
            return None;
        };
        self.unpack_as(subject, &only.case().name, only.arity(), Some(only.clone()));
        Some(())
    }

    pub fn switch(&mut self, subject: Var, cases: &[(i64, ir::Block)], default: &ir::Block) -> Option<Variable> {
        let subject = self.variable(subject);
        let value = self.value_of(subject);
        let minus = |case: i64| value.as_ref()?.plus(-1, &Linear::constant(case)?);
        let mut arms = Vec::new();
        for (case, block) in cases {
            arms.push(self.arm(|this| {
                minus(*case).iter().for_each(|difference| this.assume_relation(Relation::Equal, difference, true));
                this.block(block)
            }));
        }
        let mut excluded: Vec<i64> = cases.iter().map(|(case, _)| *case).collect();
        excluded.sort_unstable();
        arms.push(self.arm(|this| {
            // Only a run of cases from the smallest can raise a lower bound.
            let run = excluded
                .iter()
                .zip(0..LONGEST_RUN)
                .take_while(|(case, step)| case.checked_sub(excluded[0]) == Some(*step));
            for difference in run.filter_map(|(case, _)| minus(*case)) {
                this.assume_relation(Relation::Equal, &difference, false);
            }
            this.block(default)
        }));
        self.branch(arms)
    }

    pub fn choice(&mut self, blocks: &[ir::Block]) -> Option<Variable> {
        let arms = blocks.iter().map(|block| self.arm(|this| this.block(block))).collect();
        self.branch(arms)
    }

    pub fn jump(&mut self, label: u32, arguments: &[Var]) -> End {
        if let Some(&words) = self.joins.raising.get(&label) {
            self.pay(Event::Allocate { words });
            return End::Raise;
        }
        let arguments = self.variables(arguments);
        let arrival =
            Arrival { arguments: arguments.clone(), facts: self.known.facts, nonzero: self.known.nonzero.clone() };
        self.joins.reached.entry(label).or_default().push(arrival);
        End::Jump(label, arguments)
    }

    pub fn join_point(
        &mut self,
        body: &ir::Block,
        label: u32,
        sources: &[Var],
        handler: &ir::Block,
    ) -> Option<Variable> {
        self.joins.raising.extend(only_raises(handler).map(|words| (label, words)));
        let body = self.arm(|this| this.block(body));
        self.joins.raising.remove(&label);
        let Some(jumps) = self.joins.reached.remove(&label) else { return self.branch(vec![body]) };
        let mut parameters = Vec::new();
        let handler = self.arm(|this| {
            for (at, &source) in sources.iter().enumerate() {
                let passed = || jumps.iter().filter_map(|jump| Some((*jump.arguments.get(at)?, jump.facts)));
                let shape = passed().fold(Shapes::UNREACHED, |all, (argument, _)| {
                    this.specialiser.shapes.join(all, this.variables.shapes[argument as usize])
                });
                let parameter = this.fresh(Value::Bound, shape);
                this.note_either(parameter, passed(), body.frame.first_variable);
                this.bind(source, this.passed_by_all(&jumps, at, body.frame.first_variable).unwrap_or(parameter));
                parameters.push(parameter);
            }
            this.assume_of_all(&jumps, body.frame.first_variable);
            this.block(handler)
        });
        let arms = [body, handler];
        let target = self.merged(&arms);
        let [body, handler] = arms.map(|arm| Box::new(arm.block));
        self.emit(Operation::Join { target, body, label, parameters, handler });
        Some(target)
    }

    pub fn handle(&mut self, body: &ir::Block, handler: &ir::Block) -> Variable {
        // A jump out of the body raises outside this handler, so it must stay a jump.
        let raising = std::mem::take(&mut self.joins.raising);
        let body = self.arm(|this| this.block(body));
        self.joins.raising = raising;
        let arms = [body, self.arm(|this| this.block(handler))];
        let target = self.merged(&arms);
        let [body, handler] = arms.map(|arm| Box::new(arm.block));
        self.emit(Operation::Try { target, body, handler });
        target
    }
}
