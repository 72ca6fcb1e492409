//! The mutable places whose functions can be followed, since every store to one shows in the code.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use super::{Binding, Linker, Namespace, Resolved, ScopeId};
use crate::frontend::Loaded;
use crate::ir::{ConstructorId, Definition, End, Operation, Var};
use crate::key::Key;
use crate::outcome::Name;

/// A module's own `ref`, table, queue or stack; or one mutable field of all the records of a type.
#[derive(Clone)]
pub struct Place {
    pub key: Key,
    pub name: Name,
    /// The unit that defines it.
    pub unit: Arc<Loaded>,
}

/// The places among a record's fields, each with its position.
pub type Fields = Rc<[(usize, Place)]>;

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key && Arc::ptr_eq(&self.unit, &other.unit)
    }
}

impl Eq for Place {}

impl Hash for Place {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl Linker<'_> {
    /// Those whose declared type has a function.
    pub fn field_places(&mut self, scope: ScopeId, id: ConstructorId) -> Fields {
        if let Some(known) = self.types.places.get(&(scope, id)) {
            return known.clone();
        }
        let mut places = Vec::new();
        if let Some((binding, case)) = self.declared_case(scope, id)
            && let unit = self.unit(binding.scope).clone()
            && let Definition::Data { cases, .. } = &unit.unit.binders[binding.binder.index()].definition
        {
            for (at, field) in cases[case].fields.iter().enumerate().filter(|(_, field)| field.mutable) {
                if let Some(label) = &field.name
                    && self.shows_functions(binding.scope, field.ty).anywhere
                {
                    // Whatever functor's application the type comes from.
                    let key = Key::of(&unit.unit.name).and(binding.binder.0.into()).with(Key::of(label));
                    places.push((at, Place { key, name: label.as_str().into(), unit: unit.clone() }));
                }
            }
        }
        self.types.places.entry((scope, id)).or_insert(places.into()).clone()
    }

    /// If the top-level value is a new container whose type has a function.
    pub fn global_place(&mut self, binding: Binding) -> Option<Place> {
        let unit = self.unit(binding.scope).clone();
        let (_, ty) = unit.unit.containers.iter().find(|(binder, _)| *binder == binding.binder)?;
        let binder = &unit.unit.binders[binding.binder.index()];
        let (Definition::Computed(function), None) = (&binder.definition, binder.functor) else { return None };
        let body = &unit.unit.functions[function.index()].body;
        let defining = |var: Var| body.statements.iter().find(|own| own.target == var).map(|own| &own.operation);
        let End::Yield(result) = body.end else { return None };
        let is_new = match defining(result)? {
            Operation::Primitive { name, .. } => name == "%makemutable",
            Operation::Apply { callee, .. } if let Operation::Global { path, .. } = defining(*callee)? => {
                let callee = self.resolve(binding.scope, *path, Namespace::Value);
                self.is_of_container(&callee)
            }
            _ => false,
        };
        let (key, name) = (self.binding_key(binding), binder.name.as_str().into());
        (is_new && self.shows_functions(binding.scope, *ty).anywhere).then_some(Place { key, name, unit })
    }

    /// Whether it is a function of `Hashtbl`, `Queue` or `Stack`. Those keep no container that they know to be one.
    pub fn is_of_container(&self, function: &Resolved) -> bool {
        matches!(function, Resolved::Defined(binding) if self.unit(binding.scope).is_container())
    }
}
