//! Translates a call of `Printf` or `Format`, whose own cost is already charged. `cost/printing.rs` says what each
//! conversion does.

use std::rc::Rc;

use super::apply::Applied;
use super::declared::Callbacks;
use super::{Application, Translation};
use crate::cost::Event;
use crate::cost::printing::{self, Output, Work};
use crate::ir::Conversion;
use crate::link::Functions;
use crate::measure::{Measure, Variable};
use crate::outcome::{Assumption, Flaw, OpaqueKind, Source};
use crate::program::{Amount, Call, End};
use crate::specialise::flow::{Callee, Code, Shape, ShapeId, Shapes};

/// A loop could make a format longer without end.
const MOST_CONVERSIONS: usize = 64;

/// For the arguments that have come so far. `None` if the metric does not ask.
fn printed_characters(literal: &[Conversion], following: &[Variable]) -> Option<Amount> {
    let Output { characters, strings, widths } = printing::output(literal)?;
    let strings = strings.into_iter().map(|string| (string, Measure::length()));
    let widths = widths.into_iter().flat_map(|width| [1, -1].map(|sign| (width, Measure::magnitude(sign))));
    let sizes = strings
        .chain(widths)
        .filter_map(|((at, times), measure)| Some(Amount::size(*following.get(at)?, measure).scaled(&times.into())));
    Some(sizes.fold(Amount::constant(characters.into()), Amount::plus))
}

impl Translation<'_, '_> {
    pub(super) fn literal_format(&mut self, data: Variable, conversions: &[Conversion]) -> Variable {
        // Formats that differ only in their text then share their instances.
        let matters = |conversion: &&Conversion| {
            self.specialiser.metric.sees_characters() || !matches!(conversion, Conversion::Characters(_))
        };
        let conversions: Vec<_> = conversions.iter().filter(matters).copied().collect();
        let callee = self.specialiser.callees.of_format(&conversions);
        let shape = self.specialiser.shapes.closure(callee, Vec::new());
        self.reshaped(data, shape)
    }

    /// The literals that a format can be, unless it can be anything else.
    pub(super) fn literals(&self, format: Variable) -> Option<Vec<Rc<[Conversion]>>> {
        let shape = self.specialiser.shapes.get(self.shape(format));
        let Shape::Traced(traced) = &*shape else { return None };
        let literal = |(callee, _): &(Callee, _)| match callee {
            Callee::Format(_, index) => Some(self.specialiser.callees.formats[*index].clone()),
            _ => None,
        };
        let is_only_literals = !traced.foreign && traced.fields.is_empty() && !traced.closures.is_empty();
        traced.closures.iter().map(literal).collect::<Option<_>>().filter(|_| is_only_literals)
    }

    /// The code of `^^` gives its cost and the size of its result, and knows nothing of literals.
    pub(super) fn concatenate_formats(&mut self, code: Code, mut call: Call) -> Variable {
        let literals: Option<Vec<_>> = call.arguments.iter().map(|&format| self.literals(format)).collect();
        let Some([first, second]) = literals.as_deref() else { return self.call(code, call) };
        call.arguments = call.arguments.iter().map(|&format| self.reshaped(format, Shapes::DATA)).collect();
        let (result, mut shape) = (self.call(code, call), Shapes::UNREACHED);
        for joined in first.iter().flat_map(|first| second.iter().map(move |second| [&first[..], second].concat())) {
            if joined.len() > MOST_CONVERSIONS {
                return result;
            }
            let literal = self.literal_format(result, &joined);
            shape = self.specialiser.shapes.join(shape, self.shape(literal));
        }
        self.reshaped(result, shape)
    }

    pub(super) fn print(&mut self, callbacks: &Callbacks, applied: Applied) -> Variable {
        let format = applied.all()[callbacks.declared.parameters.len() - 1];
        if self.shape(format) == Shapes::UNREACHED {
            return self.unreached();
        }
        // A function that a user declares may read its format as `Scanf` does.
        let Some(literals) = self.literals(format).filter(|_| callbacks.declared.is_standard) else {
            return self.print_opaque(callbacks, &applied);
        };
        let arms = literals
            .iter()
            .map(|literal| self.arm(|this| End::Yield(this.print_literal(callbacks, &applied, literal))));
        let arms = arms.collect();
        self.branch(arms).unwrap_or_else(|| self.unreached())
    }

    /// Nothing is printed or called until the last argument has come.
    fn print_literal(&mut self, callbacks: &Callbacks, applied: &Applied, literal: &[Conversion]) -> Variable {
        let (all, (wanted, work)) = (applied.all(), printing::plan(literal));
        let callbacks = &callbacks.once_each(self.specialiser.metric);
        let (fixed, following) = all.split_at(callbacks.declared.parameters.len());
        let printed_in_all = printed_characters(literal, following);
        for work in &work {
            let characters = match *work {
                Work::Escape(at) if at < following.len() => Amount::size(following[at], Measure::length()),
                Work::Precision(at) if at < following.len() => {
                    let digits = following[at];
                    Amount::size(digits, Measure::magnitude(1)).plus(Amount::size(digits, Measure::magnitude(-1)))
                }
                Work::Digits(digits) => Amount::constant(i64::from(digits).into()),
                Work::Call { function, printed } if following.len() >= wanted => {
                    // It finds in the buffer what came before it, which is at most the whole.
                    self.note_printed(callbacks.declared, fixed, printed_in_all.clone());
                    self.declared_callback(callbacks, |this| {
                        let output = this.passed_by(OpaqueKind::Declared);
                        let arguments: Vec<_> = [output].into_iter().chain(printed.map(|at| following[at])).collect();
                        let text = this.apply(following[function], &arguments, Application::INNER);
                        if callbacks.declared.prints_to_string() {
                            this.pay(Event::Print { characters: Amount::size(text, Measure::length()) });
                        }
                        text
                    });
                    continue;
                }
                // Its argument has yet to come.
                Work::Escape(_) | Work::Precision(_) | Work::Call { .. } => continue,
            };
            self.pay_or(Event::Reprint { characters }, || callbacks.declared.flawed(Flaw::OpaqueFormat));
        }
        let characters = printed_in_all;
        characters.iter().for_each(|characters| self.pay(Event::Print { characters: characters.clone() }));
        if following.len() < wanted {
            return self.partial(applied);
        }
        if callbacks.declared.terms.as_ref().is_ok_and(|terms| terms.never_returns) {
            return self.no_result();
        }
        // `Format` adds line breaks and indentation.
        let is_text = callbacks.declared.prints_to_string()
            && !callbacks.declared.is_formatter()
            && !work.iter().any(|work| matches!(work, Work::Call { .. }));
        let text = characters.clone().filter(|_| is_text).map(|amount| self.of_length(amount));
        self.note_printed(callbacks.declared, fixed, characters);
        let result = match (self.continue_printer(callbacks, fixed, text), text) {
            (Shapes::DATA, Some(text)) if !callbacks.declared.parameters.contains(&Functions::Itself) => text,
            (shape, _) => self.printed(callbacks, shape),
        };
        self.apply_rest(result, &following[wanted..], applied)
    }

    /// Calls the printer's continuation, if it has one, and returns the shape of the printer's result.
    fn continue_printer(&mut self, callbacks: &Callbacks, fixed: &[Variable], text: Option<Variable>) -> ShapeId {
        let text = text.or_else(|| {
            let source = Source::result_of(OpaqueKind::Declared, Some(callbacks.declared.name.clone()));
            let shape =
                callbacks.declared.delays_printing().then(|| self.specialiser.shapes.untraced(&source, true))?;
            Some(self.sizeless(source, shape))
        });
        match callbacks.declared.parameters.iter().position(|parameter| *parameter == Functions::Itself) {
            None => text.map_or(Shapes::DATA, |text| self.shape(text)),
            Some(at) => self.declared_callback(callbacks, |this| {
                let output = text.unwrap_or_else(|| this.passed_by(OpaqueKind::Declared));
                this.apply(fixed[at], &[output], Application::INNER)
            }),
        }
    }

    pub(super) fn printed(&mut self, callbacks: &Callbacks, shape: ShapeId) -> Variable {
        self.sizeless(Source::result_of(OpaqueKind::Declared, Some(callbacks.declared.name.clone())), shape)
    }

    /// With any other format, each stage may be the last, and each argument may be a function that is called.
    fn print_opaque(&mut self, callbacks: &Callbacks, applied: &Applied) -> Variable {
        if callbacks.declared.is_standard {
            self.body.assumes.push(Assumption::ShortSubformat);
            if self.specialiser.metric.sees_loops() {
                self.unknown_cost(callbacks.declared.flawed(Flaw::OpaqueFormat));
            }
        }
        let (all, fixed) = (applied.all(), callbacks.declared.parameters.len());
        // A `Custom` conversion keeps its function in the format itself.
        let format = all[fixed - 1];
        let is_untraced =
            |this: &Self, value| matches!(*this.specialiser.shapes.get(this.shape(value)), Shape::Untraced { .. });
        if is_untraced(self, format) {
            self.declared_callback(callbacks, |this| this.call_function(format, OpaqueKind::Declared));
        }
        for (position, &argument) in all.iter().enumerate().skip(fixed - 1) {
            let written = position.checked_sub(applied.held.len()).filter(|_| position >= fixed);
            let may_be_function = match written.map(|new| self.functions_at(applied.application, new)) {
                Some(Functions::Itself) => true,
                Some(Functions::Variable | Functions::Unknown) => is_untraced(self, argument),
                // One that is held was looked at when it came.
                Some(Functions::None | Functions::Inside) | None => false,
            };
            if may_be_function {
                self.declared_callback(callbacks, |this| this.call_function(argument, OpaqueKind::Declared));
            } else if self.specialiser.shapes.is_functional(self.shape(argument)) {
                self.declared_callback(callbacks, |this| this.call_all_in(argument, OpaqueKind::Declared));
            }
        }
        self.note_printed(callbacks.declared, &all[..fixed], None);
        let mut returned = self.continue_printer(callbacks, &all[..fixed], None);
        if !self.specialiser.shapes.is_plain(returned) && all.len() > fixed {
            // The continuation's result may take the last arguments.
            let result = self.printed(callbacks, returned);
            self.declared_callback(callbacks, |this| this.call_function(result, OpaqueKind::Declared));
            returned = self.specialiser.shapes.untraced(&Source::result_of(OpaqueKind::Declared, None), false);
        }
        let waiting = self.partial(applied);
        if !callbacks.declared.is_standard {
            returned = self.opaque_result(&Source::result_of(OpaqueKind::Declared, None), &all[fixed..]);
        } else if [Shapes::UNREACHED, Shapes::DATA].contains(&returned) {
            return waiting;
        }
        let either = self.specialiser.shapes.join(returned, self.shape(waiting));
        self.printed(callbacks, either)
    }
}
