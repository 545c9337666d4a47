//! Where the work and the time go. Nothing here has a bearing on a result.

use super::budget::Clock;
use indexmap::{IndexMap, IndexSet};
use std::cell::{Cell, RefCell};
use std::time::Duration;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, derive_more::Add, derive_more::AddAssign, derive_more::Sum)]
pub struct Effort {
    pub time: Duration,
    /// Nodes stored.
    pub nodes: u64,
    /// Comparisons of a new node with a stored one.
    pub inclusions: u64,
}

#[derive(Debug, Clone, Default)]
pub struct Phases {
    /// In the order in which the phases first began.
    pub efforts: IndexMap<&'static str, Effort>,
    /// The checks behind warnings that were left undecided, each once.
    pub gave_up: IndexSet<&'static str>,
    /// The technique that has settled the claim.
    pub answered_by: Option<&'static str>,
    /// The participants that the search did not tell apart, as in `1..9 of Id`.
    pub interchanged: IndexSet<String>,
}

impl Phases {
    pub fn add(&mut self, phase: &'static str, effort: Effort) {
        *self.efforts.entry(phase).or_default() += effort;
    }

    pub fn total(&self) -> Effort {
        self.efforts.values().copied().sum()
    }
}

/// The counters of one thread.
pub struct Stats {
    clock: Clock,
    /// The bytes that the search held when it last called its watcher.
    pub memory: Cell<usize>,
    pub(super) nodes: Cell<u64>,
    pub(super) inclusions: Cell<u64>,
    current: Cell<Option<(&'static str, Duration)>>,
    ended: RefCell<Phases>,
}

impl Stats {
    pub fn new(clock: Clock) -> Self {
        let (memory, nodes, inclusions, current, ended) = Default::default();
        Self { clock, memory, nodes, inclusions, current, ended }
    }

    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// Takes in the efforts of another thread.
    pub fn add(&self, phases: Phases) {
        phases.efforts.into_iter().for_each(|(phase, effort)| self.ended.borrow_mut().add(phase, effort));
        self.ended.borrow_mut().interchanged.extend(phases.interchanged);
    }

    pub fn credit(&self, technique: &'static str) {
        self.ended.borrow_mut().answered_by = Some(technique);
    }

    pub fn interchange(&self, participants: String) {
        self.ended.borrow_mut().interchanged.insert(participants);
    }

    pub fn give_up(&self, check: &'static str) {
        self.ended.borrow_mut().gave_up.insert(check);
    }

    /// Books `work` to a phase, apart from the phases within it.
    pub fn during<T>(&self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        self.book(Some(phase), work)
    }

    /// Books the time of `wait` to no phase.
    pub fn idle<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.book(None, wait)
    }

    /// What has been booked since the last call.
    pub fn take(&self) -> Phases {
        self.ended.take()
    }

    fn book<T>(&self, phase: Option<&'static str>, work: impl FnOnce() -> T) -> T {
        let outer = self.switch(phase);
        let result = work();
        self.switch(outer);
        result
    }

    fn switch(&self, phase: Option<&'static str>) -> Option<&'static str> {
        let now = (self.clock)();
        let (nodes, inclusions) = (self.nodes.take(), self.inclusions.take());
        let (ended, since) = self.current.replace(phase.map(|phase| (phase, now)))?;
        self.ended.borrow_mut().add(ended, Effort { time: now - since, nodes, inclusions });
        Some(ended)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::Budget;

    #[test]
    fn an_inner_phase_is_not_booked_to_the_outer() {
        let stats = Stats::new(|| Duration::ZERO);
        let budget = Budget::unlimited().with_stats(Some(&stats));
        budget.during("outer", || {
            budget.count_node();
            (0..2).for_each(|_| budget.during("inner", || budget.count_inclusion()));
            budget.count_node();
        });
        let counts: Vec<_> =
            stats.take().efforts.iter().map(|(name, sum)| (*name, sum.nodes, sum.inclusions)).collect();
        assert_eq!(counts, [("outer", 2, 0), ("inner", 0, 2)]);
        assert!(stats.take().efforts.is_empty());
    }
}
