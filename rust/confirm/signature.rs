//! The functions of a unit that can be called from outside, as `ocaml-driver/confirm/describe.ml` writes them.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::types::{self, Case, Declaration, Field, Layout, Type};

#[derive(Deserialize)]
pub struct Described {
    pub declarations: Vec<Declaration>,
    /// One for each name that was asked about.
    pub entries: Vec<Access>,
    pub builders: Vec<Function>,
}

#[derive(Deserialize)]
pub enum Access {
    Exported(Function),
    Hidden,
    /// With the functor, for which no argument is known.
    InFunctor(String),
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Function {
    /// As a test writes it.
    pub spelling: String,
    pub unit: String,
    /// The path inside the unit.
    pub name: String,
    /// The modules that the test must define first.
    pub definitions: Vec<String>,
    pub parameters: Vec<Type>,
    pub result: Type,
}

pub struct Signature {
    pub declarations: Vec<Declaration>,
    pub families: Vec<BTreeSet<usize>>,
    /// The functions that may be used to make values of abstract types.
    pub builders: Vec<Function>,
    /// The position of `list`, for measuring, which treats it as any other variant.
    pub list: usize,
}

impl Signature {
    pub fn new(mut declarations: Vec<Declaration>, builders: Vec<Function>) -> Self {
        let list = declarations.len();
        let field = |ty| Field { name: None, mutable: false, ty };
        let case = |name: &str, fields| Case { name: name.to_owned(), tag: 0, fields, layout: Layout::Tagged };
        let cell = vec![field(Type::Parameter(0)), field(Type::Named(list, vec![Type::Parameter(0)]))];
        let cases = vec![case("[]", Vec::new()), case("::", cell)];
        declarations.push(Declaration { name: "list".to_owned(), cases, qualifier: None, manifest: None });
        Self { families: types::families(&declarations), declarations, builders, list }
    }

    /// A polymorphic variant can be spelt out where it recurs, or around itself. For measuring, all its copies are one.
    pub fn canonical(&self, declaration: usize) -> usize {
        let tags = |index: usize| self.declarations[index].cases.iter().map(|case| (case.layout, &case.name));
        let is_copy = |other: &usize| self.families[*other].contains(other) && tags(*other).eq(tags(declaration));
        let is_polymorphic = tags(declaration).any(|(layout, _)| layout == Layout::Hashed);
        (0..self.declarations.len()).filter(|_| is_polymorphic).find(is_copy).unwrap_or(declaration)
    }
}

/// What each type variable stands for. The others stand for `int`.
#[derive(Default)]
pub struct Substitution(BTreeMap<usize, Type>);

impl Substitution {
    /// `None` if no choice of the variables makes `general` into `wanted`.
    pub fn matching(general: &Type, wanted: &Type) -> Option<Self> {
        let mut substitution = Self::default();
        substitution.extend(general, wanted);
        (substitution.apply(general) == *wanted).then_some(substitution)
    }

    fn extend(&mut self, general: &Type, wanted: &Type) {
        match (general, wanted) {
            (Type::Variable(variable), _) => drop(self.0.entry(*variable).or_insert_with(|| wanted.clone())),
            (Type::Named(_, general), Type::Named(_, wanted)) | (Type::Tuple(general), Type::Tuple(wanted)) => {
                general.iter().zip(wanted).for_each(|(general, wanted)| self.extend(general, wanted));
            }
            (Type::List(general), Type::List(wanted)) | (Type::Array(general), Type::Array(wanted)) => {
                self.extend(general, wanted);
            }
            _ => {}
        }
    }

    pub fn apply(&self, ty: &Type) -> Type {
        ty.replace(&|part| match part {
            Type::Variable(variable) => Some(self.0.get(variable).cloned().unwrap_or(Type::Int)),
            _ => None,
        })
    }
}

/// A parameter's label, with its `~` or `?`, and its type.
pub fn unlabelled(parameter: &Type) -> (&str, &Type) {
    match parameter {
        Type::Labelled(label, ty) => (label, ty),
        ty => ("", ty),
    }
}
