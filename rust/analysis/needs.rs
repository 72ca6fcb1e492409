//! The measures that are demanded of one function's variables, and how a demand moves between variables.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Mode;
use super::polynomial::Atom;
use crate::measure::{Constructor, Layout, Linear, MEASURED, Measure, Slot, Variable};
use crate::specialise::{Body, Extent, Instance, Value};

const MOST_MEASURES_OF_A_VARIABLE: usize = 32;
const MOST_INTEGER_EXPRESSIONS: usize = 6;
const DEEPEST_MEASURE: usize = 7;

#[derive(Clone, Copy)]
pub struct Purpose {
    /// `None` if only sizes matter.
    pub cost: Option<Mode>,
    pub degree: u32,
    /// Whether the largest of the elements' sizes is worth having beside their sum.
    pub largest: bool,
    /// Whether the recursion itself can add to the cost or the size, so that something must shrink along it.
    pub shrinks: bool,
}

/// The measures of one member of the group.
#[derive(Default)]
pub struct Needs {
    /// For each variable.
    pub measures: Vec<Vec<Measure>>,
    /// Expressions over the parameters.
    pub integers: Vec<Linear>,
    pub gives: Vec<Measure>,
    /// Expressions that wait for the statement that binds their latest variable.
    pending: BTreeMap<Variable, Vec<Linear>>,
    /// For each variable, whether it flows into a recursive call.
    pub steers: Vec<bool>,
    /// Whether something was found that the recursion takes apart, or that a guard keeps positive.
    pub seeded: bool,
    arity: usize,
    /// Grows with every new demand.
    pub version: usize,
}

impl Needs {
    pub fn new(instance: &Instance) -> Self {
        let measures = vec![Vec::new(); instance.body.values.len()];
        Self { arity: instance.arity, measures, ..Self::default() }
    }

    /// What the function's own annotation speaks of.
    pub fn takes(&self) -> Vec<Atom> {
        let parameters = self.measures.iter().take(self.arity).zip(0..);
        let measures = parameters.flat_map(|(measures, variable)| {
            measures.iter().filter(|measure| !measure.is_indicator()).map(move |measure| Atom::new(variable, measure))
        });
        measures.chain(self.integers.iter().cloned().map(Atom::Integer)).collect()
    }

    /// The measures of a variable, which may be a part of another.
    pub fn of(&self, body: &Body, variable: Variable) -> Vec<Measure> {
        let (whole, path) = body.whole(variable);
        let inside = |measure| {
            path.iter().try_fold(measure, |measure: &Measure, slot| match measure {
                Measure::Field(own, inner) if own == slot => Some(&**inner),
                _ => None,
            })
        };
        self.measures[whole as usize].iter().filter_map(inside).cloned().collect()
    }

    fn insert(&mut self, variable: Variable, measure: Measure) {
        let own = &mut self.measures[variable as usize];
        if own.len() < MOST_MEASURES_OF_A_VARIABLE && measure.nesting() <= DEEPEST_MEASURE && !own.contains(&measure) {
            own.push(measure.clone());
            self.version += 1;
            measure.above().into_iter().for_each(|sum| self.insert(variable, sum));
        }
    }

    pub fn demand(&mut self, body: &Body, variable: Variable, measure: &Measure) {
        match body.extent(variable, measure) {
            Extent::Of(variable, measure) => self.insert(variable, measure),
            Extent::Integer(linear) => self.demand_integer(body, linear),
            Extent::Constant(_) | Extent::Lost => {}
        }
    }

    pub fn demand_atom(&mut self, body: &Body, atom: &Atom, arguments: &[Variable]) {
        match atom {
            Atom::Of(parameter, measure) => self.demand(body, arguments[*parameter as usize], measure),
            Atom::Integer(linear) => {
                let actual = body.instantiate(linear, |parameter| arguments[parameter as usize]);
                actual.into_iter().for_each(|actual| self.demand_integer(body, actual));
            }
            Atom::Joint(parts) => parts.iter().for_each(|part| self.demand_atom(body, part, arguments)),
            Atom::Fresh(_) => {}
        }
    }

    /// Of expressions that differ by a constant, the first stands for all.
    pub fn demand_integer(&mut self, body: &Body, linear: Linear) {
        let Some(latest) = linear.variables().last() else { return };
        if linear.is_sum_of_lengths() && linear != Linear::quantity(linear.terms[0].0.clone()) {
            return linear.terms.into_iter().for_each(|term| self.demand_integer(body, Linear::quantity(term.0)));
        }
        let list = match &body.values[latest as usize] {
            Value::Parameter => &mut self.integers,
            Value::Estimated(estimate) => {
                let (own, rest) = linear.split(latest);
                let guess = if own.terms[0].1 > 0 { rest.plus(1, estimate) } else { Some(rest) };
                return guess.into_iter().for_each(|guess| self.demand_integer(body, guess));
            }
            _ => self.pending.entry(latest).or_default(),
        };
        if list.len() < MOST_INTEGER_EXPRESSIONS && list.iter().all(|known| known.terms != linear.terms) {
            list.push(linear);
            self.version += 1;
        }
    }

    fn waiting(&self, variable: Variable) -> Vec<Linear> {
        self.pending.get(&variable).cloned().unwrap_or_default()
    }

    /// `target` takes the value of `source`.
    pub fn assign(&mut self, body: &Body, target: Variable, source: Variable) {
        self.measures[target as usize].clone().iter().for_each(|measure| self.demand(body, source, measure));
        for linear in self.waiting(target) {
            let actual = body.instantiate(&linear, |variable| if variable == target { source } else { variable });
            actual.into_iter().for_each(|actual| self.demand_integer(body, actual));
        }
    }

    /// All that is demanded of a variable, with its integers taken out of larger expressions.
    pub fn isolate(&mut self, body: &Body, variable: Variable) -> Vec<Measure> {
        for (own, rest) in self.waiting(variable).iter().map(|linear| linear.split(variable)) {
            self.insert(variable, Measure::Integer(own.primitive().0.moved(MEASURED, &[])));
            self.demand_integer(body, rest);
        }
        self.measures[variable as usize].clone()
    }
}

/// The measures of a node that can pay for these measures of one of its fields.
fn parents(constructor: &Constructor, field: usize, demanded: &[Measure], purpose: Purpose) -> Vec<Measure> {
    let (family, layout) = (&constructor.family, &constructor.case().fields[field].1);
    let slot = Slot { constructor: constructor.clone(), field };
    let (mut found, mut summands) = (Vec::new(), Vec::new());
    for measure in demanded.iter().filter(|measure| !measure.is_indicator()) {
        let own_layout = |layer: &Measure| Some(layer.family()?.adopt(constructor)?.case().fields[field].1.clone());
        let size = Measure::Size(family.clone());
        let mut layers = measure.layers().chain((family.is_large() || family.has_deep_containers).then_some(&size));
        if let Some(layer) =
            layers.find(|layer| own_layout(layer).is_some_and(|own| layer.through(&own).contains(measure)))
        {
            found.push(layer.clone());
            continue;
        }
        let recurs = measure.layers().any(|layer| layer.family() == Some(family));
        if matches!(layout, Layout::Node) || (layout.holds_nodes() && (recurs || family.has_deep_containers)) {
            continue;
        }
        if measure.is_max() || (purpose.largest && measure.degree() == 1 && !family.is_large()) {
            found.push(Measure::Largest(slot.clone(), Arc::new(measure.clone())));
        }
        // Only a container can stand between the nodes of another type, and so be part of their depth.
        if measure.is_depth() && family.branching && purpose.largest && !matches!(layout, Layout::Other) {
            found.push(Measure::Deepest(slot.clone(), Arc::new(measure.clone())));
        }
        summands.extend((!measure.is_max()).then(|| measure.clone()));
    }
    summands.sort();
    let mut products: Vec<(Vec<(Measure, u8)>, u32)> = vec![(Vec::new(), 0)];
    for summand in summands {
        for at in 0..products.len().min(MOST_MEASURES_OF_A_VARIABLE) {
            for power in 1..=(purpose.degree - products[at].1) / summand.degree() {
                let factors = [&products[at].0[..], &[(summand.clone(), power as u8)]].concat();
                products.push((factors, products[at].1 + power * summand.degree()));
            }
        }
    }
    products.sort_by_key(|product| product.1);
    found.extend(products.into_iter().skip(1).map(|(factors, _)| Measure::Total(slot.clone(), factors.into())));
    found
}

/// Says whether any was new.
pub fn extend(known: &mut Vec<Measure>, measures: &[Measure]) -> bool {
    let before = known.len();
    for measure in measures {
        if known.len() < MOST_MEASURES_OF_A_VARIABLE && !known.contains(measure) {
            known.push(measure.clone());
        }
    }
    known.len() > before
}

/// What a match adds to the demands on its subject.
pub fn unpack(
    needs: &mut Needs,
    body: &Body,
    subject: Variable,
    constructor: &Constructor,
    fields: &[Variable],
    purpose: Purpose,
) {
    let family = &constructor.family;
    let mut measures = Vec::new();
    if !family.recursive {
        // In `match pop q with Some rest -> loop rest`, it is the `Some` that pays for the step.
        let under = |measure: &Measure| matches!(measure, Measure::Field(slot, _) if slot.constructor == *constructor);
        let is_result = matches!(body.values[body.whole(subject).0 as usize], Value::Result);
        let pays = purpose.shrinks || needs.gives.iter().any(Measure::is_indicator);
        if pays && is_result && needs.of(body, subject).iter().any(under) {
            measures.push(Measure::Count(constructor.clone()));
        }
    }
    let descends = fields
        .iter()
        .zip(&constructor.case().fields)
        .any(|(&field, own)| own.1.holds_nodes() && needs.steers[field as usize]);
    if constructor.case().is_inner() && (descends || needs.steers[subject as usize]) {
        measures.push(if family.is_large() {
            Measure::Size(family.clone())
        } else {
            Measure::Count(constructor.clone())
        });
        // Depth doubles the sizes to multiply, and seldom matters at high degrees.
        let with_depth = family.branching && purpose.degree <= 1 + u32::from(purpose.cost.is_some());
        measures.extend(with_depth.then(|| Measure::Depth(family.clone())));
        needs.seeded = true;
    }
    for (at, &field) in fields.iter().enumerate() {
        let demanded = needs.isolate(body, field);
        if !demanded.is_empty() {
            measures.extend(parents(constructor, at, &demanded, purpose));
        }
    }
    measures.iter().for_each(|measure| needs.demand(body, subject, measure));
}
