//! Translates control flow into a choice between blocks, each of which starts with what its test established.

use super::body::{Frame, Translation};
use super::program::{Block, End, Operation, Value};
use super::shape::Shapes;
use crate::ir::{self, Relation, Var};
use crate::measure::{Linear, Variable};
use crate::report::Metric;

pub type Arm = (Block, Frame);

/// The words that a block allocates, if all that it does is build an exception and raise it.
fn only_raises(block: &ir::Block) -> Option<u32> {
    use ir::Operation::*;
    let words = block.statements.iter().map(|statement| match statement.operation {
        Integer(_) | Text(_) | Scalar | Unknown(_) => Some(0),
        Construct { words, .. } | Allocate(words) => Some(words),
        _ => None,
    });
    matches!(block.end, ir::End::Raise).then(|| words.sum())?
}

impl Translation<'_, '_> {
    /// Writes a block of its own. What it learns is forgotten afterwards.
    pub fn arm(&mut self, write: impl FnOnce(&mut Self) -> End) -> Arm {
        let (facts, span, nonzero) = (self.facts, self.span, self.nonzero.len());
        self.frames.push(Frame::default());
        let end = write(self);
        let arm = self.close(end);
        (self.facts, self.span) = (facts, span);
        self.nonzero.truncate(nonzero);
        arm
    }

    /// If only one arm goes on, the code after the branch keeps what that arm learnt.
    pub fn branch(&mut self, arms: Vec<Arm>) -> Option<Variable> {
        if arms.iter().filter(|arm| matches!(arm.0.end, End::Yield(_))).count() > 1 {
            let blocks: Vec<_> = arms.into_iter().map(|arm| arm.0).collect();
            let target = self.merged(blocks.iter());
            self.emit(Operation::Branch { target, blocks });
            return Some(target);
        }
        let (onward, escaping): (Vec<_>, Vec<_>) = arms.into_iter().partition(|arm| matches!(arm.0.end, End::Yield(_)));
        if !escaping.is_empty() {
            self.emit(Operation::Escape(escaping.into_iter().map(|arm| arm.0).collect()));
        }
        let (Block { statements, end: End::Yield(result), facts }, inner) = onward.into_iter().next()? else {
            return None;
        };
        self.facts = facts;
        let frame = self.frames.last_mut()?;
        frame.statements.extend(statements);
        frame.unpacked.extend(inner.unpacked);
        frame.refines_types |= inner.refines_types;
        Some(result)
    }

    fn merged<'b>(&mut self, blocks: impl Iterator<Item = &'b Block>) -> Variable {
        let mut shape = Shapes::EMPTY;
        for block in blocks {
            let yielded = self.shape_of_end(&block.end);
            shape = self.specialiser.shapes.join(shape, yielded);
        }
        self.fresh(Value::Bound, shape)
    }

    fn assume_relation(&mut self, relation: Relation, difference: &Linear, holds: bool) {
        match (relation, holds) {
            (Relation::Less, true) => self.assume(difference.negated().offset(-1)),
            (Relation::Less, false) => self.assume(difference.clone()),
            (Relation::LessOrEqual, true) => self.assume(difference.negated()),
            (Relation::LessOrEqual, false) => self.assume(difference.offset(-1)),
            (Relation::Equal, true) | (Relation::NotEqual, false) => {
                self.assume(difference.clone());
                self.assume(difference.negated());
            }
            (Relation::Equal, false) | (Relation::NotEqual, true) => {
                let sides = [difference.clone(), difference.negated()];
                match sides.into_iter().find(|side| self.lower_bound(side) >= Some(0)) {
                    Some(side) => self.assume(side.offset(-1)),
                    None if difference
                        .variables()
                        .all(|at| matches!(self.body.values[at as usize], Value::Parameter)) =>
                    {
                        self.nonzero.push(difference.clone());
                    }
                    None => {}
                }
            }
        }
    }

    pub fn conditional(&mut self, test: Var, then: &ir::Block, otherwise: &ir::Block) -> Option<Variable> {
        let test = self.variable(test);
        let test = self.tests.get(&test).cloned();
        let arms = [(then, true), (otherwise, false)].map(|(block, holds)| {
            self.arm(|this| {
                test.iter().for_each(|(relation, difference)| this.assume_relation(*relation, difference, holds));
                this.block(block)
            })
        });
        self.branch(arms.into())
    }

    pub fn matching(&mut self, subject: Var, arms: &[ir::Arm], default: Option<&ir::Block>) -> Option<Variable> {
        let (subject, loaded) = (self.variable(subject), self.loaded.clone());
        let constructor = |arm: &ir::Arm| &loaded.unit.constructors[arm.constructor.index()];
        let taken = self.unpacked(subject).and_then(|known| arms.iter().find(|arm| constructor(arm).name == known.0));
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
        let first = matched.first().filter(|first| !first.case().name.starts_with('`'))?;
        let siblings = first.family.constructors().filter(|own| own.case().owner == first.case().owner);
        let [only] = &siblings.filter(|own| !matched.contains(own)).collect::<Vec<_>>()[..] else { return None };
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
        let mut excluded: Vec<i64> = cases.iter().map(|case| case.0).collect();
        excluded.sort_unstable();
        arms.push(self.arm(|this| {
            // Only a run of cases from the smallest can raise a lower bound.
            let run = excluded.iter().zip(0..8).take_while(|(case, step)| case.checked_sub(excluded[0]) == Some(*step));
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
        if let Some(&words) = self.raising_labels.get(&label) {
            self.charge(Metric::Heap, i64::from(words));
            return End::Raise;
        }
        let arguments = self.variables(arguments);
        let shapes = self.labels.entry(label).or_default().get_or_insert_with(|| vec![Shapes::EMPTY; arguments.len()]);
        for (shape, &argument) in shapes.iter_mut().zip(&arguments) {
            *shape = self.specialiser.shapes.join(*shape, self.shapes[argument as usize]);
        }
        End::Jump(label, arguments)
    }

    pub fn join_point(
        &mut self,
        body: &ir::Block,
        label: u32,
        sources: &[Var],
        handler: &ir::Block,
    ) -> Option<Variable> {
        self.raising_labels.extend(only_raises(handler).map(|words| (label, words)));
        let body = self.arm(|this| this.block(body));
        self.raising_labels.remove(&label);
        let Some(shapes) = self.labels.remove(&label).flatten() else { return self.branch(vec![body]) };
        let mut parameters = Vec::new();
        let (handler, _) = self.arm(|this| {
            for (source, shape) in sources.iter().zip(shapes) {
                parameters.push(this.fresh(Value::Bound, shape));
                this.bind(*source, parameters[parameters.len() - 1]);
            }
            this.block(handler)
        });
        let target = self.merged([&body.0, &handler].into_iter());
        self.emit(Operation::Join { target, body: body.0, label, parameters, handler });
        Some(target)
    }

    pub fn handle(&mut self, body: &ir::Block, handler: &ir::Block) -> Variable {
        // A jump out of the body raises outside this handler, so it must stay a jump.
        let raising = std::mem::take(&mut self.raising_labels);
        let (body, _) = self.arm(|this| this.block(body));
        self.raising_labels = raising;
        let (handler, _) = self.arm(|this| this.block(handler));
        let target = self.merged([&body, &handler].into_iter());
        self.emit(Operation::Try { target, body, handler });
        target
    }
}
