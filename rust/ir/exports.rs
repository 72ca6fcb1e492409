//! Finds the binding behind a name that an interface exports, through `include`s and aliases within the unit.

use super::{BinderId, Definition, Path, PathId, Unit};

/// Recursive modules can be aliases of each other.
const MOST_ALIASES: usize = 64;

impl Unit {
    /// The value at this path, such as `Make.add`: the first entry that it is an alias of, or else its definition.
    pub fn exported(&self, name: &str) -> Option<BinderId> {
        let mut exports = Exports { unit: self, aliases: 0 };
        let (mut module, mut rest) = (self.root, name);
        while let Some((first, after)) = rest.split_once('.').filter(|_| rest.starts_with(char::is_uppercase)) {
            (module, rest) = (exports.member(module, first)?, after);
        }
        let mut value = exports.member(module, rest)?;
        while let Definition::Alias(path) = exports.definition(value) {
            if self.entries.iter().any(|entry| entry.binder == value) {
                break;
            }
            value = exports.target(*path)?;
        }
        Some(value)
    }

    /// Whether the module of this name is written out in the unit.
    pub fn is_structure(&self, name: &str) -> bool {
        self.binders
            .iter()
            .any(|binder| binder.name == name && matches!(binder.definition, Definition::Structure { .. }))
    }

    /// The position among the entries of the function that is exported under this name.
    pub fn exported_entry(&self, name: &str) -> Option<usize> {
        match self.exported(name) {
            Some(binder) => self.entries.iter().position(|entry| entry.binder == binder),
            // It comes from another file, or from a functor.
            None => self.entries.iter().rposition(|entry| entry.name == name && entry.role == super::Role::Included),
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
            _ if self.aliases > MOST_ALIASES => None,
            Path::Local(binder) => Some(*binder),
            Path::Member(module, name) => self.target(*module).and_then(|module| self.member(module, name)),
            _ => None,
        }
    }
}
