//! Normal forms, arithmetic, degrees and classes.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

use super::{Class, Formula, IntegerTerm, LARGEST_LOG, Size, Term};
use crate::rational::Rational;

impl Formula {
    /// The sum of `terms`, in normal form.
    pub fn new(terms: impl IntoIterator<Item = Term>) -> Self {
        let mut sums: BTreeMap<_, Rational> = BTreeMap::new();
        for term in terms {
            let factors = sorted(term.factors);
            *sums.entry((Reverse((product_degree(&factors), logs(&factors))), factors)).or_default() +=
                &term.coefficient;
        }
        let terms = sums.into_iter().map(|((_, factors), coefficient)| Term { coefficient, factors });
        Self { terms: terms.filter(|term| !term.coefficient.is_zero()).collect() }
    }

    pub fn constant(value: Rational) -> Self {
        Self::new([Term { coefficient: value, factors: Vec::new() }])
    }

    pub fn size(size: Size) -> Self {
        Self::new([Term { coefficient: Rational::ONE, factors: vec![size] }])
    }

    /// The value, if no size occurs.
    pub fn as_constant(&self) -> Option<Rational> {
        let constant = self.terms.iter().all(|term| term.factors.is_empty());
        constant.then(|| self.terms.iter().map(|term| term.coefficient.clone()).sum())
    }

    pub fn degree(&self) -> u32 {
        self.terms.iter().map(Term::degree).max().unwrap_or(0)
    }

    pub fn class(&self) -> Class {
        match self.degree() {
            0 => Class::Constant,
            1 if self.terms.iter().flat_map(|term| &term.factors).all(|size| size.is_depth() || *size == Size::Log) => {
                Class::Depth
            }
            1 => Class::Linear,
            2 => Class::Quadratic,
            3 => Class::Cubic,
            _ => Class::Polynomial,
        }
    }

    pub fn has_log(&self) -> bool {
        self.terms.iter().any(|term| term.logs() > 0)
    }

    /// With each logarithm at its largest. A bound grows with its logarithm, so this is a bound too.
    pub fn without_logs(&self) -> Self {
        Self::new(self.terms.iter().map(|term| Term {
            coefficient:
                (0..term.logs()).fold(term.coefficient.clone(), |product, _| product * Rational::from(LARGEST_LOG)),
            factors: term.factors.iter().filter(|size| **size != Size::Log).cloned().collect(),
        }))
    }

    /// The formula over [`Size::loose`] sizes.
    pub fn loose(&self) -> Self {
        Self::new(self.terms.iter().map(|term| Term {
            coefficient: term.coefficient.clone(),
            factors: term.factors.iter().map(Size::loose).collect(),
        }))
    }
}

impl Term {
    pub fn degree(&self) -> u32 {
        product_degree(&self.factors)
    }

    /// The power of the logarithm.
    pub fn logs(&self) -> u32 {
        logs(&self.factors)
    }
}

fn logs(factors: &[Size]) -> u32 {
    factors.iter().filter(|size| **size == Size::Log).count() as u32
}

fn product_degree(factors: &[Size]) -> u32 {
    factors.iter().map(Size::degree).sum()
}

fn sorted(sizes: Vec<Size>) -> Vec<Size> {
    let mut sizes: Vec<_> = sizes.into_iter().map(Size::normal).collect();
    sizes.sort();
    sizes
}

fn distinct(sizes: Vec<Size>) -> Vec<Size> {
    let mut sizes = sorted(sizes);
    sizes.dedup();
    sizes
}

impl Size {
    pub fn degree(&self) -> u32 {
        match self {
            Self::Sum { of, .. } => product_degree(of).max(1),
            Self::Largest { of, .. } | Self::Deepest { of, .. } | Self::Max { of } => {
                of.iter().map(Self::degree).max().unwrap_or(1)
            }
            Self::Log => 0,
            _ => 1,
        }
    }

    /// Whether only nesting makes it grow.
    pub fn is_depth(&self) -> bool {
        match self {
            Self::Depth { .. } => true,
            Self::Largest { of, .. } | Self::Deepest { of, .. } | Self::Max { of } => of.iter().all(Self::is_depth),
            _ => false,
        }
    }

    /// Forgets whether a count is of a list, a tree, a string or an array, which only the types can tell.
    pub fn loose(&self) -> Self {
        let each = |of: &[Self]| of.iter().map(Self::loose).collect();
        let loose = match self {
            Self::Length { place } => Self::Count { place: place.clone(), constructor: None, list: true },
            Self::Count { place, constructor, .. } => {
                Self::Count { place: place.clone(), constructor: constructor.clone(), list: constructor.is_none() }
            }
            Self::Sum { place, of } => Self::Sum { place: place.clone(), of: each(of) },
            Self::Largest { place, of } => Self::Largest { place: place.clone(), of: each(of) },
            Self::Deepest { place, of } => Self::Deepest { place: place.clone(), of: each(of) },
            Self::Max { of } => Self::Max { of: each(of) },
            Self::Size { .. } | Self::Depth { .. } | Self::Integer { .. } | Self::Log | Self::Rounds { .. } => {
                self.clone()
            }
        };
        loose.normal()
    }

    fn normal(self) -> Self {
        match self {
            Self::Sum { place, of } => Self::Sum { place, of: sorted(of) },
            Self::Largest { place, of } => Self::Largest { place, of: distinct(of) },
            Self::Deepest { place, of } => Self::Deepest { place, of: distinct(of) },
            Self::Max { of } => {
                let parts = sorted(of).into_iter().flat_map(|part| match part {
                    Self::Max { of } => of,
                    other => vec![other],
                });
                match <[Self; 1]>::try_from(distinct(parts.collect())) {
                    Ok([only]) => only,
                    Err(of) => Self::Max { of },
                }
            }
            Self::Integer { terms, constant } => {
                let mut sums = BTreeMap::new();
                for term in terms {
                    let sum = sums.entry((term.place, term.length)).or_insert(0_i64);
                    *sum = sum.saturating_add(term.coefficient);
                }
                let terms =
                    sums.into_iter().map(|((place, length), coefficient)| IntegerTerm { coefficient, place, length });
                Self::Integer { terms: terms.filter(|term| term.coefficient != 0).collect(), constant }
            }
            other => other,
        }
    }
}

impl Add for &Formula {
    type Output = Formula;

    fn add(self, other: &Formula) -> Formula {
        Formula::new(self.terms.iter().chain(&other.terms).cloned())
    }
}

impl Sub for &Formula {
    type Output = Formula;

    fn sub(self, other: &Formula) -> Formula {
        let negated =
            other.terms.iter().map(|term| Term { coefficient: -&term.coefficient, factors: term.factors.clone() });
        Formula::new(self.terms.iter().cloned().chain(negated))
    }
}

impl Mul for &Formula {
    type Output = Formula;

    fn mul(self, other: &Formula) -> Formula {
        Formula::new(self.terms.iter().flat_map(|left| {
            other.terms.iter().map(move |right| Term {
                coefficient: &left.coefficient * &right.coefficient,
                factors: [left.factors.as_slice(), &right.factors].concat(),
            })
        }))
    }
}
