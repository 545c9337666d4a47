//! The values for which a step is possible.

use super::Product;
use crate::base::budget::{Budget, Stop};
use crate::engine::atoms::PropId;
use crate::engine::symbolic::groups::Direction;
use crate::engine::symbolic::plan::Tuple;
use crate::engine::symbolic::region::Region;
use crate::model::TransitionId;
use crate::model::marking_graph::MarkingId;

impl Product<'_> {
    /// The values from which the transition can lead into the region.
    pub fn before(&mut self, via: TransitionId, after: &[Tuple], budget: &Budget) -> Result<Region, Stop> {
        let writes = self.data.writes(&self.model.transitions[via].writes, Direction::Backward);
        self.data.across(after, self.encoding.steps[via], &writes, budget)
    }

    /// The statement that the data allow a step by the transition.
    pub fn enabling(&mut self, via: TransitionId, budget: &Budget) -> Result<PropId, Stop> {
        if let Some(&known) = self.enabling.get(&via) {
            return Ok(known);
        }
        let everything = [self.everything(budget)?];
        let region = self.before(via, &everything, budget)?;
        let possible = self.data.describe_region(&region, budget)?;
        self.enabling.insert(via, possible);
        Ok(possible)
    }

    /// The statement that they allow a step by one of the transitions.
    pub fn enabling_any(&mut self, transitions: &[TransitionId], budget: &Budget) -> Result<PropId, Stop> {
        let mut steps = transitions.iter().map(|&via| self.encoding.steps[via]);
        if let Some(free) = steps.find(|&step| self.data.atoms.props.constant(step) == Some(true)) {
            return Ok(free);
        }
        let ways: Vec<_> = transitions.iter().map(|&via| self.enabling(via, budget)).collect::<Result<_, _>>()?;
        Ok(self.data.atoms.props.junction(false, ways))
    }

    /// The statement that the values at a marking are no deadlock.
    pub fn no_deadlock(&mut self, at: MarkingId, budget: &Budget) -> Result<PropId, Stop> {
        if self.model.finals.contains(&self.markings[at]) {
            return Ok(self.data.atoms.constant(true));
        }
        budget.spend(self.markings[at].iter().len())?;
        self.enabling_any(&self.markings.enabled(at), budget)
    }
}
