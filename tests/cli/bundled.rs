//! The built-in declarations: whom they speak of, and what they charge besides their own cost.

use serde_json::Value;

use crate::support::{Run, Scratch, function};

fn report(source: &str, metric: &str) -> Value {
    let scratch = Scratch::with(&[("user.ml", source)]);
    Run::of(scratch.command("ocamlc").args("-w -a -I +unix -I +str -I +threads -bin-annot -c user.ml".split(' ')))
        .exits(0);
    scratch.bounds(&["--format", "json", "--metric", metric, "user.cmt"]).json()
}

#[track_caller]
fn assert_class(report: &Value, class: Option<&str>, names: &[&str]) {
    for name in names {
        let found = function(report, name);
        assert_eq!(found["class"].as_str(), class, "{found:#}");
    }
}

#[test]
fn everyday_calls_are_constant_in_stack() {
    let source = r#"
        let version s = Scanf.sscanf s "%u.%u" (fun a b -> (a, b))
        let describe e = "failed: " ^ Printexc.to_string e
        let stamp path = (Unix.gettimeofday (), (Unix.stat path).st_size)
        let fields s = Str.split (Str.regexp ",") s
        let line () = Unix.write_substring Unix.stdout "\n" 0 1
        let labelled path = UnixLabels.mkdir path ~perm:0o700
        let large path = Unix.LargeFile.stat path"#;
    let names = ["version", "describe", "stamp", "fields", "line", "labelled", "large"];
    assert_class(&report(source, "stack"), Some("constant"), &names);
}

#[test]
fn aliases_get_the_declarations() {
    let source = "
        module S = struct include Unix end
        module U = Unix
        let now = Unix.time
        let included () = S.time ()
        let aliased () = U.time ()
        let renamed () = now ()";
    let report = report(source, "stack");
    for name in ["now", "included", "aliased", "renamed"] {
        assert_class(&report, Some("constant"), &[name]);
        assert!(function(&report, name)["assumes"].to_string().contains("Unix.time is declared"), "{name}");
    }
}

const OWN: &str =
    "let rec deep n = if n = 0 then 0 else 1 + deep (n + 2)\nlet time () = deep 1\nlet quote _ = deep 1\n";
const CALLS: &str = "let now () = Unix.time ()\nlet quoted s = Str.quote s\n";

#[track_caller]
fn assert_undeclared(report: &Value) {
    assert_class(report, None, &["now", "quoted"]);
    assert!(!report.to_string().contains("is declared to take"), "{report:#}");
}

#[test]
fn a_users_own_module_gets_none() {
    assert_undeclared(&report(&format!("module Unix = struct {OWN} end\nmodule Str = Unix\n{CALLS}"), "stack"));

    let scratch = Scratch::with(&[("unix.ml", OWN), ("str.ml", OWN), ("user.ml", CALLS)]);
    // Without their .cmt files, and then without their sources, nothing is known of them.
    Run::of(scratch.command("ocamlc").args(["-c", "unix.ml", "str.ml"])).exits(0);
    Run::of(scratch.command("ocamlc").args(["-c", "-bin-annot", "user.ml"])).exits(0);
    assert_undeclared(&scratch.bounds(&["--format", "json", "user.ml"]).json());
    for file in ["unix.ml", "str.ml"] {
        std::fs::remove_file(scratch.path(file)).unwrap();
    }
    assert_undeclared(&scratch.bounds(&["--format", "json", "user.cmt"]).json());
}

#[test]
fn functions_that_are_passed_are_charged() {
    let source = r#"
        let rec deep = function [] -> 0 | _ :: rest -> 1 + deep rest
        let receiver s l = Scanf.sscanf s "%[a-z] %_d %d" (fun _ _ -> deep l)
        let reader s l = Scanf.sscanf s "%r" (fun _ -> deep l) Fun.id
        let handler s l = Scanf.ksscanf s (fun _ _ -> deep l) "%d" Fun.id
        let waiting s = Scanf.sscanf s "%r %[a-z]" (fun _ -> 0)
        let later s l = waiting s (fun _ _ -> deep l)
        let thread l = Thread.create deep l
        let handled l = Unix.handle_unix_error deep l
        let substitute r s l = Str.global_substitute r (fun _ -> string_of_int (deep l)) s
        let after_exit l = deep (if l = [] then exit 1 else l)

        let hooks = [| fun (_ : int) -> 0 |]
        let buffer = ref Scanf.Scanning.stdin
        let second_stage s = Scanf.sscanf s "%[a-z] %d" (fun _ -> hooks.(0))
        let stored_buffer () = Scanf.bscanf !buffer "%d" Fun.id
        let own_buffer l = Scanf.bscanf (Scanf.Scanning.from_function (fun () -> Char.chr (deep l))) "%d" Fun.id
        let read_format s = Scanf.sscanf s "%(%d%)" (fun _ n -> n)"#;
    let report = report(source, "stack");
    let charged = ["receiver", "reader", "handler", "later", "thread", "handled", "substitute", "after_exit"];
    assert_class(&report, Some("linear"), &charged);
    assert_class(&report, None, &["second_stage", "stored_buffer", "read_format"]);
    assert_ne!(function(&report, "own_buffer")["class"], "constant");
}

#[test]
fn waiting_and_seeking_forget_what_they_may_change() {
    let source = "
        let alone cell = List.length !cell
        let waited cell c m = Condition.wait c m; List.length !cell
        let joined cell t = Thread.join t; List.length !cell
        let rec drain ic = ignore (input_char ic); drain ic
        let rec rewound ic fd = ignore (input_char ic); ignore (Unix.lseek fd 0 SEEK_SET); rewound ic fd";
    let report = report(source, "calls");
    assert_class(&report, Some("linear"), &["alone", "drain"]);
    assert_class(&report, None, &["waited", "joined", "rewound"]);
}

#[test]
fn a_search_has_no_time() {
    let source = "let found r s = Str.string_match r s 0";
    assert_class(&report(source, "calls"), Some("constant"), &["found"]);
    assert_class(&report(source, "time"), None, &["found"]);
}

/// A formula that names no size of its parameters would otherwise show only where the function is called.
#[test]
fn every_declaration_of_the_other_libraries_can_be_used() {
    let (mut modules, mut source) = (Vec::new(), String::new());
    for line in include_str!("../../rust/cost/bundled.assume.mli").lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["module", "type", ..] => modules.push("Unix"),
            ["module", name, ":", "sig"] => modules.push(name),
            ["end"] => drop(modules.pop()),
            // These are not in every version.
            ["val", "sigwait" | "wait_read" | "wait_write", ..] => {}
            ["val", name, ..] if !name.ends_with("_bigarray") => {
                source += &format!("let {}_{name} = {}.{name}\n", modules.concat().to_lowercase(), modules.join("."));
            }
            _ => {}
        }
    }
    let report = report(&source, "stack");
    let functions = report["functions"].as_array().unwrap();
    let lost: Vec<_> = functions.iter().filter(|function| function["status"] != "bounded").collect();
    assert!(functions.len() > 200 && lost.is_empty(), "{lost:#?}");
}
