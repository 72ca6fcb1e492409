//! The result of integer arithmetic: a linear expression, or a new variable with facts about it.

use crate::cost::Arithmetic;
use crate::ir::Relation;
use crate::measure::{Linear, Measure, Variable};
use crate::program::{Amount, Block, Factor, Operation, Value};
use crate::rational::Rational;
use crate::specialise::flow::Shapes;
use crate::specialise::translate::Translation;

/// A longer shift to the left is as often a way to drop bits, and so to overflow, as it is a product.
const LARGEST_SHIFT_FACTOR: i64 = 16;

impl Translation<'_, '_> {
    /// `None` if nothing is known of the result.
    pub fn arithmetic(&mut self, operation: Arithmetic, arguments: &[Variable]) -> Option<Variable> {
        if let (Arithmetic::Not, [test]) = (operation, arguments) {
            let result = self.data();
            let opposite = self.known.tests.get(test).map(|(relation, difference)| match relation {
                Relation::Less => (Relation::LessOrEqual, difference.negated()),
                Relation::LessOrEqual => (Relation::Less, difference.negated()),
                Relation::Equal => (Relation::NotEqual, difference.clone()),
                Relation::NotEqual => (Relation::Equal, difference.clone()),
            });
            self.known.tests.extend(opposite.map(|test| (result, test)));
            return Some(result);
        }
        let values: Vec<Linear> = arguments.iter().map(|&argument| self.value_of(argument)).collect::<Option<_>>()?;
        let power =
            |shift: &Linear| shift.as_constant().filter(|shift| (0..31).contains(shift)).map(|shift| 1 << shift);
        let linear = match (operation, &values[..]) {
            (Arithmetic::Add, [a, b]) => a.plus(1, b),
            (Arithmetic::Subtract, [a, b]) => a.plus(-1, b),
            (Arithmetic::Negate, [a]) => Some(a.negated()),
            (Arithmetic::Next, [a]) => Some(a.offset(1)),
            (Arithmetic::Previous, [a]) => Some(a.offset(-1)),
            (Arithmetic::Multiply, [a, b]) => match (a.as_constant(), b.as_constant()) {
                (Some(factor), _) => b.scaled(factor),
                (_, Some(factor)) => a.scaled(factor),
                _ => return Some(self.product(arguments[0], arguments[1])),
            },
            (Arithmetic::ShiftLeft, [a, b]) if a.terms.is_empty() || power(b)? <= LARGEST_SHIFT_FACTOR => {
                a.scaled(power(b)?)
            }
            (Arithmetic::Divide, [a, b]) => {
                let natural = self.is_natural(a);
                return match b.as_constant().filter(|&divisor| divisor > 0) {
                    Some(divisor) => self.quotient(a, divisor, natural),
                    None if natural => self.between(&a.negated(), a),
                    None => Some(self.nearer_to_zero(arguments[0])),
                };
            }
            (Arithmetic::ShiftSigned, [a, b]) => return self.quotient(a, power(b)?, true),
            (Arithmetic::ShiftRight, [a, b]) if self.is_natural(a) => return self.quotient(a, power(b)?, true),
            (Arithmetic::Remainder, [a, b]) if self.is_natural(b) => {
                let lowest = if self.is_natural(a) { Linear::default() } else { b.negated().offset(1) };
                return self.between(&lowest, &b.offset(-1));
            }
            // Nothing is known of these where a sign is not, but they are as a rule smaller, which `scan` goes by.
            (Arithmetic::Remainder, [_, larger]) => {
                return Some(self.fresh(Value::Estimated(larger.clone()), Shapes::DATA));
            }
            (Arithmetic::ShiftRight, [larger, shift]) => {
                let result = self.fresh(Value::Estimated(larger.clone()), Shapes::DATA);
                self.known.dividends.extend((power(shift) > Some(1)).then(|| (result, larger.clone())));
                return Some(result);
            }
            (Arithmetic::Mask, [a, b]) => {
                return match [b, a].into_iter().find(|mask| self.is_natural(mask)) {
                    Some(mask) => self.between(&Linear::default(), mask),
                    None => Some(self.fresh(Value::Estimated(a.clone()), Shapes::DATA)),
                };
            }
            _ => return None,
        };
        Some(self.integer(linear))
    }

    /// Facts about a result hold only once the primitive has not raised.
    pub fn assume_or_raise(&mut self, facts: impl IntoIterator<Item = Linear>) {
        self.emit(Operation::Escape(vec![Block::default()]));
        facts.into_iter().for_each(|fact| self.assume(fact));
    }

    pub fn count_up_to(&mut self, most: Variable) -> Option<Variable> {
        let most = self.value_of(most).filter(|most| self.is_natural(most))?;
        self.between(&Linear::default(), &most)
    }

    pub fn between(&mut self, lowest: &Linear, highest: &Linear) -> Option<Variable> {
        let result = self.fresh(Value::Estimated(highest.clone()), Shapes::DATA);
        let value = Linear::variable(result, false);
        self.assume_or_raise([value.plus(-1, lowest)?, highest.plus(-1, &value)?]);
        Some(result)
    }

    /// Division that does not round down rounds toward 0.
    fn quotient(&mut self, dividend: &Linear, divisor: i64, rounds_down: bool) -> Option<Variable> {
        if let Some(value) = dividend.as_constant() {
            return Some(self.integer(Linear::constant(if rounds_down {
                value.div_euclid(divisor)
            } else {
                value / divisor
            })));
        }
        let result = self.fresh(Value::Estimated(dividend.clone()), Shapes::DATA);
        // Rounding down leaves -1 as it is.
        if divisor > 1 && (!rounds_down || self.is_natural(dividend)) {
            self.known.dividends.push((result, dividend.clone()));
        }
        let remainder = dividend.plus(-divisor, &Linear::variable(result, false))?;
        self.assume(remainder.offset(if rounds_down { 0 } else { divisor - 1 }));
        self.assume(remainder.negated().offset(divisor - 1));
        Some(result)
    }

    /// A quotient of which no sign is known.
    fn nearer_to_zero(&mut self, dividend: Variable) -> Variable {
        let target = self.fresh(Value::Bound, Shapes::DATA);
        let [above, below] = [1, -1].map(|sign| Amount::size(dividend, Measure::magnitude(sign)));
        self.emit(Operation::Limit { target, measure: Measure::magnitude(1), amount: above.plus(below) });
        target
    }

    fn product(&mut self, a: Variable, b: Variable) -> Variable {
        let target = self.fresh(Value::Bound, Shapes::DATA);
        let may_have = |this: &Self, variable: Variable, sign: i64| {
            let opposite = this.value_of(variable).and_then(|value| value.scaled(-sign));
            opposite.and_then(|opposite| this.lower_bound(&opposite)) < Some(0)
        };
        let signs = [1, -1].into_iter().filter(|&sign| may_have(self, a, sign) && may_have(self, b, sign));
        let factors = |sign| [a, b].map(|variable| Factor { variable, measure: Measure::magnitude(sign) }).into();
        let amount =
            signs.map(|sign| Amount::product(Rational::ONE, factors(sign))).fold(Amount::NOTHING, Amount::plus);
        self.emit(Operation::Limit { target, measure: Measure::magnitude(1), amount });
        target
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    #[test]
    fn a_quotient_is_no_further_from_zero_than_its_dividend() {
        let source = "let chunks n size = for _ = 1 to n / size do Raml.tick 1. done";
        check(Metric::Ticks, source, "chunks", "max(0, -n) + max(0, n)");
    }
}
