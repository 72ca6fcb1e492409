//! A random program as typed text, and the smaller programs that are still well typed.

use std::collections::BTreeMap;
use std::fmt;

use super::grammar::{TypeName, type_named};

/// Names are numbered in the order in which they were made, and each is bound once.
pub type Name = usize;

#[derive(Clone)]
pub enum Part {
    Text(String),
    Name(Name),
    Child(Expression),
}

#[derive(Clone)]
pub struct Expression {
    pub ty: TypeName,
    /// Names below this one are bound outside the expression, and the rest inside.
    pub first_own: Name,
    pub parts: Vec<Part>,
}

/// Where a program's first definition is compiled.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Home {
    #[default]
    Subject,
    OtherUnit,
    OpaqueUnit,
}

#[derive(Clone, Default)]
pub struct Program {
    /// Their own types mean nothing.
    pub definitions: Vec<Expression>,
    pub home: Home,
    /// The names that are written as another, or as a name of the standard library.
    pub spellings: BTreeMap<Name, String>,
}

pub fn text(text: &str) -> Part {
    Part::Text(text.to_owned())
}

impl Expression {
    fn write(&self, spellings: &BTreeMap<Name, String>, out: &mut String) {
        for part in &self.parts {
            match part {
                Part::Text(text) => out.push_str(text),
                Part::Name(name) => out.push_str(&spellings.get(name).cloned().unwrap_or_else(|| format!("x{name}"))),
                Part::Child(child) => child.write(spellings, out),
            }
        }
    }

    fn children(&self) -> impl Iterator<Item = (usize, &Self)> {
        let parts = self.parts.iter().enumerate();
        parts.filter_map(|(index, part)| if let Part::Child(child) = part { Some((index, child)) } else { None })
    }

    fn descendants(&self) -> Vec<&Self> {
        self.children().flat_map(|(_, child)| [vec![child], child.descendants()].concat()).collect()
    }

    fn uses(&self, names: &std::ops::Range<Name>) -> bool {
        self.parts.iter().any(|part| match part {
            Part::Text(_) => false,
            Part::Name(name) => names.contains(name),
            Part::Child(child) => child.uses(names),
        })
    }

    /// What can stand in its place: the smallest value, or a part that needs none of the bindings between.
    fn replacements(&self) -> Vec<Self> {
        let smallest = Self { parts: vec![Part::Text(type_named(self.ty).smallest.to_owned())], ..*self };
        let fits = |part: &&Self| part.ty == self.ty && !part.uses(&(self.first_own..part.first_own));
        let hoisted = self.descendants().into_iter().filter(fits).cloned();
        hoisted.chain([smallest]).chain(self.with_smaller_child()).collect()
    }

    fn with_smaller_child(&self) -> Vec<Self> {
        let variants =
            self.children().flat_map(|(index, child)| child.replacements().into_iter().map(move |new| (index, new)));
        let replace = |(index, new)| {
            let mut parts = self.parts.clone();
            parts[index] = Part::Child(new);
            Self { parts, ..*self }
        };
        variants.map(replace).collect()
    }
}

impl Program {
    /// The definitions that are compiled in `home`.
    pub fn source_in(&self, home: Home) -> String {
        let mut source = String::new();
        for (index, definition) in self.definitions.iter().enumerate() {
            if home == if index == 0 { self.home } else { Home::Subject } {
                definition.write(&self.spellings, &mut source);
                source.push('\n');
            }
        }
        source
    }

    /// The shortest come first.
    pub fn smaller(&self) -> Vec<Self> {
        let mut programs = Vec::new();
        let with = |definitions| Self { definitions, home: self.home, spellings: self.spellings.clone() };
        for (index, definition) in self.definitions.iter().enumerate() {
            let (before, after) = (&self.definitions[..index], &self.definitions[index + 1..]);
            let defined = definition.first_own..after.first().map_or(Name::MAX, |next| next.first_own);
            if !after.iter().any(|later| later.uses(&defined)) {
                programs.push(with([before, after].concat()));
            }
            programs
                .extend(definition.with_smaller_child().into_iter().map(|new| with([before, &[new], after].concat())));
        }
        let length = self.to_string().len();
        let mut programs: Vec<_> = programs.into_iter().map(|program| (program.to_string(), program)).collect();
        programs.retain(|(text, _)| text.len() < length);
        programs.sort_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
        programs.dedup_by(|(a, _), (b, _)| a == b);
        programs.into_iter().map(|(_, program)| program).collect()
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.home != Home::Subject {
            let unit = if self.home == Home::OpaqueUnit { "a unit compiled with -opaque" } else { "another unit" };
            writeln!(out, "(* In {unit}: *)\n{}(* In this unit: *)", self.source_in(self.home))?;
        }
        out.write_str(&self.source_in(Home::Subject))
    }
}
