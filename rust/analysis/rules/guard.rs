//! A guard is a match on integers. Where the facts show that a size `h` is at least `k`, `g*C(h - k, n)` is never
//! negative for `g ≥ 0`, and may be added to any worldview. That trades a constant for a demand on the size.
//!
//! ```text
//!                  { g*max(0, n) + 3 - g }
//! if n > 0 then    { 3 }
//! ```
//!
//! So a function that costs 3 only for positive `n` also has the bound `3*max(0, n)`, and a recursion can be paid for
//! by the distance that it has left.

use std::collections::BTreeSet;

use super::walk::Walk;
use crate::analysis::algebra::{Atom, AtomId, Monomial, Polynomial, Worldview, Worldviews};
use crate::measure::{Linear, Quantity};
use crate::program::{Facts, Value};

impl Walk<'_, '_, '_> {
    /// The latest of the facts is the guard's.
    pub fn guard(&mut self, mut views: Worldviews, facts: Facts) -> Worldviews {
        let known = self.body.known(facts);
        let mut sizes = self.annotated_integers().to_vec();
        // A read says how many bytes it took, and those pay for a round.
        let of_guard = known.iter().take(1).flat_map(|fact| &fact.terms).filter(|_| !self.body.counters.is_empty());
        let is_returned = |quantity: &Quantity| matches!(self.body.values[quantity.variable as usize], Value::Result);
        sizes.extend(of_guard.filter(|term| is_returned(&term.0)).map(|term| Linear::quantity(term.0.clone())));
        for size in sizes {
            let Some(least) = size.lower_bound(&known).filter(|&least| least > 0) else { continue };
            // An earlier guard has then made the same offer.
            if size.lower_bound(&known[1..]) == Some(least) {
                continue;
            }
            let atom = self.pass.atoms.id(Atom::Integer(size));
            let surplus = Polynomial::atom(atom).offset(-least);
            for view in &mut views {
                self.add_surplus(view, atom, &surplus);
            }
        }
        views
    }

    /// Adds a share of each power of the surplus, times each monomial of the worldview over other atoms.
    fn add_surplus(&mut self, view: &mut Worldview, size: AtomId, surplus: &Polynomial) {
        let others = view.monomials().map(|monomial| monomial.without(|atom| atom == size));
        let contexts: BTreeSet<Monomial> = others.chain([Monomial::one()]).collect();
        for context in contexts {
            let room = self.pass.room_beside(&context);
            let context = Polynomial::monomial(context);
            for power in 1..=room {
                let share = self.pass.system.variable(false);
                view.add(&surplus.choose(power as u8).times(&context), &share);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_proves};

    #[test]
    fn a_guard_frees_what_it_proves_and_no_more() {
        let source = "let rec down n = if n > 0 then (Raml.tick 1.; if n > 3 then Raml.tick 5. else down (n - 1))";
        check_proves(Metric::Ticks, source, "down", "3/2*max(0, n)", true);
        check_proves(Metric::Ticks, source, "down", "4/3*max(0, n)", false);
    }

    #[test]
    fn the_last_round_is_paid_for_by_its_guard() {
        let source = "let rec down n = if n > 0 then (Raml.tick 1.; if Sys.opaque_identity true then down (n - 1))";
        check(Metric::Ticks, source, "down", "max(0, n)");
    }
}
