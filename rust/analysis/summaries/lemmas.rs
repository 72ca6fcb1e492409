//! Lemmas: solved annotations.
//!
//! No one bound is best for every caller. `zip a b` takes at most `length(a)` frames, and also at most `length(b)`, and
//! a caller may know only one of the two. So a few others are kept beside the best.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::levels;
use crate::analysis::algebra::{Atom, AtomId, Atoms, Factor, Monomial, Polynomial, Term, solved};
use crate::analysis::{Job, Stop};
use crate::measure::Variable;
use crate::rational::Rational;
use crate::solver::System;

/// Polynomials over a function's arguments, each of which bounds the same thing.
pub struct Lemmas {
    /// Only those in use, since the pass over a large group has thousands.
    pub atoms: Atoms,
    best: Polynomial,
    others: Vec<Polynomial>,
}

impl Lemmas {
    pub fn new(atoms: &Atoms, best: &Polynomial, others: &[Polynomial]) -> Self {
        let used: BTreeSet<AtomId> = others.iter().chain([best]).flat_map(Polynomial::atoms).collect();
        let used: Vec<AtomId> = used.into_iter().collect();
        let renumber =
            |factor: Factor| Factor { atom: used.partition_point(|&id| id < factor.atom) as AtomId, ..factor };
        let renumbered = |lemma: &Polynomial| -> Polynomial {
            lemma.terms().map(|(monomial, value)| (monomial.factors().map(renumber).collect(), value.clone())).collect()
        };
        Self {
            atoms: used.iter().map(|&id| atoms[id].clone()).collect(),
            best: renumbered(best),
            others: others.iter().map(renumbered).collect(),
        }
    }

    pub fn best(&self) -> &Polynomial {
        &self.best
    }

    /// The best comes first.
    pub fn iter(&self) -> impl Iterator<Item = &Polynomial> {
        std::iter::once(&self.best).chain(&self.others)
    }
}

/// What a lemma beside the best does without.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Without {
    MaxMeasures,
    Argument(Variable),
}

impl Without {
    /// Each thing that this lemma relies on.
    fn all_of(lemma: &Polynomial, atoms: &Atoms) -> BTreeSet<Self> {
        let mut all = BTreeSet::new();
        for atom in lemma.atoms().map(|id| &atoms[id]) {
            all.extend(atom.variables().into_iter().map(Self::Argument));
            all.extend(atom.is_max().then_some(Self::MaxMeasures));
        }
        all
    }

    fn bans(self, atom: &Atom) -> bool {
        match self {
            Self::MaxMeasures => atom.is_max(),
            Self::Argument(argument) => atom.mentions(argument),
        }
    }
}

impl Job<'_> {
    /// The solution that makes these terms least. `None` if there is no solution.
    pub fn least(&mut self, system: &System, atoms: &Atoms, terms: &[&Term]) -> Result<Option<Vec<Rational>>, Stop> {
        let solution = self.solver.minimise(system, &levels(atoms, terms))?;
        self.check_time()?;
        Ok(solution)
    }

    pub fn best_lemma(&mut self, system: &System, atoms: &Atoms, takes: &[Term]) -> Result<Option<Polynomial>, Stop> {
        self.lemma_without(system, atoms, takes, |_| false)
    }

    fn lemma_without(
        &mut self,
        system: &System,
        atoms: &Atoms,
        takes: &[Term],
        is_banned: impl Fn(&Monomial) -> bool,
    ) -> Result<Option<Polynomial>, Stop> {
        let (banned, allowed): (Vec<_>, Vec<_>) = takes.iter().partition(|term| is_banned(&term.monomial));
        let mut system = Cow::Borrowed(system);
        for term in banned {
            system.to_mut().require(term.coefficient.negated());
        }
        Ok(self.least(&system, atoms, &allowed)?.map(|solution| solved(takes, &solution)))
    }

    /// The best lemma, then the best without max measures and the best without each argument.
    pub fn lemmas(&mut self, system: &System, atoms: &Atoms, takes: &[Term]) -> Result<Option<Lemmas>, Stop> {
        let Some(best) = self.best_lemma(system, atoms, takes)? else { return Ok(None) };
        let mut others = Vec::new();
        for without in Without::all_of(&best, atoms) {
            let is_banned = |monomial: &Monomial| monomial.atoms().any(|id| without.bans(&atoms[id]));
            // A constant alone would have been the best.
            let has_other_size = takes.iter().any(|term| !term.monomial.is_one() && !is_banned(&term.monomial));
            if has_other_size
                && let Some(lemma) = self.lemma_without(system, atoms, takes, is_banned)?
                && lemma != best
                && !others.contains(&lemma)
            {
                others.push(lemma);
            }
        }
        Ok(Some(Lemmas::new(atoms, &best, &others)))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    #[test]
    fn a_caller_picks_the_lemma_for_the_argument_that_it_knows() {
        let source = "
            let rec zip a b = match a, b with x :: xs, y :: ys -> (x, y) :: zip xs ys | _ -> []
            let left l cell = zip l !cell
            let right l cell = zip !cell l";
        check(Metric::Stack, source, "left", "length(l)");
        check(Metric::Stack, source, "right", "length(l)");
    }
}
