//! Sees through a function that only does integer arithmetic, such as an operator that a library binds anew, or a guard.
//!
//! ```text
//! let ( + ) = Stdlib.( + )      i + 1 is still a call, and its result is known to be i + 1
//! ```

use rustc_hash::FxHashMap;

use crate::cost::{Arithmetic, Primitive, Yield};
use crate::ir::{End, Function, Operation, Provider, Var};
use crate::link::ScopeId;
use crate::measure::{Linear, Slot, Variable};
use crate::program::Value;
use crate::specialise::flow::Shapes;
use crate::specialise::translate::Translation;

/// A longer body is seldom a wrapper, and its facts would crowd out the caller's own.
const MOST_STATEMENTS: usize = 6;

fn arithmetic_of(operation: &Operation) -> Option<(Arithmetic, &[Var])> {
    let Operation::Primitive { name, arguments, provider: Provider::Runtime, .. } = operation else { return None };
    let Yield::Arithmetic(arithmetic) = Primitive::named(name)?.result else { return None };
    Some((arithmetic, arguments))
}

fn measured_by(operation: &Operation) -> Option<Var> {
    let Operation::Primitive { name, arguments, provider: Provider::Runtime, .. } = operation else { return None };
    arguments.first().copied().filter(|_| Primitive::named(name).is_some_and(|own| matches!(own.result, Yield::Length)))
}

fn is_integer_step(operation: &Operation) -> bool {
    matches!(operation, Operation::Integer(_) | Operation::Compare { .. } | Operation::Field { .. })
        || measured_by(operation).is_some()
        || arithmetic_of(operation).is_some()
}

impl Translation<'_, '_> {
    /// What a call that has returned is known to give. `None` unless the function is such a wrapper.
    pub fn wrapped_result(&mut self, scope: ScopeId, function: &Function, arguments: &[Variable]) -> Option<Variable> {
        let (statements, End::Yield(result)) = (&function.body.statements, &function.body.end) else { return None };
        if !(1..=MOST_STATEMENTS).contains(&statements.len())
            || statements.iter().any(|own| own.target == *result && matches!(own.operation, Operation::Field { .. }))
            || !statements.iter().any(|own| own.target == *result)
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
                Operation::Field { subject, constructor, index } => {
                    let constructor = self.specialiser.linker.constructor(scope, *constructor)?;
                    let is_record = !constructor.family.recursive && constructor.family.cases.len() == 1;
                    let slot = Some(Slot { constructor, field: *index as usize }).filter(|_| is_record)?;
                    self.fresh(Value::Part(*actual.get(subject)?, slot), Shapes::DATA)
                }
                operation if let Some(sequence) = measured_by(operation) => {
                    self.integer(self.length_of(*actual.get(&sequence)?))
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

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    #[test]
    fn a_step_of_a_reference_may_have_another_name() {
        let source = "let up = incr  let down = decr
            let meet a = let i = ref 0 and j = ref (Array.length a) in while !i < !j do Raml.tick 1.; up i; down j done
            let away n = let i = ref n in while !i > 0 do Raml.tick 1.; down i; up i done";
        check(Metric::Ticks, source, "meet", "length(a)");
        check_no_bound(Metric::Ticks, source, "away", "runs the loop");
    }

    #[test]
    fn a_guard_may_be_a_function_of_its_own() {
        let source = "type scanner = { text : string; line : int }
            let at_end s i = i >= String.length s.text
            let rec count s i = if at_end s i then 0 else 1 + count s (i + 1)";
        check(Metric::Stack, source, "count", "max(0, length(s.text) - i) + 1");
    }
}
