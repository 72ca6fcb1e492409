//! Values of OCaml's types, and the text from which `values.ml` builds them.

use std::fmt::{self, Write};

use super::sizes;
use super::types::Case;

#[derive(Clone)]
pub enum Value<'a> {
    Int(i64),
    Float(i64),
    String(String),
    Formatter,
    /// A channel or a lexer's buffer, with the string that is left in it.
    Input {
        is_channel: bool,
        text: Box<Value<'a>>,
    },
    Array(Vec<Value<'a>>),
    Tuple(Vec<Value<'a>>),
    Data {
        declaration: usize,
        case: &'a Case,
        fields: Vec<Value<'a>>,
    },
    /// Takes one argument, and gives a function.
    Curried(Plan<'a>, Box<Value<'a>>),
    /// Takes one argument, and gives each of these in turn.
    Function(Plan<'a>, Vec<Value<'a>>),
    /// The runner builds it, from this many copies of a part.
    Repeated(usize, Box<Repetition<'a>>),
    /// In a link: the rest of the chain.
    Rest,
    /// In a repeated part: `first + step * n`, where `n` counts an array's elements, or links from the chain's end.
    Numbered {
        first: i64,
        step: i64,
    },
}

#[derive(Clone)]
pub enum Repetition<'a> {
    String(u8),
    Array(Value<'a>),
    Chain { link: Value<'a>, end: Value<'a> },
}

/// What a function argument does with the value that it is given. See `callbacks.ml`.
#[derive(Clone)]
pub enum Plan<'a> {
    Ignore,
    Call(Vec<Value<'a>>),
    FieldsByTag(Vec<Vec<Plan<'a>>>),
}

/// Encodes the application of a function, after that of each functor around it.
pub fn application(functors: &[(usize, Vec<Value>)], function: usize, arguments: &[Value]) -> String {
    let mut out = functors.len().to_string();
    let functors = functors.iter().map(|(functor, modules)| (*functor, &modules[..]));
    for (index, arguments) in functors.chain([(function, arguments)]) {
        write!(out, " {index}").and_then(|()| block(&mut out, 0, arguments)).expect("a string grows");
    }
    out
}

/// The keys of the repeated values in an encoded application. One runner builds each once.
pub fn repeated_keys(encoded: &str) -> impl Iterator<Item = &str> {
    encoded.split(' ').filter(|word| word.starts_with('#'))
}

pub fn show(arguments: &[Value]) -> String {
    arguments.iter().map(Value::to_string).collect::<Vec<_>>().join("  ")
}

fn block(out: &mut String, tag: i64, fields: &[Value]) -> fmt::Result {
    write!(out, " b {tag} {}", fields.len())?;
    fields.iter().try_for_each(|field| field.encode(out))
}

impl<'a> Value<'a> {
    fn parts(&self) -> &[Self] {
        match self {
            Self::Array(parts) | Self::Tuple(parts) | Self::Data { fields: parts, .. } | Self::Function(_, parts) => {
                parts
            }
            Self::Curried(_, rest) | Self::Input { text: rest, .. } => std::slice::from_ref(rest),
            _ => &[],
        }
    }

    pub fn measured(&self) -> sizes::Value<'a> {
        let all = |values: &[Self]| values.iter().map(Self::measured).collect();
        match self {
            Self::Int(number) => sizes::Value::Int(*number),
            Self::String(text) => sizes::Value::Text(text.len()),
            Self::Array(items) => sizes::Value::Items(all(items)),
            Self::Tuple(parts) => sizes::Value::Tuple(all(parts)),
            Self::Data { declaration, case, fields } => {
                sizes::Value::Data { declaration: *declaration, case, fields: all(fields) }
            }
            Self::Input { text, .. } => sizes::Value::Input(Box::new(text.measured())),
            Self::Function(..) => self.sequence().map_or(sizes::Value::Other, sizes::Value::Items),
            _ => sizes::Value::Other,
        }
    }

    /// The elements, if it is a sequence.
    fn sequence(&self) -> Option<Vec<sizes::Value<'a>>> {
        let Self::Function(_, nodes) = self else { return None };
        match nodes.first()? {
            Self::Data { fields, .. } if let [first, rest] = &fields[..] => {
                Some([first.measured()].into_iter().chain(rest.sequence()?).collect())
            }
            _ => Some(Vec::new()),
        }
    }

    /// At least each size and each integer in it.
    pub fn weight(&self) -> i64 {
        match self {
            Self::Int(number) => number.abs(),
            Self::String(text) => text.len() as i64,
            _ => self.parts().iter().map(Self::weight).fold(0, i64::max).max(self.blocks()),
        }
    }

    fn blocks(&self) -> i64 {
        let parts = self.parts();
        parts.iter().map(Self::blocks).sum::<i64>()
            + if matches!(self, Self::Array(_)) { parts.len() as i64 } else { (!parts.is_empty()).into() }
    }

    /// Whether each set and map in it has true heights, which differ by 2 at most.
    pub fn has_balanced_trees(&self) -> bool {
        let height = |tree: &Self| if let Some(Self::Int(height)) = tree.parts().last() { *height } else { 0 };
        let is_balanced = match (self, self.parts()) {
            (Self::Data { case, .. }, [left, .., right, _])
                if case.fields.last().is_some_and(|field| field.name.as_deref() == Some("h")) =>
            {
                ![left, right].iter().any(|child| matches!(child, Self::Rest))
                    && height(self) == 1 + height(left).max(height(right))
                    && (height(left) - height(right)).abs() <= 2
            }
            (Self::Repeated(_, repetition), _) => match &**repetition {
                Repetition::String(_) => true,
                Repetition::Array(element) => element.has_balanced_trees(),
                Repetition::Chain { link, end } => link.has_balanced_trees() && end.has_balanced_trees(),
            },
            _ => true,
        };
        is_balanced && self.parts().iter().all(Self::has_balanced_trees)
    }

    fn encode(&self, out: &mut String) -> fmt::Result {
        match self {
            Self::Int(number) => write!(out, " i {number}"),
            Self::Float(number) => write!(out, " d {number}"),
            Self::String(text) => write!(out, " s {text:?}"),
            Self::Formatter => write!(out, " p"),
            Self::Input { is_channel, text } => {
                write!(out, " {}", if *is_channel { 'k' } else { 'l' }).and_then(|()| text.encode(out))
            }
            Self::Array(fields) | Self::Tuple(fields) => block(out, 0, fields),
            Self::Data { case, fields, .. } if fields.is_empty() => write!(out, " i {}", case.tag),
            Self::Data { case, fields, .. } if case.name.starts_with('`') => {
                block(out, 0, &[Self::Int(case.tag), fields[0].clone()])
            }
            Self::Data { case, fields, .. } => block(out, case.tag, fields),
            Self::Curried(plan, rest) => {
                write!(out, " c").and_then(|()| plan.encode(out)).and_then(|()| rest.encode(out))
            }
            Self::Function(plan, results) => {
                write!(out, " f").and_then(|()| plan.encode(out)).and_then(|()| block(out, 0, results))
            }
            Self::Repeated(times, repetition) => {
                let (kind, parts) = match &**repetition {
                    Repetition::String(character) => ('s', vec![Self::Int(i64::from(*character))]),
                    Repetition::Array(element) => ('a', vec![element.clone()]),
                    Repetition::Chain { link, end } => ('c', vec![link.clone(), end.clone()]),
                };
                let mut recipe = format!("{kind} {times}");
                parts.iter().try_for_each(|part| part.encode(&mut recipe))?;
                write!(out, " #{} {recipe}", &blake3::hash(recipe.as_bytes()).to_hex()[..16])
            }
            Self::Rest => write!(out, " h"),
            Self::Numbered { first, step } => write!(out, " n {first} {step}"),
        }
    }
}

impl Plan<'_> {
    fn encode(&self, out: &mut String) -> fmt::Result {
        match self {
            Self::Ignore => write!(out, " i 0"),
            Self::Call(arguments) => write!(out, " b 0 1").and_then(|()| block(out, 0, arguments)),
            Self::FieldsByTag(blocks) => {
                write!(out, " b 1 1 b 0 {}", blocks.len())?;
                blocks.iter().try_for_each(|fields| {
                    write!(out, " b 0 {}", fields.len())?;
                    fields.iter().try_for_each(|field| field.encode(out))
                })
            }
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let joined = |values: &[Self], by: &str| values.iter().map(Self::to_string).collect::<Vec<_>>().join(by);
        match self {
            Self::Int(number) | Self::Float(number) => write!(out, "{number}"),
            Self::String(text) => write!(out, "{text:?}"),
            Self::Formatter => write!(out, "<formatter>"),
            Self::Input { text, .. } => write!(out, "<input {text}>"),
            Self::Array(items) => write!(out, "[|{}|]", joined(items, "; ")),
            Self::Tuple(parts) => write!(out, "({})", joined(parts, ", ")),
            Self::Data { case, fields, .. } if fields.is_empty() => write!(out, "{}", case.name),
            Self::Data { case, fields, .. } if case.name == "::" => write!(out, "({})", joined(fields, " :: ")),
            Self::Data { case, fields, .. } => write!(out, "{}({})", case.name, joined(fields, ", ")),
            Self::Curried(..) | Self::Function(..) => write!(out, "<fun>"),
            Self::Repeated(times, repetition) => match &**repetition {
                Repetition::String(character) => write!(out, "<{times} times {:?}>", char::from(*character)),
                Repetition::Array(element) => write!(out, "[|<{times} times {element}>|]"),
                Repetition::Chain { link, end } => write!(out, "<{times} times {link}, then {end}>"),
            },
            Self::Rest => write!(out, "..."),
            Self::Numbered { .. } => write!(out, "n"),
        }
    }
}
