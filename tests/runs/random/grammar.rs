//! Reads `grammar.txt`, whose head explains the notation.

use std::sync::LazyLock;

pub type TypeName = &'static str;

pub struct Type {
    pub name: TypeName,
    /// How often it is drawn for a parameter, a result or a `let`.
    pub weight: u32,
    pub ocaml: &'static str,
    pub smallest: &'static str,
}

pub struct Template {
    pub kind: &'static str,
    pub weight: u32,
    pub subject: Option<TypeName>,
    pub pieces: Vec<Piece>,
}

pub enum Piece {
    Text(&'static str),
    Subject,
    Fresh(char),
    Hole { ty: TypeName, branch: bool, bindings: Vec<Binding> },
}

pub struct Binding {
    pub letter: char,
    pub ty: TypeName,
    pub is_part: bool,
}

pub struct Grammar {
    pub types: Vec<Type>,
    pub templates: Vec<Template>,
}

pub static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| {
    let mut grammar = Grammar { types: Vec::new(), templates: Vec::new() };
    let newer = if cfg!(ocaml_since = "5.1") { include_str!("grammar_ocaml_5.txt") } else { "" };
    let lines = include_str!("grammar.txt").lines().chain(newer.lines());
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let read = match line.strip_prefix("type ") {
            Some(rest) => read_type(rest).map(|ty| grammar.types.push(ty)),
            None => read_template(line).map(|template| grammar.templates.push(template)),
        };
        assert!(read.is_some(), "cannot read `{line}`");
    }
    grammar
});

pub fn type_named(name: TypeName) -> &'static Type {
    GRAMMAR.types.iter().find(|ty| ty.name == name).unwrap_or_else(|| panic!("no type {name}"))
}

fn head(line: &'static str) -> Option<(&'static str, u32, &'static str)> {
    let mut words = line.splitn(3, ' ');
    Some((words.next()?, words.next()?.parse().ok()?, words.next()?))
}

fn read_type(line: &'static str) -> Option<Type> {
    let (name, weight, rest) = head(line)?;
    let (ocaml, smallest) = rest.split_once(" = ")?;
    Some(Type { name, weight, ocaml, smallest })
}

fn read_template(line: &'static str) -> Option<Template> {
    let (kind, weight, mut rest) = head(line)?;
    let (mut subject, mut pieces) = (None, Vec::new());
    while let Some(first) = rest.chars().next() {
        let (piece, length) = if let Some(hole) = rest.strip_prefix("{{") {
            let hole = hole.split_once("}}")?.0;
            (read_hole(hole)?, hole.len() + 4)
        } else if first == '$' {
            (Piece::Fresh(rest.chars().nth(1)?), 2)
        } else if first == '@' {
            let name = rest[1..].split(|letter: char| !letter.is_ascii_lowercase()).next()?;
            // OCaml's own uses: `[@bounds.tick 2]`, and `@` or `@@` in a template without a subject.
            subject = subject.or((!["", "bounds"].contains(&name)).then_some(name));
            if subject.is_some() { (Piece::Subject, 1 + name.len()) } else { (Piece::Text("@"), 1) }
        } else {
            let length = rest[1..].find(['{', '$', '@']).map_or(rest.len(), |index| index + 1);
            (Piece::Text(&rest[..length]), length)
        };
        pieces.push(piece);
        rest = &rest[length..];
    }
    Some(Template { kind, weight, subject, pieces })
}

fn read_hole(hole: &'static str) -> Option<Piece> {
    let mut words = hole.trim_start_matches('|').split(' ');
    let ty = words.next()?;
    let binding = |word: &'static str| {
        Some(Binding { letter: word.chars().next()?, ty: word.get(2..)?, is_part: word.contains('<') })
    };
    Some(Piece::Hole { ty, branch: hole.starts_with('|'), bindings: words.map(binding).collect::<Option<_>>()? })
}
