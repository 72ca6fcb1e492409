use crate::support::{Scratch, bounds, function, stdlib};

const HIDDEN: &str = "tests/cases/hidden_stack.ml";

fn chain(path: &str, name: &str, metric: &str) -> String {
    let report = bounds(&["explain", path, name, "--metric", metric, "--format", "json"]).exits(0).json();
    let steps = function(&report, name)["chain"].as_array().expect("a chain");
    steps.iter().map(|step| step["message"].as_str().expect("a message")).collect::<Vec<_>>().join("\n")
}

#[test]
fn the_blame_goes_to_the_call_that_grows_fastest() {
    let scratch = Scratch::with(&[("m.ml", "module M = Map.Make (Int)\nlet halves m = List.split (M.bindings m)")]);
    let chain = chain(scratch.path("m.ml").to_str().unwrap(), "halves", "stack");
    assert!(chain.starts_with("`halves` calls `List.split`") && !chain.contains("bindings"), "{chain}");
    scratch
        .bounds(&["explain", "m.ml", "halves"])
        .exits(0)
        .prints("2 | let halves")
        .prints("list.ml")
        .prints("Hint: Fold");
}

#[test]
fn list_map_is_blamed_where_it_takes_stack() {
    let report = bounds(&["explain", HIDDEN, "keys", "--format", "json"]).exits(0).json();
    let keys = function(&report, "keys");
    let chain = keys["chain"].to_string();
    // From OCaml 5.1 `List.map` takes constant stack.
    assert_eq!(chain.contains("List.map"), !cfg!(ocaml_since = "5.1"), "{chain}");
    assert!(!chain.contains("bindings"), "{chain}");
}

#[test]
fn a_handler_is_blamed_for_a_lost_tail_call() {
    assert!(chain(HIDDEN, "parse_all", "stack").contains("under a `try`"));
    bounds(&["explain", HIDDEN, "parse_all"]).exits(0).prints("Hint: Move the recursive call out of the `try`");
}

#[test]
fn an_excerpt_skips_a_line_that_only_opens_a_bracket() {
    let source = "let rec go = function [] -> 0 | _ :: r -> (\n  try\n    go r with _ -> 1)";
    Scratch::with(&[("m.ml", source)]).bounds(&["explain", "m.ml", "go"]).exits(0).prints("2 |   try\n          ^^^\n");
}

#[test]
fn every_walk_inside_a_fold_is_blamed() {
    let chain = chain("tests/cases/quadratic.ml", "dedup", "calls");
    assert!(["`List.fold_left`", "`List.mem`", "`@`"].iter().all(|callee| chain.contains(callee)), "{chain}");
}

#[test]
fn a_missing_bound_leads_to_its_root_cause() {
    let scratch = Scratch::with(&[("m.ml", "let rec spin () = 1 + spin ()\nlet outer () = 2 * spin ()\n")]);
    let run = scratch.bounds(&["explain", "m.ml", "M.outer"]).exits(0);
    run.prints("`outer` has no bound").prints("`outer` calls `spin`").prints("Root cause").prints("1 | let rec spin");
}

#[test]
fn the_derivation_marks_where_a_worldview_tunnels() {
    let run = bounds(&["explain", &stdlib("set.ml"), "cardinal", "--metric", "stack-naive", "--derivation"]).exits(0);
    run.prints("argument   depth(").prints("remainder  ").prints("(tunnels)");
}

#[test]
fn an_unknown_name_gets_a_suggestion() {
    bounds(&["explain", HIDDEN, "kyes"]).exits(2).complains("did you mean `keys`?");
}
