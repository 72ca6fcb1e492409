//! Runs the whole pipeline in process, on a few lines of OCaml, so that a rule can be tested beside itself.
//!
//! ```text
//! check(Metric::Stack, "let rec len = function [] -> 0 | _ :: l -> 1 + len l", "len", "length(arg0)");
//! ```

use std::time::Duration;

use tempfile::TempDir;

use crate::engine::{Engine, Inputs, Options, SolverChoice};
use crate::formula::Formula;
pub use crate::outcome::Metric;
use crate::outcome::{Bound, FunctionReport, Outcome};

/// Asserts that the function's peak is printed as `expected`.
#[track_caller]
pub fn check(metric: Metric, source: &str, function: &str, expected: &str) {
    let report = Fixture::new(metric, source, function).report();
    assert_eq!(bound(&report).peak.text(&report.parameters), expected, "the {metric} of `{function}`");
}

/// Asserts that the function's net cost in ticks is printed as `expected`.
#[track_caller]
pub fn check_net(source: &str, function: &str, expected: &str) {
    let report = Fixture::new(Metric::Ticks, source, function).report();
    let net = bound(&report).net.as_ref().map(|net| net.text(&report.parameters));
    assert_eq!(net.as_deref(), Some(expected), "the net cost of `{function}`");
}

/// Asserts that the function has no bound, for a reason that has these words in it.
#[track_caller]
pub fn check_no_bound(metric: Metric, source: &str, function: &str, words: &str) {
    let report = Fixture::new(metric, source, function).report();
    match &report.outcome {
        Outcome::Bounded(bound) => panic!("`{function}` has the bound {}", bound.peak.text(&report.parameters)),
        Outcome::Failed(reason) => assert!(reason.origin.to_string().contains(words), "`{function}` {}", reason.origin),
    }
}

/// Asserts that the function has no bound, and that its partial bound is printed as `expected`.
#[track_caller]
pub fn check_partial(metric: Metric, source: &str, function: &str, expected: &str) {
    let mut fixture = Fixture::new(metric, source, function);
    fixture.options.partial = true;
    assert_eq!(fixture.report().partial_text().as_deref(), Some(expected), "the {metric} of `{function}`");
}

/// Asserts whether a contract with this formula is proved.
#[track_caller]
pub fn check_proves(metric: Metric, source: &str, function: &str, claim: &str, expected: bool) {
    let Fixture { engine, options, _directory } = &Fixture::new(metric, source, function);
    let subject = engine.subjects(&options.only).unwrap().pop().expect("no function has that name");
    let formula = Formula::parse(claim, &crate::ir::parameter_names(&subject.entry().parameters)).unwrap();
    assert_eq!(engine.proves(options, subject, &formula).unwrap(), expected, "`{function}` within {claim}");
}

#[track_caller]
fn bound(report: &FunctionReport) -> &Bound {
    match &report.outcome {
        Outcome::Bounded(bound) => bound,
        Outcome::Failed(reason) => panic!("`{}` {}", report.name, reason.origin),
    }
}

/// One source file, with the defaults of the command line.
struct Fixture {
    engine: Engine,
    options: Options,
    /// The engine reads the file only when it is needed.
    _directory: TempDir,
}

impl Fixture {
    fn new(metric: Metric, source: &str, function: &str) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("example.ml");
        std::fs::write(&path, source).unwrap();
        let inputs = Inputs { paths: vec![path], include: Vec::new(), packages: Vec::new(), assume: Vec::new() };
        let options = Options {
            metric,
            degree: 4,
            worldviews: None,
            timeout: Duration::from_secs(60),
            solver: SolverChoice::default(),
            only: vec![function.to_owned()],
            partial: false,
        };
        Self { engine: Engine::open(&inputs, 1, None).unwrap(), options, _directory: directory }
    }

    #[track_caller]
    fn report(&self) -> FunctionReport {
        let mut functions = self.engine.analyze(&self.options, &|_, _| {}).unwrap().functions;
        assert_eq!(functions.len(), 1, "the name must pick out one function");
        functions.remove(0)
    }
}
