//! What a closure runs.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::cost::Declared;
use crate::ir::{Conversion, FunctionId};
use crate::key::Key;
use crate::link::{Linker, Place, Resolved, ScopeId};
use crate::measure::{Constructor, Family, FamilyKind};
use crate::outcome::Name;

/// A function of the IR, with the arguments of the functors around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code {
    pub scope: ScopeId,
    pub function: FunctionId,
}

/// The key orders it by content, and the index finds it in [`Callees`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Callee {
    Code(Key, usize),
    Declared(Key, usize),
    /// A function of a functor's argument.
    Assumed(Key, usize),
    /// A lazy value, which holds its thunk.
    Suspension,
    /// A literal format. It is no function, but it decides what a printer does, so it is traced like one.
    Format(Key, usize),
    /// An object or a local structure, which holds its members. This and the next three are no functions either.
    Bundle(Key, usize),
    /// A packed module that is bound outside any function.
    Module(Key, usize),
    /// A module's own container, whose functions are followed.
    Place(Key, usize),
    /// Any of the closures that nest without end.
    Chain,
}

impl Callee {
    /// A lazy value counts as one.
    pub fn is_function(self) -> bool {
        matches!(self, Self::Code(..) | Self::Declared(..) | Self::Assumed(..) | Self::Suspension)
    }

    pub fn key(self) -> Key {
        match self {
            Self::Code(key, _) | Self::Declared(key, _) | Self::Assumed(key, _) | Self::Format(key, _) => key,
            Self::Bundle(key, _) | Self::Module(key, _) | Self::Place(key, _) => key,
            Self::Chain => Key::of("chain"),
            Self::Suspension => Key::default(),
        }
    }
}

impl Code {
    pub fn key(self, linker: &Linker) -> Key {
        linker.key(self.scope).and(self.function.0.into())
    }
}

#[derive(Default)]
pub struct Callees {
    pub codes: Vec<Code>,
    pub declared: Vec<Rc<Declared>>,
    pub assumed: Vec<Name>,
    pub formats: Vec<Rc<[Conversion]>>,
    /// The names of each bundle's members.
    pub bundles: Vec<Rc<[String]>>,
    pub modules: Vec<Resolved>,
    pub places: Vec<Place>,
    code_indices: FxHashMap<Code, usize>,
    constructors: FxHashMap<(Callee, usize), Constructor>,
}

/// For the tables that stay short.
fn index_of<T>(table: &mut Vec<T>, item: T, same: impl Fn(&T, &T) -> bool) -> usize {
    table.iter().position(|known| same(known, &item)).unwrap_or_else(|| {
        table.push(item);
        table.len() - 1
    })
}

impl Callees {
    pub fn of_code(&mut self, code: Code, linker: &Linker) -> Callee {
        let index = *self.code_indices.entry(code).or_insert_with(|| {
            self.codes.push(code);
            self.codes.len() - 1
        });
        Callee::Code(code.key(linker), index)
    }

    pub fn of_declared(&mut self, declared: Rc<Declared>) -> Callee {
        Callee::Declared(Key::of(&declared.name), index_of(&mut self.declared, declared, Rc::ptr_eq))
    }

    pub fn of_assumed(&mut self, name: Name) -> Callee {
        Callee::Assumed(Key::of(&name), index_of(&mut self.assumed, name, Name::eq))
    }

    pub fn of_format(&mut self, conversions: &[Conversion]) -> Callee {
        Callee::Format(Key::of_value(&conversions), index_of(&mut self.formats, conversions.into(), Rc::eq))
    }

    pub fn of_bundle(&mut self, names: &[String]) -> Callee {
        Callee::Bundle(Key::of_value(&names), index_of(&mut self.bundles, names.into(), Rc::eq))
    }

    pub fn of_module(&mut self, module: Resolved, linker: &Linker) -> Callee {
        let (key, _depth) = linker.key_and_depth(&module);
        Callee::Module(key, index_of(&mut self.modules, module, Resolved::eq))
    }

    pub fn of_place(&mut self, place: Place) -> Callee {
        Callee::Place(place.key, index_of(&mut self.places, place, Place::eq))
    }

    /// The constructor of a closure that holds this many values.
    pub fn constructor(&mut self, callee: Callee, held: usize) -> Constructor {
        let fresh = || Family::product(callee.key(), FamilyKind::Closure, held);
        self.constructors.entry((callee, held)).or_insert_with(fresh).clone()
    }
}
