//! Unknowns as sentences, each of which goes on from a function's name, and what to do about each.

use std::fmt;

use crate::ir::{Construct, Obstacle, Unfollowed};
use crate::outcome::{Flaw, Limit, Missing, Opaque, OpaqueKind, Origin, Repetition, Source, Untraced};

const DECLARE_CALLEE: &str =
    "Declare the callee's cost with `[@@bounds.assume.METRIC \"formula\"]`: beside it, or in a file for `--assume`.";
const DECLARE_CALLER: &str =
    "If you know its cost, declare that of the function around this line with `[@@bounds.assume.METRIC \"formula\"]`.";

impl fmt::Display for Origin {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Callee(value) => write!(out, "calls {}", described(value, "a function")),
            Self::Forced(value) => write!(out, "forces {}", described(value, "a value")),
            Self::External(name) => write!(out, "calls the external `{name}`, whose cost is not declared"),
            Self::Allocation(name) => write!(out, "calls `{name}`, whose allocation is not declared"),
            Self::Work(name) => write!(out, "calls `{name}`, whose work is not known for what it is given"),
            Self::Reentrant(name) => write!(out, "calls `{name}`, which runs other OCaml code"),
            Self::Declaration { name, flaw } => match flaw {
                Flaw::Unbounded(metric) => {
                    write!(out, "calls `{name}`, which has no known bound in {}; declare its cost", metric.unit())
                }
                Flaw::Unusable(error) => write!(out, "calls `{name}`, whose declared cost cannot be used: {error}"),
                Flaw::CallsUndeclared => {
                    write!(out, "passes a function to `{name}`, which does not declare how many calls it makes")
                }
                Flaw::HiddenNodes => {
                    write!(
                        out,
                        "calls `{name}`, whose declaration counts what cannot be measured, such as nodes in an array or a mutable field"
                    )
                }
                Flaw::OpaqueFormat => {
                    write!(out, "grows with what `{name}` prints, unless its format is a literal without %S or %(")
                }
            },
            Self::Precondition { function, text } => {
                write!(out, "calls `{function}`, and is not seen to meet its precondition {text}")
            }
            Self::Unsupported(construct) => write!(out, "uses {}, which is not supported", construct_name(*construct)),
            Self::Tick => write!(out, "uses a Raml.tick whose amount is not a literal, which is not supported"),
            Self::Size(value) => write!(out, "grows with {}", sized(value)),
            Self::ResultSize(callee) => {
                write!(out, "grows with the result of `{callee}`, for whose size no polynomial was found")
            }
            Self::Barred(constructor) => {
                write!(out, "grows with a value that holds `{constructor}`, where a declared cost does not apply")
            }
            Self::NoPolynomial { function, repetition, degree } => {
                let shrinking = format!("nothing was found that shrinks enough for a bound of degree {degree} or less");
                match repetition {
                    Repetition::Loop => write!(out, "runs the loop `{function}`, where {shrinking}"),
                    Repetition::Recursion => write!(out, "recurses in `{function}`, where {shrinking}"),
                    Repetition::Neither => write!(
                        out,
                        "has a cost in `{function}` for which no bound of degree {degree} or less was found"
                    ),
                }
            }
            Self::Limit(limit) => match limit {
                Limit::Time(allowed) => {
                    write!(out, "takes more than {} s to analyse; raise --timeout", allowed.as_secs_f64())
                }
                Limit::Specialisations(most) => write!(out, "needs more than {most} specialisations of functions"),
                Limit::CallbackStages(most) => {
                    write!(out, "passes on a callback that returns more than {most} functions in a row")
                }
                Limit::Rows(most) => write!(out, "needs a linear program of more than {most} rows"),
                Limit::Monomials(most) => write!(out, "needs more than {most} products of sizes"),
                Limit::Malformed => write!(out, "meets a fault in ocaml-bounds; please report it, with the input"),
            },
        }
    }
}

impl Origin {
    /// What the user can do.
    pub fn advice(&self) -> &'static str {
        match self {
            Self::Callee(value) | Self::Forced(value) => match value.source {
                Source::Missing { .. } => DECLARE_CALLEE,
                Source::LongChain => {
                    "Keep the pending work in a list and not in nested closures, or declare the cost of the function around this line with `[@@bounds.assume.METRIC \"formula\"]`."
                }
                // It is an argument already.
                Source::Argument(_) => DECLARE_CALLER,
                _ => {
                    "Pass the function as an argument, or declare the cost of the one around this line with `[@@bounds.assume.METRIC \"formula\"]`."
                }
            },
            Self::Declaration { flaw: Flaw::OpaqueFormat, .. } => "Write the format as a literal where it is used.",
            Self::External(_) | Self::Allocation(_) | Self::Work(_) | Self::Reentrant(_) | Self::Declaration { .. } => {
                DECLARE_CALLEE
            }
            Self::Size(Untraced { source: Source::Excluded(_) | Source::Argument(_), .. }) | Self::Barred(_) => {
                DECLARE_CALLER
            }
            Self::Size(Untraced { source: Source::Result(Opaque { kind: OpaqueKind::Declared, .. }), .. }) => {
                "Declare the size of the callee's result with `[@@bounds.assume.size \"formula\"]`, or pass the value as an argument."
            }
            // The value may be read inside a library, where nothing can be passed.
            Self::Size(_) | Self::ResultSize(_) => {
                "Pass the value as an argument, so that the bound can speak of its size, or declare the cost of the function around this line with `[@@bounds.assume.METRIC \"formula\"]`."
            }
            Self::NoPolynomial { .. } => {
                "If an invariant bounds the cost, declare it with `[@@bounds.assume.METRIC \"formula\"]`."
            }
            Self::Precondition { .. } => {
                "Test for it before the call, or require it of this function's callers with `[@@bounds.requires \"...\"]`."
            }
            Self::Unsupported(_) | Self::Tick | Self::Limit(_) => DECLARE_CALLER,
        }
    }
}

/// A value whose size is wanted. One that a function returned is known by that function.
fn sized(value: &Untraced) -> String {
    let Source::Result(function) = &value.source else { return described(value, "a value") };
    let why = match function.kind {
        OpaqueKind::Primitive => "which the analysis does not follow",
        OpaqueKind::Declared => "whose size is not declared",
        OpaqueKind::Assumed | OpaqueKind::Unknown => "whose size is not known",
    };
    format!("the result of {}, {why}", opaque_name(function))
}

/// By its name, or else as `nameless`, and with where it comes from.
pub(super) fn described(Untraced { name, source }: &Untraced, nameless: &str) -> String {
    let clause = match source {
        Source::Missing { path, why } => return format!("`{path}`, {}", missing(why)),
        Source::Unresolved { path, obstacle } => {
            return format!("`{path}`, which is or comes from {}", obstacle_name(*obstacle));
        }
        Source::Excluded(function) => {
            return format!("the arguments of `{function}`, where its declared cost does not apply");
        }
        Source::Lowered(what) => format!("is {}", unfollowed_name(what)),
        Source::Result(function) => format!("{} returned", opaque_name(function)),
        Source::Argument(function) => format!("this callback gets from {}", opaque_name(function)),
        Source::Mutable => "is read from a mutable field".to_owned(),
        Source::Element => "is read from an array or a mutable place".to_owned(),
        Source::Passed => "is inside an argument that its caller could not follow".to_owned(),
        Source::FunctorArgument => "comes from a functor's argument".to_owned(),
        Source::PackedMember => "is inside a first-class module".to_owned(),
        Source::Cast => "comes from a cast".to_owned(),
        Source::LongChain => "is one of a chain of closures too long to trace".to_owned(),
        Source::Untyped => "is inside a value whose type could not be found".to_owned(),
        Source::LargeInteger => "is too large an integer to follow".to_owned(),
        Source::Forced => "is a lazy value".to_owned(),
        Source::Sizeless => "has no size that the analysis follows".to_owned(),
    };
    match name {
        Some(name) => format!("`{name}`, which {clause}"),
        None => format!("{nameless} that {clause}"),
    }
}

fn opaque_name(Opaque { kind, name }: &Opaque) -> String {
    let nameless = match kind {
        OpaqueKind::Primitive => "a primitive",
        OpaqueKind::Assumed => "a function argument",
        OpaqueKind::Declared => "a library function",
        OpaqueKind::Unknown => "a function of unknown cost",
    };
    name.as_ref().map_or(nameless.to_owned(), |name| format!("`{name}`"))
}

fn missing(why: &Missing) -> String {
    match why {
        Missing::NotFound => "whose .cmt was not found; pass -I or declare its cost".to_owned(),
        Missing::Undetermined => "whose implementation the linker chooses; declare its cost".to_owned(),
        Missing::OtherVersion(file) => {
            format!("whose {} is not the version that was compiled against; build again", file.display())
        }
        Missing::Unreadable(error) => {
            format!("whose code cannot be read: {}", error.lines().next().unwrap_or_default())
        }
    }
}

fn unfollowed_name(what: &Unfollowed) -> String {
    let name = match what {
        Unfollowed::ExceptionArgument(exception) => return format!("the argument of `{exception}`"),
        Unfollowed::CyclicValue => "a cyclic value",
        Unfollowed::CaughtException => "a caught exception",
        Unfollowed::ArrayElement => "an element of an array",
        Unfollowed::FlatElement => "an element of an array or of a record of floats",
        Unfollowed::AtomicLocation => "an atomic location",
    };
    name.to_owned()
}

pub(super) fn construct_name(construct: Construct) -> &'static str {
    match construct {
        Construct::MethodCall => "a method call",
        Construct::Object => "an object",
        Construct::Effect => "an effect",
        Construct::Domain => "a new domain",
        Construct::LocalFunctor => "a local functor",
        Construct::LocalFunctorApplication => "a local functor application",
        Construct::LocalRecursiveModule => "a local recursive module",
        Construct::LocalClass => "a local class",
        Construct::ProbabilisticChoice => "a probabilistic choice",
        Construct::RecursiveLazy => "a recursive lazy value",
        Construct::TooManyOrders => "an expression with too many possible orders of evaluation",
        Construct::TooManyAlternatives => "a pattern with too many combinations of alternatives",
        Construct::MalformedTick => "a bounds.tick whose amount is not a number",
    }
}

fn obstacle_name(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::Undefined => "a name whose definition was not found",
        Obstacle::RecursiveValue => "a cyclic value",
        Obstacle::FirstClassModule => "a first-class module",
        Obstacle::AbstractType => "an abstract type",
        Obstacle::ExtensibleType => "an extensible type",
        Obstacle::LocalName => "a local module",
        Obstacle::RecursiveModule => "a recursive module",
        Obstacle::DeepFunctors => "functor applications that nest too deeply",
    }
}
