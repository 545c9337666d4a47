//! Turns the problems of a [smaller net](super::structural) into problems of the user's model, with runs of its own steps.

use super::problem::{Cause, Flaw, Problem, Problems, Reached, must_be_safe};
use super::structural::{Macro, MacroId, SmallerNet};
use crate::base::budget::{Budget, Stop};
use crate::base::graph::reachable;
use crate::model::{Configuration, Marking, Model, Run, Step, Trace, TransitionId};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

impl SmallerNet {
    /// Adds the problems, each as one that stands in until a search of the model finds a shortest run.
    pub fn lift(
        &self,
        model: &Model,
        found: Vec<Problem>,
        problems: &mut Problems,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut dead = Vec::new();
        for problem in found {
            let run = match problem.run() {
                // The rounds that it leaves out would be longer in the model.
                Some(Trace { gaps, .. }) if !gaps.is_empty() => continue,
                Some(Trace { kept, .. }) => Some(self.run(model, kept, budget)?),
                None => None,
            };
            match (problem, run) {
                (Problem::Dead(via, cause), _) => dead.push((via, cause)),
                (Problem::Unbounded { run: Trace { kept, .. }, steps, is_endless }, Some(run)) => {
                    let steps = kept.steps.iter().rev().take(steps).flat_map(|it| self.steps(it.transition)).count();
                    problems.unbounded = Some(Problem::Unbounded { run: run.into(), steps, is_endless });
                }
                (Problem::Unsafe { state, .. }, _) if !must_be_safe(model, state) => {}
                (Problem::Unsafe { state, .. }, Some(run)) => {
                    let run = up_to_first(run, |marking| marking.tokens(state) > 1);
                    problems.add_unsafe(state, run.into(), false, budget)?;
                }
                (Problem::Reached(reached), Some(mut run)) => {
                    if reached.flaw == Flaw::ImproperCompletion {
                        run = up_to_first(run, |marking| model.finals.are_overshot_by(marking));
                    }
                    let marking = run.at(run.steps.len()).marking.clone();
                    let blocked =
                        reached.blocked.iter().filter_map(|&via| self.steps(via).next()).sorted().dedup().collect();
                    let lifted =
                        Reached { marking, blocked, run: run.into(), shortest: false, reachable: None, ..reached };
                    problems.add_reached(lifted, false, budget)?;
                }
                _ => unreachable!("a net has no other problems, and only a dead transition has no run"),
            }
        }
        problems.add_dead(model, self.lift_dead(&dead, budget)?);
        Ok(())
    }

    /// The model's transitions that are part of dead ones only.
    fn lift_dead(
        &self,
        dead: &[(TransitionId, Cause)],
        budget: &Budget,
    ) -> Result<BTreeMap<TransitionId, Cause>, Stop> {
        budget.spend(self.macros.len())?;
        let dead_ids: FxHashSet<_> = dead.iter().map(|&(via, _)| via).collect();
        let others =
            self.origins.iter_enumerated().filter(|(via, _)| !dead_ids.contains(via)).map(|(_, &origin)| origin);
        let may_be_taken: FxHashSet<_> = self.parts(others.collect()).collect();
        let parts = self.parts(dead.iter().map(|&(via, _)| self.origins[via]).collect());
        let mut lifted: BTreeMap<_, _> =
            parts.filter(|part| !may_be_taken.contains(part)).map(|part| (part, Cause::Tokens)).collect();
        for &(via, cause) in dead {
            self.steps(via).take(1).for_each(|first| _ = lifted.entry(first).and_modify(|it| *it = cause));
        }
        Ok(lifted)
    }

    /// All of the model's transitions that these stand for.
    fn parts(&self, roots: Vec<MacroId>) -> impl Iterator<Item = TransitionId> + '_ {
        let operands = |id: MacroId| match self.macros[id] {
            Macro::Step(_) => vec![],
            Macro::Then(first, second) | Macro::Either(first, second) => vec![first, second],
        };
        reachable(roots, operands)
            .filter_map(|id| if let Macro::Step(via) = self.macros[id] { Some(via) } else { None })
    }

    /// Steps of the model that together do what the transition does.
    fn steps(&self, via: TransitionId) -> impl Iterator<Item = TransitionId> + '_ {
        let mut open = vec![self.origins[via]];
        std::iter::from_fn(move || {
            loop {
                match self.macros[open.pop()?] {
                    Macro::Step(step) => return Some(step),
                    Macro::Then(first, second) => open.extend([second, first]),
                    Macro::Either(first, _) => open.push(first),
                }
            }
        })
    }

    fn run(&self, model: &Model, short: &Run, budget: &Budget) -> Result<Run, Stop> {
        let start = Configuration { marking: model.initial.clone(), values: short.start.values.clone() };
        let (mut run, mut bytes) = (Run { start, steps: Vec::new() }, 0);
        for Step { transition, after } in &short.steps {
            for transition in self.steps(*transition) {
                let Some(marking) = model.transitions[transition].fire(&run.at(run.steps.len()).marking) else {
                    unreachable!("a step of the smaller net lacks its tokens in the model");
                };
                let after = Configuration { marking, values: after.values.clone() };
                bytes += after.size();
                budget.spend(after.size() / 16).and(budget.room_for(bytes))?;
                run.steps.push(Step { transition, after });
            }
        }
        Ok(run)
    }
}

/// The run as far as the first marking that shows the problem.
fn up_to_first(mut run: Run, shows: impl Fn(&Marking) -> bool) -> Run {
    let first = (0..run.steps.len()).find(|&position| shows(&run.at(position).marking));
    run.steps.truncate(first.unwrap_or(usize::MAX));
    run
}
