//! Findings as cards, each with the source around it.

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

impl Page<'_> {
    fn card(&self, finding: &Finding, sources: &Sources) -> String {
        format!(
            "<article class=\"finding\"><p><span class=\"badge {}\">{}</span> {} {}</p>{}<p class=\"reason\">{}</p>{}</article>\n",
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
            let findings = scan.open().filter(|finding| finding.pattern.level() == level);
            let cards: Vec<_> = findings.map(|finding| self.card(finding, sources)).collect();
            let open = if level == Level::Warning { " open" } else { "" };
            match cards.len() {
                0 => String::new(),
                count => format!(
                    "<details{open}><summary><h2>{}s ({count})</h2></summary>\n{}</details>\n",
                    level.title(),
                    cards.concat()
                ),
            }
        };
        let accepted =
            scan.accepted().map(|(finding, reason)| format!("{} {}", self.link(&finding.location), escape(reason)));
        let idle = scan.idle.iter().map(|idle| format!("{} {}", self.link(&idle.location), sentence(&idle.message())));
        cards(Level::Warning) + &cards(Level::Note) + &section("Accepted", accepted) + &section("Idle attributes", idle)
    }
}

pub fn scan(scan: &Scan, sources: &Sources) -> String {
    let findings = Page { metric: Metric::Stack, files: Vec::new() }.findings(scan, sources);
    document(
        "scan",
        &scan.total(),
        &format!("{findings}<p class=\"reason\">{}</p>\n", sentence(&scan.unseen.sentence())),
        "",
    )
}
