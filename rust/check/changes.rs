//! Compares a report with a baseline.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::baseline::{Baseline, Key, State, keyed};
use super::selected;
use crate::location::Range;
use crate::report::{Change, ChangeKind, Checked, Finding, Location, Report, Rule, summary};

/// A baseline to hold the code to.
pub struct Against<'a> {
    pub baseline: &'a Baseline,
    pub path: &'a Path,
    /// Every difference is a fault, not only a higher class or a lost bound.
    pub exact: bool,
}

/// The baseline's name for each file that has moved, or was named from another directory.
fn moved_files<'a>(old: &BTreeSet<&'a str>, new: &BTreeSet<&'a str>) -> BTreeMap<&'a str, &'a str> {
    let gone: Vec<_> = old.difference(new).copied().collect();
    let come: Vec<_> = new.difference(old).copied().collect();
    if let ([before], [after], 1, 1) = (&gone[..], &come[..], old.len(), new.len()) {
        return BTreeMap::from([(*after, *before)]);
    }
    let namesake = |files: &[&'a str], file: &str| {
        let mut namesakes = files.iter().filter(|other| Path::new(other).file_name() == Path::new(file).file_name());
        namesakes.next().copied().filter(|_| namesakes.next().is_none())
    };
    come.iter().filter_map(|file| Some((namesake(&come, file)?, namesake(&gone, file)?))).collect()
}

fn kind(before: Option<&State>, after: &State) -> ChangeKind {
    match before {
        None => ChangeKind::New,
        Some(before) if after.rank() > before.rank() => ChangeKind::Introduced,
        Some(before) if after.rank() < before.rank() => ChangeKind::Fixed,
        Some(before) if after != before => ChangeKind::Adjusted,
        Some(_) => ChangeKind::Unchanged,
    }
}

pub fn check(against: &Against, report: &Report, only: &[String], checked: &mut Checked) {
    let Against { baseline, path, exact } = *against;
    let current: Vec<_> = keyed(report).collect();
    let old_files = baseline.functions.keys().map(|key| key.file.as_str()).collect();
    let moved = moved_files(&old_files, &current.iter().map(|(key, _)| key.file.as_str()).collect());
    let mut unseen: BTreeMap<_, _> = baseline.functions.iter().collect();
    let mut changes = Vec::new();
    for (Key { file, name }, function) in &current {
        let old_file = moved.get(file.as_str()).copied().unwrap_or(file);
        let before = unseen.remove(&Key { file: old_file.to_owned(), name: name.clone() });
        let after = State::of(function);
        let kind = kind(before, &after);
        if let Some(before) = before.filter(|_| kind == ChangeKind::Introduced) {
            checked.faults.push(Finding {
                rule: Rule::Worse,
                metric: report.metric,
                name: name.clone(),
                location: function.location.clone(),
                message: format!("`{name}` got worse under {}: it was {before}, and is now {after}.", report.metric),
                contract: None,
                function: Some((*function).clone()),
                allowed: before.class(),
            });
        }
        checked.assumes.extend(before.iter().flat_map(|_| function.assumes.iter().cloned()));
        let (before, after) = (before.map(State::to_string), Some(after.to_string()));
        changes.push(Change { kind, file: file.clone(), name: name.clone(), before, after });
    }
    for (Key { file, name }, state) in unseen.into_iter().filter(|(key, _)| selected(only, &key.name)) {
        let before = Some(state.to_string());
        changes.push(Change { kind: ChangeKind::Removed, file: file.clone(), name: name.clone(), before, after: None });
    }
    changes.sort_by_key(|change| change.kind);

    let differs = changes.iter().any(|change| !matches!(change.kind, ChangeKind::Unchanged | ChangeKind::Introduced));
    if exact && differs {
        checked.faults.push(Finding {
            rule: Rule::BaselineDiffers,
            metric: report.metric,
            name: String::new(),
            location: Location { file: path.display().to_string(), range: Range::in_line(1, 0..0) },
            message: "The baseline is out of date.".to_owned(),
            contract: None,
            function: None,
            allowed: None,
        });
    }
    checked.changes = Some(changes);
    checked.total = summary::total(report);
}
