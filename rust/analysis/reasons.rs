//! Every sentence that the analysis makes, and the one that it reads. A reason goes on from the function's name.

use std::sync::Arc;
use std::time::Duration;

use super::Limit;
use crate::ir::Span;
use crate::measure::{Constructor, Variable};
use crate::report::{Reason, ReasonKind};
use crate::specialise::{Call, Instance, Operation};

fn reason(kind: ReasonKind, message: String, instance: &Instance, span: Span) -> Arc<Reason> {
    Arc::new(Reason { kind, message, location: instance.location(span) })
}

pub fn timeout(instance: &Instance, allowed: Duration) -> Arc<Reason> {
    let message = format!("takes more than {} s to analyse; raise --timeout", allowed.as_secs_f64());
    reason(ReasonKind::Limit, message, instance, instance.span)
}

pub fn limit(instance: &Instance, limit: Limit) -> Arc<Reason> {
    let message = match limit {
        Limit::Rows(most) => format!("needs a linear program of more than {most} rows"),
        Limit::Monomials(most) => format!("needs more than {most} products of sizes"),
        Limit::StrayJump => "jumps to a join point that is not in scope".to_owned(),
        Limit::NamelessSize => "has a bound over a size that cannot be written".to_owned(),
    };
    reason(ReasonKind::Limit, message, instance, instance.span)
}

fn grows_with(what: &str, instance: &Instance, span: Span) -> Arc<Reason> {
    reason(ReasonKind::UnknownSize, format!("grows with {what}"), instance, span)
}

/// `None` unless the variable's size is unknown.
pub fn unknown_size(instance: &Instance, variable: Variable) -> Option<Arc<Reason>> {
    let (what, span) = instance.unknown(variable)?;
    Some(grows_with(&what, instance, span))
}

/// `None` unless the variable's size is unknown because it can be mutated.
pub fn mutable_size(instance: &Instance, variable: Variable) -> Option<Arc<Reason>> {
    let (what, span) = instance.unknown(variable)?;
    what.contains("mutable").then(|| grows_with(&what, instance, span))
}

/// The cost has a measure that is infinite on values that hold this constructor.
pub fn barred(instance: &Instance, constructor: &Constructor) -> Arc<Reason> {
    let what = match constructor.label().as_str() {
        "Caml_string" | "Format_subst" => "what a format prints, unless it is a literal without %S or %(".to_owned(),
        label => format!("a value that holds `{label}`, where a declared cost does not apply"),
    };
    grows_with(&what, instance, instance.span)
}

pub fn unbounded_result(caller: &Instance, call: &Call, span: Span) -> Arc<Reason> {
    grows_with(&format!("the result of `{}`, for whose size no polynomial was found", call.written), caller, span)
}

/// The part of a function for which no polynomial was found.
#[derive(Clone, Copy)]
pub enum Unbounded {
    Loop,
    /// With the place of the recursive call.
    Recursion(Span),
    /// The function is not recursive.
    Cost,
}

pub fn no_polynomial(instance: &Instance, part: Unbounded, degree: u32) -> Arc<Reason> {
    let name = instance.name.split_once('.').map_or(&*instance.name, |(_unit, name)| name);
    let shrinking = format!("nothing was found that shrinks enough for a bound of degree {degree} or less");
    let (message, span) = match part {
        Unbounded::Loop => (format!("runs the loop `{name}`, where {shrinking}"), instance.span),
        Unbounded::Recursion(call) => (format!("recurses in `{name}`, where {shrinking}"), call),
        Unbounded::Cost => {
            (format!("has a cost in `{name}` for which no bound of degree {degree} or less was found"), instance.span)
        }
    };
    reason(ReasonKind::NoPolynomial, message, instance, span)
}

/// What a derivation calls the function's result.
pub const RESULT_NAME: &str = "result";

/// What a derivation calls a statement, given a name for each variable. `None` for one that it does not show.
pub fn action(operation: &Operation, names: &[String]) -> Option<String> {
    Some(match operation {
        Operation::Call(call) => format!("call {}", call.written),
        Operation::Charge(_) => "charge".to_owned(),
        Operation::Construct { constructor, .. } => format!("build {}", constructor.label()),
        Operation::Unpack { subject, constructor, .. } => {
            format!("match {} with {}", names[*subject as usize], constructor.label())
        }
        Operation::Assume => "guard".to_owned(),
        _ => return None,
    })
}
