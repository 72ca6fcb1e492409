//! `compare`, against RaML's saved output.

use serde_json::Value;

use crate::support::{Scratch, bounds, function, stdlib};

fn verdicts(comparison: &Value, verdict: &str) -> Vec<String> {
    let functions = comparison["functions"].as_array().expect("a list").iter().filter(|row| row["verdict"] == verdict);
    functions.map(|row| row["name"].as_str().expect("a name").to_owned()).collect()
}

#[track_caller]
fn assert_verdict(comparison: &Value, names: &[&str], verdict: &str) {
    for row in names.iter().map(|name| function(comparison, name)) {
        assert_eq!(row["verdict"], verdict, "{row:#}");
    }
}

#[test]
fn classics_are_never_behind() {
    let (program, output) = ("tests/raml/classics.raml", "tests/raml/classics.ticks.txt");
    let comparison = bounds(&["compare", program, "--raml", output, "--format", "json"]).exits(0).json();
    for verdict in ["looser", "incomparable", "only-raml"] {
        assert_eq!(verdicts(&comparison, verdict), [""; 0], "{verdict}");
    }
    assert_verdict(&comparison, &["member", "count_members", "shop", "flatten"], "tighter");
    assert_verdict(&comparison, &["append", "suffix_sorts", "repeat", "replay"], "equal");
    assert_verdict(&comparison, &["explode"], "neither");
    assert_eq!(comparison["notes"], Value::Array(Vec::new()));
}

#[test]
fn set_is_never_looser() {
    let (program, output) = (stdlib("set.ml"), "tests/raml/set.naive.txt");
    let run = bounds(&["compare", &program, "--raml", output, "--metric", "stack-naive", "--format", "json"]);
    let comparison = run.exits(0).prints("RaML's metric is its `ticks`, and ours is `stack-naive`").json();
    assert_verdict(&comparison, &["Make.add", "Make.join", "Make.mem", "Make.split", "Make.inter"], "tighter");
    assert_verdict(&comparison, &["Make.union", "Make.filter"], "only-ours");
    assert_eq!(verdicts(&comparison, "looser"), [""; 0]);
}

const PROGRAM: &str = "\
type e = Num of int list | Add of e * e | Neg of e
let rec walk = function [] -> () | _ :: rest -> Raml.tick 2.; walk rest
let rec left = function Num _ -> () | Add (a, _) | Neg a -> Raml.tick 1.; left a
let rec ( || ) l m = match l with [] -> () | _ :: rest -> rest || m; rest || m; Raml.tick 1.
module A = struct let twin () = () end
module B = struct let twin () = () end
";
const CELLS: &str = "M is the number of ::-nodes of the argument";

fn result(name: &str, bound: &str, meanings: &str) -> String {
    format!(
        "Analyzing function {name} ...\n\n== {name} :\n\n  t -> unit\n\n  Simplified bound:\n     {bound}\n   where\n     \
         {meanings}\n\n--\n  Mode:          upper\n  Metric:        ticks\n  Degree:        1\n  \
         Run time:      0.25 seconds\n  #Constraints:  24\n\n====\n\n"
    )
}

fn compare(output: &str, format: &str) -> crate::support::Run {
    let scratch = Scratch::with(&[("p.raml", PROGRAM), ("out.txt", output)]);
    scratch.bounds(&["compare", "p.raml", "--raml", "out.txt", "--format", format])
}

#[test]
fn verdicts_come_from_the_polynomials() {
    let nodes = "A is the number of Add-nodes of the argument\nN is the number of Neg-nodes of the argument";
    for (name, bound, meanings, verdict) in [
        ("walk", "2*M", CELLS, "equal"),
        ("walk", "1.66667*M + 0.333333*M^2", CELLS, "tighter"),
        ("walk", "1*M", CELLS, "looser"),
        ("walk", "3 + 1*M", CELLS, "incomparable"),
        ("walk", "2*M", "M is the colour of the argument", "incomparable"),
        ("left", "2*A + 2*N", nodes, "tighter"),
        ("left", "2*A", nodes, "incomparable"),
        ("||", "1", "", "only-raml"),
        ("twin", "1", "", "only-raml"),
    ] {
        let comparison = compare(&result(name, bound, meanings), "json").exits(0).json();
        assert_eq!(comparison["functions"][0]["verdict"], verdict, "{comparison:#}");
    }
}

#[test]
fn a_run_that_was_cut_off_gives_way_to_one_that_ended() {
    let (whole, cut) = (result("walk", "2*M", CELLS), result("left", "12*M", CELLS));
    let output =
        format!("{whole}Analyzing function walk ...\r\n  Trying degree: 1, 2\n{}", cut.split_once("2*M").unwrap().0);
    let comparison = compare(&output, "json").exits(0).json();
    assert_verdict(&comparison, &["walk"], "equal");
    assert_verdict(&comparison, &["left"], "only-ours");
    assert_eq!(function(&comparison, "left")["raml"]["status"], "cut-off");
}

#[test]
fn text_and_markdown_show_both_tools() {
    let output = result("walk", "3*M", CELLS) + &result("twin", "1", "") + &result("||", "1", "");
    let text = compare(&output, "text").exits(0).prints("RaML     0.25           24  3*length(arg0)");
    text.prints("2*length(arg0)").prints("RaML's `twin` could be `A.twin` or `B.twin`");
    compare(&output, "markdown").exits(0).prints("| `walk` | tighter | `2*length(arg0)` |").prints("\\|\\|");
}

#[test]
fn bad_output_is_refused_by_file_and_line() {
    compare("hello\n", "text").exits(2).complains("out.txt: no line says `Analyzing function`");
    compare(&result("walk", "2*Q", CELLS), "text").exits(2).complains("out.txt:8: in the bound of `walk`: `Q` is not");
    compare(&result("walk", "2*M^99999999999", CELLS), "text").exits(2).complains("is not a power");
    bounds(&["compare", "tests/raml/classics.raml", "--raml", "absent.txt"])
        .exits(2)
        .complains("cannot read absent.txt");
}
