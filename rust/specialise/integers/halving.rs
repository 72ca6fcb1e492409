//! Finds a number that every call of the function itself halves or doubles. Such calls nest a logarithm deep.
//!
//! ```text
//! if lo < hi then go (mid + 1) hi ... go lo mid      hi - lo is positive, and at most half of it is left
//! if n <> 0 then go (n / 10)                         whatever the sign of n
//! if i < n then go (2 * i + 1)                       i + 1 doubles, below a limit that stays
//! ```

use crate::measure::{Linear, Variable};
use crate::specialise::translate::Translation;

#[derive(PartialEq)]
pub enum Halving {
    /// Of an expression that is positive.
    Positive(Linear),
    /// Of a parameter of any sign, toward 0.
    Magnitude(Variable),
    /// Of what is left between a parameter and its limit, taken as a ratio.
    Doubling(Variable),
}

impl Translation<'_, '_> {
    /// At a call of the function itself.
    pub fn note_halvings(&mut self, arguments: &[Variable]) {
        if !self.specialiser.linker.reading.has_logarithms {
            return;
        }
        let mut found = [self.halved_distances(arguments), self.halved_magnitudes(arguments)]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>();
        found.extend(self.doubled(arguments));
        match &mut self.known.halvings {
            Some(earlier) => earlier.retain(|halving| found.contains(halving)),
            none => *none = Some(found),
        }
    }

    pub fn always_halves(&self) -> bool {
        self.known.halvings.as_ref().is_some_and(|halvings| !halvings.is_empty())
    }

    fn guards(&self) -> Vec<Linear> {
        let facts = self.body.known(self.known.facts).into_iter();
        facts.filter(|fact| fact.variables().all(|variable| self.is_parameter(variable))).cloned().collect()
    }

    fn halved_distances(&mut self, arguments: &[Variable]) -> Vec<Halving> {
        if self.known.dividends.is_empty() {
            return Vec::new();
        }
        let halves = |distance: &Linear| {
            let next = self.body.instantiate(distance, |parameter| arguments[parameter as usize]);
            next.and_then(|next| distance.plus(-2, &next)).is_some_and(|slack| self.is_natural(&slack))
        };
        let found: Vec<_> =
            self.guards().iter().map(|fact| fact.offset(1)).filter(halves).map(Halving::Positive).collect();
        if found.is_empty()
            && let Some(end) = self.lower_end()
        {
            self.add_exit_test(end);
        }
        found
    }

    /// `(lo + hi) / 2` rounds up if the sum is negative, so a search needs callers that know `lo` not to be.
    fn lower_end(&self) -> Option<Linear> {
        let facts = self.body.known(self.known.facts);
        let sums = self
            .known
            .dividends
            .iter()
            .map(|(_, dividend)| dividend)
            .filter(|sum| sum.terms.len() > 1 && !self.is_natural(sum));
        let mut ends =
            sums.flat_map(|sum| sum.variables().map(move |end| (sum, end))).filter(|(_, end)| self.is_parameter(*end));
        ends.find_map(|(sum, end)| {
            let end = Linear::variable(end, false);
            (sum.lower_bound(&[&facts[..], &[&end]].concat()) >= Some(0)).then_some(end)
        })
    }

    fn halved_magnitudes(&self, arguments: &[Variable]) -> Vec<Halving> {
        let halves = |&(parameter, argument): &(Variable, &Variable)| {
            let value = Linear::variable(parameter, false);
            let is_not_zero = |side: Linear| self.known.nonzero.contains(&side) || self.lower_bound(&side) >= Some(1);
            self.known.dividends.contains(&(*argument, value.clone()))
                && (is_not_zero(value.negated()) || is_not_zero(value))
        };
        (0..).zip(arguments).filter(halves).map(|(parameter, _)| Halving::Magnitude(parameter)).collect()
    }

    fn doubled(&mut self, arguments: &[Variable]) -> Vec<Halving> {
        let mut found = Vec::new();
        for (parameter, &argument) in (0..).zip(arguments) {
            let (value, Some(next)) = (Linear::variable(parameter, false), self.value_of(argument)) else { continue };
            let Some(excess) = next.plus(-2, &value).filter(|_| self.has_fixed_limit(parameter, arguments)) else {
                continue;
            };
            if !matches!(&next.terms[..], [(own, 2..)] if *own == value.terms[0].0) || next.constant < 0 {
                continue;
            }
            // From 0, only a number that is also raised gets anywhere.
            let start = value.offset(-i64::from(next.constant == 0));
            match self.is_natural(&start) && self.is_natural(&excess) {
                true => found.push(Halving::Doubling(parameter)),
                false => self.add_exit_test(start),
            }
        }
        found
    }

    fn has_fixed_limit(&self, parameter: Variable, arguments: &[Variable]) -> bool {
        self.guards().iter().any(|fact| {
            let (own, limit) = fact.split(parameter);
            matches!(&own.terms[..], [(counter, ..0)] if counter.path.is_empty() && !counter.length)
                && self.body.instantiate(&limit, |other| arguments[other as usize]) == Some(limit)
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    #[test]
    fn halving_a_positive_number_or_a_magnitude_takes_a_logarithm() {
        check(Metric::Stack, "let rec bits n = if n <= 0 then 0 else 1 + bits (n / 2)", "bits", "log(N)");
        check(Metric::Stack, "let rec digits n = if n = 0 then 0 else 1 + digits (n / 10)", "digits", "log(N)");
        check(Metric::Stack, "let rec ones n = if n = 0 then 0 else 1 + ones (n lsr 1)", "ones", "log(N)");
    }

    #[test]
    fn a_negative_number_that_is_shifted_with_its_sign_never_ends() {
        let source = "let rec ones n = if n = 0 then 0 else 1 + ones (n asr 1)";
        check_no_bound(Metric::Stack, source, "ones", "recurses in `ones`");
    }

    #[test]
    fn a_search_halves_only_where_its_lower_end_is_not_negative() {
        let source = "
            let rec search lo hi = if lo >= hi then 0 else
              let mid = (lo + hi) / 2 in if Sys.opaque_identity true then 1 + search (mid + 1) hi else 1 + search lo mid
            let from_zero n = search 0 n";
        check(Metric::Stack, source, "from_zero", "log(N)");
        check_no_bound(Metric::Stack, source, "search", "recurses in `search`");
    }

    #[test]
    fn doubling_must_start_above_zero() {
        let source = "
            let rec up i n = if i < n then 1 + up (2 * i) n else 0
            let from_one n = up 1 n
            let from_zero n = up 0 n";
        check(Metric::Stack, source, "from_one", "log(N)");
        check_no_bound(Metric::Stack, source, "from_zero", "recurses in `up`");
    }
}
