//! The techniques at work on one question.
//!
//! Shares are fixed and lemmas handed out when a round begins, and reports are taken in the order of the turns. So the turns
//! of one round can run side by side, and the answer is still that of one thread.

use super::helper::Helper;
use super::lane::{Lane, Lemmas, Order, Report};
use super::scheduler::{Searches, Turn};
use super::{LastResort, Settled, shares};
use crate::base::budget::{Budget, Stop};
use crate::base::num::Int;
use crate::engine::system::System;
use crate::engine::techniques::{Family, Frontier, Method, Status, Task};
use crate::engine::{Answer, Growth};
use crate::model::FoldedRun;
use std::sync::{Arc, OnceLock};

/// Once a run of up to so many steps has been found, or any by depth-first search, the search for a shortest goes on for so much work.
const SHORTENING_WORK: [(u64, u64); 2] = [(64, 24_000_000), (10_000, 12_000_000)];
const LEAST_SHORTENING_WORK: u64 = 4_000_000;
/// Work spent on saying why the search did not end.
const EXPLANATION_WORK: u64 = 1_000_000;
/// How many full shares of a round may go into the encoding for the techniques on clauses. If it is stopped, it starts afresh.
const ENCODING_SHARES: u64 = 16;

/// Turns run side by side while there is room for so many times what is held, and for so many bytes for each unit of work.
const ROOM_FACTOR: u64 = 8;

pub struct Entry {
    pub method: Method,
    /// After its latest turn. `None` before it has started.
    pub status: Option<Status>,
    pub is_dropped: bool,
    /// The work of all its turns.
    pub work: u64,
    /// It has shown that no run has fewer steps.
    pub depth: usize,
    /// Its work in this round.
    share: u64,
    /// The bytes that it holds.
    held: usize,
    /// Whether a helper has its order.
    is_ordered: bool,
}

pub struct Race<'a, 'b> {
    pub task: Task<'a>,
    pub entries: Vec<Entry>,
    /// Of the breadth-first search, after its latest turn.
    pub frontier: Frontier,
    /// A run that may not be shortest, the technique that found it, and the work at which to settle for it.
    pub candidate: Option<(FoldedRun, Method, u64)>,
    /// `None` if there is no room for it.
    system: &'a OnceLock<Option<System>>,
    lane: Lane<'b>,
    helpers: Vec<Helper<'a>>,
    recruit: &'b dyn Fn() -> Option<Helper<'a>>,
    /// For each family that has had a turn, the helper that has it.
    homes: Vec<(Family, Option<usize>)>,
    last_resort: LastResort<'b>,
    /// Those of the rounds before this one, and those of this.
    lemmas: (Arc<Lemmas>, Lemmas),
    /// What the breadth-first search had shown when it was dropped.
    growth: Option<Growth>,
}

impl<'a: 'b, 'b> Searches for Race<'a, 'b> {
    type Outcome = Settled;
    const FIRST_ROUND_WORK: u64 = 2_000;

    fn before_round(&mut self, work: u64, budget: &Budget) -> Result<(), Stop> {
        Arc::make_mut(&mut self.lemmas.0).append(&mut self.lemmas.1);
        for search in 0..self.entries.len() {
            let Entry { method, is_dropped, .. } = self.entries[search];
            let share = if is_dropped { 0 } else { shares::share(self, method, work) };
            self.entries[search].share = if share < Self::FIRST_ROUND_WORK { 0 } else { share };
        }
        let needs_system = |entry: &Entry| entry.share > 0 && entry.method.is_on_clauses();
        if self.entries.iter().any(needs_system) && !self.encode(work.saturating_mul(ENCODING_SHARES), budget)? {
            self.entries.iter_mut().filter(|entry| needs_system(entry)).for_each(|entry| entry.share = 0);
        }
        (0..self.entries.len()).rev().for_each(|search| self.find_home(search));
        // Near the limit on memory, each turn waits for those before it, and so has just the room that it would on one thread.
        let most_growth =
            self.entries.iter().fold(budget.memory() as u64, |sum, entry| sum.saturating_add(entry.share));
        if budget.room() as u64 / ROOM_FACTOR > most_growth {
            let room = budget.room() / (1 + self.helpers.len());
            (0..self.entries.len()).for_each(|search| self.send_order(search, room));
        }
        Ok(())
    }

    fn share(&self, search: usize, _: u64) -> u64 {
        self.entries[search].share
    }

    fn turn(&mut self, search: usize, _: u64, budget: &Budget) -> Result<Turn<Settled>, Stop> {
        let Some(order) = self.order(search) else { return Ok(Turn::Exhausted) };
        self.send_order(search, budget.room());
        let (home, entry) = (self.home(order.method), &mut self.entries[search]);
        let (work, others) = (budget.work(), budget.memory() - entry.held);
        let Report { status, lemmas, turn } = match home {
            Some(helper) => self.helpers[helper].report(entry.method, entry.held, budget)?,
            None => self.lane.turn(&order, budget),
        };
        (entry.status, entry.held, entry.is_ordered) = (status, budget.memory() - others, false);
        entry.work += budget.work() - work;
        match (entry.method, status) {
            (Method::Bfs, Some(Status::Listing(frontier))) => {
                (self.frontier, entry.depth) = (frontier, frontier.progress.depth)
            }
            (_, Some(Status::Deepening(steps))) => entry.depth = steps,
            _ => {}
        }
        self.lemmas.1.extend(lemmas.into_iter().map(|lemma| (order.method, lemma)));
        let turn = match turn? {
            Turn::Finished(answer) => self.take_answer(answer, order.method, budget),
            Turn::Unfinished => Turn::Unfinished,
            Turn::Exhausted => Turn::Exhausted,
        };
        let is_over =
            |(run, _, deadline): &(FoldedRun, Method, u64)| budget.work() >= *deadline || self.is_shortest(run);
        if !matches!(turn, Turn::Finished(_)) && self.candidate.as_ref().is_some_and(is_over) {
            return Ok(self.settle_for_candidate().map_or(turn, Turn::Finished));
        }
        Ok(turn)
    }

    fn drop_search(&mut self, search: usize, budget: &Budget) {
        let method = self.entries[search].method;
        if method == Method::Bfs {
            self.growth = self.growth(budget);
        }
        match self.home(method) {
            Some(helper) => self.helpers[helper].drop_technique(method),
            None => self.lane.drop_technique(method),
        }
        self.entries[search].is_dropped = true;
    }

    fn after_round(&mut self, work: u64, _: &Budget) -> Result<Option<Settled>, Stop> {
        let answer = if self.candidate.is_some() { None } else { (self.last_resort)(work)? };
        Ok(answer.map(|answer| Settled { answer, by: None }))
    }
}

impl<'a: 'b, 'b> Race<'a, 'b> {
    pub fn new(
        (task, methods): (Task<'a>, &[Method]),
        system: &'a OnceLock<Option<System>>,
        lane: Lane<'b>,
        recruit: &'b dyn Fn() -> Option<Helper<'a>>,
        last_resort: LastResort<'b>,
    ) -> Self {
        let entry = |&method| Entry {
            method,
            status: None,
            is_dropped: false,
            work: 0,
            depth: 0,
            share: 0,
            held: 0,
            is_ordered: false,
        };
        let (entries, (frontier, candidate, helpers, homes, lemmas, growth)) =
            (methods.iter().map(entry).collect(), Default::default());
        Self { task, entries, frontier, candidate, system, lane, helpers, recruit, homes, last_resort, lemmas, growth }
    }

    /// Whether the encoding has ended, with so much more work.
    fn encode(&self, work: u64, budget: &Budget) -> Result<bool, Stop> {
        if self.system.get().is_none() {
            let build = || System::new(self.task.model, self.task.question, budget);
            let system = match budget.during("encoding", || budget.scratch(work, build)) {
                Ok(None) => return Ok(false),
                Err(Stop::Memory) => None,
                system => system?,
            };
            self.system.get_or_init(|| system.filter(|system| budget.hold(2 * system.bytes()).is_ok()));
        }
        Ok(true)
    }

    /// `None` if the technique needs an encoding for which there is no room.
    fn order(&self, search: usize) -> Option<Order<'a>> {
        let (Entry { method, share, .. }, system) = (&self.entries[search], self.system.get().and_then(Option::as_ref));
        let order = Order { method: *method, work: *share, system, lemmas: Arc::clone(&self.lemmas.0) };
        (system.is_some() || !method.is_on_clauses()).then_some(order)
    }

    fn home(&self, method: Method) -> Option<usize> {
        self.homes.iter().find(|(family, _)| *family == method.family())?.1
    }

    /// A family's first turn decides on which thread it stays. Those whose turns come last get helpers first, and share
    /// one if there are no more, so that this thread has taken its own turns when it waits.
    fn find_home(&mut self, search: usize) {
        let (family, is_due) = (self.entries[search].method.family(), self.entries[search].share > 0);
        if is_due && self.homes.iter().all(|(known, _)| *known != family) {
            let recruited = (family != Family::Forward).then(self.recruit).flatten().map(|it| self.helpers.push(it));
            let has_helper = recruited.is_some() || matches!(family, Family::Ic3 | Family::Counters);
            self.homes.push((family, self.helpers.len().checked_sub(1).filter(|_| has_helper)));
        }
    }

    /// Sends a technique's order for this round, if it is with a helper.
    fn send_order(&mut self, search: usize, room: usize) {
        let Entry { method, share, held, is_ordered, .. } = self.entries[search];
        if let Some((helper, order)) = self.home(method).zip(self.order(search)).filter(|_| share > 0 && !is_ordered) {
            self.helpers[helper].order(order, held, room);
            self.entries[search].is_ordered = true;
        }
    }

    fn take_answer(&mut self, answer: Answer, method: Method, budget: &Budget) -> Turn<Settled> {
        let answer = match answer {
            Answer::Folded { run, .. } => {
                let is_short = |&&(steps, _): &&(u64, u64)| method == Method::Dfs || run.length() <= Int::from(steps);
                let more = SHORTENING_WORK.iter().find(is_short).map_or(LEAST_SHORTENING_WORK, |&(_, work)| work);
                let more = more.min(self.task.settings.most_shortening_work);
                if self.candidate.as_ref().is_none_or(|(other, ..)| run.length() < other.length()) {
                    self.candidate = Some((run, method, budget.work().saturating_add(more)));
                }
                return Turn::Exhausted;
            }
            Answer::NoRun { invariant, .. } => {
                assert!(self.candidate.is_none(), "one technique found a run, and another showed that there is none");
                Answer::NoRun { saw_end: self.frontier.saw_end, invariant }
            }
            run => run,
        };
        Turn::Finished(Settled { answer, by: Some(method) })
    }

    fn is_shortest(&self, run: &FoldedRun) -> bool {
        self.entries.iter().any(|entry| run.length() <= Int::from(entry.depth))
    }

    pub fn settle_for_candidate(&mut self) -> Option<Settled> {
        let (run, method, _) = self.candidate.take()?;
        Some(Settled { answer: Answer::Folded { shortest: self.is_shortest(&run), run }, by: Some(method) })
    }

    pub fn growth(&self, budget: &Budget) -> Option<Growth> {
        let budget = budget.grace().with_stats(None);
        budget.within(EXPLANATION_WORK, || self.lane.growth(&budget)).ok().flatten().flatten().or(self.growth.clone())
    }
}
