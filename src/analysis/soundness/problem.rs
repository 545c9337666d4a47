//! What makes a model unsound.

use super::diagram::Mishap;
use crate::analysis::decisions;
use crate::base::budget::{Budget, Stop};
use crate::base::graph::ranks;
use crate::model::{Counted, Formula, Marking, Model, StateId, Trace, TransitionId, replay};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// The names of the problems, in the order in which they are listed.
pub const KINDS: [&str; 9] = [
    "unbounded",
    "deadlock",
    "livelock",
    "improper-completion",
    "unsafe",
    "dead-action",
    "gap",
    "overlap",
    "dead-rule",
];

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    /// Whether two tokens on a state are a problem.
    pub safe: bool,
    /// Whether one problem is enough.
    pub first: bool,
}

#[derive(Debug, Clone)]
pub enum Problem {
    /// The last `steps` of the run add tokens, and some run has any number of rounds of them.
    Unbounded {
        run: Trace,
        steps: usize,
        /// Whether this very run is known to go on for ever. A countdown from any start has no such run.
        is_endless: bool,
    },
    Reached(Reached),
    /// The run ends with two tokens or more on the state.
    Unsafe {
        state: StateId,
        run: Trace,
        shortest: bool,
    },
    /// No run takes the transition, nor any other instance of its edge.
    Dead(TransitionId, Cause),
    Mishap(Mishap),
    Table(decisions::Fault),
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
    /// Of the reachable configurations with this marking, just those with the flaw satisfy it. Only for a livelock
    /// whose run is not known to be shortest, in an analysis that is unfinished, may there be more.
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
    /// Every run with it breaks a rule of a Declare model.
    Rules,
    /// Every run does.
    Contradiction,
}

/// Whether two tokens on the state make the model unsafe.
pub fn must_be_safe(model: &Model, state: StateId) -> bool {
    model.diagram.as_ref().is_none_or(|diagram| diagram.must_be_safe(state))
}

/// Those of them that have more than one token.
pub fn doubled(model: &Model, marking: &Marking) -> Vec<StateId> {
    marking.iter().filter(|&(state, tokens)| tokens > 1 && must_be_safe(model, state)).map(|(state, _)| state).collect()
}

/// Of the markings of livelocks, each with the transitions that are blocked there, those that only lead on to others, and
/// are not where the runs keep circling.
pub fn on_the_way<'a>(
    model: &Model,
    livelocks: impl Iterator<Item = (&'a Marking, &'a Vec<TransitionId>)> + Clone,
) -> FxHashSet<Marking> {
    let (markings, mut arcs) = (IndexSet::<_>::from_iter(livelocks.clone().map(|(marking, _)| marking)), Vec::new());
    for (from, (marking, blocked)) in livelocks.enumerate() {
        let free = model.transitions.iter_enumerated().filter(|(via, _)| !blocked.contains(via));
        arcs.extend(free.filter_map(|(_, step)| Some((from, markings.get_index_of(&step.fire(marking)?)?))));
    }
    let rank = ranks(markings.len(), arcs.iter().copied());
    let passed: FxHashSet<_> =
        arcs.iter().filter(|&&(from, to)| rank[from] != rank[to]).map(|&(from, _)| rank[from]).collect();
    markings.into_iter().zip(rank).filter(|(_, rank)| passed.contains(rank)).map(|(it, _)| it.clone()).collect()
}

/// The problems found so far, each once.
#[derive(Default)]
pub struct Problems {
    pub options: Options,
    /// Each with a run, and whether that is a shortest one.
    unsafe_states: BTreeMap<StateId, (Trace, bool)>,
    pub unbounded: Option<Problem>,
    /// Each with whether its account is whole, or stands in until a search that leaves nothing out gets there.
    reached: BTreeMap<(Flaw, Marking), (Reached, bool)>,
    /// The transitions that no run takes.
    dead: BTreeMap<TransitionId, Cause>,
    /// One of those for each edge in the source of which they are all instances. Only that is a problem.
    dead_edges: Vec<TransitionId>,
    /// Of the runs.
    bytes: usize,
}

impl Problems {
    pub fn new(options: Options) -> Self {
        Self { options, ..Self::default() }
    }

    pub fn count(&self) -> usize {
        self.reached.len() + self.unsafe_states.len() + self.dead_edges.len() + usize::from(self.unbounded.is_some())
    }

    pub fn is_empty(&self) -> bool {
        self.count() == 0
    }

    /// Whether no more are asked for.
    pub fn are_enough(&self) -> bool {
        self.options.first && !self.is_empty()
    }

    pub fn is_dead(&self, via: TransitionId) -> bool {
        self.dead.contains_key(&via)
    }

    pub fn add_dead(&mut self, model: &Model, dead: impl IntoIterator<Item = (TransitionId, Cause)>) {
        self.dead.extend(dead);
        self.dead_edges = model.whole_edges(self.dead.keys().copied());
    }

    /// Whether there is a run that puts two tokens on the state; a shortest one, if that is asked for.
    pub fn knows_unsafe(&self, state: StateId, shortest: bool) -> bool {
        self.unsafe_states.get(&state).is_some_and(|&(_, is_shortest)| is_shortest || !shortest)
    }

    pub fn add_unsafe(&mut self, state: StateId, run: Trace, shortest: bool, budget: &Budget) -> Result<(), Stop> {
        let bytes = run.size();
        let replaced = self.unsafe_states.insert(state, (run, shortest));
        self.keep(bytes, replaced.map(|(old, _)| old), budget)
    }

    /// Whether there is an account of the flaw at the marking; a whole one, if that is asked for.
    pub fn knows(&self, flaw: Flaw, marking: &Marking, whole: bool) -> bool {
        self.reached.get(&(flaw, marking.clone())).is_some_and(|&(_, is_whole)| is_whole || !whole)
    }

    pub fn add_reached(&mut self, reached: Reached, is_whole: bool, budget: &Budget) -> Result<(), Stop> {
        let bytes = reached.run.size();
        let replaced = self.reached.insert((reached.flaw, reached.marking.clone()), (reached, is_whole));
        self.keep(bytes, replaced.map(|(old, _)| old.run), budget)
    }

    /// The runs outlast the search that found them, so they may take up half of the memory that it leaves.
    fn keep(&mut self, bytes: usize, replaced: Option<Trace>, budget: &Budget) -> Result<(), Stop> {
        self.bytes = self.bytes + bytes - replaced.map_or(0, |run| run.size());
        budget.room_for(2 * self.bytes)
    }

    /// By kind, and then those with the shorter runs first, except that livelocks start with where the runs circle. An
    /// unbounded model has that problem alone, and a diagram its unsafe flows after it.
    pub fn in_order(self, model: &Model) -> Vec<Problem> {
        let livelocks = self.reached.values().map(|(it, _)| it).filter(|it| it.flaw == Flaw::Livelock);
        let on_the_way = on_the_way(model, livelocks.map(|it| (&it.marking, &it.blocked)));
        let mut reached: Vec<_> = self.reached.into_values().map(|(reached, _)| reached).collect();
        let is_late = |it: &Reached| it.flaw == Flaw::Livelock && on_the_way.contains(&it.marking);
        reached.sort_by_cached_key(|it| (it.flaw, is_late(it), it.run.length()));
        let dead = self.dead_edges.into_iter().map(|via| Problem::Dead(via, self.dead[&via]));
        let unsafe_states = self.unsafe_states.into_iter().sorted_by_key(|(_, (run, _))| run.length());
        let unsafe_states = unsafe_states.map(|(state, (run, shortest))| Problem::Unsafe { state, run, shortest });
        if let Some(unbounded) = self.unbounded {
            return [unbounded].into_iter().chain(unsafe_states.filter(|_| model.diagram.is_some())).collect();
        }
        let all = reached.into_iter().map(Problem::Reached).chain(unsafe_states).chain(dead);
        let most = if self.options.first { 1 } else { usize::MAX };
        all.take(most).collect()
    }
}

impl Problem {
    pub fn kind(&self) -> &'static str {
        match self {
            Problem::Unbounded { .. } => "unbounded",
            Problem::Reached(Reached { flaw: Flaw::Deadlock, .. }) => "deadlock",
            Problem::Reached(Reached { flaw: Flaw::Livelock, .. }) => "livelock",
            Problem::Reached(Reached { flaw: Flaw::ImproperCompletion, .. }) => "improper-completion",
            Problem::Unsafe { .. } => "unsafe",
            Problem::Dead(..) => "dead-action",
            Problem::Mishap(Mishap { condition: Some(_), .. }) => "deadlock",
            Problem::Mishap(_) => "improper-completion",
            Problem::Table(fault) => fault.kind(),
        }
    }

    /// A problem of the counted model, as one of the user's.
    pub fn without_counters(self, counted: &Counted) -> Self {
        match self {
            Problem::Unbounded { run, steps, is_endless } => {
                Problem::Unbounded { run: counted.trace(run), steps, is_endless }
            }
            Problem::Reached(it) => Problem::Reached(Reached {
                condition: counted.condition_at(&it.condition, &it.marking),
                reachable: it.reachable.map(|values| counted.condition_at(&values, &it.marking)),
                run: counted.trace(it.run),
                ..it
            }),
            Problem::Unsafe { state, run, shortest } => Problem::Unsafe { state, run: counted.trace(run), shortest },
            other => other,
        }
    }

    pub fn run(&self) -> Option<&Trace> {
        match self {
            Problem::Unbounded { run, .. } | Problem::Unsafe { run, .. } => Some(run),
            Problem::Reached(Reached { run, .. }) | Problem::Mishap(Mishap { run, .. }) => Some(run),
            Problem::Table(fault) => fault.run.as_ref(),
            Problem::Dead(..) => None,
        }
    }

    pub fn run_mut(&mut self) -> Option<&mut Trace> {
        match self {
            Problem::Unbounded { run, .. } | Problem::Unsafe { run, .. } => Some(run),
            Problem::Reached(Reached { run, .. }) | Problem::Mishap(Mishap { run, .. }) => Some(run),
            Problem::Table(fault) => fault.run.as_mut(),
            Problem::Dead(..) => None,
        }
    }

    /// Whether its run is a shortest one, where that is asked for.
    pub fn is_shortest(&self) -> Option<bool> {
        match self {
            Problem::Reached(Reached { shortest, .. }) | Problem::Mishap(Mishap { shortest, .. }) => Some(*shortest),
            Problem::Unsafe { shortest, .. } => Some(*shortest),
            Problem::Unbounded { .. } | Problem::Dead(..) | Problem::Table(_) => None,
        }
    }

    /// The states that gain tokens in each round of an unbounded model's loop.
    pub fn growing(&self, model: &Model) -> Vec<StateId> {
        let Problem::Unbounded { run: Trace { kept, .. }, steps, .. } = self else { return Vec::new() };
        let [before, after] = [kept.steps.len() - steps, kept.steps.len()].map(|position| &kept.at(position).marking);
        let round = kept.steps[kept.steps.len() - steps..].iter().map(|step| &model.transitions[step.transition]);
        after.pumped_since(before, round).unwrap_or_default()
    }

    /// Replays the run, and checks on its last configuration all that takes no search.
    pub fn confirm(&self, model: &Model, budget: &Budget) -> Result<(), replay::Refusal> {
        let Some(Trace { kept, gaps, .. }) = self.run() else { return Ok(()) };
        // A run with gaps was replayed as they were cut.
        if gaps.is_empty() {
            replay::check_run(model, kept, budget)?;
        }
        let end = kept.at(kept.steps.len());
        let holds = |formula: &Formula| replay::guard_holds(formula, end, &end.values);
        let can_stay = |via: &TransitionId| {
            let transition = &model.transitions[*via];
            transition.is_enabled(&end.marking) && transition.guard.iter().all(holds)
        };
        let fault = match self {
            Problem::Unbounded { .. } if self.growing(model).is_empty() => "its loop adds no tokens",
            Problem::Unsafe { state, .. } if end.marking.tokens(*state) < 2 => {
                "it ends without two tokens on the state"
            }
            Problem::Mishap(mishap) if !mishap.is_shown(model) => "it ends elsewhere, or misses the condition",
            Problem::Table(fault) if let Some(why) = fault.refutation(model) => why,
            Problem::Reached(reached) => match reached.flaw {
                _ if end.marking != reached.marking || model.finals.contains(&end.marking) => "it ends in other states",
                _ if !reached.reachable.iter().chain([&reached.condition]).all(holds) => "it misses the condition",
                _ if reached.blocked.iter().any(can_stay) => "a guard that should block holds",
                Flaw::Deadlock if model.transitions.indices().any(|via| can_stay(&via)) => "it can go on",
                Flaw::ImproperCompletion if !model.finals.are_overshot_by(&end.marking) => "it ends in no final entry",
                _ => return Ok(()),
            },
            _ => return Ok(()),
        };
        Err(replay::Refusal::DoesNotReplay(fault.to_owned()))
    }
}
