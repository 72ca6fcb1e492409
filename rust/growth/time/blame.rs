//! Chooses the lines that show a repeated walk.
//!
//! The finding stands in the top-level binding that has the loop, or that gives an iterator its callback. A helper
//! that walks its argument once is not to blame, and only shows in the chain.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use super::fixed::Purpose;
use super::places::Place;
use super::walks::Walk;
use crate::growth::Scanner;
use crate::growth::aspect::{Aspect, Size};
use crate::growth::carry::Condition;
use crate::growth::edges::Edge;
use crate::growth::extent::{Extent, Root};
use crate::growth::sites::{Site, SiteId};
use crate::ir::{self, Span};
use crate::measure::{FamilyKind, Variable};
use crate::outcome::Name;
use crate::outcome::growth::{Pattern, Related, Role, Spelling, Subject};
use crate::program::{Call, InstanceId, Statement};

/// A call in the project that leads to a walk.
pub struct Line {
    pub instance: InstanceId,
    pub span: Span,
    pub callee: Name,
    pub written: Name,
    pub subject: Option<Subject>,
}

/// The way from a function down to one of its walks.
#[derive(Clone)]
pub struct Trail {
    /// What does the walk, by the name that the project knows.
    function: Name,
    /// The innermost line of all, and the innermost of the outermost top-level binding.
    lines: Option<(Rc<Line>, Rc<Line>)>,
    /// The line that takes up a module's own value. It is to blame, whichever loops repeat it.
    shared: Option<Rc<Line>>,
    /// Since the last of those, it has come through a function that was an argument.
    pub is_passed: bool,
    /// How many top-level bindings of the project stand between the outermost one and the walk.
    pub helpers: usize,
}

/// What a site of a repeated walk has besides its line.
#[derive(Clone)]
pub struct Repeat {
    pub trail: Trail,
    /// It walks one string in every round, which is a warning if that string also counts the rounds.
    pub may_drive_loop: bool,
    /// `None` unless it walks the same argument in every round.
    pub purpose: Option<Purpose>,
    /// If not, the site is an iterator's, and waits for the caller that supplied the callback.
    pub is_placed: bool,
}

impl Trail {
    pub fn from(function: Name) -> Self {
        Self { function, lines: None, shared: None, is_passed: false, helpers: 0 }
    }

    pub fn line(&self) -> Option<(InstanceId, Span)> {
        self.lines.as_ref().map(|(_, outer)| (outer.instance, outer.span))
    }

    /// Whether no helper of the project stands between the binding and the walk.
    pub fn is_direct(&self) -> bool {
        self.lines.as_ref().is_none_or(|(inner, outer)| Rc::ptr_eq(inner, outer))
    }

    /// Whether the outermost binding is the one that takes up a module's own value.
    pub fn is_shared_here(&self) -> bool {
        self.shared.as_ref().zip(self.lines.as_ref()).is_some_and(|(shared, (_, outer))| Rc::ptr_eq(shared, outer))
    }

    /// Whether a function of one of these modules does the walk.
    pub fn is_in(&self, modules: &[&str]) -> bool {
        self.function.split('.').any(|part| modules.contains(&part.trim_end_matches("Labels")))
    }
}

/// Whether the code refers to a top-level value of this name, in any module.
fn names(code: &ir::Block, function: &str) -> bool {
    fn bare(name: &str) -> Option<&str> {
        name.rsplit('.').next().map(|name| name.trim_matches(['(', ' ', ')']))
    }
    code.statements.iter().any(|statement| match &statement.operation {
        ir::Operation::Global { written, .. } => bare(written) == bare(function),
        operation => operation.blocks().into_iter().any(|inner| names(inner, function)),
    })
}

impl Scanner<'_> {
    /// Whether a function goes by this name as a parameter or a capture.
    pub(super) fn is_argument(&self, id: InstanceId, written: &str) -> bool {
        let instance = &self.program.instances[id];
        (0..instance.arity as Variable).any(|at| instance.variable_name(at) == Some(written))
    }

    /// A line that only calls an argument is an iterator's, and shows nothing.
    pub(super) fn through_line(&self, trail: Trail, line: Line, place: &Place, calls_argument: bool) -> Trail {
        let is_in_closure = |(_, aspect): (_, Aspect)| {
            aspect.path.first().is_some_and(|slot| slot.constructor.family.kind == FamilyKind::Closure)
        };
        let is_foreign = trail.line().is_none_or(|(outer, _)| self.home(outer) != self.home(line.instance));
        if calls_argument || trail.is_passed && is_foreign && place.holder().is_some_and(is_in_closure) {
            return Trail { is_passed: true, ..trail };
        }
        if !self.is_own[line.instance] {
            return trail;
        }
        let (line, helpers) = (Rc::new(line), trail.helpers + usize::from(is_foreign && trail.lines.is_some()));
        let lines = match trail.lines {
            Some(lines) if !is_foreign => lines,
            earlier => (earlier.map_or_else(|| line.clone(), |(inner, _)| inner), line),
        };
        let shared = trail.shared.or_else(|| place.is_shared().then(|| lines.1.clone()));
        Trail { function: trail.function, lines: Some(lines), shared, is_passed: false, helpers }
    }

    /// `walk` is the callee's, and `place` what its place is to the caller.
    pub(super) fn through_call(
        &self,
        id: InstanceId,
        statement: &Statement,
        call: &Call,
        walk: &Walk,
        place: &Place,
    ) -> Trail {
        let (callee, mut trail) = (self.program.instances[call.callee].name.clone(), walk.trail.clone());
        if trail.lines.is_none() && !trail.is_passed {
            trail.function = callee.clone();
        }
        let argument = walk.place.holder().map(|(position, aspect)| (call.arguments[position as usize], aspect));
        let subject = self.subject_of_walk(id, argument, place);
        let line = Line { instance: id, span: statement.span, callee, written: call.written.clone(), subject };
        let calls_argument =
            self.calls_parameter(id, call) || self.is_passed(call) && self.is_argument(id, &call.written);
        self.through_line(trail, line, place, calls_argument)
    }

    /// The argument of the walk if that has a name, and otherwise what it is built on.
    pub(super) fn subject_of_walk(
        &self,
        id: InstanceId,
        argument: Option<(Variable, Aspect)>,
        place: &Place,
    ) -> Option<Subject> {
        let candidates = argument.into_iter().chain(place.holder()).filter(|_| self.is_own[id]);
        let subjects = candidates.map(|(variable, aspect)| self.subject(id, variable, &aspect));
        subjects.min_by_key(|subject| matches!(subject.value, Spelling::Nameless | Spelling::Parameter))
    }

    pub(super) fn repeat_site(&mut self, pattern: Pattern, edge: &Edge, repeat: Repeat) -> SiteId {
        let caller = &self.program.instances[edge.caller];
        let span = if caller.is_loop { caller.span } else { edge.statement.span };
        let is_placed =
            self.is_own[edge.caller] && !repeat.trail.is_passed || self.supplies(edge.caller, &repeat.trail);
        self.site_of_loop(pattern, edge.caller, span, Repeat { is_placed, ..repeat })
    }

    /// Whether a module's own value is taken up in another unit than that of the outermost line.
    pub(super) fn is_remote(&self, trail: &Trail) -> bool {
        let units = trail.shared.as_ref().zip(trail.line());
        units.is_none_or(|(shared, (outer, _))| self.home(shared.instance).0 != self.home(outer).0)
    }

    /// The callback that walks, as a user names it.
    fn callback<'t>(&'t self, trail: &'t Trail) -> &'t str {
        trail.line().and_then(|(callback, _)| self.home(callback).1).unwrap_or(&trail.function)
    }

    /// Whether an instance's binding has the callback that walks, or names it.
    fn supplies(&self, id: InstanceId, trail: &Trail) -> bool {
        let (unit, owner) = (&self.program.instances[id].loaded.unit, self.home(id).1);
        let has_it = trail.line().is_some_and(|(callback, _)| self.home(callback) == self.home(id));
        let functions = unit.functions.iter().filter(|function| Some(function.owner.as_str()) == owner);
        self.is_own[id] && (has_it || { functions }.any(|function| names(&function.body, self.callback(trail))))
    }

    fn site_of_loop(&mut self, pattern: Pattern, id: InstanceId, span: Span, repeat: Repeat) -> SiteId {
        let related =
            |role, id: InstanceId, span| Related { role, location: self.program.instances[id].location(span) };
        let function = &repeat.trail.function;
        let mut site = Site {
            pattern,
            instance: id,
            span,
            callee: function.clone(),
            written: function.clone(),
            is_callback: false,
            subject: None,
            related: Vec::new(),
            cycle: Arc::default(),
            repeat: Some(repeat.clone()),
        };
        if let Some((inner, outer)) = repeat.trail.lines.as_ref().filter(|_| repeat.is_placed) {
            let is_here = self.home(outer.instance) == self.home(id);
            let blamed = repeat.trail.shared.as_ref().or(is_here.then_some(outer));
            site.subject = blamed.unwrap_or(outer).subject.clone().or(inner.subject.clone());
            if let Some(line) = blamed {
                site.related.push(related(Role::Loop, id, span));
                (site.instance, site.span) = (line.instance, line.span);
                (site.callee, site.written) = (line.callee.clone(), line.written.clone());
            } else {
                site.callee = self.callback(&repeat.trail).into();
                site.written = site.callee.clone();
            }
            if blamed.is_none_or(|line| !Rc::ptr_eq(inner, line)) {
                site.related.push(related(Role::Walks(function.clone()), inner.instance, inner.span));
            }
        }
        self.site(site)
    }

    /// A callee's site of a repeated walk as the caller sees it, where its condition has become `actual`.
    pub(in crate::growth) fn repeat_at_call(
        &mut self,
        id: InstanceId,
        statement: &Statement,
        site: SiteId,
        actual: &Condition,
    ) -> SiteId {
        let inner = self.sites[site].clone();
        let Some(repeat) = &inner.repeat else { return site };
        let roots = |extent: &Extent| -> BTreeSet<Root> {
            let is_length = |root: &Root| matches!(root, Root::Parameter(_, aspect) if aspect.size == Size::Length);
            extent.sources.iter().map(|source| source.root).filter(is_length).collect()
        };
        let drives_loop = repeat.may_drive_loop
            && matches!(&actual[..], [.., rounds, walked] if !roots(rounds).is_disjoint(&roots(walked)));
        let pattern =
            if drives_loop && inner.pattern == Pattern::Product { Pattern::RepeatedWalk } else { inner.pattern };
        if !repeat.is_placed && self.supplies(id, &repeat.trail) {
            self.site_of_loop(pattern, id, statement.span, Repeat { is_placed: true, ..repeat.clone() })
        } else if !repeat.is_placed || self.home(inner.instance) == self.home(id) {
            self.site(Site { pattern, ..inner })
        } else {
            site
        }
    }
}
