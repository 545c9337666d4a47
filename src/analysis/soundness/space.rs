//! Values at each marking, and the flaws among them that take no further search.

use super::problem::{Cause, Flaw};
use super::{in_ranges, simplify};
use crate::base::budget::{Budget, Stop};
use crate::engine::atoms::PropId;
use crate::engine::product::Product;
use crate::engine::product::store::{NodeId, Store};
use crate::engine::symbolic::region::Region;
use crate::engine::techniques::widening::{Approximation, Precision};
use crate::model::marking_graph::MarkingId;
use crate::model::{Formula, TransitionId};
use indexmap::IndexMap;

/// A bad region with more tuples than this is not described by them.
const MOST_DESCRIBED: usize = 8;

/// Configurations. They say nothing of a variable that no guard can read any more.
pub struct Space {
    pub regions: IndexMap<MarkingId, Region>,
}

/// The configurations of a space that have one marking and one flaw.
pub struct BadRegion {
    pub marking: MarkingId,
    pub region: Region,
    /// Within the space, it holds in just that region. Unless the flaw is a livelock, it is exact outside too.
    pub condition: PropId,
}

impl Space {
    pub fn of(product: &Product, store: &Store, nodes: impl IntoIterator<Item = NodeId>) -> Self {
        let mut regions: IndexMap<MarkingId, Region> = IndexMap::new();
        for node in nodes {
            regions.entry(store.marking(node, product)).or_default().push(store.sets(node).into());
        }
        Self { regions }
    }

    /// What a search has reached. Once it has ended, no step that it takes leads out of that.
    pub fn reached(product: &Product, store: &Store) -> Self {
        Self::of(product, store, store.maximal())
    }

    /// All that can be reached and perhaps more. No step leads out of it.
    pub fn approximated(product: &mut Product, precision: Precision, budget: &Budget) -> Result<Self, Stop> {
        let reachable = Approximation::new(product, precision, None, budget)?.advance(product, budget)?;
        let everything = [product.everything(budget)?];
        let mut regions: IndexMap<MarkingId, Region> = IndexMap::new();
        for (location, values) in reachable.values {
            let region = product.data.meet(&everything, values, budget)?;
            regions.entry(product.locations[location].marking).or_default().extend(region);
        }
        Ok(Self { regions })
    }

    /// The values at all markings that have the tokens which the transition takes.
    pub fn ready_for(&self, product: &Product, via: TransitionId, budget: &Budget) -> Result<Region, Stop> {
        budget.spend(self.regions.len())?;
        let transition = &product.model.transitions[via];
        let ready = self.regions.iter().filter(|&(&marking, _)| transition.is_enabled(&product.markings[marking]));
        Ok(ready.flat_map(|(_, region)| region.iter().cloned()).collect())
    }

    pub fn deadlocks(&self, product: &mut Product, budget: &Budget) -> Result<Vec<BadRegion>, Stop> {
        let mut bad_regions = Vec::new();
        for (&marking, region) in &self.regions {
            let moves = product.no_deadlock(marking, budget)?;
            let region = product.data.minus(region, moves, budget)?;
            if !region.is_empty() {
                bad_regions.push(BadRegion { marking, region, condition: product.data.atoms.not(moves) });
            }
        }
        Ok(bad_regions)
    }

    pub fn improper_completions(&self, product: &mut Product) -> Vec<BadRegion> {
        let condition = product.data.atoms.constant(true);
        let improper =
            self.regions.iter().filter(|&(&at, _)| product.model.finals.are_overshot_by(&product.markings[at]));
        improper.map(|(&marking, region)| BadRegion { marking, region: region.clone(), condition }).collect()
    }
}

/// Why no run takes the transition, given that none does. `all` has all that is reachable.
pub fn cause(product: &mut Product, all: Option<&Space>, via: TransitionId, budget: &Budget) -> Result<Cause, Stop> {
    let (possible, values) = (product.enabling(via, budget)?, in_ranges(product, budget)?);
    let lacks_tokens = match all {
        Some(all) => all.ready_for(product, via, budget)?.is_empty(),
        None => false,
    };
    Ok(if !product.data.meets(&values, possible, budget)? {
        Cause::Guard
    } else if lacks_tokens || product.data.minus(&values, possible, budget)?.is_empty() {
        Cause::Tokens
    } else {
        Cause::Data
    })
}

impl BadRegion {
    /// The condition, as simple as it gets within a space that has all that is reachable, or else within the ranges.
    pub fn formula(&self, product: &mut Product, all: Option<&Space>, budget: &Budget) -> Result<Formula, Stop> {
        let mut forms = vec![self.condition];
        if all.is_some() && self.region.len() <= MOST_DESCRIBED {
            forms.push(product.data.describe_region(&self.region, budget)?);
        }
        let ranges = in_ranges(product, budget)?;
        let within = all.map_or(&ranges, |all| &all.regions[&self.marking]);
        let simplest = simplify::simplest(&mut product.data, &forms, within, budget)?;
        Ok(product.data.atoms.formula(simplest, product.model))
    }

    /// The transitions that have their tokens, and that the data allow nowhere in the region.
    pub fn blocked(&self, flaw: Flaw, product: &mut Product, budget: &Budget) -> Result<Vec<TransitionId>, Stop> {
        let mut blocked = Vec::new();
        if flaw == Flaw::ImproperCompletion {
            return Ok(blocked);
        }
        for via in product.markings.enabled(self.marking) {
            let possible = product.enabling(via, budget)?;
            if !product.data.meets(&self.region, possible, budget)? {
                blocked.push(via);
            }
        }
        Ok(blocked)
    }
}
