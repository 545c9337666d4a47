//! The techniques, each as something that can be started, run for a while, and asked for its answer.

pub mod acceleration;
pub mod answers;
pub mod backward;
pub mod bfs;
pub mod dfs;
pub mod widening;

use super::product::token_counters::TokenCounters;
use super::product::{Product, Setup};
use super::{Answer, Growth, Settings};
use crate::base::budget::{Budget, Progress, Stop};
use crate::model::{Model, Question};
use widening::Precision;

/// A way to settle a question. The portfolio gives it turns, by a budget that stops it with [`Stop::Work`].
pub trait Technique {
    /// Goes on until it knows whether there is a run. If the budget stops it first, it is ready to go on again.
    fn advance(&mut self, budget: &Budget) -> Result<bool, Stop>;

    /// What backs the conclusion of [`Self::advance`] on its `task`, unless that is a run with too many tokens to show.
    fn answer(&mut self, task: Task, budget: &Budget) -> Result<Option<Answer>, Stop>;

    fn status(&self) -> Status {
        Status::Searching
    }

    /// What keeps it from ending, if it can tell.
    fn growth(&self, _: &Budget) -> Result<Option<Growth>, Stop> {
        Ok(None)
    }
}

/// What a technique tells the portfolio between its turns.
#[derive(Clone, Copy)]
pub enum Status {
    Approximating,
    Searching,
    /// It lists all runs by their length.
    Listing(Frontier),
}

/// How far a breadth-first search has come, and what it has met.
#[derive(Clone, Copy, Default)]
pub struct Frontier {
    pub progress: Progress,
    pub locations: usize,
    /// The most tokens on one state in its latest node.
    pub most_tokens: u64,
    /// Whether it has come to a final marking.
    pub saw_end: bool,
    /// Whether it leaves out orders of concurrent steps.
    pub reduces: bool,
}

/// Names a technique.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Bfs,
    /// The breadth-first search, on the claim taken apart.
    SplitClaim,
    /// An over-approximation, and then a backward search within it.
    Widening(Precision),
    Acceleration,
    Dfs,
    /// Widening that starts from the sums that no step changes, with the tokens on all states as numbers.
    PlaceInvariants,
}

impl Method {
    /// Its name in `--stats`.
    pub fn name(self) -> &'static str {
        match self {
            Method::Bfs => "forward search",
            Method::SplitClaim => "forward search by parts",
            Method::Widening(Precision::Groups) => "widening by groups",
            Method::Widening(Precision::Relations) => "widening with relations",
            Method::Widening(Precision::Cases) => "widening by cases",
            Method::Acceleration => "acceleration",
            Method::Dfs => "depth-first search",
            Method::PlaceInvariants => "sums of tokens",
        }
    }

    pub fn start<'a>(self, task: Task<'a>, budget: &Budget) -> Result<Box<dyn Technique + 'a>, Stop> {
        Ok(match self {
            Method::Bfs | Method::SplitClaim => Box::new(bfs::start(self, task, budget)?),
            Method::Widening(precision) => Box::new(widening::Widening::new(task, precision, false, budget)?),
            Method::Acceleration => Box::new(acceleration::start(task, budget)?),
            Method::Dfs => Box::new(dfs::Dfs::new(task, budget)?),
            Method::PlaceInvariants => Box::new(widening::Widening::new(task, Precision::Relations, true, budget)?),
        })
    }
}

/// What all techniques work on.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub model: &'a Model,
    pub question: &'a Question<'a>,
    pub settings: Settings,
    /// The model with counters for tokens, if the technique is to use that.
    pub counters: Option<&'a TokenCounters>,
}

impl<'a> Task<'a> {
    pub fn new(model: &'a Model, question: &'a Question<'a>) -> Self {
        Self { model, question, settings: Settings::default(), counters: None }
    }

    /// The product for its question, or for one that means the same.
    fn product(self, question: &Question<'a>, one_group: bool, budget: &Budget) -> Result<Product<'a>, Stop> {
        let model = self.counters.map_or(self.model, |counters| &counters.model);
        Product::with(model, question, Setup { settings: self.settings, one_group, counters: self.counters }, budget)
    }
}
