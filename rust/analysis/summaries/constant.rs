//! Most functions have a stack bound that needs no linear program: their recursion is by tail calls, and all else is
//! constant or a logarithm. Frames come back after each statement, so the bound is that of the dearest statement.

use super::Lemmas;
use crate::analysis::algebra::{Atom, Atoms, Polynomial};
use crate::analysis::groups::Group;
use crate::analysis::{Job, Mode, Stop};
use crate::program::Operation;
use crate::rational::Rational;

#[derive(Default)]
struct Frames {
    constant: Rational,
    logarithms: Rational,
}

impl Frames {
    fn constant(constant: Rational) -> Self {
        Self { constant, ..Self::default() }
    }

    /// `None` if the lemma has any other term.
    fn of(lemmas: &Lemmas) -> Option<Self> {
        let mut frames = Self::default();
        for (monomial, coefficient) in lemmas.best().terms() {
            match monomial.factors().collect::<Vec<_>>()[..] {
                [] => frames.constant += coefficient,
                [only] if only.power == 1 => {
                    frames.logarithms +=
                        &(coefficient * &Rational::from(i64::from(lemmas.atoms[only.atom].in_logarithms()?)))
                }
                _ => return None,
            }
        }
        Some(frames)
    }
}

impl Job<'_> {
    /// `None` if the group's stack may grow.
    pub fn constant_stack(&mut self, group: &Group) -> Result<Option<Lemmas>, Stop> {
        let mut most = Frames::default();
        for &member in &group.members {
            for statement in self.instance(member).body.block.all_statements() {
                let Some(frames) = self.constant_frames(group, &statement.operation)? else { return Ok(None) };
                most = Frames {
                    constant: most.constant.max(frames.constant),
                    logarithms: most.logarithms.max(frames.logarithms),
                };
            }
        }
        let mut lemma = Polynomial::constant(most.constant);
        lemma.add(&most.logarithms, &Polynomial::atom(0));
        Ok(Some(Lemmas::new(&Atoms::from_iter([Atom::Log]), &lemma, &[])))
    }

    /// The frames of one operation, without those of the statements inside it. `None` if they may grow.
    fn constant_frames(&mut self, group: &Group, operation: &Operation) -> Result<Option<Frames>, Stop> {
        Ok(match operation {
            Operation::Charge(amount) => {
                amount.terms.iter().map(|term| term.as_constant().cloned()).sum::<Option<_>>().map(Frames::constant)
            }
            Operation::Call(call) if self.group_of(call.callee).id == group.id => (!call.charged).then(Frames::default),
            Operation::Call(call) if call.free => Some(Frames::default()),
            Operation::Call(call) => Frames::of(&self.peak(call.callee, Mode::Transient)?.lemmas)
                .map(|inside| Frames { constant: inside.constant + i64::from(call.charged).into(), ..inside }),
            // Its frames add to those of the statements inside it.
            Operation::Callback { .. } => None,
            Operation::Unknown(reason) => return Err(Stop::Failed(reason.clone())),
            Operation::Construct { .. }
            | Operation::Unpack { .. }
            | Operation::Assume
            | Operation::Limit { .. }
            | Operation::Within { .. }
            | Operation::Branch { .. }
            | Operation::Escape(_)
            | Operation::Join { .. }
            | Operation::Try { .. }
            | Operation::Cell(_)
            | Operation::Declared { .. } => Some(Frames::default()),
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    #[test]
    fn a_tail_recursion_needs_what_its_dearest_statement_does() {
        let source = "
            let leaf x = x + 1
            let middle x = 1 + leaf x
            let rec spin n = if leaf n > 0 then spin (middle n) else n";
        check(Metric::Stack, source, "spin", "2");
    }
}
