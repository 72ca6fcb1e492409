//! Shapes: which functions a value can be, or hold.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::key::Key;
use crate::report::ReasonKind;

/// Closures and constructors nest no deeper than this around a function that is still traced.
const DEEPEST: u32 = 8;
/// The most closures and fields in one shape, at all depths.
const HEAVIEST: u32 = 400;
/// A closure holds no more than this many others of its own function, one inside the other.
const MOST_SELF_NESTING: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeId(usize);

/// What a closure runs. The key orders it, and the index finds it in the specialiser's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Callee {
    Code(Key, usize),
    Declared(Key, usize),
    /// A function of a functor's argument.
    Assumed(Key, usize),
    /// A lazy value, which holds its thunk.
    Suspension,
}

impl Callee {
    pub fn key(self) -> Key {
        match self {
            Self::Code(key, _) | Self::Declared(key, _) | Self::Assumed(key, _) => key,
            Self::Suspension => Key::default(),
        }
    }
}

/// Why a function cannot be traced. The message goes on from "calls ", where `_` stands for the callee.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Untraced {
    pub kind: ReasonKind,
    pub message: Arc<str>,
}

/// Fields go by the name of their constructor, which is the same however its type was reached.
pub type FieldName = (Arc<str>, usize);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    /// It may be, or hold, any function at all. The other fields are then empty.
    pub untraced: Option<Untraced>,
    /// It may be, or hold, a function from the arguments of the analysed function or functor.
    pub foreign: bool,
    /// Each with what it holds: its captures, then the arguments that it was given so far.
    pub closures: Vec<(Callee, Vec<ShapeId>)>,
    pub fields: Vec<(FieldName, ShapeId)>,
}

struct Entry {
    shape: Rc<Shape>,
    key: Key,
    depth: u32,
    weight: u32,
}

pub struct Shapes {
    entries: Vec<Entry>,
    ids: FxHashMap<Rc<Shape>, ShapeId>,
}

impl Shapes {
    /// Holds no function.
    pub const EMPTY: ShapeId = ShapeId(0);
    pub const FOREIGN: ShapeId = ShapeId(1);

    pub fn new() -> Self {
        let mut shapes = Self { entries: Vec::new(), ids: FxHashMap::default() };
        shapes.intern(Shape::default());
        shapes.intern(Shape { foreign: true, ..Shape::default() });
        shapes
    }

    pub fn get(&self, id: ShapeId) -> Rc<Shape> {
        self.entries[id.0].shape.clone()
    }

    pub fn key(&self, id: ShapeId) -> Key {
        self.entries[id.0].key
    }

    pub fn has_closures(&self, id: ShapeId) -> bool {
        self.entries[id.0].depth > 0
    }

    fn intern(&mut self, shape: Shape) -> ShapeId {
        if let Some(&id) = self.ids.get(&shape) {
            return id;
        }
        let mut key =
            shape.untraced.as_ref().map_or(Key::default(), |why| Key::of(&why.message)).and(shape.foreign.into());
        let (mut depth, mut weight) = (0, 0);
        let closures = shape.closures.iter().map(|(callee, held)| (callee.key(), held.as_slice()));
        let fields =
            shape.fields.iter().map(|((name, at), inner)| (Key::of(name).and(*at as u64), std::slice::from_ref(inner)));
        for (label, inside) in closures.chain(fields) {
            (key, depth, weight) = (key.with(label), depth.max(1), weight + 1);
            for entry in inside.iter().map(|inner| &self.entries[inner.0]) {
                (key, depth, weight) = (key.with(entry.key), depth.max(entry.depth + 1), weight + entry.weight);
            }
        }
        if weight > HEAVIEST {
            return self.widened();
        }
        let shape = Rc::new(shape);
        self.entries.push(Entry { shape: shape.clone(), key, depth, weight });
        *self.ids.entry(shape).or_insert(ShapeId(self.entries.len() - 1))
    }

    pub fn untraced(&mut self, kind: ReasonKind, message: &str) -> ShapeId {
        self.intern(Shape { untraced: Some(Untraced { kind, message: message.into() }), ..Shape::default() })
    }

    fn widened(&mut self) -> ShapeId {
        self.untraced(ReasonKind::UnknownCallee, "_, which is one of a chain of closures too long to trace")
    }

    fn self_nesting(&self, callee: Callee, id: ShapeId) -> u32 {
        let shape = &self.entries[id.0].shape;
        let closures = shape.closures.iter().map(|(own, held)| {
            u32::from(*own == callee) + held.iter().map(|&inner| self.self_nesting(callee, inner)).max().unwrap_or(0)
        });
        closures.chain(shape.fields.iter().map(|field| self.self_nesting(callee, field.1))).max().unwrap_or(0)
    }

    pub fn closure(&mut self, callee: Callee, mut held: Vec<ShapeId>) -> ShapeId {
        for inner in &mut held {
            if self.entries[inner.0].depth >= DEEPEST || self.self_nesting(callee, *inner) >= MOST_SELF_NESTING {
                *inner = self.widened();
            }
        }
        self.intern(Shape { closures: vec![(callee, held)], ..Shape::default() })
    }

    fn is_list_tail(name: &str, at: usize) -> bool {
        name == "::" && at == 1
    }

    /// A list has one shape for all its elements. Other recursive types keep their functions only to some depth.
    pub fn construct(&mut self, name: &str, fields: &[ShapeId]) -> ShapeId {
        if !fields.iter().any(|&field| self.has_closures(field)) {
            return fields.iter().fold(Self::EMPTY, |all, &field| self.join(all, field));
        }
        let (mut shape, mut tail) = (Shape::default(), Self::EMPTY);
        for (at, &field) in fields.iter().enumerate().filter(|(_, field)| **field != Self::EMPTY) {
            if Self::is_list_tail(name, at) {
                tail = field;
                continue;
            }
            let repeats = self.repeats(name, field) >= MOST_SELF_NESTING && !name.is_empty();
            let field = if repeats || self.entries[field.0].depth >= DEEPEST { self.widened() } else { field };
            shape.fields.push(((name.into(), at), field));
        }
        let head = self.intern(shape);
        self.join(head, tail)
    }

    /// How many constructors of this name stand one directly inside the other.
    fn repeats(&self, name: &str, id: ShapeId) -> u32 {
        let own = self.entries[id.0].shape.fields.iter().filter(|field| &*field.0.0 == name);
        own.map(|field| 1 + self.repeats(name, field.1)).max().unwrap_or(0)
    }

    pub fn project(&mut self, id: ShapeId, name: &str, at: usize) -> ShapeId {
        if !self.has_closures(id) || Self::is_list_tail(name, at) {
            return id;
        }
        let shape = self.get(id);
        let own = shape.fields.iter().find(|((own, index), _)| &**own == name && *index == at);
        self.join(own.map_or(Self::EMPTY, |field| field.1), if shape.foreign { Self::FOREIGN } else { Self::EMPTY })
    }

    pub fn join(&mut self, a: ShapeId, b: ShapeId) -> ShapeId {
        if a == b || b == Self::EMPTY {
            return a;
        }
        if a == Self::EMPTY {
            return b;
        }
        let (left, right) = (self.get(a), self.get(b));
        match (&left.untraced, &right.untraced) {
            (Some(mine), Some(theirs)) => return if mine <= theirs { a } else { b },
            (Some(_), None) => return a,
            (None, Some(_)) => return b,
            (None, None) => {}
        }
        let mut joined = Shape { foreign: left.foreign || right.foreign, ..(*left).clone() };
        for (callee, held) in &right.closures {
            match joined.closures.binary_search_by_key(&(*callee, held.len()), |own| (own.0, own.1.len())) {
                Ok(at) => {
                    joined.closures[at].1.iter_mut().zip(held).for_each(|(own, &other)| *own = self.join(*own, other))
                }
                Err(at) => joined.closures.insert(at, (*callee, held.clone())),
            }
        }
        for (name, field) in &right.fields {
            match joined.fields.binary_search_by(|own| own.0.cmp(name)) {
                Ok(at) => joined.fields[at].1 = self.join(joined.fields[at].1, *field),
                Err(at) => joined.fields.insert(at, (name.clone(), *field)),
            }
        }
        self.intern(joined)
    }
}
