//! Modules as values, and objects. Either is traced like a closure, which holds its members.

use super::{Application, Translation};
use crate::cost::Event;
use crate::ir::{BinderId, Construct, Definition, Linkage, PathId, Position, TypeId};
use crate::link::{Binding, Namespace, Resolved};
use crate::measure::Variable;
use crate::outcome::{Assumption, Origin, Source, Untraced};
use crate::program::{Amount, Call, CellStep, End};
use crate::specialise::flow::{Callee, Code, Shape, Shapes};

/// The stub that sends a message takes the method's tag and a cache too.
const SENDING_REGISTERS: usize = 3;

/// What a lookup finds: any one of these.
#[derive(Default)]
struct Found {
    members: Vec<Variable>,
    /// The member of a value from outside.
    is_foreign: bool,
    is_unknown: bool,
}

impl Translation<'_, '_> {
    pub(super) fn packed(&mut self, path: PathId) -> Variable {
        let module = self.specialiser.linker.resolve(self.scope, path, Namespace::Module);
        self.module_value(module)
    }

    fn module_value(&mut self, module: Resolved) -> Variable {
        let callee = self.specialiser.callees.of_module(module, &self.specialiser.linker);
        self.closure(callee, Vec::new())
    }

    pub(super) fn bundle(&mut self, names: &[String], held: Vec<Variable>, fields: Option<u32>) -> Variable {
        fields.into_iter().for_each(|fields| self.pay(Event::Object { fields }));
        let callee = self.specialiser.callees.of_bundle(names);
        let held = if fields.is_some() { held } else { held.into_iter().map(|own| self.at_any_type(own)).collect() };
        self.closure(callee, held)
    }

    /// A value of a first-class module that is bound outside any function.
    pub(super) fn unpacked_member(&mut self, value: Binding, path: &[String], written: &str) -> Variable {
        let module = self.global(Resolved::Defined(value), None, written, None);
        self.member(module, path, written)
    }

    pub(super) fn member(&mut self, bundle: Variable, path: &[String], written: &str) -> Variable {
        let member = path.iter().fold(bundle, |bundle, name| {
            let Found { members, is_foreign, is_unknown } = self.look_up(bundle, name, written);
            let foreign = is_foreign.then(|| self.sizeless(Source::PackedMember, Shapes::FOREIGN));
            if is_unknown {
                self.note_stray_name(name);
            }
            let unknown = is_unknown.then(|| self.untraced(Source::PackedMember));
            self.any_of(members.into_iter().chain(foreign).chain(unknown).collect())
        });
        self.named(member, written)
    }

    fn any_of(&mut self, values: Vec<Variable>) -> Variable {
        let arms = values.into_iter().map(|value| self.arm(|_| End::Yield(value))).collect();
        self.branch(arms).unwrap_or_else(|| self.unreached())
    }

    fn look_up(&mut self, bundle: Variable, name: &str, written: &str) -> Found {
        let mut found = Found::default();
        found.is_unknown |= !self.find_member(bundle, name, written, &mut found);
        found.members.sort_unstable();
        found.members.dedup();
        found
    }

    /// Says whether each thing that the bundle can be has the member.
    fn find_member(&mut self, bundle: Variable, name: &str, written: &str, found: &mut Found) -> bool {
        let shape = self.specialiser.shapes.get(self.shape(bundle));
        let traced = match &*shape {
            Shape::Unreached => return true,
            Shape::Traced(traced) if traced.foreign || !traced.closures.is_empty() => traced,
            // It may or may not have one, so a search goes on.
            Shape::Traced(_) | Shape::Untraced { .. } => {
                found.is_unknown = true;
                return false;
            }
        };
        found.is_foreign |= traced.foreign;
        let mut is_in_all = true;
        for (callee, shapes) in &traced.closures {
            match *callee {
                Callee::Module(_, index) => found.members.push(self.member_of_module(index, name, written)),
                Callee::Bundle(_, index) => {
                    let (names, held) =
                        (self.specialiser.callees.bundles[index].clone(), self.held(bundle, *callee, shapes));
                    let (members, bases) = held.split_at(names.len());
                    let own = names.iter().position(|own| own == name).map(|at| members[at]);
                    found.members.extend(own);
                    is_in_all &=
                        own.is_some() || bases.iter().any(|&base| self.find_member(base, name, written, found));
                    let public = found.members.len();
                    bases.iter().for_each(|&base| self.find_private(base, name, found));
                    // Nor does a hidden one replace that of an earlier parent.
                    if found.members.len() > public && own.is_none() {
                        for &base in bases {
                            self.find_member(base, name, written, found);
                        }
                    }
                }
                _ => found.is_unknown = true,
            }
        }
        is_in_all
    }

    /// A class type can hide a private method. An heir's method of that name then does not replace it.
    fn find_private(&mut self, bundle: Variable, name: &str, found: &mut Found) {
        for (callee, shapes) in self.specialiser.shapes.get(self.shape(bundle)).closures() {
            if let Callee::Bundle(_, index) = *callee {
                let (names, held) =
                    (self.specialiser.callees.bundles[index].clone(), self.held(bundle, *callee, shapes));
                let private = names.iter().position(|own| own.strip_prefix("private ") == Some(name));
                found.members.extend(private.map(|at| held[at]));
                held[names.len()..].iter().for_each(|&base| self.find_private(base, name, found));
            }
        }
    }

    fn member_of_module(&mut self, index: usize, name: &str, written: &str) -> Variable {
        let (module, linker) = (self.specialiser.callees.modules[index].clone(), &mut self.specialiser.linker);
        if name.starts_with(char::is_uppercase) {
            let inner = linker.member(module, name, Namespace::Module);
            return self.module_value(inner);
        }
        let value = linker.member(module, name, Namespace::Value);
        match self.doubted(value) {
            // Its type is not at hand, so it may be data with functions inside.
            Resolved::Assumed(..) => self.sizeless(Source::FunctorArgument, Shapes::FOREIGN),
            value => {
                self.lose_place(&value);
                self.global(value, None, written, None)
            }
        }
    }

    pub(super) fn send(
        &mut self,
        receiver: Variable,
        name: &str,
        arguments: &[Variable],
        types: &[TypeId],
        position: Position,
    ) -> Variable {
        let (written, application) = (format!("#{name}"), Application::written(position, Linkage::Generic, types));
        let (arguments, application) = (self.typed(arguments, application), application.beside(SENDING_REGISTERS));
        let Found { members, is_foreign, is_unknown } = self.look_up(receiver, name, &written);
        if is_unknown {
            let source = match &*self.specialiser.shapes.get(self.shape(receiver)) {
                Shape::Untraced { source, .. } => source.clone(),
                _ => Source::PackedMember,
            };
            let name = self.name(receiver).map_or(written.clone(), |receiver| format!("{receiver}{written}"));
            return self.unknown_call(
                Origin::Callee(Untraced { name: Some(name.into()), source }),
                &arguments,
                application,
            );
        }
        let with_receiver = [&[receiver], &arguments[..]].concat();
        let own = Application::written(position, Linkage::Generic, &[]).beside(SENDING_REGISTERS);
        let mut arms: Vec<_> =
            members.iter().map(|&code| self.arm(|this| End::Yield(this.apply(code, &with_receiver, own)))).collect();
        if is_foreign {
            let name = Some(written.into());
            arms.push(
                self.arm(|this| End::Yield(this.assumed_call(Assumption::Foreign, name, &arguments, application))),
            );
        }
        self.branch(arms).unwrap_or_else(|| self.unreached())
    }

    /// Runs the bodies of the functors that a local module applies.
    pub(super) fn instantiate(&mut self, module: BinderId) -> Variable {
        let found = self.specialiser.linker.instantiation(self.scope, module);
        let unsupported = || Origin::Unsupported(Construct::LocalFunctorApplication);
        if found.is_incomplete {
            self.note_stray_application();
            self.unknown_cost(unsupported());
        }
        self.pay_or(Event::Instantiate { applications: found.applications, binders: found.binders }, unsupported);
        let frames = if self.specialiser.metric.is_transient() { found.applications } else { 1 };
        for binding in found.computed {
            let Definition::Computed(function) = self.specialiser.linker.binder(binding).definition else { continue };
            let written = self.specialiser.linker.binder(binding).name.as_str().into();
            let call = Call {
                target: 0,
                callee: 0,
                arguments: Vec::new(),
                charged: false,
                free: false,
                handler: None,
                written,
            };
            self.callback(Amount::constant((frames as i64).into()), |this| {
                this.call(Code { scope: binding.scope, function }, call)
            });
        }
        self.cell_step(CellStep::Disturb(None));
        self.data()
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    #[test]
    fn a_packed_module_is_any_of_those_that_reach_it() {
        let source = "
            module type S = sig module Inner : sig val f : unit -> unit end end
            module A = struct module Inner = struct let f () = Raml.tick 1. end end
            let choose c = if c then (module A : S) else (module struct module Inner = struct let f () = Raml.tick 3. end end : S)
            module Chosen = (val choose true)
            let at_top () = Chosen.Inner.f ()
            let inside c = let (module M) = choose c in let module I = M.Inner in I.f ()";
        check(Metric::Ticks, source, "at_top", "3");
        check(Metric::Ticks, source, "inside", "3");
    }

    #[test]
    fn a_method_is_that_of_the_last_heir() {
        let source = "
            class virtual base = object (self) method virtual step : unit method run = self#step; self#step initializer Raml.tick 1. end
            class cheap = object inherit base method step = Raml.tick 10. end
            class dear n = object inherit cheap as super method! step = super#step; for _ = 1 to n do Raml.tick 1. done end
            let cheaply () = (new cheap)#run
            let dearly n = (new dear n)#run";
        check(Metric::Ticks, source, "cheaply", "21");
        check(Metric::Ticks, source, "dearly", "2*max(0, n) + 21");
    }

    #[test]
    fn a_hidden_private_method_is_not_replaced() {
        let source = "
            class base : object method run : unit end = object (self) method private step = Raml.tick 5. method run = self#step end
            class heir = object inherit base method step = () end
            let f () = (new heir)#run";
        check(Metric::Ticks, source, "f", "5");
    }

    #[test]
    fn nor_does_it_replace_an_earlier_parent_s() {
        let source = "
            class dear = object method step = Raml.tick 5. end
            class mixin : object method run : unit end = object (self) method private step = () method run = self#step end
            class both = object inherit dear inherit mixin end
            class heir = object inherit both as super method! step = super#step end
            let f () = (new both)#step
            let g () = (new heir)#step";
        check(Metric::Ticks, source, "f", "5");
        check(Metric::Ticks, source, "g", "5");
    }

    #[test]
    fn an_instance_variable_is_not_followed() {
        let source = "let f l = (object val items = l method run = List.iter (fun _ -> Raml.tick 1.) items end)#run";
        check_no_bound(Metric::Ticks, source, "f", "`items`");
    }

    #[test]
    fn a_local_application_runs_the_functor_s_body() {
        let source = "
            module F (X : sig val n : int end) = struct let () = Raml.tick 2. let f () = Raml.tick 1. end
            let closed () = let module M = F (struct let n = 0 end) in M.f ()
            let captures n = let module M = F (struct let n = n end) in M.f ()";
        check(Metric::Ticks, source, "closed", "3");
        check_no_bound(Metric::Ticks, source, "captures", "local functor application");
    }
}
