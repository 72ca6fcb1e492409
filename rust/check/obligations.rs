//! Finds the functions that each contract covers. A contract that covers none, or that no input holds, is refused.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use anyhow::Result;

use super::attributes::{self, Demand, Meaning, Written, written};
use crate::engine::{Annotated, Subject, selected};
use crate::frontend::Mention;
use crate::ir::{Role, Unit};
use crate::location::Location;
use crate::outcome::Metric;
use crate::report::{Diagnostic, Refusal};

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
    refused: &mut Vec<Diagnostic>,
) -> Result<Vec<Obligation<'a>>> {
    let (loaded, mut contracts, mut found) = (&annotated.loaded, Vec::new(), Vec::new());
    for written in written(Some(loaded), annotated.interface.as_deref()) {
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
        refused
            .extend(refusal.map(|refusal| Diagnostic::refused(&refusal, metric, &attribute.owner, written.location())));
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
                    let inside: Vec<_> = inside.filter_map(|entry| unit.exported_entry(&entry.name)).collect();
                    // Such as `Set.Make (Int)`, or an alias.
                    if inside.is_empty() && !module.is_empty() && !unit.is_structure(module.trim_end_matches('.')) {
                        covered.foreign.push(&value.name);
                    }
                    covered.entries.extend(inside);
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

/// A file's name up to its first dot, since a preprocessor writes `a.ml` as `a.pp.ml`.
fn stem(location: &Location) -> String {
    let name = Path::new(&location.file).file_name().unwrap_or_default().to_string_lossy();
    name.split('.').next().unwrap_or_default().to_owned()
}

/// The contracts that stand in a source and in no input. A preprocessor may move lines, so a file passes if the inputs
/// have as many attributes from it as it has. cppo may drop some, so its files need only one.
pub fn unseen<'m>(mentions: &'m [Mention], annotated: &[Annotated]) -> Vec<(&'m Mention, Metric)> {
    let mut seen: HashMap<String, Vec<u32>> = HashMap::new();
    for written in annotated.iter().flat_map(|unit| written(Some(&unit.loaded), unit.interface.as_deref())) {
        let location = written.location();
        seen.entry(stem(&location)).or_default().push(location.range.line);
    }
    let mut mentioned: HashMap<String, usize> = HashMap::new();
    mentions.iter().for_each(|mention| *mentioned.entry(stem(&mention.location)).or_default() += 1);
    mentioned.retain(|stem, count| seen.get(stem).is_none_or(|lines| lines.len() < *count));

    let mut missing = Vec::new();
    for mention in mentions.iter().filter(|mention| mentioned.contains_key(&stem(&mention.location))) {
        let is_seen = seen.get_mut(&stem(&mention.location)).is_some_and(|lines| {
            let same_line = lines.iter().position(|line| *line == mention.location.range.line);
            same_line.map(|at| lines.swap_remove(at)).is_some() || mention.is_conditional
        });
        if !is_seen && let Ok(Meaning::Contract(metric)) = attributes::meaning(&mention.name) {
            missing.push((mention, metric));
        }
    }
    missing
}
