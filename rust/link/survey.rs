//! Searches all the definitions that a type reaches for functions, and tells whether one lies in a mutable place.

use rustc_hash::FxHashSet;

use super::{Binding, Linker, Namespace, Resolved, ScopeId};
use crate::ir::{Case, Definition, Type, TypeId};

/// A definition below this many others counts as one function. Counting takes time that is exponential in this.
const DEEPEST_COUNT: usize = 3;

/// Where a type's definition has functions, through records and variants too.
#[derive(Clone, Copy, Default)]
pub struct Shown {
    pub anywhere: bool,
    pub in_mutable_place: bool,
}

/// Whether a type of the standard library is a variant that users put their own functions in, as `Arg.spec` is.
fn is_open_to_users(unit: &str, cases: &[Case]) -> bool {
    cases.len() > 1 && !unit.starts_with("Camlinternal")
}

impl Linker<'_> {
    /// The standard library's own functions, such as a formatter's, are left out: its declarations speak for those.
    pub fn shows_functions(&mut self, scope: ScopeId, ty: TypeId) -> Shown {
        if let Some(known) = self.types.shown.get(&(scope, ty)) {
            return *known;
        }
        let (mut shown, mut seen) = (Shown::default(), FxHashSet::default());
        self.survey(scope, ty, false, &mut shown, &mut seen);
        if !shown.anywhere {
            self.types.shown.extend(seen.into_iter().map(|(scope, part, _)| ((scope, part), shown)));
        }
        *self.types.shown.entry((scope, ty)).or_insert(shown)
    }

    fn survey(
        &mut self,
        scope: ScopeId,
        ty: TypeId,
        is_mutable: bool,
        shown: &mut Shown,
        seen: &mut FxHashSet<(ScopeId, TypeId, bool)>,
    ) {
        if shown.in_mutable_place {
            return;
        }
        let loaded = self.unit(scope).clone();
        let mut note_function =
            || *shown = Shown { anywhere: true, in_mutable_place: shown.in_mutable_place || is_mutable };
        let (path, arguments) = match &loaded.unit.types[ty.index()] {
            _ if self.types.shown.get(&(scope, ty)).is_some_and(|known| !known.anywhere) => return,
            _ if !seen.insert((scope, ty, is_mutable)) => return,
            Type::Parameter(_) | Type::Variable => return,
            Type::Arrow | Type::Opaque => return note_function(),
            Type::Tuple(parts) => (None, parts),
            Type::Named(path, arguments) => (Some(*path), arguments),
        };
        let resolved = path.map(|path| self.resolve(scope, path, Namespace::Type));
        if matches!(&resolved, Some(Resolved::Predefined(name)) if &**name == "lazy_t") {
            note_function();
        }
        let stores = !arguments.is_empty()
            && resolved.as_ref().is_some_and(|resolved| self.has_mutable_place(resolved, &mut FxHashSet::default()));
        arguments.iter().for_each(|&argument| self.survey(scope, argument, is_mutable || stores, shown, seen));

        let Some(Resolved::Defined(binding)) = resolved else { return };
        let defining = self.unit(binding.scope).clone();
        match &defining.unit.binders[binding.binder.index()].definition {
            Definition::Abbreviation(body) => self.survey(binding.scope, *body, is_mutable, shown, seen),
            Definition::Data { cases, .. } if !defining.is_standard || is_open_to_users(&defining.unit.name, cases) => {
                for field in cases.iter().flat_map(|case| &case.fields) {
                    self.survey(binding.scope, field.ty, is_mutable || field.mutable, shown, seen);
                }
            }
            _ => {}
        }
    }

    /// Whether a value of the type can have a function that the type does not show, as one of `'a list` can.
    pub fn may_hide_function(&mut self, scope: ScopeId, ty: TypeId) -> bool {
        !self.shows_functions(scope, ty).anywhere && self.may_hold_function(scope, ty)
    }

    /// How many functions a value of the type has, if each list or tree in it has one node.
    pub fn functions_held(&mut self, scope: ScopeId, ty: TypeId) -> usize {
        if let Some(&known) = self.types.functions_held.get(&(scope, ty)) {
            return known;
        }
        let count = self.count_functions(scope, ty, &mut Vec::new());
        *self.types.functions_held.entry((scope, ty)).or_insert(count)
    }

    fn count_functions(&mut self, scope: ScopeId, ty: TypeId, around: &mut Vec<Binding>) -> usize {
        let loaded = self.unit(scope).clone();
        let (path, parts) = match &loaded.unit.types[ty.index()] {
            _ if !self.shows_functions(scope, ty).anywhere => return 0,
            Type::Parameter(_) | Type::Variable | Type::Arrow | Type::Opaque => return 1,
            Type::Tuple(parts) => (None, parts),
            Type::Named(path, arguments) => (Some(*path), arguments),
        };
        let mut count = parts.iter().map(|&part| self.count_functions(scope, part, around)).sum::<usize>();
        if let Some(Resolved::Defined(binding)) = path.map(|path| self.resolve(scope, path, Namespace::Type))
            && !around.contains(&binding)
            && around.len() < DEEPEST_COUNT
        {
            around.push(binding);
            for part in self.binder(binding).definition.types() {
                count += self.count_functions(binding.scope, part, around);
            }
            around.pop();
        }
        count.max(1)
    }

    /// Whether a type constructor may keep its arguments in a mutable place. One with no definition may.
    fn has_mutable_place(&mut self, resolved: &Resolved, seen: &mut FxHashSet<Binding>) -> bool {
        let binding = match resolved {
            Resolved::Predefined(name) => return ["array", super::RUNTIME_TYPE].contains(&&**name),
            Resolved::Defined(binding) => *binding,
            // The functor's argument made the value, and is assumed to keep no function of ours.
            Resolved::Assumed(..) => return false,
            Resolved::Missing(_) | Resolved::Opaque(_) | Resolved::Unpacked(..) => return true,
        };
        let loaded = self.unit(binding.scope).clone();
        let definition = &loaded.unit.binders[binding.binder.index()].definition;
        if matches!(definition, Definition::Data { cases, .. } if cases.iter().flat_map(|case| &case.fields).any(|field| field.mutable))
        {
            return true;
        }
        let mut pending = if seen.insert(binding) { definition.types() } else { Vec::new() };
        while let Some(ty) = pending.pop() {
            match &loaded.unit.types[ty.index()] {
                Type::Tuple(parts) => pending.extend(parts),
                Type::Named(path, arguments) if !arguments.is_empty() => {
                    let inner = self.resolve(binding.scope, *path, Namespace::Type);
                    if self.has_mutable_place(&inner, seen) {
                        return true;
                    }
                    pending.extend(arguments);
                }
                _ => {}
            }
        }
        false
    }
}
