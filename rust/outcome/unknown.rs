//! What stands between a function and a bound. Only `report/` puts these into words.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Metric;
use crate::ir::{Construct, Obstacle, Unfollowed};
use crate::location::Location;

/// A name as the source writes it.
pub type Name = Arc<str>;

/// Functions that fail for the same root cause have equal unknowns.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Unknown {
    pub origin: Origin,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Origin {
    /// A call of a function value that could not be traced.
    Callee(Untraced),
    /// The same for a lazy value.
    Forced(Untraced),
    /// An external with no declared cost.
    External(Name),
    /// A primitive with no known allocation.
    Allocation(Name),
    /// A primitive with no known work, or one that goes over a value with parts of unknown size.
    Work(Name),
    /// A primitive that runs OCaml code, such as finalisers.
    Reentrant(Name),
    Declaration {
        name: Name,
        flaw: Flaw,
    },
    /// A call that is not shown to meet what its function requires.
    Precondition {
        function: Name,
        text: Name,
    },
    Unsupported(Construct),
    /// A use of `Raml.tick` other than an application to a literal.
    Tick,
    /// The cost grows with this value.
    Size(Untraced),
    /// The cost grows with the result of this call, whose size no polynomial bounds.
    ResultSize(Name),
    /// A declared cost does not apply to a value that holds this constructor.
    Barred(Name),
    NoPolynomial {
        function: Name,
        repetition: Repetition,
        degree: u32,
    },
    Limit(Limit),
}

/// A value that the analysis cannot follow, with its variable's name if it has one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Untraced {
    pub name: Option<Name>,
    pub source: Source,
}

/// Where such a value comes from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Source {
    /// A mutable field or a reference.
    Mutable,
    /// An array, or another place that a primitive reads.
    Element,
    Lowered(Unfollowed),
    /// What this returned.
    Result(Opaque),
    /// What this passes to a function that it was given.
    Argument(Opaque),
    /// Inside an argument that the caller could not follow.
    Passed,
    FunctorArgument,
    PackedMember,
    Missing {
        path: Name,
        why: Missing,
    },
    Unresolved {
        path: Name,
        obstacle: Obstacle,
    },
    Cast,
    /// Closures nest around it past the limits of a shape.
    LongChain,
    /// Its type's definition was not found.
    Untyped,
    LargeInteger,
    /// The content of a lazy value that was forced before.
    Forced,
    /// It stands for the arguments of this declared function that its `unless` excludes.
    Excluded(Name),
    /// A float, a unit or the like: it has no size, and is no function.
    Sizeless,
}

/// A function whose code is not analysed. It goes without its name where many are to count as one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Opaque {
    pub kind: OpaqueKind,
    pub name: Option<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum OpaqueKind {
    Primitive,
    /// It comes from the arguments of the analysed function or functor.
    Assumed,
    Declared,
    Unknown,
}

/// Why a unit's code is not at hand.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Missing {
    NotFound,
    /// Several inputs could stand for it, or it has only an interface and the linker chooses its code.
    Undetermined,
    /// This file has another interface than the one that was compiled against.
    OtherVersion(PathBuf),
    /// With the error that reading it gave.
    Unreadable(Arc<str>),
}

/// Why a declaration does not give a call its cost.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Flaw {
    /// It says that there is no known bound.
    Unbounded(Metric),
    /// With the error that reading it gave.
    Unusable(Arc<str>),
    /// It is given a function, and does not say how often it calls one.
    CallsUndeclared,
    /// It prints, and its format is not a literal.
    OpaqueFormat,
    /// It names a size of a type that has nodes where they are not measured.
    HiddenNodes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Repetition {
    Loop,
    Recursion,
    /// The function repeats nothing itself.
    Neither,
}

/// Each with its size. docs/limits.md lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Limit {
    Time(Duration),
    Specialisations(usize),
    CallbackStages(usize),
    Rows(usize),
    Monomials(usize),
    /// The specialised program breaks an invariant, which is a fault of ours.
    Malformed,
}

/// The kinds that reports and rule codes tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum UnknownKind {
    MissingUnit,
    External,
    UnknownCallee,
    UnknownSize,
    NoPolynomial,
    Unsupported,
    Limit,
}

impl Unknown {
    /// Whether it is a call of a closure that nests too deep to trace.
    pub fn is_of_a_chain(&self) -> bool {
        let (Origin::Callee(value) | Origin::Forced(value)) = &self.origin else { return false };
        // What an unknown call returns is unknown for the same reason.
        matches!(
            value.source,
            Source::LongChain
                | Source::Result(Opaque { kind: OpaqueKind::Unknown, .. })
                | Source::Argument(Opaque { kind: OpaqueKind::Unknown, .. })
        )
    }

    /// Whether it is the size of an array's element.
    pub fn is_of_an_element(&self) -> bool {
        matches!(self.origin, Origin::Size(Untraced { source: Source::Element, .. }))
    }

    /// Whether it is a declared cost whose sizes have nodes that are not measured.
    pub fn is_of_hidden_nodes(&self) -> bool {
        matches!(self.origin, Origin::Declaration { flaw: Flaw::HiddenNodes, .. })
    }
}

impl Origin {
    /// The function that is called, where the unknown is a call and that has a name.
    pub fn callee_name(&self) -> Option<Name> {
        match self {
            Self::Callee(value) | Self::Forced(value) => value.name.clone(),
            Self::External(name)
            | Self::Allocation(name)
            | Self::Work(name)
            | Self::Reentrant(name)
            | Self::Precondition { function: name, .. }
            | Self::Declaration { name, .. } => Some(name.clone()),
            _ => None,
        }
    }

    pub fn kind(&self) -> UnknownKind {
        match self {
            Self::Callee(value) | Self::Forced(value) => match value.source {
                Source::Missing { .. } => UnknownKind::MissingUnit,
                _ => UnknownKind::UnknownCallee,
            },
            Self::Declaration { flaw: Flaw::OpaqueFormat | Flaw::HiddenNodes, .. } => UnknownKind::UnknownSize,
            Self::External(_) | Self::Allocation(_) | Self::Work(_) | Self::Declaration { .. } => UnknownKind::External,
            Self::Reentrant(_) | Self::Unsupported(_) | Self::Tick => UnknownKind::Unsupported,
            Self::Size(_) | Self::ResultSize(_) | Self::Barred(_) => UnknownKind::UnknownSize,
            Self::NoPolynomial { .. } | Self::Precondition { .. } => UnknownKind::NoPolynomial,
            Self::Limit(_) => UnknownKind::Limit,
        }
    }
}

impl Source {
    pub fn result_of(kind: OpaqueKind, name: Option<Name>) -> Self {
        Self::Result(Opaque { kind, name })
    }

    pub fn is_mutable(&self) -> bool {
        matches!(self, Self::Mutable | Self::Element)
    }

    /// Without the name of the function that it came from.
    pub fn anonymous(&self) -> Self {
        match self {
            Self::Result(opaque) => Self::Result(Opaque { name: None, ..*opaque }),
            Self::Argument(opaque) => Self::Argument(Opaque { name: None, ..*opaque }),
            other => other.clone(),
        }
    }
}
