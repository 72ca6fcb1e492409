//! A comparison as text, Markdown or JSON.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::{Value, json};

use super::{Comparison, Row, Verdict};
use crate::outcome::Work;
use crate::report::json;
use crate::report::markdown::{code, escape, sentence};
use crate::report::summary::counted;

#[derive(Clone, Copy)]
pub enum Format {
    Text,
    Markdown,
    Json,
}

pub(super) fn comparison(comparison: &Comparison, format: Format) -> Result<String> {
    Ok(match format {
        Format::Text => text(comparison),
        Format::Markdown => markdown(comparison),
        Format::Json => serde_json::to_string_pretty(&document(comparison))? + "\n",
    })
}

impl Verdict {
    fn name(self) -> &'static str {
        match self {
            Self::Tighter => "tighter",
            Self::Equal => "equal",
            Self::Looser => "looser",
            Self::Incomparable => "incomparable",
            Self::OnlyOurs => "only-ours",
            Self::OnlyRaml => "only-raml",
            Self::Neither => "neither",
        }
    }
}

impl Row<'_> {
    fn name(&self) -> &str {
        self.ours.map_or(&self.theirs.name, |ours| &ours.name)
    }

    fn our_status(&self) -> &'static str {
        self.ours.map_or("missing", |ours| ours.outcome.status())
    }

    fn our_bound(&self) -> Option<String> {
        let (ours, bound) = (self.ours?, self.ours?.outcome.bound()?);
        let texts: Vec<_> =
            [&bound.peak].into_iter().chain(&bound.alternatives).map(|f| f.text(&ours.parameters)).collect();
        Some(if texts.len() == 1 { texts.concat() } else { format!("min({})", texts.join(", ")) })
    }

    fn our_work(&self) -> Work {
        self.ours.map(|ours| ours.work).unwrap_or_default()
    }

    fn their_status(&self) -> &'static str {
        match (&self.theirs.bound, &self.theirs.footer) {
            (Some(_), _) => "bounded",
            (None, Some(_)) => "no-bound",
            (None, None) => "cut-off",
        }
    }

    fn their_bound(&self) -> Option<String> {
        let translated = self.translated.as_ref().zip(self.ours).map(|(formula, ours)| formula.text(&ours.parameters));
        translated.or_else(|| Some(self.theirs.bound.as_ref()?.text.clone()))
    }

    fn their_work(&self) -> Option<(f64, usize)> {
        self.theirs.footer.as_ref().map(|footer| (footer.seconds, footer.constraints))
    }

    /// For each tool: its bound or status, its seconds and its constraints.
    fn sides(&self, bound: impl Fn(&str) -> String) -> [[String; 3]; 2] {
        let side = |formula: Option<String>, status: &str, work: Option<(f64, usize)>| {
            let (seconds, rows) =
                work.map_or(("-".into(), "-".into()), |work| (format!("{:.2}", work.0), work.1.to_string()));
            [formula.map_or(status.to_owned(), |formula| bound(&formula)), seconds, rows]
        };
        let our_work = self.ours.map(|ours| (ours.work.seconds, ours.work.rows));
        [
            side(self.our_bound(), self.our_status(), our_work),
            side(self.their_bound(), self.their_status(), self.their_work()),
        ]
    }
}

fn totals(rows: &[Row]) -> String {
    let mut verdicts = BTreeMap::<Verdict, usize>::new();
    rows.iter().for_each(|row| *verdicts.entry(row.verdict).or_default() += 1);
    let verdicts: Vec<_> = verdicts.iter().map(|(verdict, count)| format!("{count} {}", verdict.name())).collect();
    let work = |parts: Vec<(f64, usize)>| {
        let (seconds, rows) =
            parts.iter().fold((0.0, 0), |total, part| (total.0 + part.0, part.1.saturating_add(total.1)));
        format!("{seconds:.2} s and {}", counted(rows, "constraint"))
    };
    let ours = work(rows.iter().map(Row::our_work).map(|work| (work.seconds, work.rows)).collect());
    let theirs = work(rows.iter().filter_map(Row::their_work).collect());
    format!("{}: {}. We took {ours}; RaML, {theirs}.", counted(rows.len(), "function"), verdicts.join(", "))
}

fn text(comparison: &Comparison) -> String {
    let width = comparison.rows.iter().map(|row| row.name().chars().count()).max().unwrap_or(0).max("function".len());
    let line = |name: &str, verdict: &str, tool: &str, [bound, seconds, rows]: [String; 3]| {
        format!("{name:width$}  {verdict:12}  {tool:4}  {seconds:>7}  {rows:>11}  {bound}\n")
    };
    let mut out = line("function", "verdict", "tool", ["bound", "seconds", "constraints"].map(str::to_owned));
    for row in &comparison.rows {
        let [ours, theirs] = row.sides(str::to_owned);
        out += &(line(row.name(), row.verdict.name(), "ours", ours) + &line("", "", "RaML", theirs));
    }
    let notes: String = comparison.notes.iter().map(|note| format!("Note: {note}\n")).collect();
    format!("{out}\n{notes}{}\n", totals(&comparison.rows))
}

fn markdown(comparison: &Comparison) -> String {
    let mut out =
        format!("## ocaml-bounds and RaML: {}\n\n{}\n\n", comparison.metric, escape(&totals(&comparison.rows)));
    out += "| Function | Verdict | Our bound | Seconds | Constraints | RaML's bound | Seconds | Constraints |\n";
    out += "| --- | --- | --- | ---: | ---: | --- | ---: | ---: |\n";
    for row in &comparison.rows {
        out +=
            &format!("| {} | {} | {} |\n", code(row.name()), row.verdict.name(), row.sides(code).concat().join(" | "));
    }
    comparison.notes.iter().fold(out, |out, note| format!("{out}\n{}\n", sentence(note)))
}

fn document(comparison: &Comparison) -> Value {
    let functions = comparison.rows.iter().map(|row| {
        let (work, footer) = (row.our_work(), row.theirs.footer.as_ref());
        json!({
            "name": row.name(),
            "verdict": row.verdict.name(),
            "ours": { "status": row.our_status(), "bound": row.our_bound(), "seconds": work.seconds, "constraints": work.rows },
            "raml": {
                "name": row.theirs.name,
                "status": row.their_status(),
                "bound": row.their_bound(),
                "metric": footer.map(|footer| &footer.metric),
                "seconds": footer.map(|footer| footer.seconds),
                "constraints": footer.map(|footer| footer.constraints),
            },
        })
    });
    json!({ "schema": json::SCHEMA, "metric": comparison.metric, "functions": Value::from_iter(functions), "notes": comparison.notes })
}
