//! `confirm` shows an input for a true finding, and for no other.

use serde_json::Value;

use crate::support::{Run, Scratch, bounds, repository, stdlib};

const COPY: &str = "let rec copy = function [] -> [] | x :: rest -> let tail = copy rest in x :: tail\n";
const JOIN: &str = "let join words = List.fold_left ( ^ ) \"\" words\n";

/// The confirmation of the first finding under a metric that a function holds or reaches.
#[track_caller]
pub fn confirmation<'a>(report: &'a Value, metric: &str, name: &str) -> &'a Value {
    let names = |finding: &Value| {
        finding["function"] == name || finding["reaches"].as_array().expect("names").contains(&name.into())
    };
    let mut findings = report["findings"].as_array().expect("findings").iter();
    &findings
        .find(|finding| finding["metric"] == metric && names(finding))
        .unwrap_or_else(|| panic!("no {name}: {report:#}"))["confirmation"]
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[test]
fn the_bad_cases_are_confirmed() {
    let cases = [
        ("stack", &["generator", "search_through_iterator", "lwt_loop_inside_catch"][..]),
        ("time", &["lexer_concat", "list_difference", "seen_list_in_ref", "visits_twice"]),
    ];
    for (metric, files) in cases {
        let files: Vec<_> = files.iter().map(|file| format!("tests/cases/scan/{file}.ml")).collect();
        let options = ["confirm", "--format", "json", "--package", "lwt", "--metric", metric];
        let report =
            bounds(&[&options[..], &files.iter().map(String::as_str).collect::<Vec<_>>()].concat()).exits(0).json();
        let findings = report["findings"].as_array().expect("findings");
        for file in &files {
            let own: Vec<_> = findings.iter().filter(|finding| finding["file"] == *file).collect();
            let own = serde_json::json!({ "findings": own });
            let shown = confirmation(&own, metric, "bad");
            assert_eq!(shown["verdict"], "confirmed", "{file}: {shown:#}");
            // Whether `Lwt.catch` catches an overflow depends on Lwt's version.
            assert!(shown["caught"] != true || file.contains("lwt"), "{shown:#}");
            if metric == "time" {
                assert_eq!(shown["order"], if file.contains("twice") { "exponential" } else { "n^2" });
            }
        }
        assert!(findings.iter().all(|finding| !finding["confirmation"]["entry"].to_string().contains("good")));
    }
}

#[test]
fn an_overflow_that_the_code_catches_is_confirmed() {
    let code = "let rec depth n = if n <= 0 then 0 else try 1 + depth (n - 1) with _ -> 0\n";
    let scratch = Scratch::with(&[("caught.ml", code)]);
    let report = scratch.bounds(&["confirm", "caught.ml", "--metric", "stack", "--format", "json"]).exits(0).json();
    let shown = confirmation(&report, "stack", "depth");
    assert!(shown["verdict"] == "confirmed" && shown["caught"] == true, "{shown:#}");
}

#[test]
fn inputs_pass_guards_and_build_abstract_types() {
    let code = r#"
type t = string list
let empty = []
let push line lines = line :: lines
let rec weigh = function [] -> 0 | line :: rest -> String.length line + weigh rest

let rec stars text at = if at < String.length text && text.[at] = '*' then 1 + stars text (at + 1) else 0
let header text = if String.length text > 4 && String.sub text 0 4 = "MAGI" then stars text 4 else 0

let rec hidden n = if n <= 0 then 0 else 1 + hidden (n - 1)
let never n = if n * n < 0 && n < 1000 then hidden (n * n) else 0
"#;
    let interface = "type t\nval empty : t\nval push : string -> t -> t\nval weigh : t -> int\n\
                     val header : string -> int\nval never : int -> int\n";
    let scratch = Scratch::with(&[("text.ml", code), ("text.mli", interface)]);
    let report = scratch.bounds(&["confirm", "text.ml", "--metric", "stack", "--format", "json"]).exits(0).json();
    let input = |name| confirmation(&report, "stack", name)["input"].as_str().unwrap_or_else(|| panic!("{report:#}"));
    assert!(input("weigh").contains("nest size Text.empty") && input("weigh").contains("Text.push"), "{report:#}");
    assert!(input("header").contains("\"MAGI\" ^ String.make size '*'"), "{report:#}");

    let missed = confirmation(&report, "stack", "never");
    assert_eq!(missed["verdict"], "not-reproduced");
    assert!(missed["reason"].as_str().expect("a reason").contains("The finding stands"));
    assert_eq!(report["findings"].as_array().expect("findings").last().expect("a finding")["function"], "hidden");
}

#[test]
fn a_test_fails_until_the_repair() {
    let scratch = Scratch::with(&[
        ("dune-project", "(lang dune 2.9)"),
        ("lib/dune", "(library (name store) (wrapped false))"),
        ("lib/lists.ml", &format!("{COPY}{JOIN}")),
        // Its name hides the standard library's.
        ("lib/string.ml", "let unused = 0"),
    ]);
    scratch.dune("build @check").exits(0);
    let listing =
        || Run::of(scratch.command("find").args([".", "-not", "-path", "./test*", "-printf", "%p %s\n"])).stdout;
    let before = listing();
    let run =
        scratch.bounds(&["confirm", ".", "--repro", "test", "--format", "json"]).exits(0).complains("Wrote 2 tests");
    assert_eq!(listing().lines().skip(1).collect::<Vec<_>>(), before.lines().skip(1).collect::<Vec<_>>());

    let report = run.json();
    let (stack, time) = (confirmation(&report, "stack", "copy"), confirmation(&report, "time", "join"));
    let filled = number(&stack["overflows_at"]) * number(&stack["bytes_per_element"]) / number(&stack["stack_bytes"]);
    assert!((0.98..1.05).contains(&filled), "{stack:#}");
    let default_bytes = if cfg!(ocaml_since = "5.1") { 1 << 30 } else { 8 << 20 };
    assert_eq!(stack["default_stack"], stack["stack_bytes"] == default_bytes, "{stack:#}");
    assert_eq!(stack["points"][4], serde_json::json!({ "size": 1000, "measured": 1000, "bound": 1000 }));
    assert_eq!(time["order"], "n^2");

    scratch.dune("runtest").exits(1).complains("Lists.copy overflows the stack");
    scratch.write(
        "lib/lists.ml",
        "let copy l = List.rev (List.rev l)\nlet join words = Stdlib.String.concat \"\" words\n",
    );
    scratch.dune("runtest").exits(0);

    scratch.write("lib/lists.ml", COPY);
    scratch.dune("build @lib/check").exits(0);
    scratch.write("test/test_lists_copy_stack.ml", "(* mine *)");
    let page = scratch
        .bounds(&["confirm", "lib", "--repro", "test", "--format", "html"])
        .exits(0)
        .complains("is kept as it was");
    assert_eq!(scratch.read("test/test_lists_copy_stack.ml"), "(* mine *)");
    assert_eq!(page.prints("Confirmed (1)").prints("Line: the bound length(").stdout.matches("<circle").count(), 5);
}

#[test]
fn a_function_is_measured_beside_its_bound() {
    let code = format!("{COPY}let rec spend = function [] -> () | _ :: rest -> Raml.tick 2.5; spend rest\n");
    let scratch = Scratch::with(&[("m.ml", &code), ("m.mli", "val spend : int list -> unit")]);
    for (name, metric, each) in
        [("copy", "heap", 3.0), ("copy", "calls", 1.0), ("spend", "ticks", 2.5), ("spend", "stack-naive", 1.0)]
    {
        let report = scratch
            .bounds(&["confirm", "m.ml", "--only", name, "--metric", metric, "--format", "json"])
            .exits(0)
            .json();
        let measured = &report["measurements"][0];
        assert_eq!(measured["verdict"], "within", "{measured:#}");
        let [.., before, last] = &measured["points"].as_array().expect("points")[..] else { panic!("{measured:#}") };
        let rise = |field: &str| number(&last[field]) - number(&before[field]);
        assert_eq!(
            (rise("measured"), rise("bound")),
            (each * rise("size"), each * rise("size")),
            "{metric}: {measured:#}"
        );
    }
}

#[test]
fn compare_skips_a_shared_part_and_equality_does_not() {
    let code = "let order (l : int list) = compare (l, 1) (l, 2)\nlet equal (l : int list) = (l, 1) = (l, 2)\n";
    let scratch = Scratch::with(&[("m.ml", code)]);
    for (name, each) in [("order", 0.0), ("equal", 1.0)] {
        let options = ["confirm", "m.ml", "--only", name, "--metric", "time", "--format", "json"];
        let measured = &scratch.bounds(&options).exits(0).json()["measurements"][0];
        let [.., before, last] = &measured["points"].as_array().expect("points")[..] else { panic!("{measured:#}") };
        let rise = |field: &str| number(&last[field]) - number(&before[field]);
        assert_eq!(rise("measured"), each * rise("size"), "{measured:#}");
    }
}

#[test]
fn the_depth_of_an_abstract_tree_is_read() {
    bounds(&["confirm", &stdlib("set.ml"), "--only", "Make.add", "--metric", "stack-naive"])
        .exits(0)
        .prints("these runs of `Make.add` are within its bound `depth(t) + 1`");
}

#[test]
fn a_run_above_a_bound_is_loud() {
    let code = "let count l = List.length l [@@bounds.assume.calls \"1\"]\nlet twice l = count l + count l\n";
    let scratch = Scratch::with(&[("m.ml", code)]);
    scratch
        .bounds(&["confirm", "m.ml", "--only", "twice", "--metric", "calls"])
        .exits(1)
        .prints("FALSE BOUND")
        .complains("FALSE BOUND");
}

#[test]
fn bad_usage_is_refused() {
    let file = repository("tests/cases/scan/generator.ml").display().to_string();
    bounds(&["confirm", &file, "--metric", "heap"]).exits(2).complains("--only");
    bounds(&["confirm", &file, "--format", "baseline"]).exits(2).complains("`scan` writes one");
    bounds(&["confirm", &file, "--repro", &file]).exits(2).complains("cannot make");
}
