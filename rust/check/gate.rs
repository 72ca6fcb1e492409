//! Compares findings with a baseline of them.
//!
//! Each recorded finding stands for at most one of today's, and only for one that is the same code. So a repair in one
//! place never pays for a fault in another.

use std::collections::{BTreeMap, BTreeSet};

use super::Against;
use super::baseline::findings::Entry;
use super::baseline::{Findings, recorded_name};
use crate::engine::selected;
use crate::outcome::Metric;
use crate::outcome::growth::{Finding, Level, Scan};
use crate::report::{Change, ChangeKind, Checked, Diagnostic};

/// Unrelated sketches differ in about 32 of their 64 bits.
const MOST_BITS_EDITED: u32 = 8;

/// Why a finding is taken for a recorded one, from the surest reason down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    Untouched,
    /// Its function was edited elsewhere.
    SamePlace,
    /// The code is the same but for its names, or it stands in another place.
    SameCode,
    /// Its function has left its file or its name, and was edited too.
    MovedAndEdited,
    /// It has gone into a helper that the old function calls.
    Extracted,
}

/// The top-level bindings of each file.
type Owners<'a> = BTreeMap<String, &'a BTreeSet<String>>;

fn likeness(old: &Entry, new: &Entry, finding: &Finding, owners: &Owners) -> Option<Likeness> {
    // A warning that has become a note is no news. A note that has become a warning is.
    if (old.metric, &old.cause) != (new.metric, &new.cause) || new.level < old.level {
        return None;
    }
    let same_name = old.function == new.function;
    let same_place = same_name && old.file == new.file;
    let same_subject = old.subject == new.subject;
    let same_code = old.fingerprint.exact == new.fingerprint.exact;
    let similar_code = (old.fingerprint.sketch ^ new.fingerprint.sketch).count_ones() <= MOST_BITS_EDITED;
    let is_gone = owners.get(&old.file).is_none_or(|names| !names.contains(&old.function));
    let is_called_by_old = finding.reaches.iter().any(|reach| reach.name == old.function);
    let reasons = [
        (Likeness::Untouched, same_place && same_subject && same_code),
        (Likeness::SamePlace, same_place && same_subject),
        (Likeness::SameCode, same_code && (same_name || is_gone || is_called_by_old)),
        (Likeness::MovedAndEdited, is_gone && same_subject && (same_name || similar_code)),
        (Likeness::Extracted, same_subject && is_called_by_old),
    ];
    reasons.into_iter().find_map(|(likeness, holds)| holds.then_some(likeness))
}

/// For each finding, the position of the recorded one that it is.
fn pair(recorded: &[Entry], current: &[(Entry, &Finding)], owners: &Owners) -> Vec<Option<usize>> {
    let mut candidates = Vec::new();
    for (new_at, (new, finding)) in current.iter().enumerate() {
        for (old_at, old) in recorded.iter().enumerate() {
            let rank = |likeness| (old.level != new.level, likeness, old.subject != new.subject, new_at, old_at);
            candidates.extend(likeness(old, new, finding, owners).map(rank));
        }
    }
    candidates.sort();
    let (mut pairs, mut taken) = (vec![None; current.len()], BTreeSet::new());
    for (.., new_at, old_at) in candidates {
        if pairs[new_at].is_none() && taken.insert(old_at) {
            pairs[new_at] = Some(old_at);
        }
    }
    pairs
}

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
            None if baseline.metrics.contains(&new.metric) && (new.level == Level::Warning || against.strict) => {
                ChangeKind::Introduced
            }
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
    against.conclude(changes, baseline.metrics != Scan::METRICS, Metric::Stack, checked);
}
