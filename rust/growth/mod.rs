//! Finds the lines where the stack or the time grows, from the structure of the program alone.
//!
//! A bound needs everything to be known, and a finding does not: `List.map hook l` keeps a frame for each element
//! whatever `hook` costs. So this goes past every unknown, uses no solver, and proves nothing.
//!
//! | Step | Asks |
//! | --- | --- |
//! | [`descent`] | Which argument of a recursive call is a tail of a list, or a subtree? |
//! | [`counting`] | Which is a counter, and toward what? |
//! | [`edges`] | So what drives each recursive call: a list, a counter, nesting, or nothing that is known? |
//! | [`cycles`] | Which cycles of calls keep frames? |
//! | [`seeds`] | Each is a [*site*](sites). Which size must be large for it to matter? |
//! | [`time`] | In place of those two: which walks does a loop repeat? |
//! | [`sizes`] | Where does a size come from: a parameter, a constant, or the outside world? |
//! | [`carry`] | Which sites can each function's callers make large, and which line of the project is to blame? |

mod aspect;
mod bodies;
mod carry;
mod counting;
mod cycles;
mod descent;
mod edges;
mod ended;
mod extent;
mod fingerprint;
mod printed;
mod seeds;
mod sites;
mod sizes;
mod spelling;
mod time;

use std::collections::BTreeSet;
use std::sync::Arc;

use bodies::Bodies;
use rustc_hash::FxHashMap;
pub use sites::SiteId;

use crate::frontend::Loaded;
use crate::ir::Span;
use crate::measure::{FamilyKind, Variable};
use crate::outcome::growth::Finding;
use crate::outcome::{Metric, Unknown};
use crate::program::{Call, InstanceId, Program};

/// Each step computes what it is asked for, once.
pub struct Scanner<'p> {
    program: &'p Program,
    /// The one that the program was specialised for.
    metric: Metric,
    /// For each instance, whether its code is the project's own.
    is_own: Vec<bool>,
    bodies: Bodies<'p>,
    descents: descent::Tables,
    edges: edges::Tables<'p>,
    sizes: sizes::Tables,
    sites: sites::Tables,
    carried: carry::Tables,
    time: time::Tables<'p>,
}

/// What a function leads to, if its arguments can be of any size.
pub struct Reached {
    pub sites: BTreeSet<SiteId>,
    /// The first call that it makes whose code was not seen.
    pub unknown: Option<Arc<Unknown>>,
}

impl<'p> Scanner<'p> {
    pub fn new(program: &'p Program, metric: Metric, is_own: impl Fn(&Loaded) -> bool) -> Self {
        let mut units = FxHashMap::default();
        let is_own = |loaded: &Arc<Loaded>| *units.entry(Arc::as_ptr(loaded)).or_insert_with(|| is_own(loaded));
        Self {
            program,
            metric,
            is_own: program.instances.iter().map(|instance| &instance.loaded).map(is_own).collect(),
            bodies: Bodies::new(program),
            descents: descent::Tables::default(),
            edges: edges::Tables::default(),
            sizes: sizes::Tables::default(),
            sites: sites::Tables::default(),
            carried: carry::Tables::default(),
            time: time::Tables::new(program),
        }
    }

    /// Whether the callee is a function that the caller was given, and so goes by another name there.
    fn is_passed(&self, call: &Call) -> bool {
        let callee = &self.program.instances[call.callee];
        callee.name.rsplit('.').next() != call.written.rsplit('.').next() && !callee.is_loop
    }

    fn calls_parameter(&self, id: InstanceId, call: &Call) -> bool {
        let instance = &self.program.instances[id];
        let captures = instance.function().map_or(instance.arity, |function| function.captures.len());
        let is_named = |parameter| instance.variable_name(parameter as Variable) == Some(&call.written);
        // A closure's own arguments come first, as parts of it.
        let closure = call.arguments.first().map(|&first| instance.body.whole(first));
        let holder = closure
            .filter(|(_, path)| matches!(&path[..], [slot] if slot.constructor.family.kind == FamilyKind::Closure));
        (captures..instance.arity).any(|parameter| {
            is_named(parameter) || holder.as_ref().is_some_and(|(whole, _)| *whole as usize == parameter)
        })
    }

    /// The unit and the top-level binding that hold an instance's code.
    fn home(&self, id: InstanceId) -> (*const Loaded, Option<&'p str>) {
        let instance = &self.program.instances[id];
        (Arc::as_ptr(&instance.loaded), instance.function().map(|function| function.owner.as_str()))
    }

    /// The finding, with nothing yet in its `reaches`; and the unit and the span that hold it.
    pub fn finding(&mut self, site: SiteId) -> (Finding, &'p Arc<Loaded>, Span) {
        self.sites.finding(self.program, site)
    }

    /// The `bounds.short` attributes that have made a difference, each with an instance of its unit.
    pub fn short_values_used(&self) -> impl Iterator<Item = (InstanceId, Span)> {
        self.sizes.short_values_used.iter().copied()
    }
}
