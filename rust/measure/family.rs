//! Data types as measures see them.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::key::Key;

/// A family with more inner constructors than this has one count for all of them.
const MOST_SEPARATE_COUNTS: usize = 6;

/// A set of mutually recursive types, or one type that is not recursive.
#[derive(Debug)]
pub struct Family {
    pub key: Key,
    pub kind: FamilyKind,
    pub cases: Vec<Case>,
    pub recursive: bool,
    /// Whether a node can have two children. Only then does depth differ from count.
    pub branching: bool,
    /// Whether a recursive container, such as a list, stands between a node and its children.
    pub has_containers: bool,
    /// Whether such a container branches, and so adds to the depth.
    pub has_deep_containers: bool,
    /// Whether some of its nodes lie in the parameters of its own types. Only one reading measures those.
    pub fills_parameters: bool,
    pub balance: Option<Balance>,
}

/// A type that is declared to be balanced.
#[derive(Clone, Debug)]
pub struct Balance {
    pub name: Arc<str>,
    /// Its depth is at most this many logarithms.
    pub factor: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FamilyKind {
    Declared,
    /// A closure is a constructor whose fields are what it holds.
    Closure,
    /// The closures that nest without end, as the constructors of one recursive type.
    Chain,
    /// An array that nothing writes to is a record that holds a list of its elements.
    Array,
}

#[derive(Debug)]
pub struct Case {
    /// Empty for a tuple or record. A polymorphic variant's starts with a backquote.
    pub name: String,
    /// The type that it builds.
    pub owner: String,
    pub fields: Vec<(Option<String>, Layout)>,
    /// The positions of the mutable fields.
    pub mutable: Vec<usize>,
}

/// Where a field holds nodes of its own family, and values of its type's parameters.
#[derive(Clone, Debug)]
pub enum Layout {
    /// Neither; or it is mutable.
    Other,
    Parameter(u32),
    Node,
    /// A parameter for which the family puts one of its own types somewhere, as in `type t = Open of t located` and
    /// `'a located = { it : 'a; notes : t list }`. A value of another type has no nodes of this family.
    NodeOrParameter(u32),
    Container(Arc<Family>, Vec<Layout>),
}

impl Layout {
    /// 0, 1, or 2 for more.
    fn nodes(&self) -> usize {
        match self {
            Self::Other | Self::Parameter(_) => 0,
            Self::Node | Self::NodeOrParameter(_) => 1,
            Self::Container(family, arguments) => {
                let most = family
                    .cases
                    .iter()
                    .map(|case| case.fields.iter().map(|(_, layout)| layout.applied(arguments).nodes()).sum::<usize>());
                (most.max().unwrap_or(0) * (1 + usize::from(family.recursive))).min(2)
            }
        }
    }

    pub fn holds_nodes(&self) -> bool {
        self.nodes() > 0
    }

    fn has_container(&self, wanted: &impl Fn(&Family) -> bool) -> bool {
        let Self::Container(family, arguments) = self else { return false };
        self.nodes() > 0
            && (wanted(family) || family.layouts().any(|layout| layout.applied(arguments).has_container(wanted)))
    }

    /// A container's field, as the family that fills the container with `arguments` sees it.
    pub fn applied(&self, arguments: &[Layout]) -> Layout {
        match self {
            Self::Other | Self::Node => Self::Other,
            Self::Parameter(at) | Self::NodeOrParameter(at) => {
                arguments.get(*at as usize).cloned().unwrap_or(Self::Other)
            }
            Self::Container(family, own) => {
                Self::container(family.clone(), own.iter().map(|layout| layout.applied(arguments)).collect())
            }
        }
    }

    pub fn container(family: Arc<Family>, arguments: Vec<Layout>) -> Self {
        if arguments.iter().all(|layout| matches!(layout, Self::Other)) {
            return Self::Other;
        }
        Self::Container(family, arguments)
    }
}

impl Case {
    fn children(&self) -> usize {
        self.fields.iter().map(|(_, layout)| layout.nodes()).sum()
    }

    pub fn is_polymorphic_variant(&self) -> bool {
        self.name.starts_with('`')
    }

    pub fn is_inner(&self) -> bool {
        self.children() > 0
    }
}

impl Family {
    pub fn declared(key: Key, cases: Vec<Case>, balance: Option<Balance>) -> Arc<Self> {
        Arc::new(Self::new(key, FamilyKind::Declared, cases, balance))
    }

    /// The same, for types that [fill their own parameters](Self::fills_parameters).
    pub fn filling_parameters(key: Key, cases: Vec<Case>, balance: Option<Balance>) -> Arc<Self> {
        Arc::new(Self { fills_parameters: true, ..Self::new(key, FamilyKind::Declared, cases, balance) })
    }

    fn new(key: Key, kind: FamilyKind, cases: Vec<Case>, balance: Option<Balance>) -> Self {
        let has = |wanted: fn(&Family) -> bool| {
            cases.iter().flat_map(|case| &case.fields).any(|(_, layout)| layout.has_container(&wanted))
        };
        Self {
            key,
            kind,
            recursive: cases.iter().any(Case::is_inner),
            branching: cases.iter().any(|case| case.children() > 1),
            has_containers: has(|family| family.recursive),
            has_deep_containers: has(|family| family.branching),
            balance: balance.filter(|_| !has(|family| family.branching)),
            fills_parameters: false,
            cases,
        }
    }

    /// The one constructor of a tuple or a closure.
    pub fn product(key: Key, kind: FamilyKind, arity: usize) -> Constructor {
        let fields = (0..arity as u32).map(|at| (None, Layout::Parameter(at))).collect();
        let case = Case { name: String::new(), owner: String::new(), fields, mutable: Vec::new() };
        let family = Arc::new(Self::new(key.and(arity as u64), kind, vec![case], None));
        Constructor { family, index: 0 }
    }

    /// For each closure, which of the values that it holds are closures of the chain too.
    pub fn chain(key: Key, links: impl Iterator<Item = Vec<bool>>) -> Arc<Self> {
        let field = |is_link| (None, if is_link { Layout::Node } else { Layout::Other });
        let case = |(at, held): (usize, Vec<bool>)| Case {
            name: format!("Closure{at}"),
            owner: "closure".into(),
            fields: held.into_iter().map(field).collect(),
            mutable: Vec::new(),
        };
        Arc::new(Self::new(key, FamilyKind::Chain, links.enumerate().map(case).collect(), None))
    }

    pub fn array(list: Arc<Family>) -> Arc<Self> {
        let fields = vec![(None, Layout::Container(list, vec![Layout::Parameter(0)]))];
        let case = Case { name: String::new(), owner: "array".into(), fields, mutable: Vec::new() };
        Arc::new(Self::new(Key::of("array"), FamilyKind::Array, vec![case], None))
    }

    /// The one constructor of a record with one mutable field.
    pub fn cell(label: &str) -> Constructor {
        let fields = vec![(Some(label.to_owned()), Layout::Other)];
        let case = Case { name: String::new(), owner: String::new(), fields, mutable: vec![0] };
        Constructor { family: Self::declared(Key::of("cell").with(Key::of(label)), vec![case], None), index: 0 }
    }

    fn layouts(&self) -> impl Iterator<Item = &Layout> {
        self.cases.iter().flat_map(|case| &case.fields).map(|(_, layout)| layout)
    }

    pub fn constructors(self: &Arc<Self>) -> impl Iterator<Item = Constructor> {
        (0..self.cases.len()).map(|index| Constructor { family: self.clone(), index })
    }

    pub fn inner_constructors(self: &Arc<Self>) -> impl Iterator<Item = Constructor> {
        self.constructors().filter(|constructor| constructor.case().is_inner())
    }

    pub fn has_polymorphic_variant(&self) -> bool {
        self.cases.iter().any(Case::is_polymorphic_variant)
    }

    pub fn is_large(self: &Arc<Self>) -> bool {
        self.inner_constructors().nth(MOST_SEPARATE_COUNTS).is_some()
    }

    /// This family's own form of `constructor`, if it has one. Polymorphic variants go by their label.
    pub fn adopt(self: &Arc<Self>, constructor: &Constructor) -> Option<Constructor> {
        let theirs = constructor.case();
        if theirs.is_polymorphic_variant() {
            return self
                .constructors()
                .find(|own| own.case().name == theirs.name && own.arity() == constructor.arity());
        }
        (self.key == constructor.family.key).then(|| constructor.clone())
    }
}

impl PartialEq for Family {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Family {}

impl Ord for Family {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key.cmp(&other.key)
    }
}

impl PartialOrd for Family {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Family {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constructor {
    pub family: Arc<Family>,
    pub index: usize,
}

impl Constructor {
    pub fn case(&self) -> &Case {
        &self.family.cases[self.index]
    }

    pub fn arity(&self) -> usize {
        self.case().fields.len()
    }

    /// A name that tells it from the rest of its family.
    pub fn label(&self) -> String {
        let Case { name, owner, .. } = self.case();
        match self.family.cases.iter().filter(|case| case.name == *name).count() {
            _ if name.is_empty() => owner.clone(),
            1 => name.clone(),
            _ => format!("{owner}.{name}"),
        }
    }

    pub fn has_mutable_field(&self) -> bool {
        !self.case().mutable.is_empty()
    }

    pub fn is_format(&self) -> bool {
        self.case().owner == "format6" && self.case().name == "Format"
    }

    pub fn is_list_cell(&self) -> bool {
        self.case().name == "::" && matches!(self.case().fields[..], [(None, _), (None, Layout::Node)])
    }

    /// Whether a value built with `built` has this constructor. `None` if the types seem to differ, as after a cast.
    pub fn matches(&self, built: &Constructor) -> Option<bool> {
        if [self, built].iter().all(|constructor| constructor.family.kind == FamilyKind::Closure) {
            return Some(self == built);
        }
        self.family.adopt(built).map(|own| own == *self)
    }
}

impl std::fmt::Debug for Constructor {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "<{}>", self.case().name)
    }
}

/// One field of one constructor.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    pub constructor: Constructor,
    pub field: usize,
}

impl Slot {
    /// The name of a record's field.
    pub fn label(&self) -> Option<&str> {
        self.constructor.case().fields[self.field].0.as_deref()
    }

    pub fn is_mutable(&self) -> bool {
        self.constructor.case().mutable.contains(&self.field)
    }
}
