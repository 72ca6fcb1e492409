use std::fs;
use std::process::Stdio;

use crate::support::{BINARY, Run, Scratch};

const WALK: &str = "let rec walk l = match l with [] -> 0 | _ :: r -> 1 + walk r";
const CACHED: [&str; 6] = [".", "--cache", "_build/.cache", "--stats", "--format", "json"];

fn build(project: &Scratch, target: &str) {
    Run::of(project.command("dune").args(["build", "--root", ".", target])).exits(0);
}

/// `top` reaches `base` through `middle` and two libraries' wrappers. `user` reaches only `apart`.
fn project() -> Scratch {
    let project = Scratch::with(&[
        ("dune-project", "(lang dune 2.9)"),
        ("low/dune", "(library (name low))"),
        ("low/base.ml", WALK),
        ("low/base.mli", "val walk : 'a list -> int"),
        ("low/middle.ml", "module Renamed = Base"),
        ("high/dune", "(library (name high) (libraries low))"),
        ("high/top.ml", "module L = Low\nlet rec top = function [] -> 0 | l :: r -> L.Middle.Renamed.walk l + top r"),
        ("high/apart.ml", &WALK.replace("walk", "apart")),
        ("high/user.ml", "let rec user = function [] -> 0 | l :: r -> Apart.apart l + user r"),
    ]);
    build(&project, "@check");
    project
}

/// Asserts that a run with the cache prints what one without it does, and tells which of `top` and `user` it solved.
#[track_caller]
fn solved(project: &Scratch, options: &[&str]) -> String {
    let cached = project.bounds(&[&CACHED, options].concat()).exits(0);
    assert_eq!(cached.stdout, project.bounds(&[&[".", "--format", "json"], options].concat()).stdout);
    let names = cached
        .stderr
        .lines()
        .skip(1)
        .filter_map(|line| line.split(' ').next())
        .filter(|name| ["top", "user"].contains(name));
    let mut names: Vec<_> = names.collect();
    names.sort_unstable();
    names.join(" ")
}

fn one_job(project: &Scratch) -> String {
    solved(project, &["--jobs", "1"])
}

#[test]
fn only_what_an_edit_can_reach_is_analysed_again() {
    let project = project();
    assert_eq!(one_job(&project), "top user");
    assert_eq!(one_job(&project), "");
    for (file, text, again) in [
        ("high/user.ml", "let rec user = function [] -> 1 | l :: r -> Apart.apart l + user r", "user"),
        ("low/base.ml", "let walk _ = 0", "top"),
        ("low/base.mli", "val walk : 'a list -> int [@@bounds.assume.stack \"7\"]", "top"),
    ] {
        project.write(file, text);
        build(&project, "@check");
        assert_eq!(one_job(&project), again, "{file}");
    }
}

#[test]
fn options_and_declarations_are_part_of_the_key() {
    let project = project();
    solved(&project, &["--only", "top"]);
    solved(&project, &[]);
    for options in [["--metric", "calls"], ["--degree", "0"], ["--worldviews", "1"], ["--only", "apart"]] {
        solved(&project, &options);
    }
    for cost in ["3", "4"] {
        project.write("costs.mli", format!("module Low : sig module Base : sig val walk : 'a list -> int [@@bounds.assume.stack \"{cost}\"] end end"));
        solved(&project, &["--assume", "costs.mli"]);
    }
}

#[test]
fn a_warm_run_notices_an_unbuilt_edit_a_new_contract_and_a_unit_that_comes_or_goes() {
    let project = project();
    let check = || project.bounds(&["check", ".", "--cache", "_build/.cache"]);
    solved(&project, &[]);
    project.write("low/base.ml", format!("{WALK} [@@bounds.stack \"constant\"]"));
    project.bounds(&CACHED).exits(2).complains("low/base.ml has changed");
    build(&project, "@check");
    check().exits(1);

    let (present, hidden) = (project.path("_build/default/low/.low.objs/byte/low__Base.cmt"), project.path("hidden"));
    let before = project.bounds(&CACHED).stdout;
    fs::rename(&present, &hidden).unwrap();
    solved(&project, &[]);
    fs::rename(&hidden, &present).unwrap();
    assert_eq!(project.bounds(&CACHED).stdout, before);
}

#[test]
fn damaged_entries_and_runs_at_once_change_nothing() {
    let project = project();
    let spawn = |_| project.command(BINARY).args(CACHED).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let outputs = [(); 4].map(spawn).map(|run| run.wait_with_output().unwrap().stdout);
    assert!(outputs.iter().all(|output| !output.is_empty() && *output == outputs[0]));
    assert_eq!(one_job(&project), "");

    let damages: [fn(&mut Vec<u8>); 3] = [
        Vec::clear,
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes[32..].iter_mut().filter(|byte| **byte == b'1').for_each(|byte| *byte = b'0'),
    ];
    for damage in damages {
        for entry in fs::read_dir(project.path("_build/.cache/results")).unwrap() {
            let path = entry.unwrap().path();
            let mut bytes = fs::read(&path).unwrap();
            damage(&mut bytes);
            fs::write(path, bytes).unwrap();
        }
        assert_eq!(one_job(&project), "top user");
    }
}

#[test]
fn a_timeout_is_not_kept() {
    let project = project();
    project.bounds(&[&CACHED[..], &["--timeout", "0.000000001"]].concat()).exits(0).prints("raise --timeout");
    for entry in fs::read_dir(project.path("_build/.cache/results")).unwrap() {
        assert!(!String::from_utf8_lossy(&fs::read(entry.unwrap().path()).unwrap()).contains("--timeout"));
    }
}
