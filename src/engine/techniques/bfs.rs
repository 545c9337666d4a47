//! Breadth-first search of the product, whose runs are shortest.

use super::{Frontier, Method, Status, Task, Technique, answers};
use crate::base::budget::{Budget, Stop};
use crate::engine::Answer;
use crate::engine::product::growth::{self, Growth};
use crate::engine::product::search::Exploration;
use crate::engine::reduction::claim_splitting;
use crate::engine::reduction::stubborn::StubbornMoves;
use crate::engine::reduction::symmetry::Orbits;

pub type Bfs<'a> = Exploration<'a, StubbornMoves>;

/// A forward search at its start. It takes concurrent steps in one order and interchangeable participants as one, unless
/// that would spoil an invariant.
pub(super) fn start<'a>(method: Method, task: Task<'a>, budget: &Budget) -> Result<Bfs<'a>, Stop> {
    let parts = if method == Method::SplitClaim { claim_splitting::split(task.question) } else { None };
    let question = parts.as_ref().unwrap_or(task.question);
    let product = task.product(question, false, budget)?;
    let moves = StubbornMoves::new(&product, !task.question.needs_invariant);
    let mut search = Exploration::new(product, moves);
    if task.settings.uses_symmetry && !question.needs_invariant {
        search.orbits = Orbits::new(&search.product, question, budget)?;
    }
    search.reports = method == Method::Bfs;
    Ok(search)
}

impl Technique for Bfs<'_> {
    fn advance(&mut self, budget: &Budget) -> Result<bool, Stop> {
        self.explore(budget)
    }

    fn answer(&mut self, task: Task, budget: &Budget) -> Result<Option<Answer>, Stop> {
        answers::shortest(self, task, budget)
    }

    fn status(&self) -> Status {
        let Self { product, store, moves, .. } = self;
        let latest = store.nodes.last().map(|node| &product.markings[product.locations[node.location].marking]);
        Status::Listing(Frontier {
            progress: self.progress(),
            locations: product.locations.len(),
            most_tokens: latest.iter().flat_map(|marking| marking.iter()).map(|(_, tokens)| tokens).max().unwrap_or(0),
            saw_end: product.locations.iter().any(|location| location.is_final),
            reduces: moves.reduces(),
        })
    }

    fn growth(&self, budget: &Budget) -> Result<Option<Growth>, Stop> {
        growth::growth(self, budget)
    }
}
