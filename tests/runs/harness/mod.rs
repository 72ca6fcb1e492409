//! Holds reported bounds to real runs of the compiled program. Nothing here relies on the analysis or on its IR.

pub mod finding;
mod inputs;
mod large;
mod listing;
pub mod lwt;
mod measured;
mod signature;
#[path = "../../../rust/confirm/sizes.rs"]
mod sizes;
pub mod small_stack;
pub mod tool;
pub mod toolchain;
#[allow(dead_code, reason = "`confirm` uses the rest")]
#[path = "../../../rust/confirm/types.rs"]
mod types;
mod values;

use anyhow::Result;

pub use self::finding::Finding;
pub use self::measured::Logarithm;
pub use self::tool::Report;
use self::toolchain::{Program, Sources};

pub const METRICS: [&str; 6] = ["stack", "stack-naive", "calls", "time", "heap", "ticks"];

/// Measures each bounded function of `source` on `variations` inputs of each size.
pub fn hold(source: &str, reports: &[Report], variations: usize) -> Result<Vec<Finding>> {
    measured::hold(&Program::compile(&Sources::write(source, &[])?)?, reports, variations, Logarithm::OfTheRun)
}

/// Makes every [`finding::Check`]. `accepted` has the functions of which `check` proves the stack contract `"constant"`.
pub fn hold_fully(
    sources: &Sources,
    reports: &[Report],
    accepted: &[&tool::Entry],
    variations: usize,
    logarithm: Logarithm,
) -> Result<(Vec<Finding>, small_stack::Counts)> {
    let program = Program::compile(sources)?;
    let mut findings = listing::faults(&program.signature, reports)?;
    findings.extend(measured::hold(&program, reports, variations, logarithm)?);
    let (confined, counts) = small_stack::hold(&program, reports, accepted)?;
    findings.extend(confined);
    Ok((findings, counts))
}
