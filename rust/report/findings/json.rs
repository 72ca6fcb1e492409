//! Findings for scripts. `docs/scan.md` describes the fields, which may grow but never change.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::outcome::Unknown;
use crate::outcome::growth::{Finding, Scan};
use crate::report::json::{SCHEMA, pretty, steps};
use crate::report::{Rule, hints};

fn finding(finding: &Finding) -> Value {
    let reaches: BTreeSet<_> = finding.reaches.iter().map(|reach| &reach.name).collect();
    let exported = finding.reaches.iter().filter(|reach| reach.is_exported);
    let range = finding.location.range;
    json!({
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
    })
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
    pretty(&json!({
        "schema": SCHEMA,
        "findings": Value::from_iter(scan.open().map(finding)),
        "accepted": Value::from_iter(accepted),
        "idle": Value::from_iter(idle),
        "generated": scan.generated(),
        "functions": scan.unseen.functions,
        "unseen": { "functions": scan.unseen.affected(), "calls": Value::from_iter(calls) },
    }))
}
