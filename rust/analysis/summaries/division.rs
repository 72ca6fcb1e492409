//! Whether each call of a function by itself gets at most three quarters of a list. Half of it, rounded up, is no more.

use crate::analysis::algebra::{Atom, Term};
use crate::analysis::groups::Group;
use crate::analysis::{Job, Stop};
use crate::measure::Measure;
use crate::program::Division;
use crate::rational::Rational;
use crate::solver::Expression;

/// So many calls in a row leave less than half.
pub const DIVISIONS_IN_A_HALVING: i64 = 3;

impl Job<'_> {
    /// Such calls nest a few logarithms deep, as long as none is made with an empty list.
    pub fn divides(&mut self, group: &Group) -> Result<bool, Stop> {
        let ([member], false) = (&group.members[..], group.halves) else { return Ok(false) };
        let Some(Division { probe, list, cell }) = &self.instance(*member).body.division else { return Ok(false) };
        let length = Measure::Count(cell.clone());
        let summary = self.size(*probe, std::slice::from_ref(&length), 1, false)?;
        let [given] = &summary.gives[..] else { return Ok(false) };

        let (mut system, of_list) = (summary.system.clone(), Atom::Of(*list, length));
        system.require(given.coefficient.minus(&Expression::constant(Rational::ONE)));
        for Term { monomial, coefficient } in &summary.takes {
            let most = match monomial.atoms().next() {
                Some(atom) if summary.atoms[atom] == of_list => Rational::new(3, 4),
                Some(_) => Rational::default(),
                None => continue,
            };
            system.require(Expression::constant(most).minus(coefficient));
        }
        // A constant of 0 gives the ratio. A negative one rules out the empty list, with a part that is no shorter.
        let Some(constant) = summary.takes.iter().find(|term| term.monomial.is_one()) else { return Ok(false) };
        let (mut shrinking, mut ending) = (system, summary.system.clone());
        shrinking.require(constant.coefficient.negated());
        for term in summary.takes.iter().filter(|term| term.monomial.atoms().any(|atom| summary.atoms[atom] != of_list))
        {
            ending.require(term.coefficient.negated());
        }
        ending.require(constant.coefficient.negated().minus(&Expression::constant(Rational::ONE)));
        for system in [shrinking, ending] {
            if self.solver.minimise(&system, &[Expression::default()])?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    const SORT: &str = "
        let rec split = function [] -> [], [] | [x] -> [x], [] | x :: y :: rest -> let a, b = split rest in x :: a, y :: b
        let rec merge a b = match a, b with
          | [], l | l, [] -> l
          | x :: xs, y :: ys -> Raml.tick 1.; if x <= y then x :: merge xs b else y :: merge a ys
        let rec sort l = match l with [] | [_] -> l | _ -> let a, b = split l in merge (sort a) (sort b)
        let rec on_nothing l = match l with
          | [_] -> l | _ :: _ | [] -> Raml.tick 1.; let a, b = split l in merge (on_nothing a) (on_nothing b)
        let rec quick l = match l with
          | [] | [_] -> l | x :: rest -> let a, b = List.partition (( > ) x) rest in merge (quick a) (x :: quick b)";

    #[test]
    fn a_merge_sort_has_a_logarithm_of_levels() {
        check(Metric::Ticks, SORT, "sort", "3*length(l)*log(N)");
    }

    #[test]
    fn a_part_that_may_be_nearly_the_whole_is_no_division() {
        check(Metric::Ticks, SORT, "quick", "1/2*length(l)^2 + 1/2*length(l)");
        check_no_bound(Metric::Ticks, SORT, "on_nothing", "recurses in `on_nothing`");
    }
}
