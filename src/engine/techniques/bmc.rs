//! Bounded model checking (Biere, Cimatti, Clarke and Zhu, 1999): asks the solver for a run of 0 steps, then of 1, and so
//! on. So its runs are shortest. It proves nothing.

use super::{Status, Task, Technique};
use crate::base::budget::{Budget, Stop};
use crate::engine::Answer;
use crate::engine::reduction::symmetry::needless_steps;
use crate::engine::system::{System, Unrolling};
use crate::engine::witness::simplification;
use crate::model::{Run, TransitionId};

/// Work spent on plainer values for a run.
const PLAIN_VALUES_WORK: u64 = 200_000;

pub struct Bmc {
    unrolling: Unrolling,
    has_run: bool,
    /// Whether no run has as many steps as the unrolling.
    is_exhausted: bool,
    /// For each of the first positions, the transitions that it leaves out there.
    needless: Vec<Vec<TransitionId>>,
    held: usize,
}

impl Bmc {
    pub fn new(system: System, budget: &Budget) -> Result<Self, Stop> {
        let unrolling = Unrolling::from_start(system, budget)?;
        Ok(Self { unrolling, has_run: false, is_exhausted: false, needless: Vec::new(), held: 0 })
    }

    /// The same, but of runs that differ only in the names of interchangeable participants it asks for few.
    pub fn start(task: Task, budget: &Budget) -> Result<Self, Stop> {
        let needless = task.settings.uses_symmetry.then(|| needless_steps(task.model, task.question, budget));
        Ok(Self { needless: needless.transpose()?.unwrap_or_default(), ..Self::new(task.system(budget)?, budget)? })
    }

    /// Whether there is a run of fewer steps than these.
    pub fn search_below(&mut self, steps: usize, budget: &Budget) -> Result<bool, Stop> {
        while !self.has_run && !self.is_exhausted && self.unrolling.steps() < steps {
            budget.resize(&mut self.held, self.unrolling.bytes())?;
            match self.unrolling.can_end(budget)? {
                Some(true) => self.has_run = true,
                Some(false) => {
                    self.unrolling.bar(self.needless.get(self.unrolling.steps()).map_or(&[], Vec::as_slice));
                    self.unrolling.extend(None, budget)?;
                }
                None => self.is_exhausted = true,
            }
        }
        Ok(self.has_run)
    }
}

/// The run that an unrolling has just found, with plain values.
pub fn plain_run(unrolling: &mut Unrolling, task: Task, budget: &Budget) -> Result<Run, Stop> {
    let run = unrolling.run(task.model, budget)?;
    Ok(simplification::simplify(task.model, |_| Vec::new(), task.question, run, PLAIN_VALUES_WORK, budget))
}

impl Technique for Bmc {
    fn advance(&mut self, budget: &Budget) -> Result<bool, Stop> {
        self.search_below(usize::MAX, budget)
    }

    fn answer(&mut self, task: Task, budget: &Budget) -> Result<Option<Answer>, Stop> {
        self.has_run.then(|| plain_run(&mut self.unrolling, task, budget).map(Answer::Run)).transpose()
    }

    fn status(&self) -> Status {
        if self.is_exhausted { Status::Exhausted } else { Status::Deepening(self.unrolling.steps()) }
    }
}
