//! Source text, and excerpts of it in the compiler's format.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::Palette;
use crate::location::Location;
use crate::location::Range;

/// Longer lines are cut around the span.
const EXCERPT_WIDTH: usize = 160;

/// A report shows this many lines before and after a finding.
const CONTEXT_LINES: u32 = 2;

impl Location {
    /// The line that editors jump to.
    pub fn header(&self) -> String {
        let range = self.range;
        let lines = match range.end_line > range.line {
            true => format!("lines {}-{}", range.line, range.end_line),
            false => format!("line {}", range.line),
        };
        format!("File \"{}\", {lines}, characters {}-{}:", self.file, range.column, range.end_column)
    }
}

fn visible(letter: char) -> char {
    if letter.is_control() { ' ' } else { letter }
}

type Lines = Rc<[String]>;

/// Reads each file once.
pub struct Sources {
    read: fn(&str) -> Option<String>,
    files: RefCell<HashMap<String, Option<Lines>>>,
}

impl Sources {
    pub fn new(read: fn(&str) -> Option<String>) -> Self {
        Self { read, files: RefCell::default() }
    }

    pub fn lines(&self, file: &str) -> Option<Lines> {
        let read = || (self.read)(file).map(|text| text.lines().map(str::to_owned).collect());
        self.files.borrow_mut().entry(file.to_owned()).or_insert_with(read).clone()
    }

    pub fn text(&self, file: &str) -> Option<String> {
        (self.read)(file)
    }

    /// The numbered lines around the start of a span. None if the source cannot be read.
    pub fn around(&self, Location { file, range }: &Location) -> Vec<(u32, String)> {
        let numbers = range.line.saturating_sub(CONTEXT_LINES)..=range.line + CONTEXT_LINES;
        let shown = |line: String| line.chars().take(EXCERPT_WIDTH).map(visible).collect();
        numbers.filter_map(|number| Some((number, shown(self.before(file, number, u32::MAX)?)))).collect()
    }

    /// The text of a line before a column, which counts bytes.
    pub fn before(&self, file: &str, line: u32, column: u32) -> Option<String> {
        let lines = self.lines(file)?;
        let text = lines.get(line.checked_sub(1)? as usize)?;
        Some(text.char_indices().take_while(|(at, _)| *at < column as usize).map(|(_, letter)| letter).collect())
    }

    /// The header, then the span's first line with the span underlined, if the source can be read.
    pub fn excerpt(&self, location: &Location, palette: Palette) -> String {
        let header = palette.bold(location.header());
        format!("{header}\n{}", self.underlined(location, palette).unwrap_or_default())
    }

    fn underlined(&self, Location { file, range }: &Location, palette: Palette) -> Option<String> {
        let width = |column| Some(self.before(file, range.line, column)?.chars().count());
        let start = width(range.column)?;
        let end = width(if range.end_line > range.line { u32::MAX } else { range.end_column })?;
        let line = self.before(file, range.line, u32::MAX)?;
        // A span includes its brackets, and a line that only opens one shows nothing.
        if range.end_line > range.line
            && matches!(line.get(range.column as usize..).map(str::trim), Some("(" | "begin"))
        {
            let next = self.before(file, range.line + 1, u32::MAX)?;
            let range = Range { line: range.line + 1, column: (next.len() - next.trim_start().len()) as u32, ..*range };
            return self.underlined(&Location { file: file.clone(), range }, palette);
        }
        let skipped = if end > EXCERPT_WIDTH { start.saturating_sub(EXCERPT_WIDTH / 4) } else { 0 };
        let shown: String = line.chars().skip(skipped).take(EXCERPT_WIDTH).map(visible).collect();
        let gutter = format!("{} | {}", range.line, if skipped > 0 { "..." } else { "" });
        let rest = if line.chars().count() > skipped + EXCERPT_WIDTH { "..." } else { "" };
        let marks = "^".repeat(end.min(skipped + EXCERPT_WIDTH).saturating_sub(start).max(1));
        let margin = " ".repeat(gutter.len() + start - skipped);
        Some(format!("{gutter}{}{rest}\n{margin}{}\n", shown.trim_end(), palette.error(marks)))
    }
}

#[cfg(test)]
mod tests {
    use super::{Palette, Sources};
    use crate::location::Location;
    use crate::location::Range;

    fn excerpt(line: u32, column: u32, end_column: u32) -> String {
        let sources = Sources::new(|_| Some(format!("(* é *)\tf x\r\n{}g y{}", " ".repeat(500), ";".repeat(500))));
        let location = Location { file: "a.ml".to_owned(), range: Range { line, column, end_line: line, end_column } };
        sources.excerpt(&location, Palette::PLAIN)
    }

    #[test]
    fn marks_line_up_after_wide_characters_and_tabs() {
        assert_eq!(excerpt(1, 9, 12), "File \"a.ml\", line 1, characters 9-12:\n1 | (* é *) f x\n            ^^^\n");
    }

    #[test]
    fn a_long_line_is_cut_around_the_span() {
        let text = excerpt(2, 500, 503);
        let lines: Vec<_> = text.lines().collect();
        assert_eq!(lines[1].find("g y"), lines[2].find("^^^"));
        assert!(lines[1].len() < 200, "{text}");
    }

    #[test]
    fn a_line_past_the_end_leaves_the_header() {
        assert_eq!(excerpt(9, 0, 1), "File \"a.ml\", line 9, characters 0-1:\n");
    }
}
