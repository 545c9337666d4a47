//! Nets with special arcs, and workflows, against brute force: the whole analysis, and each of its arguments alone.

use super::super::exact::Exact;
use super::super::problem::{Problems, doubled};
use super::super::stages::on_smaller_net;
use super::super::state_equation::excludes_surplus;
use super::super::{Flaw, KINDS, Options, Problem, as_judged, over_approximation, structural};
use super::{analysed_for, compare, confirmed, depths, flaws, whole_turn};
use crate::base::budget::Budget;
use crate::engine::portfolio::scheduler::Turn;
use crate::engine::techniques::widening::Precision;
use crate::model::marking_graph::ReachabilityTree;
use crate::model::{Counted, Finals, Model};
use crate::testing::brute_force::{Graph, holds};
use crate::testing::{each, for_seeds, is_one_seed, nets, system};
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};

/// A net whose configurations can be listed, and its text. Half of those with `final any` are taken to have no end.
fn finite_net(rng: &mut Rng) -> (String, Model) {
    loop {
        let is_workflow = rng.bool();
        let text = if is_workflow { nets::workflow(rng) } else { nets::special(rng) };
        let (mut model, _) = system(&text);
        if !is_workflow || has_few_markings(&model) {
            model.lacks_final = model.finals == Finals::Any && rng.bool();
            return (text, as_judged(&model).into_owned());
        }
    }
}

fn has_few_markings(model: &Model) -> bool {
    let budget = Budget::unlimited();
    let mut tree = ReachabilityTree::new(model, &budget).unwrap();
    (0..400).any(|_| tree.advance(&budget).unwrap().is_none())
}

/// The kinds of problem that the model has.
fn kinds(model: &Model, graph: &Graph, safe: bool) -> BTreeSet<&'static str> {
    let taken: BTreeSet<_> = graph.arrivals.iter().flatten().map(|&(via, _)| via).collect();
    let is_unsafe = graph.configurations.iter().any(|at| !doubled(model, &at.marking).is_empty());
    let flaws = flaws(model, graph).map(|(_, has)| has.contains(&true));
    let has = [false].into_iter().chain(flaws).chain([safe && is_unsafe, taken.len() < model.transitions.len()]);
    KINDS.into_iter().zip(has).filter(|&(_, has)| has).map(|(kind, _)| kind).collect()
}

/// Each problem must be one, though its run may be long and others may be missing.
fn assert_true(text: &str, model: &Model, graph: &Graph, problems: &[Problem]) {
    let flaws = flaws(model, graph);
    for problem in problems {
        match problem {
            Problem::Reached(it) => {
                let (_, has) = flaws.iter().find(|(flaw, _)| *flaw == it.flaw).unwrap();
                let mut meant = graph.configurations.iter().zip(has).filter(|(at, _)| at.marking == it.marking);
                assert!(meant.all(|(at, &has)| has || !holds(&it.condition, at)), "{:?} of\n{text}", it.flaw);
            }
            Problem::Dead(via, _) => assert!(graph.arrivals.iter().flatten().all(|step| step.0 != *via), "{text}"),
            // Its run has been confirmed.
            Problem::Unsafe { .. } | Problem::Mishap(_) | Problem::Table(_) => {}
            Problem::Unbounded { .. } => panic!("a finite net is called unbounded:\n{text}"),
        }
    }
}

/// Every problem must be there, each with a shortest run.
fn assert_whole(text: &str, model: &Model, safe: bool, problems: &[Problem]) -> Vec<&'static str> {
    let (graph, mut expected) = (Graph::new(model), BTreeMap::new());
    for (at, depth) in graph.configurations.iter().zip(depths(&graph)).filter(|_| safe) {
        doubled(model, &at.marking).into_iter().for_each(|state| _ = expected.entry(state).or_insert(depth));
    }
    let found = problems.iter().filter_map(|problem| match problem {
        Problem::Unsafe { state, run, shortest: true } => Some((*state, run.kept.steps.len())),
        _ => None,
    });
    assert_eq!(found.collect::<BTreeMap<_, _>>(), expected, "{text}");
    compare(text, model, problems)
}

/// What a part of the analysis returns, and the problems that it adds.
fn found_by<T>(model: &Model, safe: bool, part: impl FnOnce(&Model, &mut Problems) -> T) -> (T, Vec<Problem>) {
    let (counted, mut problems) = (Counted::new(model, []), Problems::new(Options { safe, first: false }));
    let result = part(&counted.model, &mut problems);
    let problems = problems.in_order(model).into_iter().map(|problem| problem.without_counters(&counted));
    (result, confirmed(model, problems.collect()))
}

#[test]
#[ignore = "slow: a random comparison"]
fn the_whole_analysis_agrees_with_brute_force() {
    let mut seen = BTreeSet::new();
    for_seeds(600, |rng| {
        let ((text, model), safe) = (finite_net(rng), rng.bool());
        let all = analysed_for(Options { safe, first: false }, &text, &model);
        seen.extend(assert_whole(&text, &model, safe, &all));
        let first = analysed_for(Options { safe, first: true }, &text, &model);
        assert_eq!(first.len(), all.len().min(1), "{text}");
        assert_true(&text, &model, &Graph::new(&model), &first);
    });
    assert!(seen.len() == 5 || is_one_seed(), "{seen:?}");
}

#[test]
fn the_smaller_net_has_the_same_kinds_of_problem() {
    let mut seen = BTreeSet::new();
    for_seeds(400, |rng| {
        let ((text, model), safe) = (finite_net(rng), rng.bool());
        let (is_whole, problems) = found_by(&model, safe, |model, problems| {
            on_smaller_net(model, problems, u64::MAX, &Budget::unlimited()).unwrap()
        });
        let graph = Graph::new(&model);
        assert_true(&text, &model, &graph, &problems);
        if is_whole {
            assert_eq!(BTreeSet::from_iter(problems.iter().map(Problem::kind)), kinds(&model, &graph, safe), "{text}");
            seen.extend(problems.iter().map(Problem::kind).chain(problems.is_empty().then_some("sound")));
        }
    });
    assert!(seen.len() == 6 || is_one_seed(), "{seen:?}");
}

#[test]
fn the_state_equation_and_one_order_of_steps_miss_nothing() {
    let mut seen = BTreeSet::new();
    for_seeds(300, |rng| {
        let ((text, model), safe, budget) = (finite_net(rng), rng.bool(), Budget::unlimited());
        let (turn, problems) = found_by(&model, safe, |model, problems| {
            whole_turn(&mut Exact::new(model, true, &budget).unwrap(), model, problems)
        });
        let (graph, has_no_surplus) = (Graph::new(&model), excludes_surplus(&model, safe, &budget).unwrap());
        assert_true(&text, &model, &graph, &problems);
        let kinds = kinds(&model, &graph, safe);
        assert!(!has_no_surplus || !(kinds.contains("unsafe") || kinds.contains("improper-completion")), "{text}");
        let has_deadlock = problems.iter().any(|it| matches!(it, Problem::Reached(it) if it.flaw == Flaw::Deadlock));
        assert_eq!(has_deadlock, kinds.contains("deadlock"), "{text}");
        if turn == Turn::Finished(()) {
            assert_whole(&text, &model, safe, &problems);
        }
        seen.insert((has_no_surplus, turn == Turn::Finished(())));
    });
    assert!(seen.len() == 3 || is_one_seed(), "{seen:?}");
}

#[test]
#[ignore = "slow: a random comparison"]
fn approximations_agree_with_brute_force() {
    let mut finished = 0;
    for_seeds(100, |rng| {
        let ((text, model), safe, budget) = (finite_net(rng), rng.bool(), Budget::unlimited());
        let (look, problems) = found_by(&model, safe, |model, problems| {
            let taken = vec![false; model.transitions.len()];
            let look = || over_approximation::look(model, Precision::Groups, &taken, problems, u64::MAX, &budget);
            budget.within(5_000_000, look).unwrap()
        });
        assert_true(&text, &model, &Graph::new(&model), &problems);
        if look == Some(true) {
            assert_whole(&text, &model, safe, &problems);
            finished += 1;
        }
    });
    assert!(finished > 60 || is_one_seed(), "{finished}");
}

#[test]
fn a_loop_that_is_lifted_still_adds_tokens() {
    let mut unbounded = 0;
    for_seeds(300, |rng| {
        let text = nets::workflow(rng);
        let (model, _) = system(&text);
        if model.transitions.iter().all(|step| step.guard.is_none() && step.clears.is_empty())
            && !has_few_markings(&model)
        {
            let budget = Budget::unlimited();
            let (_, problems) =
                found_by(&model, false, |model, problems| on_smaller_net(model, problems, 1_000_000, &budget));
            unbounded += usize::from(matches!(problems[..], [Problem::Unbounded { is_endless: true, .. }]));
        }
    });
    assert!(unbounded > 3 || is_one_seed(), "{unbounded}");
}

#[test]
fn more_tokens_are_no_proof_of_growth_under_an_inhibitor_or_a_reset() {
    let kinds = |actions: &str| {
        let text = format!("states a, pile  initial a  final any  {actions}");
        analysed_for(Options::default(), &text, &system(&text).0).iter().map(Problem::kind).collect::<Vec<_>>()
    };
    assert_eq!(kinds("action add: a -> a + pile when tokens(pile) < 40"), [""; 0]);
    assert_eq!(kinds("action add: a -> a + 2 * pile clears pile"), [""; 0]);
    assert_eq!(kinds("action add: a -> a + pile when tokens(a) < 2"), ["unbounded"]);
    assert_eq!(kinds("action add: a -> a + pile  action drop: a -> a clears pile"), ["unbounded"]);
}

#[test]
fn nested_blocks_shrink_to_one_transition() {
    let branches =
        each(50, "states a#, b#, c#  action go: a# -> b#  action redo: b# -> a#  action on: b# -> c#, a# -> c#", " ");
    let (fork, join) = (each(50, "a#", " + "), each(50, "c#", " + "));
    let text =
        format!("states i, o  initial i  final o  {branches}  action fork: i -> {fork}  action join: {join} -> o");
    let net = structural::reduce(&system(&text).0, u64::MAX, &Budget::unlimited()).unwrap().unwrap();
    assert_eq!(net.model.transitions.len(), 1);
}
