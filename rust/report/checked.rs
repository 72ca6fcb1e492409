//! What `check` finds.

use std::collections::BTreeSet;

use super::Diagnostic;
use crate::location::Location;
use crate::outcome::growth::Idle;

/// How a function or a finding stands against the baseline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChangeKind {
    /// A higher class, a lost bound, or a new finding that fails.
    Introduced,
    /// A lower class, a first bound, or a finding that is gone.
    Fixed,
    /// Another formula in the same class, or a finding that has moved.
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
    pub faults: Vec<Diagnostic>,
    /// A module's contract counts once for each function that it covers.
    pub contracts: usize,
    pub proved: usize,
    /// The contracts in files that the build leaves out here, or compiles under another name.
    pub not_built: Vec<Location>,
    /// What the proved contracts and the baseline's bounds rest on.
    pub assumes: BTreeSet<String>,
    /// `None` without a baseline.
    pub changes: Option<Vec<Change>>,
    /// If the baseline is still empty, the total of what it would hold.
    pub unrecorded: Option<String>,
    /// The acceptances and short values that match no finding. They fail nothing.
    pub idle: Vec<Idle>,
}

impl Checked {
    pub fn count(&self, kind: ChangeKind) -> usize {
        self.changes.iter().flatten().filter(|change| change.kind == kind).count()
    }

    /// Against an empty baseline everything is new, and listing it says nothing.
    pub fn listed_changes(&self) -> impl Iterator<Item = &Change> {
        let listed = self.changes.iter().filter(|_| self.unrecorded.is_none()).flatten();
        listed.filter(|change| change.kind != ChangeKind::Unchanged)
    }

    /// A sentence for the contracts, and one for the baseline.
    pub fn totals(&self) -> Vec<String> {
        let contracts = match (self.contracts, self.contracts - self.proved) {
            (0, _) => "Contracts: none found.".to_owned(),
            (_, failed) => format!("Contracts: {} proved, {failed} failed.", self.proved),
        };
        let baseline = self.changes.is_some().then(|| {
            if let Some(total) = &self.unrecorded {
                return format!("Baseline: empty. {total}");
            }
            let always = |kind| matches!(kind, ChangeKind::Introduced | ChangeKind::Fixed | ChangeKind::Unchanged);
            let kinds = ChangeKind::ALL.into_iter().filter(|&kind| always(kind) || self.count(kind) > 0);
            let counts: Vec<_> = kinds.map(|kind| format!("{} {}", self.count(kind), kind.name())).collect();
            format!("Baseline: {}.", counts.join(", "))
        });
        let not_built = self.not_built.iter().map(|place| {
            format!("Not checked here: the contract at {place}, since this build does not compile a file of that name.")
        });
        let idle = self.idle.iter().map(|idle| format!("{}: {}", idle.location, idle.message()));
        not_built.chain(idle).chain([contracts]).chain(baseline).collect()
    }
}
