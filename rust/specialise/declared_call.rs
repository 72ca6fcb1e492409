//! Translates a call to a function whose cost is declared, with the functions that are passed to it.

use std::sync::Arc;

use super::apply::Site;
use super::body::Translation;
use super::declared::ResultSize;
use super::program::{Amount, Assumption, End, Operation, Value};
use super::shape::{Callee, Shapes};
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
        let mut returned = Shapes::EMPTY;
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
            let shape = self.shape_of_end(&block.end);
            returned = self.specialiser.shapes.join(returned, shape);
            self.emit(Operation::Callback { amount, block });
        }
        if declared.variadic && (site.returns_function || all.len() == declared.arity) {
            return self.partial(callee, all, new.len(), site);
        }
        if declared.variadic {
            // A printer returns what its continuation does.
            return self.sizeless(&format!("the result of `{}`, whose size is not declared", declared.name), returned);
        }
        self.declared_result(&declared.name, terms.result.as_ref(), &all, actual)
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
            result = self.apply(result, &arguments, Site::INNER);
        }
        self.fail(ReasonKind::Limit, "passes a declared function a callback that keeps returning functions".into())
    }
}
