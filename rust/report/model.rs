//! The results that every output format reads.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::formula::{Class, Formula};
pub use crate::location::Location;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Metric {
    /// Stack frames, with OCaml's tail calls
    Stack,
    /// Stack frames, with no tail calls
    StackNaive,
    /// Function applications and loop iterations
    Calls,
    /// Words allocated, headers included
    Heap,
    /// The program's own charges
    Ticks,
}

impl Metric {
    pub const ALL: [Self; 5] = [Self::Stack, Self::StackNaive, Self::Calls, Self::Heap, Self::Ticks];

    pub fn name(self) -> &'static str {
        match self {
            Self::Stack => "stack",
            Self::StackNaive => "stack-naive",
            Self::Calls => "calls",
            Self::Heap => "heap",
            Self::Ticks => "ticks",
        }
    }

    /// An attribute's name cannot hold a dash, so there it is `stack_naive`.
    pub fn attribute_name(self) -> &'static str {
        if self == Self::StackNaive { "stack_naive" } else { self.name() }
    }

    /// Accepts the spelling of the command line and that of attributes.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|metric| metric.name() == name || metric.attribute_name() == name)
    }

    /// What a bound counts.
    pub fn unit(self) -> &'static str {
        match self {
            Self::Stack => "stack frames",
            Self::StackNaive => "stack frames without tail calls",
            Self::Calls => "calls",
            Self::Heap => "words allocated",
            Self::Ticks => "ticks",
        }
    }

    pub fn unit_singular(self) -> &'static str {
        match self {
            Self::Stack => "stack frame",
            Self::StackNaive => "stack frame without tail calls",
            Self::Calls => "call",
            Self::Heap => "word allocated",
            Self::Ticks => "tick",
        }
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.name())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    pub metric: Metric,
    /// In the order of the inputs, then of the source.
    pub functions: Vec<FunctionReport>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FunctionReport {
    /// The path inside the file, such as `Make.add`.
    pub name: String,
    /// Where the name is bound.
    pub location: Location,
    /// The file that was compiled, which differs from the location's if a tool generated it.
    pub source: String,
    /// A distinct name for each argument: the source's, or `arg0` and so on.
    pub parameters: Vec<String>,
    pub outcome: Outcome,
    /// Sorted sentences, such as "Ord.compare costs one call".
    pub assumes: Vec<String>,
    /// The calls that make the cost grow, or that lead to the reason why there is no bound.
    pub causes: Vec<Cause>,
    #[serde(skip)]
    pub work: Work,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Outcome {
    Bounded(Bound),
    Failed(Reason),
}

impl Outcome {
    /// `bounded`, `no-bound`, `unsupported` or `limit`.
    pub fn status(&self) -> &'static str {
        match self {
            Self::Bounded(_) => "bounded",
            Self::Failed(Reason { kind: ReasonKind::Unsupported, .. }) => "unsupported",
            Self::Failed(Reason { kind: ReasonKind::Limit, .. }) => "limit",
            Self::Failed(_) => "no-bound",
        }
    }

    pub fn bound(&self) -> Option<&Bound> {
        match self {
            Self::Bounded(bound) => Some(bound),
            Self::Failed(_) => None,
        }
    }

    pub fn reason(&self) -> Option<&Reason> {
        match self {
            Self::Bounded(_) => None,
            Self::Failed(reason) => Some(reason),
        }
    }

    pub fn class(&self) -> Option<Class> {
        self.bound().map(|bound| bound.peak.class())
    }

    /// The class, or else the status.
    pub fn label(&self) -> &'static str {
        self.class().map_or(self.status(), Class::name)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bound {
    pub peak: Formula,
    /// Other bounds on the peak, which can be smaller on some inputs.
    pub alternatives: Vec<Formula>,
    /// Under `ticks`, the charge that remains when the function returns.
    pub net: Option<Formula>,
}

/// Functions that fail for the same root cause have equal reasons.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Reason {
    pub kind: ReasonKind,
    /// Follows the function's name: "calls `Foo.bar`, whose .cmt was not found; pass -I or declare its cost".
    pub message: String,
    pub location: Location,
}

/// `Unsupported` and `Limit` have a status of their own; the rest are `no-bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ReasonKind {
    /// The callee's unit was not found.
    MissingUnit,
    /// An external has no declared cost.
    External,
    /// The callee is a function value that could not be traced.
    UnknownCallee,
    /// The cost grows with a value whose size is not known.
    UnknownSize,
    /// No polynomial up to the highest degree bounds a recursion or a loop.
    NoPolynomial,
    Unsupported,
    Limit,
}

/// One call in the chain from a function down to the line that makes its cost grow.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cause {
    /// The callee as written at the call, such as `List.map`, or `f` for a parameter.
    pub written: String,
    /// The function that runs, with its unit, such as `Stdlib.List.map`.
    pub callee: String,
    pub location: Location,
    pub kind: CauseKind,
    /// The callee's class, if it has a bound.
    pub class: Option<Class>,
    /// The same for the callee's body. Empty for a recursive call.
    pub causes: Vec<Cause>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CauseKind {
    Call,
    /// A call back into a function of the chain.
    Recursion,
    /// A recursive call that would be a tail call but for this handler.
    RecursionUnderHandler(Location),
    Loop,
    /// A call whose cost is declared.
    Declared,
}

/// What the analysis spent. Work on a shared summary goes to the first function that needs it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub seconds: f64,
    pub rows: usize,
    pub solves: usize,
    /// The most worldviews that were alive at once.
    pub worldviews: usize,
}

/// A solved typing of one function, with potentials as text in the source's names.
#[derive(Clone, Debug)]
pub struct Derivation {
    pub argument: String,
    pub result: String,
    /// The argument's potential less the net cost.
    pub remainder: String,
    /// In the order of the source.
    pub steps: Vec<DerivationStep>,
}

#[derive(Clone, Debug)]
pub struct DerivationStep {
    pub location: Location,
    /// Such as "call add" or "match t with Node".
    pub action: String,
    /// The worldviews needed before the step.
    pub worldviews: Vec<Worldview>,
}

#[derive(Clone, Debug)]
pub struct Worldview {
    pub potential: String,
    /// It pays only the step's net cost, while another worldview pays the peak.
    pub tunnels: bool,
}
