//! Holds the bounds of random programs to real runs. `FUZZ_PROGRAMS` and `FUZZ_SEED` choose which programs,
//! and `FUZZ_SHRINK` how many failures to shrink.

mod generate;
mod grammar;
mod program;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use rayon::prelude::*;
use tempfile::TempDir;

use self::program::Program;
use crate::harness::{self, Finding, METRICS, Report};

const PRELUDE: &str = include_str!("prelude.ml");
/// Programs in one run of the compiler.
const BATCH: usize = 50;
const VARIATIONS: usize = 3;
/// Most functions without a bound are exponential, and would take each higher degree in vain.
const OPTIONS: [&str; 6] = ["--degree", "2", "--timeout", "2", "--jobs", "1"];

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap_or_else(|_| panic!("{name} is not a number")))
}

#[derive(Default)]
struct Tally {
    runs: usize,
    /// For each metric, the seeds with a bound that is not constant.
    growing: BTreeMap<String, BTreeSet<u64>>,
    /// Functions times metrics, by status or class.
    outcomes: BTreeMap<String, usize>,
    violations: BTreeMap<u64, String>,
}

#[test]
fn random_programs_stay_within_their_bounds() {
    let (first, count) = (setting("FUZZ_SEED", 0), setting("FUZZ_PROGRAMS", 100));
    let seeds: Vec<u64> = (first..first + count).collect();
    let tally = std::sync::Mutex::new(Tally::default());
    seeds.par_chunks(BATCH).with_max_len(1).for_each(|seeds| {
        let programs: Vec<_> = seeds.iter().copied().map(generate::program).collect();
        let (reports, findings) = try_out(&programs, &METRICS).unwrap_or_else(|error| {
            panic!("{error:#}\nin {}", save(&format!("batch_{}.ml", seeds[0]), &source(&programs)).display())
        });
        tally.lock().unwrap().add(seeds, &reports, &findings);
    });
    let Tally { runs, growing, outcomes, violations } = tally.into_inner().unwrap();
    println!("{count} programs from seed {first}, {runs} comparisons of a run with a bound\n{outcomes:?}");
    growing
        .iter()
        .for_each(|(metric, seeds)| println!("{metric}: {} programs have a bound that is not constant", seeds.len()));
    let growing = growing.values().flatten().collect::<BTreeSet<_>>().len() as u64;
    println!("any metric: {growing}");
    let examples: Vec<_> = violations.iter().take(setting("FUZZ_SHRINK", 6) as usize).collect();
    let examples: Vec<_> = examples.par_iter().map(|(seed, metric)| shrink(**seed, metric).unwrap()).collect();
    assert!(violations.is_empty(), "violations, by seed: {violations:?}\n\n{}", examples.join("\n"));
    assert!(2 * growing >= count, "only {growing} of {count} programs have a bound that is not constant");
}

impl Tally {
    fn add(&mut self, seeds: &[u64], reports: &[Report], findings: &[Finding]) {
        for report in reports {
            for (index, entry) in report.functions.iter().filter_map(|entry| Some((program_of(&entry.name)?, entry))) {
                *self.outcomes.entry(entry.class.as_ref().unwrap_or(&entry.status).clone()).or_default() += 1;
                if entry.class.as_ref().is_some_and(|class| class != "constant") {
                    self.growing.entry(report.metric.clone()).or_default().insert(seeds[index]);
                }
            }
        }
        for finding in findings {
            self.runs += finding.runs;
            if finding.violation.is_some() {
                let index = program_of(&finding.name).unwrap_or_else(|| panic!("in the prelude: {finding}"));
                println!("seed {}: {finding}", seeds[index]);
                self.violations.insert(seeds[index], finding.metric.clone());
            }
        }
    }
}

fn source(programs: &[Program]) -> String {
    let modules =
        programs.iter().enumerate().map(|(index, program)| format!("module P{index} = struct\n{program}end\n"));
    [PRELUDE.to_owned()].into_iter().chain(modules).collect()
}

fn program_of(function: &str) -> Option<usize> {
    function.strip_prefix('P')?.split_once('.')?.0.parse().ok()
}

fn try_out(programs: &[Program], metrics: &[&str]) -> Result<(Vec<Report>, Vec<Finding>)> {
    let (directory, source) = (TempDir::new()?, source(programs));
    let file = directory.path().join("random.ml");
    fs::write(&file, &source)?;
    let reports = metrics.iter().map(|metric| harness::analyse(&file, metric, &OPTIONS)).collect::<Result<Vec<_>>>()?;
    match harness::hold(&source, &reports, VARIATIONS) {
        Err(error) if is_compiler_crash(&error) => {
            let compiles = |count: &usize| harness::hold(&self::source(&programs[..*count]), &[], 0).is_ok();
            let crashing = (1..programs.len()).collect::<Vec<_>>().partition_point(compiles);
            ensure!(!programs[crashing].0.is_empty(), error);
            println!("left out a program that crashes the compiler");
            let mut others = programs.to_vec();
            others[crashing].0.clear();
            try_out(&others, metrics)
        }
        findings => Ok((reports, findings?)),
    }
}

/// A rare program stops ocamlopt 4.13 in its instruction selection, as `[| let r = ref l in 0 |]` does.
fn is_compiler_crash(error: &anyhow::Error) -> bool {
    error.to_string().contains("Misc.Fatal_error")
}

/// The shortest of `programs` that breaks its bound, since they come in that order.
fn first_violation(programs: &[Program], metric: &str) -> Result<Option<(Program, Finding)>> {
    for batch in programs.chunks(BATCH) {
        let mut broken = try_out(batch, &[metric])?.1.into_iter().filter(|finding| finding.violation.is_some());
        if let Some((index, finding)) = broken.find_map(|finding| Some((program_of(&finding.name)?, finding))) {
            return Ok(Some((batch[index].clone(), finding)));
        }
    }
    Ok(None)
}

/// Saves the smallest violating program that it finds, and describes it.
fn shrink(seed: u64, metric: &str) -> Result<String> {
    let Some(mut smallest) = first_violation(&[generate::program(seed)], metric)? else {
        return Ok(format!("seed {seed} fails only beside the other programs of its batch"));
    };
    while let Some(smaller) = first_violation(&smallest.0.smaller(), metric)? {
        smallest = smaller;
    }
    let (program, finding) = smallest;
    let file = save(&format!("seed_{seed}.ml"), &format!("{PRELUDE}\n{program}"));
    Ok(format!("{}\n{program}{finding}\n", file.display()))
}

fn save(name: &str, source: &str) -> PathBuf {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join("fuzz");
    fs::create_dir_all(&directory).and_then(|()| fs::write(directory.join(name), source)).expect("a saved program");
    directory.join(name)
}

#[test]
fn shrinking_keeps_programs_well_typed() {
    let programs: Vec<_> = (0..20).flat_map(|seed| generate::program(seed).smaller().into_iter().step_by(10)).collect();
    assert!(programs.len() > 20);
    // They are only typed: from 4.14, ocamlopt itself fails on some of them, in `Selection.size_expr`.
    let file = save("shrunk.ml", &format!("module Raml = struct let tick (_ : float) = () end\n{}", source(&programs)));
    harness::toolchain::output(std::process::Command::new("ocamlc").args(["-w", "-a", "-i"]).arg(file)).unwrap();
}
