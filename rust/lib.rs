//! Proves how much stack, time and memory each function of an OCaml program can need.
//!
//! The interface is the `ocaml-bounds` command. `docs/architecture.md` maps the stages.

mod formula;
mod frontend;
mod ir;
mod rational;
mod report;
mod suggest;
