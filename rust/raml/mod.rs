//! Sets our bounds beside those in RaML's saved output.

mod output;
mod render;
mod sizes;
mod types;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};

use self::output::Analysis;
pub use self::render::Format;
use self::sizes::Translation;
use self::types::Instance;
use crate::formula::Formula;
use crate::frontend::Loaded;
use crate::ir::{Entry, Role, Unit};
use crate::outcome::{Bound, FunctionReport, Metric, Report};

/// Says how our bound stands to RaML's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Tighter,
    Equal,
    Looser,
    Incomparable,
    OnlyOurs,
    OnlyRaml,
    Neither,
}

struct Row<'a> {
    /// `None` if the program has no function that answers to RaML's.
    ours: Option<&'a FunctionReport>,
    theirs: &'a Analysis,
    /// RaML's bound in our sizes.
    translated: Option<Formula>,
    verdict: Verdict,
}

struct Comparison<'a> {
    metric: Metric,
    rows: Vec<Row<'a>>,
    notes: BTreeSet<String>,
}

pub fn compare(report: &Report, units: &[Arc<Loaded>], raml_output: &Path, format: Format) -> Result<String> {
    let file = raml_output.display();
    let bytes = std::fs::read(raml_output).with_context(|| format!("cannot read {file}"))?;
    let mut analyses = output::parse(&String::from_utf8_lossy(&bytes)).map_err(|error| anyhow!("{file}:{error:#}"))?;
    ensure!(!analyses.is_empty(), "{file}: no line says `Analyzing function`; save what `raml analyze ... -m` prints");
    let mut comparison = Comparison { metric: report.metric, rows: Vec::new(), notes: BTreeSet::new() };
    for analysis in &mut analyses {
        if analysis.footer.as_ref().is_some_and(|footer| footer.mode == "lower") && analysis.bound.take().is_some() {
            comparison.notes.insert("RaML's lower bounds are left out.".to_owned());
        }
    }
    let entries = units.iter().flat_map(|loaded| loaded.unit.entries.iter().map(|entry| (&loaded.unit, entry)));
    let entries: Vec<_> = entries.filter(|(_, entry)| entry.role == Role::Listed).collect();
    for theirs in best_runs(&analyses, report.metric) {
        comparison.add(theirs, &entries, report);
    }
    render::comparison(&comparison, format)
}

/// One run for each function: under our metric if there is one, and then the last that got furthest.
fn best_runs(analyses: &[Analysis], metric: Metric) -> Vec<&Analysis> {
    let rank = |analysis: &Analysis| {
        let like_ours = |name: &str| name == metric.name() || (name, metric) == ("steps", Metric::Calls);
        let footer = analysis.footer.as_ref();
        (footer.is_some_and(|footer| like_ours(&footer.metric)), analysis.bound.is_some(), footer.is_some())
    };
    let mut best: Vec<&Analysis> = Vec::new();
    for analysis in analyses {
        match best.iter_mut().find(|earlier| earlier.name == analysis.name) {
            Some(earlier) if rank(analysis) >= rank(earlier) => *earlier = analysis,
            Some(_) => {}
            None => best.push(analysis),
        }
    }
    best
}

/// The last function with that very name, or else with the only name that ends so, as `Make.add` for `add`.
fn counterpart<'a>(name: &str, entries: &[(&'a Unit, &'a Entry)]) -> Result<(&'a Unit, &'a Entry), String> {
    let bare = |entry: &Entry| entry.name.replace(['(', ')', ' '], "");
    let suffix = format!(".{name}");
    let nested: Vec<_> = entries.iter().filter(|(_, entry)| bare(entry).ends_with(&suffix)).collect();
    match (entries.iter().rfind(|(_, entry)| bare(entry) == name), nested.last()) {
        (Some(exact), _) => Ok(*exact),
        (None, None) => Err(format!("The program has no function `{name}`.")),
        (None, Some(last)) => match nested.iter().find(|other| other.1.name != last.1.name) {
            Some(other) => Err(format!("RaML's `{name}` could be `{}` or `{}`.", other.1.name, last.1.name)),
            None => Ok(**last),
        },
    }
}

impl<'a> Comparison<'a> {
    fn add(&mut self, theirs: &'a Analysis, entries: &[(&Unit, &Entry)], report: &'a Report) {
        let (mut ours, mut translation) = (None, None);
        match counterpart(&theirs.name, entries) {
            Err(note) => drop(self.notes.insert(note)),
            Ok((unit, entry)) => {
                ours = report.functions.iter().rfind(|function| function.name == entry.name);
                if ours.is_none() {
                    return; // `--only` left it out.
                }
                translation = self.translate(theirs, unit, entry);
            }
        }
        if let Some(footer) =
            theirs.footer.as_ref().filter(|footer| footer.metric != "ticks" || self.metric != Metric::Ticks)
        {
            let (theirs, ours) = (&footer.metric, self.metric);
            self.notes.insert(format!(
                "RaML's metric is its `{theirs}`, and ours is `{ours}`: they may count different things."
            ));
        }
        let verdict = match (ours.and_then(|ours| ours.outcome.bound()), &theirs.bound) {
            (Some(ours), Some(_)) => translation.as_ref().map_or(Verdict::Incomparable, |theirs| verdict(ours, theirs)),
            (Some(_), None) => Verdict::OnlyOurs,
            (None, Some(_)) => Verdict::OnlyRaml,
            (None, None) => Verdict::Neither,
        };
        self.rows.push(Row { ours, theirs, translated: translation.map(|theirs| theirs.formula), verdict });
    }

    fn translate(&mut self, theirs: &Analysis, unit: &Unit, entry: &Entry) -> Option<Translation> {
        let arguments: Vec<_> = entry.parameters.iter().map(|parameter| Instance::new(unit, parameter.ty)).collect();
        let translation = sizes::translate(theirs.bound.as_ref()?, theirs.curried, &arguments);
        let note = |meaning| format!("In `{}`, no size of ours is \"{meaning}\".", entry.name);
        translation.map_err(|meaning| self.notes.insert(note(meaning))).ok()
    }
}

/// Ours is the least of our bounds: it is below RaML's if one of them is, and above it if all are.
fn verdict(ours: &Bound, theirs: &Translation) -> Verdict {
    let ours = || ours.alternatives.iter().chain([&ours.peak]);
    let below = ours().any(|ours| ours.at_most_knowing(&theirs.formula, &theirs.inner));
    let above = ours().all(|ours| theirs.formula.at_most_knowing(ours, &theirs.inner));
    match (below, above) {
        (true, true) => Verdict::Equal,
        (true, false) => Verdict::Tighter,
        (false, true) => Verdict::Looser,
        (false, false) => Verdict::Incomparable,
    }
}
