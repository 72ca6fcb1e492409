//! What the analysis found, and the formats that show it. Each format is a function that returns text.

mod brief;
pub mod chain;
mod checked;
mod diagnostic;
pub mod explain;
pub mod findings;
mod hints;
pub mod html;
pub mod json;
pub mod markdown;
mod palette;
mod rules;
pub mod sarif;
mod sources;
pub mod summary;
pub mod text;
mod words;

pub use checked::{Change, ChangeKind, Checked};
pub use diagnostic::{Diagnostic, Evidence, Refusal};
pub use palette::Palette;
pub use rules::Rule;
pub use sources::Sources;
pub use words::confirmations::excess_sentence;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For a terminal
    Text,
    /// For scripts
    Json,
    /// For a pull request
    Markdown,
    /// One page, with the source
    Html,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// The file that `check --baseline` reads
    Baseline,
}
