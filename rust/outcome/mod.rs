//! What the analysis finds, as data: metrics, bounds, unknowns and assumptions. Every later stage speaks in these.

mod assumption;
pub mod confirmation;
pub mod growth;
mod metric;
mod partial;
mod unknown;

pub use assumption::{Assumption, DeclaredCost};
pub use metric::Metric;
pub use partial::{Gap, Named, Partial};
use serde::{Deserialize, Serialize};
pub use unknown::*;

use crate::formula::{Class, Formula};
use crate::location::Location;

/// The most frames that count as constant. An 8 MiB stack holds this many of 80 bytes.
pub const MOST_FRAMES: i64 = 100_000;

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
    /// What holds all the same, if there is no bound and this was asked for.
    pub partial: Option<Partial>,
    pub assumes: Vec<Assumption>,
    /// The calls that make the cost grow, or that lead to the reason why there is no bound.
    pub causes: Vec<Cause>,
    /// Whether it rests on what all the inputs store in a mutable place.
    #[serde(skip)]
    pub reads_stores: bool,
    /// Only where the reason lies outside the inputs.
    #[serde(skip)]
    pub own_line: Option<OwnLine>,
    #[serde(skip)]
    pub work: Work,
}

/// The last line of the inputs on the way to a reason for no bound.
#[derive(Clone, Debug)]
pub struct OwnLine {
    pub location: Location,
    /// What it calls, as written.
    pub callee: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Outcome {
    Bounded(Bound),
    Failed(Unknown),
}

impl Outcome {
    pub fn bound(&self) -> Option<&Bound> {
        match self {
            Self::Bounded(bound) => Some(bound),
            Self::Failed(_) => None,
        }
    }

    pub fn unknown(&self) -> Option<&Unknown> {
        match self {
            Self::Bounded(_) => None,
            Self::Failed(unknown) => Some(unknown),
        }
    }

    pub fn class(&self) -> Option<Class> {
        self.bound().map(|bound| bound.peak.class())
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
    /// A call whose result has the unknown size that is the reason for no bound.
    Result,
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
    pub action: Action,
    /// The worldviews needed before the step.
    pub worldviews: Vec<Worldview>,
}

#[derive(Clone, Debug)]
pub struct Worldview {
    pub potential: String,
    /// It pays only the step's net cost, while another worldview pays the peak.
    pub tunnels: bool,
}

#[derive(Clone, Debug)]
pub enum Action {
    Call(Name),
    Charge,
    /// With the constructor.
    Build(String),
    Match {
        subject: String,
        constructor: String,
    },
    Guard,
}
