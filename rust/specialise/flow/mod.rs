//! Closure flow: which functions each value can be or hold, and one instance for each way that a function is called.

mod callees;
mod instances;
mod shape;

pub use callees::{Callee, Callees, Code};
pub use instances::{Instances, MOST_INSTANCES, Specialisation};
pub use shape::{Shape, ShapeId, Shapes};
