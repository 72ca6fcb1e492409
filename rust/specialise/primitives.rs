//! What primitives do to sizes.

use super::body::Translation;
use super::program::{Amount, Block, End, Operation, Value};
use super::runtime::{self, Allocation};
use super::shape::Shapes;
use crate::ir::{PathId, Relation};
use crate::link::Namespace;
use crate::measure::{Linear, MEASURED, Measure, Variable};
use crate::rational::Rational;
use crate::report::{Metric, ReasonKind};

/// `max(0, x)`, or with a sign of -1, `max(0, -x)`.
fn magnitude(sign: i64) -> Measure {
    let value = Linear::variable(MEASURED, false);
    Measure::Integer(if sign < 0 { value.negated() } else { value })
}

impl Translation<'_, '_> {
    pub fn external(
        &mut self,
        name: &str,
        arguments: &[Variable],
        path: PathId,
        written: &str,
        builtin: bool,
    ) -> Variable {
        if !name.starts_with('%') {
            let resolved = self.specialiser.linker.resolve(self.scope, path, Namespace::Value);
            let spelt = self.specialiser.linker.spell(self.scope, path);
            if let Some(declared) = self.specialiser.declared_for(&resolved, spelt, written) {
                let callee = self.closure(declared, Vec::new());
                self.written.insert(callee, written.into());
                return self.apply(callee, arguments, super::apply::Site::entry(&[]));
            }
        }
        if !builtin {
            return self
                .fail(ReasonKind::External, format!("calls the external `{written}`, whose cost is not declared"));
        }
        if runtime::runs_ocaml_code(name) {
            return self.fail(ReasonKind::Unsupported, format!("calls `{written}`, which runs other OCaml code"));
        }
        let result = self.arithmetic(name, arguments).or_else(|| self.sequence(name, arguments)).unwrap_or_else(|| {
            if name.contains("_get") || name.starts_with("%field") {
                return self.unknown("_, which is read from an array or a mutable place");
            }
            let shape = self.specialiser.shapes.untraced(ReasonKind::UnknownCallee, "_, which a primitive returned");
            self.sizeless(&format!("the result of `{written}`, which the analysis does not follow"), shape)
        });
        if self.specialiser.metric == Metric::Heap {
            if runtime::allocates_to_raise(name) {
                let (raising, _) = self.arm(|this| {
                    this.charge(Metric::Heap, runtime::EXCEPTION_WORDS);
                    End::Raise
                });
                self.emit(Operation::Escape(vec![raising]));
            }
            let length = (result, Measure::Integer(Linear::variable(MEASURED, true)));
            let amount: Amount = match runtime::allocation(name) {
                Some(Allocation::Words(0)) => return result,
                Some(Allocation::Words(words)) => vec![(words.into(), vec![])],
                Some(Allocation::Array) => vec![(Rational::ONE, vec![length]), (Rational::ONE, vec![])],
                Some(Allocation::Bytes) => vec![(Rational::new(1, 8), vec![length]), (2.into(), vec![])],
                None => {
                    return self
                        .fail(ReasonKind::External, format!("calls `{written}`, whose allocation is not declared"));
                }
            };
            self.emit(Operation::Charge(amount));
        }
        result
    }

    fn arithmetic(&mut self, name: &str, arguments: &[Variable]) -> Option<Variable> {
        if let ("%boolnot", [test]) = (name, arguments) {
            let result = self.scalar();
            let opposite = self.tests.get(test).map(|(relation, difference)| match relation {
                Relation::Less => (Relation::LessOrEqual, difference.negated()),
                Relation::LessOrEqual => (Relation::Less, difference.negated()),
                Relation::Equal => (Relation::NotEqual, difference.clone()),
                Relation::NotEqual => (Relation::Equal, difference.clone()),
            });
            self.tests.extend(opposite.map(|test| (result, test)));
            return Some(result);
        }
        let values: Vec<Linear> = arguments.iter().map(|&argument| self.value_of(argument)).collect::<Option<_>>()?;
        let power =
            |shift: &Linear| shift.as_constant().filter(|shift| (0..31).contains(shift)).map(|shift| 1 << shift);
        let linear = match (name, &values[..]) {
            ("%addint", [a, b]) => a.plus(1, b),
            ("%subint", [a, b]) => a.plus(-1, b),
            ("%negint", [a]) => Some(a.negated()),
            ("%succint", [a]) => Some(a.offset(1)),
            ("%predint", [a]) => Some(a.offset(-1)),
            ("%mulint", [a, b]) => match (a.as_constant(), b.as_constant()) {
                (Some(factor), _) => b.scaled(factor),
                (_, Some(factor)) => a.scaled(factor),
                _ => return Some(self.product(arguments[0], arguments[1])),
            },
            // A shift to the left is as often a way to drop bits, and so to overflow, as it is a product.
            ("%lslint", [a, b]) if a.terms.is_empty() || power(b)? <= 16 => a.scaled(power(b)?),
            ("%divint", [a, b]) => {
                let natural = self.lower_bound(a) >= Some(0);
                return match b.as_constant().filter(|&divisor| divisor > 0) {
                    Some(divisor) => self.quotient(a, divisor, natural),
                    None if natural => self.between(&a.negated(), a),
                    None => None,
                };
            }
            ("%asrint", [a, b]) => return self.quotient(a, power(b)?, true),
            ("%lsrint", [a, b]) if self.lower_bound(a) >= Some(0) => return self.quotient(a, power(b)?, true),
            ("%modint", [a, b]) if self.lower_bound(b) >= Some(0) => {
                let lowest = if self.lower_bound(a) >= Some(0) { Linear::default() } else { b.negated().offset(1) };
                return self.between(&lowest, &b.offset(-1));
            }
            ("%andint", [a, b]) => {
                let mask = [b, a].into_iter().find(|mask| self.lower_bound(mask) >= Some(0))?;
                return self.between(&Linear::default(), mask);
            }
            _ => return None,
        };
        Some(self.integer(linear))
    }

    /// Facts about a result hold only once the primitive has not raised.
    fn assume_or_raise(&mut self, facts: impl IntoIterator<Item = Linear>) {
        self.emit(Operation::Escape(vec![Block::default()]));
        facts.into_iter().for_each(|fact| self.assume(fact));
    }

    fn between(&mut self, lowest: &Linear, highest: &Linear) -> Option<Variable> {
        let result = self.fresh(Value::Estimated(highest.clone()), Shapes::EMPTY);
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
        let result = self.fresh(Value::Estimated(dividend.clone()), Shapes::EMPTY);
        let remainder = dividend.plus(-divisor, &Linear::variable(result, false))?;
        self.assume(remainder.offset(if rounds_down { 0 } else { divisor - 1 }));
        self.assume(remainder.negated().offset(divisor - 1));
        Some(result)
    }

    fn product(&mut self, a: Variable, b: Variable) -> Variable {
        let target = self.fresh(Value::Bound, Shapes::EMPTY);
        let may_have = |this: &Self, variable: Variable, sign: i64| {
            let opposite = this.value_of(variable).and_then(|value| value.scaled(-sign));
            opposite.and_then(|opposite| this.lower_bound(&opposite)) < Some(0)
        };
        let signs = [1, -1].into_iter().filter(|&sign| may_have(self, a, sign) && may_have(self, b, sign));
        let amount = signs.map(|sign| (Rational::ONE, vec![(a, magnitude(sign)), (b, magnitude(sign))])).collect();
        self.emit(Operation::Limit { target, measure: magnitude(1), amount });
        target
    }

    /// Primitives on strings and arrays, and casts.
    fn sequence(&mut self, name: &str, arguments: &[Variable]) -> Option<Variable> {
        let length = |this: &Self, sequence: &Variable| this.body.linear(*sequence, &[], true);
        let made = match (name, arguments) {
            ("%string_length" | "%bytes_length" | "%array_length" | "%floatarray_length", [sequence]) => {
                return Some(self.integer(length(self, sequence)));
            }
            ("%opaque" | "%bytes_to_string" | "%bytes_of_string", [value]) => return Some(*value),
            ("%identity", [value]) => return Some(self.cast(*value)),
            ("%string_safe_get" | "%bytes_safe_get" | "%array_safe_get", [sequence, index])
            | ("%bytes_safe_set" | "%array_safe_set", [sequence, index, _]) => {
                let index = self.value_of(*index)?;
                self.assume_or_raise([length(self, sequence)?.plus(-1, &index)?.offset(-1), index]);
                return None;
            }
            (_, [format, _]) if runtime::formats_number(name) => {
                let longest = runtime::longest_number(name, length(self, format)?.as_constant()?)?;
                let target = self.fresh(Value::Bound, Shapes::EMPTY);
                let measure = Measure::Integer(Linear::variable(MEASURED, true));
                self.emit(Operation::Limit { target, measure, amount: vec![(longest.into(), Vec::new())] });
                return Some(target);
            }
            ("%makemutable" | "%ignore", _) => return Some(self.scalar()),
            ("caml_array_append" | "caml_floatarray_append", [a, b]) => length(self, a)?.plus(1, &length(self, b)?),
            ("caml_array_sub" | "caml_floatarray_sub", [_, _, count]) => self.value_of(*count),
            (_, [count, ..]) if runtime::makes_sequence(name) => self.value_of(*count),
            _ => return None,
        };
        Some(self.sized(made))
    }

    /// A cast keeps sizes, which belong to the value. It keeps no field's shape, since those go by constructor names.
    fn cast(&mut self, value: Variable) -> Variable {
        let shape = self.specialiser.shapes.get(self.shape(value));
        if shape.untraced.is_some() || (!shape.closures.is_empty() && shape.fields.is_empty()) {
            return value;
        }
        let shape = self.specialiser.shapes.untraced(ReasonKind::UnknownCallee, "_, which comes from a cast");
        self.fresh(Value::Alias(value), shape)
    }
}
