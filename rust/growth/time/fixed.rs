//! Which loops multiply one list by another that the program itself fixes. Those are only notes.
//!
//! | The list | As in |
//! | --- | --- |
//! | Holds rules | `List.iter (fun rule -> List.iter rule.check items) rules` |
//! | Holds characters or flags, and is searched | `List.mem c delimiters` |
//! | Is searched for a constant, as options are | `List.assoc "width" options` |
//!
//! A list that is walked for each of its own elements is a warning, whatever it holds.

use super::elements::Elements;
use super::places::Place;
use super::walks::Walk;
use crate::growth::Scanner;
use crate::growth::carry::Condition;
use crate::growth::extent::{Extent, Root};
use crate::growth::sites::{Site, SiteId};
use crate::measure::{FamilyKind, Variable};
use crate::outcome::growth::Pattern;
use crate::program::{Call, InstanceId, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    FindsConstant,
    Searches,
    Other,
}

impl Purpose {
    pub fn of(walk: &Walk) -> Self {
        match walk {
            Walk { seeks_constant: true, .. } => Self::FindsConstant,
            Walk { stops_early: true, limit: None, .. } => Self::Searches,
            _ => Self::Other,
        }
    }
}

fn may_be_the_same(first: &Extent, second: &Extent) -> bool {
    let overlap = |ours: Root, theirs: Root| match (ours, theirs) {
        (Root::Parameter(ours, near), Root::Parameter(theirs, far)) => {
            ours == theirs && (near.path.starts_with(&far.path) || far.path.starts_with(&near.path))
        }
        _ => ours == theirs,
    };
    first.sources.iter().any(|ours| second.sources.iter().any(|theirs| overlap(ours.root, theirs.root)))
}

impl Scanner<'_> {
    /// Only a top-level function can tell: two captures of a local one may be the same list.
    pub(in crate::growth) fn as_note_if_fixed(
        &mut self,
        id: InstanceId,
        site: SiteId,
        condition: &Condition,
    ) -> SiteId {
        let (instance, known) = (&self.program.instances[id], &self.sites[site]);
        let purpose = known.repeat.as_ref().and_then(|repeat| repeat.purpose);
        let (Some(purpose), [.., rounds, walked]) = (purpose, &condition[..]) else { return site };
        let is_top_level = instance.function().is_some_and(|function| function.name == function.owner);
        if known.pattern != Pattern::RepeatedWalk
            || !is_top_level
            || !self.is_placed(site)
            || may_be_the_same(rounds, walked)
        {
            return site;
        }
        let holds = |list: &Extent, elements| {
            !list.sources.is_empty() && list.sources.iter().all(|source| {
                matches!(source.root, Root::Parameter(at, aspect) if Elements::of(instance, at, &aspect.path) == elements)
            })
        };
        let is_fixed = purpose == Purpose::FindsConstant
            || purpose == Purpose::Searches && holds(walked, Elements::Symbols)
            || holds(rounds, Elements::Rules)
            || holds(walked, Elements::Rules);
        if is_fixed { self.site(Site { pattern: Pattern::Product, ..known.clone() }) } else { site }
    }

    /// Whether all that a call is given, beside the place that it searches, is strings and constructors of the source.
    pub(super) fn gives_constant_key(&self, id: InstanceId, call: &Call, searched: &Place) -> bool {
        let (body, Place::Parameter(list, _)) = (&self.program.instances[id].body, searched) else { return false };
        let is_constant = |key: Variable| match &body.values[key as usize] {
            Value::Sized(length) => length.as_constant().is_some(),
            Value::Built(built, fields) => {
                fields.is_empty() && built.family.kind == FamilyKind::Declared && built.case().owner != "option"
            }
            _ => false,
        };
        call.arguments.len() > 1 && (0..).zip(&call.arguments).all(|(at, &key)| at == *list || is_constant(key))
    }
}
