//! What the driver cannot follow.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// A value of unknown size, which may be any function.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Unfollowed {
    CyclicValue,
    CaughtException,
    /// With the exception's name.
    ExceptionArgument(Arc<str>),
    ArrayElement,
    /// Of an array or a record of floats.
    FlatElement,
    AtomicLocation,
}

/// Code of unknown cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Construct {
    MethodCall,
    Object,
    Effect,
    Domain,
    LocalFunctor,
    LocalFunctorApplication,
    LocalRecursiveModule,
    LocalClass,
    ProbabilisticChoice,
    RecursiveLazy,
    TooManyOrders,
    TooManyAlternatives,
    MalformedTick,
}

/// What keeps a path from leading to a definition. The first five are the driver's, and the rest the linker's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Obstacle {
    Undefined,
    RecursiveValue,
    FirstClassModule,
    AbstractType,
    ExtensibleType,
    /// It is bound inside a function or a class.
    LocalName,
    RecursiveModule,
    /// Functor applications nest past the limit.
    DeepFunctors,
}
