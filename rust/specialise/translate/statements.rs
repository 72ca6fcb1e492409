//! Translates each statement of the IR.

use super::{Application, Translation};
use crate::cost::Event;
use crate::frontend::Purpose;
use crate::ir::{self, Construct, Definition, Linkage, TypeId};
use crate::link::{Functions, Namespace, Replacement, Resolved};
use crate::measure::{Linear, Variable};
use crate::outcome::{Assumption, Metric, Origin, Source};
use crate::program::End;
use crate::specialise::flow::{Callee, Code, Shape, Shapes};
use crate::specialise::integers::truth;

impl Translation<'_, '_> {
    /// A value from outside any function. `path` is its spelling from a unit on, if it has one.
    pub(super) fn global(
        &mut self,
        resolved: Resolved,
        path: Option<String>,
        written: &str,
        ty: Option<TypeId>,
    ) -> Variable {
        let specialiser = &mut *self.specialiser;
        let path = path.or_else(|| matches!(resolved, Resolved::Missing(_)).then(|| written.to_owned()));
        let declared = specialiser.declared.find(&mut specialiser.linker, &resolved, path);
        let resolved = if declared.is_none() { self.modelled(resolved) } else { resolved };
        let resolved = self.doubted(resolved);
        if matches!(resolved, Resolved::Opaque(_)) {
            self.note_stray_name(written);
        }
        let specialiser = &mut *self.specialiser;
        let unresolved = |obstacle| Source::Unresolved { path: written.into(), obstacle };
        let variable = match (declared, resolved) {
            (Some(declared), _) => {
                let callee = specialiser.callees.of_declared(declared);
                self.closure(callee, Vec::new())
            }
            (None, Resolved::Defined(binding)) => match specialiser.linker.binder(binding).definition {
                Definition::Function(function) => {
                    let callee =
                        specialiser.callees.of_code(Code { scope: binding.scope, function }, &specialiser.linker);
                    self.closure(callee, Vec::new())
                }
                Definition::Computed(function) => self.computed(Code { scope: binding.scope, function }, written),
                _ => self.untraced(unresolved(ir::Obstacle::Undefined)),
            },
            (None, Resolved::Assumed(name, _)) => match ty.map(|ty| specialiser.linker.functions_in(self.scope, ty)) {
                None | Some(Functions::Itself) => {
                    let callee = specialiser.callees.of_assumed(name);
                    self.closure(callee, Vec::new())
                }
                Some(functions) => {
                    self.body.assumes.extend(functions.are_evident().then(|| Assumption::Inside(name.clone())));
                    let value = self.sizeless(Source::FunctorArgument, Shapes::FOREIGN);
                    return self.named(value, &name);
                }
            },
            (None, Resolved::Missing(absent)) => {
                self.untraced(Source::Missing { path: written.into(), why: absent.why.clone() })
            }
            (None, Resolved::Opaque(obstacle)) => self.untraced(unresolved(obstacle)),
            (None, Resolved::Unpacked(value, path)) => self.unpacked_member(value, &path, written),
            (None, Resolved::Predefined(_)) => self.untraced(unresolved(ir::Obstacle::Undefined)),
        };
        self.named(variable, written)
    }

    /// The model of a function, if this reading has one. A model may rest on the code that it stands for.
    fn modelled(&mut self, resolved: Resolved) -> Resolved {
        match self.specialiser.linker.replacement(&resolved).filter(|_| !self.loaded.is_prelude()) {
            Some(Replacement::InUse(model)) => return model,
            Some(Replacement::Unused(Purpose::Input)) => self.body.has_model = true,
            Some(Replacement::Unused(Purpose::Functions)) => self.body.has_places = true,
            Some(Replacement::Unused(Purpose::Elements)) | None => {}
        }
        resolved
    }

    /// Writes a block's statements into the open frame.
    pub(super) fn block(&mut self, block: &ir::Block) -> End {
        for statement in &block.statements {
            self.span = statement.span;
            self.recall_limits(&statement.operation);
            match self.operation(&statement.operation, statement.target) {
                Some(variable) => self.bind(statement.target, variable),
                None => return End::Raise,
            }
        }
        match &block.end {
            ir::End::Yield(result) => End::Yield(self.variable(*result)),
            ir::End::Jump { label, arguments } => self.jump(*label, arguments),
            ir::End::Raise => End::Raise,
        }
    }

    /// Whether a `Raml.tick` charges no more than its argument. One from a missing unit or a functor's argument is
    /// taken at its name.
    fn only_keeps_count(&mut self, tick: ir::Var) -> bool {
        let tick = self.variable(tick);
        match &*self.specialiser.shapes.get(self.shape(tick)) {
            Shape::Untraced { source, .. } => matches!(source, Source::Missing { .. }),
            shape => shape.closures().iter().all(|(callee, _)| match callee {
                Callee::Code(_, index) => {
                    let Code { scope, function } = self.specialiser.callees.codes[*index];
                    !self.specialiser.linker.unit(scope).unit.functions[function.index()].body.may_tick()
                }
                Callee::Assumed(..) => true,
                _ => false,
            }),
        }
    }

    fn event(&mut self, event: Event) -> Variable {
        self.pay(event);
        self.data()
    }

    /// `None` if control never goes on to the next statement.
    fn operation(&mut self, operation: &ir::Operation, target: ir::Var) -> Option<Variable> {
        use ir::Operation as Written;
        let counts_ticks = self.specialiser.metric == Metric::Ticks;
        Some(match operation {
            Written::Integer(value) => self.integer(Linear::constant(*value)),
            Written::Text(length) => {
                let text = self.sized(Linear::constant((*length).into()));
                self.variables.texts.insert(text);
                text
            }
            Written::Scalar => self.data(),
            Written::Global { path, written, ty } => {
                let resolved = self.specialiser.linker.resolve(self.scope, *path, Namespace::Value);
                let spelt = self.specialiser.linker.spell(self.scope, *path);
                let value = self.global(resolved.clone(), spelt, written, Some(*ty));
                self.as_place(value, &resolved, target)
            }
            Written::Construct { .. } if let Some(value) = truth(&self.loaded.unit, operation) => {
                self.integer(Linear::constant(value))
            }
            Written::Construct { constructor, fields, words } => {
                self.pay(Event::Allocate { words: *words });
                let fields = self.variables(fields);
                self.construct(*constructor, fields)
            }
            Written::Field { subject, constructor, index } => {
                let subject = self.variable(*subject);
                let field = self.unpack(subject, *constructor).get(*index as usize).copied();
                field.unwrap_or_else(|| self.untraced(Source::Untyped))
            }
            Written::Read { place, cell, holder, ty } => self.load(place, cell.as_ref(), *holder, *ty),
            Written::Write { cell, content, holder } => self.store(cell, *content, *holder),
            Written::Unknown(what, ty) => self.read_at_type(Source::Lowered(what.clone()), *ty),
            Written::Module(path) => self.packed(*path),
            Written::Instantiate(module) => self.instantiate(*module),
            Written::Bundle { names, held, fields } => {
                let held = self.variables(held);
                self.bundle(names, held, *fields)
            }
            Written::Member { bundle, path, written } => {
                let bundle = self.variable(*bundle);
                self.member(bundle, path, written)
            }
            Written::Send { receiver, name, arguments, types, position } => {
                let (receiver, arguments) = (self.variable(*receiver), self.variables(arguments));
                self.send(receiver, name, &arguments, types, *position)
            }
            Written::Array { elements, are_functions, words } => {
                self.pay(Event::Allocate { words: *words });
                let elements = self.variables(elements);
                self.array(&elements, *are_functions)
            }
            Written::Closure { function, captures, words } => {
                self.pay(Event::Allocate { words: *words });
                let code = Code { scope: self.scope, function: *function };
                let callee = self.specialiser.callees.of_code(code, &self.specialiser.linker);
                let (captures, loaded) = (self.variables(captures), self.loaded.clone());
                let declared = &loaded.unit.functions[function.index()].captures;
                let captures: Vec<_> =
                    captures.iter().zip(declared).map(|(&value, own)| self.as_capture(value, own.ty)).collect();
                let shapes = (captures.iter().zip(declared))
                    .map(|(&value, own)| self.specialiser.captured(self.variables.shapes[value as usize], code, own))
                    .collect::<Vec<_>>();
                self.note_closure(callee, &shapes);
                self.closure_with(callee, captures, shapes)
            }
            Written::Lazy { thunk, words } => {
                self.pay(Event::Allocate { words: *words });
                let thunk = self.variable(*thunk);
                self.closure(Callee::Suspension, vec![thunk])
            }
            Written::Force(suspension) => {
                let suspension = self.variable(*suspension);
                self.apply(suspension, &[], Application::INNER)
            }
            // The tick before it is all that it charges, unless its own code may tick too.
            Written::Apply { linkage: Linkage::Charge, callee, .. }
                if counts_ticks && self.only_keeps_count(*callee) =>
            {
                self.data()
            }
            Written::Apply { linkage: Linkage::Engine, .. } if self.counts_input() => self.data(),
            Written::Token(token) => self.token(token),
            Written::Refill if self.counts_input() => return None,
            Written::Refill => self.data(),
            Written::Apply { callee, arguments, types, position, linkage } => {
                let (callee, arguments) = (self.variable(*callee), self.variables(arguments));
                self.apply(callee, &arguments, Application::written(*position, *linkage, types))
            }
            Written::Format(data, conversions) => {
                let data = self.variable(*data);
                self.literal_format(data, conversions)
            }
            Written::Primitive { name, arguments, types, path, written, provider } => {
                let arguments = self.variables(arguments);
                self.external(name, &arguments, types, *path, written, *provider)
            }
            Written::Compare { relation, left, right } => {
                let (left, right) = (self.variable(*left), self.variable(*right));
                self.compare(*relation, left, right)
            }
            Written::Tick(amount) => match amount.parse() {
                Ok(amount) => self.event(Event::Tick(amount)),
                Err(_) => self.unknown_call(Origin::Unsupported(Construct::MalformedTick), &[], Application::INNER),
            },
            Written::UnknownTick => {
                if counts_ticks {
                    self.unknown_cost(Origin::Tick);
                }
                self.data()
            }
            Written::Allocate(words) => self.event(Event::Allocate { words: *words }),
            Written::Iterate => self.event(Event::Iterate),
            Written::Unsupported(construct, given) => {
                if matches!(construct, Construct::LocalFunctorApplication | Construct::LocalRecursiveModule) {
                    self.note_stray_application();
                }
                let given = self.variables(given);
                self.unknown_call(Origin::Unsupported(*construct), &given, Application::INNER)
            }
            Written::If { test, then, otherwise } => return self.conditional(*test, then, otherwise),
            Written::Match { subject, arms, default } => return self.matching(*subject, arms, default.as_ref()),
            Written::Switch { subject, cases, default } => return self.switch(*subject, cases, default),
            Written::Choice(blocks) => return self.choice(blocks),
            Written::Join { body, label, parameters, handler } => {
                return self.join_point(body, *label, parameters, handler);
            }
            Written::Try { body, handler } => self.handle(body, handler),
        })
    }
}
