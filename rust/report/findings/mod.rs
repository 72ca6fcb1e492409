//! The reports of `scan` and `confirm`. SARIF and HTML share more with the other commands, so they are with those formats.

mod json;
mod markdown;
mod text;

pub use json::{confirmation, json, measurement};
pub use markdown::{markdown, markdown_section};
pub use text::text;

use super::words::confirmations::{amount, grouped};
use crate::outcome::confirmation::{Point, Series};

/// A heading, and a row for each run.
pub fn table(series: &Series) -> Vec<[String; 3]> {
    let row =
        |point: &Point| [grouped(point.size), amount(point.measured), point.allowed.map(amount).unwrap_or_default()];
    let is_compared = series.points.iter().any(|point| point.allowed.is_some());
    let heading = ["size", "measured", if is_compared { "bound" } else { "" }].map(str::to_owned);
    [heading].into_iter().chain(series.points.iter().map(row)).collect()
}
