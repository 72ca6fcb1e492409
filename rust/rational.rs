//! Exact rationals: machine integers while they fit, big ones after.

use std::cmp::Ordering;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};
use std::str::FromStr;

use anyhow::{Context, bail, ensure};
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Serialised as a string, such as `"-1/2"`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// In lowest terms, and `Big` only when `Small` cannot hold the value, so that equality is structural.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i32, u32),
    Big(Box<BigRational>),
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Rational {
    pub const ZERO: Self = Self(Repr::Small(0, 1));
    pub const ONE: Self = Self(Repr::Small(1, 1));

    /// `denominator` must not be 0.
    pub fn new(numerator: i64, denominator: i64) -> Self {
        Self::reduce(i128::from(numerator) * i128::from(denominator.signum()), denominator.unsigned_abs())
    }

    #[inline]
    fn reduce(numerator: i128, denominator: u64) -> Self {
        match i32::try_from(numerator) {
            Ok(whole) if denominator == 1 => Self(Repr::Small(whole, 1)),
            _ => Self::reduce_fraction(numerator, denominator),
        }
    }

    fn reduce_fraction(mut numerator: i128, mut denominator: u64) -> Self {
        if denominator != 1 {
            let common = gcd(denominator, (numerator.unsigned_abs() % u128::from(denominator)) as u64);
            numerator /= i128::from(common);
            denominator /= common;
        }
        match (numerator.try_into(), denominator.try_into()) {
            (Ok(numerator), Ok(denominator)) => Self(Repr::Small(numerator, denominator)),
            _ => Self(Repr::Big(Box::new(BigRational::new_raw(numerator.into(), denominator.into())))),
        }
    }

    #[cold]
    fn cmp_big(&self, other: &Self) -> Ordering {
        self.to_big().cmp(&other.to_big())
    }

    #[cold]
    fn combine_big(&self, other: &Self, operation: fn(BigRational, BigRational) -> BigRational) -> Self {
        Self::from_big(operation(self.to_big(), other.to_big()))
    }

    fn from_big(value: BigRational) -> Self {
        match (value.numer().to_i32(), value.denom().to_u32()) {
            (Some(numerator), Some(denominator)) => Self(Repr::Small(numerator, denominator)),
            _ => Self(Repr::Big(Box::new(value))),
        }
    }

    fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(numerator, denominator) => BigRational::new_raw((*numerator).into(), (*denominator).into()),
            Repr::Big(value) => (**value).clone(),
        }
    }

    /// The first convergent of `value`'s continued fraction that is within `tolerance` of it.
    pub fn near(value: f64, tolerance: f64) -> Option<Self> {
        let (mut previous, mut current, mut rest) = ((0_i64, 1_i64), (1_i64, 0_i64), value);
        while rest.abs() < 1e18 {
            let whole = rest.round();
            let step = |now: i64, before: i64| (whole as i64).checked_mul(now)?.checked_add(before);
            (previous, current) = (current, (step(current.0, previous.0)?, step(current.1, previous.1)?));
            if (current.0 as f64 / current.1 as f64 - value).abs() <= tolerance {
                return Some(Self::new(current.0, current.1));
            }
            rest = 1.0 / (rest - whole);
        }
        None
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    pub fn is_positive(&self) -> bool {
        match &self.0 {
            Repr::Small(numerator, _) => *numerator > 0,
            Repr::Big(value) => value.is_positive(),
        }
    }

    pub fn is_negative(&self) -> bool {
        !self.is_zero() && !self.is_positive()
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn ceil(&self) -> Self {
        match self.0 {
            Repr::Small(_, 1) => self.clone(),
            _ => Self::from_big(self.to_big().ceil()),
        }
    }

    pub fn to_integer(&self) -> Option<i64> {
        match &self.0 {
            Repr::Small(numerator, denominator) => (*denominator == 1).then_some((*numerator).into()),
            Repr::Big(value) => value.is_integer().then(|| value.numer().to_i64())?,
        }
    }

    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Repr::Small(numerator, denominator) => f64::from(*numerator) / f64::from(*denominator),
            Repr::Big(value) => value.to_f64().unwrap_or(f64::NAN),
        }
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self::reduce(value.into(), 1)
    }
}

macro_rules! arithmetic {
    ($trait:ident, $method:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $small:expr) => {
        impl $trait for &Rational {
            type Output = Rational;

            #[inline]
            fn $method(self, other: &Rational) -> Rational {
                if let (Repr::Small(a, b), Repr::Small(c, d)) = (&self.0, &other.0) {
                    let ($a, $b, $c, $d) = (i128::from(*a), i128::from(*b), i128::from(*c), i128::from(*d));
                    let (numerator, denominator): (i128, i128) = $small;
                    // Each denominator is the product of two 32-bit numbers.
                    return Rational::reduce(numerator, denominator.unsigned_abs() as u64);
                }
                self.combine_big(other, $trait::$method)
            }
        }

        impl $trait for Rational {
            type Output = Rational;

            fn $method(self, other: Rational) -> Rational {
                (&self).$method(&other)
            }
        }
    };
}

arithmetic!(Add, add, |a, b, c, d| (a * d + c * b, b * d));
arithmetic!(Sub, sub, |a, b, c, d| (a * d - c * b, b * d));
arithmetic!(Mul, mul, |a, b, c, d| (a * c, b * d));
arithmetic!(Div, div, |a, b, c, d| (a * d * c.signum(), b * c));

impl AddAssign<&Rational> for Rational {
    fn add_assign(&mut self, other: &Rational) {
        *self = &*self + other;
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        &Rational::ZERO - self
    }
}

impl Neg for Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        -&self
    }
}

impl Sum for Rational {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) => {
                (i64::from(*a) * i64::from(*d)).cmp(&(i64::from(*c) * i64::from(*b)))
            }
            _ => self.cmp_big(other),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Repr::Small(numerator, 1) => write!(out, "{numerator}"),
            Repr::Small(numerator, denominator) => write!(out, "{numerator}/{denominator}"),
            Repr::Big(value) => write!(out, "{value}"),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl FromStr for Rational {
    type Err = anyhow::Error;

    /// Reads `3`, `-1/2` and `0.25`.
    fn from_str(text: &str) -> anyhow::Result<Self> {
        let fraction = match text.split_once('.') {
            Some((_, decimals)) if !decimals.bytes().all(|byte| byte.is_ascii_digit()) => {
                bail!("`{text}` is not a number")
            }
            Some((whole, decimals)) => format!("{whole}{decimals}/1{}", "0".repeat(decimals.len())),
            None => text.to_owned(),
        };
        let value: BigRational = fraction.parse().ok().with_context(|| format!("`{text}` is not a number"))?;
        ensure!(!value.denom().is_zero(), "`{text}` divides by zero");
        Ok(Self::from_big(value))
    }
}

impl Serialize for Rational {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Rational {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::Rational;

    #[test]
    fn arithmetic_stays_exact_past_machine_integers() {
        let large = Rational::from(i64::MAX);
        let square = &large * &large;
        assert_eq!(square.to_string(), "85070591730234615847396907784232501249");
        assert_eq!(&(&square / &large) - &Rational::from(i64::MAX - 1), Rational::ONE);
        assert_eq!(Rational::new(1, 3) / Rational::new(-2, 3), Rational::new(1, -2));
    }

    #[test]
    fn reads_decimals_and_fractions() {
        assert_eq!("-0.25".parse::<Rational>().unwrap(), Rational::new(-1, 4));
        assert_eq!("6/4".parse::<Rational>().unwrap().to_string(), "3/2");
        assert!("1/0".parse::<Rational>().is_err());
        assert!("1.5e3".parse::<Rational>().is_err());
    }

    #[test]
    fn rounds_floats_to_simple_fractions() {
        assert_eq!(Rational::near(0.333_333_34, 1e-7), Some(Rational::new(1, 3)));
        assert_eq!(Rational::near(-2.499_999_999, 1e-7), Some(Rational::new(-5, 2)));
        assert_eq!(Rational::near(f64::NAN, 1e-7), None);
    }
}
