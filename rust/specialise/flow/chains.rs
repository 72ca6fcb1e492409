//! Closures that nest without end, as in continuation-passing style or a fold of `Seq.append`.
//!
//! They become the constructors of one recursive type, and share one shape. So a continuation has a count and a depth
//! like any tree:
//!
//! ```text
//! walk l (fun l -> walk r (fun r -> k (Node (l, r))))      type chain = First of tree * chain | Second of tree * chain | Id
//! ```
//!
//! Which closures those are is known only once a function has been specialised, so that is done again until no more are
//! found. Each function has a chain of its own, lest its bound depend on what else is analysed.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Callee, Instances, ShapeId, Shapes};
use crate::frontend::Loaded;
use crate::ir::Entry;
use crate::key::Key;
use crate::measure::{Constructor, Family};
use crate::program::InstanceId;
use crate::specialise::Specialiser;

/// Each round finds the closures that the last round's hold. Real chains settle in a few.
const MOST_ROUNDS: usize = 10;

/// A call of the chain has an arm for each.
const MOST_LINKS: usize = 24;

/// A closure, by its function and the number of values that it holds.
pub type Link = (Callee, usize);

#[derive(Default)]
pub struct Chains {
    /// The shapes of what each holds.
    links: BTreeMap<Link, Vec<ShapeId>>,
    /// The links that were known as this round began.
    constructors: BTreeMap<Link, Constructor>,
    has_grown: bool,
}

impl Chains {
    /// Whether a new closure belongs to the chain. If so, notes what it holds.
    pub fn admits(&mut self, shapes: &mut Shapes, callee: Callee, held: &[ShapeId]) -> bool {
        let is_link = self.links.contains_key(&(callee, held.len()))
            || held.iter().any(|&inner| shapes.self_nesting(callee, inner) > 0);
        if is_link {
            self.add(shapes, callee, held);
        }
        is_link
    }

    fn add(&mut self, shapes: &mut Shapes, callee: Callee, held: &[ShapeId]) {
        let mut joined = self.links.get(&(callee, held.len())).cloned().unwrap_or(vec![Shapes::UNREACHED; held.len()]);
        let mut inside = Vec::new();
        for (known, &more) in joined.iter_mut().zip(held) {
            *known = shapes.join(*known, more);
            let shape = shapes.get(*known);
            // Any other closure that it holds stays an ordinary one.
            let leads_on = [callee, Callee::Chain].iter().any(|&link| shapes.self_nesting(link, *known) > 0);
            let functions = shape.closures().iter().filter(|(callee, _)| *callee != Callee::Chain);
            if leads_on && functions.clone().all(|(callee, _)| callee.is_function()) {
                inside.extend(functions.cloned());
                *known = shapes.chained(*known);
            }
        }
        self.has_grown |= self.links.insert((callee, held.len()), joined.clone()) != Some(joined);
        inside.into_iter().for_each(|(callee, held)| self.add(shapes, callee, &held));
    }

    /// `None` in the round that finds the link, whose program is not used.
    pub fn constructor(&self, link: Link) -> Option<Constructor> {
        self.constructors.get(&link).cloned()
    }

    pub fn links(&self) -> Vec<(Link, Vec<ShapeId>)> {
        self.links.iter().map(|(link, held)| (*link, held.clone())).collect()
    }

    fn start_round(&mut self, shapes: &Shapes) {
        let is_link = |&held: &ShapeId| shapes.get(held).closures().iter().any(|(callee, _)| *callee == Callee::Chain);
        let family =
            Family::chain(Key::of("chain"), self.links.values().map(|held| held.iter().map(is_link).collect()));
        self.constructors = self.links.keys().copied().zip(family.constructors()).collect();
        self.has_grown = false;
    }
}

impl Specialiser<'_> {
    /// Starts a new program for this one function. `None` if its chain does not settle.
    pub fn root_with_chain(&mut self, loaded: &Arc<Loaded>, entry: &Entry) -> Option<InstanceId> {
        self.chains = Some(Chains::default());
        let mut settled = None;
        for _ in 0..MOST_ROUNDS {
            self.instances = Instances::default();
            self.chains.as_mut()?.start_round(&self.shapes);
            let root = self.root(loaded, entry);
            let chains = self.chains.as_ref()?;
            if !chains.has_grown || chains.links.len() > MOST_LINKS {
                settled = (!chains.has_grown).then_some(root);
                break;
            }
        }
        self.chains = None;
        settled
    }
}
