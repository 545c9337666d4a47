//! The techniques, each as something that can be started, run for a while, and asked for its answer.

pub mod acceleration;
pub mod answers;
pub mod backward;
pub mod bfs;
mod bmc;
pub mod dfs;
mod guided;
mod houdini;
mod ic3;
mod k_induction;
mod lemmas;
mod state_equation;
pub mod widening;

use super::product::token_counters::TokenCounters;
use super::product::{Product, Setup};
use super::system::System;
use super::{Answer, Growth, Settings};
use crate::base::budget::{Budget, Progress, Stop};
use crate::model::{Formula, Model, Question};
use widening::Precision;

/// A way to settle a question. The portfolio gives it turns, by a budget that stops it with [`Stop::Work`].
pub trait Technique {
    /// Goes on until it knows whether there is a run, or is [`Status::Exhausted`].
    /// If the budget stops it first, it is ready to go on again.
    fn advance(&mut self, budget: &Budget) -> Result<bool, Stop>;

    /// What backs the conclusion of [`Self::advance`] on its `task`, unless that is a run with too many tokens to show.
    fn answer(&mut self, task: Task, budget: &Budget) -> Result<Option<Answer>, Stop>;

    fn status(&self) -> Status {
        Status::Searching
    }

    /// Takes in a formula that holds at every start, and that every step keeps if those before it hold. It may speak of
    /// all that a [`SymbolicInvariant`](super::SymbolicInvariant) does.
    fn learn(&mut self, _: &Formula, _: &Budget) -> Result<(), Stop> {
        Ok(())
    }

    /// Such formulas that it has found since it was last asked.
    fn take_lemmas(&mut self) -> Vec<Formula> {
        Vec::new()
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
    /// It has shown that no run has fewer steps than these.
    Deepening(usize),
    /// It has ended without an answer.
    Exhausted,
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
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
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
    Houdini,
    StateEquation,
    Bmc,
    Guided,
    KInduction,
    Ic3,
}

/// Techniques that stay on one thread.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Forward,
    /// They share the model with counters for tokens.
    Counters,
    Ic3,
    /// The other techniques on clauses.
    Clauses,
}

impl Method {
    pub fn family(self) -> Family {
        match self {
            Method::Bfs | Method::SplitClaim | Method::Dfs => Family::Forward,
            Method::Widening(_) | Method::Acceleration | Method::PlaceInvariants => Family::Counters,
            Method::Ic3 => Family::Ic3,
            Method::Houdini | Method::StateEquation | Method::Bmc | Method::Guided | Method::KInduction => {
                Family::Clauses
            }
        }
    }

    /// Whether it works on a [`System`], and not on the product.
    pub fn is_on_clauses(self) -> bool {
        matches!(self.family(), Family::Ic3 | Family::Clauses)
    }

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
            Method::Houdini => "guessed invariants",
            Method::StateEquation => "state equation",
            Method::Bmc => "bounded model checking",
            Method::Guided => "guided search",
            Method::KInduction => "k-induction",
            Method::Ic3 => "IC3",
        }
    }

    pub fn start<'a>(self, task: Task<'a>, budget: &Budget) -> Result<Box<dyn Technique + 'a>, Stop> {
        Ok(match self {
            Method::Bfs | Method::SplitClaim => Box::new(bfs::start(self, task, budget)?),
            Method::Widening(precision) => Box::new(widening::Widening::new(task, precision, false, budget)?),
            Method::Acceleration => Box::new(acceleration::start(task, budget)?),
            Method::Dfs => Box::new(dfs::Dfs::new(task, budget)?),
            Method::PlaceInvariants => Box::new(widening::Widening::new(task, Precision::Relations, true, budget)?),
            Method::Houdini => Box::new(houdini::Houdini::start(task.system(budget)?)),
            Method::StateEquation => Box::new(state_equation::StateEquation::start(task.system(budget)?, budget)?),
            Method::Bmc => Box::new(bmc::Bmc::start(task, budget)?),
            Method::Guided => Box::new(guided::Guided::new(task.system(budget)?, budget)?),
            Method::KInduction => Box::new(k_induction::KInduction::new(task.system(budget)?)),
            Method::Ic3 => Box::new(ic3::Ic3::new(task, budget)?),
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
    /// The model and the question over a circuit, if that has been made for another technique.
    pub system: Option<&'a System>,
}

impl<'a> Task<'a> {
    pub fn new(model: &'a Model, question: &'a Question<'a>) -> Self {
        Self { model, question, settings: Settings::default(), counters: None, system: None }
    }

    fn system(self, budget: &Budget) -> Result<System, Stop> {
        let Some(system) = self.system else { return System::new(self.model, self.question, budget) };
        budget.spend(system.bytes() / 64).map(|()| system.clone())
    }

    /// The product for its question, or for one that means the same.
    fn product(self, question: &Question<'a>, one_group: bool, budget: &Budget) -> Result<Product<'a>, Stop> {
        let model = self.counters.map_or(self.model, |counters| &counters.model);
        Product::with(model, question, Setup { settings: self.settings, one_group, counters: self.counters }, budget)
    }
}
