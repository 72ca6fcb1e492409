//! Closure flow: which functions each value can be or hold, and one instance for each way that a function is called.

mod allowance;
mod callees;
mod chains;
mod instances;
mod shape;
mod stores;
mod strays;

pub use allowance::MOST_INSTANCES;
pub use callees::{Callee, Callees, Code};
pub use chains::{Chains, Link};
pub use instances::{Instances, Specialisation};
pub use shape::{Hides, Shape, ShapeId, Shapes};
pub use stores::Stores;
