//! A random program as typed text, and the smaller programs that are still well typed.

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

/// Top-level definitions, whose own types mean nothing.
#[derive(Clone)]
pub struct Program(pub Vec<Expression>);

impl Expression {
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
    /// The shortest come first.
    pub fn smaller(&self) -> Vec<Self> {
        let mut programs = Vec::new();
        for (index, definition) in self.0.iter().enumerate() {
            let (before, after) = (&self.0[..index], &self.0[index + 1..]);
            let defined = definition.first_own..after.first().map_or(Name::MAX, |next| next.first_own);
            if !after.iter().any(|later| later.uses(&defined)) {
                programs.push(Self([before, after].concat()));
            }
            programs
                .extend(definition.with_smaller_child().into_iter().map(|new| Self([before, &[new], after].concat())));
        }
        let length = self.to_string().len();
        let mut programs: Vec<_> = programs.into_iter().map(|program| (program.to_string(), program)).collect();
        programs.retain(|(text, _)| text.len() < length);
        programs.sort_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
        programs.dedup_by(|(a, _), (b, _)| a == b);
        programs.into_iter().map(|(_, program)| program).collect()
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.parts.iter().try_for_each(|part| match part {
            Part::Text(text) => out.write_str(text),
            Part::Name(name) => write!(out, "x{name}"),
            Part::Child(child) => child.fmt(out),
        })
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|definition| writeln!(out, "{definition}"))
    }
}
