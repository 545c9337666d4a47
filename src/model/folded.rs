//! Runs that repeat a loop too often to be listed.

use super::{Configuration, Model, Run, StateId, Step, VarId};
use crate::base::num::{Int, Rat};
use std::collections::BTreeMap;

/// A run as stretches, one after the other.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FoldedRun {
    pub start: Configuration,
    pub stretches: Vec<Stretch>,
}

/// Some steps, taken `rounds` times in a row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Stretch {
    /// The first round. In later ones the tokens are where the transitions leave them.
    pub steps: Vec<Step>,
    /// At least 1.
    pub rounds: Int,
    /// For each step, how much greater some numbers are after it than they were after it one round earlier.
    /// All other values are the same in every round.
    pub shifts: Vec<Vec<(VarId, Rat)>>,
}

impl Stretch {
    /// How many more tokens a state has after a round than before it, where that is not 0. A state that is
    /// cleared has the same in every round.
    pub fn token_shifts(&self, model: &Model) -> Vec<(StateId, Int)> {
        let mut shifts = BTreeMap::<StateId, Int>::new();
        let transitions = self.steps.iter().map(|step| &model.transitions[step.transition]);
        for transition in transitions.clone() {
            transition.to.iter().for_each(|(state, tokens)| *shifts.entry(state).or_default() += tokens);
            transition.from.iter().for_each(|(state, tokens)| *shifts.entry(state).or_default() -= tokens);
        }
        transitions.flat_map(|transition| &transition.clears).for_each(|state| _ = shifts.remove(state));
        shifts.into_iter().filter(|(_, shift)| !shift.is_zero()).collect()
    }
}

impl From<Run> for FoldedRun {
    fn from(Run { start, steps }: Run) -> Self {
        let once = |step| Stretch { steps: vec![step], rounds: Int::ONE, shifts: vec![Vec::new()] };
        Self { start, stretches: steps.into_iter().map(once).collect() }
    }
}

impl FoldedRun {
    /// The bytes that it takes up, roughly.
    pub fn size(&self) -> usize {
        let steps = self.stretches.iter().flat_map(|stretch| &stretch.steps);
        self.start.size() + steps.map(|step| step.after.size() + size_of::<Stretch>()).sum::<usize>()
    }

    /// The run without the values of all but so many variables.
    pub fn with_first_vars(mut self, vars: usize) -> Self {
        self.start.values.truncate(vars);
        for stretch in &mut self.stretches {
            stretch.steps.iter_mut().for_each(|step| step.after.values.truncate(vars));
            stretch.shifts.iter_mut().for_each(|shifts| shifts.retain(|(var, _)| var.index() < vars));
        }
        self
    }

    /// The number of steps.
    pub fn length(&self) -> Int {
        self.stretches.iter().map(|stretch| &stretch.rounds * Int::from(stretch.steps.len())).sum()
    }
}
