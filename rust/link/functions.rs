//! Where a type has functions. Signatures are ignored here too, so an abstract type does not hide that it is one.

use rustc_hash::FxHashSet;

use super::{Binding, Linker, Namespace, Resolved, ScopeId};
use crate::ir::{Definition, Type, TypeId};

/// Abbreviations can be cyclic.
const DEEPEST_ABBREVIATION: usize = 64;

/// What a type shows, through abbreviations, tuples and type arguments. It does not look into records and variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Functions {
    None,
    /// A type variable. The code that has such a value cannot call it, though it may be a function.
    Variable,
    /// Its definition cannot be found.
    Unknown,
    /// Such as `(int -> int) list`.
    Inside,
    Itself,
}

impl Functions {
    pub fn are_evident(self) -> bool {
        self >= Self::Inside
    }

    /// Of a container of such values.
    fn contained(self) -> Self {
        if self.are_evident() { Self::Inside } else { Self::None }
    }
}

impl Linker<'_> {
    pub fn functions_in(&mut self, scope: ScopeId, ty: TypeId) -> Functions {
        self.functions_given(scope, ty, &[], 0)
    }

    /// `given` stand for the parameters of the abbreviation that is being expanded.
    fn functions_given(&mut self, scope: ScopeId, ty: TypeId, given: &[Functions], depth: usize) -> Functions {
        let (loaded, key) = (self.unit(scope).clone(), (scope, ty, given.to_vec()));
        let (path, arguments) = match &loaded.unit.types[ty.index()] {
            Type::Parameter(at) => return given.get(*at as usize).copied().unwrap_or(Functions::Variable),
            Type::Variable => return Functions::Variable,
            Type::Arrow => return Functions::Itself,
            Type::Opaque => return Functions::Unknown,
            Type::Tuple(parts) => (None, parts),
            Type::Named(path, arguments) => (Some(*path), arguments),
        };
        if let Some(known) = self.types.functions.get(&key) {
            return *known;
        }
        let arguments: Vec<_> = arguments.iter().map(|&part| self.functions_given(scope, part, given, depth)).collect();
        let contained = arguments.iter().map(|argument| argument.contained()).max().unwrap_or(Functions::None);
        let found = match path.map(|path| self.resolve(scope, path, Namespace::Type)) {
            // Forcing a lazy value runs a function.
            Some(Resolved::Predefined(name)) if &*name == "lazy_t" => Functions::Inside,
            None | Some(Resolved::Predefined(_)) => contained,
            Some(Resolved::Defined(binding)) => match self.binder(binding).definition {
                Definition::Abbreviation(body) if depth < DEEPEST_ABBREVIATION => {
                    self.functions_given(binding.scope, body, &arguments, depth + 1)
                }
                Definition::Data { .. } => contained,
                _ => contained.max(Functions::Unknown),
            },
            Some(Resolved::Assumed(..) | Resolved::Missing(_) | Resolved::Opaque(_) | Resolved::Unpacked(..)) => {
                contained.max(Functions::Unknown)
            }
        };
        *self.types.functions.entry(key).or_insert(found)
    }

    /// Whether code that knows the type can get a function out of a value of it.
    pub fn declares_function(&mut self, scope: ScopeId, ty: TypeId) -> bool {
        self.finds_arrow(scope, ty, &mut FxHashSet::default())
    }

    fn finds_arrow(&mut self, scope: ScopeId, ty: TypeId, seen: &mut FxHashSet<(ScopeId, TypeId)>) -> bool {
        let loaded = self.unit(scope).clone();
        let (path, arguments) = match &loaded.unit.types[ty.index()] {
            _ if !seen.insert((scope, ty)) => return false,
            Type::Parameter(_) | Type::Variable => return false,
            Type::Arrow | Type::Opaque => return true,
            Type::Tuple(parts) => (None, parts),
            Type::Named(path, arguments) => (Some(*path), arguments),
        };
        let (inner_scope, parts) = match path.map(|path| self.resolve(scope, path, Namespace::Type)) {
            Some(Resolved::Predefined(name)) if &*name == "lazy_t" => return true,
            Some(Resolved::Defined(binding)) => (binding.scope, self.binder(binding).definition.types()),
            _ => (scope, Vec::new()),
        };
        arguments.iter().any(|&argument| self.finds_arrow(scope, argument, seen))
            || parts.into_iter().any(|part| self.finds_arrow(inner_scope, part, seen))
    }

    /// Whether a value of this type might have a function inside.
    pub fn may_hold_function(&mut self, scope: ScopeId, ty: TypeId) -> bool {
        let mut seen = FxHashSet::default();
        let holds = self.finds_function(scope, ty, false, &mut seen);
        if !holds {
            self.types.holds_functions.extend(seen.into_iter().map(|binding| (binding, false)));
        }
        holds
    }

    fn finds_function(&mut self, scope: ScopeId, ty: TypeId, declaring: bool, seen: &mut FxHashSet<Binding>) -> bool {
        let loaded = self.unit(scope).clone();
        let (path, arguments) = match &loaded.unit.types[ty.index()] {
            Type::Parameter(_) => return !declaring,
            Type::Variable | Type::Arrow | Type::Opaque => return true,
            Type::Tuple(parts) => (None, parts),
            Type::Named(path, arguments) => (Some(*path), arguments),
        };
        if arguments.iter().any(|&argument| self.finds_function(scope, argument, declaring, seen)) {
            return true;
        }
        let binding = match path.map(|path| self.resolve(scope, path, Namespace::Type)) {
            None => return false,
            Some(Resolved::Predefined(name)) => return matches!(&*name, "exn" | "lazy_t" | "eff" | "continuation"),
            Some(Resolved::Defined(binding)) => binding,
            Some(_) => return true,
        };
        if let Some(&known) = self.types.holds_functions.get(&binding) {
            return known;
        }
        let parts: Vec<TypeId> = match &self.binder(binding).definition {
            Definition::Abbreviation(body) => vec![*body],
            // An open row can hold more than it lists.
            Definition::Data { polymorphic: false, cases } => {
                cases.iter().flat_map(|case| &case.fields).map(|field| field.ty).collect()
            }
            _ => return true,
        };
        let holds =
            seen.insert(binding) && parts.into_iter().any(|part| self.finds_function(binding.scope, part, true, seen));
        if holds {
            self.types.holds_functions.insert(binding, true);
        }
        holds
    }
}
