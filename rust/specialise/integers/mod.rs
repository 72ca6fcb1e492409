//! Integer facts: what guards and arithmetic show, as expressions that are at least 0.
//!
//! ```text
//! if i < n then loop (i + 1) else ...      then: n - i - 1 >= 0      else: i - n >= 0
//! ```

mod arithmetic;
mod flags;
mod halving;
mod joins;
mod postcondition;
mod preconditions;
mod results;
mod wrappers;

pub use flags::truth;
pub use joins::Arrival;
pub use postcondition::Postcondition;
pub use preconditions::consistent;
use rustc_hash::FxHashMap;

use super::translate::Translation;
use crate::ir::Relation;
use crate::measure::{Linear, Variable};
use crate::program::{Facts, Operation, Value};

/// What is known at the point that is being translated.
#[derive(Default)]
pub struct Knowledge {
    pub facts: Facts,
    /// The facts that each caller proves.
    pub given: Vec<Linear>,
    /// Booleans that say how an expression relates to 0.
    pub tests: FxHashMap<Variable, (Relation, Linear)>,
    /// Expressions over the parameters that are not 0 here, but of unknown sign.
    pub nonzero: Vec<Linear>,
    /// Those of them that hold at a call of the function itself.
    pub exit_tests: Vec<Linear>,
    /// Those of calls' results and of the values where branches meet, if the reading has them.
    postconditions: FxHashMap<Variable, Postcondition>,
    /// Each quotient that is at most half as far from 0 as its dividend, or has fewer bits.
    dividends: Vec<(Variable, Linear)>,
    /// What all the calls of the function itself halve, once there is one.
    halvings: Option<Vec<halving::Halving>>,
}

impl Translation<'_, '_> {
    pub fn assume(&mut self, fact: Linear) {
        if fact.as_constant().is_none() {
            self.body.facts.push((fact, self.known.facts));
            self.known.facts = Some(self.body.facts.len() - 1);
            self.emit(Operation::Assume);
        }
    }

    pub fn lower_bound(&self, linear: &Linear) -> Option<i64> {
        linear.lower_bound(&self.body.known(self.known.facts))
    }

    pub fn is_natural(&self, linear: &Linear) -> bool {
        self.lower_bound(linear) >= Some(0)
    }

    fn is_parameter(&self, variable: Variable) -> bool {
        matches!(self.body.values[variable as usize], Value::Parameter)
    }

    pub fn value_of(&self, variable: Variable) -> Option<Linear> {
        self.body.linear(variable, &[], false)
    }

    pub fn length_of(&self, variable: Variable) -> Option<Linear> {
        self.body.linear(variable, &[], true)
    }

    pub fn compare(&mut self, relation: Relation, left: Variable, right: Variable) -> Variable {
        let test = self.data();
        let difference = self.value_of(left).zip(self.value_of(right)).and_then(|(left, right)| left.plus(-1, &right));
        self.known.tests.extend(difference.map(|difference| (test, (relation, difference))));
        test
    }

    /// Learns that `difference` does, or does not, stand in this relation to 0.
    pub fn assume_relation(&mut self, relation: Relation, difference: &Linear, holds: bool) {
        self.body.tested.extend(difference.variables());
        match (relation, holds) {
            (Relation::Less, true) => self.assume(difference.negated().offset(-1)),
            (Relation::Less, false) => self.assume(difference.clone()),
            (Relation::LessOrEqual, true) => self.assume(difference.negated()),
            (Relation::LessOrEqual, false) => self.assume(difference.offset(-1)),
            (Relation::Equal, true) | (Relation::NotEqual, false) => {
                self.assume(difference.clone());
                self.assume(difference.negated());
            }
            (Relation::Equal, false) | (Relation::NotEqual, true) => {
                let is_parameter = |variable| self.is_parameter(variable);
                match [difference.clone(), difference.negated()].into_iter().find(|side| self.is_natural(side)) {
                    Some(side) => self.assume(side.offset(-1)),
                    None if difference.variables().all(is_parameter) => self.known.nonzero.push(difference.clone()),
                    None => {}
                }
            }
        }
    }

    /// Whether the facts rule it out.
    pub fn refutes(&self, relation: Relation, difference: &Linear, holds: bool) -> bool {
        let opposite = match (relation, holds) {
            (Relation::Less, true) => difference.clone(),
            (Relation::LessOrEqual, true) => difference.offset(-1),
            (Relation::Less, false) => difference.negated().offset(-1),
            (Relation::LessOrEqual, false) => difference.negated(),
            (Relation::Equal | Relation::NotEqual, _) => return false,
        };
        self.known.given.iter().any(|fact| opposite.lower_bound(&[fact]) >= Some(0))
    }
}
