//! The graph of markings, without the data, built as far as a search goes.

use super::{Marking, Model, StateId, Transition, TransitionId};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{IndexVec, Interner, define_id};
use indexmap::IndexSet;
use itertools::Itertools;
use std::rc::Rc;

define_id!(MarkingId);

pub type Edges = Rc<[(TransitionId, MarkingId)]>;

#[derive(derive_more::Index)]
pub struct MarkingGraph<'a> {
    transitions: &'a IndexVec<TransitionId, Transition>,
    #[index]
    markings: Interner<MarkingId, Marking>,
    edges: IndexVec<MarkingId, Option<Edges>>,
    /// Each transition under the first state on which it needs a token.
    consumers: IndexVec<StateId, Vec<TransitionId>>,
    /// The transitions that need no token.
    sources: Vec<TransitionId>,
}

impl<'a> MarkingGraph<'a> {
    pub fn new(states: usize, transitions: &'a IndexVec<TransitionId, Transition>) -> Self {
        let mut consumers: IndexVec<StateId, Vec<TransitionId>> = vec![Vec::new(); states].into();
        let mut sources = Vec::new();
        for (id, transition) in transitions.iter_enumerated() {
            transition.needs().iter().next().map_or(&mut sources, |(state, _)| &mut consumers[state]).push(id);
        }
        Self { transitions, markings: Interner::default(), edges: IndexVec::new(), consumers, sources }
    }

    pub fn intern(&mut self, marking: Marking, budget: &Budget) -> Result<MarkingId, Stop> {
        budget.spend(8 + 2 * marking.iter().len())?;
        let (id, new) = self.markings.insert(marking);
        if new {
            self.edges.push(None);
            budget.hold(128 + 32 * self.markings[id].iter().len())?;
        }
        Ok(id)
    }

    /// The transitions that are enabled at a marking, in the model's order.
    pub fn enabled(&self, at: MarkingId) -> Vec<TransitionId> {
        let marked = self[at].iter().flat_map(|(state, _)| &self.consumers[state]);
        let candidates = marked.chain(&self.sources).copied();
        candidates.filter(|&id| self.transitions[id].is_enabled(&self[at])).sorted_unstable().collect()
    }

    /// The enabled transitions, and where they lead.
    pub fn edges(&mut self, from: MarkingId, budget: &Budget) -> Result<Edges, Stop> {
        if let Some(edges) = &self.edges[from] {
            return Ok(Rc::clone(edges));
        }
        let edges = self.some_edges(from, self.enabled(from), budget)?;
        Ok(Rc::clone(self.edges[from].insert(edges)))
    }

    /// The edges of those candidates that are enabled.
    pub fn some_edges(
        &mut self,
        from: MarkingId,
        candidates: impl IntoIterator<Item = TransitionId>,
        budget: &Budget,
    ) -> Result<Edges, Stop> {
        let mut edges = Vec::new();
        for id in candidates {
            if let Some(marking) = self.transitions[id].fire(&self[from]) {
                edges.push((id, self.intern(marking, budget)?));
            }
        }
        budget.hold(32 + 8 * edges.len())?;
        Ok(edges.into())
    }
}

/// Steps that, with the guards set aside, can repeat for ever and pile up tokens on some states.
#[derive(Debug)]
pub struct Pump {
    pub steps: Vec<TransitionId>,
    pub states: Vec<StateId>,
}

/// Lists the markings that are reachable with the guards set aside, breadth first and so in the order of their ids.
pub struct ReachabilityTree<'a> {
    pub graph: MarkingGraph<'a>,
    nodes: IndexVec<MarkingId, TreeNode>,
    listed: usize,
    expanded: usize,
}

struct TreeNode {
    parent: Option<(MarkingId, TransitionId)>,
    /// The fewest tokens of any marking from the root to this one.
    fewest: u128,
}

impl<'a> ReachabilityTree<'a> {
    pub fn new(model: &'a Model, budget: &Budget) -> Result<Self, Stop> {
        let mut graph = MarkingGraph::new(model.states.len(), &model.transitions);
        graph.intern(model.initial.clone(), budget)?;
        let root = TreeNode { parent: None, fewest: model.initial.total() };
        Ok(Self { graph, nodes: vec![root].into(), listed: 0, expanded: 0 })
    }

    /// The next marking, unless all have been listed.
    pub fn advance(&mut self, budget: &Budget) -> Result<Option<MarkingId>, Stop> {
        while self.listed == self.nodes.len() {
            if self.expanded == self.listed {
                return Ok(None);
            }
            let from = MarkingId::new(self.expanded);
            for &(via, to) in self.graph.edges(from, budget)?.iter() {
                budget.spend(24)?;
                if to == self.nodes.next_idx() {
                    let fewest = self.nodes[from].fewest.min(self.graph[to].total());
                    self.nodes.push(TreeNode { parent: Some((from, via)), fewest });
                }
            }
            self.expanded += 1;
        }
        self.listed += 1;
        Ok(Some(MarkingId::new(self.listed - 1)))
    }

    /// The shortest pump that ends the way to a marking. Unless a step clears a state, the markings are infinitely
    /// many just if one of them has a pump.
    pub fn pump(&self, end: MarkingId, budget: &Budget) -> Result<Option<Pump>, Stop> {
        let (mut steps, mut at, total) = (Vec::new(), end, self.graph[end].total());
        let mut clearing = IndexSet::new();
        while let Some((parent, step)) = self.nodes[at].parent.filter(|&(parent, _)| self.nodes[parent].fewest < total)
        {
            budget.spend(2 + clearing.len())?;
            steps.push(step);
            clearing.extend((!self.graph.transitions[step].clears.is_empty()).then_some(step));
            let round = clearing.iter().map(|&step| &self.graph.transitions[step]);
            if let Some(states) = self.graph[end].pumped_since(&self.graph[parent], round) {
                steps.reverse();
                return Ok(Some(Pump { steps, states }));
            }
            at = parent;
        }
        Ok(None)
    }
}
