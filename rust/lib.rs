//! Proves how much stack, time and memory each function of an OCaml program can need.
//!
//! The interface is the `ocaml-bounds` command. `docs/architecture.md` maps the stages.

mod analysis;
mod certificate;
mod check;
mod cli;
mod confirm;
mod cost;
mod effects;
mod engine;
mod formula;
mod frontend;
mod growth;
mod ir;
mod key;
mod link;
mod location;
mod measure;
mod memo;
mod outcome;
mod program;
mod raml;
mod rational;
mod report;
mod solver;
mod specialise;
mod state;
mod store;
mod suggest;
#[cfg(test)]
mod testing;

pub use cli::run;
