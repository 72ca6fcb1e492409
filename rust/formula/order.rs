//! Decides that one formula is at most another, for all arguments.
//!
//! A polynomial whose coefficients in the binomial basis are not negative is not negative on the naturals. So the
//! proof subtracts from the difference a mix of known inequalities, such as `C(count, 2) - C(depth, 2) >= 0`, that
//! leaves no negative coefficient. A small exact simplex finds the mix. A `max` is split into cases.

mod facts;
mod polynomial;
mod simplex;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use self::facts::{Constructors, Facts};
use self::polynomial::{Atom, Monomial, Polynomial};
use super::{Formula, Place};
use crate::rational::Rational;

/// The search stops at these, and then proves less.
const MOST_INEQUALITIES: usize = 600;
const MOST_NESTED_CASES: usize = 6;

/// Every inner constructor of the type at each place, where the caller knows them.
pub type InnerConstructors = BTreeMap<Place, Vec<String>>;

impl Formula {
    /// Whether `self <= other` follows from the facts that relate sizes. `false` means only that no proof was found.
    ///
    /// Formulas carry no types, so `depth(t) <= count(t)` is taken to hold unless one of them mentions `size(t)`. It
    /// can fail for a type that recurses through a branching container, such as a map.
    pub fn at_most(&self, other: &Formula) -> bool {
        self.at_most_knowing(other, &InnerConstructors::new())
    }

    /// As [`Formula::at_most`], where `count(t)` is also the total of the counts of its inner constructors.
    pub fn at_most_knowing(&self, other: &Formula, inner: &InnerConstructors) -> bool {
        let smaller = Polynomial::from(self);
        let gap = Polynomial::from(other).minus(&smaller);
        never_negative(&gap, Constructors { inner, smaller: &smaller }, &[], MOST_NESTED_CASES)
    }
}

/// In each pair of `ordered`, the first is at most the second.
fn never_negative(gap: &Polynomial, constructors: Constructors, ordered: &[(Atom, Atom)], cases: usize) -> bool {
    let goal = gap.binomial_coefficients();
    if !goal.values().any(Rational::is_negative) {
        return true;
    }
    if let Some(maximum @ Atom::Max(parts)) = gap.atoms().find(|atom| matches!(atom, Atom::Max(_)))
        && cases > 0
    {
        return parts.iter().all(|largest| {
            let others = parts.iter().filter(|part| *part != largest).map(|part| (part.clone(), largest.clone()));
            let ordered: Vec<_> = ordered.iter().cloned().chain(others).collect();
            let gap = gap.substitute(|atom| Polynomial::atom(if atom == maximum { largest } else { atom }.clone()));
            never_negative(&gap, constructors, &ordered, cases - 1)
        });
    }
    let facts = Facts::new(gap, constructors, ordered);
    simplex::can_cover(&goal, &useful_inequalities(&goal, &facts))
}

/// Polynomials that are never negative, each able to cancel a negative term of the goal or of an earlier one.
fn useful_inequalities(goal: &BTreeMap<Monomial, Rational>, facts: &Facts) -> Vec<BTreeMap<Monomial, Rational>> {
    // A sum can give way to a product of sums, but nothing is gained far above the goal's own degree.
    let highest = 2 * goal.keys().map(|monomial| polynomial::degree(monomial)).max().unwrap_or(0);
    let mut debts: Vec<Monomial> = goal.iter().filter(|term| term.1.is_negative()).map(|term| term.0.clone()).collect();
    let mut seen: BTreeSet<Monomial> = debts.iter().cloned().collect();
    let mut inequalities = Vec::new();
    let mut next = 0;
    while next < debts.len() && inequalities.len() < MOST_INEQUALITIES {
        for inequality in raisings(&debts[next], facts) {
            let inequality = inequality.binomial_coefficients();
            if inequality.keys().all(|monomial| polynomial::degree(monomial) <= highest) {
                let created = inequality.iter().filter(|term| term.1.is_positive()).map(|term| term.0);
                debts.extend(created.filter(|monomial| seen.insert((*monomial).clone())).cloned());
                inequalities.push(inequality);
            }
        }
        next += 1;
    }
    inequalities
}

/// The gains from replacing one size of a binomial monomial by something larger.
fn raisings(monomial: &Monomial, facts: &Facts) -> Vec<Polynomial> {
    let mut gains = Vec::new();
    for run in monomial.chunk_by(Atom::eq) {
        let (small, power) = (Polynomial::atom(run[0].clone()), run.len());
        let others: Monomial = monomial.iter().filter(|atom| **atom != run[0]).cloned().collect();
        let others = Polynomial::binomial_product(&others, |atom| Polynomial::atom(atom.clone()));
        for large in facts.above(&run[0]) {
            gains.push(large.minus(&small).times(&small.choose(power - 1)).times(&others));
            if power > 1 && large.is_integral() {
                gains.push(large.choose(power).minus(&small.choose(power)).times(&others));
            }
        }
    }
    gains
}
