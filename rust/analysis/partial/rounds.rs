//! A recursion with no measure is bounded by a hidden counter. If one round takes at most `p`, then all of them take
//!
//! ```text
//! rounds * p                  where costs add up
//! (rounds - 1) * held + p     on the stack, where a round holds `held` frames while the next one runs
//! ```

use super::Relaxation;
use super::account::Draft;
use super::hidden::{HIDDEN, join, split};
use crate::analysis::algebra::{Atom, Monomial, Polynomial};
use crate::analysis::groups::Group;
use crate::analysis::{Job, Mode, Stop};
use crate::program::{Block, InstanceId, Operation};
use crate::rational::Rational;

impl Job<'_> {
    /// `None` if some round has no bound.
    pub(super) fn draft_of_rounds(&mut self, relaxation: &Relaxation, group: &Group) -> Result<Option<Draft>, Stop> {
        let (mut draft, mut peaks) = (Draft::default(), Vec::new());
        for &member in &group.members {
            let Some(round) = relaxation.relaxed.round_of(member) else { return Ok(None) };
            let Some(found) = self.relaxed_peaks(self.group_of(round), &mut draft.atoms)? else { return Ok(None) };
            for peak in found {
                peaks.push(self.without_sums(relaxation, member, peak, &mut draft)?);
            }
        }
        // The rounds of a group of several members speak of no parameter, so they can be joined.
        let one_round = join(&peaks);
        let counter = Atom::new(HIDDEN, &relaxation.relaxed.rounds_measure(self.spokesman(group)));
        let rounds = Polynomial::atom(draft.atoms.id(counter));

        let held = group.members.iter().try_fold(Rational::ZERO, |most, &member| {
            Some(most.max(self.held_frames(group, &self.instance(member).body.block)?.unwrap_or_default()))
        });
        let peak = match held {
            _ if !group.recursive => one_round,
            // The counter is for the whole run, so a caller need not repeat what is the same at each call.
            _ if self.partial_mode() != Mode::Transient => {
                let peak;
                (draft.largest, peak) = split(&rounds.times(&one_round), |monomial| draft.is_hidden(monomial));
                peak
            }
            // On the stack, a round never holds more than its own peak.
            None => rounds.times(&one_round),
            Some(held) => {
                let (constant, mut peak) = split(&one_round, Monomial::is_one);
                let last_round = constant.as_constant().unwrap_or_default() + -&held;
                peak.add(&last_round.max(Rational::ZERO), &Polynomial::one());
                peak.add(&held, &rounds);
                peak
            }
        };
        draft.peaks = vec![peak; group.members.len()];
        Ok(Some(draft))
    }

    /// The member that the rounds are named after: the user's own, and one with a name, if there is one.
    fn spokesman(&self, group: &Group) -> InstanceId {
        let rank = |member: &InstanceId| {
            let instance = self.instance(*member);
            (instance.loaded.is_standard, instance.name.len(), instance.span)
        };
        group.members.iter().copied().min_by_key(rank).unwrap_or_default()
    }

    /// The most frames that a block holds around a call into the group, if it has such a call. `None` if they are not
    /// constant.
    fn held_frames(&self, group: &Group, block: &Block) -> Option<Option<Rational>> {
        let mut most = None;
        for statement in &block.statements {
            let mut held = None;
            for inner in statement.operation.blocks() {
                held = held.max(self.held_frames(group, inner)?);
            }
            match (&statement.operation, &mut held) {
                (Operation::Call(call), _) if self.group_of(call.callee).id == group.id => {
                    held = Some(i64::from(call.charged).into());
                }
                (Operation::Callback { amount, .. }, Some(inside)) => {
                    for term in &amount.terms {
                        *inside += &term.as_constant()?.clone().max(Rational::ZERO);
                    }
                }
                _ => {}
            }
            most = most.max(held);
        }
        Some(most)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check_partial};

    #[test]
    fn a_round_holds_the_frames_of_its_call_and_of_a_callback_around_it() {
        let source = r#"
            external guarded : (unit -> unit) -> unit = "guarded" [@@bounds.assume.stack "3"]
            let rec nest () = guarded nest"#;
        check_partial(Metric::Stack, source, "nest", "4*rounds(nest)");
    }

    #[test]
    fn each_round_pays_for_all_its_calls() {
        let source = "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)";
        check_partial(Metric::Calls, source, "fib", "2*rounds(fib)");
    }
}
