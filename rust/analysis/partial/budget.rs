//! Every report pays for partial bounds, and there is always a weaker one to fall back on: a recursion's rounds, or a
//! name for a result. So their passes give up early. Nothing here depends on the clock.

use crate::analysis::groups::Group;
use crate::analysis::{Job, Role};

/// Most that are merged past this have the same monomials, which loses little.
pub const MOST_WORLDVIEWS: usize = 6;

/// The linear program of a larger recursive group would be slow, and seldom has a solution.
const MOST_STATEMENTS: usize = 600;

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
    const LAST_RESORT: Self = Self { terms: 100_000, ..Self::UNLIMITED };
    const SMALL: Self = Self { terms: 4000, monomials: 14, raises: 1 };
}

impl Job<'_> {
    /// Whether a pass over the group is not even begun.
    pub(in crate::analysis) fn is_too_large(&self, group: &Group) -> bool {
        !matches!(self.analysis.role, Role::Strict) && group.recursive && group.statements > MOST_STATEMENTS
    }

    pub(in crate::analysis) fn budget(&self, group: &Group) -> Budget {
        match self.analysis.role {
            Role::Strict => Budget::UNLIMITED,
            Role::Relaxed(_) if !group.recursive => Budget::LAST_RESORT,
            Role::Relaxed(_) | Role::Sizing(_) => Budget::SMALL,
        }
    }
}
