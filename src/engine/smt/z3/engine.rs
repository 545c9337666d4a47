//! The product construction as Felli, Montali and Winkler give it (*Linear-Time Verification of Data-Aware Dynamic
//! Systems with Arithmetic*, AAAI 2022): a node is a location and a history constraint, and it is dropped only if an old
//! one is equivalent. It is the second opinion, so it has none of the native engine's reasoning.

use super::cutoff::Cutoff;
use super::histories::{Event, Histories, History};
use super::raise::raise;
use super::solver::undecided;
use super::unroll::Unrolling;
use super::worker::Worker;
use crate::base::budget::{Budget, Progress};
use crate::engine::smt::GapOrderPart;
use crate::engine::smt::Halt;
use crate::engine::smt::encode::Encoding;
use crate::engine::smt::expr::Expr;
use crate::engine::smt::horn::Rule;
use crate::engine::smt::product::{Literal, Product};
use crate::engine::{Answer, Cell, ListedInvariant};
use crate::model::{Model, Question, Run, TransitionId};
use indexmap::IndexMap;

/// In the order of their depth, each with the way in which it was first reached.
type Nodes = IndexMap<(usize, History), Option<Arrival>>;

struct Arrival {
    parent: usize,
    depth: usize,
    transition: TransitionId,
    literals: Vec<Literal>,
}

pub fn find_run(model: &Model, question: &Question, parts: &[GapOrderPart], budget: &Budget) -> Result<Answer, Halt> {
    let mut product = Product::new(Encoding::new(model, &[]), question, budget)?;
    let cutoffs = parts.iter().map(|part| Cutoff::new(part, &product.encoding)).collect();
    let worker = Worker::start()?;
    let mut histories = Histories::new(&mut product, cutoffs, &worker, budget)?;
    let start = histories.update(histories.everything(), [Event::Start].into_iter(), budget)?;
    let mut nodes: Nodes = start.map(|history| ((0, history), None)).into_iter().collect();
    let (mut next, mut saw_end) = (0, false);
    while let Some(((location, history), arrival)) = nodes.get_index(next) {
        let (location, history, depth) = (*location, history.clone(), arrival.as_ref().map_or(0, |way| way.depth));
        budget.report(Progress { nodes: nodes.len(), depth });
        if !product.is_final(location).is_false() {
            saw_end = true;
            for literals in product.ends(location, budget)? {
                if histories.update(history.clone(), literals.iter().copied().map(Event::Holds), budget)?.is_some() {
                    return run_to(&nodes, next, &literals, &mut product, &worker, budget).map(Answer::Run);
                }
            }
        }
        for edge in product.edges(location, budget)? {
            let events = edge.literals.iter().copied().map(Event::Holds).chain([Event::Step(edge.transition)]);
            let Some(after) = histories.update(history.clone(), events, budget)? else { continue };
            if let indexmap::map::Entry::Vacant(entry) = nodes.entry((edge.to, after)) {
                budget.hold(512 + 8 * history.len())?;
                let (transition, literals) = (edge.transition, edge.literals);
                entry.insert(Some(Arrival { parent: next, depth: depth + 1, transition, literals }));
            }
        }
        next += 1;
    }
    let mut invariant = None;
    if question.needs_invariant {
        let mut cells = Vec::new();
        for (location, history) in nodes.keys() {
            let (marking, automaton_state) = product.locations[*location].clone();
            let formula = raise(&histories.formula(history), &product.encoding, budget)?;
            cells.push(Cell { marking, automaton_state, formula });
        }
        invariant = Some(Box::new(ListedInvariant { automaton: product.automaton, counted: Vec::new(), cells }.into()));
    }
    Ok(Answer::NoRun { saw_end, invariant })
}

/// Values for the path to a node that accepts where `literals` hold.
fn run_to(
    nodes: &Nodes,
    mut node: usize,
    literals: &[Literal],
    product: &mut Product,
    worker: &Worker,
    budget: &Budget,
) -> Result<Run, Halt> {
    let mut rules = Vec::new();
    while let Some(Arrival { parent, transition, literals, .. }) = &nodes[node] {
        let constraint = Expr::all([product.encode(literals), product.encoding.step(*transition)]);
        rules.push(Rule { from: 0, to: 0, transition: *transition, constraint });
        node = *parent;
    }
    let (start, end) = (Unrolling::starter(&mut product.encoding), product.encode(literals));
    let solution = worker.call(budget, move |z3| {
        let mut unrolling = start(z3);
        rules.iter().rev().for_each(|rule| unrolling.extend(&[rule], z3));
        unrolling.solve(&[&(0, end)], z3)?.ok_or(undecided("Z3 found a path, but no values for it"))
    })?;
    Ok(solution.run(&product.encoding))
}
