//! Finds whether code can reach a file, a socket, a process or something unknown, before `confirm` runs it.
//!
//! Whatever a function names counts, whether or not it is called. So no closure needs to be traced: one that is stored
//! somewhere was named by the code that stored it, and that code is a module's start, or is itself checked.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::cost::{Effects, Primitive};
use crate::frontend::{Loaded, Loader};
use crate::ir::{BinderId, Block, Definition, FunctionId, Operation, Provider, Statement, Var};
use crate::link::{Binding, Linker, Namespace, Resolved, ScopeId};
use crate::location::Location;
use crate::outcome::confirmation::{Effect, EffectKind};

/// The compiler's libraries that only compute, or wait for another thread.
const HARMLESS_UNITS: [&str; 4] = ["Str", "Mutex", "Condition", "Semaphore"];
/// These write only once tracing has been started, which is an effect.
const HARMLESS_MODULES: [&str; 2] = ["Runtime_events.Type.", "Runtime_events.User."];

/// The last name on the way that is not written in the standard library, which a user cannot act on.
#[derive(Clone)]
struct Mention {
    written: String,
    location: Location,
}

fn effect(kind: EffectKind, name: &str, mention: Option<&Mention>) -> Effect {
    let name = mention.filter(|mention| !mention.written.is_empty()).map_or(name, |mention| &mention.written);
    Effect { kind, name: name.to_owned(), location: mention.map(|mention| mention.location.clone()) }
}

struct Walk<'a> {
    linker: Linker<'a>,
    seen: FxHashSet<Resolved>,
    seen_functions: FxHashSet<(ScopeId, FunctionId)>,
    pending: Vec<(Resolved, Option<Mention>)>,
}

/// The first effect that this function of the unit, such as `Make.add`, can have.
pub fn of_function(loader: &Loader, unit: &Arc<Loaded>, name: &str) -> Option<Effect> {
    let mut walk = Walk::new(loader);
    let function = walk.linker.resolve_name(unit, name);
    walk.pending.push((function, None));
    walk.finish().err()
}

/// The first effect that a unit can have as it starts.
pub fn at_start(loader: &Loader, unit: &Arc<Loaded>) -> Option<Effect> {
    if unit.is_standard || unit.is_bundled {
        return None;
    }
    let mut walk = Walk::new(loader);
    walk.start(unit).and_then(|()| walk.finish()).err()
}

impl<'a> Walk<'a> {
    fn new(loader: &'a Loader) -> Self {
        let linker = Linker::new(loader);
        Self { linker, seen: FxHashSet::default(), seen_functions: FxHashSet::default(), pending: Vec::new() }
    }

    /// The body of a functor counts as if it were applied.
    fn start(&mut self, loaded: &Arc<Loaded>) -> Result<(), Effect> {
        for (binder, id) in loaded.unit.binders.iter().zip((0..).map(BinderId)) {
            let scope = self.linker.open(loaded, id).scope;
            match binder.definition {
                Definition::Computed(function) if !self.is_inert(scope, function) => {
                    self.function(scope, function, None)?
                }
                // A class is lowered as a function, but the `let`s before its parameters run at once.
                Definition::Structure { ref values, .. } => {
                    let classes = values.iter().filter(|(name, _)| name.starts_with("class "));
                    classes.for_each(|(_, class)| self.name(scope, *class, Namespace::Value, None));
                }
                Definition::Application { functor, argument: Some(argument) } => {
                    let functor = self.linker.follow(scope, functor, Namespace::Module);
                    // Those of the standard library do not call their argument when they are applied.
                    if !matches!(functor, Resolved::Defined(found) if self.linker.unit(found.scope).is_standard) {
                        self.name(scope, argument, Namespace::Module, None);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether a top-level value is built without running any other code, or storing anything.
    fn is_inert(&mut self, scope: ScopeId, function: FunctionId) -> bool {
        let loaded = self.linker.unit(scope).clone();
        let function = &loaded.unit.functions[function.index()];
        function.body.statements.iter().all(|statement| match &statement.operation {
            Operation::Apply { callee, arguments, .. } => self.arity(scope, &function.body, *callee) > arguments.len(),
            Operation::Primitive { name, provider: Provider::Runtime, .. } => {
                Primitive::named(name).is_some_and(|primitive| primitive.effects == Effects::None)
            }
            Operation::Integer(_)
            | Operation::Text(_)
            | Operation::Scalar
            | Operation::Global { .. }
            | Operation::Construct { .. }
            | Operation::Field { .. }
            | Operation::Array { .. }
            | Operation::Closure { .. }
            | Operation::Lazy { .. }
            | Operation::Format(..)
            | Operation::Allocate(_) => true,
            _ => false,
        })
    }

    /// How many arguments a top-level function waits for. Any other value has 0.
    fn arity(&mut self, scope: ScopeId, block: &Block, callee: Var) -> usize {
        let definition = block.statements.iter().find(|statement| statement.target == callee);
        if let Some(Operation::Global { path, .. }) = definition.map(|statement| &statement.operation)
            && let Resolved::Defined(binding) = self.linker.resolve(scope, *path, Namespace::Value)
            && let Definition::Function(function) = self.linker.binder(binding).definition
        {
            return self.linker.unit(binding.scope).unit.functions[function.index()].parameters.len();
        }
        0
    }

    fn name(&mut self, scope: ScopeId, binder: BinderId, namespace: Namespace, at: Option<&Mention>) {
        let resolved = self.linker.follow(scope, binder, namespace);
        self.pending.push((resolved, at.cloned()));
    }

    fn finish(&mut self) -> Result<(), Effect> {
        while let Some((resolved, at)) = self.pending.pop() {
            if !self.seen.insert(resolved.clone()) {
                continue;
            }
            match resolved {
                Resolved::Defined(binding) | Resolved::Unpacked(binding, _) => self.binding(binding, at.as_ref())?,
                Resolved::Assumed(..) | Resolved::Predefined(_) => {}
                Resolved::Missing(absent) => {
                    let kind = if absent.is_bundled { EffectKind::System } else { EffectKind::Unseen };
                    let is_harmless = HARMLESS_UNITS.contains(&absent.path.split('.').next().unwrap_or(""))
                        || HARMLESS_MODULES.iter().any(|module| absent.path.starts_with(module));
                    if !absent.is_bundled || !is_harmless {
                        return Err(effect(kind, &absent.path, at.as_ref()));
                    }
                }
                Resolved::Opaque(_) => return Err(effect(EffectKind::Unseen, "", at.as_ref())),
            }
        }
        Ok(())
    }

    fn binding(&mut self, Binding { scope, binder }: Binding, at: Option<&Mention>) -> Result<(), Effect> {
        let loaded = self.linker.unit(scope).clone();
        match &loaded.unit.binders[binder.index()].definition {
            Definition::Function(function) | Definition::Computed(function) => {
                return self.function(scope, *function, at);
            }
            Definition::Structure { values, modules, .. } => {
                values.iter().for_each(|(_, value)| self.name(scope, *value, Namespace::Value, at));
                modules.iter().for_each(|(_, module)| self.name(scope, *module, Namespace::Module, at));
            }
            Definition::Functor { parameter, body } => {
                let inside = self.linker.open_functor(&loaded, Some(*parameter));
                self.name(inside, *body, Namespace::Module, at);
            }
            _ => {}
        }
        Ok(())
    }

    fn function(&mut self, scope: ScopeId, first: FunctionId, at: Option<&Mention>) -> Result<(), Effect> {
        let (loaded, mut functions) = (self.linker.unit(scope).clone(), vec![first]);
        let mut statements = Vec::new();
        while let Some(function) = functions.pop() {
            if self.seen_functions.insert((scope, function)) {
                loaded.unit.functions[function.index()].body.visit(&mut |statement| match statement.operation {
                    Operation::Closure { function, .. } => functions.push(function),
                    _ => statements.push(statement),
                });
            }
        }
        statements.into_iter().try_for_each(|statement| self.statement(scope, &loaded, statement, at))
    }

    fn statement(
        &mut self,
        scope: ScopeId,
        loaded: &Loaded,
        statement: &Statement,
        at: Option<&Mention>,
    ) -> Result<(), Effect> {
        let mention = || match (at.filter(|_| loaded.is_standard || loaded.is_bundled), &statement.operation) {
            (Some(outer), _) => outer.clone(),
            (None, Operation::Global { written, .. } | Operation::Primitive { written, .. }) => {
                Mention { written: written.clone(), location: loaded.locations.of(statement.span) }
            }
            _ => Mention { written: String::new(), location: loaded.locations.of(statement.span) },
        };
        let effect = |kind, name: &str| Err(effect(kind, name, Some(&mention())));
        let found = match &statement.operation {
            Operation::Global { path, .. } => self.linker.resolve(scope, *path, Namespace::Value),
            Operation::Module(path) => self.linker.resolve(scope, *path, Namespace::Module),
            Operation::Instantiate(module) => self.linker.follow(scope, *module, Namespace::Module),
            Operation::Unsupported(..) => return effect(EffectKind::Unseen, ""),
            Operation::Primitive { .. } if loaded.is_bundled && HARMLESS_UNITS.contains(&&*loaded.unit.name) => {
                return Ok(());
            }
            Operation::Primitive { name, written, .. } => {
                return match Primitive::named(name).or_else(|| Primitive::of_library(name)) {
                    Some(primitive) if primitive.effects != Effects::System => Ok(()),
                    None if !name.contains("unix_") => effect(EffectKind::External, written),
                    _ => effect(EffectKind::System, written),
                };
            }
            _ => return Ok(()),
        };
        if !self.seen.contains(&found) {
            self.pending.push((found, Some(mention())));
        }
        Ok(())
    }
}
