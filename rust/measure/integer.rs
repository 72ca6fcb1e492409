//! Linear expressions over integers and lengths, and what guards prove about them.
//!
//! The measure of an expression `e` is `max(0, e)`, after Carbonneaux, Hoffmann and Shao (PLDI 2015). Machine
//! integers are assumed not to overflow.

use super::Slot;

/// A variable of a specialised body.
pub type Variable = u32;

/// Larger coefficients and constants would defeat the solver's floating point, so they are not tracked.
const LARGEST: i64 = 1 << 31;

/// A proof combines at most this many facts.
const PROOF_LENGTH: usize = 4;

/// An integer, or the length of a string or array, inside a variable. It is 0 if a constructor on the path differs.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quantity {
    pub variable: Variable,
    pub path: Vec<Slot>,
    pub length: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    /// Sorted, with no zero coefficient.
    pub terms: Vec<(Quantity, i64)>,
    pub constant: i64,
}

impl Linear {
    pub fn constant(constant: i64) -> Option<Self> {
        (constant.unsigned_abs() <= LARGEST as u64).then_some(Self { terms: Vec::new(), constant })
    }

    pub fn quantity(quantity: Quantity) -> Self {
        Self { terms: vec![(quantity, 1)], constant: 0 }
    }

    pub fn variable(variable: Variable, length: bool) -> Self {
        Self::quantity(Quantity { variable, path: Vec::new(), length })
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.terms.iter().map(|(quantity, _)| quantity.variable)
    }

    pub fn offset(&self, amount: i64) -> Self {
        Self { terms: self.terms.clone(), constant: self.constant + amount }
    }

    pub fn negated(&self) -> Self {
        let terms = self.terms.iter().map(|(quantity, value)| (quantity.clone(), -value)).collect();
        Self { terms, constant: -self.constant }
    }

    /// `self + factor * other`, unless a number grows too large.
    pub fn plus(&self, factor: i64, other: &Self) -> Option<Self> {
        let add = |a: i64, b: i64| a.checked_add(factor.checked_mul(b)?).filter(|sum| sum.abs() <= LARGEST);
        let mut terms = self.terms.clone();
        for (quantity, value) in &other.terms {
            match terms.binary_search_by(|term| term.0.cmp(quantity)) {
                Ok(at) => terms[at].1 = add(terms[at].1, *value)?,
                Err(at) => terms.insert(at, (quantity.clone(), add(0, *value)?)),
            }
        }
        terms.retain(|term| term.1 != 0);
        Some(Self { terms, constant: add(self.constant, other.constant)? })
    }

    pub fn scaled(&self, factor: i64) -> Option<Self> {
        Self::default().plus(factor, self)
    }

    pub fn substitute(&self, value: impl Fn(&Quantity) -> Option<Linear>) -> Option<Self> {
        let start = Self::constant(self.constant)?;
        self.terms.iter().try_fold(start, |sum, (quantity, factor)| sum.plus(*factor, &value(quantity)?))
    }

    /// The terms of one variable, and the rest with the constant.
    pub fn split(&self, variable: Variable) -> (Self, Self) {
        let (own, rest) = self.terms.iter().cloned().partition(|term| term.0.variable == variable);
        (Self { terms: own, constant: 0 }, Self { terms: rest, constant: self.constant })
    }

    /// A single term as a positive multiple of one with coefficient 1 or -1. Anything else is 1 times itself.
    pub fn primitive(&self) -> (Self, i64) {
        match &self.terms[..] {
            [(quantity, value)] if self.constant == 0 => {
                (Self { terms: vec![(quantity.clone(), value.signum())], constant: 0 }, value.abs())
            }
            _ => (self.clone(), 1),
        }
    }

    /// An expression over one variable, moved to another, at the end of `path`.
    pub fn moved(&self, variable: Variable, path: &[Slot]) -> Self {
        let moved =
            |quantity: &Quantity| Quantity { variable, path: [path, &quantity.path].concat(), length: quantity.length };
        let terms = self.terms.iter().map(|(quantity, value)| (moved(quantity), *value)).collect();
        Self { terms, constant: self.constant }
    }

    /// Whether the terms are a sum of lengths, which is never negative.
    pub fn is_sum_of_lengths(&self) -> bool {
        self.terms.iter().all(|(quantity, value)| quantity.length && *value > 0)
    }

    /// The largest constant that can be shown to be at most `self`, given that each fact is at least 0.
    pub fn lower_bound(&self, facts: &[&Linear]) -> Option<i64> {
        self.search(facts, PROOF_LENGTH)
    }

    fn search(&self, facts: &[&Linear], steps: usize) -> Option<i64> {
        let Some(((quantity, value), rest)) = self.terms.split_last() else { return Some(self.constant) };
        let mut best = None;
        if quantity.length && *value > 0 {
            best = Self { terms: rest.to_vec(), constant: self.constant }.search(facts, steps);
        }
        for fact in facts.iter().filter(|_| steps > 0) {
            let Some((_, theirs)) = fact.terms.iter().find(|term| term.0 == *quantity && (term.1 > 0) == (*value > 0))
            else {
                continue;
            };
            // |theirs| * self is at least this, which no longer has the quantity.
            let reduced = self.scaled(theirs.abs()).and_then(|scaled| scaled.plus(-value.abs(), fact));
            let bound = reduced.and_then(|reduced| reduced.search(facts, steps - 1));
            best = best.max(bound.map(|bound| -(-bound).div_euclid(theirs.abs())));
        }
        best
    }

    /// The largest `k` for which the facts show `max(0, self) + k ≤ max(0, larger)`.
    pub fn margin(&self, larger: &Linear, facts: &[&Linear]) -> Option<i64> {
        let positive = self.offset(-1);
        let when_positive = larger.plus(-1, self)?.lower_bound(&[facts, &[&positive]].concat())?;
        Some(when_positive.min(larger.lower_bound(facts).unwrap_or(0).max(0)))
    }
}

#[cfg(test)]
mod tests {
    use super::Linear;

    #[test]
    fn a_step_counts_only_under_its_guard() {
        let n = Linear::variable(0, false);
        assert_eq!(n.offset(-1).margin(&n, &[]), Some(0));
        assert_eq!(n.offset(-1).margin(&n, &[&n.offset(-1)]), Some(1));
        assert_eq!(n.offset(-5).margin(&n, &[&n.offset(-2)]), Some(2));
        assert_eq!(n.offset(3).margin(&n, &[]), Some(-3));
        assert_eq!(n.negated().margin(&n, &[]), None);
    }

    #[test]
    fn half_of_a_positive_number_is_smaller() {
        let (n, half) = (Linear::variable(0, false), Linear::variable(1, false));
        assert_eq!(half.margin(&n, &[&n.offset(-1), &n.plus(-2, &half).unwrap()]), Some(1));
    }
}
