//! Findings for a pull request: warnings with their source, and the notes folded away.

use crate::outcome::growth::{Level, Scan};
use crate::report::markdown::{diagnostic, escape, list, span};
use crate::report::summary::counted;
use crate::report::{Diagnostic, Sources};

pub fn markdown_section(scan: &Scan, sources: &Sources) -> String {
    let item = |found: Diagnostic| diagnostic(&found, &found.chain(), sources);
    let at = |level| scan.open().filter(move |finding| finding.pattern.level() == level).map(Diagnostic::of);
    let mut out = list("Warnings", at(Level::Warning).map(item));
    if let notes @ 1.. = at(Level::Note).count() {
        let (summary, items) = (counted(notes, "note"), list("Notes", at(Level::Note).map(item)));
        out += &format!("<details>\n<summary>{summary}</summary>\n\n{items}</details>\n\n");
    }
    let accepted =
        scan.accepted().map(|(finding, reason)| format!("{}: {}", span(&finding.location.to_string()), escape(reason)));
    out + &list("Accepted", accepted) + &list("Idle attributes", scan.idle.iter().map(Diagnostic::idle).map(item))
}

pub fn markdown(scan: &Scan, sources: &Sources) -> String {
    let unseen = crate::report::markdown::sentence(&scan.unseen.sentence());
    format!("## ocaml-bounds scan\n\n{}\n\n{}{unseen}\n", scan.total(), markdown_section(scan, sources))
}
