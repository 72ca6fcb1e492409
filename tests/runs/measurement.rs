//! Checks the harness itself, on programs whose exact cost is known: it accepts that cost, and rejects a lower one.

use serde_json::{Value, json};

use crate::harness::finding::Check;
use crate::harness::small_stack::Counts;
use crate::harness::toolchain::Sources;
use crate::harness::{self, Finding, Report};

const SOURCE: &str = "\
let rec length = function [] -> 0 | _ :: rest -> 1 + length rest
let rec last = function [] -> () | _ :: rest -> last rest
let rec guarded = function [] -> () | _ :: rest -> (try guarded rest with Exit -> ())
let append a b = List.length (List.rev_append a b)
let squares n = for i = 1 to n do ignore (Sys.opaque_identity (i, i)) done
let order () = ignore (Raml.tick (-1.), Raml.tick 3.); (() [@bounds.tick -0.5])
let forced l = 1 + Lazy.force (lazy (1 + length l))
let twice f x = 1 + f x x + f x x
type rose = Rose of rose list
let rec height (Rose kids) = 1 + tallest 0 kids
and tallest h = function [] -> h | kid :: rest -> let k = height kid in tallest (if k > h then k else h) rest
let rec total = function [] -> 0 | l :: rest -> let n = length l in n + total rest
module Names = Map.Make (String)
let size (m : int Names.t) = Names.cardinal m
let large s = Bytes.create (1000 * String.length s)
let around f l = 1 + f (fun () -> 1 + length l)
let early f l = 1 + f (fun a b -> a + b + length l) 0
let inside f l = 1 + f (0, Some (fun () -> 1 + length l))
module Make (Lock : sig val held : (unit -> int) -> int end) = struct
let locked l = 1 + Lock.held (fun () -> 1 + length l) end
type step = int list -> int
let hidden () : step = ignore (Sys.opaque_identity 0); fun l -> 1 + length l
let wide (l, _, _, _, _, _, _, _, _, _, _) = 1 + length l
let rec forever n = forever (n + 1)
let rec range low high = if low >= high then [] else let rest = range (low + 1) high in low :: rest
let million () = range 0 1_000_000
let doubled = List.fold_left (fun t _ -> Rose [ t; t ]) (Rose []) (range 0 80)
let hashed () = Hashtbl.hash doubled
let equated () = doubled = doubled
";

fn size(kind: &str, arg: usize) -> Value {
    json!({ "kind": kind, "arg": arg, "path": [] })
}

#[test]
fn measures_each_metric_exactly() {
    let count = size("count", 0);
    let n = json!({ "kind": "integer", "constant": 0, "terms": [{ "coefficient": 1, "arg": 0, "path": [] }] });
    let each = json!([{ "each": "::", "field": 0 }]);
    let sum = json!({ "kind": "sum", "arg": 0, "path": each, "of": [{ "kind": "count", "arg": 0, "path": each }] });
    let costs = [
        ("stack", "length", vec![(1.0, &count)], 0.0),
        ("stack", "last", vec![], 0.0),
        ("stack-naive", "last", vec![(1.0, &count)], 0.0),
        ("stack", "guarded", vec![(1.0, &count)], 0.0),
        ("calls", "append", vec![(2.0, &count), (1.0, &size("count", 1))], 3.0),
        ("heap", "append", vec![(3.0, &count)], 0.0),
        ("calls", "squares", vec![(1.0, &n)], 0.0),
        ("heap", "squares", vec![(3.0, &n)], 0.0),
        ("ticks", "order", vec![], 3.0),
        ("stack", "forced", vec![(1.0, &count)], 2.0),
        ("stack", "twice", vec![], 1.0),
        ("calls", "twice", vec![], 2.0),
        ("heap", "twice", vec![], 0.0),
        ("stack", "height", vec![(2.0, &size("depth", 0))], -1.0),
        ("calls", "height", vec![(1.5, &size("size", 0))], -0.5),
        ("calls", "total", vec![(1.0, &sum), (2.0, &count)], 0.0),
        ("stack", "size", vec![(1.0, &size("depth", 0))], 0.0),
        ("stack", "around", vec![(1.0, &size("count", 1))], 3.0),
        ("calls", "around", vec![(1.0, &size("count", 1))], 3.0),
        ("stack", "early", vec![(1.0, &size("count", 1))], 3.0),
        ("calls", "early", vec![(1.0, &size("count", 1))], 3.0),
        ("stack", "inside", vec![(1.0, &size("count", 1))], 3.0),
        ("heap", "around", vec![], 4.0),
        ("stack-naive", "locked", vec![(1.0, &count)], 3.0),
        ("stack", "hidden", vec![(1.0, &size("count", 1))], 1.0),
        ("calls", "wide", vec![(1.0, &json!({ "kind": "count", "arg": 0, "path": [0] }))], 1.0),
        ("heap", "large", vec![(125.0, &size("length", 0))], 2.0),
    ]
    .map(|(metric, name, terms, constant)| [0.0, 0.5].map(|cut| report(metric, name, &terms, constant - cut)));
    let findings = harness::hold(SOURCE, costs.as_flattened(), 4).unwrap();
    assert_eq!(findings.len(), 2 * costs.len());
    for pair in findings.chunks(2) {
        assert!(pair[0].violation.is_none() && pair[1].violation.is_some(), "\n{}\n{}", pair[0], pair[1]);
    }
}

#[test]
fn a_value_that_doubles_by_sharing_is_large_and_its_run_ends() {
    let names = ["hashed", "equated"];
    let findings = harness::hold(SOURCE, &names.map(|name| report("time", name, &[], 1e7)), 1).unwrap();
    assert_eq!(faults(&findings, Check::Measurement), names);
}

fn faults(findings: &[Finding], check: Check) -> Vec<&str> {
    let faults = findings.iter().filter(|finding| finding.check == check && finding.violation.is_some());
    faults.map(|finding| finding.name.as_str()).collect()
}

#[test]
fn a_small_stack_overflows_only_where_frames_pile_up() {
    let names = ["length", "last", "height", "total", "around", "locked", "hidden", "forever", "squares", "append"];
    let mut reports = Vec::from(names.map(|name| report("stack", name, &[], 5.0)));
    reports.push(report("stack", "million", &[], 1e6));
    let count = size("count", 0);
    reports.push(report("calls", "append", &[(1.0, &count)], 0.0));
    reports.last_mut().unwrap().functions[0].degree = Some(2);
    let hold = |reports, accepted: &[_]| {
        harness::hold_fully(&Sources::write(SOURCE, &[]).unwrap(), reports, accepted, 0, harness::Logarithm::OfTheRun)
            .unwrap()
    };

    let (findings, Counts { stopped, too_costly, without_input, .. }) = hold(&reports, &[]);
    assert_eq!(faults(&findings, Check::SmallStack), ["length", "height", "total", "around", "locked", "hidden"]);
    assert!(stopped > 0);
    assert_eq!((too_costly, without_input), (1, 0));

    let million = &reports[names.len()..=names.len()];
    assert_eq!(faults(&hold(million, &[&million[0].functions[0]]).0, Check::Contract), ["million"]);
}

#[test]
fn a_report_must_list_each_function_with_all_its_parameters() {
    let source =
        "type step = int -> int\nlet whole n : step = ( + ) n\nlet cut n : step = ( + ) n\nlet omitted : step = succ";
    let entry = |name, line, parameters: &[&str]| {
        let peak = json!({ "text": "", "terms": [] });
        json!({ "name": name, "line": line, "parameters": parameters, "status": "bounded", "peak": peak })
    };
    let functions = [entry("whole", 2, &["n", "arg1"]), entry("cut", 3, &["n"])];
    let report = serde_json::from_value(json!({ "metric": "ticks", "functions": functions })).unwrap();
    let (findings, _) =
        harness::hold_fully(&Sources::write(source, &[]).unwrap(), &[report], &[], 0, harness::Logarithm::OfTheRun)
            .unwrap();
    assert_eq!(faults(&findings, Check::Listing), ["cut", "omitted"]);
}

fn report(metric: &str, name: &str, terms: &[(f64, &Value)], constant: f64) -> Report {
    let defines = |line: &str| line.split(' ').take(3).any(|word| word == name);
    let line = SOURCE.lines().position(defines).expect("a definition") + 1;
    let terms = terms.iter().map(|(factor, size)| json!({ "coefficient": factor.to_string(), "factors": [size] }));
    let terms: Vec<_> = terms.chain([json!({ "coefficient": constant.to_string(), "factors": [] })]).collect();
    let entry = json!({ "name": name, "line": line, "status": "bounded", "peak": { "text": "", "terms": terms } });
    serde_json::from_value(json!({ "metric": metric, "functions": [entry] })).expect("a report")
}
