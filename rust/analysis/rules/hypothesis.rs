//! The annotation that a function is assumed to have at its recursive calls, and must then be shown to have.
//!
//! It has an unknown coefficient for each monomial over the chosen measures. For `append a b` at degree 1:
//!
//! ```text
//! takes   p + q*length(a) + r*length(b)
//! gives   s*length(result)
//! ```

use std::rc::Rc;

use super::{Goal, Pass};
use crate::analysis::Stop;
use crate::analysis::algebra::{Atom, Factor, Monomial, RESULT, Term};
use crate::measure::Measure;
use crate::program::InstanceId;
use crate::rational::Rational;
use crate::solver::Expression;

pub struct Hypothesis {
    pub member: InstanceId,
    /// The result's measure, in a pass for a max measure.
    measure: Option<Measure>,
    /// The potential on the arguments.
    pub takes: Vec<Term>,
    /// The potential on the result.
    pub gives: Vec<Term>,
}

impl Pass<'_, '_> {
    /// Makes the hypothesis if it is new. [`Pass::run`] then walks its body.
    pub fn hypothesis(&mut self, member: InstanceId, measure: Option<&Measure>) -> Result<Rc<Hypothesis>, Stop> {
        let is_wanted = |known: &&Rc<Hypothesis>| known.member == member && known.measure.as_ref() == measure;
        if let Some(known) = self.hypotheses.iter().find(is_wanted) {
            return Ok(known.clone());
        }
        let takes = self.on_arguments(member, measure)?;
        let gives = self.on_result(member, measure)?;
        let hypothesis = Rc::new(Hypothesis { member, measure: measure.cloned(), takes, gives });
        self.hypotheses.push(hypothesis.clone());
        Ok(hypothesis)
    }

    fn on_arguments(&mut self, member: InstanceId, measure: Option<&Measure>) -> Result<Vec<Term>, Stop> {
        let mut atoms = self.discovery.takes(member);
        let joint = joint_parts(&atoms, measure);
        let has_joint = joint.len() > 1;
        if has_joint && self.goal == (Goal::Largest { joint_only: true }) {
            atoms.retain(|atom| !joint.contains(atom));
        }

        let ids: Vec<_> = atoms.into_iter().map(|atom| self.atoms.id(atom)).collect();
        let monomials = self.monomials(&ids)?;
        let mut monomials = self.with_logarithms(member, monomials);
        if has_joint {
            monomials.push(Monomial::atom(self.atoms.id(Atom::Joint(joint))));
        }

        // A peak is never negative. A net cost can be, and a result can be smaller than the arguments.
        let is_peak = matches!(self.goal, Goal::Peak(_));
        Ok(self.unknowns(monomials, |pass, monomial| !is_peak && (monomial.is_one() || pass.may_be_negative(monomial))))
    }

    /// Each monomial times each power of the logarithm that the pass has, and times the halvings that are left.
    fn with_logarithms(&mut self, member: InstanceId, mut monomials: Vec<Monomial>) -> Vec<Monomial> {
        let halves = self.goal.mode().is_some() && (self.job.group_of(member).halves || self.discovery.purpose.divides);
        for (atom, highest) in [(Atom::Log, self.discovery.purpose.logs), (Atom::Halvings, halves.into())] {
            for at in 0..monomials.len() {
                for power in 1..=highest as u8 {
                    let factor = Monomial::from_iter([Factor { atom: self.atoms.id(atom.clone()), power }]);
                    let products = monomials[at].times(&factor);
                    monomials.extend(products.into_iter().map(|product| product.monomial));
                }
            }
        }
        monomials
    }

    fn on_result(&mut self, member: InstanceId, measure: Option<&Measure>) -> Result<Vec<Term>, Stop> {
        if let Some(measure) = measure {
            let monomial = Monomial::atom(self.atoms.id(Atom::new(RESULT, measure)));
            return Ok(vec![Term { monomial, coefficient: Expression::constant(Rational::ONE) }]);
        }
        if !self.goal.covers_return() {
            return Ok(Vec::new());
        }
        let sums = self.discovery.gives(member).iter().filter(|measure| !measure.is_max());
        let ids: Vec<_> = sums.map(|measure| self.atoms.id(Atom::new(RESULT, measure))).collect();
        let without_one = self.monomials(&ids)?.split_off(1);
        Ok(self.unknowns(without_one, Self::may_be_negative))
    }

    fn unknowns(&mut self, monomials: Vec<Monomial>, is_free: impl Fn(&Self, &Monomial) -> bool) -> Vec<Term> {
        let unknown = |monomial| {
            let free = is_free(self, &monomial);
            Term { monomial, coefficient: self.system.variable(free) }
        };
        monomials.into_iter().map(unknown).collect()
    }
}

/// The arguments' measures whose max is worth a term: the depths, or those that this measure of the result comes from.
fn joint_parts(atoms: &[Atom], result: Option<&Measure>) -> Vec<Atom> {
    let Some(result) = result else { return atoms.iter().filter(|atom| atom.is_depth()).cloned().collect() };
    // An argument that becomes an element of the result competes with the elements of the other arguments.
    let is_element = |atom: &Atom| match atom {
        Atom::Of(variable, measure) => {
            let is_container = atoms.iter().any(|other| other.is_max() && other.mentions(*variable));
            result.layers().last() == measure.layers().last() && !is_container
        }
        Atom::Integer(_) | Atom::Joint(_) | Atom::Fresh(_) | Atom::Log | Atom::Halvings => {
            matches!(result.layers().last(), Some(Measure::Integer(_)))
        }
    };
    atoms.iter().filter(|atom| atom.is_max() || (!result.is_depth() && is_element(atom))).cloned().collect()
}
