//! Finds the function behind a name that an interface exports, through `include`s and aliases within the unit.

use crate::ir::{BinderId, Definition, Path, PathId, Unit};

/// Recursive modules can be aliases of each other.
const MAX_ALIASES: usize = 64;

/// The position in [`Unit::entries`] of the value at this path, such as `Make.add`.
pub fn entry(unit: &Unit, name: &str) -> Option<usize> {
    let mut exports = Exports { unit, aliases: 0 };
    let (mut module, mut rest) = (unit.root, name);
    while let Some((first, after)) = rest.split_once('.').filter(|_| rest.starts_with(char::is_uppercase)) {
        (module, rest) = (exports.member(module, first)?, after);
    }
    let mut value = exports.member(module, rest)?;
    loop {
        match (unit.entries.iter().position(|entry| entry.binder == value), exports.definition(value)) {
            (None, Definition::Alias(path)) => value = exports.target(*path)?,
            (position, _) => return position,
        }
    }
}

struct Exports<'a> {
    unit: &'a Unit,
    aliases: usize,
}

impl<'a> Exports<'a> {
    fn definition(&self, binder: BinderId) -> &'a Definition {
        &self.unit.binders[binder.index()].definition
    }

    fn member(&mut self, module: BinderId, name: &str) -> Option<BinderId> {
        match self.definition(module) {
            Definition::Structure { values, modules, .. } => {
                values.iter().chain(modules).find(|(member, _)| member == name).map(|(_, binder)| *binder)
            }
            Definition::Functor { body, .. } => self.member(*body, name),
            Definition::Alias(path) => self.target(*path).and_then(|module| self.member(module, name)),
            _ => None,
        }
    }

    fn target(&mut self, path: PathId) -> Option<BinderId> {
        self.aliases += 1;
        match &self.unit.paths[path.index()] {
            _ if self.aliases > MAX_ALIASES => None,
            Path::Local(binder) => Some(*binder),
            Path::Member(module, name) => self.target(*module).and_then(|module| self.member(module, name)),
            _ => None,
        }
    }
}
