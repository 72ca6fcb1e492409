//! SARIF 2.1.0, for code scanning.

use std::collections::HashMap;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::summary::assumptions;
use super::{Checked, Finding, Location, Report, Rule, Sources, explain};
use crate::formula::Class;

const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

fn level(rule: Rule) -> &'static str {
    match rule {
        Rule::Grows => "warning",
        Rule::NoBound(_) => "note",
        _ => "error",
    }
}

/// Brackets before a parenthesis would read as a link.
fn message(text: &str) -> Value {
    json!({ "text": if text.contains("](") { text.replace('[', "\\[").replace(']', "\\]") } else { text.to_owned() } })
}

fn physical(Location { file, range }: &Location, sources: &Sources) -> Value {
    let path = utf8_percent_encode(file.trim_start_matches("./"), ENCODED);
    let artifact = match file.starts_with('/') {
        true => json!({ "uri": format!("file://{path}") }),
        false => json!({ "uri": path.to_string(), "uriBaseId": "%SRCROOT%" }),
    };
    let column =
        |line, bytes| 1 + sources.before(file, line, bytes).map_or(bytes as usize, |text| text.chars().count());
    let region = json!({
        "startLine": range.line.max(1),
        "startColumn": column(range.line, range.column),
        "endLine": range.end_line.max(range.line).max(1),
        "endColumn": column(range.end_line, range.end_column),
    });
    json!({ "artifactLocation": artifact, "region": region })
}

fn result(finding: &Finding, fingerprint: String, sources: &Sources) -> Value {
    let chain = finding.chain();
    let hints: String = chain.hints.iter().map(|hint| format!(" Hint: {hint}")).collect();
    let mut result = json!({
        "ruleId": finding.rule.text().code,
        "ruleIndex": Rule::ALL.iter().position(|rule| *rule == finding.rule),
        "level": level(finding.rule),
        "message": message(&format!("{}{hints}", finding.message)),
        "locations": [{
            "physicalLocation": physical(&finding.location, sources),
            "logicalLocations": [{ "fullyQualifiedName": finding.name, "kind": "function" }],
        }],
        "partialFingerprints": { "ocamlBounds/v1": fingerprint },
        "properties": { "metric": finding.metric },
    });
    if !chain.steps.is_empty() {
        let steps = chain.steps.iter().map(|step| {
            let location =
                json!({ "physicalLocation": physical(&step.location, sources), "message": message(&step.sentence) });
            json!({ "nestingLevel": step.depth, "location": location })
        });
        result["codeFlows"] = json!([{ "threadFlows": [{ "locations": Value::from_iter(steps) }] }]);
    }
    result
}

fn log(findings: &[Finding], assumes: Vec<&str>, sources: &Sources) -> anyhow::Result<String> {
    let rules = Rule::ALL.map(|rule| {
        let text = rule.text();
        json!({
            "id": text.code,
            "name": text.name,
            "shortDescription": { "text": text.summary },
            "help": { "text": format!("{}. Run `ocaml-bounds explain PATH NAME` to see why.", text.summary) },
            "defaultConfiguration": { "level": level(rule) },
        })
    });
    // A fingerprint holds no line, so that an alert survives when code moves.
    let mut seen: HashMap<String, usize> = HashMap::new();
    let results = findings.iter().map(|finding| {
        let key =
            format!("{}\n{}\n{}\n{}", finding.rule.text().code, finding.metric, finding.location.file, finding.name);
        let digest = blake3::hash(key.as_bytes()).to_hex();
        let occurrence = seen.entry(key).and_modify(|count| *count += 1).or_insert(1);
        result(finding, format!("{}:{occurrence}", &digest[..16]), sources)
    });
    super::json::pretty(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "ocaml-bounds", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "results": Value::from_iter(results),
            "properties": { "assumes": assumes },
        }],
    }))
}

/// One result for each function that is linear or worse, or has no bound.
pub fn report(report: &Report, sources: &Sources) -> anyhow::Result<String> {
    let notable =
        report.functions.iter().filter(|function| function.outcome.class().is_none_or(|class| class > Class::Depth));
    let findings = notable.map(|function| Finding {
        rule: function.outcome.reason().map_or(Rule::Grows, |reason| Rule::NoBound(reason.kind)),
        metric: report.metric,
        name: function.name.clone(),
        location: function.location.clone(),
        message: explain::headline(function, report.metric),
        contract: None,
        function: Some(function.clone()),
        allowed: None,
    });
    log(&findings.collect::<Vec<_>>(), assumptions(&report.functions).into_keys().collect(), sources)
}

pub fn check(checked: &Checked, sources: &Sources) -> anyhow::Result<String> {
    log(&checked.faults, checked.assumes.iter().map(String::as_str).collect(), sources)
}
