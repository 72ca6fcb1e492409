//! A function without a bound has nothing to hold to a run, so each must be in `unbounded.txt`.

use std::collections::BTreeMap;
use std::path::Path;

use crate::harness::Report;

fn is_expected(file: &str, function: &str, metric: &str) -> bool {
    include_str!("unbounded.txt").lines().any(|line| match line.split(' ').collect::<Vec<_>>()[..] {
        [listed_file, listed, ref metrics @ ..] => {
            (listed_file, listed) == (file, function) && metrics.contains(&metric)
        }
        _ => false,
    })
}

/// A message for each function that lost a bound, with the line that would allow it.
pub fn unexpected(file: &Path, reports: &[Report]) -> Vec<String> {
    let file = file.file_name().expect("a file").to_string_lossy();
    let mut lost: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for report in reports {
        for entry in report.functions.iter().filter(|entry| entry.status != "bounded") {
            let function = entry.name.replace(' ', "");
            if !is_expected(&file, &function, &report.metric) {
                lost.entry(function).or_default().push(&report.metric);
            }
        }
    }
    let message = |(function, metrics): (_, Vec<_>)| {
        format!("no bound, and not in unbounded.txt: {file} {function} {}", metrics.join(" "))
    };
    lost.into_iter().map(message).collect()
}
