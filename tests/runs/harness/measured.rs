//! Measures runs on small inputs, and compares each with the bound's value there.

use anyhow::Result;
use rayon::prelude::*;

use super::finding::{Check, Finding};
use super::inputs::{MOST_ARGUMENTS, Maker};
use super::listing;
use super::sizes::{self, Arguments};
use super::tool::{Entry, Report};
use super::toolchain::{Build, Program, Usage};
use super::values::{self, Value};

/// Inputs grow through these, so that the first violation is a small one. Small inputs show an error in a constant.
const SIZES: [usize; 12] = [0, 1, 1, 2, 2, 3, 4, 6, 9, 13, 19, 30];
/// Tightness is taken from inputs of at least this size, where constants matter less.
const LARGE: usize = 9;
const ROUNDING: f64 = 1e-6;

/// What to take for `log(N)`.
#[derive(Clone, Copy)]
pub enum Logarithm {
    /// N is the size of the inputs, or the number of calls. The program must halve no larger number.
    OfTheRun,
    Largest,
}

struct Trial<'a> {
    is_large: bool,
    arguments: Vec<Value<'a>>,
    measured: Vec<sizes::Value<'a>>,
    encoded: String,
    /// For each [`Build`]. A run that does not end has none in the plain build, which cannot stop it.
    usage: [Option<Usage>; 3],
}

pub fn hold(program: &Program, reports: &[Report], variations: usize, logarithm: Logarithm) -> Result<Vec<Finding>> {
    let (signature, families) = (&program.signature, &program.signature.families());
    let mut bounds: Vec<Vec<(&str, &Entry)>> = vec![Vec::new(); signature.functions.len()];
    for report in reports {
        for entry in report.functions.iter().filter(|entry| entry.peak.is_some()) {
            bounds[listing::position(signature, entry)?].push((&report.metric, entry));
        }
    }
    let trials_of = |index: usize| {
        let parameters = &signature.functions[index].parameters;
        let wanted =
            if bounds[index].is_empty() || parameters.len() > MOST_ARGUMENTS { 0 } else { SIZES.len() * variations };
        let trial = |number: usize| {
            let size = SIZES[number / variations];
            // The seed is the same for every function, so that shrinking a program keeps its inputs.
            let mut maker = Maker::new(signature, families, number + number / 16, number as u64);
            let arguments = maker.arguments(parameters, size)?;
            let encoded = values::application(&maker.functors(index, size)?, index, &arguments);
            let measured = arguments.iter().map(Value::measured).collect();
            Some(Trial { is_large: maker.even && size >= LARGE, arguments, measured, encoded, usage: [None; 3] })
        };
        (0..wanted).filter_map(trial).collect::<Vec<_>>()
    };
    let mut trials: Vec<_> = (0..bounds.len()).into_par_iter().map(trials_of).collect();
    for build in [Build::Naive, Build::Tail, Build::Plain] {
        let ends = |trial: &Trial| trial.usage[Build::Naive as usize].is_some_and(|usage| !usage.exhausted);
        let is_needed = |index: usize| build != Build::Tail || bounds[index].iter().any(|bound| bound.0 == "stack");
        let needed =
            trials.iter_mut().enumerate().filter(|(index, _)| is_needed(*index)).flat_map(|(_, trials)| trials);
        let chosen: Vec<_> = needed.filter(|trial| build != Build::Plain || ends(trial)).collect();
        let usages = program.measure(build, &chosen.iter().map(|trial| trial.encoded.as_str()).collect::<Vec<_>>())?;
        chosen.into_iter().zip(usages).for_each(|(trial, usage)| trial.usage[build as usize] = Some(usage));
    }
    let pairs = bounds
        .par_iter()
        .zip(&trials)
        .flat_map_iter(|(bounds, trials)| bounds.iter().map(move |bound| (bound, trials)));
    let findings = pairs.map(|((metric, entry), trials)| {
        let sized =
            trials.iter().map(|trial| (trial, Arguments::new(&signature.declarations, families, &trial.measured)));
        judge(metric, entry, logarithm, sized)
    });
    Ok(findings.collect())
}

fn judge<'a>(
    metric: &str,
    entry: &Entry,
    logarithm: Logarithm,
    trials: impl Iterator<Item = (&'a Trial<'a>, Arguments<'a>)>,
) -> Finding {
    let mut finding = Finding::new(Check::Measurement, metric, entry);
    let assumes = |words: &str| entry.assumes.iter().any(|assumption| assumption.contains(words));
    let (build, read): (Build, fn(&Usage) -> f64) = match metric {
        "stack" => (Build::Tail, |usage| usage.frames),
        "stack-naive" => (Build::Naive, |usage| usage.frames),
        "calls" => (Build::Naive, |usage| usage.calls),
        "time" if assumes("hashing it takes one step") => (Build::Naive, |usage| usage.calls + usage.copied),
        "time" => (Build::Naive, |usage| usage.calls + usage.copied + usage.compared),
        "heap" => (Build::Plain, |usage| usage.words),
        _ => (Build::Plain, |usage| usage.peak),
    };
    for (trial, mut arguments) in trials {
        finding.inputs += 1;
        let Some(usage) = trial.usage[build as usize] else { continue };
        if !entry.admits(&trial.arguments) {
            continue;
        }
        arguments.globals = entry.parameters.len().saturating_sub(trial.arguments.len());
        if let (Logarithm::OfTheRun, Some(naive)) = (logarithm, trial.usage[Build::Naive as usize]) {
            let largest = trial.arguments.iter().map(Value::weight).sum::<i64>().max(naive.calls as i64);
            arguments.log = (i64::BITS - largest.leading_zeros()).into();
        }
        finding.runs += 1;
        let peaks = entry.peak.iter().chain(&entry.alternatives).map(|formula| ("peak", formula, read(&usage)));
        let net = entry.net.iter().filter(|_| usage.returned).map(|formula| ("net", formula, usage.net));
        for (kind, formula, measured) in peaks.chain(net) {
            let allowed = match arguments.evaluate(formula) {
                Ok(allowed) => allowed,
                Err(error) => return Finding { violation: Some(format!("{error:#}")), ..finding },
            };
            if measured > allowed + ROUNDING && finding.violation.is_none() {
                let input = values::show(&trial.arguments);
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
