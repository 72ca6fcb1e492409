//! Sees through a function that only does integer arithmetic, such as an operator that a library binds anew.
//!
//! ```text
//! let ( + ) = Stdlib.( + )      i + 1 is still a call, and its result is known to be i + 1
//! ```

use rustc_hash::FxHashMap;

use crate::cost::{Arithmetic, Primitive, Yield};
use crate::ir::{End, Function, Operation, Provider, Var};
use crate::measure::{Linear, Variable};
use crate::specialise::translate::Translation;

/// A longer body is seldom a wrapper, and its facts would crowd out the caller's own.
const MOST_STATEMENTS: usize = 4;

fn arithmetic_of(operation: &Operation) -> Option<(Arithmetic, &[Var])> {
    let Operation::Primitive { name, arguments, provider: Provider::Runtime, .. } = operation else { return None };
    let Yield::Arithmetic(arithmetic) = Primitive::named(name)?.result else { return None };
    Some((arithmetic, arguments))
}

fn is_integer_step(operation: &Operation) -> bool {
    matches!(operation, Operation::Integer(_) | Operation::Compare { .. }) || arithmetic_of(operation).is_some()
}

impl Translation<'_, '_> {
    /// What a call that has returned is known to give. `None` unless the function is such a wrapper.
    pub fn wrapped_result(&mut self, function: &Function, arguments: &[Variable]) -> Option<Variable> {
        let (statements, End::Yield(result)) = (&function.body.statements, &function.body.end) else { return None };
        if !(1..=MOST_STATEMENTS).contains(&statements.len())
            || !statements.iter().all(|statement| is_integer_step(&statement.operation))
        {
            return None;
        }
        let mut actual: FxHashMap<Var, Variable> = (0..).map(Var).zip(arguments.iter().copied()).collect();
        for statement in statements {
            let value = match &statement.operation {
                Operation::Integer(value) => self.integer(Linear::constant(*value)),
                Operation::Compare { relation, left, right } => {
                    self.compare(*relation, *actual.get(left)?, *actual.get(right)?)
                }
                operation => {
                    let (arithmetic, operands) = arithmetic_of(operation)?;
                    let operands: Option<Vec<_>> =
                        operands.iter().map(|operand| actual.get(operand).copied()).collect();
                    self.arithmetic(arithmetic, &operands?)?
                }
            };
            actual.insert(statement.target, value);
        }
        actual.get(result).copied()
    }
}
