//! Proves how much stack, time and memory each function of an OCaml program can need.
//!
//! The interface is the `ocaml-bounds` command. `docs/architecture.md` maps the stages.

mod analysis;
mod certificate;
mod check;
mod cli;
mod engine;
mod formula;
mod frontend;
mod ir;
mod key;
mod link;
mod location;
mod measure;
mod raml;
mod rational;
mod report;
mod solver;
mod specialise;
mod suggest;

pub use cli::run;
