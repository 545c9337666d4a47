//! An over-approximation of the reachable nodes, and a backward search within it, which ends at once if no cell accepts.

mod approximation;
mod lemma;
mod place_invariants;
mod thresholds;

pub use approximation::{Approximation, Precision, Reachable};

use super::backward::Backward;
use super::{Status, Task, Technique, answers};
use crate::base::budget::{Budget, Stop};
use crate::engine::Answer;
use crate::engine::product::Product;
use crate::engine::product::search::Exploration;
use crate::model::Formula;

pub struct Widening<'a> {
    forward: Option<(Product<'a>, Approximation)>,
    /// It takes over the product once the approximation has ended.
    backward: Option<Exploration<'a, Backward>>,
    /// Whether the approximation can be a lemma for other techniques, and that lemma until they have taken it.
    lemma: (bool, Option<Formula>),
}

impl<'a> Widening<'a> {
    /// One that `guesses` starts from the sums that no step changes.
    pub fn new(task: Task<'a>, precision: Precision, guesses: bool, budget: &Budget) -> Result<Self, Stop> {
        let mut product = task.product(task.question, precision != Precision::Groups, budget)?;
        product.forgets = !guesses;
        let guess = guesses.then(|| place_invariants::conserved(&mut product, budget)).transpose()?;
        let approximation = Approximation::new(&product, precision, guess, budget)?;
        Ok(Self { forward: Some((product, approximation)), backward: None, lemma: (lemma::is_possible(task), None) })
    }
}

impl Technique for Widening<'_> {
    fn advance(&mut self, budget: &Budget) -> Result<bool, Stop> {
        if let Some((product, approximation)) = &mut self.forward {
            let reachable = approximation.advance(product, budget)?;
            self.lemma.1 = (self.lemma.0 && reachable.accepts).then(|| lemma::of(product, &reachable)).flatten();
            let moves = Backward::new(reachable);
            self.backward = self.forward.take().map(|(product, _)| Exploration::new(product, moves));
        }
        self.backward.as_mut().map_or(Ok(false), |search| search.explore(budget))
    }

    fn answer(&mut self, task: Task, budget: &Budget) -> Result<Option<Answer>, Stop> {
        let Some(search) = &mut self.backward else { unreachable!("the approximation has not ended") };
        answers::shortest(search, task, budget)
    }

    fn take_lemmas(&mut self) -> Vec<Formula> {
        Vec::from_iter(self.lemma.1.take())
    }

    fn status(&self) -> Status {
        if self.backward.is_some() { Status::Searching } else { Status::Approximating }
    }
}
