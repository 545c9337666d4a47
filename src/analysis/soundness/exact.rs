//! A forward search that can be taken up again, and the problems that it shows.

use super::problem::{Flaw, Problem, Problems, Reached, doubled, on_the_way};
use super::space::{self, BadRegion, Space};
use super::stubborn::{self, Reduction};
use super::unboundedness::{Pump, PumpSearch};
use super::{coreachability, ends_in};
use crate::base::budget::{Budget, Stop};
use crate::engine::atoms::PropId;
use crate::engine::portfolio::scheduler::Turn;
use crate::engine::product::Product;
use crate::engine::product::search::Exploration;
use crate::engine::product::store::NodeId;
use crate::engine::symbolic::plan::SymbolicState;
use crate::engine::techniques::{Task, answers};
use crate::model::{Finals, Model, Question, Trace};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// While the search goes on, so many nodes at a time are looked at for flaws.
const BATCH: usize = 256;
/// How many times the work of the forward search the backward search gets.
const BACKWARD_SHARE: u64 = 4;

pub struct Exact<'a> {
    pub search: Exploration<'a, PumpSearch>,
    /// The nodes before this one have been looked at for flaws.
    seen: usize,
    /// Once the search has ended: what it reached, and the deadlocks there.
    end: Option<(Space, Vec<BadRegion>)>,
}

impl<'a> Exact<'a> {
    /// A search that is `reduced` leaves out orders of concurrent steps.
    pub fn new(model: &'a Model, reduced: bool, budget: &Budget) -> Result<Self, Stop> {
        let mut product = Product::new(model, &Question::any_run(&Finals::Any), budget)?;
        let moves = PumpSearch::new(model, reduced.then(|| Reduction::new(&mut product, budget)).transpose()?);
        let mut search = Exploration::new(product, moves);
        search.reports = !reduced;
        Ok(Self { search, seen: 0, end: None })
    }

    pub fn has_ended(&self) -> bool {
        self.end.is_some()
    }

    fn is_reduced(&self) -> bool {
        self.search.moves.reduction.is_some()
    }

    /// Goes on for about so much work. It has finished once there are no more problems.
    ///
    /// A reduced search may miss a surplus of tokens, so it waits until the model is known to have none.
    pub fn turn(
        &mut self,
        problems: &mut Problems,
        has_no_surplus: Option<bool>,
        work: u64,
        budget: &Budget,
    ) -> Result<Turn<()>, Stop> {
        self.search.moves.may_grow &= has_no_surplus != Some(true);
        if self.end.is_none() {
            let ended = budget.within(work, || self.search.explore(budget));
            if let Some(Pump { node, steps, values, is_endless }) = self.search.moves.pump {
                let run = self.run_to(node, values, budget)?;
                problems.unbounded = Some(Problem::Unbounded { run, steps, is_endless });
                return Ok(Turn::Finished(()));
            }
            if ended?.is_none() {
                budget.within(work / 2, || self.look_at_new_nodes(problems, budget))?;
                return Ok(Turn::Unfinished);
            }
            self.unsafe_states(self.seen..self.search.store.nodes.len(), problems, budget)?;
            let space = Space::reached(&self.search.product, &self.search.store);
            let deadlocks = self.local_flaws(&space, !self.is_reduced(), problems, budget)?;
            if !self.is_reduced() {
                self.dead_transitions(Some(&space), problems, budget)?;
            }
            self.end = Some((space, deadlocks));
        }
        if problems.are_enough() {
            return Ok(Turn::Finished(()));
        }
        let Some(end) = self.end.take() else { unreachable!("the search has ended") };
        let turn = self.conclude(&end, problems, work.saturating_mul(BACKWARD_SHARE), budget);
        self.end = Some(end);
        Ok(match (turn?, has_no_surplus) {
            (Turn::Finished(()), None) if self.is_reduced() => Turn::Unfinished,
            (Turn::Finished(()), Some(false)) if self.is_reduced() => Turn::Exhausted,
            (turn, _) => turn,
        })
    }

    fn conclude(
        &mut self,
        (space, deadlocks): &(Space, Vec<BadRegion>),
        problems: &mut Problems,
        work: u64,
        budget: &Budget,
    ) -> Result<Turn<()>, Stop> {
        let (model, is_reduced) = (self.search.product.model, self.is_reduced());
        if model.lacks_final {
            // A reduced search may put off a transition for ever, as no run need end.
            let knows_dead = !is_reduced || self.search.moves.taken.iter().all(|&taken| taken);
            return Ok(if knows_dead { Turn::Finished(()) } else { Turn::Exhausted });
        }
        if is_reduced && !stubborn::ends_for_good(model) {
            return Ok(Turn::Exhausted);
        }
        let Exploration { product, moves, .. } = &mut self.search;
        let chosen = moves.reduction.as_ref().map(|reduction| &reduction.chosen);
        let livelocks = budget.within(work, || coreachability::livelocks(product, space, chosen, deadlocks, budget))?;
        let Some(mut livelocks) = livelocks else { return Ok(Turn::Unfinished) };
        if model.diagram.is_some() {
            keep_where_runs_circle(&mut livelocks, product, budget)?;
        }
        if is_reduced {
            // Of the values that the search has left out, nothing is known.
            for bad_region in &mut livelocks {
                bad_region.condition = product.data.describe_region(&bad_region.region, budget)?;
            }
        }
        self.read_off((Flaw::Livelock, &livelocks), Some(space).filter(|_| !is_reduced), problems, budget)?;
        if !is_reduced {
            return Ok(Turn::Finished(()));
        }
        if !livelocks.is_empty() {
            return Ok(Turn::Exhausted);
        }
        self.dead_transitions(None, problems, budget)?;
        Ok(Turn::Finished(()))
    }

    fn look_at_new_nodes(&mut self, problems: &mut Problems, budget: &Budget) -> Result<(), Stop> {
        while self.seen < self.search.store.nodes.len() && !problems.are_enough() {
            let batch = self.seen..self.search.store.nodes.len().min(self.seen + BATCH);
            let space = Space::of(&self.search.product, &self.search.store, batch.clone().map(NodeId::new));
            self.unsafe_states(batch.clone(), problems, budget)?;
            self.local_flaws(&space, false, problems, budget)?;
            self.seen = batch.end;
        }
        Ok(())
    }

    /// Adds the states that have two tokens in one of the nodes, each with the run to the first such node.
    fn unsafe_states(&mut self, nodes: Range<usize>, problems: &mut Problems, budget: &Budget) -> Result<(), Stop> {
        let (is_shortest, safe) = (!self.is_reduced(), problems.options.safe);
        for node in nodes.map(NodeId::new).filter(|_| safe) {
            let Exploration { product, store, .. } = &mut self.search;
            let marking = &product.markings[store.marking(node, product)];
            budget.spend(marking.iter().len())?;
            let (states, anything) = (doubled(product.model, marking), product.data.atoms.constant(true));
            for state in states {
                if !problems.are_enough() && !problems.knows_unsafe(state, is_shortest) {
                    problems.add_unsafe(state, self.run_to(node, anything, budget)?, is_shortest, budget)?;
                }
            }
        }
        Ok(())
    }

    /// Adds the deadlocks and improper completions of a space, and returns the deadlocks.
    fn local_flaws(
        &mut self,
        space: &Space,
        is_all: bool,
        problems: &mut Problems,
        budget: &Budget,
    ) -> Result<Vec<BadRegion>, Stop> {
        let product = &mut self.search.product;
        let (deadlocks, improper) = (space.deadlocks(product, budget)?, space.improper_completions(product));
        self.read_off((Flaw::Deadlock, &deadlocks), is_all.then_some(space), problems, budget)?;
        self.read_off((Flaw::ImproperCompletion, &improper), is_all.then_some(space), problems, budget)?;
        Ok(deadlocks)
    }

    fn dead_transitions(&mut self, all: Option<&Space>, problems: &mut Problems, budget: &Budget) -> Result<(), Stop> {
        let Exploration { product, moves, .. } = &mut self.search;
        let (model, mut dead) = (product.model, Vec::new());
        let mut untaken = model.transitions.indices().filter(|&via| !moves.taken[via]);
        let result =
            untaken.try_for_each(|via| space::cause(product, all, via, budget).map(|cause| dead.push((via, cause))));
        problems.add_dead(model, dead);
        result
    }

    /// Adds the bad regions, each with the run to the first node that meets it. With `all` that is reachable, their conditions
    /// are simpler, so they replace what is known.
    fn read_off(
        &mut self,
        (flaw, bad_regions): (Flaw, &[BadRegion]),
        all: Option<&Space>,
        problems: &mut Problems,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let is_whole = flaw == Flaw::Deadlock || !self.is_reduced();
        let markings = &self.search.product.markings;
        let is_news =
            |bad_region: &&BadRegion| all.is_some() || !problems.knows(flaw, &markings[bad_region.marking], is_whole);
        let mut open: FxHashMap<_, _> =
            bad_regions.iter().filter(is_news).map(|bad_region| (bad_region.marking, bad_region)).collect();
        for node in self.search.store.nodes.indices() {
            if open.is_empty() || problems.are_enough() {
                break;
            }
            let Exploration { product, store, .. } = &mut self.search;
            let at = store.marking(node, product);
            let Some(&bad_region) = open.get(&at) else { continue };
            if product.data.meets(&[store.sets(node).into()], bad_region.condition, budget)? {
                open.remove(&at);
                let reached = Reached {
                    flaw,
                    marking: product.markings[at].clone(),
                    condition: bad_region.formula(product, all, budget)?,
                    reachable: None,
                    blocked: bad_region.blocked(flaw, product, budget)?,
                    run: self.run_to(node, bad_region.condition, budget)?,
                    shortest: is_whole,
                };
                problems.add_reached(reached, is_whole, budget)?;
            }
        }
        Ok(())
    }

    /// A run to a node, that ends in some `values` which the node meets.
    fn run_to(&mut self, node: NodeId, values: PropId, budget: &Budget) -> Result<Trace, Stop> {
        let (model, data, store) = (self.search.product.model, &mut self.search.product.data, &self.search.store);
        let question = Question::new(ends_in(data.atoms.formula(values, model)), true, &Finals::Any);
        let (task, plan) = (Task::new(model, &question), data.plan(values));
        let ends = data.step(SymbolicState::new(store.sets(node), true), plan, &[], budget)?;
        let path = self.search.path_to(node, &ends[0], budget)?;
        Ok(answers::run_along(&self.search.product, &path, task, budget)?.into())
    }
}

/// A diagram gets one problem for each loop, so the many markings on the way to it need no runs.
fn keep_where_runs_circle(livelocks: &mut Vec<BadRegion>, product: &mut Product, budget: &Budget) -> Result<(), Stop> {
    let blocked = livelocks.iter().map(|it| it.blocked(Flaw::Livelock, product, budget));
    let blocked = blocked.collect::<Result<Vec<_>, _>>()?;
    let passed = on_the_way(product.model, livelocks.iter().map(|it| &product.markings[it.marking]).zip(&blocked));
    livelocks.retain(|it| !passed.contains(&product.markings[it.marking]));
    Ok(())
}
