//! Finding the other units that a file uses.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::MetadataExt;

use serde_json::Value;

use crate::support::{Run, Scratch, function};

const LISTS: &str = "let rec length = function [] -> 0 | _ :: rest -> 1 + length rest";
const USER: &str = "let size l = 1 + Lists.length l";

fn compile(scratch: &Scratch, arguments: &str) {
    Run::of(scratch.command("ocamlc").args(["-c", "-bin-annot"]).args(arguments.split(' '))).exits(0);
}

fn size(scratch: &Scratch, arguments: &str) -> Value {
    let arguments: Vec<_> = arguments.split(' ').chain(["--format", "json"]).collect();
    function(&scratch.bounds(&arguments).exits(0).json(), "size").clone()
}

fn reason(function: &Value) -> &str {
    function["reason"]["message"].as_str().expect("a reason")
}

#[test]
fn a_unit_is_found_on_the_recorded_load_path_by_an_option_or_among_the_inputs() {
    let scratch = Scratch::with(&[("lib/lists.ml", LISTS), ("app/user.ml", USER)]);
    compile(&scratch, "-I lib lib/lists.ml app/user.ml");
    assert_eq!(size(&scratch, "app/user.cmt")["class"], "linear");
    assert_eq!(size(&scratch, "app/user.cmt")["file"], "app/user.ml");
    assert_eq!(size(&scratch, "app/user.ml -I lib")["class"], "linear");

    fs::rename(scratch.path("lib"), scratch.path("moved")).unwrap();
    assert!(reason(&size(&scratch, "app/user.cmt")).contains("`Lists.length`, whose .cmt was not found"));
    assert_eq!(size(&scratch, "app/user.cmt -I moved")["class"], "linear");
    assert_eq!(size(&scratch, "app/user.cmt moved/lists.cmt")["class"], "linear");
}

#[test]
fn a_unit_of_the_same_name_with_another_interface_is_not_used() {
    let scratch = Scratch::with(&[("lists.ml", LISTS), ("user.ml", USER)]);
    compile(&scratch, "lists.ml user.ml");
    scratch.write("lists.ml", "let length _ = 0");
    compile(&scratch, "lists.ml");
    assert!(reason(&size(&scratch, "user.cmt")).contains("is not the version that was compiled against"));
}

#[test]
fn inputs_do_not_see_each_other_s_types() {
    let scratch = Scratch::with(&[
        ("a/lists.ml", LISTS),
        ("a/user.ml", USER),
        ("b/lists.ml", "let length = String.length"),
        ("b/user.ml", "let size s = 1 + Lists.length (s : string)"),
    ]);
    compile(&scratch, "a/lists.ml b/lists.ml");
    let report = scratch.bounds(&["a/user.ml", "b/user.ml", "--format", "json"]).exits(0).json();
    let classes: Vec<_> = report["functions"].as_array().unwrap().iter().map(|function| &function["class"]).collect();
    assert_eq!(classes, ["linear", "constant"]);
}

#[test]
fn a_built_project_is_read_from_any_part_of_it_until_a_source_changes() {
    let scratch = Scratch::with(&[
        ("dune-project", "(lang dune 2.0)"),
        ("lib/dune", "(library (name lists))"),
        ("lib/lists.ml", LISTS),
        ("app/dune", "(library (name app) (libraries lists))"),
        ("app/user.ml", USER),
    ]);
    Run::of(scratch.command("dune").args(["build", "--root", ".", "@check"])).exits(0);
    for directory in [".", "app", "_build/default"] {
        let size = size(&scratch, directory);
        assert_eq!((&size["class"], &size["file"]), (&"linear".into(), &"app/user.ml".into()));
    }
    scratch.write("app/user.ml", "let size _ = 0");
    scratch.bounds(&["."]).exits(2).complains("app/user.ml has changed since it was compiled");
}

#[test]
fn a_compiled_raml_module_ticks_like_the_built_in_one() {
    let scratch = Scratch::with(&[
        ("raml.ml", "let tick (_ : float) = ()"),
        ("user.ml", "let size () = Raml.tick 2.5\nmodule R = Raml\nlet hidden () = R.tick 1."),
    ]);
    compile(&scratch, "raml.ml user.ml");
    let report = scratch.bounds(&["user.cmt", "--metric", "ticks", "--format", "json"]).exits(0).json();
    assert_eq!(function(&report, "size")["peak"]["text"], "5/2");
    assert_eq!(function(&report, "hidden")["status"], "unsupported");
}

#[test]
fn a_module_that_dune_left_without_a_cmt_file_is_named() {
    let scratch = Scratch::with(&[
        ("dune-project", "(lang dune 2.0)"),
        ("dune", "(executable (name user))"),
        ("lists.ml", LISTS),
        ("lists.mli", "val length : 'a list -> int"),
        ("user.ml", USER),
    ]);
    Run::of(scratch.command("dune").args(["build", "--root", ".", "./user.exe"])).exits(0);
    scratch.bounds(&["."]).complains("`dune build @check`");
    Run::of(scratch.command("dune").args(["build", "--root", ".", "@check"])).exits(0);
    assert_eq!(scratch.bounds(&["."]).exits(0).stderr, "");
}

#[test]
fn a_directive_that_names_no_file_leaves_the_lines_of_the_compiled_one() {
    let scratch = Scratch::with(&[("user.ml", "let id x = x\n# 50 \"user.mll\"\nlet size x = x\n")]);
    compile(&scratch, "user.ml");
    for file in ["user.ml", "user.cmt"] {
        assert_eq!(size(&scratch, file)["line"], 3);
    }
}

#[test]
fn the_types_of_a_unit_that_is_only_an_interface_have_sizes() {
    let scratch = Scratch::with(&[
        ("syntax.mli", "type t = Leaf | Node of pair and pair = t * t"),
        ("user.ml", "let rec size = function Syntax.Leaf -> 0 | Node (l, r) -> size l + size r"),
    ]);
    compile(&scratch, "syntax.mli user.ml");
    assert_eq!(size(&scratch, "user.cmt")["class"], "depth");
}

#[test]
fn a_functor_s_parameter_has_the_types_of_its_signature_and_none_is_abstract_if_that_is_missing() {
    let signature = "module type S = sig type tree = Leaf | Node of tree * tree
        type hook = (unit -> unit) ref  val make : unit -> hook  val run : hook -> unit end";
    let user = "module F (X : Signature.S) = struct
        let rec size = function X.Leaf -> 0 | Node (l, r) -> size l + size r
        let hooked t = let hook = X.make () in hook := (fun () -> ignore (size t)); X.run hook end";
    let scratch = Scratch::with(&[("signature.mli", signature), ("user.ml", user)]);
    compile(&scratch, "signature.mli user.ml");
    let report = || scratch.bounds(&["user.cmt", "--format", "json"]).exits(0).json();
    assert_eq!(function(&report(), "F.size")["class"], "depth");
    assert!(reason(function(&report(), "F.hooked")).contains("mutable place"));

    fs::remove_file(scratch.path("signature.cmi")).unwrap();
    assert!(reason(function(&report(), "F.hooked")).contains("mutable place"));
}

#[test]
fn a_cached_unit_is_reused_until_it_is_stale_or_damaged() {
    let scratch = Scratch::with(&[("lists.ml", LISTS), ("user.ml", USER)]);
    compile(&scratch, "lists.ml user.ml");
    let stored = || {
        let files = fs::read_dir(scratch.path("cache/units")).unwrap().map(|entry| entry.unwrap().path());
        files.map(|file| (file.metadata().unwrap().ino(), file)).collect::<BTreeSet<_>>()
    };
    let cold = size(&scratch, "user.cmt --cache cache");
    let written = stored();
    assert_eq!(size(&scratch, "user.cmt --cache cache"), cold);
    assert_eq!(stored(), written, "a warm run wrote to the cache");

    for (_, file) in &written {
        let text = String::from_utf8_lossy(&fs::read(file).unwrap()[32..]).replace("Inner", "Tail");
        fs::write(file, [&fs::read(file).unwrap()[..32], text.as_bytes()].concat()).unwrap();
    }
    assert_eq!(size(&scratch, "user.cmt --cache cache"), cold);

    scratch.write("lists.ml", "let length (_ : 'a list) = 0");
    compile(&scratch, "lists.ml user.ml");
    assert_eq!(size(&scratch, "user.cmt --cache cache")["class"], "constant");
}

#[test]
fn a_hook_costs_what_any_of_the_inputs_stores_in_it() {
    let scratch = Scratch::with(&[
        ("hook.ml", "let report : (int list -> int) ref = ref (fun _ -> 0)\nlet size l = 1 + !report l"),
        ("lists.ml", LISTS),
        ("setter.ml", "let install () = Hook.report := Lists.length"),
    ]);
    compile(&scratch, "hook.ml lists.ml setter.ml");
    let alone = size(&scratch, "hook.cmt");
    assert_eq!(alone["class"], "constant");
    assert!(alone["assumes"].to_string().contains("code outside the inputs stores"), "{alone:#}");
    assert_eq!(size(&scratch, "hook.cmt setter.cmt")["class"], "linear");
}
