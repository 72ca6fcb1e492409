//! Hands out the high-water mark of a function. It is found for all the members of its group at once.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::{Lemmas, Summary};
use crate::analysis::algebra::{Monomial, Polynomial};
use crate::analysis::demand::Purpose;
use crate::analysis::groups::{Group, GroupId};
use crate::analysis::{Job, Mode, Role, Stop};
use crate::formula::Class;
use crate::outcome::{Limit, Unknown};
use crate::program::InstanceId;

/// A map of sets of sorted lists has three. Each multiplies the monomials of a pass.
const MOST_LOGARITHMS: u32 = 3;

pub struct Peak {
    pub lemmas: Lemmas,
    /// What a caller uses.
    pub mix: Arc<Summary>,
    /// That of the best lemma.
    pub degree: u32,
    /// The degree of the pass that found the lemmas.
    pub searched: u32,
    /// Whether that pass needed room for more measures.
    pub is_wide: bool,
    /// That of the best lemma, once a report has asked for it.
    pub class: OnceLock<Class>,
}

impl Peak {
    /// For lemmas that needed no search.
    pub fn plain(lemmas: Lemmas) -> Arc<Self> {
        Self::new(lemmas, 1, false)
    }

    pub fn new(lemmas: Lemmas, searched: u32, is_wide: bool) -> Arc<Self> {
        let degree = lemmas.best().monomials().map(|monomial| lemmas.atoms.degree(monomial)).fold(0, u32::max);
        Arc::new(Self {
            mix: Arc::new(Summary::mix(&lemmas)),
            lemmas,
            degree,
            searched,
            is_wide,
            class: OnceLock::new(),
        })
    }
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct PeakRequest {
    group: GroupId,
    mode: Mode,
}

/// A peak for each member, in their order, or the reason why they have none.
pub(super) type GroupPeaks = Result<Arc<[Arc<Peak>]>, Arc<Unknown>>;

impl Job<'_> {
    /// Stops with [`Stop::Failed`] if the function has no bound.
    pub fn peak(&mut self, id: InstanceId, mode: Mode) -> Result<Arc<Peak>, Stop> {
        match &self.analysis.role {
            Role::Strict => {}
            Role::Relaxed(relaxation) => return self.partial_peak(relaxation, id),
            Role::Sizing(strict) => return self.asking(strict, |job| job.peak(id, mode)),
        }
        let request = self.peak_request(id, mode);
        let mode = request.mode;
        let peaks: GroupPeaks = self.analysis.summaries.peaks.get(request, || {
            let (started, timeout) = (Instant::now(), self.settings().timeout);
            match self.group_peaks(self.group_of(id), mode) {
                Ok(peaks) => Ok(Ok(peaks.into())),
                Err(Stop::Failed(reason)) => Ok(Err(reason)),
                // A group that used most of one function's time is not tried again for the next.
                Err(Stop::Timeout) if started.elapsed() > timeout / 2 => {
                    Ok(Err(self.instance(id).at_limit(Limit::Time(timeout))))
                }
                Err(stop) => Err(stop),
            }
        })?;
        Ok(peaks.map_err(Stop::Failed)?[self.analysis.groups.position(id)].clone())
    }

    /// Why the function has no peak, if that has been found already.
    pub fn known_failure(&self, id: InstanceId, mode: Mode) -> Option<Arc<Unknown>> {
        self.analysis.summaries.peaks.peek(&self.peak_request(id, mode))?.err()
    }

    /// A function that can reach no refund has the same peak for a caller that can.
    fn peak_request(&self, id: InstanceId, mode: Mode) -> PeakRequest {
        PeakRequest { group: self.group_of(id).id, mode: if mode == Mode::Signed { self.mode_of(id) } else { mode } }
    }

    pub fn group_peaks(&mut self, group: &Group, mode: Mode) -> Result<Vec<Arc<Peak>>, Stop> {
        if let Some(reason) = &group.blocked {
            return Err(Stop::Failed(reason.clone()));
        }
        let purpose = self.peak_purpose(group, mode)?;
        if mode == Mode::Transient
            && let Some(lemmas) = self.constant_stack(group)?
        {
            return Ok(vec![Peak::new(lemmas, purpose.degree, false); group.members.len()]);
        }
        self.search_degrees(group, mode, purpose)
    }

    /// The highest power of the logarithm that the group's callees and its own charges can bring.
    pub(super) fn log_power(&mut self, group: &Group, mode: Mode) -> Result<u32, Stop> {
        let mut highest = 0;
        for &callee in group.callees.iter().filter(|_| group.has_logarithms) {
            let lemmas = &self.peak(callee, mode)?.lemmas;
            let logs =
                |monomial: &Monomial| monomial.weight(|atom| lemmas.atoms[atom].in_logarithms().is_some().into());
            highest = lemmas.iter().flat_map(Polynomial::monomials).map(logs).fold(highest, u32::max);
        }
        Ok((highest + group.charged_logs).min(MOST_LOGARITHMS))
    }

    /// What the first pass for the group's peak works with. Its degree is the highest among the callees.
    pub fn peak_purpose(&mut self, group: &Group, mode: Mode) -> Result<Purpose, Stop> {
        let mut degree = 0;
        let mut callees_spend = false;
        for &callee in &group.callees {
            let peak = self.peak(callee, mode)?;
            degree = degree.max(peak.degree);
            callees_spend |= !peak.lemmas.best().is_zero();
        }
        let grows = match mode {
            Mode::Transient => group.recursion_is_charged || group.charges_by_size || degree > 0,
            Mode::Monotone | Mode::Signed => group.charges || callees_spend,
        };
        Ok(Purpose {
            cost: Some(mode),
            degree: degree.max(1),
            logs: self.log_power(group, mode)?,
            largest: mode == Mode::Transient,
            shrinks: group.recursive && grows,
            divides: grows && self.divides(group)?,
            is_wide: false,
        })
    }
}
