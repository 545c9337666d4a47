//! Best-first search of single states, for nets and systems of counters whose runs are long and whose steps are many.
//!
//! A state that shows something new comes first: a value that no state as near to the end has had, or else a new pair of
//! values (Lipovetzky and Geffner, *Best-First Width Search*, 2017). It only proposes steps. The solver then finds their
//! values, or that they are no run, so it may guess where a step has a choice. Its runs need not be shortest.

mod machine;

use super::{Status, Task, Technique, bmc};
use crate::base::budget::{Budget, Stop};
use crate::engine::Answer;
use crate::engine::system::{System, Unrolling};
use indexmap::IndexMap;
use machine::{Machine, State, Successor};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Values beyond this are nothing new.
const GREATEST_NEW_VALUE: i32 = 3;
/// It gives up after so many of its proposals have been no runs.
const MOST_REFUTED: usize = 3;

type Feature = (u32, i32);

pub struct Guided {
    system: System,
    /// `None` if the system is not of the kind, or once there is nothing more to try.
    machine: Option<Machine>,
    /// Each with the one before it and the step from there. The first stands before the start.
    states: IndexMap<State, (usize, usize), FxBuildHasher>,
    /// States by how new they were, their distance from the end, and their place.
    open: BinaryHeap<Reverse<(u8, i64, usize)>>,
    /// The pairs of features that have been met at each distance. One alone is paired with itself.
    seen: FxHashSet<(i64, Feature, Feature)>,
    run: Option<Unrolling>,
    refuted: usize,
}

impl Guided {
    pub fn new(mut system: System, budget: &Budget) -> Result<Self, Stop> {
        let machine = Machine::new(&mut system, budget)?;
        let (states, open) = ([([(u32::MAX, 0)].into(), (0, 0))].into_iter().collect(), [Reverse((0, 1, 0))].into());
        Ok(Self { system, machine, states, open, seen: FxHashSet::default(), run: None, refuted: 0 })
    }

    /// The steps to a state, as far as the solver allows them.
    fn confirm(&self, mut at: usize, budget: &Budget) -> Result<Option<Unrolling>, Stop> {
        let mut steps = Vec::new();
        while let (before @ 1.., step) = self.states[at] {
            steps.push(step);
            at = before;
        }
        let mut unrolling = Unrolling::from_start(self.system.clone(), budget)?;
        for step in steps.into_iter().rev() {
            unrolling.extend(Some(step), budget)?;
        }
        Ok((unrolling.can_end(budget)? == Some(true)).then_some(unrolling))
    }

    fn add(
        &mut self,
        Successor { step, state, distance }: Successor,
        from: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        budget.spend(8 + state.len())?;
        if self.states.contains_key(&state) {
            return Ok(());
        }
        let feature = |&(slot, value): &Feature| (slot, value.clamp(-GREATEST_NEW_VALUE, GREATEST_NEW_VALUE));
        let (before, pairs) = (self.states.get_index(from).map_or(&[][..], |(state, _)| state), self.seen.len());
        let (mut novelty, mut work) = (2, 0);
        for own in state.iter().filter(|it| before.binary_search(it).is_err()).map(feature) {
            work += 3 * state.len();
            for other in
                state.iter().map(feature).filter(|&other| self.seen.insert((distance, own.min(other), own.max(other))))
            {
                novelty = novelty.min(u8::from(other != own));
            }
        }
        let bytes = 130 + 8 * state.len() + 56 * (self.seen.len() - pairs);
        self.open.push(Reverse((if distance == 0 { 0 } else { novelty }, distance, self.states.len())));
        self.states.insert(state, (from, step));
        budget.hold(bytes).and(budget.spend(work))
    }
}

impl Technique for Guided {
    fn advance(&mut self, budget: &Budget) -> Result<bool, Stop> {
        while let Some((machine, Reverse(key @ (_, distance, at)))) = self.machine.as_mut().zip(self.open.pop()) {
            let result = if distance == 0 {
                self.confirm(at, budget).map(|run| (self.refuted, self.run) = (self.refuted + 1, run))
            } else {
                let successors =
                    machine.successors(self.states.get_index(at).filter(|_| at > 0).map(|(state, _)| state), budget);
                successors.and_then(|all| all.into_iter().try_for_each(|next| self.add(next, at, budget)))
            };
            result.inspect_err(|_| self.open.push(Reverse(key)))?;
            if self.run.is_some() || self.refuted == MOST_REFUTED {
                break;
            }
        }
        self.machine = None;
        Ok(self.run.is_some())
    }

    fn answer(&mut self, task: Task, budget: &Budget) -> Result<Option<Answer>, Stop> {
        let run = self.run.as_mut().map(|unrolling| bmc::plain_run(unrolling, task, budget)).transpose()?;
        Ok(run.map(|run| Answer::Folded { run: run.into(), shortest: false }))
    }

    fn status(&self) -> Status {
        if self.machine.is_none() && self.run.is_none() { Status::Exhausted } else { Status::Searching }
    }
}
