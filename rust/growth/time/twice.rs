//! Finds a recursion that can visit one part twice in a round, and so takes exponential time.
//!
//! ```text
//! if height l > height r then height l + 1 else ...      l twice
//! fib (n - 1) + fib (n - 2)                              n - 1 leads to n - 2
//! ```

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::order::Sequel;
use crate::growth::Scanner;
use crate::growth::bodies::GroupId;
use crate::growth::carry::Condition;
use crate::growth::descent::parameter;
use crate::growth::edges::{Edge, Motion};
use crate::growth::sites::{Site, SiteId};
use crate::growth::sizes::Trace;
use crate::measure::{Slot, Variable};
use crate::outcome::Source;
use crate::outcome::growth::{Pattern, Related, Role};
use crate::program::{CellStep, InstanceId, Operation, Statement, Value};

/// A call is followed through this many other functions, on its way back to the caller.
const MOST_CALLS_BETWEEN: usize = 5;

/// The search from one call follows this many in all.
const MOST_CALLS_FOLLOWED: usize = 100;

/// An argument in terms of the parameters of the function that the search began in.
#[derive(Clone, PartialEq)]
enum Argument {
    Part(Variable, Vec<Slot>),
    /// A parameter plus a constant that is not 0.
    Step(Variable, i64),
    Computed,
}

/// The arguments with which the function is called again.
type Visit = Rc<[Argument]>;

impl Argument {
    fn moves(&self, position: Variable) -> bool {
        match self {
            Self::Part(parameter, path) => {
                *parameter == position && path.iter().any(|slot| slot.constructor.family.recursive)
            }
            Self::Step(parameter, _) => *parameter == position,
            Self::Computed => false,
        }
    }

    /// Whether going on from one of them leads to the other.
    fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Part(ours, near), Self::Part(theirs, far)) => {
                ours == theirs && (near.starts_with(far) || far.starts_with(near))
            }
            (Self::Step(ours, step), Self::Step(theirs, other)) => ours == theirs && step.signum() == other.signum(),
            (Self::Step(ours, _), Self::Part(theirs, path)) | (Self::Part(ours, path), Self::Step(theirs, _)) => {
                ours == theirs && path.is_empty()
            }
            _ => false,
        }
    }
}

/// `steers` tells the parameters that end the recursion.
fn overlap(first: &Visit, second: &Visit, steers: impl Fn(Variable) -> bool) -> bool {
    let moves = |visit: &Visit| (0..).zip(visit.iter()).any(|(at, argument)| steers(at) && argument.moves(at));
    let mut pairs = (0..).zip(first.iter().zip(second.iter())).filter(|(at, _)| steers(*at));
    moves(first) && moves(second) && pairs.all(|(_, (ours, theirs))| ours.overlaps(theirs))
}

impl Scanner<'_> {
    pub(super) fn double_visits(
        &mut self,
        group: GroupId,
        traces: &mut FxHashMap<InstanceId, Trace>,
    ) -> Vec<(InstanceId, SiteId, Condition)> {
        let (recursion, mut seeds) = (self.recursion(group), Vec::new());
        let by_caller = recursion.edges.chunk_by(|first, second| first.caller == second.caller);
        let calls_of: FxHashMap<_, _> = by_caller.clone().map(|calls| (calls[0].caller, calls)).collect();
        if self.remembers(group) {
            return seeds;
        }
        for calls in by_caller {
            let id = calls[0].caller;
            if calls.len() < 2 || !self.is_own[id] {
                continue;
            }
            let instance = &self.program.instances[id];
            let visits: Vec<_> = calls.iter().map(|edge| self.visits(edge, &calls_of)).collect();
            let steers = |at| recursion.steering[&id] & parameter(at as usize) != 0;
            for (first, ours) in calls.iter().zip(&visits).filter(|(_, visits)| !visits.is_empty()) {
                let sequel = Sequel::of(&instance.body.block, first.statement);
                for (second, theirs) in calls.iter().zip(&visits).filter(|(second, _)| sequel.has(second.statement)) {
                    if ours.iter().any(|ours| theirs.iter().any(|theirs| overlap(ours, theirs, steers))) {
                        let trace = traces.entry(id).or_insert_with(|| Trace::new(id));
                        seeds.push((id, self.double_visit(first, second), self.rounds_of(trace, first)));
                    }
                }
            }
        }
        seeds
    }

    fn double_visit(&mut self, first: &Edge, second: &Edge) -> SiteId {
        let location = self.program.instances[first.caller].location(first.statement.span);
        self.site(Site {
            subject: self.subject_of_edge(second).or_else(|| self.subject_of_edge(first)),
            related: vec![Related { role: Role::FirstVisit, location }],
            ..self.call_site(Pattern::Exponential, second.caller, second.call, second.statement.span)
        })
    }

    /// The calls of its own caller that a call leads to, the nearest first.
    fn visits(&self, first: &Edge, calls_of: &FxHashMap<InstanceId, &[Edge]>) -> Vec<Visit> {
        let arity = self.program.instances[first.caller].arity as Variable;
        let own: Visit = (0..arity).map(|at| Argument::Part(at, Vec::new())).collect();
        let (mut pending, mut found) = (VecDeque::from([(first, own, 0)]), Vec::new());
        for _ in 0..MOST_CALLS_FOLLOWED {
            let Some((edge, given, between)) = pending.pop_front() else { break };
            let passed = edge.call.arguments.iter().map(|&argument| self.argument(edge.caller, argument, &given));
            match edge.motion {
                Motion::Bounded => {}
                _ if edge.call.callee == first.caller => found.push(passed.collect()),
                _ if between < MOST_CALLS_BETWEEN => {
                    let (passed, next): (Visit, _) = (passed.collect(), calls_of[&edge.call.callee]);
                    pending.extend(next.iter().map(|next| (next, passed.clone(), between + 1)));
                }
                _ => {}
            }
        }
        found
    }

    fn argument(&self, id: InstanceId, variable: Variable, given: &Visit) -> Argument {
        if let Value::Integer(linear) = &self.program.instances[id].body.values[variable as usize]
            && let [(counter, 1)] = &linear.terms[..]
            && let Some(Argument::Part(parameter, path)) = given.get(counter.variable as usize)
            && path.is_empty()
            && counter.path.is_empty()
            && !counter.length
            && linear.constant != 0
        {
            return Argument::Step(*parameter, linear.constant);
        }
        match self.access(id, variable).map(|(parameter, last)| (&given[parameter as usize], last)) {
            Some((argument, last)) if last.is_empty() => argument.clone(),
            Some((Argument::Part(parameter, first), last)) => Argument::Part(*parameter, [&first[..], &last].concat()),
            _ => Argument::Computed,
        }
    }

    /// Whether a member keeps a table or sets a mark, which as a rule stops the second visit.
    pub(in crate::growth) fn remembers(&self, group: GroupId) -> bool {
        self.bodies.groups[group].iter().any(|&member| {
            let body = &self.program.instances[member].body;
            let sets_element = |value: &Value| match value {
                Value::Unknown(value, _) => {
                    matches!(&value.source, Source::Result(function) if function.name.as_ref().is_some_and(|name| name.ends_with("set")))
                }
                _ => false,
            };
            let keeps = |statement: &&Statement| match &statement.operation {
                Operation::Cell(CellStep::Store { content, .. }) => {
                    !matches!(body.values[*content as usize], Value::Integer(_))
                }
                Operation::Call(call) => ["add", "replace"].iter().any(|name| {
                    self.program.instances[call.callee].name.contains("Hashtbl") && call.written.ends_with(name)
                }),
                _ => false,
            };
            body.values.iter().any(sets_element) || body.block.all_statements().iter().any(keeps)
        })
    }
}
