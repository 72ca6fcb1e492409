//! The calls that make a function's cost grow, or that keep it from having a bound.

use std::sync::Arc;

use super::{Job, Mode};
use crate::formula::Class;
use crate::report::{Cause, CauseKind, Reason};
use crate::specialise::{InstanceId, Operation};

const MOST_CAUSES: usize = 48;
const MOST_SIBLINGS: usize = 6;

struct Search {
    mode: Mode,
    visited: Vec<InstanceId>,
    /// If the function has no bound, only the calls that lead to this reason matter.
    reason: Option<Arc<Reason>>,
}

impl Job<'_> {
    /// Reads summaries that [`Job::outcome`] has computed.
    pub fn causes(&mut self, root: InstanceId) -> Vec<Cause> {
        let mode = self.mode_of(root);
        match self.peak_of(root, mode) {
            Ok(Ok(peak)) if peak.degree == 0 => Vec::new(),
            Ok(peak) => self.causes_in(root, &mut Search { mode, visited: vec![root], reason: peak.err() }),
            Err(_) => Vec::new(),
        }
    }

    /// The callee's class, if the call is one to show.
    fn verdict(&mut self, callee: InstanceId, search: &Search) -> Option<Option<Class>> {
        let blocked = &self.analysis.groups.all[self.analysis.groups.of[callee]].blocked;
        match &search.reason {
            None => {
                let peak = self.peak_of(callee, search.mode).ok()?.ok().filter(|peak| peak.degree > 0)?;
                Some(peak.formulas().next().map(|formula| formula.class()))
            }
            Some(reason) if blocked.is_some() => (blocked.as_ref() == Some(reason)).then_some(None),
            // Only a callee that the analysis came to has an answer, and asking for more would start new work.
            Some(reason) => self.known_failure(callee, search.mode).filter(|own| own == reason).map(|_| None),
        }
    }

    fn causes_in(&mut self, id: InstanceId, search: &mut Search) -> Vec<Cause> {
        let (instance, groups) = (self.instance(id), &self.analysis.groups);
        let mut found: Vec<(Cause, Option<InstanceId>)> = Vec::new();
        for statement in instance.body.block.all_statements() {
            let (written, callee, kind, class, target) = match &statement.operation {
                Operation::Declared { written, name, class } if *class > Class::Constant && search.reason.is_none() => {
                    (written, name, CauseKind::Declared, Some(*class), None)
                }
                Operation::Call(call) if !call.free => {
                    let Some(class) = self.verdict(call.callee, search) else { continue };
                    let callee = self.instance(call.callee);
                    let closes_cycle = groups.of[call.callee] == groups.of[id] && search.visited.contains(&call.callee);
                    let kind = match call.handler {
                        _ if callee.is_loop && closes_cycle => continue,
                        _ if callee.is_loop => CauseKind::Loop,
                        _ if !closes_cycle => CauseKind::Call,
                        _ if search.mode == Mode::Transient && !call.charged => continue,
                        Some(span) if search.mode == Mode::Transient => {
                            CauseKind::RecursionUnderHandler(instance.location(span))
                        }
                        _ => CauseKind::Recursion,
                    };
                    (&call.written, &callee.name, kind, class, (!closes_cycle).then_some(call.callee))
                }
                _ => continue,
            };
            let (written, callee, location) =
                (written.to_string(), callee.to_string(), instance.location(statement.span));
            found.push((Cause { written, callee, location, kind, class, causes: Vec::new() }, target));
        }
        found.sort_by_key(|(cause, _)| (std::cmp::Reverse(cause.class), cause.location.range));
        found.truncate(if search.reason.is_some() { 1 } else { MOST_SIBLINGS });
        for (cause, target) in &mut found {
            if let Some(target) =
                target.filter(|target| search.visited.len() < MOST_CAUSES && !search.visited.contains(target))
            {
                search.visited.push(target);
                cause.causes = self.causes_in(target, search);
            }
        }
        found.into_iter().map(|own| own.0).collect()
    }

    fn known_failure(&self, id: InstanceId, mode: Mode) -> Option<Arc<Reason>> {
        let mode = if mode == Mode::Signed { self.mode_of(id) } else { mode };
        self.analysis.peaks.peek(&(self.analysis.groups.of[id], mode))?.as_ref().as_ref().err().cloned()
    }
}
