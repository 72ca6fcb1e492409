//! Building a node: each measure of the node is replaced by its unfolding.
//!
//! A max measure splits the worldview, one for each alternative. That is *superposition*.
//!
//! ```text
//!                           { a*(1 + count(l) + count(r)) + b*(1 + depth(l)),
//!                             a*(1 + count(l) + count(r)) + b*(1 + depth(r)) }
//! let t = Node (l, r) in    { a*count(t) + b*depth(t) }
//! ```
//!
//! A measure that has no unfolding stays as it is, and nothing before the statement can pay for it.

use super::walk::Walk;
use crate::analysis::Stop;
use crate::analysis::algebra::{Polynomial, Unfolding, Worldview, Worldviews, collapse};
use crate::measure::{Constructor, Measure, Variable};
use crate::rational::Rational;

/// Alternatives multiply, so a node with many max measures would take exponential time. This is twelve measures with
/// two alternatives each; past it, tightness is given up.
pub const MOST_ALTERNATIVES: usize = 4096;

/// The same for all the worldviews at one node, of which a collapse keeps a few dozen.
const MOST_ALTERNATIVES_IN_ALL: usize = 2 * MOST_ALTERNATIVES;

/// A user who asks for more worldviews than this gets as many alternatives for each.
const MOST_SHARING: usize = 64;

fn ways<'u>(unfoldings: impl Iterator<Item = &'u Unfolding>) -> usize {
    unfoldings.fold(1_usize, |ways, unfolding| ways.saturating_mul(unfolding.alternatives.len()))
}

/// Whether the ways to pick an alternative for each are few enough to list.
pub fn can_list<'u>(unfoldings: impl Iterator<Item = &'u Unfolding>) -> bool {
    ways(unfoldings) <= MOST_ALTERNATIVES
}

impl Walk<'_, '_, '_> {
    pub fn construct(
        &mut self,
        after: Worldviews,
        target: Variable,
        constructor: &Constructor,
        fields: &[Variable],
    ) -> Result<Worldviews, Stop> {
        let mut unfoldings = Vec::new();
        for atom in self.atoms_of(&after, &[target]) {
            if let Some(measure) = self.pass.atoms[atom].measure_of(target)
                && let Some(alternatives) = self.unfold(&measure, constructor, fields)
            {
                unfoldings.push(Unfolding { atom, alternatives });
            }
        }
        self.superpose(after, &unfoldings)
    }

    /// The alternatives of a measure of `constructor(fields)`.
    pub fn unfold(
        &mut self,
        measure: &Measure,
        constructor: &Constructor,
        fields: &[Variable],
    ) -> Option<Vec<Polynomial>> {
        let mut alternatives = Vec::new();
        for alternative in measure.unfold(constructor)? {
            let mut sum = Polynomial::constant(alternative.constant.into());
            for (field, factors) in &alternative.parts {
                let mut product = Polynomial::one();
                for (inner, power) in factors {
                    product = product.times(&self.measured(fields[*field], inner).choose(*power));
                }
                sum.add(&Rational::ONE, &product);
            }
            if !alternatives.contains(&sum) {
                alternatives.push(sum);
            }
        }
        Some(alternatives)
    }

    /// Substitutes the unfoldings in every worldview.
    pub fn superpose(&mut self, views: Worldviews, unfoldings: &[Unfolding]) -> Result<Worldviews, Stop> {
        let most = MOST_ALTERNATIVES.min(MOST_ALTERNATIVES_IN_ALL / views.len().clamp(1, MOST_SHARING));
        let mut rewritten = Worldviews::new();
        for view in views {
            let splitting =
                unfoldings.iter().filter(|unfolding| unfolding.alternatives.len() > 1 && view.has(unfolding.atom));
            if ways(splitting) <= most {
                rewritten.extend(view.rewrite(unfoldings));
            } else {
                rewritten.extend(self.rewrite_merging(view, unfoldings));
                self.pass.job.check_time()?;
            }
        }
        Ok(rewritten)
    }

    /// Splits on one measure at a time, and merges the alternatives again.
    fn rewrite_merging(&mut self, view: Worldview, unfoldings: &[Unfolding]) -> Worldviews {
        let mut merged = vec![view];
        for one in unfoldings.chunks(1) {
            let split = merged.into_iter().flat_map(|view| view.rewrite(one)).collect();
            merged = collapse(split, 1, &mut self.pass.system);
        }
        merged
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    const SOURCE: &str = "
        type tree = Leaf | Node of tree * tree
        let rec walk = function Leaf -> 0 | Node (l, r) -> Raml.tick 1.; walk l + walk r
        let joined l r = walk (Node (l, r))";

    #[test]
    fn a_node_is_as_deep_as_either_subtree() {
        check(Metric::Stack, SOURCE, "joined", "max(depth(l), depth(r)) + 1");
    }

    #[test]
    fn a_node_counts_itself_and_both_subtrees() {
        check(Metric::Ticks, SOURCE, "joined", "count(l) + count(r) + 1");
    }
}
