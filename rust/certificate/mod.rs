//! Certificates: the solved annotations behind a report, which `verify` checks with no solver.
//!
//! A certificate holds no constraints. Verifying runs the analysis again on the program, and wherever that would
//! call a solver, it takes the stored witness for exactly those constraints and checks it in exact arithmetic.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::engine::{Engine, Inputs, Options, Progress, SolverChoice, Subject};
use crate::formula::Formula;
use crate::frontend::{Loaded, ocaml_version, read_document, source_text};
use crate::ir::Entry;
use crate::location::Location;
use crate::report::{Bound, FunctionReport, Metric, Report};
use crate::solver::{Oracle, Witnesses};

const VERSION: u64 = 1;

/// Verifying solves nothing, so this only guards against a hang.
const TIME_FOR_EACH: Duration = Duration::from_secs(600);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Certificate {
    version: u64,
    /// For the reader: the bounds rest on this compiler's standard library.
    ocaml: String,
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
    /// The position of its unit among the inputs, and how many earlier functions there have its name.
    unit: usize,
    shadows: usize,
    file: String,
    line: u32,
    /// A digest of its text, where the source can be read.
    source: Option<String>,
    #[serde(flatten)]
    bound: Bound,
    assumes: Vec<String>,
}

pub struct Verdict {
    pub checked: usize,
    pub faults: Vec<String>,
}

/// The texts of source files, as lines.
#[derive(Default)]
struct Sources(BTreeMap<String, Option<Vec<String>>>);

impl Sources {
    fn digest(&mut self, loaded: &Loaded, entry: &Entry) -> Option<String> {
        let Location { file, range } = loaded.locations.compiled(entry.span);
        let read = |file: &String| source_text(file).map(|text| text.lines().map(str::to_owned).collect());
        let lines = self.0.entry(file).or_insert_with_key(read).as_ref()?;
        let own = lines.get((range.line as usize).checked_sub(1)?..range.end_line as usize)?;
        Some(blake3::hash(own.join("\n").as_bytes()).to_hex()[..32].to_owned())
    }
}

impl Engine {
    /// Each function of the inputs, by what a claim knows it by.
    fn identified(&self) -> Result<BTreeMap<(usize, &str, usize), Subject<'_>>> {
        let (units, mut found) = (self.units()?, BTreeMap::new());
        for subject @ (loaded, entry) in self.subjects(&[])? {
            let unit = units.iter().position(|own| own.path == loaded.path).unwrap_or_default();
            let shadows = found.range((unit, entry.name.as_str(), 0)..=(unit, entry.name.as_str(), usize::MAX)).count();
            found.insert((unit, entry.name.as_str(), shadows), subject);
        }
        Ok(found)
    }

    /// The report, and the text of its certificate.
    pub fn certify(&self, options: &Options, progress: Progress) -> Result<(Report, String)> {
        let oracle = Oracle::Record(options.solver, Default::default());
        let report = self.report(options, &oracle, progress)?;
        let identities: BTreeMap<_, _> = self
            .identified()?
            .into_iter()
            .map(|(identity, (loaded, entry))| ((&loaded.path, entry.binder), identity))
            .collect();
        let (mut functions, mut sources) = (Vec::new(), Sources::default());
        for (function, (loaded, entry)) in report.functions.iter().zip(self.subjects(&options.only)?) {
            let (unit, _, shadows) = identities[&(&loaded.path, entry.binder)];
            functions.extend(function.outcome.bound().map(|bound| Claim {
                name: entry.name.clone(),
                unit,
                shadows,
                file: function.location.file.clone(),
                line: function.location.range.line,
                source: sources.digest(loaded, entry),
                bound: bound.clone(),
                assumes: function.assumes.clone(),
            }));
        }
        let certificate = Certificate {
            version: VERSION,
            ocaml: ocaml_version().to_owned(),
            metric: options.metric,
            degree: options.degree,
            worldviews: options.worldviews,
            inputs: self.inputs.clone(),
            functions,
            witnesses: oracle.into_witnesses(),
        };
        Ok((report, serde_json::to_string(&certificate)? + "\n"))
    }
}

fn read(path: &Path) -> Result<Certificate> {
    let json: serde_json::Value = serde_json::from_str(&read_document(path)?)?;
    let version = json["version"].as_u64().context("it has no version")?;
    ensure!(version == VERSION, "it has version {version}, and this release reads version {VERSION}");
    let certificate: Certificate = serde_json::from_value(json)?;
    ensure!(certificate.degree <= u32::from(u8::MAX) / 4, "its degree is out of range");
    Ok(certificate)
}

fn fault(claim: &Claim, derived: Result<FunctionReport, &str>) -> Option<String> {
    let derived = match derived {
        Ok(derived) => derived,
        Err(fault) => return Some(fault.to_owned()),
    };
    let Some(proved) = derived.outcome.bound() else {
        return Some(format!("has no bound: it {}", derived.outcome.reason()?.message));
    };
    // A claim may be above what is proved, term by term.
    let covers = |claimed: &Formula, proved: &Formula| {
        (claimed - proved).terms.iter().all(|term| term.coefficient.is_positive())
    };
    let peaks = || [&proved.peak].into_iter().chain(&proved.alternatives);
    let mut claimed = [&claim.bound.peak].into_iter().chain(&claim.bound.alternatives);
    let net_holds = claim.bound.net.iter().all(|claimed| proved.net.iter().any(|net| covers(claimed, net)));
    if !net_holds || !claimed.all(|claimed| peaks().any(|peak| covers(claimed, peak))) {
        return Some(format!(
            "claims less than its annotations prove, which is {}",
            proved.peak.text(&derived.parameters)
        ));
    }
    let unstated = derived.assumes.iter().find(|assumption| !claim.assumes.contains(assumption))?;
    Some(format!("rests on an assumption that the certificate leaves out: {unstated}"))
}

pub fn verify(path: &Path, jobs: usize) -> Result<Verdict> {
    let Certificate { metric, degree, worldviews, mut inputs, functions, witnesses, .. } =
        read(path).with_context(|| format!("{} is not a certificate that can be read", path.display()))?;
    // A certificate may have moved together with its inputs.
    let beside = |input: &PathBuf| Some(path.parent()?.join(input)).filter(|moved| !input.exists() && moved.exists());
    for input in [&mut inputs.paths, &mut inputs.include, &mut inputs.assume].into_iter().flatten() {
        *input = beside(input).unwrap_or_else(|| input.clone());
    }
    let engine = Engine::open(&inputs, jobs, None)?;
    let (identified, mut sources) = (engine.identified()?, Sources::default());
    let mut faults = Vec::new();
    let mut blame =
        |claim: &Claim, fault: &str| faults.push(format!("{}:{}: `{}`: {fault}", claim.file, claim.line, claim.name));
    let (mut claims, mut subjects) = (Vec::new(), Vec::new());
    for claim in &functions {
        match identified.get(&(claim.unit, claim.name.as_str(), claim.shadows)) {
            None => blame(claim, "is no longer in the source"),
            Some((loaded, entry))
                if claim.source.as_ref().zip(sources.digest(loaded, entry)).is_some_and(|(then, now)| *then != now) =>
            {
                blame(claim, "its source has changed");
            }
            Some(subject) => {
                claims.push(claim);
                subjects.push(*subject);
            }
        }
    }
    let (solver, timeout) = (SolverChoice::default(), TIME_FOR_EACH);
    let options = Options { metric, degree, worldviews, timeout, solver, only: Vec::new() };
    for (claim, derived) in
        claims.into_iter().zip(engine.run(&options, &subjects, &Oracle::Replay(witnesses), &|_, _| ())?)
    {
        fault(claim, derived).into_iter().for_each(|fault| blame(claim, &fault));
    }
    Ok(Verdict { checked: functions.len(), faults })
}
