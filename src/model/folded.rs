//! Runs that repeat a loop too often to be listed.

use super::{Configuration, Step, VarId};
use crate::num::{Int, Rat};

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

impl FoldedRun {
    /// The number of steps.
    pub fn length(&self) -> Int {
        self.stretches.iter().map(|stretch| &stretch.rounds * Int::from(stretch.steps.len())).sum()
    }
}
