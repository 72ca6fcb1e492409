//! Runs the user's code, to show the input on which a finding does harm, or to hold a function to its bound.
//!
//! ```text
//! types ─ inputs ─ search, in bytecode with probes ─ trial, in native code ─ test
//! ```
//!
//! It knows nothing of the analysis. What it needs of that, it asks an [`Oracle`].

mod compiler;
mod findings;
mod growth;
mod inputs;
mod linking;
mod measuring;
mod objects;
mod processes;
mod program;
mod recipe;
mod script;
mod search;
mod series;
mod server;
mod signature;
mod sizes;
mod spelling;
mod staging;
mod trial;
mod types;
mod units;

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
pub use compiler::Compiler;
pub use findings::Target;
use objects::Objects;
use units::Catalogue;

use crate::frontend::{Loaded, Loader};
use crate::ir::parameter_names;
use crate::outcome::confirmation::{Effect, Hindrance};
use crate::outcome::{FunctionReport, Metric};

/// A top-level function of an input.
#[derive(Clone)]
pub struct Entry {
    pub unit: Arc<Loaded>,
    pub name: String,
}

/// A unit is `None` if its code is not at hand.
pub trait Oracle: Sync {
    fn effect(&self, function: &str, unit: Option<&Arc<Loaded>>) -> Option<Effect>;
    fn effect_at_start(&self, name: &str, unit: Option<&Arc<Loaded>>) -> Option<Effect>;
    fn bound(&self, entry: &Entry, metric: Metric) -> Option<FunctionReport>;
}

pub trait Progress: Sync {
    /// `counted` follows the numbers, as in "3/8 modules built".
    fn stage(&self, counted: &'static str, total: usize);
    fn advance(&self);
}

pub struct Settings<'a> {
    pub inputs: &'a [Arc<Loaded>],
    pub allows_effects: bool,
    /// The longest that the search for one function's input may take.
    pub patience: Duration,
}

pub struct Workshop<'a> {
    loader: &'a Loader,
    compiler: &'a Compiler,
    oracle: &'a dyn Oracle,
    progress: &'a dyn Progress,
    catalogue: Catalogue<'a>,
    objects: Objects<'a>,
    inputs: &'a [Arc<Loaded>],
    allows_effects: bool,
    patience: Duration,
}

impl Entry {
    fn parameters(&self) -> Vec<String> {
        let entry = self.unit.unit.entries.iter().rfind(|entry| entry.name == self.name);
        entry.map(|entry| parameter_names(&entry.parameters)).unwrap_or_default()
    }
}

impl dyn Progress + '_ {
    pub fn step<T>(&self, result: T) -> T {
        self.advance();
        result
    }
}

impl<'a> Workshop<'a> {
    pub fn new(
        loader: &'a Loader,
        compiler: &'a Compiler,
        oracle: &'a dyn Oracle,
        progress: &'a dyn Progress,
        Settings { inputs, allows_effects, patience }: Settings<'a>,
    ) -> Result<Self> {
        let (catalogue, objects) = (Catalogue::new(loader, compiler), Objects::new(loader, compiler)?);
        Ok(Self { loader, compiler, oracle, progress, catalogue, objects, inputs, allows_effects, patience })
    }

    fn deadline(&self) -> Instant {
        Instant::now() + self.patience
    }

    fn unbuilt(&self, error: &anyhow::Error) -> Hindrance {
        Hindrance::Build(self.compiler.complaint(error))
    }
}
