//! What holds at every jump to a join point, for the reading that has postconditions.
//!
//! ```text
//! match n, l with 0, _ -> ... | 1, [] -> ... | n, l -> ...      both ways to the last case know that n is not 0
//! ```

use crate::measure::{Linear, Variable};
use crate::program::Facts;
use crate::specialise::translate::Translation;

/// One jump to a join point.
pub struct Arrival {
    pub arguments: Vec<Variable>,
    pub facts: Facts,
    /// As in [`super::Knowledge`].
    pub nonzero: Vec<Linear>,
}

impl Translation<'_, '_> {
    /// The tested integer that every jump passes at this position. Variables from `first_inner` on are out of scope.
    pub fn passed_by_all(&self, arrivals: &[Arrival], at: usize, first_inner: Variable) -> Option<Variable> {
        let passed = *arrivals.first()?.arguments.get(at)?;
        let is_same = arrivals.iter().all(|arrival| arrival.arguments.get(at) == Some(&passed));
        (self.has_postconditions() && is_same && passed < first_inner && self.body.tested.contains(&passed))
            .then_some(passed)
    }

    pub fn assume_of_all(&mut self, arrivals: &[Arrival], first_inner: Variable) {
        if arrivals.is_empty() || !self.has_postconditions() {
            return;
        }
        let known: Vec<_> = arrivals.iter().map(|arrival| self.body.known(arrival.facts)).collect();
        let weakened = |fact: &&Linear| {
            let least = known.iter().map(|facts| fact.lower_bound(facts)).min()??;
            fact.plus(-1, &Linear::constant(least)?)
        };
        let is_in_scope = |fact: &&&Linear| fact.variables().all(|variable| variable < first_inner);
        let facts: Vec<_> = known[0].iter().filter(is_in_scope).filter_map(weakened).collect();

        let is_never_zero = |test: &&Linear| {
            arrivals.iter().zip(&known).all(|(arrival, facts)| {
                arrival.nonzero.contains(test)
                    || test.lower_bound(facts).max(test.negated().lower_bound(facts)) >= Some(1)
            })
        };
        let nonzero: Vec<_> =
            arrivals.iter().flat_map(|arrival| &arrival.nonzero).filter(is_never_zero).cloned().collect();
        facts.into_iter().for_each(|fact| self.assume_if_new(fact));
        for test in nonzero {
            if !self.known.nonzero.contains(&test) {
                self.known.nonzero.push(test);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    fn counting(first_case: &str) -> String {
        format!(
            "let rec down n l = match n, l with {first_case} -> 0 | 1, _ :: _ -> 1 | n, l -> 1 + down (n - 1) l
            let f l = down (List.length l) l"
        )
    }

    #[test]
    fn a_later_case_knows_that_an_earlier_number_did_not_match() {
        check(Metric::Stack, &counting("0, _"), "f", "length(l) + 1");
    }

    #[test]
    fn but_not_if_that_case_could_fail_in_another_way() {
        check_no_bound(Metric::Stack, &counting("0, []"), "f", "recurses");
    }
}
