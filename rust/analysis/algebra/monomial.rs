//! Monomials in the binomial basis: products of `C(size, k)`.
//!
//! In this basis `C(n + 1, k) = C(n, k) + C(n, k - 1)`, so unfolding a constructor keeps every coefficient positive.

use smallvec::{SmallVec, smallvec};

use super::AtomId;

/// `C(atom, power)`
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Factor {
    pub atom: AtomId,
    pub power: u8,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial {
    /// Sorted by atom. Two fit in the space that a pointer to the heap would take.
    factors: SmallVec<[Factor; 2]>,
}

/// The factors must be sorted by atom.
impl FromIterator<Factor> for Monomial {
    fn from_iter<I: IntoIterator<Item = Factor>>(factors: I) -> Self {
        Self { factors: factors.into_iter().collect() }
    }
}

/// One summand of a product of monomials.
pub struct Multiple {
    pub monomial: Monomial,
    pub times: i64,
}

pub fn binomial(n: u8, k: u8) -> i64 {
    (0..i64::from(k)).fold(1, |product, taken| product * (i64::from(n) - taken) / (taken + 1))
}

impl Monomial {
    pub fn one() -> Self {
        Self::default()
    }

    pub fn atom(atom: AtomId) -> Self {
        Self { factors: smallvec![Factor { atom, power: 1 }] }
    }

    pub fn is_one(&self) -> bool {
        self.factors.is_empty()
    }

    pub fn factors(&self) -> impl Iterator<Item = Factor> {
        self.factors.iter().copied()
    }

    pub fn atoms(&self) -> impl Iterator<Item = AtomId> {
        self.factors.iter().map(|factor| factor.atom)
    }

    pub fn has(&self, atom: AtomId) -> bool {
        self.atoms().any(|present| present == atom)
    }

    pub fn without(&self, is_removed: impl Fn(AtomId) -> bool) -> Self {
        self.factors().filter(|factor| !is_removed(factor.atom)).collect()
    }

    /// The sum of its atoms' weights, each counted as often as its power says.
    pub fn weight(&self, of_atom: impl Fn(AtomId) -> u32) -> u32 {
        self.factors().map(|factor| of_atom(factor.atom) * u32::from(factor.power)).sum()
    }

    /// `C(x, i) * C(x, j)` is the sum over `k` of `C(k, i) * C(i, k - j) * C(x, k)`.
    pub fn times(&self, other: &Self) -> SmallVec<[Multiple; 1]> {
        let mut product: SmallVec<[Multiple; 1]> = smallvec![Multiple { monomial: self.clone(), times: 1 }];
        for factor in other.factors() {
            for Multiple { mut monomial, times } in std::mem::take(&mut product) {
                match monomial.factors.binary_search_by_key(&factor.atom, |present| present.atom) {
                    Err(at) => {
                        monomial.factors.insert(at, factor);
                        product.push(Multiple { monomial, times });
                    }
                    Ok(at) => {
                        let (i, j) = (monomial.factors[at].power, factor.power);
                        for k in i.max(j)..=i + j {
                            monomial.factors[at].power = k;
                            let times = times * binomial(k, i) * binomial(i, k - j);
                            product.push(Multiple { monomial: monomial.clone(), times });
                        }
                    }
                }
            }
        }
        product
    }
}
