//! A run in JSON: position by position, or folded where that would be too much.

use super::{Object, cut_short, without_nulls};
use crate::base::budget::{Budget, Stop};
use crate::base::num::Rat;
use crate::model::{
    Argument, Choice, Claim, Configuration, LONGEST_LISTED, Model, Role, Step, Stretch, Trace, TransitionId, Value,
    VarId, replay,
};
use itertools::Either;
use serde::{Serialize, Serializer};
use serde_json::json;
use std::collections::BTreeMap;

/// A listed run names a state once per token, and this many names at most.
const MOST_TOKENS: u64 = 5_000_000;

pub const LEFT_OUT: &str = "the run is left out";

/// Adds the run in the fullest form that the budget allows, and says so if that is not the usual one.
pub fn with_run(mut object: Object, model: &Model, trace: &Trace, budget: &Budget) -> Object {
    let mut list = || {
        let is_listed = is_listed(model, trace, budget)?;
        is_listed.then(|| object.add(&BTreeMap::from([("trace", positions(model, trace))]), budget)).transpose()
    };
    let stop = match list() {
        Ok(Some(())) => return object,
        not_listed => not_listed.err(),
    };
    match (object.add(&BTreeMap::from([("folded_trace", folded(model, trace))]), &budget.grace()), stop) {
        (Ok(()), None) => object,
        (Ok(()), Some(stop)) => cut_short(object, stop, "the run is folded"),
        (Err(stop), _) => cut_short(object, stop, LEFT_OUT),
    }
}

fn is_listed(model: &Model, trace: &Trace, budget: &Budget) -> Result<bool, Stop> {
    let Ok(steps @ ..=LONGEST_LISTED) = usize::try_from(trace.length()) else { return Ok(false) };
    budget.room_for(steps.saturating_mul(model.vars.iter().map(|var| var.name.len()).sum()))?;
    let add = |sum, at: &Configuration| at.marking.iter().fold(sum, |sum: u64, (_, tokens)| sum.saturating_add(tokens));
    let count = |sum, step: Step| budget.spend(step.after.size() / 16).map(|()| add(sum, &step.after));
    Ok(replay::every_step(model, trace).try_fold(add(0, &trace.kept.start), count)? <= MOST_TOKENS)
}

/// A list that is made as it is written, since a run may be long.
struct Lazy<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Lazy<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

#[derive(Serialize)]
struct WirePosition<'a, L> {
    action: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    arguments: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    silent: bool,
    states: L,
    values: serde_json::Value,
}

#[derive(Serialize)]
struct Folded<L> {
    length: String,
    start: serde_json::Value,
    stretches: Vec<WireStretch<L>>,
}

#[derive(Serialize)]
struct WireStretch<L> {
    rounds: String,
    steps: L,
}

fn positions<'a>(model: &'a Model, trace: &'a Trace) -> impl Serialize {
    let position = move |via: Option<TransitionId>, at: &Configuration| {
        let tokens = Vec::from_iter(at.marking.iter().map(|(state, tokens)| (&model.states[state].name, tokens)));
        let states = Lazy(move || tokens.clone().into_iter().flat_map(|(name, tokens)| (0..tokens).map(move |_| name)));
        WirePosition {
            action: via.map(|via| model.action_name(via)),
            arguments: via.and_then(|via| arguments(model, via, at)),
            silent: via.is_some_and(|via| model.is_silent(via)),
            states,
            values: values(model, at),
        }
    };
    let step = move |step: Step| position(Some(step.transition), &step.after);
    let listed = move |at| position(trace.step_to(at).map(|step| step.transition), trace.kept.at(at));
    Lazy(move || match trace.gaps.is_empty() {
        true => Either::Left(trace.listed().map(listed)),
        false => Either::Right([listed(0)].into_iter().chain(replay::every_step(model, trace).map(step))),
    })
}

fn folded<'a>(model: &'a Model, trace: &'a Trace) -> impl Serialize {
    let wire = |steps: &'a [Step], repeated: Option<&'a Stretch>| {
        let step = move |(index, Step { transition, after }): (usize, &Step)| {
            let token_shifts = repeated.iter().flat_map(|it| it.token_shifts(model));
            let value_shifts = repeated
                .iter()
                .flat_map(|it| &it.shifts[index])
                .filter(|(var, _)| model.vars[*var].role == Role::Declared);
            without_nulls(json!({
                "action": model.action_name(*transition),
                "arguments": arguments(model, *transition, after),
            "argument_shifts": repeated.and_then(|it| argument_shifts(model, *transition, &it.shifts[index])),
            "silent": model.is_silent(*transition).then_some(true),
                "tokens": tokens(model, after),
                "values": values(model, after),
                "token_shifts": numbers(token_shifts.map(|(state, shift)| (&model.states[state].name, shift))),
                "value_shifts": numbers(value_shifts.map(|(var, shift)| (&model.vars[*var].name, shift))),
            }))
        };
        let rounds = repeated.map_or("1".into(), |it| it.rounds.to_string());
        (!steps.is_empty()).then_some(WireStretch { rounds, steps: Lazy(move || steps.iter().enumerate().map(step)) })
    };
    let stretch = |stretch: &'a Stretch| wire(&stretch.steps, Some(stretch).filter(|it| !it.rounds.is_one()));
    let stretches = match &trace.folded {
        Some(folded) => folded.stretches.iter().filter_map(stretch).collect(),
        None => Vec::from_iter(wire(&trace.kept.steps, None)),
    };
    let start = json!({"tokens": tokens(model, &trace.kept.start), "values": values(model, &trace.kept.start)});
    Folded { length: trace.length().to_string(), start, stretches }
}

/// Numbers are text, since they may have any size.
fn numbers<'a>(named: impl Iterator<Item = (&'a String, impl ToString)>) -> serde_json::Value {
    named.map(|(name, number)| (name, number.to_string())).collect()
}

fn tokens(model: &Model, at: &Configuration) -> serde_json::Value {
    numbers(at.marking.iter().map(|(state, tokens)| (&model.states[state].name, tokens)))
}

fn values(model: &Model, at: &Configuration) -> serde_json::Value {
    let all = model.declared_vars().iter().map(|var| &var.name).zip(at.values.iter().map(|value| wire(model, value)));
    all.filter(|(name, _)| !model.is_counter(name)).collect()
}

/// Of the step that leads to a configuration, if its action has parameters.
fn arguments(model: &Model, via: TransitionId, after: &Configuration) -> Option<serde_json::Value> {
    let all = &model.transitions[via].arguments;
    (!all.is_empty()).then(|| all.iter().map(|it| (&*it.name, wire(model, it.value(after)))).collect())
}

/// How much greater the arguments of a step are in each round, if any is.
fn argument_shifts(model: &Model, via: TransitionId, shifts: &[(VarId, Rat)]) -> Option<serde_json::Value> {
    let shift =
        |it: &Argument| shifts.iter().find(|(var, _)| it.choice == Choice::Chosen(*var)).map(|(_, by)| by.to_string());
    let all = Vec::from_iter(model.transitions[via].arguments.iter().filter_map(|it| Some((&*it.name, shift(it)?))));
    (!all.is_empty()).then(|| all.into_iter().collect())
}

/// The values that the run gives to the claim's outermost quantifiers, if it has any.
pub fn bindings(model: &Model, claim: &Claim, trace: &Trace) -> Option<serde_json::Value> {
    let binding = |&var: &VarId| (&model.vars[var].name, wire(model, &trace.kept.start.values[var]));
    (!claim.bindings.is_empty()).then(|| claim.bindings.iter().map(binding).collect())
}

fn wire(model: &Model, value: &Value) -> serde_json::Value {
    match value {
        Value::Number(number) => json!(number.to_string()),
        Value::Bool(truth) => json!(truth),
        Value::String(text) => json!(**text),
        Value::Enum(id, index) => json!(model.enums[*id].values[*index]),
    }
}
