//! Finds the family of each type: the types that are mutually recursive with it.

use std::rc::Rc;
use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binding, Functions, Linker, Namespace, Resolved, ScopeId};
use crate::ir::{self, ConstructorId, Definition, Owner, Type, TypeId};
use crate::key::Key;
use crate::measure::{Case, Constructor, Family, FamilyKind, Layout, Slot};

/// Expanding one type visits at most this many nodes; abbreviations can be cyclic, or double at each step.
const EXPANSION_FUEL: usize = 2000;

/// The mutable field that stands for all that a lazy, an abstract or an extensible value holds.
pub const BOXED: &str = "";

/// A type with its abbreviations expanded.
#[derive(Clone, Debug, PartialEq)]
pub enum Sort {
    Integer,
    /// A float, a Boolean or the like, which has no size.
    Scalar,
    /// A string or bytes; or an array, with the sort of its elements.
    Sized(Option<Box<Sort>>),
    /// A type variable, or a type from the argument of a functor that is analysed on its own.
    Variable,
    Other,
    Parameter(u32),
    Builtin(Arc<Family>, Vec<Sort>),
    Declared(Binding, Vec<Sort>),
}

impl Sort {
    pub(super) fn arguments(&self) -> &[Sort] {
        match self {
            Self::Builtin(_, arguments) | Self::Declared(_, arguments) => arguments,
            Self::Sized(Some(element)) => std::slice::from_ref(element),
            _ => &[],
        }
    }

    fn collect_bindings(&self, in_arrays: bool, found: &mut Vec<Binding>) {
        match self {
            Self::Declared(binding, _) => found.push(*binding),
            Self::Sized(_) if !in_arrays => return,
            _ => {}
        }
        self.arguments().iter().for_each(|argument| argument.collect_bindings(in_arrays, found));
    }
}

/// The parameters of these mutually recursive types for which one of their fields puts one of the types itself.
fn filled_parameters(members: &[&(Binding, Vec<Vec<Sort>>)]) -> FxHashSet<(Binding, u32)> {
    let member = |sort: &Sort| match sort {
        Sort::Declared(binding, _) => members.iter().any(|(own, _)| own == binding).then_some(*binding),
        _ => None,
    };
    let mut pending: Vec<_> = members.iter().flat_map(|(_, cases)| cases.iter().flatten()).collect();
    let mut filled = FxHashSet::default();
    while let Some(sort) = pending.pop() {
        pending.extend(sort.arguments());
        if let Some(binding) = member(sort) {
            let own = sort.arguments().iter().zip(0..).filter(|(argument, _)| member(argument).is_some());
            filled.extend(own.map(|(_, at)| (binding, at)));
        }
    }
    filled
}

pub struct Tables {
    list: Arc<Family>,
    option: Arc<Family>,
    array: Arc<Family>,
    tuples: FxHashMap<usize, Constructor>,
    /// Each type's family, and where its cases start in it.
    families: FxHashMap<Binding, (Arc<Family>, usize)>,
    constructors: FxHashMap<(ScopeId, ConstructorId), Option<Constructor>>,
    pub(super) shown: FxHashMap<(ScopeId, TypeId), super::survey::Shown>,
    pub(super) hidden: FxHashMap<Binding, Rc<super::Hidden>>,
    pub(super) changeable: FxHashMap<(ScopeId, TypeId), Rc<super::labels::Changeable>>,
    pub(super) places: FxHashMap<(ScopeId, ConstructorId), super::places::Fields>,
    pub holds_functions: FxHashMap<Binding, bool>,
    pub functions_held: FxHashMap<(ScopeId, TypeId), usize>,
    pub functions: FxHashMap<(ScopeId, TypeId, Vec<Functions>), Functions>,
}

impl Tables {
    pub fn new() -> Self {
        let builtin = |owner: &str, cases: [(&str, Vec<Layout>); 2]| {
            let case = |(name, fields): (&str, Vec<Layout>)| Case {
                name: name.into(),
                owner: owner.into(),
                fields: fields.into_iter().map(|layout| (None, layout)).collect(),
                mutable: Vec::new(),
            };
            Family::declared(Key::of(owner), cases.map(case).into(), None)
        };
        let list = builtin("list", [("[]", vec![]), ("::", vec![Layout::Parameter(0), Layout::Node])]);
        Self {
            array: Family::array(list.clone()),
            list,
            option: builtin("option", [("None", vec![]), ("Some", vec![Layout::Parameter(0)])]),
            tuples: FxHashMap::default(),
            families: FxHashMap::default(),
            constructors: FxHashMap::default(),
            places: FxHashMap::default(),
            holds_functions: FxHashMap::default(),
            hidden: FxHashMap::default(),
            changeable: FxHashMap::default(),
            functions_held: FxHashMap::default(),
            shown: FxHashMap::default(),
            functions: FxHashMap::default(),
        }
    }

    fn tuple(&mut self, arity: usize) -> Constructor {
        let fresh = || Family::product(Key::of("tuple"), FamilyKind::Declared, arity);
        self.tuples.entry(arity).or_insert_with(fresh).clone()
    }
}

struct Expansion {
    fuel: usize,
    /// A type of another unit can lead back to this one only through its arguments, so it often need not be read.
    skip_imports: bool,
    /// If set, a lazy or an abstract type is taken for a mutable cell that holds its arguments, and an extensible one
    /// for a cell that holds this.
    sought: Option<Sort>,
}

impl Expansion {
    fn plain() -> Self {
        Self { fuel: EXPANSION_FUEL, skip_imports: false, sought: None }
    }
}

impl Linker<'_> {
    pub fn predefined(&self, name: &str, arguments: Vec<Sort>) -> Sort {
        match name {
            "int" | "char" => Sort::Integer,
            "bool" | "unit" | "float" | "int32" | "int64" | "nativeint" => Sort::Scalar,
            "string" | "bytes" | "floatarray" => Sort::Sized(None),
            "array" | "iarray" => Sort::Sized(Some(Box::new(arguments.into_iter().next().unwrap_or(Sort::Other)))),
            "list" => Sort::Builtin(self.types.list.clone(), arguments),
            "option" => Sort::Builtin(self.types.option.clone(), arguments),
            _ => Sort::Other,
        }
    }

    pub fn sort(&mut self, scope: ScopeId, ty: TypeId) -> Sort {
        self.expand(scope, ty, None, &mut Expansion::plain())
    }

    fn expand(&mut self, scope: ScopeId, ty: TypeId, actual: Option<&[Sort]>, state: &mut Expansion) -> Sort {
        let Some(fuel) = state.fuel.checked_sub(1) else { return Sort::Other };
        state.fuel = fuel;
        let loaded = self.unit(scope).clone();
        let (path, arguments) = match &loaded.unit.types[ty.index()] {
            Type::Parameter(at) => {
                let given = |actual: &[Sort]| actual.get(*at as usize).cloned().unwrap_or(Sort::Other);
                return actual.map_or(Sort::Parameter(*at), given);
            }
            Type::Tuple(parts) => (None, parts),
            Type::Named(path, arguments) => (Some(*path), arguments),
            Type::Variable => return Sort::Variable,
            Type::Arrow | Type::Opaque => return Sort::Other,
        };
        let arguments: Vec<_> = arguments.iter().map(|&part| self.expand(scope, part, actual, state)).collect();
        let Some(path) = path else { return Sort::Builtin(self.types.tuple(arguments.len()).family, arguments) };
        let ground = arguments.iter().all(|sort| match sort {
            Sort::Sized(Some(_)) => !self.reading.follows_elements,
            Sort::Integer | Sort::Scalar | Sort::Sized(None) | Sort::Variable | Sort::Other => true,
            Sort::Parameter(_) | Sort::Builtin(..) | Sort::Declared(..) => false,
        });
        if state.skip_imports && ground && self.spell(scope, path).is_some() {
            return Sort::Other;
        }
        let resolved = self.resolve(scope, path, Namespace::Type);
        let boxed = match &state.sought {
            Some(sought) if resolved.is_extensible() => Some([&arguments[..], std::slice::from_ref(sought)].concat()),
            Some(_) if !arguments.is_empty() => Some(arguments.clone()),
            _ => None,
        };
        match (self.expand_named(resolved, arguments, state), boxed) {
            (Sort::Other | Sort::Variable, Some(boxed)) => {
                let content = Sort::Builtin(self.types.tuple(boxed.len()).family, boxed);
                Sort::Builtin(Family::cell(BOXED).family, vec![content])
            }
            (sort, _) => sort,
        }
    }

    /// The type that a constructor builds, without its arguments.
    pub(super) fn sort_named(&mut self, scope: ScopeId, path: ir::PathId) -> Sort {
        let resolved = self.resolve(scope, path, Namespace::Type);
        self.expand_named(resolved, Vec::new(), &mut Expansion::plain())
    }

    fn expand_named(&mut self, resolved: Resolved, arguments: Vec<Sort>, state: &mut Expansion) -> Sort {
        match resolved {
            Resolved::Predefined(name) => self.predefined(&name, arguments),
            Resolved::Defined(binding) => match self.binder(binding).definition {
                Definition::Abbreviation(body) => self.expand(binding.scope, body, Some(&arguments), state),
                Definition::Data { .. } => Sort::Declared(binding, arguments),
                _ => Sort::Other,
            },
            Resolved::Assumed(..) => Sort::Variable,
            Resolved::Missing(_) | Resolved::Opaque(_) | Resolved::Unpacked(..) => Sort::Other,
        }
    }

    pub(super) fn cases(&self, binding: Binding) -> &[ir::Case] {
        match &self.binder(binding).definition {
            Definition::Data { cases, .. } => cases,
            _ => &[],
        }
    }

    /// The type that declares a constructor, and its position among that type's cases.
    pub(super) fn declared_case(&mut self, scope: ScopeId, id: ConstructorId) -> Option<(Binding, usize)> {
        let Owner::Type(path) = self.unit(scope).unit.constructors[id.index()].owner else { return None };
        let Sort::Declared(binding, _) = self.sort_named(scope, path) else { return None };
        let name = &self.unit(scope).unit.constructors[id.index()].name;
        Some((binding, self.cases(binding).iter().position(|case| case.name == *name)?))
    }

    /// For each case, the sort of each field. A mutable field has none.
    fn field_sorts(&mut self, binding: Binding) -> Vec<Vec<Sort>> {
        let fields = |case: &ir::Case| case.fields.iter().map(|field| (!field.mutable).then_some(field.ty)).collect();
        let types: Vec<Vec<Option<TypeId>>> = self.cases(binding).iter().map(fields).collect();
        let mut sort = |ty: Option<TypeId>| {
            let mut state = Expansion { skip_imports: true, ..Expansion::plain() };
            ty.map_or(Sort::Other, |ty| self.expand(binding.scope, ty, None, &mut state))
        };
        types.into_iter().map(|case| case.into_iter().map(&mut sort).collect()).collect()
    }

    /// Finds the family of `start`, and of each type that it mentions.
    fn find_families(&mut self, start: Binding) {
        let mut graph: DiGraph<(Binding, Vec<Vec<Sort>>), ()> = DiGraph::new();
        let mut nodes = FxHashMap::from_iter([(start, graph.add_node((start, Vec::new())))]);
        let (mut next, in_arrays) = (0, self.reading.follows_elements);
        while next < graph.node_count() {
            let node = NodeIndex::new(next);
            graph[node].1 = self.field_sorts(graph[node].0);
            let mut mentioned = Vec::new();
            graph[node].1.iter().flatten().for_each(|sort| sort.collect_bindings(in_arrays, &mut mentioned));
            for binding in mentioned.into_iter().filter(|binding| !self.types.families.contains_key(binding)) {
                let target = *nodes.entry(binding).or_insert_with(|| graph.add_node((binding, Vec::new())));
                graph.add_edge(node, target, ());
            }
            next += 1;
        }
        for mut members in petgraph::algo::kosaraju_scc(&graph) {
            members.sort_by_key(|&node| (graph[node].0.binder, self.binding_key(graph[node].0)));
            let (mut cases, mut starts) = (Vec::new(), Vec::new());
            let filled = filled_parameters(&members.iter().map(|&node| &graph[node]).collect::<Vec<_>>());
            for (binding, sorts) in members.iter().map(|&node| &graph[node]) {
                starts.push((*binding, cases.len()));
                let owner = self.binder(*binding).name.rsplit('.').next().unwrap_or_default();
                let is_filled = |at| self.reading.follows_parameters && filled.contains(&(*binding, at));
                for (case, sorts) in self.cases(*binding).iter().zip(sorts) {
                    let layouts = sorts.iter().map(|sort| self.layout(sort, &is_filled));
                    let fields = case.fields.iter().map(|field| field.name.clone()).zip(layouts);
                    let mutable = (0..case.fields.len()).filter(|&at| case.fields[at].mutable).collect();
                    cases.push(Case {
                        name: case.name.clone(),
                        owner: owner.into(),
                        fields: fields.collect(),
                        mutable,
                    });
                }
            }
            let balance = starts.iter().find_map(|(binding, _)| self.balance(*binding));
            let make = if filled.is_empty() { Family::declared } else { Family::filling_parameters };
            let family = make(self.binding_key(starts[0].0), cases, balance);
            self.types.families.extend(starts.into_iter().map(|(binding, start)| (binding, (family.clone(), start))));
        }
    }

    /// Families are built from the leaves up, so a type that has none yet is in the one being built.
    fn layout(&self, sort: &Sort, is_filled: &impl Fn(u32) -> bool) -> Layout {
        let family = match sort {
            Sort::Sized(Some(_)) if self.reading.follows_elements => &self.types.array,
            Sort::Integer | Sort::Scalar | Sort::Sized(_) | Sort::Variable | Sort::Other => return Layout::Other,
            Sort::Parameter(at) if is_filled(*at) => return Layout::NodeOrParameter(*at),
            Sort::Parameter(at) => return Layout::Parameter(*at),
            Sort::Builtin(family, _) => family,
            Sort::Declared(binding, _) => match self.types.families.get(binding) {
                Some((family, _)) => family,
                None => return Layout::Node,
            },
        };
        let arguments = sort.arguments().iter().map(|argument| self.layout(argument, is_filled));
        Layout::container(family.clone(), arguments.collect())
    }

    /// Each declared type that has been met, with its family.
    pub(super) fn known_families(&self) -> Vec<(Binding, Arc<Family>)> {
        self.types.families.iter().map(|(binding, (family, _))| (*binding, family.clone())).collect()
    }

    /// The constructor `::`.
    pub fn list_cell(&self) -> Constructor {
        Constructor { family: self.types.list.clone(), index: 1 }
    }

    /// Where an array has the list of its elements, for a reading that follows them.
    pub fn elements_slot(&self) -> Slot {
        Slot { constructor: Constructor { family: self.types.array.clone(), index: 0 }, field: 0 }
    }

    /// The constructors of one type, which may be only some of its family's.
    pub fn constructors_of(&mut self, sort: &Sort) -> Vec<Constructor> {
        match sort {
            Sort::Builtin(family, _) => family.constructors().collect(),
            Sort::Declared(binding, _) => {
                if !self.types.families.contains_key(binding) {
                    self.find_families(*binding);
                }
                let (family, start) = &self.types.families[binding];
                family.constructors().skip(*start).take(self.cases(*binding).len()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The sort of a field of a value of this sort. A mutable field has none.
    pub fn field_sort(&mut self, sort: &Sort, slot: &Slot) -> Sort {
        if slot.is_mutable() { Sort::Other } else { self.content_sort(sort, slot) }
    }

    /// The same, also for a mutable field.
    pub(super) fn content_sort(&mut self, sort: &Sort, slot: &Slot) -> Sort {
        self.expand_field(sort, slot, Expansion::plain())
    }

    /// The same, with all that a lazy or an abstract value may hold. An exception may hold what is sought.
    pub(super) fn opened_sort(&mut self, sort: &Sort, slot: &Slot, sought: &Sort) -> Sort {
        self.expand_field(sort, slot, Expansion { sought: Some(sought.clone()), ..Expansion::plain() })
    }

    fn expand_field(&mut self, sort: &Sort, slot: &Slot, mut state: Expansion) -> Sort {
        let Sort::Declared(binding, arguments) = sort else {
            return sort.arguments().get(slot.field).cloned().unwrap_or(Sort::Other);
        };
        let case = self.cases(*binding).iter().find(|case| case.name == slot.constructor.case().name);
        match case.and_then(|case| case.fields.get(slot.field)) {
            Some(&ir::Field { ty, .. }) => self.expand(binding.scope, ty, Some(arguments), &mut state),
            None => Sort::Other,
        }
    }

    /// `None` for an exception, or if the type's definition cannot be found.
    pub fn constructor(&mut self, scope: ScopeId, id: ConstructorId) -> Option<Constructor> {
        if let Some(known) = self.types.constructors.get(&(scope, id)) {
            return known.clone();
        }
        let loaded = self.unit(scope).clone();
        let wanted = &loaded.unit.constructors[id.index()];
        let found = match wanted.owner {
            Owner::Tuple => Some(self.types.tuple(wanted.arity as usize)),
            Owner::Extension => None,
            Owner::Type(path) => {
                let sort = self.sort_named(scope, path);
                let own = self.named_constructor(&sort, wanted);
                self.recursive_variant(&sort, wanted)
                    .filter(|_| own.as_ref().is_none_or(|own| !own.family.recursive))
                    .or(own)
            }
        };
        self.types.constructors.insert((scope, id), found.clone());
        found
    }

    fn named_constructor(&mut self, sort: &Sort, wanted: &ir::Constructor) -> Option<Constructor> {
        let fits = |own: &Constructor| own.case().name == wanted.name && own.arity() == wanted.arity as usize;
        self.constructors_of(sort).into_iter().find(fits)
    }

    /// The compiler often unrolls a recursive polymorphic variant once. The recursive type is then among the fields.
    fn recursive_variant(&mut self, sort: &Sort, wanted: &ir::Constructor) -> Option<Constructor> {
        let (Sort::Declared(binding, _), true) = (sort, wanted.name.starts_with('`')) else { return None };
        let types: Vec<_> = self.cases(*binding).iter().flat_map(|case| &case.fields).map(|field| field.ty).collect();
        let mut mentioned = Vec::new();
        for ty in types {
            self.sort(binding.scope, ty).collect_bindings(false, &mut mentioned);
        }
        let candidates = mentioned.into_iter().map(|binding| Sort::Declared(binding, Vec::new()));
        candidates.filter_map(|sort| self.named_constructor(&sort, wanted)).find(|found| found.family.recursive)
    }
}
