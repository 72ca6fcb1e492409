//! A bound that holds given some named unknowns. It proves nothing about the arguments alone.

use serde::{Deserialize, Serialize};

use super::{Assumption, Limit, Name, Origin, Untraced};
use crate::formula::Formula;
use crate::location::Location;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Partial {
    /// Its places number the arguments, and then go on through `unknowns`.
    pub peak: Formula,
    /// Those that the formula speaks of come first.
    pub unknowns: Vec<Named>,
    pub assumes: Vec<Assumption>,
    /// It says nothing, as the function itself is left out.
    pub is_empty: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Named {
    pub location: Location,
    pub stands_for: Gap,
}

/// What the analysis does not know.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Gap {
    /// A cost that the bound leaves out.
    Cost(Origin),
    /// The same for a function with all that it calls. With no limit, it has no partial bound that is short enough.
    Function { name: Name, limit: Option<Limit> },
    /// The sizes of a value that cannot be followed.
    Value(Untraced),
    /// The sizes of what a call returns, with the variable that it is bound to.
    Result { callee: Name, variable: Option<Name> },
    /// The sizes of a top-level value.
    Global(Name),
    /// The sizes of a function's variable, such as an argument that its recursion changes.
    Variable { function: Name, name: Option<Name> },
    /// How often the functions of a cycle are entered in the whole run. A loop is entered at each test.
    Rounds { function: Name, others: Vec<Name> },
}

impl Gap {
    /// Whether its cost is left out. Otherwise the formula speaks of it.
    pub fn is_left_out(&self) -> bool {
        matches!(self, Self::Cost(_) | Self::Function { .. })
    }
}

impl Partial {
    pub fn timed_out(&self) -> bool {
        self.unknowns.iter().any(|named| matches!(named.stands_for, Gap::Function { limit: Some(Limit::Time(_)), .. }))
    }
}
