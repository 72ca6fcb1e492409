//! Makes arguments of a given size and shape.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::signature::Signature;
use super::types::{Case, Type};
use super::values::{Plan, Value};

/// A type with no finite value, or one that grows as it recurs, ends here.
const DEEPEST_VALUE: usize = 400;
/// A function argument calls the functions that it is given down to this depth in a value.
const DEEPEST_CALLBACK: usize = 4;
/// See `apply` in `callbacks.ml`.
pub const MOST_ARGUMENTS: usize = 8;

/// How a node shares what is left among its children.
#[derive(Clone, Copy)]
enum Shape {
    Left,
    Right,
    Balanced,
    Random,
}

#[derive(Clone, Copy)]
enum Numbers {
    Rising,
    Falling,
    Equal,
    Random,
}

pub struct Maker<'a> {
    signature: &'a Signature,
    families: &'a [BTreeSet<usize>],
    random: Rng,
    shape: Shape,
    numbers: Numbers,
    /// Worst cases often repeat one constructor, and elements of one size.
    habit: Option<usize>,
    /// Whether every argument has the full size.
    pub even: bool,
    counter: i64,
    depth: usize,
    callback_depth: usize,
}

impl<'a> Maker<'a> {
    /// Successive values of `variation` go through every shape, and every order of numbers.
    pub fn new(signature: &'a Signature, families: &'a [BTreeSet<usize>], variation: usize, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let shape = [Shape::Left, Shape::Right, Shape::Balanced, Shape::Random][variation % 4];
        let numbers = [Numbers::Rising, Numbers::Falling, Numbers::Random, Numbers::Equal][variation / 4 % 4];
        let habit = random.bool().then(|| random.usize(..60));
        let even = random.bool();
        Self { signature, families, random, shape, numbers, habit, even, counter: 0, depth: 0, callback_depth: 0 }
    }

    /// `None` if some type has no value that this can make.
    pub fn arguments(&mut self, types: &[Type], size: usize) -> Option<Vec<Value<'a>>> {
        let argument = |ty| {
            let size = if self.even || self.random.bool() { size } else { self.random.usize(..=size) };
            self.fresh(ty, size, true)
        };
        types.iter().map(argument).collect()
    }

    /// The start of a runner's input: the functors around a function, from the outermost, with their arguments.
    pub fn functors(&mut self, function: usize, size: usize) -> Option<Vec<(usize, Vec<Value<'a>>)>> {
        let Some(functor) = self.signature.functions[function].within else { return Some(Vec::new()) };
        let mut applications = self.functors(functor, size)?;
        applications.push((functor, self.arguments(&self.signature.functions[functor].parameters, size)?));
        Some(applications)
    }

    /// A value that is no node of an enclosing one. An `outer` value is in no container, so its integers are sizes.
    pub fn fresh(&mut self, ty: &Type, size: usize, outer: bool) -> Option<Value<'a>> {
        Some(match ty {
            Type::Int if outer => {
                let size = size as i64;
                Value::Int([size, size, 0, -size, self.random.i64(-3..=size)][self.random.usize(..5)])
            }
            Type::Int => Value::Int(self.number()),
            Type::Char => Value::Int(i64::from(self.character())),
            Type::Float => Value::Float(self.number()),
            Type::String => Value::String((0..size).map(|_| char::from(self.character())).collect()),
            Type::Formatter => Value::Formatter,
            Type::Channel | Type::Lexbuf => Value::Input {
                is_channel: *ty == Type::Channel,
                text: Box::new(self.fresh(&Type::String, size, outer)?),
            },
            Type::Element(inner) => self.fresh(inner, size, outer)?,
            Type::Array(element) if matches!(**element, Type::Float) => return None,
            Type::Array(element) => {
                Value::Array((0..size).map(|_| self.element(element, size)).collect::<Option<_>>()?)
            }
            Type::Tuple(parts) => {
                Value::Tuple(parts.iter().map(|part| self.fresh(part, size, outer)).collect::<Option<_>>()?)
            }
            Type::Arrow(argument, result) if matches!(**result, Type::Arrow(..)) => {
                Value::Curried(self.plan(argument, size)?, Box::new(self.fresh(result, size, outer)?))
            }
            // A sequence is the same each time that it is read.
            Type::Arrow(_, result) if self.is_node_of_sequence(result) => {
                Value::Function(Plan::Ignore, vec![self.fresh(result, size, outer)?])
            }
            Type::Arrow(argument, result) => {
                let results = (0..5).map(|_| self.element(result, size)).collect::<Option<_>>()?;
                Value::Function(self.plan(argument, size)?, results)
            }
            Type::Named(index, arguments) => {
                let family = &self.families[*index];
                if family.is_empty() {
                    let case = self.pick(self.signature.declarations[*index].cases.iter().collect())?;
                    let fields = case.fields.iter().map(|field| self.fresh(&field.ty.instance(arguments), size, outer));
                    return Some(Value::Data { declaration: *index, case, fields: fields.collect::<Option<_>>()? });
                }
                let elements = arguments.iter().map(|ty| Type::Element(Box::new(ty.clone()))).collect();
                self.grow(&Type::Named(*index, elements), family, size, size)?
            }
            _ => return None,
        })
    }

    fn is_node_of_sequence(&self, ty: &Type) -> bool {
        matches!(ty, Type::Named(index, _) if self.signature.declarations[*index].name == "node")
    }

    /// How a function argument calls each function in a value of this type that it is given.
    pub fn plan(&mut self, ty: &Type, size: usize) -> Option<Plan<'a>> {
        if let Type::Element(inner) = ty {
            return self.plan(inner, size);
        }
        if self.callback_depth == DEEPEST_CALLBACK {
            return Some(Plan::Ignore);
        }
        self.callback_depth += 1;
        let plan = match ty {
            Type::Arrow(..) => self.callback_arguments(ty, size).map(Plan::Call),
            Type::Tuple(parts) => self.plan_fields(vec![parts.clone()], size),
            Type::Named(index, arguments) => {
                let blocks = self.signature.declarations[*index].cases.iter().filter(|case| !case.fields.is_empty());
                // Every polymorphic variant has the tag 0, so a plan cannot tell them apart.
                let blocks = blocks.filter(|case| !case.name.starts_with('`'));
                self.plan_fields(blocks.map(|case| case.field_types(arguments)).collect(), size)
            }
            _ => Some(Plan::Ignore),
        };
        self.callback_depth -= 1;
        plan
    }

    fn plan_fields(&mut self, blocks: Vec<Vec<Type>>, size: usize) -> Option<Plan<'a>> {
        let plans = blocks.iter().map(|fields| fields.iter().map(|ty| self.plan(ty, size)).collect());
        let plans: Vec<Vec<_>> = plans.collect::<Option<_>>()?;
        let is_idle = plans.iter().flatten().all(|plan| matches!(plan, Plan::Ignore));
        Some(if is_idle { Plan::Ignore } else { Plan::FieldsByTag(plans) })
    }

    fn callback_arguments(&mut self, mut ty: &Type, size: usize) -> Option<Vec<Value<'a>>> {
        let mut arguments = Vec::new();
        while let Type::Arrow(argument, result) = ty {
            arguments.push(self.element(argument, size)?);
            ty = result;
        }
        (arguments.len() <= MOST_ARGUMENTS).then_some(arguments)
    }

    fn element(&mut self, ty: &Type, container: usize) -> Option<Value<'a>> {
        let most = if container > 5 { 5 } else { container.max(3) - 1 };
        let size = if self.habit.is_some() { most } else { self.random.usize(..=most) };
        self.fresh(ty, size, false)
    }

    /// A value with about `nodes` inner nodes, in a whole of `whole`.
    pub fn grow(&mut self, ty: &Type, family: &BTreeSet<usize>, nodes: usize, whole: usize) -> Option<Value<'a>> {
        if !ty.mentions(family, true) {
            return self.element(ty, whole);
        }
        match ty {
            Type::Tuple(parts) => self.share(parts, family, nodes, whole).map(Value::Tuple),
            Type::Array(element) => {
                self.share(&vec![(**element).clone(); nodes.min(3)], family, nodes, whole).map(Value::Array)
            }
            Type::Arrow(_, result) if matches!(**result, Type::Arrow(..)) => None,
            Type::Arrow(argument, result) => {
                Some(Value::Function(self.plan(argument, whole)?, vec![self.grow(result, family, nodes, whole)?]))
            }
            Type::Named(index, arguments) => {
                let types = |case: &Case| case.field_types(arguments);
                let cases = self.signature.declarations[*index].cases.iter();
                let (inner, leaves): (Vec<_>, Vec<_>) =
                    cases.partition(|case| types(case).iter().any(|ty| ty.mentions(family, true)));
                let case =
                    self.pick(if leaves.is_empty() || nodes > 0 && !inner.is_empty() { inner } else { leaves })?;
                let mut fields = self.share(&types(case), family, nodes.saturating_sub(1), whole)?;
                if self.habit.is_none() {
                    set_height(case, &mut fields);
                }
                Some(Value::Data { declaration: *index, case, fields })
            }
            _ => None,
        }
    }

    fn share(
        &mut self,
        types: &[Type],
        family: &BTreeSet<usize>,
        nodes: usize,
        whole: usize,
    ) -> Option<Vec<Value<'a>>> {
        if self.depth > DEEPEST_VALUE {
            return None;
        }
        self.depth += 1;
        let (mut children, mut left) = (types.iter().filter(|ty| ty.mentions(family, true)).count(), nodes);
        let values = types.iter().map(|ty| {
            if !ty.mentions(family, true) {
                return self.element(ty, whole);
            }
            let taken = match self.shape {
                _ if children == 1 => left,
                Shape::Left => left,
                Shape::Right => 0,
                Shape::Balanced => left / children,
                Shape::Random => self.random.usize(..=left),
            };
            (children, left) = (children - 1, left - taken);
            self.grow(ty, family, taken, whole)
        });
        let values = values.collect();
        self.depth -= 1;
        values
    }

    fn pick(&mut self, cases: Vec<&'a Case>) -> Option<&'a Case> {
        let index = self.habit.unwrap_or_else(|| self.random.usize(..));
        cases.get(index.checked_rem(cases.len())?).copied()
    }

    fn number(&mut self) -> i64 {
        self.counter += 1;
        match self.numbers {
            Numbers::Rising => self.counter,
            Numbers::Falling => -self.counter,
            Numbers::Equal => self.habit.map_or(1, |habit| habit as i64 % 3),
            Numbers::Random => self.random.i64(-4..12),
        }
    }

    fn character(&mut self) -> u8 {
        let alphabet = b"1,a \"\n";
        alphabet[self.habit.unwrap_or_else(|| self.random.usize(..)) % alphabet.len()]
    }
}

/// Gives a node of a set or map its true height. Other inputs keep a wrong one, which a bound must survive too.
fn set_height(case: &Case, fields: &mut [Value]) {
    let height = |value: &Value| match value {
        Value::Data { fields, .. } if let Some(Value::Int(height)) = fields.last() => *height,
        _ => 0,
    };
    if case.fields.last().is_some_and(|field| field.name.as_deref() == Some("h")) {
        let tallest = fields.iter().map(height).max().unwrap_or(0);
        fields[fields.len() - 1] = Value::Int(tallest + 1);
    }
}
