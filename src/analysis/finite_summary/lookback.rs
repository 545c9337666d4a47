//! Bounded lookback: some number bounds the length of every path in the computation graph of every run.
//!
//! Markings and [`Pattern`]s make a finite graph, whose arcs weigh what the path gains. If a cycle there has weight,
//! each round makes the pieces longer while their number stays bounded, so there is no bound. Otherwise the heaviest way
//! to a pattern in one piece is the least bound. No bound has to be tried, and no run is sampled.

use super::control::{EdgeId, NodeId};
use super::decompose::Analysis;
use super::effects::Effects;
use super::part::Part;
use super::pattern::{Focus, Pattern};
use super::steps::{PatternId, Steps};
use super::{Bound, Cycle, clusters};
use crate::base::budget::{Budget, Stop};
use crate::base::graph::{ranks, shortest_path};
use crate::base::ids::{IndexVec, Interner, define_id};
use crate::model::VarId;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

define_id!(PointId);

/// Most chains that grow for ever touch only this many present values, and such patterns are few.
const NARROW_WIDTH: usize = 2;

#[derive(Debug, Clone)]
pub enum Lookback {
    Bounded(Bound),
    Grows(Cycle),
    Undecided,
}

impl Bound {
    /// The bound of two groups together.
    pub(super) fn max(self, other: Bound) -> Bound {
        match (self, other) {
            (Bound::Unknown, _) | (_, Bound::Unknown) => Bound::Unknown,
            (Bound::Exactly(a), Bound::Exactly(b)) => Bound::Exactly(a.max(b)),
            (Bound::Exactly(a), Bound::AtMost(b)) | (Bound::AtMost(b), Bound::Exactly(a)) if a >= b => {
                Bound::Exactly(a)
            }
            (Bound::Exactly(a) | Bound::AtMost(a), Bound::Exactly(b) | Bound::AtMost(b)) => Bound::AtMost(a.max(b)),
        }
    }
}

impl Analysis<'_> {
    pub(super) fn lookback(&self, group: &Part) -> Result<Lookback, Stop> {
        Ok(match self.by_patterns(group)? {
            Lookback::Bounded(bound) => Lookback::Bounded(bound),
            // On a folded graph, a cycle may have steps that cannot repeat.
            Lookback::Grows(cycle) if !self.system.control.is_folded() => Lookback::Grows(cycle),
            _ => self.loop_by_loop(group)?,
        })
    }

    fn by_patterns(&self, group: &Part) -> Result<Lookback, Stop> {
        if !group.has_links(self.system) {
            return Ok(Lookback::Bounded(Bound::Exactly(0)));
        }
        let found = self.attempt(|| {
            let Some(effects) = Effects::new(self.system, group, self.budget)? else { return Ok(Lookback::Undecided) };
            let may_grow = group.edges.iter().any(|&edge| self.system.control.edges[edge].repeats);
            let narrow = may_grow.then(|| longest(&effects, NARROW_WIDTH, self.budget)).transpose()?;
            Ok(match narrow.filter(Result::is_err).map_or_else(|| longest(&effects, usize::MAX, self.budget), Ok)? {
                Ok(length) if effects.exact => Lookback::Bounded(Bound::Exactly(length)),
                Ok(length) => Lookback::Bounded(Bound::AtMost(length)),
                Err(edges) => Lookback::Grows(Cycle {
                    steps: edges.iter().filter_map(|&edge| self.system.control.edges[edge].transition).collect(),
                    vars: self.written(group, &edges),
                }),
            })
        })?;
        Ok(found.unwrap_or(Lookback::Undecided))
    }

    pub(super) fn has_small_clusters(&self, group: &Part) -> Result<bool, Stop> {
        let small = self.attempt(|| {
            let effects = Effects::new(self.system, group, self.budget)?;
            effects.map_or(Ok(false), |effects| clusters::stay_small(&effects, self.budget))
        })?;
        Ok(small == Some(true))
    }

    fn written(&self, part: &Part, edges: &[EdgeId]) -> Vec<VarId> {
        let written = edges.iter().flat_map(|&edge| self.system.writes(edge)).copied();
        Vec::from_iter(BTreeSet::from_iter(written.filter(|&var| part.place(var).is_some())))
    }

    /// A coarser way, for groups with too many patterns. A run has boundedly many values that start it, are written
    /// outside loops, or outlive a loop. Without those, a path stays within one loop and the variables written there.
    pub(super) fn loop_by_loop(&self, group: &Part) -> Result<Lookback, Stop> {
        let control = &self.system.control;
        let mut within_loops = Bound::Exactly(0);
        // The most such values, after the first, on the way to each rank.
        let mut lasting: FxHashMap<usize, u64> = FxHashMap::default();
        let mut writing_loops = false;
        self.budget.spend(8 * group.edges.len())?;
        for block in control.blocks(&group.edges) {
            let (looping, once): (Vec<_>, Vec<_>) = block.iter().partition(|&&edge| control.edges[edge].repeats);
            let vars = self.written(group, &looping);
            if let Some(&edge) = looping.first().filter(|_| !vars.is_empty()) {
                writing_loops = true;
                *lasting.entry(control.rank[control.edges[edge].from]).or_default() += vars.len() as u64;
                let mut part = Part::stage(self.system, &vars, looping.into(), self.budget)?;
                if group.whole {
                    part = Part { vars, uses: group.uses.clone(), whole: true, ..part };
                }
                for part in part.groups(self.system) {
                    match self.by_patterns(&part)? {
                        Lookback::Bounded(bound) => within_loops = within_loops.max(bound),
                        Lookback::Undecided if self.has_small_clusters(&part)? => within_loops = Bound::Unknown,
                        other => return Ok(other),
                    }
                }
            }
            for edge in once {
                let [from, to] = [control.edges[edge].from, control.edges[edge].to].map(|node| control.rank[node]);
                let after = lasting.get(&from).unwrap_or(&0) + self.written(group, &[edge]).len() as u64;
                lasting.entry(to).and_modify(|most| *most = after.max(*most)).or_insert(after);
            }
        }
        let lasting = group.vars.len() as u64 + lasting.values().max().unwrap_or(&0);
        Ok(Lookback::Bounded(match within_loops {
            Bound::Exactly(length) | Bound::AtMost(length) if !control.is_folded() => {
                let between = if writing_loops { (lasting + 1) * (length + 1) } else { 0 };
                Bound::AtMost(lasting + between - 1)
            }
            _ => Bound::Unknown,
        }))
    }
}

#[derive(Clone, Copy)]
pub struct Arc {
    pub to: PointId,
    pub gain: u32,
    pub edge: EdgeId,
}

/// The length of the longest path that touches at most `width` values at a time, or a cycle that makes one ever longer.
fn longest(effects: &Effects, width: usize, budget: &Budget) -> Result<Result<u64, Vec<EdgeId>>, Stop> {
    let live = effects.liveness(budget)?;
    let mut steps = Steps::new(effects);
    let mut points: Interner<PointId, (NodeId, PatternId)> = Interner::default();
    let start = steps.patterns.intern(Pattern::new(effects.vars));
    effects.entries.iter().for_each(|&node| _ = points.intern((node, start)));
    let mut arcs: IndexVec<PointId, Vec<Arc>> = effects.entries.iter().map(|_| Vec::new()).collect();
    let mut point = PointId::new(0);
    while point < arcs.next_idx() {
        let (node, pattern) = points[point];
        for step in if steps.patterns[pattern].is_finished() { &[] } else { effects.moves(node) } {
            let focus = Focus { live: live[&step.to], width };
            let after = steps.after((pattern, step.effect, focus), Some, budget)?;
            budget.spend(6 * after.len())?;
            for &(pattern, gain) in after {
                let (to, new) = points.insert((step.to, pattern));
                arcs.extend(new.then(Vec::new));
                arcs[point].push(Arc { to, gain, edge: step.edge });
            }
        }
        point += 1;
        // A growing cycle usually shows long before the patterns run out.
        if point.index().is_power_of_two()
            && point.index() >= 64
            && let Err(cycle) = ranked(&arcs)
        {
            return Ok(Err(cycle));
        }
    }
    Ok(ranked(&arcs).map(|rank| {
        let order = Vec::from_iter(arcs.indices().sorted_by_key(|&point| rank[point]));
        let mut heaviest = vec![0; order.len()];
        for &point in &order {
            for arc in &arcs[point] {
                heaviest[rank[arc.to]] = heaviest[rank[arc.to]].max(heaviest[rank[point]] + u64::from(arc.gain));
            }
        }
        let whole = order.into_iter().filter(|&point| steps.patterns[points[point].1].ends().is_some());
        whole.map(|point| heaviest[rank[point]]).max().unwrap_or(0)
    }))
}

/// The ranks of the points, or the edges of a short cycle with weight.
pub fn ranked(arcs: &IndexVec<PointId, Vec<Arc>>) -> Result<IndexVec<PointId, usize>, Vec<EdgeId>> {
    let all = || arcs.iter_enumerated().flat_map(|(from, arcs)| arcs.iter().map(move |&arc| (from, arc)));
    let rank: IndexVec<PointId, usize> =
        ranks(arcs.len(), all().map(|(from, arc)| (from.index(), arc.to.index()))).into();
    let growing = all().filter(|(from, arc)| arc.gain > 0 && rank[*from] == rank[arc.to]);
    let Some((source, first)) = growing.min_by_key(|(from, arc)| *from != arc.to) else { return Ok(rank) };
    let onwards = |point: PointId| arcs[point].iter().map(|arc| (arc.edge, arc.to));
    let (back, _) = shortest_path([first.to], onwards, |point| point == source).unwrap_or((Vec::new(), source));
    let mut edges = [vec![first.edge], back].concat();
    // Start where a run first gets to.
    let earliest = (0..edges.len()).min_by_key(|&at| edges[at]).unwrap_or(0);
    edges.rotate_left(earliest);
    Err(edges)
}
