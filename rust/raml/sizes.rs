//! Puts a bound of RaML's in our sizes.

use super::output::Bound;
use super::types::{Constructor, Instance};
use crate::formula::{Formula, InnerConstructors, Place, Size, Step, Term};

/// A longer description is not one of RaML's.
const MOST_WORDS: usize = 200;

pub struct Translation {
    pub formula: Formula,
    pub inner: InnerConstructors,
}

enum Variable {
    Size(Size),
    /// The share `part / whole` of a container's elements that have some constructor.
    Fraction {
        part: Size,
        whole: Size,
    },
}

/// For each, from the outside in: the place of its elements, and their number.
type Containers = Vec<(Place, Size)>;

/// "of the 2nd component", or "in the ::-nodes".
#[derive(Clone, Copy)]
enum Move<'a> {
    Component(usize),
    Nodes(&'a str),
}

/// The error is the description that has no counterpart.
pub fn translate<'a>(bound: &'a Bound, curried: bool, arguments: &[Instance]) -> Result<Translation, &'a str> {
    let mut translator = Translator { curried, arguments, inner: InnerConstructors::new() };
    let mut terms = Vec::new();
    for (coefficient, variables) in &bound.terms {
        let (mut factors, mut fractions) = (Vec::new(), Vec::new());
        for meaning in variables.iter().map(|name| bound.meanings[name].as_str()) {
            match translator.variable(meaning).ok_or(meaning)? {
                Variable::Size(size) => factors.push(size),
                Variable::Fraction { part, whole } => fractions.push((meaning, part, whole)),
            }
        }
        for (meaning, part, whole) in fractions {
            *factors.iter_mut().find(|factor| **factor == whole).ok_or(meaning)? = part;
        }
        terms.push(Term { coefficient: coefficient.clone(), factors });
    }
    Ok(Translation { formula: Formula::new(terms), inner: translator.inner })
}

/// The moves in "of the 2nd component in the More-nodes of the argument", from the argument inward.
fn moves<'a>(words: &[&'a str]) -> Option<Vec<Move<'a>>> {
    let (rest, last) = match words {
        ["of", "the", "argument"] => return Some(Vec::new()),
        ["of", "the", ordinal, "component", rest @ ..] => {
            let number: usize = ordinal.trim_end_matches(char::is_alphabetic).parse().ok()?;
            (rest, Move::Component(number.checked_sub(1)?))
        }
        ["in" | "of", "the", nodes, rest @ ..] => (rest, Move::Nodes(nodes.strip_suffix("-nodes")?)),
        _ => return None,
    };
    let mut moves = moves(rest)?;
    moves.push(last);
    Some(moves)
}

struct Translator<'a> {
    curried: bool,
    arguments: &'a [Instance<'a>],
    inner: InnerConstructors,
}

impl<'a> Translator<'a> {
    fn variable(&mut self, meaning: &str) -> Option<Variable> {
        let words: Vec<_> = meaning.split(' ').filter(|word| *word != "maximal").take(MOST_WORDS).collect();
        let (nodes, rest) = match &words[..] {
            ["the", "value", rest @ ..] => (None, rest),
            ["the", "number" | "fraction", "of", nodes, rest @ ..] => (Some(nodes.strip_suffix("-nodes")?), rest),
            _ => return None,
        };
        let (place, ty, mut containers) = self.follow(&moves(rest)?)?;
        let mut size = match nodes {
            // A natural number is unary, so its value is its count.
            None => Size::Count { place, constructor: None, list: false },
            Some(name) => self.enter(&place, &ty, name)?.1,
        };
        if words[1] == "fraction" {
            let (place, whole) = containers.pop().filter(|_| containers.is_empty())?;
            return Some(Variable::Fraction { part: Size::Sum { place, of: vec![size] }, whole });
        }
        while let Some((place, _)) = containers.pop() {
            size = Size::Largest { place, of: vec![size] };
        }
        Some(Variable::Size(size))
    }

    /// Where the moves end, the type there, and the containers on the way.
    fn follow(&mut self, moves: &[Move]) -> Option<(Place, Instance<'a>, Containers)> {
        let (arg, mut moves) = match moves {
            [Move::Component(arg), rest @ ..] if self.curried => (*arg, rest),
            _ => (0, moves),
        };
        let (mut place, mut ty, mut containers) =
            (Place { arg, path: Vec::new() }, self.arguments.get(arg)?.clone(), Vec::new());
        while let Some(first) = moves.first() {
            let name = if let Move::Nodes(name) = first { *name } else { "" };
            moves = &moves[usize::from(!name.is_empty())..];
            let (constructor, count) = self.enter(&place, &ty, name)?;
            let component = match moves {
                [Move::Component(index), rest @ ..] if constructor.data.len() > 1 || name.is_empty() => {
                    moves = rest;
                    *index
                }
                _ => 0,
            };
            let (field, held) = constructor.data.into_iter().nth(component)?;
            let recursive = self.inner.get(&place).is_some_and(|inner| !inner.is_empty());
            place.path.push(match constructor.name {
                each if recursive => Step::Each { each, field },
                constructor if constructor.is_empty() => Step::Part(field),
                constructor => Step::Case { constructor, field },
            });
            containers.extend(recursive.then(|| (place.clone(), count)));
            ty = held;
        }
        Some((place, ty, containers))
    }

    /// The constructor that RaML calls `name`, and its count at `place`.
    fn enter(&mut self, place: &Place, ty: &Instance<'a>, name: &str) -> Option<(Constructor<'a>, Size)> {
        let mut constructors = ty.constructors()?;
        let inner: Vec<_> = constructors.iter().filter(|each| each.inner).map(|each| each.name.clone()).collect();
        // A transcription for RaML may have renamed the only inner constructor.
        let renamed = || constructors.iter().position(|each| each.inner && inner.len() == 1 && !name.is_empty());
        let index = constructors.iter().position(|each| each.name == name).or_else(renamed)?;
        let constructor = constructors.swap_remove(index);
        let named = (!constructor.inner || inner.len() > 1).then(|| constructor.name.clone());
        let count = Size::Count { place: place.clone(), constructor: named, list: constructor.name == "::" };
        self.inner.insert(place.clone(), inner);
        Some((constructor, count))
    }
}
