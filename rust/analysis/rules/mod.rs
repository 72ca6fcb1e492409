//! The typing rules. They turn the bodies of a recursive group into a linear program.
//!
//! A [`Pass`] assumes an annotation with unknown coefficients for each function, and walks its body backward. Each rule
//! takes the worldviews that are needed after a statement, and returns those that are needed before it. What is needed
//! at the start of the body must be at most the annotation.
//!
//! | File | Rule for |
//! | --- | --- |
//! | [`construct`], [`unpack`] | Building a node, and matching on one |
//! | [`guard`], [`integers`] | A test on integers, and the sizes that integers have |
//! | [`charge`] | A cost |
//! | [`call`] | A call |
//! | [`declared`] | What a declaration says of a result, or of a function argument |
//! | [`control`], [`exceptions`] | Branches and jumps; `raise` and `try` |
//! | [`entry`] | The start of the body |
//!
//! Read the examples in these files from the bottom up. Braces hold the worldviews that are needed after their line.

mod call;
mod charge;
mod construct;
mod control;
mod declared;
mod entry;
mod exceptions;
mod guard;
mod hypothesis;
mod integers;
mod pass;
mod unpack;
mod walk;

pub use hypothesis::Hypothesis;
pub use pass::{Goal, Pass};
pub use walk::Traced;
