//! Adds a partial bound to each report that has no bound.

use rayon::prelude::*;

use super::Engine;
use crate::analysis::Analysis;
use crate::outcome::FunctionReport;
use crate::program::InstanceId;

impl Engine {
    /// Runs after every strict job has ended, so that it takes no time from any.
    pub(super) fn add_partial_bounds<'r>(
        &self,
        strict: &Analysis,
        reports: impl Iterator<Item = (&'r mut FunctionReport, InstanceId)>,
    ) {
        let failed: Vec<_> = reports.filter(|(report, _)| report.outcome.bound().is_none()).collect();
        if failed.is_empty() {
            return;
        }
        let relaxed = strict.relax(failed.iter().map(|(_, root)| *root));
        let analysis = strict.partial(&relaxed);
        let jobs = failed.into_par_iter();
        self.pool.install(|| jobs.for_each(|(report, root)| report.partial = analysis.job().partial(root)));
    }
}
