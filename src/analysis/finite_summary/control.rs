//! The graph of markings with the guards set aside, which has every run as a path. The criteria need it to be finite.

use super::Summary;
use crate::analysis::weights;
use crate::base::budget::{Budget, Stop};
use crate::base::graph::ranks;
use crate::base::ids::{IndexVec, define_id};
use crate::model::marking_graph::{Pump, ReachabilityTree};
use crate::model::{Finals, Marking, Model, TransitionId};
use itertools::Itertools;

define_id!(NodeId);
define_id!(EdgeId);

pub const START: NodeId = NodeId::from_raw_unchecked(0);

pub struct Edge {
    pub from: NodeId,
    pub to: NodeId,
    /// `None` where a run ends. That leads to a node of its own, so that the last position has an edge like any other.
    pub transition: Option<TransitionId>,
    /// `false` only if no run takes it infinitely often.
    pub repeats: bool,
}

pub struct ControlGraph {
    /// `None` if they were too many. The graph is then folded: one node, with every transition as a loop.
    pub markings: Option<IndexVec<NodeId, Marking>>,
    pub edges: IndexVec<EdgeId, Edge>,
    pub outgoing: IndexVec<NodeId, Vec<EdgeId>>,
    pub in_degree: IndexVec<NodeId, usize>,
    /// No edge leads to a lower rank, and nodes of one rank reach each other.
    pub rank: IndexVec<NodeId, usize>,
}

impl ControlGraph {
    /// The graph, or why it was not shown to be finite. Each way to show it gets `work`.
    pub fn new(model: &Model, finals: &Finals, work: u64, budget: &Budget) -> Result<Result<Self, Summary>, Stop> {
        if let Some(listed) = budget.within(work, || Self::list(model, finals, budget))? {
            return Ok(listed);
        }
        let bounded = budget.within(work, || weights::never_grow(model, budget))? == Some(true);
        Ok(if bounded { Ok(Self::fold(model)) } else { Err(Summary::ManyMarkings) })
    }

    fn list(model: &Model, finals: &Finals, budget: &Budget) -> Result<Result<Self, Summary>, Stop> {
        let (mut tree, mut listed) = (ReachabilityTree::new(model, budget)?, Vec::new());
        while let Some(at) = tree.advance(budget)? {
            if let Some(Pump { steps, states }) = tree.pump(at, budget)? {
                return Ok(Err(Summary::Pump { steps, states }));
            }
            listed.push(at);
        }
        let (mut markings, mut edges) = (IndexVec::new(), IndexVec::new());
        for at in listed {
            let from = markings.push(tree.graph[at].clone());
            for &(via, to) in tree.graph.edges(at, budget)?.iter() {
                edges.push(Edge { from, to: NodeId::new(to.index()), transition: Some(via), repeats: true });
            }
        }
        let end = markings.next_idx();
        let ending = markings.iter_enumerated().filter(|(_, marking)| finals.contains(marking));
        edges.extend(ending.map(|(from, _)| Edge { from, to: end, transition: None, repeats: false }));
        let mut control = Self::of(Some(markings), end.index() + 1, edges);
        control.edges.iter_mut().for_each(|edge| edge.repeats &= control.rank[edge.from] == control.rank[edge.to]);
        Ok(Ok(control))
    }

    /// For a net whose weights [`weights::never_grow`]. Steps that lead back to their marking then move weight in a circle, so a
    /// transition that takes tokens repeats only if it lies on a cycle of arcs.
    fn fold(model: &Model) -> Self {
        let node = |transition: TransitionId| model.states.len() + transition.index();
        let arcs = model.transitions.iter_enumerated().flat_map(|(id, transition)| {
            let inputs = transition.needs().iter().map(move |(state, _)| (state.index(), node(id)));
            inputs.chain(transition.to.iter().map(move |(state, _)| (node(id), state.index())))
        });
        let rank = ranks(model.states.len() + model.transitions.len(), arcs);
        let edges = model.transitions.iter_enumerated().map(|(id, transition)| {
            let repeats = transition.needs().iter().all(|(state, _)| rank[state.index()] == rank[node(id)]);
            Edge { from: START, to: START, transition: Some(id), repeats }
        });
        Self::of(None, 1, edges.collect())
    }

    fn of(markings: Option<IndexVec<NodeId, Marking>>, nodes: usize, edges: IndexVec<EdgeId, Edge>) -> Self {
        let mut outgoing: IndexVec<NodeId, Vec<EdgeId>> = vec![Vec::new(); nodes].into();
        let mut in_degree: IndexVec<NodeId, usize> = vec![0; nodes].into();
        for (id, edge) in edges.iter_enumerated() {
            outgoing[edge.from].push(id);
            in_degree[edge.to] += 1;
        }
        let rank = ranks(nodes, edges.iter().map(|edge| (edge.from.index(), edge.to.index()))).into();
        Self { markings, edges, outgoing, in_degree, rank }
    }

    pub fn is_folded(&self) -> bool {
        self.markings.is_none()
    }

    /// The edges in blocks that every run goes through in order: the loops of each rank, then the edges that leave it.
    pub fn blocks(&self, edges: &[EdgeId]) -> Vec<Vec<EdgeId>> {
        let key = |&edge: &EdgeId| {
            let Edge { from, to, .. } = self.edges[edge];
            (self.rank[from], self.rank[from] != self.rank[to])
        };
        let edges = Vec::from_iter(edges.iter().copied().sorted_by_key(key));
        edges.chunk_by(|a, b| key(a) == key(b)).map(<[_]>::to_vec).collect()
    }

    /// The nodes at which runs come to take one of these edges, other than by one of them.
    pub fn entries(&self, edges: &[EdgeId]) -> Vec<NodeId> {
        let from_within = edges.iter().map(|&edge| self.edges[edge].to).counts();
        let nodes = edges.iter().map(|&edge| self.edges[edge].from).sorted().dedup();
        nodes
            .filter(|node| *node == START || from_within.get(node).is_none_or(|&own| own < self.in_degree[*node]))
            .collect()
    }
}
