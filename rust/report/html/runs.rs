//! Measured points against a bound, as a figure that needs no script.

use super::escape;
use crate::outcome::confirmation::{Point, Series};
use crate::report::words::confirmations::{amount, grouped};

const WIDTH: f64 = 380.0;
const HEIGHT: f64 = 180.0;
const LEFT: f64 = 76.0;
const MARGIN: f64 = 24.0;

pub fn figure(series: &Series) -> String {
    let largest = series.points.iter().map(|point| point.size).max().unwrap_or(0).max(1);
    let highest =
        series.points.iter().map(|point| point.measured.max(point.allowed.unwrap_or(0.0))).fold(1.0, f64::max);
    let x = |size: u64| LEFT + size as f64 / largest as f64 * (WIDTH - LEFT - MARGIN);
    let y = |cost: f64| MARGIN / 2.0 + (1.0 - cost.max(0.0) / highest) * (HEIGHT - 1.5 * MARGIN);
    let axes = [(0, 0.0), (largest / 2, (highest / 2.0).round()), (largest, highest)].map(|(size, cost)| {
        let (level, left, right) = (y(cost), x(0), x(largest));
        format!(
            "<line x1=\"{left:.1}\" x2=\"{right:.1}\" y1=\"{level:.1}\" y2=\"{level:.1}\"/>\
             <text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"end\">{}</text>\
             <text x=\"{:.1}\" y=\"{}\" text-anchor=\"middle\">{}</text>",
            left - 8.0,
            level + 4.0,
            amount(cost),
            x(size),
            HEIGHT - 6.0,
            grouped(size),
        )
    });
    let bound: Vec<_> = series
        .points
        .iter()
        .filter_map(|point| Some(format!("{:.1},{:.1}", x(point.size), y(point.allowed?))))
        .collect();
    let dot = |Point { size, measured, .. }: &Point| {
        format!(
            "<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"3.5\"><title>{} at size {size}</title></circle>",
            x(*size),
            y(*measured),
            amount(*measured)
        )
    };
    let (line, legend) = match series.bound.as_ref().filter(|_| !bound.is_empty()) {
        Some(claim) => (
            format!("<polyline points=\"{}\"/>", bound.join(" ")),
            format!(" Line: the bound {}.", escape(&claim.text)),
        ),
        None => Default::default(),
    };
    let caption = format!("Dots: measured {}, by size.{legend}", series.metric.unit());
    format!(
        "<p>Input: <code>{}</code></p><figure class=\"runs\"><svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"{caption}\">\
         {}{line}{}</svg><figcaption>{caption}</figcaption></figure>",
        escape(&series.call),
        axes.concat(),
        series.points.iter().map(dot).collect::<String>(),
    )
}
