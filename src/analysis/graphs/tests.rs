use super::*;
use crate::base::budget::Budget;
use crate::engine::{self, Answer};
use crate::model::{Claim, Configuration, Evaluator, Model, Question};
use crate::testing::brute_force::{Graph, holds, random_word};
use crate::testing::random::Generator;
use crate::testing::{for_seeds, is_one_seed, pick, system};
use fastrand::Rng;
use std::collections::BTreeSet;

const LARGE: Size = Size { nodes: 20_000 };

fn random(rng: &mut Rng) -> (Model, Claim, String) {
    let mut generator = Generator::new(rng);
    let text = generator.system() + &generator.claim("c");
    let (model, mut claims) = system(&text);
    (model, claims.remove(0), text)
}

#[test]
fn the_constraint_graph_covers_the_reachable_configurations_and_no_node_is_empty() {
    for_seeds(12, |rng| {
        let (model, _, text) = random(rng);
        let graph = constraint_graph(&model, LARGE, &Budget::unlimited());
        let reachable = Graph::new(&model).configurations;
        let has = |node: &Node, it: &Configuration| {
            node.marking.as_ref() == Some(&it.marking) && holds(node.constraint.as_ref().unwrap(), it)
        };
        assert_eq!(graph.cut, None, "{text}");
        assert!(reachable.iter().all(|it| graph.nodes.iter().any(|node| has(node, it))), "{text}");
        assert!(graph.nodes.iter().all(|node| reachable.iter().any(|it| has(node, it))), "{text}");
    });
}

#[test]
fn the_marked_path_is_as_short_as_brute_force_finds_even_in_a_cut_product() {
    for_seeds(16, |rng| {
        let (model, claim, text) = random(rng);
        let shortest = Graph::new(&model).shortest(&model, &claim);
        for size in [Size { nodes: 300 }, Size { nodes: 4 }] {
            let graph = product(&model, &Question::of(&model, &claim), size, &Budget::unlimited());
            assert_eq!(graph.shortest, shortest, "{text}");
            assert!(graph.nodes.len() <= size.nodes && graph.edges.len() <= size.edges());
            if shortest.is_some_and(|steps| steps < size.nodes) {
                assert_eq!(Some(graph.edges.iter().filter(|edge| edge.on_path).count()), shortest, "{text}");
            }
        }
    });
}

#[test]
fn the_drawn_automaton_accepts_the_runs_that_satisfy_the_formula() {
    for_seeds(150, |rng| {
        let (model, claim, text) = random(rng);
        let question = Question::of(&model, &claim);
        let graph = automaton(&question, LARGE, &Budget::unlimited());
        // The automaton knows nothing of the model, so any sequence will do for a run.
        for run in (0..10).map(|_| random_word(rng, &model)) {
            let mut evaluator = Evaluator::on_run(&model, &run);
            let mut at = BTreeSet::from([NodeId::new(0)]);
            for position in 0..=run.steps.len() {
                let open = |edge: &&Edge| {
                    at.contains(&edge.from) && evaluator.holds(edge.condition.as_ref().unwrap(), position)
                };
                at = graph.edges.iter().filter(open).map(|edge| edge.to).collect();
            }
            let accepted = at.iter().any(|&node| graph.nodes[node].accepting);
            assert_eq!(accepted, evaluator.holds(&question.formula, 0) == question.truth, "{text}\n{run:?}");
        }
    });
}

/// A system over unbounded integers that has only gap-order constraints.
fn gap_order(rng: &mut Rng) -> String {
    let atom = |rng: &mut Rng, names: &[&str]| match (pick(rng, names), rng.u8(..5)) {
        (var, 0 | 1) => format!("{var} {} {}", pick(rng, &["<=", ">=", "==", "!="]), rng.i32(-4..7)),
        (var, _) => format!("{var} - {} >= {}", pick(rng, names), rng.u8(..3)),
    };
    let mut text = "var x, y: int = 0 states s0, s1 initial s0 final s1\n".to_owned();
    for index in 0..3 {
        let [first, second] = [(); 2].map(|()| atom(rng, &["x", "y", "x'", "y'"]));
        text += &format!("action a{index}: s{} -> s{} when {first} && {second}\n", index % 2, rng.u8(..2));
    }
    let [first, second] = [(); 2].map(|()| atom(rng, &["x", "y"]));
    text + &format!("witness c: {}F ({first} && F {second})", "X ".repeat(rng.usize(..6)))
}

#[test]
fn the_cutoff_ends_gap_order_products_and_keeps_their_shortest_runs() {
    let mut cut_off = 0;
    for_seeds(80, |rng| {
        let text = gap_order(rng);
        let (model, claims) = system(&text);
        let (question, budget) = (Question::of(&model, &claims[0]), Budget::unlimited());
        let graph = product(&model, &question, LARGE, &budget);
        let found = match engine::find_run(&model, &question, &budget).unwrap() {
            Answer::Run(run) => Some(run.steps.len()),
            _ => None,
        };
        assert_eq!((graph.cut, graph.shortest), (None, found), "{text}");
        cut_off += usize::from(!graph.cutoffs.is_empty());
    });
    assert!(cut_off > 0 || is_one_seed());
}

#[test]
fn a_claim_counts_for_the_cutoff_as_it_is_searched() {
    let cut = |claim: &str| {
        let model = "var x, y: int = 0 states s initial s final s action a: s -> s when x' > x && y' == y";
        let (model, claims) = system(&format!("{model} {claim}"));
        product(&model, &Question::of(&model, &claims[0]), Size { nodes: 200 }, &Budget::unlimited()).cut
    };
    assert_eq!(cut("property p: G x - y <= 2"), None);
    assert_eq!(cut("witness w: F x - y <= 2"), Some(Cut::Nodes(200)));
}

#[test]
fn what_was_built_before_a_stop_is_kept() {
    let (model, _) = system("var x: int = 0 states s initial s final s action a: s -> s when x' == x + 1 witness w: s");
    let graph = constraint_graph(&model, LARGE, &Budget::new(usize::MAX, &|_| Err(Stop::Timeout)));
    assert_eq!(graph.cut, Some(Cut::Stopped(Stop::Timeout)));
    assert!(graph.nodes.len() > 2 && !graph.nodes[0].unfinished && graph.nodes.last().unwrap().unfinished);
}
