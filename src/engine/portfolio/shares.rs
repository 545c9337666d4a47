//! How much of a round each technique gets: a floor, and more by its progress.
//!
//! Some techniques list the cases of guards, and others learn clauses. Each kind has a member that rules out runs by their
//! length: the breadth-first search, and bounded model checking. Whichever of those has come further shows which kind
//! suits the question.

use super::race::Race;
use crate::engine::reduction::claim_splitting;
use crate::engine::techniques::widening::Precision;
use crate::engine::techniques::{Frontier, Method, Status};

/// A full share in the table below. Every technique that can still help gets at least 1.
const FULL: u64 = 32;
/// The techniques on clauses start in the round in which a full share is so much work. An easy claim is over by then.
const CLAUSES_FROM_WORK: u64 = 16_000;
/// From this round on IC3 gets most, since the others mostly answer early or never. A unit of its work also takes about
/// a quarter of the time that one of the breadth-first search does.
const LATE_WORK: u64 = 256_000;
/// Listing does not suit a question on which one node takes more work than this.
const COSTLY_NODE_WORK: u64 = 5_000;
/// The search is crowded once it has more nodes than this for each location, or more tokens on a state.
const CROWDED_NODES: usize = 4;
/// The search is wide once it has so many nodes for each step of its depth.
const WIDE_NODES: usize = 500;

/// A technique's work in a round in which a full share is so much `work`.
pub(super) fn share(race: &Race, method: Method, work: u64) -> u64 {
    let entry = |method| race.entries.iter().find(|entry| entry.method == method && !entry.is_dropped);
    let Some(bfs) = entry(Method::Bfs) else { return work };
    let Frontier { progress, locations, most_tokens, reduces, .. } = race.frontier;
    let is_approximating = |precision| {
        entry(Method::Widening(precision)).is_some_and(|it| matches!(it.status, None | Some(Status::Approximating)))
    };
    let is_crowded = progress.nodes > CROWDED_NODES * locations || most_tokens > CROWDED_NODES as u64;
    let is_wide = |count: usize| count > WIDE_NODES * progress.depth.max(1);
    let unrolled = entry(Method::Bmc).map_or(0, |bmc| bmc.depth);
    let is_costly = work >= CLAUSES_FROM_WORK && bfs.work > COSTLY_NODE_WORK * (1 + progress.nodes as u64);
    let clauses_lead = unrolled > 2 * bfs.depth || is_costly && bfs.depth <= unrolled + 1;
    let (is_early, is_late) = (work < 4 * CLAUSES_FROM_WORK, work >= LATE_WORK);
    let shares = match method {
        // With few and cheap nodes it may be behind only for want of turns.
        Method::Bfs if clauses_lead && (is_costly || is_wide(progress.nodes)) => FULL / 8,
        Method::Bfs if is_early || race.candidate.is_some() => 2 * FULL,
        Method::Bfs if is_late => FULL / 2,
        Method::Bfs => FULL,
        _ if method.is_on_clauses() && work < CLAUSES_FROM_WORK => 0,
        Method::Bmc if clauses_lead && !is_late || unrolled > bfs.depth && race.candidate.is_some() => 2 * FULL,
        Method::Bmc if clauses_lead => FULL,
        Method::Bmc if is_early || unrolled >= bfs.depth => FULL / 2,
        Method::Bmc => FULL / 8,
        // These find no shortest runs.
        _ if race.candidate.is_some()
            && (method.is_on_clauses() || matches!(method, Method::Dfs | Method::Acceleration)) =>
        {
            0
        }
        Method::Ic3 if clauses_lead || is_wide(progress.nodes) || is_late => 4 * FULL,
        Method::Houdini | Method::StateEquation | Method::Ic3 => FULL,
        Method::Guided if is_wide(progress.nodes) || is_costly => FULL,
        Method::KInduction if clauses_lead => FULL / 4,
        Method::KInduction | Method::Guided => FULL / 8,

        Method::SplitClaim if claim_splitting::split(race.task.question).is_none() => 0,
        _ if clauses_lead => 1,
        Method::SplitClaim if is_wide(locations) && reduces => FULL,
        Method::Dfs if is_wide(progress.nodes) => FULL / 8,
        Method::PlaceInvariants if is_wide(locations) => FULL,
        Method::SplitClaim | Method::Dfs | Method::PlaceInvariants => 1,
        Method::Widening(_) | Method::Acceleration if !is_crowded => 1,
        Method::Widening(Precision::Relations) if is_approximating(Precision::Groups) => FULL / 4,
        Method::Widening(Precision::Cases) if is_approximating(Precision::Relations) => FULL / 4,
        Method::Acceleration if is_late => FULL / 2,
        Method::Widening(_) | Method::Acceleration => FULL,
    };
    work.saturating_mul(shares) / FULL
}
