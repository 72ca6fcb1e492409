//! Findings in the compiler's format.

use super::table;
use crate::outcome::confirmation::Measurement;
use crate::outcome::growth::{Level, Scan};
use crate::report::text::diagnostic;
use crate::report::{Diagnostic, Palette, Sources};

pub fn text(scan: &Scan, sources: &Sources, palette: Palette) -> String {
    let findings = scan.open().map(|finding| (finding.pattern.level(), Diagnostic::of(finding)));
    let idle = scan.idle.iter().map(|idle| (Level::Note, Diagnostic::idle(idle)));
    let shown = findings.chain(idle).map(|(level, found)| {
        let mut chain = found.chain();
        // How a library recurses is no concern of its user, who cannot change it.
        chain.steps.retain(|_| found.finding().is_some_and(|finding| !finding.pattern.is_library_call()));
        diagnostic(&palette.level(level), &found, &chain, sources, palette)
    });
    let measurements: String = scan.measurements.iter().map(|one| measurement(one, palette)).collect();
    let totals =
        if scan.metrics.is_empty() { String::new() } else { format!("{}\n{}\n", scan.total(), scan.unseen.sentence()) };
    format!("{}{measurements}{totals}", shown.collect::<String>())
}

fn measurement(measurement: &Measurement, palette: Palette) -> String {
    let mut out = format!("{}: {}\n", measurement.location, palette.bold(measurement.sentence()));
    if let Ok(series) = &measurement.series {
        out += &format!("  Input: {}\n", series.call);
        out.extend(
            table(series).iter().map(|[size, measured, bound]| {
                format!("{size:>8}{measured:>14}{bound:>14}").trim_end().to_owned() + "\n"
            }),
        );
    }
    out + "\n"
}
