use crate::support::{Run, Scratch, function};

const LEN: &str = "let rec len l = match l with [] -> 0 | _ :: r -> 1 + len r";
const TREE: &str =
    "type t = Leaf | Node of t * t\nlet rec size t = match t with Leaf -> 0 | Node (l, r) -> size l + size r";

fn check(source: &str) -> Run {
    Scratch::with(&[("m.ml", source)]).bounds(&["check", "m.ml"])
}

#[test]
fn a_contract_holds_or_fails_under_its_own_metric() {
    for (code, contract, status) in [
        (LEN, r#"stack "linear""#, 0),
        (LEN, r#"stack "quadratic""#, 0),
        (LEN, r#"stack "depth""#, 1),
        (LEN, r#"heap "constant""#, 0),
        (LEN, r#"stack_naive "length(l)""#, 0),
        (LEN, r#"stack "2*length(arg0) + 1""#, 0),
        (LEN, r#"stack "length(l)^2 + 1""#, 0),
        (LEN, r#"stack "length(l) - 1""#, 1),
        (LEN, r#"stack "1000""#, 1),
        (LEN, r#"heap "5""#, 0),
        (LEN, r#"heap "-1""#, 1),
        (TREE, r#"stack "depth""#, 0),
        (TREE, r#"stack "count(t)""#, 0),
        (TREE, r#"calls "2*count(t)""#, 0),
        (TREE, r#"calls "100*depth(t)""#, 1),
        ("let rec f () = 1 + f ()", r#"stack "polynomial""#, 1),
    ] {
        let run = check(&format!("{code} [@@bounds.{contract}]"));
        assert_eq!(run.status, Some(status), "{contract}: {}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_failure_reads_like_the_compilers_and_shows_the_chain() {
    let run = check("let total l = List.fold_right ( + ) l 0\n[@@bounds.stack \"constant\"]").exits(1);
    assert!(run.stdout.starts_with("File \"m.ml\", line 1, characters 4-9:\n1 | let total"), "{}", run.stdout);
    run.prints("`total` calls `List.fold_right`")
        .prints("The contract is at m.ml:2")
        .prints("Contracts: 0 proved, 1 failed.");
}

#[test]
fn a_modules_contract_covers_its_functions_unless_they_have_their_own() {
    let faults = |source: &str| {
        let report = Scratch::with(&[("m.ml", source)]).bounds(&["check", "m.ml", "--format", "json"]).json();
        report["faults"].as_array().unwrap().iter().map(|fault| fault["name"].to_string()).collect::<Vec<_>>().join(" ")
    };
    let whole = "[@@@bounds.stack \"constant\"]";
    assert_eq!(faults(&format!("{whole} {LEN} module M = struct {LEN} end")), r#""len" "M.len""#);
    assert_eq!(
        faults(&format!("{LEN} module M = struct {whole} {LEN} end module Ms = struct {LEN} end")),
        r#""M.len""#
    );
    assert_eq!(faults(&format!("module M = struct {LEN} end [@@bounds.stack \"constant\"]")), r#""M.len""#);
    assert_eq!(faults(&format!("{whole} {LEN} [@@bounds.stack \"linear\"]")), "");
    assert_eq!(faults(&format!("{whole} {LEN} [@@bounds.stack \"any\"]")), "");
    assert_eq!(faults(&format!("{whole} {LEN} [@@bounds.calls \"linear\"]")), r#""len""#);
}

#[test]
fn a_contract_stays_with_the_binding_that_carries_it() {
    check(&format!("{LEN} [@@bounds.stack \"constant\"]\nlet len _ = 0")).exits(1).prints("line 1,");
    check(&format!("{LEN}\nlet len _ = 0 [@@bounds.stack \"constant\"]")).exits(0).prints("1 proved");
}

#[test]
fn an_interface_holds_what_it_exports() {
    let scratch = Scratch::with(&[("m.ml", &format!("{LEN}\nlet count ~items:l = len l\nlet two () = 2"))]);
    for (interface, status) in [
        ("val count : items:'a list -> int [@@bounds.stack \"length(items)\"]", 0),
        ("val len : 'a list -> int [@@bounds.stack \"length(l)\"]", 0),
        ("val len : 'a list -> int [@@bounds.stack \"constant\"]", 1),
        ("[@@@bounds.stack \"constant\"] val two : unit -> int", 0),
        ("[@@@bounds.stack \"constant\"] val len : 'a list -> int", 1),
    ] {
        scratch.write("m.mli", interface);
        let totals = if status == 0 { "1 proved, 0 failed" } else { "0 proved, 1 failed" };
        scratch.bounds(&["check", "m.ml"]).exits(status).prints(totals);
    }
}

#[test]
fn a_contract_that_covers_nothing_fails() {
    for source in [
        "let x = 1 [@@bounds.stack \"constant\"]",
        "module M = Map.Make (String) [@@bounds.stack \"constant\"]",
        "let f l = let g x = x [@@bounds.stack \"constant\"] in g l",
    ] {
        check(source).exits(1).prints("OB002");
    }
}

#[test]
fn a_misspelling_is_an_error_with_a_suggestion() {
    for (attribute, advice) in [
        (r#"bounds.stak "linear""#, "did you mean `bounds.stack`?"),
        (r#"bound.stack "linear""#, "did you mean `bounds.stack`?"),
        (r#"bounds.speed "linear""#, "`bounds.time`"),
        (r#"bounds.asume.calls "1""#, "did you mean `bounds.assume.calls`?"),
        (r#"bounds.assume.hepa "1""#, "did you mean `bounds.assume.heap`?"),
        (r#"bounds.stack "linaer""#, "did you mean `linear`?"),
        (r#"bounds.stack "lenght(l)""#, "did you mean `length`?"),
        (r#"bounds.stack "length(ll)""#, "did you mean `l`?"),
        (r#"bounds.stack "length(l.front)""#, "l.front"),
        (r#"bounds.assume.calls "length(arg3)""#, "past the last argument"),
        (r#"bounds.assume.calls "linear""#, "needs a formula"),
        (r#"bounds.tick "linear""#, "did you mean `bounds.ticks`?"),
        (r#"@bounds.assume.stack "1""#, "goes on an `external`"),
        ("bounds.stack 3", "takes one string"),
    ] {
        check(&format!("{LEN}\n[@@{attribute}]")).exits(2).complains("File \"m.ml\", line 2,").complains(advice);
    }
    check(&format!("{LEN} [@@bench.stack \"x\"] [@@inline]")).exits(0);
}

#[test]
fn reports_list_the_declarations_that_they_rest_on() {
    let source = "external digest : string -> string = \"c_digest\" [@@bounds.assume.calls \"length(arg0)\"]\n\
                  let hash s = digest s [@@bounds.calls \"length(s) + 1\"]";
    let scratch = Scratch::with(&[("m.ml", source)]);
    let report = scratch.bounds(&["m.ml", "--metric", "calls", "--format", "json"]).exits(0).json();
    let declaration = function(&report, "hash")["assumes"][0].as_str().unwrap().replace('`', "");
    assert!(declaration.contains("digest"), "{declaration}");
    let formula = &declaration[declaration.find("length(").unwrap()..][..12];
    for command in ["analyze", "check"] {
        for format in ["text", "json", "markdown", "html", "sarif"] {
            let run = scratch.bounds(&[command, "m.ml", "--metric", "calls", "--format", format]).exits(0);
            run.prints("ssumes").prints(formula);
        }
    }
}

#[test]
fn a_file_declares_the_cost_of_code_that_cannot_be_edited() {
    let scratch = Scratch::with(&[
        ("m.ml", "let walk l = List.split l [@@bounds.stack \"constant\"]"),
        (
            "costs.mli",
            "module List : sig val split : ('a * 'b) list -> 'a list * 'b list [@@bounds.assume.stack \"3\"] end",
        ),
        ("typo.mli", "module List : sig val rev : 'a list -> 'a list [@@bounds.stack \"3\"] end"),
    ]);
    scratch.bounds(&["check", "m.ml"]).exits(1);
    scratch.bounds(&["check", "m.ml", "--assume", "costs.mli"]).exits(0).prints("List.split");
    scratch
        .bounds(&["check", "m.ml", "--assume", "typo.mli"])
        .exits(2)
        .complains("did you mean `bounds.assume.stack`?");
    scratch.bounds(&["check", "m.ml", "--assume", "absent.mli"]).exits(2).complains("absent.mli");
}

#[test]
fn a_cause_that_many_faults_share_is_shown_once() {
    let source = format!("[@@@bounds.stack \"constant\"]\n{LEN}\nlet a l = len l + 1\nlet b l = a l + 1");
    let run = check(&source).exits(1).prints("0 proved, 3 failed").prints("(m.ml:3, as above)");
    assert_eq!(run.stdout.matches("File \"m.ml\", line 2, characters 53-58").count(), 1, "{}", run.stdout);
    assert_eq!(run.stdout.matches("Hint").count(), 1);
}

#[test]
fn an_interface_speaks_of_the_function_that_is_really_exported() {
    let (constant, value) = ("bounds.stack \"constant\"", "val length : 'a list -> int");
    let slow = format!("module Slow = struct {LEN} let length = len end");
    for (source, interface, verdict) in [
        (format!("{slow} include Slow"), format!("[@@@{constant}] {value}"), "OB001"),
        (format!("let length _ = 0 {slow} include Slow"), format!("{value} [@@{constant}]"), "OB001"),
        (format!("{slow} module M = Slow"), format!("module M : sig {value} end [@@{constant}]"), "OB001"),
        (format!("{slow} include Slow let length _ = 0"), format!("[@@@{constant}] {value}"), "1 proved, 0 failed"),
        (
            "let split _ = [], [] include List".to_owned(),
            format!("[@@@{constant}] val split : ('a * 'b) list -> 'a list * 'b list"),
            "OB001",
        ),
        ("include List".to_owned(), format!("[@@@{constant}] {value}"), "1 proved, 0 failed"),
        (
            "type t = int let compare = compare let halves l = List.split l".to_owned(),
            format!("[@@@{constant}] include Set.OrderedType"),
            "OB001",
        ),
        ("include List".to_owned(), format!("[@@@{constant}] {value} [@@bounds.stack \"any\"]"), "none found"),
    ] {
        Scratch::with(&[("m.ml", &source), ("m.mli", &interface)]).bounds(&["check", "m.ml"]).prints(verdict);
    }
}

const FACTORIAL: &str = "let rec fact n = if n = 0 then 1 else n * fact (n - 1)";

#[test]
fn a_contract_can_rest_on_a_precondition_which_callers_must_meet() {
    let stated = format!(r#"{FACTORIAL} [@@bounds.requires "n >= 0"] [@@bounds.stack "max(0, n)"]"#);
    check(&format!(r#"{FACTORIAL} [@@bounds.stack "max(0, n)"]"#)).exits(1);
    check(&stated).exits(0);
    check(&format!(r#"{stated} let f n = if n > 0 then 1 + fact n else 0 [@@bounds.stack "linear"]"#)).exits(0);
    check(&format!(r#"{stated} let f n = 1 + fact n [@@bounds.stack "linear"]"#)).exits(1).prints("n >= 0");
}

#[test]
fn a_precondition_that_cannot_be_read_is_an_error() {
    for (text, complaint) in [
        ("n", "is not a comparison"),
        ("m >= 0", "`m` is not a parameter"),
        ("1 >= 0", "speaks of no parameter"),
        ("length(n) >= 0", "neither an integer nor the length"),
    ] {
        check(&format!(r#"{FACTORIAL} [@@bounds.requires "{text}"]"#)).exits(2).complains("m.ml").complains(complaint);
    }
    check(r#"let limit = 3 [@@bounds.requires "limit >= 0"]"#).exits(2).complains("goes on a top-level function");
}
