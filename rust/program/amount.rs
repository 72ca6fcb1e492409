//! What a step costs: a polynomial over the sizes of variables, in the power basis.

use crate::measure::{Measure, Variable};
use crate::rational::Rational;

/// Its coefficients are positive, unless it is a constant.
#[derive(Clone, Debug)]
pub struct Amount {
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub coefficient: Rational,
    pub factors: Vec<Factor>,
    /// The power of the logarithm.
    pub logs: u32,
}

impl Term {
    pub fn as_constant(&self) -> Option<&Rational> {
        (self.factors.is_empty() && self.logs == 0).then_some(&self.coefficient)
    }
}

#[derive(Clone, Debug)]
pub struct Factor {
    pub variable: Variable,
    pub measure: Measure,
}

impl Amount {
    /// Known to be free, which is not the same as unknown. So there is no `Default`.
    pub const NOTHING: Self = Self { terms: Vec::new() };

    pub fn product(coefficient: Rational, factors: Vec<Factor>) -> Self {
        if coefficient.is_zero() { Self::NOTHING } else { Self { terms: vec![Term { coefficient, factors, logs: 0 }] } }
    }

    pub fn constant(value: Rational) -> Self {
        Self::product(value, Vec::new())
    }

    pub fn size(variable: Variable, measure: Measure) -> Self {
        Self::product(Rational::ONE, vec![Factor { variable, measure }])
    }

    pub fn is_nothing(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        self
    }

    pub fn scaled(mut self, factor: &Rational) -> Self {
        self.terms.iter_mut().for_each(|term| term.coefficient = &term.coefficient * factor);
        self
    }

    pub fn times_logs(mut self, logs: u32) -> Self {
        self.terms.iter_mut().for_each(|term| term.logs += logs);
        self
    }

    /// An amount over the positions of arguments, for these arguments.
    pub fn given(&self, arguments: &[Variable]) -> Self {
        let mut amount = self.clone();
        let factors = amount.terms.iter_mut().flat_map(|term| &mut term.factors);
        factors.for_each(|factor| factor.variable = arguments[factor.variable as usize]);
        amount
    }

    pub fn factors(&self) -> impl Iterator<Item = &Factor> {
        self.terms.iter().flat_map(|term| &term.factors)
    }
}
