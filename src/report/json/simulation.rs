//! The JSON of `simulate`.

use super::replay::WireDeviation;
use super::run::with_run;
use super::{Object, finish, start, without_nulls};
use crate::base::budget::Budget;
use crate::base::source::{Diagnostic, Sources};
use crate::driver::replay::Judgement;
use crate::driver::simulate::{Coverage, Ending};
use crate::model::{ActionId, Model};
use crate::report::explain::simulation::Told;
use serde_json::{Value, json};

pub fn run(told: Told, budget: &Budget) -> Object {
    let vocabulary = &told.simulation.vocabulary;
    let vacuous = told.judged().filter(|(_, it)| **it == Judgement::Vacuous).map(|(claim, _)| &claim.name);
    let object = Object::of(&without_nulls(json!({
        "number": told.number,
        "complete": told.run.ending == Ending::Complete,
        "ending": told.ending(),
        "deviation": told.deviation().map(|(it, activity, reason)| WireDeviation::new(vocabulary, it, activity, reason)),
        "claims": Value::from_iter(told.judged().map(|(claim, judgement)| (&claim.name, judgement.verdict()))),
        "never_activated": Some(Vec::from_iter(vacuous)).filter(|names| !names.is_empty()),
    })));
    with_run(object, vocabulary.model, &told.run.trace, &budget.grace())
}

pub fn coverage(model: &Model, Coverage { taken, dead, unknown }: &Coverage) -> Value {
    let names = |actions: &[ActionId]| Value::from_iter(actions.iter().map(|&it| model.actions[it].name.as_str()));
    let unknown =
        unknown.iter().map(|(action, reason)| json!({"action": model.actions[*action].name, "reason": reason}));
    json!({"taken": names(taken), "dead": names(dead), "unknown": Value::from_iter(unknown)})
}

/// `reason` says why there are fewer runs than were asked for.
pub fn line(
    file: &str,
    runs: Vec<Object>,
    (cover, reason): (Option<Value>, Option<&str>),
    sources: &Sources,
    diagnostics: &[Diagnostic],
) -> String {
    let rest = [("cover", cover), ("reason", reason.map(Value::from))]
        .into_iter()
        .filter_map(|(key, it)| Some(json!({key: it?})));
    finish(rest.fold(start(file).with_list("runs", runs), |object, more| object.with(&more)), sources, diagnostics)
}
