//! Tries plainer values that lie in other branches of a guard or claim than the path took.
//!
//! A path that met `x' != 3` as `x' > 3` sets x to 4, although it could have stayed 0. Each such guess is tested on the
//! whole run, by replaying it.

use crate::base::budget::Budget;
use crate::base::num::{self, Rat};
use crate::engine::atoms::Atom;
use crate::engine::symbolic::plan::Data;
use crate::model::replay::{self, Refusal};
use crate::model::{Evaluator, Model, Question, Run, Value, VarId};

/// How many positions may be replayed in all.
const MOST_REPLAYED_POSITIONS: usize = 5_000;

/// Another branch may start at one of the `bounds` of a variable. If the `work` or the budget runs out,
/// the run is as plain as it has become by then.
pub fn simplify(
    model: &Model,
    bounds: impl Fn(VarId) -> Vec<Rat>,
    question: &Question,
    mut run: Run,
    work: u64,
    budget: &Budget,
) -> Run {
    let (mut guesses, budget) = (MOST_REPLAYED_POSITIONS / (run.steps.len() + 1), &budget.aside());
    for step in 0..run.steps.len() {
        for &var in &model.transitions[run.steps[step].transition].writes {
            let found = run.steps[step].after.values[var].clone();
            for value in plainer(|| bounds(var), &run.at(step).values[var], &found) {
                let Some(left) = guesses.checked_sub(1).filter(|_| budget.work() < work) else { return run };
                guesses = left;
                let writes = |later: &usize| model.transitions[run.steps[*later].transition].writes.contains(&var);
                let end = (step + 1..run.steps.len()).find(writes).unwrap_or(run.steps.len());
                let set = |run: &mut Run, value: &Value| {
                    run.steps[step..end].iter_mut().for_each(|step| step.after.values[var] = value.clone());
                };
                set(&mut run, &value);
                let truth = replay::check_run(model, &run, budget)
                    .and_then(|()| Ok(Evaluator::on_run(model, &run).evaluate(&question.formula, budget)?[0]));
                if truth == Ok(question.truth) {
                    break;
                }
                set(&mut run, &found);
                if let Err(Refusal::Stopped(_)) = truth {
                    return run;
                }
            }
        }
    }
    run
}

/// Values that would read better than `new` after `old`, the best first.
fn plainer(bounds: impl Fn() -> Vec<Rat>, old: &Value, new: &Value) -> Vec<Value> {
    let mut values = Vec::new();
    if old != new {
        values.push(old.clone());
    }
    if let Value::Number(number) = new
        && old != new
        && !number.is_int()
    {
        let around = |bound: Rat| [bound.floor(), bound.floor() + 1, bound.ceil() - 1];
        let wholes: indexmap::IndexSet<_> =
            [number.clone()].into_iter().chain(bounds()).flat_map(around).take(48).collect();
        values.extend(wholes.into_iter().map(|whole| Value::Number(whole.into())));
    }
    values
}

/// The bounds that the model names in a variable's group.
pub fn bounds(data: &Data, var: VarId) -> Vec<Rat> {
    let atoms = data.groups.groups[data.groups.group_of(var)].atoms.iter().map(|&atom| &data.atoms.atoms[atom]);
    let bound = |atom: &Atom| match atom {
        Atom::Linear(row) if row.expr.terms().len() == 1 => {
            Some(num::ratio(-&row.expr.constant, row.expr.terms()[0].1.clone()))
        }
        _ => None,
    };
    atoms.filter_map(bound).collect()
}
