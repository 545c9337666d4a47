//! Lets the exact searches and the over-approximations take turns.

use super::exact::Exact;
use super::problem::{Problem, Problems};
use super::space::Space;
use super::{in_ranges, no_run, over_approximation, simplify, state_equation};
use crate::base::budget::{Budget, Progress, Stop};
use crate::engine::portfolio::scheduler::{self, Searches, Turn};
use crate::engine::product::Product;
use crate::engine::product::search::{Exploration, Forward};
use crate::engine::techniques::widening::Precision;
use crate::model::{Model, Role};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Work spent on [`super::Reached::reachable`].
const DESCRIPTION_WORK: u64 = 1_000_000;

/// With more problems than this, one more says little, so the search gets only a part of its work.
const MANY_PROBLEMS: usize = 1_000;
const MANY_PROBLEMS_SHARE: u64 = 32;
/// A list that is incomplete anyway keeps so many runs for each kind of problem.
const MOST_OF_A_PARTIAL_LIST: usize = 100;

#[derive(Default)]
pub struct Findings {
    /// By kind, and the most telling first.
    pub problems: Vec<Problem>,
    /// Why there may be more.
    pub unfinished: Option<Stop>,
    /// How far the forward search came, unless it ended.
    pub progress: Option<Progress>,
    /// Whether tokens pile up in a diagram, which ends the search for other problems of its net.
    pub is_unbounded: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Search {
    Full,
    /// Takes concurrent steps in one order.
    Reduced,
    Approximate(Precision),
}

const SEARCHES: [Search; 4] =
    [Search::Full, Search::Reduced, Search::Approximate(Precision::Groups), Search::Approximate(Precision::Relations)];

struct Analysis<'a> {
    model: &'a Model,
    problems: Problems,
    /// Whether the state equation rules out every surplus of tokens, once that is settled.
    has_no_surplus: Option<bool>,
    /// The exact searches that are under way, by their places in [`SEARCHES`].
    exact: [Option<Exact<'a>>; SEARCHES.len()],
    /// For each transition, whether the full search has taken it.
    taken: Vec<bool>,
    /// How far the full search came, unless it ended.
    progress: Option<Progress>,
    enough_work: u64,
}

/// Adds to the `problems` that are known. Once there is one, no round starts after `enough_work`.
pub fn search(model: &Model, problems: Problems, enough_work: u64, budget: &Budget) -> Findings {
    let (taken, progress) = (vec![false; model.transitions.len()], Some(Progress::default()));
    let mut analysis =
        Analysis { model, problems, has_no_surplus: None, exact: Default::default(), taken, progress, enough_work };
    let held = budget.memory();
    let unfinished = scheduler::take_turns(&mut analysis, SEARCHES.len(), budget).err();
    let Analysis { problems, progress, exact, .. } = analysis;
    drop(exact);
    budget.release(budget.memory() - held);
    let (is_cut_short, mut problems) = (problems.are_enough(), problems.in_order(model));
    if unfinished.is_some() {
        let mut listed: FxHashMap<&str, usize> = FxHashMap::default();
        problems.retain(|problem| {
            let listed = listed.entry(problem.kind()).and_modify(|count| *count += 1).or_insert(1);
            *listed <= MOST_OF_A_PARTIAL_LIST || problem.run().is_none()
        });
    }
    if progress.is_none() && unfinished.is_none() && !is_cut_short {
        // The problems are complete without it, however it ends.
        let _ = budget.scratch(DESCRIPTION_WORK, || describe_reachable(model, &mut problems, budget));
    }
    Findings { problems, unfinished, progress, is_unbounded: false }
}

impl Searches for Analysis<'_> {
    type Outcome = ();
    const FIRST_ROUND_WORK: u64 = 500_000;

    fn before_round(&mut self, work: u64, budget: &Budget) -> Result<(), Stop> {
        if self.has_no_surplus.is_none() && self.model.is_concurrent() {
            let prove = || state_equation::excludes_surplus(self.model, self.problems.options.safe, budget);
            self.has_no_surplus = match budget.within(work, prove) {
                Err(Stop::Memory) => Some(false),
                settled => settled?,
            };
        }
        Ok(())
    }

    fn share(&self, search: usize, work: u64) -> u64 {
        let is_full_done = self.exact[0].as_ref().is_some_and(Exact::has_ended);
        match SEARCHES[search] {
            Search::Reduced if is_full_done => 0,
            Search::Full | Search::Reduced => work,
            Search::Approximate(_) => work / 2,
        }
    }

    fn turn(&mut self, search: usize, work: u64, budget: &Budget) -> Result<Turn<()>, Stop> {
        let turn = self.advance(search, work, budget);
        if self.problems.are_enough() { Ok(Turn::Finished(())) } else { turn }
    }

    fn drop_search(&mut self, search: usize, _: &Budget) {
        self.exact[search] = None;
    }

    fn after_round(&mut self, _: u64, budget: &Budget) -> Result<Option<()>, Stop> {
        // The approximations alone would go on until the timeout, and hide what has stopped the exact searches.
        if self.exact.iter().all(Option::is_none) {
            return Err(Stop::Memory);
        }
        let enough_work =
            self.enough_work / if self.problems.count() > MANY_PROBLEMS { MANY_PROBLEMS_SHARE } else { 1 };
        if !self.problems.is_empty() && budget.work() > enough_work { Err(Stop::Work) } else { Ok(None) }
    }
}

impl Analysis<'_> {
    fn advance(&mut self, search: usize, work: u64, budget: &Budget) -> Result<Turn<()>, Stop> {
        let Self { model, problems, taken, .. } = self;
        let exact = match (SEARCHES[search], &mut self.exact[search]) {
            (Search::Approximate(precision), _) => {
                let look = || over_approximation::look(model, precision, taken, problems, work / 4, budget);
                return match budget.scratch(work, look) {
                    Ok(Some(true)) => Ok(Turn::Finished(())),
                    Err(Stop::Memory) => Ok(Turn::Exhausted),
                    other => other.map(|_| Turn::Unfinished),
                };
            }
            (Search::Reduced, _) if !model.is_concurrent() => return Ok(Turn::Exhausted),
            (_, Some(exact)) => exact,
            (Search::Full, unstarted) => unstarted.insert(Exact::new(model, false, budget)?),
            (Search::Reduced, unstarted) => match budget.within(work, || Exact::new(model, true, budget))? {
                Some(exact) => unstarted.insert(exact),
                None => return Ok(Turn::Unfinished),
            },
        };
        let turn = exact.turn(problems, self.has_no_surplus, work, budget);
        if SEARCHES[search] == Search::Full {
            taken.copy_from_slice(exact.search.moves.taken.as_raw_slice());
            self.progress = (!exact.has_ended()).then(|| exact.search.progress());
        }
        turn
    }
}

/// Searches once more and forgets no variable, to say what can be reached where the problems are.
fn describe_reachable(model: &Model, problems: &mut [Problem], budget: &Budget) -> Result<(), Stop> {
    if !problems.iter().any(|problem| matches!(problem, Problem::Reached(_))) {
        return Ok(());
    }
    let mut product = Product::new(model, &no_run(), budget)?;
    product.forgets = false;
    let mut search = Exploration::new(product, Forward);
    search.explore(budget)?;
    let (space, product) = (Space::reached(&search.product, &search.store), &mut search.product);
    let ranges = in_ranges(product, budget)?;
    // Nothing keeps the arguments of a step.
    let kept = model.vars.iter().positions(|var| var.role == Role::Declared).collect();
    for problem in problems {
        if let Problem::Reached(reached) = problem {
            let mut region = space.regions[&product.markings.intern(reached.marking.clone(), budget)?].clone();
            region.iter_mut().try_for_each(|sets| product.data.keep_only(&kept, sets, budget))?;
            let values = product.data.describe_region(&region, budget)?;
            let values = simplify::simplest(&mut product.data, &[values], &ranges, budget)?;
            reached.reachable = Some(product.data.atoms.formula(values, model));
        }
    }
    Ok(())
}
