//! The calls that make a function's cost grow, or that keep it from having a bound.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::formulas::formula;
use crate::analysis::{Job, Mode, Stop};
use crate::formula::Class;
use crate::outcome::{Cause, CauseKind, Origin, Unknown};
use crate::program::{Call, InstanceId, Operation, Statement, Value};

/// The functions that one tree of causes looks into. Every report holds a tree, so this trades detail for size.
const MOST_VISITED: usize = 48;

/// The calls that are shown of one body, the fastest growing first. More would hide the chain that matters.
const MOST_SIBLINGS: usize = 6;

/// The functions that are searched for an unknown size. It is seldom more than a few calls away.
const MOST_SEARCHED: usize = 200;

struct Search {
    mode: Mode,
    visited: Vec<InstanceId>,
    /// If the function has no bound, only the calls that lead to this reason matter.
    reason: Option<Arc<Unknown>>,
}

/// A cause whose callee has not been looked into yet.
struct Lead {
    cause: Cause,
    /// `None` if there is nothing more to see.
    inside: Option<InstanceId>,
}

impl Job<'_> {
    /// Reads summaries that [`Job::outcome`] has computed.
    pub fn causes(&mut self, root: InstanceId) -> Vec<Cause> {
        let mode = self.mode_of(root);
        let reason = match self.peak(root, mode) {
            Ok(peak) if peak.degree > 0 => None,
            Err(Stop::Failed(reason)) => Some(reason),
            Ok(_) | Err(_) => return Vec::new(),
        };
        self.causes_in(root, &mut Search { mode, visited: vec![root], reason })
    }

    fn causes_in(&mut self, id: InstanceId, search: &mut Search) -> Vec<Cause> {
        let statements = self.instance(id).body.block.all_statements();
        let mut leads: Vec<Lead> =
            statements.into_iter().filter_map(|statement| self.lead(id, statement, search)).collect();
        if leads.is_empty() {
            leads.extend(search.reason.as_ref().and_then(|reason| self.lead_to_size(id, reason, &search.visited)));
        }
        leads.sort_by_key(|lead| (Reverse(lead.cause.class), lead.cause.location.range));
        leads.truncate(if search.reason.is_some() { 1 } else { MOST_SIBLINGS });

        let mut causes = Vec::new();
        for Lead { mut cause, inside } in leads {
            if let Some(callee) = inside
                && search.visited.len() < MOST_VISITED
                && !search.visited.contains(&callee)
            {
                search.visited.push(callee);
                cause.causes = self.causes_in(callee, search);
            }
            causes.push(cause);
        }
        causes
    }

    /// `None` unless the statement is one to show.
    fn lead(&mut self, caller: InstanceId, statement: &Statement, search: &Search) -> Option<Lead> {
        let instance = self.instance(caller);
        let cause = |written: &str, callee: &str, kind, class| Cause {
            written: written.to_owned(),
            callee: callee.to_owned(),
            location: instance.location(statement.span),
            kind,
            class,
            causes: Vec::new(),
        };
        match &statement.operation {
            Operation::Declared { written, name, class } if *class > Class::Constant && search.reason.is_none() => {
                Some(Lead { cause: cause(written, name, CauseKind::Declared, Some(*class)), inside: None })
            }
            Operation::Call(call) if !call.free => {
                let class = match &search.reason {
                    None => Some(self.growing_class(call.callee, search.mode)?),
                    Some(reason) if self.fails_for(call.callee, search.mode, reason) => None,
                    Some(_) => return None,
                };
                let is_recursive = self.group_of(call.callee).id == self.group_of(caller).id;
                let closes_cycle = is_recursive && search.visited.contains(&call.callee);
                let kind = self.cause_kind(caller, call, closes_cycle, search.mode)?;
                let cause = cause(&call.written, &self.instance(call.callee).name, kind, class);
                Some(Lead { cause, inside: (!closes_cycle).then_some(call.callee) })
            }
            _ => None,
        }
    }

    /// The call whose result may have the unknown size, if that is not in the caller itself. A summary does not keep the
    /// way to it, so this is the nearest call that reaches it.
    fn lead_to_size(&self, caller: InstanceId, reason: &Unknown, visited: &[InstanceId]) -> Option<Lead> {
        let Origin::Size(size) = &reason.origin else { return None };
        let holds_it = |id: InstanceId| {
            let instance = self.instance(id);
            instance.body.values.iter().any(|value| {
                matches!(value, Value::Unknown(untraced, span)
                    if untraced.source == size.source && instance.location(*span) == reason.location)
            })
        };
        // A function on the way here may have read it and passed it on.
        if visited.iter().any(|&id| holds_it(id)) {
            return None;
        }
        let instance = self.instance(caller);
        let mut waiting: VecDeque<_> = instance.body.block.calls().map(|first| (first, first.1.callee)).collect();
        let mut seen = FxHashSet::from_iter([caller]);
        while let Some((first @ (statement, call), id)) = waiting.pop_front().filter(|_| seen.len() < MOST_SEARCHED) {
            if !seen.insert(id) {
                continue;
            }
            if holds_it(id) {
                let cause = Cause {
                    written: call.written.to_string(),
                    callee: self.instance(call.callee).name.to_string(),
                    location: instance.location(statement.span),
                    kind: CauseKind::Result,
                    class: None,
                    causes: Vec::new(),
                };
                return Some(Lead { cause, inside: Some(call.callee) });
            }
            waiting.extend(self.instance(id).body.block.calls().map(|(_, call)| (first, call.callee)));
        }
        None
    }

    /// `None` for a call that only goes round again, and adds nothing by that.
    fn cause_kind(&self, caller: InstanceId, call: &Call, closes_cycle: bool, mode: Mode) -> Option<CauseKind> {
        let is_loop = self.instance(call.callee).is_loop;
        if !closes_cycle {
            return Some(if is_loop { CauseKind::Loop } else { CauseKind::Call });
        }
        let is_stack = mode == Mode::Transient;
        match call.handler {
            _ if is_loop || (is_stack && !call.charged) => None,
            Some(span) if is_stack => Some(CauseKind::RecursionUnderHandler(self.instance(caller).location(span))),
            _ => Some(CauseKind::Recursion),
        }
    }

    /// `None` unless the callee has a bound that is not constant.
    fn growing_class(&mut self, callee: InstanceId, mode: Mode) -> Option<Class> {
        let peak = self.peak(callee, mode).ok().filter(|peak| peak.degree > 0)?;
        Some(*peak.class.get_or_init(|| formula(&peak.lemmas.atoms, peak.lemmas.best()).class()))
    }

    fn fails_for(&self, callee: InstanceId, mode: Mode, reason: &Arc<Unknown>) -> bool {
        match &self.group_of(callee).blocked {
            Some(blocked) => blocked == reason,
            // Only a callee that the analysis came to has an answer, and asking for more would start new work.
            None => self.known_failure(callee, mode).as_ref() == Some(reason),
        }
    }
}
