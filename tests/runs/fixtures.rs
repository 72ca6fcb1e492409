//! Holds the bounds of the fixtures and of the installed standard library to real runs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::harness::finding::Check;
use crate::harness::toolchain::{self, STDLIB, Sources, Unit};
use crate::harness::{self, Finding, Logarithm, METRICS, tool};
use crate::unbounded;

const VARIATIONS: usize = 16;

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Makes every check, and gives the findings of the measurements.
fn check(file: &Path, metrics: &[&str]) -> Vec<Finding> {
    check_those(file, metrics, &[], |_| true)
}

fn check_those(file: &Path, metrics: &[&str], units: &[Unit], is_run: fn(&str) -> bool) -> Vec<Finding> {
    let sources = Sources::write(&fs::read_to_string(file).expect("a source"), units).expect("a copy");
    let directory = sources.directory().to_string_lossy().into_owned();
    let options = if units.is_empty() { &[][..] } else { &["-I", &directory] };
    let mut reports: Vec<_> =
        metrics.iter().map(|metric| tool::analyse(file, metric, options).expect("a report")).collect();
    for entry in reports.iter_mut().flat_map(|report| &mut report.functions).filter(|entry| !is_run(&entry.name)) {
        entry.forget_bound();
    }
    let stack = reports.iter().find(|report| report.metric == "stack").expect("a report on the stack");
    let accepted =
        tool::accepted_as_constant(file, stack.functions.iter().filter(|entry| is_run(&entry.name)).collect(), options)
            .expect("a verdict");
    let (mut findings, counts) =
        harness::hold_fully(&sources, &reports, &accepted, VARIATIONS, Logarithm::OfTheRun).expect("runs");
    println!("{}\n{counts}", file.display());
    let violations = findings.iter().filter(|finding| finding.violation.is_some()).map(Finding::to_string);
    let faults: Vec<_> = violations.chain(unbounded::unexpected(file, &reports)).collect();
    findings.retain(|finding| finding.check == Check::Measurement);
    findings.iter().filter(|finding| finding.violation.is_none()).for_each(|finding| println!("{finding}"));
    assert!(faults.is_empty(), "in {}:\n{}", file.display(), faults.join("\n"));
    let idle: Vec<_> = findings.iter().filter(|finding| finding.inputs == 0).map(|finding| &finding.name).collect();
    assert!(10 * idle.len() < findings.len(), "in {}, too many functions were never run: {idle:?}", file.display());
    findings
}

/// The assumptions of the bounds that were held to some run, one on each line.
fn held(findings: &[Finding]) -> String {
    findings.iter().filter(|finding| finding.runs > 0).map(|finding| finding.assumes.join("\n") + "\n").collect()
}

#[test]
fn cases() {
    for case in ["counting", "hidden_stack", "quadratic", "traps", "wide_tree"] {
        check(&repository(&format!("tests/cases/{case}.ml")), &METRICS);
    }
}

#[test]
fn nodes_in_parameters() {
    check(&repository("tests/runs/programs/parameters.ml"), &METRICS);
}

#[test]
fn compiler_behaviour() {
    check(&repository("tests/runs/programs/compiler_behaviour.ml"), &METRICS);
}

#[test]
#[cfg_attr(not(ocaml_since = "5.4"), ignore = "needs OCaml 5.4")]
fn constructs_of_5_4() {
    let findings = check(&repository("tests/runs/programs/ocaml_5_4.ml"), &METRICS);
    assert!(held(&findings).contains("Format.pp_substring_width "));
    assert!(findings.iter().all(|finding| finding.runs > 0), "a function was never run");
}

#[test]
fn lowering() {
    check(&repository("tests/runs/programs/lowering.ml"), &METRICS);
}

/// The heap is left out, since each side has its own `Rnat`.
#[test]
fn classics() {
    check(&repository("tests/raml/classics.raml"), &["stack", "stack-naive", "calls", "ticks"]);
}

#[test]
fn installed_set() {
    let findings = check(&STDLIB.join("set.ml"), &METRICS);
    for name in ["Make.add", "Make.mem", "Make.iter", "Make.fold"] {
        let finding = findings.iter().find(|finding| finding.name == name && finding.metric == "stack").unwrap();
        assert_eq!(finding.tightness, Some(1.0), "{finding}");
    }
}

#[test]
fn installed_map() {
    check(&STDLIB.join("map.ml"), &METRICS);
}

#[test]
fn installed_list() {
    check(&STDLIB.join("list.ml"), &METRICS);
}

#[test]
fn declared_costs() {
    let findings = check(&repository("tests/runs/programs/library_calls.ml"), &METRICS);
    let held = held(&findings);
    let (mut modules, mut untested) = (Vec::new(), Vec::new());
    for line in include_str!("../../rust/cost/stdlib.assume.mli").lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["module", name, ..] => modules.push(format!("{name}.")),
            ["end"] => drop(modules.pop()),
            ["val", name, ..] => {
                let start = format!("{}{name} is declared", modules.concat().trim_start_matches("Stdlib."));
                untested.extend((!held.lines().any(|line| line.starts_with(&start))).then_some(name));
            }
            _ => {}
        }
    }
    // These are private, and no bound outside their own module rests on them.
    untested.retain(|name| !name.starts_with("pp_output_") && !name.starts_with("display_") && !name.ends_with("aux"));
    // These came with OCaml 5.4, and only ocaml_5_4.ml can reach the first.
    untested.retain(|name| *name != "pp_substring_width" && (cfg!(ocaml_since = "5.4") || *name != "pp_string_width"));
    // These came with OCaml 5.0, and bundled.rs runs the scanners.
    untested.retain(|name| !name.ends_with("scanf_opt") && (cfg!(ocaml_since = "5.1") || *name != "maybe_grow"));
    // OCaml 5 has no `Format.bprintf` and no `filter_map_inplace` of a weak table, so bundled.rs runs those.
    untested
        .retain(|name| *name != "filter_map_inplace" && (*name != "bprintf" || !held.contains("Printf.bprintf is")));
    // These are in domains.ml.
    untested.retain(|name| !["spawn", "join"].contains(name));
    // These are declared to have no bound.
    untested.retain(|name| !["make_printf", "make_iprintf"].contains(name));
    assert!(untested.is_empty(), "no bound in library_calls.ml rests on {untested:?}");
}

#[test]
fn time() {
    for file in ["tests/cases/time_quadratic.ml", "tests/cases/time_repaired.ml", "tests/runs/programs/work.ml"] {
        check(&repository(file), &METRICS);
    }
}

#[test]
fn logarithms() {
    check(&repository("tests/runs/programs/logarithms.ml"), &METRICS);
}

#[test]
fn positions() {
    check(&repository("tests/runs/programs/positions.ml"), &METRICS);
}

#[test]
fn state() {
    let held = held(&check(&repository("tests/runs/programs/state.ml"), &METRICS));
    assert!(
        ["Hashtbl", "Buffer", "Queue"].iter().all(|module| held.contains(&format!("{module} costs what its model")))
    );
}

#[test]
#[cfg_attr(not(ocaml_since = "5.2"), ignore = "needs OCaml 5.2")]
fn dynamic_arrays() {
    assert!(held(&check(&repository("tests/runs/programs/dynamic_arrays.ml"), &METRICS)).contains("Dynarray costs"));
}

#[test]
#[cfg_attr(not(ocaml_since = "5.1"), ignore = "needs OCaml 5")]
fn domains() {
    let held = held(&check(&repository("tests/runs/programs/domains.ml"), &["stack"]));
    assert!(["Domain.spawn is", "Domain.join is", "the handler of an effect"].iter().all(|words| held.contains(words)));
}

#[test]
#[cfg_attr(not(ocaml_since = "5.1"), ignore = "needs OCaml 5")]
fn effect_handlers() {
    let mut findings = check(&repository("tests/runs/programs/handlers.ml"), &["stack"]);
    if cfg!(ocaml_since = "5.3") {
        findings.extend(check(&repository("tests/runs/programs/handler_syntax.ml"), &["stack"]));
    }
    assert!(held(&findings).contains("Effect costs what its model does"));
}

#[test]
fn input_and_elements() {
    let held = held(&check(&repository("tests/runs/programs/input.ml"), &METRICS));
    assert!(["a channel costs", "a sequence from outside", "Array costs"].iter().all(|words| held.contains(words)));
}

/// Runs a generator on a copy of a fixture. The harness goes by the lines of the compiled file, so directives go.
fn generated(directory: &TempDir, generator: &str, fixture: &str) -> PathBuf {
    let copy = directory.path().join(fixture);
    fs::copy(repository("tests/runs/programs").join(fixture), &copy).expect("a copy");
    toolchain::output(Command::new(generator).arg(&copy)).expect("generated code");
    let (code, _) = (copy.with_extension("ml"), fs::remove_file(copy.with_extension("mli")));
    let text = fs::read_to_string(&code).expect("generated code");
    let lines: Vec<_> = text.lines().filter(|line| !line.starts_with("# ")).collect();
    fs::write(&code, lines.join("\n")).expect("a file");
    code
}

#[test]
fn lexer() {
    let directory = TempDir::new().unwrap();
    // Only the rules themselves know the state to start in.
    let is_rule = |name: &str| !name.starts_with("__ocaml_lex_");
    let findings = check_those(&generated(&directory, "ocamllex", "lexer.mll"), &METRICS, &[], is_rule);
    assert!(held(&findings).contains("Lexing costs"));
}

#[test]
fn parser() {
    let directory = TempDir::new().unwrap();
    let findings = check(&generated(&directory, "ocamlyacc", "parser.mly"), &["stack"]);
    assert!(held(&findings).contains("Parsing costs"));
}

#[test]
fn objects_and_modules() {
    check(&repository("tests/runs/programs/objects.ml"), &METRICS);
}

#[test]
fn closures() {
    let held = held(&check(&repository("tests/runs/programs/closures.ml"), &METRICS));
    assert!(
        ["stores in hook", "stores in commands", "stores in write", "Lazy costs"]
            .iter()
            .all(|words| held.contains(words))
    );
}

/// Against the installed sources of the real library, built with probes.
#[test]
fn lwt() {
    // The ppx passes a file and a line for the tracer.
    let place = if harness::lwt::has_tracer() { " \"\" 0 Fun.id " } else { " Fun.id " };
    let program = fs::read_to_string(repository("tests/runs/programs/promises.ml")).expect("a source");
    let directory = tempfile::tempdir().expect("a directory");
    let file = directory.path().join("promises.ml");
    fs::write(&file, program.replace(" (* place *) Fun.id ", place)).expect("a copy");
    let findings = check_those(&file, &METRICS, &harness::lwt::units(), |_| true);
    assert!(held(&findings).contains("Lwt costs"));
}

#[test]
fn abbreviations() {
    check(&repository("tests/runs/programs/abbreviations.ml"), &METRICS);
}

#[test]
fn callbacks() {
    check(&repository("tests/runs/programs/callbacks.ml"), &METRICS);
}

#[test]
fn names() {
    check(&repository("tests/runs/programs/names.ml"), &METRICS);
}

#[test]
fn large_constants() {
    check(&repository("tests/runs/programs/large_constants.ml"), &METRICS);
}

#[test]
fn prelude_of_generated_programs() {
    check(&repository("tests/runs/random/prelude.ml"), &METRICS);
}

#[test]
fn rules() {
    check(&repository("tests/runs/programs/rules.ml"), &METRICS);
}

#[test]
fn everyday_programs() {
    check(&repository("tests/programs/everyday.ml"), &METRICS);
    check(&repository("tests/programs/paper.ml"), &METRICS);
}
