//! Lets a search for a run of a given length bring in interchangeable participants in one order.
//!
//! Any run can be renamed so that its first step is the first transition of its orbit. The permutations that keep all those
//! transitions can then do the same for the second step, and so on until none is left.

use super::Symmetry;
use crate::base::budget::{Budget, Stop};
use crate::base::graph::classes;
use crate::model::{Model, Question, TransitionId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The transitions that a swap of two participants changes, each with what it becomes.
type Swap = Vec<[usize; 2]>;

/// For each of the first positions, transitions that need not be taken there: if some run answers the question, one of the
/// same length does without them.
pub fn needless_steps(model: &Model, question: &Question, budget: &Budget) -> Result<Vec<Vec<TransitionId>>, Stop> {
    let Some(mut symmetry) = Symmetry::find(model, question.finals, budget)? else { return Ok(Vec::new()) };
    let (mut swaps, mut needless) = (budget.during("symmetry", || symmetry.swaps(question, budget))?, Vec::new());
    while !swaps.is_empty() {
        budget.fill(8 * model.transitions.len())?;
        budget.spend(swaps.iter().map(Vec::len).sum())?;
        let orbits = classes(model.transitions.len(), swaps.iter().flatten().copied());
        // Orbits count from 0 by their first members.
        let mut known = 0;
        let is_first = orbits.into_iter().map(|orbit| (orbit == known).then(|| known += 1).is_some()).collect_vec();
        needless.push(model.transitions.indices().filter(|id| !is_first[id.index()]).collect());
        swaps.retain(|swap| swap.iter().all(|&[changed, _]| !is_first[changed]));
    }
    Ok(needless)
}

impl Symmetry<'_> {
    /// Those of [`Self::swaps_kept_by`] that change a transition.
    fn swaps(&mut self, question: &Question, budget: &Budget) -> Result<Vec<Swap>, Stop> {
        let (asked, mut swaps) = (self.shapes.keep(&question.formula, budget)?, Vec::new());
        let positions: FxHashMap<_, usize> = self.shapes.transitions.iter().copied().zip(0..).collect();
        for permutation in self.swaps_kept_by(asked, budget)? {
            budget.spend(positions.len())?;
            let (mut images, mut swap) = (self.shapes.images(&permutation, budget), Swap::new());
            for (at, &shape) in self.shapes.transitions.iter().enumerate() {
                let Some(image) = images.of(shape)? else { unreachable!("a symmetry keeps the transitions") };
                swap.extend((image != shape).then(|| [at, positions[&image]]));
            }
            budget.room_for(16 * swap.len() * swaps.len())?;
            swaps.extend((!swap.is_empty()).then_some(swap));
        }
        Ok(swaps)
    }
}
