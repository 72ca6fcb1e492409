//! The baseline file, in each of its versions.

pub mod bounds;
pub mod findings;

use std::fmt;
use std::path::Path;

use anyhow::{Context, Result, bail};

pub use self::bounds::Bounds;
pub use self::findings::Findings;
use crate::frontend::read_document;
use crate::outcome::Metric;
use crate::suggest::advice;

const MAGIC: &str = "ocaml-bounds baseline";

pub enum Baseline {
    Bounds(Bounds),
    Findings(Findings),
}

/// The lines that are not blank, each with its number.
type Lines<'a> = std::vec::IntoIter<(&'a str, usize)>;

/// A generated file has one name, whether the run starts in the project's root or, as dune's do, in a build context.
pub fn recorded_name(file: &str) -> String {
    let file = file.trim_start_matches("./");
    let generated = file.strip_prefix("_build/").and_then(|inside| inside.split_once('/'));
    generated.map_or(file, |(_context, file)| file).replace(char::is_control, "?")
}

fn metric_named(name: &str) -> Result<Metric> {
    Metric::named(name)
        .with_context(|| format!("`{name}` is not a metric; {}", advice(name, Metric::ALL.map(Metric::name))))
}

impl Baseline {
    /// Reads what `--format baseline` wrote, or the JSON of `analyze`.
    pub fn read(path: &Path) -> Result<Self> {
        let read = || {
            let text = &read_document(path)?;
            if text.trim_start().starts_with('{') {
                Bounds::from_json(text).map(Self::Bounds)
            } else {
                Self::from_text(text)
            }
        };
        read().with_context(|| format!("cannot read the baseline {}", path.display()))
    }

    fn from_text(text: &str) -> Result<Self> {
        let lines: Vec<_> = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()).collect();
        if let Some((_, number)) = lines.iter().find(|(line, _)| line.starts_with("<<<<<<<")) {
            bail!("line {number}: it holds a merge conflict");
        }
        let mut lines = lines.into_iter();
        let version = lines.next().and_then(|(line, _)| line.strip_prefix(MAGIC));
        let version = version
            .with_context(|| format!("it does not start with `{MAGIC}`; write one with --format baseline"))?
            .trim();
        match version.parse() {
            Ok(bounds::VERSION) => Bounds::from_lines(lines).map(Self::Bounds),
            Ok(findings::VERSION) => Findings::from_lines(lines).map(Self::Findings),
            _ => bail!("it has version {version}, and this ocaml-bounds reads up to version {}", findings::VERSION),
        }
    }
}

impl fmt::Display for Baseline {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bounds(bounds) => bounds.fmt(out),
            Self::Findings(findings) => findings.fmt(out),
        }
    }
}
