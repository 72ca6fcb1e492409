//! The size of the whole of a value, as comparing, hashing and marshalling go over it: 1 for each block, and for each
//! byte of a string or element of an array.
//!
//! ```text
//! (string * int) list      2*length(l) + sum(length(l[*].0))
//! ```

use super::{Linker, Sort};
use crate::ir::Definition;
use crate::measure::{Constructor, Measure, Slot};

/// A type with more measures than this would make every linear program that meets it large.
const MOST_MEASURES: usize = 24;

/// Types nest no deeper than this, unless one grows as it recurs.
const DEEPEST_TYPE: usize = 12;

#[derive(Default)]
pub struct Whole {
    pub constant: i64,
    /// Each with its coefficient.
    pub measures: Vec<(Measure, i64)>,
    /// Whether it counts 1 for some value whose type is a variable.
    pub has_variables: bool,
}

/// The types of one family that a value can hold.
struct Members {
    found: Vec<Sort>,
    first: Constructor,
}

impl Linker<'_> {
    /// `None` if some part has no known size.
    pub fn whole(&mut self, sort: &Sort) -> Option<Whole> {
        self.whole_within(sort, &mut Vec::new())
    }

    /// `around` has the families whose nodes an enclosing measure counts.
    fn whole_within(&mut self, sort: &Sort, around: &mut Vec<Members>) -> Option<Whole> {
        match sort {
            Sort::Integer | Sort::Scalar => Some(Whole::default()),
            Sort::Variable => Some(Whole { constant: 1, has_variables: true, ..Whole::default() }),
            Sort::Sized(None) => Some(Whole { measures: vec![(Measure::length(), 1)], ..Whole::default() }),
            Sort::Sized(Some(element)) => {
                // An element is mutable, so only one that cannot grow has a size.
                let is_flat = matches!(**element, Sort::Integer | Sort::Scalar | Sort::Variable);
                let element = is_flat.then(|| self.whole(element))??;
                Some(Whole { constant: 0, measures: vec![(Measure::length(), 1 + element.constant)], ..element })
            }
            Sort::Other | Sort::Parameter(_) => None,
            // An open row can hold more than it lists.
            Sort::Declared(binding, _)
                if matches!(self.binder(*binding).definition, Definition::Data { polymorphic: true, .. }) =>
            {
                None
            }
            Sort::Builtin(..) | Sort::Declared(..) => self.whole_of_data(sort, around),
        }
    }

    fn whole_of_data(&mut self, sort: &Sort, around: &mut Vec<Members>) -> Option<Whole> {
        let Some(first) = self.constructors_of(sort).into_iter().next() else { return Some(Whole::default()) };
        let is_own =
            |members: &&mut Members| members.first.family == first.family && matches!(sort, Sort::Declared(..));
        if let Some(members) = around.iter_mut().filter(|members| members.first.family.recursive).find(is_own) {
            let is_same_type =
                |known: &&Sort| matches!((known, sort), (Sort::Declared(a, _), Sort::Declared(b, _)) if a == b);
            match members.found.iter().find(is_same_type) {
                Some(known) if known != sort => return None,
                Some(_) => {}
                None => members.found.push(sort.clone()),
            }
            return Some(Whole::default());
        }
        if around.len() == DEEPEST_TYPE {
            return None;
        }

        around.push(Members { found: vec![sort.clone()], first });
        let (mut whole, mut next) = (Whole::default(), 0);
        while let Some(member) = around.last()?.found.get(next).cloned() {
            for constructor in self.constructors_of(&member) {
                self.add_constructor(&mut whole, &member, &constructor, around)?;
            }
            next += 1;
        }
        around.pop();
        (whole.measures.len() <= MOST_MEASURES).then_some(whole)
    }

    fn add_constructor(
        &mut self,
        whole: &mut Whole,
        sort: &Sort,
        constructor: &Constructor,
        around: &mut Vec<Members>,
    ) -> Option<()> {
        let (is_recursive, mut blocks) = (constructor.family.recursive, i64::from(constructor.arity() > 0));
        for field in 0..constructor.arity() {
            let slot = Slot { constructor: constructor.clone(), field };
            if constructor.is_list_cell() && field == 1 && matches!(sort, Sort::Builtin(..)) {
                continue;
            }
            let content = self.content_sort(sort, &slot);
            let part = match slot.is_mutable() {
                true if matches!(content, Sort::Integer | Sort::Scalar | Sort::Variable) => self.whole(&content)?,
                true => return None,
                false => self.whole_within(&content, around)?,
            };
            let wrap = if is_recursive { Measure::total } else { Measure::field };
            whole.measures.extend(part.measures.into_iter().map(|(inner, times)| (wrap(slot.clone(), inner), times)));
            whole.has_variables |= part.has_variables;
            blocks += part.constant;
        }
        match is_recursive {
            true => whole.measures.extend((blocks > 0).then(|| (Measure::Count(constructor.clone()), blocks))),
            false => whole.constant = whole.constant.max(blocks),
        }
        Some(())
    }
}
