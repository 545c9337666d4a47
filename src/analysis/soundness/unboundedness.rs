//! The forward search, watching for a loop that adds tokens and that the data let repeat without limit.
//!
//! A node whose tokens strictly contain those of an ancestor ends such a loop in two cases. Either its sets include the
//! ancestor's, so that all of those values come back with more tokens in each round. Or it meets a *recurrent* set, from
//! each value of which a round can lead into the set again.

use super::stubborn::Reduction;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IndexVec;
use crate::engine::atoms::PropId;
use crate::engine::product::search::{Move, Moves};
use crate::engine::product::store::{NodeId, Store};
use crate::engine::product::{LocationId, Product};
use crate::engine::symbolic::plan::{PlanId, Tuple};
use crate::engine::symbolic::region::Region;
use crate::engine::symbolic::sets::Columns;
use crate::model::marking_graph::{Edges, MarkingId};
use crate::model::{Model, Transition, TransitionId};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many ancestors a node is compared with, unless it is the first with its marking.
const NEAR_ANCESTORS: usize = 32;
/// For each node, a recurrent set is sought for so many loops, in so many rounds, with so much work.
const MOST_LOOPS: usize = 3;
const MOST_ROUNDS: usize = 4;
const RECURRENCE_WORK: u64 = 100_000;

#[derive(Clone, Copy)]
pub struct Pump {
    /// Where the first round ends.
    pub node: NodeId,
    pub steps: usize,
    /// Values at `node` that a run should end in.
    pub values: PropId,
    /// Whether the loop can go on for ever from those.
    pub is_endless: bool,
}

#[derive(Default)]
pub struct PumpSearch {
    /// Once there is one, the search returns.
    pub pump: Option<Pump>,
    /// The transitions that some run is known to take.
    pub taken: IndexVec<TransitionId, bool>,
    /// There if orders of concurrent steps are left out.
    pub reduction: Option<Reduction>,
    /// False once the tokens are known to be bounded.
    pub may_grow: bool,
    seen: FxHashSet<MarkingId>,
    recurrent: FxHashMap<(Vec<TransitionId>, Tuple), Option<PropId>>,
}

impl PumpSearch {
    pub fn new(model: &Model, reduction: Option<Reduction>) -> Self {
        let may_grow = model.transitions.iter().any(Transition::adds_tokens);
        Self { taken: model.transitions.iter().map(|_| false).collect(), reduction, may_grow, ..Self::default() }
    }

    /// Values at the end of the loop from which it can go on for ever, if some are found.
    fn recurs(
        &mut self,
        product: &mut Product,
        round: &[TransitionId],
        [start, end]: [Tuple; 2],
        budget: &Budget,
    ) -> Result<Option<PropId>, Stop> {
        let mut unwritten = start.clone();
        for (set, group) in unwritten.iter_mut().zip(&product.data.groups.groups) {
            let is_written = |&column: &usize| {
                round.iter().any(|&step| product.model.transitions[step].writes.contains(&group.vars[column]))
            };
            let written: Columns = (0..group.vars.len()).filter(is_written).collect();
            *set = product.data.sets.forget(*set, written, budget)?;
        }
        for within in [product.everything(budget)?, unwritten, start] {
            let key = (round.to_vec(), within);
            if !self.recurrent.contains_key(&key) {
                let found =
                    budget.within(RECURRENCE_WORK, || recurrent(product, round, vec![key.1.clone()], budget))?;
                budget.hold(128 + 4 * round.len())?;
                self.recurrent.insert(key.clone(), found.flatten());
            }
            if let Some(values) = self.recurrent[&key]
                && product.data.meets(std::slice::from_ref(&end), values, budget)?
            {
                return Ok(Some(values));
            }
        }
        Ok(None)
    }
}

/// The largest recurrent part of the region, if a few rounds of cutting it down arrive there.
fn recurrent(
    product: &mut Product,
    round: &[TransitionId],
    mut values: Region,
    budget: &Budget,
) -> Result<Option<PropId>, Stop> {
    for _ in 0..MOST_ROUNDS {
        let earlier =
            round.iter().rev().try_fold(values.clone(), |after, &step| product.before(step, &after, budget))?;
        let data = &mut product.data;
        let earlier = data.describe_region(&earlier, budget)?;
        if data.minus(&values, earlier, budget)?.is_empty() {
            return data.describe_region(&values, budget).map(Some);
        }
        values = data.meet(&values, earlier, budget)?;
    }
    Ok(None)
}

impl Moves for PumpSearch {
    fn edges(&mut self, product: &mut Product, at: LocationId, budget: &Budget) -> Result<Edges, Stop> {
        match &mut self.reduction {
            Some(reduction) => reduction.edges(product, product.locations[at].marking, budget),
            None => product.edges(at, budget),
        }
    }

    fn took(&mut self, via: Move) {
        if let Move::Take(transition) = via {
            self.taken[transition] = true;
        }
    }

    fn goal(&mut self, product: &mut Product, _: LocationId, _: &Budget) -> Result<Option<PlanId>, Stop> {
        Ok(self.pump.map(|_| product.data.join(true, [])))
    }

    fn visit(&mut self, product: &mut Product, store: &Store, node: NodeId, budget: &Budget) -> Result<(), Stop> {
        if !self.may_grow || self.pump.is_some() {
            return Ok(());
        }
        let here = store.marking(node, product);
        let reach = if self.seen.contains(&here) { NEAR_ANCESTORS } else { usize::MAX };
        let (mut loops, mut clearing) = (0, IndexSet::new());
        for (steps, (child, ancestor)) in (1..).zip(store.ancestry(node).tuple_windows()).take(reach) {
            budget.spend(1 + clearing.len())?;
            let transitions = &product.model.transitions;
            if let Move::Take(via) = store.nodes[child].via
                && !transitions[via].clears.is_empty()
            {
                clearing.insert(via);
            }
            let there = &product.markings[store.marking(ancestor, product)];
            if product.markings[here].pumped_since(there, clearing.iter().map(|&via| &transitions[via])).is_none() {
                continue;
            }
            let (mut values, mut is_endless) = (None, false);
            if product.data.sets.include(store.sets(node), store.sets(ancestor), budget)? {
                values = Some(product.data.describe(store.sets(ancestor), budget)?);
            }
            loops += 1;
            if values.is_some() || loops <= MOST_LOOPS {
                let ends = [ancestor, node].map(|node| Tuple::from(store.sets(node)));
                let recurrent = self.recurs(product, &store.steps_to(node, steps), ends, budget)?;
                (values, is_endless) = (recurrent.or(values), recurrent.is_some());
            }
            if let Some(values) = values {
                self.pump = Some(Pump { node, steps, values, is_endless });
                break;
            }
        }
        self.seen.insert(here);
        Ok(())
    }
}
