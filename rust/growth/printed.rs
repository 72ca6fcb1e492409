//! The strings that a printer copies into its result.
//!
//! `Format` may add line breaks, so the length of `Format.asprintf "%s" text` has no bound. It is at least that of
//! `text`, which is all that a loop needs to be seen to grow.

use crate::measure::{Measure, Variable};
use crate::outcome::{Opaque, OpaqueKind, Source};
use crate::program::{Body, Operation, Value};

/// Empty unless the variable is the text that a printer has made.
pub fn printed_into(body: &Body, text: Variable) -> Vec<Variable> {
    let Value::Unknown(value, span) = &body.values[text as usize] else { return Vec::new() };
    let Source::Result(Opaque { kind: OpaqueKind::Declared, name: Some(printer) }) = &value.source else {
        return Vec::new();
    };
    if !printer.ends_with("sprintf") {
        return Vec::new();
    }
    let statements = body.block.all_statements();
    let charges = statements.iter().filter_map(|statement| match &statement.operation {
        Operation::Charge(amount) if statement.span == *span => Some(amount),
        _ => None,
    });
    let lengths = charges.flat_map(|amount| amount.factors()).filter(|factor| factor.measure == Measure::length());
    lengths.map(|factor| factor.variable).collect()
}
