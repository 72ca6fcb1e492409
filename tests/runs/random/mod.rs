//! Holds the bounds of random programs to real runs. `FUZZ_PROGRAMS` and `FUZZ_SEED` choose which programs,
//! and `FUZZ_SHRINK` how many failures to shrink.

mod batch;
mod generate;
mod grammar;
mod program;
mod rewrites;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use rayon::prelude::*;

use self::batch::{Batch, Outcome};
use self::program::Program;
use crate::harness::finding::Check;
use crate::harness::small_stack::Counts;
use crate::harness::{self, Finding, METRICS};

/// Programs in one run of the compiler. A long run takes larger batches, which cost less for each program.
const BATCH: usize = 50;
const LARGEST_BATCH: usize = 200;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap_or_else(|_| panic!("{name} is not a number")))
}

#[derive(Default)]
struct Tally {
    runs: usize,
    small_stack: Counts,
    /// For each metric, the seeds with a bound that is not constant.
    growing: BTreeMap<String, BTreeSet<u64>>,
    /// Functions times metrics, by status or class.
    outcomes: BTreeMap<String, usize>,
    /// The check that failed, and the metric.
    violations: BTreeMap<u64, (Check, String)>,
}

#[test]
fn random_programs_stay_within_their_bounds() {
    let (first, count) = (setting("FUZZ_SEED", 0), setting("FUZZ_PROGRAMS", 100));
    let seeds: Vec<u64> = (first..first + count).collect();
    let tally = std::sync::Mutex::new(Tally::default());
    let batch = (seeds.len() / rayon::current_num_threads()).clamp(BATCH, LARGEST_BATCH);
    seeds.par_chunks(batch).with_max_len(1).for_each(|seeds| {
        let programs: Vec<_> = seeds.iter().copied().map(generate::program).collect();
        let outcome = batch::try_out(&programs, &METRICS).unwrap_or_else(|error| {
            let source = Batch::new(&programs).as_one_file();
            panic!("{error:#}\nin {}", save(&format!("batch_{}.ml", seeds[0]), &source).display())
        });
        tally.lock().unwrap().add(seeds, &outcome);
    });
    let Tally { runs, small_stack, growing, outcomes, violations } = tally.into_inner().unwrap();
    println!("{count} programs from seed {first}, {runs} comparisons of a run with a bound\n{outcomes:?}");
    println!("{small_stack}");
    growing
        .iter()
        .for_each(|(metric, seeds)| println!("{metric}: {} programs have a bound that is not constant", seeds.len()));
    let growing = growing.values().flatten().collect::<BTreeSet<_>>().len() as u64;
    println!("any metric: {growing}");
    let examples: Vec<_> = violations.iter().take(setting("FUZZ_SHRINK", 6) as usize).collect();
    let examples: Vec<_> =
        examples.par_iter().map(|(seed, (check, metric))| shrink(**seed, *check, metric).unwrap()).collect();
    assert!(violations.is_empty(), "violations, by seed: {violations:?}\n\n{}", examples.join("\n"));
    assert!(2 * growing >= count, "only {growing} of {count} programs have a bound that is not constant");
    assert!(2 * small_stack.runs as u64 >= count, "only {small_stack}");
}

impl Tally {
    fn add(&mut self, seeds: &[u64], outcome: &Outcome) {
        for report in &outcome.reports {
            for entry in &report.functions {
                *self.outcomes.entry(entry.class.as_ref().unwrap_or(&entry.status).clone()).or_default() += 1;
                if entry.class.as_ref().is_some_and(|class| class != "constant") {
                    let seed = seeds[outcome.batch.program_at(entry.line)];
                    self.growing.entry(report.metric.clone()).or_default().insert(seed);
                }
            }
        }
        self.small_stack += outcome.small_stack;
        for finding in &outcome.findings {
            self.runs += finding.runs;
            if finding.violation.is_some() {
                let seed = seeds[outcome.batch.program_at(finding.line)];
                println!("seed {seed}: {finding}");
                self.violations.insert(seed, (finding.check, finding.metric.clone()));
            }
        }
    }
}

/// The shortest of `programs` that fails the check, since they come in that order.
fn first_violation(programs: &[Program], check: Check, metric: &str) -> Result<Option<(Program, Finding)>> {
    for programs in programs.chunks(BATCH) {
        let Outcome { batch, findings, .. } = batch::try_out(programs, &[metric])?;
        let broken = findings.into_iter().filter(|finding| finding.check == check && finding.violation.is_some());
        if let Some(finding) = broken.min_by_key(|finding| finding.line) {
            return Ok(Some((programs[batch.program_at(finding.line)].clone(), finding)));
        }
    }
    Ok(None)
}

/// Saves the smallest violating program that it finds, and describes it.
fn shrink(seed: u64, check: Check, metric: &str) -> Result<String> {
    let Some(mut smallest) = first_violation(&[generate::program(seed)], check, metric)? else {
        return Ok(format!("seed {seed} fails only beside the other programs of its batch"));
    };
    while let Some(smaller) = first_violation(&smallest.0.smaller(), check, metric)? {
        smallest = smaller;
    }
    let (program, finding) = smallest;
    let file = save(&format!("seed_{seed}.ml"), &format!("{}\n{program}", batch::PRELUDE));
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
    let source = Batch::new(&programs).as_one_file();
    let file = save("shrunk.ml", &format!("module Raml = struct let tick (_ : float) = () end\n{source}"));
    harness::toolchain::output(std::process::Command::new("ocamlc").args(["-w", "-a", "-i"]).arg(file)).unwrap();
}
