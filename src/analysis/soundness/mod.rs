//! Soundness: whether every run can still complete, and every transition can be taken.
//!
//! Structural reductions and the state equation come first. Then the forward search gives the reachable values at each
//! marking. A deadlock is what is left of them once the values that allow a step are taken away, and a livelock what a
//! backward search from the ends of runs does not meet.
//!
//! Where the search is long, two others take turns with it: one that takes concurrent steps in one order, and an
//! over-approximation. [`dead_parts()`] and [`hazards()`] are short searches of the same kind, for warnings.

mod analysis;
mod backward_acceleration;
mod coreachability;
mod dead_transitions;
mod diagram;
mod exact;
mod hazards;
mod lifting;
mod out_of_range;
mod over_approximation;
mod problem;
mod reach;
mod simplify;
mod sites;
mod space;
mod stages;
mod state_equation;
mod structural;
mod stubborn;
#[cfg(test)]
mod tests;
mod unboundedness;

pub use analysis::Findings;
pub use dead_transitions::{Branch, dead_parts};
pub use diagram::{Mishap, judge};
pub use hazards::{Blocked, Hazards, Stuck, hazards};
pub use out_of_range::OutOfRange;
pub use problem::{Cause, Flaw, KINDS, Options, Problem, Reached};
pub use reach::reach;
pub use stages::{analyse, as_judged};

use crate::base::budget::{Budget, Stop};
use crate::engine::product::Product;
use crate::engine::symbolic::region::Region;
use crate::engine::techniques::widening::Precision;
use crate::engine::techniques::{Method, Task};
use crate::engine::{Answer, Portfolio};
use crate::model::{Finals, Formula, FormulaKind, Model, Question};

/// A search for this accepts no node, so it goes on until it has reached everything.
fn no_run() -> Question<'static> {
    static NONE: Finals = Finals::Entries(Vec::new());
    Question::any_run(&NONE)
}

/// That a run ends in the values.
fn ends_in(values: Formula) -> Formula {
    FormulaKind::Eventually(FormulaKind::And(vec![FormulaKind::Last.into(), values]).into()).into()
}

/// The answer to a question on the side, if so much work is enough to find it. The user goes on seeing the main progress.
fn settle_within(model: &Model, question: &Question, work: u64, budget: &Budget) -> Result<Option<Answer>, Stop> {
    let shown = budget.progress();
    let answer = budget.within(work, || Portfolio::default().answer(model, question, budget));
    budget.report(shown);
    answer
}

/// Whether there is such a run, if so much work is enough to tell. It takes less than to find one with its values.
pub fn exists(model: &Model, question: &Question, work: u64, budget: &Budget) -> Result<Option<bool>, Stop> {
    let widening = [Precision::Groups, Precision::Relations].map(|precision| (Method::Widening(precision), work / 4));
    for (method, work) in [(Method::Bfs, work / 2)].into_iter().chain(widening) {
        let conclude = || method.start(Task::new(model, question), budget)?.advance(budget);
        if let Some(exists) = budget.scratch(work, conclude)? {
            return Ok(Some(exists));
        }
    }
    Ok(None)
}

/// Every valuation within the ranges.
fn in_ranges(product: &mut Product, budget: &Budget) -> Result<Region, Stop> {
    // Finding the form of each group's sets goes through all its atoms.
    budget.spend(product.data.groups.groups.iter().map(|group| 1 + 4 * group.atoms.len()).sum())?;
    let (model, everything) = (product.model, [product.everything(budget)?]);
    let ranges = product.data.atoms.in_ranges(model, model.vars.indices(), false);
    product.data.meet(&everything, ranges, budget)
}
