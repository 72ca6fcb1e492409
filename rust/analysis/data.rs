//! The rules for building and matching data.

use std::collections::BTreeSet;

use super::Outcome;
use super::polynomial::{AtomId, Monomial, Polynomial};
use super::walk::{Views, Walk};
use super::worldview::{Unfolding, Worldview, collapse, picked, picks};
use crate::measure::{Constructor, Measure, Variable};
use crate::rational::Rational;
use crate::specialise::{Extent, Facts};

/// One worldview splits into no more than this at one constructor.
const MOST_ALTERNATIVES: usize = 4096;

impl Walk<'_, '_, '_> {
    /// The alternatives of a measure of `constructor(fields)`.
    fn unfold(&mut self, measure: &Measure, constructor: &Constructor, fields: &[Variable]) -> Option<Vec<Polynomial>> {
        let mut found: Vec<Polynomial> = Vec::new();
        for alternative in measure.unfold(constructor)? {
            let mut sum = Polynomial::constant(alternative.constant.into());
            for (field, factors) in &alternative.parts {
                let mut product = Polynomial::constant(Rational::ONE);
                for (inner, power) in factors {
                    product = product.times(&self.measured(fields[*field], inner).choose(*power));
                }
                sum.add(&Rational::ONE, &product);
            }
            if !found.contains(&sum) {
                found.push(sum);
            }
        }
        Some(found)
    }

    pub fn rewrite(&mut self, views: Views, unfolding: &Unfolding) -> Outcome<Views> {
        let mut rewritten = Vec::new();
        for view in views {
            let mentioned = unfolding.iter().filter(|own| own.1.len() > 1 && view.mentions(|atom| atom == own.0));
            if mentioned.fold(1_usize, |product, own| product.saturating_mul(own.1.len())) <= MOST_ALTERNATIVES {
                rewritten.extend(view.rewrite(unfolding));
                continue;
            }
            // Too many to list: split on one measure at a time, and merge the alternatives again.
            let mut merged = vec![view];
            for one in unfolding.chunks(1) {
                let split = merged.into_iter().flat_map(|view| view.rewrite(one)).collect();
                merged = collapse(split, 1, &mut self.pass.system);
            }
            rewritten.extend(merged);
            self.pass.job.check_time()?;
        }
        Ok(rewritten)
    }

    pub fn construct(
        &mut self,
        views: Views,
        target: Variable,
        constructor: &Constructor,
        fields: &[Variable],
    ) -> Outcome<Views> {
        let mut unfolding = Vec::new();
        for atom in self.atoms_of(&views, &[target]) {
            let measure = self.pass.atoms.get(atom).measure_of(target);
            unfolding
                .extend(measure.and_then(|measure| self.unfold(&measure, constructor, fields)).map(|own| (atom, own)));
        }
        self.rewrite(views, &unfolding)
    }

    /// Adds `g * (m - unfolding of m)`, which is never negative, for each monomial `m` over the subject, times each
    /// monomial over other variables. That moves demands from the fields to the subject.
    pub fn unpack(
        &mut self,
        mut views: Views,
        subject: Variable,
        constructor: &Constructor,
        fields: &[Variable],
        facts: Facts,
    ) -> Outcome<Views> {
        if views.is_empty() {
            return Ok(views);
        }
        fields.iter().for_each(|&field| self.isolate(&mut views, field));
        self.settle(&mut views, facts);
        let mut unfolding = Vec::new();
        for measure in self.needs.map(|needs| needs.of(self.body, subject)).unwrap_or_default() {
            let Extent::Of(whole, own) = self.body.extent(subject, &measure) else { continue };
            let alternatives = match &measure {
                // The fields of a type that is not recursive are already measured through the subject.
                Measure::Field(slot, _) => {
                    (slot.constructor.matches(constructor) == Some(false)).then(|| vec![Polynomial::default()])
                }
                _ if constructor.family.recursive || measure.is_indicator() => {
                    let known =
                        fields.len() == constructor.arity() || !measure.family().is_some_and(|own| own.recursive);
                    known.then(|| self.unfold(&measure, constructor, fields)).flatten()
                }
                _ => None,
            };
            unfolding
                .extend(alternatives.map(|found| (self.pass.atoms.id(super::polynomial::Atom::Of(whole, own)), found)));
        }
        self.unsettled.clear();
        let (zero, unfolding): (Vec<_>, Vec<_>) =
            unfolding.into_iter().partition(|own| own.1 == [Polynomial::default()]);
        let atoms: Vec<AtomId> = unfolding.iter().map(|own| own.0).collect();
        let mut candidates = Vec::new();
        for monomial in self.pass.monomials(&atoms, self.pass.degree)?.split_off(1) {
            let own = unfolding.iter().filter(|own| monomial.iter().any(|factor| factor.0 == own.0));
            if own.clone().map(|own| own.1.len()).product::<usize>() <= MOST_ALTERNATIVES {
                let alternatives = picks(own).iter().map(|pick| picked(&monomial, pick)).collect();
                candidates.push((monomial, alternatives));
            }
        }
        for view in &mut views {
            view.take(|atom| zero.iter().any(|own| own.0 == atom));
            if self.pass.is_signed() {
                self.credit_zeros(view, &zero);
            }
            self.atoms_of(std::slice::from_ref(view), fields).into_iter().for_each(|atom| self.pass.relax(view, atom));
            self.fold(view, fields, &atoms, &candidates);
            let all = &self.pass.atoms;
            view.drop_atoms(&mut self.pass.system, |atom| all.get(atom).mentions(&|own| fields.contains(&own)));
        }
        Ok(views)
    }

    /// A size that is 0 here can carry any coefficient, such as the negative one of a refund in another arm.
    fn credit_zeros(&mut self, view: &mut Worldview, zero: &Unfolding) {
        let others: Vec<AtomId> = self
            .needs
            .map(|needs| needs.takes())
            .unwrap_or_default()
            .into_iter()
            .map(|atom| self.pass.atoms.id(atom))
            .collect();
        let all = [others, zero.iter().map(|own| own.0).collect()].concat();
        for monomial in self.pass.monomials(&all, self.pass.degree).unwrap_or_default() {
            if monomial.iter().any(|factor| zero.iter().any(|own| own.0 == factor.0))
                && self.pass.may_be_negative(&monomial)
            {
                let refund = self.pass.system.variable(false);
                view.add_term(&monomial, &-Rational::ONE, &refund);
            }
        }
    }

    fn fold(
        &mut self,
        view: &mut Worldview,
        fields: &[Variable],
        subject: &[AtomId],
        candidates: &[(Monomial, Vec<Polynomial>)],
    ) {
        let is_field = |atom: AtomId| self.pass.atoms.get(atom).mentions(&|own| fields.contains(&own));
        let mut contexts = BTreeSet::from([Monomial::new()]);
        for monomial in view.0.keys().filter(|_| self.pass.degree > 1) {
            let context: Monomial = monomial.iter().copied().filter(|factor| !is_field(factor.0)).collect();
            if context.len() < monomial.len() || context.iter().all(|factor| !subject.contains(&factor.0)) {
                contexts.insert(context);
            }
        }
        let demands = view.0.iter().filter(|term| !self.pass.system.never_positive(term.1)).map(|term| term.0.clone());
        let demands: BTreeSet<Monomial> = demands.chain([Monomial::new()]).collect();
        for context in contexts {
            let room = self.pass.degree.saturating_sub(self.pass.atoms.degree(&context));
            let context = Polynomial::monomial(context);
            for (monomial, alternatives) in candidates {
                if self.pass.atoms.degree(monomial) > room {
                    continue;
                }
                let exact = alternatives.len() == 1 && self.pass.may_be_negative(monomial);
                let whole = context.times(&Polynomial::monomial(monomial.clone()));
                // The shares of a max measure's alternatives are its convex split.
                for unfolded in alternatives.iter().map(|alternative| context.times(alternative)) {
                    if exact || unfolded.0.keys().any(|own| demands.contains(own)) {
                        let share = self.pass.system.variable(exact);
                        view.add(&whole, &share);
                        view.add(&unfolded, &share.negated());
                    }
                }
            }
        }
    }
}
