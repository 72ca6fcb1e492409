//! The commands that read OCaml.

use std::path::Path;
use std::slice;

use anyhow::{Result, bail, ensure};

use super::args::{Analyze, Common, Compare, Explain, Ir, Scan};
use super::session::Session;
use super::{Status, output};
use crate::check::{Bounds, Findings};
use crate::engine::{Engine, Inputs, Options, selects};
use crate::frontend::source_text;
use crate::outcome::{Metric, growth};
use crate::report::summary::counted;
use crate::report::{self, Format, Sources, findings, html, json, markdown, sarif, text};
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
        Format::Markdown => markdown::report(&report, session.front_page(options.metric)?.as_ref(), &sources),
        Format::Html => html::report(&report, session.front_page(options.metric)?.as_ref(), &[], &sources),
        Format::Sarif => sarif::report(&report, &sources)?,
        Format::Baseline => Bounds::of(&report).to_string(),
    };
    output::results(file, &results)
}

pub fn scan(Scan { paths, common }: &Scan) -> Result<Status> {
    let metrics = common.scanned_metrics()?;
    print_findings(&Session::open(&paths.paths, common)?.scan(&metrics)?, common)
}

pub fn print_findings(scan: &growth::Scan, common: &Common) -> Result<Status> {
    let (sources, file) = (Sources::new(source_text), common.output.as_deref());
    let results = match common.format {
        Format::Text => findings::text(scan, &sources, output::palette(file)),
        Format::Json => findings::json(scan)?,
        Format::Markdown => findings::markdown(scan, &sources),
        Format::Html => html::scan(scan, &sources),
        Format::Sarif => sarif::scan(scan, &sources)?,
        Format::Baseline => Findings::of(scan).to_string(),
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
