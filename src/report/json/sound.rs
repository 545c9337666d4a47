//! The line that `sound` prints for a file.

use super::run::with_run;
use super::{Object, cut_short, finish, start, wire_labels, without_nulls};
use crate::analysis::soundness::{Mishap, Problem};
use crate::base::budget::Budget;
use crate::base::source::{Diagnostic, Sources};
use crate::base::text::count;
use crate::driver::Soundness;
use crate::model::print::Printer;
use crate::model::{Model, TransitionId};
use crate::report::terminal::sound::{caveat, labels, message};
use itertools::Itertools;
use serde_json::{Value, json};

/// The keys of a file that was analysed. The problems go on for as long as the budget lasts, and the first is always there.
pub fn analysed(file: &str, sources: &Sources, (model, found): (&Model, &Soundness), budget: &Budget) -> Object {
    let (budget, mut problems) = (&budget.grace(), Vec::new());
    let listed = found.problems.iter().try_for_each(|problem| {
        if let Some(last) = problems.last() {
            budget.spend(model.transitions.len()).and(budget.fill(2 * Object::size(last)))?;
        }
        let element = model.diagram.as_ref().zip(problem.culprit(model)).map(|(diagram, at)| &diagram.elements[at].id);
        let head =
            without_nulls(json!({"kind": problem.kind(), "message": message(model, problem), "element": element}));
        let mut object = Object::of(&head).with(&facts(model, problem));
        if let Some(trace) = problem.run() {
            object = with_run(object, model, trace, budget);
        }
        problems.push(object.with(&json!({"labels": wire_labels(sources, &labels(model, problem))})));
        Ok(())
    });
    let left_out = count(found.problems.len() - problems.len(), "problem");
    let verdict = without_nulls(json!({"verdict": found.verdict(), "reason": found.unfinished, "note": caveat(model)}));
    let object = start(file).with(&verdict).with_list("problems", problems);
    match listed {
        Ok(()) => object,
        Err(stop) => cut_short(object, stop, &format!("the list ends {left_out} early")),
    }
}

/// Unless the file was [`analysed`], it has errors.
pub fn line(file: &str, sources: &Sources, diagnostics: &[Diagnostic], analysed: Option<Object>) -> String {
    let verdict = json!({"verdict": "unknown", "reason": "the file has errors"});
    let object = analysed.unwrap_or_else(|| start(file).with(&verdict).with_list("problems", Vec::new()));
    finish(object, sources, diagnostics)
}

fn facts(model: &Model, problem: &Problem) -> Value {
    let printer = Printer::new(model);
    let action = |via: &TransitionId| model.action_name(*via);
    match problem {
        Problem::Reached(reached) => without_nulls(json!({
            "marking": printer.marking(&reached.marking),
            "condition": printer.formula(&reached.condition),
            "reachable": reached.reachable.as_ref().map(|values| printer.formula(values)),
            "blocked": Vec::from_iter(reached.blocked.iter().map(action).unique()),
            "shortest": reached.shortest,
        })),
        Problem::Unsafe { state, run, shortest } => json!({
            "state": model.states[*state].name,
            "marking": printer.marking(&run.end().marking),
            "shortest": shortest,
        }),
        Problem::Mishap(Mishap { condition, run, shortest, .. }) => json!({
            "marking": printer.marking(&run.end().marking),
            "condition": condition.as_ref().map_or("true".into(), |condition| printer.formula(condition)),
            "blocked": [],
            "shortest": shortest,
        }),
        Problem::Table(fault) => super::decision::facts(model, fault),
        Problem::Dead(via, _) => {
            let step = &model.transitions[*via];
            json!({"action": action(via), "from": printer.marking(&step.from), "to": printer.marking(&step.to)})
        }
        Problem::Unbounded { run, steps, .. } => json!({
            "growing": Vec::from_iter(problem.growing(model).into_iter().map(|state| &model.states[state].name)),
            "loop_start": run.kept.steps.len() - steps,
        }),
    }
}
