//! Checks a formula as a constraint on a function's annotation, so that it need not be the bound that is printed.
//!
//! The claim is turned into a polynomial that is at most the claim. So a size of the claim that the pass does not know
//! counts as 0, which can only make the proof fail.

use super::formulas::{atom_formula, bound_formula, sizes_in};
use crate::analysis::algebra::{Atom, Polynomial, Unfolding, Worldview};
use crate::analysis::rules::Pass;
use crate::analysis::summaries::{Lemmas, project_takes};
use crate::analysis::{Job, Stop};
use crate::formula::{Formula, Place, Size};
use crate::measure::Measure;
use crate::program::InstanceId;
use crate::rational::Rational;
use crate::solver::Expression;

impl Job<'_> {
    pub fn proves(&mut self, root: InstanceId, claim: &Formula) -> bool {
        matches!(self.prove(root, &claim.loose()), Ok(true))
    }

    fn prove(&mut self, root: InstanceId, claim: &Formula) -> Result<bool, Stop> {
        let peak = self.finite_peak(root)?;
        if follows_from(&peak.lemmas, claim) {
            return Ok(true);
        }

        let degree = peak.searched.max(claim.degree().min(self.settings().degree));
        let mut pass = self.peak_pass(root, degree)?;
        let hypothesis = pass.hypothesis(root, None)?;
        pass.run()?;

        let Some(allowed) = pass.below_claim(claim, &pass.discovery.takes(root)) else { return Ok(false) };
        let allowed = Worldview::of(&allowed).into_terms();
        for view in Worldview::of_terms(&hypothesis.takes).rewrite(&pass.joints()) {
            pass.enter(view, root, &allowed);
        }
        let Some(left) = project_takes(&pass.system, &[]) else { return Ok(false) };
        Ok(self.solver.minimise(&left.system, &[Expression::default()])?.is_some())
    }
}

/// Whether comparing formulas is enough.
fn follows_from(lemmas: &Lemmas, claim: &Formula) -> bool {
    let is_within = |bound: Formula| bound.at_most(claim) || bound.has_log() && bound.without_logs().at_most(claim);
    let is_below = |lemma| bound_formula(&lemmas.atoms, lemma).is_ok_and(|bound| is_within(bound.loose()));
    !lemmas.atoms.iter().any(counts_containers) && lemmas.iter().any(is_below)
}

/// Whether `depth ≤ count` fails for it, which a formula alone does not show.
fn counts_containers(atom: &Atom) -> bool {
    let is_deep = |layer: &Measure| layer.is_max() && layer.family().is_some_and(|family| family.has_deep_containers);
    match atom {
        Atom::Of(_, measure) => measure.layers().any(is_deep),
        Atom::Joint(parts) => parts.iter().any(counts_containers),
        Atom::Integer(_) | Atom::Fresh(_) | Atom::Log | Atom::Halvings => false,
    }
}

/// The atom that is exactly this size.
fn atom_named<'t>(size: &Size, atoms: &'t [Atom]) -> Option<&'t Atom> {
    let wanted = Formula::size(size.clone());
    atoms.iter().find(|atom| atom_formula(atom).loose() == wanted)
}

/// Whether the atom counts the nodes of one constructor at this place.
fn counts_at(atom: &Atom, wanted: &Place) -> bool {
    let is_count = matches!(atom, Atom::Of(_, measure) if matches!(measure.layers().last(), Some(Measure::Count(_))));
    is_count && matches!(&sizes_in(atom)[..], [Size::Count { place, .. }] if place == wanted)
}

impl Pass<'_, '_> {
    /// Each joint max as the largest of its parts.
    fn joints(&mut self) -> Vec<Unfolding> {
        let mut joints = Vec::new();
        for (candidate, atom) in self.atoms.snapshot().iter().zip(0..) {
            if let Atom::Joint(parts) = candidate {
                let alternatives = parts.iter().map(|part| Polynomial::atom(self.atoms.id(part.clone()))).collect();
                joints.push(Unfolding { atom, alternatives });
            }
        }
        joints
    }

    /// A polynomial over these atoms that is at most the claim. `None` if it subtracts a size that is not one of them.
    fn below_claim(&mut self, claim: &Formula, atoms: &[Atom]) -> Option<Polynomial> {
        let mut sum = Polynomial::zero();
        for term in &claim.terms {
            let mut product = Polynomial::one();
            for size in &term.factors {
                let below = match atom_named(size, atoms) {
                    Some(atom) => Polynomial::atom(self.atoms.id(atom.clone())),
                    None if term.coefficient.is_negative() => return None,
                    None => self.below_size(size, atoms, term.factors.len() == 1),
                };
                product = product.times(&below);
            }
            sum.add(&term.coefficient, &product);
        }
        Some(sum)
    }

    /// A polynomial that is at most a size that no one atom is. A joint max can only stand alone in its term.
    fn below_size(&mut self, size: &Size, atoms: &[Atom], is_alone: bool) -> Polynomial {
        match size {
            Size::Max { of } if is_alone => {
                let parts = of.iter().filter_map(|part| atom_named(part, atoms)).cloned().collect();
                Polynomial::atom(self.atoms.id(Atom::Joint(parts)))
            }
            Size::Count { place, constructor: None, .. } | Size::Size { place } => {
                let mut sum = Polynomial::zero();
                for count in atoms.iter().filter(|atom| counts_at(atom, place)) {
                    sum.add(&Rational::ONE, &Polynomial::atom(self.atoms.id(count.clone())));
                }
                sum
            }
            _ => Polynomial::zero(),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check_proves};

    #[test]
    fn a_claim_can_lie_between_the_lemmas() {
        let source = "let rec zip a b = match a, b with x :: xs, y :: ys -> (x, y) :: zip xs ys | _ -> []";
        check_proves(Metric::Stack, source, "zip", "1/2*length(a) + 1/2*length(b)", true);
        check_proves(Metric::Stack, source, "zip", "1/2*length(a) + 1/3*length(b)", false);
    }
}
