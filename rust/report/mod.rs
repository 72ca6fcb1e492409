//! What the analysis found, and the formats that show it. Each format is a function that returns text.

mod brief;
pub mod chain;
pub mod explain;
mod faults;
mod finding;
mod hints;
pub mod html;
pub mod json;
pub mod markdown;
mod palette;
pub mod sarif;
mod sources;
pub mod summary;
pub mod text;
mod words;

pub use faults::Refusal;
pub use finding::*;
pub use palette::Palette;
pub use sources::Sources;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// One aligned line for each function
    Text,
    /// For scripts
    Json,
    /// For a pull request
    Markdown,
    /// One page with a table, plots and the source
    Html,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// The file that `check --baseline` reads
    Baseline,
}
