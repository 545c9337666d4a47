//! What becomes of a verdict when the budget runs out after the search.

use super::*;
use crate::base::budget::{Budget, Stop};
use crate::base::stats::Stats;
use crate::testing;
use crate::testing::each;
use std::time::Duration;

/// One run of 200 steps, on which 300 variables stay as they are.
fn chain() -> String {
    let (vars, states, edges) = (each(300, "v#", ", "), each(202, "s#", ", "), each(201, "s# -> s@", ", "));
    let edges = edges.trim_end_matches(", s200 -> s0");
    format!("var {vars}: bool = false  states {states}  initial s0  final s201  action a: {edges}  invariant i: !s200")
}

/// Runs `work` on a budget that is interrupted as soon as the values of a run have been chosen and its replay has begun.
fn interrupted_in_replay<T>(work: impl FnOnce(&Budget) -> T) -> T {
    let stats = Stats::new(|| Duration::ZERO);
    let watcher = |_| {
        // Entering a phase books the one around it.
        stats.take();
        stats.during("watching", || ());
        if stats.take().efforts.contains_key("replay") { Err(Stop::Interrupted) } else { Ok(()) }
    };
    work(&Budget::new(usize::MAX, &watcher).with_stats(Some(&stats)))
}

#[test]
fn a_run_that_could_not_be_replayed_decides_nothing() {
    let (model, claims) = testing::system(&chain());
    let verify = |budget: &Budget| Verifier::new(&model).verify(&claims[0], budget).unwrap();
    assert_eq!(verify(&Budget::unlimited()).verdict, Verdict::Fails);
    let outcome = interrupted_in_replay(verify);
    let reason = "interrupted; a run of 200 steps seems to decide the claim, but could not be replayed";
    assert_eq!((outcome.verdict, outcome.run), (Verdict::Unknown(reason.into()), None));
}

#[test]
fn a_problem_that_could_not_be_replayed_is_left_out() {
    let (model, _) = testing::system(&chain());
    assert_eq!(soundness(&model, Default::default(), &Budget::unlimited()).unwrap().verdict(), "unsound");
    let found = interrupted_in_replay(|budget| soundness(&model, Default::default(), budget).unwrap());
    assert_eq!(found.verdict(), "unknown");
    assert_eq!(found.unfinished.unwrap(), "interrupted; a problem whose run could not be replayed is left out");
}
