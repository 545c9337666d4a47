//! k-induction (Sheeran, Singh and Stålmarck, 2000): no run ends at all if none does within its first k positions, and
//! if none can end after k positions in a row, from anywhere, at which it could not.
//!
//! The second part is tried first, for ever greater k, since it nearly always is the one that fails.

use super::bmc::Bmc;
use super::{Task, Technique};
use crate::base::budget::{Budget, Stop};
use crate::engine::Answer;
use crate::engine::system::{System, Unrolling};
use crate::model::Formula;

pub struct KInduction {
    step: Unrolling,
    /// The system as it was, until the step holds.
    system: System,
    base: Option<Bmc>,
    held: usize,
}

impl KInduction {
    pub fn new(system: System) -> Self {
        Self { step: Unrolling::from_anywhere(system.clone()), system, base: None, held: 0 }
    }
}

impl Technique for KInduction {
    fn advance(&mut self, budget: &Budget) -> Result<bool, Stop> {
        while self.base.is_none() && self.step.can_end(budget)? == Some(true) {
            self.step.extend(None, budget)?;
            self.step.require(self.step.steps() - 1, !self.system.shape.end);
            budget.resize(&mut self.held, self.step.bytes() + self.system.bytes())?;
        }
        let base = match &mut self.base {
            Some(base) => base,
            unstarted => unstarted.insert(Bmc::new(self.system.clone(), budget)?),
        };
        base.search_below(self.step.steps(), budget)
    }

    fn answer(&mut self, task: Task, budget: &Budget) -> Result<Option<Answer>, Stop> {
        let run = self.base.as_mut().map(|base| base.answer(task, budget)).transpose()?.flatten();
        Ok(run.or_else(|| Some(self.step.system.no_run(task.question, self.step.steps()))))
    }

    fn learn(&mut self, lemma: &Formula, budget: &Budget) -> Result<(), Stop> {
        let lemma = self.step.system.learn(lemma, budget)?;
        (0..=self.step.steps()).for_each(|position| self.step.require(position, lemma));
        Ok(())
    }
}
