//! Carries each site up to the callers, with the sizes that must be large for it to matter.
//!
//! A site is dropped where a caller passes something small. One inside a library moves to the first call from the
//! project's own code, so `List.map` on an input is found at its call, once, and not again in each caller.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bodies::{Binding, GroupId};
use super::cycles::Cycle;
use super::edges::{Edge, Motion};
use super::extent::{Aspect, Deepened, Extent, Root, Size, Source};
use super::fingerprint::fingerprint;
use super::sizes::Trace;
use super::{Reached, Scanner};
use crate::formula::Class;
use crate::frontend::Loaded;
use crate::ir::Span;
use crate::measure::Measure;
use crate::outcome::growth::{Finding, Pattern, Related, Role, Standing, Subject};
use crate::outcome::{Name, Unknown};
use crate::program::{Amount, Call, InstanceId, Operation, Program, Statement};

/// A recursion through many functions shows this many of its other calls.
const MOST_RELATED_CALLS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SiteId(usize);

/// A line where frames may pile up.
#[derive(Clone)]
struct Site {
    pattern: Pattern,
    instance: InstanceId,
    span: Span,
    callee: Name,
    /// Inside a library: whether `callee` was passed to it, and so is what the user will know it by.
    is_callback: bool,
    subject: Option<Subject>,
    related: Vec<Related>,
}

/// It matters if all of these are large. None at all means that it always does.
type Condition = Vec<Extent>;

#[derive(Clone, Default, PartialEq)]
struct Summary {
    /// The sites that depend on the arguments.
    pending: BTreeMap<SiteId, Condition>,
    /// The project's own sites that matter whatever the arguments are.
    certain: Rc<BTreeSet<SiteId>>,
    unknown: Option<Arc<Unknown>>,
}

#[derive(Default)]
pub struct Tables {
    all: Vec<Site>,
    /// The instances of one function share their sites.
    ids: FxHashMap<(*const Loaded, Span, Pattern, Name, bool), SiteId>,
    summaries: FxHashMap<InstanceId, Rc<Summary>>,
}

impl Tables {
    pub fn finding<'p>(&self, program: &'p Program, SiteId(site): SiteId) -> (Finding, &'p Arc<Loaded>, Span) {
        let Site { pattern, instance, span, callee, subject, related, .. } = self.all[site].clone();
        let instance = &program.instances[instance];
        let (loaded, function) = (&instance.loaded, instance.function());
        let finding = Finding {
            pattern,
            location: instance.location(span),
            source: loaded.unit.source.clone(),
            function: function.map_or_else(|| instance.entry_name().to_owned(), |function| function.owner.clone()),
            callee,
            caller: instance.name.clone(),
            subject,
            related,
            reaches: BTreeSet::new(),
            fingerprint: fingerprint(&loaded.unit, function),
            standing: if loaded.locations.is_generated(span) { Standing::Generated } else { Standing::Open },
        };
        (finding, loaded, span)
    }
}

impl Summary {
    fn add_certain(&mut self, sites: &Rc<BTreeSet<SiteId>>) {
        if self.certain.is_empty() {
            self.certain = sites.clone();
        } else if !Rc::ptr_eq(&self.certain, sites) && !sites.is_subset(&self.certain) {
            Rc::make_mut(&mut self.certain).extend(sites.iter());
        }
    }

    fn add_pending(&mut self, site: SiteId, condition: Condition) {
        let merged = match self.pending.remove(&site) {
            None => condition,
            Some(known) if known.len() == condition.len() => {
                known.into_iter().zip(condition).map(|(known, more)| known.or(more)).collect()
            }
            Some(known) => vec![known.into_iter().chain(condition).fold(Extent::default(), Extent::or)],
        };
        self.pending.insert(site, merged);
    }
}

/// A printer's declared frames grow with its format, which no input makes longer.
fn without_formats(amount: &Amount) -> Amount {
    let is_format = |measure: &Measure| matches!(measure, Measure::Field(slot, _) if slot.constructor.is_format());
    let terms = amount
        .terms
        .iter()
        .filter(|term| !term.factors.iter().any(|factor| is_format(&factor.measure) || factor.measure.is_depth()));
    Amount { terms: terms.cloned().collect() }
}

impl<'p> Scanner<'p> {
    pub fn reached(&mut self, root: InstanceId) -> Reached {
        let summary = self.summary(root);
        Reached {
            sites: summary.pending.keys().chain(summary.certain.iter()).copied().collect(),
            unknown: summary.unknown.clone(),
        }
    }

    fn site(&mut self, site: Site) -> SiteId {
        let key = (
            Arc::as_ptr(&self.program.instances[site.instance].loaded),
            site.span,
            site.pattern,
            site.callee.clone(),
            site.is_callback,
        );
        let Tables { all, ids, .. } = &mut self.sites;
        let id = *ids.entry(key).or_insert(SiteId(all.len()));
        match all.get_mut(id.0) {
            // Whichever instance comes first, the same one speaks for all.
            Some(known)
                if site.pattern != Pattern::DeepTree
                    && (site.subject.is_none(), &site.subject, &site.related)
                        < (known.subject.is_none(), &known.subject, &known.related) =>
            {
                *known = site
            }
            Some(_) => {}
            None => all.push(site),
        }
        id
    }

    fn call_site(&self, pattern: Pattern, instance: InstanceId, call: &Call, span: Span) -> Site {
        let callee = self.program.instances[call.callee].name.clone();
        Site { pattern, instance, span, callee, is_callback: false, subject: None, related: Vec::new() }
    }

    /// The project's call of a library's loop that nests a tree.
    pub(super) fn deepening_site(&mut self, caller: InstanceId, call: &Call, span: Span, rounds: &Source) -> SiteId {
        self.site(Site {
            subject: self.subject_of_call(caller, call, rounds),
            ..self.call_site(Pattern::DeepTree, caller, call, span)
        })
    }

    /// The project's own such loop.
    pub(super) fn deepening_loop(&mut self, edge: &Edge) -> SiteId {
        self.site(Site {
            subject: self.subject_of_edge(edge),
            ..self.call_site(Pattern::DeepTree, edge.caller, edge.call, edge.statement.span)
        })
    }

    fn summary(&mut self, id: InstanceId) -> Rc<Summary> {
        if !self.sites.summaries.contains_key(&id) {
            self.summarise(self.bodies.group_of[id]);
        }
        self.sites.summaries[&id].clone()
    }

    fn summarise(&mut self, group: GroupId) {
        let (members, recursion) = (self.bodies.groups[group].clone(), self.recursion(group));
        let mut traces: FxHashMap<_, _> = members.iter().map(|&member| (member, Trace::new(member))).collect();
        let mut summaries: FxHashMap<_, _> = members
            .iter()
            .map(|&member| {
                (member, self.outside_group(member, traces.entry(member).or_insert_with(|| Trace::new(member))))
            })
            .collect();
        for cycle in self.cycles(&recursion.edges) {
            for (member, site, condition) in self.seeds(&cycle, &recursion.edges, &mut traces) {
                self.add(summaries.entry(member).or_default(), member, site, condition);
            }
        }

        // Each site goes round the group on its own, to the callers of the member that has it.
        let mut stale: Vec<_> =
            members.iter().flat_map(|member| summaries[member].pending.keys().map(|site| (*member, *site))).collect();
        let mut rises: FxHashMap<(InstanceId, SiteId), usize> = FxHashMap::default();
        let mut callers: FxHashMap<InstanceId, Vec<&Edge>> = FxHashMap::default();
        recursion.edges.iter().for_each(|edge| callers.entry(edge.call.callee).or_default().push(edge));
        while let Some((member, site)) = stale.pop().filter(|_| !callers.is_empty()) {
            let (own_calls, others): (Vec<&Edge>, Vec<_>) =
                callers.get(&member).into_iter().flatten().partition(|edge| edge.caller == member);
            let trace = traces.entry(member).or_insert_with(|| Trace::new(member));
            let condition = self.after_own_calls(trace, site, summaries[&member].pending[&site].clone(), &own_calls);
            let mut arrivals = vec![(member, site, condition.clone())];
            for edge in others {
                let trace = traces.entry(edge.caller).or_insert_with(|| Trace::new(edge.caller));
                arrivals.extend(
                    self.at_call(trace, edge.statement, edge.call, site, &condition)
                        .map(|(site, condition)| (edge.caller, site, condition)),
                );
            }
            for (caller, arrived, condition) in arrivals {
                let mut news = Summary::default();
                self.add(&mut news, caller, arrived, condition);
                let summary = summaries.entry(caller).or_default();
                summary.add_certain(&news.certain);
                for (changed, condition) in news.pending {
                    let earlier = summary.pending.get(&changed).cloned();
                    summary.add_pending(changed, condition);
                    if let Some((earlier, now)) =
                        earlier.as_ref().filter(|_| caller != member).zip(summary.pending.get_mut(&changed))
                    {
                        for (earlier, now) in earlier.iter().zip(now) {
                            *now = self.widen_in_group(
                                caller,
                                earlier,
                                now.clone(),
                                rises.entry((caller, changed)).or_default(),
                            );
                        }
                    }
                    if earlier.as_ref() != summary.pending.get(&changed) && (caller, changed) != (member, site) {
                        stale.push((caller, changed));
                    }
                }
            }
        }

        // Every member reaches every other.
        let mut shared = Summary::default();
        for summary in members.iter().map(|member| &summaries[member]) {
            shared.add_certain(&summary.certain);
            shared.unknown = shared.unknown.or_else(|| summary.unknown.clone());
        }
        let finished = |(member, summary): (InstanceId, Summary)| {
            (member, Rc::new(Summary { pending: summary.pending, ..shared.clone() }))
        };
        self.sites.summaries.extend(summaries.into_iter().map(finished));
    }

    /// The sites of a member's own statements, and of its callees outside the group.
    fn outside_group(&mut self, id: InstanceId, trace: &mut Trace) -> Summary {
        let (mut summary, mut charged) = (Summary::default(), None);
        for statement in self.program.instances[id].body.block.all_statements() {
            match &statement.operation {
                Operation::Unknown(unknown) => summary.unknown = summary.unknown.or(Some(unknown.clone())),
                Operation::Charge(amount) => charged = Some(amount),
                Operation::Declared { name, class, .. } => {
                    let Some(amount) = charged.take().map(without_formats).filter(|_| *class > Class::Depth) else {
                        continue;
                    };
                    let subject = amount.factors().next().and_then(|factor| {
                        Some(self.subject(id, factor.variable, Aspect::all_in(&factor.measure).first()?))
                    });
                    let site = Site {
                        pattern: Pattern::LibraryFrames,
                        instance: id,
                        span: statement.span,
                        callee: name.clone(),
                        is_callback: false,
                        subject,
                        related: Vec::new(),
                    };
                    let (site, condition) = (self.site(site), vec![self.extent_of_amount(trace, &amount)]);
                    self.add(&mut summary, id, site, condition);
                }
                Operation::Call(call)
                    if !call.free && self.bodies.group_of[call.callee] != self.bodies.group_of[id] =>
                {
                    let callee = self.summary(call.callee);
                    summary.add_certain(&callee.certain);
                    summary.unknown = summary.unknown.or_else(|| callee.unknown.clone());
                    for (&site, condition) in &callee.pending {
                        if let Some((site, condition)) = self.at_call(trace, statement, call, site, condition) {
                            self.add(&mut summary, id, site, condition);
                        }
                    }
                }
                _ => {}
            }
        }
        summary
    }

    /// The site of a cycle, with each member in which a condition for it arises.
    fn seeds(
        &mut self,
        cycle: &Cycle,
        all_edges: &[Edge],
        traces: &mut FxHashMap<InstanceId, Trace>,
    ) -> Vec<(InstanceId, SiteId, Condition)> {
        let blamed = cycle.edges[0];
        let location = |edge: &Edge, span| self.program.instances[edge.caller].location(span);
        let handler = blamed.call.handler.map(|span| Related { role: Role::Handler, location: location(blamed, span) });
        let others = cycle.edges[1..].iter().filter(|edge| {
            self.is_own[edge.caller] && edge.call.charged && edge.statement.span != blamed.statement.span
        });
        let mut others: Vec<_> = others
            .map(|edge| Related {
                role: Role::AlsoRecurses(edge.call.written.clone()),
                location: location(edge, edge.statement.span),
            })
            .collect();
        others.dedup();
        let site = self.site(Site {
            subject: cycle.edges.iter().find_map(|edge| self.subject_of_edge(edge)),
            related: handler.into_iter().chain(others.into_iter().take(MOST_RELATED_CALLS)).collect(),
            ..self.call_site(cycle.pattern, blamed.caller, blamed.call, blamed.statement.span)
        });

        let mut seeds = Vec::new();
        for edge in &cycle.edges {
            let id = if let Motion::Driven(guard, _) = edge.motion { guard } else { edge.caller };
            let trace = traces.entry(id).or_insert_with(|| Trace::new(id));
            let condition = match &edge.motion {
                Motion::Driven(_, drivers) => {
                    drivers.iter().map(|driver| self.extent_of_driver(trace, driver)).collect()
                }
                Motion::Nests(child) => {
                    let depth = Aspect::of(self.depth_that_keeps_frames(all_edges));
                    let (child, _) = self.program.instances[id].body.whole(*child);
                    vec![self.extent_of_nesting(trace, child, &depth)]
                }
                Motion::Unmeasured if cycle.pattern == Pattern::Unmeasured => vec![Extent::from(Root::Outside)],
                Motion::Unmeasured | Motion::Bounded => continue,
            };
            seeds.push((id, site, condition));
        }
        seeds
    }

    /// The depth of the tree that a value was taken from. The value itself may be a list of subtrees.
    fn extent_of_nesting(&mut self, trace: &mut Trace, child: u32, depth: &Aspect) -> Extent {
        let bindings = self.bodies.bindings(trace.id);
        match bindings.of.get(&child) {
            Some(Binding::Field(node, slot)) if slot.constructor.family.branching => self.extent(trace, *node, depth),
            Some(Binding::Field(node, _)) => {
                self.extent_of_nesting(trace, self.program.instances[trace.id].body.whole(*node).0, depth)
            }
            _ => self.extent(trace, child, &Aspect::of(Size::Any)),
        }
    }

    /// A depth without the fields that only tail calls go into.
    fn depth_that_keeps_frames(&self, edges: &[Edge]) -> Size {
        let (mut free, mut kept) = (BTreeSet::new(), BTreeSet::new());
        for edge in edges {
            if let Motion::Nests(child) = edge.motion
                && let Some(Binding::Field(_, slot)) = self.bodies.bindings(edge.caller).of.get(&child)
            {
                let is_free = !edge.call.charged && edge.caller == edge.call.callee;
                if is_free { &mut free } else { &mut kept }.insert(slot.clone());
            }
        }
        Size::Depth(free.difference(&kept).cloned().collect())
    }

    fn after_own_calls(
        &mut self,
        trace: &mut Trace,
        SiteId(site): SiteId,
        condition: Condition,
        own_calls: &[&Edge],
    ) -> Condition {
        let size = if self.sites.all[site].pattern == Pattern::Nesting { Size::Depth(Vec::new()) } else { Size::Nodes };
        let mut inner = Trace::new(trace.id);
        let settle = |extent| {
            self.through_own_recursion(trace, &size, extent, |this, extent| {
                let after = own_calls
                    .iter()
                    .map(|edge| this.instantiate(&mut inner, extent, edge.call, edge.statement.span, None));
                after.fold(Extent::default(), Extent::or)
            })
        };
        condition.into_iter().map(settle).collect()
    }

    /// A callee's site as the caller sees it. `None` if the arguments are small.
    fn at_call(
        &mut self,
        trace: &mut Trace,
        statement: &Statement,
        call: &Call,
        site: SiteId,
        condition: &Condition,
    ) -> Option<(SiteId, Condition)> {
        let actual: Condition = condition
            .iter()
            .map(|extent| self.instantiate(trace, extent, call, statement.span, statement.facts))
            .collect();
        let inner = &self.sites.all[site.0];
        if actual.iter().any(Extent::is_small) || self.is_own[inner.instance] {
            return Some((site, actual)).filter(|(_, actual)| !actual.iter().any(Extent::is_small));
        }

        let (callee, library) = (&self.program.instances[call.callee], &self.program.instances[inner.instance]);
        let name = if inner.is_callback { inner.callee.clone() } else { callee.name.clone() };
        if !self.is_own[trace.id] {
            let is_passed = callee.name.rsplit('.').next() != call.written.rsplit('.').next() && !callee.is_loop;
            let site = if is_passed && !inner.is_callback {
                self.site(Site { callee: name, is_callback: true, ..inner.clone() })
            } else {
                site
            };
            return Some((site, actual));
        }
        let sources = condition.iter().flat_map(|extent| &extent.sources);
        let subject = sources
            .filter_map(|source| self.subject_of_call(trace.id, call, source))
            .min_by_key(|subject| subject.is_inside);
        let pattern = if subject.is_some() { Pattern::LibraryFrames } else { Pattern::InsideLibrary };
        let related =
            vec![Related { role: Role::Library(library.name.clone()), location: library.location(inner.span) }];
        Some((
            self.site(Site {
                callee: name,
                subject,
                related,
                ..self.call_site(pattern, trace.id, call, statement.span)
            }),
            actual,
        ))
    }

    /// Files a site under a function, by what its condition has become there.
    fn add(&mut self, summary: &mut Summary, id: InstanceId, site: SiteId, mut condition: Condition) {
        let Site { pattern, instance, .. } = self.sites.all[site.0];
        if !self.is_own[instance] && self.program.instances[id].loaded.is_standard {
            // What the standard library keeps to itself, such as the buckets of a table, stays short.
            condition.iter_mut().for_each(|extent| extent.sources.retain(|source| source.root != Root::Outside));
        }
        if let (Pattern::Nesting, [depth]) = (pattern, &mut condition[..]) {
            for (builder, rounds) in take_deepened(depth) {
                self.note_descent(builder, site);
                self.add(summary, id, builder, vec![rounds.clone()]);
                *depth = depth.clone().or(rounds);
            }
        }
        if condition.iter().any(Extent::is_small) {
            return;
        }
        if !self.is_own[instance] || !condition.iter().all(Extent::is_large) {
            return summary.add_pending(site, condition);
        }
        summary.add_certain(&Rc::new([site].into()));
        // A caller may yet pass a tree that a loop has nested.
        if let (Pattern::Nesting, [depth]) = (pattern, &mut condition[..]) {
            depth.sources.retain(|source| source.root != Root::Outside);
            if !depth.sources.is_empty() {
                summary.add_pending(site, condition);
            }
        }
    }

    fn note_descent(&mut self, SiteId(builder): SiteId, SiteId(descent): SiteId) {
        let instance = &self.program.instances[self.sites.all[descent].instance];
        let related = Related {
            role: Role::Descends(instance.name.clone()),
            location: instance.location(self.sites.all[descent].span),
        };
        let known = &mut self.sites.all[builder].related;
        *known = known.pop().into_iter().chain([related]).min().into_iter().collect();
    }
}

/// Removes the sources of a depth that are the rounds of a loop in the project, and returns each with its loop.
fn take_deepened(depth: &mut Extent) -> Vec<(SiteId, Extent)> {
    let taken = depth.sources.extract_if(.., |source| matches!(source.deepened, Some(Deepened::At(_))));
    let with_loop = |Source { root, deepened }| match deepened? {
        Deepened::At(builder) => Some((builder, Extent::from(root))),
        Deepened::InLibrary => None,
    };
    taken.filter_map(with_loop).collect()
}
