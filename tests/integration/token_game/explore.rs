//! The reachable states of the game, and the questions that are asked of them.

use super::diagram::{Diagram, Kind, NodeId};
use super::game::Game;
use super::state::{Data, Instance, Phase, State};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::collections::BTreeSet;

const MOST_STATES: usize = 4_000;
/// A state with more tokens in one instance, or more messages under way, is not explored.
const MOST_TOKENS: usize = 6;

pub struct Graph {
    states: IndexSet<State, FxBuildHasher>,
    initial: usize,
    /// The start events of pools. A message for one starts an instance, and so is never left over.
    starts: Vec<NodeId>,
    edges: Vec<Vec<(Option<NodeId>, usize)>>,
    /// Whether every reachable state was explored.
    pub is_whole: bool,
    pub overlaps: bool,
    /// For each state, whether it is known to have each fault.
    faults: Vec<[bool; 3]>,
    /// The activities that were seen to occur.
    pub live: BTreeSet<NodeId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    Unsafe,
    CannotComplete,
    EndsTwice,
}

/// A set of states that a run may have led to.
pub type Belief = BTreeSet<usize>;

impl Graph {
    /// Stops at the first overlap.
    pub fn of(diagram: &Diagram) -> Self {
        let game = Game::new(diagram);
        let states: IndexSet<_, _> = game.initial().into_iter().collect();
        let (initial, edges, faults, live) = (states.len(), Vec::new(), Vec::new(), BTreeSet::new());
        let starts = diagram.select(|kind| kind == Kind::Pool).into_iter().flat_map(|it| diagram.starts(it)).collect();
        let mut graph = Self { states, initial, starts, edges, is_whole: true, overlaps: false, faults, live };
        while graph.edges.len() < graph.states.len() {
            graph.expand(&game);
        }
        if graph.is_whole {
            graph.mark_doomed();
        }
        graph
    }

    fn expand(&mut self, game: &Game) {
        let state = &self.states[self.edges.len()];
        self.overlaps |= state.root.any(&|scope| game.overlaps(scope));
        let is_unsafe = state.root.any(&Instance::is_unsafe);
        let is_crowded = state.messages.len() > MOST_TOKENS
            || state.root.any(&|scope| scope.tokens.len() + scope.children.len() > MOST_TOKENS);
        let is_left = is_crowded || self.overlaps || self.states.len() > MOST_STATES;
        self.is_whole &= !is_left;
        let moves = if is_left { Default::default() } else { game.moves(state) };
        note_begun(game.diagram, &state.root, &mut self.live);
        self.live.extend(moves.steps.iter().filter_map(|(label, _)| *label));
        self.faults.push([is_unsafe, moves.stuck, moves.ends_twice]);
        self.edges
            .push(moves.steps.into_iter().map(|(label, next)| (label, self.states.insert_full(next).0)).collect());
    }

    fn mark_doomed(&mut self) {
        let mut sources = vec![Vec::new(); self.states.len()];
        for (source, edges) in self.edges.iter().enumerate() {
            edges.iter().for_each(|&(_, target)| sources[target].push(source));
        }
        let complete = (0..self.states.len()).filter(|&state| self.is_complete(state));
        let hopeful = closure(complete, |state| sources[state].clone());
        for (state, faults) in self.faults.iter_mut().enumerate() {
            faults[Fault::CannotComplete as usize] |= !hopeful.contains(&state);
        }
    }

    pub fn is_complete(&self, state: usize) -> bool {
        let State { root, messages, .. } = &self.states[state];
        root.is_empty() && !messages.iter().any(|receiver| self.starts.contains(receiver))
    }

    pub fn data(&self, state: usize) -> Data {
        self.states[state].data
    }

    pub fn shows(&self, state: usize, fault: Fault) -> bool {
        self.faults[state][fault as usize]
    }

    pub fn has(&self, fault: Fault) -> bool {
        (0..self.states.len()).any(|state| self.shows(state, fault))
    }

    /// Whether some complete run takes an automaton over labels from state 0 to the state `accepting`.
    pub fn accepts(&self, step: impl Fn(u8, NodeId) -> u8, accepting: u8) -> bool {
        let reached = closure((0..self.initial).map(|state| (state, 0)), |(state, memory)| {
            let edges = self.edges[state].iter();
            edges.map(|&(label, next)| (next, label.map_or(memory, |label| step(memory, label)))).collect()
        });
        reached.into_iter().any(|(state, memory)| memory == accepting && self.is_complete(state))
    }

    pub fn at_start(&self) -> Belief {
        self.silently(0..self.initial)
    }

    pub fn after(&self, belief: &Belief, label: NodeId) -> Belief {
        self.silently(belief.iter().flat_map(|&state| self.targets(state, Some(label))))
    }

    fn silently(&self, states: impl Iterator<Item = usize>) -> Belief {
        closure(states, |state| self.targets(state, None).collect())
    }

    fn targets(&self, state: usize, label: Option<NodeId>) -> impl Iterator<Item = usize> {
        self.edges[state].iter().filter(move |edge| edge.0 == label).map(|edge| edge.1)
    }
}

/// A task occurs when it completes, but a subprocess as soon as it begins, even if it is always left by an event.
fn note_begun(diagram: &Diagram, scope: &Instance, live: &mut BTreeSet<NodeId>) {
    for child in &scope.children {
        if !matches!(diagram.kind(child.node), Kind::Task(_)) && child.phase != Phase::Testing {
            live.insert(child.node);
        }
        note_begun(diagram, child, live);
    }
}

fn closure<T: Ord + Copy>(from: impl Iterator<Item = T>, next: impl Fn(T) -> Vec<T>) -> BTreeSet<T> {
    let (mut reached, mut open) = (BTreeSet::new(), Vec::from_iter(from));
    while let Some(item) = open.pop() {
        if reached.insert(item) {
            open.extend(next(item));
        }
    }
    reached
}
