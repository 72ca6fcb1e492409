//! What code can change in a value that it is given, as far as the value's type shows.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Linker, Namespace, Resolved, ScopeId, Sort};
use crate::ir::{ConstructorId, Definition, Obstacle, Owner, Type, TypeId};

#[derive(Clone, Default)]
pub struct Changeable {
    /// Those of its mutable fields, at any depth.
    pub labels: BTreeSet<Arc<str>>,
    pub has_array: bool,
    /// Whether some part has an abstract type with arguments, which it may keep in a mutable place.
    pub has_box: bool,
    /// Whether some part of it has a type that is a variable, or that is abstract here and may not be elsewhere.
    pub has_variable: bool,
    /// Whether some part is a function, an object or a packed module.
    pub has_function: bool,
    /// Whether some part is of an extensible or existential type, and so may hold anything.
    pub is_open: bool,
    /// Whether some part has a type whose definition the source may see and the linker does not, such as a local one.
    /// It is open too.
    pub has_undefined: bool,
}

impl Changeable {
    pub fn add(&mut self, more: &Self) {
        self.labels.extend(more.labels.iter().cloned());
        self.has_array |= more.has_array;
        self.has_box |= more.has_box;
        self.has_variable |= more.has_variable;
        self.has_function |= more.has_function;
        self.is_open |= more.is_open;
        self.has_undefined |= more.has_undefined;
    }

    fn add_labels(&mut self, definition: &Definition) {
        if let Definition::Data { cases, .. } = definition {
            let mutable = cases.iter().flat_map(|case| &case.fields).filter(|field| field.mutable);
            self.labels.extend(mutable.filter_map(|field| field.name.as_deref().map(Arc::from)));
        }
    }

    /// Whether something can be stored in it.
    pub fn has_place(&self) -> bool {
        self.has_array || self.has_box || !self.labels.is_empty()
    }

    pub fn is_mutable(&self) -> bool {
        self.is_open || self.has_array || !self.labels.is_empty()
    }

    /// What a more general type of the same value does not show.
    pub fn without(&self, shown: &Self) -> Self {
        let labels = self.labels.difference(&shown.labels).cloned().collect();
        Self { labels, has_array: self.has_array && !shown.has_array, ..*self }
    }
}

impl Resolved {
    /// A type with a local name and no module is one such as `(type a)`.
    fn is_abstract(&self) -> bool {
        matches!(self, Self::Assumed(..) | Self::Opaque(Obstacle::AbstractType | Obstacle::LocalName))
    }

    pub(super) fn is_extensible(&self) -> bool {
        match self {
            Self::Predefined(name) => matches!(&**name, "exn" | "eff"),
            other => matches!(other, Self::Opaque(Obstacle::ExtensibleType)),
        }
    }
}

impl Linker<'_> {
    /// Adds the fields and arrays of those parts of a type for which a more general one has a variable.
    pub fn add_under_variables(&mut self, general: &Sort, actual: &Sort, found: &mut Changeable) {
        if let (Sort::Variable, Sort::Declared(binding, _)) = (general, actual) {
            let definition = &self.binder(*binding).definition;
            found.add_labels(definition);
            for inner in definition.types() {
                let inner = self.changeable(binding.scope, inner);
                found.labels.extend(inner.labels.iter().cloned());
                found.has_array |= inner.has_array;
            }
        }
        found.has_array |= matches!((general, actual), (Sort::Variable, Sort::Sized(Some(_))));
        for (at, argument) in actual.arguments().iter().enumerate() {
            let general = if *general == Sort::Variable { Some(general) } else { general.arguments().get(at) };
            general.into_iter().for_each(|general| self.add_under_variables(general, argument, found));
        }
    }

    /// Whether its type does not say what its fields are, as with an exception or an existential type.
    pub fn is_open_constructor(&mut self, scope: ScopeId, id: ConstructorId) -> bool {
        let Some((binding, case)) = self.declared_case(scope, id) else {
            return matches!(self.unit(scope).unit.constructors[id.index()].owner, Owner::Extension);
        };
        let mut pending: Vec<_> = self.cases(binding)[case].fields.iter().map(|field| field.ty).collect();
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            match &self.unit(binding.scope).unit.types[ty.index()] {
                Type::Variable => return true,
                Type::Tuple(parts) | Type::Named(_, parts) if seen.insert(ty) => pending.extend(parts),
                _ => {}
            }
        }
        false
    }

    pub fn changeable(&mut self, scope: ScopeId, ty: TypeId) -> Rc<Changeable> {
        if let Some(known) = self.types.changeable.get(&(scope, ty)) {
            return known.clone();
        }
        let (mut found, mut seen) = (Changeable::default(), FxHashSet::default());
        let mut pending = vec![(scope, ty, false)];
        while let Some((scope, ty, is_in_definition)) = pending.pop() {
            let loaded = self.unit(scope).clone();
            let (path, parts) = match &loaded.unit.types[ty.index()] {
                _ if !seen.insert((scope, ty, is_in_definition)) => continue,
                Type::Parameter(_) => continue,
                Type::Arrow | Type::Opaque => {
                    found.has_function = true;
                    found.has_variable |= matches!(loaded.unit.types[ty.index()], Type::Opaque);
                    continue;
                }
                Type::Variable => {
                    found.has_variable = true;
                    found.is_open |= is_in_definition;
                    continue;
                }
                Type::Tuple(parts) => (None, parts),
                Type::Named(path, arguments) => (Some(*path), arguments),
            };
            pending.extend(parts.iter().map(|&part| (scope, part, is_in_definition)));
            match path.map(|path| self.resolve(scope, path, Namespace::Type)) {
                Some(resolved) if resolved.is_extensible() => found.is_open = true,
                Some(Resolved::Predefined(name)) => {
                    found.has_array |= &*name == "array";
                    found.has_box |= &*name == super::RUNTIME_TYPE && !parts.is_empty();
                }
                Some(Resolved::Defined(binding)) => {
                    let definition = &self.binder(binding).definition;
                    found.add_labels(definition);
                    pending.extend(definition.types().into_iter().map(|inner| (binding.scope, inner, true)));
                }
                Some(resolved) => {
                    found.has_undefined |= !resolved.is_abstract();
                    found.is_open |= found.has_undefined;
                    found.has_variable = true;
                    found.has_box |= !parts.is_empty();
                }
                None => {}
            }
        }
        self.types.changeable.entry((scope, ty)).or_insert(Rc::new(found)).clone()
    }
}
