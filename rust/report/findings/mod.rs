//! The reports of `scan`. SARIF and HTML share more with the other commands, so they are with those formats.

mod json;
mod markdown;
mod text;

pub use json::json;
pub use markdown::{markdown, markdown_section};
pub use text::text;
