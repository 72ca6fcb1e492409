//! Knows a certified function again: by its file, its name, and how many later functions shadow it.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use anyhow::Result;

use super::Claim;
use crate::engine::{Engine, Subject};
use crate::frontend::source_text;
use crate::location::Location;

/// The functions of one unit that have one name, in the order of the source.
struct Namesakes<'a> {
    unit: usize,
    subjects: Vec<Subject<'a>>,
}

pub struct Identities<'a> {
    by_name: HashMap<&'a str, Vec<Namesakes<'a>>>,
    /// The lines of each source that has been asked for.
    sources: BTreeMap<String, Option<Vec<String>>>,
}

/// The function that a claim speaks of.
pub struct Found<'a> {
    pub subject: Subject<'a>,
    /// The function that its name now means, if that is another and was not known to be.
    pub shadow: Option<Subject<'a>>,
}

/// How many components two paths share at their ends. A certificate may be checked from another directory.
fn shared_ending(left: &str, right: &str) -> usize {
    let components = |path| Path::new(path).components().rev();
    components(left).zip(components(right)).take_while(|(left, right)| left == right).count()
}

fn exported_namesake(subject: Subject) -> Option<Subject> {
    Some(Subject { position: subject.loaded.unit.exported_entry(&subject.entry().name)?, ..subject })
}

impl<'a> Identities<'a> {
    pub fn of(engine: &'a Engine) -> Result<Self> {
        let mut by_name: HashMap<_, Vec<Namesakes>> = HashMap::new();
        let units: HashMap<_, _> = engine.units()?.iter().map(|loaded| loaded.path.clone()).zip(0..).collect();
        for subject in engine.subjects(&[])? {
            let (unit, groups) =
                (units[&subject.loaded.path], by_name.entry(subject.entry().name.as_str()).or_default());
            match groups.last_mut().filter(|group| group.unit == unit) {
                Some(group) => group.subjects.push(subject),
                None => groups.push(Namesakes { unit, subjects: vec![subject] }),
            }
        }
        Ok(Self { by_name, sources: BTreeMap::new() })
    }

    /// Its unit's position, and how many namesakes come before and after it.
    pub fn place(&self, subject: Subject) -> Option<(usize, usize, usize)> {
        self.by_name.get(subject.entry().name.as_str())?.iter().find_map(|Namesakes { unit, subjects }| {
            let earlier = subjects.iter().position(|namesake| *namesake == subject)?;
            Some((*unit, earlier, subjects.len() - earlier - 1))
        })
    }

    pub fn find(&self, claim: &Claim) -> Option<Found<'a>> {
        let likeness = |group: &Namesakes| {
            let file_of = |subject: &Subject| subject.loaded.location_of(subject.entry()).file;
            let compiled = shared_ending(&group.subjects[0].loaded.unit.source, &claim.file);
            group
                .subjects
                .iter()
                .map(|subject| shared_ending(&file_of(subject), &claim.file))
                .fold(compiled, usize::max)
        };
        let groups = self.by_name.get(claim.name.as_str())?.iter().filter(|group| likeness(group) > 0);
        let subjects = &groups.max_by_key(|group| (likeness(group), group.unit == claim.unit))?.subjects;
        match claim.shadowed_by {
            Some(later) => Some(Found { subject: *subjects.iter().nth_back(later)?, shadow: None }),
            None => Some(Found {
                subject: *subjects.get(claim.shadows)?,
                shadow: exported_namesake(subjects[0])
                    .or(subjects.last().copied())
                    .filter(|shadow| *shadow != subjects[claim.shadows]),
            }),
        }
    }

    pub fn digest(&mut self, subject: Subject) -> Option<String> {
        let Location { file, range } = subject.loaded.locations.compiled(subject.entry().span);
        let read = |file: &String| source_text(file).map(|text| text.lines().map(str::to_owned).collect());
        let lines = self.sources.entry(file).or_insert_with_key(read).as_ref()?;
        let own = lines.get((range.line as usize).checked_sub(1)?..range.end_line as usize)?;
        Some(blake3::hash(own.join("\n").as_bytes()).to_hex()[..32].to_owned())
    }
}
