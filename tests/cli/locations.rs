//! A location names the file that the user edits.

use serde_json::Value;

use crate::support::{Run, Scratch, function};

const LEXER: &str = "{
let rec count = function [] -> 0 | _ :: rest -> 1 + count rest
}
rule blank = parse ' ' { () }
and words = parse
  | 'a' { 1 + words lexbuf }
  | eof { 0 }
";

/// What cppo makes of a file with an `#include`.
const EXPANDED: &str = "# 1 \"whole.cppo.ml\"
let first x = x
# 1 \"part.ml\"

let rec second = function [] -> 0 | _ :: rest -> 1 + second rest
# 3 \"whole.cppo.ml\"
let third l = second l
";

fn project() -> Scratch {
    let project = Scratch::with(&[
        ("dune-project", "(lang dune 2.0)"),
        (
            "lib/dune",
            "(ocamllex lexer) (ocamlyacc parser) (rule (copy expanded.txt whole.ml))
             (rule (write-file version.ml \"let version () = 1\"))
             (library (name lib) (modules lexer parser whole version))",
        ),
        ("lib/lexer.mll", LEXER),
        (
            "lib/parser.mly",
            "%{\nlet twice l = l @ l\n%}\n%token A\n%start main\n%type <int list> main\n%%\nmain: A { twice [] };\n",
        ),
        ("lib/expanded.txt", EXPANDED),
        ("lib/whole.cppo.ml", "let first x = x\n#include \"part.ml\"\nlet third l = second l\n"),
        ("lib/part.ml", "\nlet rec second = function [] -> 0 | _ :: rest -> 1 + second rest\n"),
    ]);
    Run::of(project.command("dune").args(["build", "--root", ".", "@check"])).exits(0);
    project
}

fn place(report: &Value, name: &str) -> String {
    let function = function(report, name);
    format!("{}:{}", function["file"].as_str().expect("a file"), function["line"])
}

#[test]
fn line_directives_lead_to_the_user_s_files_from_the_root_and_from_the_build() {
    let project = project();
    for directory in [".", "_build/default"] {
        let mut command = project.command("ocaml-bounds");
        let run = Run::of(command.current_dir(project.path(directory)).args([".", "--format", "json"])).exits(0);
        assert!(!run.stdout.contains("_build"), "{}", run.stdout);
        let places = ["count", "words", "twice", "main", "first", "second", "third", "version"];
        let expected = [
            "lib/lexer.mll:2",
            "lib/lexer.mll:5",
            "lib/parser.mly:2",
            "lib/parser.mly:8",
            "lib/whole.cppo.ml:1",
            "lib/part.ml:2",
            "lib/whole.cppo.ml:3",
            "lib/version.ml:1",
        ];
        assert_eq!(places.map(|name| place(&run.json(), name)), expected);
    }
}

#[test]
fn a_chain_shows_the_lines_of_each_file() {
    let project = project();
    project
        .bounds(&["explain", ".", "third"])
        .exits(0)
        .prints("File \"lib/whole.cppo.ml\", line 3, characters 14-22:\n  3 | let third l = second l")
        .prints("File \"lib/part.ml\", line 2, characters 53-64:");
    project.bounds(&["explain", ".", "version"]).exits(0).prints("1 | let version () = 1");
}

#[test]
fn a_baseline_still_knows_a_function_by_the_file_that_is_compiled() {
    let project = project();
    project.bounds(&[".", "--format", "baseline"]).exits(0).prints("\nlib/lexer.ml\tcount\tlinear");
    project.bounds(&[".", "--format", "json", "-o", "base.json"]).exits(0);
    project.bounds(&["check", ".", "--exact", "--baseline", "base.json"]).exits(0);
}
