//! Questions on one condition: whether a run gets to it, and how it is said most simply.

use super::{ends_in, in_ranges, no_run, simplify};
use crate::base::budget::{Budget, Stop};
use crate::engine::atoms::Lowering;
use crate::engine::product::Product;
use crate::engine::{Answer, Portfolio};
use crate::model::replay::{self, Refusal};
use crate::model::{Claim, ClaimKind, Counted, Finals, Formula, Model, Question, Trace};

/// A run that ends where the condition holds, if there is one, and whether it is shortest. The condition may test states
/// and count tokens.
pub fn reach(model: &Model, condition: &Formula, budget: &Budget) -> Result<Option<(Trace, bool)>, Stop> {
    let counted = Counted::new(model, [condition]);
    let condition = counted.formula(condition);
    let question = Question::new(ends_in(condition.clone()), true, &Finals::Any);
    let answer = Portfolio::default().answer(&counted.model, &question, &budget.aside())?;
    Ok(run_in(&counted.model, answer, &condition, budget)?.map(|(run, shortest)| (counted.trace(run), shortest)))
}

/// The run of an answer to whether one ends where the condition holds.
pub(super) fn run_in(
    model: &Model,
    answer: Answer,
    condition: &Formula,
    budget: &Budget,
) -> Result<Option<(Trace, bool)>, Stop> {
    match answer {
        Answer::NoRun { .. } => Ok(None),
        Answer::Run(run) => Ok(Some((run.into(), true))),
        Answer::Folded { run, shortest } => {
            let claim = Claim::unnamed(ClaimKind::Invariant, condition.clone().is(false));
            match replay::unfold(model, &claim, run, budget) {
                Ok(run) => Ok(Some((run, shortest))),
                Err(Refusal::TooLong) => Err(Stop::Work),
                Err(Refusal::Stopped(stop)) => Err(stop),
                Err(Refusal::DoesNotReplay(fault)) => unreachable!("a run to a problem does not replay: {fault}"),
            }
        }
    }
}

/// A short formula that is the same within the ranges. The condition must consist of comparisons that some guard has.
pub fn simplified(model: &Model, condition: &Formula, budget: &Budget) -> Result<Formula, Stop> {
    let (model, budget) = (&Counted::new(model, []).model, &budget.aside());
    let mut product = Product::new(model, &no_run(), budget)?;
    let (ranges, data) = (in_ranges(&mut product, budget)?, &mut product.data);
    let written = Lowering::new(&mut data.atoms, budget).formula(condition)?;
    let region = data.meet(&ranges, written, budget)?;
    let forms = [written, data.describe_region(&region, budget)?];
    let simplest = simplify::simplest(data, &forms, &ranges, budget)?;
    Ok(data.atoms.formula(simplest, model))
}
