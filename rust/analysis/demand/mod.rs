//! Chooses the measures that a pass works with: those that its costs or its result can depend on.
//!
//! Demands flow backward, as in the rules, but without coefficients. For the stack of
//!
//! ```text
//! let rec longest = function [] -> 0 | l :: rest -> max (List.length l) (longest rest)
//! ```
//!
//! the recursion takes its argument apart, which demands the argument's length. `List.length` needs constant stack, so
//! nothing is demanded of `l`. Under `calls` its length is, and the match turns that into `sum(length(arg0[*]))`.
//!
//! The rules are sound for any choice of measures. So every limit, default and wildcard in this folder can lose a
//! bound, and none can make a false one.

mod discover;
mod matching;
mod needs;
mod steering;
mod sweep;

pub use discover::Discovery;

use super::Mode;

/// Each measure multiplies the monomials of a pass. This trades bounds over very wide types for time.
const MOST_MEASURES_OF_A_VARIABLE: usize = 32;

/// A linear cost over a syntax tree has a sum for each place in it that holds a name or a list.
const MOST_MEASURES_OF_A_WIDE_VARIABLE: usize = 256;

/// What the measures are chosen for.
#[derive(Clone, Copy)]
pub struct Purpose {
    /// `None` if only sizes matter.
    pub cost: Option<Mode>,
    pub degree: u32,
    /// The highest power of the logarithm.
    pub logs: u32,
    /// Whether the largest of the elements' sizes is worth having beside their sum.
    pub largest: bool,
    /// Whether the recursion itself can add to the cost or the size, so that something must shrink along it.
    pub shrinks: bool,
    /// Whether it is known to divide a list.
    pub divides: bool,
    /// Whether a variable may have many more measures, which only a linear pass over sums can afford.
    pub is_wide: bool,
}

impl Purpose {
    fn most_measures(&self) -> usize {
        if self.is_wide { MOST_MEASURES_OF_A_WIDE_VARIABLE } else { MOST_MEASURES_OF_A_VARIABLE }
    }
}
