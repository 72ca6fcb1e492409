//! Findings in each format.

use serde_json::json;

use crate::support::bounds;

const PROGRAM: &str = "tests/programs/every_result.ml";

#[test]
fn text_is_in_the_compiler_s_format_with_warnings_first() {
    let text = bounds(&["scan", PROGRAM]).exits(0).prints("Note: [OB120]").prints("Not shown: 1 accepted.").stdout;
    let start = format!("File \"{PROGRAM}\", line 8, characters 19-35:\n8 | let halves pairs");
    assert!(text.starts_with(&start), "{text}");
    assert!(text.rfind("Warning: [") < text.find("Note: [OB115]"), "{text}");
}

#[test]
fn markdown_and_html_open_with_the_findings_and_their_source() {
    for (format, source, reason) in [
        ("markdown", ">  8 | let halves pairs = List.split pairs", "a {few} \\<b\\>flags\\</b\\> \\| \\`only\\`"),
        ("html", "data-line=\"8\">let halves pairs = List.split pairs", "a {few} &lt;b&gt;flags&lt;/b&gt;"),
    ] {
        bounds(&["scan", PROGRAM, "--format", format]).exits(0).prints(source).prints(reason);
        let report = bounds(&["analyze", PROGRAM, "--format", format]).exits(0).prints(source).stdout;
        assert!(report.find(source) < report.find("depth(arg0)"), "{report}");
    }
}

#[test]
fn sarif_has_the_source_github_s_fingerprint_and_suppressions() {
    let log = bounds(&["scan", PROGRAM, "--format", "sarif"]).exits(0).json();
    let results = log["runs"][0]["results"].as_array().unwrap();
    let levels: Vec<_> = results.iter().map(|result| result["level"].as_str().unwrap()).collect();
    assert_eq!(levels, ["warning", "warning", "warning", "note", "warning", "note"]);
    let context = &results[0]["locations"][0]["physicalLocation"]["contextRegion"];
    assert_eq!((&context["startLine"], &context["endLine"]), (&json!(6), &json!(10)));
    assert!(context["snippet"]["text"].as_str().unwrap().starts_with("let call ()"));
    assert!(results[0]["partialFingerprints"]["primaryLocationLineHash"].as_str().unwrap().ends_with(":1"));
    assert_eq!(results[4]["suppressions"][0]["kind"], "inSource");
}
