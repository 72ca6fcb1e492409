//! What runs when a functor is applied.

use super::{Binding, DEEPEST_SCOPE, Linker, Namespace, Resolved, ScopeId};
use crate::ir::{BinderId, Definition, Obstacle};

#[derive(Default)]
pub struct Instantiation {
    /// The values that the functors' bodies compute.
    pub computed: Vec<Binding>,
    /// The functions that those bodies define.
    pub functions: Vec<Binding>,
    /// How many functors are applied, inside those too.
    pub applications: usize,
    /// How many names their bodies bind.
    pub binders: usize,
    /// Whether the code of some functor is not known.
    pub is_incomplete: bool,
}

impl Linker<'_> {
    /// For a module, and for the applications that it is written with.
    pub fn instantiation(&mut self, scope: ScopeId, module: BinderId) -> Instantiation {
        let (mut found, mut pending) = (Instantiation::default(), vec![module]);
        while let Some(binder) = pending.pop() {
            if let Definition::Application { functor, argument } = self.binder(Binding { scope, binder }).definition {
                self.add_application(scope, functor, argument, &mut found);
                pending.extend(argument.into_iter().chain([functor]));
            }
        }
        found
    }

    fn add_application(
        &mut self,
        scope: ScopeId,
        functor: BinderId,
        argument: Option<BinderId>,
        found: &mut Instantiation,
    ) {
        let argument = argument.map(|argument| self.follow(scope, argument, Namespace::Module));
        let entered = match self.follow(scope, functor, Namespace::Module) {
            Resolved::Defined(functor)
                if let Definition::Functor { parameter, .. } = self.binder(functor).definition =>
            {
                let argument = argument.unwrap_or(Resolved::Opaque(Obstacle::Undefined));
                Some((self.enter(functor.scope, parameter, argument), parameter))
            }
            _ => None,
        };
        found.applications += 1;
        let Some((scope, parameter)) = entered.filter(|_| found.applications <= DEEPEST_SCOPE) else {
            found.is_incomplete = true;
            return;
        };
        let loaded = self.unit(scope).clone();
        for (inside, binder) in loaded.unit.binders.iter().zip((0..).map(BinderId)) {
            match inside.definition {
                _ if inside.functor != Some(parameter) => continue,
                Definition::Computed(_) => found.computed.push(Binding { scope, binder }),
                Definition::Function(_) => found.functions.push(Binding { scope, binder }),
                Definition::Application { functor, argument } => self.add_application(scope, functor, argument, found),
                _ => {}
            }
            found.binders += 1;
        }
    }
}
