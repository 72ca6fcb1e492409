//! Strings, from the tokens of the dictionary.
//!
//! One that grows is at first `start ^ times size opening ^ middle ^ times size closing ^ end`.

use super::{Context, Freedom, INDEX, Maker, index};
use crate::confirm::recipe::Recipe;

/// How many tokens each part has room for. An empty slot lets a search put a token between two others.
const START: usize = 5;
const OPENING: usize = 3;
const MIDDLE: usize = 2;
const CLOSING: usize = 2;
const END: usize = 2;
const SHORT: usize = 2;
/// What follows a token in its slot.
const SUFFIXES: [&str; 8] = ["", "", "", "", "\n", " ", "a", "a\n"];

fn joined(pieces: Vec<Recipe>) -> Recipe {
    let pieces = pieces.into_iter().filter(|piece| *piece != Recipe::Text(Vec::new())).rev();
    pieces.reduce(|rest, piece| Recipe::library("^", [piece, rest])).unwrap_or(Recipe::Text(Vec::new()))
}

fn number<'a>() -> Recipe<'a> {
    Recipe::library("string_of_int", [index()])
}

fn repeated<'a>(piece: Vec<u8>) -> Recipe<'a> {
    match piece[..] {
        [] => Recipe::Text(piece),
        [only] => Recipe::library("String.make", [Recipe::size(), Recipe::Char(only)]),
        _ => Recipe::library("times", [Recipe::size(), Recipe::Text(piece)]),
    }
}

impl<'a> Maker<'a, '_> {
    /// Each slot has a token or nothing.
    fn tokens(&mut self, slots: usize, context: Context) -> Vec<u8> {
        let tokens = &self.palette.dictionary.tokens;
        let slot = |slot: usize| match self.choices.pick(context.place.part(slot), 1 + tokens.len() * SUFFIXES.len()) {
            0 => Vec::new(),
            chosen => [&tokens[(chosen - 1) % tokens.len()], SUFFIXES[(chosen - 1) / tokens.len()].as_bytes()].concat(),
        };
        (0..slots).flat_map(slot).collect()
    }

    fn nonempty(&mut self, slots: usize, context: Context) -> Vec<u8> {
        Some(self.tokens(slots, context)).filter(|text| !text.is_empty()).unwrap_or(b"a".into())
    }

    fn long_text(&mut self, form: usize, context: Context) -> Recipe<'a> {
        let opening = self.nonempty(OPENING, context.part(1));
        let [start, middle, closing, end] = [(START, 0), (MIDDLE, 2), (CLOSING, 3), (END, 4)]
            .map(|(slots, part)| self.tokens(slots, context.part(part)));
        let text = Recipe::Text;
        joined(match form {
            0 if closing.is_empty() => vec![text(start), repeated(opening), text([middle, end].concat())],
            0 => vec![text(start), repeated(opening), text(middle), repeated(closing), text(end)],
            // What gets somewhere once is tried many times in a row, and inside itself.
            1 => vec![repeated([start, opening, middle, closing, end].concat())],
            2 => vec![repeated(start), text([opening, middle, closing].concat()), repeated(end)],
            _ => {
                let piece = Recipe::function(&[INDEX], joined(vec![text(opening), number(), text(middle)]));
                vec![text(start), Recipe::library("repeat", [Recipe::size(), piece]), text(end)]
            }
        })
    }

    pub(super) fn text(&mut self, context: Context) -> Recipe<'a> {
        match (context.freedom, self.pick(context, 6)) {
            (Freedom::Grows, form @ 0..=3) => self.long_text(form, context),
            (Freedom::Repeats, 0) => joined(vec![Recipe::Text(self.tokens(SHORT, context.part(6))), number()]),
            (_, 5) => Recipe::Text(Vec::new()),
            _ => Recipe::Text(self.nonempty(SHORT, context.part(6))),
        }
    }
}
