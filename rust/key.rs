//! Names that depend on content alone.
//!
//! Everything that the analysis orders is ordered by these, never by when it was met. So the constraints for a
//! function are the same for any number of jobs, with any other inputs, and when a certificate is checked.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(u64);

impl Key {
    pub fn of(name: &str) -> Self {
        Self::digest(name.as_bytes())
    }

    pub fn with(self, other: Key) -> Self {
        self.and(other.0)
    }

    pub fn and(self, number: u64) -> Self {
        Self::digest(&(u128::from(self.0) << 64 | u128::from(number)).to_le_bytes())
    }

    fn digest(bytes: &[u8]) -> Self {
        Self(blake3::hash(bytes).as_bytes()[..8].iter().fold(0, |key, &byte| key << 8 | u64::from(byte)))
    }
}
