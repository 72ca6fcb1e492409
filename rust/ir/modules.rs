//! The module language and the type declarations of a unit.

use serde::Deserialize;

use super::{BinderId, FunctionId, Obstacle, PathId, TypeId};

/// A value, module or type that is bound outside any function.
#[derive(Debug, Deserialize)]
pub struct Binder {
    /// The path inside the file, such as `Make.add`. A functor's parameter has its bare name.
    pub name: String,
    /// The parameter of the innermost functor whose body holds the binder. For a parameter, the next one out.
    pub functor: Option<BinderId>,
    pub definition: Definition,
}

#[derive(Debug, Deserialize)]
pub enum Definition {
    /// A function without captures, or the stub of an external.
    Function(FunctionId),
    /// The result of a [`super::FunctionKind::Value`], evaluated once when the module is.
    Computed(FunctionId),
    /// Another name for a value, a module or a type. Each item that `include` or `open` binds is one.
    Alias(PathId),
    /// A module. Signatures are dropped, so that hidden types can be measured. Only the last of a name is listed.
    Structure {
        values: Vec<(String, BinderId)>,
        modules: Vec<(String, BinderId)>,
        types: Vec<(String, BinderId)>,
    },
    Functor {
        parameter: BinderId,
        body: BinderId,
    },
    /// A functor's application; `argument` is `None` for `F ()`.
    Application {
        functor: BinderId,
        argument: Option<BinderId>,
    },
    /// `(val e)`, with the binder that computes `e`.
    Unpacked(BinderId),
    /// A functor's parameter, with the types that its signature defines, by paths such as `X.Key.t`. A module among
    /// them stands for all its types, and is undefined.
    Parameter(Vec<(String, BinderId)>),
    /// A type with a manifest, unless that is a polymorphic variant. Re-exported variants and records are these too.
    Abbreviation(TypeId),
    /// A variant, a polymorphic variant, or a record: one case with an empty name.
    Data {
        polymorphic: bool,
        cases: Vec<Case>,
    },
    Opaque(Obstacle),
}

impl Definition {
    /// The types that a type's definition is made of.
    pub fn types(&self) -> Vec<TypeId> {
        match self {
            Self::Abbreviation(body) => vec![*body],
            Self::Data { cases, .. } => cases.iter().flat_map(|case| &case.fields).map(|field| field.ty).collect(),
            _ => Vec::new(),
        }
    }
}

#[derive(Debug, Deserialize)]
pub struct Case {
    pub name: String,
    /// The arguments, or the fields of a record or inline record.
    pub fields: Vec<Field>,
}

#[derive(Debug, Deserialize)]
pub struct Field {
    pub name: Option<String>,
    pub ty: TypeId,
    pub mutable: bool,
}

/// Whether a path ends in a value, a module or a type follows from where it stands.
#[derive(Debug, Deserialize)]
pub enum Path {
    Local(BinderId),
    Unit(String),
    /// A predefined type, such as `int`, `list` or `exn`.
    Predefined(String),
    Member(PathId, String),
    Apply(PathId, PathId),
    /// Bound inside a function, such as a locally abstract type or a type of an unpacked module.
    Hidden,
}

/// Children come before their parents in [`super::Unit::types`], so types have no cycles except through paths.
#[derive(Debug, Deserialize)]
pub enum Type {
    /// A parameter of the declaration that the type stands in, by position.
    Parameter(u32),
    /// Any other type variable.
    Variable,
    Arrow,
    Tuple(Vec<TypeId>),
    /// A polymorphic variant without a name has a [`Definition::Data`] of its own.
    Named(PathId, Vec<TypeId>),
    /// An object or a package.
    Opaque,
}

#[derive(Debug, Deserialize)]
pub struct Constructor {
    /// Empty for a tuple or record. A polymorphic variant's starts with a backquote.
    pub name: String,
    /// The number of fields, with an inline record's flattened into its constructor.
    pub arity: u32,
    pub owner: Owner,
    /// Whether matching it can refine types.
    pub generalized: bool,
}

#[derive(Debug, Deserialize)]
pub enum Owner {
    Tuple,
    /// The type that it builds.
    Type(PathId),
    /// An exception, or another extension constructor.
    Extension,
}
