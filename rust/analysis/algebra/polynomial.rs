//! Polynomials with known coefficients, in the binomial basis.

use super::coefficients::Coefficients;
use super::monomial::Multiple;
use super::{AtomId, Monomial};
use crate::rational::Rational;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial {
    /// None is zero.
    coefficients: Coefficients<Rational>,
}

/// The monomials must be distinct.
impl FromIterator<(Monomial, Rational)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, Rational)>>(terms: I) -> Self {
        Self { coefficients: terms.into_iter().filter(|(_, coefficient)| !coefficient.is_zero()).collect() }
    }
}

impl Polynomial {
    pub fn zero() -> Self {
        Self::default()
    }

    pub fn one() -> Self {
        Self::monomial(Monomial::one())
    }

    pub fn constant(value: Rational) -> Self {
        let mut constant = Self::zero();
        constant.add_term(&Monomial::one(), value);
        constant
    }

    pub fn monomial(monomial: Monomial) -> Self {
        [(monomial, Rational::ONE)].into_iter().collect()
    }

    pub fn atom(atom: AtomId) -> Self {
        Self::monomial(Monomial::atom(atom))
    }

    pub fn is_zero(&self) -> bool {
        self.terms().next().is_none()
    }

    pub fn as_constant(&self) -> Option<Rational> {
        self.monomials().all(Monomial::is_one).then(|| self.terms().map(|(_, coefficient)| coefficient.clone()).sum())
    }

    pub fn terms(&self) -> impl Iterator<Item = (&Monomial, &Rational)> {
        self.coefficients.iter()
    }

    pub fn monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.terms().map(|(monomial, _)| monomial)
    }

    pub fn has(&self, monomial: &Monomial) -> bool {
        self.coefficients.get(monomial).is_some()
    }

    /// With repeats.
    pub fn atoms(&self) -> impl Iterator<Item = AtomId> {
        self.monomials().flat_map(Monomial::atoms)
    }

    fn add_term(&mut self, monomial: &Monomial, value: Rational) {
        self.coefficients.update(monomial, |present| {
            let sum = match present {
                Some(present) => present + &value,
                None => value,
            };
            (!sum.is_zero()).then_some(sum)
        });
    }

    /// Adds `scale * other`.
    pub fn add(&mut self, scale: &Rational, other: &Self) {
        for (monomial, coefficient) in other.terms() {
            self.add_term(monomial, scale * coefficient);
        }
    }

    pub fn offset(mut self, amount: i64) -> Self {
        self.add_term(&Monomial::one(), amount.into());
        self
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero();
        for (left, left_coefficient) in self.terms() {
            for (right, right_coefficient) in other.terms() {
                for Multiple { monomial, times } in left.times(right) {
                    product.add_term(&monomial, &(left_coefficient * right_coefficient) * &times.into());
                }
            }
        }
        product
    }

    /// `C(self, k)`. That grows with its argument only on whole numbers, so for `k > 1` fractions are rounded up.
    pub fn choose(&self, k: u8) -> Self {
        if k == 1 {
            return self.clone();
        }
        let whole: Self = self.terms().map(|(monomial, coefficient)| (monomial.clone(), coefficient.ceil())).collect();
        (0..i64::from(k)).fold(Self::one(), |product, taken| {
            product.times(&whole.clone().offset(-taken)).times(&Self::constant(Rational::new(1, taken + 1)))
        })
    }

    /// A monomial, with each atom that has a value replaced by it.
    pub fn substitute<'a>(monomial: &Monomial, value: impl Fn(AtomId) -> Option<&'a Self>) -> Self {
        let kept = Self::monomial(monomial.without(|atom| value(atom).is_some()));
        let replaced = monomial.factors().filter_map(|factor| Some(value(factor.atom)?.choose(factor.power)));
        replaced.fold(kept, |product, factor| product.times(&factor))
    }
}

#[cfg(test)]
mod tests {
    use super::super::monomial::binomial;
    use super::*;

    fn value(polynomial: &Polynomial, point: [u8; 2]) -> Rational {
        let of_monomial = |monomial: &Monomial| -> i64 {
            monomial.factors().map(|factor| binomial(point[factor.atom as usize], factor.power)).product()
        };
        polynomial.terms().map(|(monomial, coefficient)| coefficient * &of_monomial(monomial).into()).sum()
    }

    #[test]
    fn products_and_binomials_agree_with_arithmetic() {
        let mut sum = Polynomial::atom(0).offset(1);
        sum.add(&2.into(), &Polynomial::atom(1));
        for point @ [x, y] in [[0, 0], [1, 3], [5, 2], [9, 7]] {
            let expected = binomial(1 + x + 2 * y, 3) * binomial(x, 2);
            assert_eq!(value(&sum.choose(3).times(&Polynomial::atom(0).choose(2)), point), expected.into());
        }
    }
}
