//! What makes a model unsound.

use crate::model::{Formula, Marking, Model, StateId, Trace, TransitionId, replay};

#[derive(Debug, Clone)]
pub enum Problem {
    /// The last `steps` of the run add tokens, and can be repeated any number of times.
    Unbounded {
        run: Trace,
        steps: usize,
    },
    Reached(Reached),
    /// No run takes the transition.
    Dead(TransitionId, Cause),
}

/// What is wrong with a configuration.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Flaw {
    Deadlock,
    Livelock,
    ImproperCompletion,
}

/// The reachable configurations that have one marking and one flaw.
#[derive(Debug, Clone)]
pub struct Reached {
    pub flaw: Flaw,
    pub marking: Marking,
    /// Of the reachable configurations with this marking, just those with the flaw satisfy it.
    pub condition: Formula,
    /// Of the values within their ranges, just those that can be reached at this marking satisfy it.
    pub reachable: Option<Formula>,
    /// Transitions that have their tokens, and that the data allow in none of these configurations.
    pub blocked: Vec<TransitionId>,
    pub run: Trace,
    pub shortest: bool,
}

/// Why no run takes a transition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// No values satisfy its guard.
    Guard,
    /// Its guard is false whenever its tokens are there.
    Data,
    /// Its tokens are never there.
    Tokens,
}

impl Problem {
    pub fn kind(&self) -> &'static str {
        match self {
            Problem::Unbounded { .. } => "unbounded",
            Problem::Reached(Reached { flaw: Flaw::Deadlock, .. }) => "deadlock",
            Problem::Reached(Reached { flaw: Flaw::Livelock, .. }) => "livelock",
            Problem::Reached(Reached { flaw: Flaw::ImproperCompletion, .. }) => "improper-completion",
            Problem::Dead(..) => "dead-action",
        }
    }

    pub fn run(&self) -> Option<&Trace> {
        match self {
            Problem::Unbounded { run, .. } | Problem::Reached(Reached { run, .. }) => Some(run),
            Problem::Dead(..) => None,
        }
    }

    /// The states that gain tokens in each round of an unbounded model's loop.
    pub fn growing(&self) -> Vec<StateId> {
        let Problem::Unbounded { run: Trace { kept, .. }, steps } = self else { return Vec::new() };
        let [before, after] = [kept.steps.len() - steps, kept.steps.len()].map(|position| &kept.at(position).marking);
        after.iter().filter(|&(state, count)| count > before.tokens(state)).map(|(state, _)| state).collect()
    }

    /// Replays the run, and checks on its last configuration all that takes no search.
    pub fn confirm(&self, model: &Model) -> Result<(), String> {
        let Some(Trace { kept, gaps, .. }) = self.run() else { return Ok(()) };
        // A run with gaps was replayed as they were cut.
        if gaps.is_empty() {
            replay::check_run(model, kept)?;
        }
        let end = kept.at(kept.steps.len());
        let holds = |formula: &Formula| replay::guard_holds(formula, &end.values, &end.values);
        let can_stay = |via: &TransitionId| {
            let transition = &model.transitions[*via];
            end.marking.covers(&transition.from) && transition.guard.iter().all(holds)
        };
        let fault = match self {
            Problem::Unbounded { steps, .. }
                if self.growing().is_empty() || !end.marking.covers(&kept.at(kept.steps.len() - steps).marking) =>
            {
                "its loop adds no tokens"
            }
            Problem::Reached(reached) => match reached.flaw {
                _ if end.marking != reached.marking || model.finals.contains(&end.marking) => "it ends in other states",
                _ if !reached.reachable.iter().chain([&reached.condition]).all(holds) => "it misses the condition",
                _ if reached.blocked.iter().any(can_stay) => "a guard that should block holds",
                Flaw::Deadlock if model.transitions.indices().any(|via| can_stay(&via)) => "it can go on",
                Flaw::ImproperCompletion if !overshoots(model, &end.marking) => "it ends in no final entry",
                _ => return Ok(()),
            },
            _ => return Ok(()),
        };
        Err(fault.to_owned())
    }
}

/// Whether the tokens strictly contain a final entry, and are not one.
pub fn overshoots(model: &Model, marking: &Marking) -> bool {
    let crate::model::Finals::Entries(entries) = &model.finals else { return false };
    !entries.contains(marking) && entries.iter().any(|entry| marking.covers(entry))
}
