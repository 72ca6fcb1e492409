//! The groupings and sentences that all formats share.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::brief::brief;
use crate::formula::Class;
use crate::location::Location;
use crate::outcome::{FunctionReport, Outcome, OwnLine, Report, Unknown, UnknownKind};

/// How many names a list shows before it only counts the rest.
const NAMES_SHOWN: usize = 6;

/// Such as "1 function" and "2 functions".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few, and how many more there are.
pub fn some_of(names: &[String]) -> String {
    match names.split_at(names.len().min(NAMES_SHOWN)) {
        (shown, []) => shown.join(", "),
        (shown, more) => format!("{} and {} more", shown.join(", "), more.len()),
    }
}

pub fn some_names(functions: &[&FunctionReport], style: impl Fn(&str) -> String) -> String {
    some_of(&functions.iter().map(|function| style(&function.name)).collect::<Vec<_>>())
}

impl FunctionReport {
    /// The peak as text, if there is a bound.
    pub fn formula(&self) -> Option<String> {
        self.outcome.bound().map(|bound| bound.peak.text(&self.parameters))
    }

    /// The same, short enough for a line.
    pub fn brief_formula(&self) -> Option<String> {
        self.outcome.bound().map(|bound| brief(&bound.peak, &self.parameters))
    }

    /// For a table: the peak, and the net charge where the metric has one.
    pub fn formulas(&self) -> Option<String> {
        let peak = self.brief_formula()?;
        Some(match &self.outcome.bound()?.net {
            Some(net) => format!("{peak}  (net {})", brief(net, &self.parameters)),
            None => peak,
        })
    }
}

impl Outcome {
    /// Orders outcomes from the best to the worst.
    pub fn rank(&self) -> usize {
        self.class().map_or(Class::ALL.len(), |class| class as usize)
    }
}

/// One reason, and every function that has no bound because of it.
pub struct RootCause<'a> {
    pub reason: &'a Unknown,
    own_line: Option<&'a OwnLine>,
    pub functions: Vec<&'a FunctionReport>,
}

impl RootCause<'_> {
    /// In the inputs' own code.
    pub fn location(&self) -> &Location {
        self.own_line.map_or(&self.reason.location, |own| &own.location)
    }

    /// What happens at [`Self::location`].
    pub fn sentence(&self) -> String {
        let Unknown { origin, location } = self.reason;
        match self.own_line.map(|own| own.callee.as_deref().filter(|callee| !callee.is_empty())) {
            None => origin.to_string(),
            Some(Some(callee)) => format!("`{callee}` leads to {location}, which {origin}"),
            Some(None) => format!("leads to {location}, which {origin}"),
        }
    }
}

impl Unknown {
    /// Equal for one root cause. A callee without a cost is one cause, wherever it is called.
    pub fn root(&self) -> impl std::hash::Hash + Eq + '_ {
        let anywhere = matches!(self.origin.kind(), UnknownKind::MissingUnit | UnknownKind::External);
        (self.origin.to_string(), (!anywhere).then_some(&self.location))
    }
}

/// The cause that stops the most functions comes first.
pub fn root_causes(report: &Report) -> Vec<RootCause<'_>> {
    let (mut causes, mut positions) = (Vec::new(), HashMap::new());
    for function in &report.functions {
        let Some(reason) = function.outcome.unknown() else { continue };
        let own_line = function.own_line.as_ref();
        let position = *positions.entry((reason.root(), own_line.map(|own| &own.location))).or_insert_with(|| {
            causes.push(RootCause { reason, own_line, functions: Vec::new() });
            causes.len() - 1
        });
        causes[position].functions.push(function);
    }
    causes.sort_by_key(|cause| Reverse(cause.functions.len()));
    causes
}

/// Each assumption, with the functions whose bounds rest on it.
pub fn assumptions<'a>(
    functions: impl IntoIterator<Item = &'a FunctionReport>,
) -> BTreeMap<String, Vec<&'a FunctionReport>> {
    let mut users: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for function in functions {
        for assumption in function.all_assumed() {
            users.entry(assumption).or_default().push(function);
        }
    }
    users
}

/// How many functions have each class or status, from the best to the worst.
pub fn tally(report: &Report) -> Vec<(&'static str, usize)> {
    let mut counts: BTreeMap<_, usize> = BTreeMap::new();
    for function in &report.functions {
        *counts.entry((function.outcome.rank(), function.outcome.label())).or_default() += 1;
    }
    counts.into_iter().map(|((_, label), count)| (label, count)).collect()
}

/// Such as "3 functions: 2 constant, 1 linear. Bounds count stack frames."
pub fn total(report: &Report) -> String {
    if report.functions.is_empty() {
        return "0 functions.".to_owned();
    }
    let counts: Vec<_> = tally(report).into_iter().map(|(label, count)| format!("{count} {label}")).collect();
    let functions = counted(report.functions.len(), "function");
    format!("{functions}: {}. Bounds count {}.", counts.join(", "), report.metric.unit())
}

/// The functions of each file, in the order in which the files first come. Line directives can interleave them.
pub fn by_file(report: &Report) -> Vec<(&str, Vec<&FunctionReport>)> {
    let (mut files, mut positions) = (Vec::new(), HashMap::new());
    for function in &report.functions {
        let file = function.location.file.as_str();
        let position = *positions.entry(file).or_insert_with(|| {
            files.push((file, Vec::new()));
            files.len() - 1
        });
        files[position].1.push(function);
    }
    files
}
