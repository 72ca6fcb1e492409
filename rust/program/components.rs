//! Cycles in a graph.

use petgraph::graph::{DiGraph, NodeIndex};

/// The strongly connected components of a graph over `0..nodes`, each after those that it leads to.
pub fn components(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> (Vec<Vec<usize>>, Vec<usize>) {
    let mut graph: DiGraph<(), ()> = DiGraph::new();
    let indices: Vec<_> = (0..nodes).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (indices[from], indices[to])));
    let members = |component: Vec<NodeIndex>| component.into_iter().map(NodeIndex::index).collect();
    let all: Vec<Vec<usize>> = petgraph::algo::kosaraju_scc(&graph).into_iter().map(members).collect();
    let mut component_of = vec![0; nodes];
    for (component, members) in all.iter().enumerate() {
        members.iter().for_each(|&member| component_of[member] = component);
    }
    (all, component_of)
}
