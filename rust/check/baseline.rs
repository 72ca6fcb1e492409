//! The baseline file: a header, then one sorted line for each function, with tabs between its file, name, class
//! and formula. It holds no line numbers, so moving code leaves it alone.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use crate::formula::{Class, Formula};
use crate::frontend::read_document;
use crate::report::{FunctionReport, Metric, Report, json};
use crate::suggest::advice;

const MAGIC: &str = "ocaml-bounds baseline";
const VERSION: u32 = 1;
/// Which reason stops a function is left out: it is no better or worse than another.
const UNBOUNDED: &str = "no-bound";

#[derive(Debug, PartialEq)]
pub struct Baseline {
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

/// A generated file has one name, whether the run starts in the project's root or, as dune's do, in a build context.
fn recorded_name(file: &str) -> String {
    let file = file.trim_start_matches("./");
    let generated = file.strip_prefix("_build/").and_then(|inside| inside.split_once('/'));
    generated.map_or(file, |(_context, file)| file).replace(char::is_control, "?")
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

impl Baseline {
    pub fn of(report: &Report) -> Self {
        Self {
            metric: report.metric,
            functions: keyed(report).map(|(key, function)| (key, State::of(function))).collect(),
        }
    }

    /// Reads what `--format baseline` or `--format json` wrote.
    pub fn read(path: &Path) -> Result<Self> {
        let read = || {
            let text = &read_document(path)?;
            if text.trim_start().starts_with('{') { Self::from_json(text) } else { Self::from_text(text) }
        };
        read().with_context(|| format!("cannot read the baseline {}", path.display()))
    }

    fn from_text(text: &str) -> Result<Self> {
        let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
        let mut header = |prefix: &str| Some(lines.next()?.0.strip_prefix(prefix)?.trim());
        let version = header(MAGIC)
            .with_context(|| format!("it does not start with `{MAGIC}`; write one with --format baseline"))?;
        ensure!(
            version == VERSION.to_string(),
            "it has version {version}, and this ocaml-bounds reads version {VERSION}"
        );
        let metric = header("metric ").context("its second line does not name a metric")?;
        let metric = Metric::named(metric).with_context(|| {
            format!("`{metric}` is not a metric; {}", advice(metric, Metric::ALL.map(Metric::name)))
        })?;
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
            _ if line.starts_with("<<<<<<<") => bail!("it holds a merge conflict"),
            _ => bail!("expected a file, a name, a class and a formula, with tabs between them"),
        };
        Ok((Key { file: file.to_owned(), name: name.to_owned() }, state))
    }

    fn from_json(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            schema: u32,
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
        let Versioned { schema } = serde_json::from_str(text)?;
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

impl fmt::Display for Baseline {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{MAGIC} {VERSION}\nmetric {}", self.metric)?;
        self.functions.iter().try_for_each(|(Key { file, name }, state)| match state {
            State::Bounded { class, formula } => writeln!(out, "{file}\t{name}\t{class}\t{formula}"),
            State::Unbounded => writeln!(out, "{file}\t{name}\t{UNBOUNDED}"),
        })
    }
}
