//! What `scan` finds: the lines where a cost grows.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::confirmation::{Confirmation, Demonstration, Measurement, Series};
use super::{Metric, Name, Unknown};
use crate::location::Location;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Scan {
    /// Those that were scanned.
    pub metrics: Vec<Metric>,
    /// Worst first.
    pub findings: Vec<Finding>,
    /// The acceptances that match no finding, and the values that are needlessly said to be short.
    pub idle: Vec<Idle>,
    /// The top-level bindings and classes of each compiled file.
    pub owners: BTreeMap<String, BTreeSet<String>>,
    pub unseen: Unseen,
    /// From `confirm --only`.
    #[serde(skip)]
    pub measurements: Vec<Measurement>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    pub pattern: Pattern,
    pub location: Location,
    /// The file that was compiled, which differs from the location's if a tool generated it.
    pub source: String,
    /// The top-level binding or class that holds it.
    pub function: String,
    /// The function that is called there, with its unit.
    pub callee: Name,
    /// The same, as the line names it.
    pub written: Name,
    /// The function that calls it, in the same way.
    pub caller: Name,
    pub subject: Option<Subject>,
    pub related: Vec<Related>,
    pub reaches: BTreeSet<Reach>,
    /// Each top-level binding that calls its function, with what it passes for the subject.
    pub passed: BTreeSet<(String, Spelling)>,
    pub fingerprint: Fingerprint,
    /// The names that its top-level binding binds or uses, without their modules.
    pub names: Arc<BTreeSet<String>>,
    /// The functions of its recursion.
    pub cycle: Arc<BTreeSet<Name>>,
    pub standing: Standing,
    /// From `confirm` alone.
    #[serde(skip)]
    pub confirmation: Option<Confirmation>,
}

impl Finding {
    pub fn demonstration(&self) -> Option<&Demonstration> {
        self.confirmation.as_ref()?.demonstration()
    }
}

/// From the worst to the mildest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Pattern {
    /// A library function keeps a frame for each unit of the subject.
    LibraryFrames,
    /// The project's own recursion does.
    OwnFrames,
    /// A loop nests a tree one level deeper in each round, and a recursion then goes down it.
    DeepTree,
    /// A recursion keeps frames, and nothing was found that ends it.
    Unmeasured,
    /// A recursion visits one part twice.
    Exponential,
    /// Each round of a loop walks or copies what the loop builds.
    GrowingWalk,
    /// Each round of a loop walks or copies the same collection, or the rest of its input.
    RepeatedWalk,
    /// A recursion keeps a frame for each level of a tree.
    Nesting,
    /// A library's stack grows with something that its caller does not pass.
    InsideLibrary,
    /// Any other product of sizes.
    Product,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Warning,
    Note,
}

impl Pattern {
    pub fn metric(self) -> Metric {
        match self {
            Self::LibraryFrames
            | Self::OwnFrames
            | Self::DeepTree
            | Self::Unmeasured
            | Self::Nesting
            | Self::InsideLibrary => Metric::Stack,
            Self::Exponential | Self::GrowingWalk | Self::RepeatedWalk | Self::Product => Metric::Time,
        }
    }

    pub fn is_library_call(self) -> bool {
        matches!(self, Self::LibraryFrames | Self::InsideLibrary)
    }

    pub fn level(self) -> Level {
        match self {
            Self::LibraryFrames | Self::OwnFrames | Self::DeepTree | Self::Unmeasured => Level::Warning,
            Self::Exponential | Self::GrowingWalk | Self::RepeatedWalk => Level::Warning,
            Self::Nesting | Self::InsideLibrary | Self::Product => Level::Note,
        }
    }
}

/// What a cost grows with, in the source's own words.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Subject {
    pub value: Spelling,
    pub step: Step,
    /// It is some part of the value, and not the value itself.
    pub is_inside: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Spelling {
    Named(String),
    ResultOf(Name),
    Parameter,
    Nameless,
}

/// One unit of a size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Step {
    Element,
    /// Of a string or an array.
    Index,
    Count,
    Level,
}

/// Another line that explains a finding.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Related {
    pub role: Role,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Role {
    /// The `try` that keeps the call from being a tail call.
    Handler,
    /// Another call of the same recursion, to this function.
    AlsoRecurses(Name),
    /// The recursion inside a library.
    Library(Name),
    /// The recursion that goes down a deep tree.
    Descends(Name),
    /// The loop that repeats a walk.
    Loop,
    /// The call, inside a helper, of the function that does the walk.
    Walks(Name),
    /// The earlier of two recursive calls on one part.
    FirstVisit,
}

/// Another top-level binding whose cost grows because of a finding.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Reach {
    pub module: Name,
    pub name: Name,
    pub is_exported: bool,
}

/// The code around a finding, without its names and layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Fingerprint {
    /// Changes with any edit.
    pub exact: u32,
    /// A small edit changes few of its bits.
    pub sketch: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Standing {
    Open,
    /// A tool wrote the line.
    Generated,
    /// With the reason.
    Accepted(String),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Idle {
    pub location: Location,
    /// The attribute's name.
    pub attribute: String,
}

/// How much code could hide a finding.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Unseen {
    pub functions: usize,
    /// Each kind of call that was not followed, at its first place, with the number of functions that meet it first.
    pub origins: Vec<(Unknown, usize)>,
}

impl Scan {
    /// The metrics that have findings.
    pub const METRICS: [Metric; 2] = [Metric::Stack, Metric::Time];

    pub fn open(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.standing == Standing::Open)
    }

    /// Each function of which a run took more than its bound.
    pub fn excesses(&self) -> impl Iterator<Item = (&str, &Series)> {
        let shown = self.open().filter_map(Finding::demonstration).map(|shown| (shown.entry.as_str(), &shown.series));
        let measured =
            self.measurements.iter().filter_map(|one| Some((one.function.as_str(), one.series.as_ref().ok()?)));
        shown.chain(measured).filter(|(_, series)| series.excess().is_some())
    }
}
