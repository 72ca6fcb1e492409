//! SARIF 2.1.0, for code scanning.

mod line_hash;

use std::collections::HashMap;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::summary::assumptions;
use super::{Checked, Diagnostic, Rule, Sources, explain, findings};
use crate::formula::Class;
use crate::location::Location;
use crate::outcome::Report;
use crate::outcome::growth::{Scan, Standing};

const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

fn level(rule: Rule) -> &'static str {
    match rule {
        Rule::Grows => "warning",
        Rule::Finding(pattern) => pattern.level().name(),
        Rule::NoBound(_) | Rule::Idle => "note",
        Rule::ContractUnproved | Rule::ContractMisplaced | Rule::Worse | Rule::BaselineDiffers => "error",
    }
}

/// Braces would read as a placeholder, and brackets before a parenthesis as a link.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    json!({ "text": if text.contains("](") { text.replace('[', "\\[").replace(']', "\\]") } else { text } })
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

/// The place, with the source around it.
fn with_context(location: &Location, sources: &Sources) -> Value {
    let (mut place, around) = (physical(location, sources), sources.around(location));
    if let Some(((first, _), (last, _))) = around.first().zip(around.last()) {
        let last = location.range.end_line.max(*last);
        let lines = (*first..=last).filter_map(|line| sources.before(&location.file, line, u32::MAX));
        let text: String = lines.map(|line| line + "\n").collect();
        place["contextRegion"] = json!({ "startLine": first, "endLine": last, "snippet": { "text": text } });
    }
    place
}

fn result(found: &Diagnostic, level: &str, sources: &Sources) -> Value {
    let chain = found.chain();
    let whereabouts = found.finding().map(|finding| format!(" {}", finding.whereabouts())).unwrap_or_default();
    let confirmation = found.finding().and_then(|finding| finding.confirmation.as_ref());
    let verdict = confirmation.map(|confirmation| format!(" {}", confirmation.sentence())).unwrap_or_default();
    let hints: String = chain.hints.iter().map(|hint| format!(" Hint: {hint}")).collect();
    let mut result = json!({
        "ruleId": found.rule.text().code,
        "ruleIndex": Rule::ALL.iter().position(|rule| *rule == found.rule),
        "level": level,
        "message": message(&format!("{}{whereabouts}{verdict}{hints}", found.message)),
        "locations": [{
            "physicalLocation": with_context(&found.location, sources),
            "logicalLocations": [{ "fullyQualifiedName": found.name, "kind": "function" }],
        }],
        "properties": { "metric": found.metric },
    });
    if let Some(confirmation) = confirmation {
        result["properties"]["confirmation"] = findings::confirmation(confirmation);
    }
    if let Some(Standing::Accepted(reason)) = found.finding().map(|finding| &finding.standing) {
        result["suppressions"] = json!([{ "kind": "inSource", "justification": reason }]);
    }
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

fn log(
    diagnostics: &[Diagnostic],
    level_of: fn(Rule) -> &'static str,
    properties: &Value,
    sources: &Sources,
) -> anyhow::Result<String> {
    let rules = Rule::ALL.map(|rule| {
        let text = rule.text();
        let advice = match rule {
            Rule::Finding(_) => "Repair it, or accept it with `[@bounds.accept \"reason\"]`",
            Rule::Idle => "Remove it",
            _ => "Run `ocaml-bounds explain PATH NAME` to see why",
        };
        json!({
            "id": text.code,
            "name": text.name,
            "shortDescription": { "text": text.summary },
            "help": { "text": format!("{}. {advice}.", text.summary) },
            "defaultConfiguration": { "level": level(rule) },
        })
    });
    // A fingerprint holds no line, so that an alert survives when code moves.
    let mut seen: HashMap<String, usize> = HashMap::new();
    let mut line_hashes = HashMap::new();
    let results = diagnostics.iter().map(|found| {
        let Location { file, range } = &found.location;
        let key = format!("{}\n{}\n{file}\n{}", found.rule.text().code, found.metric, found.name);
        let digest = blake3::hash(key.as_bytes()).to_hex();
        let occurrence = seen.entry(key).and_modify(|count| *count += 1).or_insert(1);
        let ours = format!("{}:{occurrence}", &digest[..16]);
        let hashes =
            line_hashes.entry(file).or_insert_with(|| sources.text(file).map(|text| line_hash::line_hashes(&text)));
        let githubs = hashes.as_ref().and_then(|hashes| hashes.get(range.line.max(1) as usize - 1)).unwrap_or(&ours);

        let mut result = result(found, level_of(found.rule), sources);
        result["partialFingerprints"] = json!({ "ocamlBounds/v1": ours, "primaryLocationLineHash": githubs });
        result
    });
    super::json::pretty(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "ocaml-bounds", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "results": Value::from_iter(results),
            "properties": properties,
        }],
    }))
}

/// One result for each function that is linear or worse, or has no bound.
pub fn report(report: &Report, sources: &Sources) -> anyhow::Result<String> {
    let notable =
        report.functions.iter().filter(|function| function.outcome.class().is_none_or(|class| class > Class::Depth));
    let diagnostics = notable.map(|function| {
        let rule = function.outcome.unknown().map_or(Rule::Grows, |unknown| Rule::NoBound(unknown.origin.kind()));
        Diagnostic::about(function, rule, report.metric, explain::headline(function, report.metric))
    });
    let assumes: Vec<_> = assumptions(&report.functions).into_keys().collect();
    log(&diagnostics.collect::<Vec<_>>(), level, &json!({ "assumes": assumes }), sources)
}

/// An accepted finding is there as a suppressed result.
pub fn scan(scan: &Scan, sources: &Sources) -> anyhow::Result<String> {
    let findings = scan.open().chain(scan.accepted().map(|(finding, _)| finding)).map(Diagnostic::of);
    let diagnostics: Vec<_> = findings.chain(scan.idle.iter().map(Diagnostic::idle)).collect();
    let mut properties = json!({ "generated": scan.generated(), "unseen": scan.unseen.sentence() });
    if !scan.measurements.is_empty() {
        properties["measurements"] = scan.measurements.iter().map(findings::measurement).collect();
    }
    log(&diagnostics, level, &properties, sources)
}

pub fn check(checked: &Checked, sources: &Sources) -> anyhow::Result<String> {
    log(&checked.faults, |_| "error", &json!({ "assumes": checked.assumes }), sources)
}

#[cfg(test)]
mod tests {
    #[test]
    fn users_text_is_neither_a_placeholder_nor_a_link() {
        assert_eq!(super::message("`a.{0}` [b](c)")["text"], "`a.{{0}}` \\[b\\](c)");
    }
}
