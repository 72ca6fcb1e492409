//! Follows paths through modules, functors and other units, on demand.
//!
//! Signatures are ignored, so a path leads to the definition itself. A functor is applied by reading its body in a
//! scope that binds the parameter.

mod balanced;
mod functions;
mod instantiation;
mod labels;
mod overlay;
mod places;
mod preconditions;
mod sizes;
mod survey;
mod types;
mod unmeasured;
mod whole;

use std::path::PathBuf;
use std::sync::Arc;

pub use balanced::is_inside_balanced;
pub use functions::Functions;
pub use labels::Changeable;
pub use overlay::Replacement;
pub use places::Place;
use rustc_hash::FxHashMap;
pub use types::Sort;
pub use unmeasured::Hidden;
pub use whole::Whole;

use crate::frontend::{Loaded, Loader};
use crate::ir::{Binder, BinderId, Definition, Obstacle, Path, PathId};
use crate::key::Key;
use crate::outcome::Missing;

/// Functor applications nest no deeper than this.
const DEEPEST_SCOPE: usize = 200;

/// Stands for a type of the compiler's libraries whose definition is not at hand, such as a channel or a file descriptor.
/// It holds no function but those of its arguments, and may change.
const RUNTIME_TYPE: &str = "(runtime)";

/// Stands for a promise, where Lwt has its model. It holds its value, as an option does.
const PROMISE_TYPE: &str = "(promise)";

/// A unit, with an argument for each functor that is entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ScopeId(usize);

/// A binder, in the scope of its innermost functor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Binding {
    pub scope: ScopeId,
    pub binder: BinderId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Resolved {
    /// Never an alias, an application or a parameter.
    Defined(Binding),
    /// Part of the argument of a functor that is analysed on its own, such as `Ord.compare`; and the parameter, if its
    /// signature defines types.
    Assumed(Arc<str>, Option<Binding>),
    Predefined(Arc<str>),
    /// Inside the first-class module that this value computes, along these names.
    Unpacked(Binding, Arc<[String]>),
    /// In a unit that could not be read.
    Missing(Arc<Absent>),
    Opaque(Obstacle),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Absent {
    /// From the unit on, whatever aliases led to it.
    pub path: String,
    pub why: Missing,
    /// Whether the unit is one of those that come with the compiler, such as `Unix`.
    pub is_bundled: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Namespace {
    Value,
    Module,
    Type,
}

struct Scope {
    loaded: Arc<Loaded>,
    key: Key,
    depth: usize,
    /// The enclosing scope, and the parameter with its argument.
    entered: Option<(ScopeId, BinderId, Resolved)>,
}

/// How a program is understood. Each way is sound, and none gives the best bound for every function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    /// Whether halving, and the depth of a balanced tree, cost a logarithm, and models stand for `Set` and `Map`.
    pub has_logarithms: bool,
    /// Whether mutable fields are followed, and models stand for the standard library's mutable containers.
    pub follows_state: bool,
    /// Whether what is left in a channel, a lexer's buffer or a sequence from outside is a size. It needs the state.
    pub counts_input: bool,
    /// Whether an array is measured with its elements, and so a write to any has no bound. It needs the state.
    pub follows_elements: bool,
    /// Whether the nodes that a family puts in the parameters of its own types count toward its sizes.
    pub follows_parameters: bool,
    /// Whether models stand for the libraries that hide their functions from the analysis, such as Lwt.
    pub models_libraries: bool,
    /// Whether a function in a mutable place is one of those that the inputs store there. It needs the containers' models.
    pub follows_stores: bool,
    /// Whether the standard library's code is read in place of a declaration, which can be generous.
    pub prefers_code: bool,
    /// Whether the integers that a call returns, or that branches agree on, have the limits that hold on every way there.
    pub has_postconditions: bool,
    /// Whether a tree has one shape for all its nodes, as a list has. Otherwise only its top levels keep their functions.
    pub folds_trees: bool,
    /// Whether a function of a unit that has a model is itself analysed as its model, as its callers see it.
    pub models_entries: bool,
    /// Whether a bound may rest on it. A scan's reading only points to lines.
    pub proves: bool,
}

impl Reading {
    pub const PLAIN: Self = Self {
        has_logarithms: false,
        follows_state: false,
        counts_input: false,
        follows_elements: false,
        follows_parameters: false,
        models_libraries: false,
        follows_stores: false,
        prefers_code: false,
        has_postconditions: false,
        folds_trees: false,
        models_entries: false,
        proves: true,
    };
}

pub struct Linker<'a> {
    pub loader: &'a Loader,
    scopes: Vec<Scope>,
    units: FxHashMap<PathBuf, ScopeId>,
    applications: FxHashMap<(ScopeId, BinderId, Resolved), ScopeId>,
    paths: FxHashMap<(ScopeId, PathId), Resolved>,
    /// `None` while it is being resolved.
    bindings: FxHashMap<Binding, Option<Resolved>>,
    types: types::Tables,
    replaced: FxHashMap<ScopeId, overlay::Replaced>,
    pub reading: Reading,
}

/// `Stdlib__List` as users write it.
pub fn module_name(unit: &str) -> String {
    unit.trim_start_matches("Dune__exe__").replace("__", ".")
}

impl<'a> Linker<'a> {
    pub fn new(loader: &'a Loader) -> Self {
        Self::reading(loader, Reading::PLAIN)
    }

    pub fn reading(loader: &'a Loader, reading: Reading) -> Self {
        Self {
            loader,
            scopes: Vec::new(),
            units: FxHashMap::default(),
            applications: FxHashMap::default(),
            paths: FxHashMap::default(),
            bindings: FxHashMap::default(),
            types: types::Tables::new(),
            replaced: FxHashMap::default(),
            reading,
        }
    }

    /// One for the same files that has followed no path yet.
    pub fn anew(&self, reading: Reading) -> Self {
        Self::reading(self.loader, reading)
    }

    pub fn unit(&self, scope: ScopeId) -> &Arc<Loaded> {
        &self.scopes[scope.0].loaded
    }

    pub fn key(&self, scope: ScopeId) -> Key {
        self.scopes[scope.0].key
    }

    fn binding_key(&self, binding: Binding) -> Key {
        self.key(binding.scope).and(binding.binder.0.into())
    }

    pub fn binder(&self, binding: Binding) -> &Binder {
        &self.unit(binding.scope).unit.binders[binding.binder.index()]
    }

    fn top(&mut self, loaded: &Arc<Loaded>) -> ScopeId {
        *self.units.entry(loaded.path.clone()).or_insert_with(|| {
            self.scopes.push(Scope {
                loaded: loaded.clone(),
                key: Key::of(&loaded.unit.name),
                depth: 0,
                entered: None,
            });
            ScopeId(self.scopes.len() - 1)
        })
    }

    /// What orders it by content, and how many functors it is inside.
    pub fn key_and_depth(&self, resolved: &Resolved) -> (Key, usize) {
        match resolved {
            Resolved::Defined(binding) => (self.binding_key(*binding), self.scopes[binding.scope.0].depth),
            Resolved::Assumed(text, None) | Resolved::Predefined(text) => (Key::of(text), 0),
            Resolved::Assumed(text, Some(parameter)) => (Key::of(text).with(self.binding_key(*parameter)), 0),
            Resolved::Unpacked(value, path) => {
                (self.binding_key(*value).with(Key::of_value(path)), self.scopes[value.scope.0].depth)
            }
            Resolved::Missing(absent) => (Key::of_value(absent), 0),
            Resolved::Opaque(obstacle) => (Key::of_value(obstacle).and(0), 0),
        }
    }

    fn enter(&mut self, outer: ScopeId, parameter: BinderId, argument: Resolved) -> ScopeId {
        let entered = (outer, parameter, argument);
        if let Some(&scope) = self.applications.get(&entered) {
            return scope;
        }
        let (argument_key, argument_depth) = self.key_and_depth(&entered.2);
        self.scopes.push(Scope {
            loaded: self.unit(outer).clone(),
            key: self.key(outer).and(parameter.0.into()).with(argument_key),
            depth: 1 + self.scopes[outer.0].depth.max(argument_depth),
            entered: Some(entered.clone()),
        });
        *self.applications.entry(entered).or_insert(ScopeId(self.scopes.len() - 1))
    }

    /// A binder of an input, with the parameter of each functor around it left open.
    pub fn open(&mut self, loaded: &Arc<Loaded>, binder: BinderId) -> Binding {
        Binding { scope: self.open_functor(loaded, loaded.unit.binders[binder.index()].functor), binder }
    }

    /// The same for the body of the functor with this parameter, or for the top of the unit.
    pub fn open_functor(&mut self, loaded: &Arc<Loaded>, parameter: Option<BinderId>) -> ScopeId {
        let Some(parameter) = parameter else { return self.top(loaded) };
        let outer = self.open(loaded, parameter).scope;
        self.leave_open(Binding { scope: outer, binder: parameter })
    }

    fn leave_open(&mut self, parameter: Binding) -> ScopeId {
        let Binder { name, definition, .. } = self.binder(parameter);
        let defines_types = matches!(definition, Definition::Parameter(types) if !types.is_empty());
        let argument = Resolved::Assumed(name.as_str().into(), defines_types.then_some(parameter));
        self.enter(parameter.scope, parameter.binder, argument)
    }

    /// A type has the definition that the parameter's signature gives it, if there is one.
    fn assumed_member(&mut self, path: String, parameter: Option<Binding>, namespace: Namespace) -> Resolved {
        let is_under = |own: &str| path.strip_prefix(own).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        if let (Some(parameter), Namespace::Type) = (parameter, namespace)
            && let Definition::Parameter(types) = &self.binder(parameter).definition
            && let Some(&(_, binder)) = types.iter().find(|(own, _)| is_under(own))
        {
            let scope = self.leave_open(parameter);
            return self.follow(scope, binder, namespace);
        }
        Resolved::Assumed(path.into(), parameter)
    }

    /// What a path inside a unit, such as `Lists.map` or `Make.add`, leads to.
    pub fn resolve_name(&mut self, unit: &Arc<Loaded>, inside: &str) -> Resolved {
        let top = self.top(unit);
        let (mut found, mut rest) = (self.follow(top, unit.unit.root, Namespace::Module), inside);
        while let Some((module, after)) = rest.split_once('.').filter(|_| rest.starts_with(char::is_uppercase)) {
            (found, rest) = (self.member(found, module, Namespace::Module), after);
            while matches!(&found, Resolved::Defined(binding) if matches!(self.binder(*binding).definition, Definition::Functor { .. }))
            {
                found = self.apply(found, Resolved::Assumed(module.into(), None));
            }
        }
        self.member(found, rest, Namespace::Value)
    }

    /// The scopes from this one outward, with what each has entered.
    fn outward(&self, scope: ScopeId) -> impl Iterator<Item = (ScopeId, Option<&(ScopeId, BinderId, Resolved)>)> {
        let entered = |scope: ScopeId| (scope, self.scopes[scope.0].entered.as_ref());
        std::iter::successors(Some(entered(scope)), move |(_, step)| step.map(|step| entered(step.0)))
    }

    /// What a binder that is visible from `scope` stands for.
    pub fn follow(&mut self, scope: ScopeId, binder: BinderId, namespace: Namespace) -> Resolved {
        let loaded = self.unit(scope).clone();
        let Binder { functor, definition, .. } = &loaded.unit.binders[binder.index()];
        let out_of_scope = || Resolved::Opaque(Obstacle::Undefined);
        if matches!(definition, Definition::Parameter(_)) {
            let entered = self.outward(scope).filter_map(|(_, step)| step).find(|step| step.1 == binder);
            return entered.map_or_else(out_of_scope, |step| step.2.clone());
        }
        let Some((scope, _)) = self.outward(scope).find(|(_, step)| step.map(|step| step.1) == *functor) else {
            return out_of_scope();
        };
        let binding = Binding { scope, binder };
        match definition {
            Definition::Opaque(Obstacle::AbstractType) if loaded.keeps_no_function() => {
                return Resolved::Predefined(RUNTIME_TYPE.into());
            }
            Definition::Opaque(Obstacle::AbstractType)
                if self.reading.models_libraries && loaded.unit.name == "Lwt" && loaded.is_of_lwt() =>
            {
                return Resolved::Predefined(PROMISE_TYPE.into());
            }
            Definition::Opaque(obstacle) => return Resolved::Opaque(*obstacle),
            Definition::Unpacked(value) => {
                return Resolved::Unpacked(Binding { scope, binder: *value }, Arc::default());
            }
            Definition::Alias(_) | Definition::Application { .. } => {}
            _ => return Resolved::Defined(binding),
        }
        if let Some(known) = self.bindings.get(&binding) {
            return known.clone().unwrap_or(Resolved::Opaque(Obstacle::RecursiveModule));
        }
        self.bindings.insert(binding, None);
        let resolved = match *definition {
            Definition::Application { functor, argument } => {
                let functor = self.follow(scope, functor, Namespace::Module);
                let argument = argument.map(|argument| self.follow(scope, argument, Namespace::Module));
                self.apply(functor, argument.unwrap_or(Resolved::Opaque(Obstacle::Undefined)))
            }
            Definition::Alias(path) => self.resolve(scope, path, namespace),
            _ => Resolved::Defined(binding),
        };
        self.bindings.insert(binding, Some(resolved.clone()));
        resolved
    }

    pub fn resolve(&mut self, scope: ScopeId, path: PathId, namespace: Namespace) -> Resolved {
        let loaded = self.unit(scope).clone();
        // The driver may share one path between a value and a type of the same name.
        let memoised = namespace == Namespace::Module;
        if let Some(known) = self.paths.get(&(scope, path)).filter(|_| memoised) {
            return known.clone();
        }
        let resolved = match &loaded.unit.paths[path.index()] {
            Path::Local(binder) => self.follow(scope, *binder, namespace),
            Path::Unit(name) => match self.import(name, &loaded) {
                Ok(imported) => {
                    let top = self.top(&imported);
                    self.follow(top, imported.unit.root, Namespace::Module)
                }
                Err(why) => {
                    let is_bundled = self.loader.is_bundled(name, &loaded);
                    Resolved::Missing(Arc::new(Absent { path: module_name(name), why, is_bundled }))
                }
            },
            Path::Predefined(name) => Resolved::Predefined(name.as_str().into()),
            Path::Member(module, name) => {
                let module = self.resolve(scope, *module, Namespace::Module);
                self.member(module, name, namespace)
            }
            Path::Apply(functor, argument) => {
                let functor = self.resolve(scope, *functor, Namespace::Module);
                let argument = self.resolve(scope, *argument, Namespace::Module);
                self.apply(functor, argument)
            }
            Path::Hidden => Resolved::Opaque(Obstacle::LocalName),
        };
        if memoised {
            self.paths.insert((scope, path), resolved.clone());
        }
        resolved
    }

    fn import(&self, name: &str, from: &Loaded) -> Result<Arc<Loaded>, Missing> {
        let imported = self.loader.import(name, from)?;
        let is_wanted = if imported.has_model_of_state() {
            self.reading.follows_state || self.reading.follows_stores
        } else {
            self.reading.has_logarithms
        };
        // A model may rest on the code that it stands for.
        if is_wanted && from.stands_for().is_none() { self.loader.modelled(imported) } else { Ok(imported) }
    }

    pub fn member(&mut self, module: Resolved, name: &str, namespace: Namespace) -> Resolved {
        let binding = match module {
            Resolved::Defined(binding) => binding,
            Resolved::Assumed(prefix, parameter) => {
                return self.assumed_member(format!("{prefix}.{name}"), parameter, namespace);
            }
            Resolved::Unpacked(..) | Resolved::Opaque(Obstacle::LocalName) if namespace == Namespace::Type => {
                return Resolved::Opaque(Obstacle::FirstClassModule);
            }
            Resolved::Unpacked(value, path) => {
                return Resolved::Unpacked(value, [&path[..], &[name.into()]].concat().into());
            }
            // Events of both kinds are made of functions.
            Resolved::Missing(absent)
                if namespace == Namespace::Type
                    && absent.is_bundled
                    && absent.path != "Event"
                    && !absent.path.starts_with("Runtime_events") =>
            {
                return Resolved::Predefined(RUNTIME_TYPE.into());
            }
            Resolved::Missing(absent) => {
                return Resolved::Missing(Arc::new(Absent {
                    path: format!("{}.{name}", absent.path),
                    ..(*absent).clone()
                }));
            }
            other => return other,
        };
        let found = match (&self.binder(binding).definition, namespace) {
            (Definition::Structure { values: members, .. }, Namespace::Value)
            | (Definition::Structure { modules: members, .. }, Namespace::Module)
            | (Definition::Structure { types: members, .. }, Namespace::Type) => {
                members.iter().rev().find(|member| member.0 == name).map(|member| member.1)
            }
            _ => None,
        };
        match found {
            Some(binder) => self.follow(binding.scope, binder, namespace),
            None => Resolved::Opaque(Obstacle::Undefined),
        }
    }

    fn apply(&mut self, functor: Resolved, argument: Resolved) -> Resolved {
        let binding = match functor {
            Resolved::Defined(binding) => binding,
            Resolved::Unpacked(..) => return Resolved::Opaque(Obstacle::FirstClassModule),
            other => return other,
        };
        let Definition::Functor { parameter, body } = self.binder(binding).definition else {
            return Resolved::Opaque(Obstacle::Undefined);
        };
        let scope = self.enter(binding.scope, parameter, argument);
        if self.scopes[scope.0].depth > DEEPEST_SCOPE {
            return Resolved::Opaque(Obstacle::DeepFunctors);
        }
        self.follow(scope, body, Namespace::Module)
    }

    /// A path that starts at a unit, spelt out, such as `Stdlib.List.map`.
    pub fn spell(&self, scope: ScopeId, path: PathId) -> Option<String> {
        match &self.unit(scope).unit.paths[path.index()] {
            Path::Unit(name) => Some(module_name(name)),
            Path::Member(module, name) => Some(format!("{}.{name}", self.spell(scope, *module)?)),
            _ => None,
        }
    }
}
