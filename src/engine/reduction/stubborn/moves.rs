//! The moves of a forward search that takes only the enabled members of a stubborn set at each location.
//!
//! Every accepted run from the location has a transition of the set, unless the run of no steps is accepted too, and the
//! visible steps keep their [`Order`]. The formula then keeps its truth and the run is as long as before, so verdicts and
//! shortest runs are kept. The nodes found are no longer an inductive invariant.

use super::{Dependencies, StubbornSet};
use crate::base::budget::{Budget, Stop};
use crate::engine::automaton::{AutomatonStateId, TokensId};
use crate::engine::product::search::Moves;
use crate::engine::product::{LocationId, Product};
use crate::model::marking_graph::Edges;
use crate::model::{Finals, TransitionId};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    /// The set has every transition that is visible now, and none of those is enabled. The formula sees the same word.
    Exact,
    /// For a formula that ignores stuttering: if the set has an enabled transition that may ever be visible, it has all.
    UpToStuttering,
}

#[derive(Default)]
pub struct StubbornMoves {
    /// `None` if nothing is to be left out.
    dependencies: Option<Dependencies>,
    visible: FxHashMap<(AutomatonStateId, TokensId), FixedBitSet>,
    /// `None` for an automaton state that does not ignore stuttering.
    ever_visible: FxHashMap<AutomatonStateId, Option<FixedBitSet>>,
    edges: FxHashMap<LocationId, Edges>,
}

impl StubbornMoves {
    pub fn new(product: &Product, reduce: bool) -> Self {
        let dependencies = (reduce && product.model.is_concurrent()).then(|| Dependencies::new(product));
        Self { dependencies, ..Self::default() }
    }

    pub fn reduces(&self) -> bool {
        self.dependencies.is_some()
    }
}

impl Moves for StubbornMoves {
    fn edges(&mut self, product: &mut Product, at: LocationId, budget: &Budget) -> Result<Edges, Stop> {
        let Some(dependencies) = &self.dependencies else { return product.edges(at, budget) };
        if let Some(edges) = self.edges.get(&at) {
            return Ok(edges.clone());
        }
        let (automaton_state, tokens) = (product.locations[at].automaton_state, product.locations[at].tokens);
        let visible = self.visible.entry((automaton_state, tokens)).or_insert_with(|| {
            let visible = product.automaton.visible(automaton_state, tokens);
            dependencies.visible_transitions(product, &visible)
        });
        budget.spend(3 * product.model.transitions.len())?;
        let mut members = stubborn((product, dependencies), at, visible, Order::Exact, budget)?;
        if members.is_none() {
            let automaton = &product.automaton;
            let visible = self.ever_visible.entry(automaton_state).or_insert_with(|| {
                let ahead = || dependencies.visible_transitions(product, &automaton.visible_ahead(automaton_state));
                automaton.is_stutter_invariant(automaton_state).then(ahead)
            });
            if let Some(visible) = visible {
                members = stubborn((product, dependencies), at, visible, Order::UpToStuttering, budget)?;
            }
        }
        let edges = match members {
            Some(members) => product.markings.some_edges(product.locations[at].marking, members, budget)?,
            None => product.edges(at, budget)?,
        };
        budget.hold(64)?;
        self.edges.insert(at, edges.clone());
        Ok(edges)
    }
}

/// The members of a stubborn set, if the order allows one here.
fn stubborn(
    (product, dependencies): (&Product, &Dependencies),
    at: LocationId,
    visible: &FixedBitSet,
    order: Order,
    budget: &Budget,
) -> Result<Option<Vec<TransitionId>>, Stop> {
    let (location, marking) = (&product.locations[at], &product.markings[product.locations[at].marking]);
    let is_enabled = |id: usize| product.model.transitions[id].is_enabled(marking);
    // A run may end without a visible step. That is no news only if it could as well have ended here.
    if order == Order::Exact
        && (visible.ones().any(is_enabled) || location.is_final && product.automaton.counts_steps())
    {
        return Ok(None);
    }
    let mut set = StubbornSet::new(product, dependencies, marking, visible);
    if order == Order::Exact || location.is_final {
        set.add_visible(budget)?;
    }
    if let (Finals::Entries(entries), false) = (product.finals, location.is_final) {
        entries.iter().try_for_each(|entry| set.add_ways_to(entry, budget))?;
    }
    Ok(Some(set.members().collect()))
}
