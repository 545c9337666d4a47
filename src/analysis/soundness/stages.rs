//! The analysis as a whole: first on a smaller net, and then on the model for what that leaves open.

use super::analysis::{self, Findings};
use super::problem::{Problem, Problems};
use super::{Options, structural};
use crate::base::budget::{Budget, Stop};
use crate::model::{Finals, Model};
use std::borrow::Cow;

/// The work for the structural reductions, for each arc of the model.
const REDUCTION_WORK_PER_ARC: u64 = 1_000;
/// How many times `enough_work` the smaller net gets, so that the model keeps about half of the time.
const SMALLER_NET_SHARE: u64 = 8;
/// The part of `enough_work` for shorter runs and further markings, once the smaller net has shown every kind of problem.
const DETAIL_SHARE: u64 = 16;

/// The model that soundness speaks of. Where a net gives no hint of its end, no marking is final.
pub fn as_judged(model: &Model) -> Cow<'_, Model> {
    match model.lacks_final {
        true => Cow::Owned(Model { finals: Finals::Entries(Vec::new()), ..model.clone() }),
        false => Cow::Borrowed(model),
    }
}

/// Once the model is known to be unsound, no round of searches starts after `enough_work`.
pub fn analyse(model: &Model, options: Options, mut enough_work: u64, budget: &Budget) -> Findings {
    let mut problems = Problems::new(options);
    // What stops this stage stops the next too, which then says so.
    let is_whole = on_smaller_net(model, &mut problems, enough_work, budget) == Ok(true);
    if (is_whole && problems.is_empty()) || problems.are_enough() {
        return Findings { problems: problems.in_order(model), ..Findings::default() };
    }
    if is_whole {
        enough_work = budget.work().saturating_add(enough_work / DETAIL_SHARE);
    }
    let findings = analysis::search(model, problems, enough_work, budget);
    match findings.problems[..] {
        [Problem::Unbounded { .. }, ..] => Findings { unfinished: None, ..findings },
        _ => findings,
    }
}

/// Adds the problems that the smaller net shows. `true` if the model has no other kind of problem.
pub(super) fn on_smaller_net(
    model: &Model,
    problems: &mut Problems,
    enough_work: u64,
    budget: &Budget,
) -> Result<bool, Stop> {
    // With one token there are no more markings than states.
    if !model.is_concurrent() {
        return Ok(false);
    }
    let arcs: usize = model.transitions.iter().map(|step| step.states().count()).sum();
    let Some(net) = structural::reduce(model, REDUCTION_WORK_PER_ARC.saturating_mul(arcs as u64), budget)? else {
        return Ok(false);
    };
    // A dead transition is no problem of a diagram, so the first problem there may be none here.
    let options = Options { first: problems.options.first && model.diagram.is_none(), ..problems.options };
    let search = || Ok(analysis::search(&net.model, Problems::new(options), enough_work / 2, budget));
    let Some(found) = budget.within(enough_work.saturating_mul(SMALLER_NET_SHARE), search)? else { return Ok(false) };
    let is_sound = found.problems.iter().all(|problem| model.diagram.is_some() && problem.run().is_none());
    net.lift(model, found.problems, problems, budget)?;
    Ok(found.unfinished.is_none() && (is_sound || !problems.is_empty()))
}
