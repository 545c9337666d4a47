//! Forward search with one more kind of move: any number of rounds of a loop that adds constants.
//!
//! Loops are found among the ancestors of each node. Such a move only reaches what steps can reach too, and all steps
//! remain, so the search is still exact. But its runs need not be shortest. Its product has one group for all numbers,
//! since the number of rounds ties them together, and forgets nothing, since rounds must repeat every value.

pub mod closure;

use super::{Task, Technique, answers};
use crate::base::budget::{Budget, Stop};
use crate::base::graph::shortest_period;
use crate::base::ids::IndexVec;
use crate::base::num::{Int, Rat};
use crate::engine::Answer;
use crate::engine::arith::{Fact, Scalar};
use crate::engine::atoms::AtomId;
use crate::engine::product::search::{self, Arrivals, Exploration, Forward, LoopId, Move, Moves, Origin};
use crate::engine::product::store::{NodeId, Store};
use crate::engine::product::{LocationId, Product};
use crate::engine::symbolic::groups::{Direction, GroupId};
use crate::engine::symbolic::plan::{PlanId, SymbolicState};
use crate::engine::symbolic::sets::SetId;
use crate::engine::witness::assemble;
use crate::model::{TransitionId, VarId};
use closure::{Body, Round, Rounds};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

/// The most steps in a round.
const MOST_STEPS: usize = 24;
/// How many visits to the same location a round may have, its end included.
const MOST_VISITS: usize = 3;
/// How many loops are kept per location. The search meets the short ones first.
const MOST_LOOPS: usize = 12;
/// A loop that takes more work to sum up, as one with many floors may, is left to single steps.
const LOOP_WORK: u64 = 10_000_000;

pub(super) fn start<'a>(task: Task<'a>, budget: &Budget) -> Result<Exploration<'a, Accelerated>, Stop> {
    let mut product = task.product(task.question, true, budget)?;
    product.forgets = false;
    Ok(Exploration::new(product, Accelerated::default()))
}

impl Technique for Exploration<'_, Accelerated> {
    fn advance(&mut self, budget: &Budget) -> Result<bool, Stop> {
        self.explore(budget)
    }

    fn answer(&mut self, task: Task, budget: &Budget) -> Result<Option<Answer>, Stop> {
        let Some(path) = self.path(budget)? else { return answers::no_run(self, task, budget) };
        let run = assemble::assemble(task.model, &self.product, &self.moves, &path, budget)?;
        Ok(run.map(|run| Answer::Folded { run, shortest: false }))
    }
}

struct Loop {
    transitions: Vec<TransitionId>,
    /// For each group that a round touches.
    parts: Vec<(GroupId, Round, Rounds)>,
    /// The variables of the group that moves.
    writes: Vec<VarId>,
    plan: PlanId,
}

/// The rounds of a loop between two given valuations.
pub struct Repetition {
    pub rounds: Int,
    pub steps: Vec<RepeatedStep>,
}

pub struct RepeatedStep {
    pub transition: TransitionId,
    /// The values after it in the first round, and what each further round adds to them.
    pub values: IndexVec<VarId, Scalar>,
    pub shift: Vec<(VarId, Rat)>,
}

#[derive(Default)]
pub struct Accelerated {
    loops: IndexVec<LoopId, Loop>,
    at: FxHashMap<LocationId, Vec<LoopId>>,
    tried: FxHashSet<(LocationId, Body)>,
    atoms_into: FxHashMap<NodeId, Vec<AtomId>>,
}

impl Moves for Accelerated {
    fn arrivals(&mut self, product: &mut Product, from: Origin, budget: &Budget) -> Result<Arrivals, Stop> {
        let mut arrivals = Vec::new();
        if let Some((location, sets)) = from.at {
            for &id in self.at.get(&location).into_iter().flatten() {
                let writes = product.data.writes(&self.loops[id].writes, Direction::Forward);
                let states =
                    product.data.step(SymbolicState::new(sets, from.tracked), self.loops[id].plan, &writes, budget)?;
                arrivals.extend(states.into_iter().map(|state| (Move::Repeat(id), location, state)));
            }
        }
        arrivals.append(&mut Forward.arrivals(product, from, budget)?);
        Ok(arrivals)
    }

    fn visit(&mut self, product: &mut Product, store: &Store, end: NodeId, budget: &Budget) -> Result<(), Stop> {
        let location = store.nodes[end].location;
        let (mut body, mut visits) = (Body::new(), 0);
        for node in store.ancestry(end).take(MOST_STEPS) {
            let (Move::Take(transition), Some(parent)) = (store.nodes[node].via, store.nodes[node].parent) else {
                break;
            };
            if visits == MOST_VISITS || self.at.get(&location).is_some_and(|loops| loops.len() >= MOST_LOOPS) {
                break;
            }
            if let Entry::Vacant(entry) = self.atoms_into.entry(node) {
                let atoms = search::atoms_into(node, &mut Forward, product, store, budget)?;
                budget.hold(64 + 4 * atoms.len())?;
                entry.insert(atoms);
            }
            body.insert(0, (transition, self.atoms_into[&node].clone()));
            if store.nodes[parent].location != location {
                continue;
            }
            visits += 1;
            let key = (location, body.clone());
            // A flag that flips needs two rounds to come back. More rounds of a shorter body add nothing.
            if !self.tried.contains(&key) && body.len() < 3 * shortest_period(&body) {
                let found = budget.within(LOOP_WORK, || Loop::new(product, &body, store.sets(end), budget))?.flatten();
                budget.hold(256 * body.len())?;
                self.tried.insert(key);
                self.at.entry(location).or_default().extend(found.map(|found| self.loops.push(found)));
            }
        }
        Ok(())
    }

    fn writes<'a>(&'a self, product: &'a Product, via: Move) -> &'a [VarId] {
        if let Move::Repeat(id) = via { &self.loops[id].writes } else { Forward.writes(product, via) }
    }
}

impl Loop {
    fn new(product: &mut Product, body: &Body, at: &[SetId], budget: &Budget) -> Result<Option<Self>, Stop> {
        let (groups, atoms) = (&product.data.groups, &product.data.atoms);
        let read = body.iter().flat_map(|(_, met)| met).map(|&atom| atoms.vars_in(atom)[0].var);
        let written = body.iter().flat_map(|(transition, _)| &product.model.transitions[*transition].writes).copied();
        let touched: std::collections::BTreeSet<GroupId> =
            read.chain(written).map(|var| groups.group_of(var)).collect();
        let (mut parts, mut writes, mut props) = (Vec::new(), Vec::new(), Vec::new());
        for group in touched {
            let round = Round::new(product, group, body, budget)?;
            let moving =
                if writes.is_empty() { round.moving(product.data.sets.get(at[group.index()]), budget)? } else { None };
            if moving.is_some() {
                writes.clone_from(&product.data.groups.groups[group].vars);
            }
            let Some(rounds) = moving.map_or_else(|| round.standing(budget), |rounds| Ok(Some(rounds)))? else {
                return Ok(None);
            };
            props.push(rounds.relation(&mut product.data, group, budget)?);
            parts.push((group, round, rounds));
        }
        let prop = product.data.atoms.props.junction(true, props);
        let transitions = body.iter().map(|&(transition, _)| transition).collect();
        Ok((!writes.is_empty()).then(|| Self { transitions, parts, writes, plan: product.data.plan(prop) }))
    }
}

impl Accelerated {
    /// The rounds that lead from one valuation to another, which the loop's move allows.
    pub fn repetition(
        &self,
        product: &Product,
        id: LoopId,
        [before, after]: [&IndexVec<VarId, Scalar>; 2],
        budget: &Budget,
    ) -> Result<Repetition, Stop> {
        let step = |&transition| RepeatedStep { transition, values: before.clone(), shift: Vec::new() };
        let mut repetition =
            Repetition { rounds: Int::ONE, steps: self.loops[id].transitions.iter().map(step).collect() };
        for (group, round, Rounds { set, shift }) in &self.loops[id].parts {
            let vars = &product.data.groups.groups[*group].vars;
            let starts = vars.iter().enumerate().map(|(column, &var)| Fact::equals(column, &before[var]));
            let ends = (shift.len() + 1..).zip(vars).filter(|_| !shift.is_empty());
            let known = starts.chain(ends.map(|(column, &var)| Fact::equals(column, &after[var])));
            let Some(set) = closure::meet(set, known, budget)? else { unreachable!("a loop's move has no rounds") };
            let point = set.plain_point(budget)?;
            if let Some(Scalar::Number(rounds)) = point.get(shift.len()).filter(|_| !shift.is_empty()) {
                repetition.rounds = rounds.floor();
            }
            for (step, places) in repetition.steps.iter_mut().zip(&round.places[1..]) {
                for (&var, &column) in vars.iter().zip(places) {
                    step.values[var] = point[column].clone();
                    step.shift.extend(
                        shift.get(column).filter(|amount| !amount.is_zero()).map(|amount| (var, amount.clone())),
                    );
                }
            }
        }
        Ok(repetition)
    }
}
