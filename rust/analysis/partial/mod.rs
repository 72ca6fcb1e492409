//! Partial bounds: the same rules, on the [`Relaxed`] program. `docs/partial.md` says what they mean.
//!
//! A group gets the first of these that works, so a callee never stops its caller.
//!
//! 1. Its strict peak.
//! 2. The peak of its relaxed code.
//! 3. The number of its rounds, times the peak of one: [`rounds`].
//! 4. None, and then its callers name it.
//!
//! Results are always sized by the strict analysis, or else named: [`results`].

mod account;
mod answer;
mod hidden;
mod results;
mod rounds;
mod sites;

use std::sync::Arc;

use account::Account;

use super::groups::GroupId;
use super::{Analysis, Job, Mode};
use crate::measure::Measure;
use crate::memo::Memo;
use crate::program::{InstanceId, Relaxed};

/// What the analysis of a relaxed program has, that a strict one has not.
pub struct Relaxation<'a> {
    strict: &'a Analysis<'a>,
    relaxed: &'a Relaxed,
    accounts: Memo<GroupId, Arc<Account>>,
    /// Whether the arguments bound a measure of a function's result.
    bounded_results: Memo<(InstanceId, Measure), bool>,
}

impl<'a> Analysis<'a> {
    pub fn relax(&self) -> Relaxed {
        Relaxed::new(self.program, |id| {
            let group = self.groups.of(id);
            if group.recursive { &group.members } else { &[] }
        })
    }

    /// The analysis whose jobs find partial bounds. It shares what this one has found.
    pub fn partial(&'a self, relaxed: &'a Relaxed) -> Self {
        let relaxation =
            Relaxation { strict: self, relaxed, accounts: Memo::default(), bounded_results: Memo::default() };
        Self { relaxation: Some(relaxation), ..Self::new(&relaxed.program, self.settings, self.oracle) }
    }
}

impl<'a> Job<'a> {
    pub(super) fn relaxation(&self) -> Option<&'a Relaxation<'a>> {
        self.analysis.relaxation.as_ref()
    }

    /// Asks the strict analysis. Its answers fit the relaxed program, as they speak only of parameters and results.
    pub(super) fn strictly<T>(&mut self, ask: impl FnOnce(&mut Self) -> T) -> T {
        let own = self.analysis;
        self.analysis = self.relaxation().map_or(own, |relaxation| relaxation.strict);
        let answer = ask(self);
        self.analysis = own;
        answer
    }

    /// Refunds do not count, since what is left out may be among them.
    fn partial_mode(&self) -> Mode {
        if self.settings().metric.is_transient() { Mode::Transient } else { Mode::Monotone }
    }
}
