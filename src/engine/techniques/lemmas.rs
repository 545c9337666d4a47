//! The techniques that only find lemmas, and so have a proof if those exclude an end.

use super::{Status, Task, Technique};
use crate::base::budget::{Budget, Stop};
use crate::engine::Answer;
use crate::engine::solver::Solver;
use crate::engine::system::System;
use crate::model::Formula;

/// A system, and a solver that holds what is known of it.
pub struct Knowledge {
    pub system: System,
    pub solver: Solver,
    /// The lemmas that the other techniques have yet to be told.
    pub lemmas: Vec<Formula>,
}

pub trait LemmaFinder {
    /// Adds lemmas until it finds no more or needs no more, and says whether they exclude an end.
    /// If the budget stops it first, it is ready to go on again.
    fn exclude_end(&mut self, knowledge: &mut Knowledge, budget: &Budget) -> Result<bool, Stop>;
}

pub struct LemmaSearch<F> {
    finder: F,
    knowledge: Knowledge,
    is_exhausted: bool,
}

impl<F> LemmaSearch<F> {
    pub fn new(finder: F, knowledge: Knowledge) -> Self {
        Self { finder, knowledge, is_exhausted: false }
    }
}

impl<F: LemmaFinder> Technique for LemmaSearch<F> {
    fn advance(&mut self, budget: &Budget) -> Result<bool, Stop> {
        self.is_exhausted = !self.finder.exclude_end(&mut self.knowledge, budget)?;
        Ok(false)
    }

    fn answer(&mut self, task: Task, _: &Budget) -> Result<Option<Answer>, Stop> {
        Ok(Some(self.knowledge.system.no_run(task.question, 0)))
    }

    fn status(&self) -> Status {
        if self.is_exhausted { Status::Exhausted } else { Status::Searching }
    }

    fn learn(&mut self, lemma: &Formula, budget: &Budget) -> Result<(), Stop> {
        let Knowledge { system, solver, .. } = &mut self.knowledge;
        let lemma = system.learn(lemma, budget)?;
        solver.assert(&mut system.circuit, lemma);
        Ok(())
    }

    fn take_lemmas(&mut self) -> Vec<Formula> {
        std::mem::take(&mut self.knowledge.lemmas)
    }
}
