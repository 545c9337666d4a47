//! The paper's constructions as whole graphs: the constraint graph, the automaton, and their product.
//!
//! The search drops a node that an old one includes, and forgets what nothing reads. These graphs do neither: their nodes
//! are the paper's, up to equivalence and the cutoff.

mod automaton;
mod classes;
mod cutoff;
mod labels;
#[cfg(test)]
mod tests;
mod unfold;

pub use automaton::automaton;
pub use cutoff::{Cutoff, constants};
pub use unfold::{constraint_graph, product};

use crate::base::budget::Stop;
use crate::base::ids::{IndexVec, define_id};
use crate::model::{Formula, Marking, TransitionId};

define_id!(NodeId);

/// How large a graph may grow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Size {
    pub nodes: usize,
}

impl Size {
    /// Few nodes with very many edges are no easier to read than very many nodes.
    pub fn edges(self) -> usize {
        self.nodes.saturating_mul(5)
    }
}

/// Why a graph is not whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    Nodes(usize),
    Edges(usize),
    Stopped(Stop),
}

/// A state of the automaton.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AutomatonState {
    /// Counts the automaton states of one graph from 0.
    pub number: usize,
    /// What must hold from here on, unless that is too long to write out.
    pub formula: Option<Formula>,
}

#[derive(Debug, Clone, Default)]
pub struct Node {
    pub marking: Option<Marking>,
    pub automaton_state: Option<AutomatonState>,
    /// The history constraint with which the node was first reached.
    pub constraint: Option<Formula>,
    pub initial: bool,
    pub accepting: bool,
    /// What the values must satisfy for a run to be accepted here, if anything.
    pub accepts_if: Option<Formula>,
    pub on_path: bool,
    /// Some of its edges may be missing, since the graph is cut.
    pub unfinished: bool,
}

#[derive(Debug, Clone)]
pub struct Edge {
    pub from: NodeId,
    pub to: NodeId,
    pub transition: Option<TransitionId>,
    /// What the automaton asks of the position that the edge leaves, if anything.
    pub condition: Option<Formula>,
    /// The step leads to a constraint that equals its target's only after the cutoff.
    pub by_cutoff: bool,
    pub on_path: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Construction {
    pub nodes: IndexVec<NodeId, Node>,
    pub edges: Vec<Edge>,
    /// The cutoffs that made two constraints one node.
    pub cutoffs: Vec<Cutoff>,
    pub cut: Option<Cut>,
    /// The steps of a shortest accepted run, if one was found. In a cut graph it may lead out of the picture.
    pub shortest: Option<usize>,
    /// The first node whose edges are not yet known.
    next: usize,
}

impl Construction {
    /// What `fill` makes of an empty graph, or has made of it when it is stopped.
    fn build(fill: impl FnOnce(&mut Self) -> Result<(), Stop>) -> Self {
        let mut graph = Self::default();
        if let Err(stop) = fill(&mut graph) {
            graph.cut = Some(Cut::Stopped(stop));
            graph.nodes.iter_mut().skip(graph.next).for_each(|node| node.unfinished = true);
        }
        graph
    }

    /// Whether there is room for one more edge, and for its target if that is new. If not, the graph is cut.
    fn admits(&mut self, from: Option<NodeId>, new_target: bool, size: Size) -> bool {
        let cut = if new_target && self.nodes.len() >= size.nodes {
            Cut::Nodes(size.nodes)
        } else if self.edges.len() >= size.edges() {
            Cut::Edges(size.edges())
        } else {
            return true;
        };
        self.cut.get_or_insert(cut);
        if let Some(from) = from {
            self.nodes[from].unfinished = true;
        }
        false
    }
}
