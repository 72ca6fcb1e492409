//! The words for what the analysis gives as data.

mod assumptions;
pub mod confirmations;
mod findings;
mod partial;
mod unknowns;

use std::fmt;

use crate::formula::Class;
use crate::outcome::{Action, Metric, Outcome, UnknownKind};
use crate::solver::Unproved;

impl Metric {
    /// What a bound counts.
    pub fn unit(self) -> &'static str {
        self.units().1
    }

    pub fn unit_singular(self) -> &'static str {
        self.units().0
    }

    fn units(self) -> (&'static str, &'static str) {
        match self {
            Self::Stack => ("stack frame", "stack frames"),
            Self::StackNaive => ("stack frame without tail calls", "stack frames without tail calls"),
            Self::Calls => ("call", "calls"),
            Self::Time => ("step", "steps"),
            Self::Heap => ("word allocated", "words allocated"),
            Self::Ticks => ("tick", "ticks"),
        }
    }

    /// For `--help`.
    pub fn description(self) -> &'static str {
        match self {
            Self::Stack => "Stack frames, with OCaml's tail calls",
            Self::StackNaive => "Stack frames, with no tail calls",
            Self::Calls => "Function applications and loop iterations",
            Self::Time => "Calls, and what primitives copy, fill, compare, hash, read and write",
            Self::Heap => "Words allocated, headers included",
            Self::Ticks => "The program's own charges",
        }
    }
}

impl Outcome {
    pub fn status(&self) -> &'static str {
        match self.unknown().map(|unknown| unknown.origin.kind()) {
            None => "bounded",
            Some(UnknownKind::Unsupported) => "unsupported",
            Some(UnknownKind::Limit) => "limit",
            Some(_) => "no-bound",
        }
    }

    /// The class, or else the status.
    pub fn label(&self) -> &'static str {
        self.class().map_or(self.status(), Class::name)
    }
}

impl fmt::Display for Action {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Call(callee) => write!(out, "call {callee}"),
            Self::Charge => write!(out, "charge"),
            Self::Build(constructor) => write!(out, "build {constructor}"),
            Self::Match { subject, constructor } => write!(out, "match {subject} with {constructor}"),
            Self::Guard => write!(out, "guard"),
        }
    }
}

impl fmt::Display for Unproved {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Missing => "the certificate has no annotation for what the code requires",
            Self::TooLow => "an annotation does not pay for the code",
            Self::Unimplied => "a summary drops a constraint that the others do not imply",
            Self::OutOfTime => "checking it takes too long",
        })
    }
}
