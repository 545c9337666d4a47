//! Walks over graphs, and their components.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;
use std::hash::Hash;

/// The roots and all that they lead to, each once, depth first and from right to left.
pub fn reachable<I: Copy + Hash + Eq, S: IntoIterator<Item = I>>(
    roots: impl IntoIterator<Item = I>,
    mut successors: impl FnMut(I) -> S,
) -> impl Iterator<Item = I> {
    let (mut open, mut seen) = (Vec::from_iter(roots), FxHashSet::default());
    std::iter::from_fn(move || {
        let node = std::iter::from_fn(|| open.pop()).find(|&node| seen.insert(node))?;
        open.extend(successors(node));
        Some(node)
    })
}

/// The edges of a shortest path from one of the starts to a goal, and that goal.
pub fn shortest_path<I: Copy + Hash + Eq, E: Copy, S: IntoIterator<Item = (E, I)>>(
    starts: impl IntoIterator<Item = I>,
    successors: impl Fn(I) -> S,
    is_goal: impl Fn(I) -> bool,
) -> Option<(Vec<E>, I)> {
    let (mut came_by, mut at): (IndexMap<_, _>, _) = (starts.into_iter().map(|node| (node, None)).collect(), 0);
    while let Some((&node, _)) = came_by.get_index(at).filter(|&(&node, _)| !is_goal(node)) {
        successors(node).into_iter().for_each(|(edge, next)| _ = came_by.entry(next).or_insert(Some((at, edge))));
        at += 1;
    }
    let (&goal, &last) = came_by.get_index(at)?;
    let back: Vec<_> = std::iter::successors(last, |&(earlier, _)| came_by[earlier]).collect();
    Some((back.into_iter().rev().map(|(_, edge)| edge).collect(), goal))
}

/// For each node of a graph, the place of its strongly connected component in an order that no arc goes against.
pub fn ranks(nodes: usize, arcs: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, 0);
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(arcs.map(|(from, to)| (NodeIndex::new(from), NodeIndex::new(to))));
    let mut rank = vec![0; nodes];
    for (place, component) in petgraph::algo::kosaraju_scc(&graph).iter().rev().enumerate() {
        component.iter().for_each(|node| rank[node.index()] = place);
    }
    rank
}

/// For each node, its class in the finest partition that cuts no lot. Classes count from 0 by their first nodes.
pub fn classes<L: IntoIterator<Item = usize>>(nodes: usize, lots: impl IntoIterator<Item = L>) -> Vec<usize> {
    let (mut classes, mut numbers) = (UnionFind::new(nodes), IndexSet::new());
    lots.into_iter().flat_map(|lot| lot.into_iter().tuple_windows()).for_each(|(a, b)| _ = classes.union(a, b));
    classes.into_labeling().into_iter().map(|class| numbers.insert_full(class).0).collect()
}

/// The length of the shortest cycle that a closed walk only repeats.
pub fn shortest_period<T: Eq>(walk: &[T]) -> usize {
    let repeats = |&period: &usize| walk.len().is_multiple_of(period) && walk[period..] == walk[..walk.len() - period];
    (1..walk.len()).find(repeats).unwrap_or(walk.len())
}
