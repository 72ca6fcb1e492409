//! The result for one analysed function, as formulas.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::peak::Peak;
use super::polynomial::{Atom, Polynomial};
use super::{Job, Mode, Outcome, Stop};
use crate::formula::{Formula, Place, Size};
use crate::measure::{describe, describe_integer};
use crate::report::{self, Bound, Metric, Reason, ReasonKind};
use crate::specialise::{Assumption, InstanceId};

/// Each variable is named as the argument of the same number.
pub fn atom_formula(atom: &Atom) -> Formula {
    let place = |variable: u32| Place { arg: variable as usize, path: Vec::new() };
    match atom {
        Atom::Of(variable, measure) => describe(measure, &place(*variable)),
        Atom::Integer(linear) => describe_integer(linear, place),
        Atom::Joint(parts) => {
            let mut of: Vec<_> =
                parts.iter().flat_map(|part| atom_formula(part).terms).flat_map(|term| term.factors).collect();
            of.sort();
            match of.len() {
                0 => Formula::default(),
                1 => Formula::size(of.remove(0)),
                _ => Formula::size(Size::Max { of }),
            }
        }
        Atom::Fresh(_) => Formula::size(Size::Max { of: Vec::new() }),
    }
}

pub fn formula(atoms: &[Atom], polynomial: &Polynomial) -> Formula {
    polynomial.0.iter().fold(Formula::default(), |sum, (monomial, coefficient)| {
        let factors = monomial.iter().map(|&(atom, power)| atom_formula(&atoms[atom as usize]).choose(power));
        &sum + &factors.fold(Formula::constant(coefficient.clone()), |product, factor| &product * &factor)
    })
}

impl Peak {
    pub fn formulas(&self) -> impl Iterator<Item = Formula> {
        self.lemmas.iter().map(|lemma| formula(&self.mix.atoms, lemma))
    }
}

impl Job<'_> {
    /// An error is a fault in the certificate that stands in for the solver.
    pub fn outcome(&mut self, root: InstanceId) -> Result<report::Outcome, &'static str> {
        let reason = match self.bound(root) {
            Ok(bound) => return Ok(report::Outcome::Bounded(bound)),
            Err(Stop::Unproved(fault)) => return Err(fault),
            Err(Stop::Failed(reason)) => reason,
            Err(Stop::Timeout) => self.timeout(root),
            Err(Stop::Limit(message)) => self.limit(root, message),
        };
        Ok(report::Outcome::Failed(Arc::unwrap_or_clone(reason)))
    }

    pub fn assumptions(&self, root: InstanceId) -> &BTreeSet<Assumption> {
        &self.analysis.groups.all[self.analysis.groups.of[root]].assumes
    }

    /// A lemma can hold for callers that pass no barred constructor, and still bound nothing for all arguments.
    pub fn finite_peak(&mut self, root: InstanceId) -> Outcome<Arc<Peak>> {
        let peak = self.peak_of(root, self.mode_of(root))?.map_err(Stop::Failed)?;
        let Some(what) = peak.mix.atoms.iter().find_map(Atom::barred) else { return Ok(peak) };
        let instance = self.instance(root);
        let (message, location) = (format!("grows with {what}"), instance.location(instance.span));
        Err(Stop::Failed(Arc::new(Reason { kind: ReasonKind::UnknownSize, message, location })))
    }

    fn bound(&mut self, root: InstanceId) -> Outcome<Bound> {
        let found = self.finite_peak(root)?;
        let mut formulas: Vec<Formula> = Vec::new();
        for formula in found.formulas() {
            if !formulas.iter().any(|earlier| earlier.at_most(&formula)) {
                formulas.push(formula);
            }
        }
        let peak = formulas.remove(0);
        let net = match self.analysis.settings.metric {
            Metric::Ticks => Some(self.net_formula(root, found.searched)?.unwrap_or_else(|| peak.clone())),
            _ => None,
        };
        Ok(Bound { peak, alternatives: formulas, net })
    }

    /// `None` where the peak is the best that is known.
    pub fn net_formula(&mut self, root: InstanceId, degree: u32) -> Outcome<Option<Formula>> {
        if self.mode_of(root) != Mode::Signed {
            return Ok(None);
        }
        let Some(net) = self.net(root, &[], degree, Mode::Signed)? else { return Ok(None) };
        let best = self.best(&net.system, &net.atoms, std::slice::from_ref(&net.takes), |_| false)?;
        Ok(best.map(|lemmas| formula(&net.atoms, &lemmas[0])))
    }
}
