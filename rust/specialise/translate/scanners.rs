//! Translates a call of `Scanf`, whose own cost is already charged. A scanner takes a reader for each `%r`, and then a
//! receiver, which it applies to the values that it has read.

use std::rc::Rc;

use super::apply::Applied;
use super::declared::Callbacks;
use super::{Application, Translation};
use crate::ir::Conversion;
use crate::measure::{Measure, Variable};
use crate::outcome::{Flaw, OpaqueKind};
use crate::program::{Amount, End, Operation, Value};
use crate::specialise::flow::Shapes;

/// Stands for the function that `%r` takes. In a printer's format it only ever follows `Conversion::Printer`.
const READER: Conversion = Conversion::Printed;

impl Translation<'_, '_> {
    pub(super) fn scan(&mut self, callbacks: &Callbacks, applied: Applied) -> Variable {
        let (mut all, fixed) = (applied.all(), callbacks.declared.parameters.len());
        if self.shape(all[fixed - 1]) == Shapes::UNREACHED {
            return self.unreached();
        }
        // The driver describes only the formats that can print. The shape outlasts a partial application.
        if self.literals(all[fixed - 1]).is_none()
            && let Some(conversions) = self.written_format(all[fixed - 1])
        {
            all[fixed - 1] = self.literal_format(all[fixed - 1], &conversions);
        }
        let (held, new) = all.split_at(applied.held.len());
        let applied = Applied { held: held.to_vec(), new, ..applied };
        if all.len() == fixed {
            return self.partial(&applied);
        }
        let can_scan = |literals: &Vec<Rc<[_]>>| !literals.iter().any(|literal| literal.contains(&Conversion::Printer));
        let Some(literals) = self.literals(all[fixed - 1]).filter(can_scan) else {
            return self.unknown_call(callbacks.declared.flawed(Flaw::OpaqueFormat), &all, applied.application);
        };
        let callbacks = &callbacks.once_each(self.specialiser.metric);
        let arms =
            literals.iter().map(|literal| self.arm(|this| End::Yield(this.scan_literal(callbacks, &applied, literal))));
        let arms = arms.collect();
        self.branch(arms).unwrap_or_else(|| self.unreached())
    }

    fn scan_literal(&mut self, callbacks: &Callbacks, applied: &Applied, literal: &[Conversion]) -> Variable {
        let (all, declared) = (applied.all(), callbacks.declared);
        let (fixed, following) = all.split_at(declared.parameters.len());
        let readers = literal.iter().filter(|conversion| **conversion == READER).count();
        let Some((readers, [receiver, extra @ ..])) = following.split_at_checked(readers) else {
            return self.partial(applied);
        };
        // The library's own buffers call nothing of the program's.
        let buffer = if declared.scans_string() || fixed.len() == 1 { self.data() } else { fixed[0] };
        // Any other holds a function, although its type does not show that.
        if self.shape(buffer) != Shapes::DATA {
            self.declared_callback(callbacks, |this| this.call_function(buffer, OpaqueKind::Declared));
        }
        let mut read = Vec::new();
        for &reader in readers {
            let shape = self.declared_callback(callbacks, |this| this.apply(reader, &[buffer], Application::INNER));
            read.push(self.printed(callbacks, shape));
        }
        let text = declared.scans_string().then(|| fixed[0]);
        let mut shape = self
            .declared_callback(callbacks, |this| this.passing_on(&read, |this| this.receive(*receiver, literal, text)));
        let mut otherwise = Shapes::UNREACHED;
        if let [_, handler, _] = *fixed {
            otherwise = self.declared_callback(callbacks, |this| {
                let error = this.passed_by(OpaqueKind::Declared);
                this.apply(handler, &[buffer, error], Application::INNER)
            });
        } else if declared.name.ends_with("_opt") {
            (shape, otherwise) = (self.specialiser.shapes.construct("Some", &[shape]), Shapes::DATA);
        }
        let either = self.specialiser.shapes.join(shape, otherwise);
        let result = self.printed(callbacks, either);
        self.apply_rest(result, extra, applied)
    }

    /// Gives the receiver a value for each conversion. None is longer than the text, if that is what is scanned.
    fn receive(&mut self, receiver: Variable, literal: &[Conversion], text: Option<Variable>) -> Variable {
        let value = |conversion: &Conversion| match conversion {
            Conversion::Text | Conversion::QuotedText if let Some(text) = text => {
                Some(self.of_length(Amount::size(text, Measure::length())))
            }
            Conversion::Text | Conversion::QuotedText | Conversion::Scalar => {
                Some(self.passed_by(OpaqueKind::Declared))
            }
            _ => None,
        };
        match &literal.iter().filter_map(value).collect::<Vec<_>>()[..] {
            [] => receiver,
            values => self.apply(receiver, values, Application::INNER),
        }
    }

    /// What a scanner takes and reads, if this body spells the format out.
    fn written_format(&self, format: Variable) -> Option<Vec<Conversion>> {
        let (mut rest, mut conversions) = (*self.construction(format)?.1.first()?, Vec::new());
        loop {
            let (name, fields) = self.construction(rest)?;
            match name {
                "End_of_format" => return Some(conversions),
                "Flush" | "String_literal" | "Char_literal" | "Formatting_lit" => {}
                "String" | "Caml_string" | "Scan_char_set" => conversions.push(Conversion::Text),
                "Char" | "Caml_char" | "Scan_next_char" | "Scan_get_counter" | "Bool" | "Int" | "Int32" | "Int64"
                | "Nativeint" | "Float" => conversions.push(Conversion::Scalar),
                "Reader" => conversions.extend([READER, Conversion::Scalar]),
                "Ignored_param" => match self.construction(*fields.first()?)?.0 {
                    "Ignored_reader" => conversions.push(READER),
                    "Ignored_format_arg" | "Ignored_format_subst" => return None,
                    _ => {}
                },
                _ => return None,
            }
            rest = *fields.last()?;
        }
    }

    /// The constructor's name and the fields, of a value that an open block has built.
    fn construction(&self, value: Variable) -> Option<(&str, &[Variable])> {
        match &self.body.values[value as usize] {
            Value::Alias(same) => self.construction(*same),
            Value::Built(constructor, fields) => Some((&constructor.case().name, fields)),
            _ => self.frames.iter().flat_map(|frame| &frame.statements).find_map(|statement| {
                match &statement.operation {
                    Operation::Construct { target, constructor, fields } if *target == value => {
                        Some((&*constructor.case().name, &fields[..]))
                    }
                    _ => None,
                }
            }),
        }
    }
}
