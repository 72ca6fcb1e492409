//! Holds code to its contracts and to a baseline.

mod attributes;
mod baseline;
mod changes;
mod contracts;
mod exports;

use anyhow::Result;

pub use attributes::validate;
pub use baseline::Baseline;
pub use changes::Against;

use crate::engine::{Annotated, Engine, Options};
use crate::report::{Checked, Report};

/// Analyses with a progress bar, or however the caller likes.
pub type Analyze<'a> = &'a dyn Fn(&Options) -> Result<Report>;

/// `whole` is a report for `options`, if there is one already. A baseline needs it.
pub fn check(
    engine: &Engine,
    annotated: &[Annotated],
    options: &Options,
    analyze: Analyze,
    whole: Option<&Report>,
    against: Option<&Against>,
) -> Result<Checked> {
    let mut checked = Checked::default();
    contracts::check(engine, annotated, options, analyze, whole, &mut checked)?;
    if let Some((against, report)) = against.zip(whole) {
        changes::check(against, report, &options.only, &mut checked);
    }
    Ok(checked)
}

/// Whether `--only` selects the function: by its whole name, or by a suffix after a dot.
pub fn selects(pattern: &str, name: &str) -> bool {
    name.strip_suffix(pattern).is_some_and(|prefix| prefix.is_empty() || prefix.ends_with('.'))
}

pub fn selected(only: &[String], name: &str) -> bool {
    only.is_empty() || only.iter().any(|pattern| selects(pattern, name))
}
