//! Just enough of a unit's types to follow RaML's descriptions into an argument.

use std::rc::Rc;

use crate::formula::Selector;
use crate::ir::{BinderId, Definition, Path, Type, TypeId, Unit};

/// Cyclic abbreviations end here.
const MOST_EXPANSIONS: usize = 64;

/// A type, with the arguments of the declaration that it stands in.
#[derive(Clone)]
pub struct Instance<'a> {
    unit: &'a Unit,
    ty: TypeId,
    arguments: Rc<[Instance<'a>]>,
}

pub struct Constructor<'a> {
    /// Empty for a tuple or record.
    pub name: String,
    pub inner: bool,
    /// The fields that are not children, which RaML calls components.
    pub data: Vec<(Selector, Instance<'a>)>,
}

impl<'a> Instance<'a> {
    pub fn new(unit: &'a Unit, ty: TypeId) -> Self {
        Self { unit, ty, arguments: Rc::new([]) }
    }

    /// `None` for a type of another unit, and for one without constructors.
    pub fn constructors(&self) -> Option<Vec<Constructor<'a>>> {
        let mut current = self.clone();
        for _ in 0..MOST_EXPANSIONS {
            let instances =
                |types: &[TypeId]| types.iter().map(|&ty| Self { ty, ..current.clone() }).collect::<Rc<[_]>>();
            let positional = |name: &str, inner, parts: &[Self]| {
                let data = parts.iter().enumerate().map(|(index, part)| (Selector::Index(index), part.clone()));
                vec![Constructor { name: name.to_owned(), inner, data: data.collect() }]
            };
            current = match &self.unit.types[current.ty.index()] {
                Type::Parameter(index) => current.arguments.get(*index as usize)?.clone(),
                Type::Tuple(parts) => return Some(positional("", false, &instances(parts))),
                Type::Named(path, arguments) => match (&self.unit.paths[path.index()], instances(arguments)) {
                    (Path::Predefined(name), element) if name == "list" => {
                        return Some(positional("::", true, &element));
                    }
                    (Path::Predefined(name), held) if name == "option" => {
                        return Some(positional("Some", false, &held));
                    }
                    (Path::Local(binder), arguments) => match &self.unit.binders[binder.index()].definition {
                        Definition::Abbreviation(ty) => Self { unit: self.unit, ty: *ty, arguments },
                        _ => return self.declared(*binder, &arguments),
                    },
                    _ => return None,
                },
                _ => return None,
            };
        }
        None
    }

    fn declared(&self, binder: BinderId, arguments: &Rc<[Self]>) -> Option<Vec<Constructor<'a>>> {
        let Definition::Data { cases, .. } = &self.unit.binders[binder.index()].definition else { return None };
        let constructors = cases.iter().map(|case| {
            let data = case.fields.iter().enumerate().filter(|(_, field)| !self.mentions(field.ty, binder));
            let data: Vec<_> = data
                .map(|(index, field)| {
                    let selector = field.name.clone().map_or(Selector::Index(index), Selector::Name);
                    (selector, Self { unit: self.unit, ty: field.ty, arguments: arguments.clone() })
                })
                .collect();
            Constructor { name: case.name.clone(), inner: data.len() < case.fields.len(), data }
        });
        Some(constructors.collect())
    }

    /// RaML has no mutually recursive types, so a child is a field that names its own type.
    fn mentions(&self, ty: TypeId, binder: BinderId) -> bool {
        let is_it = |path: &Path| matches!(path, Path::Local(found) if *found == binder);
        match &self.unit.types[ty.index()] {
            Type::Named(path, _) if is_it(&self.unit.paths[path.index()]) => true,
            Type::Named(_, parts) | Type::Tuple(parts) => parts.iter().any(|part| self.mentions(*part, binder)),
            _ => false,
        }
    }
}
