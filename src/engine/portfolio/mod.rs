//! Settles a question by letting the techniques take turns.

pub mod scheduler;
mod shares;

use super::product::growth::Growth;
use super::product::token_counters::TokenCounters;
use super::techniques::widening::Precision;
use super::techniques::{Frontier, Method, Status, Task, Technique};
use super::{Answer, Settings};
use crate::base::budget::{Budget, Progress, Stop};
use crate::base::num::Int;
use crate::model::{FoldedRun, Model, Question};
use scheduler::{Searches, Turn};
use std::cell::OnceCell;

pub const ALL_METHODS: [Method; 8] = [
    Method::Bfs,
    Method::SplitClaim,
    Method::Widening(Precision::Groups),
    Method::Widening(Precision::Relations),
    Method::Acceleration,
    Method::Widening(Precision::Cases),
    Method::Dfs,
    Method::PlaceInvariants,
];

/// Once a run of up to so many steps has been found, or any by depth-first search, the search for a shortest goes on for so much work.
const SHORTENING_WORK: [(u64, u64); 2] = [(64, 400_000_000), (10_000, 20_000_000)];
const LEAST_SHORTENING_WORK: u64 = 4_000_000;
/// Work spent on saying why the search did not end.
const EXPLANATION_WORK: u64 = 1_000_000;

/// Called between rounds with the work of the round just ended. It may have an answer of its own.
pub type LastResort<'a> = &'a mut dyn FnMut(u64) -> Result<Option<Answer>, Stop>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct GaveUp {
    pub stop: Stop,
    /// How far the breadth-first search came.
    pub progress: Progress,
    pub growth: Option<Growth>,
}

/// The techniques to use, in the order of their turns.
#[derive(Debug, Clone, Copy)]
pub struct Portfolio<'a> {
    pub methods: &'a [Method],
    pub settings: Settings,
}

impl Default for Portfolio<'_> {
    fn default() -> Self {
        Self { methods: &ALL_METHODS, settings: Settings::default() }
    }
}

impl Portfolio<'_> {
    /// Looks for a run, or for a proof that there is none.
    pub fn settle(
        self,
        model: &Model,
        question: &Question,
        last_resort: LastResort,
        budget: &Budget,
    ) -> Result<Answer, GaveUp> {
        let (counters, held) = (Default::default(), budget.memory());
        let mut race = Race {
            task: Task { settings: self.settings, ..Task::new(model, question) },
            counters: &counters,
            entries: self.methods.iter().map(|&method| Entry { method, technique: None, is_dropped: false }).collect(),
            last_resort: &mut |work| last_resort(work),
            frontier: Frontier::default(),
            candidate: None,
            growth: None,
        };
        let result = scheduler::take_turns(&mut race, self.methods.len(), budget);
        budget.release(budget.memory() - held);
        result.or_else(|stop| race.settle_for_candidate().ok_or(stop)).map_err(|stop| GaveUp {
            stop,
            progress: race.frontier.progress,
            growth: if stop == Stop::Work { None } else { race.growth(budget) },
        })
    }

    /// The same, without a last resort or an account of giving up.
    pub fn answer(self, model: &Model, question: &Question, budget: &Budget) -> Result<Answer, Stop> {
        self.settle(model, question, &mut |_| Ok(None), budget).map_err(|gave_up| gave_up.stop)
    }
}

struct Entry<'a> {
    method: Method,
    /// `None` before its first turn, and once it is dropped.
    technique: Option<Box<dyn Technique + 'a>>,
    is_dropped: bool,
}

/// The techniques at work on one question.
struct Race<'a> {
    task: Task<'a>,
    /// The model with counters for the states that fill up, and for all states.
    counters: &'a [OnceCell<Option<TokenCounters>>; 2],
    entries: Vec<Entry<'a>>,
    last_resort: LastResort<'a>,
    /// Of the breadth-first search, after its latest turn. No run is shorter than its depth.
    frontier: Frontier,
    /// A run that may not be shortest, and the work at which to settle for it.
    candidate: Option<(FoldedRun, u64)>,
    /// What the breadth-first search had shown when it was dropped.
    growth: Option<Growth>,
}

impl Searches for Race<'_> {
    type Outcome = Answer;
    const FIRST_ROUND_WORK: u64 = 2_000;

    fn share(&self, search: usize, work: u64) -> u64 {
        if self.bfs().is_none() {
            return work;
        }
        let share = shares::share(self, self.entries[search].method, work);
        if share < Self::FIRST_ROUND_WORK { 0 } else { share }
    }

    fn turn(&mut self, search: usize, work: u64, budget: &Budget) -> Result<Turn<Answer>, Stop> {
        let turn = budget.during(self.entries[search].method.name(), || self.advance(search, work, budget))?;
        let is_over = |(run, deadline): &(FoldedRun, u64)| budget.work() >= *deadline || self.is_shortest(run);
        if !matches!(turn, Turn::Finished(_)) && self.candidate.as_ref().is_some_and(is_over) {
            return Ok(self.settle_for_candidate().map_or(turn, Turn::Finished));
        }
        Ok(turn)
    }

    fn drop_search(&mut self, search: usize, budget: &Budget) {
        if self.entries[search].method == Method::Bfs {
            self.growth = self.growth(budget);
        }
        (self.entries[search].technique, self.entries[search].is_dropped) = (None, true);
    }

    fn after_round(&mut self, work: u64, _: &Budget) -> Result<Option<Answer>, Stop> {
        if self.candidate.is_some() { Ok(None) } else { (self.last_resort)(work) }
    }
}

impl<'a> Race<'a> {
    fn advance(&mut self, search: usize, work: u64, budget: &Budget) -> Result<Turn<Answer>, Stop> {
        let (method, held) = (self.entries[search].method, budget.memory());
        let ended = budget.within(work, || {
            let task = self.task_for(method, budget)?;
            let technique = match &mut self.entries[search].technique {
                Some(technique) => technique,
                unstarted => unstarted.insert(method.start(task, budget)?),
            };
            Ok((task, technique.advance(budget)?))
        });
        let Some(technique) = &mut self.entries[search].technique else {
            // It will start afresh.
            budget.release(budget.memory() - held);
            return ended.map(|_| Turn::Unfinished);
        };
        if let (Method::Bfs, Status::Listing(frontier)) = (method, technique.status()) {
            self.frontier = frontier;
        }
        let Some((task, has_run)) = ended? else { return Ok(Turn::Unfinished) };
        let answer = match budget.during("values and invariants", || technique.answer(task, budget)) {
            // The verdict stands, even if its invariant cannot be written down.
            Err(stop) if !has_run && stop != Stop::Work => Some(Answer::NoRun { saw_end: false, invariant: None }),
            answer => answer?,
        };
        Ok(match answer {
            Some(Answer::Folded { run, .. }) => {
                let is_short = |&&(steps, _): &&(u64, u64)| method == Method::Dfs || run.length() <= Int::from(steps);
                let more = SHORTENING_WORK.iter().find(is_short).map_or(LEAST_SHORTENING_WORK, |&(_, work)| work);
                self.candidate = Some((run, budget.work().saturating_add(more)));
                Turn::Exhausted
            }
            Some(Answer::NoRun { invariant, .. }) => {
                assert!(self.candidate.is_none(), "one technique found a run, and another showed that there is none");
                Turn::Finished(Answer::NoRun { saw_end: self.frontier.saw_end, invariant })
            }
            Some(answer) => Turn::Finished(answer),
            // The run has more tokens than can be held.
            None => Turn::Exhausted,
        })
    }

    /// The techniques for counters see the tokens of some states as numbers.
    fn task_for(&self, method: Method, budget: &Budget) -> Result<Task<'a>, Stop> {
        let cell = match method {
            Method::Bfs | Method::SplitClaim | Method::Dfs => return Ok(self.task),
            Method::Widening(_) | Method::Acceleration => &self.counters[0],
            Method::PlaceInvariants => &self.counters[1],
        };
        if cell.get().is_none() {
            let (model, finals) = (self.task.model, self.task.question.finals);
            let counters = match method {
                Method::PlaceInvariants => {
                    Some(TokenCounters::of(model, model.states.indices().collect(), finals, budget)?)
                }
                _ => TokenCounters::new(model, finals, budget)?,
            };
            cell.get_or_init(|| counters);
        }
        Ok(Task { counters: cell.get().and_then(Option::as_ref), ..self.task })
    }

    fn is_shortest(&self, run: &FoldedRun) -> bool {
        run.length() <= Int::from(self.frontier.progress.depth)
    }

    fn settle_for_candidate(&mut self) -> Option<Answer> {
        let (run, _) = self.candidate.take()?;
        Some(Answer::Folded { shortest: self.is_shortest(&run), run })
    }

    fn bfs(&self) -> Option<&(dyn Technique + 'a)> {
        self.entries.iter().find(|entry| entry.method == Method::Bfs)?.technique.as_deref()
    }

    fn growth(&self, budget: &Budget) -> Option<Growth> {
        let Some(bfs) = self.bfs() else { return self.growth.clone() };
        let budget = budget.grace().with_stats(None);
        budget.within(EXPLANATION_WORK, || bfs.growth(&budget)).ok().flatten().flatten()
    }
}
