//! Checks a run against the model and a claim. It shares nothing with the search, so that it can catch its faults.

mod steady;
mod unfold;

pub use unfold::{Refusal, unfold};

use super::evaluate::{Evaluator, Values};
use super::{Claim, ClaimKind, Configuration, Formula, Model, Run, Step, Type, Value, Var};

/// Checks that `run` is a run of `model`, complete or not.
pub fn check_run(model: &Model, run: &Run) -> Result<(), String> {
    check_start(model, &run.start).map_err(|fault| format!("at the start, {fault}"))?;
    for (position, step) in run.steps.iter().enumerate() {
        check_step(model, run.at(position), step).map_err(|fault| format!("in step {}, {fault}", position + 1))?;
    }
    Ok(())
}

/// Checks that `run` is a run of `model` that proves a witness, or refutes a property or an invariant.
pub fn shows(model: &Model, claim: &Claim, run: &Run) -> Result<(), String> {
    check_run(model, run)?;
    check_claim(model, claim, run)
}

fn check_claim(model: &Model, claim: &Claim, run: &Run) -> Result<(), String> {
    let end = run.steps.len();
    let fault = match claim.kind {
        ClaimKind::Witness | ClaimKind::Property if !model.finals.contains(&run.at(end).marking) => "is not complete",
        ClaimKind::Witness if !satisfies(run, model, &claim.formula) => "does not satisfy the witness",
        ClaimKind::Property if satisfies(run, model, &claim.formula) => "satisfies the property",
        ClaimKind::Invariant if Evaluator::on_run(model, run).holds(&claim.formula, end) => {
            "ends in a configuration that satisfies the invariant"
        }
        _ => return Ok(()),
    };
    Err(format!("the run {fault}"))
}

/// Whether a claim's formula holds at position 0.
pub fn satisfies(run: &Run, model: &Model, formula: &Formula) -> bool {
    Evaluator::on_run(model, run).holds(formula, 0)
}

/// Whether a guard holds, with `x` read in `before` and `x'` in `after`.
pub fn guard_holds(guard: &Formula, before: &Values, after: &Values) -> bool {
    Evaluator::on_step(before, after).holds(guard, 0)
}

fn check_start(model: &Model, start: &Configuration) -> Result<(), String> {
    if start.marking != model.initial {
        return Err("the tokens are not the initial ones".into());
    }
    check_values(model, &start.values)?;
    let moved = |(var, value): &(&Var, &Value)| var.initial.as_ref().is_some_and(|initial| initial != *value);
    match model.vars.iter().zip(&start.values).find(moved) {
        Some((var, _)) => Err(format!("`{}` does not have its initial value", var.name)),
        None => Ok(()),
    }
}

fn check_step(model: &Model, before: &Configuration, step: &Step) -> Result<(), String> {
    let transition = model.transitions.get(step.transition).ok_or("the transition does not exist")?;
    let action = &model.actions[transition.action].name;
    let after = &step.after;
    if !before.marking.covers(&transition.from) {
        return Err(format!("the tokens that `{action}` takes are not there"));
    }
    // Counted here rather than by `Marking::fire`, which the search uses.
    let markings = [&before.marking, &transition.to, &after.marking, &transition.from];
    let balanced = markings.iter().flat_map(|marking| marking.iter()).all(|(state, _)| {
        let [had, put, has, taken] = markings.map(|marking| u128::from(marking.tokens(state)));
        had + put == has + taken
    });
    if !balanced {
        return Err(format!("the tokens are not where `{action}` leaves them"));
    }
    check_values(model, &after.values)?;
    for (id, var) in model.vars.iter_enumerated() {
        if before.values[id] != after.values[id] && transition.writes.binary_search(&id).is_err() {
            return Err(format!("`{}` changes, though `{action}` does not write it", var.name));
        }
    }
    match &transition.guard {
        Some(guard) if !guard_holds(guard, &before.values, &after.values) => {
            Err(format!("the guard of `{action}` does not hold"))
        }
        _ => Ok(()),
    }
}

fn check_values(model: &Model, values: &Values) -> Result<(), String> {
    if values.len() != model.vars.len() {
        return Err(format!("there are {} values for {} variables", values.len(), model.vars.len()));
    }
    for (var, value) in model.vars.iter().zip(values) {
        let typed = match (var.ty, value) {
            (Type::Int, Value::Number(number)) => number.denominator().is_one(),
            (Type::Rat, Value::Number(_)) | (Type::Bool, Value::Bool(_)) | (Type::String, Value::String(_)) => true,
            (Type::Enum(ty), Value::Enum(id, index)) => ty == *id && *index < model.enums[ty].values.len(),
            _ => false,
        };
        if !typed {
            return Err(format!("the value of `{}` is not of its type", var.name));
        }
        if let Value::Number(number) = value
            && (var.min.as_ref().is_some_and(|min| number < min) || var.max.as_ref().is_some_and(|max| number > max))
        {
            return Err(format!("`{}` is {number}, outside its range", var.name));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests;
