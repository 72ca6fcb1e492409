//! Carries each site up to the callers, with the sizes that must be large for it to matter.
//!
//! A site is dropped where a caller passes something small. One inside a library moves to the first call from the
//! project's own code, so `List.map` on an input is found at its call, once, and not again in each caller.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::aspect::{Aspect, Size};
use super::bodies::GroupId;
use super::edges::Edge;
use super::extent::{Deepened, Extent, Root, Source};
use super::sites::{Site, SiteId};
use super::sizes::Trace;
use super::{Reached, Scanner};
use crate::formula::Class;
use crate::measure::Measure;
use crate::outcome::growth::{Pattern, Related, Role};
use crate::outcome::{Metric, Origin, Unknown};
use crate::program::{Amount, Call, InstanceId, Operation, Statement};

/// It matters if all of these are large. None at all means that it always does.
pub type Condition = Vec<Extent>;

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
    summaries: FxHashMap<InstanceId, Rc<Summary>>,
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
        let known = match self.pending.entry(site) {
            Entry::Vacant(vacant) => {
                vacant.insert(condition);
                return;
            }
            Entry::Occupied(known) => known.into_mut(),
        };
        if known.len() == condition.len() {
            known.iter_mut().zip(condition).for_each(|(known, more)| *known = std::mem::take(known).or(more));
        } else {
            *known = vec![known.drain(..).chain(condition).fold(Extent::default(), Extent::or)];
        }
    }
}

/// A printer's declared frames grow with its format, which no input makes longer.
pub fn without_formats(amount: &Amount) -> Amount {
    let is_format = |measure: &Measure| match measure {
        Measure::Field(slot, _) => slot.constructor.is_format(),
        Measure::Size(family) => family.constructors().any(|constructor| constructor.is_format()),
        _ => false,
    };
    let terms = amount
        .terms
        .iter()
        .filter(|term| !term.factors.iter().any(|factor| is_format(&factor.measure) || factor.measure.is_depth()));
    Amount { terms: terms.cloned().collect() }
}

impl Scanner<'_> {
    pub fn reached(&mut self, root: InstanceId) -> Reached {
        let summary = self.summary(root);
        Reached {
            sites: summary
                .pending
                .keys()
                .chain(summary.certain.iter())
                .copied()
                .filter(|&site| self.is_placed(site))
                .collect(),
            unknown: summary.unknown.clone(),
        }
    }

    fn summary(&mut self, id: InstanceId) -> Rc<Summary> {
        if !self.carried.summaries.contains_key(&id) {
            self.summarise(self.bodies.group_of[id]);
        }
        self.carried.summaries[&id].clone()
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
        let seeds = if self.metric == Metric::Time {
            self.time_seeds(group, &mut traces)
        } else {
            let cycles = self.cycles(&recursion.edges);
            cycles.iter().flat_map(|cycle| self.seeds(cycle, &recursion.edges, &mut traces)).collect()
        };
        for (member, site, condition) in seeds {
            self.add(summaries.entry(member).or_default(), member, site, condition);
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
                if let Some(actual) = self.actual(trace, edge.statement, edge.call, &condition) {
                    let site = self.at_call(edge.caller, edge.statement, edge.call, site, &condition, &actual);
                    arrivals.push((edge.caller, site, actual));
                }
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
        self.carried.summaries.extend(summaries.into_iter().map(finished));
    }

    /// The sites of a member's own statements, and of its callees outside the group.
    fn outside_group(&mut self, id: InstanceId, trace: &mut Trace) -> Summary {
        let (mut summary, mut charged) = (Summary::default(), None);
        for statement in self.program.instances[id].body.block.all_statements() {
            match &statement.operation {
                Operation::Unknown(unknown) if !matches!(unknown.origin, Origin::Work(_)) => {
                    summary.unknown = summary.unknown.or(Some(unknown.clone()))
                }
                Operation::Charge(amount) => charged = Some(amount),
                Operation::Declared { name, class, written } if self.metric == Metric::Stack => {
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
                        written: written.clone(),
                        is_callback: false,
                        subject,
                        related: Vec::new(),
                        cycle: Arc::default(),
                        repeat: None,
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
                    // A callee can have hundreds of sites, and few conditions.
                    #[expect(clippy::mutable_key_type, reason = "an aspect is hashed by its address")]
                    let mut actuals: FxHashMap<&Condition, Option<Condition>> = FxHashMap::default();
                    for (&site, condition) in &callee.pending {
                        let actual =
                            actuals.entry(condition).or_insert_with(|| self.actual(trace, statement, call, condition));
                        if let Some(actual) = actual.clone() {
                            let site = self.at_call(id, statement, call, site, condition, &actual);
                            self.add(&mut summary, id, site, actual);
                        }
                    }
                }
                _ => {}
            }
        }
        summary
    }

    fn after_own_calls(
        &mut self,
        trace: &mut Trace,
        site: SiteId,
        condition: Condition,
        own_calls: &[&Edge],
    ) -> Condition {
        let is_depth = |source: &Source| matches!(&source.root, Root::Parameter(_, aspect) if matches!(aspect.size, Size::Depth(_)));
        let nests = self.sites[site].pattern == Pattern::Nesting
            && condition.iter().flat_map(|extent| &extent.sources).all(is_depth);
        let size = if nests { Size::Depth(Vec::new()) } else { Size::Nodes };
        let mut inner = Trace::new(trace.id);
        let settle = |extent: Extent| {
            let question = (size.clone(), extent.clone());
            if let Some(known) = trace.after_own_calls.get(&question) {
                return known.clone();
            }
            let settled = self.through_own_recursion(trace, &size, extent, |this, extent| {
                let after = own_calls
                    .iter()
                    .map(|edge| this.instantiate(&mut inner, extent, edge.call, edge.statement.span, None));
                after.fold(Extent::default(), Extent::or)
            });
            trace.after_own_calls.entry(question).or_insert(settled).clone()
        };
        condition.into_iter().map(settle).collect()
    }

    /// A callee's condition for the arguments of a call. `None` if those are small.
    fn actual(
        &mut self,
        trace: &mut Trace,
        statement: &Statement,
        call: &Call,
        condition: &Condition,
    ) -> Option<Condition> {
        let instantiate = |extent| self.instantiate(trace, extent, call, statement.span, statement.facts);
        Some(condition.iter().map(instantiate).collect::<Condition>())
            .filter(|actual| !actual.iter().any(Extent::is_small))
    }

    /// A callee's site as the caller sees it.
    fn at_call(
        &mut self,
        caller: InstanceId,
        statement: &Statement,
        call: &Call,
        site: SiteId,
        condition: &Condition,
        actual: &Condition,
    ) -> SiteId {
        let site = self.repeat_at_call(caller, statement, site, actual);
        if self.is_placed(site) {
            self.note_arguments(site, caller, call, condition);
        }
        if self.is_placed(site) || self.sites[site].repeat.is_some() {
            return site;
        }

        let inner = &self.sites[site];
        let (callee, library) = (&self.program.instances[call.callee], &self.program.instances[inner.instance]);
        let name = if inner.is_callback { inner.callee.clone() } else { callee.name.clone() };
        // In `let ( |> ) x f = f x`, the line to change is the one that passes `List.map`.
        if !self.is_own[caller] || self.calls_parameter(caller, call) {
            let is_renamed = self.is_passed(call) && !inner.is_callback;
            return if is_renamed {
                self.site(Site { callee: name, is_callback: true, ..inner.clone() })
            } else {
                site
            };
        }
        let sources = condition.iter().flat_map(|extent| &extent.sources);
        let subject = sources
            .filter_map(|source| self.subject_of_call(caller, call, source))
            .min_by_key(|subject| subject.is_inside);
        let pattern = if subject.is_some() { Pattern::LibraryFrames } else { Pattern::InsideLibrary };
        let related =
            vec![Related { role: Role::Library(library.name.clone()), location: library.location(inner.span) }];
        self.site(Site { callee: name, subject, related, ..self.call_site(pattern, caller, call, statement.span) })
    }

    /// Files a site under a function, by what its condition has become there.
    fn add(&mut self, summary: &mut Summary, id: InstanceId, site: SiteId, mut condition: Condition) {
        let site = self.as_note_if_fixed(id, site, &condition);
        let (pattern, is_placed) = (self.sites[site].pattern, self.is_placed(site));
        if !is_placed && self.metric == Metric::Stack && self.program.instances[id].loaded.is_standard {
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
        if !is_placed || !condition.iter().all(Extent::is_large) {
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
}

/// Removes the sources of a depth that are the rounds of a loop in the project, and returns each with its loop.
fn take_deepened(depth: &mut Extent) -> Vec<(SiteId, Extent)> {
    let with_loop = |Source { root, deepened }| match deepened? {
        Deepened::At(builder) => Some((builder, Extent::from(root))),
        Deepened::InLibrary | Deepened::InHelper(_) => None,
    };
    let taken = depth.sources.iter().copied().filter_map(with_loop).collect();
    depth.sources.retain(|source| !matches!(source.deepened, Some(Deepened::At(_))));
    taken
}
