//! What a bound rests on, besides the code.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Metric, Name};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Assumption {
    /// A function that the analysed function's arguments hold somewhere costs one call. The engine replaces this by
    /// the two below.
    Foreign,
    /// This parameter, or this function of a functor's argument, costs one call.
    OneCall(Name),
    /// So does a function inside an argument that is no function itself.
    InsideArgument,
    /// So does a function inside this value of a functor's argument.
    Inside(Name),
    /// Such a function calls the functions that it is given, under its one frame.
    CallsBack,
    /// It calls each of them at most once.
    CallsBackOnce,
    /// Of the functions in a list or a tree from outside, it calls those of one node.
    CallsOneInside,
    Declared(Arc<DeclaredCost>),
    /// This function has `bounds.primitive`.
    Primitive(Name),
    /// A format that is an argument of `%(...%)` is no larger than the one that takes it.
    ShortSubformat,
    /// Comparing or hashing a value whose type is a variable takes one step.
    CheapComparison,
    /// The trees of this type are at most this many logarithms deep.
    Balanced(Name, u32),
    /// This module of the standard library costs what its model does.
    Model(Name),
    /// A function that is assumed to cost one call changes no mutable value that the bound depends on.
    LeavesState,
    /// A function that other code than the inputs' stores in this place costs one call.
    Stored(Name),
    /// The analysed function's arguments are as this says.
    Provided(Name),
    /// A sequence from outside has a length.
    FiniteSequence,
    /// The compiler has flambda, and makes code that costs no more than it would without.
    Flambda,
}

/// A declaration in its author's words.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct DeclaredCost {
    pub name: Name,
    pub metric: Metric,
    pub cost: String,
    pub size: Option<String>,
    pub proviso: Option<String>,
}
