//! Names that depend on content alone.
//!
//! Everything that the analysis orders is ordered by these, never by when it was met. So the constraints for a
//! function are the same for any number of jobs, with any other inputs, and when a certificate is checked.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(u64);

/// The output function of SplitMix64, a permutation in which each bit affects all the others.
fn scramble(word: u64) -> u64 {
    let word = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

impl Key {
    pub fn of(name: &str) -> Self {
        name.as_bytes().chunks(8).fold(Self(name.len() as u64), |key, chunk| {
            key.and(chunk.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)))
        })
    }

    /// For a value that holds no index or address.
    pub fn of_value(value: &impl Hash) -> Self {
        Self(scramble(FxBuildHasher.hash_one(value)))
    }

    pub fn with(self, other: Key) -> Self {
        self.and(other.0)
    }

    pub fn and(self, number: u64) -> Self {
        Self(scramble(scramble(self.0).wrapping_add(number)))
    }
}
