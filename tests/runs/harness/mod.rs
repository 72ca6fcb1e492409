//! Holds reported bounds to real runs of the compiled program. Nothing here relies on the analysis or on its IR.

mod inputs;
mod sizes;
pub mod toolchain;
mod types;

use std::fmt;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use rayon::prelude::*;
use serde::Deserialize;

use self::inputs::Maker;
use self::sizes::{Arguments, Formula};
use self::toolchain::{Build, Program, Usage};
use self::types::Value;

pub const METRICS: [&str; 5] = ["stack", "stack-naive", "calls", "heap", "ticks"];

/// Inputs grow through these, so that the first violation is a small one. Small inputs show an error in a constant.
const SIZES: [usize; 12] = [0, 1, 1, 2, 2, 3, 4, 6, 9, 13, 19, 30];
/// Tightness is taken from inputs of at least this size, where constants matter less.
const LARGE: usize = 9;
const MOST_ARGUMENTS: usize = 8;
const ROUNDING: f64 = 1e-6;

#[derive(Deserialize)]
pub struct Report {
    pub metric: String,
    pub functions: Vec<Entry>,
}

#[derive(Deserialize)]
pub struct Entry {
    pub name: String,
    pub line: u32,
    parameters: Option<Vec<String>>,
    pub status: String,
    pub class: Option<String>,
    #[serde(default)]
    assumes: Vec<String>,
    peak: Option<Formula>,
    #[serde(default)]
    alternatives: Vec<Formula>,
    net: Option<Formula>,
}

/// `OCAML_BOUNDS` names another binary to check, such as an installed one.
pub fn analyse(file: &Path, metric: &str, options: &[&str]) -> Result<Report> {
    let binary = std::env::var_os("OCAML_BOUNDS").unwrap_or(env!("CARGO_BIN_EXE_ocaml-bounds").into());
    let mut command = Command::new(binary);
    command.args(["--format", "json", "--metric", metric]).args(options).arg(file);
    Ok(serde_json::from_str(&toolchain::output(&mut command)?)?)
}

/// How one function's bound, under one metric, fared.
pub struct Finding {
    pub name: String,
    pub metric: String,
    pub bound: String,
    pub assumes: Vec<String>,
    /// 0 if no arguments could be made.
    pub inputs: usize,
    /// Under `heap` and `ticks`, only the runs that end.
    pub runs: usize,
    /// The best ratio of measured to bound, on large inputs where the bound is positive.
    pub tightness: Option<f64>,
    pub violation: Option<String>,
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let tightness = self.tightness.map_or("-".to_owned(), |ratio| format!("{ratio:.2}"));
        write!(
            out,
            "{:<11} {:<28} {:>4} runs  tightness {tightness:<5} {}",
            self.metric, self.name, self.runs, self.bound
        )?;
        self.violation.iter().try_for_each(|violation| write!(out, "\n  VIOLATED: {violation}"))
    }
}

struct Trial<'a> {
    is_large: bool,
    arguments: Vec<Value<'a>>,
    encoded: String,
    /// For each [`Build`]. A run that does not end has none in the plain build, which cannot stop it.
    usage: [Option<Usage>; 3],
}

/// Runs each bounded function of `source` on `variations` inputs of each size.
pub fn hold(source: &str, reports: &[Report], variations: usize) -> Result<Vec<Finding>> {
    let program = Program::compile(source)?;
    let (signature, families) = (&program.signature, &program.signature.families());
    let mut bounds: Vec<Vec<(&str, &Entry)>> = vec![Vec::new(); signature.functions.len()];
    for report in reports {
        for entry in report.functions.iter().filter(|entry| entry.peak.is_some()) {
            let name = entry.name.trim_end_matches([' ', ')']);
            let same = |function: &types::Function| function.line == entry.line && name.ends_with(&function.name);
            let index = signature.functions.iter().position(same);
            bounds[index.with_context(|| format!("no {name} on line {}", entry.line))?].push((&report.metric, entry));
        }
    }
    let trials_of = |index: usize| {
        let parameters = &signature.functions[index].parameters;
        // A bound stops at an abbreviation such as `Seq.t`, which hides an arrow.
        let arrows = bounds[index].first().and_then(|(_, entry)| entry.parameters.as_ref()).map(Vec::len);
        let parameters = &parameters[..arrows.unwrap_or(usize::MAX).min(parameters.len())];
        let wanted =
            if bounds[index].is_empty() || parameters.len() > MOST_ARGUMENTS { 0 } else { SIZES.len() * variations };
        let trial = |number: usize| {
            let size = SIZES[number / variations];
            // The seed is the same for every function, so that shrinking a program keeps its inputs.
            let mut maker = Maker::new(signature, families, number + number / 16, number as u64);
            let arguments = maker.arguments(parameters, size)?;
            let mut encoded = index.to_string();
            Value::Tuple(arguments.clone()).encode(&mut encoded).ok()?;
            Some(Trial { is_large: maker.even && size >= LARGE, arguments, encoded, usage: [None; 3] })
        };
        (0..wanted).filter_map(trial).collect::<Vec<_>>()
    };
    let mut trials: Vec<_> = (0..bounds.len()).into_par_iter().map(trials_of).collect();
    for build in [Build::Naive, Build::Tail, Build::Plain] {
        let ends = |trial: &Trial| trial.usage[Build::Naive as usize].is_some_and(|usage| !usage.exhausted);
        let chosen: Vec<_> = trials.iter_mut().flatten().filter(|trial| build != Build::Plain || ends(trial)).collect();
        let usages = program.run(build, &chosen.iter().map(|trial| trial.encoded.as_str()).collect::<Vec<_>>())?;
        chosen.into_iter().zip(usages).for_each(|(trial, usage)| trial.usage[build as usize] = Some(usage));
    }
    let pairs = bounds
        .par_iter()
        .zip(&trials)
        .flat_map_iter(|(bounds, trials)| bounds.iter().map(move |bound| (bound, trials)));
    let findings = pairs.map(|((metric, entry), trials)| {
        let sized = trials.iter().map(|trial| (trial, Arguments::new(signature, families, &trial.arguments)));
        judge(metric, entry, sized)
    });
    Ok(findings.collect())
}

fn judge<'a>(metric: &str, entry: &Entry, trials: impl Iterator<Item = (&'a Trial<'a>, Arguments<'a>)>) -> Finding {
    let bound = entry.peak.iter().map(|peak| peak.text.clone()).collect();
    let mut finding = Finding {
        name: entry.name.clone(),
        metric: metric.to_owned(),
        bound,
        assumes: entry.assumes.clone(),
        inputs: 0,
        runs: 0,
        tightness: None,
        violation: None,
    };
    let (build, read): (Build, fn(&Usage) -> f64) = match metric {
        "stack" => (Build::Tail, |usage| usage.frames),
        "stack-naive" => (Build::Naive, |usage| usage.frames),
        "calls" => (Build::Naive, |usage| usage.calls),
        "heap" => (Build::Plain, |usage| usage.words),
        _ => (Build::Plain, |usage| usage.peak),
    };
    for (trial, arguments) in trials {
        finding.inputs += 1;
        let Some(usage) = trial.usage[build as usize] else { continue };
        finding.runs += 1;
        let peaks = entry.peak.iter().chain(&entry.alternatives).map(|formula| ("peak", formula, read(&usage)));
        let net = entry.net.iter().filter(|_| usage.returned).map(|formula| ("net", formula, usage.net));
        for (kind, formula, measured) in peaks.chain(net) {
            let allowed = match arguments.evaluate(formula) {
                Ok(allowed) => allowed,
                Err(error) => return Finding { violation: Some(format!("{error:#}")), ..finding },
            };
            if measured > allowed + ROUNDING && finding.violation.is_none() {
                let input = trial.arguments.iter().map(Value::to_string).collect::<Vec<_>>().join("  ");
                finding.violation =
                    Some(format!("{kind} {} = {allowed}, but a run took {measured} on  {input}", formula.text));
            }
            if kind == "peak" && allowed > ROUNDING && trial.is_large {
                finding.tightness = Some(finding.tightness.unwrap_or(0.0).max(measured / allowed));
            }
        }
    }
    finding
}
