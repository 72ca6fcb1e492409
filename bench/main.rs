//! Benchmarks. Each figure is a ratio within one run, or a count.

mod applications;
mod confirm;
mod coverage;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/runs/harness/mod.rs"]
mod harness;
mod measure;
mod planted;
mod projects;
mod raml;
mod speed;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, ValueEnum};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// set.ml under stack-naive, beside the compiler
    Set,
    /// The standard library, beside the compiler
    Stdlib,
    /// The scan of each --project, beside a clean native build
    Applications,
    /// Two jobs against one
    Jobs,
    /// Ten times the modules, and a call chain ten times as deep
    Scale,
    /// `dune build @bounds` after an edit, of generated modules and of each --project
    Incremental,
    /// The compiler's own libraries
    CompilerLibs,
    /// RaML's examples; needs --raml-examples and --raml-table
    Raml,
    /// The share of functions with a bound, for each library or project and each metric
    Coverage,
    /// The share of planted regressions and harmless edits that fail the gate
    Planted,
    /// The share of findings that real runs confirm
    Confirm,
}

#[derive(Parser)]
struct Arguments {
    /// The sections to run; all, if none is named
    sections: Vec<Section>,
    /// The folder of RaML's example programs
    #[arg(long, value_name = "DIR", requires = "raml_table")]
    raml_examples: Option<PathBuf>,
    /// RaML's results on them, as docs/comparison.md describes
    #[arg(long, value_name = "FILE", requires = "raml_examples")]
    raml_table: Option<PathBuf>,
    /// Limit coverage to this metric; may be repeated
    #[arg(long, value_parser = harness::METRICS)]
    metric: Vec<String>,
    /// Limit coverage to this library; may be repeated
    #[arg(long, value_parser = coverage::LIBRARIES)]
    library: Vec<String>,
    /// Also measure this built dune project; may be repeated
    #[arg(long, value_name = "DIR")]
    project: Vec<PathBuf>,
    /// The file to edit in a project, from its root; may be repeated
    #[arg(long, value_name = "FILE", requires = "project")]
    edit: Vec<PathBuf>,
    /// The source tree of this version of OCaml
    #[arg(long, value_name = "DIR")]
    compiler_sources: Option<PathBuf>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn chosen<'a>(all: &[&'a str], named: &[String]) -> Vec<&'a str> {
    all.iter().copied().filter(|name| named.is_empty() || named.iter().any(|other| other == name)).collect()
}

fn run(section: Section, arguments: &Arguments) -> Result<()> {
    match section {
        Section::Set => speed::set(),
        Section::Stdlib => speed::stdlib(),
        Section::Jobs => speed::jobs(),
        Section::Scale => projects::scale(),
        Section::Applications => arguments.project.iter().try_for_each(|project| applications::beside_build(project)),
        Section::Incremental => {
            projects::incremental()?;
            arguments.project.iter().try_for_each(|project| applications::after_edits(project, &arguments.edit))
        }
        Section::CompilerLibs => speed::compiler_libs(arguments.compiler_sources.as_deref()),
        Section::Raml => match arguments.raml_examples.as_ref().zip(arguments.raml_table.as_ref()) {
            Some((examples, table)) => raml::run(examples, table),
            None => {
                println!("  skipped: pass --raml-examples DIR and --raml-table FILE");
                Ok(())
            }
        },
        Section::Confirm => confirm::run(&arguments.project),
        Section::Planted => planted::run(&arguments.project),
        Section::Coverage => coverage::run(
            &chosen(&coverage::LIBRARIES, &arguments.library),
            &arguments.project,
            &chosen(&harness::METRICS, &arguments.metric),
        ),
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let (major, minor) = *harness::toolchain::VERSION;
    println!("OCaml {major}.{minor}, {cores} cores");
    let mut status = ExitCode::SUCCESS;
    for section in Section::value_variants() {
        if arguments.sections.is_empty() || arguments.sections.contains(section) {
            println!("\n{}", section.to_possible_value().expect("a name").get_name());
            if let Err(error) = run(*section, &arguments) {
                eprintln!("  failed: {error:#}");
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}
