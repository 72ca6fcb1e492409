//! The partial bound of one function, as a formula over its arguments and its named unknowns.

use std::collections::BTreeSet;

use super::Relaxation;
use super::account::Reading;
use super::hidden::{HIDDEN, adopt};
use crate::analysis::algebra::{Atom, Atoms, Monomial, Numbering, Polynomial};
use crate::analysis::answers::atom_formula;
use crate::analysis::{Job, Stop};
use crate::formula::{Formula, Place, Size, Term};
use crate::measure::describe;
use crate::outcome::{Gap, Limit, Named, Origin, Partial};
use crate::program::{InstanceId, Site};

impl<'a> Job<'a> {
    /// `None` unless this is a job of [`Analysis::partial`](crate::analysis::Analysis::partial).
    pub fn partial(&mut self, root: InstanceId) -> Option<Partial> {
        let relaxation = self.relaxation()?;
        let found = self.named_peak(relaxation, root);
        let is_empty = !matches!(found, Ok(Some(_)));
        let (peak, unknowns) = match found {
            Ok(Some(found)) => found,
            failure => {
                let limit = matches!(failure, Err(Stop::Timeout)).then_some(Limit::Time(self.settings().timeout));
                (Formula::default(), vec![relaxation.function(root, limit)])
            }
        };
        let assumes = relaxation.strict.groups.of(root).assumes.iter().cloned().collect();
        Some(Partial { peak, unknowns, assumes, is_empty })
    }

    fn named_peak(
        &mut self,
        relaxation: &'a Relaxation<'a>,
        root: InstanceId,
    ) -> Result<Option<(Formula, Vec<Named>)>, Stop> {
        if relaxation.strict.groups.of(root).is_too_large_to_relax() {
            return Ok(None);
        }
        let account = self.account(relaxation, root)?;
        let Some(own) = account.peaks.get(self.analysis.groups.position(root)) else { return Ok(None) };
        let mut atoms = Numbering::default();
        let mut peak = adopt(&mut atoms, &own.lemmas, own.lemmas.best(), self.hidden_of(root), HIDDEN);
        let mut sums = Polynomial::zero();
        for ((_, reading), terms) in &account.aside {
            let total = if *reading == Reading::Sum { &mut sums } else { &mut peak };
            total.add(&1.into(), &adopt(&mut atoms, terms, terms.best(), HIDDEN, HIDDEN));
        }

        let mut writer = Writer { relaxation, root, atoms: &atoms, sizes: Vec::new() };
        let mut left_out = account.left_out.clone();
        let [peak, sums] = [peak, sums].map(|polynomial| writer.finite_part(&polynomial, &mut left_out));
        let sites = peak.atoms().chain(sums.atoms()).flat_map(|atom| parts(&atoms[atom]));
        let sizes: BTreeSet<_> = sites.filter_map(|atom| Some(relaxation.named(relaxation.site_of(atom)?.0))).collect();
        writer.sizes = sizes.into_iter().collect();

        let sums = writer.formula(&sums, Writer::summed);
        let formula = writer.formula(&peak, Writer::of_largest).zip(sums).map(|(peak, sums)| &peak + &sums);
        Ok(formula.map(|formula| (formula, writer.sizes.into_iter().chain(left_out).collect())))
    }
}

fn parts(atom: &Atom) -> &[Atom] {
    if let Atom::Joint(parts) = atom { parts } else { std::slice::from_ref(atom) }
}

/// At least the formula, and each of its terms grows with every size.
fn positive_terms(formula: Formula) -> impl Iterator<Item = Term> {
    formula.terms.into_iter().filter(|term| term.coefficient.is_positive())
}

/// Each method gives `None` for an atom that has no name, so that it never reads as 0.
struct Writer<'w> {
    relaxation: &'w Relaxation<'w>,
    root: InstanceId,
    atoms: &'w Atoms,
    /// The unknowns that the formula speaks of, sorted.
    sizes: Vec<Named>,
}

impl Writer<'_> {
    /// Leaves out, and names, the terms that stand for the cases in which a declared cost does not apply.
    fn finite_part(&self, polynomial: &Polynomial, left_out: &mut BTreeSet<Named>) -> Polynomial {
        let mut finite = Vec::new();
        for (monomial, coefficient) in polynomial.terms() {
            let mut atoms = monomial.atoms().flat_map(|atom| parts(&self.atoms[atom]));
            match atoms.find_map(|atom| self.uncovered_cost(atom)) {
                Some(named) => left_out.extend([named]),
                None => finite.push((monomial.clone(), coefficient.clone())),
            }
        }
        finite.into_iter().collect()
    }

    fn uncovered_cost(&self, atom: &Atom) -> Option<Named> {
        let site = self.relaxation.site_of(atom).map(|(site, _)| self.relaxation.named(site));
        let Some(constructor) = atom.barred() else { return site.filter(|named| named.stands_for.is_left_out()) };
        let location = site.unwrap_or_else(|| self.relaxation.function(self.root, None)).location;
        Some(Named { location, stands_for: Gap::Cost(Origin::Barred(constructor.label().into())) })
    }

    fn formula(&self, polynomial: &Polynomial, write: fn(&Self, &Monomial) -> Option<Formula>) -> Option<Formula> {
        let mut terms = Vec::new();
        for (monomial, coefficient) in polynomial.terms() {
            terms.extend((&write(self, monomial)? * &Formula::constant(coefficient.clone())).terms);
        }
        Some(Formula::new(terms))
    }

    /// Where the atom's site stands among the arguments, and the size of one value that passes there.
    fn one_value(&self, atom: &Atom) -> Option<(Site, Place, Formula)> {
        let (site, measure) = self.relaxation.site_of(atom)?;
        let position = self.sizes.binary_search(&self.relaxation.named(site)).ok()?;
        let place = Place { arg: self.relaxation.instance(self.root).arity + position, path: Vec::new() };
        Some((site, place.clone(), describe(&measure.with_captures(), &place)))
    }

    fn largest(&self, atom: &Atom) -> Option<Formula> {
        match atom {
            Atom::Fresh(_) => None,
            Atom::Log | Atom::Halvings => Some(atom_formula(atom)),
            _ if !atom.mentions(HIDDEN) => Some(atom_formula(atom)),
            Atom::Joint(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.largest(part)).collect::<Option<_>>()?;
                let of = parts.into_iter().flat_map(|part| part.terms).flat_map(|term| term.factors).collect();
                Some(Formula::size(Size::Max { of }))
            }
            Atom::Of(..) | Atom::Integer(_) => Some(match self.one_value(atom)? {
                (Site::Rounds(_), place, _) => Formula::size(Size::Rounds { place }),
                (Site::Variable(..), place, size) => Formula::new(positive_terms(size).map(|term| {
                    let largest = |size| Size::Largest { place: place.clone(), of: vec![size] };
                    Term { factors: term.factors.into_iter().map(largest).collect(), ..term }
                })),
            }),
        }
    }

    fn of_largest(&self, monomial: &Monomial) -> Option<Formula> {
        monomial.factors().try_fold(Formula::constant(1.into()), |product, factor| {
            let atom = &self.atoms[factor.atom];
            let size = self.largest(atom)?;
            // A size of a higher degree is only bounded, and a binomial coefficient is not monotone in fractions.
            if atom.degree() > 1 && atom.mentions(HIDDEN) {
                return Some((0..factor.power).fold(product, |product, _| &product * &size));
            }
            Some(&product * &size.choose(factor.power))
        })
    }

    /// The monomial, which speaks of one site, summed over the values that pass there.
    fn summed(&self, monomial: &Monomial) -> Option<Formula> {
        let (mut product, mut source) = (Formula::constant(1.into()), None);
        for factor in monomial.factors() {
            let (_, place, size) = self.one_value(&self.atoms[factor.atom])?;
            (product, source) = (&product * &size.choose(factor.power), Some(place));
        }
        let place = source?;
        // Sites on one line share a name, and a negative term would then be summed over too much.
        let summed = |term: Term| Term { factors: vec![Size::Sum { place: place.clone(), of: term.factors }], ..term };
        Some(Formula::new(positive_terms(product).map(summed)))
    }
}
