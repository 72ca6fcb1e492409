//! What is known of a function, for its callers. Each summary is computed when it is first asked for, and once.
//!
//! | Ask for | Says | Kept as |
//! | --- | --- | --- |
//! | [`peak`](super::Job::peak) | The high-water mark | [`Lemmas`], and their convex mix |
//! | [`net`](super::Job::net) | Potential in pays the net cost and the potential on the result | A [`Summary`] |
//! | [`size`](super::Job::size) | Sum measures of the result, at no cost | A [`Summary`] |
//! | [`linear_size`](super::Job::linear_size) | One sum measure of the result | [`Lemmas`] |
//! | [`largest`](super::Job::largest) | One max measure of the result | One lemma |

mod attempt;
mod blame;
mod constant;
mod degree;
mod division;
mod lemmas;
mod objective;
mod peak;
mod projection;
mod results;
mod summary;

use std::sync::Arc;

pub use blame::Blame;
pub use division::DIVISIONS_IN_A_HALVING;
pub use lemmas::Lemmas;
pub use objective::levels;
pub use peak::Peak;
use peak::{GroupPeaks, PeakRequest};
pub use projection::project_takes;
pub use summary::Summary;

use super::algebra::Atom;
use crate::measure::Measure;
use crate::memo::Memo;
use crate::program::InstanceId;

/// Asks for potential on some sum measures of a function's result.
#[derive(PartialEq, Eq, Hash)]
struct SumsRequest {
    callee: InstanceId,
    measures: Vec<Measure>,
    degree: u32,
    signed: bool,
}

/// Asks about one measure of a function's result.
#[derive(PartialEq, Eq, Hash)]
struct MeasureRequest {
    callee: InstanceId,
    measure: Measure,
    degree: u32,
}

/// Shared by all jobs. Each entry depends only on its key, so it does not matter which job computes it.
#[derive(Default)]
pub struct Summaries {
    peaks: Memo<PeakRequest, GroupPeaks>,
    nets: Memo<SumsRequest, Option<Arc<Summary>>>,
    sizes: Memo<SumsRequest, Arc<Summary>>,
    maxima: Memo<MeasureRequest, Option<Arc<Lemmas>>>,
    linear_sizes: Memo<MeasureRequest, Option<Arc<Lemmas>>>,
    sources: Memo<MeasureRequest, Arc<[Atom]>>,
}
