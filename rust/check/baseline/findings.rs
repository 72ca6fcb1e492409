//! Version 2 holds findings: a header, the metrics that it covers, then one sorted line for each finding.
//! It holds no line numbers, so moving code leaves it alone.

use std::fmt;

use anyhow::{Context, Result, bail, ensure};

use super::{Lines, MAGIC, metric_named, recorded_name};
use crate::outcome::Metric;
use crate::outcome::growth::{Finding, Fingerprint, Level, Pattern, Scan, Spelling};

pub const VERSION: u32 = 2;

/// Stands for the metrics until the first findings are recorded.
const UNRECORDED: &str = "not recorded yet";

/// Stands for a subject that has no name.
pub const NAMELESS: &str = "_";

#[derive(Default)]
pub struct Findings {
    /// A metric that is not here is not held to the baseline, so one that a later release adds fails nobody.
    pub metrics: Vec<Metric>,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub file: String,
    pub function: String,
    pub metric: Metric,
    pub level: Level,
    /// A library function, or a kind of growth in the project's own code.
    pub cause: String,
    /// What that is applied to, or the function that recurses.
    pub subject: String,
    pub fingerprint: Fingerprint,
}

impl Entry {
    pub fn of(finding: &Finding) -> Self {
        let value = finding.subject.as_ref().map_or(NAMELESS.to_owned(), |subject| recorded_subject(&subject.value));
        let (cause, subject) = match finding.pattern {
            Pattern::LibraryFrames | Pattern::InsideLibrary => (&*finding.callee, value),
            Pattern::DeepTree => ("deep tree", value),
            Pattern::GrowingWalk | Pattern::RepeatedWalk | Pattern::Product => ("repeated walk", value),
            Pattern::Exponential => ("double visit", innermost(&finding.caller).to_owned()),
            Pattern::OwnFrames | Pattern::Unmeasured | Pattern::Nesting => {
                ("recursion", innermost(&finding.caller).to_owned())
            }
        };
        Self {
            file: recorded_name(&finding.source),
            function: finding.function.clone(),
            metric: finding.pattern.metric(),
            level: finding.pattern.level(),
            cause: cause.to_owned(),
            subject,
            fingerprint: finding.fingerprint,
        }
    }

    fn parse(line: &str) -> Result<Self> {
        let [file, function, metric, level, cause, subject, fingerprint] =
            line.trim_end().split('\t').collect::<Vec<_>>()[..]
        else {
            bail!(
                "expected a file, a function, a metric, a level, a cause, a subject and a fingerprint, with tabs between them"
            );
        };
        let known_level = [Level::Warning, Level::Note].into_iter().find(|known| known.name() == level);
        let parts = fingerprint.split_once('-');
        let numbers = parts
            .and_then(|(exact, sketch)| u32::from_str_radix(exact, 16).ok().zip(u64::from_str_radix(sketch, 16).ok()));
        let (exact, sketch) = numbers.with_context(|| format!("`{fingerprint}` is not a fingerprint"))?;
        Ok(Self {
            file: file.to_owned(),
            function: function.to_owned(),
            metric: metric_named(metric)?,
            level: known_level.with_context(|| format!("`{level}` is neither `warning` nor `note`"))?,
            cause: cause.to_owned(),
            subject: subject.to_owned(),
            fingerprint: Fingerprint { exact, sketch },
        })
    }
}

pub fn recorded_subject(value: &Spelling) -> String {
    match value {
        Spelling::Named(name) => name.clone(),
        Spelling::ResultOf(function) => format!("{}()", innermost(function)),
        Spelling::Parameter | Spelling::Nameless => NAMELESS.to_owned(),
    }
}

/// A name without the modules and functions around it, which a move changes.
pub fn innermost(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

impl Findings {
    pub fn of(scan: &Scan) -> Self {
        let mut entries: Vec<_> = scan.open().map(Entry::of).collect();
        entries.sort();
        Self { metrics: scan.metrics.clone(), entries }
    }

    pub fn is_recorded(&self) -> bool {
        !self.metrics.is_empty()
    }

    pub(super) fn from_lines(mut lines: Lines) -> Result<Self> {
        let header = lines.next().map(|(line, _)| line.trim()).unwrap_or_default();
        let metrics: Vec<_> = match header.strip_prefix("metrics ") {
            Some(names) => names.split_whitespace().map(metric_named).collect::<Result<_>>()?,
            None if header == UNRECORDED => Vec::new(),
            None => bail!(
                "its second line does not list the metrics of version {VERSION}; write one with `scan --format baseline`"
            ),
        };
        if let Some(metric) = metrics.iter().find(|metric| !Scan::METRICS.contains(metric)) {
            bail!("it covers `{metric}`, for which this ocaml-bounds has no findings");
        }
        let entry = |(line, number)| {
            let entry = Entry::parse(line).with_context(|| format!("line {number}"))?;
            ensure!(metrics.contains(&entry.metric), "line {number}: the second line does not list `{}`", entry.metric);
            Ok(entry)
        };
        Ok(Self { entries: lines.map(entry).collect::<Result<_>>()?, metrics })
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{MAGIC} {VERSION}")?;
        match self.is_recorded() {
            true => writeln!(
                out,
                "metrics {}",
                self.metrics.iter().map(|metric| metric.name()).collect::<Vec<_>>().join(" ")
            )?,
            false => writeln!(out, "{UNRECORDED}")?,
        }
        self.entries.iter().try_for_each(|Entry { file, function, metric, level, cause, subject, fingerprint }| {
            let (level, Fingerprint { exact, sketch }) = (level.name(), fingerprint);
            writeln!(out, "{file}\t{function}\t{metric}\t{level}\t{cause}\t{subject}\t{exact:08x}-{sketch:016x}")
        })
    }
}
