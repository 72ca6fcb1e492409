//! Polynomials over sizes, in the binomial basis: a monomial is a product of `C(size, k)`.
//!
//! In this basis `C(n + 1, k) = C(n, k) + C(n, k - 1)`, so unfolding a constructor keeps every coefficient positive.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::measure::{Linear, MEASURED, Measure, Variable};
use crate::rational::Rational;
use crate::specialise::Extent;

/// Stands for the result in a summary.
pub const RESULT: Variable = Variable::MAX;

/// A natural number that the variables in scope determine.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Of(Variable, Measure),
    /// `max(0, e)`
    Integer(Linear),
    /// The largest of several arguments' measures.
    Joint(Vec<Atom>),
    /// Equal to no other atom: a joint max at one call, or an integer that could not be tracked.
    Fresh(usize),
}

impl Atom {
    pub fn new(variable: Variable, measure: &Measure) -> Self {
        match measure {
            Measure::Integer(linear) => Self::Integer(linear.moved(variable, &[])),
            _ => Self::Of(variable, measure.clone()),
        }
    }

    /// The measure of `variable` that this is, if it is one.
    pub fn measure_of(&self, variable: Variable) -> Option<Measure> {
        match self {
            Self::Of(own, measure) if *own == variable => Some(measure.clone()),
            Self::Integer(linear) if linear.constant == 0 && linear.variables().all(|own| own == variable) => {
                Some(Measure::Integer(linear.moved(MEASURED, &[])))
            }
            _ => None,
        }
    }

    pub fn mentions(&self, wanted: &impl Fn(Variable) -> bool) -> bool {
        match self {
            Self::Of(variable, _) => wanted(*variable),
            Self::Integer(linear) => linear.variables().any(wanted),
            Self::Joint(parts) => parts.iter().any(|part| part.mentions(wanted)),
            Self::Fresh(_) => false,
        }
    }

    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Self::Of(variable, _) => vec![*variable],
            Self::Integer(linear) => linear.variables().collect(),
            Self::Joint(parts) => parts.iter().flat_map(Self::variables).collect(),
            Self::Fresh(_) => Vec::new(),
        }
    }

    /// What to say after "grows with", if it can be infinite.
    pub fn barred(&self) -> Option<String> {
        let label = match self {
            Self::Of(_, measure) => measure.barred()?.label(),
            Self::Joint(parts) => return parts.iter().find_map(Self::barred),
            _ => return None,
        };
        Some(match label.as_str() {
            "Caml_string" | "Format_subst" => {
                "what a format prints, unless it is a literal without %S or %(".to_owned()
            }
            _ => format!("a value that holds `{label}`, where a declared cost does not apply"),
        })
    }

    pub fn is_max(&self) -> bool {
        matches!(self, Self::Joint(_)) || matches!(self, Self::Of(_, measure) if measure.is_max())
    }

    pub fn is_depth(&self) -> bool {
        match self {
            Self::Of(_, measure) => measure.is_depth(),
            Self::Joint(parts) => parts.iter().all(Self::is_depth),
            _ => false,
        }
    }

    pub fn degree(&self) -> u32 {
        if let Self::Of(_, measure) = self { measure.degree() } else { 1 }
    }
}

pub type AtomId = u32;

/// Sorted by atom.
pub type Monomial = SmallVec<[(AtomId, u8); 2]>;

/// The atoms of one pass, numbered in the order in which it meets them.
#[derive(Default)]
pub struct Atoms {
    pub all: Vec<Atom>,
    ids: FxHashMap<Atom, AtomId>,
    degrees: Vec<u32>,
}

impl Atoms {
    pub fn id(&mut self, atom: Atom) -> AtomId {
        *self.ids.entry(atom).or_insert_with_key(|atom| {
            self.degrees.push(atom.degree());
            self.all.push(atom.clone());
            (self.all.len() - 1) as AtomId
        })
    }

    pub fn fresh(&mut self) -> AtomId {
        self.id(Atom::Fresh(self.all.len()))
    }

    pub fn get(&self, id: AtomId) -> &Atom {
        &self.all[id as usize]
    }

    pub fn degree(&self, monomial: &Monomial) -> u32 {
        monomial.iter().map(|&(atom, power)| self.degrees[atom as usize] * u32::from(power)).sum()
    }

    pub fn polynomial(&mut self, extent: Extent) -> Polynomial {
        match extent {
            Extent::Constant(value) => Polynomial::constant(value.into()),
            Extent::Of(variable, measure) => Polynomial::atom(self.id(Atom::Of(variable, measure))),
            Extent::Lost => Polynomial::atom(self.fresh()),
            Extent::Integer(linear) if linear.terms.is_empty() => Polynomial::constant(linear.constant.max(0).into()),
            Extent::Integer(linear) if linear.constant >= 0 && linear.is_sum_of_lengths() => {
                let mut sum = Polynomial::constant(linear.constant.into());
                for (quantity, factor) in linear.terms {
                    sum.add(&factor.into(), &Polynomial::atom(self.id(Atom::Integer(Linear::quantity(quantity)))));
                }
                sum
            }
            Extent::Integer(linear) => Polynomial::atom(self.id(Atom::Integer(linear))),
        }
    }

    /// Every monomial over `atoms` up to a degree, starting with 1; `None` if there are more than `most`.
    pub fn monomials(&self, atoms: &[AtomId], degree: u32, most: usize) -> Option<Vec<Monomial>> {
        let mut sorted = atoms.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        let mut all = vec![Monomial::new()];
        for atom in sorted {
            for at in 0..all.len() {
                for power in 1..=(degree - self.degree(&all[at])) / self.degrees[atom as usize] {
                    all.push(all[at].iter().copied().chain([(atom, power as u8)]).collect());
                }
            }
            if all.len() > most {
                return None;
            }
        }
        Some(all)
    }
}

fn binomial(n: u8, k: u8) -> i64 {
    (0..i64::from(k)).fold(1, |product, taken| product * (i64::from(n) - taken) / (taken + 1))
}

/// `C(x, i) * C(x, j)` is the sum over `k` of `C(k, i) * C(i, k - j) * C(x, k)`.
fn multiply(a: &Monomial, b: &Monomial) -> SmallVec<[(Monomial, i64); 1]> {
    let mut products: SmallVec<[(Monomial, i64); 1]> = smallvec::smallvec![(a.clone(), 1)];
    for &(atom, j) in b {
        for (mut monomial, weight) in std::mem::take(&mut products) {
            match monomial.binary_search_by_key(&atom, |factor| factor.0) {
                Err(at) => {
                    monomial.insert(at, (atom, j));
                    products.push((monomial, weight));
                }
                Ok(at) => {
                    let i = monomial[at].1;
                    for k in i.max(j)..=i + j {
                        monomial[at].1 = k;
                        products.push((monomial.clone(), weight * binomial(k, i) * binomial(i, k - j)));
                    }
                }
            }
        }
    }
    products
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(pub BTreeMap<Monomial, Rational>);

impl Polynomial {
    pub fn monomial(monomial: Monomial) -> Self {
        Self([(monomial, Rational::ONE)].into())
    }

    pub fn constant(value: Rational) -> Self {
        Self((!value.is_zero()).then(|| (Monomial::new(), value)).into_iter().collect())
    }

    pub fn atom(atom: AtomId) -> Self {
        Self::monomial(smallvec::smallvec![(atom, 1)])
    }

    fn add_term(&mut self, monomial: Monomial, value: Rational) {
        let sum = self.0.remove(&monomial).unwrap_or_default() + value;
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    pub fn add(&mut self, factor: &Rational, other: &Self) {
        other.0.iter().for_each(|(monomial, value)| self.add_term(monomial.clone(), factor * value));
    }

    pub fn offset(mut self, amount: i64) -> Self {
        self.add_term(Monomial::new(), amount.into());
        self
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for ((a, x), (b, y)) in self.0.iter().flat_map(|mine| other.0.iter().map(move |theirs| (mine, theirs))) {
            for (monomial, weight) in multiply(a, b) {
                product.add_term(monomial, &(x * y) * &weight.into());
            }
        }
        product
    }

    /// `C(self, k)`. That grows with its argument only on whole numbers, so for `k > 1` fractions are rounded up.
    pub fn choose(&self, k: u8) -> Self {
        if k == 1 {
            return self.clone();
        }
        let mut whole = Self::default();
        self.0.iter().for_each(|(monomial, value)| whole.add_term(monomial.clone(), value.ceil()));
        (0..i64::from(k)).fold(Self::constant(Rational::ONE), |product, taken| {
            product.times(&whole.clone().offset(-taken)).times(&Self::constant(Rational::new(1, taken + 1)))
        })
    }

    /// A monomial, with some of its atoms replaced.
    pub fn substitute<'a>(monomial: &Monomial, value: impl Fn(AtomId) -> Option<&'a Self>) -> Self {
        let kept = Self::monomial(monomial.iter().copied().filter(|factor| value(factor.0).is_none()).collect());
        let replaced = monomial.iter().filter_map(|&(atom, power)| Some(value(atom)?.choose(power)));
        replaced.fold(kept, |product, factor| product.times(&factor))
    }

    pub fn atoms(&self) -> impl Iterator<Item = AtomId> {
        self.0.keys().flatten().map(|factor| factor.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(polynomial: &Polynomial, point: [u8; 2]) -> Rational {
        let monomial =
            |monomial: &Monomial| monomial.iter().map(|&(atom, k)| binomial(point[atom as usize], k)).product::<i64>();
        polynomial.0.iter().map(|(own, coefficient)| coefficient * &monomial(own).into()).sum()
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
