//! Recursive groups, and what one pass over the call graph tells of each.

use std::collections::BTreeSet;
use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};

use crate::report::Reason;
use crate::specialise::{Assumption, InstanceId, Operation, Program};

pub type GroupId = usize;

#[derive(Default)]
pub struct Group {
    /// Ordered by key.
    pub members: Vec<InstanceId>,
    /// The instances outside the group whose cost it pays, in the order of their first call.
    pub callees: Vec<InstanceId>,
    pub recursive: bool,
    /// Whether a call inside the group is charged.
    pub recursion_is_charged: bool,
    /// Whether its own code charges anything.
    pub charges: bool,
    /// Whether it can reach a negative charge.
    pub signed: bool,
    /// The first cost that it can reach that is not known.
    pub blocked: Option<Arc<Reason>>,
    pub assumes: Arc<BTreeSet<Assumption>>,
}

pub struct Groups {
    /// Callees come before their callers.
    pub all: Vec<Group>,
    pub of: Vec<GroupId>,
    /// Each instance's place among its group's members.
    pub position: Vec<usize>,
}

impl Groups {
    pub fn new(program: &Program) -> Self {
        let mut graph: DiGraph<(), ()> = DiGraph::new();
        let nodes: Vec<NodeIndex> = program.instances.iter().map(|_| graph.add_node(())).collect();
        for (instance, &node) in program.instances.iter().zip(&nodes) {
            graph.extend_with_edges(instance.body.block.calls().map(|(_, call)| (node, nodes[call.callee])));
        }
        let mut groups = Self { all: Vec::new(), of: vec![0; nodes.len()], position: vec![0; nodes.len()] };
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let mut members: Vec<_> = component.into_iter().map(NodeIndex::index).collect();
            members.sort_by_key(|&member| program.instances[member].key);
            for (at, &member) in members.iter().enumerate() {
                (groups.of[member], groups.position[member]) = (groups.all.len(), at);
            }
            let group = groups.describe(program, members);
            groups.all.push(group);
        }
        groups
    }

    fn describe(&self, program: &Program, members: Vec<InstanceId>) -> Group {
        let mut group = Group::default();
        let mut seen = rustc_hash::FxHashSet::default();
        for body in members.iter().map(|&member| &program.instances[member].body) {
            group.assume(&body.assumes);
            for statement in body.block.all_statements() {
                match &statement.operation {
                    Operation::Fail(reason) => drop(group.blocked.get_or_insert_with(|| reason.clone())),
                    Operation::Charge(amount) => {
                        group.charges |= amount.iter().any(|term| !term.0.is_zero());
                        group.signed |= amount.iter().any(|term| term.0.is_negative());
                    }
                    Operation::Call(call) => {
                        group.charges |= call.charged;
                        let Some(callee) = self.all.get(self.of[call.callee]) else {
                            group.recursive = true;
                            group.recursion_is_charged |= call.charged;
                            continue;
                        };
                        if group.assumes.is_empty() {
                            group.assumes = callee.assumes.clone();
                        }
                        group.assume(&*callee.assumes);
                        if !call.free && seen.insert(call.callee) {
                            group.callees.push(call.callee);
                            group.signed |= callee.signed;
                            group.blocked = group.blocked.take().or_else(|| callee.blocked.clone());
                        }
                    }
                    _ => {}
                }
            }
        }
        Group { members, ..group }
    }
}

impl Group {
    fn assume<'a>(&mut self, assumptions: impl IntoIterator<Item = &'a Assumption>) {
        for assumption in assumptions {
            if !self.assumes.contains(assumption) {
                Arc::make_mut(&mut self.assumes).insert(assumption.clone());
            }
        }
    }
}
