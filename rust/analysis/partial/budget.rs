//! Every report pays for partial bounds, and there is always a weaker one to fall back on: a recursion's rounds, or a
//! name for a result. So their passes give up early. Nothing here depends on the clock.

use rustc_hash::FxHashSet;

use crate::analysis::groups::{Group, Groups};
use crate::analysis::{Job, Role};

/// Most that are merged past this have the same monomials, which loses little.
pub const MOST_WORLDVIEWS: usize = 6;

/// The linear program of a larger recursive group would be slow, and seldom has a solution.
const MOST_STATEMENTS: usize = 600;

/// The same for the size of its result.
const MOST_STATEMENTS_TO_SIZE: usize = 60;

/// More code than this is named in place of its unknowns, of which it has too many to read in any case.
const MOST_STATEMENTS_TO_RELAX: usize = 2000;

/// What one pass may take, besides the limits of every pass.
#[derive(Clone, Copy)]
pub struct Budget {
    /// Those of the worldviews before each statement, summed over the pass. Time follows this more closely than rows.
    pub terms: usize,
    /// Of one annotation or one match, for each degree of the pass.
    pub monomials: usize,
    /// How often the degree is raised above that of the callees.
    pub raises: u32,
}

impl Budget {
    const UNLIMITED: Self = Self { terms: usize::MAX, monomials: usize::MAX, raises: u32::MAX };
    /// For the cost of code that does not recurse, which is otherwise left out whole.
    const LAST_RESORT: Self = Self { terms: 50_000, monomials: 60, raises: 1 };
    const SMALL: Self = Self { terms: 3000, monomials: 14, raises: 1 };
}

impl Job<'_> {
    /// Whether a pass over the group is not even begun.
    pub(in crate::analysis) fn is_too_large(&self, group: &Group) -> bool {
        let most = match self.analysis.role {
            Role::Strict => usize::MAX,
            Role::Relaxed(_) => MOST_STATEMENTS,
            Role::Sizing(_) => MOST_STATEMENTS_TO_SIZE,
        };
        group.recursive && group.statements > most
    }

    pub(in crate::analysis) fn budget(&self, group: &Group) -> Budget {
        match self.analysis.role {
            Role::Strict => Budget::UNLIMITED,
            Role::Relaxed(_) if !group.recursive => Budget::LAST_RESORT,
            Role::Relaxed(_) | Role::Sizing(_) => Budget::SMALL,
        }
    }
}

impl Group {
    /// Whether even its rounds are not looked at.
    pub(super) fn is_too_large_to_relax(&self) -> bool {
        self.recursive && self.statements > MOST_STATEMENTS_TO_RELAX
    }

    /// Whether its callers leave it out unseen. Code that may have a strict bound does not count.
    pub(super) fn reaches_too_much(&self, groups: &Groups) -> bool {
        let (mut waiting, mut seen, mut statements) = (vec![self], FxHashSet::default(), 0);
        while let Some(group) = waiting.pop() {
            if group.blocked.is_some() && seen.insert(group.id) {
                statements += group.statements;
                if statements > MOST_STATEMENTS_TO_RELAX {
                    return true;
                }
                waiting.extend(group.callees.iter().map(|&callee| groups.of(callee)));
            }
        }
        false
    }
}
