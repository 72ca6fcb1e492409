//! Findings in the compiler's format.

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
    format!("{}{}\n{}\n", shown.collect::<String>(), scan.total(), scan.unseen.sentence())
}
