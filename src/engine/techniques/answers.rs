//! Reads a run or an invariant off a search of the product.

use super::Task;
use super::acceleration::Accelerated;
use crate::base::budget::{Budget, Stop};
use crate::engine::atoms::PropId;
use crate::engine::product::search::{Exploration, Moves, Path};
use crate::engine::product::{LocationId, Product};
use crate::engine::witness::{assemble, simplification};
use crate::engine::{Answer, Cell, ListedInvariant};
use crate::model::Run;

/// The run along a path of single steps.
pub fn run_along(product: &Product, path: &Path, task: Task, budget: &Budget) -> Result<Run, Stop> {
    let run = assemble::assemble(task.model, product, &Accelerated::default(), path, budget)?;
    let Some(run) = run else { unreachable!("a path without loops is no run") };
    let steps = run.stretches.into_iter().flat_map(|stretch| stretch.steps).collect();
    let bounds = |var| simplification::bounds(&product.data, var);
    Ok(simplification::simplify(task.model, bounds, task.question, Run { start: run.start, steps }, u64::MAX, budget))
}

/// The answer of a breadth-first search by single steps that has ended.
pub fn shortest(search: &mut Exploration<impl Moves>, task: Task, budget: &Budget) -> Result<Option<Answer>, Stop> {
    let Some(path) = search.path(budget)? else { return no_run(search, task, budget) };
    Ok(Some(Answer::Run(run_along(&search.product, &path, task, budget)?)))
}

/// The answer of a search that has expanded every node, and met none that accepts.
pub fn no_run(search: &mut Exploration<impl Moves>, task: Task, budget: &Budget) -> Result<Option<Answer>, Stop> {
    let Exploration { product, moves, store, .. } = search;
    let cells = task.question.needs_invariant.then(|| moves.cells(product, store, budget)).transpose()?;
    let cell = |(location, prop): (LocationId, PropId)| Cell {
        marking: product.markings[product.locations[location].marking].clone(),
        automaton_state: product.locations[location].automaton_state,
        formula: product.data.atoms.formula(prop, product.model),
    };
    let invariant = cells.map(|cells| ListedInvariant {
        automaton: product.automaton.clone(),
        counted: task.counters.map(|counters| counters.counted.clone()).unwrap_or_default(),
        cells: cells.into_iter().map(cell).collect(),
    });
    Ok(Some(Answer::NoRun { saw_end: false, invariant: invariant.map(|it| Box::new(it.into())) }))
}
