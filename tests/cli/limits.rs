//! Programs of extreme shapes get an answer, under a cap on memory and processor time.

use serde_json::Value;

use crate::support::{BINARY, Run, Scratch, function};

const LENGTH: &str = "let rec len = function [] -> 0 | _ :: rest -> 1 + len rest\n";

fn capped(program: &str, options: &str) -> Value {
    let scratch = Scratch::with(&[("p.ml", &format!("{LENGTH}{program}"))]);
    let script = format!("ulimit -v 4000000; ulimit -t 120; exec \"$0\" --jobs 2 --format json {options} p.ml");
    Run::of(scratch.command("sh").args(["-c", &script, BINARY])).exits(0).json()
}

fn repeated(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[track_caller]
fn assert_bound(program: &str, metric: &str, expected: &str) {
    let report = capped(program, &format!("--metric {metric}"));
    assert_eq!(function(&report, "f")["peak"]["text"], expected, "{}", function(&report, "f"));
}

#[test]
fn a_long_list_literal() {
    assert_bound(&format!("let f () = len [{}]", repeated(5000, |at| format!("{at};"))), "stack", "5000");
}

#[test]
fn many_lets_in_a_row() {
    assert_bound(
        &format!("let f l = {} len l", repeated(3000, |at| format!("let l = {at} :: l in\n"))),
        "calls",
        "length(l) + 3001",
    );
}

#[test]
fn many_branches_that_each_rebind_a_list() {
    let branches = repeated(60, |at| format!("let l = if n > {at} then {at} :: l else l in\n"));
    assert_bound(&format!("let f n l = {branches} len l"), "stack", "length(l) + 60");
    let branches =
        repeated(60, |at| format!("let l = if n > {at} then List.rev l else match l with [] -> m | _ :: t -> t in\n"));
    assert_eq!(function(&capped(&format!("let f n m l = {branches} len l"), "--metric calls"), "f")["class"], "linear");
}

#[test]
fn a_match_with_many_arms() {
    let arms = repeated(500, |at| format!("| {at} -> len ({at} :: l)\n"));
    assert_bound(&format!("let f n l = match n with {arms} | _ -> 0"), "stack", "length(l) + 1");
}

#[test]
fn a_type_with_many_constructors() {
    // OCaml allows 246 constructors with arguments.
    let cases = repeated(300, |at| format!("| C{at}{}\n", if at < 240 { " of t * t" } else { "" }));
    let arms = repeated(300, |at| format!("| C{at} {}\n", if at < 240 { "(a, b) -> f a + f b" } else { "-> 1" }));
    let program = format!("type t = Leaf {cases} let rec f t = match t with Leaf -> 0 {arms}");
    assert_bound(&program, "stack", "depth(t)");
    assert_bound(&program, "calls", "2*size(t)");
}

#[test]
fn polymorphic_recursion() {
    let program = "type 'a nest = Stop | More of 'a * ('a * 'a) nest
        let rec f : 'a. 'a nest -> int = fun n -> match n with Stop -> 0 | More (_, rest) -> 1 + f rest
        let rec g : 'a. ('a -> int) -> 'a nest -> int =
          fun h -> function Stop -> 0 | More (x, rest) -> h x + g (fun (a, b) -> h a + h b) rest";
    let report = capped(program, "--metric calls");
    assert_eq!(
        (&function(&report, "f")["peak"]["text"], &function(&report, "g")["status"]),
        (&"count(n)".into(), &"no-bound".into())
    );
}

#[test]
fn closures_that_multiply_reach_a_limit_and_the_rest_go_on() {
    let levels = repeated(16, |at| {
        format!(
            "let f{} a b c d = f{at} b c d succ + f{at} b c d pred + f{at} b c d abs + f{at} c a (fun x -> x + {at}) b\n",
            at + 1
        )
    });
    let report = capped(&format!("let f0 a b c d = a 0 + b 0 + c 0 + d 0\n{levels}"), "--only f16 --only len");
    assert_eq!([&function(&report, "f16")["status"], &function(&report, "len")["status"]], ["limit", "bounded"]);
}

#[test]
fn a_function_past_its_time_gets_a_limit() {
    let scratch = Scratch::with(&[("p.ml", &format!("{LENGTH}let same x = x"))]);
    let report = scratch.bounds(&["--format", "json", "--timeout", "0.000000001", "p.ml"]).exits(0).json();
    assert_eq!([&function(&report, "len")["status"], &function(&report, "same")["status"]], ["limit", "bounded"]);
}
