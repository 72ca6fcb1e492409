//! The sizes that a scan asks about. It asks millions of times about a few thousand, so each is made once.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::ptr;

use rustc_hash::FxHashMap;

use crate::measure::{Measure, Quantity, Slot};

/// Past this many fields, a path stands for all that lies below it. That keeps the aspects finite.
const LONGEST_PATH: usize = 5;

/// One size of one part of a value. It is never freed, and cannot leave the thread that made it.
#[derive(Clone, Copy)]
pub struct Aspect(&'static Selection);

pub struct Selection {
    /// A slot of a recursive type means that field of any of its nodes.
    pub path: Vec<Slot>,
    pub size: Size,
    /// The same without the first slot.
    rest: Option<Aspect>,
    /// Those that have one more slot in front.
    outer: RefCell<FxHashMap<Slot, Aspect>>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Size {
    Nodes,
    /// Without the steps into these fields, which a tail call takes.
    Depth(Vec<Slot>),
    Integer,
    /// Of a string or an array.
    Length,
    /// Any size of any part.
    Any,
}

thread_local! {
    static WITHOUT_PATH: RefCell<FxHashMap<Size, Aspect>> = RefCell::default();
}

impl Aspect {
    fn new(path: Vec<Slot>, size: Size, rest: Option<Self>) -> Self {
        Self(Box::leak(Box::new(Selection { path, size, rest, outer: RefCell::default() })))
    }

    pub fn of(size: Size) -> Self {
        WITHOUT_PATH.with_borrow_mut(|known| {
            *known.entry(size).or_insert_with_key(|size| Self::new(Vec::new(), size.clone(), None))
        })
    }

    /// However long the path is.
    pub fn at(path: &[Slot], size: Size) -> Self {
        path.iter().rfold(Self::of(size), Self::inside)
    }

    fn inside(self, slot: &Slot) -> Self {
        let mut outer = self.outer.borrow_mut();
        outer.get(slot).copied().unwrap_or_else(|| {
            let path = [std::slice::from_ref(slot), &self.path].concat();
            *outer.entry(slot.clone()).or_insert(Self::new(path, self.size.clone(), Some(self)))
        })
    }

    pub fn of_quantity(quantity: &Quantity) -> Self {
        Self::of(if quantity.length { Size::Length } else { Size::Integer }).behind(&quantity.path)
    }

    /// The same size, of a value that has this one at the end of `path`.
    pub fn behind(self, path: &[Slot]) -> Self {
        match path.first().or(self.0.path.first()) {
            Some(first) if path.len() + self.path.len() > LONGEST_PATH => Self::of(Size::Any).inside(first),
            _ => path.iter().rfold(self, Self::inside),
        }
    }

    /// The same size, of the part at the end of this many slots.
    pub fn after(self, slots: usize) -> Self {
        (0..slots).fold(self, |aspect, _| aspect.rest.unwrap_or(aspect))
    }

    /// The sizes that a measure grows with.
    pub fn all_in(measure: &Measure) -> Vec<Self> {
        let inside = |slot: &Slot, inner| {
            Self::all_in(inner).iter().map(|aspect| aspect.behind(std::slice::from_ref(slot))).collect::<Vec<_>>()
        };
        match measure {
            Measure::Count(_) | Measure::Size(_) => vec![Self::of(Size::Nodes)],
            Measure::Depth(_) => vec![Self::of(Size::Depth(Vec::new()))],
            Measure::Barred(_) => Vec::new(),
            Measure::Field(slot, inner) | Measure::Largest(slot, inner) | Measure::Deepest(slot, inner) => {
                inside(slot, inner)
            }
            Measure::Total(slot, factors) => factors.iter().flat_map(|(inner, _)| inside(slot, inner)).collect(),
            Measure::Integer(linear) => {
                let rising = linear.terms.iter().filter(|(_, coefficient)| *coefficient > 0);
                rising.map(|(quantity, _)| Self::of_quantity(quantity)).collect()
            }
        }
    }
}

impl Deref for Aspect {
    type Target = Selection;

    fn deref(&self) -> &Selection {
        self.0
    }
}

impl PartialEq for Aspect {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.0, other.0)
    }
}

impl Eq for Aspect {}

impl Hash for Aspect {
    fn hash<H: Hasher>(&self, state: &mut H) {
        ptr::hash(self.0, state);
    }
}

/// By content, so that no result depends on which was made first.
impl Ord for Aspect {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { (&self.path, &self.size).cmp(&(&other.path, &other.size)) }
    }
}

impl PartialOrd for Aspect {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
