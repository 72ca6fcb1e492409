//! Checks a formula as a constraint on a function's annotation, so that it need not be the bound that is printed.

use super::bound::atom_formula;
use super::pass::{Goal, Pass};
use super::polynomial::{Atom, Monomial, Polynomial};
use super::summary::project_onto;
use super::worldview::Worldview;
use super::{Job, Outcome};
use crate::formula::{Formula, Size};
use crate::measure::Measure;
use crate::rational::Rational;
use crate::solver::Expression;
use crate::specialise::InstanceId;

/// Whether `depth ≤ count` fails for it, which a formula alone does not show.
fn counts_containers(atom: &Atom) -> bool {
    match atom {
        Atom::Of(_, measure) => measure
            .layers()
            .any(|layer| layer.is_max() && layer.family().is_some_and(|family| family.has_deep_containers)),
        Atom::Joint(parts) => parts.iter().any(counts_containers),
        _ => false,
    }
}

impl Job<'_> {
    pub fn proves(&mut self, root: InstanceId, claim: &Formula) -> bool {
        self.prove(root, &claim.loose()).unwrap_or(false)
    }

    fn prove(&mut self, root: InstanceId, claim: &Formula) -> Outcome<bool> {
        let (mode, group) = (self.mode_of(root), self.analysis.groups.of[root]);
        let peak = self.finite_peak(root)?;
        if !peak.mix.atoms.iter().any(counts_containers) && peak.formulas().any(|own| own.loose().at_most(claim)) {
            return Ok(true);
        }
        let mut purpose = self.purpose(group, mode)?.0;
        purpose.degree = peak.searched.max(claim.degree().min(self.analysis.settings.degree));
        let discovery = self.discover(&[root], &[], purpose)?;
        let mut pass = Pass::new(self, &discovery, group, Goal::Peak(mode), purpose.degree);
        let hypothesis = pass.hypothesis(root, None)?;
        pass.run()?;
        let atoms = pass.needs(root).map(|needs| needs.takes()).unwrap_or_default();
        let Some(allowed) = pass.lower_bound(claim, &atoms) else { return Ok(false) };
        let joints = pass.atoms.all.clone().into_iter().zip(0..).filter_map(|(atom, id)| match atom {
            Atom::Joint(parts) => {
                Some((id, parts.into_iter().map(|part| Polynomial::atom(pass.atoms.id(part))).collect()))
            }
            _ => None,
        });
        let joints: Vec<_> = joints.collect();
        let allowed = allowed.0.into_iter().map(|(monomial, value)| (monomial, Expression::constant(value))).collect();
        for view in Worldview(hypothesis.takes.iter().cloned().collect()).rewrite(&joints) {
            pass.enter(view, root, &allowed);
        }
        let Some(left) = project_onto(&pass.system, &[], &[0]) else { return Ok(false) };
        Ok(self.solver.minimise(&left.system, &[Expression::default()])?.is_some())
    }
}

impl Pass<'_, '_> {
    /// A polynomial over these atoms that is at most the claim. Sizes that it does not know count as 0.
    fn lower_bound(&mut self, claim: &Formula, atoms: &[Atom]) -> Option<Polynomial> {
        let mut sum = Polynomial::default();
        for term in &claim.terms {
            let mut product = Polynomial::constant(Rational::ONE);
            for size in &term.factors {
                let (part, exact) = self.size_below(size, atoms, term.factors.len() == 1);
                if !exact && term.coefficient.is_negative() {
                    return None;
                }
                product = product.times(&part);
            }
            sum.add(&term.coefficient, &product);
        }
        Some(sum)
    }

    /// Also says whether the two are equal.
    fn size_below(&mut self, size: &Size, atoms: &[Atom], alone: bool) -> (Polynomial, bool) {
        let named = |size: &Size| atoms.iter().find(|atom| atom_formula(atom).loose() == Formula::size(size.clone()));
        if let Some(atom) = named(size) {
            return (Polynomial::atom(self.atoms.id(atom.clone())), true);
        }
        let mut sum = Polynomial::default();
        match size {
            Size::Max { of } if alone => {
                let joint = self.atoms.id(Atom::Joint(of.iter().filter_map(named).cloned().collect()));
                sum = Polynomial::monomial(Monomial::from_elem((joint, 1), 1));
            }
            Size::Count { place, constructor: None, .. } | Size::Size { place } => {
                for atom in atoms.iter().filter(
                    |atom| matches!(atom, Atom::Of(_, own) if matches!(own.layers().last(), Some(Measure::Count(_)))),
                ) {
                    let factors =
                        atom_formula(atom).terms.into_iter().flat_map(|term| term.factors).collect::<Vec<_>>();
                    if matches!(&factors[..], [Size::Count { place: own, .. }] if own == place) {
                        sum.add(&Rational::ONE, &Polynomial::atom(self.atoms.id(atom.clone())));
                    }
                }
            }
            _ => {}
        }
        (sum, false)
    }
}
