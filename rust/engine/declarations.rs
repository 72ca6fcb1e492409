//! Finds the entries of `--assume` files that speak of nothing, such as a misspelt name.

use std::sync::Arc;

use anyhow::Result;

use super::Engine;
use crate::frontend::Loaded;
use crate::ir::Path;
use crate::link::{Linker, Resolved};
use crate::location::Location;
use crate::outcome::Missing;

/// The ways to read a full name as a unit and a path inside it. `Store.Lists.map` may be in `Store` or `Store__Lists`.
fn readings(name: &str) -> Vec<(String, &str)> {
    let splits = name.match_indices('.').map(|(dot, _)| (&name[..dot], &name[dot + 1..]));
    let mut readings = vec![("Stdlib".to_owned(), name)];
    for (module, inside) in
        splits.filter(|(module, _)| module.split('.').all(|part| part.starts_with(char::is_uppercase)))
    {
        readings.extend(["", "Dune__exe__"].map(|prefix| (format!("{prefix}{}", module.replace('.', "__")), inside)));
    }
    readings
}

impl Engine {
    /// Each name that a declaration has and no function does, with where it stands.
    pub fn idle_declarations(&self) -> Result<Vec<(&String, &Location)>> {
        if self.declarations.places.is_empty() {
            return Ok(Vec::new());
        }
        let (units, mut linker) = (self.units()?, Linker::new(&self.loader));
        let mut exists = |name: &str| {
            readings(name)
                .iter()
                .any(|(unit, inside)| units.iter().any(|input| self.has_value(&mut linker, input, unit, inside)))
        };
        Ok(self.declarations.places.iter().filter(|(name, _)| !exists(name)).collect())
    }

    /// Whether a unit that this input can see has the value, or may have it.
    fn has_value(&self, linker: &mut Linker, input: &Arc<Loaded>, unit: &str, inside: &str) -> bool {
        let found = if input.unit.name == unit { Ok(input.clone()) } else { self.loader.import(unit, input) };
        match found {
            Ok(found) => matches!(linker.resolve_name(&found, inside), Resolved::Defined(_) | Resolved::Missing(_)),
            Err(Missing::NotFound) => match self.loader.bare_interface(unit, input) {
                Some(interface) => {
                    interface.values.iter().any(|value| value.name == inside || value.name.ends_with('_'))
                }
                None => input.unit.paths.iter().any(|path| matches!(path, Path::Unit(name) if name == unit)),
            },
            Err(Missing::Undetermined | Missing::OtherVersion(_) | Missing::Unreadable(_)) => true,
        }
    }
}
