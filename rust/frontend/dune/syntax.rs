//! Dune's syntax, just far enough to tell which stanzas a file holds and where, and to quote a path.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};

const MAX_NESTING: usize = 200;

#[derive(Clone)]
pub struct Sexp {
    /// Its bytes in the file.
    pub bytes: Range<usize>,
    form: Form,
}

#[derive(Clone)]
enum Form {
    /// Without its quotes, and with its escapes as they were written.
    Atom(String),
    List(Vec<Sexp>),
}

impl Sexp {
    pub fn atom(&self) -> Option<&str> {
        match &self.form {
            Form::Atom(atom) => Some(atom),
            Form::List(_) => None,
        }
    }

    pub fn items(&self) -> &[Self] {
        match &self.form {
            Form::List(items) => items,
            Form::Atom(_) => &[],
        }
    }

    pub fn head(&self) -> Option<&str> {
        self.items().first()?.atom()
    }

    /// What follows the head.
    pub fn arguments(&self) -> &[Self] {
        self.items().get(1..).unwrap_or_default()
    }

    /// The item `(name ...)`.
    pub fn field(&self, name: &str) -> Option<&Self> {
        self.items().iter().find(|item| item.head() == Some(name))
    }

    /// The atoms of the item `(name ...)`.
    pub fn atoms_of(&self, name: &str) -> impl Iterator<Item = &str> + use<'_> {
        self.field(name).into_iter().flat_map(Self::arguments).filter_map(Self::atom)
    }

    /// The first list at any depth, this one included, that passes the test.
    pub fn find(&self, wanted: &impl Fn(&Self) -> bool) -> Option<&Self> {
        if wanted(self) { Some(self) } else { self.items().iter().find_map(|item| item.find(wanted)) }
    }

    /// Whether it holds the word: alone, at the end of a path, or in a variable such as `%{bin:word}`.
    pub fn mentions(&self, word: &str) -> bool {
        match &self.form {
            Form::Atom(atom) => atom.split([':', '/', '}', ' ']).any(|part| part == word),
            Form::List(items) => items.iter().any(|item| item.mentions(word)),
        }
    }
}

/// Whether the file is an OCaml program that prints its stanzas.
pub fn is_program(text: &[u8]) -> bool {
    text.starts_with(b"(* -*- tuareg -*- *)")
}

/// The length of `text` up to the first byte that passes the test.
fn until(text: &[u8], ends: impl Fn(u8) -> bool) -> usize {
    text.iter().position(|&byte| ends(byte)).unwrap_or(text.len())
}

/// For the text after an opening quote: the length of the string, and of what closes it.
fn quoted(text: &[u8]) -> Result<(usize, usize)> {
    if text.starts_with(b"\\|") || text.starts_with(b"\\>") {
        return Ok((until(text, |byte| byte == b'\n'), 0));
    }
    let mut escaped = false;
    let closes = |&byte: &u8| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    };
    Ok((text.iter().position(closes).context("a string is not closed")?, 1))
}

/// Takes bytes, since a comment need not be UTF-8 and an edit must leave it as it is.
pub fn parse(text: &[u8]) -> Result<Vec<Sexp>> {
    let (mut at, mut items, mut enclosing) = (0, Vec::new(), Vec::new());
    let atom = |content: &[u8], bytes| Sexp { bytes, form: Form::Atom(String::from_utf8_lossy(content).into_owned()) };
    while let Some(&byte) = text.get(at) {
        let (start, rest) = (at, &text[at + 1..]);
        at += 1;
        match byte {
            b'(' => {
                ensure!(enclosing.len() < MAX_NESTING, "it is nested more than {MAX_NESTING} deep");
                enclosing.push((start, std::mem::take(&mut items)));
            }
            b')' => {
                let (opening, outer) = enclosing.pop().context("a `)` closes nothing")?;
                let form = Form::List(std::mem::replace(&mut items, outer));
                items.push(Sexp { bytes: opening..at, form });
            }
            b';' => at += until(rest, |byte| byte == b'\n'),
            b'"' => {
                let (length, closing) = quoted(rest)?;
                at += length + closing;
                items.push(atom(&rest[..length], start..at));
            }
            _ if byte.is_ascii_whitespace() => {}
            _ => {
                at += until(rest, |byte| byte.is_ascii_whitespace() || b"();\"".contains(&byte));
                items.push(atom(&text[start..at], start..at));
            }
        }
    }
    ensure!(enclosing.is_empty(), "a `(` is not closed");
    Ok(items)
}

/// The stanzas of a file, unless it is missing, malformed or a program. Dune itself reports what is wrong with one.
pub fn read(path: &Path) -> Option<Vec<Sexp>> {
    parse(&std::fs::read(path).ok().filter(|text| !is_program(text))?).ok()
}

/// `text` as one atom in which dune expands nothing.
pub fn atom(text: &str) -> String {
    if text.chars().all(|letter| letter.is_ascii_alphanumeric() || "./_-".contains(letter)) {
        return text.to_owned();
    }
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace("%{", "\\%{").replace('\n', "\\n"))
}
