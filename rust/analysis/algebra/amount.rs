//! The only file that looks inside the [`Amount`] of a charge.

use crate::measure::{Measure, Variable};
use crate::rational::Rational;
use crate::specialise::Amount;

/// A coefficient times a product of sizes.
pub struct Summand<'a> {
    pub coefficient: &'a Rational,
    sizes: &'a [(Variable, Measure)],
}

pub fn summands(amount: &Amount) -> impl Iterator<Item = Summand<'_>> {
    amount.iter().map(|(coefficient, sizes)| Summand { coefficient, sizes })
}

impl<'a> Summand<'a> {
    pub fn is_constant(&self) -> bool {
        self.sizes.is_empty()
    }

    /// A size that is repeated is a power.
    pub fn sizes(&self) -> impl Iterator<Item = (Variable, &'a Measure)> + use<'a> {
        self.sizes.iter().map(|(variable, measure)| (*variable, measure))
    }
}
