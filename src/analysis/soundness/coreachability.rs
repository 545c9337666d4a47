//! The backward search for the configurations from which a run can end. What it never meets is a livelock.

use super::backward_acceleration::LoopClosures;
use super::space::{BadRegion, Space};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{IndexVec, define_id};
use crate::engine::atoms::PropId;
use crate::engine::product::Product;
use crate::engine::symbolic::plan::Tuple;
use crate::engine::symbolic::region::Region;
use crate::model::TransitionId;
use crate::model::marking_graph::{Edges, MarkingId};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

define_id!(ExitId);

/// The most steps in which a loop is taken twice, for it to be accelerated.
const LONGEST_ROUNDS: usize = 48;
/// Acceleration brings remainders into the sets, which is slow. So it waits until a marking has had this many exits.
const ACCELERATE_AFTER_EXITS: usize = 6;
/// Work spent on one acceleration.
const ACCELERATION_WORK: u64 = 300_000;

/// Within the space, a run can end from each of these configurations.
struct Exit {
    marking: MarkingId,
    sets: Tuple,
    /// The step that leads from here to an older exit.
    onward: Option<(TransitionId, ExitId)>,
}

pub struct Coreachability<'a, 'b> {
    pub product: &'b mut Product<'a>,
    pub budget: &'b Budget<'b>,
    /// At each marking, the values that it has not met, and the statements that took the others away.
    left: IndexMap<MarkingId, (Region, Vec<PropId>)>,
    exits: IndexVec<ExitId, Exit>,
    open: VecDeque<ExitId>,
    everything: Tuple,
    pub closures: LoopClosures,
}

/// Goes backward from the final markings and the `deadlocks`. No step may lead out of the space, where a marking that
/// is among the `chosen` has only the steps given there.
pub fn livelocks(
    product: &mut Product,
    space: &Space,
    chosen: Option<&FxHashMap<MarkingId, Edges>>,
    deadlocks: &[BadRegion],
    budget: &Budget,
) -> Result<Vec<BadRegion>, Stop> {
    let (everything, always) = (product.everything(budget)?, product.data.atoms.constant(true));
    let left = space.regions.iter().map(|(&marking, region)| (marking, (region.clone(), Vec::new()))).collect();
    let (exits, open, closures) = Default::default();
    let mut search = Coreachability { product, budget, left, exits, open, everything, closures };
    let mut sources: FxHashMap<MarkingId, Vec<(MarkingId, TransitionId)>> = FxHashMap::default();
    for &marking in space.regions.keys() {
        let edges = match chosen.and_then(|chosen| chosen.get(&marking)) {
            Some(edges) => edges.clone(),
            None => search.product.markings.edges(marking, budget)?,
        };
        budget.spend(edges.len())?;
        edges.iter().for_each(|&(via, to)| sources.entry(to).or_default().push((marking, via)));
        if search.product.model.finals.contains(&search.product.markings[marking]) {
            search.remove(marking, always)?;
        }
    }
    for bad_region in deadlocks {
        search.remove(bad_region.marking, bad_region.condition)?;
        for sets in &bad_region.region {
            search.open(Exit { marking: bad_region.marking, sets: sets.clone(), onward: None })?;
        }
    }
    while let Some(exit) = search.open.pop_front() {
        let (marking, after) = (search.exits[exit].marking, [search.exits[exit].sets.clone()]);
        if search.is_done(marking) && after[0] != search.everything {
            continue;
        }
        search.accelerate(exit)?;
        for &(source, via) in sources.get(&marking).into_iter().flatten() {
            if !search.is_done(source) {
                let before = search.product.before(via, &after, budget)?;
                search.add(source, before, Some((via, exit)))?;
            }
        }
    }
    let atoms = &mut search.product.data.atoms;
    let bad_region = |(marking, (region, removed)): (MarkingId, (Region, Vec<PropId>))| {
        let ends = atoms.props.junction(false, removed);
        BadRegion { marking, region, condition: atoms.not(ends) }
    };
    Ok(search.left.into_iter().filter(|(_, (region, _))| !region.is_empty()).map(bad_region).collect())
}

impl Coreachability<'_, '_> {
    fn is_done(&self, marking: MarkingId) -> bool {
        self.left[&marking].0.is_empty()
    }

    /// Records that a run can end from a region, and goes on from each of its tuples that has something new.
    fn add(&mut self, marking: MarkingId, region: Region, onward: Option<(TransitionId, ExitId)>) -> Result<(), Stop> {
        for sets in region {
            let values = self.product.data.describe(&sets, self.budget)?;
            if self.remove(marking, values)? {
                self.open(Exit { marking, sets, onward })?;
            }
        }
        Ok(())
    }

    fn open(&mut self, exit: Exit) -> Result<(), Stop> {
        self.budget.hold(2 * size_of::<Exit>() + 4 * exit.sets.len())?;
        self.open.push_back(self.exits.push(exit));
        Ok(())
    }

    /// Takes values from what is left at a marking. `true` if that was some of it, but not all.
    fn remove(&mut self, at: MarkingId, values: PropId) -> Result<bool, Stop> {
        let (left, removed) = &mut self.left[&at];
        if !self.product.data.meets(left, values, self.budget)? {
            return Ok(false);
        }
        *left = self.product.data.minus(left, values, self.budget)?;
        removed.push(values);
        // No step leads to values outside the space, so where none is left they may as well all count.
        if left.is_empty() {
            self.open.push_front(self.exits.push(Exit { marking: at, sets: self.everything.clone(), onward: None }));
        }
        Ok(!left.is_empty())
    }

    /// Once the search has gone twice around a loop to get here, adds the values before any number of its rounds.
    fn accelerate(&mut self, exit: ExitId) -> Result<(), Stop> {
        let (marking, sets, budget) = (self.exits[exit].marking, self.exits[exit].sets.clone(), self.budget);
        if self.left[&marking].1.len() < ACCELERATE_AFTER_EXITS {
            return Ok(());
        }
        let onward = std::iter::successors(self.exits[exit].onward, |&(_, next)| self.exits[next].onward);
        let path: Vec<_> = onward.take(LONGEST_ROUNDS).collect();
        let returns: Vec<_> = (0..path.len()).filter(|&step| self.exits[path[step].1].marking == marking).collect();
        // From where the rounds began, one acceleration covers all of them, which makes for a shorter condition.
        let first = returns.last().map(|&step| self.exits[path[step].1].sets.clone());
        // A flag that flips takes two rounds to come back, and so do two actions that take turns.
        for &end in returns.first_chunk::<2>().into_iter().flatten() {
            let round: Vec<_> = path[..=end].iter().map(|&(via, _)| via).collect();
            let mut region = Region::new();
            for after in first.iter().chain([&sets]) {
                let before = budget.within(ACCELERATION_WORK, || self.before_rounds(&round, after))?;
                region.extend(before.into_iter().flatten());
            }
            // An acceleration speaks of all variables of a group, and the space of none that is dead.
            region.iter_mut().try_for_each(|sets| self.product.forget_dead_at(marking, sets, budget))?;
            self.add(marking, region, None)?;
        }
        Ok(())
    }
}
