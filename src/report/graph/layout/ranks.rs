//! Gives each node a rank, so that edges are short and all but a few point to a higher one.

use super::Sketch;
use super::simplex::{self, Link};
use crate::base::budget::Budget;
use crate::base::graph::ranks;
use crate::report::graph::breadth_first;
use petgraph::graph::DiGraph;
use petgraph::visit::{DfsPostOrder, Walker};

type Graph = DiGraph<(), (), usize>;

/// Two rankings. Depth first keeps the flow of a process; breadth first is flatter where there are many cycles.
pub fn rankings(sketch: &Sketch, budget: &Budget) -> [Vec<usize>; 2] {
    let edges = || sketch.edges.iter().map(|edge| (edge.from, edge.to));
    let mut graph = Graph::from_edges(edges());
    while graph.node_count() < sketch.nodes.len() {
        graph.add_node(());
    }
    let mut roots: Vec<usize> = (0..sketch.nodes.len()).collect();
    roots.sort_by_key(|&node| !sketch.nodes[node].is_start);
    let mut flat = breadth_first(edges(), &[], &roots);
    let components = ranks(sketch.nodes.len(), edges());
    flat.sort_by_key(|&node| components[node]);
    [depth_first(&graph, &roots), flat].map(|order| rank(sketch, &order, budget))
}

/// Only the edges that close a cycle point backwards in this order.
fn depth_first(graph: &Graph, roots: &[usize]) -> Vec<usize> {
    let (mut search, mut finished) = (DfsPostOrder::empty(graph), Vec::new());
    for &root in roots {
        search.move_to(root.into());
        finished.extend((&mut search).iter(graph).map(|node| node.index()));
    }
    finished.reverse();
    finished
}

/// Ranks from 0 that rise along each edge, once it is turned to follow `order`.
fn rank(sketch: &Sketch, order: &[usize], budget: &Budget) -> Vec<usize> {
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &node)| places[node] = place);
    let links = sketch.edges.iter().filter(|edge| edge.from != edge.to).map(|edge| {
        let (tail, head) =
            if places[edge.from] < places[edge.to] { (edge.from, edge.to) } else { (edge.to, edge.from) };
        Link { tail, head, least: 1, weight: 1 }
    });
    let mut links: Vec<_> = links.collect();
    links.sort_by_key(|link| places[link.tail]);
    let mut ranks = vec![0; order.len()];
    links.iter().for_each(|link| ranks[link.head] = ranks[link.head].max(ranks[link.tail] + 1));
    simplex::minimise(&mut ranks, &links, budget);
    let least = ranks.iter().copied().min().unwrap_or(0);
    ranks.into_iter().map(|rank| (rank - least) as usize).collect()
}
