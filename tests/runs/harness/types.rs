//! OCaml's types, as `describe.ml` writes them.

use std::collections::BTreeSet;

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
    pub role: Role,
    /// The innermost functor around it.
    pub within: Option<usize>,
    pub parameters: Vec<Type>,
}

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// A report must list it.
    Top,
    /// In a functor's argument or a packed module, where a report may list it.
    Inner,
    /// Its parameters are modules, as tuples.
    Functor,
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

#[derive(Clone, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Type {
    /// Type variables too.
    Int,
    Char,
    Float,
    String,
    Formatter,
    Channel,
    Lexbuf,
    Opaque,
    Parameter(usize),
    Array(Box<Type>),
    Tuple(Vec<Type>),
    Arrow(Box<Type>, Box<Type>),
    Named(usize, Vec<Type>),
    /// An argument of the type that is being walked. What it holds is no node of that type.
    #[serde(skip)]
    Element(Box<Type>),
}

impl Case {
    pub fn field_types(&self, arguments: &[Type]) -> Vec<Type> {
        self.fields.iter().map(|field| field.ty.instance(arguments)).collect()
    }
}

impl Type {
    pub fn instance(&self, arguments: &[Self]) -> Self {
        let all = |types: &[Self]| types.iter().map(|ty| ty.instance(arguments)).collect();
        match self {
            Self::Parameter(index) => arguments.get(*index).cloned().unwrap_or(Self::Opaque),
            Self::Array(element) => Self::Array(Box::new(element.instance(arguments))),
            Self::Arrow(argument, result) => {
                Self::Arrow(Box::new(argument.instance(arguments)), Box::new(result.instance(arguments)))
            }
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
            Self::Array(inner) | Self::Arrow(_, inner) => mutable && inner.mentions(family, mutable),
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
