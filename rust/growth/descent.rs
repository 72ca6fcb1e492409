//! Which parameters a value comes from, and how far down them it lies.
//!
//! ```text
//! let rec walk = function Node (x :: rest) -> ...      x is nested in the parameter; rest is a nested tail
//! ```

use rustc_hash::FxHashMap;

use super::Scanner;
use super::bodies::{Binding, GroupId};
use crate::measure::Variable;
use crate::program::{InstanceId, Value};

/// A set of parameters. Those past the last bit share it.
pub type Parameters = u64;

pub fn parameter(position: usize) -> Parameters {
    1 << position.min(Parameters::BITS as usize - 1)
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Descent {
    /// It is one of these, or holds a part of it that is no step down.
    level: Parameters,
    /// It is or holds an element of a list in one of these.
    copied: Parameters,
    /// It is a tail of a list in one of these.
    tail: Parameters,
    /// It lies below a node of a tree in one of these.
    nested: Parameters,
    /// It is a tail of a list that lies below such a node.
    nested_tail: Parameters,
}

#[derive(Default)]
pub struct Tables {
    results: FxHashMap<InstanceId, Descent>,
}

impl Descent {
    pub fn any(self) -> Parameters {
        self.level | self.copied | self.tail | self.nested | self.nested_tail
    }

    pub fn tails(self) -> Parameters {
        self.tail | self.nested_tail
    }

    /// A work list holds subtrees and its own tail, and is as long as the tree is large. That is not nesting.
    pub fn nestings(self) -> Parameters {
        (self.nested | self.nested_tail) & !self.tail
    }

    fn or(self, other: Self) -> Self {
        Self {
            level: self.level | other.level,
            copied: self.copied | other.copied,
            tail: self.tail | other.tail,
            nested: self.nested | other.nested,
            nested_tail: self.nested_tail | other.nested_tail,
        }
    }

    fn child(self) -> Self {
        Self { nested: self.any(), ..Self::default() }
    }

    fn rest(self) -> Self {
        Self {
            tail: self.level | self.copied | self.tail,
            nested_tail: self.nested | self.nested_tail,
            ..Self::default()
        }
    }

    fn element(self) -> Self {
        Self { copied: self.level | self.copied | self.tail, nested: self.nested | self.nested_tail, ..Self::default() }
    }

    /// In `walk (Node rest)` the recursion goes along the list, and no deeper.
    fn rewrapped(self) -> Self {
        Self { tail: self.tails(), nested_tail: 0, ..self }
    }
}

impl Scanner<'_> {
    pub(super) fn descent(
        &mut self,
        id: InstanceId,
        variable: Variable,
        known: &mut FxHashMap<Variable, Descent>,
    ) -> Descent {
        if let Some(descent) = known.get(&variable) {
            return *descent;
        }
        let descent = match &self.program.instances[id].body.values[variable as usize] {
            Value::Parameter => Descent { level: parameter(variable as usize), ..Descent::default() },
            Value::Alias(whole) | Value::Part(whole, _) => self.descent(id, *whole, known),
            Value::Built(_, fields) => self.descent_of_all(id, fields.iter().copied(), known),
            Value::Integer(linear) | Value::Sized(linear) | Value::Estimated(linear) => {
                self.descent_of_all(id, linear.variables(), known)
            }
            Value::Bound | Value::Result => self.descent_of_bound(id, variable, known),
            Value::Unknown(..) => Descent::default(),
        };
        *known.entry(variable).or_insert(descent)
    }

    fn descent_of_all(
        &mut self,
        id: InstanceId,
        variables: impl Iterator<Item = Variable>,
        known: &mut FxHashMap<Variable, Descent>,
    ) -> Descent {
        variables.fold(Descent::default(), |all, variable| all.or(self.descent(id, variable, known)))
    }

    fn descent_of_bound(
        &mut self,
        id: InstanceId,
        variable: Variable,
        known: &mut FxHashMap<Variable, Descent>,
    ) -> Descent {
        match self.bodies.bindings(id).of.get(&variable) {
            None | Some(Binding::Limited(_)) => Descent::default(),
            Some(Binding::Either(sources)) => self.descent_of_all(id, sources.iter().copied(), known),
            Some(Binding::Node(constructor, fields)) => {
                let held = self.descent_of_all(id, fields.iter().copied(), known);
                if constructor.family.branching { held.rewrapped() } else { held }
            }
            Some(Binding::Field(node, slot)) => {
                let node = self.descent(id, *node, known);
                match (slot.layout().holds_nodes(), slot.constructor.family.branching) {
                    (true, true) => node.child(),
                    (true, false) => node.rest(),
                    (false, _) => node.element(),
                }
            }
            Some(Binding::Result(call, _)) => {
                let (result, mut all) = (self.descent_of_result(call.callee), Descent::default());
                for (position, &argument) in
                    call.arguments.iter().enumerate().filter(|(at, _)| result.any() & parameter(*at) != 0)
                {
                    let given = self.descent(id, argument, known);
                    // A copy of a tail is as short as the tail. That `List.rev` recurses on one does not shorten its result.
                    // Under `[@tail_mod_cons]` the recursion goes on in a second copy of the function.
                    let is_own_step = self.bodies.group_of[call.callee] == self.bodies.group_of[id]
                        || self.program.instances[call.callee].name == self.program.instances[id].name;
                    let copy = if is_own_step {
                        given.element()
                    } else {
                        Descent { level: 0, copied: given.level | given.copied, ..given }
                    };
                    let ways = [
                        (result.copied, copy),
                        (result.level, given),
                        (result.tail, given.rest()),
                        (result.nested, given.child()),
                        (result.nested_tail, given.child().rest()),
                    ];
                    all = ways
                        .into_iter()
                        .filter(|(taken, _)| taken & parameter(position) != 0)
                        .fold(all, |all, (_, way)| all.or(way));
                }
                all
            }
        }
    }

    fn descent_of_result(&mut self, id: InstanceId) -> Descent {
        if !self.descents.results.contains_key(&id) {
            self.settle_descents(self.bodies.group_of[id]);
        }
        self.descents.results[&id]
    }

    fn settle_descents(&mut self, group: GroupId) {
        let members = self.bodies.groups[group].clone();
        self.descents.results.extend(members.iter().map(|&member| (member, Descent::default())));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &member in members.iter() {
                let result = self.bodies.bindings(member).result;
                let found = self.descent_of_all(member, result.into_iter(), &mut FxHashMap::default());
                let known = self.descents.results.entry(member).or_default();
                has_changed |= known.or(found) != *known;
                *known = known.or(found);
            }
        }
    }
}
