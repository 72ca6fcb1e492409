//! What has become of an argument when a function comes round again.
//!
//! ```text
//! go keys (x :: seen) rest      keys is kept, seen grows, and the list shrinks
//! go keys [] rest               seen is replaced, so a walk of it is paid for by what built it
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::order::Sequel;
use super::places::Place;
use super::walks::Walk;
use crate::growth::Scanner;
use crate::growth::aspect::{Aspect, Size};
use crate::growth::bodies::Binding;
use crate::growth::edges::Edge;
use crate::growth::extent::{Root, Source};
use crate::growth::sizes::Trace;
use crate::measure::{FamilyKind, Variable};
use crate::program::{Call, InstanceId, Operation, Statement, Value};

/// The search round a large group ends after this many parameters.
const MOST_VISITS: usize = 400;

/// Of two ways round, the later here counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Flow {
    Kept,
    Shrinks,
    Grows,
    /// It grows, and comes back out of each recursive call to go into the next.
    Accumulates,
}

/// One way in which a parameter comes back to itself.
pub struct Return {
    /// The position of the call by which it leaves.
    pub edge: usize,
    pub flow: Flow,
}

impl Scanner<'_> {
    /// The ways round by those of the calls that are followed.
    pub(super) fn returns(
        &mut self,
        edges: &[Edge],
        is_followed: impl Fn(&Edge) -> bool,
        start: (InstanceId, Variable, &Aspect),
        traces: &mut FxHashMap<InstanceId, Trace>,
    ) -> Vec<Return> {
        let mut pending = vec![(start.0, start.1, *start.2, Flow::Kept)];
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some((id, parameter, aspect, later)) = pending.pop().filter(|_| seen.len() < MOST_VISITS) {
            for (at, edge) in edges.iter().enumerate().filter(|(_, edge)| edge.call.callee == id && is_followed(edge)) {
                let trace = traces.entry(edge.caller).or_insert_with(|| Trace::new(edge.caller));
                for (source, aspect, flow) in self.sources(trace, edge.call.arguments[parameter as usize], &aspect) {
                    let flow = flow.max(later);
                    if (edge.caller, source, &aspect) == start {
                        found.push(Return { edge: at, flow });
                    } else if seen.insert((edge.caller, source, aspect, flow)) {
                        pending.push((edge.caller, source, aspect, flow));
                    }
                }
            }
        }
        found
    }

    /// The parameters that an argument is made from.
    fn sources(&mut self, trace: &mut Trace, argument: Variable, aspect: &Aspect) -> Vec<(Variable, Aspect, Flow)> {
        let id = trace.id;
        let (variable, inner) = self.part_at(id, argument, aspect);
        if matches!(self.program.instances[id].body.values[variable as usize], Value::Parameter) {
            return vec![(variable, inner, Flow::Kept)];
        }
        let extent = self.extent(trace, argument, aspect);
        let is_threaded = self.producers(id, variable).iter().any(|call| self.is_recursive_call(id, call));
        let flow = match extent.offset {
            1.. if is_threaded => Flow::Accumulates,
            1.. if !self.is_reworked(id, variable) => Flow::Grows,
            // A buffer that is replaced only when it is full is no rest of the last one.
            _ if aspect.size == Size::Length && self.may_be_parameter(id, variable, &inner) => return Vec::new(),
            _ => Flow::Shrinks,
        };
        let parameters = extent.sources.into_iter().filter_map(|source| match source.root {
            Root::Parameter(parameter, aspect) if aspect.is_single() => Some((parameter, aspect, flow)),
            _ => None,
        });
        parameters.collect()
    }

    /// Whether a call makes it from one value, with nothing to add to that, as `List.filter` and `List.rev` do.
    pub(super) fn is_reworked(&self, id: InstanceId, variable: Variable) -> bool {
        let body = &self.program.instances[id].body;
        let is_closure =
            |value: &Value| matches!(value, Value::Built(built, _) if built.family.kind == FamilyKind::Closure);
        let is_data = |argument: &&Variable| {
            let is_held = matches!(&body.values[**argument as usize], Value::Part(_, slot) if slot.constructor.family.kind == FamilyKind::Closure);
            !is_held && !is_closure(&body.values[**argument as usize])
        };
        let bindings = self.bodies.bindings(id);
        matches!(bindings.of.get(&body.whole(variable).0), Some(Binding::Result(call, _))
            if !self.is_recursive_call(id, call) && call.arguments.iter().filter(is_data).count() == 1)
    }

    fn may_be_parameter(&mut self, id: InstanceId, variable: Variable, aspect: &Aspect) -> bool {
        !matches!(self.program.instances[id].body.values[variable as usize], Value::Sized(_))
            && self.places(id, variable, aspect).all.iter().any(|place| matches!(place, Place::Parameter(..)))
    }

    /// The variable that holds an aspect, past the tuples that are built around it or taken apart for it.
    pub(super) fn part_at(&self, id: InstanceId, variable: Variable, aspect: &Aspect) -> (Variable, Aspect) {
        match (&self.program.instances[id].body.values[variable as usize], aspect.path.first()) {
            (Value::Alias(same), _) => self.part_at(id, *same, aspect),
            (Value::Part(whole, slot), _) => self.part_at(id, *whole, &aspect.behind(std::slice::from_ref(slot))),
            (Value::Built(_, fields), Some(slot)) if slot.field < fields.len() => {
                self.part_at(id, fields[slot.field], &aspect.after(1))
            }
            _ => (variable, *aspect),
        }
    }
}

impl<'p> Scanner<'p> {
    /// The calls whose results a variable may be, or be a part of.
    pub(super) fn producers(&self, id: InstanceId, variable: Variable) -> Vec<&'p Call> {
        let (body, bindings) = (&self.program.instances[id].body, self.bodies.bindings(id));
        let (mut pending, mut seen, mut found) = (vec![variable], FxHashSet::default(), Vec::new());
        while let Some(variable) = pending.pop() {
            let (whole, _) = body.whole(variable);
            match bindings.of.get(&whole).filter(|_| seen.insert(whole)) {
                Some(Binding::Result(call, _)) => found.push(*call),
                Some(Binding::Either(sources)) => pending.extend(sources),
                Some(Binding::Field(node, _)) => pending.push(*node),
                _ => {}
            }
        }
        found
    }

    /// Whether a list is what remains after some function has gone along it, as a parser returns it.
    pub(super) fn is_remainder(&mut self, id: InstanceId, variable: Variable, aspect: &Aspect) -> bool {
        let (variable, aspect) = self.part_at(id, variable, aspect);
        let places = self.places(id, variable, &aspect);
        let is_returned = self.producers(id, variable).iter().any(|call| self.is_recursive_call(id, call));
        places.is_remainder || is_returned && !places.all.is_empty()
    }

    /// Whether what a function returns after a walk, or after any statement if there is none, lacks what was walked.
    pub(super) fn drops(&mut self, id: InstanceId, statement: Option<&Statement>, walk: &Walk) -> bool {
        let (body, bindings) = (&self.program.instances[id].body, self.bodies.bindings(id));
        let Place::Parameter(parameter, aspect) = &walk.place else { return false };
        let yields = statement.map(|statement| Sequel::of(&body.block, statement).yields).unwrap_or_default();
        let dropped = statement.and_then(|statement| match &statement.operation {
            Operation::Call(call) if walk.is_last => Some(call.target),
            _ => None,
        });
        let is_walked = |source: &Source| match &source.root {
            Root::Parameter(other, part) => other == parameter && (part == aspect || part.size == Size::Any),
            Root::Outside => true,
        };
        let (mut pending, mut seen, mut trace) =
            (Vec::from_iter(bindings.result), FxHashSet::default(), Trace::new(id));
        while let Some(value) = pending.pop() {
            match (&body.values[value as usize], bindings.of.get(&value)) {
                _ if !seen.insert(value) || Some(body.whole(value).0) == dropped => {}
                (Value::Built(_, fields), _) => pending.extend(fields),
                (_, Some(Binding::Either(sources))) if sources.iter().any(|source| yields.contains(source)) => {
                    pending.extend(sources.iter().filter(|source| yields.contains(source)))
                }
                _ => {
                    for part in [Aspect::of(aspect.size.clone()), *aspect] {
                        if self.extent(&mut trace, value, &part).sources.iter().any(is_walked) {
                            return false;
                        }
                    }
                }
            }
        }
        true
    }

    /// Whether it puts elements back in front of what it returns, as a removal does.
    pub(super) fn rebuilds(&self, id: InstanceId) -> bool {
        !self.calls_extended(id).is_empty()
    }

    /// A function's calls of itself whose results it puts an element in front of.
    pub(super) fn calls_extended(&self, id: InstanceId) -> Vec<&'p Call> {
        let bindings = self.bodies.bindings(id);
        let producers = bindings.of.values().flat_map(|binding| match binding {
            Binding::Node(constructor, [_, tail]) if constructor.is_list_cell() => self.producers(id, *tail),
            _ => Vec::new(),
        });
        producers.filter(|call| call.callee == id).collect()
    }
}
