//! Describes arguments of a million nodes. A recursive value repeats one link, so that a loop can build it.

use std::collections::BTreeSet;

use super::inputs::Maker;
use super::signature::Signature;
use super::types::{Case, Type};
use super::values::{Repetition, Value};

const MILLION: usize = 1_000_000;
/// The size of the parts that are not large.
const SMALL: usize = 2;
/// A type that grows as it recurs never repeats.
const LONGEST_LINK: usize = 12;

/// The numbers are such that a search for an integer argument goes to the end of a tree.
#[derive(Clone, Copy, PartialEq)]
pub enum Growth {
    /// Along each node's last child. Numbers rise, and an integer is a million.
    Last,
    /// Along each node's first child. Numbers fall, and an integer is minus a million.
    First,
    /// A container is short, and its elements are large.
    Elements,
}

impl Growth {
    pub const ALL: [Self; 3] = [Self::Last, Self::First, Self::Elements];
}

#[derive(Clone, Copy)]
pub struct Grower<'a> {
    pub signature: &'a Signature,
    pub families: &'a [BTreeSet<usize>],
    pub growth: Growth,
    /// Chooses among constructors.
    pub choice: usize,
}

/// A part of a link, and the place on the way to it of the type that `Value::Rest` has.
type Open<T> = (T, Option<usize>);

impl<'a> Grower<'a> {
    /// Always the same one, so that equal types get equal values, which the runner builds once.
    pub fn small(&self) -> Maker<'a> {
        Maker::new(self.signature, self.families, 0, 0)
    }

    pub fn value(&self, ty: &Type) -> Option<Value<'a>> {
        let all = |types: &[Type]| types.iter().map(|ty| self.value(ty)).collect::<Option<_>>();
        Some(match ty {
            Type::Int => Value::Int(if self.growth == Growth::First { -(MILLION as i64) } else { MILLION as i64 }),
            Type::String => Value::Repeated(MILLION, Box::new(Repetition::String(b'1'))),
            Type::Element(inner) => self.value(inner)?,
            Type::Tuple(parts) => Value::Tuple(all(parts)?),
            Type::Array(element) if **element != Type::Float => {
                self.repeated(Repetition::Array(self.element(element)?))
            }
            Type::Named(index, arguments) if self.families[*index].is_empty() => {
                let cases = &self.signature.declarations[*index].cases;
                let case = self.pick(cases.iter().filter(|case| !case.fields.is_empty())).or(self.pick(cases.iter()))?;
                Value::Data { declaration: *index, case, fields: all(&case.field_types(arguments))? }
            }
            Type::Named(index, arguments) => {
                let elements = arguments.iter().map(|ty| Type::Element(Box::new(ty.clone()))).collect();
                self.link(&Type::Named(*index, elements), &self.families[*index], &[])?.0
            }
            _ => self.small().fresh(ty, SMALL, false)?,
        })
    }

    fn repeated(&self, repetition: Repetition<'a>) -> Value<'a> {
        Value::Repeated(if self.growth == Growth::Elements { SMALL } else { MILLION }, Box::new(repetition))
    }

    fn element(&self, ty: &Type) -> Option<Value<'a>> {
        match (self.growth, ty) {
            (Growth::Elements, _) => Self { growth: Growth::Last, ..*self }.value(ty),
            (_, Type::Element(inner)) => self.element(inner),
            (Growth::First, Type::Int) => Some(Value::Numbered { first: 0, step: 1 }),
            (Growth::Last, Type::Int) => Some(Value::Numbered { first: MILLION as i64, step: -1 }),
            _ => self.small().fresh(ty, SMALL, false),
        }
    }

    /// Descends until it meets a type that is `above`, and makes a chain of what lies between the two.
    fn link(&self, ty: &Type, family: &BTreeSet<usize>, above: &[Type]) -> Option<Open<Value<'a>>> {
        if let Some(place) = above.iter().position(|other| other == ty) {
            return Some((Value::Rest, Some(place)));
        }
        let path = [above, std::slice::from_ref(ty)].concat();
        let fields = |types: &[Type]| self.fields(types, family, &path);
        let (link, rest) = match ty {
            _ if above.len() > LONGEST_LINK => return None,
            Type::Tuple(parts) => fields(parts).map(|(parts, rest)| (Value::Tuple(parts), rest))?,
            Type::Array(element) => fields(&[(**element).clone()]).map(|(items, rest)| (Value::Array(items), rest))?,
            Type::Arrow(argument, result) if !matches!(**result, Type::Arrow(..)) => {
                let (results, rest) = fields(&[(**result).clone()])?;
                (Value::Function(self.small().plan(argument, SMALL)?, results), rest)
            }
            Type::Named(index, arguments) => {
                let recurs = |case: &&Case| case.field_types(arguments).iter().any(|ty| ty.mentions(family, true));
                let case = self.pick(self.signature.declarations[*index].cases.iter().filter(recurs))?;
                let (fields, rest) = fields(&case.field_types(arguments))?;
                (Value::Data { declaration: *index, case, fields }, rest)
            }
            _ => return None,
        };
        if rest != Some(above.len()) {
            return Some((link, rest));
        }
        Some((self.repeated(Repetition::Chain { link, end: self.small().grow(ty, family, 0, SMALL)? }), None))
    }

    fn fields(&self, types: &[Type], family: &BTreeSet<usize>, above: &[Type]) -> Option<Open<Vec<Value<'a>>>> {
        let mut children = (0..types.len()).filter(|index| types[*index].mentions(family, true));
        let followed = if self.growth == Growth::First { children.next() } else { children.next_back() }?;
        let (child, rest) = self.link(&types[followed], family, above)?;
        let field = |(index, ty): (usize, &Type)| match ty.mentions(family, true) {
            true if index == followed => Some(child.clone()),
            true => self.small().grow(ty, family, 0, SMALL),
            false => self.element(ty),
        };
        Some((types.iter().enumerate().map(field).collect::<Option<_>>()?, rest))
    }

    fn pick(&self, cases: impl Iterator<Item = &'a Case>) -> Option<&'a Case> {
        let cases: Vec<_> = cases.collect();
        Some(cases[self.choice.checked_rem(cases.len())?])
    }
}
