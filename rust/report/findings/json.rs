//! Findings for scripts. `docs/scan.md` describes the fields, which may grow but never change.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::outcome::Unknown;
use crate::outcome::confirmation::{Confirmation, Harm, Measurement, Point, Series};
use crate::outcome::growth::{Finding, Scan};
use crate::report::json::{SCHEMA, pretty, steps};
use crate::report::{Rule, hints};

fn number(value: f64) -> Value {
    if value.fract() == 0.0 { (value as i64).into() } else { value.into() }
}

fn series(series: &Series) -> Value {
    let point = |point: &Point| json!({ "size": point.size, "measured": number(point.measured), "bound": point.allowed.map(number) });
    json!({
        "input": series.call,
        "bound": series.bound.as_ref().map(|claim| &claim.text),
        "points": Value::from_iter(series.points.iter().map(point)),
    })
}

pub fn confirmation(confirmation: &Confirmation) -> Value {
    let Some(shown) = confirmation.demonstration() else {
        return json!({ "verdict": confirmation.verdict(), "reason": confirmation.reason() });
    };
    let mut json = series(&shown.series);
    (json["verdict"], json["entry"]) = (confirmation.verdict().into(), shown.entry.as_str().into());
    json["test"] = format!("{}.ml", shown.test.name).into();
    match shown.harm {
        Harm::Overflow { at, bytes_per_element, stack_bytes, is_default, is_caught } => {
            json["default_stack"] = is_default.into();
            (json["overflows_at"], json["bytes_per_element"]) = (at.into(), bytes_per_element.into());
            (json["stack_bytes"], json["caught"]) = (stack_bytes.into(), is_caught.into());
        }
        Harm::Slow { order, one_second_at } => {
            (json["order"], json["one_second_at"]) = (order.text().into(), one_second_at.into())
        }
    }
    json
}

pub fn measurement(measurement: &Measurement) -> Value {
    let mut json = measurement.series.as_ref().map_or_else(|hindrance| json!({ "reason": hindrance.reason() }), series);
    (json["function"], json["metric"]) = (measurement.function.as_str().into(), measurement.metric.name().into());
    (json["file"], json["line"]) = (measurement.location.file.as_str().into(), measurement.location.range.line.into());
    (json["verdict"], json["message"]) = (measurement.verdict().into(), measurement.sentence().into());
    json
}

fn finding(finding: &Finding) -> Value {
    let reaches: BTreeSet<_> = finding.reaches.iter().map(|reach| &reach.name).collect();
    let exported = finding.reaches.iter().filter(|reach| reach.is_exported);
    let range = finding.location.range;
    let mut json = json!({
        "code": Rule::Finding(finding.pattern).text().code,
        "level": finding.pattern.level(),
        "metric": finding.pattern.metric(),
        "file": finding.location.file,
        "line": range.line,
        "column": range.column,
        "end_line": range.end_line,
        "end_column": range.end_column,
        "function": finding.function,
        "reaches": reaches,
        "exported": Value::from_iter(exported.map(|reach| format!("{}.{}", reach.module, reach.name))),
        "message": finding.message(),
        "hint": hints::for_finding(finding),
        "chain": steps(&finding.chain()),
    });
    if let Some(confirmed) = &finding.confirmation {
        json["confirmation"] = confirmation(confirmed);
    }
    json
}

pub fn json(scan: &Scan) -> anyhow::Result<String> {
    let accepted = scan.accepted().map(|(accepted, reason)| {
        let mut accepted = finding(accepted);
        accepted["reason"] = reason.into();
        accepted
    });
    let idle = scan.idle.iter().map(|idle| {
        let (file, line) = (&idle.location.file, idle.location.range.line);
        json!({ "code": Rule::Idle.text().code, "file": file, "line": line, "message": idle.message() })
    });
    let calls = scan.unseen.origins.iter().map(|(Unknown { origin, location }, functions)| {
        json!({ "kind": origin.kind(), "name": origin.callee_name(), "message": origin.to_string(), "file": location.file, "line": location.range.line, "functions": functions })
    });
    let mut json = json!({
        "schema": SCHEMA,
        "findings": Value::from_iter(scan.open().map(finding)),
        "accepted": Value::from_iter(accepted),
        "idle": Value::from_iter(idle),
        "generated": scan.generated(),
        "functions": scan.unseen.functions,
        "unseen": { "functions": scan.unseen.affected(), "calls": Value::from_iter(calls) },
    });
    if !scan.measurements.is_empty() {
        json["measurements"] = scan.measurements.iter().map(measurement).collect();
    }
    pretty(&json)
}
