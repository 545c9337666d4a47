//! Breadth-first search of the product, dropping each node that an old one covers.

use super::plan::{Piece, Tuple};
use super::product::{LocationId, Product};
use super::store::{Node, NodeId, Store};
use crate::budget::{Budget, Progress, Stop};
use crate::model::TransitionId;

/// A node on a path, and the transition that leads to it unless it is the first.
pub struct Waypoint {
    pub transition: Option<TransitionId>,
    pub location: LocationId,
    pub sets: Tuple,
}

pub enum Exploration {
    /// A shortest path from a first node to one that accepts.
    Accepted(Vec<Waypoint>),
    /// No node accepts.
    Exhausted(Store),
}

pub fn explore(product: &mut Product, budget: &Budget) -> Result<Exploration, Stop> {
    let mut store = Store::new(product);
    let (start, pieces) = product.start(false, budget)?;
    let mut successors: Vec<_> = pieces.into_iter().map(|piece| (start, piece)).collect();
    if let Some(found) = admit(&mut store, None, &mut successors, product, budget)? {
        return Ok(Exploration::Accepted(path_to(&store, found)));
    }
    // Nodes are stored in the order of their depth, so the store is also the queue.
    let mut next = NodeId::new(0);
    while let Some(&Node { location, depth, superseded, .. }) = store.nodes.get(next) {
        budget.report(Progress { nodes: store.nodes.len(), depth: depth + 1 });
        if !superseded {
            for &edge in product.edges(location, budget)?.iter() {
                product.step((location, Piece::new(store.sets(next), false)), edge, &mut successors, budget)?;
                if let Some(found) = admit(&mut store, Some((next, edge.0)), &mut successors, product, budget)? {
                    return Ok(Exploration::Accepted(path_to(&store, found)));
                }
            }
        }
        next += 1;
    }
    Ok(Exploration::Exhausted(store))
}

/// Moves the successors that are not covered into the store, up to the first that accepts.
fn admit(
    store: &mut Store,
    parent: Option<(NodeId, TransitionId)>,
    successors: &mut Vec<(LocationId, Piece)>,
    product: &mut Product,
    budget: &Budget,
) -> Result<Option<NodeId>, Stop> {
    let depth = parent.map_or(0, |(parent, _)| store.nodes[parent].depth + 1);
    for (location, piece) in successors.drain(..) {
        if let Some(node) =
            store.add(Node { location, parent, depth, superseded: false }, &piece.sets, product, budget)?
            && product.accept(location, Piece::new(&piece.sets, false), budget)?.is_some()
        {
            return Ok(Some(node));
        }
    }
    Ok(None)
}

fn path_to(store: &Store, end: NodeId) -> Vec<Waypoint> {
    let nodes = std::iter::successors(Some(end), |&node| store.nodes[node].parent.map(|(parent, _)| parent));
    let waypoint = |node: NodeId| Waypoint {
        transition: store.nodes[node].parent.map(|(_, transition)| transition),
        location: store.nodes[node].location,
        sets: store.sets(node).into(),
    };
    let mut path: Vec<_> = nodes.map(waypoint).collect();
    path.reverse();
    path
}
