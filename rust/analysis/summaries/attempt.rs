//! One try at a group's peak, at one degree.

use std::sync::Arc;

use super::projection::Projected;
use super::{Blame, Lemmas, Peak, project_takes};
use crate::analysis::algebra::{Atoms, solved};
use crate::analysis::demand::Purpose;
use crate::analysis::groups::Group;
use crate::analysis::rules::{Goal, Pass};
use crate::analysis::{Job, Mode, Stop};

/// Each member that is solved apart takes several solves of the whole group's system, so the time is quadratic. A
/// larger group is solved once, for the sum of its members' bounds, which can be less tight for each.
const MOST_SOLVED_APART: usize = 6;

/// The budget for a second try at a pass that grew too large. Rows grow with the worldviews, and this is about a tenth
/// of the default, with room left for a few calls to tunnel past each other.
const FEW_WORLDVIEWS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// The degree is known to be needed.
    Full,
    Speculative,
}

pub enum Attempt {
    /// In the order of the members.
    Found(Vec<Arc<Peak>>),
    Infeasible {
        blame: Blame,
        prospect: Prospect,
    },
}

/// What a failed pass tells of one at a higher degree.
pub enum Prospect {
    /// The arguments have no size that could pay, so no degree can help.
    NothingToMeasure,
    /// As `Open`. Some variable had as many measures as it may, and fewer kinds, or more room, might do.
    Crowded { rows: usize },
    /// It may succeed, and will have more than this many rows.
    Open { rows: usize },
}

impl Job<'_> {
    pub(super) fn attempt(
        &mut self,
        group: &Group,
        mode: Mode,
        purpose: Purpose,
        effort: Effort,
    ) -> Result<Attempt, Stop> {
        let budget = self.settings().worldviews;
        match self.attempt_within(group, mode, purpose, effort, budget) {
            // The largest elements of nested containers can leave no room for the sums that are needed.
            Ok(Attempt::Infeasible { prospect: Prospect::Crowded { .. }, .. }) if purpose.largest => {
                self.attempt(group, mode, Purpose { largest: false, ..purpose }, effort)
            }
            Ok(Attempt::Infeasible { prospect: prospect @ Prospect::Crowded { .. }, blame }) => {
                let peaks = self.attempt_widely(group, mode, purpose)?;
                Ok(peaks.map_or(Attempt::Infeasible { prospect, blame }, Attempt::Found))
            }
            Err(Stop::Limit(_)) if effort == Effort::Full && budget > FEW_WORLDVIEWS => {
                self.attempt_within(group, mode, purpose, effort, FEW_WORLDVIEWS)
            }
            attempt => attempt,
        }
    }

    /// With room for many more measures, if that is room for all.
    fn attempt_widely(&mut self, group: &Group, mode: Mode, narrow: Purpose) -> Result<Option<Vec<Arc<Peak>>>, Stop> {
        let purpose = Purpose { is_wide: true, ..narrow };
        if self.discover(&group.members, &[], purpose)?.is_crowded() {
            return Ok(None);
        }
        match self.attempt_within(group, mode, purpose, Effort::Full, FEW_WORLDVIEWS) {
            Ok(Attempt::Found(peaks)) => Ok(Some(peaks)),
            Ok(Attempt::Infeasible { .. }) | Err(Stop::Limit(_)) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    fn attempt_within(
        &mut self,
        group: &Group,
        mode: Mode,
        purpose: Purpose,
        effort: Effort,
        most_worldviews: usize,
    ) -> Result<Attempt, Stop> {
        let discovery = self.discover(&group.members, &[], purpose)?;
        let mut pass = Pass::new(self, discovery, Goal::Peak(mode));
        pass.most_worldviews = most_worldviews;
        if effort == Effort::Speculative {
            pass.speculate();
        }
        let hypotheses = group.members.iter().map(|&member| pass.hypothesis(member, None));
        let hypotheses = hypotheses.collect::<Result<Vec<_>, _>>()?;
        pass.run()?;
        let Pass { system, atoms, blame, discovery, .. } = pass;

        let takes: Vec<_> = hypotheses.iter().map(|hypothesis| &hypothesis.takes[..]).collect();
        if let Some(projected) = project_takes(&system, &takes)
            && let Some(lemmas) = self.solve_members(&projected, &atoms)?
        {
            return Ok(Attempt::Found(
                lemmas.into_iter().map(|lemmas| Peak::new(lemmas, purpose.degree, purpose.is_wide)).collect(),
            ));
        }

        let nothing_shrinks = purpose.shrinks && !discovery.may_shrink();
        let is_endless = nothing_shrinks && (mode == Mode::Transient || self.mutable_argument(group).is_some());
        let takes_no_size = takes.iter().copied().flatten().all(|term| term.monomial.is_one());
        let may_widen = mode == Mode::Monotone && purpose.degree == 1 && !purpose.is_wide;
        let may_make_room = (purpose.largest || may_widen) && effort == Effort::Full;
        let prospect = if is_endless || takes_no_size {
            Prospect::NothingToMeasure
        } else if may_make_room && discovery.is_crowded() && blame.unknown_size.is_none() {
            Prospect::Crowded { rows: system.rows.len() }
        } else {
            Prospect::Open { rows: system.rows.len() }
        };
        Ok(Attempt::Infeasible { blame, prospect })
    }

    /// The lemmas of each member. `None` if the system has no solution.
    fn solve_members(&mut self, projected: &Projected, atoms: &Atoms) -> Result<Option<Vec<Lemmas>>, Stop> {
        let Projected { system, takes } = projected;
        if takes.len() > MOST_SOLVED_APART {
            let all: Vec<_> = takes.iter().flatten().collect();
            let Some(solution) = self.least(system, atoms, &all)? else { return Ok(None) };
            return Ok(Some(takes.iter().map(|takes| Lemmas::new(atoms, &solved(takes, &solution), &[])).collect()));
        }
        let mut members = Vec::new();
        for takes in takes {
            let Some(lemmas) = self.lemmas(system, atoms, takes)? else { return Ok(None) };
            members.push(lemmas);
        }
        Ok(Some(members))
    }
}
