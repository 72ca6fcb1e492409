//! `confirm` runs no effect unless it may, and leaves nothing behind.

use std::process::Stdio;
use std::time::Duration;
use std::{fs, thread};

use crate::confirm::confirmation;
use crate::support::{BINARY, Run, Scratch};

const SUM: &str = "let rec sum = function [] -> 0 | x :: rest -> x + sum rest\n";

/// Each `touch ()` makes the file `mark`.
fn touching(scratch: &Scratch, name: &str, code: &str) {
    scratch.write(name, format!("let touch () = close_out (open_out {:?})\n{code}", scratch.path("mark")));
}

#[test]
fn code_with_effects_is_not_run() {
    let scratch = Scratch::with(&[]);
    let recursion =
        |name: &str, leaf: &str| format!("let rec {name} = function [] -> {leaf}; 0 | x :: rest -> x + {name} rest\n");
    let functions = [
        ("direct", "touch ()"),
        ("stored", "!hook ()"),
        ("delayed", "Lazy.force later"),
        ("packed", "(let module M = (val plugin) in M.run ())"),
        ("unknown", "elsewhere ()"),
        ("command", "ignore (Sys.command \"true\")"),
    ];
    let prelude = "let hook = ref touch\nlet later = lazy (touch ())\nexternal elsewhere : unit -> unit = \"elsewhere\"\n\
                   module type S = sig val run : unit -> unit end\nlet plugin = (module struct let run = touch end : S)\n";
    touching(
        &scratch,
        "calls.ml",
        &format!("{prelude}{}", functions.map(|(name, leaf)| recursion(name, leaf)).concat()),
    );
    let starts = [
        "let () = touch ()",
        "let hook = ref ignore\nlet () = hook := touch",
        "class c = let () = touch () in object end",
        "module F (X : sig val run : unit -> unit end) = struct let () = X.run () end\nmodule M = F (struct let run = touch end)",
    ];
    let mut arguments =
        vec!["confirm".to_owned(), "--format=json".to_owned(), "calls.ml".to_owned(), "user.ml".to_owned()];
    for (number, start) in starts.iter().enumerate() {
        touching(&scratch, &format!("start{number}.ml"), &format!("{start}\n{SUM}"));
        arguments.push(format!("start{number}.ml"));
    }
    scratch.write("user.ml", format!("let other = Start0.sum [ 1 ]\n{SUM}"));
    let report = Run::of(scratch.command(BINARY).args(arguments)).exits(0).json();
    let findings = report["findings"].as_array().expect("findings");
    assert_eq!(findings.len(), functions.len() + starts.len() + 1);
    for finding in findings {
        assert_eq!(finding["confirmation"]["verdict"], "not-run", "{finding:#}");
        assert!(finding["confirmation"]["reason"].to_string().contains("--allow-effects"), "{finding:#}");
    }
    assert!(!scratch.path("mark").exists());
}

#[test]
fn an_effect_that_is_not_reached_stops_nothing() {
    let scratch = Scratch::with(&[]);
    let lines =
        "let rec lines channel = match input_line channel with _ -> 1 + lines channel | exception End_of_file -> 0\n";
    touching(
        &scratch,
        "m.ml",
        &format!(
            "external absent : int -> int = \"absent\"\nlet call n = absent n\nlet actions = [ touch ]\n{SUM}{lines}"
        ),
    );
    let report = scratch.bounds(&["confirm", "m.ml", "--format", "json"]).exits(0).json();
    assert_eq!(confirmation(&report, "stack", "sum")["verdict"], "confirmed", "{report:#}");
    assert_eq!(confirmation(&report, "stack", "lines")["verdict"], "not-run");
    assert!(!scratch.path("mark").exists());

    touching(&scratch, "m.ml", &format!("let () = touch (); close_out (open_out \"litter\")\n{lines}"));
    let report = scratch.bounds(&["confirm", "m.ml", "--allow-effects", "--format", "json"]).exits(0).json();
    assert_eq!(confirmation(&report, "stack", "lines")["verdict"], "confirmed", "{report:#}");
    assert!(scratch.path("mark").exists() && !scratch.path("litter").exists());
}

#[test]
fn an_interrupt_leaves_nothing_behind() {
    let scratch = Scratch::with(&[("tmp/keep", "")]);
    let tell = format!("echo $PPID > {0}.new; mv {0}.new {0}", scratch.path("pid").display());
    scratch.write("m.ml", format!("let () = ignore (Sys.command {tell:?}); while true do () done\n{SUM}"));
    let mut command = scratch.command(BINARY);
    command.args(["confirm", "m.ml", "--allow-effects"]).env("TMPDIR", scratch.path("tmp")).stderr(Stdio::null());
    let mut tool = command.spawn().expect("a process");
    while !scratch.path("pid").exists() {
        assert!(tool.try_wait().expect("a status").is_none(), "it ended before the program began");
        thread::sleep(Duration::from_millis(20));
    }
    let signal =
        |name: &str, process: &str| Run::of(scratch.command("sh").args(["-c", &format!("kill -{name} {process}")]));
    signal("INT", &tool.id().to_string()).exits(0);
    assert!(!tool.wait().expect("a status").success());

    assert_eq!(fs::read_dir(scratch.path("tmp")).expect("a directory").count(), 1);
    // A process that has ended may still wait to be reaped.
    let program = scratch.read("pid");
    let state = fs::read_to_string(format!("/proc/{}/stat", program.trim())).unwrap_or_default();
    assert!(signal("0", program.trim()).status != Some(0) || state.contains(") Z"), "{state}");
}
