//! What bounds each size from above.

use std::collections::BTreeSet;

use super::InnerConstructors;
use super::polynomial::{Atom, Monomial, Polynomial};
use crate::formula::{IntegerTerm, Place, Size, Step};
use crate::rational::Rational;

/// What tells which constructors are inner.
#[derive(Clone, Copy)]
pub struct Constructors<'a> {
    pub inner: &'a InnerConstructors,
    /// A derived bound counts no leaves, but the formula that it is held to may.
    pub smaller: &'a Polynomial,
}

pub struct Facts<'a> {
    mentioned: BTreeSet<&'a Atom>,
    constructors: Constructors<'a>,
    ordered: &'a [(Atom, Atom)],
}

fn with_nested<'a>(atoms: impl Iterator<Item = &'a Atom>) -> BTreeSet<&'a Atom> {
    let (mut found, mut pending) = (BTreeSet::new(), atoms.collect::<Vec<_>>());
    while let Some(atom) = pending.pop() {
        found.insert(atom);
        match atom {
            Atom::Plain(_) => {}
            Atom::Sum(_, parts) | Atom::Max(parts) => pending.extend(parts),
            Atom::Largest(_, part) | Atom::Deepest(_, part) => pending.push(part),
        }
    }
    found
}

impl<'a> Facts<'a> {
    pub fn new(goal: &'a Polynomial, constructors: Constructors<'a>, ordered: &'a [(Atom, Atom)]) -> Self {
        let mentioned = with_nested(goal.atoms().chain(ordered.iter().flat_map(|pair| [&pair.0, &pair.1])));
        Self { mentioned, constructors, ordered }
    }

    pub fn above(&self, atom: &Atom) -> Vec<Polynomial> {
        let mut bounds = match atom {
            Atom::Plain(size) => self.above_plain(size),
            Atom::Sum(place, monomial) => self.above_sum(place, monomial),
            Atom::Largest(place, part) => self.above_largest(place, part),
            Atom::Deepest(place, part) => self.above_deepest(place, part),
            Atom::Max(parts) => vec![Polynomial::total(parts.iter().cloned().map(Polynomial::atom))],
        };
        let assumed = self.ordered.iter().filter(|pair| pair.0 == *atom).map(|pair| &pair.1);
        let holders = self.mentioned.iter().copied().filter(|holder| match holder {
            Atom::Max(parts) => parts.contains(atom),
            Atom::Deepest(place, part) => {
                *atom == Atom::Largest(place.clone(), part.clone()) || *atom == container_depth(place)
            }
            _ => false,
        });
        bounds.extend(assumed.chain(holders).cloned().map(Polynomial::atom));
        bounds
    }

    fn above_plain(&self, size: &Size) -> Vec<Polynomial> {
        let whole = |place: &Place| Atom::Plain(Size::Size { place: place.clone() });
        let count = |place: &Place, name: Option<&str>| Polynomial::atom(Atom::count(place, name));
        match size {
            Size::Depth { place } if self.mentioned.contains(&whole(place)) => vec![Polynomial::atom(whole(place))],
            Size::Depth { place } => vec![count(place, None)],
            Size::Count { place, constructor: None, .. } => {
                let names = self.constructors.inner.get(place).filter(|names| !names.is_empty());
                let parts = names.map(|names| Polynomial::total(names.iter().map(|name| count(place, Some(name)))));
                parts.into_iter().chain([Polynomial::atom(whole(place))]).collect()
            }
            Size::Count { place, constructor: Some(name), .. } => {
                let names = self.inner_constructors(place);
                let others = names.iter().filter(|other| *other != name).map(|other| count(place, Some(other)));
                let rest = count(place, None).minus(&Polynomial::total(others));
                if names.contains(&name.as_str()) { vec![count(place, None), rest] } else { Vec::new() }
            }
            Size::Length { place } => {
                self.above_integer(&[IntegerTerm { coefficient: 1, place: place.clone(), length: true }], 0)
            }
            Size::Integer { terms, constant } => self.above_integer(terms, *constant),
            _ => Vec::new(),
        }
    }

    fn inner_constructors(&self, at: &Place) -> Vec<&str> {
        if let Some(names) = self.constructors.inner.get(at) {
            return names.iter().map(String::as_str).collect();
        }
        let names = with_nested(self.constructors.smaller.atoms()).into_iter().filter_map(|atom| match atom {
            Atom::Plain(Size::Count { place, constructor, .. }) if place == at => constructor.as_deref(),
            _ => None,
        });
        names.collect()
    }

    fn above_integer(&self, terms: &[IntegerTerm], constant: i64) -> Vec<Polynomial> {
        let excess = |over: i64| Polynomial::constant((Rational::from(constant) - over.into()).max(Rational::ZERO));
        let shifted = self.mentioned.iter().filter_map(|atom| match atom {
            Atom::Plain(Size::Integer { terms: same, constant: other }) if same == terms => {
                Some(Polynomial::total([Polynomial::atom((*atom).clone()), excess(*other)]))
            }
            _ => None,
        });
        let parts = terms.iter().filter(|term| !term.length || term.coefficient > 0).map(|term| {
            let unit = IntegerTerm { coefficient: term.coefficient.signum(), ..term.clone() };
            let size = if term.length {
                Size::Length { place: unit.place }
            } else {
                Size::Integer { terms: vec![unit], constant: 0 }
            };
            Polynomial::atom(Atom::Plain(size)).scaled(&Rational::from(term.coefficient).abs())
        });
        shifted.chain([Polynomial::total(parts.chain([excess(0)]))]).collect()
    }

    fn above_sum(&self, place: &Place, monomial: &Monomial) -> Vec<Polynomial> {
        let sum = |monomial: Monomial| Polynomial::atom(Atom::sum(place, monomial));
        let mut bounds = vec![Polynomial::binomial_product(monomial, |atom| sum(vec![atom.clone()]))];
        for run in monomial.chunk_by(Atom::eq) {
            let (atom, power) = (&run[0], run.len());
            let others: Monomial = monomial.iter().filter(|other| *other != atom).cloned().collect();
            let at_largest = largest(place, atom);
            bounds.push(at_largest.choose(power).times(&sum(others.clone())));
            if let Some(present) = guard(place, atom) {
                bounds.push(at_largest.choose(power).times(&sum([others.clone(), vec![present]].concat())));
            }
            if power > 1 {
                // C(x, k) = C(x, k - 1) * (x - k + 1) / k
                let step = at_largest.minus(&Polynomial::constant(Rational::from(power as i64 - 1)));
                let lower = sum([&others[..], &run[1..]].concat());
                bounds.push(step.times(&lower).scaled(&Rational::new(1, power as i64)));
            }
            let others = Polynomial::binomial_product(&others, |atom| Polynomial::atom(atom.clone()));
            let raised = self.above(atom).into_iter().filter(|large| power == 1 || large.is_integral());
            bounds.extend(raised.map(|large| large.choose(power).times(&others).map_binomials(sum)));
        }
        bounds
    }

    fn above_largest(&self, place: &Place, part: &Atom) -> Vec<Polynomial> {
        let grows = |large: &Polynomial| !large.binomial_coefficients().values().any(Rational::is_negative);
        let raised = self.above(part).into_iter().filter(grows);
        let raised = raised.map(|large| large.substitute(|atom| largest(place, atom)));
        raised.chain([Polynomial::atom(Atom::sum(place, vec![part.clone()]))]).collect()
    }

    fn above_deepest(&self, place: &Place, part: &Atom) -> Vec<Polynomial> {
        let raised = self.above(part).into_iter().filter_map(|large| large.as_atom().cloned());
        let raised = raised.map(|large| Polynomial::atom(Atom::Deepest(place.clone(), Box::new(large))));
        raised.chain([Polynomial::total([Polynomial::atom(container_depth(place)), largest(place, part)])]).collect()
    }
}

fn largest(place: &Place, atom: &Atom) -> Polynomial {
    Polynomial::atom(Atom::Largest(place.clone(), Box::new(atom.clone())))
}

fn container_depth(elements: &Place) -> Atom {
    let mut place = elements.clone();
    place.path.pop();
    Atom::Plain(Size::Depth { place })
}

/// If `atom` is 0 unless the element has some constructor, the count of that one, which is 0 or 1.
fn guard(elements: &Place, atom: &Atom) -> Option<Atom> {
    let (Atom::Plain(Size::Count { place, .. } | Size::Depth { place }) | Atom::Sum(place, _)) = atom else {
        return None;
    };
    let Step::Case { constructor, .. } = place.path.strip_prefix(&elements.path[..])?.first()? else { return None };
    Some(Atom::count(elements, Some(constructor)))
}
