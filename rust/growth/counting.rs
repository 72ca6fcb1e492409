//! What a recursive call does with an integer, or a length, that comes back round.
//!
//! ```text
//! if i < n then go (i + 1)      toward n - i
//! if n > 0 then go (n / 2)      halves
//! go (10 * n + digit)           neither, since no branch depends on n
//! ```

use super::Scanner;
use super::edges::{Step, Threads};
use crate::measure::{Linear, Quantity, Variable};
use crate::program::{Body, InstanceId, Value};

pub enum Counting {
    /// Or doubles it.
    Halves,
    /// It steps toward a limit, which is this far off in this instance.
    Toward(InstanceId, Linear),
    Not,
}

/// The constant and the terms that add to it. A counter is taken to start at 0 or above.
fn upper_part(linear: &Linear) -> Linear {
    Linear {
        terms: linear.terms.iter().filter(|(_, coefficient)| *coefficient > 0).cloned().collect(),
        constant: linear.constant,
    }
}

/// Whether a variable is a quotient of one that `is_wanted`.
fn is_quotient(body: &Body, variable: Variable, is_wanted: &impl Fn(Variable) -> bool) -> bool {
    let Value::Estimated(dividend) = &body.values[variable as usize] else { return false };
    let is_merged = |source: Variable| matches!(body.values[source as usize], Value::Bound | Value::Result);
    dividend.variables().any(|source| is_wanted(source) || is_quotient(body, source, is_wanted))
        || dividend.variables().next().is_some() && dividend.variables().all(is_merged)
}

/// Whether some branch depends on a remainder, as in `if n mod 2 = 0`.
pub fn tests_remainder(body: &Body) -> bool {
    body.tested.iter().any(|&tested| matches!(body.values[tested as usize], Value::Estimated(_)))
}

impl Scanner<'_> {
    fn is_in_thread(&self, id: InstanceId, variable: Variable, thread: usize, threads: &Threads) -> bool {
        (variable as usize) < self.program.instances[id].arity && threads.of(id, variable as usize) == thread
    }

    /// Halving ends a recursion only if one of its branches depends on the number.
    fn halving(&self, thread: usize, steps: &[Step], threads: &Threads) -> Counting {
        let tests_it = |step: &Step| {
            let body = &self.program.instances[step.caller].body;
            let is_counter = |variable| self.is_in_thread(step.caller, variable, thread, threads);
            body.tested.iter().any(|&tested| is_counter(tested) || is_quotient(body, tested, &is_counter))
        };
        if steps.iter().any(tests_it) { Counting::Halves } else { Counting::Not }
    }

    pub(super) fn counting(
        &self,
        step: &Step,
        variable: Variable,
        thread: usize,
        steps: &[Step],
        threads: &Threads,
    ) -> Counting {
        let body = &self.program.instances[step.caller].body;
        let is_own = |variable| self.is_in_thread(step.caller, variable, thread, threads);
        let (value, is_length) = match &body.values[variable as usize] {
            _ if is_quotient(body, variable, &is_own) => return self.halving(thread, steps, threads),
            Value::Integer(value) => (value, false),
            Value::Sized(value) => (value, true),
            _ => return Counting::Not,
        };
        let own = value.terms.iter().find(|(quantity, _)| quantity.length == is_length && is_own(quantity.variable));
        // In `i + 1 + (byte lsr 7)` the quotient is only part of a step.
        let is_step = own.is_some_and(|(_, coefficient)| *coefficient == 1) && value.constant != 0;
        let is_of_own = |variable: Variable| match &body.values[variable as usize] {
            Value::Estimated(dividend) if is_step => dividend.variables().any(is_own),
            _ => is_quotient(body, variable, &is_own),
        };
        let counter = match own {
            _ if value.variables().any(is_of_own) => return self.halving(thread, steps, threads),
            Some((counter, 1)) => counter,
            Some((_, 2..)) => return self.halving(thread, steps, threads),
            _ => return Counting::Not,
        };
        let others =
            value.terms.iter().filter(|(quantity, _)| quantity != counter).map(|(_, coefficient)| *coefficient);
        let direction = others.chain([value.constant]).map(i64::signum).sum::<i64>().signum();

        // The test that ends the count may stand in another function of the group.
        let guards = [step].into_iter().chain(steps.iter().filter(|other| other.caller != step.caller));
        for guard in guards {
            let is_counter = |quantity: &Quantity| match guard.caller == step.caller {
                true => quantity == counter,
                false => {
                    quantity.length == is_length && self.is_in_thread(guard.caller, quantity.variable, thread, threads)
                }
            };
            let shrinks = |fact: &&Linear| {
                fact.terms.iter().any(|(quantity, coefficient)| coefficient * direction < 0 && is_counter(quantity))
            };
            let facts = self.program.instances[guard.caller].body.known(guard.statement.facts);
            if let Some(distance) =
                facts.into_iter().filter(shrinks).map(upper_part).min_by_key(|distance| distance.terms.len())
            {
                return Counting::Toward(guard.caller, distance);
            }
        }
        if direction < 0 { Counting::Toward(step.caller, Linear::quantity(counter.clone())) } else { Counting::Not }
    }
}
