//! A function with no bound gets a partial one, which is true and proves nothing.

use serde_json::{Value, json};

use crate::support::{Run, Scratch, bounds, function, stdlib};

const PRELUDE: &str = "\
let rec len = function [] -> 0 | _ :: rest -> 1 + len rest
let rec down n = if n <= 0 then 0 else 1 + down (n - 1)
let hook : (unit -> unit) ref = ref ignore let aliases = [ hook ]
let seen : int list ref = ref [] let level = ref 0
external fetch : unit -> int list = \"fetch\"
external each : (int list -> unit) -> int list -> unit = \"each\"
";

/// The line of `p.ml` at which a test's own program starts.
const FIRST_LINE: usize = 7;

fn scratch(program: &str) -> Scratch {
    Scratch::with(&[("p.ml", &format!("{PRELUDE}{program}"))])
}

fn report(program: &str, metric: &str) -> Value {
    scratch(program).bounds(&["--format", "json", "--metric", metric, "p.ml"]).exits(0).json()
}

/// The formula, and the names of the costs that it leaves out.
fn stated(function: &Value) -> String {
    let partial = &function["partial"];
    let formula = partial["text"].as_str().unwrap_or_else(|| panic!("no partial bound: {function}"));
    let unknowns = partial["unknowns"].as_array().expect("a list of unknowns");
    let left_out: Vec<_> =
        unknowns.iter().filter(|unknown| unknown["arg"].is_null()).filter_map(|it| it["name"].as_str()).collect();
    if left_out.is_empty() { formula.to_owned() } else { format!("{formula} without {}", left_out.join(", ")) }
}

/// The partial bound of `f` under each metric.
#[track_caller]
fn check(program: &str, expected: &[(&str, &str)]) {
    for (metric, bound) in expected {
        let report = report(program, metric);
        let f = function(&report, "f");
        assert_eq!(stated(f), *bound, "{metric}");
        assert!(f["status"] != "bounded" && f["peak"].is_null() && f["class"].is_null(), "{f}");
    }
}

#[test]
fn the_code_around_a_hook_counts() {
    check(
        "let f l = !hook (); List.rev (len l :: l)",
        &[
            ("stack", "length(l) + 1 without hook"),
            ("calls", "2*length(l) + 5 without hook"),
            ("heap", "3*length(l) + 6 without hook"),
        ],
    );
    check("let f l = List.iter (fun _ -> !hook ()) l", &[("calls", "3*length(l) + 1 without hook")]);
}

#[test]
fn a_method_and_a_missing_unit_are_left_out() {
    check("let f o l = ignore !o#size; 1 + len l", &[("stack", "length(l) + 1 without o#size")]);

    let scratch = Scratch::with(&[("gone.mli", "val log : unit -> unit")]);
    scratch.write("p.ml", format!("{PRELUDE}let f l = Gone.log (); 1 + len l"));
    Run::of(scratch.command("ocamlc").args(["-bin-annot", "-c", "gone.mli", "p.ml"])).exits(0);
    let report = scratch.bounds(&["--format", "json", "p.cmt"]).exits(0).json();
    assert_eq!(stated(function(&report, "f")), "length(l) + 1 without Gone.log");
}

#[test]
fn an_unknown_callee_may_raise() {
    check("let f l = try !hook (); 0 with _ -> len l", &[("calls", "length(l) + 2 without hook")]);
    check(
        "let pick l = try !hook (); [] with _ -> l let f l = len (pick l)",
        &[("calls", "length(l) + 3 without hook")],
    );
}

#[test]
fn an_unknown_callee_calls_the_closure_that_it_is_given() {
    check(
        "let f l = each (fun m -> ignore (len l + len m)) l",
        &[
            ("stack", "length(l) + largest(length(value)) + 2 without each"),
            ("calls", "length(l) + largest(length(value)) + 3 without each"),
        ],
    );
    check("let rec f l = each f l", &[("stack", "rounds(f) without each")]);
}

#[test]
fn a_mutable_size_is_paid_for_at_each_use() {
    check(
        "let f l = List.iter (fun _ -> !hook (); ignore (len !seen)) l",
        &[
            ("stack", "largest(length(!seen)) + 2 without hook"),
            ("calls", "length(l)*largest(length(!seen)) + 4*length(l) + 1 without hook"),
        ],
    );
    check("let f () = !hook (); Array.make !level 0", &[("heap", "largest(max(0, !level)) + 16 without hook")]);
}

#[test]
fn two_reads_of_one_cell_can_differ() {
    check(
        "let f () = down (!level - (!hook (); !level))",
        &[("stack", "largest(max(0, !level)) + largest(max(0, -!level#2)) + 1 without hook")],
    );
}

#[test]
fn what_a_source_returns_is_summed() {
    check(
        "let f l = List.iter (fun _ -> ignore (len (fetch ()))) l",
        &[("calls", "3*length(l) + sum(length(fetch())) + 1 without fetch")],
    );
    check(
        "let f () = try while true do ignore (len (fetch ())) done with End_of_file -> ()",
        &[("calls", "sum(length(fetch())) + 2*rounds(f.while) without fetch")],
    );
}

#[test]
fn a_result_that_is_walked_many_times_is_not_summed() {
    check(
        "let f l = let m = fetch () in List.iter (fun _ -> ignore (len m)) l",
        &[("calls", "length(l)*largest(length(m)) + 3*length(l) + 1 without fetch")],
    );
}

#[test]
fn a_recursion_with_no_measure_counts_its_rounds() {
    check(
        "let rec f l n = if n = 1 then 0 else len l + f l (n * n mod 7)",
        &[("stack", "length(l) + rounds(f)"), ("calls", "length(l)*rounds(f) + 2*rounds(f)")],
    );
}

#[test]
fn an_argument_that_a_recursion_changes_is_not_the_first_one() {
    check(
        "let rec f l n = if n = 1 then len l else f (n :: l) (n * n mod 7)",
        &[("stack", "largest(length(f.l))"), ("heap", "3*rounds(f)")],
    );
    check(
        "let rec f a b n = if n = 1 then 0 else len a + f b a (n * n mod 7)",
        &[("stack", "largest(length(f.a)) + rounds(f)")],
    );
}

#[test]
fn rounds_that_other_functions_share_say_so() {
    let program = "let rec f x = ignore (List.rev_map (fun y -> if y > x then f y) !seen)";
    check(program, &[("calls", "2*rounds(f et al.)")]);
    scratch(program)
        .bounds(&["explain", "--metric", "calls", "p.ml", "f"])
        .exits(0)
        .prints("the rounds of `f`, `List.rev_map`, ");
}

#[test]
fn forcing_a_lazy_value_counts() {
    check(
        "let z = lazy (len !seen) let f () = !hook (); Lazy.force z + 1",
        &[("calls", "largest(length(!seen)) + 3 without hook")],
    );
    check(
        "let rec z () = lazy (if !level > 0 then 0 else 1 + Lazy.force (z ())) let f () = Lazy.force (z ())",
        &[("stack", "rounds(z.lazy) + 1")],
    );
}

#[test]
fn a_declared_cost_that_does_not_apply_pays_for_nothing_else() {
    let program = r#"
        type t = Nil | P of t | Q of t
        external d : t -> unit = "d" [@@bounds.assume.calls "0"] [@@bounds.assume.unless "count(Q, arg0)"]
        let f l t = d t; match t with Q _ -> len l | _ -> 0"#;
    check(program, &[("calls", "length(l) + 1 without the cost of Q")]);
}

#[test]
fn a_callee_with_much_code_and_no_bound_is_named_whole() {
    let program = format!("let big () = {} seen := []; !seen let f l = len (big ()) + len l", "!hook ();".repeat(1100));
    check(&program, &[("calls", "length(l) + largest(length(big())) + 3 without big")]);
}

#[test]
fn units_of_one_name_keep_their_own_unknowns() {
    let program = |cell| format!("{PRELUDE}let {cell} = ref [0] let f () = !hook (); len !{cell}");
    let scratch = Scratch::with(&[("a/main.ml", &program("first")), ("b/main.ml", &program("second"))]);
    let report = scratch.bounds(&["--format", "json", "a/main.ml", "b/main.ml"]).exits(0).json();
    let functions = report["functions"].as_array().expect("a list of functions");
    let found: Vec<_> = functions.iter().filter(|function| function["name"] == "f").map(stated).collect();
    assert_eq!(found, ["largest(length(!first)) + 1 without hook", "largest(length(!second)) + 1 without hook"]);
}

#[test]
fn a_partial_bound_satisfies_no_contract() {
    for body in ["!hook (); len l", "len (fetch ()) + len l", "each ignore l"] {
        for contract in ["polynomial", "length(l) + 1000"] {
            let scratch = scratch(&format!("let[@bounds.stack \"{contract}\"] f l = {body}"));
            scratch.bounds(&["check", "p.ml"]).exits(1).prints("0 proved, 1 failed");
        }
    }
}

#[test]
fn json_numbers_the_unknowns_after_the_parameters() {
    let report = report("let f l =\n  !hook ();\n  len !seen", "stack");
    assert!(function(&report, "len")["partial"].is_null());
    let partial = &function(&report, "f")["partial"];
    assert_eq!((&partial["class"], &partial["degree"]), (&json!("linear"), &json!(1)));
    let unknown =
        |at: usize| Value::from_iter(["name", "kind", "arg", "line"].map(|it| partial["unknowns"][at][it].clone()));
    assert_eq!(unknown(0), json!(["!seen", "size", 1, FIRST_LINE + 2]));
    assert_eq!(unknown(1), json!(["hook", "callee", null, FIRST_LINE + 1]));
}

#[test]
fn a_reason_inside_a_library_names_the_users_line_and_what_to_do() {
    let program = "let f table =\n  Array.iter (fun l -> table.(0) <- l; ignore (len l)) table";
    let report = report(program, "stack");
    let reason = &function(&report, "f")["reason"];
    assert_eq!((&reason["file"], &reason["line"]), (&json!("p.ml"), &json!(FIRST_LINE + 1)));
    assert!(reason["root"]["file"].as_str().is_some_and(|file| file.ends_with("array.ml")), "{reason}");
    assert!(reason["hint"].as_str().is_some_and(|hint| hint.contains("bounds.assume")), "{reason}");
    scratch(program).bounds(&["p.ml"]).exits(0).prints(&format!("p.ml:{}: `Array.iter` leads to", FIRST_LINE + 1));
}

#[test]
fn a_size_that_is_passed_down_is_not_blamed_on_a_result() {
    let scratch = scratch("let rec f x = ignore (List.rev_map (fun y -> if y > x then f y) !seen)");
    let explained = scratch.bounds(&["explain", "--metric", "calls", "p.ml", "f"]).exits(0).prints("`seen`");
    assert!(!explained.stdout.contains("uses the result"), "{}", explained.stdout);
}

#[test]
fn a_long_bound_is_whole_only_in_explain_and_json() {
    let names = || (0..12).map(|at| format!("a_rather_long_name_{at}"));
    let cells: String = names().map(|name| format!("let {name}_hook = Fun.id (ref (fun () -> ()))\n")).collect();
    let uses: String = names().map(|name| format!("!{name}_hook (); ignore (len {name});")).collect();
    let program = format!("{cells}let f {} = {uses} ()", Vec::from_iter(names()).join(" "));
    let report = report(&program, "calls");
    let whole = function(&report, "f")["partial"]["text"].as_str().expect("a formula");
    assert!(whole.len() > 300, "{whole}");

    let scratch = scratch(&program);
    let explained = scratch.bounds(&["explain", "--metric", "calls", "p.ml", "f"]).exits(0);
    explained.prints(whole).prints("and `a_rather_long_name_11_hook`");
    for format in ["text", "markdown", "html"] {
        let run = scratch.bounds(&["--metric", "calls", "--format", format, "p.ml"]).exits(0).prints("order n: ");
        assert!(!run.stdout.contains(whole), "{format}");
        let is_narrow = |line: &str| !line.contains("order n: ") || line.len() <= 150;
        assert!(format != "text" || run.stdout.lines().all(is_narrow), "{}", run.stdout);
    }
}

#[test]
fn library_code_gets_the_same_partial_bounds_however_it_is_run() {
    let units = ["Hashtbl", "Queue", "Stream", "Filename"].map(|name| stdlib(&format!("stdlib__{name}.cmt")));
    let units: Vec<_> = units.iter().map(String::as_str).filter(|unit| std::path::Path::new(unit).exists()).collect();
    let cache = Scratch::with(&[]);
    let cache = cache.path("cache").display().to_string();
    for metric in ["stack", "calls"] {
        let run = |options: &[&str], units: &[&str]| {
            bounds(&[&["--format", "json", "--metric", metric], options, units].concat()).exits(0).json()
        };
        let report = run(&["--jobs", "1"], &units);
        for function in report["functions"].as_array().expect("a list of functions") {
            assert_eq!(function["status"] == "bounded", function["partial"].is_null(), "{function}");
        }
        // The first unit alone, then the rest beside it, then all from the cache.
        run(&["--cache", &cache], &units[..1]);
        for _ in 0..2 {
            assert_eq!(run(&["--jobs", "2", "--cache", &cache], &units), report);
        }
    }
}
