//! Polynomials that can move between functions, whose hidden parameters have different numbers.

use std::collections::BTreeMap;

use crate::analysis::algebra::{Atom, Factor, Monomial, Numbering, Polynomial, RESULT};
use crate::analysis::summaries::Lemmas;
use crate::measure::Variable;
use crate::rational::Rational;

/// The hidden parameter, outside any one function.
pub const HIDDEN: Variable = RESULT - 1;

/// Adds a polynomial's atoms to a numbering, with one variable under another number.
pub fn adopt(into: &mut Numbering, lemmas: &Lemmas, lemma: &Polynomial, from: Variable, to: Variable) -> Polynomial {
    let ids: Vec<_> = lemmas.atoms.iter().map(|atom| into.id(renumbered(atom, from, to))).collect();
    let adopted = |monomial: &Monomial| -> Monomial {
        let mut factors: Vec<_> =
            monomial.factors().map(|factor| Factor { atom: ids[factor.atom as usize], ..factor }).collect();
        factors.sort_by_key(|factor| factor.atom);
        factors.into_iter().collect()
    };
    lemma.terms().map(|(monomial, coefficient)| (adopted(monomial), coefficient.clone())).collect()
}

/// Both numbers must be the highest among the atom's variables.
fn renumbered(atom: &Atom, from: Variable, to: Variable) -> Atom {
    let renumber = |variable: Variable| if variable == from { to } else { variable };
    match atom {
        Atom::Of(variable, measure) => Atom::Of(renumber(*variable), measure.clone()),
        Atom::Integer(linear) => {
            let mut linear = linear.clone();
            linear.terms.iter_mut().for_each(|(quantity, _)| quantity.variable = renumber(quantity.variable));
            Atom::Integer(linear)
        }
        Atom::Joint(parts) => Atom::Joint(parts.iter().map(|part| renumbered(part, from, to)).collect()),
        Atom::Fresh(_) | Atom::Log | Atom::Halvings => atom.clone(),
    }
}

/// At least each of them, since no monomial and no coefficient of a peak is negative.
pub fn join<'p>(polynomials: impl IntoIterator<Item = &'p Polynomial>) -> Polynomial {
    let mut highest: BTreeMap<Monomial, Rational> = BTreeMap::new();
    for (monomial, coefficient) in polynomials.into_iter().flat_map(Polynomial::terms) {
        let known = highest.entry(monomial.clone()).or_default();
        *known = known.clone().max(coefficient.clone());
    }
    highest.into_iter().filter(|(_, coefficient)| !coefficient.is_zero()).collect()
}

/// The terms that are picked, and the rest.
pub fn split(polynomial: &Polynomial, is_picked: impl Fn(&Monomial) -> bool) -> (Polynomial, Polynomial) {
    let part = |wanted: bool| {
        let terms = polynomial.terms().filter(|(monomial, _)| is_picked(monomial) == wanted);
        terms.map(|(monomial, coefficient)| (monomial.clone(), coefficient.clone())).collect()
    };
    (part(true), part(false))
}
