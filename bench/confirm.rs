//! How many findings `confirm` shows an input for.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use serde::Deserialize;

use crate::measure::Target::{AtLeast, AtMost};
use crate::measure::{BINARY, hold, once, percent, show};
use crate::speed::stdlib_units;

#[derive(Deserialize)]
struct Report {
    findings: Vec<Finding>,
}

#[derive(Deserialize)]
struct Finding {
    metric: String,
    level: String,
    confirmation: Confirmation,
}

#[derive(Deserialize)]
struct Confirmation {
    verdict: String,
}

fn measure(name: &str, inputs: &[PathBuf]) -> Result<()> {
    let run = once(Command::new(BINARY).args(["confirm", "--format", "json"]).args(inputs))?;
    show(name, &run);
    let Report { findings } = serde_json::from_str(&run.stdout()?)?;
    for (metric, level) in [("stack", "warning"), ("stack", "note"), ("time", "warning"), ("time", "note")] {
        let own = || findings.iter().filter(|finding| finding.metric == metric && finding.level == level);
        let count = |verdict: &str| own().filter(|finding| finding.confirmation.verdict == verdict).count();
        let [confirmed, missed, not_run] = ["confirmed", "not-reproduced", "not-run"].map(count);
        println!("    {metric} {level}s: {confirmed} confirmed, {missed} not reproduced, {not_run} not run");
        if (metric, level) == ("stack", "warning") {
            hold("  % confirmed", percent(confirmed, own().count()), AtLeast(50.0));
        }
    }
    hold("  seconds", run.seconds, AtMost(120.0));
    Ok(())
}

pub fn run(projects: &[PathBuf]) -> Result<()> {
    measure("stdlib", &stdlib_units()?)?;
    projects.iter().try_for_each(|project| measure(&project.display().to_string(), &[project.to_owned()]))
}
