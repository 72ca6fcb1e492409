//! What a match demands of its subject: the measures that shrink along a recursion, and those that can pay for what is
//! demanded of the fields.

use std::sync::Arc;

use super::MOST_MEASURES_OF_A_VARIABLE;
use super::Purpose;
use super::needs::Needs;
use crate::measure::{Constructor, Layout, Measure, Slot, Variable};
use crate::program::{Body, Value};

pub fn demand_of_subject(
    needs: &mut Needs,
    body: &Body,
    subject: Variable,
    constructor: &Constructor,
    fields: &[Variable],
    purpose: Purpose,
) {
    let mut measures = Vec::new();
    if constructor_pays(needs, body, subject, constructor, purpose) {
        measures.push(Measure::Count(constructor.clone()));
    }
    if recursion_descends(needs, subject, constructor, fields) {
        measures.extend(shrinking(constructor, purpose));
        needs.may_shrink = true;
    }
    for (at, &field) in fields.iter().enumerate() {
        let demanded = needs.isolate(body, field);
        if !demanded.is_empty() {
            measures.extend(paying_for_field(constructor, at, &demanded, purpose));
        }
    }
    for measure in &measures {
        needs.demand(body, subject, measure);
    }
}

/// In `match pop q with Some rest -> loop rest`, it is the `Some` that pays for the step.
fn constructor_pays(
    needs: &Needs,
    body: &Body,
    subject: Variable,
    constructor: &Constructor,
    purpose: Purpose,
) -> bool {
    if constructor.family.recursive {
        return false;
    }
    let (whole, _path) = body.whole(subject);
    // A read of input is often under a handler, or among the arms that a sequence can take.
    let is_result = match body.values[whole as usize] {
        Value::Result => true,
        Value::Bound => body.has_model,
        _ => false,
    };
    let is_useful = purpose.shrinks || needs.gives.iter().any(Measure::is_indicator);
    let is_under = |measure: &Measure| matches!(measure, Measure::Field(slot, _) if slot.constructor == *constructor);
    is_useful && is_result && (!body.counters.is_empty() || needs.of(body, subject).iter().any(is_under))
}

/// Whether an inner node, or one of the nodes below it, flows into a recursive call.
fn recursion_descends(needs: &Needs, subject: Variable, constructor: &Constructor, fields: &[Variable]) -> bool {
    let case = constructor.case();
    let mut layouts = fields.iter().zip(&case.fields);
    let child_steers = layouts.any(|(&field, (_, layout))| layout.holds_nodes() && needs.steers[field as usize]);
    case.is_inner() && (child_steers || needs.steers[subject as usize])
}

/// The measures that are smaller below a node with this constructor.
fn shrinking(constructor: &Constructor, purpose: Purpose) -> Vec<Measure> {
    let family = &constructor.family;
    let nodes = if family.is_large() { Measure::Size(family.clone()) } else { Measure::Count(constructor.clone()) };
    // Depth doubles the sizes to multiply, and seldom matters at high degrees.
    let highest_with_depth = if purpose.cost.is_some() { 2 } else { 1 };
    if family.branching && purpose.degree <= highest_with_depth {
        vec![nodes, Measure::Depth(family.clone())]
    } else {
        vec![nodes]
    }
}

fn layout_of(constructor: &Constructor, field: usize) -> &Layout {
    let (_name, layout) = &constructor.case().fields[field];
    layout
}

/// The measures of a node that can pay for these measures of one of its fields.
fn paying_for_field(constructor: &Constructor, field: usize, demanded: &[Measure], purpose: Purpose) -> Vec<Measure> {
    let (family, layout) = (&constructor.family, layout_of(constructor, field));
    let slot = Slot { constructor: constructor.clone(), field };
    let mut paying = Vec::new();
    let mut sums = Vec::new();
    for measure in demanded.iter().filter(|measure| !measure.is_indicator()) {
        if let Some(whole) = unfolding_into(measure, constructor, field) {
            paying.push(whole);
            continue;
        }
        let recurs = measure.layers().any(|layer| layer.family() == Some(family));
        if matches!(layout, Layout::Node) || (layout.holds_nodes() && (recurs || family.has_deep_containers)) {
            continue;
        }
        // From here on, the field is an element.
        if measure.is_max() || (purpose.largest && measure.degree() == 1 && !family.is_large()) {
            paying.push(Measure::Largest(slot.clone(), Arc::new(measure.clone())));
        }
        // Only a container can stand between the nodes of another type, and so be part of their depth.
        if measure.is_depth() && family.branching && purpose.largest && !matches!(layout, Layout::Other) {
            paying.push(Measure::Deepest(slot.clone(), Arc::new(measure.clone())));
        }
        if !measure.is_max() {
            sums.push(measure.clone());
        }
    }
    paying.extend(totals(&slot, sums, purpose.degree));
    paying
}

/// A measure of the node that has this measure of a field in its unfolding, as `length(x :: rest)` has `length(rest)`.
fn unfolding_into(measure: &Measure, constructor: &Constructor, field: usize) -> Option<Measure> {
    let family = &constructor.family;
    let size = (family.is_large() || family.has_deep_containers).then(|| Measure::Size(family.clone()));
    let unfolds = |layer: &&Measure| {
        let adopted = layer.family().and_then(|family| family.adopt(constructor));
        adopted.is_some_and(|adopted| layer.through(layout_of(&adopted, field)).contains(measure))
    };
    measure.layers().chain(&size).find(unfolds).cloned()
}

/// A product of binomial coefficients of an element's measures.
struct Product {
    factors: Vec<(Measure, u8)>,
    degree: u32,
}

/// The sums over all elements of each product of these measures, the lowest degree first.
fn totals(slot: &Slot, mut measures: Vec<Measure>, degree: u32) -> Vec<Measure> {
    measures.sort();
    let mut products = vec![Product { factors: Vec::new(), degree: 0 }];
    for measure in measures {
        for at in 0..products.len().min(MOST_MEASURES_OF_A_VARIABLE) {
            for power in 1..=(degree - products[at].degree) / measure.degree() {
                let factors = [&products[at].factors[..], &[(measure.clone(), power as u8)]].concat();
                products.push(Product { factors, degree: products[at].degree + power * measure.degree() });
            }
        }
    }
    products.sort_by_key(|product| product.degree);
    let without_one = products.into_iter().skip(1);
    without_one.map(|product| Measure::Total(slot.clone(), product.factors.into())).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    #[test]
    fn a_family_has_nodes_in_the_parameters_that_it_fills() {
        let source = "
            type term = Leaf | Scope of term noted | Open of int list noted
            and 'a noted = { it : 'a; notes : term list }
            let rec once = function [] -> () | _ :: rest -> Raml.tick 1.; once rest
            let rec walk = function
              | Leaf -> ()
              | Scope inner -> Raml.tick 1.; walk inner.it; List.iter walk inner.notes
              | Open name -> once name.it";
        check(Metric::Ticks, source, "walk", "count(Scope, arg0) + sum(length(arg0[.it]))");
    }

    #[test]
    fn a_demand_on_an_element_becomes_a_sum_or_a_largest() {
        let source = "
            let rec len = function [] -> 0 | _ :: rest -> Raml.tick 1.; 1 + len rest
            let rec each ls = match ls with [] -> () | l :: rest -> ignore (len l); each rest";
        check(Metric::Ticks, source, "each", "sum(length(ls[*]))");
        check(Metric::Stack, source, "each", "largest(length(ls[*])) + 1");
    }
}
