//! Breadth-first search of the product, dropping each node that an old one covers.
//!
//! The [`Moves`] say in which direction it goes. A search that its budget stops can be taken up again.

use super::store::{Node, NodeId, Store};
use super::{LocationId, Product};
use crate::base::budget::{Budget, Progress, Stop};
use crate::base::ids::define_id;
use crate::engine::atoms::{AtomId, PropId};
use crate::engine::reduction::symmetry::Orbits;
use crate::engine::symbolic::groups::Direction;
use crate::engine::symbolic::plan::{PlanId, SymbolicState, Tuple};
use crate::engine::symbolic::sets::SetId;
use crate::model::marking_graph::Edges;
use crate::model::{TransitionId, VarId};

define_id!(LoopId);

/// How a node is reached.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Move {
    Start,
    Take(TransitionId),
    /// Any number of rounds of a loop.
    Repeat(LoopId),
}

pub type Arrivals = Vec<(Move, LocationId, SymbolicState)>;

/// What moves start from.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    /// Sets at a location; or `None`, for the moves to the first nodes.
    pub at: Option<(LocationId, &'a [SetId])>,
    /// Whether symbolic states keep their atoms.
    pub tracked: bool,
}

/// How a search departs from the plain forward one.
pub trait Moves {
    const DIRECTION: Direction = Direction::Forward;

    /// The edges of the marking graph that it takes at a location.
    fn edges(&mut self, product: &mut Product, at: LocationId, budget: &Budget) -> Result<Edges, Stop> {
        product.edges(at, budget)
    }

    fn arrivals(&mut self, product: &mut Product, from: Origin, budget: &Budget) -> Result<Arrivals, Stop> {
        let Some((location, sets)) = from.at else {
            let (start, states) = product.start(from.tracked, budget)?;
            return Ok(states.into_iter().map(|state| (Move::Start, start, state)).collect());
        };
        let (mut arrivals, mut successors) = (Vec::new(), Vec::new());
        for &edge in self.edges(product, location, budget)?.iter() {
            product.step((location, SymbolicState::new(sets, from.tracked)), edge, &mut successors, budget)?;
            arrivals.extend(successors.drain(..).map(|(location, state)| (Move::Take(edge.0), location, state)));
        }
        Ok(arrivals)
    }

    /// Sees each move that is possible, even if an old node covers where it leads.
    fn took(&mut self, _: Move) {}

    /// What the values at a location must meet for the search to have found what it looks for. `None` if none will do.
    fn goal(&mut self, product: &mut Product, at: LocationId, _: &Budget) -> Result<Option<PlanId>, Stop> {
        Ok(product.acceptance(at))
    }

    /// After a search that has found nothing: the values of an inductive invariant at each location.
    fn cells(&self, product: &mut Product, store: &Store, budget: &Budget) -> Result<Vec<(LocationId, PropId)>, Stop> {
        let cell = |node: NodeId| Ok((store.nodes[node].location, product.data.describe(store.sets(node), budget)?));
        store.maximal().into_iter().map(cell).collect()
    }

    /// Sees each node just before it is expanded.
    fn visit(&mut self, _: &mut Product, _: &Store, _: NodeId, _: &Budget) -> Result<(), Stop> {
        Ok(())
    }

    fn writes<'a>(&'a self, product: &'a Product, via: Move) -> &'a [VarId] {
        if let Move::Take(transition) = via { &product.model.transitions[transition].writes } else { &[] }
    }
}

/// From the initial configurations, step by step.
pub struct Forward;

impl Moves for Forward {}

/// A move of a path in the order of the run, and the atoms that it meets.
pub struct PathStep {
    pub via: Move,
    pub writes: Vec<VarId>,
    pub atoms: Vec<AtomId>,
    /// Sets that the values after it lie in.
    pub sets: Tuple,
}

pub struct Path {
    /// The first is the start.
    pub path_steps: Vec<PathStep>,
    /// The atoms that the last position meets.
    pub end: Vec<AtomId>,
}

pub struct Exploration<'a, M> {
    pub product: Product<'a>,
    pub moves: M,
    pub store: Store,
    /// There if it drops the nodes that are old ones under other names. Its nodes are then no inductive invariant.
    pub orbits: Option<Orbits<'a>>,
    /// Nodes are stored in the order of their depth, so the store is also the queue. `None` stands for the first nodes.
    next: Option<NodeId>,
    /// No node before this one accepts.
    checked: NodeId,
    /// The node at which [`Self::explore`] has ended, if it has found one.
    pub accepted: Option<NodeId>,
    /// Whether its progress is what the user sees.
    pub reports: bool,
}

impl<'a, M: Moves> Exploration<'a, M> {
    pub fn new(product: Product<'a>, moves: M) -> Self {
        let store = Store::new(&product, M::DIRECTION);
        Self {
            store,
            orbits: None,
            product,
            moves,
            next: None,
            checked: NodeId::new(0),
            accepted: None,
            reports: false,
        }
    }

    pub fn progress(&self) -> Progress {
        let depth = self.store.nodes.get(self.checked).or(self.store.nodes.last()).map_or(0, |node| node.depth);
        Progress { nodes: self.store.nodes.len(), depth }
    }

    /// Goes on up to an accepting node of least depth, or until every node is expanded. `true` if it has found one.
    pub fn explore(&mut self, budget: &Budget) -> Result<bool, Stop> {
        loop {
            while self.checked < self.store.nodes.next_idx() {
                if self.accept(self.checked, false, budget)?.is_some() {
                    self.accepted = Some(self.checked);
                    return Ok(true);
                }
                self.checked += 1;
            }
            if self.reports {
                budget.report(self.progress());
            }
            match self.next.map(|next| self.store.nodes.get(next)) {
                Some(None) => return Ok(false),
                Some(Some(node)) if node.superseded => {}
                _ => self.expand(self.next, budget)?,
            }
            self.next = Some(self.next.map_or(NodeId::new(0), |next| next + 1));
        }
    }

    pub fn expand(&mut self, parent: Option<NodeId>, budget: &Budget) -> Result<(), Stop> {
        if let Some(parent) = parent {
            self.moves.visit(&mut self.product, &self.store, parent, budget)?;
        }
        let depth = parent.map_or(0, |parent| self.store.nodes[parent].depth + 1);
        let Self { product, moves, store, orbits, .. } = self;
        for (via, location, state) in moves.arrivals(product, Origin::of(store, parent, false), budget)? {
            moves.took(via);
            let node = Node { location, parent, via, depth, superseded: false };
            match orbits {
                Some(orbits) => orbits.add(store, (node, &state.sets), product, budget)?,
                None => store.add(node, &state.sets, product, budget)?,
            }
        }
        Ok(())
    }

    /// A part of the node that meets the goal.
    fn accept(&mut self, node: NodeId, tracked: bool, budget: &Budget) -> Result<Option<SymbolicState>, Stop> {
        let Self { product, moves, store, .. } = self;
        let Some(goal) = moves.goal(product, store.nodes[node].location, budget)? else { return Ok(None) };
        product.data.find(SymbolicState::new(store.sets(node), tracked), goal, budget)
    }

    /// The path of the run that it has found, if any.
    pub fn path(&mut self, budget: &Budget) -> Result<Option<Path>, Stop> {
        let Some(node) = self.accepted else { return Ok(None) };
        let Some(end) = self.accept(node, true, budget)? else { unreachable!("the node does not accept") };
        self.path_to(node, &end, budget).map(Some)
    }

    /// The path to a node. The `state` is the part of it in which the path ends, and has kept track of its atoms.
    pub fn path_to(&mut self, last: NodeId, state: &SymbolicState, budget: &Budget) -> Result<Path, Stop> {
        let Self { product, moves, store, .. } = self;
        // From the last node to the first: the move into each node, after what the last one meets.
        let nodes: Vec<NodeId> = store.ancestry(last).collect();
        let mut legs = vec![(Move::Start, product.data.atoms_on(state))];
        for &node in &nodes {
            legs.push((store.nodes[node].via, atoms_into(node, moves, product, store, budget)?));
        }
        let mut sets: Vec<Tuple> = nodes.iter().map(|&node| store.sets(node).into()).collect();
        if M::DIRECTION == Direction::Forward {
            legs.reverse();
            sets.reverse();
        }
        let end = legs.pop().map(|(_, atoms)| atoms).unwrap_or_default();
        let path_step =
            |((via, atoms), sets)| PathStep { via, writes: moves.writes(product, via).to_vec(), atoms, sets };
        Ok(Path { path_steps: legs.into_iter().zip(sets).map(path_step).collect(), end })
    }
}

impl<'a> Origin<'a> {
    fn of(store: &'a Store, node: Option<NodeId>, tracked: bool) -> Self {
        Self { at: node.map(|node| (store.nodes[node].location, store.sets(node))), tracked }
    }
}

/// The atoms that the move into a node met, found by making it again.
pub fn atoms_into(
    node: NodeId,
    moves: &mut impl Moves,
    product: &mut Product,
    store: &Store,
    budget: &Budget,
) -> Result<Vec<AtomId>, Stop> {
    let Node { location, parent, via, .. } = store.nodes[node];
    let mut candidates = moves.arrivals(product, Origin::of(store, parent, true), budget)?.into_iter();
    match candidates.find(|(by, to, state)| (*by, *to, &state.sets[..]) == (via, location, store.sets(node))) {
        Some((_, _, state)) => Ok(product.data.atoms_on(&state)),
        None => unreachable!("a move cannot be made again"),
    }
}
