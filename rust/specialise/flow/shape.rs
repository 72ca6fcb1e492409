//! Shapes: which functions a value can be, or hold.
//!
//! Three things are kept apart, since only the first makes a call free:
//!
//! | Shape | Says | A call of it |
//! | --- | --- | --- |
//! | [`Shapes::UNREACHED`] | No function gets here, as with an element of `[]` | Never runs |
//! | [`Shapes::DATA`] | It is a value with no function in it | Contradicts its type, and so is unknown |
//! | [`Shape::Untraced`] | Nothing is known | Is unknown |

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Callee;
use crate::key::Key;
use crate::outcome::Source;

/// Closures and constructors nest no deeper than this around a function that is still traced. The three limits end
/// the flow analysis on continuation-passing style, and leave room for ordinary combinators.
const DEEPEST: u32 = 8;
/// An environment or a table has its closures at least this deep. A record of functions has them higher up.
const FAR_INSIDE: u32 = 4;
/// The most closures and fields in one shape, at all depths.
const HEAVIEST: u32 = 400;
/// A closure holds no more than this many others of its own function, one inside the other.
const MOST_SELF_NESTING: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeId(usize);

/// Fields go by the name of their constructor, which is the same however its type was reached.
pub type FieldName = (Arc<str>, usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Unreached,
    Traced(Traced),
    /// It may be, or hold, any function at all. `is_functional` says that it is known to hold some.
    Untraced {
        source: Source,
        is_functional: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Traced {
    /// It may be, or hold, a function from the arguments of the analysed function or functor.
    pub foreign: bool,
    /// How many of those its type showed, before it was passed to code that sees only a type variable.
    pub shown: usize,
    pub hides: Hides,
    /// Each with what it holds: its captures, then the arguments that it was given so far.
    pub closures: Vec<(Callee, Vec<ShapeId>)>,
    pub fields: Vec<(FieldName, ShapeId)>,
    /// The fields that may be whatever the whole may be, as the subtrees of a map are. Sorted.
    pub subtrees: Vec<FieldName>,
}

/// Where a value may have functions of the program in mutable places, in which they are not traced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Hides {
    Nowhere,
    /// Only where its type's definition shows them, to any code that can take it apart.
    InFields,
    /// Also where polymorphic code sees a variable.
    Anywhere,
}

const NO_FUNCTION: Traced = Traced {
    foreign: false,
    shown: 0,
    hides: Hides::Nowhere,
    closures: Vec::new(),
    fields: Vec::new(),
    subtrees: Vec::new(),
};

struct Interned {
    shape: Rc<Shape>,
    key: Key,
    /// 0 unless it holds a closure.
    depth: u32,
    weight: u32,
    is_functional: bool,
    hides: Hides,
}

pub struct Shapes {
    interned: Vec<Interned>,
    ids: FxHashMap<Rc<Shape>, ShapeId>,
}

impl Shape {
    pub fn closures(&self) -> &[(Callee, Vec<ShapeId>)] {
        if let Self::Traced(traced) = self { &traced.closures } else { &[] }
    }

    pub fn fields(&self) -> &[(FieldName, ShapeId)] {
        if let Self::Traced(traced) = self { &traced.fields } else { &[] }
    }

    pub fn is_foreign(&self) -> bool {
        matches!(self, Self::Traced(Traced { foreign: true, .. }))
    }

    /// Whether one of its fields stands for any number of elements.
    pub fn is_collection(&self) -> bool {
        matches!(self, Self::Traced(traced) if !traced.subtrees.is_empty())
    }

    pub fn shown(&self) -> usize {
        if let Self::Traced(traced) = self { traced.shown } else { 0 }
    }
}

impl Shapes {
    pub const UNREACHED: ShapeId = ShapeId(0);
    pub const DATA: ShapeId = ShapeId(1);
    pub const FOREIGN: ShapeId = ShapeId(2);

    pub fn new() -> Self {
        let mut shapes = Self { interned: Vec::new(), ids: FxHashMap::default() };
        shapes.intern(Shape::Unreached);
        shapes.intern(Shape::Traced(NO_FUNCTION));
        shapes.intern(Shape::Traced(Traced { foreign: true, ..NO_FUNCTION }));
        shapes
    }

    pub fn get(&self, id: ShapeId) -> Rc<Shape> {
        self.interned[id.0].shape.clone()
    }

    pub fn key(&self, id: ShapeId) -> Key {
        self.interned[id.0].key
    }

    pub fn has_closures(&self, id: ShapeId) -> bool {
        self.interned[id.0].depth > 0
    }

    /// Whether any function in it comes from outside.
    pub fn is_plain(&self, id: ShapeId) -> bool {
        [Self::UNREACHED, Self::DATA].contains(&id) || self.is_only_foreign(id)
    }

    /// Whether it is [`Self::FOREIGN`], whatever its type has shown.
    pub fn is_only_foreign(&self, id: ShapeId) -> bool {
        let shape = &*self.interned[id.0].shape;
        matches!(shape, Shape::Traced(Traced { foreign: true, hides: Hides::Nowhere, .. })) && !self.has_closures(id)
    }

    pub(super) fn foreign_hiding(&mut self, hides: Hides) -> ShapeId {
        self.intern(Shape::Traced(Traced { foreign: true, hides, ..NO_FUNCTION }))
    }

    pub fn foreign_showing(&mut self, shown: usize) -> ShapeId {
        self.intern(Shape::Traced(Traced { foreign: true, shown, ..NO_FUNCTION }))
    }

    /// Whether it is known to hold a function of the program, traced or not.
    pub fn is_functional(&self, id: ShapeId) -> bool {
        self.interned[id.0].is_functional
    }

    /// Whether it has, at any depth, functions of the program that are not traced.
    pub fn conceals(&self, id: ShapeId) -> bool {
        self.hides(id) != Hides::Nowhere
    }

    /// The most that any part of it does.
    pub fn hides(&self, id: ShapeId) -> Hides {
        self.interned[id.0].hides
    }

    /// Whether it is data that has lost some of its functions, and has the others far inside.
    pub(super) fn is_mostly_lost(&self, id: ShapeId) -> bool {
        let Interned { shape, depth, hides, .. } = &self.interned[id.0];
        *hides == Hides::Anywhere && *depth >= FAR_INSIDE && shape.closures().is_empty()
    }

    /// The same, with the chain in place of the closures that it may be.
    pub(super) fn chained(&mut self, id: ShapeId) -> ShapeId {
        match &*self.get(id) {
            Shape::Traced(traced) if !traced.closures.is_empty() => {
                self.intern(Shape::Traced(Traced { closures: vec![(Callee::Chain, Vec::new())], ..traced.clone() }))
            }
            _ => id,
        }
    }

    pub fn hiding(&mut self, traced: &Traced, hides: Hides) -> ShapeId {
        self.intern(Shape::Traced(Traced { hides, ..traced.clone() }))
    }

    fn intern(&mut self, shape: Shape) -> ShapeId {
        if let Some(&id) = self.ids.get(&shape) {
            return id;
        }
        let mut key = match &shape {
            Shape::Unreached => Key::of("unreached"),
            Shape::Traced(Traced { foreign, hides, shown, subtrees, .. }) => {
                let flags = Key::default().and(u64::from(*foreign) + 2 * *hides as u64 + 8 * *shown as u64);
                subtrees.iter().fold(flags, |key, field| key.with(Key::of_value(field)))
            }
            Shape::Untraced { source, is_functional } => Key::of_value(&(source, is_functional)),
        };
        let (mut depth, mut weight) = (0, 0);
        let closures = shape.closures().iter().map(|(callee, held)| (callee.key(), held.as_slice()));
        let fields = shape
            .fields()
            .iter()
            .map(|((name, at), inner)| (Key::of(name).and(*at as u64), std::slice::from_ref(inner)));
        for (label, inside) in closures.chain(fields) {
            (key, depth, weight) = (key.with(label), depth.max(1), weight + 1);
            for inner in inside.iter().map(|inner| &self.interned[inner.0]) {
                (key, depth, weight) = (key.with(inner.key), depth.max(inner.depth + 1), weight + inner.weight);
            }
        }
        if weight > HEAVIEST {
            return self.widened();
        }
        let own = match &shape {
            Shape::Traced(traced) => traced.hides,
            Shape::Untraced { is_functional: true, .. } => Hides::Anywhere,
            Shape::Untraced { .. } | Shape::Unreached => Hides::Nowhere,
        };
        let (closures, mut fields) = (shape.closures().iter(), shape.fields().iter().map(|(_, field)| *field));
        let parts = closures.clone().flat_map(|(_, held)| held.iter().copied()).chain(fields.clone());
        let hides = parts.map(|inner| self.hides(inner)).fold(own, Hides::max);
        let is_functional = own != Hides::Nowhere
            || closures.clone().any(|(callee, _)| !matches!(callee, Callee::Format(..)))
            || fields.any(|field| self.is_functional(field));
        let shape = Rc::new(shape);
        self.interned.push(Interned { shape: shape.clone(), key, depth, weight, is_functional, hides });
        *self.ids.entry(shape).or_insert(ShapeId(self.interned.len() - 1))
    }

    pub fn untraced(&mut self, source: &Source, is_functional: bool) -> ShapeId {
        self.intern(Shape::Untraced { source: source.anonymous(), is_functional })
    }

    pub(super) fn widened(&mut self) -> ShapeId {
        self.untraced(&Source::LongChain, true)
    }

    pub(super) fn self_nesting(&self, callee: Callee, id: ShapeId) -> u32 {
        let shape = &self.interned[id.0].shape;
        let deepest = |held: &[ShapeId]| held.iter().map(|&inner| self.self_nesting(callee, inner)).fold(0, u32::max);
        let closures = shape.closures().iter().map(|(inner, held)| u32::from(*inner == callee) + deepest(held));
        closures.chain(shape.fields().iter().map(|(_, field)| self.self_nesting(callee, *field))).fold(0, u32::max)
    }

    pub fn closure(&mut self, callee: Callee, mut held: Vec<ShapeId>) -> ShapeId {
        for inner in &mut held {
            if self.interned[inner.0].depth >= DEEPEST || self.self_nesting(callee, *inner) >= MOST_SELF_NESTING {
                *inner = self.widened();
            }
        }
        self.intern(Shape::Traced(Traced { closures: vec![(callee, held)], ..NO_FUNCTION }))
    }

    fn is_list_tail(name: &str, at: usize) -> bool {
        name == "::" && at == 1
    }

    pub fn construct(&mut self, name: &str, fields: &[ShapeId]) -> ShapeId {
        self.construct_node(name, fields, &[])
    }

    /// A list has one shape for all its elements, and so has a tree for which `subtrees` names the fields. Other recursive
    /// types keep their functions only to some depth.
    pub fn construct_node(&mut self, name: &str, fields: &[ShapeId], subtrees: &[usize]) -> ShapeId {
        if !fields.iter().any(|&field| self.has_closures(field)) {
            return fields.iter().fold(Self::DATA, |all, &field| self.join(all, field));
        }
        let (mut traced, mut tail) = (NO_FUNCTION, Self::UNREACHED);
        traced.subtrees = subtrees.iter().map(|&at| (name.into(), at)).collect();
        for (at, &field) in
            fields.iter().enumerate().filter(|(_, field)| ![Self::UNREACHED, Self::DATA].contains(field))
        {
            if Self::is_list_tail(name, at) || subtrees.contains(&at) {
                tail = self.join(tail, field);
                continue;
            }
            let repeats = self.repeats(name, field) >= MOST_SELF_NESTING && !name.is_empty();
            let field = if repeats || self.interned[field.0].depth >= DEEPEST { self.widened() } else { field };
            traced.fields.push(((name.into(), at), field));
        }
        let head = self.intern(Shape::Traced(traced));
        self.join(head, tail)
    }

    /// How many constructors of this name stand one directly inside the other.
    fn repeats(&self, name: &str, id: ShapeId) -> u32 {
        let alike = self.interned[id.0].shape.fields().iter().filter(|((constructor, _), _)| &**constructor == name);
        alike.map(|(_, field)| 1 + self.repeats(name, *field)).fold(0, u32::max)
    }

    /// A field that the shape does not list has no function in it. So if its type is a function's, it is not reached.
    pub fn project(&mut self, id: ShapeId, name: &str, at: usize) -> ShapeId {
        let shape = self.get(id);
        let Shape::Traced(Traced { foreign, shown, hides, fields, subtrees, .. }) = &*shape else { return id };
        if Self::is_list_tail(name, at) && id != Self::DATA {
            return id;
        }
        let listed = fields.iter().filter(|((constructor, index), _)| &**constructor == name && *index == at);
        let unlisted = match (*foreign, *hides) {
            _ if subtrees.iter().any(|(constructor, index)| &**constructor == name && *index == at) => id,
            (false, Hides::Nowhere) => Self::UNREACHED,
            (foreign, hides) => self.intern(Shape::Traced(Traced { foreign, shown: *shown, hides, ..NO_FUNCTION })),
        };
        listed.fold(unlisted, |all, (_, field)| self.join(all, *field))
    }

    pub fn join(&mut self, a: ShapeId, b: ShapeId) -> ShapeId {
        if a == b {
            return a;
        }
        let (left, right) = (self.get(a), self.get(b));
        let source = match (&*left, &*right) {
            (Shape::Unreached, _) => return b,
            (_, Shape::Unreached) => return a,
            (Shape::Traced(left), Shape::Traced(right)) => return self.join_traced(left.clone(), right),
            (Shape::Untraced { source: left, .. }, Shape::Untraced { source: right, .. }) => left.min(right),
            (Shape::Untraced { source, .. }, Shape::Traced(_)) | (Shape::Traced(_), Shape::Untraced { source, .. }) => {
                source
            }
        };
        self.untraced(source, self.is_functional(a) || self.is_functional(b))
    }

    fn join_traced(&mut self, mut joined: Traced, other: &Traced) -> ShapeId {
        joined.foreign |= other.foreign;
        joined.shown = joined.shown.max(other.shown);
        joined.hides = joined.hides.max(other.hides);
        for field in &other.subtrees {
            if let Err(at) = joined.subtrees.binary_search(field) {
                joined.subtrees.insert(at, field.clone());
            }
        }
        for (callee, held) in &other.closures {
            match joined.closures.binary_search_by_key(&(*callee, held.len()), |(callee, held)| (*callee, held.len())) {
                Ok(at) => {
                    let (_, known) = &mut joined.closures[at];
                    known.iter_mut().zip(held).for_each(|(known, &more)| *known = self.join(*known, more));
                }
                Err(at) => joined.closures.insert(at, (*callee, held.clone())),
            }
        }
        for (name, field) in &other.fields {
            match joined.fields.binary_search_by(|(known, _)| known.cmp(name)) {
                Ok(at) => {
                    let (_, known) = &mut joined.fields[at];
                    *known = self.join(*known, *field);
                }
                Err(at) => joined.fields.insert(at, (name.clone(), *field)),
            }
        }
        self.intern(Shape::Traced(joined))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_unknown_stays_so_and_remembers_that_it_lost_a_function() {
        let mut shapes = Shapes::new();
        let (unknown, closure) = (shapes.untraced(&Source::Mutable, false), shapes.closure(Callee::Suspension, vec![]));
        let pair = shapes.construct("", &[Shapes::DATA, unknown]);
        assert_eq!(shapes.project(pair, "", 1), unknown);
        let either = shapes.join(closure, unknown);
        assert!(matches!(*shapes.get(either), Shape::Untraced { is_functional: true, .. }));
    }

    #[test]
    fn a_part_of_plain_data_is_no_function_s_way_in() {
        let mut shapes = Shapes::new();
        let none = shapes.construct("None", &[]);
        assert_eq!((none, shapes.project(none, "Some", 0)), (Shapes::DATA, Shapes::UNREACHED));
    }
}
