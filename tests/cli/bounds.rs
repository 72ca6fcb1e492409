//! The bounds of small programs, and of the standard library.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::{Scratch, bounds, function, packages, repository, stdlib};

const PAPER: &str = "tests/programs/paper.ml";

fn report(file: &str, metric: &str, options: &[&str]) -> Value {
    let source = std::fs::read_to_string(repository(file)).unwrap_or_default();
    bounds(&[&["--format", "json", "--metric", metric, file], packages(&source), options].concat()).exits(0).json()
}

#[track_caller]
fn assert_formulas(report: &Value, field: &str, expected: &[(&str, &str)]) {
    for (name, formula) in expected {
        assert_eq!(function(report, name)[field]["text"], *formula, "{name}");
    }
}

#[test]
fn the_papers_examples_have_its_bounds() {
    assert_formulas(&report(PAPER, "stack-naive", &[]), "peak", &[("bin", "depth(t)"), ("size", "depth(t)")]);
    let ticks = report(PAPER, "ticks", &[]);
    let peaks = [
        ("bin0", "depth(t) + 1"),
        ("choc", "2*count(wallet)"),
        ("caramel", "3*count(wallet) + 2*depth(wallet)"),
        ("buyCandy", "5*count(wallet)"),
        ("badBuy", "5*count(wallet) + 2*depth(wallet)"),
        ("map_twice", "length(l)"),
        ("halves", "1/2*length(l)"),
    ];
    assert_formulas(&ticks, "peak", &peaks);
    assert_formulas(&ticks, "net", &[("caramel", "3*count(wallet)"), ("release", "-length(l)"), ("map_twice", "0")]);
}

#[test]
fn one_worldview_cannot_tunnel() {
    let ticks = report(PAPER, "ticks", &["--worldviews", "1"]);
    assert_formulas(&ticks, "peak", &[("buyCandy", "7*count(wallet)")]);
}

/// From OCaml 5.1, `List.map` and `@` build their result in place, in constant stack.
const IN_PLACE: [(&str, &str); 4] =
    [("cost", "depth"), ("glue", "constant"), ("keys", "constant"), ("upcase", "depth")];

#[test]
fn every_expectation_holds() {
    let cases =
        std::fs::read_dir(repository("tests/cases")).expect("the cases").map(|entry| entry.expect("a case").path());
    let (mut checked, in_place) = (0, cfg!(ocaml_since = "5.1"));
    for path in cases.filter(|path| path.is_file()).chain([repository("tests/programs/everyday.ml")]) {
        let (text, mut reports) = (std::fs::read_to_string(&path).expect("a program"), BTreeMap::new());
        for line in text.lines().filter_map(|line| line.strip_prefix("(* expect ")) {
            let [metric, name, mut classes, "*)"] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
            let name = name.trim_end_matches(':');
            if let Some((_, class)) = IN_PLACE.iter().find(|own| in_place && metric == "stack" && own.0 == name) {
                classes = class;
            }
            checked += 1;
            if metric == "order" {
                let timed = reports.entry("time").or_insert_with(|| report(&path.to_string_lossy(), "time", &[]));
                let order = &function(timed, name)["order"];
                assert!(order.as_str().is_some_and(|order| order.contains(classes)), "{line} but {order}");
                continue;
            }
            let found =
                function(reports.entry(metric).or_insert_with(|| report(&path.to_string_lossy(), metric, &[])), name);
            let class = found["class"].as_str().unwrap_or("none");
            assert!(classes.split('|').any(|own| own == class), "{}: {line} but {found}", path.display());
        }
    }
    assert!(checked >= 70, "{checked}");
}

#[test]
fn list_agrees_with_its_interface() {
    let (report, interface) =
        (report(&stdlib("list.ml"), "stack", &[]), std::fs::read_to_string(stdlib("list.mli")).expect("list.mli"));
    let mut growing = 0;
    for item in interface.split("\nval ").skip(1) {
        let name = item.split([' ', ':']).next().expect("a name");
        let grows = item.split_whitespace().collect::<Vec<_>>().join(" ").contains("Not tail-recursive");
        assert_eq!(function(&report, name)["class"], if grows { "linear" } else { "constant" }, "{name}");
        growing += usize::from(grows);
    }
    assert!(growing >= 8, "{growing}");
}

#[test]
fn a_reason_names_its_cause_and_line() {
    let report = report("tests/cases/traps.ml", "stack", &[]);
    for (name, line, message) in [
        ("knot", 18, "recurses in `knot`, where nothing was found that shrinks enough for a bound of degree 4 or less"),
        ("chase", 24, "grows with `rest`, which is read from a mutable field"),
        ("endless", 37, "grows with `ones`, which is or comes from a cyclic value"),
    ] {
        let reason = &function(&report, name)["reason"];
        assert_eq!((&reason["line"], &reason["message"]), (&line.into(), &message.into()));
    }
}

#[test]
fn a_function_that_escapes_tracing_is_never_taken_to_be_free() {
    let program = "let rec deep = function [] -> 0 | _ :: rest -> 1 + deep rest
        exception Carry of (unit -> int)
        type box = { mutable run : unit -> int }
        let by_array l = [| (fun () -> deep l) |].(0) () + 1
        let by_exception l = try raise (Carry (fun () -> deep l)) with Carry f -> f () + 1
        let by_field box other l = other.run <- (fun () -> deep l); box.run () + 1
        let by_cast l = fst (Obj.magic (Some (fun () -> deep l))) () + 1
        let by_argument (pass : (unit -> int) -> unit -> int) l = let f = pass (fun () -> deep l) in ignore l; f () + 1
        let by_table l = let t = Hashtbl.create 1 in Hashtbl.add t 0 (fun () -> deep l); Hashtbl.find t 0 () + 1
        let by_printer r = Printf.sprintf \"%t\" !r";
    let report = Scratch::with(&[("p.ml", program)]).bounds(&["--format", "json", "p.ml"]).exits(0).json();
    let escaping = &report["functions"].as_array().expect("functions")[1..];
    assert_eq!(escaping.len(), 7);
    escaping.iter().for_each(|function| assert_eq!(function["status"], "no-bound", "{function}"));
}

#[test]
fn most_of_the_standard_library_has_a_stack_bound() {
    let files = std::fs::read_dir(stdlib(""))
        .expect("the library")
        .map(|entry| entry.expect("a file").file_name().to_string_lossy().into_owned());
    let own =
        |name: &String| name.ends_with(".cmt") && (name.starts_with("stdlib") || name.starts_with("camlinternal"));
    let files: Vec<_> = files.filter(own).map(|name| stdlib(&name)).collect();
    let arguments: Vec<_> = ["--format", "json"].into_iter().chain(files.iter().map(String::as_str)).collect();
    let report = bounds(&arguments).exits(0).json();
    let functions = report["functions"].as_array().expect("functions");
    let bounded = functions.iter().filter(|function| function["status"] == "bounded").count();
    assert!(functions.len() > 1500 && bounded * 100 >= functions.len() * 85, "{bounded} of {}", functions.len());
}
