//! Evaluates a bound, as the JSON report has it, on real arguments. It shares no code with the analysis, and the tests
//! of the bounds use this file too.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};
use serde::Deserialize;

use super::types::{Case, Declaration, Type, fills};

pub const LARGEST_LOG: i64 = 63;

/// An argument, as far as sizes go.
pub enum Value<'a> {
    Int(i64),
    /// A string of this length.
    Text(usize),
    /// An array or a sequence, whose elements are measured as a list's.
    Items(Vec<Value<'a>>),
    Tuple(Vec<Value<'a>>),
    Data {
        declaration: usize,
        case: &'a Case,
        fields: Vec<Value<'a>>,
    },
    /// A channel or a lexer's buffer, with what is left in it.
    Input(Box<Value<'a>>),
    Other,
}

#[derive(Clone, Deserialize)]
pub struct Formula {
    pub text: String,
    terms: Vec<Term>,
}

#[derive(Clone, Deserialize)]
struct Term {
    coefficient: String,
    factors: Vec<Size>,
}

#[derive(Clone, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Size {
    Count {
        arg: usize,
        path: Vec<Step>,
        constructor: Option<String>,
    },
    #[serde(rename = "size")]
    Whole {
        arg: usize,
        path: Vec<Step>,
    },
    Depth {
        arg: usize,
        path: Vec<Step>,
    },
    Length {
        arg: usize,
        path: Vec<Step>,
    },
    Integer {
        terms: Vec<IntegerTerm>,
        constant: i64,
    },
    Sum {
        arg: usize,
        path: Vec<Step>,
        of: Vec<Size>,
    },
    Largest {
        arg: usize,
        path: Vec<Step>,
        of: Vec<Size>,
    },
    Deepest {
        arg: usize,
        path: Vec<Step>,
        of: Vec<Size>,
    },
    Max {
        of: Vec<Size>,
    },
    Log,
}

#[derive(Clone, Deserialize)]
struct IntegerTerm {
    coefficient: i64,
    arg: usize,
    path: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged)]
enum Step {
    Part(Selector),
    Case { constructor: String, field: Selector },
    Each { each: String, field: Selector },
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged)]
enum Selector {
    Index(usize),
    Name(String),
}

/// A node of a value, or of a container between its nodes.
struct Node<'a> {
    case: &'a Case,
    /// The constructor's name, or the type's for a record.
    label: &'a str,
    fields: &'a [Value<'a>],
    in_family: bool,
    inner: bool,
    /// Whether the family puts its own nodes in a parameter that a field has.
    has_filled_parameter: bool,
    /// How many inner nodes the path from the root has, this one included.
    depth: i64,
}

#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    declarations: &'a [Declaration],
    families: &'a [BTreeSet<usize>],
    values: &'a [Value<'a>],
    /// The value of `log(N)`.
    pub log: i64,
    /// How many arguments follow the real ones.
    pub globals: usize,
    /// Inside a sum or the like: the element at hand, its place, and the scope outside.
    element: Option<(&'a Value<'a>, usize, &'a [Step], &'a Arguments<'a>)>,
}

impl Term {
    fn coefficient(&self) -> Result<f64> {
        let (numerator, denominator) = self.coefficient.split_once('/').unwrap_or((&self.coefficient, "1"));
        Ok(numerator.parse::<f64>()? / denominator.parse::<f64>()?)
    }
}

impl<'a> Arguments<'a> {
    pub fn new(declarations: &'a [Declaration], families: &'a [BTreeSet<usize>], values: &'a [Value<'a>]) -> Self {
        Self { declarations, families, values, log: LARGEST_LOG, globals: 0, element: None }
    }

    pub fn evaluate(&self, formula: &Formula) -> Result<f64> {
        let term = |term: &Term| {
            let product = term.factors.iter().map(|size| self.size(size)).product::<Result<i64>>()?;
            Ok(term.coefficient()? * product as f64)
        };
        formula
            .terms
            .iter()
            .map(term)
            .try_fold(0.0, |total, term: Result<f64>| term.map(|term| total + term))
            .with_context(|| format!("in {}", formula.text))
    }

    fn size(&self, size: &Size) -> Result<i64> {
        let nodes = |arg: &usize, path: &[Step]| self.nodes(self.at(*arg, path)?);
        let largest =
            |scope: &Arguments, of: &[Size]| of.iter().try_fold(0, |most, size| Ok(scope.size(size)?.max(most)));
        Ok(match size {
            Size::Count { arg, path, .. } if let Some(Value::Items(elements)) = self.at(*arg, path)? => {
                elements.len() as i64
            }
            Size::Count { arg, path, constructor } => {
                let counts = |node: &&Node| constructor.as_ref().map_or(node.inner, |name| name == node.label);
                nodes(arg, path)?.iter().filter(|node| node.in_family).filter(counts).count() as i64
            }
            Size::Whole { arg, path } => nodes(arg, path)?.iter().filter(|node| node.inner).count() as i64,
            Size::Depth { arg, path } => nodes(arg, path)?.iter().map(|node| node.depth).max().unwrap_or(0),
            Size::Length { arg, path } => self.number(*arg, path)?,
            Size::Integer { terms, constant } => {
                let parts = terms.iter().map(|term| Ok(term.coefficient * self.number(term.arg, &term.path)?));
                (parts.sum::<Result<i64>>()? + constant).max(0)
            }
            Size::Sum { arg, path, of } => {
                self.each(*arg, path, |scope, _| of.iter().map(|size| scope.size(size)).product())?.iter().sum()
            }
            Size::Largest { arg, path, of } => {
                self.each(*arg, path, |scope, _| largest(scope, of))?.into_iter().max().unwrap_or(0)
            }
            Size::Deepest { arg, path, of } => {
                let container = self.size(&Size::Depth { arg: *arg, path: path[..path.len() - 1].to_vec() })?;
                let through = self.each(*arg, path, |scope, depth| Ok(depth + largest(scope, of)?))?;
                through.into_iter().fold(container, i64::max)
            }
            Size::Max { of } => largest(self, of)?,
            Size::Log => self.log,
        })
    }

    fn number(&self, arg: usize, path: &[Step]) -> Result<i64> {
        Ok(match self.at(arg, path)? {
            None => 0,
            Some(Value::Int(number)) => *number,
            Some(Value::Text(length)) => *length as i64,
            Some(Value::Items(items)) => items.len() as i64,
            Some(_) => bail!("{path:?} of argument {arg} is no integer, string or array"),
        })
    }

    /// `measure` gets the scope of each element, and the depth of the node that holds it.
    fn each(&self, arg: usize, path: &[Step], measure: impl Fn(&Arguments, i64) -> Result<i64>) -> Result<Vec<i64>> {
        let Some((Step::Each { each, field }, container)) = path.split_last() else {
            bail!("{path:?} has no elements")
        };
        if let Some(Value::Items(elements)) = self.at(arg, container)? {
            let in_scope = |element| measure(&Arguments { element: Some((element, arg, path, self)), ..*self }, 0);
            return elements.iter().map(in_scope).collect();
        }
        let nodes = self.nodes(self.at(arg, container)?)?;
        // All the records of a family have the same empty name.
        let is_holder = |node: &&Node| node.case.name == *each && select(node.case, node.fields, field).is_ok();
        let holders = nodes.iter().filter(|node| node.in_family).filter(is_holder);
        let in_scope = |node: &Node| {
            let element = select(node.case, node.fields, field)?;
            let measured = measure(&Arguments { element: Some((element, arg, path, self)), ..*self }, node.depth);
            // Such a parameter has several types in one value, and a size is of one of them.
            if node.has_filled_parameter { measured.or(Ok(0)) } else { measured }
        };
        holders.map(in_scope).collect()
    }

    /// `None` under another constructor than the path's.
    fn at(&self, arg: usize, path: &[Step]) -> Result<Option<&'a Value<'a>>> {
        let (mut value, rest) = match self.element {
            Some((element, of, prefix, _)) if of == arg && path.starts_with(prefix) => (element, &path[prefix.len()..]),
            Some((.., outside)) => return outside.at(arg, path),
            // A module's own cell is taken to be empty, so a run must find it so.
            None if (self.values.len()..self.values.len() + self.globals).contains(&arg) => return Ok(None),
            None => (self.values.get(arg).with_context(|| format!("no argument {arg}"))?, path),
        };
        for step in rest {
            value = match (step, value) {
                (Step::Part(Selector::Index(index)), Value::Tuple(parts)) if *index < parts.len() => &parts[*index],
                (Step::Case { constructor, .. }, Value::Data { case, .. }) if *constructor != case.name => {
                    return Ok(None);
                }
                (Step::Part(field) | Step::Case { field, .. }, Value::Data { case, fields, .. }) => {
                    select(case, fields, field)?
                }
                (Step::Part(Selector::Name(name)), Value::Input(text)) if name == "unread" => text,
                _ => bail!("{step:?} does not lead into argument {arg}"),
            };
        }
        Ok(Some(value))
    }

    fn nodes(&self, value: Option<&'a Value<'a>>) -> Result<Vec<Node<'a>>> {
        let mut nodes = Vec::new();
        match value {
            None => {}
            Some(root @ Value::Data { declaration, .. }) => {
                let family = self.families[*declaration].iter().copied().chain([*declaration]).collect();
                self.walk(root, &Type::Named(*declaration, Vec::new()), &family, 0, &mut nodes);
            }
            Some(_) => bail!("a value that is measured has no nodes"),
        }
        Ok(nodes)
    }

    fn walk(&self, value: &'a Value<'a>, ty: &Type, family: &BTreeSet<usize>, above: i64, nodes: &mut Vec<Node<'a>>) {
        match (value, ty) {
            _ if !ty.mentions(family, true) => {}
            (Value::Items(items), Type::Array(element)) => {
                items.iter().for_each(|item| self.walk(item, element, family, above, nodes));
            }
            (Value::Tuple(parts), Type::Tuple(types)) => {
                parts.iter().zip(types).for_each(|(part, ty)| self.walk(part, ty, family, above, nodes));
            }
            (Value::Data { declaration, .. }, Type::List(element)) => {
                self.walk(value, &Type::Named(*declaration, vec![(**element).clone()]), family, above, nodes);
            }
            // A parameter that the family fills elsewhere has another type here.
            (Value::Data { declaration, .. }, Type::Named(named, _))
                if !family.contains(declaration)
                    && self.declarations[*named].manifest.is_none()
                    && family.contains(named) => {}
            (Value::Data { declaration, case, fields }, Type::Named(_, arguments)) => {
                let in_family = family.contains(declaration);
                let own = if in_family { family } else { &self.families[*declaration] };
                let filled = |ty: &Type| {
                    ty.replace(&|part| match part {
                        Type::Parameter(at) if in_family && fills(self.declarations, family, *declaration, *at) => {
                            Some(Type::Named(*declaration, Vec::new()))
                        }
                        _ => None,
                    })
                };
                let children = |case: &Case| {
                    case.fields.iter().filter(|field| !field.mutable && filled(&field.ty).mentions(own, true)).count()
                };
                let branches = self.declarations[*declaration].cases.iter().any(|case| children(case) > 1);
                let inner = children(case) > 0;
                let depth = above + i64::from(inner && (in_family || branches));
                let label = if case.name.is_empty() { &self.declarations[*declaration].name } else { &case.name };
                let has_filled_parameter = case.fields.iter().any(|field| filled(&field.ty) != field.ty);
                nodes.push(Node { case, label, fields, in_family, inner, has_filled_parameter, depth });
                for (value, field) in fields.iter().zip(&case.fields).filter(|(_, field)| !field.mutable) {
                    self.walk(value, &filled(&field.ty).instance(arguments), family, depth, nodes);
                }
            }
            _ => {}
        }
    }
}

fn select<'a>(case: &Case, fields: &'a [Value<'a>], selector: &Selector) -> Result<&'a Value<'a>> {
    let index = match selector {
        Selector::Index(index) => Some(*index),
        Selector::Name(name) => case.fields.iter().position(|field| field.name.as_ref() == Some(name)),
    };
    index.and_then(|index| fields.get(index)).with_context(|| format!("`{}` has no field {selector:?}", case.name))
}
