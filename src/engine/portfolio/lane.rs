//! Some of the techniques, on one thread.
//!
//! What a turn does depends on its [`Order`] and on the lane's earlier turns alone. So it comes out the same on any thread.

use super::scheduler::Turn;
use crate::base::budget::{Budget, Stop};
use crate::engine::product::token_counters::TokenCounters;
use crate::engine::system::System;
use crate::engine::techniques::{Method, Status, Task, Technique};
use crate::engine::{Answer, Growth};
use crate::model::Formula;
use indexmap::IndexMap;
use std::cell::OnceCell;
use std::sync::Arc;

/// The model with counters for the states that fill up, and for all states.
pub type Counters = [OnceCell<Option<TokenCounters>>; 2];

/// What the techniques have shown of all reachable configurations, each lemma with the one that found it.
pub type Lemmas = Vec<(Method, Formula)>;

pub struct Order<'a> {
    pub method: Method,
    pub work: u64,
    pub system: Option<&'a System>,
    /// Those from the rounds before.
    pub lemmas: Arc<Lemmas>,
}

pub struct Report {
    /// `None` if the technique has not started.
    pub status: Option<Status>,
    pub lemmas: Vec<Formula>,
    pub turn: Result<Turn<Answer>, Stop>,
}

pub struct Lane<'a> {
    task: Task<'a>,
    counters: &'a Counters,
    /// Those that have started, each with the number of lemmas that it has been shown.
    techniques: IndexMap<Method, (Box<dyn Technique + 'a>, usize)>,
}

impl<'a> Lane<'a> {
    pub fn new(task: Task<'a>, counters: &'a Counters) -> Self {
        Self { task, counters, techniques: IndexMap::new() }
    }

    pub fn turn(&mut self, order: &Order<'a>, budget: &Budget) -> Report {
        let held = budget.memory();
        let turn = budget.during(order.method.name(), || self.advance(order, budget));
        let Some((technique, _)) = self.techniques.get_mut(&order.method) else {
            // It will start afresh.
            budget.release(budget.memory() - held);
            return Report { status: None, lemmas: Vec::new(), turn };
        };
        Report { status: Some(technique.status()), lemmas: technique.take_lemmas(), turn }
    }

    pub fn drop_technique(&mut self, method: Method) {
        self.techniques.swap_remove(&method);
    }

    pub fn growth(&self, budget: &Budget) -> Result<Option<Growth>, Stop> {
        self.techniques.get(&Method::Bfs).map_or(Ok(None), |(bfs, _)| bfs.growth(budget))
    }

    fn advance(&mut self, order: &Order<'a>, budget: &Budget) -> Result<Turn<Answer>, Stop> {
        let ended = budget.within(order.work, || {
            let task = Task { counters: self.counters_for(order.method, budget)?, system: order.system, ..self.task };
            if !self.techniques.contains_key(&order.method) {
                self.techniques.insert(order.method, (order.method.start(task, budget)?, 0));
            }
            let (technique, shown) = &mut self.techniques[&order.method];
            for (finder, lemma) in &order.lemmas[*shown..] {
                if *finder != order.method {
                    technique.learn(lemma, budget)?;
                }
                *shown += 1;
            }
            Ok((task, technique.advance(budget)?))
        })?;
        let Some((task, has_run)) = ended else { return Ok(Turn::Unfinished) };
        let (technique, _) = &mut self.techniques[&order.method];
        if matches!(technique.status(), Status::Exhausted) {
            return Ok(Turn::Exhausted);
        }
        let answer = match budget.during("values and invariants", || technique.answer(task, budget)) {
            // The verdict stands, even if its invariant cannot be written down.
            Err(stop) if !has_run && stop != Stop::Work => Some(Answer::NoRun { saw_end: false, invariant: None }),
            answer => answer?,
        };
        // Without one, the run has more tokens than can be held.
        Ok(answer.map_or(Turn::Exhausted, Turn::Finished))
    }

    /// The techniques for counters see the tokens of some states as numbers.
    fn counters_for(&self, method: Method, budget: &Budget) -> Result<Option<&'a TokenCounters>, Stop> {
        let cell = match method {
            Method::Widening(_) | Method::Acceleration => &self.counters[0],
            Method::PlaceInvariants => &self.counters[1],
            _ => return Ok(None),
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
        Ok(cell.get().and_then(Option::as_ref))
    }
}
