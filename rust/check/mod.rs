//! Holds code to its contracts and to a baseline.

mod attributes;
mod baseline;
mod changes;
mod contracts;
mod gate;
mod obligations;
mod pairing;

use std::path::Path;

use anyhow::{Context, Result};

pub use attributes::validate;
pub use baseline::{Baseline, Bounds, Findings};

use crate::engine::{Annotated, Engine, Options, Subject};
use crate::outcome::growth::Scan;
use crate::outcome::{FunctionReport, Metric, Report};
use crate::report::{Change, ChangeKind, Checked, Diagnostic};

/// Analyses with a progress bar, or however the caller likes.
pub type Analyze<'a> = &'a dyn Fn(&Options, &[Subject]) -> Result<Vec<FunctionReport>>;

pub struct Checker<'a> {
    pub engine: &'a Engine,
    pub annotated: &'a [Annotated],
    pub options: &'a Options,
    pub analyze: Analyze<'a>,
    /// A report for `options`, if there is one already. A baseline of bounds needs it.
    pub whole: Option<&'a Report>,
    /// A baseline of findings needs this.
    pub scan: Option<&'a Scan>,
}

/// A baseline to hold the code to.
pub struct Against<'a> {
    pub baseline: &'a Baseline,
    pub path: &'a Path,
    /// Every difference is a fault, not only one for the worse.
    pub exact: bool,
    /// A new note is a fault, not only a new warning.
    pub strict: bool,
}

impl Against<'_> {
    /// `is_outdated` tells that the file needs writing, whatever the changes are.
    fn conclude(&self, mut changes: Vec<Change>, is_outdated: bool, metric: Metric, checked: &mut Checked) {
        changes.sort_by_key(|change| change.kind);
        let differs =
            changes.iter().any(|change| !matches!(change.kind, ChangeKind::Unchanged | ChangeKind::Introduced));
        if self.exact && (differs || is_outdated) {
            checked.faults.push(Diagnostic::outdated(metric, self.path.display().to_string()));
        }
        checked.changes = Some(changes);
    }
}

impl Checker<'_> {
    pub fn check(&self, against: Option<&Against>) -> Result<Checked> {
        let mut checked = Checked::default();
        self.contracts(&mut checked)?;
        let (Some(against), only) = (against, &self.options.only) else { return Ok(checked) };
        match against.baseline {
            Baseline::Bounds(bounds) => {
                changes::check(against, bounds, self.whole.context("no bounds to compare")?, only, &mut checked)
            }
            Baseline::Findings(findings) => {
                gate::check(against, findings, self.scan.context("no findings to compare")?, only, &mut checked)
            }
        }
        Ok(checked)
    }
}
