//! Settles a question by letting the techniques take turns.

mod helper;
mod lane;
mod race;
pub mod scheduler;
mod shares;

use super::product::growth::Growth;
use super::techniques::widening::Precision;
use super::techniques::{Method, Task};
use super::{Answer, Settings};
use crate::base::budget::{Budget, Progress, Stop};
use crate::base::threads::Threads;
use crate::model::{Model, Question};
use helper::Helper;
use lane::{Counters, Lane};
use race::Race;
use std::sync::OnceLock;

/// The members of each family are next to each other.
pub const ALL_METHODS: [Method; 14] = [
    Method::Bfs,
    Method::SplitClaim,
    Method::Dfs,
    Method::Houdini,
    Method::StateEquation,
    Method::Bmc,
    Method::Guided,
    Method::KInduction,
    Method::Ic3,
    Method::Widening(Precision::Groups),
    Method::Widening(Precision::Relations),
    Method::Acceleration,
    Method::Widening(Precision::Cases),
    Method::PlaceInvariants,
];

/// Called between rounds with the work of the round just ended. It may have an answer of its own.
pub type LastResort<'a> = &'a mut dyn FnMut(u64) -> Result<Option<Answer>, Stop>;

pub struct Settled {
    pub answer: Answer,
    /// `None` for the last resort.
    pub by: Option<Method>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct GaveUp {
    pub stop: Stop,
    /// How far the breadth-first search came.
    pub progress: Progress,
    pub growth: Option<Growth>,
}

#[derive(Debug, Clone, Copy)]
pub struct Portfolio<'a> {
    /// The techniques to use, in the order of their turns.
    pub methods: &'a [Method],
    pub settings: Settings,
    /// Where it may get more threads. They make no difference to the answer, unless memory runs short.
    pub threads: Option<&'a Threads>,
}

impl Default for Portfolio<'_> {
    fn default() -> Self {
        Self { methods: &ALL_METHODS, settings: Settings::default(), threads: None }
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
    ) -> Result<Settled, GaveUp> {
        let (system, held) = (OnceLock::new(), budget.memory());
        let task = Task { settings: self.settings, ..Task::new(model, question) };
        std::thread::scope(|scope| {
            let (counters, mut last_resort) = (Counters::default(), |work| last_resort(work));
            let recruit = || Helper::start(scope, self.threads?.permit()?, task, budget);
            let mut race =
                Race::new((task, self.methods), &system, Lane::new(task, &counters), &recruit, &mut last_resort);
            let result = scheduler::take_turns(&mut race, self.methods.len(), budget);
            budget.release(budget.memory() - held);
            result.or_else(|stop| race.settle_for_candidate().ok_or(stop)).map_err(|stop| GaveUp {
                stop,
                progress: race.frontier.progress,
                growth: if stop == Stop::Work { None } else { race.growth(budget) },
            })
        })
    }

    /// The same, without a last resort or an account of giving up.
    pub fn answer(self, model: &Model, question: &Question, budget: &Budget) -> Result<Answer, Stop> {
        let settled = self.settle(model, question, &mut |_| Ok(None), budget);
        settled.map(|settled| settled.answer).map_err(|gave_up| gave_up.stop)
    }
}
