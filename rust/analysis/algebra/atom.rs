//! Atoms: the sizes that polynomials are over, and the tables that number them.

use std::ops::{Deref, Index};

use rustc_hash::FxHashMap;

use super::{Factor, Monomial, Polynomial};
use crate::measure::{Constructor, Linear, MEASURED, Measure, Variable};
use crate::program::Extent;

/// Stands for the result in an annotation. No body has that many variables.
pub const RESULT: Variable = Variable::MAX;

/// A natural number that the variables in scope determine.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Of(Variable, Measure),
    /// `max(0, e)`
    Integer(Linear),
    /// The largest of several arguments' measures.
    Joint(Vec<Atom>),
    /// Equal to no other atom: a joint max at one call, or an integer that could not be tracked.
    Fresh(usize),
    /// `log(N)`, which is the same throughout a run.
    Log,
    /// How often the function can still halve its number. That is at most the logarithm.
    Halvings,
}

impl Atom {
    pub fn new(variable: Variable, measure: &Measure) -> Self {
        match measure {
            Measure::Integer(linear) => Self::Integer(linear.moved(variable, &[])),
            _ => Self::Of(variable, measure.clone()),
        }
    }

    /// The measure of `variable` that this is, if it is one.
    pub fn measure_of(&self, variable: Variable) -> Option<Measure> {
        match self {
            Self::Of(measured, measure) if *measured == variable => Some(measure.clone()),
            Self::Integer(linear) if linear.constant == 0 && linear.variables().all(|used| used == variable) => {
                Some(Measure::Integer(linear.moved(MEASURED, &[])))
            }
            _ => None,
        }
    }

    pub fn mentions(&self, variable: Variable) -> bool {
        self.mentions_any(&[variable])
    }

    pub fn mentions_any(&self, variables: &[Variable]) -> bool {
        match self {
            Self::Of(measured, _) => variables.contains(measured),
            Self::Integer(linear) => linear.variables().any(|used| variables.contains(&used)),
            Self::Joint(parts) => parts.iter().any(|part| part.mentions_any(variables)),
            Self::Fresh(_) | Self::Log | Self::Halvings => false,
        }
    }

    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Self::Of(variable, _) => vec![*variable],
            Self::Integer(linear) => linear.variables().collect(),
            Self::Joint(parts) => parts.iter().flat_map(Self::variables).collect(),
            Self::Fresh(_) | Self::Log | Self::Halvings => Vec::new(),
        }
    }

    /// The constructor that makes it infinite, if there is one.
    pub fn barred(&self) -> Option<&Constructor> {
        match self {
            Self::Of(_, measure) => measure.barred(),
            Self::Joint(parts) => parts.iter().find_map(Self::barred),
            Self::Integer(_) | Self::Fresh(_) | Self::Log | Self::Halvings => None,
        }
    }

    pub fn is_max(&self) -> bool {
        match self {
            Self::Of(_, measure) => measure.is_max(),
            Self::Joint(_) => true,
            Self::Integer(_) | Self::Fresh(_) | Self::Log | Self::Halvings => false,
        }
    }

    pub fn is_depth(&self) -> bool {
        match self {
            Self::Of(_, measure) => measure.is_depth(),
            Self::Joint(parts) => parts.iter().all(Self::is_depth),
            Self::Integer(_) | Self::Fresh(_) | Self::Log | Self::Halvings => false,
        }
    }

    pub fn degree(&self) -> u32 {
        match self {
            Self::Of(_, measure) => measure.degree(),
            Self::Integer(_) | Self::Joint(_) | Self::Fresh(_) => 1,
            Self::Log | Self::Halvings => 0,
        }
    }

    pub fn is_logarithm(&self) -> bool {
        matches!(self, Self::Log | Self::Halvings)
    }

    /// How many logarithms are at least it, if any are.
    pub fn in_logarithms(&self) -> Option<u32> {
        match self {
            Self::Log | Self::Halvings => Some(1),
            Self::Of(_, measure) => measure.balance().map(|balance| balance.factor),
            Self::Joint(parts) => parts.iter().try_fold(0, |most, part| Some(part.in_logarithms()?.max(most))),
            Self::Integer(_) | Self::Fresh(_) => None,
        }
    }
}

/// Indexes [`Atoms`].
pub type AtomId = u32;

/// The atoms that the monomials of a pass, or of a summary, refer to.
#[derive(Clone, Default)]
pub struct Atoms {
    all: Vec<Atom>,
}

impl Index<AtomId> for Atoms {
    type Output = Atom;

    fn index(&self, id: AtomId) -> &Atom {
        &self.all[id as usize]
    }
}

impl FromIterator<Atom> for Atoms {
    fn from_iter<I: IntoIterator<Item = Atom>>(atoms: I) -> Self {
        Self { all: atoms.into_iter().collect() }
    }
}

impl Atoms {
    /// In the order of their ids.
    pub fn iter(&self) -> impl Iterator<Item = &Atom> {
        self.all.iter()
    }

    pub fn degree(&self, monomial: &Monomial) -> u32 {
        monomial.weight(|atom| self[atom].degree())
    }

    /// Every monomial over `atoms` up to a degree, starting with 1; `None` if there are more than `most`.
    pub fn monomials(&self, atoms: &[AtomId], degree: u32, most: usize) -> Option<Vec<Monomial>> {
        let mut sorted = atoms.to_vec();
        sorted.sort_unstable();
        sorted.dedup();

        let mut monomials = vec![Monomial::one()];
        for atom in sorted {
            let atom_degree = self[atom].degree();
            for at in 0..monomials.len() {
                for power in 1..=(degree - self.degree(&monomials[at])) / atom_degree {
                    let factor = Factor { atom, power: power as u8 };
                    monomials.push(monomials[at].factors().chain([factor]).collect());
                }
            }
            if monomials.len() > most {
                return None;
            }
        }
        Some(monomials)
    }
}

/// The atoms of one pass, numbered in the order in which it meets them.
#[derive(Default)]
pub struct Numbering {
    atoms: Atoms,
    ids: FxHashMap<Atom, AtomId>,
}

impl Deref for Numbering {
    type Target = Atoms;

    fn deref(&self) -> &Atoms {
        &self.atoms
    }
}

impl Numbering {
    pub fn id(&mut self, atom: Atom) -> AtomId {
        *self.ids.entry(atom).or_insert_with_key(|atom| {
            self.atoms.all.push(atom.clone());
            (self.atoms.all.len() - 1) as AtomId
        })
    }

    pub fn fresh(&mut self) -> AtomId {
        self.id(Atom::Fresh(self.atoms.all.len()))
    }

    /// The atoms so far.
    pub fn snapshot(&self) -> Atoms {
        self.atoms.clone()
    }

    /// A polynomial that is equal to the size.
    pub fn polynomial(&mut self, extent: Extent) -> Polynomial {
        match extent {
            Extent::Constant(value) => Polynomial::constant(value.into()),
            Extent::Of(variable, measure) => Polynomial::atom(self.id(Atom::Of(variable, measure))),
            // Nothing can pay for a fresh atom, so a demand on it loses the bound.
            Extent::Lost => Polynomial::atom(self.fresh()),
            Extent::Integer(linear) if linear.terms.is_empty() => Polynomial::constant(linear.constant.max(0).into()),
            // It is never negative, so `max(0, e)` is `e`, and each length can be an atom.
            Extent::Integer(linear) if linear.constant >= 0 && linear.is_sum_of_lengths() => {
                let mut sum = Polynomial::constant(linear.constant.into());
                for (quantity, multiple) in linear.terms {
                    let length = self.id(Atom::Integer(Linear::quantity(quantity)));
                    sum.add(&multiple.into(), &Polynomial::atom(length));
                }
                sum
            }
            Extent::Integer(linear) => Polynomial::atom(self.id(Atom::Integer(linear))),
        }
    }
}
