//! What holds of the integers in a value, in terms of older variables. `results.rs` finds and uses it.
//!
//! ```text
//! String.index_from_opt s from c      Some i, with i >= from and i <= length(s) - 1
//! ```

use crate::measure::{Constructor, Linear, Slot};

#[derive(Clone, Default, PartialEq)]
pub enum Postcondition {
    /// No value has been seen to get there.
    #[default]
    Never,
    Anything,
    Integer(Vec<Limit>),
    /// For each constructor with fields that the value can have, what holds of those.
    Cases(Vec<(Constructor, Vec<Postcondition>)>),
}

/// `sign * value + rest` is at least 0. The sign is 0 for what holds whenever there is such a value.
#[derive(Clone, PartialEq)]
pub struct Limit {
    pub sign: i64,
    pub rest: Linear,
}

impl Limit {
    pub fn on(&self, value: &Linear) -> Option<Linear> {
        self.rest.plus(self.sign, value)
    }

    fn implies(&self, other: &Self) -> bool {
        self.sign == other.sign && self.rest.terms == other.rest.terms && self.rest.constant <= other.rest.constant
    }
}

impl Postcondition {
    /// Of the part at the end of a path, where the value has such a part.
    pub fn at(&self, path: &[Slot]) -> &Self {
        match (self, path) {
            (_, []) | (Self::Never, _) => self,
            (Self::Cases(cases), [slot, rest @ ..]) => match cases.iter().find(|(own, _)| *own == slot.constructor) {
                Some((_, fields)) => fields[slot.field].at(rest),
                None if cases.iter().any(|(own, _)| own.family != slot.constructor.family) => &Self::Anything,
                None => &Self::Never,
            },
            (Self::Anything | Self::Integer(_), _) => &Self::Anything,
        }
    }

    /// With `actual` in place of each expression. A limit for which it gives `None` is dropped.
    pub fn map(&self, actual: &impl Fn(&Linear) -> Option<Linear>) -> Self {
        match self {
            Self::Never | Self::Anything => self.clone(),
            Self::Integer(limits) => Self::Integer(
                limits
                    .iter()
                    .filter_map(|limit| Some(Limit { sign: limit.sign, rest: actual(&limit.rest)? }))
                    .collect(),
            ),
            Self::Cases(cases) => {
                let map = |fields: &Vec<Self>| fields.iter().map(|field| field.map(actual)).collect();
                Self::Cases(cases.iter().map(|(constructor, fields)| (constructor.clone(), map(fields))).collect())
            }
        }
    }

    /// What is left once a recursion has been seen to give `more` too. A limit that it weakens is dropped, so this ends.
    pub fn widened(&self, more: &Self) -> Self {
        match (self, more) {
            (Self::Never, only) | (only, Self::Never) => only.clone(),
            (Self::Integer(limits), Self::Integer(others)) => {
                let is_kept = |limit: &&Limit| others.iter().any(|other| other.implies(limit));
                Self::Integer(limits.iter().filter(is_kept).cloned().collect())
            }
            (Self::Cases(cases), Self::Cases(others)) => {
                let mut all = cases.clone();
                for (constructor, fields) in others {
                    if all.iter().any(|(own, _)| own.family != constructor.family) {
                        return Self::Anything;
                    }
                    match all.iter_mut().find(|(own, _)| own == constructor) {
                        Some((_, known)) => {
                            known.iter_mut().zip(fields).for_each(|(own, more)| *own = own.widened(more))
                        }
                        None => all.push((constructor.clone(), fields.clone())),
                    }
                }
                Self::Cases(all)
            }
            _ => Self::Anything,
        }
    }
}
