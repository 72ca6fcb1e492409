//! Puts many programs into one set of files, so that they share each start of the tool and of the compiler.

use anyhow::{Result, ensure};

use super::program::{Home, Program};
use crate::harness::small_stack::{CONTRACT_FRAMES, Counts};
use crate::harness::toolchain::{self, Sources, Unit};
use crate::harness::{self, Finding, Report, tool};

pub const PRELUDE: &str = include_str!("prelude.ml");
const VARIATIONS: usize = 3;
/// Most functions without a bound are exponential, and would take each higher degree in vain.
const OPTIONS: [&str; 6] = ["--degree", "2", "--timeout", "2", "--jobs", "1"];
/// They hide modules of the standard library.
const OTHER_UNITS: [(Home, &str, &str); 2] =
    [(Home::OtherUnit, "queue", "Queue"), (Home::OpaqueUnit, "stack", "Stack")];

pub struct Batch {
    subject: String,
    units: Vec<Unit>,
    /// Where each program starts in the subject.
    first_lines: Vec<u32>,
}

pub struct Outcome {
    pub batch: Batch,
    pub reports: Vec<Report>,
    pub findings: Vec<Finding>,
    pub small_stack: Counts,
}

impl Batch {
    pub fn new(programs: &[Program]) -> Self {
        let uses_lwt = programs.iter().any(|program| program.to_string().contains("Lwt."));
        let mut units = if uses_lwt { harness::lwt::units() } else { Vec::new() };
        units.push(Unit { name: "prelude", source: PRELUDE.to_owned(), is_opaque: false });
        for (home, name, _) in OTHER_UNITS {
            let moved = programs.iter().enumerate().filter(|(_, program)| program.home == home);
            let modules =
                moved.map(|(index, moved)| format!("module P{index} = struct\n{}end\n", moved.source_in(home)));
            let source = ["open Prelude\n".to_owned()].into_iter().chain(modules).collect();
            units.push(Unit { name, source, is_opaque: home == Home::OpaqueUnit });
        }
        let (mut subject, mut first_lines, mut line) = ("open Prelude\n".to_owned(), Vec::new(), 2);
        for (index, program) in programs.iter().enumerate() {
            let unit = OTHER_UNITS.iter().find(|unit| unit.0 == program.home);
            let opened = unit.map_or(String::new(), |(_, _, module)| format!(" open {module}.P{index}"));
            let module = format!("module P{index} = struct{opened}\n{}end\n", program.source_in(Home::Subject));
            first_lines.push(line);
            line += module.lines().count() as u32;
            subject += &module;
        }
        Self { subject, units, first_lines }
    }

    pub fn program_at(&self, line: u32) -> usize {
        self.first_lines.partition_point(|first| *first <= line) - 1
    }

    pub fn as_one_file(&self) -> String {
        let module = |unit: &Unit| {
            format!("module {}{} = struct\n{}end\n", unit.name[..1].to_uppercase(), &unit.name[1..], unit.source)
        };
        self.units.iter().map(module).chain([self.subject.clone()]).collect()
    }

    fn sources(&self) -> Result<Sources> {
        Sources::write(&self.subject, &self.units)
    }
}

pub fn try_out(programs: &[Program], metrics: &[&str]) -> Result<Outcome> {
    let batch = Batch::new(programs);
    let sources = batch.sources()?;
    let directory = sources.directory().to_string_lossy();
    let options = [&OPTIONS[..], &["-I", &directory]].concat();
    let reports = metrics.iter().map(|metric| tool::analyse(&sources.subject(), metric, &options));
    let reports = reports.collect::<Result<Vec<_>>>()?;
    // A smaller constant is run anyway, so `check` is asked only about these.
    let stack = reports.iter().filter(|report| report.metric == "stack").flat_map(|report| &report.functions);
    let huge = stack.filter(|entry| entry.constant().is_some_and(|frames| frames > CONTRACT_FRAMES));
    let accepted = tool::accepted_as_constant(&sources.subject(), huge.collect(), &options)?;
    match harness::hold_fully(&sources, &reports, &accepted, VARIATIONS, harness::Logarithm::Largest) {
        Err(error) if is_compiler_crash(&error) => {
            let compiles = |count: &usize| {
                Batch::new(&programs[..*count]).sources().is_ok_and(|it| toolchain::Program::compile(&it).is_ok())
            };
            let crashing = (1..programs.len()).collect::<Vec<_>>().partition_point(compiles);
            ensure!(!programs[crashing].definitions.is_empty(), error);
            println!("left out a program that crashes the compiler");
            let mut others = programs.to_vec();
            others[crashing] = Program::default();
            try_out(&others, metrics)
        }
        held => held.map(|(findings, small_stack)| Outcome { batch, reports, findings, small_stack }),
    }
}

/// A rare program stops ocamlopt 4.13 in its instruction selection, as `[| let r = ref l in 0 |]` does.
fn is_compiler_crash(error: &anyhow::Error) -> bool {
    error.to_string().contains("Misc.Fatal_error")
}
