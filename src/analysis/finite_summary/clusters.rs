//! A cheap sign of bounded lookback, for wide sums that have too many patterns: linked values form clusters of bounded size.
//!
//! This follows which present values are in one cluster, and singles out one cluster. A step joins boundedly many, so
//! clusters get ever larger only if the one singled out can grow on a cycle.

use super::control::NodeId;
use super::effects::Effects;
use super::lookback::{Arc, PointId, ranked};
use crate::base::budget::{Budget, Stop};
use crate::base::graph::classes;
use crate::base::ids::{IndexVec, Interner};

/// For each variable, the first whose value is in the same cluster.
type Clusters = Vec<usize>;

pub fn stay_small(effects: &Effects, budget: &Budget) -> Result<bool, Stop> {
    let (live, vars) = (effects.liveness(budget)?, effects.vars);
    let mut points: Interner<PointId, (NodeId, Clusters, Option<usize>)> = Interner::default();
    effects.entries.iter().for_each(|&node| _ = points.intern((node, (0..vars).collect(), None)));
    let mut arcs: IndexVec<PointId, Vec<Arc>> = effects.entries.iter().map(|_| Vec::new()).collect();
    let mut point = PointId::new(0);
    while point < arcs.next_idx() {
        let (node, before, chosen) = points[point].clone();
        for step in effects.moves(node) {
            let effect = &effects.effects[step.effect];
            let has = |set: u64, var: usize| set >> var & 1 == 1;
            for branch in &effect.branches {
                budget.spend(16 + 4 * vars + branch.pairs().count())?;
                let held = (0..vars).map(|var| (2 * var, 2 * before[var]));
                let kept = (0..vars).filter(|&var| !has(effect.writes, var)).map(|var| (2 * var, 2 * var + 1));
                let linked = held.chain(kept).chain(branch.pairs().map(|(a, b)| (a.into(), b.into())));
                let cluster = classes(2 * vars, linked.map(<[usize; 2]>::from));
                let is_live = |var: usize| has(live[&step.to], var);
                let first = |of: usize| (0..vars).find(|&var| is_live(var) && cluster[2 * var + 1] == of);
                let renamed = |var: usize| first(cluster[2 * var + 1]).filter(|_| is_live(var)).unwrap_or(var);
                let after: Clusters = (0..vars).map(renamed).collect();
                let onwards: Vec<(Option<usize>, bool)> = match chosen {
                    None => after.iter().map(|&first| Some(first)).chain([None]).map(|next| (next, false)).collect(),
                    Some(chosen) => {
                        let own = cluster[2 * chosen];
                        let joins = |var: usize| {
                            (before[var] != chosen && cluster[2 * var] == own)
                                || (has(effect.writes, var) && cluster[2 * var + 1] == own)
                        };
                        first(own).map(|next| (Some(next), (0..vars).any(joins))).into_iter().collect()
                    }
                };
                budget.spend(onwards.len() * (8 + vars))?;
                for (chosen, grows) in onwards {
                    let (to, new) = points.insert((step.to, after.clone(), chosen));
                    arcs.extend(new.then(Vec::new));
                    arcs[point].push(Arc { to, gain: grows.into(), edge: step.edge });
                }
            }
        }
        point += 1;
    }
    Ok(ranked(&arcs).is_ok())
}
