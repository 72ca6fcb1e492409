//! Compares a report with a baseline of bounds.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::Against;
use super::baseline::bounds::{Bounds, Key, State, keyed};
use crate::engine::selected;
use crate::outcome::Report;
use crate::report::{Change, ChangeKind, Checked, Diagnostic, summary};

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

pub fn check(against: &Against, baseline: &Bounds, report: &Report, only: &[String], checked: &mut Checked) {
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
            let states = (&*before.to_string(), &*after.to_string());
            checked.faults.push(Diagnostic::worse(function, report.metric, name, states, before.class()));
        }
        checked.assumes.extend(before.iter().flat_map(|_| function.assumed()));
        let (before, after) = (before.map(State::to_string), Some(after.to_string()));
        changes.push(Change { kind, file: file.clone(), name: name.clone(), before, after });
    }
    for (Key { file, name }, state) in unseen.into_iter().filter(|(key, _)| selected(only, &key.name)) {
        let before = Some(state.to_string());
        changes.push(Change { kind: ChangeKind::Removed, file: file.clone(), name: name.clone(), before, after: None });
    }
    checked.unrecorded = changes.iter().all(|change| change.kind == ChangeKind::New).then(|| summary::total(report));
    against.conclude(changes, false, report.metric, checked);
}
