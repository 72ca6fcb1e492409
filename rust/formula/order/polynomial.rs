//! Polynomials over sizes, with a view in the binomial basis.

use std::collections::BTreeMap;

use crate::formula::{Formula, Place, Size, Step};
use crate::rational::Rational;

/// A size, in the form that the facts are stated in.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atom {
    Plain(Size),
    /// Sums a binomial monomial, which is not empty, over the elements.
    Sum(Place, Monomial),
    Largest(Place, Box<Atom>),
    Deepest(Place, Box<Atom>),
    Max(Vec<Atom>),
}

/// Sorted. An atom that stands k times is `x^k` in the power basis, and `C(x, k)` in the binomial one.
pub type Monomial = Vec<Atom>;

impl Atom {
    pub fn count(place: &Place, constructor: Option<&str>) -> Self {
        let constructor = constructor.filter(|name| !["", "::"].contains(name)).map(str::to_owned);
        Self::Plain(Size::Count { place: place.clone(), constructor, list: false })
    }

    /// How many elements stand at a place that ends in [`Step::Each`].
    pub fn elements(place: &Place) -> Option<Self> {
        let (Step::Each { each, .. }, path) = place.path.split_last()? else { return None };
        Some(Self::count(&Place { arg: place.arg, path: path.to_vec() }, Some(each)))
    }

    pub fn sum(place: &Place, mut monomial: Monomial) -> Self {
        monomial.sort();
        match Self::elements(place) {
            Some(count) if monomial.is_empty() => count,
            _ => Self::Sum(place.clone(), monomial),
        }
    }

    /// The degree in counts and largest sizes.
    fn degree(&self) -> usize {
        match self {
            Self::Plain(_) => 1,
            Self::Sum(_, monomial) => 1 + degree(monomial),
            Self::Largest(_, atom) | Self::Deepest(_, atom) => atom.degree(),
            Self::Max(parts) => parts.iter().map(Self::degree).max().unwrap_or(0),
        }
    }
}

pub fn degree(monomial: &[Atom]) -> usize {
    monomial.iter().map(Atom::degree).sum()
}

/// In the power basis.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(BTreeMap<Monomial, Rational>);

impl Polynomial {
    pub fn constant(value: Rational) -> Self {
        Self::from_terms([(Vec::new(), value)])
    }

    pub fn atom(atom: Atom) -> Self {
        Self::from_terms([(vec![atom], Rational::ONE)])
    }

    fn from_terms(terms: impl IntoIterator<Item = (Monomial, Rational)>) -> Self {
        let mut total = BTreeMap::<Monomial, Rational>::new();
        for (mut monomial, coefficient) in terms {
            monomial.sort();
            *total.entry(monomial).or_default() += &coefficient;
        }
        total.retain(|_, coefficient| !coefficient.is_zero());
        Self(total)
    }

    pub fn total(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::from_terms(parts.into_iter().flat_map(|part| part.0))
    }

    fn product(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::constant(Rational::ONE), |product, part| product.times(&part))
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self::total([self.clone(), other.scaled(&-Rational::ONE)])
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        Self::from_terms(self.0.iter().map(|(monomial, coefficient)| (monomial.clone(), coefficient * factor)))
    }

    pub fn times(&self, other: &Self) -> Self {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        Self::from_terms(pairs.map(|(left, right)| ([&left.0[..], right.0].concat(), left.1 * right.1)))
    }

    pub fn choose(&self, k: usize) -> Self {
        Self::product((0..k as i64).map(|i| self.minus(&Self::constant(i.into())).scaled(&Rational::new(1, i + 1))))
    }

    /// A binomial monomial with `value` in place of each atom.
    pub fn binomial_product(monomial: &[Atom], value: impl Fn(&Atom) -> Self) -> Self {
        Self::product(monomial.chunk_by(Atom::eq).map(|run| value(&run[0]).choose(run.len())))
    }

    pub fn substitute(&self, value: impl Fn(&Atom) -> Self) -> Self {
        Self::total(self.0.iter().map(|(monomial, factor)| Self::product(monomial.iter().map(&value)).scaled(factor)))
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.0.keys().flatten()
    }

    pub fn as_atom(&self) -> Option<&Atom> {
        let (monomial, coefficient) = self.0.first_key_value()?;
        (self.0.len() == 1 && monomial.len() == 1 && *coefficient == Rational::ONE).then(|| &monomial[0])
    }

    pub fn is_integral(&self) -> bool {
        self.binomial_coefficients().values().all(|coefficient| coefficient.to_integer().is_some())
    }

    pub fn binomial_coefficients(&self) -> BTreeMap<Monomial, Rational> {
        let terms = self.0.iter().map(|(monomial, coefficient)| {
            let powers = monomial.chunk_by(Atom::eq).map(|run| {
                let weights = surjections(run.len()).into_iter().enumerate();
                Self::from_terms(weights.map(|(k, weight)| (run[..k].to_vec(), weight)))
            });
            // The runs share no atom, so their product is right in either basis.
            Self::product(powers).scaled(coefficient)
        });
        Self::total(terms).0
    }

    /// A binomial polynomial with `value` in place of each monomial.
    pub fn map_binomials(&self, value: impl Fn(Monomial) -> Self) -> Self {
        Self::total(self.binomial_coefficients().into_iter().map(|(monomial, factor)| value(monomial).scaled(&factor)))
    }
}

/// The weights in `x^power = sum of weight[k] * C(x, k)`.
fn surjections(power: usize) -> Vec<Rational> {
    let mut weights = vec![Rational::ZERO; power + 1];
    weights[0] = Rational::ONE;
    for _ in 0..power {
        for k in (1..=power).rev() {
            weights[k] = (&weights[k] + &weights[k - 1]) * Rational::from(k as i64);
        }
        weights[0] = Rational::ZERO;
    }
    weights
}

impl From<&Formula> for Polynomial {
    fn from(formula: &Formula) -> Self {
        let terms = formula.terms.iter();
        Self::total(terms.map(|term| Self::product(term.factors.iter().map(Self::from)).scaled(&term.coefficient)))
    }
}

impl From<&Size> for Polynomial {
    fn from(size: &Size) -> Self {
        let atom_of = |size: &Size| Self::from(size).as_atom().cloned();
        let max = |of: &[Size], wrap: &dyn Fn(Atom) -> Atom| {
            let mut parts: Vec<Atom> = of.iter().map(|size| atom_of(size).map(wrap)).collect::<Option<_>>()?;
            if parts.len() > 1 { Some(Atom::Max(parts)) } else { parts.pop() }
        };
        let atom = match size {
            Size::Sum { place, of } => {
                let summed = Self::product(of.iter().map(Self::from));
                return summed.map_binomials(|monomial| Self::atom(Atom::sum(place, monomial)));
            }
            Size::Count { place, constructor, .. } => Some(Atom::count(place, constructor.as_deref())),
            Size::Largest { place, of } => max(of, &|atom| Atom::Largest(place.clone(), Box::new(atom))),
            Size::Deepest { place, of } => max(of, &|atom| Atom::Deepest(place.clone(), Box::new(atom))),
            Size::Max { of } => max(of, &|atom| atom),
            _ => None,
        };
        Self::atom(atom.unwrap_or_else(|| Atom::Plain(size.clone())))
    }
}
