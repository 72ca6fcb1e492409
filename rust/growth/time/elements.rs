//! What the type of a parameter says of the elements of a list in it. Only the unit's own declarations are read.

use rustc_hash::FxHashMap;

use crate::ir::{Case, Definition, Path, PathId, Type, TypeId, Unit};
use crate::measure::{Slot, Variable};
use crate::program::Instance;

#[derive(Clone, Copy, PartialEq)]
pub enum Elements {
    /// They hold functions, which no input does, and nothing mutable, as a connection or a task would.
    Rules,
    /// Characters or constant constructors, of which few differ.
    Symbols,
    Data,
}

/// Abbreviations can be cyclic.
const MOST_ABBREVIATIONS: usize = 16;

impl Elements {
    /// Of the first list along `path`, since what a rule holds is as fixed as the rule.
    pub fn of(instance: &Instance, parameter: Variable, path: &[Slot]) -> Self {
        let unit = &instance.loaded.unit;
        let declared = instance.function().into_iter().flat_map(|it| it.captures.iter().chain(&it.parameters));
        let whole = declared.map(|declared| declared.ty).nth(parameter as usize);
        let mut slots = path.iter();
        let mut on_the_way = std::iter::successors(whole, |&ty| field(unit, ty, slots.next()?));
        let element = on_the_way.find_map(|ty| match predefined(unit, ty)? {
            ("list" | "array", &[element]) => Some(element),
            _ => None,
        });
        match element {
            Some(element) if is_symbol(unit, element) => Self::Symbols,
            Some(element) if is_rule(unit, element, &mut FxHashMap::default()) => Self::Rules,
            _ => Self::Data,
        }
    }
}

fn definition(unit: &Unit, path: PathId) -> Option<&Definition> {
    let binder = match &unit.paths[path.index()] {
        Path::Local(binder) => binder,
        Path::Member(module, name) => {
            let Definition::Structure { types, modules, .. } = definition(unit, *module)? else { return None };
            &types.iter().chain(modules).find(|(member, _)| member == name)?.1
        }
        _ => return None,
    };
    Some(&unit.binders[binder.index()].definition)
}

fn expanded(unit: &Unit, ty: TypeId) -> &Type {
    let mut found = &unit.types[ty.index()];
    for _ in 0..MOST_ABBREVIATIONS {
        let Type::Named(path, _) = found else { break };
        let Some(Definition::Abbreviation(body)) = definition(unit, *path) else { break };
        found = &unit.types[body.index()];
    }
    found
}

fn predefined(unit: &Unit, ty: TypeId) -> Option<(&str, &[TypeId])> {
    let Type::Named(path, arguments) = expanded(unit, ty) else { return None };
    if let Path::Predefined(name) = &unit.paths[path.index()] { Some((name, arguments)) } else { None }
}

fn cases(unit: &Unit, ty: TypeId) -> Option<&[Case]> {
    let Type::Named(path, _) = expanded(unit, ty) else { return None };
    if let Definition::Data { cases, .. } = definition(unit, *path)? { Some(cases) } else { None }
}

fn field(unit: &Unit, ty: TypeId, slot: &Slot) -> Option<TypeId> {
    match (expanded(unit, ty), predefined(unit, ty)) {
        (Type::Tuple(parts), _) => parts.get(slot.field).copied(),
        (_, Some(("option", &[content]))) => Some(content),
        _ => {
            let case = cases(unit, ty)?.iter().find(|case| case.name == slot.constructor.case().name)?;
            Some(case.fields.get(slot.field)?.ty)
        }
    }
}

fn is_symbol(unit: &Unit, ty: TypeId) -> bool {
    matches!(predefined(unit, ty), Some(("char", _)))
        || cases(unit, ty).is_some_and(|cases| cases.iter().all(|case| case.fields.is_empty()))
}

/// Whether every value holds a function, outside any mutable record. A syntax tree with one such case is still data.
fn is_rule(unit: &Unit, ty: TypeId, known: &mut FxHashMap<TypeId, bool>) -> bool {
    if let Some(&answer) = known.get(&ty) {
        return answer;
    }
    known.insert(ty, false);
    let mut holds = |part| is_rule(unit, part, known);
    let found = match expanded(unit, ty) {
        Type::Arrow => true,
        Type::Tuple(parts) => parts.iter().copied().any(holds),
        _ => cases(unit, ty).is_some_and(|cases| {
            cases.iter().all(|Case { fields, .. }| {
                fields.iter().all(|field| !field.mutable) && fields.iter().any(|field| holds(field.ty))
            })
        }),
    };
    known.insert(ty, found);
    found
}
