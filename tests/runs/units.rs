//! Holds bounds to runs of the unit that is really linked, as it is really compiled.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::harness::toolchain::{Sources, Unit, VERSION, output};
use crate::harness::{self, Finding, Report, tool};

const INTERFACE: &str = "type t = int list\nval length : t -> int\n";
const LINKED: &str = "type t = int list\nlet rec length : t -> int = function [] -> 0 | _ :: rest -> 1 + length rest\n";
const CHEAPER: &str = "type t = int list\nlet length (_ : t) = 0\n";

fn caller(module: &str) -> String {
    format!("let size items = 1 + {module}.length items\n")
}

fn directory_with(files: &[(&str, &str)]) -> TempDir {
    let directory = TempDir::new().expect("a directory");
    for (name, text) in files {
        let file = directory.path().join(name);
        fs::create_dir_all(file.parent().expect("a parent")).and_then(|()| fs::write(file, text)).expect("a file");
    }
    directory
}

/// Analyses `unit` and `subject.ml` together, as sources.
fn analyse_sources(directory: &Path, unit: &str) -> Report {
    tool::analyse(&directory.join("subject.ml"), "stack", &[directory.join(unit).to_str().expect("a name")])
        .expect("a report")
}

/// Links `subject` with [`LINKED`]. Gives how many runs were held to a bound.
fn hold(mut report: Report, subject: &str, unit: &'static str) -> usize {
    report.functions.retain(|entry| entry.file.ends_with("subject.ml"));
    let sources =
        Sources::write(subject, &[Unit { name: unit, source: LINKED.to_owned(), is_opaque: false }]).expect("sources");
    hold_sources(&sources, report)
}

fn hold_sources(sources: &Sources, report: Report) -> usize {
    let (findings, _) = harness::hold_fully(sources, &[report], &[], 4, harness::Logarithm::OfTheRun).expect("runs");
    let violations = findings.iter().filter(|finding| finding.violation.is_some()).map(Finding::to_string);
    assert_eq!(violations.collect::<Vec<_>>().join("\n"), "");
    findings.iter().map(|finding| finding.runs).sum()
}

#[test]
fn a_source_that_hides_a_module_of_the_standard_library() {
    let subject = caller("Queue");
    let directory = directory_with(&[("queue.ml", LINKED), ("subject.ml", &subject)]);
    assert!(hold(analyse_sources(directory.path(), "queue.ml"), &subject, "queue") > 0);
}

#[test]
fn a_source_beside_its_old_cmt() {
    let subject = caller("Items");
    let directory = directory_with(&[("items.ml", CHEAPER), ("subject.ml", &subject)]);
    output(Command::new("ocamlc").args(["-c", "-bin-annot", "items.ml"]).current_dir(&directory)).unwrap();
    fs::write(directory.path().join("items.ml"), LINKED).unwrap();
    assert!(hold(analyse_sources(directory.path(), "items.ml"), &subject, "items") > 0);
}

/// Under `-opaque` the callee's closure is an argument too, and one too many for a tail call.
#[test]
fn a_wide_call_into_an_opaque_unit() {
    let padding = if *VERSION < (4, 14) { 8 } else { 72 };
    let source = format!("let step next (l : int list){} : int = next l\n", " (_ : int)".repeat(padding));
    let subject =
        format!("let rec walk = function [] -> 0 | _ :: rest -> Relay.step walk rest{}\n", " 0".repeat(padding));
    let sources = Sources::write(&subject, &[Unit { name: "relay", source, is_opaque: true }]).unwrap();
    let report = tool::analyse(&sources.subject(), "stack", &["-I", sources.directory().to_str().unwrap()]).unwrap();
    assert!(hold_sources(&sources, report) > 0);
}

/// Either implementation can be linked, so the caller may have no bound.
#[test]
fn a_virtual_library_with_two_implementations() {
    let subject = caller("Items");
    for (first, second) in [(CHEAPER, LINKED), (LINKED, CHEAPER)] {
        let project = directory_with(&[
            ("dune-project", "(lang dune 2.0)"),
            ("items/dune", "(library (name items) (virtual_modules items))"),
            ("items/items.mli", INTERFACE),
            ("first/dune", "(library (name first) (implements items))"),
            ("first/items.ml", first),
            ("second/dune", "(library (name second) (implements items))"),
            ("second/items.ml", second),
            ("subject/dune", "(library (name subject) (libraries items))"),
            ("subject/subject.ml", &subject),
        ]);
        output(Command::new("dune").args(["build", "--root", ".", "@check"]).current_dir(&project)).unwrap();
        hold(tool::analyse(project.path(), "stack", &[]).unwrap(), &subject, "items");
    }
}
