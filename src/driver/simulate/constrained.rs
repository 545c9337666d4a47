//! Random runs of a Declare model.
//!
//! A walk at random seldom satisfies the rules. So its steps are taken as wishes, and the engine looks for a run that
//! grants them in their order. A wish that no such run grants is dropped, first its values and then its activity.

use super::{NoRun, witnessed};
use crate::analysis::conformance::{Observed, Pinned, Vocabulary};
use crate::base::budget::Budget;
use crate::model::{Expression, Formula, FormulaKind, Model, Run, Step, VarId, VarRef};

pub const MOST_WISHES: usize = 6;
/// The work for finding out whether one more wish can be granted.
const WISH_WORK: u64 = 5_000_000;

pub fn run(vocabulary: &Vocabulary, wishes: &Run, most_steps: usize, budget: &Budget) -> Result<Run, NoRun> {
    let (model, mut granted) = (vocabulary.model, Vec::new());
    let mut run = witnessed(model, in_order(&granted), budget)?.ok_or(NoRun::Unsatisfiable)?;
    for Step { transition, after } in &wishes.steps {
        let (action, writes) = (model.transitions[*transition].action, &model.transitions[*transition].writes);
        let is = |&var: &VarId| {
            Expression::var(VarRef { var, primed: true }, model.vars[var].ty).equals(&after.values[var].clone().into())
        };
        let values = writes.iter().filter(|&&var| vocabulary.clock().is_none_or(|(clock, _)| clock != var)).map(is);
        let exact = Formula::junction(true, [FormulaKind::Action(action).into()].into_iter().chain(values));
        for wish in itertools::Itertools::dedup([exact, FormulaKind::Action(action).into()].into_iter()) {
            granted.push(wish);
            match witnessed(model, in_order(&granted), &budget.limited(WISH_WORK)) {
                Ok(Some(better)) if better.steps.len() <= most_steps => {
                    run = better;
                    break;
                }
                Err(fault @ NoRun::Internal(_)) => return Err(fault),
                _ => granted.pop(),
            };
        }
    }
    Ok(run)
}

/// That each of the conditions holds before some step, one after the other.
fn in_order(conditions: &[Formula]) -> Formula {
    let earlier = |later: Formula, now: &Formula| {
        FormulaKind::Eventually(Formula::junction(true, [now.clone(), FormulaKind::Next(later).into()])).into()
    };
    conditions.iter().rev().fold(FormulaKind::Const(true).into(), earlier)
}

/// For given steps of a Declare model, values with which they satisfy its constraints, if there are any.
pub fn with_better_values(vocabulary: &Vocabulary, steps: &Observed, budget: &Budget) -> Result<Option<Run>, NoRun> {
    if vocabulary.model.constraints.is_empty() {
        return Ok(None);
    }
    let pinned = Pinned::of_events(vocabulary, steps, steps.events.len(), true);
    let model = Model { constraints: vocabulary.model.constraints.clone(), ..pinned.model.clone() };
    Ok(witnessed(&model, pinned.claim.formula.clone(), budget)?.map(|run| pinned.original(run).0))
}
