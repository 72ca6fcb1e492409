//! Puts a model in the place of one function of a library, by whichever alias that is reached.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Absent, Binding, Linker, Resolved};
use crate::frontend::{Loaded, Module, Overlay, Purpose};
use crate::ir::{BinderId, Definition, Entry, Unit};

/// The functions of one unit that have a model, each with its name there.
pub type Replaced = Rc<FxHashMap<Binding, String>>;

/// A function that has a model.
pub enum Replacement {
    InUse(Resolved),
    /// Another reading would use it.
    Unused(Purpose),
}

/// Those of inner modules too, each with its path from this one.
fn values_of(unit: &Unit, module: BinderId) -> Vec<(String, BinderId)> {
    let Definition::Structure { values, modules, .. } = &unit.binders[module.index()].definition else {
        return Vec::new();
    };
    let inner = modules.iter().flat_map(|(module, binder)| {
        values_of(unit, *binder).into_iter().map(move |(name, value)| (format!("{module}.{name}"), value))
    });
    values.iter().cloned().chain(inner).collect()
}

impl Linker<'_> {
    pub fn model_function(&mut self, model: &Module, name: &str) -> Resolved {
        match self.loader.model(model) {
            Ok(loaded) => self.resolve_name(&loaded, name),
            Err(why) => {
                Resolved::Missing(Absent { path: format!("{}.{name}", model.name), why, is_bundled: false }.into())
            }
        }
    }

    /// The model of the entry's unit and the position of its own entry, if the reading puts that in its place.
    pub fn model_of_entry(&self, loaded: &Arc<Loaded>, entry: &Entry) -> Option<(Arc<Loaded>, usize)> {
        let is_wanted = self.reading.models_entries && loaded.has_model();
        let model = self.loader.modelled(is_wanted.then(|| loaded.clone())?).ok()?;
        let position = model.unit.exported_entry(&entry.name)?;
        (model.unit.entries[position].parameters.len() == entry.parameters.len()).then_some((model, position))
    }

    pub fn replacement(&mut self, resolved: &Resolved) -> Option<Replacement> {
        let Resolved::Defined(binding) = resolved else { return None };
        let overlay = self.unit(binding.scope).overlay()?;
        let name = self.replaced(*binding, overlay).get(binding)?.clone();
        let is_in_use = match overlay.purpose {
            Purpose::Input => self.reading.counts_input,
            Purpose::Functions => self.reading.models_libraries,
            Purpose::Elements => self.reading.follows_elements,
        };
        Some(match is_in_use {
            true => Replacement::InUse(self.model_function(overlay.model, &name)),
            false => Replacement::Unused(overlay.purpose),
        })
    }

    pub fn has_model(&mut self, resolved: &Resolved) -> bool {
        matches!(
            self.replacement(resolved),
            Some(Replacement::InUse(_) | Replacement::Unused(Purpose::Input | Purpose::Functions))
        )
    }

    /// For the unit of this binding.
    fn replaced(&mut self, inside: Binding, overlay: &Overlay) -> Replaced {
        let real = self.unit(inside.scope).clone();
        let top = self.top(&real);
        if let Some(known) = self.replaced.get(&top) {
            return known.clone();
        }
        let mut replaced = FxHashMap::default();
        if let Ok(model) = self.loader.model(overlay.model) {
            let arity = |unit: &Unit, binder| {
                unit.entries.iter().find(|entry| entry.binder == binder).map(|entry| entry.parameters.len())
            };
            for (name, own) in values_of(&model.unit, model.unit.root) {
                // Another version of the library may have given it more parameters. That one's model has a prime.
                if let Resolved::Defined(binding) = self.resolve_name(&real, name.trim_end_matches('\''))
                    && arity(&model.unit, own)
                        .zip(arity(&real.unit, binding.binder))
                        .is_none_or(|(own, real)| own == real)
                {
                    replaced.insert(binding, name);
                }
            }
        }
        self.replaced.entry(top).or_insert(Rc::new(replaced)).clone()
    }
}
