//! Values at each marking, and those among them from which a run is stuck.

use super::region::{self, Region};
use crate::atoms::PropId;
use crate::budget::{Budget, Stop};
use crate::model::TransitionId;
use crate::search::approximate::{Approximation, Precision};
use crate::search::control::MarkingId;
use crate::search::product::Product;
use crate::search::store::Store;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// Configurations. They say nothing of a variable that no guard can read any more.
pub struct Space {
    pub regions: IndexMap<MarkingId, Region>,
    possible: FxHashMap<TransitionId, PropId>,
}

/// The configurations of a space that have one marking and one problem.
pub struct Trap {
    pub marking: MarkingId,
    pub region: Region,
    /// Within the space, it holds in just that region.
    pub condition: PropId,
}

impl Space {
    /// What a search has reached. Once it has ended, that is all that can be reached.
    pub fn reached(product: &Product, store: &Store) -> Self {
        let mut regions: IndexMap<MarkingId, Region> = IndexMap::new();
        for node in store.maximal() {
            let marking = product.locations[store.nodes[node].location].marking;
            regions.entry(marking).or_default().push(store.sets(node).into());
        }
        Self { regions, possible: FxHashMap::default() }
    }

    /// All that can be reached and perhaps more. No step leads out of it.
    pub fn approximated(product: &mut Product, precision: Precision, budget: &Budget) -> Result<Self, Stop> {
        let reachable = Approximation::new(product, precision).advance(product, budget)?;
        let everything = [product.everything(budget)?];
        let mut regions: IndexMap<MarkingId, Region> = IndexMap::new();
        for (location, values) in reachable.values {
            let region = region::meet(&mut product.data, &everything, values, budget)?;
            regions.entry(product.locations[location].marking).or_default().extend(region);
        }
        Ok(Self { regions, possible: FxHashMap::default() })
    }

    /// The statement that the data allow a step by the transition.
    pub fn possible(&mut self, product: &mut Product, via: TransitionId, budget: &Budget) -> Result<PropId, Stop> {
        if let Some(&known) = self.possible.get(&via) {
            return Ok(known);
        }
        let everything = [product.everything(budget)?];
        let region = region::before(product, via, &everything, budget)?;
        let possible = region::describe(&mut product.data, &region, budget)?;
        self.possible.insert(via, possible);
        Ok(possible)
    }

    /// The values at all markings that have the tokens which the transition takes.
    pub fn ready_for(&self, product: &Product, via: TransitionId, budget: &Budget) -> Result<Region, Stop> {
        budget.spend(self.regions.len())?;
        let from = &product.model.transitions[via].from;
        let ready = self.regions.iter().filter(|&(&marking, _)| product.control.markings[marking].covers(from));
        Ok(ready.flat_map(|(_, region)| region.iter().cloned()).collect())
    }

    pub fn deadlocks(&mut self, product: &mut Product, budget: &Budget) -> Result<Vec<Trap>, Stop> {
        let mut traps = Vec::new();
        'markings: for marking in self.regions.keys().copied().collect::<Vec<_>>() {
            if product.model.finals.contains(&product.control.markings[marking]) {
                continue;
            }
            let mut ways = Vec::new();
            for &(via, _) in product.control.edges(marking, budget)?.iter() {
                ways.push(self.possible(product, via, budget)?);
                if ways.last().is_some_and(|&way| product.data.atoms.props.constant(way) == Some(true)) {
                    continue 'markings;
                }
            }
            let moves = product.data.atoms.props.junction(false, ways);
            let region = region::minus(&mut product.data, &self.regions[&marking], moves, budget)?;
            if !region.is_empty() {
                traps.push(Trap { marking, region, condition: product.data.atoms.not(moves) });
            }
        }
        Ok(traps)
    }

    /// Goes backward from the final markings and the `deadlocks`, and returns what it never meets. No step may lead out
    /// of the space.
    pub fn livelocks(&self, product: &mut Product, deadlocks: &[Trap], budget: &Budget) -> Result<Vec<Trap>, Stop> {
        let (everything, always) = (vec![product.everything(budget)?], product.data.atoms.constant(true));
        let mut sources: FxHashMap<MarkingId, Vec<(MarkingId, TransitionId)>> = FxHashMap::default();
        let mut retreat = Retreat { left: IndexMap::new(), open: VecDeque::new(), everything };
        for (&marking, region) in &self.regions {
            for &(via, to) in product.control.edges(marking, budget)?.iter() {
                sources.entry(to).or_default().push((marking, via));
            }
            retreat.left.insert(marking, (region.clone(), Vec::new()));
            if product.model.finals.contains(&product.control.markings[marking]) {
                retreat.remove(product, marking, (Region::new(), always), budget)?;
            }
        }
        for trap in deadlocks {
            retreat.remove(product, trap.marking, (trap.region.clone(), trap.condition), budget)?;
        }
        while let Some((marking, after)) = retreat.open.pop_front() {
            if retreat.left[&marking].0.is_empty() && after != retreat.everything {
                continue;
            }
            for &(source, via) in sources.get(&marking).into_iter().flatten() {
                if !retreat.left[&source].0.is_empty() {
                    let region = region::before(product, via, &after, budget)?;
                    let values = region::describe(&mut product.data, &region, budget)?;
                    retreat.remove(product, source, (region, values), budget)?;
                }
            }
        }
        let atoms = &mut product.data.atoms;
        let trap = |(marking, (region, removed)): (MarkingId, (Region, Vec<PropId>))| {
            let ends = atoms.props.junction(false, removed);
            Trap { marking, region, condition: atoms.not(ends) }
        };
        Ok(retreat.left.into_iter().filter(|(_, (region, _))| !region.is_empty()).map(trap).collect())
    }
}

/// The backward search for the configurations from which a run can end.
struct Retreat {
    /// At each marking, the values that it has not met, and the statements that took the others away.
    left: IndexMap<MarkingId, (Region, Vec<PropId>)>,
    open: VecDeque<(MarkingId, Region)>,
    everything: Region,
}

impl Retreat {
    /// Records that a run can end from a region, which within the space is where `values` holds.
    fn remove(
        &mut self,
        product: &mut Product,
        marking: MarkingId,
        (region, values): (Region, PropId),
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (left, removed) = &mut self.left[&marking];
        if !region::meets(&mut product.data, left, values, budget)? {
            return Ok(());
        }
        budget.hold(64)?;
        *left = region::minus(&mut product.data, left, values, budget)?;
        removed.push(values);
        // No step leads to values outside the space, so where none is left they may as well all count.
        if left.is_empty() {
            self.open.push_front((marking, self.everything.clone()));
        } else {
            self.open.push_back((marking, region));
        }
        Ok(())
    }
}
