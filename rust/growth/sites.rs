//! The lines where a cost may grow, each once however many instances share it.

use std::collections::BTreeSet;
use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Scanner;
use super::carry::Condition;
use super::edges::Edge;
use super::extent::Source;
use super::fingerprint::{fingerprint, names};
use super::time::Repeat;
use crate::frontend::Loaded;
use crate::ir::{Function, FunctionId, Span};
use crate::outcome::Name;
use crate::outcome::growth::{Finding, Fingerprint, Pattern, Related, Role, Spelling, Standing, Subject};
use crate::program::{Call, InstanceId, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SiteId(u32);

/// A line where a cost may grow.
#[derive(Clone)]
pub struct Site {
    pub pattern: Pattern,
    pub instance: InstanceId,
    pub span: Span,
    pub callee: Name,
    /// The callee as the line names it.
    pub written: Name,
    /// Inside a library: whether `callee` was passed to it, and so is what the user will know it by.
    pub is_callback: bool,
    pub subject: Option<Subject>,
    pub related: Vec<Related>,
    pub cycle: Arc<BTreeSet<Name>>,
    pub repeat: Option<Repeat>,
}

impl Site {
    /// For an iterator's loop, which many callbacks share: its instance, and the line of the walk.
    fn awaited(&self) -> Option<Awaited> {
        self.repeat.as_ref().filter(|repeat| !repeat.is_placed).map(|repeat| (self.instance, repeat.trail.line()))
    }
}

type Awaited = (InstanceId, Option<(InstanceId, Span)>);

/// The unit, the span, the pattern, the callee and whether that is a callback.
type Identity = (*const Loaded, Span, Pattern, Name, bool, Option<Awaited>);

#[derive(Default)]
pub struct Tables {
    all: Vec<Site>,
    /// The instances of one function share their sites.
    ids: FxHashMap<Identity, SiteId>,
    /// As in [`Finding::passed`].
    passed: FxHashMap<SiteId, BTreeSet<(String, Spelling)>>,
    /// These two tell a function's code, for all the findings in it. Names are those of its top-level binding.
    names: FxHashMap<(*const Loaded, String), Arc<BTreeSet<String>>>,
    fingerprints: FxHashMap<(*const Loaded, Option<FunctionId>), Fingerprint>,
}

impl Index<SiteId> for Tables {
    type Output = Site;

    fn index(&self, SiteId(site): SiteId) -> &Site {
        &self.all[site as usize]
    }
}

impl Tables {
    pub fn finding<'p>(&mut self, program: &'p Program, SiteId(site): SiteId) -> (Finding, &'p Arc<Loaded>, Span) {
        let Site { pattern, instance, span, callee, written, subject, related, cycle, .. } =
            self.all[site as usize].clone();
        let instance = &program.instances[instance];
        let (loaded, function) = (&instance.loaded, instance.function());
        let names = function.map(|Function { owner, .. }| {
            let known = self.names.entry((Arc::as_ptr(loaded), owner.clone()));
            known.or_insert_with(|| names(&loaded.unit, owner).into()).clone()
        });
        let known = self.fingerprints.entry((Arc::as_ptr(loaded), instance.body.function));
        let fingerprint = *known.or_insert_with(|| fingerprint(&loaded.unit, function));
        let finding = Finding {
            confirmation: None,
            pattern,
            location: instance.location(span),
            source: loaded.unit.source.clone(),
            function: function.map_or_else(|| instance.entry_name().to_owned(), |function| function.owner.clone()),
            callee,
            written,
            caller: instance.name.clone(),
            subject,
            related,
            reaches: BTreeSet::new(),
            passed: self.passed.get(&SiteId(site)).cloned().unwrap_or_default(),
            names: names.unwrap_or_default(),
            cycle,
            fingerprint,
            standing: if loaded.locations.is_generated(span) { Standing::Generated } else { Standing::Open },
        };
        (finding, loaded, span)
    }
}

impl<'p> Scanner<'p> {
    pub(super) fn site(&mut self, site: Site) -> SiteId {
        let key = (
            Arc::as_ptr(&self.program.instances[site.instance].loaded),
            site.span,
            site.pattern,
            site.callee.clone(),
            site.is_callback,
            site.awaited(),
        );
        let Tables { all, ids, .. } = &mut self.sites;
        let id = *ids.entry(key).or_insert(SiteId(all.len() as u32));
        match all.get_mut(id.0 as usize) {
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

    /// Whether it has reached the line of the project that is to blame.
    pub(super) fn is_placed(&self, site: SiteId) -> bool {
        self.is_own[self.sites[site].instance] && self.sites[site].awaited().is_none()
    }

    pub(super) fn call_site(&self, pattern: Pattern, instance: InstanceId, call: &Call, span: Span) -> Site {
        let callee = self.program.instances[call.callee].name.clone();
        Site {
            pattern,
            instance,
            span,
            callee,
            written: call.written.clone(),
            is_callback: false,
            subject: None,
            related: Vec::new(),
            cycle: Arc::default(),
            repeat: None,
        }
    }

    /// The project's call of a library's or a helper's loop that nests a tree.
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

    /// Keeps what a caller passes to the function that holds a site, so that the gate knows it as extracted code.
    pub(super) fn note_arguments(&mut self, site: SiteId, caller: InstanceId, call: &Call, condition: &Condition) {
        let holder = self.home(self.sites[site].instance);
        if let (unit, Some(owner)) = self.home(caller)
            && self.home(call.callee) == holder
            && (unit, Some(owner)) != holder
        {
            let sources = condition.iter().flat_map(|extent| &extent.sources);
            let subjects: Vec<_> = sources.filter_map(|source| self.subject_of_call(caller, call, source)).collect();
            let passed = self.sites.passed.entry(site).or_default();
            passed.extend(subjects.into_iter().map(|subject| (owner.to_owned(), subject.value)));
        }
    }

    pub(super) fn note_descent(&mut self, SiteId(builder): SiteId, SiteId(descent): SiteId) {
        let instance = &self.program.instances[self.sites.all[descent as usize].instance];
        let related = Related {
            role: Role::Descends(instance.name.clone()),
            location: instance.location(self.sites.all[descent as usize].span),
        };
        let known = &mut self.sites.all[builder as usize].related;
        *known = known.pop().into_iter().chain([related]).min().into_iter().collect();
    }
}
