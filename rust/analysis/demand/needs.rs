//! The measures that are demanded of one function's variables, and how a demand moves between variables.

use std::collections::BTreeMap;

use super::steering::Steering;
use crate::analysis::algebra::Atom;
use crate::measure::{Linear, MEASURED, Measure, Variable};
use crate::program::{Body, Extent, Instance, Value};

/// A recursion such as `f (x + y) y` demands `x`, `x + y`, `x + 2y` and so on without end. A few cover nested loops.
const MOST_INTEGER_EXPRESSIONS: usize = 6;

/// A recursion that wraps its argument demands ever deeper measures. Real data is seldom nested further than this.
const DEEPEST_MEASURE: usize = 7;

/// The measures of one member of the group.
#[derive(Default)]
pub struct Needs {
    /// For each variable.
    pub measures: Vec<Vec<Measure>>,
    /// Expressions over the parameters.
    pub integers: Vec<Linear>,
    /// Of the result.
    pub gives: Vec<Measure>,
    /// Expressions that wait for the statement that binds their latest variable.
    pending: BTreeMap<Variable, Vec<Linear>>,
    /// For each variable, whether it flows into a recursive call.
    pub steers: Vec<bool>,
    /// Whether something was found that the recursion takes apart, or that a guard keeps positive.
    pub may_shrink: bool,
    arity: usize,
    most_measures: usize,
    hides_captures: bool,
    /// Grows with every new demand.
    pub version: usize,
}

impl Needs {
    /// At first, only what the guards keep positive is demanded.
    pub fn new(instance: &Instance, Steering { steers, distances }: Steering, most_measures: usize) -> Self {
        let mut needs = Self {
            arity: instance.arity,
            most_measures,
            hides_captures: instance.body.hides_captures,
            measures: vec![Vec::new(); instance.body.values.len()],
            steers,
            may_shrink: !distances.is_empty(),
            ..Self::default()
        };
        for distance in distances {
            needs.demand_integer(&instance.body, distance);
        }
        needs
    }

    /// What the function's annotation speaks of.
    pub fn takes(&self) -> Vec<Atom> {
        let mut atoms = Vec::new();
        for (measures, parameter) in self.measures.iter().take(self.arity).zip(0..) {
            let sizes = measures.iter().filter(|measure| !measure.is_indicator());
            atoms.extend(sizes.map(|measure| Atom::new(parameter, measure)));
        }
        atoms.extend(self.integers.iter().cloned().map(Atom::Integer));
        if self.hides_captures {
            atoms.retain(|atom| match atom {
                Atom::Of(_, measure) => !measure.has_captures(),
                Atom::Integer(linear) => !Measure::Integer(linear.clone()).has_captures(),
                _ => true,
            });
        }
        atoms
    }

    /// Demands measures of the result, and says whether any was new.
    pub fn give(&mut self, measures: &[Measure]) -> bool {
        let before = self.gives.len();
        for measure in measures {
            if self.gives.len() < self.most_measures && !self.gives.contains(measure) {
                self.gives.push(measure.clone());
            }
        }
        self.gives.len() > before
    }

    /// The measures of a variable, which may be a part of another.
    pub fn of(&self, body: &Body, variable: Variable) -> Vec<Measure> {
        let (whole, path) = body.whole(variable);
        let inside = |measure| {
            path.iter().try_fold(measure, |measure: &Measure, slot| match measure {
                Measure::Field(measured, inner) if measured == slot => Some(&**inner),
                _ => None,
            })
        };
        self.measures[whole as usize].iter().filter_map(inside).cloned().collect()
    }

    /// A max measure brings the sum measures above it, since they can pay for it.
    fn insert(&mut self, variable: Variable, measure: Measure) {
        let known = &mut self.measures[variable as usize];
        let fits = known.len() < self.most_measures && measure.nesting() <= DEEPEST_MEASURE;
        if fits && !known.contains(&measure) {
            known.push(measure.clone());
            self.version += 1;
            for sum in measure.above() {
                self.insert(variable, sum);
            }
        }
    }

    pub fn demand(&mut self, body: &Body, variable: Variable, measure: &Measure) {
        match body.extent(variable, measure) {
            Extent::Of(variable, measure) => self.insert(variable, measure),
            Extent::Integer(linear) => self.demand_integer(body, linear),
            Extent::Constant(_) | Extent::Lost => {}
        }
    }

    /// Demands an atom over a callee's parameters of the arguments of a call.
    pub fn demand_atom(&mut self, body: &Body, atom: &Atom, arguments: &[Variable]) {
        match atom {
            Atom::Of(parameter, measure) => self.demand(body, arguments[*parameter as usize], measure),
            Atom::Integer(linear) => {
                if let Some(actual) = body.instantiate(linear, |parameter| arguments[parameter as usize]) {
                    self.demand_integer(body, actual);
                }
            }
            Atom::Joint(parts) => parts.iter().for_each(|part| self.demand_atom(body, part, arguments)),
            Atom::Fresh(_) | Atom::Log | Atom::Halvings => {}
        }
    }

    /// Of expressions that differ by a constant, the first stands for all.
    fn demand_integer(&mut self, body: &Body, linear: Linear) {
        let Some(latest) = linear.variables().last() else { return };
        let is_one_quantity = matches!(linear.terms[..], [(_, 1)]) && linear.constant == 0;
        if linear.is_sum_of_lengths() && !is_one_quantity {
            for (length, _multiple) in linear.terms {
                self.demand_integer(body, Linear::quantity(length));
            }
            return;
        }
        let known = match &body.values[latest as usize] {
            Value::Parameter => &mut self.integers,
            Value::Estimated(estimate) => {
                let (estimated, rest) = linear.split(latest);
                let is_added = matches!(estimated.terms[..], [(_, multiple), ..] if multiple > 0);
                if let Some(guess) = if is_added { rest.plus(1, estimate) } else { Some(rest) } {
                    self.demand_integer(body, guess);
                }
                return;
            }
            _ => self.pending.entry(latest).or_default(),
        };
        if known.len() < MOST_INTEGER_EXPRESSIONS && known.iter().all(|other| other.terms != linear.terms) {
            known.push(linear);
            self.version += 1;
        }
    }

    fn waiting(&self, variable: Variable) -> Vec<Linear> {
        self.pending.get(&variable).cloned().unwrap_or_default()
    }

    /// `target` takes the value of `source`.
    pub fn assign(&mut self, body: &Body, target: Variable, source: Variable) {
        for measure in self.measures[target as usize].clone() {
            self.demand(body, source, &measure);
        }
        let actual = |variable| if variable == target { source } else { variable };
        for linear in self.waiting(target) {
            if let Some(moved) = body.instantiate(&linear, actual) {
                self.demand_integer(body, moved);
            }
        }
    }

    /// All that is demanded of a variable, with its integers taken out of larger expressions.
    pub fn isolate(&mut self, body: &Body, variable: Variable) -> Vec<Measure> {
        for linear in self.waiting(variable) {
            let (isolated, rest) = linear.split(variable);
            let (unit, _multiple) = isolated.primitive();
            self.insert(variable, Measure::Integer(unit.moved(MEASURED, &[])));
            self.demand_integer(body, rest);
        }
        self.measures[variable as usize].clone()
    }
}
