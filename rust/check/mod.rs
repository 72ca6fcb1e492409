//! Holds code to its contracts and to a baseline.

mod attributes;
mod baseline;
mod changes;
mod contracts;
mod obligations;

use anyhow::Result;

pub use attributes::validate;
pub use baseline::Baseline;
pub use changes::Against;

use crate::engine::{Annotated, Engine, Options, Subject};
use crate::outcome::{FunctionReport, Report};
use crate::report::Checked;

/// Analyses with a progress bar, or however the caller likes.
pub type Analyze<'a> = &'a dyn Fn(&Options, &[Subject]) -> Result<Vec<FunctionReport>>;

pub struct Checker<'a> {
    pub engine: &'a Engine,
    pub annotated: &'a [Annotated],
    pub options: &'a Options,
    pub analyze: Analyze<'a>,
    /// A report for `options`, if there is one already. A baseline needs it.
    pub whole: Option<&'a Report>,
}

impl Checker<'_> {
    pub fn check(&self, against: Option<&Against>) -> Result<Checked> {
        let mut checked = Checked::default();
        self.contracts(&mut checked)?;
        if let Some((against, report)) = against.zip(self.whole) {
            changes::check(against, report, &self.options.only, &mut checked);
        }
        Ok(checked)
    }
}
