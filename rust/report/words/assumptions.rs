//! Assumptions as sentences. Certificates store these, so a released sentence keeps its words.

use std::collections::BTreeSet;
use std::fmt;

use crate::outcome::{Assumption, DeclaredCost, FunctionReport};

impl fmt::Display for Assumption {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const GIVEN: &str = "a function that is assumed to cost one call also calls the functions that it is given";
        const AMORTISED: &str = "the cost of growing is spread over all additions, earlier calls' too";
        const STILL: &str = "nothing is added or replaced during an iteration";
        match self {
            Self::OneCall(name) => write!(out, "{name} costs one call"),
            Self::Foreign | Self::InsideArgument => write!(out, "a function inside an argument costs one call"),
            Self::Inside(name) => write!(out, "a function inside {name} costs one call"),
            Self::CallsBack => write!(out, "{GIVEN}, under its one frame, and keeps none for later"),
            Self::CallsBackOnce => write!(out, "{GIVEN}, at most once each, and keeps none for later"),
            Self::CallsOneInside => {
                write!(
                    out,
                    "a function that is assumed to cost one call calls at most one of a list of functions from outside"
                )
            }
            Self::Declared(declared) => declared.fmt(out),
            Self::Primitive(name) => write!(out, "{name} is declared a primitive"),
            Self::ShortSubformat => {
                write!(out, "a format that is passed to %(...%) is no larger than the one that takes it")
            }
            Self::CheapComparison => {
                write!(
                    out,
                    "where a value's type is a variable, as inside `max`, `List.mem` or `Hashtbl`, comparing or hashing it takes one step"
                )
            }
            Self::Balanced(name, factor) => write!(out, "{name} is balanced: its depth is at most {factor}*log(N)"),
            Self::Model(name) => match &**name {
                "Hashtbl" => {
                    write!(
                        out,
                        "Hashtbl costs what its model does: the hash is fair, {AMORTISED}, seeding it is free, no part of its sequence is read twice, and {STILL}"
                    )
                }
                "Buffer" => write!(out, "Buffer costs what its model does: {AMORTISED}"),
                "Dynarray" => write!(out, "Dynarray costs what its model does: {AMORTISED}"),
                "Queue" => write!(out, "Queue costs what its model does: {STILL}"),
                "Lwt" => write!(
                    out,
                    "Lwt costs what its model does: a callback counts where it is attached, as if it ran at once; a promise is no more than a few proxies from its state; and the hooks for pauses and exceptions cost one call"
                ),
                "Lwt_unix" => write!(
                    out,
                    "Lwt_unix costs what its model does: a descriptor is at most 8 `dup`s from its original, no 8 polls in a row are interrupted, and a system call that must be tried again is the main loop's"
                ),
                "In_channel" => {
                    write!(out, "a channel costs what its model does: `unread` is all that it has yet to give")
                }
                "Lexing" => write!(
                    out,
                    "Lexing costs what its model does: `unread` is all that a buffer has yet to give, and the cost of growing is spread over all tokens"
                ),
                _ => write!(out, "{name} costs what its model does"),
            },
            Self::LeavesState => {
                write!(
                    out,
                    "a function that is assumed to cost one call changes no mutable value but those that the types show it to be given, and keeps them only in a function that it returns"
                )
            }
            Self::Stored(name) => {
                write!(out, "a function that code outside the inputs stores in {name} costs one call")
            }
            Self::Provided(text) => write!(out, "its callers see to it that {text}"),
            Self::FiniteSequence => {
                write!(out, "a sequence from outside ends, and is the same each time that it is read")
            }
            Self::Flambda => write!(out, "flambda makes code that costs no more than it would without"),
        }
    }
}

impl fmt::Display for DeclaredCost {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { name, metric, cost, size, proviso } = self;
        write!(out, "{name} is declared to take at most {cost} {}", metric.unit())?;
        size.iter().try_for_each(|size| write!(out, ", with a result no larger than {size}"))?;
        proviso.iter().try_for_each(|proviso| write!(out, ", provided that {proviso}"))
    }
}

impl FunctionReport {
    pub fn assumed(&self) -> BTreeSet<String> {
        self.assumes.iter().map(Assumption::to_string).collect()
    }

    /// With what a partial bound rests on.
    pub fn all_assumed(&self) -> BTreeSet<String> {
        let partial = self.partial.iter().filter(|partial| !partial.is_empty).flat_map(|partial| &partial.assumes);
        self.assumes.iter().chain(partial).map(Assumption::to_string).collect()
    }
}
