//! Findings as cards, each with the source around it.

use super::runs::figure;
use super::{Page, document, escape, section, sentence};
use crate::location::Location;
use crate::outcome::Metric;
use crate::outcome::growth::{Finding, Level, Scan};
use crate::report::{Rule, Sources};

fn excerpt(location: &Location, sources: &Sources) -> String {
    let lines = sources.around(location).into_iter().map(|(number, line)| {
        let class = if number == location.range.line { " class=\"blamed\"" } else { "" };
        format!("<span{class} data-line=\"{number}\">{}</span>", escape(&line))
    });
    let lines: String = lines.collect();
    if lines.is_empty() { lines } else { format!("<pre>{lines}</pre>") }
}

fn folded(title: &str, is_open: bool, cards: impl Iterator<Item = String>) -> String {
    let (cards, open) = (cards.collect::<Vec<_>>(), if is_open { " open" } else { "" });
    match cards.len() {
        0 => String::new(),
        count => {
            format!("<details{open}><summary><h2>{title} ({count})</h2></summary>\n{}</details>\n", cards.concat())
        }
    }
}

impl Page<'_> {
    fn card(&self, finding: &Finding, sources: &Sources) -> String {
        let verdict =
            finding.confirmation.iter().map(|confirmation| format!("<p>{}</p>", sentence(&confirmation.sentence())));
        let runs: String = verdict.chain(finding.demonstration().map(|shown| figure(&shown.series))).collect();
        format!(
            "<article class=\"finding\"><p><span class=\"badge {}\">{}</span> {} {}</p>{}<p class=\"reason\">{}</p>{runs}{}</article>\n",
            finding.pattern.level().name(),
            Rule::Finding(finding.pattern).text().code,
            sentence(&finding.message()),
            self.link(&finding.location),
            excerpt(&finding.location, sources),
            sentence(&finding.whereabouts()),
            self.chain(&finding.chain()),
        )
    }

    pub(super) fn findings(&self, scan: &Scan, sources: &Sources) -> String {
        let cards = |level: Level| {
            let cards = scan.unconfirmed(level).map(|finding| self.card(finding, sources));
            folded(&format!("{}s", level.title()), level == Level::Warning, cards)
        };
        let confirmed = folded("Confirmed", true, scan.confirmed().map(|finding| self.card(finding, sources)));
        let measured = scan.measurements.iter().map(|one| {
            let (place, runs) = (self.link(&one.location), one.series.as_ref().map(figure).unwrap_or_default());
            format!("<article class=\"finding\"><p>{} {place}</p>{runs}</article>\n", sentence(&one.sentence()))
        });
        let accepted =
            scan.accepted().map(|(finding, reason)| format!("{} {}", self.link(&finding.location), escape(reason)));
        let idle = scan.idle.iter().map(|idle| format!("{} {}", self.link(&idle.location), sentence(&idle.message())));
        confirmed
            + &folded("Measured", true, measured)
            + &cards(Level::Warning)
            + &cards(Level::Note)
            + &section("Accepted", accepted)
            + &section("Idle attributes", idle)
    }
}

pub fn scan(scan: &Scan, sources: &Sources) -> String {
    let findings = Page { metric: Metric::Stack, files: Vec::new() }.findings(scan, sources);
    if scan.metrics.is_empty() {
        return document("confirm", "", &findings, "");
    }
    document(
        "scan",
        &scan.total(),
        &format!("{findings}<p class=\"reason\">{}</p>\n", sentence(&scan.unseen.sentence())),
        "",
    )
}
