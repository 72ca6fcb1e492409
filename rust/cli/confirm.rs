//! The one command that runs the user's code.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::args::Confirm;
use super::commands::print_findings;
use super::session::Session;
use super::{Status, output};
use crate::confirm::Progress;
use crate::outcome::Metric;
use crate::outcome::confirmation::Test;
use crate::outcome::growth::{Finding, Scan};
use crate::report::summary::counted;
use crate::report::{Format, excess_sentence};

/// A bar on a terminal, and otherwise a line for each stage.
struct Stages(ProgressBar);

impl Progress for Stages {
    fn stage(&self, counted: &'static str, total: usize) {
        self.0.set_message(counted);
        self.0.set_length(total as u64);
        self.0.set_position(0);
    }

    fn advance(&self) {
        self.0.inc(1);
        if !io::stderr().is_terminal() && Some(self.0.position()) == self.0.length() {
            output::note(&format!("confirm: {}: {} ({:.0?})\n", self.0.message(), self.0.position(), self.0.elapsed()));
        }
    }
}

pub fn confirm(Confirm { paths, repro, allow_effects, common }: &Confirm) -> Result<Status> {
    ensure!(common.format != Format::Baseline, "a baseline holds no runs; `scan` writes one");
    let (scanned, measured) = match common.metric {
        Some(metric) if !common.only.is_empty() && !Scan::METRICS.contains(&metric) => (Vec::new(), vec![metric]),
        Some(metric) if !Scan::METRICS.contains(&metric) => {
            anyhow::bail!("there are no findings under {metric}; name a function with --only to measure it")
        }
        _ => (common.scanned_metrics()?, common.scanned_metrics()?),
    };
    let session = Session::open(&paths.paths, common)?;
    if let Some(directory) = repro {
        fs::create_dir_all(directory).with_context(|| format!("cannot make {}", directory.display()))?;
    }
    let mut scan = session.scan(&scanned)?;
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {msg}, {elapsed}")?;
    let stages = Stages(ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear));
    session.engine.confirm(&mut scan, &common.options(Metric::Stack), &measured, *allow_effects, &stages)?;
    drop(stages);

    print_findings(&scan, common)?;
    if let Some(directory) = repro {
        write_tests(
            directory,
            &scan.open().filter_map(Finding::demonstration).map(|shown| &shown.test).collect::<Vec<_>>(),
        )?;
    }
    let excesses: Vec<_> = scan.excesses().filter_map(|(function, series)| excess_sentence(function, series)).collect();
    excesses.iter().for_each(|sentence| output::note(&format!("error: {sentence}\n")));
    Ok(if excesses.is_empty() { Status::Success } else { Status::Fault })
}

/// A file that is there stays, since its owner may have edited it.
fn write_tests(directory: &Path, tests: &[&Test]) -> Result<()> {
    let write = |name: &str, text: &str| {
        let file = directory.join(name);
        match fs::read(&file) {
            Ok(old) if old != text.as_bytes() => {
                output::note(&format!("{} is kept as it was; remove it for a new one\n", file.display()))
            }
            Ok(_) => {}
            Err(_) => return output::write_atomically(&file, text.as_bytes()).map(|()| true),
        }
        Ok(false)
    };
    let mut written = 0;
    for test in tests {
        written += usize::from(write(&format!("{}.ml", test.name), &test.source)?);
    }
    let is_atom = |name: &&str| name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    let libraries: Option<BTreeSet<_>> = tests.iter().map(|test| test.library.as_deref().filter(is_atom)).collect();
    if let Some(libraries) = libraries.filter(|libraries| !libraries.is_empty()) {
        let names: String = tests.iter().map(|test| format!("\n  {}", test.name)).collect();
        write("dune", &format!("(tests\n (names{names})\n (libraries {}))\n", Vec::from_iter(libraries).join(" ")))?;
    }
    output::note(&format!("Wrote {} to {}.\n", counted(written, "test"), directory.display()));
    Ok(())
}
