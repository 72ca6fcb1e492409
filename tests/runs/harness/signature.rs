//! The functions of a program, as `entries.ml` writes them.

use std::collections::BTreeSet;

use serde::Deserialize;

use super::types::{self, Declaration, Type};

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

impl Signature {
    pub fn families(&self) -> Vec<BTreeSet<usize>> {
        types::families(&self.declarations)
    }
}
