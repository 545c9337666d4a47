//! What keeps each transition from being taken at the end of a run, for the page.

use super::model::{OBJECT_BYTES, tokens};
use crate::analysis::soundness::{Flaw, Problem, Reached};
use crate::base::budget::{Budget, Stop};
use crate::model::{Marking, Model, Transition, TransitionId};
use crate::report::Reporter;
use crate::report::explain::blocked::{self, Conjunct, Conjunction};
use itertools::Itertools;
use serde_json::{Value as Json, json};

const MOST_LISTED: usize = 60;

/// For a deadlock or a livelock: first the transitions that their guards block, then those that lack some of their tokens.
///
/// On a diagram, the problem's own message says what each element waits for.
pub fn describe(on: Reporter, problem: &Problem, budget: &Budget) -> Result<Option<Json>, Stop> {
    let (Problem::Reached(reached), None) = (problem, &on.model.diagram) else { return Ok(None) };
    let (model, end) = (on.model, reached.run.kept.at(reached.run.kept.steps.len()));
    let all = candidates(model, reached);
    let mut listed = Vec::new();
    for &via in all.iter().take(MOST_LISTED) {
        let lacks: Marking = model.transitions[via].lacks(&end.marking).collect();
        let why = lacks.is_empty().then(|| blocked::explain(on, &model.transitions[via], end, budget)).transpose()?;
        let (guard, given) = why.map(|why| (conjunction(&why.guard), why.given)).unzip();
        let obstacle = json!({
            "transition": via.index(),
            "lacks": tokens(&lacks),
            "guard": guard,
            "given": given.unwrap_or_default(),
        });
        budget.fill(OBJECT_BYTES + 4 * obstacle.to_string().len())?;
        listed.push(obstacle);
    }
    Ok((!listed.is_empty()).then(|| json!({"unlisted": all.len() - listed.len(), "listed": listed})))
}

fn candidates(model: &Model, Reached { flaw, marking, blocked, .. }: &Reached) -> Vec<TransitionId> {
    let is_enabled = |&via: &TransitionId| model.transitions[via].is_enabled(marking);
    if *flaw != Flaw::Deadlock {
        return blocked.iter().copied().filter(is_enabled).collect();
    }
    let waits = |(_, it): &(_, &Transition)| {
        !it.is_enabled(marking) && it.needs().iter().any(|(state, _)| marking.tokens(state) > 0)
    };
    // Instances of an edge that need the same tokens wait for the same.
    let waiting = model.transitions.iter_enumerated().filter(waits).unique_by(|&(_, it)| (it.span, it.needs()));
    model.transitions.indices().filter(is_enabled).chain(waiting.map(|(via, _)| via)).collect()
}

fn conjunction(Conjunction { parts, remark }: &Conjunction) -> Json {
    let part = |Conjunct { text, filled, standing, remark, alternatives }: &Conjunct| {
        let (standing, alternatives): (&str, Json) = (standing.into(), alternatives.iter().map(conjunction).collect());
        json!({"text": text, "filled": filled, "standing": standing, "remark": remark, "alternatives": alternatives})
    };
    json!({"parts": parts.iter().map(part).collect::<Json>(), "remark": remark})
}
