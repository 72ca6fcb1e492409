//! `check` against a baseline of findings.

use crate::support::{Run, Scratch, repository};

const HALVES: &str = "let halves pairs = List.split pairs\n";
const COPY: &str = "let rec copy l = match l with [] -> [] | x :: r -> x :: copy r\n";
const HOOKED: &str = "let hook = ref ignore\nlet each l = List.iter !hook l\n";
const DEPTH: &str =
    "type t = A | B of t * t\nlet rec depth = function A -> 0 | B (l, r) -> 1 + max (depth l) (depth r)\n";

fn recorded() -> Scratch {
    let scratch = Scratch::with(&[("m.ml", &[HALVES, COPY, HOOKED].concat()), ("other.ml", "")]);
    scratch.bounds(&["scan", "m.ml", "--format", "baseline", "-o", "base"]).exits(0);
    scratch
}

fn check_both(source: &[&str], other: &str, options: &[&str]) -> Run {
    let scratch = recorded();
    scratch.write("m.ml", source.concat());
    scratch.write("other.ml", other);
    scratch.bounds(&[&["check", "m.ml", "other.ml", "--baseline", "base"], options].concat())
}

fn check(source: &[&str], options: &[&str]) -> Run {
    check_both(source, "", options)
}

#[test]
fn a_stored_version_2_file_still_reads_and_knows_a_renamed_function() {
    let (scratch, stored) = (recorded(), repository("tests/stored/baseline-2.txt"));
    let arguments = ["check", "m.ml", "--baseline", stored.to_str().unwrap()];
    scratch.bounds(&arguments).exits(0).prints("0 introduced, 0 fixed, 2 unchanged");
    scratch.write("m.ml", [HALVES, COPY].concat().replace("halves", "unzip").replace("copy", "clone"));
    scratch.bounds(&arguments).exits(0).prints("2 adjusted");
}

#[test]
fn a_new_warning_fails_in_any_function() {
    let unbounded = "let hook = ref ignore\nlet each l = List.fold_right (fun x () -> !hook x) l ()\n";
    check(&[HALVES, COPY, unbounded], &[]).exits(1).prints("Error: [OB111] `List.fold_right`").prints("1 introduced");
    check(&[HALVES, COPY, HOOKED, "let more pairs = List.split pairs\n"], &[]).exits(1).prints("In `more`");
    check(&["let halves pairs = (List.split pairs, List.split pairs)\n", COPY], &[]).exits(1).prints("1 introduced");
}

#[test]
fn a_repair_hides_no_new_warning() {
    let repaired = "let halves pairs = (List.rev_map fst pairs, List.rev_map snd pairs)\n";
    for source in [
        [repaired, "let more pairs = List.split pairs\n"],
        ["let halves pairs others = (List.rev pairs, List.split others)\n", ""],
        [
            "let unzip l = print_newline (); List.split l\n",
            "let halves pairs others = (List.rev pairs, unzip others)\n",
        ],
        ["let halves pairs = List.combine pairs pairs\n", ""],
        ["let keys pairs = String.concat \",\" (List.sort compare (fst (List.split pairs)))\n", ""],
    ] {
        check(&[source[0], source[1], COPY], &[]).exits(1).prints("1 introduced, 1 fixed");
    }
}

#[test]
fn a_repair_of_one_field_hides_no_warning_on_another() {
    let source = |deep| {
        format!("type t = {{ a : (int * int) list; b : (int * int) list }}\nlet f t = (List.split t.{deep}, t.a, t.b)")
    };
    let scratch = Scratch::with(&[("m.ml", &source("a"))]);
    scratch.bounds(&["scan", "m.ml", "--format", "baseline", "-o", "base"]).exits(0);
    scratch.write("m.ml", source("b"));
    scratch.bounds(&["check", "m.ml", "--baseline", "base"]).exits(1).prints("1 introduced, 1 fixed");
}

#[test]
fn a_lost_proof_or_an_edit_nearby_passes() {
    let external = "external pid : unit -> int = \"c_pid\"\nlet halves pairs = ignore (pid ()); List.split pairs\n";
    check(&[external, COPY, HOOKED], &["--exact", "--strict"]).exits(0).prints("2 unchanged");
}

#[test]
fn reformatting_renaming_moving_and_splitting_raise_nothing() {
    let renamed = [HALVES.replace("halves", "unzip").replace("pairs", "l"), COPY.replace("copy", "clone")].concat();
    for (source, other) in [
        (&[COPY, "\n(* a comment *)\nlet halves =\n  fun pairs ->\n    List.split\n      pairs\n"][..], ""),
        (&[&renamed], ""),
        (&["module Inner = struct\n", HALVES, COPY, "end\n"], ""),
        (&[HALVES], COPY),
        (&["let halves l = Other.halves l\n", COPY], HALVES),
        (&["let split pairs = List.split pairs\nlet halves pairs = print_newline (); split pairs\n", COPY], ""),
        (&["let unzip l = print_newline (); List.split l\nlet halves pairs = unzip pairs\n", COPY], ""),
        (&["let halves pairs = pairs |> List.split\n", COPY], ""),
        (&["type t = { rows : (int * int) list }\nlet halves table = List.split table.rows\n", COPY], ""),
    ] {
        check_both(source, other, &["--strict"]).exits(0).prints("0 introduced, 0 fixed");
    }
}

#[test]
fn a_new_note_fails_only_a_strict_check_and_a_repair_only_an_exact_one() {
    check(&[HALVES, COPY, DEPTH], &[]).exits(0).prints("1 new");
    check(&[HALVES, COPY, DEPTH], &["--strict"]).exits(1).prints("Error: [OB115]");
    check(&[HALVES], &["--strict"]).exits(0).prints("1 fixed");
    check(&[HALVES], &["--exact"]).exits(1).prints("OB004");
}

#[test]
fn an_accepted_warning_passes_and_an_idle_acceptance_is_told() {
    let accepted =
        "let more l = List.split l [@@bounds.accept \"two at most\"]\nlet id x = x [@@bounds.accept \"old\"]";
    check(&[HALVES, COPY, accepted], &[]).exits(0).prints("m.ml:4: This `bounds.accept` matches no finding");
}

#[test]
fn a_new_warning_shows_in_every_format() {
    for format in ["text", "json", "markdown", "html", "sarif"] {
        check(&["let more l = List.combine l l\n"], &["--format", format]).exits(1).prints("OB111").prints("rev_map2");
    }
}

#[test]
fn a_damaged_baseline_is_refused_by_name() {
    let scratch = recorded();
    let good = scratch.read("base");
    for (text, complaint) in [
        (good.replace("metrics", "metric"), "does not list the metrics"),
        (good.replace("warning", "error"), "line 3: `error` is neither"),
        (good.replace('\t', " "), "line 3: expected a file"),
        (good.trim_end().to_owned() + "x", "is not a fingerprint"),
        (scratch.bounds(&["scan", "m.ml", "-f", "json"]).stdout, "a report of `scan`"),
    ] {
        scratch.write("bad", text);
        scratch.bounds(&["check", "m.ml", "--baseline", "bad"]).exits(2).complains("baseline bad").complains(complaint);
    }
}

#[test]
fn one_step_upgrades_a_project_with_a_baseline_of_bounds() {
    let project = Scratch::with(&[
        ("dune-project", "(lang dune 2.9)"),
        ("dune", include_str!("../stored/rules-1.dune")),
        ("bounds.baseline", "ocaml-bounds baseline 1\nmetric stack\nlib/lib.ml\thalves\tlinear\tlength(pairs)\n"),
        ("lib/dune", "(library (name lib))"),
        ("lib/lib.ml", HALVES),
    ]);
    project.dune("build @bounds").exits(0);
    project.bounds(&["scan", ".", "--format", "baseline", "-o", "bounds.baseline"]).exits(0);
    project.dune("build @bounds-baseline").exits(0);
    project.write("lib/lib.ml", [HALVES, COPY].concat());
    project.dune("build @bounds").exits(1).complains("[OB112]");
    project.dune("promote").exits(0);
    project.dune("build @bounds").exits(0).complains("2 unchanged");
}
