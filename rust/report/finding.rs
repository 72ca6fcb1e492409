//! What `check` finds, and the stable codes of all that is reported.

use std::collections::BTreeSet;

use crate::formula::Class;
use crate::location::Location;
use crate::outcome::{FunctionReport, Metric, UnknownKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    ContractUnproved,
    ContractMisplaced,
    Worse,
    BaselineDiffers,
    Grows,
    NoBound(UnknownKind),
}

pub struct RuleText {
    pub code: &'static str,
    pub name: &'static str,
    pub summary: &'static str,
}

impl Rule {
    pub const ALL: [Self; 12] = [
        Self::ContractUnproved,
        Self::ContractMisplaced,
        Self::Worse,
        Self::BaselineDiffers,
        Self::Grows,
        Self::NoBound(UnknownKind::MissingUnit),
        Self::NoBound(UnknownKind::External),
        Self::NoBound(UnknownKind::UnknownCallee),
        Self::NoBound(UnknownKind::UnknownSize),
        Self::NoBound(UnknownKind::NoPolynomial),
        Self::NoBound(UnknownKind::Unsupported),
        Self::NoBound(UnknownKind::Limit),
    ];

    /// Users filter by the codes, so a code never changes its meaning.
    pub fn text(self) -> RuleText {
        use UnknownKind::{External, Limit, MissingUnit, NoPolynomial, UnknownCallee, UnknownSize, Unsupported};
        let (code, name, summary) = match self {
            Self::ContractUnproved => ("OB001", "contract-unproved", "A function's contract cannot be proved"),
            Self::ContractMisplaced => ("OB002", "contract-misplaced", "A contract covers no analysed function"),
            Self::Worse => ("OB003", "worse-than-baseline", "A function's class rose, or it lost its bound"),
            Self::BaselineDiffers => ("OB004", "baseline-differs", "A function differs from an exact baseline"),
            Self::Grows => ("OB101", "cost-grows", "A function's bound is linear or higher"),
            Self::NoBound(MissingUnit) => ("OB201", "missing-unit", "A callee's .cmt file was not found"),
            Self::NoBound(External) => ("OB202", "external", "An external has no declared cost"),
            Self::NoBound(UnknownCallee) => ("OB203", "unknown-callee", "A called function value cannot be traced"),
            Self::NoBound(UnknownSize) => ("OB204", "unknown-size", "The cost grows with a value of unknown size"),
            Self::NoBound(NoPolynomial) => ("OB205", "no-polynomial", "No polynomial bounds a recursion or a loop"),
            Self::NoBound(Unsupported) => ("OB206", "unsupported", "The function uses an unsupported construct"),
            Self::NoBound(Limit) => ("OB207", "limit", "The analysis of the function reached a limit"),
        };
        RuleText { code, name, summary }
    }
}

/// One diagnostic, for every format.
#[derive(Clone, Debug)]
pub struct Finding {
    pub rule: Rule,
    pub metric: Metric,
    pub name: String,
    pub location: Location,
    pub message: String,
    /// Where the contract stands.
    pub contract: Option<Location>,
    /// Its causes explain the finding.
    pub function: Option<FunctionReport>,
    /// The class that would have passed. Every callee above it is to blame.
    pub allowed: Option<Class>,
}

/// How a function stands against the baseline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChangeKind {
    /// A higher class, or a lost bound.
    Introduced,
    /// A lower class, or a first bound.
    Fixed,
    /// Another formula in the same class.
    Adjusted,
    New,
    Removed,
    Unchanged,
}

impl ChangeKind {
    pub const ALL: [Self; 6] =
        [Self::Introduced, Self::Fixed, Self::Adjusted, Self::New, Self::Removed, Self::Unchanged];

    pub fn name(self) -> &'static str {
        match self {
            Self::Introduced => "introduced",
            Self::Fixed => "fixed",
            Self::Adjusted => "adjusted",
            Self::New => "new",
            Self::Removed => "removed",
            Self::Unchanged => "unchanged",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Change {
    pub kind: ChangeKind,
    pub file: String,
    pub name: String,
    /// Such as "linear, length(l)".
    pub before: Option<String>,
    pub after: Option<String>,
}

/// All that `check` has to say.
#[derive(Debug, Default)]
pub struct Checked {
    pub faults: Vec<Finding>,
    /// A module's contract counts once for each function that it covers.
    pub contracts: usize,
    pub proved: usize,
    /// The contracts in files that the build leaves out here, or compiles under another name.
    pub not_built: Vec<Location>,
    /// What the proved contracts and the baseline's bounds rest on.
    pub assumes: BTreeSet<String>,
    /// `None` without a baseline.
    pub changes: Option<Vec<Change>>,
    /// The total of the report that was held to the baseline.
    pub total: String,
}

impl Checked {
    pub fn count(&self, kind: ChangeKind) -> usize {
        self.changes.iter().flatten().filter(|change| change.kind == kind).count()
    }

    /// Against an empty baseline every function is new, and listing them says nothing.
    pub fn baseline_is_empty(&self) -> bool {
        self.changes.as_ref().is_some_and(|changes| changes.len() == self.count(ChangeKind::New))
    }

    pub fn listed_changes(&self) -> impl Iterator<Item = &Change> {
        let listed = self.changes.iter().filter(|_| !self.baseline_is_empty()).flatten();
        listed.filter(|change| change.kind != ChangeKind::Unchanged)
    }

    /// A sentence for the contracts, and one for the baseline.
    pub fn totals(&self) -> Vec<String> {
        let contracts = match (self.contracts, self.contracts - self.proved) {
            (0, _) => "Contracts: none found.".to_owned(),
            (_, failed) => format!("Contracts: {} proved, {failed} failed.", self.proved),
        };
        let baseline = self.changes.is_some().then(|| {
            if self.baseline_is_empty() {
                return format!("Baseline: empty. {}", self.total);
            }
            let always = |kind| matches!(kind, ChangeKind::Introduced | ChangeKind::Fixed | ChangeKind::Unchanged);
            let kinds = ChangeKind::ALL.into_iter().filter(|&kind| always(kind) || self.count(kind) > 0);
            let counts: Vec<_> = kinds.map(|kind| format!("{} {}", self.count(kind), kind.name())).collect();
            format!("Baseline: {}.", counts.join(", "))
        });
        let not_built = self.not_built.iter().map(|place| {
            format!("Not checked here: the contract at {place}, since this build does not compile a file of that name.")
        });
        not_built.chain([contracts]).chain(baseline).collect()
    }
}
