use crate::support::{Run, Scratch, repository};

/// The newest language that the installed dune speaks, as `dune init` writes it.
fn newest_language() -> String {
    let version = Run::of(std::process::Command::new("dune").arg("--version")).exits(0).stdout;
    format!("(lang dune {})\n", version.trim().split('.').take(2).collect::<Vec<_>>().join("."))
}

#[test]
fn the_example_goes_from_init_through_a_fault_to_promote() {
    let project = Scratch::with(&[("dune-project", &newest_language())]);
    let example = repository("examples/address-book");
    let files = ["app", "store"].map(|name| example.join(name));
    Run::of(project.command("cp").arg("-R").args(files).arg(".")).exits(0);
    project.bounds(&["."]).exits(2).complains("dune build");
    project.bounds(&["init"]).exits(0);
    project.dune("build @bounds").exits(0).complains("5 proved, 0 failed").complains("@bounds-baseline");
    project.bounds(&["."]).exits(0).prints("app/names.ml\n").prints("store/book.ml\n");
    let recorded = project.dune("build @bounds-baseline --auto-promote").exits(0).complains("Recorded ");
    assert!(!recorded.stderr.contains("Error"), "{}", recorded.stderr);
    assert!(project.path("_build/.ocaml-bounds/results").is_dir(), "the cache did not outlive the sandbox");
    assert!(project.read("bounds.baseline").starts_with("ocaml-bounds baseline 2\nmetrics stack"));

    let (safe, deep) = ("List.rev (List.rev_map f l)", "List.fold_right (fun x rest -> f x :: rest) l []");
    project.edit("store/lists.ml", safe, deep);
    for _ in 0..2 {
        project
            .dune("build @bounds")
            .exits(1)
            .complains("File \"app/names.ml\", line 1, characters 4-9:")
            .complains("File \"store/lists.ml\", line 1, characters 14-62:");
    }
    project.edit("store/lists.ml", deep, safe);
    project.dune("build @bounds").exits(0).complains("0 introduced, 0 fixed");

    // No contract covers `dedup`, so the baseline catches this, and a promotion accepts it.
    project.edit("store/lists.ml", "x :: seen", "List.fold_right List.cons seen [ x ]");
    project.dune("build @bounds").exits(1).complains("[OB111] `List.fold_right`").complains("dune promote");
    project.dune("promote").exits(0);
    assert!(project.read("bounds.baseline").contains("store/lists.ml\tdedup\tstack\twarning"));
    project.dune("build @bounds").exits(0);

    project.edit("store/book.mli", "bounds.stack \"depth\"", "bounds.stack \"constant\"");
    project.dune("build @bounds").exits(1).complains("The contract is at store/book.mli:3");
}

#[test]
#[cfg_attr(not(has_ppx_deriving), ignore = "this compiler has no ppx_deriving")]
fn executables_subdirectories_ppx_and_installed_libraries_are_checked() {
    let project = Scratch::with(&[
        ("dune-project", "(lang dune 2.0)"),
        ("src/deep/dune", "(include_subdirs unqualified) (library (name deep) (preprocess (pps ppx_deriving.enum)))"),
        (
            "src/deep/inner/nat.ml",
            "type t = Z | S [@@deriving enum]\nlet same a b = to_enum a = to_enum b [@@bounds.calls \"2\"]",
        ),
        ("bin/dune", "(executable (name main) (libraries deep ppx_deriving.runtime))"),
        (
            "bin/main.ml",
            "let get r = Ppx_deriving_runtime.List.hd r [@@bounds.stack \"constant\"]\nlet _ = get [ Deep.Nat.Z ]",
        ),
        ("lex/dune", "(ocamllex words) (library (name words))"),
        ("lex/words.mll", "{ let id x = x }\nrule next = parse _ { id () }"),
        ("old/dune", "(library (name old))"),
        ("old/old.ml", "let all l = List.split l [@@bounds.stack \"constant\"]"),
    ]);
    project.bounds(&["init"]).exits(0);
    project.dune("build @bounds").exits(1).complains("2 proved, 1 failed");
    std::fs::remove_dir_all(project.path("old")).unwrap();
    project.dune("build @bounds").exits(0).complains("2 proved, 0 failed");
    project.bounds(&[".", "--format", "baseline", "-o", "bounds.baseline"]).exits(0);
    assert!(project.read("bounds.baseline").contains("\nlex/words.ml\tid\t"));
    project.dune("build @bounds-baseline").exits(0);
    project.edit("src/deep/inner/nat.ml", "calls \"2", "calls \"1");
    project
        .dune("build @bounds")
        .exits(1)
        .complains("File \"src/deep/inner/nat.ml\", line 2, characters 4-8:\n2 | let same");
}

#[test]
fn init_keeps_what_is_there_and_changes_nothing_the_second_time() {
    for (language, existing) in [
        ("2.9", "; (rule (alias bounds))\n(library (name bounds) (synopsis \"a \\\" (\")) ; no newline"),
        ("1.11", "(library\r\n (name bounds))\r\n"),
    ] {
        let project = Scratch::with(&[
            ("dune-project", &format!("(lang dune {language})\n")),
            ("dune", existing),
            ("bounds.ml", "let id x = x [@@bounds.stack \"0\"]"),
        ]);
        project.bounds(&["init", "."]).exits(0);
        let first = project.read("dune");
        assert!(first.starts_with(existing), "{first}");
        project.bounds(&["init"]).exits(0).prints("nothing changed");
        assert_eq!(project.read("dune"), first);
        project.dune("build @bounds").exits(0).complains("1 proved");
    }
}

#[test]
fn init_refuses_what_it_cannot_extend_and_touches_nothing() {
    Scratch::with(&[]).bounds(&["init"]).exits(2).complains("no dune-project");
    for (existing, complaint) in [
        ("(rule (alias bounds) (action (echo hello)))", "already uses the alias"),
        ("(* -*- tuareg -*- *)\nlet () = ()", "is an OCaml program"),
        ("(library (name a)", "is not closed"),
    ] {
        let project = Scratch::with(&[("dune-project", "(lang dune 2.9)"), ("dune", existing)]);
        project.bounds(&["init"]).exits(2).complains(complaint);
        assert!(project.read("dune") == existing && !project.path("bounds.baseline").exists());
    }
}

#[test]
fn within_leaves_out_a_part_that_does_not_build() {
    let project = Scratch::with(&[
        ("dune-project", "(lang dune 2.9)"),
        ("my lib (1)/dune", "(library (name lib))"),
        ("my lib (1)/lib.ml", "let id x = x [@@bounds.stack \"0\"]"),
        ("bench/dune", "(executable (name bench) (libraries not_installed))"),
        ("bench/bench.ml", ""),
    ]);
    project.bounds(&["init", "--within", ".."]).exits(2).complains("not a directory of the project");
    project
        .bounds(&["init"])
        .exits(0)
        .prints("bench/dune needs not_installed")
        .prints("ocaml-bounds init --within 'my lib (1)'\n");
    project.dune("build @bounds").exits(1).complains("not_installed");

    // What the user has added to the rules stays.
    project.write("dune", project.read("dune").replace("--cache", "--jobs 1 ; one\n --cache"));
    let updated = project.bounds(&["init", "--within", "my lib (1)"]).exits(0).prints("Updated");
    assert!(!updated.stdout.contains("not_installed"), "{}", updated.stdout);
    assert_eq!(project.read("dune").matches("--jobs 1 ; one").count(), 3);
    project.dune("build @bounds").exits(0).complains("1 proved");
}

const DEEP: &str = "let rec copy = function [] -> [] | x :: r -> x :: copy r";

#[test]
fn the_rules_of_the_first_release_still_work_and_init_moves_them_to_a_newer_language() {
    let project = Scratch::with(&[
        ("dune-project", "(lang dune 2.9)"),
        ("dune", include_str!("../stored/rules-1.dune")),
        ("bounds.baseline", "ocaml-bounds baseline 1\nmetric stack\n"),
        ("lib/dune", "(library (name lib))"),
        ("lib/lib.ml", "let copy l = l"),
    ]);
    let first = project.dune("build @bounds-baseline --auto-promote").exits(1);
    assert!(!first.stderr.contains("OB004"), "{}", first.stderr);
    project.dune("build @bounds").exits(0).complains("1 unchanged");
    project.write("lib/lib.ml", DEEP);
    project.dune("build @bounds").exits(1).complains("`copy` got worse");
    project.dune("promote").exits(0);
    project.dune("build @bounds").exits(0);

    project.write("dune-project", "(lang dune 3.23)");
    project.bounds(&["init"]).exits(0).prints("Updated");
    assert_eq!(project.read("dune"), include_str!("../stored/rules-1.dune").replace("\n  (sandbox none)", ""));
    project.write("dune-project", newest_language());
    project.dune("build @bounds --sandbox symlink").exits(0).complains("1 unchanged");
}

#[test]
fn a_workspace_of_several_contexts_is_checked_in_the_one_that_has_cmt_files() {
    for (contexts, checked) in [
        ("(context default) (context (default (name b)))", "default"),
        ("(context (default (name a))) (context (default (name b) (merlin)))", "b"),
    ] {
        let project = Scratch::with(&[
            ("dune-project", &newest_language()),
            ("dune-workspace", &format!("(lang dune 2.9)\n{contexts}")),
            ("lib/dune", "(library (name lib))"),
            ("lib/lib.ml", "let copy l = l [@@bounds.stack \"constant\"]"),
        ]);
        project.bounds(&["init"]).exits(0);
        project.dune("build @bounds").exits(0).complains("1 proved").complains(&format!("the context `{checked}`"));
        project.bounds(&["check", "."]).exits(0).prints("1 proved");
        project.write("lib/lib.ml", format!("{DEEP} [@@bounds.stack \"constant\"]"));
        project.dune("build @bounds").exits(1).complains("0 proved, 1 failed");
    }
}

/// Dune takes a failed command's output for diagnostics if it starts with a place, an excerpt and `Error:`.
#[test]
fn a_contract_and_a_regression_both_fail_in_the_compiler_s_format() {
    let project = Scratch::with(&[
        ("dune-project", &newest_language()),
        ("lib/dune", "(library (name lib))"),
        ("lib/lib.ml", "let copy l = l"),
    ]);
    project.bounds(&["init"]).exits(0);
    project.dune("build @bounds-baseline").exits(0);
    for (contract, code) in [("", "OB112"), (" [@@bounds.stack \"constant\"]", "OB001")] {
        let source = format!("{DEEP}{contract}");
        project.write("lib/lib.ml", &source);
        project.dune("build @check").exits(0);
        let run = project.bounds(&["check", ".", "--baseline", "bounds.baseline"]).exits(1);
        let (from, to) = if contract.is_empty() { (50, 56) } else { (8, 12) };
        let marks = " ".repeat(4 + from) + &"^".repeat(to - from);
        let start =
            format!("File \"lib/lib.ml\", line 1, characters {from}-{to}:\n1 | {source}\n{marks}\nError: [{code}] ");
        assert!(run.stdout.starts_with(&start) && run.stderr.is_empty(), "{}{}", run.stdout, run.stderr);
        project.dune("build @bounds").exits(1).complains(&start);
    }
}
