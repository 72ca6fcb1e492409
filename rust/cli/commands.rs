//! The commands that read OCaml.

use std::path::Path;
use std::slice;

use anyhow::{Result, bail, ensure};

use super::args::{Analyze, Check, Compare, Explain, Ir};
use super::session::Session;
use super::{Status, output};
use crate::check::{Against, Baseline, Checker};
use crate::engine::{Engine, Inputs, Options, Subject, selects};
use crate::frontend::dune::BuildContext;
use crate::frontend::{source_path, source_text};
use crate::outcome::Metric;
use crate::report::summary::counted;
use crate::report::{self, Format, Rule, Sources, html, json, markdown, sarif, text};
use crate::{certificate, ir, program, raml};

pub fn analyze(Analyze { paths, common, certificate }: &Analyze) -> Result<Status> {
    let session = Session::open(&paths.paths, common)?;
    // A certificate records every question to the solver, and holds no partial bound.
    let partial = certificate.is_none() && !matches!(common.format, Format::Sarif | Format::Baseline);
    let options = Options { partial, ..common.options(Metric::Stack) };
    let report = match certificate {
        Some(file) => {
            let (report, certificate) = session.certify(&options)?;
            output::write_atomically(file, certificate.as_bytes())?;
            report
        }
        None => session.analyze(&options)?,
    };
    let (sources, file) = (Sources::new(source_text), common.output.as_deref());
    let results = match common.format {
        Format::Text => text::report(&report, output::palette(file)),
        Format::Json => json::report(&report)?,
        Format::Markdown => markdown::report(&report),
        Format::Html => html::report(&report, &[], &sources),
        Format::Sarif => sarif::report(&report, &sources)?,
        Format::Baseline => Baseline::of(&report).to_string(),
    };
    output::results(file, &results)
}

/// The function's name from outside its unit, such as `Set.Make.add`.
fn qualified(unit: &ir::Unit, entry: &ir::Entry) -> String {
    format!("{}.{}", unit.name.replace("__", "."), entry.name)
}

pub fn explain(Explain { path, name, derivation, common }: &Explain) -> Result<Status> {
    ensure!(matches!(common.format, Format::Text | Format::Json), "`explain` prints text or json");
    let session = Session::open(slice::from_ref(path), common)?;
    let mut found = session.engine.subjects(&[])?;
    found.retain(|subject| selects(name, &qualified(&subject.loaded.unit, subject.entry())));
    if found.iter().any(|subject| subject.entry().name == *name) {
        found.retain(|subject| subject.entry().name == *name);
    } else if found.is_empty() {
        session.require(name)?;
    }

    let options = Options { partial: true, ..common.options(Metric::Stack) };
    let functions = session.analyze_subjects(&options, &found)?;
    let derived =
        found.iter().map(|&subject| derivation.then(|| session.engine.derivation(&options, subject)).flatten());
    let explained: Vec<_> = functions.iter().zip(derived).collect();

    let file = common.output.as_deref();
    if common.format == Format::Json {
        return output::results(file, &json::explanations(options.metric, &explained)?);
    }
    let (sources, palette, mut results) = (Sources::new(source_text), output::palette(file), String::new());
    for (function, derived) in explained {
        results += &report::explain::function(function, options.metric, &sources, palette);
        if *derivation {
            results += &report::explain::derivation(derived.as_ref(), palette);
        }
    }
    output::results(file, &format!("{}\n", results.trim_end()))
}

pub fn check(arguments: &Check) -> Result<Status> {
    let Check { paths, baseline: path, exact, corrected, record_first, quiet, common } = arguments;
    let context = BuildContext::running();
    if let Some(checked) = context.as_ref().and_then(BuildContext::deferring_to) {
        let note =
            format!("Not checked here: dune writes the .cmt files of this workspace in the context `{checked}`.\n");
        return output::print(if *quiet { "" } else { &note });
    }
    ensure!(common.format != Format::Baseline, "`check` reads baselines; to write one, leave `check` out");
    let baseline = path.as_deref().map(Baseline::read).transpose()?;
    let against =
        baseline.as_ref().zip(path.as_deref()).map(|(baseline, path)| Against { baseline, path, exact: *exact });
    let options = common.options(baseline.as_ref().map_or(Metric::Stack, |baseline| baseline.metric));
    if let Some(Against { baseline, path, .. }) =
        against.as_ref().filter(|against| against.baseline.metric != options.metric)
    {
        bail!("the baseline {} holds {} bounds, but --metric is {}", path.display(), baseline.metric, options.metric);
    }

    let session = Session::open(&paths.paths, common)?;
    let whole = (against.is_some() || common.format == Format::Html).then(|| session.analyze(&options)).transpose()?;
    let analyze = &|options: &Options, subjects: &[Subject]| session.analyze_subjects(options, subjects);
    let (engine, annotated) = (&session.engine, &session.annotated);
    let checked =
        Checker { engine, annotated, options: &options, analyze, whole: whole.as_ref() }.check(against.as_ref())?;

    let only_the_baseline =
        checked.faults.iter().all(|fault| matches!(fault.rule, Rule::Worse | Rule::BaselineDiffers));
    let current = whole.as_ref().map(Baseline::of);
    if let Some((path, current)) = path.as_deref().zip(current.as_ref())
        && *exact
        && only_the_baseline
        && checked.baseline_is_empty()
        && !current.functions.is_empty()
        && (*record_first || corrected.is_some())
    {
        return record(current, path, corrected.as_deref().filter(|_| !record_first));
    }
    // A broken contract cannot be promoted away.
    let offer = corrected.as_deref().zip(current.as_ref()).filter(|_| only_the_baseline);
    if let Some((corrected, current)) = offer.filter(|_| !checked.faults.is_empty()) {
        output::write_atomically(corrected, current.to_string().as_bytes())?;
    }
    if *quiet {
        return Ok(Status::Success);
    }

    let (sources, file) = (Sources::new(source_text), common.output.as_deref());
    let results = match (common.format, &whole) {
        (Format::Json, _) => json::check(&checked)?,
        (Format::Markdown, _) => markdown::check(&checked),
        (Format::Sarif, _) => sarif::check(&checked, &sources)?,
        (Format::Html, Some(report)) => html::report(report, &checked.faults, &sources),
        _ => text::check(&checked, &sources, output::palette(file)),
    };
    output::results(file, &results)?;
    if context.is_some() || corrected.is_some() {
        if only_the_baseline && !checked.faults.is_empty() {
            output::note("To accept the change, run `dune promote`.\n");
        } else if checked.baseline_is_empty() && current.as_ref().is_some_and(|own| !own.functions.is_empty()) {
            output::note("To record today's bounds, run `dune build @bounds-baseline --auto-promote`.\n");
        }
    }
    // Dune offers a promotion only if its own `diff?` is what fails.
    Ok(if checked.faults.is_empty() || offer.is_some() { Status::Success } else { Status::Fault })
}

/// A first baseline has nothing to differ from. It goes straight into the sources, or else to `corrected`.
fn record(current: &Baseline, path: &Path, corrected: Option<&Path>) -> Result<Status> {
    let functions = counted(current.functions.len(), "function");
    if let Some(corrected) = corrected {
        output::write_atomically(corrected, current.to_string().as_bytes())?;
        return output::print(&format!("The first baseline, of {functions}, is ready to be promoted.\n"));
    }
    output::write_atomically(&source_path(path), current.to_string().as_bytes())?;
    output::print(&format!("Recorded the bounds of {functions} in {}. Commit it.\n", path.display()))
}

pub fn compare(Compare { path, raml, common }: &Compare) -> Result<Status> {
    let format = match common.format {
        Format::Text => raml::Format::Text,
        Format::Markdown => raml::Format::Markdown,
        Format::Json => raml::Format::Json,
        _ => bail!("`compare` prints text, markdown or json"),
    };
    let session = Session::open(slice::from_ref(path), common)?;
    let report = session.analyze(&common.options(Metric::Ticks))?;
    output::results(common.output.as_deref(), &raml::compare(&report, &session.engine.units()?, raml, format)?)
}

pub fn verify(path: &Path, jobs: usize) -> Result<Status> {
    let certificate::Verdict { checked, faults, notes, solved_again, metric, inputs } =
        certificate::verify(path, jobs)?;
    let mut lines: String = faults.iter().chain(&notes).map(|line| format!("{line}\n")).collect();
    if solved_again > 0 {
        let bounds = counted(solved_again, "bound");
        lines +=
            &format!("Another build wrote its witnesses, which no longer fit: the solver proved {bounds} again.\n");
    }
    if solved_again > 0 || !notes.is_empty() {
        lines += &format!(
            "To write a new one: ocaml-bounds {} --metric {metric} --certificate {}\n",
            inputs.arguments(),
            path.display()
        );
    }
    let verdict = if faults.is_empty() { "all hold".to_owned() } else { counted(faults.len(), "fault") };
    output::print(&format!("{lines}{}: {} checked, {verdict}.\n", path.display(), counted(checked, "bound")))?;
    Ok(if faults.is_empty() { Status::Success } else { Status::Fault })
}

pub fn ir(Ir { paths, include, specialised, metric, only }: Ir) -> Result<Status> {
    let inputs =
        Inputs { paths: paths.paths, include: include.directories, packages: include.packages, assume: Vec::new() };
    let engine = Engine::open(&inputs, 1, None)?;
    if !specialised {
        return output::print(&engine.units()?.iter().map(|loaded| ir::dump(&loaded.unit)).collect::<String>());
    }
    let subjects = engine.subjects(&only)?;
    ensure!(only.is_empty() || !subjects.is_empty(), "no function is called `{}`", only.join("` or `"));
    output::print(&program::dump(&engine.specialise(metric, &subjects).0))
}
