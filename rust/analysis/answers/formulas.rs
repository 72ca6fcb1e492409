//! Polynomials as the formulas of a report. Each variable is named as the argument of the same number.

use crate::analysis::Stop;
use crate::analysis::algebra::{Atom, Atoms, Polynomial};
use crate::formula::{Formula, Place, Size};
use crate::measure::{describe, describe_integer};
use crate::outcome::Limit;

/// A fresh atom has no name, and is shown as the max of nothing.
pub fn atom_formula(atom: &Atom) -> Formula {
    let place = |variable: u32| Place { arg: variable as usize, path: Vec::new() };
    match atom {
        Atom::Of(variable, measure) => describe(measure, &place(*variable)),
        Atom::Integer(linear) => describe_integer(linear, place),
        Atom::Joint(parts) => {
            let mut of: Vec<_> = parts.iter().flat_map(sizes_in).collect();
            of.sort();
            match of.len() {
                // Each part measures the captures of a closure, which a function from outside does not have.
                0 => Formula::default(),
                1 => Formula::size(of.remove(0)),
                _ => Formula::size(Size::Max { of }),
            }
        }
        Atom::Log | Atom::Halvings => Formula::size(Size::Log),
        Atom::Fresh(_) => Formula::size(Size::Max { of: Vec::new() }),
    }
}

/// The sizes that an atom's formula is made of.
pub fn sizes_in(atom: &Atom) -> Vec<Size> {
    atom_formula(atom).terms.into_iter().flat_map(|term| term.factors).collect()
}

/// For display. A bound goes through [`bound_formula`].
pub fn formula(atoms: &Atoms, polynomial: &Polynomial) -> Formula {
    let mut terms = Vec::new();
    for (monomial, coefficient) in polynomial.terms() {
        let mut product = Formula::constant(coefficient.clone());
        for factor in monomial.factors() {
            product = &product * &atom_formula(&atoms[factor.atom]).choose(factor.power);
        }
        terms.extend(product.terms);
    }
    Formula::new(terms)
}

/// No annotation has a fresh atom. If one did, its formula would read as 0.
pub fn bound_formula(atoms: &Atoms, lemma: &Polynomial) -> Result<Formula, Stop> {
    if lemma.atoms().any(|id| matches!(atoms[id], Atom::Fresh(_))) {
        return Err(Stop::Limit(Limit::Malformed));
    }
    Ok(formula(atoms, lemma))
}
