//! What the commands ask of a [`Job`].

mod bound;
mod causes;
mod contract;
mod derivation;
mod formulas;

pub use formulas::atom_formula;

use super::demand::Purpose;
use super::rules::{Goal, Pass};
use super::{Job, Stop};
use crate::program::InstanceId;

impl<'a> Job<'a> {
    /// A new pass for a function's peak, for an answer that needs more of it than the lemmas.
    fn peak_pass(&mut self, root: InstanceId, degree: u32) -> Result<Pass<'_, 'a>, Stop> {
        let mode = self.mode_of(root);
        let is_wide = degree == 1 && self.peak(root, mode)?.is_wide;
        let purpose = Purpose { degree, is_wide, ..self.peak_purpose(self.group_of(root), mode)? };
        let discovery = self.discover(&[root], &[], purpose)?;
        Ok(Pass::new(self, discovery, Goal::Peak(mode)))
    }
}
