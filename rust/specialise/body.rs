//! The state of one instance's translation: each variable's shape, and what is known of its value.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::apply::Site;
use super::program::*;
use super::shape::{Callee, ShapeId, Shapes};
use super::{Specialisation, Specialiser};
use crate::frontend::Loaded;
use crate::ir::{self, FunctionId, Relation, Span, Var};
use crate::link::{Resolved, ScopeId};
use crate::measure::{Linear, Slot, Variable};
use crate::rational::Rational;
use crate::report::{Metric, Reason, ReasonKind};

pub const UNANALYSED: &str = "_, which comes from code that cannot be analysed";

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
    pub homes: Vec<usize>,
    renamed: FxHashMap<Var, Variable>,
    /// Names of globals and mutable places, for messages.
    pub written: FxHashMap<Variable, Arc<str>>,
    /// The variables that are literal formats.
    pub formats: Vec<Variable>,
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
    pub blocked: Option<Arc<Reason>>,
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
            formats: Vec::new(),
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
        let result = self.apply(callee, &parameters, Site::entry(&arrows));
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
        let location = self.loaded.locations.of(self.span);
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
}
