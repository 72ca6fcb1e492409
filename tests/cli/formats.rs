use serde_json::json;

use crate::support::{Scratch, function, repository};

const SOURCE: &str = "\
let rec len l = match l with [] -> 0 | _ :: r -> 1 + len r
let id x = x
let rec spin () = 1 + spin ()
let caller () = spin ()
(* é *) let ( <|> ) a b = len a + len b
";

fn scratch() -> Scratch {
    Scratch::with(&[("my dir/m.ml", SOURCE)])
}

#[test]
fn text_has_one_aligned_line_a_function_and_each_cause_once() {
    let run = scratch().bounds(&["my dir/m.ml"]).exits(0);
    assert!(!run.stdout.contains('\x1b') && run.stderr.is_empty(), "{run:?}");
    assert_eq!(run.stdout.matches("m.ml:3:").count(), 1, "{}", run.stdout);
    let column =
        |name, word| run.stdout.lines().find(|line| line.trim_start().starts_with(name)).unwrap().find(word).unwrap();
    assert_eq!([column("id ", "constant"), column("caller ", "no-bound")], [column("len ", "linear"); 2]);
    assert_eq!(column("len ", "length(l)"), column("caller ", "rounds(spin)  see [1]"));
    run.prints("stops 2 functions: spin, caller").prints("5 functions: 1 constant, 2 linear, 2 no-bound.");
}

#[test]
fn json_has_the_documented_fields() {
    let report = scratch().bounds(&["my dir/m.ml", "--format", "json"]).exits(0).json();
    assert_eq!((&report["schema"], &report["metric"]), (&json!(1), &json!("stack")));
    let factor = json!({ "kind": "count", "arg": 0, "path": [], "list": true });
    let expected = json!({
        "name": "len", "file": "my dir/m.ml", "line": 1, "parameters": ["l"], "status": "bounded", "class": "linear",
        "degree": 1, "order": "n", "peak": { "text": "length(l)", "terms": [{ "coefficient": "1", "factors": [factor] }] },
        "alternatives": [], "assumes": [],
    });
    assert_eq!(function(&report, "len"), &expected);
    let caller = function(&report, "caller");
    assert_eq!(
        [&caller["status"], &caller["reason"]["line"], &caller["reason"]["code"]],
        [&json!("no-bound"), &json!(3), &json!("OB205")]
    );
}

#[test]
fn markdown_keeps_a_bar_inside_its_cell() {
    let run = scratch().bounds(&["my dir/m.ml", "--format", "markdown"]).exits(0).prints("<\\|>");
    let rows: Vec<_> = run.stdout.lines().filter(|line| line.starts_with('|')).collect();
    assert_eq!(rows.len(), 5 + 2 * 2);
    assert!(rows.iter().all(|row| row.replace("\\|", "").matches('|').count() == 5), "{rows:#?}");
}

#[test]
fn sarif_has_documented_codes_and_fingerprints_that_survive_a_move() {
    let scratch = scratch();
    let sarif = || scratch.bounds(&["my dir/m.ml", "--format", "sarif"]).exits(0).json();
    let log = sarif();
    let (rules, results) = (&log["runs"][0]["tool"]["driver"]["rules"], log["runs"][0]["results"].as_array().unwrap());
    assert_eq!(log["version"], "2.1.0");
    assert_eq!(
        results.iter().map(|result| &result["ruleId"]).collect::<Vec<_>>(),
        ["OB101", "OB205", "OB205", "OB101"]
    );
    assert_eq!(rules[results[1]["ruleIndex"].as_u64().unwrap() as usize]["id"], "OB205");
    let place = &results[3]["locations"][0]["physicalLocation"];
    assert_eq!(
        (&place["artifactLocation"]["uri"], &place["region"]["startColumn"]),
        (&json!("my%20dir/m.ml"), &json!(13))
    );

    let manual = std::fs::read_to_string(repository("docs/reports.md")).unwrap();
    for rule in rules.as_array().unwrap() {
        let heading = format!("### {} {}", rule["id"].as_str().unwrap(), rule["name"].as_str().unwrap());
        assert!(manual.contains(&heading), "{heading}");
    }
    scratch.write("my dir/m.ml", format!("\n\n{SOURCE}"));
    assert_eq!(sarif()["runs"][0]["results"][0]["partialFingerprints"], results[0]["partialFingerprints"]);
}

#[test]
fn each_example_of_a_rule_in_the_manual_gets_that_rule() {
    const HELPERS: &str = "\
type t = Nil | Cat of t * t
let rec size = function Nil -> 0 | Cat (l, r) -> size l + size r
let rec sum = function [] -> 0 | x :: rest -> x + sum rest
";
    let manual = std::fs::read_to_string(repository("docs/reports.md")).unwrap();
    let examples: Vec<(&str, &str)> = manual
        .split("\n### ")
        .skip(1)
        .filter_map(|section| Some((section.split_once(' ')?.0, section.split_once("```ocaml\n")?.1)))
        .map(|(code, rest)| (code, rest.split_once("```").unwrap().0))
        .collect();
    assert_eq!(examples.len(), manual.matches("```ocaml").count());
    for (code, example) in examples {
        let command = match code[2..].parse().unwrap() {
            1..=99 => "check",
            111..=199 => "scan",
            _ => "analyze",
        };
        let scratch = Scratch::with(&[("m.ml", &format!("{HELPERS}{example}"))]);
        let log = scratch.bounds(&[command, "m.ml", "--format", "sarif"]).json();
        let is_found = log["runs"][0]["results"].as_array().unwrap().iter().any(|result| {
            let line = result["locations"][0]["physicalLocation"]["region"]["startLine"].as_u64().unwrap();
            result["ruleId"] == code && line > HELPERS.lines().count() as u64
        });
        assert!(is_found, "no {code} in: {example}");
    }
}

#[test]
fn a_fault_shows_in_every_format_of_check() {
    let scratch = Scratch::with(&[("m.ml", "let halves l = List.split l [@@bounds.stack \"constant\"]")]);
    for format in ["text", "json", "markdown", "html", "sarif"] {
        scratch.bounds(&["check", "m.ml", "--format", format]).exits(1).prints("OB001").prints("into two lists");
    }
}
