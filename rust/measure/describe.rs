//! Measures in the terms of a report.

use std::sync::Arc;

use super::{Family, FamilyKind, Linear, Measure, Slot};
use crate::formula::{Formula, IntegerTerm, Place, Selector, Size, Step};

/// A function that comes from outside is none of the closures that were traced, so their captures' sizes are 0.
fn is_capture(slot: &Slot) -> bool {
    slot.constructor.family.kind == FamilyKind::Closure
}

fn is_of_array(slot: &Slot) -> bool {
    slot.constructor.family.kind == FamilyKind::Array
}

impl Measure {
    /// Whether any of it lies inside a closure.
    pub fn has_captures(&self) -> bool {
        match self {
            _ if self.is_of_chain() => true,
            Self::Count(_) | Self::Barred(_) | Self::Size(_) | Self::Depth(_) => false,
            Self::Field(slot, inner) | Self::Largest(slot, inner) | Self::Deepest(slot, inner) => {
                is_capture(slot) || inner.has_captures()
            }
            Self::Total(slot, factors) => is_capture(slot) || factors.iter().any(|(inner, _)| inner.has_captures()),
            Self::Integer(linear) => linear.terms.iter().any(|(quantity, _)| quantity.path.iter().any(is_capture)),
        }
    }

    /// The measure of a value that may be one of the program's own closures, whose captures then read as a tuple's parts.
    pub fn with_captures(&self) -> Self {
        let open = |slot: &Slot| {
            let tuple = || Family::product(slot.constructor.family.key, FamilyKind::Declared, slot.constructor.arity());
            if is_capture(slot) { Slot { constructor: tuple(), field: slot.field } } else { slot.clone() }
        };
        match self {
            Self::Count(_) | Self::Barred(_) | Self::Size(_) | Self::Depth(_) => self.clone(),
            Self::Field(slot, inner) => Self::Field(open(slot), Arc::new(inner.with_captures())),
            Self::Largest(slot, inner) => Self::Largest(open(slot), Arc::new(inner.with_captures())),
            Self::Deepest(slot, inner) => Self::Deepest(open(slot), Arc::new(inner.with_captures())),
            Self::Total(slot, factors) => {
                Self::Total(open(slot), factors.iter().map(|(inner, power)| (inner.with_captures(), *power)).collect())
            }
            Self::Integer(linear) => {
                let mut linear = linear.clone();
                linear.terms.iter_mut().flat_map(|term| &mut term.0.path).for_each(|slot| *slot = open(slot));
                Self::Integer(linear)
            }
        }
    }
}

fn step(slot: &Slot) -> Step {
    let case = slot.constructor.case();
    let field = case.fields[slot.field].0.clone().map_or(Selector::Index(slot.field), Selector::Name);
    if slot.constructor.family.recursive {
        Step::Each { each: case.name.clone(), field }
    } else if case.name.is_empty() {
        Step::Part(field)
    } else {
        Step::Case { constructor: case.name.clone(), field }
    }
}

fn inside(place: &Place, slots: &[Slot]) -> Place {
    // The elements of an array read as those of a list.
    let steps = slots.iter().filter(|slot| !is_of_array(slot)).map(step);
    Place { arg: place.arg, path: place.path.iter().cloned().chain(steps).collect() }
}

/// `place_of` says where each variable of the expression is.
pub fn describe_integer(linear: &Linear, place_of: impl Fn(u32) -> Place) -> Formula {
    let mut terms: Vec<_> = (linear.terms.iter().filter(|term| !term.0.path.iter().any(is_capture)))
        .map(|(quantity, coefficient)| IntegerTerm {
            coefficient: *coefficient,
            place: inside(&place_of(quantity.variable), &quantity.path),
            length: quantity.length,
        })
        .collect();
    terms.sort_by(|a, b| (a.coefficient < 0, &a.place).cmp(&(b.coefficient < 0, &b.place)));
    Formula::size(match &terms[..] {
        [] => return Formula::constant(linear.constant.max(0).into()),
        [IntegerTerm { coefficient: 1, place, length: true }] if linear.constant == 0 => {
            Size::Length { place: place.clone() }
        }
        _ => Size::Integer { terms, constant: linear.constant },
    })
}

/// That an expression over the parameters is at least 0, as in `n >= i + 1`.
pub fn describe_fact(fact: &Linear, parameters: &[String]) -> String {
    let side = |sign: i64| {
        let terms = fact.terms.iter().filter(|(_, factor)| factor.signum() == sign).map(|(quantity, factor)| {
            let place =
                inside(&Place { arg: quantity.variable as usize, path: Vec::new() }, &quantity.path).text(parameters);
            let size = if quantity.length { format!("length({place})") } else { place };
            if factor.abs() == 1 { size } else { format!("{}*{size}", factor.abs()) }
        });
        let constant = (fact.constant.signum() == sign).then(|| fact.constant.abs().to_string());
        Some(terms.chain(constant).collect::<Vec<_>>().join(" + "))
            .filter(|text| !text.is_empty())
            .unwrap_or("0".into())
    };
    format!("{} >= {}", side(1), side(-1))
}

/// The measure of the value at `place`. Only a total of higher degree needs more than one size.
pub fn describe(measure: &Measure, place: &Place) -> Formula {
    let element = |slot: &Slot| inside(place, std::slice::from_ref(slot));
    let largest = |slot: &Slot, inner: &Measure| -> Vec<Size> {
        describe(inner, &element(slot)).terms.into_iter().flat_map(|term| term.factors).collect()
    };
    Formula::size(match measure {
        _ if measure.is_of_chain() => return Formula::default(),
        Measure::Count(constructor) | Measure::Barred(constructor) => {
            let only = constructor.family.inner_constructors().eq([constructor.clone()]);
            let name = (!only).then(|| constructor.label());
            Size::Count { place: place.clone(), constructor: name, list: only && constructor.is_list_cell() }
        }
        Measure::Size(_) => Size::Size { place: place.clone() },
        Measure::Depth(_) => Size::Depth { place: place.clone() },
        Measure::Integer(linear) => return describe_integer(linear, |_| place.clone()),
        Measure::Field(slot, inner) if is_of_array(slot) && matches!(**inner, Measure::Count(_)) => {
            Size::Length { place: place.clone() }
        }
        Measure::Field(slot, _) if is_capture(slot) => return Formula::default(),
        Measure::Largest(slot, inner) if largest(slot, inner).is_empty() => return Formula::default(),
        Measure::Deepest(slot, inner) if largest(slot, inner).is_empty() => Size::Depth { place: place.clone() },
        Measure::Field(slot, inner) => return describe(inner, &element(slot)),
        Measure::Largest(slot, inner) => Size::Largest { place: element(slot), of: largest(slot, inner) },
        Measure::Deepest(slot, inner) => Size::Deepest { place: element(slot), of: largest(slot, inner) },
        Measure::Total(slot, factors) => {
            let place = element(slot);
            let mut product = Formula::constant(1.into());
            for (inner, power) in factors.iter() {
                product = &product * &describe(inner, &place).choose(*power);
            }
            for term in &mut product.terms {
                term.factors = vec![Size::Sum { place: place.clone(), of: std::mem::take(&mut term.factors) }];
            }
            return Formula::new(product.terms);
        }
    })
}

impl Formula {
    /// The binomial coefficient.
    pub fn choose(&self, count: u8) -> Formula {
        (0..i64::from(count)).fold(Formula::constant(1.into()), |product, taken| {
            let share = Formula::constant(crate::rational::Rational::new(1, taken + 1));
            &(&product * &(self - &Formula::constant(taken.into()))) * &share
        })
    }
}
