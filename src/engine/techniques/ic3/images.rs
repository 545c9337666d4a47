//! What a lemma says of some participants may hold of all that are interchangeable with them.
//!
//! Each image of a lemma is checked like any other lemma, in one query, where finding it would take dozens.

use super::frames::{Cube, Frames};
use crate::base::budget::{Budget, Stop};
use crate::engine::reduction::symmetry;
use crate::engine::solver::Substitution;
use crate::engine::system::System;
use crate::engine::techniques::Task;
use indexmap::IndexSet;
use itertools::Itertools;

/// A lemma with more images than these gets none.
const MOST_IMAGES: usize = 400;

pub struct Images {
    /// Each exchanges two participants.
    swaps: Vec<Substitution>,
    /// Cubes that are yet to be tried, each with its frame.
    open: Vec<(Cube, usize)>,
}

impl Images {
    pub fn new(task: Task, system: &System, budget: &Budget) -> Result<Self, Stop> {
        let mut swaps = Vec::new();
        if task.settings.uses_symmetry {
            symmetry::for_each_swap(task.model, task.question, budget, |swap| {
                swaps.push(system.shape.renaming(
                    task.model,
                    |var| swap.var(var),
                    |state| swap.state(state),
                    |var, it| swap.value(var, it),
                ));
            })?;
        }
        Ok(Self { swaps, open: Vec::new() })
    }

    pub fn bytes(&self) -> usize {
        self.swaps.iter().map(Substitution::bytes).sum()
    }

    /// Takes note of the images of the lemma that a frame has just got. One that has not come to the top frame will hardly
    /// last, and gets none.
    pub fn add(&mut self, frames: &mut Frames, frame: usize) {
        let is_wanted = frame == frames.top() && !self.swaps.is_empty();
        let Some(lemma) = frames.excluded[frame].last().filter(|_| is_wanted) else { return };
        let (mut orbit, mut next) = (IndexSet::from([lemma.iter().copied().sorted().collect_vec()]), 0);
        while let Some(cube) = orbit.get_index(next).cloned() {
            for swap in &mut self.swaps {
                orbit.insert(cube.iter().map(|&lit| swap.lit(&mut frames.system.circuit, lit)).sorted().collect());
            }
            if orbit.len() > MOST_IMAGES {
                return;
            }
            next += 1;
        }
        self.open.extend(orbit.into_iter().skip(1).rev().map(|cube| (cube, frame)));
    }

    /// Makes lemmas of those images that are. If it is stopped, it is ready to go on.
    pub fn check(&mut self, frames: &mut Frames, budget: &Budget) -> Result<(), Stop> {
        while let Some(&(ref cube, frame)) = self.open.last() {
            if frames.excludes(cube, frame).is_none()
                && let Some(core) = frames.closed_part(cube, frame, budget)?
            {
                frames.add_lemma(core, frame);
            }
            self.open.pop();
        }
        Ok(())
    }
}
