//! Decides which recorded finding each of today's is.
//!
//! A recorded finding stands for at most one, and only for one that is the same code. So a repair in one place never
//! pays for a fault in another.

use std::collections::{BTreeMap, BTreeSet};

use super::baseline::findings::{Entry, NAMELESS, innermost, recorded_subject};
use crate::outcome::growth::Finding;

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
    /// Its function was edited, and what it grows with goes by another name.
    SubjectRenamed,
}

/// The top-level bindings of each file.
pub type Owners<'a> = BTreeMap<String, &'a BTreeSet<String>>;

/// Each of today's findings, with the line that would record it.
pub type Current<'a> = [(Entry, &'a Finding)];

/// `t` in `t.items`, and `lines` in `lines()`.
fn root(subject: &str) -> &str {
    subject.split(['.', '(']).next().unwrap_or(subject)
}

fn is_same_subject(old: &Entry, new: &Entry, finding: &Finding) -> bool {
    let last = |entry: &Entry| innermost(&entry.subject).trim_end_matches("()").to_owned();
    // `t.items` has become `items`, or the other way round.
    let is_one_part = last(old) == last(new) && !(old.subject.contains('.') && new.subject.contains('.'));
    old.subject == new.subject || is_one_part || finding.cycle.iter().any(|member| innermost(member) == old.subject)
}

/// After a repair the old subject is still there, with no finding. After a renaming it is gone, unless it has a
/// namesake, which then has a finding of its own.
fn is_subject_renamed(old: &Entry, new: &Entry, finding: &Finding, current: &Current) -> bool {
    let is_namesake = |(other, _): &(Entry, _)| {
        (&other.file, &other.function, root(&other.subject)) == (&new.file, &new.function, root(&old.subject))
    };
    let is_other_field =
        old.subject.split_once('.').zip(new.subject.split_once('.')).is_some_and(|(old, new)| old.0 == new.0);
    old.subject != NAMELESS
        && !is_other_field
        && (!finding.names.contains(root(&old.subject)) || current.iter().any(is_namesake))
}

fn likeness(old: &Entry, new: &Entry, finding: &Finding, current: &Current, owners: &Owners) -> Option<Likeness> {
    // A warning that has become a note is no news. A note that has become a warning is.
    if (old.metric, &old.cause) != (new.metric, &new.cause) || new.level < old.level {
        return None;
    }
    let is_gone = owners.get(&old.file).is_none_or(|names| !names.contains(&old.function));
    let same_place = (&old.file, &old.function) == (&new.file, &new.function);
    let has_moved = is_gone && innermost(&old.function) == innermost(&new.function);
    let same_subject = is_same_subject(old, new, finding);
    let same_code = old.fingerprint.exact == new.fingerprint.exact;
    let similar_code = (old.fingerprint.sketch ^ new.fingerprint.sketch).count_ones() <= MOST_BITS_EDITED;
    let is_called_by_old = finding.reaches.iter().any(|reach| *reach.name == old.function);
    let is_given_old_subject =
        finding.passed.iter().any(|(caller, value)| *caller == old.function && recorded_subject(value) == old.subject);
    // A recursion's subject is its own name, which lifting it to the top level often changes.
    let is_lifted = !finding.cycle.is_empty() && similar_code;
    let reasons = [
        (Likeness::Untouched, same_place && old.subject == new.subject && same_code),
        (Likeness::SamePlace, same_place && same_subject),
        (Likeness::SameCode, same_code && (old.function == new.function || is_gone || is_called_by_old)),
        (Likeness::MovedAndEdited, same_subject && (has_moved || is_gone && similar_code)),
        (Likeness::Extracted, is_called_by_old && (same_subject || is_given_old_subject || is_lifted)),
        (Likeness::SubjectRenamed, (same_place || has_moved) && is_subject_renamed(old, new, finding, current)),
    ];
    reasons.into_iter().find_map(|(likeness, holds)| holds.then_some(likeness))
}

/// For each finding, the position of the recorded one that it is.
pub fn pair(recorded: &[Entry], current: &Current, owners: &Owners) -> Vec<Option<usize>> {
    let (mut pairs, mut taken) = (vec![None; current.len()], BTreeSet::new());
    let mut by_function: BTreeMap<_, Vec<_>> = BTreeMap::new();
    recorded
        .iter()
        .enumerate()
        .for_each(|(at, old)| by_function.entry((&old.file, &old.function)).or_default().push(at));
    // Nearly all are untouched, and those need not be compared with every other.
    for ((new, finding), pair) in current.iter().zip(&mut pairs) {
        let is_untouched = |old: &Entry| {
            old.level == new.level && likeness(old, new, finding, current, owners) == Some(Likeness::Untouched)
        };
        let mut beside = by_function.get(&(&new.file, &new.function)).into_iter().flatten().copied();
        *pair = beside.find(|&at| is_untouched(&recorded[at]) && taken.insert(at));
    }

    let mut candidates = Vec::new();
    for (new_at, (new, finding)) in current.iter().enumerate().filter(|(at, _)| pairs[*at].is_none()) {
        for (old_at, old) in recorded.iter().enumerate().filter(|(at, _)| !taken.contains(at)) {
            let rank = |likeness| (old.level != new.level, likeness, old.subject != new.subject, new_at, old_at);
            candidates.extend(likeness(old, new, finding, current, owners).map(rank));
        }
    }
    candidates.sort();
    for (.., new_at, old_at) in candidates {
        if pairs[new_at].is_none() && taken.insert(old_at) {
            pairs[new_at] = Some(old_at);
        }
    }
    pairs
}
