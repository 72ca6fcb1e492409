use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Stdio;
use std::time::UNIX_EPOCH;

use crate::support::{BINARY, Run, Scratch};

const WALK: &str = "let rec walk l = match l with [] -> 0 | _ :: r -> 1 + walk r";
const CACHED: [&str; 5] = [".", "--cache", "_build/.cache", "--format", "json"];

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

fn entries(project: &Scratch) -> Vec<PathBuf> {
    fs::read_dir(project.path("_build/.cache/results"))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect()
}

/// Asserts that a run with the cache prints what one without it does, and names the functions that it stored anew.
#[track_caller]
fn analysed(project: &Scratch, options: &[&str]) -> String {
    for entry in entries(project) {
        File::open(entry).and_then(|file| file.set_modified(UNIX_EPOCH)).expect("an entry");
    }
    let cached = project.bounds(&[&CACHED, options].concat()).exits(0);
    assert_eq!(cached.stdout, project.bounds(&[&[".", "--format", "json"], options].concat()).stdout);
    let written = entries(project)
        .into_iter()
        .filter(|entry| entry.metadata().and_then(|file| file.modified()).ok() != Some(UNIX_EPOCH));
    let text = String::from_utf8_lossy(&written.flat_map(fs::read).flatten().collect::<Vec<_>>()).into_owned();
    let names = ["apart", "top", "user", "walk"].into_iter().filter(|name| text.contains(&format!("[\"{name}\",")));
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn only_what_an_edit_can_reach_is_analysed_again() {
    let project = project();
    assert_eq!(analysed(&project, &[]), "apart top user walk");
    assert_eq!(analysed(&project, &[]), "");
    for (file, text, again) in [
        ("high/user.ml", "let rec user = function [] -> 1 | l :: r -> Apart.apart l + user r", "user"),
        ("low/base.ml", "let walk _ = 0", "top walk"),
        ("low/base.mli", "val walk : 'a list -> int [@@bounds.assume.stack \"7\"]", "top walk"),
    ] {
        project.write(file, text);
        build(&project, "@check");
        assert_eq!(analysed(&project, &[]), again, "{file}");
    }
}

#[test]
fn options_and_declarations_are_part_of_the_key() {
    let project = project();
    analysed(&project, &["--only", "top"]);
    analysed(&project, &[]);
    for options in [["--metric", "calls"], ["--degree", "0"], ["--worldviews", "1"], ["--only", "apart"]] {
        analysed(&project, &options);
    }
    for cost in ["3", "4"] {
        project.write("costs.mli", format!("module Low : sig module Base : sig val walk : 'a list -> int [@@bounds.assume.stack \"{cost}\"] end end"));
        analysed(&project, &["--assume", "costs.mli"]);
    }
}

#[test]
fn a_warm_run_notices_an_unbuilt_edit_a_new_contract_and_a_unit_that_comes_or_goes() {
    let project = project();
    let check = || project.bounds(&["check", ".", "--cache", "_build/.cache"]);
    analysed(&project, &[]);
    project.write("low/base.ml", format!("{WALK} [@@bounds.stack \"constant\"]"));
    project.bounds(&CACHED).exits(2).complains("low/base.ml has changed");
    build(&project, "@check");
    check().exits(1);

    let (present, hidden) = (project.path("_build/default/low/.low.objs/byte/low__Base.cmt"), project.path("hidden"));
    let before = project.bounds(&CACHED).stdout;
    fs::rename(&present, &hidden).unwrap();
    analysed(&project, &[]);
    fs::rename(&hidden, &present).unwrap();
    assert_eq!(project.bounds(&CACHED).stdout, before);
}

#[test]
fn damaged_entries_and_runs_at_once_change_nothing() {
    let project = project();
    let spawn = |_| project.command(BINARY).args(CACHED).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let outputs = [(); 4].map(spawn).map(|run| run.wait_with_output().unwrap().stdout);
    assert!(outputs.iter().all(|output| !output.is_empty() && *output == outputs[0]));
    assert_eq!(analysed(&project, &[]), "");

    let damages: [fn(&mut Vec<u8>); 3] = [
        Vec::clear,
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes[32..].iter_mut().filter(|byte| **byte == b'1').for_each(|byte| *byte = b'0'),
    ];
    for damage in damages {
        for path in entries(&project) {
            let mut bytes = fs::read(&path).unwrap();
            damage(&mut bytes);
            fs::write(path, bytes).unwrap();
        }
        assert_eq!(analysed(&project, &[]), "apart top user walk");
    }
}

#[test]
fn a_timeout_is_not_kept() {
    let project = project();
    project.bounds(&[&CACHED[..], &["--timeout", "0.000000001"]].concat()).exits(0).prints("raise --timeout");
    assert!(!entries(&project).is_empty());
    for entry in entries(&project) {
        assert!(!String::from_utf8_lossy(&fs::read(entry).unwrap()).contains("--timeout"));
    }
}
