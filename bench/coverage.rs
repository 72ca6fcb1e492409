//! The share of each library's or project's functions that have a bound, and why the others have none.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::harness::toolchain::STDLIB;
use crate::measure::Target::AtLeast;
use crate::measure::{Function, Reason, bounds, files, hold, once, percent, show};
use crate::speed::stdlib_units;

pub const LIBRARIES: [&str; 6] = ["stdlib", "ocamlgraph", "batteries", "base", "lwt", "compiler-libs"];
const LEADING: usize = 5;

/// Debian installs a library inside the standard library's folder, and opam beside it.
pub fn installed(library: &str) -> Option<PathBuf> {
    [STDLIB.join(library), STDLIB.join("..").join(library)].into_iter().find(|folder| folder.is_dir())
}

fn target(name: &str, metric: &str) -> Option<f64> {
    let (stack, calls) = match name {
        "stdlib" => (97.0, 88.0),
        "compiler-libs" => (75.0, 60.0),
        _ => (80.0, 65.0),
    };
    match metric {
        "stack" => Some(stack),
        "calls" => Some(calls),
        _ => None,
    }
}

fn units(library: &str, folder: &Path) -> Result<Vec<PathBuf>> {
    let mut units = files(folder, "cmt")?;
    if library == "lwt" {
        units.extend(files(&folder.join("unix"), "cmt")?);
    }
    Ok(units)
}

pub fn run(libraries: &[&str], projects: &[PathBuf], metrics: &[&str]) -> Result<()> {
    for &library in libraries {
        match installed(library) {
            _ if library == "stdlib" => measure(library, &stdlib_units()?, metrics)?,
            Some(folder) => measure(library, &units(library, &folder)?, metrics)?,
            None => println!("  {library}: skipped, since it is not installed"),
        }
    }
    projects.iter().try_for_each(|project| measure(&project.display().to_string(), &[project.to_owned()], metrics))
}

fn measure(name: &str, inputs: &[PathBuf], metrics: &[&str]) -> Result<()> {
    let calls = once(bounds("calls").args(inputs))?;
    // Every metric lists the same functions, in the same order.
    let is_constant_in_time: Vec<bool> =
        calls.functions()?.iter().map(|function| function.class.as_deref() == Some("constant")).collect();
    for &metric in metrics {
        let own = (metric != "calls").then(|| once(bounds(metric).args(inputs))).transpose()?;
        let run = own.as_ref().unwrap_or(&calls);
        let functions = run.functions()?;
        show(&format!("{name}, {metric}"), run);
        let share = share_bounded(functions.iter());
        match target(name, metric) {
            Some(target) => hold("  % with a bound", share, AtLeast(target)),
            None => println!("  {:28}{share:8.2}", "  % with a bound"),
        }
        let growing = functions.iter().zip(&is_constant_in_time).filter(|(_, is_constant)| !**is_constant);
        println!("  {:28}{:8.2}", "  % of the non-constant", share_bounded(growing.map(|(function, _)| function)));
        show_reasons(&functions);
    }
    Ok(())
}

fn share_bounded<'a>(functions: impl Iterator<Item = &'a Function> + Clone) -> f64 {
    percent(functions.clone().filter(|function| function.status == "bounded").count(), functions.count())
}

fn show_reasons(functions: &[Function]) {
    let leading = |describe: fn(&Reason) -> String| {
        let mut counts = BTreeMap::<String, usize>::new();
        for reason in functions.iter().filter_map(|function| function.reason.as_ref()) {
            *counts.entry(describe(reason)).or_default() += 1;
        }
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_by_key(|(_, count)| Reverse(*count));
        counts
    };
    let kinds: Vec<_> =
        leading(|reason| reason.kind.clone()).iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    println!("    without one: {}", if kinds.is_empty() { "none".to_owned() } else { kinds.join(", ") });
    for (cause, count) in
        leading(|reason| format!("{}:{}: {}", reason.file, reason.line, reason.message)).iter().take(LEADING)
    {
        println!("    {count:6}  {cause}");
    }
}
