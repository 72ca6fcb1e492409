//! Holds the declarations of `Unix`, `Str`, the threads and Lwt's I/O to real runs. Those libraries do not link with the
//! harness's standard library, so this sees only the words, the stack at each allocation, and a small stack on large inputs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::harness::toolchain::{VERSION, output};

/// How to type a program, and how to link it.
struct Commands(&'static str, &'static str);

const BUNDLED: Commands = Commands(
    "ocamlc -w -a -I +unix -I +str -I +threads",
    "ocamlopt -w -a -I +unix -I +str -I +threads unix.cmxa str.cmxa threads.cmxa",
);

const LWT: Commands = Commands(
    "ocamlfind ocamlc -w -a -thread -package lwt.unix",
    "ocamlfind ocamlopt -w -a -thread -package lwt.unix -linkpkg",
);

/// What the runner subtracts. It allocates, so that its frame is seen.
const IDLE: &str = "let[@inline never] idle (s : string) = Sys.opaque_identity (ref s)\n";
const IDLE_WORDS: f64 = 2.;

const SINCE_5: &str = r#"
let scanned s = Scanf.sscanf_opt s "%[a,]" Bytes.of_string
let scanned_buffer s = Scanf.bscanf_opt (Scanf.Scanning.from_string s) "%s" Fun.id
let scanned_input (_ : string) = Scanf.scanf_opt "%d" Fun.id
"#;

const BEFORE_5: &str = r#"
let formatted s = Format.bprintf (Buffer.create 1) "@[<hov 2>%s@ %S@]" s s

module Weak_table = Ephemeron.K1.Make (struct type t = int let equal = Int.equal let hash = Fun.id end)

let weak_filtered s =
  let table = Weak_table.create 1 in
  String.iteri (fun i c -> Weak_table.replace table (i land 255) c) s;
  Weak_table.filter_map_inplace (fun _ c -> Some c) table
"#;

/// The length of their results, or of their input, is not known.
const WITHOUT_HEAP: [&str; 6] =
    ["formatted", "weak_filtered", "substituted", "substituted_once", "scanned_buffer", "scanned_input"];

fn functions(file: &Path, metric: &str) -> Vec<Value> {
    let binary = std::env::var_os("OCAML_BOUNDS").unwrap_or(env!("CARGO_BIN_EXE_ocaml-bounds").into());
    let report =
        output(Command::new(binary).args(["--format", "json", "--metric", metric]).arg(file)).expect("a report");
    let report: Value = serde_json::from_str(&report).expect("JSON");
    report["functions"].as_array().expect("a list of functions").clone()
}

fn name(function: &Value) -> &str {
    function["name"].as_str().expect("a name")
}

fn evaluate(formula: &Value, length: f64) -> f64 {
    let term = |term: &Value| {
        let coefficient = term["coefficient"].as_str().expect("a coefficient");
        let (above, below) = coefficient.split_once('/').unwrap_or((coefficient, "1"));
        // A logarithm is at least 1.
        let factors = term["factors"].as_array().expect("factors").iter();
        let factors: Vec<_> = factors.filter(|factor| factor["kind"] != "log").collect();
        assert!(factors.iter().all(|factor| factor["kind"] == "length"), "{}", formula["text"]);
        above.parse::<f64>().expect("a number") / below.parse::<f64>().expect("a number")
            * length.powi(factors.len() as i32)
    };
    formula["terms"].as_array().expect("terms").iter().map(term).sum()
}

fn run(directory: &Path, command: &str) {
    let words: Vec<_> = command.split(' ').collect();
    output(Command::new(words[0]).current_dir(directory).args(&words[1..])).expect("a compiled file");
}

/// Returns the `.cmt` file, and what the tool says of the stack.
fn compile(directory: &Path, source: &str, Commands(typing, linking): Commands) -> (PathBuf, Vec<Value>) {
    fs::write(directory.join("bundled_calls.ml"), [source, IDLE].concat()).expect("a written file");
    run(directory, &format!("{typing} -bin-annot -c bundled_calls.ml"));
    let file = directory.join("bundled_calls.cmt");
    let mut functions = functions(&file, "stack");
    functions.retain(|function| function["parameters"].as_array().is_some_and(|all| all.len() == 1));
    let entry = |function| format!("({0:?}, fun s -> ignore (Bundled_calls.{0} s));", name(function));
    let entries: String = functions.iter().map(entry).collect();
    fs::write(directory.join("entries.ml"), format!("let all = [{entries}]")).expect("a written file");
    fs::write(directory.join("runner.ml"), include_str!("programs/bundled_runner.ml")).expect("a written file");
    run(directory, &format!("{linking} bundled_calls.ml entries.ml runner.ml -o runner"));
    (file, functions)
}

/// `slack` is what the runner's subtraction hides.
fn hold(directory: &Path, metric: &str, functions: &[Value], slack: f64) {
    let runs = output(Command::new(directory.join("runner")).current_dir(directory).arg(metric)).expect("runs");
    let mut most = 0.;
    for line in runs.lines() {
        let [run, length, used] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let peak = &functions.iter().find(|function| name(function) == run).expect("a reported function")["peak"];
        if peak.is_null() {
            assert!(metric == "heap" && WITHOUT_HEAP.contains(&run), "{run} has no bound under {metric}");
            continue;
        }
        let used = used.parse::<f64>().expect("a number") + slack;
        assert!(used <= evaluate(peak, length.parse().expect("a length")), "{metric}: {line}, above {}", peak["text"]);
        most = used.max(most);
    }
    assert!(most >= 200., "the runner saw nothing grow under {metric}");
}

/// `Unix.getgroups` keeps 256 KiB on the C stack, which no bound counts.
fn fits_small_stack(directory: &Path, function: &str) -> bool {
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -c 0 && ulimit -s 512 && exec ./runner large $0", function]);
    output(shell.current_dir(directory).env("OCAMLRUNPARAM", "l=32k")).is_ok()
}

fn hold_stack(directory: &Path, stack: &[Value]) {
    // These have no Gc.Memprof.
    if !((5, 0)..(5, 3)).contains(&*VERSION) {
        hold(directory, "stack", stack, 0.);
    }
    for function in stack.iter().filter(|function| function["class"] == "constant") {
        assert!(fits_small_stack(directory, name(function)), "{} fails on a large input", name(function));
    }
}

#[test]
fn declared_costs_of_the_other_libraries() {
    let scratch = TempDir::new().unwrap();
    let (directory, versioned) = (scratch.path(), if *VERSION >= (5, 0) { SINCE_5 } else { BEFORE_5 });
    let (file, stack) = compile(directory, &[include_str!("programs/bundled_calls.ml"), versioned].concat(), BUNDLED);
    hold(directory, "heap", &functions(&file, "heap"), IDLE_WORDS);
    hold_stack(directory, &stack);
    // From OCaml 5.1, List.map keeps no frames.
    assert!(*VERSION >= (5, 1) || !fits_small_stack(directory, "each_piece"), "the small stack is not small");
}

#[test]
fn declared_costs_of_lwt() {
    let scratch = TempDir::new().unwrap();
    let (_, stack) = compile(scratch.path(), include_str!("programs/lwt_calls.ml"), LWT);
    hold_stack(scratch.path(), &stack);
    assert!(!fits_small_stack(scratch.path(), "counted"), "the small stack is not small");
}
