//! What a primitive copies, fills, compares or hashes, from the `time` column of its row.
//!
//! ```text
//! Bytes.blit s 0 b 0 n      charge max(0, n)
//! word = "end"              charge 3: a comparison ends with the smaller of the two
//! ```

use super::Translation;
use super::apply::Applied;
use crate::cost::{Declared, Event, Primitive, Time};
use crate::formula::LARGEST_LOG;
use crate::ir::{self, TypeId, Var};
use crate::link::{Sort, Whole};
use crate::measure::{Measure, Variable};
use crate::outcome::{Assumption, Metric, Origin};
use crate::program::{Amount, Operation, Value, Work};
use crate::specialise::flow::{Callee, Code};

/// Either operand bounds a comparison. Those that come first here make the better bound, as a rule.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Operand {
    Literal,
    /// It changes from round to round, so that its sizes add up.
    Local,
    Parameter,
    Capture,
    Unknown,
}

impl Translation<'_, '_> {
    pub(super) fn pay_work(
        &mut self,
        time: Option<Time>,
        arguments: &[Variable],
        types: &[TypeId],
        result: Variable,
        written: &str,
    ) {
        // Sizing a type is slow, and reads the units that define it.
        if self.specialiser.metric == Metric::Time {
            let work = time.and_then(|time| self.work(time, arguments, types, result));
            if work.as_ref().is_some_and(|work| work.factors().next().is_some()) {
                let is_comparison = matches!(time, Some(Time::Compared | Time::Hashed(_)));
                self.body.work.push(Work { span: self.span, written: written.into(), is_comparison });
            }
            self.pay_or(Event::Work(work), || Origin::Work(written.into()));
        }
    }

    fn work(&mut self, time: Time, arguments: &[Variable], types: &[TypeId], result: Variable) -> Option<Amount> {
        Some(match time {
            Time::Constant => Amount::NOTHING,
            Time::Result => Amount::size(result, Measure::length()),
            Time::Length(at) => Amount::size(*arguments.get(at)?, Measure::length()),
            Time::Integer(at) => Amount::size(*arguments.get(at)?, Measure::magnitude(1)),
            Time::Whole(at) => {
                let whole = self.whole_of(*types.get(at)?).filter(|whole| !whole.has_variables)?;
                whole_amount(&whole, *arguments.get(at)?)
            }
            Time::Hashed(at) => self.traversal(*arguments.get(at)?, *types.get(at)?)?,
            Time::Compared => {
                let operands = arguments.iter().zip(types).take(2);
                let (&operand, &ty) = operands.min_by_key(|(operand, _)| self.operand(**operand))?;
                match self.constant_size(operand) {
                    Some(size) => Amount::constant(size.into()),
                    None => self.traversal(operand, ty)?,
                }
            }
        })
    }

    /// All that the comparisons cost, if a list is sorted by a primitive such as `compare`. Each ends with the smaller
    /// operand, so it costs no more than the element that the merge then puts out.
    pub(super) fn sorting_work(
        &mut self,
        declared: &Declared,
        position: usize,
        all: &[Variable],
        applied: &Applied,
    ) -> Option<Amount> {
        let (&[comparison, list], 0, true) = (all, position, declared.sorts_list()) else { return None };
        if self.specialiser.metric != Metric::Time || !self.is_comparison(comparison) {
            return None;
        }
        let once = self.traversal(list, *applied.application.types.get(applied.new.len().checked_sub(1)?)?)?;
        let levels = once.clone().times_logs(1);
        let levels = if self.specialiser.linker.reading.has_logarithms {
            levels
        } else {
            once.clone().scaled(&LARGEST_LOG.into())
        };
        // Three elements are sorted directly.
        Some(levels.plus(once))
    }

    fn is_comparison(&self, function: Variable) -> bool {
        let shape = self.specialiser.shapes.get(self.shape(function));
        let ([(Callee::Code(_, index), held)], false) = (shape.closures(), shape.is_foreign()) else { return false };
        let Code { scope, function } = self.specialiser.callees.codes[*index];
        let function = &self.specialiser.linker.unit(scope).unit.functions[function.index()];
        let [ir::Statement { operation: ir::Operation::Primitive { name, arguments, .. }, .. }] =
            &function.body.statements[..]
        else {
            return false;
        };
        held.is_empty()
            && matches!(arguments[..], [Var(0), Var(1)] | [Var(1), Var(0)])
            && Primitive::named(name).is_some_and(|primitive| primitive.time == Some(Time::Compared))
    }

    fn whole_of(&mut self, ty: TypeId) -> Option<Whole> {
        let sort: Sort = self.specialiser.linker.sort(self.scope, ty);
        self.specialiser.linker.whole(&sort)
    }

    fn traversal(&mut self, value: Variable, ty: TypeId) -> Option<Amount> {
        let whole = self.whole_of(ty)?;
        self.body.assumes.extend(whole.has_variables.then_some(Assumption::CheapComparison));
        Some(whole_amount(&whole, value))
    }

    fn operand(&self, variable: Variable) -> Operand {
        let (whole, _) = self.body.whole(variable);
        let captures = self.body.function.map_or(0, |code| self.loaded.unit.functions[code.index()].captures.len());
        match self.body.values[whole as usize] {
            _ if self.constant_size(variable).is_some() => Operand::Literal,
            Value::Unknown(..) => Operand::Unknown,
            Value::Parameter if (whole as usize) < captures => Operand::Capture,
            Value::Parameter => Operand::Parameter,
            _ => Operand::Local,
        }
    }

    /// The blocks and bytes of a value that is written out, whatever its type.
    fn constant_size(&self, variable: Variable) -> Option<i64> {
        let of_block = |fields: &[Variable]| {
            let inside: Option<i64> = fields.iter().map(|&field| self.constant_size(field)).sum();
            Some(inside? + i64::from(!fields.is_empty()))
        };
        match &self.body.values[variable as usize] {
            Value::Integer(_) | Value::Estimated(_) => Some(0),
            // Only an empty one is surely no array of other values.
            Value::Sized(length) => length.as_constant().filter(|&length| length == 0 || self.is_text(variable)),
            Value::Built(constructor, fields) if !constructor.has_mutable_field() => of_block(fields),
            Value::Bound => {
                let mut statements = self.frames.iter().flat_map(|frame| &frame.statements).rev();
                statements.find_map(|statement| match &statement.operation {
                    Operation::Construct { target, constructor, fields }
                        if *target == variable && !constructor.has_mutable_field() =>
                    {
                        Some(of_block(fields))
                    }
                    _ => None,
                })?
            }
            _ => None,
        }
    }

    fn is_text(&self, variable: Variable) -> bool {
        self.variables.texts.contains(&variable)
    }
}

fn whole_amount(whole: &Whole, value: Variable) -> Amount {
    let sizes =
        whole.measures.iter().map(|(measure, times)| Amount::size(value, measure.clone()).scaled(&(*times).into()));
    sizes.fold(Amount::constant(whole.constant.into()), Amount::plus)
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    #[test]
    fn a_copy_costs_its_length_and_calls_keep_their_meaning() {
        let source = "let clear b n = Bytes.unsafe_fill b 0 n ' '";
        check(Metric::Time, source, "clear", "max(0, n)");
        check(Metric::Calls, source, "clear", "0");
    }

    #[test]
    fn a_comparison_costs_the_whole_of_one_operand() {
        check(Metric::Time, "let same (a : string list) b = a = b", "same", "length(a) + sum(length(a[*]))");
        check(Metric::Time, r#"let last (a : string list) = a = [ "end" ]"#, "last", "4");
        check(Metric::Time, "let same a b = a = b", "same", "1");
    }

    #[test]
    fn a_sort_compares_each_string_once_on_each_level() {
        let expected = "3*length(l)*log(N) + sum(length(l[*]))*log(N) + 3*length(l) + sum(length(l[*])) + 5";
        check(Metric::Time, "let sorted l = List.sort String.compare l", "sorted", expected);
    }

    #[test]
    fn a_mutable_part_has_no_size() {
        check_no_bound(Metric::Time, "let same (a : int list ref) b = a = b", "same", "whose work is not known");
        check_no_bound(Metric::Time, "let store x = Marshal.to_string x []", "store", "whose work is not known");
    }
}
