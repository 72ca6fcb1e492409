//! The bound of one function, or the reason why it has none.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::formulas::bound_formula;
use crate::analysis::algebra::Atom;
use crate::analysis::summaries::Peak;
use crate::analysis::{Job, Mode, Stop};
use crate::formula::Formula;
use crate::outcome::Assumption;
use crate::outcome::{Bound, Limit, Metric, Outcome};
use crate::program::InstanceId;
use crate::solver::Unproved;

impl Job<'_> {
    /// An error is a fault in the certificate that stands in for the solver.
    pub fn outcome(&mut self, root: InstanceId) -> Result<Outcome, Unproved> {
        let reason = match self.bound(root) {
            Ok(bound) => return Ok(Outcome::Bounded(bound)),
            Err(Stop::Unproved(fault)) => return Err(fault),
            Err(Stop::Failed(reason)) => reason,
            Err(Stop::Timeout) => self.instance(root).at_limit(Limit::Time(self.settings().timeout)),
            Err(Stop::Limit(limit)) => self.instance(root).at_limit(limit),
        };
        Ok(Outcome::Failed(Arc::unwrap_or_clone(reason)))
    }

    pub fn assumptions(&self, root: InstanceId) -> &BTreeSet<Assumption> {
        &self.group_of(root).assumes
    }

    fn bound(&mut self, root: InstanceId) -> Result<Bound, Stop> {
        let found = self.finite_peak(root)?;
        let lemmas = &found.lemmas;
        let peak = bound_formula(&lemmas.atoms, lemmas.best())?;

        let mut alternatives: Vec<Formula> = Vec::new();
        for lemma in lemmas.iter().skip(1) {
            let formula = bound_formula(&lemmas.atoms, lemma)?;
            if !peak.at_most(&formula) && !alternatives.iter().any(|earlier| earlier.at_most(&formula)) {
                alternatives.push(formula);
            }
        }

        let net = match self.settings().metric {
            Metric::Ticks => Some(self.net_formula(root, found.searched, &peak)?),
            Metric::Stack | Metric::StackNaive | Metric::Calls | Metric::Time | Metric::Heap => None,
        };
        Ok(Bound { peak, alternatives, net })
    }

    /// A lemma can hold for callers that pass no barred constructor, and still bound nothing for all arguments.
    pub(super) fn finite_peak(&mut self, root: InstanceId) -> Result<Arc<Peak>, Stop> {
        let peak = self.peak(root, self.mode_of(root))?;
        if let Some(constructor) = peak.lemmas.atoms.iter().find_map(Atom::barred) {
            return Err(Stop::Failed(self.instance(root).barred(constructor)));
        }
        Ok(peak)
    }

    /// A bound on the net cost. That is the peak, where no better one is known.
    pub(super) fn net_formula(&mut self, root: InstanceId, degree: u32, peak: &Formula) -> Result<Formula, Stop> {
        if self.mode_of(root) == Mode::Signed
            && let Some(net) = self.net(root, &[], degree, Mode::Signed)?
            && let Some(lemma) = self.best_lemma(&net.system, &net.atoms, &net.takes)?
        {
            return bound_formula(&net.atoms, &lemma);
        }
        Ok(peak.clone())
    }
}
