//! Files as people save them, and files that cannot be read.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use crate::support::{Run, Scratch, function, stdlib};

const LENGTH: &str = "(* a comment *)\nlet rec length l = match l with [] -> 0 | _ :: rest -> 1 + length rest\n";

fn holding(name: &str, bytes: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::with(&[]);
    scratch.write(name, bytes);
    scratch
}

fn analyse(name: &str, bytes: impl AsRef<[u8]>) -> Run {
    holding(name, bytes).bounds(&[name, "--format", "json"])
}

#[track_caller]
fn assert_clean(run: Run, file: &str) {
    let run = run.exits(0);
    let report = run.json();
    let length = function(&report, "length");
    assert_eq!((&length["peak"]["text"], &length["line"]), (&"length(l)".into(), &2.into()));
    assert_eq!(length["file"], file);
    assert_eq!(run.stderr, "");
}

#[test]
fn line_ends_marks_and_encodings_give_the_clean_result() {
    let latin_1 = [b"let word = \"caf\xE9\" (* na\xEFve *) ", LENGTH.as_bytes()].concat();
    for bytes in [
        LENGTH.replace('\n', "\r\n").into_bytes(),
        format!("\u{FEFF}{LENGTH}").into_bytes(),
        LENGTH.replace("(* a comment *)", "#!/usr/bin/env ocaml").into_bytes(),
        LENGTH.replace("(* a comment *)", "\u{FEFF}#!/usr/bin/env ocaml\r").into_bytes(),
        LENGTH.trim_end().into(),
        latin_1,
    ] {
        assert_clean(analyse("m.ml", bytes), "m.ml");
    }
}

#[test]
fn any_file_name_will_do() {
    for name in ["my lists.ml", "my-lists.ml", "2 \"new\" é/lists.v2.ml"] {
        assert_clean(analyse(name, LENGTH), name);
    }
}

#[test]
fn an_interface_hides_nothing_and_nothing_is_written_beside_the_input() {
    let scratch = Scratch::with(&[("src/m.ml", LENGTH), ("src/m.mli", "")]);
    fs::set_permissions(scratch.path("src"), Permissions::from_mode(0o555)).unwrap();
    let run = scratch.bounds(&["src/m.ml", "--format", "json"]);
    fs::set_permissions(scratch.path("src"), Permissions::from_mode(0o755)).unwrap();
    assert_clean(run, "src/m.ml");
    let count = |directory| fs::read_dir(scratch.path(directory)).unwrap().count();
    assert_eq!((count("."), count("src")), (1, 2));
}

#[test]
fn an_empty_file_has_no_functions() {
    assert_eq!(analyse("m.ml", "").exits(0).json()["functions"], serde_json::json!([]));
}

#[test]
fn utf_16_is_refused_by_name() {
    for text in [LENGTH.to_owned(), format!("\u{FEFF}{LENGTH}")] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            analyse("m.ml", bytes).exits(2).complains("m.ml is saved as UTF-16");
        }
    }
}

#[test]
fn syntax_and_type_errors_read_as_the_compiler_prints_them() {
    for source in ["let f x = (x +\nlet", "let f x = x + 1\nlet g = f \"one\"", "let f = Nowhere.f", "(* open"] {
        let scratch = holding("m.ml", source);
        let expected = Run::of(scratch.command("ocamlc").args(["-i", "m.ml"])).exits(2).stderr;
        assert_eq!(scratch.bounds(&["m.ml"]).exits(2).stderr.trim(), expected.trim());
    }
}

#[test]
fn a_path_that_holds_no_code_is_named() {
    let scratch = Scratch::with(&[("notes.txt", ""), ("m.mli", ""), ("project/dune-project", "(lang dune 2.0)")]);
    scratch.bounds(&["gone.ml"]).exits(2).complains("gone.ml").complains("No such file");
    scratch.bounds(&["notes.txt"]).exits(2).complains("notes.txt is not an .ml, .cmt or .raml file");
    scratch.bounds(&["m.mli"]).exits(2).complains("m.mli is an interface");
    scratch.bounds(&["project"]).exits(2).complains("dune build @check");
    scratch.bounds(&["notes.txt", "-I", "nowhere"]).exits(2).complains("-I nowhere");
}

#[test]
fn a_bad_cmt_file_is_named_with_the_cause() {
    let whole = fs::read(stdlib("stdlib__Queue.cmt")).unwrap();
    analyse("m.cmt", &whole).exits(0);
    analyse("m.cmt", "").exits(2).complains("m.cmt is empty");
    analyse("m.cmt", LENGTH).exits(2).complains("m.cmt is not a .cmt file");
    for length in [5, 12, 20, whole.len() / 2, whole.len() - 1] {
        analyse("m.cmt", &whole[..length]).exits(2).complains("m.cmt is truncated");
    }
    let older = [b"Caml1999T029", &whole[12..]].concat();
    analyse("m.cmt", older).exits(2).complains("m.cmt was written by another compiler version").complains("Reinstall");
    let (magic, release) = if cfg!(ocaml_since = "5.4") { (b"035", "OCaml 5.3,") } else { (b"036", "OCaml 5.4,") };
    analyse("m.cmt", [&whole[..9], magic, &whole[12..]].concat()).exits(2).complains(release);
}

#[test]
fn a_cmt_file_that_crashes_the_runtime_is_named_too() {
    // The header is sound, and the value that follows it is the integer 0 where a record is expected.
    let magic = &fs::read(stdlib("stdlib__Queue.cmt")).unwrap()[..12];
    let header = [0x8495_A6BE_u32, 1, 0, 0, 0].map(u32::to_be_bytes).concat();
    analyse("m.cmt", [magic, &header, &[0x40]].concat()).exits(2).complains("m.cmt is damaged");
}

#[test]
fn a_file_past_a_limit_is_refused() {
    let deep = format!("let f x = {}x{}", "(1 + ".repeat(300_000), ")".repeat(300_000));
    analyse("deep.ml", deep).exits(2).complains("deep.ml is nested too deeply at line 1");
    let closures = format!("let f g = {}1{}", "g (fun x -> ".repeat(1500), ")".repeat(1500));
    analyse("closures.ml", closures).exits(2).complains("closures.ml is nested too deeply");
    analyse("big.ml", " ".repeat(5 << 20)).exits(2).complains("big.ml is larger than the limit of 4 MiB");
}

#[test]
fn matches_whose_decision_tree_would_be_exponential_are_split_or_refused() {
    let row = |row: usize| {
        let columns: Vec<_> = (0..40).map(|column| if column % 20 == row { "true" } else { "_" }).collect();
        format!("| {} -> Raml.tick {row}.\n", columns.join(", "))
    };
    let overlapping: Vec<_> = (0..14).map(|index| format!("((0, x{index}) | (x{index}, 0))")).collect();
    let source = format!(
        "let wide = function {} | _ -> ()\nlet overlapping = function {} -> 1 | _ -> 0",
        (0..20).map(row).collect::<String>(),
        overlapping.join(", ")
    );
    let report = holding("m.ml", source).bounds(&["m.ml", "--metric", "ticks", "--format", "json"]).exits(0).json();
    assert_eq!(function(&report, "wide")["peak"]["text"], "19");
    assert_eq!(function(&report, "overlapping")["status"], "unsupported");
}
