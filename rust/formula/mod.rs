//! Bounds as users read and write them: polynomials over the sizes of a function's arguments.

mod algebra;
mod order;
mod parse;
mod print;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use self::order::InnerConstructors;
use crate::rational::Rational;

/// No size or integer has more bits.
pub const LARGEST_LOG: i64 = 63;

/// A polynomial in the power basis.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Formula {
    /// Distinct and not zero; the highest degree comes first.
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Term {
    pub coefficient: Rational,
    /// Sorted. A repeated factor is a power.
    pub factors: Vec<Size>,
}

/// A natural number that the arguments determine.
///
/// A type's *family* is the set of types that are mutually recursive with it. A value's *nodes* are the values of
/// its family inside it, found through immutable fields and containers. An *inner* node is one whose constructor has
/// a field that can hold another node.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[expect(clippy::enum_variant_names, reason = "each variant is named as users write it")]
pub enum Size {
    /// The inner nodes, or only those of one constructor: `length(l)` for a list, `count(t)`, `count(Add, e)`.
    Count {
        #[serde(flatten)]
        place: Place,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        constructor: Option<String>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        list: bool,
    },
    /// `size(e)`: the inner nodes, and those of the containers between them, such as list cells.
    Size {
        #[serde(flatten)]
        place: Place,
    },
    /// `depth(t)`: the inner nodes on the longest path. Those of a branching container on the way, such as a map,
    /// count too; list cells do not.
    Depth {
        #[serde(flatten)]
        place: Place,
    },
    /// `length(s)` of a string, bytes or array.
    Length {
        #[serde(flatten)]
        place: Place,
    },
    /// `max(0, hi - lo + 1)`: a linear expression over integers, or 0 if that is negative.
    Integer { terms: Vec<IntegerTerm>, constant: i64 },
    /// `sum(length(ls[*])^2)`: a product of sizes, summed over the elements at `place`, which ends in [`Step::Each`].
    /// The places in `of` extend it.
    Sum {
        #[serde(flatten)]
        place: Place,
        of: Vec<Size>,
    },
    /// `largest(length(ls[*]))`: the largest size of an element at `place`, or 0. Places are as for a sum.
    Largest {
        #[serde(flatten)]
        place: Place,
        of: Vec<Size>,
    },
    /// `deepest(depth(m[Node.d]))`: the depth of the container, where a path may go on into an element and then
    /// adds that element's size. Places are as for a sum.
    Deepest {
        #[serde(flatten)]
        place: Place,
        of: Vec<Size>,
    },
    /// `max(depth(l), depth(r))`.
    Max { of: Vec<Size> },
    /// `log(N)`: the bits of the largest size that the run halves, doubles or keeps in a balanced tree.
    Log,
    /// `rounds(go)`: how often a recursion goes round. Only a partial bound has it. There, an aggregate whose place has
    /// no path ranges over the values of an unknown.
    Rounds {
        #[serde(flatten)]
        place: Place,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct IntegerTerm {
    pub coefficient: i64,
    #[serde(flatten)]
    pub place: Place,
    /// The length of a string, bytes or array, rather than the value of an integer.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub length: bool,
}

/// A part of an argument.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place {
    /// Counts every argument from 0.
    pub arg: usize,
    pub path: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Step {
    /// `p.0`, `q.front`: a part of a tuple, or of a record that is not recursive.
    Part(Selector),
    /// `o.Some.0`: an argument of a variant that is not recursive. Under another constructor, sizes and integers are 0.
    Case { constructor: String, field: Selector },
    /// `e[More.1]`: that field of every node with the constructor `each`, which is empty for a record (`t[.kids]`).
    /// A list's elements, `[::.0]`, are written `[*]`.
    Each { each: String, field: Selector },
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Selector {
    Index(usize),
    Name(String),
}

/// How fast a bound grows, from slowest to fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Class {
    Constant,
    /// Degree 1 in nesting depths alone.
    Depth,
    Linear,
    Quadratic,
    Cubic,
    Polynomial,
}
