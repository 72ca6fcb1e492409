//! Installed libraries, and the libraries that they use in turn.

use serde_json::Value;

use crate::support::{Run, Scratch, function};

const USER: &str = "let size l = Upper.size l";

/// `upper` uses `lower`, which keeps its code in a private module. Each goes to a prefix, and its build is removed.
fn installed(prefixes: [&str; 2]) -> Scratch {
    let scratch = Scratch::with(&[
        ("lower/dune", "(library (name lower) (public_name lower) (private_modules hidden))"),
        ("lower/hidden.ml", "let rec length = function [] -> 0 | _ :: rest -> 1 + length rest"),
        ("lower/lower.ml", "let length l = Hidden.length l"),
        ("upper/dune", "(library (name upper) (public_name upper.part) (libraries lower))"),
        ("upper/upper.ml", "let size l = 1 + Lower.length l"),
        ("app/dune-project", "(lang dune 2.0)"),
        ("app/dune", "(library (name app) (libraries upper.part))"),
        ("app/app.ml", USER),
        ("user.ml", USER),
    ]);
    for (package, prefix) in ["lower", "upper"].into_iter().zip(prefixes) {
        scratch.write(&format!("{package}/dune-project"), "(lang dune 2.0)");
        scratch.write(&format!("{package}/{package}.opam"), "");
        dune(&scratch, prefixes, package, &["build", "@install"]);
        let (prefix, library) = (scratch.path(prefix), scratch.path(&format!("{prefix}/lib")));
        dune(
            &scratch,
            prefixes,
            package,
            &["install", "--prefix", prefix.to_str().expect("a path"), "--libdir", library.to_str().expect("a path")],
        );
        std::fs::remove_dir_all(scratch.path(package)).expect("a removed package");
    }
    scratch
}

fn search_path(scratch: &Scratch, prefixes: [&str; 2]) -> std::ffi::OsString {
    std::env::join_paths(prefixes.map(|prefix| scratch.path(&format!("{prefix}/lib")))).expect("paths")
}

fn dune(scratch: &Scratch, prefixes: [&str; 2], project: &str, arguments: &[&str]) {
    let mut command = scratch.command("dune");
    command.current_dir(scratch.path(project)).env("OCAMLPATH", search_path(scratch, prefixes));
    Run::of(command.args(arguments).args(["--root", "."])).exits(0);
}

fn class(run: Run) -> Value {
    function(&run.exits(0).json(), "size")["class"].clone()
}

#[test]
fn a_project_s_libraries_are_followed_with_no_flag_wherever_they_are_installed() {
    for prefixes in [["switch", "switch"], ["one", "another"]] {
        let scratch = installed(prefixes);
        dune(&scratch, prefixes, "app", &["build", "@check"]);
        assert_eq!(class(scratch.bounds(&["app", "--format", "json"])), "linear", "{prefixes:?}");
    }
}

#[test]
fn package_brings_a_library_and_its_dependencies_to_a_source_file() {
    let prefixes = ["one", "another"];
    let scratch = installed(prefixes);
    let run = |options: &[&str]| {
        let mut command = scratch.command("ocaml-bounds");
        Run::of(command.env("OCAMLPATH", search_path(&scratch, prefixes)).args(["user.ml", "-f", "json"]).args(options))
    };
    run(&[]).exits(2).complains("Unbound module");
    assert_eq!(class(run(&["--package", "upper.part"])), "linear");
    run(&["--package", "uper"])
        .exits(2)
        .complains("--package uper: no such library is installed; did you mean `upper`?");
}

#[test]
fn the_compiler_s_own_libraries_are_packages() {
    let scratch = Scratch::with(&[("user.ml", "let size (_ : Thread.t) (_ : Unix.stats) (_ : Parsetree.pattern) = 0")]);
    let run = scratch.bounds(&["user.ml", "-f", "json", "--package", "threads.posix,unix,compiler-libs.common"]);
    assert_eq!(class(run), "constant");
}
