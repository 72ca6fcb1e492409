use std::os::unix::fs::symlink;

use crate::support::{Run, Scratch, repository};

const FIRST: &str = "let rec first l = match l with [] -> 0 | _ :: r -> 1 + first r\nlet first (x, _) = x\n";
const COPY: &str = "let rec copy l = match l with [] -> [] | x :: r -> x :: copy r\n";
const SEND: &str = "let rec send () = 1 + send ()\n";

fn recorded() -> Scratch {
    let scratch = Scratch::with(&[("m.ml", &[FIRST, COPY, SEND].concat())]);
    scratch.bounds(&["m.ml", "--format", "baseline", "-o", "base"]).exits(0);
    scratch
}

fn check(source: &[&str], options: &[&str]) -> Run {
    let scratch = recorded();
    scratch.write("m.ml", source.concat());
    scratch.bounds(&[&["check", "m.ml", "--baseline", "base"], options].concat())
}

#[test]
fn stored_version_1_files_still_read() {
    let scratch = recorded();
    for stored in ["baseline-1.txt", "baseline-1.json"] {
        let stored = repository("tests/stored").join(stored);
        let run = scratch.bounds(&["check", "m.ml", "--exact", "--baseline", stored.to_str().unwrap()]);
        run.exits(0).prints("0 introduced, 0 fixed, 4 unchanged");
    }
}

#[test]
fn the_file_is_sorted_and_stays_when_lines_move() {
    let scratch = recorded();
    assert_eq!(scratch.read("base"), include_str!("../stored/baseline-1.txt"));
    scratch.write("m.ml", ["\n\n", SEND, COPY, FIRST].concat());
    assert_eq!(scratch.bounds(&["./m.ml", "--format", "baseline"]).stdout, scratch.read("base"));
}

#[test]
fn a_json_report_is_a_baseline() {
    let scratch = recorded();
    scratch.write("base.json", scratch.bounds(&["m.ml", "--metric", "calls", "--format", "json"]).stdout);
    scratch.bounds(&["check", "m.ml", "--baseline", "base.json"]).exits(0).prints("4 unchanged");
    scratch.bounds(&["check", "m.ml", "--baseline", "base.json", "--metric", "heap"]).exits(2).complains("holds calls");
}

#[test]
fn a_higher_class_or_a_lost_bound_fails() {
    check(&[FIRST, COPY, SEND, "let first l = copy l\n"], &[])
        .exits(1)
        .prints("File \"m.ml\", line 5, characters 4-9:")
        .prints("`first` got worse under stack: it was constant (0), and is now linear");
    check(&[FIRST, SEND, "let copy _ = send ()\n"], &[]).exits(1).prints("1 introduced, 0 fixed, 3 unchanged");
}

#[test]
fn other_changes_are_listed_and_fail_only_an_exact_check() {
    let larger = "let rec go l = match l with [] -> [] | x :: r -> x :: go r\nlet copy l = 0 :: go l\n";
    for (source, listed) in [
        ([FIRST, "let copy l = l\n", SEND], "fixed       m.ml: copy: linear (length(l)) -> constant (0)"),
        ([FIRST, larger, SEND], "adjusted    m.ml: copy: linear (length(l)) -> linear (length(l) + 1)"),
        ([FIRST, larger, SEND], "new         m.ml: go: linear"),
        ([FIRST, COPY, ""], "removed     m.ml: send: no-bound"),
    ] {
        check(&source, &[]).exits(0).prints(listed);
        check(&source, &["--exact"]).exits(1).prints("OB004");
    }
}

#[test]
fn a_file_named_from_another_directory_is_still_held() {
    let scratch = recorded();
    scratch.write("moved/m.ml", [FIRST, SEND, "let copy _ = send ()\n"].concat());
    scratch.write("other.ml", "let id x = x\n");
    let report =
        scratch.bounds(&["check", "moved/m.ml", "other.ml", "--baseline", "base", "-f", "json"]).exits(1).json();
    assert_eq!(report["faults"][0]["code"], "OB003");
    assert_eq!((&report["baseline"]["unchanged"], &report["baseline"]["new"]), (&3.into(), &1.into()));
}

#[test]
fn a_damaged_baseline_is_refused_by_name() {
    let scratch = recorded();
    let good = scratch.read("base");
    for (text, complaint) in [
        (String::new(), "does not start with"),
        (good.replace("baseline 1", "baseline 9"), "version 9"),
        (good.replace("linear", "linaer"), "line 3: `linaer` is not a class; did you mean `linear`?"),
        (good.clone() + "<<<<<<< HEAD\n", "line 7: it holds a merge conflict"),
        (good + "m.ml\tsend\tno-bound\n", "listed twice"),
        ("{\"schema\": 1, \"metric\"".to_owned(), "EOF"),
        ("{\"schema\": 2}".to_owned(), "schema 2"),
    ] {
        scratch.write("bad", text);
        scratch.bounds(&["check", "m.ml", "--baseline", "bad"]).exits(2).complains("baseline bad").complains(complaint);
    }
}

#[test]
fn a_failed_run_keeps_the_old_file_and_a_link_stays_a_link() {
    let scratch = recorded();
    let before = scratch.read("base");
    symlink("base", scratch.path("link")).unwrap();
    scratch.write("m.ml", "let broken =");
    scratch.bounds(&["m.ml", "--format", "baseline", "-o", "link"]).exits(2);
    assert_eq!(scratch.read("base"), before);
    scratch.write("m.ml", COPY);
    scratch.bounds(&["m.ml", "--format", "baseline", "-o", "link"]).exits(0);
    assert!(scratch.path("link").is_symlink() && !scratch.read("base").contains("send"));
}

#[test]
fn a_baseline_that_powershell_saved_is_read() {
    let scratch = recorded();
    let json = scratch.bounds(&["m.ml", "--format", "json"]).stdout;
    for text in [scratch.read("base"), json] {
        let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            scratch.write("saved", text.encode_utf16().flat_map(bytes).collect::<Vec<_>>());
            scratch.bounds(&["check", "m.ml", "--exact", "--baseline", "saved"]).exits(0).prints("4 unchanged");
        }
    }
}
