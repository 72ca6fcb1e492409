//! Which functions each mutable [`Place`] can hold: those that any code of the inputs, or of the place's own unit, stores.
//!
//! A *survey* specialises all that code. What it reads from a place can lead to more stores, so the code that reads one
//! which has grown is specialised again.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::strays::Strays;
use super::{Code, Instances, ShapeId, Shapes};
use crate::frontend::Loaded;
use crate::ir::{BinderId, Definition};
use crate::link::{Binding, Place};
use crate::outcome::Source;
use crate::program::InstanceId;
use crate::specialise::Specialiser;

/// A place that still grows after this many rounds is given up.
const MOST_ROUNDS: usize = 6;

#[derive(Default)]
pub struct Stores {
    contents: FxHashMap<Place, ShapeId>,
    readers: FxHashMap<Place, Vec<InstanceId>>,
    /// Those whose content has grown in this round.
    grown: FxHashSet<Place>,
    pub(super) strays: Strays,
    is_surveying: bool,
    is_wanted: bool,
    /// The units that a survey has gone over, once one has ended.
    surveyed: Option<Vec<Arc<Loaded>>>,
}

impl Stores {
    /// Without what code that is not seen may store.
    pub fn content(&mut self, shapes: &mut Shapes, place: &Place, reader: InstanceId) -> ShapeId {
        let is_covered = |units: &Vec<Arc<Loaded>>| units.iter().any(|unit| Arc::ptr_eq(unit, &place.unit));
        if !self.is_surveying && !self.surveyed.as_ref().is_some_and(is_covered) {
            self.is_wanted = true;
            return shapes.untraced(&Source::Mutable, true);
        }
        self.readers.entry(place.clone()).or_default().push(reader);
        self.contents.get(place).copied().unwrap_or(Shapes::UNREACHED)
    }

    /// Only a survey's stores count, so that they do not depend on which functions are asked about.
    pub fn add(&mut self, shapes: &mut Shapes, place: &Place, stored: ShapeId) {
        if self.is_surveying {
            let content = self.contents.entry(place.clone()).or_insert(Shapes::UNREACHED);
            let joined = shapes.join(*content, stored);
            if std::mem::replace(content, joined) != joined {
                self.grown.insert(place.clone());
            }
        }
    }

    pub fn is_surveying(&self) -> bool {
        self.is_surveying
    }

    /// `None` outside a survey.
    pub fn strays(&mut self) -> Option<&mut Strays> {
        self.is_surveying.then_some(&mut self.strays)
    }

    /// Any code may store any function there.
    pub fn lose(&mut self, shapes: &mut Shapes, place: &Place) {
        let untraced = shapes.untraced(&Source::Mutable, true);
        self.add(shapes, place, untraced);
    }
}

impl Specialiser<'_> {
    /// Whether what has been specialised so far needs a survey.
    pub fn needs_survey(&self) -> bool {
        self.stores.is_wanted && self.stores.surveyed.is_none()
    }

    /// Forgets what has been specialised so far.
    pub fn survey(&mut self, inputs: &[Arc<Loaded>]) {
        let mut units = inputs.to_vec();
        (self.instances, self.stores) = (Instances::default(), Stores { is_surveying: true, ..Stores::default() });
        for round in 0.. {
            self.survey_once(&units);
            let (surveyed, grown) = (units.len(), std::mem::take(&mut self.stores.grown));
            let mut defining: Vec<_> = self.stores.readers.keys().map(|place| &place.unit).collect();
            defining.sort_by_key(|loaded| &loaded.path);
            for loaded in defining {
                units.extend(units.iter().all(|known| !Arc::ptr_eq(known, loaded)).then(|| loaded.clone()));
            }
            let stale: Vec<_> = grown.iter().filter_map(|place| self.stores.readers.remove(place)).flatten().collect();
            if stale.is_empty() && units.len() == surveyed {
                break;
            }
            grown.iter().filter(|_| round >= MOST_ROUNDS).for_each(|place| self.stores.lose(&mut self.shapes, place));
            self.instances.forget_with_callers(stale);
        }
        (self.instances, self.stores.is_surveying, self.stores.surveyed) = (Instances::default(), false, Some(units));
    }

    fn survey_once(&mut self, units: &[Arc<Loaded>]) {
        let had_application = self.stores.strays.has_application;
        units.iter().for_each(|loaded| self.survey_unit(loaded, units));
        self.survey_strays(units);
        if self.stores.strays.has_application != had_application {
            (self.instances, self.stores.readers) = Default::default();
            self.survey_once(units);
        }
    }

    fn survey_unit(&mut self, loaded: &Arc<Loaded>, units: &[Arc<Loaded>]) {
        let unit = &loaded.unit;
        for entry in &unit.entries {
            self.root(loaded, entry);
        }
        for (binder, id) in unit.binders.iter().zip((0..).map(BinderId)) {
            let bindings = match binder.definition {
                Definition::Computed(_) => vec![self.linker.open(loaded, id)],
                Definition::Application { .. } => {
                    let scope = self.linker.open(loaded, id).scope;
                    let found = self.linker.instantiation(scope, id);
                    self.stores.strays.has_application |= found.is_incomplete && binder.functor.is_none();
                    // Outside code can call these with the functor's argument in place.
                    let is_surveyed =
                        |own: &Binding| units.iter().any(|unit| Arc::ptr_eq(unit, self.linker.unit(own.scope)));
                    found.functions.into_iter().filter(is_surveyed).chain(found.computed).collect()
                }
                _ => continue,
            };
            for binding in bindings {
                if let Definition::Computed(function) | Definition::Function(function) =
                    self.linker.binder(binding).definition
                {
                    self.general_instance(Code { scope: binding.scope, function });
                }
            }
        }
    }
}
