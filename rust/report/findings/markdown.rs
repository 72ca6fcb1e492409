//! Findings for a pull request: warnings with their source, and the notes folded away.

use super::table;
use crate::outcome::confirmation::Measurement;
use crate::outcome::growth::{Level, Scan};
use crate::report::markdown::{diagnostic, escape, list, sentence, span};
use crate::report::summary::counted;
use crate::report::{Diagnostic, Sources};

fn measurement(measurement: &Measurement) -> String {
    let mut out = format!("{}: {}", span(&measurement.location.to_string()), sentence(&measurement.sentence()));
    if let Ok(series) = &measurement.series {
        let mut rows: Vec<_> = table(series).iter().map(|row| format!("  | {} |\n", row.join(" | "))).collect();
        rows.insert(1, "  | ---: | ---: | ---: |\n".to_owned());
        out += &format!(" Input: {}\n\n{}", span(&series.call), rows.concat());
    }
    out
}

pub fn markdown_section(scan: &Scan, sources: &Sources) -> String {
    let item = |found: Diagnostic| diagnostic(&found, &found.chain(), sources);
    let at = |level| scan.unconfirmed(level).map(Diagnostic::of);
    let mut out = list("Confirmed", scan.confirmed().map(Diagnostic::of).map(item));
    out += &list("Measured", scan.measurements.iter().map(measurement));
    out += &list("Warnings", at(Level::Warning).map(item));
    if let notes @ 1.. = at(Level::Note).count() {
        let (summary, items) = (counted(notes, "note"), list("Notes", at(Level::Note).map(item)));
        out += &format!("<details>\n<summary>{summary}</summary>\n\n{items}</details>\n\n");
    }
    let accepted =
        scan.accepted().map(|(finding, reason)| format!("{}: {}", span(&finding.location.to_string()), escape(reason)));
    out + &list("Accepted", accepted) + &list("Idle attributes", scan.idle.iter().map(Diagnostic::idle).map(item))
}

pub fn markdown(scan: &Scan, sources: &Sources) -> String {
    if scan.metrics.is_empty() {
        return format!("## ocaml-bounds confirm\n\n{}", markdown_section(scan, sources));
    }
    let unseen = sentence(&scan.unseen.sentence());
    format!("## ocaml-bounds scan\n\n{}\n\n{}{unseen}\n", scan.total(), markdown_section(scan, sources))
}
