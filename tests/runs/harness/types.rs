//! OCaml's types, as `describe.ml` writes them, and values of them.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use serde::Deserialize;

#[derive(Deserialize)]
pub struct Signature {
    pub declarations: Vec<Declaration>,
    pub functions: Vec<Function>,
}

#[derive(Deserialize)]
pub struct Function {
    pub name: String,
    pub line: u32,
    pub parameters: Vec<Type>,
}

/// A record has one case, with an empty name.
#[derive(Deserialize)]
pub struct Declaration {
    pub name: String,
    pub cases: Vec<Case>,
}

#[derive(Deserialize)]
pub struct Case {
    pub name: String,
    /// A polymorphic variant has its hash here.
    pub tag: i64,
    pub fields: Vec<Field>,
}

#[derive(Deserialize)]
pub struct Field {
    pub name: Option<String>,
    pub mutable: bool,
    pub ty: Type,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Type {
    /// Type variables too.
    Int,
    Char,
    Float,
    String,
    Opaque,
    Parameter(usize),
    Array(Box<Type>),
    Tuple(Vec<Type>),
    /// Only the result matters.
    Arrow(Box<Type>),
    Named(usize, Vec<Type>),
    /// An argument of the type that is being walked. What it holds is no node of that type.
    #[serde(skip)]
    Element(Box<Type>),
}

impl Type {
    pub fn instance(&self, arguments: &[Self]) -> Self {
        let all = |types: &[Self]| types.iter().map(|ty| ty.instance(arguments)).collect();
        match self {
            Self::Parameter(index) => arguments.get(*index).cloned().unwrap_or(Self::Opaque),
            Self::Array(element) => Self::Array(Box::new(element.instance(arguments))),
            Self::Arrow(result) => Self::Arrow(Box::new(result.instance(arguments))),
            Self::Tuple(parts) => Self::Tuple(all(parts)),
            Self::Named(index, parts) => Self::Named(*index, all(parts)),
            other => other.clone(),
        }
    }

    /// With `mutable`, also those behind arrays and functions.
    pub fn mentions(&self, family: &BTreeSet<usize>, mutable: bool) -> bool {
        match self {
            Self::Named(index, _) if family.contains(index) => true,
            Self::Named(_, parts) | Self::Tuple(parts) => parts.iter().any(|part| part.mentions(family, mutable)),
            Self::Array(inner) | Self::Arrow(inner) => mutable && inner.mentions(family, mutable),
            _ => false,
        }
    }
}

impl Signature {
    /// For each declaration, those that are mutually recursive with it; none if it is not recursive.
    pub fn families(&self) -> Vec<BTreeSet<usize>> {
        let all = 0..self.declarations.len();
        let reach = |from: usize| {
            let (mut reached, mut pending) = (BTreeSet::new(), vec![from]);
            while let Some(next) = pending.pop() {
                let fields = || self.declarations[next].cases.iter().flat_map(|case| &case.fields);
                let used = all.clone().filter(|to| fields().any(|field| field.ty.mentions(&[*to].into(), true)));
                pending.extend(used.filter(|to| reached.insert(*to)));
            }
            reached
        };
        let reached: Vec<_> = all.clone().map(reach).collect();
        all.map(|from| reached[from].iter().copied().filter(|to| reached[*to].contains(&from)).collect()).collect()
    }
}

#[derive(Clone)]
pub enum Value<'a> {
    Int(i64),
    Float(i64),
    String(String),
    Array(Vec<Value<'a>>),
    Tuple(Vec<Value<'a>>),
    Data {
        declaration: usize,
        case: &'a Case,
        fields: Vec<Value<'a>>,
    },
    /// Takes one argument, and gives a function.
    Curried(Box<Value<'a>>),
    /// Takes one argument, and gives each of these in turn.
    Function(Vec<Value<'a>>),
}

impl Value<'_> {
    /// Writes what `read_value` in `runner.ml` reads.
    pub fn encode(&self, out: &mut String) -> fmt::Result {
        let block = |out: &mut String, tag: i64, fields: &[Self]| {
            write!(out, " b {tag} {}", fields.len())?;
            fields.iter().try_for_each(|field| field.encode(out))
        };
        match self {
            Self::Int(number) => write!(out, " i {number}"),
            Self::Float(number) => write!(out, " d {number}"),
            Self::String(text) => write!(out, " s {text:?}"),
            Self::Array(fields) | Self::Tuple(fields) => block(out, 0, fields),
            Self::Data { case, fields, .. } if fields.is_empty() => write!(out, " i {}", case.tag),
            Self::Data { case, fields, .. } if case.name.starts_with('`') => {
                block(out, 0, &[Self::Int(case.tag), fields[0].clone()])
            }
            Self::Data { case, fields, .. } => block(out, case.tag, fields),
            Self::Curried(rest) => write!(out, " c").and_then(|()| rest.encode(out)),
            Self::Function(results) => write!(out, " f").and_then(|()| block(out, 0, results)),
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let joined = |values: &[Self], by: &str| values.iter().map(Self::to_string).collect::<Vec<_>>().join(by);
        match self {
            Self::Int(number) | Self::Float(number) => write!(out, "{number}"),
            Self::String(text) => write!(out, "{text:?}"),
            Self::Array(items) => write!(out, "[|{}|]", joined(items, "; ")),
            Self::Tuple(parts) => write!(out, "({})", joined(parts, ", ")),
            Self::Data { case, fields, .. } if fields.is_empty() => write!(out, "{}", case.name),
            Self::Data { case, fields, .. } if case.name == "::" => write!(out, "({})", joined(fields, " :: ")),
            Self::Data { case, fields, .. } => write!(out, "{}({})", case.name, joined(fields, ", ")),
            Self::Curried(_) | Self::Function(_) => write!(out, "<fun>"),
        }
    }
}
