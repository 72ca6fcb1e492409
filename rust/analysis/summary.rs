//! Summaries: what is kept of a pass, as constraints on the annotation or as solved lemmas.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::pass::{Hypothesis, Pass, Terms};
use super::polynomial::{Atom, Monomial, Polynomial, RESULT};
use super::{Job, Outcome};
use crate::measure::Measure;
use crate::rational::Rational;
use crate::report::Reason;
use crate::solver::{Expression, Role, System, UNIT, project};

/// Fewer rows than this are not worth a solver call each; more would take too long.
const ROWS_TO_PRUNE: std::ops::Range<usize> = 12..150;

/// For every solution of `system`, potential `takes` on the arguments pays for potential `gives` on the result.
#[derive(Default)]
pub struct Summary {
    pub atoms: Vec<Atom>,
    pub takes: Terms,
    pub gives: Terms,
    pub system: System,
    /// An unknown size that may be why something is missing from `gives`.
    pub blame: Option<Arc<Reason>>,
}

impl Summary {
    pub fn taken_atoms(&self) -> Vec<Atom> {
        let mut ids: Vec<_> = self.takes.iter().flat_map(|term| &term.0).map(|factor| factor.0).collect();
        ids.sort_unstable();
        ids.dedup();
        ids.into_iter().map(|id| self.atoms[id as usize].clone()).collect()
    }

    pub fn degree(&self, monomial: &Monomial) -> u32 {
        monomial.iter().map(|&(atom, power)| self.atoms[atom as usize].degree() * u32::from(power)).sum()
    }

    /// Any convex mix of lemmas holds too.
    pub fn mix(atoms: Vec<Atom>, lemmas: &[Polynomial]) -> Self {
        let mut system = System::default();
        let mut weights: Vec<_> = lemmas[1..].iter().map(|_| system.variable(false)).collect();
        let first = weights.iter().fold(Expression::constant(Rational::ONE), |left, weight| left.minus(weight));
        system.require(first.clone());
        weights.insert(0, first);
        let mut takes = super::worldview::Worldview::default();
        lemmas.iter().zip(&weights).for_each(|(lemma, weight)| takes.add(lemma, weight));
        Self { atoms, takes: takes.0.into_iter().collect(), system, ..Self::default() }
    }
}

/// A system, projected onto some annotations.
pub struct Projected {
    pub system: System,
    pub annotations: Vec<Terms>,
}

/// `None` if the system has no solution.
pub fn project_onto(system: &System, annotations: &[(&Terms, Role)], allowances: &[i64]) -> Option<Projected> {
    let mut roles = vec![Role::Inner; system.free.len()];
    for (terms, role) in annotations {
        terms.iter().flat_map(|term| term.1.variables()).for_each(|(column, _)| roles[*column as usize] = *role);
    }
    let projection = project(system, &roles, allowances);
    let translate = |terms: &Terms| {
        let translated = terms.iter().map(|(monomial, own)| (monomial.clone(), projection.translate(own)));
        translated.filter(|term| !term.1.is_zero()).collect()
    };
    let annotations = annotations.iter().map(|own| translate(own.0)).collect();
    (!projection.is_contradictory()).then_some(Projected { system: projection.system, annotations })
}

impl Pass<'_, '_> {
    /// The constraints on one hypothesis, with only these measures on offer for the result.
    pub fn constraints(&mut self, hypothesis: &Hypothesis, measures: &[Measure]) -> Outcome<Option<Summary>> {
        let offered = |monomial: &Monomial| {
            monomial
                .iter()
                .all(|factor| self.atoms.get(factor.0).measure_of(RESULT).is_some_and(|own| measures.contains(&own)))
        };
        let (gives, hidden): (Terms, Terms) = hypothesis.gives.iter().cloned().partition(|term| offered(&term.0));
        // Potential that the caller does not take is thrown away, so it must not be a debt.
        hidden.into_iter().for_each(|term| self.system.require(term.1));
        let mut current =
            Projected { system: std::mem::take(&mut self.system), annotations: vec![hypothesis.takes.clone(), gives] };
        for allowances in [&[0][..], &[2, 8]] {
            let roles = [(&current.annotations[0], Role::Minimised), (&current.annotations[1], Role::Kept)];
            let Some(projected) = project_onto(&current.system, &roles, allowances) else { return Ok(None) };
            if projected.system.rows.len() < current.system.rows.len().max(ROWS_TO_PRUNE.end) || allowances == [0] {
                current = projected;
            }
        }
        if ROWS_TO_PRUNE.contains(&current.system.rows.len()) {
            self.job.solver.prune(&mut current.system)?;
            self.job.check_time()?;
            let roles = [(&current.annotations[0], Role::Minimised), (&current.annotations[1], Role::Kept)];
            let Some(projected) = project_onto(&current.system, &roles, &[0]) else { return Ok(None) };
            current = projected;
        }
        let [takes, gives] = <[Terms; 2]>::try_from(current.annotations).unwrap_or_default();
        Ok(Some(Summary {
            atoms: self.atoms.all.clone(),
            takes,
            gives,
            system: current.system,
            blame: self.blame.clone(),
        }))
    }
}

/// Higher degrees first. Within a degree, sums go before max measures, so that `depth` wins over `count`.
pub fn levels(atoms: &[Atom], takes: &[&(Monomial, Expression)]) -> Vec<Expression> {
    let mut ranked: BTreeMap<_, Expression> = BTreeMap::new();
    let mut ties = Expression::default();
    for (at, (monomial, coefficient)) in (0_i64..).zip(takes) {
        let total = |weight: &dyn Fn(&Atom) -> u32| -> u32 {
            monomial.iter().map(|&(atom, power)| weight(&atoms[atom as usize]) * u32::from(power)).sum()
        };
        let growth = total(&|atom| atom.degree() * if atom.is_depth() { 0 } else { 2 - u32::from(atom.is_max()) });
        let is_joint = total(&|atom| matches!(atom, Atom::Joint(_)).into()) > 0;
        let level = ranked.entry((total(&Atom::degree), growth, total(&|_| 1))).or_default();
        *level = level.plus(&Rational::new(2 + i64::from(is_joint), 2), coefficient);
        ties = ties.plus(&(64 + at * (at + 1) / 2 % 509).into(), coefficient);
    }
    let has_ties = ranked.values().any(|level| level.terms().len() > 1);
    ranked
        .into_values()
        .rev()
        .chain(has_ties.then_some(ties))
        .chain(takes.is_empty().then(Expression::default))
        .collect()
}

impl Job<'_> {
    /// The least annotations that have none of the banned monomials.
    pub fn best(
        &mut self,
        system: &System,
        atoms: &[Atom],
        annotations: &[Terms],
        banned: impl Fn(&Monomial) -> bool,
    ) -> Outcome<Option<Vec<Polynomial>>> {
        let (excluded, allowed): (Vec<_>, Vec<_>) = annotations.iter().flatten().partition(|term| banned(&term.0));
        let mut system = std::borrow::Cow::Borrowed(system);
        excluded.into_iter().for_each(|term| system.to_mut().require(term.1.negated()));
        let solution = self.solver.minimise(&system, &levels(atoms, &allowed))?;
        self.check_time()?;
        Ok(solution.map(|solution| {
            annotations.iter().map(|terms| solved(terms.iter().map(|term| (&term.0, &term.1)), &solution)).collect()
        }))
    }

    /// The best lemma, then the best without max measures and the best without each argument.
    pub fn lemmas(&mut self, system: &System, atoms: &[Atom], takes: &Terms) -> Outcome<Vec<Polynomial>> {
        let takes = std::slice::from_ref(takes);
        let Some(mut lemmas) = self.best(system, atoms, takes, |_| false)? else { return Ok(Vec::new()) };
        let used: Vec<&Atom> = lemmas[0].atoms().map(|atom| &atoms[atom as usize]).collect();
        let mut arguments: Vec<_> = used.iter().flat_map(|atom| atom.variables()).map(Some).collect();
        arguments.extend(used.iter().any(|atom| atom.is_max()).then_some(None));
        arguments.sort_unstable();
        arguments.dedup();
        for argument in arguments {
            let is_banned =
                |atom: &Atom| argument.map_or(atom.is_max(), |argument| atom.mentions(&|own| own == argument));
            let banned = |monomial: &Monomial| monomial.iter().any(|factor| is_banned(&atoms[factor.0 as usize]));
            let mut others = takes[0].iter().filter(|term| !term.0.is_empty() && !banned(&term.0));
            if others.next().is_some() {
                let found = self.best(system, atoms, takes, banned)?.unwrap_or_default();
                lemmas.extend(found.into_iter().filter(|lemma| !lemmas.contains(lemma)).collect::<Vec<_>>());
            }
        }
        Ok(lemmas)
    }
}

pub fn solved<'t>(terms: impl Iterator<Item = (&'t Monomial, &'t Expression)>, solution: &[Rational]) -> Polynomial {
    let values = terms.map(|(monomial, coefficient)| (monomial.clone(), coefficient.value(solution)));
    Polynomial(values.filter(|term| !term.1.is_zero()).collect())
}

/// Keeps a free constant from falling without end, as it could for a function that never returns.
pub fn bound_constant_below(system: &mut System, takes: &Terms) {
    for (_, constant) in takes.iter().filter(|term| term.0.is_empty()) {
        system.require(constant.plus(&8.into(), &Expression::column(UNIT)));
    }
}
