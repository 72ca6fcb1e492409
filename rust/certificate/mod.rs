//! Certificates: the solved annotations behind a report, which `verify` checks with no solver.
//!
//! A certificate holds no constraints. Verifying runs the analysis again on the program, and wherever that would
//! call a solver, it takes the stored witness for exactly those constraints and checks it in exact arithmetic.

mod identity;
mod verify;

use std::path::Path;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use identity::Identities;
use serde::{Deserialize, Serialize};
pub use verify::{Verdict, verify};

use crate::engine::{Engine, Inputs, Options, Progress};
use crate::frontend::{ocaml_version, read_document};
use crate::outcome::{Bound, Metric, Report};
use crate::solver::{Oracle, Witnesses};

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Certificate {
    version: u64,
    /// For the reader: the bounds rest on this compiler's standard library.
    ocaml: String,
    /// The digest of the binary. Another build may ask other questions than those that the witnesses answer.
    #[serde(default)]
    written_by: Option<String>,
    metric: Metric,
    degree: u32,
    worldviews: Option<usize>,
    inputs: Inputs,
    functions: Vec<Claim>,
    witnesses: Witnesses,
}

#[derive(Serialize, Deserialize)]
struct Claim {
    name: String,
    /// The position that its unit had among the inputs.
    unit: usize,
    /// How many earlier functions of its unit have its name, and how many later ones.
    shadows: usize,
    #[serde(default)]
    shadowed_by: Option<usize>,
    /// Whether its name means it from outside the unit. An `include`, an alias or an `external` can change that.
    #[serde(default)]
    exported: Option<bool>,
    file: String,
    line: u32,
    /// A digest of its text, where the source can be read.
    source: Option<String>,
    #[serde(flatten)]
    bound: Bound,
    assumes: Vec<String>,
}

fn this_build() -> Option<String> {
    Some(blake3::hash(&fs::read(env::current_exe().ok()?).ok()?).to_hex()[..32].to_owned())
}

/// The report, and the text of its certificate.
pub fn certify(engine: &Engine, options: &Options, progress: Progress) -> Result<(Report, String)> {
    let oracle = Oracle::Record(options.solver, Default::default());
    let report = engine.report(options, &oracle, progress)?;
    let (mut identities, mut functions) = (Identities::of(engine)?, Vec::new());
    for (function, subject) in report.functions.iter().zip(engine.subjects(&options.only)?) {
        let (unit, shadows, shadowed_by) =
            identities.place(subject).context("internal error: a function has no place")?;
        functions.extend(function.outcome.bound().map(|bound| Claim {
            name: function.name.clone(),
            unit,
            shadows,
            shadowed_by: Some(shadowed_by),
            exported: Some(subject.is_exported()),
            file: function.location.file.clone(),
            line: function.location.range.line,
            source: identities.digest(subject),
            bound: bound.clone(),
            assumes: function.assumed().into_iter().collect(),
        }));
    }
    let certificate = Certificate {
        version: VERSION,
        ocaml: ocaml_version().to_owned(),
        written_by: this_build(),
        metric: options.metric,
        degree: options.degree,
        worldviews: options.worldviews,
        inputs: engine.inputs.clone(),
        functions,
        witnesses: oracle.into_witnesses(),
    };
    Ok((report, serde_json::to_string(&certificate)? + "\n"))
}

fn read(path: &Path) -> Result<Certificate> {
    let json: serde_json::Value = serde_json::from_str(&read_document(path)?)?;
    let version = json["version"].as_u64().context("it has no version")?;
    ensure!(version == VERSION, "it has version {version}, and this release reads version {VERSION}");
    let certificate: Certificate = serde_json::from_value(json)?;
    ensure!(certificate.degree <= u32::from(u8::MAX) / 4, "its degree is out of range");
    Ok(certificate)
}
