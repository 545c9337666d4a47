//! Takes concurrent steps in one order, and keeps the configurations in which no step is possible.
//!
//! At each marking it chooses a strong stubborn set: nothing outside the set can enable a member, disable one, or fail to commute
//! with one, and the data always allow some member. From each configuration, every run to one without steps can then be
//! reordered into one that is kept. So all deadlocks are found, by shortest runs.
//!
//! If final entries allow no step either, a livelock among the kept configurations is a true one. If there is none, the
//! model has none, and each transition that a run takes is taken by a kept run (Valmari, *Stop It, and Be Stubborn!*,
//! ACSD 2015). Markings that are too large can be missed, so those are ruled out by the state equation.

use crate::base::budget::{Budget, Stop};
use crate::engine::product::Product;
use crate::engine::reduction::stubborn::{Dependencies, StubbornSet};
use crate::engine::symbolic::region::Region;
use crate::model::marking_graph::{Edges, MarkingId};
use crate::model::{FinalEntry, Finals, Model, TransitionId};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

pub struct Reduction {
    /// The steps taken at each marking so far.
    pub chosen: FxHashMap<MarkingId, Edges>,
    dependencies: Dependencies,
    /// Whether the data always allow one of some transitions.
    total: FxHashMap<Vec<TransitionId>, bool>,
    ranges: Region,
}

impl Reduction {
    pub fn new(product: &mut Product, budget: &Budget) -> Result<Self, Stop> {
        let (dependencies, ranges) = (Dependencies::new(product), super::in_ranges(product, budget)?);
        Ok(Self { chosen: FxHashMap::default(), dependencies, total: FxHashMap::default(), ranges })
    }

    /// The fewest steps found that will do at a marking.
    pub fn edges(&mut self, product: &mut Product, at: MarkingId, budget: &Budget) -> Result<Edges, Stop> {
        if let Some(edges) = self.chosen.get(&at) {
            return Ok(edges.clone());
        }
        budget.spend(product.model.transitions.len())?;
        let (ready, none_visible) = (product.markings.enabled(at), FixedBitSet::new());
        let mut fewest = ready.clone();
        for &seed in &ready {
            if fewest.len() == 1 {
                break;
            }
            let mut set = StubbornSet::new(product, &self.dependencies, &product.markings[at], &none_visible).strong();
            set.add(vec![seed], budget)?;
            let members: Vec<_> = set.members().filter(|via| ready.binary_search(via).is_ok()).collect();
            if members.len() < fewest.len() && self.is_total(product, &members, budget)? {
                fewest = members;
            }
        }
        let edges = product.markings.some_edges(at, fewest, budget)?;
        self.chosen.insert(at, edges.clone());
        Ok(edges)
    }

    fn is_total(&mut self, product: &mut Product, members: &[TransitionId], budget: &Budget) -> Result<bool, Stop> {
        if !self.total.contains_key(members) {
            let some = product.enabling_any(members, budget)?;
            let is_total = product.data.minus(&self.ranges, some, budget)?.is_empty();
            self.total.insert(members.to_vec(), is_total);
        }
        Ok(self.total[members])
    }
}

/// Whether each final entry lacks the tokens for any step.
pub fn ends_for_good(model: &Model) -> bool {
    let Finals::Entries(entries) = &model.finals else { return false };
    let fullest = |entry: &FinalEntry| entry.states().into_iter().map(|state| (state, entry.most(state))).collect();
    entries.iter().map(fullest).all(|tokens| !model.transitions.iter().any(|step| step.is_enabled(&tokens)))
}
