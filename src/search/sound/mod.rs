//! Soundness: whether every run can still complete, and every transition can be taken.
//!
//! The forward search gives the reachable values at each marking. A deadlock is what is left of them once the values that
//! allow a step are taken away, and a livelock what a backward search from the ends of runs does not meet.
//!
//! Where the forward search does not end, the same is done on an approximation from above. A flaw of a configuration
//! depends only on what follows it, so that gives the exact flaws of more configurations than can be reached, and
//! [`super::settle`] tells which of them can.

mod analysis;
mod problem;
mod pump;
mod region;
mod simplify;
mod space;
#[cfg(test)]
mod tests;

pub use analysis::analyse;
pub use problem::{Cause, Flaw, Problem, Reached};

use super::Question;
use super::product::Product;
use crate::budget::{Budget, Progress, Stop};
use crate::model::{Finals, Formula, FormulaKind, TransitionId, VarRef};
use crate::source::{FileId, Span};
use region::Region;
use space::Space;

pub struct Findings {
    /// By kind, and then those with the shorter runs first.
    pub problems: Vec<Problem>,
    /// Why there may be more.
    pub unfinished: Option<Stop>,
    /// How far the forward search came, unless it ended.
    pub progress: Option<Progress>,
}

/// For formulas that have no text.
fn nowhere() -> Span {
    Span::new(FileId::new(0), 0..0)
}

fn any_run() -> Question<'static> {
    let formula = Formula::new(FormulaKind::Const(true), nowhere());
    Question { formula, truth: true, finals: &Finals::Any, needs_invariant: false }
}

/// Runs an attempt that keeps no memory, for at most so much work.
fn scratch<T>(budget: &Budget, work: u64, attempt: impl FnOnce() -> Result<T, Stop>) -> Result<Option<T>, Stop> {
    let held = budget.memory();
    let result = budget.within(work, attempt);
    budget.release(budget.memory() - held);
    result
}

/// Every valuation within the ranges.
fn in_ranges(product: &mut Product, budget: &Budget) -> Result<Region, Stop> {
    let (model, everything) = (product.model, [product.everything(budget)?]);
    let atoms = &mut product.data.atoms;
    let ranges: Vec<_> = model.vars.indices().map(|var| atoms.in_range(model, VarRef { var, primed: false })).collect();
    let ranges = atoms.props.junction(true, ranges);
    region::meet(&mut product.data, &everything, ranges, budget)
}

/// Why no run takes the transition, given that none does and that the space has all that is reachable.
fn cause(space: &mut Space, product: &mut Product, via: TransitionId, budget: &Budget) -> Result<Cause, Stop> {
    let (possible, values) = (space.possible(product, via, budget)?, in_ranges(product, budget)?);
    Ok(if !region::meets(&mut product.data, &values, possible, budget)? {
        Cause::Guard
    } else if space.ready_for(product, via, budget)?.is_empty() {
        Cause::Tokens
    } else {
        Cause::Data
    })
}
