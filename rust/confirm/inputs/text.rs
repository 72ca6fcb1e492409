//! Strings, from the tokens of the dictionary.
//!
//! One that grows is `start ^ times size opening ^ middle ^ times size closing ^ end`.

use super::{Context, Freedom, INDEX, Maker, index};
use crate::confirm::recipe::Recipe;

/// How many tokens each part has room for. An empty slot lets a search put a token between two others.
const START: usize = 6;
const OPENING: usize = 4;
const MIDDLE: usize = 2;
const CLOSING: usize = 2;
const END: usize = 2;
const SHORT: usize = 2;

fn joined(pieces: Vec<Recipe>) -> Recipe {
    let pieces = pieces.into_iter().filter(|piece| *piece != Recipe::Text(Vec::new())).rev();
    pieces.reduce(|rest, piece| Recipe::library("^", [piece, rest])).unwrap_or(Recipe::Text(Vec::new()))
}

fn repeated<'a>(piece: Vec<u8>) -> Recipe<'a> {
    match piece[..] {
        [] => Recipe::Text(piece),
        [only] => Recipe::library("String.make", [Recipe::size(), Recipe::Char(only)]),
        _ => Recipe::library("times", [Recipe::size(), Recipe::Text(piece)]),
    }
}

impl<'a> Maker<'a, '_> {
    /// Each slot has a token or nothing. A token may end its line.
    fn tokens(&mut self, slots: usize, context: Context) -> Vec<u8> {
        let tokens = &self.palette.dictionary.tokens;
        let slot = |slot: usize| match self.choices.pick(context.place.part(slot), 1 + tokens.len() * 5 / 4) {
            0 => Vec::new(),
            chosen if chosen <= tokens.len() => tokens[chosen - 1].clone(),
            chosen => [&tokens[(chosen * 4 + slot) % tokens.len()][..], b"\n"].concat(),
        };
        (0..slots).flat_map(slot).collect()
    }

    fn nonempty(&mut self, slots: usize, context: Context) -> Vec<u8> {
        Some(self.tokens(slots, context)).filter(|text| !text.is_empty()).unwrap_or(b"a".into())
    }

    pub(super) fn text(&mut self, context: Context) -> Recipe<'a> {
        let number = || Recipe::library("string_of_int", [index()]);
        match (context.freedom, self.pick(context, 4)) {
            (Freedom::Grows, option @ 0..3) => {
                let opening = self.nonempty(OPENING, context.part(1));
                let opening = match option {
                    2 => {
                        let piece = joined(vec![
                            Recipe::Text(self.tokens(SHORT, context.part(5))),
                            number(),
                            Recipe::Text(opening),
                        ]);
                        Recipe::library("repeat", [Recipe::size(), Recipe::function(&[INDEX], piece)])
                    }
                    _ => repeated(opening),
                };
                let [start, middle, closing, end] = [(START, 0), (MIDDLE, 2), (CLOSING, 3), (END, 4)]
                    .map(|(slots, part)| self.tokens(slots, context.part(part)));
                match closing.is_empty() {
                    true => joined(vec![Recipe::Text(start), opening, Recipe::Text([middle, end].concat())]),
                    false => joined(vec![
                        Recipe::Text(start),
                        opening,
                        Recipe::Text(middle),
                        repeated(closing),
                        Recipe::Text(end),
                    ]),
                }
            }
            (Freedom::Repeats, 0) => joined(vec![Recipe::Text(self.tokens(SHORT, context.part(6))), number()]),
            (_, 1) => Recipe::Text(Vec::new()),
            _ => Recipe::Text(self.nonempty(SHORT, context.part(6))),
        }
    }
}
