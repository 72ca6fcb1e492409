//! RaML's example programs, against a table of RaML's results on them.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::NamedTempFile;

use crate::harness::{self, toolchain};
use crate::measure::Target::{AtLeast, AtMost};
use crate::measure::{BINARY, Function, bounds, hold, once, percent};

/// Each of our metrics, and RaML's that answers to it.
const METRICS: [(&str, &str); 2] = [("ticks", "ticks"), ("calls", "steps")];
const COLUMNS: [&str; 10] = [
    "file",
    "function",
    "ticks_status",
    "ticks_degree",
    "ticks_seconds",
    "ticks_bound",
    "ticks_where",
    "steps_status",
    "steps_degree",
    "steps_seconds",
];
const VARIATIONS: usize = 8;

/// A line of the table, by the names of its columns.
type Row<'a> = BTreeMap<&'a str, &'a str>;

#[derive(Default)]
struct Score {
    theirs: usize,
    misses: Vec<String>,
    only_ours: usize,
    our_seconds: f64,
    their_seconds: f64,
}

#[derive(Default)]
struct Totals {
    scores: [Score; 2],
    verdicts: BTreeMap<String, Vec<String>>,
    held: usize,
    never_run: Vec<String>,
    violations: Vec<String>,
}

pub fn run(examples: &Path, table: &Path) -> Result<()> {
    let text = fs::read_to_string(table).with_context(|| format!("cannot read {}", table.display()))?;
    let header = text.lines().next().unwrap_or_default().split('\t');
    let rows: Vec<Row> = text.lines().skip(1).map(|line| header.clone().zip(line.split('\t')).collect()).collect();
    let complete = |row: &Row| COLUMNS.iter().all(|column| row.contains_key(column));
    ensure!(!rows.is_empty() && rows.iter().all(complete), "{}: each row needs {COLUMNS:?}", table.display());
    let mut totals = Totals::default();
    for rows in rows.chunk_by(|a, b| a["file"] == b["file"]) {
        totals.add_file(&examples.join(rows[0]["file"]), rows).with_context(|| format!("in {}", rows[0]["file"]))?;
    }
    for ((ours, theirs), score) in METRICS.iter().zip(&totals.scores) {
        let matched = score.theirs - score.misses.len();
        println!(
            "  our {ours} against its {theirs}: {matched} of {} with no higher degree, and {} more that it does not bound",
            score.theirs, score.only_ours
        );
        hold("% with no higher degree", percent(matched, score.theirs), AtLeast(95.0));
        score.misses.iter().for_each(|miss| println!("    {miss}"));
        println!(
            "  {:.2} s here, against the table's {:.2} s from another run",
            score.our_seconds, score.their_seconds
        );
    }
    hold("share of its time, ticks", totals.scores[0].our_seconds / totals.scores[0].their_seconds, AtMost(0.1));
    for (verdict, names) in &totals.verdicts {
        println!("  {verdict:14}{:4}", names.len());
        if ["looser", "incomparable"].contains(&verdict.as_str()) {
            names.iter().for_each(|name| println!("    {name}"));
        }
    }
    println!("  {} bounds were held to real runs; no inputs could be made for {:?}", totals.held, totals.never_run);
    ensure!(totals.violations.is_empty(), "real runs broke these bounds:\n{}", totals.violations.join("\n"));
    Ok(())
}

fn counterpart<'a>(functions: &'a [Function], row: &Row) -> Option<&'a Function> {
    functions.iter().rfind(|function| function.name.trim_matches(['(', ' ', ')']) == row["function"])
}

impl Totals {
    fn add_file(&mut self, file: &Path, rows: &[Row]) -> Result<()> {
        let (name, mut reports) = (rows[0]["file"], Vec::new());
        for (index, (ours, theirs)) in METRICS.into_iter().enumerate() {
            let run = once(bounds(ours).arg(file))?;
            let functions = run.functions()?;
            self.scores[index].our_seconds += run.seconds;
            rows.iter().try_for_each(|row| self.scores[index].add(row, theirs, counterpart(&functions, row)))?;
            reports.push(serde_json::from_str(&run.stdout()?)?);
            if ours == "ticks" {
                for (function, verdict) in verdicts(file, rows, &functions)? {
                    self.verdicts.entry(verdict).or_default().push(format!("{name}:{function}"));
                }
            }
        }
        // Every bound is held to real runs, and so is each one that is below RaML's.
        for finding in harness::hold(&String::from_utf8_lossy(&fs::read(file)?), &reports, VARIATIONS)? {
            match (finding.runs, &finding.violation) {
                (0, _) => self.never_run.push(format!("{name}:{} ({})", finding.name, finding.metric)),
                (_, None) => self.held += 1,
                (_, Some(_)) => self.violations.push(format!("{name}: {finding}")),
            }
        }
        Ok(())
    }
}

impl Score {
    fn add(&mut self, row: &Row, metric: &str, ours: Option<&Function>) -> Result<()> {
        let column = |name: &str| row[format!("{metric}_{name}").as_str()];
        self.their_seconds += column("seconds").parse::<f64>().context("a time in the table")?;
        let our_degree = ours.and_then(|ours| ours.degree);
        if column("status") != "bounded" {
            self.only_ours += usize::from(our_degree.is_some());
            return Ok(());
        }
        self.theirs += 1;
        let degree: u32 = column("degree").parse().context("a degree in the table")?;
        let cause = match (our_degree, ours.and_then(|ours| ours.reason.as_ref())) {
            (Some(ours), _) if ours <= degree => return Ok(()),
            (Some(ours), _) => format!("degree {ours}"),
            (None, Some(reason)) => format!("line {}: {}", reason.line, reason.message),
            (None, None) => "not in our report".to_owned(),
        };
        self.misses.push(format!("{}:{} (RaML: degree {degree}): {cause}", row["file"], row["function"]));
        Ok(())
    }
}

/// Writes the rows as RaML printed them, for `compare` to judge. Gives each pair of bounds, and its verdict.
fn verdicts(file: &Path, rows: &[Row], functions: &[Function]) -> Result<Vec<(String, String)>> {
    let printed = |row: &Row| {
        let curried = counterpart(functions, row).is_some_and(|ours| ours.parameters.len() > 1);
        let (name, arguments) = (row["function"], if curried { "[_; _]" } else { "_" });
        let (formula, meanings) = (row["ticks_bound"], row["ticks_where"].replace("; ", "\n"));
        let bound = format!("== {name} :\n{arguments} -> _\nSimplified bound:\n{formula}\nwhere\n{meanings}\n");
        let bound = if row["ticks_status"] == "bounded" { &bound } else { "" };
        format!("Analyzing function {name} ...\n{bound}--\nMode: upper\nMetric: ticks\nRun time: 0\n#Constraints: 0\n")
    };
    let saved = NamedTempFile::new()?;
    fs::write(&saved, rows.iter().map(printed).collect::<String>())?;
    let mut compare = Command::new(BINARY);
    compare.args(["compare", "--format", "json", "--raml"]).args([saved.path(), file]);
    let comparison: Value = serde_json::from_str(&toolchain::output(&mut compare)?)?;
    let describe = |row: &Value| {
        let text = |pointer| row.pointer(pointer).and_then(Value::as_str).unwrap_or_default();
        let bounds = format!("{}: {}  against  {}", text("/name"), text("/ours/bound"), text("/raml/bound"));
        (bounds, text("/verdict").to_owned())
    };
    Ok(comparison["functions"].as_array().into_iter().flatten().map(describe).collect())
}
