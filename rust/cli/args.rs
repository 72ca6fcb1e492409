//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValue;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum, ValueHint, value_parser};

use crate::engine::{Inputs, Options, SolverChoice};
use crate::frontend;
use crate::outcome::Metric;
use crate::outcome::growth::Scan as Scanned;
use crate::report::Format;

const MAX_DEGREE: i64 = 16;
const MAX_JOBS: i64 = 1024;

const EXAMPLES: &str = "\
Examples:
  ocaml-bounds scan .                          Where a built dune project can overflow
  ocaml-bounds confirm . --repro test/bounds   The inputs that overflow it, as tests
  ocaml-bounds lib/parser.ml                   Stack bounds for one file
  ocaml-bounds --metric calls .                Time bounds for a built dune project
  ocaml-bounds explain lib/parser.ml tokens    Where the cost of `tokens` comes from
  ocaml-bounds . --format html -o bounds.html  A page with plots and the source
  ocaml-bounds init && dune build @bounds      Check contracts and new warnings

Exit status: 0 it ran, even if some function has no bound; 1 `check` or `verify`
found a fault, or a run of `confirm` exceeded a bound; 2 bad input or usage.";

/// Proves how much stack, time and memory each function of an OCaml program can need
#[derive(Parser)]
#[command(name = "ocaml-bounds", after_help = EXAMPLES, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    analyze: Analyze,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the lines where the stack grows with input or the time turns quadratic, worst first
    Scan(Scan),
    /// Scan, and then run the code to find the input on which each finding does harm
    Confirm(Confirm),
    /// Bound every top-level function (the default command)
    Analyze(Analyze),
    /// Show why a function has its bound, or why it has none
    Explain(Explain),
    /// Hold the code to its contracts, and to a baseline
    Check(Check),
    /// Show our bounds beside those in RaML's saved output
    Compare(Compare),
    /// Check what --certificate wrote, with no solver
    Verify {
        #[arg(value_hint = ValueHint::FilePath)]
        certificate: PathBuf,
        #[command(flatten)]
        jobs: Jobs,
    },
    /// Give a dune project its @bounds rule
    Init {
        /// The directory that holds dune-project
        #[arg(default_value = ".", value_hint = ValueHint::DirPath)]
        dir: PathBuf,
        /// Build and check only this directory of the project, in place of an earlier choice; may be repeated
        #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
        within: Vec<PathBuf>,
    },
    /// Print the intermediate representation that the analysis reads
    Ir(Ir),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

impl ValueEnum for Metric {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(self.description()))
    }
}

#[derive(Args)]
pub struct Paths {
    /// A .ml, .cmt or .raml file, or the directory of a built dune project
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Include {
    /// Also look for .cmt and .cmi files in DIR; may be repeated
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub directories: Vec<PathBuf>,
    /// Let .ml inputs use this installed library and those that it needs; may be repeated
    #[arg(long = "package", value_name = "NAME", value_delimiter = ',')]
    pub packages: Vec<String>,
}

#[derive(Args)]
pub struct Analyze {
    #[command(flatten)]
    pub paths: Paths,
    #[command(flatten)]
    pub common: Common,
    /// Also write the solved annotations, for `verify`
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
}

#[derive(Args)]
pub struct Scan {
    #[command(flatten)]
    pub paths: Paths,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Confirm {
    #[command(flatten)]
    pub paths: Paths,
    /// Write a test for each confirmed finding into DIR
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub repro: Option<PathBuf>,
    /// Also run code that can reach files, sockets, processes or unknown externals, on made-up inputs
    #[arg(long)]
    pub allow_effects: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Explain {
    /// A .ml, .cmt or .raml file, or the directory of a built dune project
    #[arg(value_hint = ValueHint::AnyPath)]
    pub path: PathBuf,
    /// The function, such as `add`, `Make.add` or `Set.Make.add`
    pub name: String,
    /// Also show the annotated type, and the worldviews at each step
    #[arg(long)]
    pub derivation: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub paths: Paths,
    /// Fail on a warning that is not in this file from `scan`, or on a worse bound than in one from `analyze`
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Fail on every difference from the baseline
    #[arg(long, requires = "baseline")]
    pub exact: bool,
    /// Fail on a new note too
    #[arg(long, requires = "baseline")]
    pub strict: bool,
    /// For dune's `diff?`: where the baseline fails, write one that passes to FILE, and exit 0
    #[arg(long, value_name = "FILE", requires = "baseline", conflicts_with = "only")]
    pub corrected: Option<PathBuf>,
    /// Print no report and exit 0: only write what --corrected asks for
    #[arg(long, requires = "corrected")]
    pub quiet: bool,
    /// If the baseline is still empty, fill it in and exit 0
    #[arg(long, requires = "exact", conflicts_with = "only")]
    pub record_first: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Compare {
    /// The program that RaML analysed
    #[arg(value_hint = ValueHint::FilePath)]
    pub path: PathBuf,
    /// What RaML printed
    #[arg(long, value_name = "OUTPUT")]
    pub raml: PathBuf,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Ir {
    #[command(flatten)]
    pub paths: Paths,
    #[command(flatten)]
    pub include: Include,
    /// Print the first-order program that the rules read, with its costs
    #[arg(long)]
    pub specialised: bool,
    /// What those costs count
    #[arg(short, long, default_value = "stack", requires = "specialised")]
    pub metric: Metric,
    /// Only what this function reaches; may be repeated
    #[arg(long, value_name = "NAME", requires = "specialised")]
    pub only: Vec<String>,
}

#[derive(Args)]
pub struct Jobs {
    /// How many functions to analyse at once [default: the number of cores]
    #[arg(short, long, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_JOBS))]
    jobs: Option<u16>,
}

impl Jobs {
    pub fn count(&self) -> usize {
        self.jobs.map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from)
    }
}

/// The options of every command that analyses.
#[derive(Args)]
pub struct Common {
    /// What to count [default: stack; for compare, ticks]
    #[arg(short, long)]
    pub metric: Option<Metric>,
    /// The highest degree to try
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = value_parser!(u32).range(0..=MAX_DEGREE))]
    degree: u32,
    /// Only the function with this name, or whose name ends in .NAME; may be repeated
    #[arg(long, value_name = "NAME")]
    pub only: Vec<String>,
    /// The form of the results
    #[arg(short, long, default_value = "text")]
    pub format: Format,
    /// Write the results to FILE, atomically, instead of stdout
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    include: Include,
    /// Read declared costs from an .mli file; may be repeated
    #[arg(long, value_name = "FILE")]
    pub assume: Vec<PathBuf>,
    /// Keep the results for .cmt files in DIR, and reuse them while they are current
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub cache: Option<PathBuf>,
    #[command(flatten)]
    pub jobs: Jobs,
    /// Keep at most N worldviews at once; 1 turns superposition and tunneling off
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    worldviews: Option<u16>,
    /// Give up on a function after this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// The linear solver
    #[arg(long, default_value = "clp")]
    solver: SolverChoice,
    /// Print time, LP rows, solves and worldviews to stderr
    #[arg(long)]
    pub stats: bool,
}

/// A year is as good as no limit, and adding it to the clock cannot overflow.
fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0).ok_or("expected a number above 0")?;
    Ok(Duration::from_secs_f64(seconds.min(365.0 * 24.0 * 3600.0)))
}

impl Inputs {
    /// The arguments that name these.
    pub fn arguments(&self) -> String {
        let flagged = [("", &self.paths), ("-I ", &self.include), ("--assume ", &self.assume)];
        let files =
            flagged.iter().flat_map(|(flag, paths)| paths.iter().map(move |path| format!("{flag}{}", path.display())));
        files.chain(self.packages.iter().map(|name| format!("--package {name}"))).collect::<Vec<_>>().join(" ")
    }
}

impl Common {
    pub fn inputs(&self, paths: &[PathBuf]) -> Inputs {
        let (include, packages) = (self.include.directories.clone(), self.include.packages.clone());
        Inputs { paths: paths.to_vec(), include, packages, assume: self.assume.clone() }
    }

    pub fn scanned_metrics(&self) -> anyhow::Result<Vec<Metric>> {
        match self.metric {
            None => Ok(Scanned::METRICS.to_vec()),
            Some(metric) if Scanned::METRICS.contains(&metric) => Ok(vec![metric]),
            Some(metric) => anyhow::bail!("there are no findings under {metric}; `analyze` gives its bounds"),
        }
    }

    pub fn options(&self, default: Metric) -> Options {
        Options {
            metric: self.metric.unwrap_or(default),
            degree: self.degree,
            worldviews: self.worldviews.map(usize::from),
            timeout: self.timeout,
            solver: self.solver,
            only: self.only.clone(),
            partial: false,
        }
    }
}

pub fn definition() -> clap::Command {
    CommandLine::command().version(format!("{} (OCaml {})", env!("CARGO_PKG_VERSION"), frontend::ocaml_version()))
}

/// Moves a command that follows options to the front, so that `--metric calls check .` works too.
fn command_first(definition: &clap::Command, arguments: &mut [OsString]) {
    let takes_value = |word: &str| {
        definition.get_arguments().filter(|option| option.get_action().takes_values()).any(|option| {
            option.get_long().is_some_and(|long| word == format!("--{long}"))
                || option.get_short().is_some_and(|short| word == format!("-{short}"))
        })
    };
    let mut position = 1;
    while let Some(word) = arguments.get(position).and_then(|word| word.to_str()).filter(|word| *word != "--") {
        if !word.starts_with('-') {
            if definition.find_subcommand(word).is_some() {
                arguments[1..=position].rotate_right(1);
            }
            return;
        }
        position += 1 + usize::from(takes_value(word));
    }
}

pub fn parse(mut arguments: Vec<OsString>) -> Result<Command, clap::Error> {
    let definition = definition();
    command_first(&definition, &mut arguments);
    let matches = definition.try_get_matches_from(arguments)?;
    match matches.subcommand() {
        Some(_) => Command::from_arg_matches(&matches),
        None => Analyze::from_arg_matches(&matches).map(Command::Analyze),
    }
}
