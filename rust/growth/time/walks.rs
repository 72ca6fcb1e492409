//! What each function goes over: a list to its end, a string byte by byte, a tree node by node.
//!
//! ```text
//! let add seen x = if List.mem x seen then seen else x :: seen      walks seen, at List.mem
//! ```

use std::rc::Rc;

use super::blame::{Line, Trail};
use super::order::{Sequel, share_a_path};
use super::places::{Place, Places};
use crate::growth::Scanner;
use crate::growth::aspect::{Aspect, Size};
use crate::growth::bodies::GroupId;
use crate::growth::carry::without_formats;
use crate::growth::edges::{Driver, Edge, Motion};
use crate::growth::extent::Extent;
use crate::growth::sizes::Trace;
use crate::ir::Span;
use crate::measure::{Measure, Slot, Variable};
use crate::program::{Amount, Call, InstanceId, Operation, Statement, Value};

/// A function keeps this many walks. Past that, a large recursive group would be slow to settle.
const MOST_WALKS: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    /// Along a list.
    Along,
    /// Over every node of a tree, or of a chain that is no list.
    Throughout,
    /// A primitive copies, fills or writes it.
    Copy,
    Compare,
    /// A `for` loop.
    Sweep,
    /// A recursion counts through it, and may stop at what it looks for.
    Search,
}

#[derive(Clone)]
pub struct Walk {
    pub place: Place,
    pub manner: Manner,
    /// It covers only the stretch between two positions.
    pub is_stretch: bool,
    /// The parameter that says where a count starts.
    pub start: Option<Variable>,
    /// It can return before the end of its list.
    pub stops_early: bool,
    /// It looks for a name or a constructor that the source spells out.
    pub seeks_constant: bool,
    /// It takes an element off each of the rows that it goes along, which pays for it.
    pub peels: bool,
    /// It takes two elements at a time, as a merge of neighbours does.
    pub pairs_up: bool,
    /// It merges its list with another, and joins or drops elements on the way.
    pub thins: bool,
    /// The function's result no longer holds what was walked, as when it closes a group and starts the next.
    pub is_last: bool,
    /// Another size that ends it, as the index does for `List.nth`.
    pub limit: Option<Extent>,
    pub trail: Trail,
}

impl Walk {
    fn at(&self, places: Places) -> impl Iterator<Item = Self> {
        let is_stretch = self.is_stretch || places.is_difference;
        places.all.into_iter().map(move |place| Self { place, is_stretch, ..self.clone() })
    }

    /// Its place is yet to be filled in.
    fn new(manner: Manner, trail: Trail) -> Self {
        let place = Place::Global(Size::Any);
        Self {
            place,
            manner,
            is_stretch: false,
            start: None,
            stops_early: false,
            seeks_constant: false,
            peels: false,
            pairs_up: false,
            thins: false,
            is_last: false,
            limit: None,
            trail,
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        let traits = |it: &Self| {
            (it.manner, it.is_stretch, it.start, it.is_last, it.seeks_constant, it.limit.is_some(), it.trail.line())
        };
        self.place == other.place && traits(self) == traits(other)
    }
}

/// Says whether it is new.
fn add(known: &mut Vec<Walk>, walk: Walk) -> bool {
    let is_new = !matches!(walk.place, Place::Returned(..))
        && known.len() < MOST_WALKS
        && !known.iter().any(|other| other.is_like(&walk));
    known.extend(is_new.then_some(walk));
    is_new
}

impl<'p> Scanner<'p> {
    pub(super) fn walks(&mut self, id: InstanceId) -> Rc<[Walk]> {
        if !self.time.walks.contains_key(&id) {
            self.settle_walks(self.bodies.group_of[id]);
        }
        self.time.walks[&id].clone()
    }

    fn settle_walks(&mut self, group: GroupId) {
        let (members, recursion) = (self.bodies.groups[group].clone(), self.recursion(group));
        let position = |id| members.iter().position(|&member| member == id).unwrap_or_default();
        let mut all = vec![Vec::new(); members.len()];
        let mut edges = Vec::new();
        for calls in recursion.edges.chunk_by(|first, second| first.caller == second.caller) {
            let reachable = self.reachable(calls[0].caller);
            edges.extend(calls.iter().filter(|edge| reachable.has(edge.statement)).cloned());
        }
        for edge in &edges {
            for walk in self.walks_of_recursion(edge, &edges) {
                let is_last = self.drops(edge.caller, None, &walk);
                add(&mut all[position(edge.caller)], Walk { is_last, ..walk });
            }
        }
        for (&member, known) in members.iter().zip(&mut all) {
            for (statement, walk) in self.walks_of_statements(member) {
                if self.leads_to_failure(member, statement) {
                    continue;
                }
                let is_last = self.drops(member, Some(statement), &walk);
                add(known, Walk { is_last, ..walk });
            }
        }

        // Each call takes up its callee's walks where it left off.
        let calls: Vec<_> = recursion.edges.iter().filter(|edge| edge.caller != edge.call.callee).collect();
        let ends: Vec<_> = calls.iter().map(|edge| (position(edge.caller), position(edge.call.callee))).collect();
        let (mut taken, mut has_changed) = (vec![0; calls.len()], true);
        while std::mem::take(&mut has_changed) {
            for ((edge, &(caller, callee)), taken) in calls.iter().zip(&ends).zip(&mut taken) {
                let fresh = all[callee][std::mem::replace(taken, all[callee].len())..].to_vec();
                for walk in self.walks_at_call(&mut Trace::new(edge.caller), edge.statement, edge.call, &fresh) {
                    has_changed |= add(&mut all[caller], Walk { is_last: false, ..walk });
                }
            }
        }
        self.time.walks.extend(members.iter().copied().zip(all.into_iter().map(Rc::from)));
    }

    /// Those of its primitives, and of its callees outside its group.
    pub(super) fn walks_of_statements(&mut self, id: InstanceId) -> Vec<(&'p Statement, Walk)> {
        let (statements, mut found) = (self.program.instances[id].body.block.all_statements(), Vec::new());
        let mut trace = Trace::new(id);
        for &statement in &statements {
            let walks = match &statement.operation {
                Operation::Charge(amount) if amount.factors().next().is_some() => {
                    self.walks_of_charge(id, &statements, statement.span, amount)
                }
                Operation::Call(call) if !call.free && !self.is_recursive_call(id, call) => {
                    let inner = self.walks(call.callee);
                    self.walks_at_call(&mut trace, statement, call, &inner)
                }
                _ => continue,
            };
            found.extend(walks.into_iter().map(|walk| (statement, walk)));
        }
        found
    }

    /// For a loop inside a larger recursion, as over the children of a node: those of the closures that it calls.
    pub(super) fn walks_of_callbacks(&mut self, id: InstanceId, edges: &[Edge<'p>]) -> Vec<(&'p Statement, Walk)> {
        let calls_of = |caller| edges.iter().filter(move |edge| edge.caller == caller);
        let mut found = Vec::new();
        if !calls_of(id).any(|edge| edge.call.callee == id && matches!(edge.motion, Motion::Driven(..))) {
            return found;
        }
        for edge in calls_of(id).filter(|edge| edge.call.callee != id) {
            if calls_of(edge.call.callee).all(|next| !matches!(next.motion, Motion::Nests(_))) {
                let inner: Vec<_> =
                    self.walks_of_statements(edge.call.callee).into_iter().map(|(_, walk)| walk).collect();
                let walks = self.walks_at_call(&mut Trace::new(id), edge.statement, edge.call, &inner);
                found.extend(walks.into_iter().map(|walk| (edge.statement, walk)));
            }
        }
        found
    }

    fn walks_of_charge(&mut self, id: InstanceId, statements: &[&Statement], span: Span, amount: &Amount) -> Vec<Walk> {
        let instance = &self.program.instances[id];
        let work = instance.body.work.iter().find(|work| work.span == span);
        let declared = statements.iter().find_map(|statement| match &statement.operation {
            Operation::Declared { name, written, .. } if statement.span == span => Some((name, written)),
            // `Format.asprintf` hands its format on to `kasprintf`, which the line does not name.
            Operation::Call(call) if statement.span == span && call.written.ends_with("sprintf") => {
                Some((&self.program.instances[call.callee].name, &call.written))
            }
            _ => None,
        });
        let Some((callee, written)) = declared.or(work.map(|work| (&work.written, &work.written))) else {
            return Vec::new();
        };
        let mut found = Vec::new();
        for factor in without_formats(amount).factors() {
            for aspect in Aspect::all_in(&factor.measure) {
                let manner = match aspect.size {
                    _ if work.is_some_and(|work| work.is_comparison) => Manner::Compare,
                    Size::Nodes => Manner::Along,
                    _ => Manner::Copy,
                };
                let places = self.places(id, factor.variable, &aspect);
                let is_stretch = places.is_difference
                    || matches!(&factor.measure, Measure::Integer(linear) if linear.terms.iter().any(|term| term.1 < 0));
                for place in places.all {
                    let subject = self.subject_of_walk(id, Some((factor.variable, aspect)), &place);
                    let line = Line { instance: id, span, callee: callee.clone(), written: written.clone(), subject };
                    let trail =
                        self.through_line(Trail::from(callee.clone()), line, &place, self.is_argument(id, written));
                    found.push(Walk { place, is_stretch, ..Walk::new(manner, trail) });
                }
            }
        }
        found
    }

    fn walks_at_call(&mut self, trace: &mut Trace, statement: &Statement, call: &Call, inner: &[Walk]) -> Vec<Walk> {
        let (id, mut found) = (trace.id, Vec::new());
        // Its model allows one key to have all the bindings, but a bucket is taken to be short.
        let name = &self.program.instances[call.callee].name;
        if !self.is_own[call.callee] && name.contains("Hashtbl") && name.ends_with(".find_all") {
            return found;
        }
        // The cells inside another library's values are its own affair, as a cache is.
        let is_library = !self.is_own[call.callee]
            && !self.program.instances[call.callee].loaded.is_standard
            && !self.program.instances[call.callee].loaded.is_prelude();
        let is_private =
            |walk: &&Walk| is_library && matches!(walk.place, Place::Cell(..)) && walk.trail.line().is_none();
        for walk in inner.iter().filter(|walk| !is_private(walk)) {
            let mut places = self.places_at_call(id, call, &walk.place);
            if let (Place::Parameter(position, _), []) = (&walk.place, &places.all[..]) {
                places.all = self.tables_added_to(id, call, call.arguments[*position as usize]);
            }
            if places.all.is_empty() {
                continue;
            }
            let limit =
                walk.limit.as_ref().map(|limit| self.instantiate(trace, limit, call, statement.span, statement.facts));
            if limit.as_ref().is_some_and(Extent::is_small) {
                continue;
            }
            let body = &self.program.instances[id].body;
            let from = walk.start.map(|start| body.linear(call.arguments[start as usize], &[], false));
            let (start, is_stretch) = match from.as_ref().map(|from| from.as_ref().map(|from| &from.terms[..])) {
                None | Some(Some([])) => (None, walk.is_stretch),
                Some(Some([(from, 1)])) if matches!(body.values[from.variable as usize], Value::Parameter) => {
                    (Some(from.variable), walk.is_stretch || !from.path.is_empty())
                }
                Some(_) => (None, true),
            };
            let seeks_constant =
                walk.seeks_constant || walk.stops_early && self.gives_constant_key(id, call, &walk.place);
            for outer in (Walk { start, is_stretch, limit, seeks_constant, ..walk.clone() }).at(places) {
                found.push(Walk { trail: self.through_call(id, statement, call, walk, &outer.place), ..outer });
            }
        }
        found
    }

    fn walks_of_recursion(&mut self, edge: &Edge, edges: &[Edge]) -> Vec<Walk> {
        let id = edge.caller;
        let trail = Trail::from(self.program.instances[id].name.clone());
        let drivers = match &edge.motion {
            Motion::Driven(guard, drivers) if *guard == id => drivers,
            Motion::Nests(child) => {
                let tree = self.tree_visited_throughout(edge, *child, edges);
                return Vec::from_iter(tree.map(|place| Walk { place, ..Walk::new(Manner::Throughout, trail) }));
            }
            _ => return Vec::new(),
        };
        let mut found = Vec::new();
        for (at, driver) in drivers.iter().enumerate() {
            let other = drivers.iter().enumerate().find(|(other, _)| *other != at);
            let limit = other.map(|(_, other)| self.extent_of_driver(&mut Trace::new(id), other));
            match driver {
                Driver::List(tail) => {
                    let cells =
                        |(_, path): (_, Vec<Slot>)| path.iter().filter(|slot| slot.constructor.is_list_cell()).count();
                    let cells = self.access(id, *tail).map(cells);
                    let manner = if cells == Some(0) { Manner::Throughout } else { Manner::Along };
                    // The standard library only unrolls its loops.
                    let pairs_up = cells > Some(1) && !self.program.instances[id].loaded.is_standard;
                    let walk = Walk::new(manner, trail.clone());
                    let (stops_early, thins) = (self.stops_early(id), self.thins(id, edges));
                    let walk = Walk { limit, pairs_up, stops_early, thins, peels: self.peels(id, *tail), ..walk };
                    found.extend(walk.at(self.places(id, *tail, &Aspect::of(Size::Nodes))));
                }
                // Beside a list, a count only limits the walk.
                Driver::Distance(_) if drivers.iter().any(|other| matches!(other, Driver::List(_))) => {}
                Driver::Distance(distance) => {
                    let manner = if self.program.instances[id].is_loop { Manner::Sweep } else { Manner::Search };
                    let walk = Walk { limit, start: self.rising_counter(edge), ..Walk::new(manner, trail.clone()) };
                    found.extend(walk.at(self.places_of_linear(id, distance)));
                }
            }
        }
        found
    }

    fn rising_counter(&self, edge: &Edge) -> Option<Variable> {
        let body = &self.program.instances[edge.caller].body;
        let rises = |&(position, &argument): &(Variable, &Variable)| {
            matches!(&body.values[argument as usize], Value::Integer(next)
                if next.constant > 0 && next.variables().any(|variable| variable == position))
        };
        (0..).zip(&edge.call.arguments).find(rises).map(|(position, _)| position)
    }

    pub(super) fn stops_early(&self, id: InstanceId) -> bool {
        let unpacks = |statement: &Statement, case: &str| matches!(&statement.operation, Operation::Unpack { constructor, .. } if constructor.case().name == case);
        let goes_on = |statement: &Statement| matches!(&statement.operation, Operation::Call(call) if self.is_recursive_call(id, call));
        let (starts, ends) = (|it: &Statement| unpacks(it, "::"), |it: &Statement| unpacks(it, "[]") || goes_on(it));
        Sequel::between(&self.program.instances[id].body.block, &starts, &ends).returns
    }

    /// A search follows one path, and a merge of two trees ends with the smaller.
    fn tree_visited_throughout(&mut self, edge: &Edge, child: Variable, edges: &[Edge]) -> Option<Place> {
        let (id, (tree, mut path)) = (edge.caller, self.access(edge.caller, child)?);
        path.truncate(path.iter().position(|slot| slot.constructor.family.recursive)?);
        let body = &self.program.instances[id].body;
        let forks = edges.iter().any(|other| match other.motion {
            Motion::Nests(_) if other.caller == id && !std::ptr::eq(other, edge) => {
                share_a_path(&body.block, edge.statement, other.statement)
            }
            Motion::Driven(..) => other.caller == edge.call.callee && other.caller != id,
            _ => false,
        });
        let merges = body.block.all_statements().iter().any(|statement| match &statement.operation {
            Operation::Unpack { subject, constructor, .. } if constructor.family.branching => {
                self.access(id, *subject).is_some_and(|(other, _)| other != tree)
            }
            _ => false,
        });
        (forks && !merges).then_some(Place::Parameter(tree, Aspect::at(&path, Size::Nodes)))
    }
}
