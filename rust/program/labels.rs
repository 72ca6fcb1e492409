//! A small set of mutable fields.

use std::hash::BuildHasher;
use std::ops::{BitOr, BitOrAssign};

use rustc_hash::FxBuildHasher;

use crate::link::Changeable;

/// It may hold more than was put in, since labels can share a bit. That costs only a bound.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Labels(u64);

impl Labels {
    pub const ALL: Self = Self(u64::MAX);
    /// The elements of any array, weak ones too.
    pub const ELEMENTS: Self = Self(1);

    pub fn of(label: &str) -> Self {
        Self(2 << (FxBuildHasher.hash_one(label) % u64::from(u64::BITS - 1)))
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl From<&Changeable> for Labels {
    fn from(changeable: &Changeable) -> Self {
        let fields = changeable.labels.iter().fold(Self::default(), |all, label| all | Self::of(label));
        match (changeable.is_open, changeable.has_array || changeable.has_box) {
            (true, _) => Self::ALL,
            (false, true) => fields | Self::ELEMENTS,
            (false, false) => fields,
        }
    }
}

impl BitOr for Labels {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Labels {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
