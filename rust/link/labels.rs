//! What code can change in a value that it is given, as far as the value's type shows.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Linker, Namespace, Resolved, ScopeId, Sort};
use crate::ir::{Definition, Obstacle, Type, TypeId};

#[derive(Clone, Default)]
pub struct Changeable {
    /// Those of its mutable fields, at any depth.
    pub labels: BTreeSet<Arc<str>>,
    pub has_array: bool,
    /// Whether some part of it has a type that is a variable, or that is abstract here and may not be elsewhere.
    pub has_variable: bool,
    /// Whether some part is a function, an object or a packed module.
    pub has_function: bool,
    /// Whether some part is of an extensible or existential type, and so may hold anything.
    pub is_open: bool,
}

impl Changeable {
    pub fn add(&mut self, more: &Self) {
        self.labels.extend(more.labels.iter().cloned());
        self.has_array |= more.has_array;
        self.has_variable |= more.has_variable;
        self.has_function |= more.has_function;
        self.is_open |= more.is_open;
    }

    fn add_labels(&mut self, definition: &Definition) {
        if let Definition::Data { cases, .. } = definition {
            let mutable = cases.iter().flat_map(|case| &case.fields).filter(|field| field.mutable);
            self.labels.extend(mutable.filter_map(|field| field.name.as_deref().map(Arc::from)));
        }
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
                Some(Resolved::Predefined(name)) => {
                    found.has_array |= &*name == "array";
                    found.is_open |= matches!(&*name, "exn" | "eff");
                }
                Some(Resolved::Opaque(Obstacle::ExtensibleType)) => found.is_open = true,
                Some(Resolved::Defined(binding)) => {
                    let definition = &self.binder(binding).definition;
                    found.add_labels(definition);
                    pending.extend(definition.types().into_iter().map(|inner| (binding.scope, inner, true)));
                }
                Some(_) => found.has_variable = true,
                None => {}
            }
        }
        self.types.changeable.entry((scope, ty)).or_insert(Rc::new(found)).clone()
    }
}
