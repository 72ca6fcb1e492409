//! Partial bounds and their unknowns, in words.

use std::collections::HashMap;
use std::fmt;

use super::unknowns::described;
use crate::outcome::{Assumption, FunctionReport, Gap, Name, Opaque, Origin, Partial, Source, Untraced};
use crate::report::brief::brief;
use crate::report::summary::counted;

/// The characters that a table gives to a formula and the names of what it leaves out.
const ROW_WIDTH: usize = 100;

/// How many of the functions of a cycle a sentence names.
const CYCLE_SHOWN: usize = 6;

impl Gap {
    /// For scripts.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Cost(_) => "callee",
            Self::Function { .. } => "function",
            Self::Value(_) | Self::Result { .. } | Self::Global(_) | Self::Variable { .. } => "size",
            Self::Rounds { .. } => "rounds",
        }
    }

    /// As the source has it, where it has a name.
    fn name(&self) -> String {
        match self {
            Self::Cost(origin) => cost_name(origin).map_or_else(|| nameless_cost(origin), |name| name.to_string()),
            // The others can go round many times while this one is entered once.
            Self::Rounds { function, others } if !others.is_empty() => format!("{function} et al."),
            Self::Function { name, .. } | Self::Global(name) | Self::Rounds { function: name, .. } => name.to_string(),
            Self::Value(Untraced { name: Some(name), source: Source::Mutable }) => format!("!{name}"),
            Self::Value(Untraced { name: Some(name), .. }) | Self::Result { variable: Some(name), .. } => {
                name.to_string()
            }
            Self::Value(Untraced { source: Source::Result(Opaque { name: Some(callee), .. }), .. })
            | Self::Result { callee, .. } => {
                let is_operator = !callee.ends_with(|last: char| last.is_alphanumeric() || "_')".contains(last));
                if is_operator { format!("( {callee} )()") } else { format!("{callee}()") }
            }
            Self::Value(Untraced { source: Source::Element, .. }) => "element".to_owned(),
            Self::Value(_) => "value".to_owned(),
            Self::Variable { function, name } => format!("{function}.{}", name.as_deref().unwrap_or("_")),
        }
    }

    /// For a sentence.
    fn quoted(&self) -> String {
        match self {
            Self::Cost(origin) if cost_name(origin).is_none() => self.name(),
            _ => format!("`{}`", self.name()),
        }
    }
}

fn cost_name(origin: &Origin) -> Option<Name> {
    match origin {
        Origin::Size(Untraced { source: Source::Excluded(name), .. }) => Some(name.clone()),
        Origin::Tick => Some("Raml.tick".into()),
        _ => origin.callee_name(),
    }
}

fn nameless_cost(origin: &Origin) -> String {
    match origin {
        Origin::Unsupported(construct) => super::unknowns::construct_name(*construct).to_owned(),
        Origin::Barred(constructor) => format!("the cost of {constructor}"),
        Origin::Forced(_) => "a lazy value".to_owned(),
        Origin::Limit(_) => "a call past a limit".to_owned(),
        _ => "an unknown function".to_owned(),
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Cost(origin) => write!(out, "left out: this line {origin}"),
            Self::Function { limit: Some(limit), .. } => {
                write!(out, "left out with all that it calls: it {}", Origin::Limit(*limit))
            }
            Self::Function { limit: None, .. } => {
                write!(out, "left out with all that it calls: it is too large, or has too many unknowns")
            }
            Self::Value(value) => write!(out, "each value of {}", described(value, "something")),
            Self::Result { callee, .. } => write!(out, "each result of this call of `{callee}`"),
            Self::Global(_) => write!(out, "a top-level value"),
            Self::Variable { function, name: Some(name) } => write!(out, "each value of `{name}` in `{function}`"),
            Self::Variable { function, name: None } => write!(out, "each value without a name in `{function}`"),
            Self::Rounds { function, others } => {
                let names = [function].into_iter().chain(others).map(|name| format!("`{name}`"));
                write!(out, "the rounds of {} in the whole run", listed(&Vec::from_iter(names), CYCLE_SHOWN))
            }
        }
    }
}

impl Partial {
    /// The parameters, and then a name for each unknown. Those that the formula speaks of are distinct.
    pub fn names(&self, parameters: &[String]) -> Vec<String> {
        let mut uses: HashMap<_, _> = parameters.iter().map(|name| (name.clone(), 1)).collect();
        let unknowns = self.unknowns.iter().map(|named| {
            let name = named.stands_for.name();
            if named.stands_for.is_left_out() {
                return name;
            }
            match *uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
                1 => name,
                count => format!("{name}#{count}"),
            }
        });
        parameters.iter().cloned().chain(unknowns).collect()
    }

    /// Such as ", apart from `hook` and `log`", with as many names as fit. If no cost is left out,
    /// what the arguments must meet.
    fn apart_from(&self, width: usize) -> String {
        let mut names = Vec::new();
        for name in self.unknowns.iter().map(|named| &named.stands_for).filter(|gap| gap.is_left_out()).map(Gap::quoted)
        {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        if names.is_empty() {
            let provided = |assumed: &Assumption| match assumed {
                Assumption::Provided(text) => Some(format!(", provided that {text}")),
                _ => None,
            };
            return self.assumes.iter().filter_map(provided).collect();
        }
        let mut clauses = (1..=names.len()).rev().map(|most| format!(", apart from {}", listed(&names, most)));
        let fitting = clauses.find(|clause| clause.chars().count() <= width);
        fitting.unwrap_or_else(|| format!(", apart from {}", counted(names.len(), "callee")))
    }
}

/// Such as "a, b and 3 more".
fn listed(names: &[String], most: usize) -> String {
    match names {
        _ if names.len() > most => format!("{} and {} more", names[..most].join(", "), names.len() - most),
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

impl FunctionReport {
    /// The whole of the partial bound.
    pub fn partial_text(&self) -> Option<String> {
        let partial = self.partial.as_ref()?;
        Some(partial.peak.text(&partial.names(&self.parameters)) + &partial.apart_from(usize::MAX))
    }

    /// For a table: the formula, and what it leaves out. `None` too if the function itself is all that is named.
    pub fn brief_partial(&self) -> Option<(String, String)> {
        let partial = self.partial.as_ref().filter(|partial| !partial.is_empty)?;
        let formula = brief(&partial.peak, &partial.names(&self.parameters));
        let apart_from = partial.apart_from(ROW_WIDTH.saturating_sub(formula.chars().count()));
        Some((formula, apart_from))
    }
}
