//! Dune's syntax, just far enough to tell which stanzas a file holds and to quote a path.

use anyhow::{Context, Result, ensure};

const MAX_NESTING: usize = 200;

pub enum Sexp {
    Atom(String),
    List(Vec<Sexp>),
}

impl Sexp {
    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            Self::Atom(_) => &[],
        }
    }

    pub fn head(&self) -> Option<&str> {
        match self.items().first()? {
            Self::Atom(atom) => Some(atom),
            Self::List(_) => None,
        }
    }

    /// Whether it holds the word: alone, at the end of a path, or in a variable such as `%{bin:word}`.
    pub fn mentions(&self, word: &str) -> bool {
        match self {
            Self::Atom(atom) => atom.split([':', '/', '}', ' ']).any(|part| part == word),
            Self::List(items) => items.iter().any(|item| item.mentions(word)),
        }
    }
}

/// Splits `text` where the line ends.
fn line(text: &str) -> (&str, &str) {
    text.split_once('\n').unwrap_or((text, ""))
}

/// Splits the text after an opening quote at the closing one.
fn quoted(text: &str) -> Result<(&str, &str)> {
    if text.starts_with("\\|") || text.starts_with("\\>") {
        return Ok(line(text));
    }
    let mut escaped = false;
    let closes = |letter: char| {
        let closes = letter == '"' && !escaped;
        escaped = letter == '\\' && !escaped;
        closes
    };
    text.split_once(closes).context("a string is not closed")
}

pub fn parse(text: &str) -> Result<Vec<Sexp>> {
    let (mut rest, mut items, mut enclosing) = (text.trim_start(), Vec::new(), Vec::new());
    while !rest.is_empty() {
        let atom;
        (atom, rest) = if let Some(after) = rest.strip_prefix('(') {
            ensure!(enclosing.len() < MAX_NESTING, "it is nested more than {MAX_NESTING} deep");
            enclosing.push(std::mem::take(&mut items));
            (None, after)
        } else if let Some(after) = rest.strip_prefix(')') {
            let list = std::mem::replace(&mut items, enclosing.pop().context("a `)` closes nothing")?);
            items.push(Sexp::List(list));
            (None, after)
        } else if rest.starts_with(';') {
            (None, line(rest).1)
        } else if let Some(after) = rest.strip_prefix('"') {
            quoted(after).map(|(atom, after)| (Some(atom), after))?
        } else {
            let end = rest.find(|letter: char| letter.is_whitespace() || "();\"".contains(letter));
            let (atom, after) = rest.split_at(end.unwrap_or(rest.len()));
            (Some(atom), after)
        };
        items.extend(atom.map(|atom| Sexp::Atom(atom.to_owned())));
        rest = rest.trim_start();
    }
    ensure!(enclosing.is_empty(), "a `(` is not closed");
    Ok(items)
}

/// `text` as one atom in which dune expands nothing.
pub fn atom(text: &str) -> String {
    if text.chars().all(|letter| letter.is_ascii_alphanumeric() || "./_-".contains(letter)) {
        return text.to_owned();
    }
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace("%{", "\\%{").replace('\n', "\\n"))
}
