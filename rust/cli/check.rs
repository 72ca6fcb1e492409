//! `check`, and how it works with dune's promotion.

use std::path::Path;

use anyhow::{Result, ensure};

use super::args::{Check, Common};
use super::session::Session;
use super::{Status, output};
use crate::check::{Against, Baseline, Bounds, Checker, Findings};
use crate::engine::{Options, Subject};
use crate::frontend::dune::BuildContext;
use crate::frontend::{source_path, source_text};
use crate::outcome::Metric;
use crate::outcome::growth::Scan;
use crate::report::summary::counted;
use crate::report::{Format, Sources, html, json, markdown, sarif, text};
use crate::store::take_turn;

/// The metric of the baseline, which `--metric` must not contradict.
fn options(against: Option<&Against>, common: &Common) -> Result<Options> {
    match against.map(|against| (against.baseline, against.path.display(), against.strict)) {
        None => {}
        Some((Baseline::Findings(_), ..)) => drop(common.scanned_metrics()?),
        Some((Baseline::Bounds(Bounds { metric, .. }), path, strict)) => {
            let options = common.options(*metric);
            ensure!(
                options.metric == *metric,
                "the baseline {path} holds {metric} bounds, but --metric is {}",
                options.metric
            );
            ensure!(
                !strict,
                "the baseline {path} holds bounds, and --strict is for findings; write one with `scan --format baseline`"
            );
            return Ok(options);
        }
    }
    Ok(common.options(Metric::Stack))
}

pub fn check(arguments: &Check) -> Result<Status> {
    let Check { paths, baseline: path, exact, strict, corrected, record_first, quiet, common } = arguments;
    let context = BuildContext::running();
    if let Some(checked) = context.as_ref().and_then(BuildContext::deferring_to) {
        let note =
            format!("Not checked here: dune writes the .cmt files of this workspace in the context `{checked}`.\n");
        return output::print(if *quiet { "" } else { &note });
    }
    ensure!(common.format != Format::Baseline, "`check` reads baselines; to write one, use `scan` or `analyze`");
    let baseline = path.as_deref().map(Baseline::read).transpose()?;
    let against = baseline.as_ref().zip(path.as_deref());
    let against = against.map(|(baseline, path)| Against { baseline, path, exact: *exact, strict: *strict });
    let options = options(against.as_ref(), common)?;

    // Dune starts the two rules of `@bounds` at once.
    let asked = format!("{:?} {:?}", std::env::current_dir().ok(), paths.paths);
    let turn = common.cache.as_deref().and_then(|cache| take_turn(cache, asked.as_bytes()));
    let session = Session::open(&paths.paths, common)?;
    let is_page = common.format == Format::Html;
    let whole =
        (is_page || matches!(baseline, Some(Baseline::Bounds(_)))).then(|| session.analyze(&options)).transpose()?;
    let scan = match &baseline {
        Some(Baseline::Findings(findings)) if findings.is_recorded() => Some(session.scan(&findings.metrics)?),
        Some(Baseline::Findings(_)) => Some(session.scan(&Scan::METRICS)?),
        _ if is_page => session.front_page(options.metric)?,
        _ => None,
    };
    let analyze = &|options: &Options, subjects: &[Subject]| session.analyze_subjects(options, subjects);
    let (engine, annotated) = (&session.engine, &session.annotated);
    let checker = Checker { engine, annotated, options: &options, analyze, whole: whole.as_ref(), scan: scan.as_ref() };
    let checked = checker.check(against.as_ref())?;
    drop(turn);

    let current = match baseline {
        None => None,
        Some(Baseline::Bounds(_)) => whole.as_ref().map(Bounds::of).map(Baseline::Bounds),
        Some(Baseline::Findings(_)) => scan.as_ref().map(Findings::of).map(Baseline::Findings),
    };
    let has_nothing = |current: &&Baseline| matches!(current, Baseline::Bounds(bounds) if bounds.functions.is_empty());
    let first = current.as_ref().filter(|current| checked.unrecorded.is_some() && !has_nothing(current));
    // A broken contract cannot be promoted away.
    let is_promotable = checked.faults.iter().all(|fault| fault.rule.is_against_baseline());
    if let Some((path, first)) = path.as_deref().zip(first)
        && *exact
        && is_promotable
        && (*record_first || corrected.is_some())
    {
        return record(first, path, corrected.as_deref().filter(|_| !record_first));
    }
    let offer = corrected.as_deref().zip(current.as_ref()).filter(|_| is_promotable);
    if let Some((corrected, current)) = offer.filter(|_| !checked.faults.is_empty()) {
        output::write_atomically(corrected, current.to_string().as_bytes())?;
    }
    if *quiet {
        return Ok(Status::Success);
    }

    let (sources, file) = (Sources::new(source_text), common.output.as_deref());
    let results = match (common.format, &whole) {
        (Format::Json, _) => json::check(&checked)?,
        (Format::Markdown, _) => markdown::check(&checked, &sources),
        (Format::Sarif, _) => sarif::check(&checked, &sources)?,
        (Format::Html, Some(report)) => html::report(report, scan.as_ref(), &checked.faults, &sources),
        _ => text::check(&checked, &sources, output::palette(file)),
    };
    output::results(file, &results)?;
    if context.is_some() || corrected.is_some() {
        if is_promotable && !checked.faults.is_empty() {
            output::note("To accept the change, run `dune promote`.\n");
        } else if first.is_some() {
            output::note("To record the baseline, run `dune build @bounds-baseline --auto-promote`.\n");
        }
    }
    // Dune offers a promotion only if its own `diff?` is what fails.
    Ok(if checked.faults.is_empty() || offer.is_some() { Status::Success } else { Status::Fault })
}

/// A first baseline has nothing to differ from. It goes straight into the sources, or else to `corrected`.
fn record(first: &Baseline, path: &Path, corrected: Option<&Path>) -> Result<Status> {
    let contents = match first {
        Baseline::Bounds(bounds) => format!("the bounds of {}", counted(bounds.functions.len(), "function")),
        Baseline::Findings(findings) => counted(findings.entries.len(), "finding"),
    };
    if let Some(corrected) = corrected {
        output::write_atomically(corrected, first.to_string().as_bytes())?;
        return output::print(&format!("The first baseline, with {contents}, is ready to be promoted.\n"));
    }
    output::write_atomically(&source_path(path), first.to_string().as_bytes())?;
    output::print(&format!("Recorded {contents} in {}. Commit it.\n", path.display()))
}
