//! Collapse: fewer worldviews that need at least as much.
//!
//! Of `length(l) + 1`, `length(l)` and `depth(t)`, the second is covered by the first, and goes at no loss. If only one
//! may be left, the others merge into `length(l) + depth(t) + 1`, which is sound and less tight.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Worldview, Worldviews};
use crate::rational::Rational;
use crate::solver::{Expression, System};

/// The search for covered worldviews compares every pair, so it is skipped for more than this many times the budget.
const MOST_COMPARED_PER_KEPT: usize = 8;

/// This many are cheap to compare, however small the budget.
const ALWAYS_COMPARED: usize = 512;

/// Removes worldviews that others cover, then merges similar ones until at most `budget` are left.
pub fn collapse(mut views: Worldviews, budget: usize, system: &mut System) -> Worldviews {
    if views.len() <= 1 {
        return views;
    }
    if views.len() <= ALWAYS_COMPARED.max(budget.saturating_mul(MOST_COMPARED_PER_KEPT)) {
        views = without_covered(views, system);
    }
    while views.len() > budget {
        views = merge_neighbours(views, system);
    }
    views
}

/// A sketch of where a worldview's coefficients are positive and negative, which rules out most covers at a glance.
/// Each pair of a monomial and a column sets one bit, by its hash.
#[derive(Default)]
struct Signs {
    positive: u128,
    negative: u128,
}

impl Signs {
    fn of(view: &Worldview) -> Self {
        let mut signs = Self::default();
        for (monomial, coefficient) in view.terms() {
            for (column, value) in coefficient.terms() {
                let bit = 1 << (FxBuildHasher.hash_one((monomial, column)) % u64::from(u128::BITS));
                *if value.is_positive() { &mut signs.positive } else { &mut signs.negative } |= bit;
            }
        }
        signs
    }

    fn may_cover(&self, smaller: &Self) -> bool {
        smaller.positive & !self.positive == 0 && self.negative & !smaller.negative == 0
    }
}

fn without_covered(views: Worldviews, system: &System) -> Worldviews {
    let makes_redundant = |(larger, larger_signs): &(Worldview, Signs),
                           (smaller, smaller_signs): &(Worldview, Signs)| {
        larger_signs.may_cover(smaller_signs) && covers(larger, smaller, system)
    };
    let mut kept = Vec::new();
    for view in views {
        let signs = Signs::of(&view);
        let signed = (view, signs);
        if !kept.iter().any(|other| makes_redundant(other, &signed)) {
            kept.retain(|other| !makes_redundant(&signed, other));
            kept.push(signed);
        }
    }
    kept.into_iter().map(|(view, _)| view).collect()
}

/// Worldviews over the same monomials lose the least by a merge. Only if there are none are the rest merged in pairs.
fn merge_neighbours(mut views: Worldviews, system: &mut System) -> Worldviews {
    views.sort_by(|left, right| left.monomials().cmp(right.monomials()));
    let only_alike = views.windows(2).any(|pair| pair[0].has_same_monomials(&pair[1]));

    let mut merged = Worldviews::new();
    let mut just_merged = false;
    for view in views {
        let partner = merged.pop_if(|last| if only_alike { last.has_same_monomials(&view) } else { !just_merged });
        just_merged = partner.is_some();
        merged.push(match partner {
            Some(last) => merge(&last, &view, system),
            None => view,
        });
    }
    merged
}

/// Whether `larger` is at least `smaller`, whatever the solution.
fn covers(larger: &Worldview, smaller: &Worldview, system: &System) -> bool {
    // The constant comes first and tells the least, so the comparison starts from the other end.
    let covers_each =
        smaller.coefficients.iter().rev().all(|(monomial, small)| match larger.coefficients.get(monomial) {
            Some(large) => large == small || system.dominates(large, &Rational::ONE, small),
            None => system.never_positive(small),
        });
    covers_each
        && larger
            .terms()
            .all(|(monomial, large)| smaller.coefficients.get(monomial).is_some() || system.never_negative(large))
}

/// A worldview that is at least both. A monomial that one of them lacks has the coefficient 0 there.
fn merge(first: &Worldview, second: &Worldview, system: &mut System) -> Worldview {
    let zero = Expression::default();
    let monomials: BTreeSet<_> = first.monomials().chain(second.monomials()).collect();
    let terms = monomials.into_iter().map(|monomial| {
        let [left, right] = [first, second].map(|view| view.coefficients.get(monomial).unwrap_or(&zero));
        (monomial.clone(), at_least_both(left, right, system))
    });
    Worldview { coefficients: terms.filter(|(_, coefficient)| !coefficient.is_zero()).collect() }
}

fn at_least_both(left: &Expression, right: &Expression, system: &mut System) -> Expression {
    if system.dominates(right, &Rational::ONE, left) {
        return right.clone();
    }
    if system.dominates(left, &Rational::ONE, right) {
        return left.clone();
    }
    let upper = system.variable(!system.never_negative(left) && !system.never_negative(right));
    system.require(upper.minus(left));
    system.require(upper.minus(right));
    upper
}

#[cfg(test)]
mod tests {
    use super::super::Polynomial;
    use super::*;

    #[test]
    fn covered_worldviews_go_before_any_are_merged() {
        let (length, depth) = (Polynomial::atom(0), Polynomial::atom(1));
        let longer = length.clone().offset(1);
        let views = [&longer, &length, &depth].map(Worldview::of).to_vec();
        let system = &mut System::default();
        assert_eq!(collapse(views.clone(), 2, system), [&longer, &depth].map(Worldview::of));

        let mut sum = longer;
        sum.add(&Rational::ONE, &depth);
        assert_eq!(collapse(views, 1, system), [Worldview::of(&sum)]);
    }
}
