//! Which types are declared balanced: with `[@@bounds.balanced]`, or here.

use super::{Binding, Linker, module_name};
use crate::frontend::Loaded;
use crate::ir::{BALANCED, BinderId};
use crate::measure::Balance;

/// A red-black tree is no deeper than two logarithms, nor is one whose heights differ by 2 at most.
const USUAL_FACTOR: u32 = 2;

/// The trees of well-known libraries, each with its unit.
const STANDARD: [(&str, &str); 4] =
    [("Stdlib__Set", "Make.t"), ("Stdlib__Map", "Make.t"), ("Set", "Make.t"), ("Map", "Make.t")];
const OTHERS: [(&str, &str); 2] = [("Base__Set", "Tree0.t"), ("Base__Map", "Tree0.t")];

fn factor(loaded: &Loaded, binder: BinderId) -> Option<u32> {
    let unit = &loaded.unit;
    let known = if loaded.is_standard { &STANDARD[..] } else { &OTHERS };
    if known.contains(&(&unit.name, &unit.binders[binder.index()].name)) {
        return Some(USUAL_FACTOR);
    }
    let declared =
        unit.attributes.iter().find(|attribute| attribute.name == BALANCED && attribute.binder == Some(binder))?;
    declared
        .payload
        .as_deref()
        .map_or(Some(USUAL_FACTOR), |factor| factor.trim().parse().ok().filter(|&factor| factor > 0))
}

/// Whether a function lies in a module that defines a balanced type. It then sees the tree's depth.
pub fn is_inside_balanced(loaded: &Loaded, function: &str) -> bool {
    let unit = &loaded.unit;
    let known = if loaded.is_standard { &STANDARD[..] } else { &OTHERS };
    let mut declared = unit.attributes.iter().filter(|attribute| attribute.name == BALANCED);
    known.iter().any(|(name, _)| *name == unit.name)
        || declared.any(|attribute| {
            let module = attribute.owner.rsplit_once('.').map(|(module, _)| module);
            module.is_none_or(|module| function.strip_prefix(module).is_some_and(|rest| rest.starts_with('.')))
        })
}

impl Linker<'_> {
    pub(super) fn balance(&self, binding: Binding) -> Option<Balance> {
        let loaded = self.unit(binding.scope);
        let factor = factor(loaded, binding.binder).filter(|_| self.reading.has_logarithms)?;
        let name = format!("{}.{}", module_name(&loaded.unit.name), self.binder(binding).name);
        Some(Balance { name: name.trim_start_matches("Stdlib.").into(), factor })
    }
}
