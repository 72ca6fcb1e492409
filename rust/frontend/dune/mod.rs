//! What must be known of dune: its files' syntax, its source tree and its build contexts.

mod context;
mod flags;
pub mod syntax;
mod tree;

pub use context::{BuildContext, leave_sandbox};
pub use flags::NativeFlags;
pub use tree::{Directory, directories};
