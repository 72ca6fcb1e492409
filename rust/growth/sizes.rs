//! Traces a size back to the parameters, constants and unknowns that it comes from.
//!
//! The size of a recursive function's result is a fixed point. One that keeps growing does so with the rounds of the
//! recursion, and so with whatever drives that:
//!
//! ```text
//! let rec rev_append l acc = match l with [] -> acc | x :: rest -> rev_append rest (x :: acc)
//! acc, then acc + 1, then acc + 2: so it comes from acc and l
//! ```

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Scanner;
use super::aspect::{Aspect, Size};
use super::bodies::{Binding, GroupId};
use super::descent::parameter;
use super::edges::{Driver, Edge, Motion};
use super::extent::{Deepened, Extent, Helper, Root};
use super::printed::printed_into;
use crate::ir::Span;
use crate::measure::{Constructor, Linear, Slot, Variable};
use crate::outcome::growth::Spelling;
use crate::outcome::{Metric, Source};
use crate::program::{Amount, Call, Facts, InstanceId, Operation, Value};

/// A size that a function's own recursion has raised this often is taken to rise without end.
const MOST_RISES_ALONE: usize = 2;

/// The same in a group, where a size can also rise because another member has been looked at since.
const MOST_RISES_IN_GROUP: usize = 5;

/// A larger recursive group, such as a parser, is taken to return values of any size. Tracing them is slow.
pub const MOST_STATEMENTS_TRACED: usize = 500;

/// `bal` passes a subtree on to `height`, which looks into it.
const MOST_CALLS_TO_INSPECT: usize = 3;

type Question = (InstanceId, Aspect);

#[derive(Default)]
struct Answer {
    extent: Extent,
    rises: usize,
    /// The questions of the same group that rest on it.
    readers: Vec<Question>,
}

#[derive(Default)]
pub struct Tables {
    /// For the functions that do not recurse. A table for each stays in the processor's cache.
    plain_results: FxHashMap<InstanceId, FxHashMap<Aspect, Extent>>,
    results: FxHashMap<Question, Answer>,
    /// For each group that is being solved, the questions to ask again.
    stale: FxHashMap<GroupId, Vec<Question>>,
    pub short_values_used: BTreeSet<(InstanceId, Span)>,
}

/// A search in one body.
pub struct Trace {
    pub id: InstanceId,
    /// If it is for the size of the body's result: which, and what is assumed of the recursive calls.
    result: Option<(Aspect, Extent)>,
    known: FxHashMap<(Variable, Aspect), Extent>,
    /// What the function's calls of itself make of an extent. Many sites share one.
    pub after_own_calls: FxHashMap<(Size, Extent), Extent>,
}

impl Trace {
    pub fn new(id: InstanceId) -> Self {
        Self { id, result: None, known: FxHashMap::default(), after_own_calls: FxHashMap::default() }
    }
}

/// Any of them stands for the least, so a small one is taken if there is one.
fn smallest(extents: Vec<Extent>) -> Extent {
    let small = extents.iter().find(|extent| extent.is_small()).cloned();
    small.unwrap_or_else(|| extents.into_iter().fold(Extent::default(), Extent::or))
}

impl Scanner<'_> {
    fn is_minimum(&self, call: &Call) -> bool {
        let callee = &self.program.instances[call.callee];
        callee.loaded.is_standard && ["Stdlib.min", "Stdlib.Int.min"].contains(&&*callee.name)
    }

    pub(super) fn is_short(&mut self, id: InstanceId, variable: Variable) -> bool {
        let said = self.program.instances[id].body.short.iter().find(|(short, _)| *short == variable);
        self.sizes.short_values_used.extend(said.map(|(_, attribute)| (id, *attribute)));
        said.is_some()
    }

    pub(super) fn extent(&mut self, trace: &mut Trace, variable: Variable, aspect: &Aspect) -> Extent {
        if self.is_short(trace.id, variable) {
            return Extent::default();
        }
        // The others are found sooner than they are looked up.
        let value = &self.program.instances[trace.id].body.values[variable as usize];
        if matches!(value, Value::Parameter | Value::Alias(_) | Value::Part(..)) {
            return self.extent_of_value(trace, variable, aspect);
        }
        if let Some(known) = trace.known.get(&(variable, *aspect)) {
            return known.clone();
        }
        let extent = self.extent_of_value(trace, variable, aspect);
        trace.known.entry((variable, *aspect)).or_insert(extent).clone()
    }

    fn extent_of_value(&mut self, trace: &mut Trace, variable: Variable, aspect: &Aspect) -> Extent {
        let body = &self.program.instances[trace.id].body;
        match &body.values[variable as usize] {
            Value::Parameter => Extent::from(Root::Parameter(variable, *aspect)),
            // A constant constructor of a predefined type, such as `()`, is untyped too.
            Value::Unknown(value, _) if value.source == Source::Sizeless => Extent::default(),
            Value::Unknown(value, _) if value.source == Source::Untyped && aspect.size == Size::Any => {
                Extent::default()
            }
            Value::Unknown(..) if self.metric == Metric::Time && *aspect == Aspect::of(Size::Length) => {
                let pieces = printed_into(body, variable).into_iter();
                pieces.fold(Extent::from(Root::Outside), |all, piece| all.plus(self.extent(trace, piece, aspect)))
            }
            Value::Unknown(..) => Extent::from(Root::Outside),
            Value::Alias(same) => self.extent(trace, *same, aspect),
            Value::Part(whole, slot) => self.extent(trace, *whole, &aspect.behind(std::slice::from_ref(slot))),
            Value::Integer(linear) | Value::Sized(linear) | Value::Estimated(linear) => {
                self.extent_of_linear(trace, linear, None)
            }
            Value::Built(constructor, fields) => self.extent_of_built(trace, constructor, fields, aspect),
            Value::Bound | Value::Result => self.extent_of_bound(trace, variable, aspect),
        }
    }

    /// What is subtracted is taken to be 0 or more. A guard among `facts` may give a term a constant limit.
    pub(super) fn extent_of_linear(&mut self, trace: &mut Trace, linear: &Linear, facts: Facts) -> Extent {
        let mut sum = Extent::constant(linear.constant);
        for (quantity, coefficient) in linear.terms.iter().filter(|(_, coefficient)| *coefficient > 0) {
            let mut term = self.extent(trace, quantity.variable, &Aspect::of_quantity(quantity));
            for fact in self.program.instances[trace.id].body.known(facts) {
                if fact.terms.iter().any(|(other, coefficient)| other == quantity && *coefficient < 0)
                    && fact.terms.iter().filter(|(_, coefficient)| *coefficient < 0).count() == 1
                {
                    term = Some(self.extent_of_linear(trace, fact, None)).filter(Extent::is_small).unwrap_or(term);
                }
            }
            term.floor = term.floor.saturating_mul(*coefficient);
            sum = sum.plus(term);
        }
        sum
    }

    fn extent_of_built(
        &mut self,
        trace: &mut Trace,
        constructor: &Constructor,
        fields: &[Variable],
        aspect: &Aspect,
    ) -> Extent {
        let mut all = Extent::default();
        for (field, &variable) in fields.iter().enumerate() {
            let is_asked = match aspect.path.first() {
                Some(slot) => slot.field == field && slot.constructor.matches(constructor) == Some(true),
                None => aspect.size == Size::Any,
            };
            if is_asked {
                all = all.or(self.extent(trace, variable, &aspect.after(1)));
            }
        }
        all
    }

    fn extent_of_node(
        &mut self,
        trace: &mut Trace,
        constructor: &Constructor,
        fields: &[Variable],
        aspect: &Aspect,
    ) -> Extent {
        let mut children = Extent::default();
        for (field, &variable) in fields.iter().enumerate() {
            let slot = Slot { constructor: constructor.clone(), field };
            for path in self.bodies.paths_to_nodes(&slot).iter() {
                let child = self.extent(trace, variable, &aspect.behind(path));
                children = match &aspect.size {
                    // A list of trees is as deep as they are.
                    Size::Depth(_) if !constructor.family.branching => children.or(child),
                    Size::Nodes | Size::Any if aspect.path.is_empty() => children.or(child.plus(Extent::constant(1))),
                    Size::Depth(free) if aspect.path.is_empty() && !free.contains(&slot) => {
                        children.or(child.plus(Extent::constant(1)))
                    }
                    _ => children.or(child),
                };
            }
        }
        children.or(self.extent_of_built(trace, constructor, fields, aspect))
    }

    fn extent_of_bound(&mut self, trace: &mut Trace, variable: Variable, aspect: &Aspect) -> Extent {
        match self.bodies.bindings(trace.id).of.get(&variable) {
            None => Extent::default(),
            Some(Binding::Node(constructor, fields)) => self.extent_of_node(trace, constructor, fields, aspect),
            Some(Binding::Either(sources)) => {
                sources.iter().fold(Extent::default(), |all, &source| all.or(self.extent(trace, source, aspect)))
            }
            Some(Binding::Field(node, slot)) => {
                // A child is no larger than its parent, and one level less deep.
                let paths = self.bodies.paths_to_nodes(slot);
                let to_child = paths.iter().find(|path| aspect.path.starts_with(path));
                let is_level = to_child.as_ref().is_some_and(|path| path.len() == aspect.path.len())
                    && slot.constructor.family.branching
                    && matches!(&aspect.size, Size::Depth(free) if !free.contains(slot));
                // Time tells a list that is rebuilt from one that grows.
                let is_tail = self.metric == Metric::Time
                    && slot.constructor.is_list_cell()
                    && to_child.is_some()
                    && *aspect == Aspect::of(Size::Nodes);
                let in_node =
                    to_child.map_or_else(|| aspect.behind(std::slice::from_ref(slot)), |path| aspect.after(path.len()));
                self.extent(trace, *node, &in_node).shifted(-i64::from(is_level || is_tail))
            }
            Some(Binding::Limited(limits)) if aspect.path.is_empty() => {
                limits.iter().fold(Extent::default(), |all, (_, amount)| all.or(self.extent_of_amount(trace, amount)))
            }
            Some(Binding::Limited(_)) => Extent::from(Root::Outside),
            Some(Binding::Result(call, _)) if aspect.size == Size::Integer && self.is_minimum(call) => {
                let both: Vec<_> =
                    call.arguments.iter().map(|&argument| self.extent(trace, argument, aspect)).collect();
                smallest(both)
            }
            Some(&Binding::Result(call, span)) => {
                let mut result = self.result(trace, call.callee, aspect);
                // A removal that finds nothing ends at `[]`, which hides that its result is as long as its argument.
                if self.metric == Metric::Time && aspect.size == Size::Nodes {
                    result.offset = result.offset.max(0);
                }
                self.instantiate(trace, &result, call, span, None)
            }
        }
    }

    pub(super) fn extent_of_amount(&mut self, trace: &mut Trace, amount: &Amount) -> Extent {
        let mut sum = Extent::default();
        for term in &amount.terms {
            let mut product = Extent::constant(term.coefficient.to_f64().ceil() as i64);
            for factor in &term.factors {
                let aspects = Aspect::all_in(&factor.measure);
                let size = aspects
                    .iter()
                    .fold(Extent::default(), |all, aspect| all.or(self.extent(trace, factor.variable, aspect)));
                product = Extent { floor: product.floor.saturating_mul(size.floor), ..product.or(size) };
            }
            sum = sum.plus(product);
        }
        sum
    }

    /// An extent over a callee's parameters, for the arguments of a call.
    pub(super) fn instantiate(
        &mut self,
        trace: &mut Trace,
        extent: &Extent,
        call: &Call,
        span: Span,
        facts: Facts,
    ) -> Extent {
        let (body, mut all) = (&self.program.instances[trace.id].body, Extent::constant(extent.floor));
        for source in &extent.sources {
            let actual = match &source.root {
                Root::Outside => Extent::from(Root::Outside),
                Root::Parameter(position, aspect) => {
                    let argument = call.arguments[*position as usize];
                    let is_short = || body.short.iter().any(|(short, _)| *short == argument);
                    let has_ended = aspect.path.is_empty()
                        && aspect.size == Size::Nodes
                        && self.bodies.bindings(trace.id).ended.contains(&(call.target, argument));
                    let is_guarded =
                        facts.is_some() && matches!(aspect.size, Size::Integer | Size::Length) && !is_short();
                    match is_guarded.then(|| body.linear(argument, &aspect.path, aspect.size == Size::Length)).flatten()
                    {
                        Some(linear) => self.extent_of_linear(trace, &linear, facts),
                        _ if has_ended => Extent::default(),
                        _ => self.extent(trace, argument, aspect),
                    }
                }
            };
            let deepened = match source.deepened {
                Some(Deepened::InLibrary) if self.is_own[trace.id] => {
                    Some(Deepened::At(self.deepening_site(trace.id, call, span, source)))
                }
                Some(Deepened::InHelper(helper)) if self.is_own[trace.id] && self.is_client(trace.id, helper) => {
                    Some(Deepened::At(self.deepening_site(trace.id, call, span, source)))
                }
                deepened => deepened,
            };
            let actual = actual.shifted(extent.offset);
            all = all.or(if deepened.is_some() { actual.deepened(|earlier| earlier.or(deepened)) } else { actual });
        }
        all
    }

    /// `None` unless the instance calls a function that it was given from elsewhere.
    fn helper(&self, instance: InstanceId) -> Option<Helper> {
        let calls = self.program.instances[instance].body.block.calls();
        let mut callbacks = calls.filter(|(_, call)| !call.free && self.is_passed(call)).map(|(_, call)| call.callee);
        let callback = callbacks.find(|&callback| self.home(callback) != self.home(instance))?;
        // An adapter, as in `fold_left (fun a x -> f x a)`, is one more helper.
        let mut its_calls = self.program.instances[callback].body.block.calls();
        let is_local = |id| self.home(id).0 == self.home(instance).0;
        let is_adapter =
            its_calls.any(|(_, call)| self.is_passed(call) && !is_local(call.callee) && self.is_own[call.callee]);
        Some(Helper { instance: instance as u32, is_given_locally: is_local(callback) && !is_adapter })
    }

    /// Whether a caller uses a helper, and is not one more of the helpers around it.
    fn is_client(&self, caller: InstanceId, helper: Helper) -> bool {
        let (ours, theirs) = (self.home(caller), self.home(helper.instance as InstanceId));
        ours.0 != theirs.0 || helper.is_given_locally && ours != theirs
    }

    /// Inside a group that is being solved, the answer so far.
    fn result(&mut self, trace: &Trace, callee: InstanceId, aspect: &Aspect) -> Extent {
        let group = self.bodies.group_of[callee];
        match self.bodies.recursive_statements[group] {
            0 => return self.plain_result(callee, aspect),
            1..=MOST_STATEMENTS_TRACED => {}
            _ => return Extent::from(Root::Outside),
        }
        let question = (callee, *aspect);
        let reader = trace.result.as_ref().map(|(aspect, _)| (trace.id, *aspect));
        if let Some((_, assumed)) = trace.result.as_ref().filter(|_| reader.as_ref() == Some(&question)) {
            return assumed.clone();
        }
        if let std::collections::hash_map::Entry::Vacant(e) = self.sizes.results.entry(question) {
            e.insert(Answer::default());
            match self.sizes.stale.get_mut(&group) {
                Some(stale) => stale.push(question),
                None => self.solve(group, question),
            }
        }
        let is_open = self.sizes.stale.contains_key(&group);
        let answer = self.sizes.results.entry(question).or_default();
        answer.readers.extend(reader.filter(|reader| is_open && !answer.readers.contains(reader)));
        answer.extent.clone()
    }

    fn plain_result(&mut self, id: InstanceId, aspect: &Aspect) -> Extent {
        if let Some(known) = self.sizes.plain_results.get(&id).and_then(|known| known.get(aspect)) {
            return known.clone();
        }
        let Some(result) = self.bodies.bindings(id).result else { return Extent::default() };
        let extent = Extent::default().or(self.extent(&mut Trace::new(id), result, aspect));
        self.sizes.plain_results.entry(id).or_default().insert(*aspect, extent.clone());
        extent
    }

    fn solve(&mut self, group: GroupId, first: Question) {
        self.sizes.stale.insert(group, vec![first]);
        while let Some(question) = self.sizes.stale.get_mut(&group).and_then(Vec::pop) {
            let (id, aspect) = (question.0, &question.1);
            let Some(result) = self.bodies.bindings(id).result else { continue };
            let trace = |assumed: &Extent| Trace { result: Some((*aspect, assumed.clone())), ..Trace::new(id) };
            let found = self.through_own_recursion(
                &mut trace(&Extent::default()),
                &aspect.size,
                Extent::default(),
                |this, assumed| this.extent(&mut trace(assumed), result, aspect),
            );

            let Answer { extent: earlier, mut rises, readers } =
                std::mem::take(self.sizes.results.entry(question).or_default());
            let extent = self.widen_in_group(id, &earlier, found, &mut rises);
            if extent != earlier
                && let Some(stale) = self.sizes.stale.get_mut(&group)
            {
                let waiting: Vec<_> = readers.iter().filter(|reader| !stale.contains(reader)).cloned().collect();
                stale.splice(0..0, waiting);
            }
            self.sizes.results.insert(question, Answer { extent, rises, readers });
        }
        self.sizes.stale.remove(&group);
    }

    /// The least extent above `start` that one more round of a function's own recursion does not raise.
    pub(super) fn through_own_recursion(
        &mut self,
        trace: &mut Trace,
        size: &Size,
        start: Extent,
        mut round: impl FnMut(&mut Self, &Extent) -> Extent,
    ) -> Extent {
        let recursion = self.recursion(self.bodies.group_of[trace.id]);
        let own_edges: Vec<_> =
            recursion.edges.iter().filter(|edge| edge.caller == trace.id && edge.call.callee == trace.id).collect();
        let mut extent = start.clone().or(round(self, &start));
        let mut rises = 0;
        while !own_edges.is_empty() {
            let mut next = extent.clone().or(round(self, &extent));
            if next.outgrows(&extent) {
                rises += 1;
            }
            if rises > MOST_RISES_ALONE {
                next = Extent { floor: extent.floor, offset: extent.offset, ..next };
            } else if rises == MOST_RISES_ALONE && next.outgrows(&extent) {
                for edge in self.edges_to_blame(trace, size, &extent, &own_edges) {
                    // A tree that is rebuilt on the way back up gains what is put at its leaves.
                    let rebuilds = matches!((&edge.motion, size), (Motion::Nests(_), Size::Depth(_)));
                    next = next.or(self.rounds(trace, edge, size).shifted(if rebuilds {
                        1 + i64::from(self.bodies.bindings(trace.id).sprouts())
                    } else {
                        0
                    }));
                }
            }
            if next == extent {
                break;
            }
            extent = next;
        }
        let is_balanced = matches!(size, Size::Depth(_)) && own_edges.iter().any(|edge| self.rebalances(edge));
        Extent { offset: if is_balanced { extent.offset.min(0) } else { extent.offset }, ..extent }
    }

    /// Of a loop's many calls, only those that nest their argument deeper raise a depth. If only an argument's whole
    /// size is seen to rise, one of them speaks for all.
    fn edges_to_blame<'e, 'p>(
        &mut self,
        trace: &mut Trace,
        size: &Size,
        extent: &Extent,
        edges: &[&'e Edge<'p>],
    ) -> Vec<&'e Edge<'p>> {
        if !matches!(size, Size::Depth(_)) {
            return edges.to_vec();
        }
        let mut raising = |extent: &Extent| {
            let raises = |edge: &&Edge| {
                self.instantiate(trace, extent, edge.call, edge.statement.span, None).offset > extent.offset
            };
            edges.iter().copied().filter(raises).collect::<Vec<_>>()
        };
        let mut depths = extent.clone();
        depths.sources.retain(
            |source| matches!(&source.root, Root::Parameter(_, aspect) if matches!(aspect.size, Size::Depth(_))),
        );
        match raising(&depths) {
            nesting if !nesting.is_empty() => nesting,
            _ => raising(extent).first().map_or_else(|| edges.to_vec(), |first| vec![*first]),
        }
    }

    /// Whether the subtree that a recursive call returns is looked into before it is put back, as a rotation needs.
    /// Such a tree is taken to stay shallow.
    fn rebalances(&self, edge: &Edge) -> bool {
        matches!(edge.motion, Motion::Nests(_)) && self.inspects(edge.caller, edge.call.target, MOST_CALLS_TO_INSPECT)
    }

    fn inspects(&self, id: InstanceId, variable: Variable, calls: usize) -> bool {
        let body = &self.program.instances[id].body;
        body.block.all_statements().iter().any(|statement| match &statement.operation {
            Operation::Unpack { subject, .. } => body.whole(*subject).0 == variable,
            Operation::Call(call) if calls > 0 && call.callee != id => {
                let mut parameters = (0..).zip(&call.arguments).filter(|(_, argument)| **argument == variable);
                parameters.any(|(parameter, _)| self.inspects(call.callee, parameter, calls - 1))
            }
            _ => false,
        })
    }

    /// How often a function's call of itself can repeat, for a size that rises each time.
    fn rounds(&mut self, trace: &mut Trace, edge: &Edge, size: &Size) -> Extent {
        let is_depth = matches!(size, Size::Depth(_));
        let rounds = match &edge.motion {
            Motion::Bounded => return Extent::default(),
            Motion::Nests(child) => {
                return self.extent(trace, *child, &Aspect::of(if is_depth { size.clone() } else { Size::Nodes }));
            }
            Motion::Driven(guard, drivers) if *guard == trace.id => {
                let extents: Vec<_> = drivers.iter().map(|driver| self.extent_of_driver(trace, driver)).collect();
                smallest(extents)
            }
            Motion::Driven(..) | Motion::Unmeasured => Extent::from(Root::Outside),
        };
        // A recursion that keeps its frames is a finding already.
        let recursion = self.recursion(self.bodies.group_of[trace.id]);
        let mut own_calls =
            recursion.edges.iter().filter(|other| other.caller == trace.id && other.call.callee == trace.id);
        // In one that also goes down a tree, it is that which raises the depth.
        let descends = own_calls.any(|other| other.call.charged && matches!(other.motion, Motion::Nests(_)));
        if !is_depth || descends || edge.call.charged && self.is_own[trace.id] {
            return rounds;
        }
        let deepened = match self.subject_of_edge(edge).map(|subject| subject.value) {
            _ if !self.is_own[trace.id] => Deepened::InLibrary,
            _ if let Some(helper) = self.helper(trace.id) => Deepened::InHelper(helper),
            // A loop that a helper takes down the very state that it rebuilds, such as a zipper, adds no depth.
            Some(Spelling::ResultOf(_)) => return rounds,
            _ => Deepened::At(self.deepening_loop(edge)),
        };
        rounds.deepened(|earlier| earlier.or(Some(deepened)))
    }

    pub(super) fn extent_of_driver(&mut self, trace: &mut Trace, driver: &Driver) -> Extent {
        match driver {
            Driver::List(tail) => self.extent(trace, *tail, &Aspect::of(Size::Nodes)),
            Driver::Distance(distance) => self.extent_of_linear(trace, distance, None),
        }
    }

    /// Takes `found` into an extent that the members of a group raise in turn.
    pub(super) fn widen_in_group(
        &mut self,
        id: InstanceId,
        earlier: &Extent,
        found: Extent,
        rises: &mut usize,
    ) -> Extent {
        let next = earlier.clone().or(found);
        *rises += usize::from(next.outgrows(earlier));
        if *rises <= MOST_RISES_IN_GROUP {
            return next;
        }
        let mut next = Extent { floor: earlier.floor, offset: earlier.offset, ..next };
        let group = self.bodies.group_of[id];
        if self.has_unmeasured_cycle(group) {
            return next.or(Extent::from(Root::Outside));
        }
        let steering = self.recursion(group).steering[&id];
        for position in (0..self.program.instances[id].arity).filter(|&at| steering & parameter(at) != 0) {
            next = next.or(Extent::from(Root::Parameter(position as Variable, Aspect::of(Size::Any))));
        }
        next
    }
}
