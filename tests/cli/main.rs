//! Tests that drive the binary as a user does, one module a topic.

mod baselines;
mod bounds;
mod browser;
mod bundled;
mod cache;
mod certificates;
mod contracts;
mod dune;
mod explain;
mod fail_closed;
mod files;
mod formats;
mod gate;
mod installed;
mod layers;
mod limits;
mod locations;
mod lowering;
mod partial;
mod raml;
mod scan;
mod scan_reports;
mod set;
mod support;
mod units;
mod usage;
