//! Recursive groups, and what one pass over the call graph tells of each.

use std::collections::BTreeSet;
use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use crate::outcome::{Assumption, Source, Unknown};
use crate::program::{Instance, InstanceId, Operation, Program, Value};

pub type GroupId = usize;

/// Functions that call each other, or one function that is in no cycle.
#[derive(Default)]
pub struct Group {
    pub id: GroupId,
    /// Ordered by key.
    pub members: Vec<InstanceId>,
    /// The instances outside the group whose cost it pays, in the order of their first call.
    pub callees: Vec<InstanceId>,
    /// How many its members have, at any depth.
    pub statements: usize,
    pub recursive: bool,
    /// Whether a call inside the group is charged.
    pub recursion_is_charged: bool,
    /// Whether its own code charges anything.
    pub charges: bool,
    /// Whether its own code has a charge that may depend on a size.
    pub charges_by_size: bool,
    /// Whether it is one function, each of whose calls of itself halves a number.
    pub halves: bool,
    /// Whether its own code takes apart a type that has nodes in its parameters.
    pub unpacks_filled_type: bool,
    /// The highest power of the logarithm in its own charges.
    pub charged_logs: u32,
    /// Whether it can reach a halving, a balanced tree or a charge of a logarithm.
    pub has_logarithms: bool,
    /// Whether it can reach a read of a mutable field, or a container that has a model.
    pub reads_state: bool,
    /// Whether it can reach a cost that is not known, and that no model replaces.
    pub is_blocked_for_good: bool,
    /// Whether it can reach a place whose functions another reading follows, or a library that one has a model of.
    pub has_places: bool,
    /// Whether it can reach a cost that is not known, other than that of a long chain of closures.
    pub is_blocked_beside_chains: bool,
    /// How many statements it can reach, counting a callee's once for each caller.
    pub reach: usize,
    /// Whether it can reach a negative charge, and no model. A model may call more often than the real code does, and
    /// return more, so refunds would be too many.
    pub signed: bool,
    /// Whether all the code that it pays for is the standard library's.
    pub is_standard: bool,
    /// The first cost that it can reach that is not known.
    pub blocked: Option<Arc<Unknown>>,
    pub assumes: Arc<BTreeSet<Assumption>>,
}

/// Where an instance is.
#[derive(Clone, Copy, Default)]
struct Membership {
    group: GroupId,
    /// Its place among the group's members.
    position: usize,
}

pub struct Groups {
    /// Callees come before their callers.
    all: Vec<Group>,
    /// For each instance.
    memberships: Vec<Membership>,
}

impl Groups {
    pub fn new(program: &Program) -> Self {
        let mut graph: DiGraph<(), ()> = DiGraph::new();
        let nodes: Vec<NodeIndex> = program.instances.iter().map(|_| graph.add_node(())).collect();
        for (instance, &node) in program.instances.iter().zip(&nodes) {
            graph.extend_with_edges(instance.body.block.calls().map(|(_, call)| (node, nodes[call.callee])));
        }

        let mut groups = Self { all: Vec::new(), memberships: vec![Membership::default(); nodes.len()] };
        for (id, component) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            let mut members: Vec<_> = component.into_iter().map(NodeIndex::index).collect();
            members.sort_by_key(|&member| program.instances[member].key);
            for (position, &member) in members.iter().enumerate() {
                groups.memberships[member] = Membership { group: id, position };
            }
            let group = groups.describe(program, id, members);
            groups.all.push(group);
        }
        groups
    }

    pub fn of(&self, instance: InstanceId) -> &Group {
        &self.all[self.memberships[instance].group]
    }

    pub fn with_id(&self, id: GroupId) -> &Group {
        &self.all[id]
    }

    /// The instance's place among the members of its group.
    pub fn position(&self, instance: InstanceId) -> usize {
        self.memberships[instance].position
    }

    /// The groups of its callees must be known.
    fn describe(&self, program: &Program, id: GroupId, members: Vec<InstanceId>) -> Group {
        let is_standard = members.iter().all(|&member| program.instances[member].loaded.is_standard);
        let mut group = Group { id, is_standard, ..Group::default() };
        let mut paid = FxHashSet::default();
        group.halves = matches!(members[..], [only] if program.instances[only].body.halves);
        for Instance { body, .. } in members.iter().map(|&member| &program.instances[member]) {
            let has_model = body.has_model;
            group.assume(&body.assumes);
            group.has_places |= body.has_places;
            group.has_logarithms |= body.halves
                || body.division.is_some()
                || body.assumes.iter().any(|assumed| matches!(assumed, Assumption::Balanced(..)));
            group.reads_state |= has_model
                || body
                    .values
                    .iter()
                    .any(|value| matches!(value, Value::Unknown(value, _) if value.source == Source::Mutable));
            for statement in body.block.all_statements() {
                group.statements += 1;
                match &statement.operation {
                    Operation::Unknown(reason) => {
                        group.block(Some(reason));
                        group.is_blocked_for_good |= !has_model;
                        group.is_blocked_beside_chains |= !reason.is_of_a_chain();
                    }
                    Operation::Charge(amount) => {
                        for summand in &amount.terms {
                            group.charges |= !summand.coefficient.is_zero();
                            group.charges_by_size |= !summand.factors.is_empty();
                            group.signed |= summand.coefficient.is_negative();
                            group.charged_logs = group.charged_logs.max(summand.logs);
                            group.has_logarithms |= summand.logs > 0;
                        }
                    }
                    Operation::Unpack { constructor, .. } => {
                        group.unpacks_filled_type |= constructor.family.fills_parameters;
                    }
                    Operation::Callback { .. } => group.charges_by_size = true,
                    Operation::Call(call) if self.memberships[call.callee].group == id => {
                        group.charges |= call.charged;
                        group.recursive = true;
                        group.recursion_is_charged |= call.charged;
                    }
                    Operation::Call(call) => {
                        let callee = self.of(call.callee);
                        group.charges |= call.charged;
                        group.inherit_assumptions(callee);
                        group.reads_state |= callee.reads_state;
                        group.has_places |= callee.has_places;
                        if !call.free && paid.insert(call.callee) {
                            group.callees.push(call.callee);
                            group.signed |= callee.signed;
                            group.is_blocked_beside_chains |= callee.is_blocked_beside_chains;
                            group.reach = group.reach.saturating_add(callee.reach);
                            group.has_logarithms |= callee.has_logarithms;
                            group.is_blocked_for_good |= callee.is_blocked_for_good && !has_model;
                            group.is_standard &= callee.is_standard;
                            group.block(callee.blocked.as_ref());
                        }
                    }
                    // These cost nothing themselves, and the statements inside them get their own turn.
                    Operation::Construct { .. }
                    | Operation::Assume
                    | Operation::Limit { .. }
                    | Operation::Within { .. }
                    | Operation::Branch { .. }
                    | Operation::Escape(_)
                    | Operation::Join { .. }
                    | Operation::Try { .. }
                    | Operation::Cell(_)
                    | Operation::Declared { .. } => {}
                }
            }
        }
        group.signed = group.signed && !group.assumes.iter().any(|assumed| matches!(assumed, Assumption::Model(_)));
        Group { members, reach: group.reach.saturating_add(group.statements), ..group }
    }
}

impl Group {
    fn block(&mut self, reason: Option<&Arc<Unknown>>) {
        if self.blocked.is_none() {
            self.blocked = reason.cloned();
        }
    }

    /// Most groups add nothing to the assumptions of one callee, and then share its set.
    fn inherit_assumptions(&mut self, callee: &Group) {
        if self.assumes.is_empty() {
            self.assumes = callee.assumes.clone();
        }
        self.assume(&*callee.assumes);
    }

    fn assume<'a>(&mut self, assumptions: impl IntoIterator<Item = &'a Assumption>) {
        for assumption in assumptions {
            if !self.assumes.contains(assumption) {
                Arc::make_mut(&mut self.assumes).insert(assumption.clone());
            }
        }
    }
}
