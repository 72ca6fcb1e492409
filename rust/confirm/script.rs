//! One input as OCaml programs: the trial that is measured, and the test that a user keeps.

use super::growth::Growth;
use super::recipe::{Call, SIZE};
use super::spelling::{Speller, Spelt, string_literal};
use super::trial::{HAS_OWN_STACKS, USUAL_STACK, roughly};
use crate::outcome::confirmation::Harm;
use crate::outcome::growth::Finding;

/// A test's size is this much more than it needs here, so that it fails on other machines too.
const STACK_MARGIN: f64 = 2.0;
const TIME_MARGIN: f64 = 5.0;

const LIMIT_STACK: &str = "  (* 8 MiB, which a smaller input fills than the default. *)
  Gc.set { (Gc.get ()) with stack_limit = 1 lsl 20 };
";
const CRASH_ON_OVERFLOW: &str = "  (* The code catches Stack_overflow, so the test must crash instead. *)
  Sys.set_signal Sys.sigsegv Sys.Signal_default;
";
const SAMPLE_DEPTH: &str = "  (* The code catches Stack_overflow, so the depth is read at each minor collection. *)
  let depth = ref 0 in
  let rec sample () =
    depth := max !depth Printexc.(raw_backtrace_length (get_callstack 10_000));
    Gc.finalise_last sample (ref ())
  in
  sample ();
";

pub struct Script<'a> {
    speller: &'a Speller,
    function: &'a str,
    spelt: Spelt,
}

/// With `_` between the thousands.
fn numeral(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{}_{:03}", numeral(number / 1000), number % 1000) }
}

/// Leaves out whatever could open or close a comment, or a string inside one.
fn commented(text: &str) -> String {
    text.chars()
        .map(|letter| if letter.is_alphanumeric() || " ._/:-".contains(letter) { letter } else { '?' })
        .collect()
}

impl<'a> Script<'a> {
    /// `names` are those of the function's parameters in its source.
    pub fn new(speller: &'a Speller, call: &'a Call, names: &[String]) -> Self {
        Self { speller, function: &call.function.spelling, spelt: speller.call(call, names) }
    }

    /// On one line.
    pub fn call(&self) -> String {
        let Spelt { bindings, arguments, .. } = &self.spelt;
        let lines = bindings.lines().map(|line| format!("{} ", line.trim()));
        format!("{}{}{arguments}", lines.collect::<String>(), self.function)
    }

    /// Nothing is inlined into it, and every argument is built before the call.
    pub fn trial(&self) -> String {
        let Spelt { definitions, bindings, arguments } = &self.spelt;
        format!(
            "{definitions}let () =\n  let {SIZE} = Bounds_trial.size in\n{bindings}  let callee' = Stdlib.Sys.opaque_identity {} in\n  \
             Bounds_trial.run (fun () -> callee'{arguments})\n",
            self.function
        )
    }

    pub fn test(&self, finding: &Finding, harm: Harm, growth: &Growth) -> String {
        let Spelt { definitions, bindings, arguments } = &self.spelt;
        let (call, place) = (format!("{}{arguments}", self.function), commented(&finding.location.to_string()));
        let standard = |code: &str| self.speller.standard(code);
        let failure =
            |what: &str| format!("failwith {}", string_literal(format!("{} {what}", self.function).as_bytes()));
        let (duty, size, body) = match harm {
            Harm::Overflow { at, stack_bytes, is_caught, .. } => {
                let size = roughly(STACK_MARGIN * at as f64 * USUAL_STACK as f64 / stack_bytes as f64);
                let overflows = failure("overflows the stack");
                let others = if growth.flaws.raises { " | exception _ -> ()" } else { "" };
                let body = match (is_caught, HAS_OWN_STACKS) {
                    (true, true) => format!(
                        "{}  (match {call} with _ -> (){others});\n  if !depth >= 10_000 then {overflows}\n",
                        standard(SAMPLE_DEPTH)
                    ),
                    (true, false) => format!("{}  match {call} with _ -> (){others}\n", standard(CRASH_ON_OVERFLOW)),
                    (false, _) => format!(
                        "{}  match {call} with\n  | _ -> ()\n  | exception Stack_overflow -> {overflows}\n{}",
                        standard(if HAS_OWN_STACKS { LIMIT_STACK } else { "" }),
                        if growth.flaws.raises { format!(" {others}\n") } else { String::new() },
                    ),
                };
                ("need stack in proportion to its input", size, body)
            }
            Harm::Slow { one_second_at, .. } => {
                let kept = format!("ignore ({} ({call}))", standard("Sys.opaque_identity"));
                let run = if growth.flaws.raises { format!("(try {kept} with _ -> ())") } else { kept };
                let (start, elapsed) = (standard("let start = Sys.time () in"), standard("Sys.time () -. start"));
                let body =
                    format!("  {start}\n  {run};\n  if {elapsed} > 1.0 then {}\n", failure("takes more than a second"));
                (
                    "take far longer than its input is large",
                    roughly(growth.scaled(one_second_at, TIME_MARGIN).ceil()),
                    body,
                )
            }
        };
        format!(
            "(* {} must not {duty}. See {place}. *)\n\n{definitions}let () =\n  let {SIZE} = {} in\n{bindings}{body}",
            commented(self.function),
            numeral(size)
        )
    }
}

/// A name for the test's file and module.
pub fn test_name(finding: &Finding) -> String {
    let file = finding.location.file.rsplit('/').next().unwrap_or_default();
    let words = [file.split('.').next().unwrap_or_default(), &finding.function, finding.pattern.metric().name()];
    let words = words
        .iter()
        .flat_map(|word| word.split(|letter: char| !letter.is_ascii_alphanumeric()))
        .filter(|word| !word.is_empty());
    ["test"].into_iter().chain(words).collect::<Vec<_>>().join("_").to_lowercase()
}
