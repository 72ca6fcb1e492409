//! Holds bounds to real runs: of fixtures, of the installed standard library, and of random programs.

mod bundled;
mod fixtures;
mod harness;
mod measurement;
mod random;
mod unbounded;
mod units;
