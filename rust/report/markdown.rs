//! Reports for a pull request: what needs a look comes first, and the rest is folded away.

use std::cmp::Reverse;

use super::brief::brief_state;
use super::chain::Chain;
use super::summary::{assumptions, counted, root_causes, some_names, total};
use super::{Checked, Diagnostic, Sources, findings};
use crate::formula::Class;
use crate::location::Location;
use crate::outcome::growth::Scan;
use crate::outcome::{FunctionReport, Report};

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Plain text that Markdown shows as it is.
pub fn escape(text: &str) -> String {
    let mut out = String::new();
    for letter in one_line(text).chars() {
        if "\\`*_[]<>|~&#!@$".contains(letter) {
            out.push('\\');
        }
        out.push(letter);
    }
    out
}

pub fn span(text: &str) -> String {
    let longest = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let (fence, space) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{space}{}{space}{fence}", one_line(text))
}

/// A code span for a table's cell.
pub fn code(text: &str) -> String {
    span(text).replace('|', "\\|")
}

/// One of our messages, which quote code in backquotes.
pub fn sentence(text: &str) -> String {
    let parts: Vec<_> = text.split('`').collect();
    if parts.len() % 2 == 0 || parts.iter().skip(1).step_by(2).any(|quoted| quoted.is_empty()) {
        return escape(text);
    }
    parts.iter().enumerate().map(|(index, part)| if index % 2 == 0 { escape(part) } else { span(part) }).collect()
}

fn table(functions: &[&FunctionReport]) -> String {
    let rows = functions.iter().map(|function| {
        let (name, place) = (code(&function.name), code(&function.location.to_string()));
        let bound = match function.brief_partial() {
            Some((formula, apart)) => code(&formula) + &sentence(&apart).replace('|', "\\|"),
            None => function.formulas().as_deref().map(code).unwrap_or_default(),
        };
        format!("| {name} | {} | {bound} | {place} |\n", function.outcome.label())
    });
    format!("| Function | Class | Bound | Where |\n| --- | --- | --- | --- |\n{}\n", rows.collect::<String>())
}

pub fn list(heading: &str, items: impl Iterator<Item = String>) -> String {
    let items: String = items.map(|item| format!("- {item}\n")).collect();
    if items.is_empty() { items } else { format!("### {heading}\n\n{items}\n") }
}

pub fn report(report: &Report, scan: Option<&Scan>, sources: &Sources) -> String {
    let mut out = format!("## ocaml-bounds: {}\n\n{}\n\n", report.metric, total(report));
    if let Some(front) = scan.map(|scan| findings::markdown_section(scan, sources)).filter(|front| !front.is_empty()) {
        out += &format!("{front}### Bounds\n\n");
    }
    let (constant, mut growing): (Vec<_>, Vec<_>) =
        report.functions.iter().partition(|function| function.outcome.class() == Some(Class::Constant));
    growing.sort_by_key(|function| Reverse(function.outcome.class()));
    if !growing.is_empty() {
        out += &table(&growing);
    }
    if !constant.is_empty() {
        let summary = counted(constant.len(), "constant function");
        out += &format!("<details>\n<summary>{summary}</summary>\n\n{}</details>\n\n", table(&constant));
    }
    let causes = root_causes(report).into_iter().map(|cause| {
        let (place, message) = (span(&cause.location().to_string()), sentence(&cause.sentence()));
        let hint = sentence(cause.reason.origin.advice());
        format!("{place}: {message}. Stops {}. {hint}", some_names(&cause.functions, span))
    });
    out += &list("Without a bound", causes);
    let assumed = assumptions(&report.functions).into_iter();
    out += &list(
        "Assumes",
        assumed.map(|(text, users)| format!("{} ({})", sentence(&text), counted(users.len(), "function"))),
    );
    out.trim_end().to_owned() + "\n"
}

/// The source around a place, as a block inside a list's item.
fn excerpt(location: &Location, sources: &Sources) -> String {
    let lines = sources.around(location);
    let Some(width) = lines.last().map(|(number, _)| number.to_string().len()) else { return String::new() };
    let backquotes = lines.iter().flat_map(|(_, line)| line.split(|letter| letter != '`')).map(str::len).max();
    let fence = "`".repeat(backquotes.unwrap_or(0).max(2) + 1);
    let lines = lines.iter().map(|(number, line)| {
        let marker = if *number == location.range.line { '>' } else { ' ' };
        format!("  {marker} {number:width$} | {line}").trim_end().to_owned() + "\n"
    });
    format!("\n  {fence}\n{}  {fence}", lines.collect::<String>())
}

/// The text of a list's item.
pub fn diagnostic(found: &Diagnostic, chain: &Chain, sources: &Sources) -> String {
    let place = span(&found.location.to_string());
    let mut out = format!("**{}** {place}: {}", found.rule.text().code, sentence(&found.message));
    if let Some(finding) = found.finding() {
        out += &format!(" {}{}", sentence(&finding.whereabouts()), excerpt(&found.location, sources));
        out.extend(
            finding.confirmation.iter().map(|confirmation| format!("\n  - {}", sentence(&confirmation.sentence()))),
        );
        out.extend(finding.demonstration().map(|shown| format!("\n  - Input: {}", span(&shown.series.call))));
    }
    for step in &chain.steps {
        let indent = "  ".repeat(step.depth + 1);
        let again = if step.repeats { ", as above" } else { "" };
        out += &format!("\n{indent}- {} ({}{again})", sentence(&step.sentence), span(&step.location.to_string()));
    }
    for hint in &chain.hints {
        out += &format!("\n  - Hint: {}", sentence(hint));
    }
    out
}

pub fn check(checked: &Checked, sources: &Sources) -> String {
    let verdict = if checked.faults.is_empty() { "passed".to_owned() } else { counted(checked.faults.len(), "fault") };
    let mut out = format!("## ocaml-bounds check: {verdict}\n\n{}\n\n", sentence(&checked.totals().join(" ")));
    out += &list("Faults", checked.told().map(|(fault, chain)| diagnostic(fault, &chain, sources)));
    let state = |state: &Option<String>| state.as_deref().map(|state| code(&brief_state(state))).unwrap_or_default();
    let rows = checked.listed_changes().map(|change| {
        let (before, after) = (state(&change.before), state(&change.after));
        format!("| {} | {} | {} | {before} | {after} |\n", change.kind.name(), code(&change.file), code(&change.name))
    });
    let rows: String = rows.collect();
    if !rows.is_empty() {
        out += "### Against the baseline\n\n| Change | File | Function | Before | After |\n";
        out += &format!("| --- | --- | --- | --- | --- |\n{rows}\n");
    }
    out += &list("Assumes", checked.assumes.iter().map(|text| sentence(text)));
    out.trim_end().to_owned() + "\n"
}

#[cfg(test)]
mod tests {
    use super::{code, sentence};

    #[test]
    fn users_text_stays_text() {
        assert_eq!(code("( || )"), "`( \\|\\| )`");
        assert_eq!(code("count(`A, t)\n"), "`` count(`A, t)  ``");
        assert_eq!(sentence("calls `a<b`, in <img> *x*"), "calls `a<b`, in \\<img\\> \\*x\\*");
        assert_eq!(sentence("matches ``A` in <b>"), "matches \\`\\`A\\` in \\<b\\>");
    }
}
