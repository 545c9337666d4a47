use super::encode::Encoding;
use super::*;
use crate::base::budget::Budget;
use crate::engine::automaton::Automaton;
use crate::engine::{self, Answer, Cell, Invariant, ListedInvariant};
use crate::model::{Claim, Formula, FormulaKind, Lowered, Model, Question};
use crate::testing::brute_force::Graph;
use crate::testing::random::with_claims;
use crate::testing::solver::Solver;
use crate::testing::{self, each, for_claims, for_seeds};

/// The invariant of the forward search, if it shows that there is no run.
fn invariant(model: &Model, claim: &Claim) -> Option<ListedInvariant> {
    let question = Question { needs_invariant: true, ..Question::of(model, claim) };
    match engine::find_run(model, &question, &Budget::unlimited()).unwrap() {
        Answer::NoRun { invariant, .. } => {
            let Invariant::Listed(listed) = *invariant.unwrap() else { panic!("the forward search lists its cells") };
            Some(listed)
        }
        _ => None,
    }
}

fn script(model: &Model, claim: &Claim, invariant: &ListedInvariant) -> String {
    Certificate::new("a test", model, &Question::of(model, claim), &invariant.clone().into(), &Budget::unlimited())
        .unwrap()
        .script()
}

#[test]
fn random_certificates_are_accepted() {
    let mut certificates = Vec::new();
    for_claims(60, with_claims::<2>, |model, claim, context| {
        certificates.extend(invariant(model, claim).map(|it| (context.to_owned(), script(model, claim, &it))));
    });
    Solver::all().iter().for_each(|solver| solver.must_accept(&certificates));
}

/// An invariant that holds of every location is inductive, so only the encoding of the claim's end can reject it.
#[test]
fn no_invariant_is_accepted_where_a_run_exists() {
    let mut scripts = Vec::new();
    for_seeds(40, |rng| {
        let (model, claims) = testing::system(&with_claims::<2>(rng));
        let graph = Graph::new(&model);
        for claim in claims.iter().filter(|claim| graph.shortest(&model, claim).is_some()) {
            let (question, budget) = (Question::of(&model, claim), Budget::unlimited());
            let Horn { automaton, predicates, .. } = Horn::new(&model, &question, &budget).unwrap();
            let formula = Formula::new(FormulaKind::Const(true), claim.span);
            let cell = |(marking, automaton_state): (_, Option<_>)| Cell {
                marking,
                automaton_state: automaton_state.unwrap(),
                formula: formula.clone(),
            };
            let cells = predicates.into_iter().map(cell).collect();
            scripts.push(script(&model, claim, &ListedInvariant { automaton, counted: Vec::new(), cells }));
        }
    });
    Solver::all().iter().for_each(|solver| solver.must_reject(&scripts));
}

const AUCTION: &str =
    "var b, d: int = 0  var o, t: rat = 0  states start, main, change, sold  initial start  final sold
    action init: start -> main when d' > 0 && t' > 0
    action check: main -> change when d > 0
    action bid: change -> main when b' > 0 && o' > o
    action dec: change -> main when d - d' >= 1
    action exp: main -> sold when d <= 0 && b > 0
    action sell_now: main -> sold when o > t
    witness cheap: F (sold && d > 0 && o <= t)";

#[test]
fn a_certificate_without_one_of_its_cells_is_rejected() {
    let (model, claims) = testing::system(AUCTION);
    let mut invariant = invariant(&model, &claims[0]).unwrap();
    assert!(invariant.cells.len() > model.states.len());
    let whole = (AUCTION.to_owned(), script(&model, &claims[0], &invariant));
    let without = |index| {
        let cell = invariant.cells.remove(index);
        let script = script(&model, &claims[0], &invariant);
        invariant.cells.insert(index, cell);
        script
    };
    let scripts: Vec<_> = (0..self::invariant(&model, &claims[0]).unwrap().cells.len()).map(without).collect();
    for solver in Solver::all() {
        solver.must_accept(std::slice::from_ref(&whole));
        solver.must_reject(&scripts);
    }
}

/// The certificate with one cell for each location, in which `full` and `slots` count the tokens on the states `a` and `b`.
fn counted_script(finals: &str, claim: &str, cell: &str) -> String {
    let net = format!(
        "states on, a, b  initial on + 3 * b  final {finals}
        action put: on + b -> on + 2 * a
        action take: on + 2 * a -> on + b
        action more: on -> on + 2 * b  {claim}"
    );
    let (model, claims) = testing::system(&net);
    let (_, cells) =
        testing::system(&format!("var full, slots: int = 0  states s  initial s  final s  invariant i: {cell}"));
    let (question, counted) = (Question::of(&model, &claims[0]), Vec::from_iter(model.states.indices().skip(1)));
    let mut product = product::Product::new(Encoding::new(&model, &counted), &question, &Budget::unlimited()).unwrap();
    product.edges(0, &Budget::unlimited()).unwrap();
    let (marking, automaton_state) = product.locations[0].clone();
    let cells = vec![Cell { marking, automaton_state, formula: cells[0].formula.clone() }];
    script(&model, &claims[0], &ListedInvariant { automaton: product.automaton, counted, cells })
}

#[test]
fn counted_tokens_follow_the_transitions_and_the_final_entries() {
    let (never, some) = ("witness w: F last", "invariant i: a || b");
    let accepted = [
        counted_script("on + 3 * a", never, "full % 2 == 0"),
        counted_script("on + 2 * b, 2 * a", never, "full + 2 * slots >= 6"),
        counted_script("on", some, "full + 2 * slots >= 6"),
    ];
    let rejected = [
        // The end, a step and the start, in turn.
        counted_script("on + 4 * a + b", never, "full % 2 == 0"),
        counted_script("on + 3 * a", never, "full % 4 == 0"),
        counted_script("on", never, "full + 2 * slots >= 7"),
        counted_script("on", some, "full % 2 == 0"),
    ];
    for solver in Solver::all() {
        solver.must_accept(&accepted.clone().map(|script| (script.clone(), script)));
        solver.must_reject(&rejected);
    }
}

#[test]
#[ignore = "slow: runs Z3 on random models"]
fn horn_clauses_in_every_form_agree_with_brute_force() {
    let Some(z3) = Solver::find("z3") else { return };
    let (mut scripts, mut expected) = (Vec::new(), Vec::new());
    for_seeds(60, |rng| {
        let text = if rng.u8(..3) == 0 { testing::nets::special_with_claims(rng) } else { with_claims::<2>(rng) };
        let (model, claims) = testing::system(&text);
        let graph = Graph::new(&model);
        for claim in &claims {
            let Lowered { model: counted, claim: on_counters } = testing::lowered(&model, claim);
            let (question, budget) = (Question::of(&counted, &on_counters), Budget::unlimited());
            // A net that only its inhibitor arcs bound has endless markings to list.
            let most = [(); 2].map(|()| if rng.bool() { 0 } else { 1_000 });
            let horn = Horn::within(&counted, &question, most.into(), &budget).unwrap();
            scripts.push(horn.script("a test", &question, &budget).unwrap());
            let answer = if graph.shortest(&model, claim).is_some() { "unsat\n" } else { "sat\n" };
            expected.push((answer, format!("claim `{}` within {most:?} of\n{text}", claim.name)));
        }
    });
    Solver::must_parse_strictly(&scripts);
    let mut undecided = 0;
    let limited: Vec<_> = scripts.iter().map(|script| format!("(set-option :rlimit 1000000)\n{script}")).collect();
    for (answer, (expected, context)) in z3.answers(&limited).iter().zip(expected) {
        if answer == "unknown\n" || answer.contains("resource limit") {
            undecided += 1;
        } else {
            assert_eq!(answer, expected, "{context}");
        }
    }
    eprintln!("Z3 left {undecided} of {} undecided", scripts.len());
    assert!(undecided * 10 <= scripts.len(), "{undecided} of {} are undecided", scripts.len());
}

/// Rules that repeat a long guard pass the limit. That is seen before their text is written, which would count as work.
#[test]
fn horn_clauses_that_are_too_long_are_refused_early() {
    let guard = each(2_000, "x' != #", " && ");
    let (model, claims) = testing::system(&format!(
        "var x: int = 0  states s  initial s  final s  action a: s -> s when {guard}  witness w: {} x > 0",
        "X ".repeat(200)
    ));
    let (question, budget) = (Question::of(&model, &claims[0]), Budget::new(4 << 20, &|_| Ok(())));
    let horn = Horn::new(&model, &question, &budget).unwrap();
    assert_eq!(horn.script("a test", &question, &budget), Err(Stop::Memory));
    assert!(budget.work() < 100_000, "{}", budget.work());
}

/// After the fork, each of 500 steps leads to a marking with 500 tokens.
#[test]
fn the_markings_after_a_wide_fork_count_as_memory() {
    let (states, steps) = (each(500, "a#, b#", ", "), each(500, "action t#: a# -> b#", " "));
    let (model, _) =
        testing::system(&format!("states {states}  initial {}  final any  {steps}", each(500, "a#", " + ")));
    let edges = |bytes| Encoding::new(&model, &[]).edges(&model.initial, &Budget::new(bytes, &|_| Ok(())));
    assert_eq!([1 << 20, 10 << 20].map(|bytes| edges(bytes).map(|edges| edges.len())), [Err(Stop::Memory), Ok(500)]);
}

#[test]
fn a_transition_formula_is_not_written_out_as_a_tree() {
    let chain = (0..40).fold("x > 0".to_owned(), |rest, bound| format!("(X x == {bound} <-> {rest})"));
    let (model, claims) = testing::system(&format!(
        "var x: int = 0  states s  initial s  final s  action a: s -> s writes x  witness w: {chain}"
    ));
    let question = Question::of(&model, &claims[0]);
    let mut automaton = Automaton::new(&question, Default::default(), &Budget::unlimited()).unwrap();
    let tokens = automaton.tokens(&model.initial);
    let delta = automaton.delta(automaton.start(), tokens, model.actions.indices().next());
    let delta = encode::TransitionFormulas::default().encode(delta, &mut automaton, &mut Encoding::new(&model, &[]));
    assert!(delta.to_string().len() < 20_000);
}
