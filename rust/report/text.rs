//! Reports for a terminal.

use std::collections::HashMap;
use std::ptr;

use super::brief::brief_state;
use super::chain::{Chain, Step};
use super::summary::{assumptions, by_file, counted, root_causes, some_names, total};
use super::{Checked, Diagnostic, Palette, Sources};
use crate::outcome::{FunctionReport, Report};

/// A longer name pushes only its own line out of the columns.
const NAME_WIDTH: usize = 48;
/// Deeper steps of a chain are indented no further.
const INDENT_LEVELS: usize = 6;

fn widest<'a>(texts: impl Iterator<Item = &'a str>) -> usize {
    texts.map(|text| text.chars().count()).filter(|&width| width <= NAME_WIDTH).max().unwrap_or(0)
}

pub fn indented(text: &str, columns: usize) -> String {
    text.lines().map(|line| format!("{:columns$}{line}\n", "")).collect()
}

pub fn report(report: &Report, palette: Palette) -> String {
    let causes = root_causes(report);
    let mut numbers = HashMap::new();
    for (cause, number) in causes.iter().zip(1..) {
        numbers.extend(cause.functions.iter().map(|&function| (ptr::from_ref(function), number)));
    }
    let mut out = String::new();
    for (file, functions) in by_file(report) {
        let names = widest(functions.iter().map(|function| function.name.as_str()));
        let labels = widest(functions.iter().map(|function| function.outcome.label()));
        out += &format!("{}\n", palette.bold(file));
        for function in functions {
            let label = palette.outcome(&function.outcome, format_args!("{:labels$}", function.outcome.label()));
            let detail = match numbers.get(&ptr::from_ref(function)) {
                Some(number) => {
                    let partial = function.brief_partial().map(|(formula, apart)| format!("{formula}{apart}  "));
                    partial.unwrap_or_default() + &palette.dim(format_args!("see [{number}]"))
                }
                None => function.formulas().unwrap_or_default(),
            };
            out += &format!("  {:names$}  {label}  {detail}\n", function.name);
        }
        out += "\n";
    }
    if !causes.is_empty() {
        out += &format!("{}\n", palette.bold("Without a bound"));
        for (cause, number) in causes.iter().zip(1..) {
            let marker = format!("  [{number}] ");
            out += &format!("{marker}{}: {}\n", cause.location(), cause.sentence());
            let stopped = counted(cause.functions.len(), "function");
            let stopped = format!("stops {stopped}: {}", some_names(&cause.functions, str::to_owned));
            out += &indented(&palette.dim(stopped), marker.len());
            out += &indented(&format!("{}: {}", palette.hint("Hint"), cause.reason.origin.advice()), marker.len());
        }
        out += "\n";
    }
    let assumed = assumptions(&report.functions).into_iter().map(|(assumption, users)| {
        format!("{assumption} {}", palette.dim(format_args!("({})", counted(users.len(), "function"))))
    });
    out += &section("Assumes", assumed, palette);
    out + &total(report) + "\n"
}

/// A heading over its lines, or nothing if there are none.
pub fn section(heading: &str, lines: impl Iterator<Item = String>, palette: Palette) -> String {
    let body: String = lines.map(|line| indented(&line, 2)).collect();
    if body.is_empty() { body } else { format!("{}\n{body}\n", palette.bold(heading)) }
}

/// Each step is indented and starts with its place, so that dune and editors take it for a related location.
fn steps(chain: &Chain, sources: &Sources, palette: Palette) -> String {
    let step = |step: &Step| {
        let text = match step.repeats {
            true => format!("{} ({}, as above).", step.sentence, step.location),
            false => format!("{}{}.", sources.excerpt(&step.location, palette), step.sentence),
        };
        indented(&text, 2 + 2 * step.depth.min(INDENT_LEVELS))
    };
    chain.steps.iter().map(step).collect()
}

fn hints(chain: &Chain, palette: Palette) -> String {
    chain.hints.iter().map(|hint| format!("{}: {hint}\n", palette.hint("Hint"))).collect()
}

pub fn chain(chain: &Chain, sources: &Sources, palette: Palette) -> String {
    steps(chain, sources, palette) + &hints(chain, palette)
}

/// In the compiler's format, which dune parses: a word such as `Error`, a colon, and only then the code.
pub fn diagnostic(severity: &str, found: &Diagnostic, causes: &Chain, sources: &Sources, palette: Palette) -> String {
    let mut out = sources.excerpt(&found.location, palette);
    out += &format!("{severity}: [{}] {}\n", found.rule.text().code, found.message);
    if let Some(contract) = &found.contract {
        out += &format!("  The contract is at {contract}.\n");
    }
    if let Some(finding) = found.finding() {
        out += &format!("  {}\n", finding.whereabouts());
        out.extend(
            finding.confirmation.iter().map(|confirmation| format!("  {}\n", palette.bold(confirmation.sentence()))),
        );
        out.extend(finding.demonstration().map(|shown| format!("  Input: {}\n", shown.series.call)));
    }
    out + &indented(&hints(causes, palette), 2) + &steps(causes, sources, palette) + "\n"
}

pub fn check(checked: &Checked, sources: &Sources, palette: Palette) -> String {
    let faults =
        checked.told().map(|(fault, chain)| diagnostic(&palette.error("Error"), fault, &chain, sources, palette));
    let mut out: String = faults.collect();
    let changes = checked.listed_changes().map(|change| {
        let states: Vec<_> = change.before.iter().chain(&change.after).map(|state| brief_state(state)).collect();
        format!("{:10}  {}: {}: {}", change.kind.name(), change.file, change.name, states.join(" -> "))
    });
    out += &section("Against the baseline", changes, palette);
    out += &section("Assumes", checked.assumes.iter().cloned(), palette);
    out + &checked.totals().join("\n") + "\n"
}

/// What the analysis spent on each function that needed the solver, then one line for scripts.
pub fn stats(functions: &[FunctionReport], seconds: f64) -> String {
    let solved = || functions.iter().filter(|function| function.work.solves > 0);
    let names = widest(solved().map(|function| function.name.as_str()).chain(["function"]));
    let mut out = format!("{:names$}  {:>8}  {:>8}  {:>6}  worldviews\n", "function", "seconds", "rows", "solves");
    for function in solved() {
        let (name, work) = (&function.name, function.work);
        out += &format!(
            "{name:names$}  {:8.3}  {:8}  {:6}  {:10}\n",
            work.seconds, work.rows, work.solves, work.worldviews
        );
    }
    let works = || functions.iter().map(|function| function.work);
    out + &format!(
        "total: seconds={seconds:.3} rows={} solves={} worldviews={} functions={}\n",
        works().map(|work| work.rows).sum::<usize>(),
        works().map(|work| work.solves).sum::<usize>(),
        works().map(|work| work.worldviews).max().unwrap_or(0),
        functions.len(),
    )
}
