//! Reads `[@@bounds.requires "0 <= i && i <= length(s)"]`: what a function asks of its callers.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::{Linker, ScopeId, Sort};
use crate::frontend::Loaded;
use crate::ir::{Attribute, Definition, Entry, FunctionId, REQUIRES, parameter_names};
use crate::measure::{Linear, Variable};
use crate::outcome::Name;
use crate::suggest::advice;

/// Each with the sign of `left - right`, and how far from 0 that must be.
const RELATIONS: [(&str, i64, i64); 4] = [(">=", 1, 0), ("<=", -1, 0), (">", 1, 1), ("<", -1, 1)];

pub struct Precondition {
    pub text: Name,
    /// Over the parameters; each is at least 0.
    pub facts: Vec<Linear>,
}

struct Parameters {
    names: Vec<String>,
    sorts: Vec<Sort>,
}

fn carrier(loaded: &Loaded, attribute: &Attribute) -> Option<FunctionId> {
    match loaded.unit.binders[attribute.binder?.index()].definition {
        Definition::Function(function) => Some(function),
        _ => None,
    }
}

impl Linker<'_> {
    /// One that cannot be read is left out, and `check` reports it.
    pub fn precondition(&mut self, scope: ScopeId, function: FunctionId) -> Option<Precondition> {
        let loaded = self.unit(scope).clone();
        let is_own = |own: &&Attribute| own.name == REQUIRES && carrier(&loaded, own) == Some(function);
        let texts: Vec<_> =
            loaded.unit.attributes.iter().filter(is_own).filter_map(|own| own.payload.as_deref()).collect();
        if texts.is_empty() {
            return None;
        }
        let text = texts.join(" && ");
        Some(Precondition { facts: self.parameters(scope, function).facts(&text).ok()?, text: text.into() })
    }

    pub fn precondition_of(&mut self, loaded: &Arc<Loaded>, entry: &Entry) -> Option<Precondition> {
        let binding = self.open(loaded, entry.binder);
        let Definition::Function(function) = self.binder(binding).definition else { return None };
        self.precondition(binding.scope, function)
    }

    pub fn check_precondition(&mut self, loaded: &Arc<Loaded>, attribute: &Attribute, text: &str) -> Result<()> {
        let placed = carrier(loaded, attribute).zip(attribute.binder);
        let (function, binder) =
            placed.with_context(|| format!("`{REQUIRES}` goes on a top-level function, in the implementation"))?;
        let scope = self.open(loaded, binder).scope;
        self.parameters(scope, function).facts(text).map(drop).context("cannot read the precondition")
    }

    fn parameters(&mut self, scope: ScopeId, function: FunctionId) -> Parameters {
        let loaded = self.unit(scope).clone();
        let parameters = &loaded.unit.functions[function.index()].parameters;
        Parameters {
            names: parameter_names(parameters),
            sorts: parameters.iter().map(|own| self.sort(scope, own.ty)).collect(),
        }
    }
}

impl Parameters {
    fn facts(&self, text: &str) -> Result<Vec<Linear>> {
        text.split("&&").map(|comparison| self.fact(comparison.trim())).collect()
    }

    fn fact(&self, text: &str) -> Result<Linear> {
        let split = RELATIONS.iter().find_map(|&(symbol, sign, least)| Some((text.split_once(symbol)?, sign, least)));
        let ((left, right), sign, least) =
            split.with_context(|| format!("`{text}` is not a comparison, such as `n >= 0`"))?;
        let difference = self.sum(left)?.plus(-1, &self.sum(right)?).and_then(|difference| difference.scaled(sign));
        let fact = difference.with_context(|| format!("`{text}` has too large a number"))?.offset(-least);
        ensure!(fact.as_constant().is_none(), "`{text}` speaks of no parameter");
        Ok(fact)
    }

    fn sum(&self, text: &str) -> Result<Linear> {
        let text = text.trim();
        let signed = text.strip_prefix('-').map_or(text.to_owned(), |rest| format!("0 -{rest}")).replace('-', "+-");
        signed.split('+').map(str::trim).try_fold(Linear::default(), |sum, term| {
            let (sign, term) = term.strip_prefix('-').map_or((1, term), |rest| (-1, rest.trim()));
            let (factor, size) = term.split_once('*').unwrap_or(("1", term));
            let factor: i64 =
                factor.trim().parse().map_err(|_| anyhow!("`{term}` is not a number times a parameter"))?;
            let added = self.size(size.trim())?.scaled(factor).and_then(|term| sum.plus(sign, &term));
            added.with_context(|| format!("`{term}` is too large"))
        })
    }

    fn size(&self, text: &str) -> Result<Linear> {
        if let Ok(number) = text.parse() {
            return Linear::constant(number).with_context(|| format!("`{text}` is too large"));
        }
        let measured = text.strip_prefix("length(").and_then(|rest| rest.strip_suffix(')'));
        let name = measured.unwrap_or(text).trim();
        let Some(at) = (0..self.names.len()).find(|&at| self.names[at] == name || format!("arg{at}") == name) else {
            bail!("`{name}` is not a parameter; {}", advice(name, self.names.iter().map(String::as_str)));
        };
        match (&self.sorts[at], measured) {
            (Sort::Integer, None) | (Sort::Sized(_), Some(_)) => {
                Ok(Linear::variable(at as Variable, measured.is_some()))
            }
            _ => bail!("`{text}` is neither an integer nor the length of a string or an array"),
        }
    }
}
