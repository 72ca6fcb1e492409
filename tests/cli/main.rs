//! Tests that drive the binary as a user does, one module a topic.

mod baselines;
mod browser;
mod contracts;
mod dune;
mod explain;
mod files;
mod formats;
mod lowering;
mod raml;
mod support;
mod units;
mod usage;
