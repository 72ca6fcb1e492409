//! A coefficient for each of some monomials.
//!
//! Most polynomials have a few terms, and each rule copies them. A sorted vector does that faster than a tree.

use super::Monomial;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coefficients<C> {
    /// Sorted by monomial.
    terms: Vec<(Monomial, C)>,
}

impl<C> Default for Coefficients<C> {
    fn default() -> Self {
        Self { terms: Vec::new() }
    }
}

/// The monomials must be distinct.
impl<C> FromIterator<(Monomial, C)> for Coefficients<C> {
    fn from_iter<I: IntoIterator<Item = (Monomial, C)>>(terms: I) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by(|(left, _), (right, _)| left.cmp(right));
        debug_assert!(terms.windows(2).all(|pair| pair[0].0 != pair[1].0), "a monomial is given twice");
        Self { terms }
    }
}

impl<C> Coefficients<C> {
    fn position(&self, monomial: &Monomial) -> Result<usize, usize> {
        self.terms.binary_search_by(|(present, _)| present.cmp(monomial))
    }

    pub fn get(&self, monomial: &Monomial) -> Option<&C> {
        self.position(monomial).ok().map(|at| &self.terms[at].1)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Monomial, &C)> + DoubleEndedIterator {
        self.terms.iter().map(|(monomial, coefficient)| (monomial, coefficient))
    }

    /// Replaces the coefficient of a monomial, where `None` stands for having none.
    pub fn update(&mut self, monomial: &Monomial, updated: impl FnOnce(Option<&C>) -> Option<C>) {
        match self.position(monomial) {
            Ok(at) => match updated(Some(&self.terms[at].1)) {
                Some(coefficient) => self.terms[at].1 = coefficient,
                None => drop(self.terms.remove(at)),
            },
            Err(at) => {
                if let Some(coefficient) = updated(None) {
                    self.terms.insert(at, (monomial.clone(), coefficient));
                }
            }
        }
    }

    /// Removes some terms, and yields them in order.
    pub fn take(&mut self, is_taken: impl Fn(&Monomial, &C) -> bool) -> impl Iterator<Item = (Monomial, C)> {
        self.terms.extract_if(.., move |(monomial, coefficient)| is_taken(monomial, coefficient))
    }
}
