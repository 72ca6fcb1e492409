//! Compares findings with a baseline of them.

use std::collections::BTreeSet;

use super::Against;
use super::baseline::findings::Entry;
use super::baseline::{Findings, recorded_name};
use super::pairing::pair;
use crate::engine::selected;
use crate::outcome::Metric;
use crate::outcome::growth::{Level, Scan};
use crate::report::{Change, ChangeKind, Checked, Diagnostic};

fn change(kind: ChangeKind, entry: &Entry, before: Option<&Entry>, after: Option<&Entry>) -> Change {
    let state = |entry: &Entry| format!("{} {} ({}: {})", entry.metric, entry.level.name(), entry.cause, entry.subject);
    let moved = |old: &Entry| match (&old.file, &old.function) == (&entry.file, &entry.function) {
        true => state(old),
        false => format!("in {}: {}", old.file, old.function),
    };
    Change {
        kind,
        file: entry.file.clone(),
        name: entry.function.clone(),
        before: before.map(moved),
        after: after.map(state),
    }
}

pub fn check(against: &Against, baseline: &Findings, scan: &Scan, only: &[String], checked: &mut Checked) {
    let current: Vec<_> = scan.open().map(|finding| (Entry::of(finding), finding)).collect();
    let owners = scan.owners.iter().map(|(file, names)| (recorded_name(file), names)).collect();
    let pairs = pair(&baseline.entries, &current, &owners);

    let mut changes = Vec::new();
    for ((new, finding), old) in current.iter().zip(&pairs) {
        let old = old.map(|at| &baseline.entries[at]);
        let kind = match old {
            Some(old) if *new == (Entry { fingerprint: new.fingerprint, ..old.clone() }) => ChangeKind::Unchanged,
            Some(_) => ChangeKind::Adjusted,
            None if baseline.is_recorded() && (new.level == Level::Warning || against.strict) => ChangeKind::Introduced,
            None => ChangeKind::New,
        };
        checked.faults.extend((kind == ChangeKind::Introduced).then(|| Diagnostic::of(finding)));
        changes.push(change(kind, new, old, Some(new)));
    }
    let paired: BTreeSet<_> = pairs.into_iter().flatten().collect();
    let fixed =
        baseline.entries.iter().enumerate().filter(|(at, old)| !paired.contains(at) && selected(only, &old.function));
    changes.extend(fixed.map(|(_, old)| change(ChangeKind::Fixed, old, Some(old), None)));

    checked.unrecorded = (!baseline.is_recorded()).then(|| scan.total());
    checked.idle.clone_from(&scan.idle);
    against.conclude(changes, baseline.metrics != scan.metrics, Metric::Stack, checked);
}
