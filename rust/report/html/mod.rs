//! One page that needs no network. It reads without its script, which only sorts, filters and plots.
//!
//! Users' text enters the page through [`escape`] alone, and never enters the script.

mod findings;
mod runs;

pub use findings::scan;

use super::brief::brief;
use super::chain::Chain;
use super::summary::{assumptions, by_file, counted, root_causes, some_names, tally, total};
use super::{Diagnostic, Sources, explain};
use crate::formula::{Formula, Size};
use crate::location::Location;
use crate::outcome::growth::Scan;
use crate::outcome::{FunctionReport, Metric, Report};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// One of our messages, which quote code in backquotes.
fn sentence(text: &str) -> String {
    let parts: Vec<_> = text.split('`').map(escape).collect();
    if parts.len() % 2 == 0 {
        return escape(text);
    }
    let quoted = |(index, part)| if index % 2 == 0 { part } else { format!("<code>{part}</code>") };
    parts.into_iter().enumerate().map(quoted).collect()
}

fn badge(label: &str) -> String {
    format!("<span class=\"badge {label}\">{label}</span>")
}

/// The terms as `[coefficient, power of n, power of depth, power of log n]`, when every other size is n.
fn growth(formula: &Formula) -> String {
    let terms = formula.terms.iter().map(|term| {
        let depths: u32 = term.factors.iter().filter(|size| size.is_depth()).map(Size::degree).sum();
        (term.coefficient.to_f64(), term.degree() - depths, depths, term.logs())
    });
    serde_json::json!(terms.collect::<Vec<_>>()).to_string()
}

fn section(heading: &str, items: impl Iterator<Item = String>) -> String {
    let items: String = items.map(|item| format!("<li>{item}</li>\n")).collect();
    if items.is_empty() { items } else { format!("<section>\n<h2>{heading}</h2>\n<ul>\n{items}</ul>\n</section>\n") }
}

struct Page<'a> {
    metric: Metric,
    /// The files whose source is shown.
    files: Vec<&'a str>,
}

impl Page<'_> {
    fn link(&self, location: &Location) -> String {
        let text = escape(&location.to_string());
        match self.files.iter().position(|file| *file == location.file) {
            Some(file) => format!("<a class=\"place\" href=\"#f{file}-{}\">{text}</a>", location.range.line),
            None => format!("<span class=\"place\">{text}</span>"),
        }
    }

    fn chain(&self, chain: &Chain) -> String {
        let steps = chain.steps.iter().map(|step| {
            format!(
                "<li style=\"--level: {}\">{} {}</li>",
                step.depth,
                sentence(&step.sentence),
                self.link(&step.location)
            )
        });
        let hints: String =
            chain.hints.iter().map(|hint| format!("<p class=\"hint\">Hint: {}</p>", sentence(hint))).collect();
        format!("<ul class=\"chain\">{}</ul>{hints}", steps.collect::<String>())
    }

    /// A function's row, and the row that opens below it.
    fn rows(&self, position: usize, function: &FunctionReport) -> String {
        let (name, label) = (escape(&function.name), function.outcome.label());
        let bound = match function.outcome.unknown() {
            Some(reason) => {
                let partial = function.brief_partial();
                let partial =
                    partial.map(|(peak, apart)| format!("<code>{}</code>{}<br>", escape(&peak), sentence(&apart)));
                let reason = sentence(&reason.origin.to_string());
                format!("{}<span class=\"reason\">{reason}</span>", partial.unwrap_or_default())
            }
            None => format!("<code>{}</code>", escape(&function.formulas().unwrap_or_default())),
        };
        let terms = function.outcome.bound().map(|bound| format!(" data-terms=\"{}\"", growth(&bound.peak)));
        let alternatives = function.outcome.bound().into_iter().flat_map(|bound| &bound.alternatives);
        let notes: String = alternatives
            .map(|formula| {
                format!("<p>Also at most <code>{}</code>.</p>", escape(&brief(formula, &function.parameters)))
            })
            .chain(explain::partial_headline(function, self.metric).map(|text| format!("<p>{}</p>", sentence(&text))))
            .chain(
                explain::unknowns(function)
                    .map(|(text, place)| format!("<p>{} {}</p>", sentence(&text), self.link(place))),
            )
            .chain(
                function
                    .all_assumed()
                    .iter()
                    .map(|text| format!("<p class=\"assumes\">Assumes: {}</p>", sentence(text))),
            )
            .collect();
        format!(
            "<tbody data-position=\"{position}\" data-name=\"{name}\" data-label=\"{label}\" data-rank=\"{}\"{}>\n\
             <tr><th scope=\"row\"><button type=\"button\" aria-expanded=\"false\">{name}</button></th>\
             <td>{}</td><td>{bound}</td><td>{}</td></tr>\n\
             <tr class=\"detail\" hidden><td colspan=\"4\"><div><div class=\"why\"><p>{}</p>{}{notes}</div></div></td></tr>\n\
             </tbody>\n",
            function.outcome.rank(),
            terms.unwrap_or_default(),
            badge(label),
            self.link(&function.location),
            sentence(&explain::headline(function, self.metric)),
            self.chain(&Chain::of(function, self.metric, None)),
        )
    }

    fn table(&self, report: &Report) -> String {
        let chips = tally(report).into_iter().map(|(label, count)| {
            format!(
                "<button type=\"button\" class=\"badge {label}\" data-label=\"{label}\" aria-pressed=\"false\">\
                 {count} {label}</button>"
            )
        });
        let headers = [("name", "Function"), ("class", "Class"), ("bound", "Bound"), ("position", "Where")].map(
            |(key, title)| {
                format!("<th scope=\"col\"><button type=\"button\" data-sort=\"{key}\">{title}</button></th>")
            },
        );
        let rows = report.functions.iter().enumerate().map(|(position, function)| self.rows(position, function));
        format!(
            "<div class=\"filters\"><input id=\"filter\" type=\"search\" aria-label=\"Filter\" \
             placeholder=\"Filter by name, file or bound\">{}<output id=\"shown\"></output></div>\n\
             <table id=\"functions\" data-unit=\"{}\">\n<thead><tr>{}</tr></thead>\n{}</table>\n",
            chips.collect::<String>(),
            report.metric.unit(),
            headers.concat(),
            rows.collect::<String>(),
        )
    }

    fn listing(&self, file: &str, functions: &[&FunctionReport], sources: &Sources) -> Option<String> {
        let (index, lines) = (self.files.iter().position(|shown| *shown == file)?, sources.lines(file)?);
        let lines = lines.iter().zip(1..).map(|(line, number)| {
            let bounds = functions.iter().filter(|function| function.location.range.line == number).map(|function| {
                let (label, name) = (function.outcome.label(), escape(&function.name));
                let text = function.brief_formula().map_or(label.to_owned(), |formula| escape(&formula));
                format!("<span class=\"badge {label}\" title=\"{name}: {label}\">{text}</span>")
            });
            let (line, bounds) = (escape(line), bounds.collect::<String>());
            format!("<li id=\"f{index}-{number}\"><code>{line}</code>{bounds}</li>\n")
        });
        let open = if self.files.len() <= 3 { " open" } else { "" };
        let (file, lines) = (escape(file), lines.collect::<String>());
        Some(format!("<details class=\"source\"{open}><summary>{file}</summary><ol>\n{lines}</ol></details>\n"))
    }
}

/// `faults` are those of `check`.
pub fn report(report: &Report, scan: Option<&Scan>, faults: &[Diagnostic], sources: &Sources) -> String {
    let files =
        by_file(report).into_iter().map(|(file, _)| file).filter(|file| sources.lines(file).is_some()).collect();
    let page = Page { metric: report.metric, files };
    let faults = faults.iter().map(|fault| {
        let (code, message) = (fault.rule.text().code, sentence(&fault.message));
        let (place, chain) = (page.link(&fault.location), page.chain(&fault.chain()));
        format!("<span class=\"badge no-bound\">{code}</span> {message} {place}{chain}")
    });
    let causes = root_causes(report).into_iter().map(|cause| {
        let stopped = some_names(&cause.functions, |name| format!("<code>{}</code>", escape(name)));
        format!(
            "{} {}. Stops {stopped}. {}",
            page.link(cause.location()),
            sentence(&cause.sentence()),
            sentence(cause.reason.origin.advice())
        )
    });
    let assumed = assumptions(&report.functions).into_iter();
    let assumed = assumed.map(|(text, users)| format!("{} ({})", sentence(&text), counted(users.len(), "function")));
    let mut body = section("Faults", faults);
    if let Some(front) = scan.map(|scan| page.findings(scan, sources)).filter(|front| !front.is_empty()) {
        body += &format!("{front}<h2>Bounds</h2>\n");
    }
    body += &page.table(report);
    body += &(section("Without a bound", causes) + &section("Assumes", assumed));
    if !page.files.is_empty() {
        body += "<h2>Source</h2>\n";
        body.extend(
            by_file(report).into_iter().filter_map(|(file, functions)| page.listing(file, &functions, sources)),
        );
    }
    document(report.metric.name(), &total(report), &body, &format!("<script type=\"module\">\n{SCRIPT}</script>\n"))
}

fn document(title: &str, total: &str, body: &str, script: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
         <title>ocaml-bounds: {title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <header><h1>ocaml-bounds <span>{title}</span></h1><p>{total}</p></header>\n\
         <main>\n{body}</main>\n{script}</body>\n</html>\n"
    )
}
