//! Builds and calls the closures that nest without end. `flow/chains.rs` finds them.

use super::apply::Applied;
use super::branches::Arm;
use super::{Application, Translation};
use crate::measure::Variable;
use crate::outcome::{Name, Source};
use crate::program::{End, Operation, Value};
use crate::specialise::Specialiser;
use crate::specialise::flow::{Callee, Link, ShapeId};

impl Translation<'_, '_> {
    /// `None` unless the closure belongs to the chain.
    pub(super) fn link(&mut self, callee: Callee, held: &[Variable], held_shapes: &[ShapeId]) -> Option<Variable> {
        let Specialiser { chains, shapes, .. } = &mut *self.specialiser;
        let chains = chains.as_mut().filter(|_| callee.is_function())?;
        if !chains.admits(shapes, callee, held_shapes) {
            return None;
        }
        let shape = shapes.closure(Callee::Chain, Vec::new());
        let link = match chains.constructor((callee, held.len())) {
            Some(constructor) if constructor.family.recursive => {
                let target = self.fresh(Value::Bound, shape);
                self.emit(Operation::Construct { target, constructor, fields: held.to_vec() });
                target
            }
            _ => self.sizeless(Source::LongChain, shape),
        };
        self.variables.links.insert(link, (callee, held.to_vec()));
        Some(link)
    }

    /// One arm for each closure that a value of the chain can be. `write` gets its function, and what it holds.
    pub(super) fn for_each_link(
        &mut self,
        value: Variable,
        mut write: impl FnMut(&mut Self, Callee, Vec<Variable>) -> Variable,
    ) -> Vec<Arm> {
        if let Some((callee, held)) = self.variables.links.get(&value).cloned() {
            return vec![self.arm(|this| End::Yield(write(this, callee, held)))];
        }
        let links = self.specialiser.chains.as_ref().map(|chains| chains.links()).unwrap_or_default();
        let arm = |(link @ (callee, _), shapes): (Link, Vec<ShapeId>)| {
            self.arm(|this| {
                let held = this.unlink(value, link, &shapes);
                End::Yield(write(this, callee, held))
            })
        };
        links.into_iter().map(arm).collect()
    }

    fn unlink(&mut self, subject: Variable, link: Link, shapes: &[ShapeId]) -> Vec<Variable> {
        let constructor = self.specialiser.chains.as_ref().and_then(|chains| chains.constructor(link));
        let Some(constructor) = constructor.filter(|constructor| constructor.family.recursive) else {
            return shapes.iter().map(|&shape| self.sizeless(Source::LongChain, shape)).collect();
        };
        let fields: Vec<_> = shapes.iter().map(|&shape| self.fresh(Value::Bound, shape)).collect();
        self.emit(Operation::Unpack { subject, constructor, fields: fields.clone() });
        fields
    }

    pub(super) fn apply_chain(
        &mut self,
        function: Variable,
        new: &[Variable],
        name: &Option<Name>,
        application: Application,
    ) -> Vec<Arm> {
        self.for_each_link(function, |this, callee, held| {
            // The links can be of several types, and this one then never gets here.
            if (callee == Callee::Suspension) != new.is_empty() {
                return this.unreached();
            }
            this.enter(Applied { callee, held, new, name: name.clone(), application })
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    const WALK: &str = "
        type tree = Leaf | Node of tree * tree
        let rec walk t k = match t with
          | Leaf -> k Leaf
          | Node (l, r) -> walk l (fun l -> walk r (fun r -> Raml.tick 1.; k (Node (l, r))))
        let copy t = walk t Fun.id";

    #[test]
    fn a_continuation_is_a_list_of_what_is_left_to_do() {
        check(Metric::Stack, WALK, "copy", "0");
        check(Metric::Ticks, WALK, "copy", "count(t)");
    }

    #[test]
    fn composed_functions_nest_as_deep_as_their_chain_is_long() {
        let source = "let composed l = List.fold_left (fun f x y -> 1 + f (x + y)) Fun.id l 0";
        check(Metric::Stack, source, "composed", "length(l) + 1");
    }
}
