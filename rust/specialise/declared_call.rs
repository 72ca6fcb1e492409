//! Translates a call to a function whose cost is declared, with the functions that are passed to it.

use std::sync::Arc;

use super::apply::Site;
use super::body::Translation;
use super::declared::ResultSize;
use super::program::{Amount, Assumption, End, Operation, Value};
use super::shape::{Callee, ShapeId, Shapes};
use crate::ir;
use crate::measure::{Linear, MEASURED, Measure, Variable};
use crate::report::{Metric, ReasonKind};

/// A declared function applies a callback's result to further arguments at most this many times.
const MOST_CALLBACK_STAGES: usize = 8;

impl Translation<'_, '_> {
    /// A declared function takes all its arguments at once, however many follow its last parameter.
    pub fn enter_declared(
        &mut self,
        callee: Callee,
        index: usize,
        held: Vec<Variable>,
        new: &[Variable],
        site: Site,
        written: Option<Arc<str>>,
    ) -> Variable {
        let declared = self.specialiser.declared[index].clone();
        let terms = match &declared.terms {
            Ok(terms) => terms,
            Err(message) => return self.fail(ReasonKind::External, message.clone()),
        };
        let all = [&held, new].concat();
        let arrows = |at: usize| at.checked_sub(held.len()).and_then(|at| site.arrows.get(at)).copied().unwrap_or(0);
        if all.len() < declared.arity {
            // Types are known only here, so a function that cannot be traced must be refused now.
            for (at, &argument) in all.iter().enumerate().filter(|(at, _)| arrows(*at) > 0) {
                if !self.specialiser.shapes.has_closures(self.shape(argument)) {
                    self.callback(argument, arrows(at), None);
                }
            }
            return self.partial(callee, all, new.len(), site);
        }
        let actual = |amount: &Amount| -> Amount {
            let factors = |factors: &[(Variable, Measure)]| {
                factors.iter().map(|(at, measure)| (all[*at as usize], measure.clone())).collect()
            };
            amount.iter().map(|(coefficient, own)| (coefficient.clone(), factors(own))).collect()
        };
        let mut cost = actual(&terms.cost);
        cost.push((self.own_cost(site, new.len()).into(), Vec::new()));
        self.body.assumes.push(Assumption::Stated(terms.sentence.clone()));
        self.emit(Operation::Charge(cost.clone()));
        if !terms.unless.is_empty() {
            let why = format!("the arguments of `{}`, where its declared cost does not apply", declared.name);
            let unknown = (self.sizeless(&why, Shapes::EMPTY), Measure::Integer(Linear::variable(MEASURED, false)));
            let mut uncovered = actual(&terms.unless);
            for (_, factors) in &mut uncovered {
                // A barred constructor can be passed on to callers, so that a wrapper with a literal keeps its bound.
                match &factors[..] {
                    [(variable, Measure::Count(barred))] => {
                        *factors = vec![(*variable, Measure::Barred(barred.clone()))]
                    }
                    _ => factors.push(unknown.clone()),
                }
            }
            self.emit(Operation::Charge(uncovered));
        }
        let written = written.unwrap_or_else(|| declared.name.clone());
        self.emit(Operation::Declared { written, name: declared.name.clone(), class: terms.class });
        let transient = matches!(self.specialiser.metric, Metric::Stack | Metric::StackNaive);
        let mut returned = None;
        for (at, &argument) in all.iter().enumerate() {
            if arrows(at) == 0 && self.specialiser.shapes.get(self.shape(argument)).closures.is_empty() {
                continue;
            }
            let Some(amount) = (if transient { Some(cost.clone()) } else { terms.calls.as_ref().map(actual) }) else {
                let message =
                    format!("passes a function to `{}`, which does not declare how many calls it makes", declared.name);
                return self.fail(ReasonKind::External, message);
            };
            // A format's %a gives its printer the argument that follows.
            let printed =
                all.get(at + 1).copied().filter(|_| declared.variadic && at >= declared.arity && arrows(at) == 2);
            let (block, _) = self.arm(|this| End::Yield(this.callback(argument, arrows(at), printed)));
            if at < declared.arity {
                returned = Some(self.shape_of_end(&block.end));
            }
            self.emit(Operation::Callback { amount, block });
        }
        if declared.variadic {
            let waiting = site.returns_function || !self.formats.contains(&all[declared.arity - 1]);
            return self.printed(callee, all, new.len(), site, waiting, returned);
        }
        self.declared_result(&declared.name, terms.result.as_ref(), &all, actual)
    }

    /// A printer returns what its continuation does, unless its format may be waiting for more arguments.
    fn printed(
        &mut self,
        callee: Callee,
        all: Vec<Variable>,
        new: usize,
        site: Site,
        waiting: bool,
        returned: Option<ShapeId>,
    ) -> Variable {
        let why = "_, which a printer returned";
        if !waiting {
            // A type's abbreviation can hide that it is waiting after all.
            return if self.only_raises(self.shape(all[0])) { self.scalar() } else { self.unknown(why) };
        }
        let closure = self.partial(callee, all, new, site);
        match returned.filter(|&shape| {
            self.specialiser.shapes.has_closures(shape) || self.specialiser.shapes.get(shape).untraced.is_some()
        }) {
            Some(shape) => {
                let either = self.specialiser.shapes.join(shape, self.shape(closure));
                self.sizeless(why, either)
            }
            None => closure,
        }
    }

    /// A wrapper that was given a literal format, and all its arguments, has not returned a printer that waits.
    pub fn without_printers(&mut self, result: Variable) -> Variable {
        let shape = self.specialiser.shapes.get(self.shape(result));
        if !self.is_printer(self.shape(result)) {
            return result;
        }
        if !shape.foreign
            && shape.closures.iter().all(|own| own.1.first().is_some_and(|&first| self.only_raises(first)))
        {
            return self.scalar();
        }
        self.unknown("_, which a printer returned")
    }

    /// Whether every closure that it can be is a declared function that takes a format.
    fn is_printer(&self, shape: ShapeId) -> bool {
        let (shape, declared) = (self.specialiser.shapes.get(shape), &self.specialiser.declared);
        let is_variadic = |callee: &Callee| matches!(callee, Callee::Declared(_, index) if declared[*index].variadic);
        !shape.closures.is_empty() && shape.fields.is_empty() && shape.closures.iter().all(|own| is_variadic(&own.0))
    }

    /// Whether a continuation never returns, as in `ksprintf failwith`.
    fn only_raises(&self, continuation: ShapeId) -> bool {
        let shape = self.specialiser.shapes.get(continuation);
        let raises = |callee: &Callee| {
            let Callee::Code(_, code) = callee else { return false };
            let (scope, function) = self.specialiser.codes[*code].0;
            matches!(self.specialiser.linker.unit(scope).unit.functions[function.index()].body.end, ir::End::Raise)
        };
        !shape.foreign && !shape.closures.is_empty() && shape.closures.iter().all(|own| raises(&own.0))
    }

    fn declared_result(
        &mut self,
        name: &str,
        size: Option<&ResultSize>,
        all: &[Variable],
        actual: impl Fn(&Amount) -> Amount,
    ) -> Variable {
        let untraced =
            self.specialiser.shapes.untraced(ReasonKind::UnknownCallee, "_, which a declared function returned");
        match size {
            None => self.sizeless(&format!("the result of `{name}`, whose size is not declared"), untraced),
            Some(ResultSize::Within(at)) => {
                let plain = [Shapes::EMPTY, Shapes::FOREIGN].contains(&self.shape(all[*at]));
                let target = self.fresh(Value::Bound, if plain { Shapes::FOREIGN } else { untraced });
                self.emit(Operation::Within { target, source: all[*at] });
                target
            }
            Some(ResultSize::Length(amount)) => {
                let target = self.fresh(Value::Bound, untraced);
                let list = self.specialiser.linker.predefined("list", Vec::new());
                let cells = self.specialiser.linker.constructors_of(&list).pop().map(Measure::Count);
                for measure in cells.into_iter().chain([Measure::Integer(Linear::variable(MEASURED, true))]) {
                    self.emit(Operation::Limit { target, measure, amount: actual(amount) });
                }
                target
            }
        }
    }

    /// Applies a function to unknown values: as many as its type has arrows, or until it stops being a closure.
    fn callback(&mut self, function: Variable, arrows: u32, mut second: Option<Variable>) -> Variable {
        let (mut result, mut left) = (function, arrows as usize);
        for _ in 0..MOST_CALLBACK_STAGES {
            if left == 0 && self.specialiser.shapes.get(self.shape(result)).closures.is_empty() {
                return result;
            }
            let why = "_, which a function with a declared cost passes to its callback";
            let mut arguments: Vec<_> = (0..std::mem::take(&mut left).max(1)).map(|_| self.unknown(why)).collect();
            if let Some(second) = second.take() {
                arguments[1] = second;
            }
            // A printer whose format is not known would wait for arguments without end, and one more stage pays for all.
            let is_last = self.is_printer(self.shape(result));
            result = self.apply(result, &arguments, Site::INNER);
            if is_last && self.is_printer(self.shape(result)) {
                return result;
            }
        }
        self.fail(ReasonKind::Limit, "passes a declared function a callback that keeps returning functions".into())
    }
}
