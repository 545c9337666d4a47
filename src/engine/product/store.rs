//! The nodes found so far, arranged to tell quickly whether a new one is covered.
//!
//! A node covers another with the same marking if its automaton state is weaker and its sets are larger. A variable that has one
//! value in the cover has that value in the covered node too. So nodes are put into buckets by the variables that they fix and
//! those values, and a model with a million valuations never compares two of them.

use super::search::Move;
use super::{LocationId, Product};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{IndexVec, Interner, define_id};
use crate::engine::symbolic::groups::Direction;
use crate::engine::symbolic::sets::SetId;
use crate::model::marking_graph::MarkingId;
use crate::model::{TransitionId, VarId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;
use std::hash::Hasher;

define_id!(NodeId);
define_id!(
    /// A list of variables that have one value.
    PatternId
);

#[derive(Clone, Copy)]
pub struct Node {
    pub location: LocationId,
    pub parent: Option<NodeId>,
    pub via: Move,
    pub depth: usize,
    /// A later node of the same depth covers it, so it need not be expanded.
    pub superseded: bool,
}

#[derive(Default)]
struct SubsumptionIndex {
    /// The other locations of the same marking that have nodes and weaker automaton states.
    weaker: SmallVec<[LocationId; 2]>,
    /// How many of the marking's occupied locations have been considered for that.
    compared: usize,
    patterns: SmallVec<[PatternId; 2]>,
}

#[derive(Default)]
pub struct Store {
    pub nodes: IndexVec<NodeId, Node>,
    /// The nodes' sets, one after the other.
    sets: Vec<SetId>,
    groups: usize,
    /// Going backward, only a node of the same location covers another.
    compares_automaton_states: bool,
    indexes: IndexVec<LocationId, SubsumptionIndex>,
    /// Each marking's locations that have nodes, with the signatures of their automaton states.
    occupied: FxHashMap<MarkingId, Vec<(u128, LocationId)>>,
    patterns: Interner<PatternId, Vec<VarId>>,
    /// No node in a bucket is covered by a later one there.
    buckets: FxHashMap<(LocationId, PatternId, u64), SmallVec<[NodeId; 2]>>,
    /// For each variable that the node in hand fixes, a hash of the value.
    fixed: IndexVec<VarId, Option<u64>>,
}

impl Store {
    pub fn new(product: &Product, direction: Direction) -> Self {
        let fixed = product.model.vars.iter().map(|_| None).collect();
        Self {
            groups: product.data.groups.groups.len(),
            fixed,
            compares_automaton_states: direction == Direction::Forward,
            ..Self::default()
        }
    }

    pub fn sets(&self, node: NodeId) -> &[SetId] {
        &self.sets[node.index() * self.groups..][..self.groups]
    }

    pub fn marking(&self, node: NodeId, product: &Product) -> MarkingId {
        product.locations[self.nodes[node].location].marking
    }

    /// The node, its parent, and so on.
    pub fn ancestry(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }

    /// The transitions of the last so many steps to a node.
    pub fn steps_to(&self, node: NodeId, steps: usize) -> Vec<TransitionId> {
        let taken = |node: NodeId| if let Move::Take(via) = self.nodes[node].via { Some(via) } else { None };
        let mut path: Vec<_> = self.ancestry(node).take(steps).filter_map(taken).collect();
        path.reverse();
        path
    }

    /// Stores the node unless an old one covers it. No old node is deeper, so shortest runs are kept.
    pub fn add(&mut self, node: Node, sets: &[SetId], product: &mut Product, budget: &Budget) -> Result<(), Stop> {
        if !self.covers(node.location, sets, product, budget)? {
            self.insert(node, sets, product, budget)?;
            budget.count_node();
        }
        Ok(())
    }

    /// Whether an old node covers the sets at a location.
    pub fn covers(
        &mut self,
        at: LocationId,
        sets: &[SetId],
        product: &mut Product,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        self.update_index(at, product, budget)?;
        self.fixed.raw.fill(None);
        for (&set, group) in sets.iter().zip(&product.data.groups.groups) {
            for &(column, hash) in &product.data.sets.outline(set).fixed {
                self.fixed[group.vars[column]] = Some(hash);
            }
        }
        self.is_covered(at, sets, product, budget)
    }

    /// Stores the node that [`Self::covers`] has just been asked about.
    pub fn insert(&mut self, node: Node, sets: &[SetId], product: &mut Product, budget: &Budget) -> Result<(), Stop> {
        let fixed = self.fixed.iter_enumerated().filter(|(_, hash)| hash.is_some()).map(|(var, _)| var);
        let pattern = self.patterns.intern(fixed.collect());
        let patterns = &mut self.indexes[node.location].patterns;
        if patterns.is_empty() && self.compares_automaton_states {
            let location = &product.locations[node.location];
            let signature = product.automaton.signature(location.automaton_state, product.settings.signature_bits);
            let siblings = self.occupied.entry(location.marking).or_insert_with(|| Vec::with_capacity(1));
            siblings.push((signature, node.location));
        }
        if !patterns.contains(&pattern) {
            patterns.push(pattern);
        }
        let key = (node.location, pattern, self.values(pattern).unwrap_or_default());
        let (mut bucket, mut covered) = (SmallVec::new(), SmallVec::<[NodeId; 2]>::new());
        for &old in self.buckets.get(&key).into_iter().flatten() {
            budget.count_inclusion();
            if product.data.sets.include(sets, self.sets(old), budget)? { &mut covered } else { &mut bucket }.push(old);
        }
        // Nothing has changed up to here, so a search that the budget stops can add the node again later.
        budget.hold(192 + 8 * sets.len())?;
        for old in covered {
            self.nodes[old].superseded = self.nodes[old].depth == node.depth;
        }
        self.sets.extend(sets);
        bucket.push(self.nodes.push(node));
        self.buckets.insert(key, bucket);
        Ok(())
    }

    /// Nodes that together cover all, in the order of their arrival.
    pub fn maximal(&self) -> Vec<NodeId> {
        self.buckets.values().flatten().copied().sorted_unstable().collect()
    }

    fn is_covered(&self, at: LocationId, sets: &[SetId], product: &mut Product, budget: &Budget) -> Result<bool, Stop> {
        for &location in [at].iter().chain(&self.indexes[at].weaker) {
            budget.spend(1 + self.indexes[location].patterns.len())?;
            for &pattern in &self.indexes[location].patterns {
                let bucket = self.values(pattern).and_then(|values| self.buckets.get(&(location, pattern, values)));
                for &old in bucket.into_iter().flatten().rev() {
                    budget.count_inclusion();
                    if product.data.sets.include(self.sets(old), sets, budget)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// A hash of the values that the node in hand gives to the pattern's variables, if it fixes them all.
    fn values(&self, pattern: PatternId) -> Option<u64> {
        let mut hasher = FxHasher::default();
        for &var in &self.patterns[pattern] {
            hasher.write_u64(self.fixed[var]?);
        }
        Some(hasher.finish())
    }

    /// Brings the location's list of weaker ones up to date.
    fn update_index(&mut self, at: LocationId, product: &Product, budget: &Budget) -> Result<(), Stop> {
        self.indexes.resize_with(product.locations.len(), SubsumptionIndex::default);
        let (index, location) = (&mut self.indexes[at], &product.locations[at]);
        let Some(siblings) = self.occupied.get(&location.marking) else { return Ok(()) };
        if siblings.len() == index.compared {
            return Ok(());
        }
        budget.spend(1 + (siblings.len() - index.compared) / 16)?;
        let lacking = !product.automaton.signature(location.automaton_state, product.settings.signature_bits);
        let is_weaker = |&&(signature, other): &&(u128, LocationId)| {
            signature & lacking == 0
                && other != at
                && product.automaton.is_weaker(product.locations[other].automaton_state, location.automaton_state)
        };
        let before = index.weaker.len();
        index.weaker.extend(siblings[index.compared..].iter().filter(is_weaker).map(|&(_, other)| other));
        index.compared = siblings.len();
        budget.hold(8 * (index.weaker.len() - before))
    }
}
