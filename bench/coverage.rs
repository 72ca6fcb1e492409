//! The share of each library's functions that have a bound, and why the others have none.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;

use crate::harness::toolchain::STDLIB;
use crate::measure::Target::AtLeast;
use crate::measure::{Function, Reason, bounds, files, hold, once, percent, show};
use crate::speed::stdlib_units;

pub const LIBRARIES: [&str; 4] = ["stdlib", "ocamlgraph", "batteries", "base"];
const LEADING: usize = 5;

/// Debian installs a library inside the standard library's folder, and opam beside it.
pub fn installed(library: &str) -> Option<PathBuf> {
    [STDLIB.join(library), STDLIB.join("..").join(library)].into_iter().find(|folder| folder.is_dir())
}

pub fn run(libraries: &[&str], metrics: &[&str]) -> Result<()> {
    for &library in libraries {
        let (units, target) = match installed(library) {
            _ if library == "stdlib" => (stdlib_units()?, 85.0),
            Some(folder) => (files(&folder, "cmt")?, 60.0),
            None => {
                println!("  {library}: skipped, since it is not installed");
                continue;
            }
        };
        for &metric in metrics {
            let run = once(bounds(metric).args(&units))?;
            let functions = run.functions()?;
            let bounded = functions.iter().filter(|function| function.status == "bounded").count();
            show(&format!("{library}, {metric}"), &run);
            match (metric, percent(bounded, functions.len())) {
                ("stack", share) => hold("  % with a bound", share, AtLeast(target)),
                (_, share) => println!("  {:28}{share:8.2}", "  % with a bound"),
            }
            show_reasons(&functions);
        }
    }
    Ok(())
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
