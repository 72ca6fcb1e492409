//! Finds the functions that each contract covers. A contract that covers none, or that no input holds, is refused.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use anyhow::Result;

use super::attributes::{self, Demand, Meaning, Written, written};
use crate::engine::{Annotated, Subject, selected};
use crate::frontend::Mention;
use crate::ir::{Role, Unit};
use crate::location::Location;
use crate::outcome::Metric;
use crate::report::{Finding, Refusal};

/// What one contract asks of one function.
pub struct Obligation<'a> {
    pub subject: Subject<'a>,
    pub metric: Metric,
    pub demand: Demand,
    pub written: Written<'a>,
}

/// What the contracts of a unit ask, in the order of its functions. Those that cannot be checked go to `refused`.
pub fn obligations<'a>(
    annotated: &'a Annotated,
    only: &[String],
    refused: &mut Vec<Finding>,
) -> Result<Vec<Obligation<'a>>> {
    let (loaded, mut contracts, mut found) = (&annotated.loaded, Vec::new(), Vec::new());
    for written in written(Some(loaded), annotated.interface.as_ref()) {
        if let Meaning::Contract(metric) = written.meaning()? {
            contracts.push((written, metric));
        }
    }
    for &(written, metric) in &contracts {
        let is_overridden = |name: &str| {
            let mut others = contracts.iter().filter(|(_, own)| *own == metric).map(|(other, _)| other);
            others.any(|other| other.scope() > written.scope() && other.attribute.encloses(name))
        };
        let Covered { entries, mut foreign } = covered(&written, &loaded.unit);
        let attribute = written.attribute;
        let covers_nothing = entries.is_empty() && foreign.is_empty() && !attribute.owner.is_empty();
        foreign.retain(|name| selected(only, name) && !is_overridden(name));
        let refusal = match &foreign[..] {
            _ if written.exempts() => None,
            [first, others @ ..] => Some(Refusal::Foreign { attribute: &attribute.name, first, others: others.len() }),
            [] if !covers_nothing || !selected(only, &attribute.owner) => None,
            [] if attribute.on_module => Some(Refusal::EmptyModule(&attribute.owner)),
            [] => Some(Refusal::NoFunction),
        };
        refused.extend(refusal.map(|refusal| Finding::refused(&refusal, metric, &attribute.owner, written.location())));
        for subject in entries.into_iter().map(|position| Subject { loaded, position }) {
            found.push(Obligation { subject, metric, demand: written.demand(Some(subject.entry()))?, written });
        }
    }
    let mut found = innermost(found);
    found.retain(|obligation| selected(only, &obligation.subject.entry().name));
    found.sort_by_key(|obligation| obligation.subject.position);
    Ok(found)
}

#[derive(Default)]
struct Covered<'a> {
    entries: BTreeSet<usize>,
    /// The exported functions under the contract that have no entry.
    foreign: Vec<&'a str>,
}

fn covered<'a>(written: &Written<'a>, unit: &Unit) -> Covered<'a> {
    let (attribute, mut covered) = (written.attribute, Covered::default());
    match written.interface {
        _ if !attribute.on_module => covered.entries.extend(written.entry(unit)),
        None => {
            let enclosed = unit.entries.iter().enumerate().filter(|(_, entry)| attribute.encloses(&entry.name));
            // An `include` followed by a `let` of the same name is the way to replace a function.
            let is_replaced = |position: usize| {
                unit.entries[position + 1..].iter().any(|later| later.name == unit.entries[position].name)
            };
            let kept = enclosed.filter(|(position, entry)| {
                entry.role != Role::Included || (entry.is_visible && !is_replaced(*position))
            });
            covered.entries.extend(kept.map(|(position, _)| position));
        }
        Some(interface) => {
            for value in interface.values.iter().filter(|value| attribute.encloses(&value.name)) {
                if let Some(module) = value.open_module() {
                    let inside = unit.entries.iter().filter(|entry| entry.name.starts_with(module));
                    covered.entries.extend(inside.filter_map(|entry| unit.exported_entry(&entry.name)));
                } else if let Some(entry) = unit.exported_entry(&value.name) {
                    covered.entries.insert(entry);
                } else if !value.parameters.is_empty() {
                    covered.foreign.push(&value.name);
                }
            }
        }
    }
    covered
}

/// For each function and metric, keeps the contracts of the narrowest scope that has any.
fn innermost(mut obligations: Vec<Obligation>) -> Vec<Obligation> {
    let mut narrowest = HashMap::new();
    for Obligation { subject, metric, written, .. } in &obligations {
        let known = narrowest.entry((subject.position, *metric)).or_insert(0);
        *known = written.scope().max(*known);
    }
    obligations.retain(|Obligation { subject, metric, demand, written }| {
        *demand != Demand::Any && written.scope() == narrowest[&(subject.position, *metric)]
    });
    obligations
}

/// Refuses each contract that stands in a source and in no input. One that cppo may have left out counts only if its
/// whole file is missing.
pub fn unseen(mentions: &[Mention], annotated: &[Annotated]) -> Vec<Finding> {
    let place =
        |location: &Location| (Path::new(&location.file).file_name().map(ToOwned::to_owned), location.range.line);
    let attributes = annotated.iter().flat_map(|unit| written(Some(&unit.loaded), unit.interface.as_ref()));
    let mut seen: HashMap<_, usize> = HashMap::new();
    attributes.for_each(|written| *seen.entry(place(&written.location())).or_default() += 1);
    let files: HashSet<_> = seen.keys().map(|(file, _)| file.clone()).collect();

    let mut refused = Vec::new();
    for mention in mentions {
        let (file, line) = place(&mention.location);
        let is_excused = mention.is_conditional && files.contains(&file);
        match seen.get_mut(&(file, line)).filter(|count| **count > 0) {
            Some(count) => *count -= 1,
            None if is_excused => {}
            None => {
                if let Ok(Meaning::Contract(metric)) = attributes::meaning(&mention.name) {
                    refused.push(Finding::refused(&Refusal::NotCompiled, metric, "", mention.location.clone()));
                }
            }
        }
    }
    refused
}
