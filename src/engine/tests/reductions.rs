//! What the forward search leaves out changes no verdict, and no run's length.

use super::{branches, each};
use crate::base::budget::Budget;
use crate::engine::product::search::{Exploration, Forward, Moves};
use crate::engine::product::{Product, Setup};
use crate::engine::reduction::claim_splitting;
use crate::engine::reduction::stubborn::StubbornMoves;
use crate::engine::techniques::{Task, answers};
use crate::model::{Claim, Model, Question, replay};
use crate::testing::brute_force::Graph;
use crate::testing::counters::counters;
use crate::testing::random::Generator;
use crate::testing::{self, for_claims, pick};
use fastrand::Rng;

struct Finding {
    /// Of the run, which has been replayed.
    steps: Option<usize>,
    nodes: usize,
}

fn explore<M: Moves>(model: &Model, claim: &Claim, work: u64, moves: impl Fn(&mut Product) -> M) -> Option<Finding> {
    explore_for(model, (claim, Question::of(model, claim)), work, moves)
}

fn explore_for<M: Moves>(
    model: &Model,
    (claim, question): (&Claim, Question),
    work: u64,
    moves: impl Fn(&mut Product) -> M,
) -> Option<Finding> {
    let [shipped, eager] = testing::both_settings().map(|settings| {
        let budget = Budget::unlimited();
        let mut product = Product::with(model, &question, Setup { settings, ..Setup::default() }, &budget).unwrap();
        let moves = moves(&mut product);
        let mut search = Exploration::new(product, moves);
        budget.within(work, || search.explore(&budget)).unwrap()?;
        let steps = search.path(&budget).unwrap().map(|path| {
            let run = answers::run_along(&search.product, &path, Task::new(model, &question), &budget).unwrap();
            replay::shows(model, claim, &run).unwrap();
            run.steps.len()
        });
        Some(Finding { steps, nodes: search.store.nodes.len() })
    });
    assert_eq!(shipped.as_ref()?.steps, eager?.steps, "the settings change the answer to `{}`", claim.name);
    shipped
}

fn reduced(model: &Model, claim: &Claim, work: u64) -> Option<Finding> {
    explore(model, claim, work, |product| StubbornMoves::new(product, true))
}

/// Every order of steps, and every variable.
fn in_full(model: &Model, claim: &Claim, work: u64) -> Option<Finding> {
    explore(model, claim, work, |product| {
        product.forgets = false;
        Forward
    })
}

#[test]
#[ignore = "slow: a random comparison"]
fn one_order_of_concurrent_steps_agrees_with_brute_force() {
    let mut with_fewer_nodes = 0;
    let text = |rng: &mut Rng| {
        let mut generator = Generator::new(rng);
        let text = "import std.declare\n".to_owned() + &generator.processes();
        text + &["a", "b", "c"].map(|name| generator.claim(name)).concat()
            + &["d", "e", "f"].map(|name| generator.rules(name)).concat()
    };
    let claims_seen = for_claims(100, text, |model, claim, context| {
        let found = reduced(model, claim, u64::MAX).unwrap();
        assert_eq!(found.steps, Graph::new(model).shortest(model, claim), "{context}");
        with_fewer_nodes += usize::from(found.nodes < explore(model, claim, u64::MAX, |_| Forward).unwrap().nodes);
    });
    assert!(claims_seen < 100 || 5 * with_fewer_nodes > claims_seen, "{with_fewer_nodes} of {claims_seen}");
}

#[test]
fn one_order_of_steps_agrees_with_brute_force_on_nets_with_special_arcs() {
    let mut with_runs = 0;
    let claims_seen = for_claims(150, testing::nets::special_with_claims, |model, claim, context| {
        let lowered = testing::lowered(model, claim);
        let found = reduced(&lowered.model, &lowered.claim, u64::MAX).unwrap();
        assert_eq!(found.steps, Graph::new(model).shortest(model, claim), "{context}");
        with_runs += usize::from(found.steps.is_some());
    });
    assert!(claims_seen < 100 || 8 * with_runs > claims_seen, "{with_runs} of {claims_seen}");
}

#[test]
fn a_claim_taken_apart_agrees_with_brute_force() {
    let mut split = 0;
    let text = |mut it: Generator| it.processes() + &["a", "b", "c"].map(|name| it.compound(name)).concat();
    let text = |rng: &mut Rng| text(Generator::new(rng));
    let claims_seen = for_claims(40, text, |model, claim, context| {
        let Some(question) = claim_splitting::split(&Question::of(model, claim)) else { return };
        let moves = |product: &mut Product| StubbornMoves::new(product, true);
        let found = explore_for(model, (claim, question), u64::MAX, moves).unwrap();
        assert_eq!(found.steps, Graph::new(model).shortest(model, claim), "{context}");
        split += 1;
    });
    assert!(claims_seen < 100 || 3 * split > claims_seen, "{split} of {claims_seen}");
}

#[test]
#[ignore = "slow: a random comparison"]
fn steps_that_shift_a_variable_commute_only_with_each_other() {
    const SHIFTS: [&str; 6] = [
        "x' == x + 1",
        "x - 2 <= x' < x",
        "(x' == x + 2 && y' == y || y' == y - 1 && x' == x)",
        "x' - x == y' - y && 0 <= x' - x <= 1",
        "x' == x + y",
        "(x' - x) % 2 == 1 && 0 < x' - x < 4",
    ];
    const OTHERS: [&str; 9] = [
        "x' == 2 * x",
        "x' == 1",
        "x' == 1 - x",
        "x > 1",
        "y' == x",
        "x' == x + 1 && x < 2",
        "x' == x + 1 && x' % 2 == 0",
        "x' == x + x % 2",
        "x' == x + 1 && y' == x'",
    ];
    let mut with_fewer_nodes = 0;
    let text = |rng: &mut Rng| {
        let range = pick(rng, &["", "", "", "in 0..2"]);
        let mut text =
            format!("var x: int {range} = 0  var y: int = 1  states a, b, c, d, e, f, g  initial a + b + c\n");
        for (index, edge) in ["a -> d", "b -> e", "c -> f", "d -> g"].into_iter().enumerate() {
            let guards = if rng.u8(..4) == 0 { &OTHERS[..] } else { &SHIFTS };
            text += &format!("action t{index}: {edge} when {}\n", pick(rng, guards));
        }
        text += "states end  final end  action join: e + f + g -> end\n";
        for value in -1..4 {
            text += &format!("witness w{}: F (end && {} == {value})\n", value + 1, pick(rng, &["x", "x", "y"]));
        }
        text + &format!("witness on_the_way: F x == {}", rng.i8(-3..5))
    };
    let claims_seen = for_claims(150, text, |model, claim, context| {
        let (found, full) = (reduced(model, claim, u64::MAX).unwrap(), in_full(model, claim, u64::MAX).unwrap());
        assert_eq!(found.steps, full.steps, "{context}");
        with_fewer_nodes += usize::from(2 * found.nodes < full.nodes);
    });
    assert!(claims_seen < 100 || 10 * with_fewer_nodes > claims_seen, "{with_fewer_nodes} of {claims_seen}");
}

#[test]
#[ignore = "slow: a random comparison"]
fn slicing_agrees_with_the_search_that_keeps_every_variable() {
    let (text, mut compared) = (|rng: &mut Rng| counters(rng).unbounded, 0);
    let claims_seen = for_claims(60, text, |model, claim, context| {
        if let (Some(sliced), Some(full)) = (reduced(model, claim, 50_000), in_full(model, claim, 50_000)) {
            assert_eq!(sliced.steps, full.steps, "{context}");
            compared += 1;
        }
    });
    assert!(claims_seen < 100 || 2 * compared > claims_seen, "{compared} of {claims_seen}");
}

/// The steps for the one claim of a text, which must be settled with little work.
fn steps(text: &str) -> Option<usize> {
    let (model, claims) = testing::system(text);
    reduced(&model, &claims[0], 300_000).expect(text).steps
}

#[test]
fn a_counter_that_cannot_affect_the_claim_is_sliced_off() {
    let text = "var spent, price: int = 0  states a, b  initial a  final b
        action buy: a -> a when spent' == spent + price' && 1 <= price' <= 3  action stop: a -> b";
    assert_eq!(steps(&format!("{text} witness w: F price == 4")), None);
    assert_eq!(steps(&format!("{text} witness w: F spent == 7")), Some(4));
}

#[test]
fn an_update_that_may_be_impossible_is_no_definition() {
    for update in ["x' % 2 == y", "2 * x' == y", "x' == y / 2", "x' == r", "x' == y && x' == 0", "small' == y"] {
        let text = format!(
            "var x: int = 0  var y: int = 5  var r: rat = 0.5  var small: int in 0..1 = 0  states a, b, c  initial a  final c
            action wait: a -> b  action set: b -> c when {update}  witness w: true"
        );
        assert_eq!(steps(&text), None, "{update}");
    }
}

#[test]
fn independent_choices_do_not_multiply() {
    let head = format!(
        "var {}: int = any  var {}: bool = any  states a, b  initial a  final b",
        each(30, "x#", ", "),
        each(30, "f#", ", ")
    );
    for (guard, formula) in
        [("x#' != 0", "true"), ("(f# -> x# > 0)", "true"), ("true", "X x# != 0"), ("true", "X (f# <-> x# > 0)")]
    {
        let text = format!(
            "{head} action go: a -> b when {}  witness w: {}",
            each(30, guard, " && "),
            each(30, formula, " && ")
        );
        assert_eq!(steps(&text), Some(1), "{guard}, {formula}");
    }
}

#[test]
fn cases_are_not_multiplied_out_to_negate_them() {
    let (head, sum) = ("states a, b  initial a  final b", each(30, "(if f# then 1 else 0)", " + "));
    assert_eq!(steps(&format!("{head} var {}: bool = any  invariant i: {sum} >= 0", each(30, "f#", ", "))), None);
    let table = each(100, "if x == # then 3 * # else", " ");
    assert_eq!(steps(&format!("{head} var x: int = 70  invariant i: ({table} 0) != 210")), Some(0));
}

#[test]
fn steps_that_a_formula_ignores_are_taken_in_one_order_even_beside_those_it_notices() {
    let model = "import std.declare\n".to_owned() + &branches("x#' > 0");
    for (claim, expected) in [
        ("invariant c: done1 -> x1 > 0", None),
        ("property c: precedence(do1, join) && alternate_response(do2, join)", None),
        ("witness c: F (do2 && F do1)", Some(32)),
        ("invariant c: !(done3 && open4 && x3 == 7)", Some(2)),
    ] {
        assert_eq!(steps(&format!("{model} {claim}")), expected, "{claim}");
    }
}

#[test]
fn what_reaches_the_claim_through_several_definitions_is_kept() {
    let text = "var x, y, z: int = 0  states a, b, c, d  initial a  final d
        action one: a -> b when z' == 1  action two: b -> c when y' == z + 1  action three: c -> d when x' == y + 1";
    assert_eq!(steps(&format!("{text} witness w: F x == 4")), None);
    assert_eq!(steps(&format!("{text} witness w: F x == 3")), Some(3));
}

#[test]
fn a_transition_that_needs_no_token_keeps_what_it_reads_alive() {
    let text = "var x: int = 0  states a, b  initial a  final a + b
        action enter: none -> b when x > 0  witness w: true";
    assert_eq!(steps(text), None);
}

#[test]
fn either_of_two_concurrent_writers_may_come_last() {
    for last in [1, 2] {
        let text = format!(
            "var x: int = 0  states a, b, c, d, e  initial a + b  final e  witness w: true
            action one: a -> c when x' == 1  action two: b -> d when x' == 2  action join: c + d -> e when x == {last}"
        );
        assert_eq!(steps(&text), Some(3), "{last}");
    }
}

#[test]
fn a_way_that_cannot_finish_its_step_stands_for_no_other() {
    let text = "var x: int = any  var f, g: bool = any  states a, b  initial a  final b  witness w: true
        action go: a -> b writes x when (x' == x && x' > 0 || f) && (x < 0 || g)";
    assert_eq!(steps(text), Some(1));
}
