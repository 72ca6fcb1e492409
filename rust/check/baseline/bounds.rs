//! Version 1 holds bounds: a header, then one sorted line for each function, with tabs between its file, name, class
//! and formula. It holds no line numbers, so moving code leaves it alone.

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::{Lines, MAGIC, metric_named, recorded_name};
use crate::formula::{Class, Formula};
use crate::outcome::{FunctionReport, Metric, Report};
use crate::report::json;
use crate::suggest::advice;

pub const VERSION: u32 = 1;
/// Which reason stops a function is left out: it is no better or worse than another.
const UNBOUNDED: &str = "no-bound";

#[derive(Debug, PartialEq)]
pub struct Bounds {
    pub metric: Metric,
    pub functions: BTreeMap<Key, State>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub file: String,
    /// A shadowed function is `f (shadowed 1)`, counting back from the visible `f`.
    pub name: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum State {
    Bounded { class: Class, formula: String },
    Unbounded,
}

impl State {
    pub fn of(function: &FunctionReport) -> Self {
        match function.outcome.class().zip(function.formula()) {
            Some((class, formula)) => Self::Bounded { class, formula },
            None => Self::Unbounded,
        }
    }

    pub fn class(&self) -> Option<Class> {
        match self {
            Self::Bounded { class, .. } => Some(*class),
            Self::Unbounded => None,
        }
    }

    /// Higher is worse. The last class spans many degrees, so there the degree decides.
    pub fn rank(&self) -> (usize, u32) {
        match self {
            Self::Bounded { class: Class::Polynomial, formula } => {
                (Class::Polynomial as usize, Formula::degree_of_text(formula).unwrap_or(u32::MAX))
            }
            Self::Bounded { class, .. } => (*class as usize, 0),
            Self::Unbounded => (usize::MAX, 0),
        }
    }
}

impl fmt::Display for State {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bounded { class, formula } => write!(out, "{class} ({formula})"),
            Self::Unbounded => write!(out, "{UNBOUNDED}"),
        }
    }
}

/// A key for each file and name, which come in source order.
fn keys<'a>(functions: impl DoubleEndedIterator<Item = (&'a str, &'a str)>) -> Vec<Key> {
    let mut later = HashMap::new();
    let keys = functions.rev().map(|(file, name)| {
        let name = match *later.entry((file, name)).and_modify(|count| *count += 1).or_insert(0) {
            0 => name.to_owned(),
            count => format!("{name} (shadowed {count})"),
        };
        Key { file: recorded_name(file), name }
    });
    let mut keys: Vec<_> = keys.collect();
    keys.reverse();
    keys
}

pub fn keyed(report: &Report) -> impl Iterator<Item = (Key, &FunctionReport)> {
    let names = report.functions.iter().map(|function| (function.source.as_str(), function.name.as_str()));
    keys(names).into_iter().zip(&report.functions)
}

impl Bounds {
    pub fn of(report: &Report) -> Self {
        Self {
            metric: report.metric,
            functions: keyed(report).map(|(key, function)| (key, State::of(function))).collect(),
        }
    }

    pub(super) fn from_lines(mut lines: Lines) -> Result<Self> {
        let metric = lines.next().and_then(|(line, _)| line.strip_prefix("metric "));
        let metric = metric_named(metric.context("its second line does not name a metric")?.trim())?;
        let mut functions = BTreeMap::new();
        for (line, number) in lines {
            let (key, state) = Self::line(line).with_context(|| format!("line {number}"))?;
            ensure!(functions.insert(key, state).is_none(), "line {number}: the function is listed twice");
        }
        Ok(Self { metric, functions })
    }

    fn line(line: &str) -> Result<(Key, State)> {
        let (file, name, state) = match line.trim_end().split('\t').collect::<Vec<_>>()[..] {
            [file, name, UNBOUNDED] => (file, name, State::Unbounded),
            [file, name, class, formula] => {
                let class = Class::named(class).with_context(|| {
                    format!("`{class}` is not a class; {}", advice(class, Class::ALL.map(Class::name)))
                })?;
                (file, name, State::Bounded { class, formula: formula.to_owned() })
            }
            _ => bail!("expected a file, a name, a class and a formula, with tabs between them"),
        };
        Ok((Key { file: file.to_owned(), name: name.to_owned() }, state))
    }

    pub(super) fn from_json(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            schema: u32,
            findings: Option<IgnoredAny>,
        }
        #[derive(Deserialize)]
        struct Document {
            metric: Metric,
            functions: Vec<Function>,
        }
        #[derive(Deserialize)]
        struct Function {
            file: String,
            compiled_from: Option<String>,
            name: String,
            class: Option<Class>,
            peak: Option<Peak>,
        }
        #[derive(Deserialize)]
        struct Peak {
            text: String,
        }
        let Versioned { schema, findings } = serde_json::from_str(text)?;
        ensure!(findings.is_none(), "it is a report of `scan`; write a baseline with `scan --format baseline`");
        ensure!(schema == json::SCHEMA, "it has schema {schema}, and this ocaml-bounds reads schema {}", json::SCHEMA);
        let Document { metric, functions } = serde_json::from_str(text)?;
        let keys = keys(
            functions
                .iter()
                .map(|function| (function.compiled_from.as_deref().unwrap_or(&function.file), function.name.as_str())),
        );
        let states = functions.into_iter().map(|function| match (function.class, function.peak) {
            (Some(class), Some(peak)) => Ok(State::Bounded { class, formula: peak.text }),
            (None, None) => Ok(State::Unbounded),
            _ => bail!("`{}` needs both a class and a peak, or neither", function.name),
        });
        Ok(Self { metric, functions: keys.into_iter().zip(states.collect::<Result<Vec<_>>>()?).collect() })
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{MAGIC} {VERSION}\nmetric {}", self.metric)?;
        self.functions.iter().try_for_each(|(Key { file, name }, state)| match state {
            State::Bounded { class, formula } => writeln!(out, "{file}\t{name}\t{class}\t{formula}"),
            State::Unbounded => writeln!(out, "{file}\t{name}\t{UNBOUNDED}"),
        })
    }
}
