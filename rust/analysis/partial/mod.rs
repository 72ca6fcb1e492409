//! Partial bounds: the same rules, on the [`Relaxed`] program. `docs/partial.md` says what they mean.
//!
//! A group gets the first of these that works, so a callee never stops its caller.
//!
//! 1. Its strict peak.
//! 2. The peak of its relaxed code.
//! 3. The number of its rounds, times the peak of one: [`rounds`].
//! 4. None, and then its callers name it.
//!
//! Results are sized in the strict program, or else named: [`results`]. [`budget`] keeps all this cheap.

mod account;
mod answer;
mod budget;
mod hidden;
mod results;
mod rounds;
mod sites;

use std::sync::Arc;

use account::Account;

use super::groups::GroupId;
use super::summaries::Summaries;
use super::{Analysis, Job, Mode, Role, Settings};
use crate::measure::Measure;
use crate::memo::Memo;
use crate::program::{InstanceId, Relaxed};

/// What the analysis of a relaxed program has, that a strict one has not.
pub struct Relaxation<'a> {
    strict: &'a Analysis<'a>,
    sizing: Analysis<'a>,
    relaxed: &'a Relaxed,
    accounts: Memo<GroupId, Arc<Account>>,
    /// Whether the arguments bound a measure of a function's result.
    bounded_results: Memo<(InstanceId, Measure), bool>,
}

impl<'a> Analysis<'a> {
    /// The code that these functions can reach.
    pub fn relax(&self, roots: impl Iterator<Item = InstanceId>) -> Relaxed {
        let (groups, too_much) = (&*self.groups, Memo::default());
        let cycle_of = |id| {
            let group = groups.of(id);
            if group.recursive { &group.members[..] } else { &[] }
        };
        let is_left_out = |caller, callee| {
            let group = groups.of(callee);
            group.id != groups.of(caller).id && too_much.value(group.id, || group.reaches_too_much(groups))
        };
        let roots = roots.filter(|&root| !groups.of(root).is_too_large_to_relax());
        Relaxed::new(self.program, roots, cycle_of, is_left_out)
    }

    /// The analysis whose jobs find partial bounds. It shares the peaks that this one has found.
    pub fn partial(&'a self, relaxed: &'a Relaxed) -> Self {
        let settings = Settings { worldviews: self.settings.worldviews.min(budget::MOST_WORLDVIEWS), ..self.settings };
        let (groups, summaries) = (self.groups.clone(), Summaries::default());
        let sizing = Self { groups, settings, summaries, role: Role::Sizing(self), ..*self };
        let relaxation =
            Relaxation { strict: self, sizing, relaxed, accounts: Memo::default(), bounded_results: Memo::default() };
        Self { role: Role::Relaxed(Box::new(relaxation)), ..Self::new(&relaxed.program, settings, self.oracle) }
    }
}

impl<'a> Job<'a> {
    pub(super) fn relaxation(&self) -> Option<&'a Relaxation<'a>> {
        if let Role::Relaxed(relaxation) = &self.analysis.role { Some(relaxation) } else { None }
    }

    /// Asks another analysis. Its answers fit the relaxed program, as they speak only of parameters and results.
    pub(super) fn asking<T>(&mut self, other: &'a Analysis<'a>, ask: impl FnOnce(&mut Self) -> T) -> T {
        let own = std::mem::replace(&mut self.analysis, other);
        let answer = ask(self);
        self.analysis = own;
        answer
    }

    /// The analysis to ask about results, if that is not this one.
    pub(super) fn sizing(&self) -> Option<&'a Analysis<'a>> {
        self.relaxation().map(|relaxation| &relaxation.sizing)
    }

    /// Refunds do not count, since what is left out may be among them.
    fn partial_mode(&self) -> Mode {
        if self.settings().metric.is_transient() { Mode::Transient } else { Mode::Monotone }
    }
}
