//! What is missing, stale or out of sight never lets a contract pass.

use std::path::Path;

use crate::support::{Run, Scratch, function, listing};

const CONSTANT: &str = "[@@bounds.stack \"constant\"]";
const FLAT: &str = "let bump l = List.rev_map succ l";
const DEEP: &str = "let bump l = List.fold_right (fun x rest -> x + 1 :: rest) l []";

/// These cases overflow in `List.map`, which takes constant stack from OCaml 5.1. The tests make it recurse again.
fn deepen(scratch: &Scratch, file: &str) {
    let map = "(fun f l -> List.fold_right (fun x rest -> f x :: rest) l [])";
    let text = scratch
        .read(file)
        .replace("List.map ", &format!("{map} "))
        .replace("include List\n", "include List let map f l = fold_right (fun x rest -> f x :: rest) l []\n");
    if cfg!(ocaml_since = "5.1") {
        scratch.write(file, text);
    }
}

/// Whether a case overflows by a call with more arguments than there are registers.
fn is_wide(path: &Path) -> bool {
    let name = path.file_name().expect("a name").to_string_lossy();
    name.starts_with("ten_") || name.starts_with("wide_")
}

fn assert_program_fails(path: &Path) {
    let scratch = Scratch::with(&[("case.ml", &std::fs::read_to_string(path).expect("a case"))]);
    deepen(&scratch, "case.ml");
    let run = scratch.bounds(&["check", "case.ml"]);
    assert!(run.status == Some(1) && run.stdout.contains("OB001"), "{}: {run:?}", path.display());
}

fn assert_project_fails(path: &Path) {
    let project = Scratch::copy_of(path);
    let sources = Run::of(project.command("find").args([".", "-name", "*.ml"])).stdout;
    sources.lines().for_each(|file| deepen(&project, file));
    project.bounds(&["init"]).exits(0);
    let run = project.dune("build @bounds");
    assert!(run.status == Some(1) && run.stderr.contains("Error: [OB00"), "{}: {run:?}", path.display());
}

#[test]
fn no_program_that_overflows_passes() {
    listing("tests/cases/false").iter().filter(|path| !is_wide(path)).for_each(|path| assert_program_fails(path));
}

#[test]
fn no_project_that_overflows_passes() {
    listing("tests/cases/projects").iter().filter(|path| !is_wide(path)).for_each(|path| assert_project_fails(path));
}

#[test]
#[cfg_attr(ocaml_since = "4.14", ignore = "this compiler makes tail calls with up to 64 more arguments")]
fn no_call_that_is_too_wide_for_a_tail_call_passes() {
    listing("tests/cases/false").iter().filter(|path| is_wide(path)).for_each(|path| assert_program_fails(path));
    listing("tests/cases/projects").iter().filter(|path| is_wide(path)).for_each(|path| assert_project_fails(path));
}

fn library_and_user(root_stanzas: &str) -> Scratch {
    Scratch::with(&[
        ("dune-project", "(lang dune 2.0)"),
        ("dune", root_stanzas),
        ("lists/dune", "(library (name lists))"),
        ("lists/lists.ml", FLAT),
        ("lists/lists.mli", "val bump : int list -> int list"),
        ("bin/dune", "(executable (name main) (libraries lists))"),
        ("bin/main.ml", &format!("let go l = Lists.bump l {CONSTANT}\nlet () = ignore (go [])")),
    ])
}

#[test]
fn a_compiled_file_that_a_native_build_left_behind_is_refused() {
    let project = library_and_user("");
    project.dune("build @check").exits(0);
    project.bounds(&["check", "."]).exits(0).prints("1 proved");
    project.write("lists/lists.ml", DEEP);
    project.dune("build ./bin/main.exe").exits(0);
    project.bounds(&["check", "."]).exits(2).complains("lists/lists.ml has changed since it was compiled");
}

#[test]
fn a_vendored_library_that_was_edited_does_not_pass() {
    let project = library_and_user("(vendored_dirs lists)");
    project.bounds(&["init"]).exits(0);
    project.dune("build @@lists/check").exits(0);
    project.dune("build @bounds").exits(0).complains("1 proved");
    project.write("lists/lists.ml", DEEP);
    project.dune("build ./bin/main.exe").exits(0);
    project.dune("build @bounds").exits(1).complains("OB001");
}

#[test]
fn the_cache_forgets_an_edit_that_is_undone() {
    let project = library_and_user("");
    project.dune("build @check").exits(0);
    let check = || project.bounds(&["check", "bin", "--cache", "_cache"]);
    project.write("lists/lists.ml", DEEP);
    check().exits(1).prints("has changed since it was compiled");
    project.write("lists/lists.ml", FLAT);
    check().exits(0).prints("1 proved");
}

#[test]
fn a_directory_that_dune_no_longer_builds_is_not_checked() {
    let project = library_and_user("");
    project.write("lists/lists.ml", DEEP);
    project.dune("build @check").exits(0);
    project.bounds(&["check", "."]).exits(1);
    project.write("dune", "(data_only_dirs bin)");
    project.bounds(&["check", "."]).exits(0).prints("none found");
}

#[test]
fn a_contract_in_a_file_without_a_cmt_is_refused() {
    let project = library_and_user("");
    project.write("bin/dune", "(executable (name main) (modules main) (libraries lists))");
    project.write("bin/spare.ml", format!("{DEEP} {CONSTANT}"));
    project.dune("build @check").exits(0);
    project.bounds(&["check", "."]).exits(1).prints("File \"bin/spare.ml\"").prints("OB002");
}

#[test]
fn a_source_beside_the_input_beats_the_standard_library_and_an_old_cmt() {
    let main = format!("let go l = Queue.length l {CONSTANT}");
    let scratch = Scratch::with(&[("queue.ml", "let length l = List.length l"), ("main.ml", &main)]);
    Run::of(scratch.command("ocamlc").args(["-bin-annot", "-c", "queue.ml"])).exits(0);
    scratch.bounds(&["check", "main.ml"]).exits(0).prints("1 proved");
    scratch.write("queue.ml", "let rec length = function [] -> 0 | _ :: l -> 1 + length l");
    for inputs in [&["check", "main.ml"][..], &["check", "queue.ml", "main.ml"]] {
        scratch.bounds(inputs).exits(1).prints("its best bound is linear");
    }
}

#[test]
fn constant_allows_a_hundred_thousand_frames() {
    for (frames, status) in [(100_000, 0), (100_001, 1)] {
        let program =
            format!("let rec down n = if n <= 0 then 0 else 1 + down (n - 1)\nlet f () = down {frames} {CONSTANT}");
        Scratch::with(&[("m.ml", &program)]).bounds(&["check", "m.ml"]).exits(status);
    }
}

#[test]
fn a_declaration_that_matches_nothing_gets_a_warning() {
    let declared = "module M : sig\nval bump : int list -> int list [@@bounds.assume.stack \"1\"]\nval bmup : int list -> int list [@@bounds.assume.stack \"1\"] end";
    let scratch = Scratch::with(&[("m.ml", DEEP), ("costs.mli", declared)]);
    let run = scratch
        .bounds(&["m.ml", "--assume", "costs.mli"])
        .exits(0)
        .complains("costs.mli:3: no function is called `M.bmup`");
    assert!(!run.stderr.contains("M.bump"), "{}", run.stderr);
}

#[test]
fn a_report_lists_each_way_that_a_function_can_come_in() {
    let scratch =
        Scratch::with(&[("m.ml", "let each f s = Seq.iter f s\nlet locked lock l = lock (fun () -> List.length l)")]);
    let report = scratch.bounds(&["m.ml", "--format", "json"]).json();
    let assumes = |name| function(&report, name)["assumes"].to_string();
    assert!(assumes("each").contains("f costs one call") && assumes("each").contains("s costs one call"), "{report}");
    assert!(assumes("locked").contains("also calls the functions that it is given"), "{report}");
}

#[test]
fn only_a_stub_that_cannot_call_back_is_free() {
    let program = "external leaf : int -> int = \"c_leaf\" [@@noalloc]\nexternal stub : int -> int = \"c_stub\"\nlet f x = leaf x + 1\nlet g x = stub x + 1";
    let report = Scratch::with(&[("m.ml", program)]).bounds(&["m.ml", "--format", "json"]).json();
    assert_eq!(
        (&function(&report, "f")["class"], &function(&report, "g")["status"]),
        (&"constant".into(), &"no-bound".into())
    );
}

#[test]
fn a_file_that_is_rightly_left_out_raises_no_alarm() {
    let flat = format!("{FLAT} {CONSTANT}");
    let project = Scratch::with(&[
        ("dune-project", "(lang dune 2.0)"),
        ("piped/dune", "(library (name piped) (preprocess (action (run cat %{input-file}))))"),
        ("piped/piped.ml", &flat),
        ("copied/dune", "(library (name copied) (modules copied)) (rule (copy recent.ml copied.ml))"),
        ("copied/recent.ml", &flat),
        ("windows/dune", "(library (name windows) (enabled_if (= %{os_type} Win32)))"),
        ("windows/windows.ml", &flat),
        ("fixtures/example.ml", &format!("{DEEP} {CONSTANT}")),
    ]);
    project.dune("build @check").exits(0);
    project
        .bounds(&["check", "."])
        .exits(0)
        .prints("2 proved, 0 failed")
        .prints("Not checked here: the contract at windows/windows.ml:1");
}

#[test]
fn a_flag_reaches_only_its_own_stanza() {
    let project = Scratch::with(&[
        ("dune-project", "(lang dune 2.0)"),
        ("dune", "(library (name l) (modules l)) (executable (name e) (modules e) (ocamlopt_flags -noassert))"),
        (
            "l.ml",
            &format!(
                "let rec down n = if n <= 0 then 0 else 1 + down (n - 1)\nlet f n = assert (n < 10); down n {CONSTANT}"
            ),
        ),
        ("e.ml", ""),
    ]);
    project.dune("build @check").exits(0);
    project.bounds(&["check", "."]).exits(0).prints("1 proved");
}
