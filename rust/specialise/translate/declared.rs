//! Translates a call of a function whose cost is declared, with the functions that are passed to it.

use super::apply::Applied;
use super::{Application, Translation};
use crate::cost::{Declared, Event, ResultSize, Terms};
use crate::link::Functions;
use crate::measure::{Measure, Variable};
use crate::outcome::{Assumption, Flaw, Metric, OpaqueKind, Source};
use crate::program::{Amount, CellStep, End, Factor, Operation, UNREAD, Unmeasured, Value};
use crate::specialise::flow::{ShapeId, Shapes};

impl Translation<'_, '_> {
    /// A declared function takes all its arguments at once, however many follow its last parameter.
    pub(super) fn enter_declared(&mut self, declared: &Declared, applied: Applied) -> Variable {
        let all = applied.all();
        if all.len() < declared.parameters.len() {
            return self.partial(&applied);
        }
        let terms = match &declared.terms {
            Ok(terms) => terms,
            Err(flaw) => return self.unknown_call(declared.flawed(flaw.clone()), &all, applied.application),
        };
        let cost = terms.cost.given(&all).plus(self.generic_price(applied.application, applied.new.len()));
        self.body.assumes.extend((!declared.is_ghost).then(|| Assumption::Declared(terms.text.clone())));
        self.declared_effects(declared);
        for under in declared.hidden.under.iter().cloned() {
            let reason = self.unknown(declared.flawed(Flaw::HiddenNodes));
            self.body.unmeasured.push(Unmeasured { under, behind: (&declared.hidden.behind).into(), reason });
        }
        if terms.changes_cells {
            self.cell_step(CellStep::Disturb(None));
        }
        if terms.changes_input {
            self.cell_step(CellStep::Disturb(Some(UNREAD.into())));
        }
        self.charge(cost.clone());
        self.exclude(declared, terms.unless.given(&all));
        let written = applied.name.clone().unwrap_or_else(|| declared.name.clone());
        self.emit(Operation::Declared { written, name: declared.name.clone(), class: terms.class });

        let repeats = if self.specialiser.metric.is_transient() {
            Some(cost)
        } else {
            terms.calls.as_ref().map(|calls| calls.given(&all))
        };
        let callbacks = Callbacks { declared, repeats };
        if declared.is_printer {
            return if declared.is_scanner() {
                self.scan(&callbacks, applied)
            } else {
                self.print(&callbacks, applied)
            };
        }
        if declared.is_application() {
            return self.apply_declared(&callbacks, &applied);
        }
        if !terms.calls_nothing {
            let is_data = |position: usize| declared.parameters.get(position) != Some(&Functions::Itself);
            let data: Vec<_> =
                (0..all.len()).filter(|&position| is_data(position)).map(|position| all[position]).collect();
            self.passing_on(&data, |this| this.call_arguments(&callbacks, &all, &applied));
        }
        if terms.never_returns { self.no_result() } else { self.declared_result(declared, terms, &all) }
    }

    fn call_arguments(&mut self, callbacks: &Callbacks, all: &[Variable], applied: &Applied) {
        let declared = callbacks.declared;
        for (position, &argument) in all.iter().enumerate() {
            let parameter = declared.parameters.get(position).copied().unwrap_or(Functions::Unknown);
            let written =
                position.checked_sub(applied.held.len()).map(|new| self.functions_at(applied.application, new));
            if !declared.is_ghost && (!declared.is_standard || parameter < Functions::Unknown) {
                self.note_kept(argument);
            }
            // It cannot call what it knows only by a type variable.
            let is_visible = parameter >= Functions::Unknown
                || !self.specialiser.shapes.get(self.shape(argument)).closures().is_empty();
            if let Some(work) = self.sorting_work(declared, position, all, applied) {
                self.pay(Event::Work(Some(work)));
            } else if parameter == Functions::Itself || written == Some(Functions::Itself) {
                self.declared_callback(callbacks, |this| this.call_function(argument, OpaqueKind::Declared));
            } else if is_visible && self.specialiser.shapes.is_functional(self.shape(argument)) {
                self.declared_callback(callbacks, |this| this.call_all_in(argument, OpaqueKind::Declared));
            }
        }
    }

    /// No arm yields it, so its size is never asked for.
    pub(super) fn no_result(&mut self) -> Variable {
        let (raising, target) = (self.arm(|_| End::Raise), self.fresh(Value::Bound, Shapes::UNREACHED));
        self.emit(Operation::Branch { target, blocks: vec![raising.block] });
        target
    }

    fn apply_declared(&mut self, callbacks: &Callbacks, applied: &Applied) -> Variable {
        let (all, callbacks) = (applied.all(), &callbacks.once_each(self.specialiser.metric));
        let shape = self.declared_callback(callbacks, |this| this.apply(all[0], &all[1..2], Application::INNER));
        // A thread's maker goes on even if its function never returns.
        let result = self.printed(callbacks, if callbacks.declared.starts_thread() { Shapes::DATA } else { shape });
        self.apply_rest(result, &all[2..], applied)
    }

    /// Gives a declared function's result the arguments that it did not take itself.
    pub(super) fn apply_rest(&mut self, result: Variable, extra: &[Variable], applied: &Applied) -> Variable {
        match extra {
            [] => result,
            _ => self.apply(result, extra, applied.application.after(applied.new.len().saturating_sub(extra.len()))),
        }
    }

    /// The declared cost holds only where this amount is 0.
    fn exclude(&mut self, declared: &Declared, mut unless: Amount) {
        for term in &mut unless.terms {
            match &mut term.factors[..] {
                // A barred constructor can be passed on to callers, so that one who rules it out keeps its bound.
                [Factor { measure: measure @ Measure::Count(_), .. }] => {
                    if let Measure::Count(barred) = measure {
                        *measure = Measure::Barred(barred.clone());
                    }
                }
                _ => {
                    let excluded = self.sizeless(Source::Excluded(declared.name.clone()), Shapes::DATA);
                    term.factors.push(Factor { variable: excluded, measure: Measure::magnitude(1) });
                }
            }
        }
        self.charge(unless);
    }

    pub(super) fn declared_callback(
        &mut self,
        callbacks: &Callbacks,
        write: impl FnOnce(&mut Self) -> Variable,
    ) -> ShapeId {
        let repeats = callbacks.repeats.clone().unwrap_or_else(|| {
            self.unknown_cost(callbacks.declared.flawed(Flaw::CallsUndeclared));
            Amount::constant(1.into())
        });
        self.callback(repeats, write)
    }

    fn declared_result(&mut self, declared: &Declared, terms: &Terms, all: &[Variable]) -> Variable {
        let source = Source::result_of(OpaqueKind::Declared, Some(declared.name.clone()));
        match &terms.result {
            None => self.untraced(source),
            Some(ResultSize::Within(position)) => {
                let given = &all[*position..=*position];
                let shape = match self.any_functional(given) {
                    true => self.specialiser.shapes.untraced(&source, true),
                    false => self.opaque_result(&source, given),
                };
                let target = self.fresh(Value::Bound, shape);
                self.emit(Operation::Within { target, source: all[*position] });
                target
            }
            Some(ResultSize::Length(amount)) => {
                let shape = self.specialiser.shapes.untraced(&source, false);
                let target = self.fresh(Value::Bound, shape);
                let list = self.specialiser.linker.predefined("list", Vec::new());
                let cells = self.specialiser.linker.constructors_of(&list).pop().map(Measure::Count);
                for measure in cells.into_iter().chain([Measure::length()]) {
                    self.emit(Operation::Limit { target, measure, amount: amount.given(all) });
                }
                target
            }
        }
    }
}

/// How a declared function runs its callbacks.
pub struct Callbacks<'a> {
    pub declared: &'a Declared,
    /// Under how many frames, or how often. `None` if it does not say.
    repeats: Option<Amount>,
}

impl Callbacks<'_> {
    /// The same, for a function that is known to call none twice.
    pub fn once_each(&self, metric: Metric) -> Self {
        let repeats = if metric.is_transient() { self.repeats.clone() } else { Some(Amount::constant(1.into())) };
        Self { declared: self.declared, repeats }
    }
}
