//! Unions of sets of valuations, with intersection, difference and the image under a step.

use super::plan::{Data, SymbolicState, Tuple, Walk, Writes};
use crate::base::antichain::keep_maximal;
use crate::base::budget::{Budget, Stop};
use crate::engine::atoms::PropId;
use itertools::Itertools;

/// The valuations that lie in some of the tuples, none of which is empty.
pub type Region = Vec<Tuple>;

/// In a longer region, tuples are not compared in pairs.
const MOST_COMPARED: usize = 64;

impl Data {
    /// The part of the region in which `prop` holds.
    pub fn meet(&mut self, region: &[Tuple], prop: PropId, budget: &Budget) -> Result<Region, Stop> {
        self.across(region, prop, &[], budget)
    }

    /// Where a step under `prop` leads from the region, in the direction of the `writes`.
    pub fn across(&mut self, region: &[Tuple], prop: PropId, writes: &Writes, budget: &Budget) -> Result<Region, Stop> {
        let (plan, mut image) = (self.plan(prop), Region::new());
        for sets in region {
            budget.spend(1 + writes.len())?;
            let states = self.step(SymbolicState::new(sets, false), plan, writes, budget)?;
            image.extend(states.into_iter().map(|state| state.sets));
        }
        self.tidy(image, budget)
    }

    /// Whether `prop` holds somewhere in the region.
    pub fn meets(&mut self, region: &[Tuple], prop: PropId, budget: &Budget) -> Result<bool, Stop> {
        self.can_step(region, prop, &[], budget)
    }

    /// The part of the region in which `prop` does not hold. A tuple is split only by the cases that it meets.
    pub fn minus(&mut self, region: &[Tuple], prop: PropId, budget: &Budget) -> Result<Region, Stop> {
        if self.atoms.props.constant(prop) == Some(true) {
            return Ok(Region::new());
        }
        let mut rest = region.to_vec();
        for case in self.atoms.props.operands(false, &prop).to_vec() {
            let (outside, mut left) = (self.atoms.not(case), Region::new());
            for sets in rest.chunks(1) {
                if self.meets(sets, case, budget)? {
                    left.extend(self.meet(sets, outside, budget)?);
                } else {
                    left.extend_from_slice(sets);
                }
            }
            rest = if left.len() > rest.len() { self.tidy(left, budget)? } else { left };
        }
        Ok(rest)
    }

    /// The statement that the values lie in the region.
    pub fn describe_region(&mut self, region: &[Tuple], budget: &Budget) -> Result<PropId, Stop> {
        let cases: Vec<_> = region.iter().map(|sets| self.describe(sets, budget)).collect::<Result<_, _>>()?;
        Ok(self.atoms.props.junction(false, cases))
    }

    /// Whether a step under `prop` is possible somewhere in the region.
    pub fn can_step(&mut self, region: &[Tuple], prop: PropId, writes: &Writes, budget: &Budget) -> Result<bool, Stop> {
        let (plan, mut walk) = (self.plan(prop), Walk { data: self, matters: &|_| false, writes, budget });
        for sets in region {
            budget.spend(1)?;
            if !walk.step(SymbolicState::new(sets, false), plan)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Drops tuples that another includes.
    fn tidy(&mut self, region: Region, budget: &Budget) -> Result<Region, Stop> {
        budget.room_for(2 * region.len() * size_of::<Tuple>())?;
        if region.len() > MOST_COMPARED {
            return Ok(region.into_iter().unique().collect());
        }
        let mut kept = Region::new();
        for new in region {
            keep_maximal(&mut kept, new, |outer, inner| self.sets.include(outer, inner, budget))?;
        }
        Ok(kept)
    }
}
