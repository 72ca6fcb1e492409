//! What the analysis found, and the formats that show it.

mod model;

pub use model::*;
