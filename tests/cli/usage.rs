use std::fs::File;

use crate::support::{BINARY, Run, Scratch, bounds};

fn scratch() -> Scratch {
    Scratch::with(&[(
        "m.ml",
        "module M = struct let rec len = function [] -> 0 | _ :: r -> 1 + len r end\nlet id x = x",
    )])
}

#[test]
fn help_version_completions_and_the_man_page() {
    bounds(&["--help"]).exits(0).prints("Examples:");
    let compiler = Run::of(scratch().command("ocamlc").arg("-version")).stdout;
    bounds(&["--version"]).exits(0).prints(&format!("(OCaml {})", compiler.trim()));
    bounds(&["man"]).exits(0).prints(".TH ocaml-bounds 1").prints("\\-\\-baseline").prints("\\-\\-metric");
    for shell in ["zsh", "fish"] {
        bounds(&["completions", shell]).exits(0).prints("stack-naive");
    }
    let script = "source <(ocaml-bounds completions bash); COMP_WORDS=(ocaml-bounds check --ba); COMP_CWORD=2
                  $(complete -p ocaml-bounds | grep -o '_ocaml[a-z_-]*') ocaml-bounds --ba check; echo ${COMPREPLY[@]}";
    Run::of(scratch().command("bash").args(["-c", script])).prints("--baseline");
}

#[test]
fn bad_usage_exits_2_and_says_why() {
    for (arguments, complaint) in [
        ("", "Usage:"),
        ("chekc m.ml", "did you mean `check`?"),
        ("absent.ml", "absent.ml"),
        ("m.ml --metric stak", "stack"),
        ("m.ml --jobs 0", "--jobs"),
        ("m.ml --worldviews 0", "--worldviews"),
        ("m.ml --timeout nan", "above 0"),
        ("m.ml --only lem", "did you mean `len`?"),
        ("m.ml -o absent/out", "cannot write absent/out"),
        ("check m.ml --baseline absent", "cannot read the baseline absent"),
        ("explain m.ml len --format html", "text or json"),
    ] {
        let run = scratch().bounds(&arguments.split_whitespace().collect::<Vec<_>>()).exits(2).complains(complaint);
        assert_eq!(run.stdout, "", "{arguments}");
    }
}

#[test]
fn options_may_stand_before_the_command() {
    scratch().bounds(&["--metric", "calls", "--stats", "explain", "m.ml", "len"]).exits(0).prints(" calls (linear)");
}

#[test]
fn only_matches_a_suffix_and_stats_stay_off_stdout() {
    let run = scratch().bounds(&["m.ml", "--only", "len", "--stats", "--timeout", "1e99", "-f", "json"]).exits(0);
    assert_eq!(run.json()["functions"].as_array().unwrap().len(), 1);
    assert!(run.stderr.lines().last().unwrap().starts_with("total: seconds="), "{}", run.stderr);
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let scratch = scratch();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(Run::of(scratch.command(BINARY).arg("m.ml").stdout(writer)).exits(0).stderr, "");
    if let Ok(full) = File::options().write(true).open("/dev/full") {
        Run::of(scratch.command(BINARY).arg("m.ml").stdout(full)).exits(2).complains("cannot write the results");
    }
}

#[test]
fn no_color_wins() {
    let coloured = |no_color| {
        let run = Run::of(scratch().command(BINARY).arg("m.ml").env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color));
        run.exits(0).stdout.contains('\x1b')
    };
    assert!(coloured("") && !coloured("1"));
}
