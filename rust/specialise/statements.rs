//! Translates each statement of the IR.

use super::apply::Site;
use super::body::{Translation, UNANALYSED};
use super::program::{End, Operation, Statement, Value};
use super::shape::{Callee, Shapes};
use crate::ir::{self, ConstructorId, Definition};
use crate::link::{Namespace, Resolved};
use crate::measure::{Constructor, Linear, Slot, Variable};
use crate::rational::Rational;
use crate::report::{Metric, ReasonKind};

impl Translation<'_, '_> {
    /// The constructor's name and the fields of a variable, if they are known here.
    pub fn unpacked(&self, subject: Variable) -> Option<(&str, &[Variable])> {
        let known =
            self.frames.iter().rev().flat_map(|frame| frame.unpacked.iter().rev()).find(|known| known.0 == subject);
        known.map(|(_, name, fields)| (name.as_str(), fields.as_slice()))
    }

    /// Binds the fields of a value that has this constructor.
    pub fn unpack(&mut self, subject: Variable, id: ConstructorId) -> Vec<Variable> {
        let loaded = self.loaded.clone();
        let ir::Constructor { name, arity, .. } = &loaded.unit.constructors[id.index()];
        let constructor = self.specialiser.linker.constructor(self.scope, id);
        self.unpack_as(subject, name, *arity as usize, constructor)
    }

    pub fn unpack_as(
        &mut self,
        subject: Variable,
        name: &str,
        arity: usize,
        constructor: Option<Constructor>,
    ) -> Vec<Variable> {
        if let Some((_, fields)) = self.unpacked(subject).filter(|known| known.0 == name && known.1.len() == arity) {
            return fields.to_vec();
        }
        let mut fields = Vec::new();
        for field in 0..arity {
            let shape = self.specialiser.shapes.project(self.shape(subject), name, field);
            fields.push(match &constructor {
                None => self.sizeless("_, which is inside a value whose type could not be found", shape),
                Some(constructor) if constructor.family.recursive => self.fresh(Value::Bound, shape),
                Some(constructor) => self.part(subject, Slot { constructor: constructor.clone(), field }, shape),
            });
        }
        // A record is unpacked once, where it is bound, so that all reads of its fields share one unfolding.
        let last = self.frames.len() - 1;
        let refined = self.frames.iter().rposition(|frame| frame.refines_types).unwrap_or(0);
        let home = if name.is_empty() { self.homes[subject as usize].max(refined).min(last) } else { last };
        fields.iter().for_each(|&field| self.homes[field as usize] = self.homes[field as usize].min(home));
        if let Some(constructor) = constructor.filter(|found| found.family.recursive || found.family.cases.len() > 1) {
            let bound = if constructor.family.recursive { fields.clone() } else { Vec::new() };
            let operation = Operation::Unpack { subject, constructor, fields: bound };
            let facts = self.facts.filter(|_| home == last);
            self.frames[home].statements.push(Statement { operation, span: self.span, facts });
        }
        self.frames[home].unpacked.push((subject, name.to_owned(), fields.clone()));
        fields
    }

    fn construct(&mut self, id: ConstructorId, fields: Vec<Variable>) -> Variable {
        let name = self.loaded.unit.constructors[id.index()].name.clone();
        let shapes: Vec<_> = fields.iter().map(|&field| self.shape(field)).collect();
        let shape = self.specialiser.shapes.construct(&name, &shapes);
        match self.specialiser.linker.constructor(self.scope, id).filter(|found| found.arity() == fields.len()) {
            None => self.sizeless("_, whose type could not be found", shape),
            Some(constructor) if constructor.family.recursive => {
                let target = self.fresh(Value::Bound, shape);
                self.formats.extend(constructor.is_format().then_some(target));
                self.emit(Operation::Construct { target, constructor, fields });
                target
            }
            Some(constructor) => self.fresh(Value::Built(constructor, fields), shape),
        }
    }

    pub fn global(&mut self, resolved: Resolved, spelt: Option<String>, written: &str, is_function: bool) -> Variable {
        let variable = match (self.specialiser.declared_for(&resolved, spelt, written), resolved) {
            (Some(declared), _) => self.closure(declared, Vec::new()),
            (_, Resolved::Defined(site)) => match self.specialiser.linker.binder(site).definition {
                Definition::Function(function) => {
                    let callee = self.specialiser.callee((site.scope, function));
                    self.closure(callee, Vec::new())
                }
                Definition::Computed(function) => self.computed((site.scope, function), written),
                _ => self.unknown(&format!("`{written}`, which could not be followed")),
            },
            (_, Resolved::Assumed(name)) if is_function => {
                let callee = self.specialiser.assumed_callee(&name);
                self.closure(callee, Vec::new())
            }
            (_, Resolved::Assumed(name)) => {
                self.sizeless(&format!("`{name}`, from a functor's argument"), Shapes::FOREIGN)
            }
            (_, Resolved::Missing(why)) => {
                let message = format!("`{written}`, {why}");
                let shape = self.specialiser.shapes.untraced(ReasonKind::MissingUnit, &message);
                self.sizeless(&message, shape)
            }
            (_, Resolved::Opaque(what) | Resolved::Predefined(what)) => {
                self.unknown(&format!("`{written}`, which is or comes from {what}"))
            }
        };
        self.written.insert(variable, written.into());
        variable
    }

    /// Writes a block's statements into the open frame.
    pub fn block(&mut self, block: &ir::Block) -> End {
        for statement in &block.statements {
            if self.blocked.is_some() {
                break;
            }
            self.span = statement.span;
            match self.operation(&statement.operation) {
                Some(variable) => self.bind(statement.target, variable),
                None => return End::Raise,
            }
        }
        match &block.end {
            _ if self.blocked.is_some() => End::Yield(self.unknown(UNANALYSED)),
            ir::End::Yield(result) => End::Yield(self.variable(*result)),
            ir::End::Jump { label, arguments } => self.jump(*label, arguments),
            ir::End::Raise => End::Raise,
        }
    }

    /// `None` if control never goes on to the next statement.
    fn operation(&mut self, operation: &ir::Operation) -> Option<Variable> {
        use ir::Operation as Source;
        Some(match operation {
            Source::Integer(value) => self.integer(Linear::constant(*value)),
            Source::Text(length) => self.sized(Linear::constant((*length).into())),
            Source::Scalar => self.scalar(),
            Source::Global { path, written, is_function } => {
                let resolved = self.specialiser.linker.resolve(self.scope, *path, Namespace::Value);
                self.global(resolved, self.specialiser.linker.spell(self.scope, *path), written, *is_function)
            }
            Source::Construct { constructor, fields, words } => {
                self.charge(Metric::Heap, i64::from(*words));
                let fields = self.variables(fields);
                self.construct(*constructor, fields)
            }
            Source::Field { subject, constructor, index } => {
                let subject = self.variable(*subject);
                let field = self.unpack(subject, *constructor).get(*index as usize).copied();
                field.unwrap_or_else(|| self.unknown("_, which is a field that its type lacks"))
            }
            Source::Read { place } => {
                let shape = self
                    .specialiser
                    .shapes
                    .untraced(ReasonKind::UnknownCallee, "_, which is read from a mutable place");
                let content = self.sizeless(&format!("`{place}`, which is read from a mutable field"), shape);
                self.written.insert(content, place.as_str().into());
                content
            }
            Source::Unknown(what) => self.unknown(&format!("_, which is {what}")),
            Source::Member { module, written } => {
                let (module, why) = (self.variable(*module), "_, which is inside a first-class module");
                let member = if self.shape(module) == Shapes::FOREIGN {
                    self.sizeless(why, Shapes::FOREIGN)
                } else {
                    self.unknown(why)
                };
                self.written.insert(member, written.as_str().into());
                member
            }
            Source::Array { length, words } => {
                self.charge(Metric::Heap, i64::from(*words));
                self.sized(Linear::constant((*length).into()))
            }
            Source::Closure { function, captures, words } => {
                self.charge(Metric::Heap, i64::from(*words));
                let (callee, captures) = (self.specialiser.callee((self.scope, *function)), self.variables(captures));
                self.closure(callee, captures)
            }
            Source::Lazy { thunk, words } => {
                self.charge(Metric::Heap, i64::from(*words));
                let thunk = self.variable(*thunk);
                self.closure(Callee::Suspension, vec![thunk])
            }
            Source::Force(suspension) => {
                let suspension = self.variable(*suspension);
                self.apply(suspension, &[], Site::INNER)
            }
            Source::Apply { callee, arguments, position, returns_function, arrows } => {
                let (callee, arguments) = (self.variable(*callee), self.variables(arguments));
                let result = self.apply(callee, &arguments, Site::at(*position, *returns_function, arrows));
                let printed = !returns_function && arguments.iter().any(|argument| self.formats.contains(argument));
                if printed { self.without_printers(result) } else { result }
            }
            Source::Primitive { name, arguments, path, written, builtin } => {
                let arguments = self.variables(arguments);
                self.external(name, &arguments, *path, written, *builtin)
            }
            Source::Compare { relation, left, right } => {
                let (left, right, test) = (self.variable(*left), self.variable(*right), self.scalar());
                let difference = self.value_of(left).zip(self.value_of(right)).and_then(|(a, b)| a.plus(-1, &b));
                self.tests.extend(difference.map(|difference| (test, (*relation, difference))));
                test
            }
            Source::Tick(amount) => match amount.parse::<Rational>() {
                Ok(amount) => {
                    self.charge(Metric::Ticks, amount);
                    self.scalar()
                }
                Err(error) => self.fail(ReasonKind::Unsupported, format!("has a tick that cannot be read: {error}")),
            },
            Source::Allocate(words) => {
                self.charge(Metric::Heap, i64::from(*words));
                self.scalar()
            }
            Source::Iterate => {
                self.charge(Metric::Calls, 1);
                self.scalar()
            }
            Source::Unsupported(what) => {
                self.fail(ReasonKind::Unsupported, format!("uses {what}, which is not supported"))
            }
            Source::If { test, then, otherwise } => return self.conditional(*test, then, otherwise),
            Source::Match { subject, arms, default } => return self.matching(*subject, arms, default.as_ref()),
            Source::Switch { subject, cases, default } => return self.switch(*subject, cases, default),
            Source::Choice(blocks) => return self.choice(blocks),
            Source::Join { body, label, parameters, handler } => {
                return self.join_point(body, *label, parameters, handler);
            }
            Source::Try { body, handler } => self.handle(body, handler),
        })
    }
}
