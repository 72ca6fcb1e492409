//! OCaml's types, as far as making and measuring values needs them. The tests of the bounds use this file too.

use std::collections::BTreeSet;

use serde::Deserialize;

/// A record has one case, with an empty name.
#[derive(Deserialize)]
pub struct Declaration {
    pub name: String,
    pub cases: Vec<Case>,
    /// What goes before a constructor or a field. `None` if other modules cannot write those.
    #[serde(default)]
    pub qualifier: Option<String>,
    /// What an abstract type stands for inside its module.
    #[serde(default)]
    pub manifest: Option<Type>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Case {
    pub name: String,
    /// A polymorphic variant has its hash here.
    pub tag: i64,
    pub fields: Vec<Field>,
    #[serde(default)]
    pub layout: Layout,
}

/// How the runtime system holds a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Layout {
    #[default]
    Tagged,
    /// A polymorphic variant.
    Hashed,
    Floats,
    Unboxed,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Field {
    pub name: Option<String>,
    pub mutable: bool,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Type {
    Int,
    Char,
    Float,
    String,
    Bytes,
    /// `int32`, `int64` or `nativeint`.
    Boxed(String),
    Exception,
    Formatter,
    /// For input.
    Channel,
    Output,
    Lexbuf,
    Opaque,
    /// Of the declaration that the type stands in.
    Parameter(usize),
    Variable(usize),
    List(Box<Type>),
    Array(Box<Type>),
    Sequence(Box<Type>),
    Lazy(Box<Type>),
    Tuple(Vec<Type>),
    Arrow(Box<Type>, Box<Type>),
    /// A parameter, with its `~` or `?`.
    Labelled(String, Box<Type>),
    Named(usize, Vec<Type>),
    /// An argument of the type that is being walked. What it holds is no node of that type.
    Element(Box<Type>),
}

impl Case {
    pub fn field_types(&self, arguments: &[Type]) -> Vec<Type> {
        self.fields.iter().map(|field| field.ty.instance(arguments)).collect()
    }
}

impl Type {
    /// Replaces each outermost part for which `replacement` has one.
    pub fn replace(&self, replacement: &impl Fn(&Self) -> Option<Self>) -> Self {
        let one = |ty: &Self| Box::new(ty.replace(replacement));
        let all = |types: &[Self]| types.iter().map(|ty| ty.replace(replacement)).collect();
        replacement(self).unwrap_or_else(|| match self {
            Self::List(element) => Self::List(one(element)),
            Self::Array(element) => Self::Array(one(element)),
            Self::Sequence(element) => Self::Sequence(one(element)),
            Self::Lazy(content) => Self::Lazy(one(content)),
            Self::Arrow(argument, result) => Self::Arrow(one(argument), one(result)),
            Self::Labelled(label, ty) => Self::Labelled(label.clone(), one(ty)),
            Self::Tuple(parts) => Self::Tuple(all(parts)),
            Self::Named(index, parts) => Self::Named(*index, all(parts)),
            other => other.clone(),
        })
    }

    pub fn instance(&self, arguments: &[Self]) -> Self {
        self.replace(&|ty| match ty {
            Self::Parameter(index) => Some(arguments.get(*index).cloned().unwrap_or(Self::Opaque)),
            _ => None,
        })
    }

    /// Whether a value can hold one of these declarations' values directly. With `mutable`, also behind arrays and
    /// functions.
    pub fn mentions(&self, family: &BTreeSet<usize>, mutable: bool) -> bool {
        match self {
            Self::Named(index, _) if family.contains(index) => true,
            Self::Named(_, parts) | Self::Tuple(parts) => parts.iter().any(|part| part.mentions(family, mutable)),
            Self::List(inner) | Self::Labelled(_, inner) => inner.mentions(family, mutable),
            Self::Array(inner) | Self::Arrow(_, inner) | Self::Sequence(inner) | Self::Lazy(inner) => {
                mutable && inner.mentions(family, mutable)
            }
            _ => false,
        }
    }

    fn add_declarations(&self, found: &mut Vec<usize>) {
        match self {
            Self::Named(index, parts) => {
                found.push(*index);
                parts.iter().for_each(|part| part.add_declarations(found));
            }
            Self::Tuple(parts) => parts.iter().for_each(|part| part.add_declarations(found)),
            Self::List(inner)
            | Self::Array(inner)
            | Self::Sequence(inner)
            | Self::Lazy(inner)
            | Self::Arrow(_, inner)
            | Self::Labelled(_, inner) => inner.add_declarations(found),
            _ => {}
        }
    }
}

/// Whether a field of the family puts one of the family's types for this parameter of `declaration`.
pub fn fills(declarations: &[Declaration], family: &BTreeSet<usize>, declaration: usize, parameter: usize) -> bool {
    let is_own = |ty: &Type| matches!(ty, Type::Named(index, _) if family.contains(index));
    let fields = family.iter().flat_map(|&own| &declarations[own].cases).flat_map(|case| &case.fields);
    let mut pending: Vec<_> = fields.filter(|field| !field.mutable).map(|field| &field.ty).collect();
    while let Some(ty) = pending.pop() {
        match ty {
            Type::Named(index, parts) if *index == declaration && parts.get(parameter).is_some_and(is_own) => {
                return true;
            }
            Type::Named(_, parts) | Type::Tuple(parts) => pending.extend(parts),
            Type::List(element) | Type::Array(element) => pending.push(element),
            _ => {}
        }
    }
    false
}

/// For each declaration, those that are mutually recursive with it; none if it is not recursive.
pub fn families(declarations: &[Declaration]) -> Vec<BTreeSet<usize>> {
    let reach = |from: usize| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(next) = pending.pop() {
            let mut used = Vec::new();
            let fields = declarations[next].cases.iter().flat_map(|case| &case.fields).map(|field| &field.ty);
            fields.chain(&declarations[next].manifest).for_each(|ty| ty.add_declarations(&mut used));
            pending.extend(used.into_iter().filter(|to| reached.insert(*to)));
        }
        reached
    };
    let reached: Vec<_> = (0..declarations.len()).map(reach).collect();
    let family = |from: usize| reached[from].iter().copied().filter(|to| reached[*to].contains(&from)).collect();
    (0..declarations.len()).map(family).collect()
}
