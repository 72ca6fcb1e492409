//! Reads the sizes that users write as measures, by the types of a function's parameters.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::{Linker, Sort};
use crate::formula::{Formula, Place, Selector, Size, Step};
use crate::frontend::Loaded;
use crate::ir::{Entry, parameter_names};
use crate::measure::{Family, Linear, MEASURED, Measure, Slot, Variable};
use crate::suggest::closest;

impl Linker<'_> {
    /// Fails if a contract names a size that the function's arguments do not have.
    pub fn check_sizes(&mut self, loaded: &Arc<Loaded>, entry: &Entry, claim: &Formula) -> Result<()> {
        let scope = self.open(loaded, entry.binder).scope;
        let sorts: Vec<_> = entry.parameters.iter().map(|parameter| self.sort(scope, parameter.ty)).collect();
        let names = parameter_names(&entry.parameters);
        let mut sizes: Vec<&Size> = claim.terms.iter().flat_map(|term| &term.factors).collect();
        while let Some(size) = sizes.pop() {
            match size {
                Size::Max { of } | Size::Sum { of, .. } | Size::Largest { of, .. } | Size::Deepest { of, .. } => {
                    sizes.extend(of)
                }
                Size::Log => {}
                Size::Integer { terms, .. } => {
                    for term in terms {
                        let sort = self.locate_place(&term.place, &names, &sorts)?.1;
                        let place = term.place.text(&names);
                        ensure!(
                            term.length || matches!(sort, Sort::Integer),
                            "`{place}` is not an integer{}",
                            self.advice(&sort, &place)
                        );
                    }
                }
                _ => drop(self.measures_at(size, &names, &sorts)?),
            }
        }
        Ok(())
    }

    fn advice(&mut self, sort: &Sort, place: &str) -> String {
        let last = self.constructors_of(sort).pop().filter(|last| last.family.recursive);
        match (sort, last) {
            (Sort::Integer, _) => format!("; did you mean `max(0, {place})`?"),
            (_, Some(last)) if !last.is_list_cell() => format!("; did you mean `count({place})` or `depth({place})`?"),
            (Sort::Sized(_), _) | (_, Some(_)) => format!("; did you mean `length({place})`?"),
            _ => String::new(),
        }
    }

    /// The fields that lead to a place, and its sort.
    pub(super) fn locate_place(
        &mut self,
        place: &Place,
        names: &[String],
        sorts: &[Sort],
    ) -> Result<(Vec<Slot>, Sort)> {
        let mut sort = sorts.get(place.arg).with_context(|| format!("there is no argument {}", place.arg))?.clone();
        let mut slots = Vec::new();
        for step in &place.path {
            if let (Sort::Sized(Some(element)), Step::Each { .. }) = (&sort, step) {
                slots.push(self.elements_slot());
                sort = self.predefined("list", vec![(**element).clone()]);
            }
            let (name, selector) = match step {
                Step::Part(field) => ("", field),
                Step::Case { constructor: name, field } | Step::Each { each: name, field } => (name.as_str(), field),
            };
            let own = self.constructors_of(&sort);
            let missing = || {
                let fields = own.iter().flat_map(|own| &own.case().fields).filter_map(|field| field.0.as_deref());
                let constructors = own.iter().map(|own| own.case().name.as_str());
                let nearest = match selector {
                    Selector::Name(field) if constructors.clone().any(|own| own == name) => closest(field, fields),
                    _ => closest(name, constructors),
                };
                let advice = nearest
                    .filter(|own| *own != name)
                    .map(|own| format!("; did you mean `{own}`?"))
                    .unwrap_or_default();
                format!("`{}` names a part that its type does not have{advice}", place.text(names))
            };
            let whole_family = own.first().into_iter().flat_map(|first| first.family.constructors());
            let slot =
                own.iter().cloned().chain(whole_family).filter(|own| own.case().name == name).find_map(|constructor| {
                    let field = match selector {
                        Selector::Index(at) => (*at < constructor.arity()).then_some(*at),
                        Selector::Name(name) => {
                            constructor.case().fields.iter().position(|own| own.0.as_ref() == Some(name))
                        }
                    };
                    Some(Slot { field: field?, constructor })
                });
            let slot = slot.with_context(missing)?;
            sort = self.field_sort(&sort, &slot);
            slots.push(slot);
        }
        Ok((slots, sort))
    }

    /// Measures of arguments whose sum is at least `size`, which must be a length, a count or a depth, an
    /// expression over one argument, or a sum of one of those.
    pub fn measures(&mut self, size: &Size, names: &[String], sorts: &[Sort]) -> Result<Vec<(Variable, Measure)>> {
        let (is_sum, inner) = match size {
            Size::Sum { of, .. } if of.len() == 1 => (true, &of[0]),
            _ => (false, size),
        };
        let (argument, slots, measures) = self.measures_at(inner, names, sorts)?;
        ensure!(
            slots.iter().filter(|slot| slot.constructor.family.recursive).count() == usize::from(is_sum),
            "`{}` is inside a recursive type",
            size.text(names)
        );
        let around = |inner, slot: &Slot| match slot.constructor.family.recursive {
            true => Measure::total(slot.clone(), inner),
            false => Measure::field(slot.clone(), inner),
        };
        let wrap = |measure| slots.iter().rev().fold(measure, around);
        Ok(measures.into_iter().map(|measure| (argument as Variable, wrap(measure))).collect())
    }

    /// The argument, the fields that lead into it, and the measures there.
    fn measures_at(
        &mut self,
        size: &Size,
        names: &[String],
        sorts: &[Sort],
    ) -> Result<(usize, Vec<Slot>, Vec<Measure>)> {
        let text = size.text(names);
        let (place, constructor) = match size {
            Size::Count { place, constructor, .. } => (place, constructor.as_ref()),
            Size::Length { place } | Size::Depth { place } | Size::Size { place } => (place, None),
            Size::Integer { terms, constant: 0 } if terms.len() == 1 => (&terms[0].place, None),
            _ => bail!("`{text}` is not a length, a count, a depth or one integer"),
        };
        let (slots, sort) = self.locate_place(place, names, sorts)?;
        let family = self.constructors_of(&sort).pop().map(|last| last.family).filter(|family| family.recursive);
        let measures = match (size, &sort, family) {
            (Size::Integer { terms, .. }, Sort::Integer | Sort::Sized(_), _) => {
                let value = Linear::variable(MEASURED, matches!(sort, Sort::Sized(_))).scaled(terms[0].coefficient);
                vec![Measure::Integer(value.with_context(|| format!("`{text}` is too large"))?)]
            }
            (Size::Count { .. } | Size::Length { .. }, Sort::Sized(_), _) => {
                vec![Measure::Integer(Linear::variable(MEASURED, true))]
            }
            (Size::Count { .. } | Size::Length { .. }, _, Some(family)) => match constructor {
                None => self.counts_of_inner_nodes(&family, size, names, sorts),
                Some(label) => {
                    let found = family.constructors().find(|own| own.label() == *label);
                    vec![Measure::Count(found.with_context(|| format!("`{text}`: the type has no such constructor"))?)]
                }
            },
            (Size::Depth { .. }, _, Some(family)) => vec![Measure::Depth(family)],
            (Size::Size { .. }, _, Some(family)) => vec![Measure::Size(family)],
            _ => bail!("`{text}` is not a size of that type{}", self.advice(&sort, &place.text(names))),
        };
        Ok((place.arg, slots, measures))
    }

    /// One measure prints as the count of all inner nodes. Several must name those whose children are hidden too.
    fn counts_of_inner_nodes(
        &mut self,
        family: &Arc<Family>,
        size: &Size,
        names: &[String],
        sorts: &[Sort],
    ) -> Vec<Measure> {
        let mut counts: BTreeSet<_> = Measure::counts(family).into_iter().collect();
        if counts.len() > 1 {
            let mut hidden = super::Hidden::default();
            self.add_hidden(size, names, sorts, &mut hidden);
            counts.extend(hidden.under.into_iter().map(Measure::Count));
        }
        counts.into_iter().collect()
    }
}
