//! Takes turns between the exact search and approximations, and gathers the problems that they show.

use super::problem::{self, Flaw, Problem, Reached};
use super::pump::Watching;
use super::region::{self, Region};
use super::space::{Space, Trap};
use super::{Findings, any_run, cause, in_ranges, nowhere, scratch, simplify};
use crate::atoms::PropId;
use crate::budget::{Budget, Progress, Stop};
use crate::model::replay::{self, Refusal};
use crate::model::{Claim, ClaimKind, Finals, Formula, FormulaKind, Marking, Model, Trace, TransitionId};
use crate::search::approximate::Precision;
use crate::search::explore::{Exploration, Forward};
use crate::search::product::{Product, Setup};
use crate::search::store::NodeId;
use crate::search::strategy::{Task, shortest_run};
use crate::search::{ALL_TECHNIQUES, Answer, Question, settle};

/// The work of the forward search in the first round, and how many times less each other attempt gets.
const FIRST_ROUND: u64 = 1_000_000;
const FORWARD_SHARE: u64 = 2;
/// Once the model is known to be unsound, the search for more problems goes on for so much work.
const PATIENCE: u64 = 60_000_000;
/// Work spent on [`Reached::reachable`].
const DESCRIPTION_WORK: u64 = 1_000_000;

pub fn analyse(model: &Model, budget: &Budget) -> Findings {
    let mut analysis = Analysis { model, budget, problems: Vec::new(), progress: Some(Progress::default()) };
    let mut unfinished = analysis.run().err();
    if matches!(unfinished, None | Some(Stop::Work))
        && let Err(stop @ Stop::Interrupted) = scratch(budget, DESCRIPTION_WORK, || analysis.describe_reachable())
    {
        unfinished = unfinished.map(|_| stop);
    }
    let Analysis { mut problems, progress, .. } = analysis;
    problems.sort_by_cached_key(|problem| match problem {
        Problem::Reached(reached) => (Some((reached.flaw, reached.run.length())), None),
        Problem::Dead(transition, _) => (None, Some(*transition)),
        Problem::Unbounded { .. } => (None, None),
    });
    problems.sort_by_key(|problem| matches!(problem, Problem::Dead(..)));
    Findings { problems, unfinished, progress }
}

type Search<'a> = Exploration<'a, Watching>;

/// A run to a node, that ends in some values.
fn run_to(search: &mut Search, node: NodeId, values: PropId, budget: &Budget) -> Result<Trace, Stop> {
    let model = search.product.model;
    let question =
        Question { formula: ends_in(search.product.data.atoms.formula(values, model, nowhere())), ..any_run() };
    search.moves.target = Some(values);
    let answer = shortest_run(search, node, Task { model, question: &question, counting: None }, budget);
    search.moves.target = None;
    match answer? {
        Some(Answer::Run(run)) => Ok(run.into()),
        _ => unreachable!("a path without loops is no run"),
    }
}

fn ends_in(values: Formula) -> Formula {
    let formula = |kind| Formula::new(kind, nowhere());
    formula(FormulaKind::Eventually(formula(FormulaKind::And(vec![formula(FormulaKind::Last), values]))))
}

/// The deadlocks, and the markings that complete improperly.
fn local_flaws(space: &mut Space, product: &mut Product, budget: &Budget) -> Result<[Vec<Trap>; 2], Stop> {
    let condition = product.data.atoms.constant(true);
    let improper =
        space.regions.iter().filter(|&(&at, _)| problem::overshoots(product.model, &product.control.markings[at]));
    let improper = improper.map(|(&marking, region)| Trap { marking, region: region.clone(), condition }).collect();
    Ok([space.deadlocks(product, budget)?, improper])
}

/// The condition of a trap, as simple as it gets within a region that has all that is reachable at its marking.
fn condition(product: &mut Product, trap: &Trap, within: Option<&Region>, budget: &Budget) -> Result<Formula, Stop> {
    let mut forms = vec![trap.condition];
    if within.is_some() && trap.region.len() <= 8 {
        forms.push(region::describe(&mut product.data, &trap.region, budget)?);
    }
    let ranges = in_ranges(product, budget)?;
    let simplest = simplify::simplest(&mut product.data, &forms, within.unwrap_or(&ranges), budget)?;
    Ok(product.data.atoms.formula(simplest, product.model, nowhere()))
}

fn blocked(space: &mut Space, product: &mut Product, trap: &Trap, budget: &Budget) -> Result<Vec<TransitionId>, Stop> {
    let mut blocked = Vec::new();
    for &(via, _) in product.control.edges(trap.marking, budget)?.iter() {
        let possible = space.possible(product, via, budget)?;
        if !region::meets(&mut product.data, &trap.region, possible, budget)? {
            blocked.push(via);
        }
    }
    Ok(blocked)
}

struct Analysis<'a, 'b> {
    model: &'a Model,
    budget: &'b Budget<'b>,
    problems: Vec<Problem>,
    progress: Option<Progress>,
}

impl Analysis<'_, '_> {
    fn run(&mut self) -> Result<(), Stop> {
        let (model, budget) = (self.model, self.budget);
        let mut search = Exploration::new(Product::new(model, &any_run(), budget)?, Watching::new(model));
        let mut work = FIRST_ROUND;
        loop {
            let ended = budget.within(work, || search.advance(|progress| budget.report(progress), budget));
            self.progress = Some(search.progress());
            if let Some(pump) = search.moves.pump {
                let run = run_to(&mut search, pump.node, pump.values, budget)?;
                self.problems = vec![Problem::Unbounded { run, steps: pump.steps }];
                return Ok(());
            }
            if ended?.is_some() {
                self.progress = None;
                return self.exactly(&mut search);
            }
            let share = work / FORWARD_SHARE;
            for precision in [Precision::Groups, Precision::Relations] {
                let taken = search.moves.taken.as_raw_slice();
                match scratch(budget, work, || self.approximately(precision, taken, share / 2)) {
                    Ok(Some(true)) => return Ok(()),
                    Ok(_) | Err(Stop::Memory) => {}
                    Err(stop) => return Err(stop),
                }
            }
            budget.within(share, || self.so_far(&mut search))?;
            if !self.problems.is_empty() && budget.work() > PATIENCE {
                return Err(Stop::Work);
            }
            work = work.saturating_mul(2);
        }
    }

    /// All problems, from a search that has ended.
    fn exactly(&mut self, search: &mut Search) -> Result<(), Stop> {
        let budget = self.budget;
        let mut space = Space::reached(&search.product, &search.store);
        let [deadlocks, improper] = local_flaws(&mut space, &mut search.product, budget)?;
        self.read_off(search, &mut space, (Flaw::Deadlock, &deadlocks), true)?;
        self.read_off(search, &mut space, (Flaw::ImproperCompletion, &improper), true)?;
        for via in self.model.transitions.indices().filter(|&via| !search.moves.taken[via]) {
            self.add(Problem::Dead(via, cause(&mut space, &mut search.product, via, budget)?));
        }
        let work = if self.problems.is_empty() { u64::MAX } else { PATIENCE };
        let livelocks = budget.within(work, || space.livelocks(&mut search.product, &deadlocks, budget))?;
        self.read_off(search, &mut space, (Flaw::Livelock, &livelocks.ok_or(Stop::Work)?), true)
    }

    /// The problems that a search shows before it has ended.
    fn so_far(&mut self, search: &mut Search) -> Result<(), Stop> {
        let mut space = Space::reached(&search.product, &search.store);
        let [deadlocks, improper] = local_flaws(&mut space, &mut search.product, self.budget)?;
        self.read_off(search, &mut space, (Flaw::Deadlock, &deadlocks), false)?;
        self.read_off(search, &mut space, (Flaw::ImproperCompletion, &improper), false)
    }

    /// Adds the traps, each with the run to the first node that meets it.
    fn read_off(
        &mut self,
        search: &mut Search,
        space: &mut Space,
        (flaw, traps): (Flaw, &[Trap]),
        ended: bool,
    ) -> Result<(), Stop> {
        let budget = self.budget;
        let mut open: rustc_hash::FxHashMap<_, _> = traps.iter().map(|trap| (trap.marking, trap)).collect();
        for node in search.store.nodes.indices() {
            let product = &mut search.product;
            let at = product.locations[search.store.nodes[node].location].marking;
            let Some(&trap) = open.get(&at) else { continue };
            if !region::meets(&mut product.data, &[search.store.sets(node).into()], trap.condition, budget)? {
                continue;
            }
            open.remove(&at);
            let marking = product.control.markings[at].clone();
            if ended || !self.knows(flaw, &marking) {
                let condition = condition(product, trap, ended.then(|| &space.regions[&at]), budget)?;
                let blocked =
                    if flaw == Flaw::ImproperCompletion { Vec::new() } else { blocked(space, product, trap, budget)? };
                let run = run_to(search, node, trap.condition, budget)?;
                self.add(Problem::Reached(Reached {
                    flaw,
                    marking,
                    condition,
                    reachable: None,
                    blocked,
                    run,
                    shortest: true,
                }));
            }
        }
        Ok(())
    }

    /// Looks for problems within an approximation, with so much `work` for each question. `true` if it found them all.
    fn approximately(&mut self, precision: Precision, taken: &[bool], work: u64) -> Result<bool, Stop> {
        let (model, budget) = (self.model, self.budget);
        let setup = Setup { one_group: precision != Precision::Groups, ..Setup::default() };
        let product = &mut Product::with(model, &any_run(), setup, budget)?;
        let space = &mut Space::approximated(product, precision, budget)?;
        let [deadlocks, improper] = local_flaws(space, product, budget)?;
        let mut finished = self.ask(product, space, (Flaw::Deadlock, &deadlocks), work)?;
        finished &= self.ask(product, space, (Flaw::ImproperCompletion, &improper), work)?;
        for via in model.transitions.indices().filter(|via| !taken[via.index()]) {
            if self.problems.iter().any(|problem| matches!(problem, Problem::Dead(known, _) if *known == via)) {
                continue;
            }
            let markings = space.regions.keys().map(|&marking| &product.control.markings[marking]);
            let ready = markings.filter(|marking| marking.covers(&model.transitions[via].from)).cloned().collect();
            let possible = space.possible(product, via, budget)?;
            match self.reach(ready, product.data.atoms.formula(possible, model, nowhere()), work)? {
                Some(Answer::NoRun { .. }) => self.add(Problem::Dead(via, cause(space, product, via, budget)?)),
                answer => finished &= answer.is_some(),
            }
        }
        let livelocks = space.livelocks(product, &deadlocks, budget)?;
        Ok(self.ask(product, space, (Flaw::Livelock, &livelocks), work)? && finished)
    }

    /// Adds the traps that a run reaches. `true` if that was settled for them all.
    fn ask(
        &mut self,
        product: &mut Product,
        space: &mut Space,
        (flaw, traps): (Flaw, &[Trap]),
        work: u64,
    ) -> Result<bool, Stop> {
        let (model, budget, mut finished) = (self.model, self.budget, true);
        for trap in traps {
            let marking = product.control.markings[trap.marking].clone();
            if self.knows(flaw, &marking) {
                continue;
            }
            let condition = condition(product, trap, Some(&space.regions[&trap.marking]), budget)?;
            let (run, shortest) = match self.reach(vec![marking.clone()], condition.clone(), work)? {
                Some(Answer::NoRun { .. }) => continue,
                Some(Answer::Run(run)) => (Ok(run.into()), true),
                Some(Answer::Folded { run, shortest }) => {
                    let formula = Formula::new(FormulaKind::Not(condition.clone()), nowhere());
                    let claim = Claim { name: String::new(), kind: ClaimKind::Invariant, formula, span: nowhere() };
                    (replay::unfold(model, &claim, run), shortest)
                }
                None => (Err(Refusal::TooLong), false),
            };
            match run {
                Ok(run) => {
                    let blocked = if flaw == Flaw::ImproperCompletion {
                        Vec::new()
                    } else {
                        blocked(space, product, trap, budget)?
                    };
                    self.add(Problem::Reached(Reached {
                        flaw,
                        marking,
                        condition,
                        reachable: None,
                        blocked,
                        run,
                        shortest,
                    }));
                }
                Err(Refusal::TooLong) => finished = false,
                Err(Refusal::DoesNotReplay(fault)) => unreachable!("a run to a problem does not replay: {fault}"),
            }
        }
        Ok(finished)
    }

    /// Whether a run ends in one of the markings and in the `values`, if that much work tells.
    fn reach(&self, markings: Vec<Marking>, values: Formula, work: u64) -> Result<Option<Answer>, Stop> {
        let question = Question { formula: ends_in(values), finals: &Finals::Entries(markings), ..any_run() };
        scratch(self.budget, work, || {
            settle(self.model, &question, &ALL_TECHNIQUES, &mut |_| Ok(None), self.budget)
                .map_err(|gave_up| gave_up.stop)
        })
    }

    fn knows(&self, flaw: Flaw, marking: &Marking) -> bool {
        let is_it = |known: &Reached| known.flaw == flaw && known.marking == *marking;
        self.problems.iter().any(|problem| matches!(problem, Problem::Reached(known) if is_it(known)))
    }

    /// Adds a problem, in place of an earlier account of it.
    fn add(&mut self, problem: Problem) {
        self.problems.retain(|known| match (known, &problem) {
            (Problem::Reached(known), Problem::Reached(new)) => {
                (known.flaw, &known.marking) != (new.flaw, &new.marking)
            }
            (Problem::Dead(known, _), Problem::Dead(new, _)) => known != new,
            _ => true,
        });
        self.problems.push(problem);
    }

    /// Searches once more and forgets no variable, to say what can be reached where the problems are.
    fn describe_reachable(&mut self) -> Result<(), Stop> {
        let (model, budget) = (self.model, self.budget);
        if self.progress.is_some() || !self.problems.iter().any(|problem| matches!(problem, Problem::Reached(_))) {
            return Ok(());
        }
        let never = Finals::Entries(Vec::new());
        let mut product = Product::new(model, &Question { finals: &never, ..any_run() }, budget)?;
        product.forgets = false;
        let mut search = Exploration::new(product, Forward);
        search.advance(drop, budget)?;
        let (space, product) = (Space::reached(&search.product, &search.store), &mut search.product);
        let ranges = in_ranges(product, budget)?;
        for problem in &mut self.problems {
            if let Problem::Reached(reached) = problem {
                let region = &space.regions[&product.control.intern(reached.marking.clone(), budget)?];
                let values = region::describe(&mut product.data, region, budget)?;
                let values = simplify::simplest(&mut product.data, &[values], &ranges, budget)?;
                reached.reachable = Some(product.data.atoms.formula(values, model, nowhere()));
            }
        }
        Ok(())
    }
}

/// The problems of a finite model, found without the exact search.
#[cfg(test)]
pub fn approximate_only(model: &Model, relations: bool) -> Vec<Problem> {
    let budget = Budget::unlimited();
    let mut analysis = Analysis { model, budget: &budget, problems: Vec::new(), progress: None };
    let precision = if relations { Precision::Relations } else { Precision::Groups };
    assert_eq!(analysis.approximately(precision, &vec![false; model.transitions.len()], u64::MAX), Ok(true));
    analysis.problems
}
