//! A Boolean that ends a loop is the integer 0 or 1, so that setting it is a step like any other.
//!
//! ```text
//! while !i < n && not !found do if ... then found := true else incr i done      n - i + 1 - found falls
//! ```

use crate::ir::{Function, FunctionKind, Linkage, Operation, Relation, Statement, Unit, Var};
use crate::measure::{Linear, Variable};
use crate::specialise::translate::Translation;

/// 1 or 0, if the operation is `true` or `false`.
pub fn truth(unit: &Unit, operation: &Operation) -> Option<i64> {
    let Operation::Construct { constructor, .. } = operation else { return None };
    let name = &unit.constructors[constructor.index()].name;
    ["false", "true"].iter().position(|own| own == name).map(|value| value as i64)
}

/// Whether a call of the function itself may set this parameter to a literal.
fn is_flag(unit: &Unit, function: &Function, parameter: usize) -> bool {
    let (mut literals, mut passed) = (Vec::new(), Vec::new());
    let mut note = |Statement { target, operation, .. }: &Statement| match operation {
        Operation::Apply { arguments, linkage: Linkage::Itself, .. } => {
            passed.extend(arguments.get(parameter).copied())
        }
        _ => literals.extend(truth(unit, operation).map(|_| *target)),
    };
    function.body.visit(&mut note);
    let is_passed = |literal: &Var| function.kind == FunctionKind::Loop || passed.contains(literal);
    literals.iter().any(is_passed)
}

impl Translation<'_, '_> {
    /// What it says that a variable is true, if it is a flag.
    pub fn flag_test(&self, variable: Variable) -> Option<(Relation, Linear)> {
        let function = self.function_code()?;
        let parameter =
            (variable as usize).checked_sub(function.captures.len()).filter(|&at| at < function.parameters.len())?;
        is_flag(self.unit(), function, parameter).then(|| (Relation::Less, Linear::variable(variable, false).negated()))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    #[test]
    fn a_round_that_sets_the_flag_is_the_last() {
        let source = "let find a = let i = ref 0 and seen = ref false in
              while !i < Array.length a && not !seen do if a.(!i) = 0 then seen := true else incr i done
            let stuck a = let i = ref 0 and seen = ref false in
              while !i < Array.length a && not !seen do if a.(!i) = 0 then seen := false else incr i done";
        check(Metric::Calls, source, "find", "length(a) + 1");
        check_no_bound(Metric::Calls, source, "stuck", "runs the loop");
    }
}
