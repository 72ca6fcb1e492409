//! Gives the variables of a body other numbers.

use super::{Amount, Block, CellStep, End, Operation, Value};
use crate::measure::{Linear, Variable};

/// The new number of each variable. No two may share one.
pub struct Renumbering(pub Vec<Variable>);

impl Renumbering {
    pub fn of(&self, variable: Variable) -> Variable {
        self.0[variable as usize]
    }

    fn all<'v>(&self, variables: impl IntoIterator<Item = &'v mut Variable>) {
        variables.into_iter().for_each(|variable| *variable = self.of(*variable));
    }

    pub fn linear(&self, linear: &mut Linear) {
        self.all(linear.terms.iter_mut().map(|(quantity, _)| &mut quantity.variable));
        linear.terms.sort();
    }

    fn amount(&self, amount: &mut Amount) {
        self.all(amount.terms.iter_mut().flat_map(|term| &mut term.factors).map(|factor| &mut factor.variable));
    }

    pub fn value(&self, value: &mut Value) {
        match value {
            Value::Parameter | Value::Result | Value::Bound | Value::Unknown(..) => {}
            Value::Estimated(linear) | Value::Integer(linear) | Value::Sized(linear) => self.linear(linear),
            Value::Built(_, fields) => self.all(fields),
            Value::Part(whole, _) | Value::Alias(whole) => self.all([whole]),
        }
    }

    pub fn block(&self, block: &mut Block) {
        for statement in &mut block.statements {
            self.operation(&mut statement.operation);
            statement.operation.blocks_mut().for_each(|inner| self.block(inner));
        }
        match &mut block.end {
            End::Yield(result) => self.all([result]),
            End::Jump(_, arguments) => self.all(arguments),
            End::Raise => {}
        }
    }

    /// Without the blocks inside it.
    fn operation(&self, operation: &mut Operation) {
        match operation {
            Operation::Construct { target: first, fields: rest, .. }
            | Operation::Unpack { subject: first, fields: rest, .. }
            | Operation::Join { target: first, parameters: rest, .. } => self.all(rest.iter_mut().chain([first])),
            Operation::Call(call) => self.all(call.arguments.iter_mut().chain([&mut call.target])),
            Operation::Charge(amount) | Operation::Callback { amount, .. } => self.amount(amount),
            Operation::Limit { target, amount, .. } => {
                self.all([target]);
                self.amount(amount);
            }
            Operation::Within { target, source } => self.all([target, source]),
            Operation::Branch { target, .. } | Operation::Try { target, .. } => self.all([target]),
            Operation::Cell(CellStep::Create(record)) => self.all([record]),
            Operation::Cell(
                CellStep::Load { target: other, record, .. } | CellStep::Store { record, content: other, .. },
            ) => self.all([record, other]),
            Operation::Cell(CellStep::Disturb(_))
            | Operation::Assume
            | Operation::Escape(_)
            | Operation::Unknown(_)
            | Operation::Declared { .. } => {}
        }
    }
}
