//! The flaws within an over-approximation, and which of them a run reaches.
//!
//! A flaw of a configuration depends only on what follows it. So the approximation gives the exact flaws of more
//! configurations than can be reached, and [`settle_within`] tells which of them can.

use super::problem::{Flaw, Problems, Reached, doubled};
use super::reach::run_in;
use super::space::{self, BadRegion, Space};
use super::{coreachability, ends_in, settle_within};
use crate::base::budget::{Budget, Stop};
use crate::engine::Answer;
use crate::engine::product::{Product, Setup};
use crate::engine::techniques::widening::Precision;
use crate::model::{Finals, Formula, FormulaKind, Marking, Model, Question, Trace, TransitionId};
use std::collections::BTreeMap;

struct OverApproximation<'a, 'b> {
    product: Product<'a>,
    space: &'b Space,
    problems: &'b mut Problems,
    /// The work for each question of whether a run gets somewhere.
    work: u64,
    budget: &'b Budget<'b>,
}

/// Adds the problems that it finds, given the transitions that are known to be `taken`. `true` if it found them all.
pub fn look(
    model: &Model,
    precision: Precision,
    taken: &[bool],
    problems: &mut Problems,
    work: u64,
    budget: &Budget,
) -> Result<bool, Stop> {
    let setup = Setup { one_group: precision != Precision::Groups, ..Setup::default() };
    let mut product = Product::with(model, &Question::any_run(&Finals::Any), setup, budget)?;
    let space = &Space::approximated(&mut product, precision, budget)?;
    let (deadlocks, improper) = (space.deadlocks(&mut product, budget)?, space.improper_completions(&mut product));
    let mut approximation = OverApproximation { product, space, problems, work, budget };
    let mut finished = approximation.bad_regions(Flaw::Deadlock, &deadlocks)?;
    finished &= approximation.bad_regions(Flaw::ImproperCompletion, &improper)?;
    finished &= !approximation.problems.options.safe || approximation.unsafe_states()?;
    for via in model.transitions.indices().filter(|via| !taken[via.index()]) {
        finished &= approximation.problems.is_dead(via) || approximation.transition(via)?;
    }
    if model.lacks_final {
        return Ok(finished);
    }
    let livelocks = coreachability::livelocks(&mut approximation.product, space, None, &deadlocks, budget)?;
    Ok(approximation.bad_regions(Flaw::Livelock, &livelocks)? && finished)
}

impl OverApproximation<'_, '_> {
    /// Adds the transition if no run takes it. `true` if that was settled.
    fn transition(&mut self, via: TransitionId) -> Result<bool, Stop> {
        let (model, product) = (self.product.model, &mut self.product);
        let markings = self.space.regions.keys().map(|&marking| &product.markings[marking]);
        let ready = markings.filter(|marking| model.transitions[via].is_enabled(marking)).cloned().collect();
        let possible = product.enabling(via, self.budget)?;
        let answer = self.reach(ready, self.product.data.atoms.formula(possible, model))?;
        if let Some(Answer::NoRun { .. }) = answer {
            self.budget.spend(model.transitions.len())?;
            self.problems
                .add_dead(model, [(via, space::cause(&mut self.product, Some(self.space), via, self.budget)?)]);
        }
        Ok(answer.is_some())
    }

    /// Adds the bad regions that a run reaches. `true` if that was settled for them all.
    fn bad_regions(&mut self, flaw: Flaw, bad_regions: &[BadRegion]) -> Result<bool, Stop> {
        let (budget, mut finished) = (self.budget, true);
        for bad_region in bad_regions {
            let marking = self.product.markings[bad_region.marking].clone();
            if self.problems.knows(flaw, &marking, true) || self.problems.are_enough() {
                continue;
            }
            let condition = bad_region.formula(&mut self.product, Some(self.space), budget)?;
            let found = self.run_to(vec![marking.clone()], &condition)?;
            finished &= found.is_some();
            if let Some((run, shortest)) = found.flatten() {
                let blocked = bad_region.blocked(flaw, &mut self.product, budget)?;
                let reached = Reached { flaw, marking, condition, reachable: None, blocked, run, shortest };
                self.problems.add_reached(reached, true, budget)?;
            }
        }
        Ok(finished)
    }

    /// Adds the states on which a run puts two tokens. `true` if that was settled for them all.
    fn unsafe_states(&mut self) -> Result<bool, Stop> {
        let (mut suspects, mut finished) = (BTreeMap::<_, Vec<_>>::new(), true);
        for marking in self.space.regions.keys().map(|&marking| &self.product.markings[marking]) {
            self.budget.spend(marking.iter().len())?;
            doubled(self.product.model, marking)
                .into_iter()
                .for_each(|state| suspects.entry(state).or_default().push(marking.clone()));
        }
        for (state, markings) in suspects {
            if !self.problems.knows_unsafe(state, true) && !self.problems.are_enough() {
                let found = self.run_to(markings, &FormulaKind::Const(true).into())?;
                finished &= found.is_some();
                if let Some((run, shortest)) = found.flatten() {
                    self.problems.add_unsafe(state, run, shortest, self.budget)?;
                }
            }
        }
        Ok(finished)
    }

    /// Unless it stays open whether there is one: a run that [`Self::reach`] finds, and whether it is shortest.
    fn run_to(&self, markings: Vec<Marking>, values: &Formula) -> Result<Option<Option<(Trace, bool)>>, Stop> {
        let Some(answer) = self.reach(markings, values.clone())? else { return Ok(None) };
        match run_in(self.product.model, answer, values, self.budget) {
            Err(Stop::Work) if self.budget.spend(0).is_ok() => Ok(None),
            found => found.map(Some),
        }
    }

    /// Whether a run ends in one of the markings and in the `values`, if the work is enough to tell.
    fn reach(&self, markings: Vec<Marking>, values: Formula) -> Result<Option<Answer>, Stop> {
        let finals = Finals::Entries(markings.into_iter().map(Into::into).collect());
        let question = Question::new(ends_in(values), true, &finals);
        settle_within(self.product.model, &question, self.work, self.budget)
    }
}
