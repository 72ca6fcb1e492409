//! An atom in terms of others, such as a size of a node in terms of its fields.

use super::{AtomId, Monomial, Polynomial};

/// The atom is the largest of the alternatives. A sum measure has only one.
pub struct Unfolding {
    pub atom: AtomId,
    pub alternatives: Vec<Polynomial>,
}

/// One alternative for each of several atoms.
#[derive(Clone, Default)]
pub struct Pick<'a> {
    values: Vec<(AtomId, &'a Polynomial)>,
}

/// Each way to pick one alternative for every atom.
pub fn picks<'a>(unfoldings: impl Iterator<Item = &'a Unfolding>) -> Vec<Pick<'a>> {
    let mut picks = vec![Pick::default()];
    for Unfolding { atom, alternatives } in unfoldings {
        let mut longer = Vec::new();
        for pick in &picks {
            longer.extend(alternatives.iter().map(|alternative| pick.and(*atom, alternative)));
        }
        picks = longer;
    }
    picks
}

impl<'a> Pick<'a> {
    fn and(&self, atom: AtomId, value: &'a Polynomial) -> Self {
        Self { values: [&self.values[..], &[(atom, value)]].concat() }
    }

    pub fn substitute(&self, monomial: &Monomial) -> Polynomial {
        let value = |wanted| self.values.iter().find_map(|&(atom, value)| (atom == wanted).then_some(value));
        Polynomial::substitute(monomial, value)
    }
}
