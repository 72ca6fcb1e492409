//! What a function needs of its integers: what `bounds.requires` states, and the signs of the tests that end its recursion.
//!
//! ```text
//! let rec fact n = if n = 0 then 1 else n * fact (n - 1)      ends for the callers that know n >= 0
//! ```

use crate::measure::{Linear, Variable};
use crate::outcome::Origin;
use crate::program::{Call, InstanceId, Value};
use crate::specialise::flow::Code;
use crate::specialise::translate::Translation;

/// A function is specialised to the sign of at most this many tests for each recursive call, since each triples its
/// instances.
const MOST_EXIT_TESTS: usize = 2;

/// The signs that a report may ask for: none that another implies, and none that an earlier one rules out.
pub fn consistent(signs: &[Linear]) -> Vec<Linear> {
    let constant = |own: &Linear, factor, other| own.plus(factor, other).and_then(|sum| sum.as_constant());
    let is_implied = |own: &Linear| signs.iter().any(|other| constant(own, -1, other) > Some(0));
    let is_ruled_out =
        |at: usize| signs[..at].iter().any(|other| constant(&signs[at], 1, other).is_some_and(|sum| sum < 0));
    (0..signs.len()).filter(|&at| !is_implied(&signs[at]) && !is_ruled_out(at)).map(|at| signs[at].clone()).collect()
}

impl Translation<'_, '_> {
    fn at_call(&self, fact: &Linear, arguments: &[Variable]) -> Option<Linear> {
        self.body.instantiate(fact, |parameter| arguments[parameter as usize])
    }

    fn holds_at_call(&self, fact: &Linear, arguments: &[Variable]) -> bool {
        self.at_call(fact, arguments).is_some_and(|actual| self.is_natural(&actual))
    }

    /// The callee's precondition. A call that is not shown to meet it has no known cost.
    pub fn required(&mut self, code: Code, call: &Call) -> Vec<Linear> {
        let Some(required) = self.specialiser.linker.precondition(code.scope, code.function) else { return Vec::new() };
        if !required.facts.iter().all(|fact| self.holds_at_call(fact, &call.arguments)) {
            self.unknown_cost(Origin::Precondition { function: call.written.clone(), text: required.text });
            return Vec::new();
        }
        required.facts
    }

    /// At a call of the function itself, what is not 0 may be what ends the recursion. Each is turned so that it falls.
    pub fn note_exit_tests(&mut self, arguments: &[Variable]) {
        let falling = |test: &Linear| {
            let change = self.at_call(test, arguments).and_then(|next| next.plus(-1, test)?.as_constant());
            if change > Some(0) { test.negated() } else { test.clone() }
        };
        let new = self.known.nonzero.iter().map(falling).filter(|test| !self.known.exit_tests.contains(test));
        let new: Vec<_> = new.take(MOST_EXIT_TESTS).collect();
        self.known.exit_tests.extend(new);
    }

    pub(super) fn add_exit_test(&mut self, test: Linear) {
        if self.known.exit_tests.len() < MOST_EXIT_TESTS && !self.known.exit_tests.contains(&test) {
            self.known.exit_tests.push(test);
        }
    }

    /// The signs that we can prove for the tests that end the callee's recursion: `i = n` ends it if `i ≤ n`. One that
    /// we cannot is left to our own callers.
    pub fn provable(&mut self, callee: InstanceId, arguments: &[Variable]) -> Vec<Linear> {
        let mut proved = Vec::new();
        for test in self.specialiser.instances.exit_tests(callee).to_vec() {
            match [test.clone(), test.negated()].into_iter().find(|fact| self.holds_at_call(fact, arguments)) {
                Some(fact) => proved.push(fact),
                None => {
                    let is_ours = |own: &Linear| {
                        own.variables().all(|at| matches!(self.body.values[at as usize], Value::Parameter))
                    };
                    self.at_call(&test, arguments).filter(is_ours).into_iter().for_each(|own| self.add_exit_test(own));
                }
            }
        }
        proved
    }

    /// For a call of the function itself that only puts its parameters in another order: the guard that led to it, as
    /// the callee sees it. So the callee does not do the same again.
    pub fn after_swapping(&self, arguments: &[Variable]) -> Vec<Linear> {
        let mut sorted = arguments.to_vec();
        sorted.sort_unstable();
        if arguments.is_sorted() || !sorted.iter().copied().eq(0..arguments.len() as Variable) {
            return Vec::new();
        }
        let position = |variable| arguments.iter().position(|&own| own == variable).map(|at| at as Variable);
        let guard = self.body.known(self.known.facts).into_iter().next();
        let guard = guard.filter(|fact| fact.variables().all(|variable| position(variable).is_some()));
        let seen = guard.and_then(|fact| {
            fact.substitute(|quantity| {
                Some(Linear::variable(0, quantity.length).moved(position(quantity.variable)?, &quantity.path))
            })
        });
        Vec::from_iter(seen)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound, check_partial};

    #[test]
    fn the_sign_that_would_end_a_recursion_is_its_partial_bound() {
        let source = "let rec fact n = if n = 0 then 1 else n * fact (n - 1)
            let rec up i n = if i = n then 0 else 1 + up (i + 1) n
            let from_one n = 1 + up 1 n
            let of_list l = 1 + fact (List.length l)";
        check_partial(Metric::Stack, source, "fact", "max(0, n), provided that n >= 0");
        check_partial(Metric::Stack, source, "up", "max(0, n - i), provided that n >= i");
        check_partial(Metric::Stack, source, "from_one", "max(0, n - 1) + 1, provided that n >= 1");
        check(Metric::Stack, source, "of_list", "length(l) + 1");
    }

    #[test]
    fn a_proviso_is_neither_redundant_nor_impossible() {
        let source = "let rec fact n = if n = 0 then 1 else n * fact (n - 1)
            let near n = fact n + fact (n - 5)
            let apart n = fact n + fact (-n - 1)";
        check_partial(Metric::Stack, source, "near", "max(0, n) + 1, provided that n >= 5");
        check_partial(Metric::Stack, source, "apart", "rounds(fact) + 1");
    }

    #[test]
    fn a_precondition_is_assumed_inside_and_asked_of_each_call() {
        let source = r#"let rec fact n = if n = 0 then 1 else n * fact (n - 1) [@@bounds.requires "n >= 0"]
            let rec by_twos n = if n = 0 then 1 else n * by_twos (n - 2) [@@bounds.requires "0 <= n"]
            let tested n = if n > 3 then 1 + fact (n - 2) else 0
            let careless n = 1 + fact n
            let passed l = List.rev_map fact l"#;
        check(Metric::Stack, source, "fact", "max(0, n)");
        check(Metric::Stack, source, "tested", "max(0, n - 2) + 1");
        for function in ["by_twos", "careless", "passed"] {
            check_no_bound(Metric::Stack, source, function, "precondition");
        }
    }

    #[test]
    fn a_call_that_only_swaps_its_arguments_is_made_once() {
        let source = "let rec times a b = if a > b then times b a else if a <= 0 then 0 else b + times (a - 1) b
            let rec for_ever (a : int) b = if a >= b then 1 + for_ever b a else 0";
        check(Metric::Stack, source, "times", "max(0, a)");
        check_no_bound(Metric::Stack, source, "for_ever", "recurses");
    }
}
