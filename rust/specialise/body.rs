//! Translates the statements of one instance, tracking each variable's shape and what is known of its value.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::program::*;
use super::shape::{Callee, ShapeId, Shapes};
use super::{Specialisation, Specialiser};
use crate::frontend::Loaded;
use crate::ir::{self, ConstructorId, Definition, FunctionId, Relation, Span, Var};
use crate::link::{Namespace, Resolved, ScopeId};
use crate::measure::{Constructor, Linear, Slot, Variable};
use crate::rational::Rational;
use crate::report::{Location, Metric, Reason, ReasonKind};

const UNANALYSED: &str = "_, which comes from code that cannot be analysed";

/// A block that is being written.
#[derive(Default)]
pub struct Frame {
    pub statements: Vec<Statement>,
    /// The variables whose constructor is known here, with its name and their fields.
    pub unpacked: Vec<(Variable, String, Vec<Variable>)>,
    /// Whether types may be more precise inside it than outside.
    pub refines_types: bool,
}

pub struct Translation<'s, 'a> {
    pub specialiser: &'s mut Specialiser<'a>,
    pub id: InstanceId,
    pub scope: ScopeId,
    pub loaded: Arc<Loaded>,
    pub body: Body,
    pub shapes: Vec<ShapeId>,
    /// For each variable, the frame that binds it.
    homes: Vec<usize>,
    renamed: FxHashMap<Var, Variable>,
    /// Names of globals and mutable places, for messages.
    pub written: FxHashMap<Variable, Arc<str>>,
    /// Booleans that say how an expression relates to 0.
    pub tests: FxHashMap<Variable, (Relation, Linear)>,
    pub frames: Vec<Frame>,
    pub facts: Facts,
    pub span: Span,
    /// For each join point, the shapes of its parameters once some path reaches it.
    pub labels: FxHashMap<u32, Option<Vec<ShapeId>>>,
    /// Join points that only raise, with the words that they allocate.
    pub raising_labels: FxHashMap<u32, u32>,
    /// Expressions over the parameters that are not 0 here, but of unknown sign.
    pub nonzero: Vec<Linear>,
    pub exit_tests: Vec<Linear>,
    blocked: Option<Arc<Reason>>,
}

impl<'s, 'a> Translation<'s, 'a> {
    pub fn new(specialiser: &'s mut Specialiser<'a>, id: InstanceId, scope: ScopeId, code: Option<FunctionId>) -> Self {
        Self {
            loaded: specialiser.linker.unit(scope).clone(),
            span: specialiser.instances[id].span,
            specialiser,
            id,
            scope,
            body: Body { function: code, ..Body::default() },
            shapes: Vec::new(),
            homes: Vec::new(),
            renamed: FxHashMap::default(),
            written: FxHashMap::default(),
            tests: FxHashMap::default(),
            frames: vec![Frame::default()],
            facts: None,
            labels: FxHashMap::default(),
            raising_labels: FxHashMap::default(),
            nonzero: Vec::new(),
            exit_tests: Vec::new(),
            blocked: None,
        }
    }

    /// The body, the shape of its result, and the tests that end its recursion.
    pub(super) fn function(
        mut self,
        code: FunctionId,
        specialisation: &Specialisation,
    ) -> (Body, ShapeId, Vec<Linear>) {
        for (at, &shape) in specialisation.arguments.iter().enumerate() {
            let parameter = self.fresh(Value::Parameter, shape);
            self.bind(Var(at as u32), parameter);
        }
        specialisation.given.iter().for_each(|fact| self.assume(fact.clone()));
        let loaded = self.loaded.clone();
        let end = self.block(&loaded.unit.functions[code.index()].body);
        let result = self.shape_of_end(&end);
        self.body.block = self.close(end).0;
        self.specialiser.states[self.id].blocked = self.blocked;
        (self.body, result, self.exit_tests)
    }

    /// A body that applies an entry to its parameters, at no cost of its own.
    pub fn entry(mut self, resolved: Resolved, entry: &ir::Entry) -> Body {
        let parameters: Vec<_> =
            entry.parameters.iter().map(|_| self.fresh(Value::Parameter, Shapes::FOREIGN)).collect();
        let is_arrow =
            |parameter: &ir::Parameter| matches!(self.loaded.unit.types[parameter.ty.index()], ir::Type::Arrow);
        let arrows: Vec<u32> = entry.parameters.iter().map(|parameter| is_arrow(parameter).into()).collect();
        let callee = self.global(resolved, None, &entry.name, true);
        let result = self.apply(callee, &parameters, super::apply::Site::entry(&arrows));
        self.body.block = self.close(End::Yield(result)).0;
        self.body
    }

    pub fn close(&mut self, end: End) -> (Block, Frame) {
        let mut frame = self.frames.pop().unwrap_or_default();
        (Block { statements: std::mem::take(&mut frame.statements), end, facts: self.facts }, frame)
    }

    pub fn shape_of_end(&self, end: &End) -> ShapeId {
        match end {
            End::Yield(result) => self.shape(*result),
            _ => Shapes::EMPTY,
        }
    }

    pub fn fresh(&mut self, value: Value, shape: ShapeId) -> Variable {
        self.body.values.push(value);
        self.body.origins.push(None);
        self.shapes.push(shape);
        self.homes.push(self.frames.len() - 1);
        (self.shapes.len() - 1) as Variable
    }

    pub fn bind(&mut self, source: Var, variable: Variable) {
        self.renamed.insert(source, variable);
        let names = self.body.function.map(|code| &self.loaded.unit.functions[code.index()].variables);
        if names.and_then(|names| names.get(source.index())).is_some_and(|name| !name.is_empty()) {
            self.body.origins[variable as usize].get_or_insert(source.0);
        }
    }

    pub fn variable(&mut self, source: Var) -> Variable {
        self.renamed.get(&source).copied().unwrap_or_else(|| self.unknown("_, which is out of scope"))
    }

    pub fn variables(&mut self, sources: &[Var]) -> Vec<Variable> {
        sources.iter().map(|&source| self.variable(source)).collect()
    }

    pub fn shape(&self, variable: Variable) -> ShapeId {
        self.shapes[variable as usize]
    }

    pub fn name(&self, variable: Variable) -> Option<&str> {
        self.written.get(&variable).map(|name| &**name).or_else(|| self.body.name(&self.loaded.unit, variable))
    }

    pub fn emit(&mut self, operation: Operation) {
        let statement = Statement { operation, span: self.span, facts: self.facts };
        if let Some(frame) = self.frames.last_mut() {
            frame.statements.push(statement);
        }
    }

    /// The function has no bound, so the rest of it is not worth specialising.
    pub fn block_on(&mut self, reason: Arc<Reason>) {
        self.emit(Operation::Fail(reason.clone()));
        self.blocked.get_or_insert(reason);
    }

    pub fn fail(&mut self, kind: ReasonKind, message: String) -> Variable {
        let location = Location { file: self.loaded.unit.source.clone(), span: self.span };
        self.block_on(Arc::new(Reason { kind, message, location }));
        self.unknown(UNANALYSED)
    }

    /// Charges `amount` if the metric is this one.
    pub fn charge(&mut self, metric: Metric, amount: impl Into<Rational>) {
        let amount = amount.into();
        if self.specialiser.metric == metric && !amount.is_zero() {
            self.emit(Operation::Charge(vec![(amount, Vec::new())]));
        }
    }

    pub fn assume(&mut self, fact: Linear) {
        if fact.as_constant().is_none() {
            self.body.facts.push((fact, self.facts));
            self.facts = Some(self.body.facts.len() - 1);
            self.emit(Operation::Assume);
        }
    }

    pub fn lower_bound(&self, linear: &Linear) -> Option<i64> {
        linear.lower_bound(&self.body.known(self.facts))
    }

    /// A value of unknown size that may be any function.
    pub fn unknown(&mut self, why: &str) -> Variable {
        let shape = self.specialiser.shapes.untraced(ReasonKind::UnknownCallee, why);
        self.sizeless(why, shape)
    }

    pub fn sizeless(&mut self, why: &str, shape: ShapeId) -> Variable {
        self.fresh(Value::Unknown(why.into(), self.span), shape)
    }

    pub fn scalar(&mut self) -> Variable {
        self.sizeless("_, which has no size that the analysis follows", Shapes::EMPTY)
    }

    pub fn integer(&mut self, linear: Option<Linear>) -> Variable {
        match linear {
            Some(linear) => self.fresh(Value::Integer(linear), Shapes::EMPTY),
            None => self.sizeless("_, which is too large an integer to follow", Shapes::EMPTY),
        }
    }

    pub fn sized(&mut self, length: Option<Linear>) -> Variable {
        match length {
            Some(length) => self.fresh(Value::Sized(length), Shapes::EMPTY),
            None => self.scalar(),
        }
    }

    pub fn value_of(&self, variable: Variable) -> Option<Linear> {
        self.body.linear(variable, &[], false)
    }

    pub fn closure(&mut self, callee: Callee, held: Vec<Variable>) -> Variable {
        let shapes = held.iter().map(|&inner| self.shape(inner)).collect();
        let shape = self.specialiser.shapes.closure(callee, shapes);
        let constructor = self.specialiser.closure_constructor(callee, held.len());
        self.fresh(Value::Built(constructor, held), shape)
    }

    /// A field of a value that is not recursive.
    pub fn part(&mut self, subject: Variable, slot: Slot, shape: ShapeId) -> Variable {
        if let Value::Built(built, fields) = &self.body.values[subject as usize]
            && slot.constructor.matches(built) == Some(true)
        {
            return fields[slot.field];
        }
        self.fresh(Value::Part(subject, slot), shape)
    }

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
                self.apply(suspension, &[], super::apply::Site::INNER)
            }
            Source::Apply { callee, arguments, position, returns_function, arrows } => {
                let (callee, arguments) = (self.variable(*callee), self.variables(arguments));
                self.apply(callee, &arguments, super::apply::Site::at(*position, *returns_function, arrows))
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
