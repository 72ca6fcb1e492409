//! Turns the spans of a compiled file into places in the files that the user edits.
//!
//! cppo, ocamllex and menhir mark what they copy with directives such as `# 12 "lexer.mll"`, and the compiler's spans
//! follow those. The code between the copies has no line that anybody wrote, so it is placed at the next copy: for a
//! rule's automaton, that is the rule's first action.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::layout::{self, Found};
use super::text;
use crate::ir::{Region, Span};
use crate::location::{Location, Range};

/// Files that a generator reads, and whose rules become functions of the same names.
const GRAMMARS: [&str; 2] = [".mll", ".mly"];

#[derive(Debug)]
pub struct Locations {
    /// The compiled source, as reports name it.
    source: String,
    /// One for each of the unit's regions.
    regions: Vec<(Arc<File>, i32)>,
}

#[derive(Debug)]
enum File {
    Written(String),
    /// A rule or a tool made it. Each copy is known by the line of this file where it starts.
    Generated {
        name: String,
        copies: Vec<(u32, Location)>,
    },
    /// A directive names it, but it is not there, as in most installed libraries.
    Absent,
}

/// The line and the file of `# 12 "lexer.mll"`.
fn directive(line: &str) -> Option<(u32, &str)> {
    let (number, rest) = line.strip_prefix('#')?.trim_start().split_once([' ', '\t'])?;
    Some((number.parse().ok()?, rest.trim_start().strip_prefix('"')?.split_once('"')?.0))
}

impl File {
    /// `directories` are those that a directive's path may start from.
    fn read(found: Found, directories: &[PathBuf]) -> Self {
        let content = text::read_source(&found.readable).map(text::decode).unwrap_or_default();
        let (lines, mut copies) = (content.lines().collect::<Vec<_>>(), Vec::new());
        let mut written: FxHashMap<&str, Option<String>> = FxHashMap::default();
        for (at, (line, name)) in lines.iter().enumerate().filter_map(|(at, line)| Some((at, directive(line)?))) {
            let is_other = |other: &Found| !other.generated && other.name != found.name;
            let find = || Some(layout::find_source(Path::new(name), directories).filter(is_other)?.name);
            if let Some(file) = written.entry(name).or_insert_with(find).clone() {
                let copied = lines.get(at + 1).copied().unwrap_or_default();
                let range = Range::in_line(line, copied.len() - copied.trim_start().len()..copied.len());
                copies.push((at as u32 + 2, Location { file, range }));
            }
        }
        if copies.is_empty() && !found.generated {
            return Self::Written(found.name);
        }
        Self::Generated { name: found.name, copies }
    }
}

impl Locations {
    /// `source` is the compiled file, if it can be found; `name` is what to call it.
    pub fn new(regions: &[Region], source: Option<Found>, name: &str, directories: &[PathBuf]) -> Self {
        // Most files have no directive, and need not be read to know that.
        let is_plain = regions.iter().all(|region| region.shift == 0) && regions.len() <= 2;
        let own = Arc::new(match source {
            Some(found) if found.generated || !is_plain => File::read(found, directories),
            _ => File::Written(name.to_owned()),
        });
        let mut files: FxHashMap<&str, Arc<File>> = FxHashMap::default();
        let regions = regions.iter().map(|Region { file, shift }| {
            let Some(file) = file else { return (own.clone(), *shift) };
            let read = || match layout::find_source(Path::new(file), directories) {
                Some(found) if found.name == name || Path::new(file) == Path::new(name) => own.clone(),
                Some(found) => Arc::new(File::read(found, directories)),
                None if Path::new(file).file_name() == Path::new(name).file_name() => own.clone(),
                None => Arc::new(File::Absent),
            };
            (files.entry(file).or_insert_with(read).clone(), *shift)
        });
        Self { source: name.to_owned(), regions: regions.collect() }
    }

    /// The span's lines in the compiled source itself.
    pub fn compiled(&self, span: Span) -> Location {
        let shifted = |line: u32, region: u32| line.saturating_add_signed(self.regions[region as usize].1);
        let (line, end_line) = (shifted(span.range.line, span.region), shifted(span.range.end_line, span.end_region));
        Location { file: self.source.clone(), range: Range { line, end_line, ..span.range } }
    }

    pub fn of(&self, span: Span) -> Location {
        let (file, last) = (&self.regions[span.region as usize].0, &self.regions[span.end_region as usize].0);
        let mut range = span.range;
        if !Arc::ptr_eq(file, last) || range.end_line < range.line {
            range = Range::in_line(range.line, range.column as usize..range.column as usize + 1);
        }
        match &**file {
            File::Absent => self.compiled(span),
            File::Written(name) => Location { file: name.clone(), range },
            File::Generated { name, copies } => match copies.iter().find(|copy| copy.0 >= range.line).or(copies.last())
            {
                Some((_, copy)) => copy.clone(),
                None => Location { file: name.clone(), range },
            },
        }
    }

    /// As [`Self::of`], for where `name` is bound. A lexer's or a parser's function is placed at its rule.
    pub fn of_binding(&self, name: &str, span: Span) -> Location {
        let location = self.of(span);
        if !self.is_generated(span) || !GRAMMARS.iter().any(|extension| location.file.ends_with(extension)) {
            return location;
        }
        let name = name.rsplit('.').next().unwrap_or(name);
        let name = name.strip_prefix("__ocaml_lex_").and_then(|rest| rest.strip_suffix("_rec")).unwrap_or(name);
        let content = super::source_text(&location.file).unwrap_or_default();
        let rule = content.lines().zip(1..).find_map(|(line, number)| {
            let words: Vec<_> = line.split_whitespace().collect();
            let is_lexer_rule = matches!(words[..], ["rule" | "and", rule, ..] if rule.trim_end_matches('=') == name);
            let is_parser_rule = line.strip_prefix(name).is_some_and(|rest| rest.trim_start().starts_with(':'));
            let after_keyword = if is_lexer_rule { line.find(words[0])? + words[0].len() } else { 0 };
            let column =
                after_keyword + line[after_keyword..].find(name).filter(|_| is_lexer_rule || is_parser_rule)?;
            Some(Range::in_line(number, column..column + name.len()))
        });
        Location { range: rule.unwrap_or(location.range), ..location }
    }

    /// Whether a tool wrote the code at this span.
    pub fn is_generated(&self, span: Span) -> bool {
        matches!(*self.regions[span.region as usize].0, File::Generated { .. })
    }
}
