//! What must be known of dune: its files' syntax, its source tree and its build contexts.

mod context;
pub mod syntax;
mod tree;

pub use context::{BuildContext, leave_sandbox};
pub use tree::{Directory, directories};
