//! Reports for scripts. `docs/commands.md` describes the fields, which may grow but never change.

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::{Value, json};

use super::chain::Chain;
use super::{ChangeKind, Checked, Rule};
use crate::formula::{Class, Formula, Term};
use crate::location::Location;
use crate::outcome::{Derivation, FunctionReport, Metric, Partial, Report, UnknownKind};

pub const SCHEMA: u32 = 1;

#[derive(Serialize)]
struct Document<T> {
    schema: u32,
    metric: Metric,
    functions: Vec<T>,
}

#[derive(Serialize)]
struct Function<'a> {
    name: &'a str,
    file: &'a str,
    line: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    compiled_from: Option<&'a str>,
    parameters: &'a [String],
    status: &'static str,
    #[serde(flatten)]
    bounded: Option<Bounded<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<Reason<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    partial: Option<PartialBound<'a>>,
    assumes: BTreeSet<String>,
}

#[derive(Serialize)]
struct Bounded<'a> {
    class: Class,
    degree: u32,
    order: String,
    peak: Polynomial<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    net: Option<Polynomial<'a>>,
    alternatives: Vec<Polynomial<'a>>,
}

#[derive(Serialize)]
struct Polynomial<'a> {
    text: String,
    terms: &'a [Term],
}

#[derive(Serialize)]
struct Reason<'a> {
    code: &'static str,
    kind: UnknownKind,
    message: String,
    hint: &'static str,
    /// In the inputs' own code.
    #[serde(flatten)]
    own: Line<'a>,
    root: Line<'a>,
}

#[derive(Serialize)]
struct Line<'a> {
    file: &'a str,
    line: u32,
}

impl<'a> From<&'a Location> for Line<'a> {
    fn from(location: &'a Location) -> Self {
        Self { file: &location.file, line: location.range.line }
    }
}

#[derive(Serialize)]
struct PartialBound<'a> {
    #[serde(flatten)]
    peak: Polynomial<'a>,
    class: Class,
    degree: u32,
    order: String,
    /// Nothing could be said: the function itself is the one unknown.
    empty: bool,
    unknowns: Vec<NamedUnknown<'a>>,
    assumes: BTreeSet<String>,
}

#[derive(Serialize)]
struct NamedUnknown<'a> {
    name: String,
    kind: &'static str,
    /// Its number in the terms, unless its cost is left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    arg: Option<usize>,
    message: String,
    #[serde(flatten)]
    line: Line<'a>,
}

fn partial<'a>(partial: &'a Partial, parameters: &[String]) -> PartialBound<'a> {
    let names = partial.names(parameters);
    let unknowns = partial.unknowns.iter().zip(parameters.len()..).map(|(named, arg)| NamedUnknown {
        name: names[arg].clone(),
        kind: named.stands_for.kind(),
        arg: (!named.stands_for.is_left_out()).then_some(arg),
        message: named.stands_for.to_string(),
        line: Line::from(&named.location),
    });
    PartialBound {
        peak: Polynomial { text: partial.peak.text(&names), terms: &partial.peak.terms },
        class: partial.peak.class(),
        degree: partial.peak.degree(),
        order: partial.peak.order(),
        empty: partial.is_empty,
        unknowns: unknowns.collect(),
        assumes: partial.assumes.iter().map(ToString::to_string).collect(),
    }
}

fn function<'a>(function: &'a FunctionReport) -> Function<'a> {
    let polynomial =
        |formula: &'a Formula| Polynomial { text: formula.text(&function.parameters), terms: &formula.terms };
    Function {
        name: &function.name,
        file: &function.location.file,
        line: function.location.range.line,
        compiled_from: Some(function.source.as_str()).filter(|source| *source != function.location.file),
        parameters: &function.parameters,
        status: function.outcome.status(),
        bounded: function.outcome.bound().map(|bound| Bounded {
            class: bound.peak.class(),
            degree: bound.peak.degree(),
            order: bound.peak.order(),
            peak: polynomial(&bound.peak),
            net: bound.net.as_ref().map(polynomial),
            alternatives: bound.alternatives.iter().map(polynomial).collect(),
        }),
        reason: function.outcome.unknown().map(|reason| Reason {
            code: Rule::NoBound(reason.origin.kind()).text().code,
            kind: reason.origin.kind(),
            message: reason.origin.to_string(),
            hint: reason.origin.advice(),
            own: Line::from(function.own_line.as_ref().map_or(&reason.location, |own| &own.location)),
            root: Line::from(&reason.location),
        }),
        partial: function.partial.as_ref().map(|bound| partial(bound, &function.parameters)),
        assumes: function.assumed(),
    }
}

pub fn pretty(value: &impl Serialize) -> anyhow::Result<String> {
    Ok(serde_json::to_string_pretty(value)? + "\n")
}

pub fn report(report: &Report) -> anyhow::Result<String> {
    pretty(&Document {
        schema: SCHEMA,
        metric: report.metric,
        functions: report.functions.iter().map(function).collect(),
    })
}

pub(super) fn steps(chain: &Chain) -> Vec<Value> {
    let steps = chain.steps.iter().map(|step| {
        json!({ "depth": step.depth, "message": step.sentence, "file": step.location.file, "line": step.location.range.line })
    });
    steps.collect()
}

fn derivation(derivation: &Derivation) -> Value {
    let steps = derivation.steps.iter().map(|step| {
        let worldviews =
            step.worldviews.iter().map(|view| json!({ "potential": view.potential, "tunnels": view.tunnels }));
        json!({ "line": step.location.range.line, "action": step.action.to_string(), "worldviews": Value::from_iter(worldviews) })
    });
    json!({
        "argument": derivation.argument,
        "result": derivation.result,
        "remainder": derivation.remainder,
        "steps": Value::from_iter(steps),
    })
}

pub fn explanations(metric: Metric, explained: &[(&FunctionReport, Option<Derivation>)]) -> anyhow::Result<String> {
    #[derive(Serialize)]
    struct Explained<'a> {
        #[serde(flatten)]
        function: Function<'a>,
        chain: Vec<Value>,
        hints: Vec<&'static str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        derivation: Option<Value>,
    }
    let functions = explained.iter().map(|(report, derived)| {
        let chain = Chain::of(report, metric, None);
        let derivation = derived.as_ref().map(derivation);
        Explained { function: function(report), chain: steps(&chain), hints: chain.hints, derivation }
    });
    pretty(&Document { schema: SCHEMA, metric, functions: functions.collect() })
}

pub fn check(checked: &Checked) -> anyhow::Result<String> {
    let faults = checked.faults.iter().map(|fault| {
        let chain = fault.chain();
        json!({
            "code": fault.rule.text().code,
            "metric": fault.metric,
            "name": fault.name,
            "file": fault.location.file,
            "line": fault.location.range.line,
            "message": fault.message,
            "chain": steps(&chain),
            "hints": chain.hints,
        })
    });
    let baseline = checked.changes.as_ref().map(|changes| {
        let changed = changes.iter().filter(|change| change.kind != ChangeKind::Unchanged).map(|change| {
            let (kind, before, after) = (change.kind.name(), &change.before, &change.after);
            json!({ "change": kind, "file": change.file, "name": change.name, "before": before, "after": after })
        });
        let counts = ChangeKind::ALL.map(|kind| (kind.name(), Value::from(checked.count(kind))));
        Value::from_iter(counts.into_iter().chain([("changes", Value::from_iter(changed))]))
    });
    pretty(&json!({
        "schema": SCHEMA,
        "passed": checked.faults.is_empty(),
        "contracts": { "proved": checked.proved, "failed": checked.contracts - checked.proved, "not_built": checked.not_built.len() },
        "faults": Value::from_iter(faults),
        "baseline": baseline,
        "assumes": checked.assumes,
    }))
}
