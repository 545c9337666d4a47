//! What each technique on clauses settles alone, and what they do for each other. Z3 checks every certificate.

use super::techniques::{Finding, alone, find, flags};
use super::{branches, each};
use crate::base::budget::{Budget, Stop};
use crate::base::threads::Threads;
use crate::engine::smt::Certificate;
use crate::engine::techniques::Method;
use crate::engine::techniques::widening::Precision;
use crate::engine::{Answer, Invariant, Portfolio, SymbolicInvariant};
use crate::model::{FormulaKind, Question};
use crate::testing::solver::Solver;
use crate::testing::{self, random};

const ONE_STATE: &str = "states s  initial s  final s\n";

fn proves(method: Method, text: &str) -> bool {
    matches!(alone(method, text), Some(Finding::NoRun(_)))
}

#[test]
fn bounded_model_checking_finds_a_shortest_run_through_a_guard_of_a_billion_cases() {
    let (vars, choices) = (each(30, "a#, b#", ", "), each(30, "(a#' <-> !b#')", " && "));
    let text = format!(
        "var {vars}: bool = false  var n: int = 0  {ONE_STATE}
        action flip: s -> s when {choices} && n' == n + (if a7' then 2 else 1)  witness w: F (n == 7 && b7)"
    );
    assert_eq!(alone(Method::Bmc, &text), Some(Finding::Shortest(4.into())));
}

/// No lemma on one state would do: it takes three steps for the 0 to come round.
const ROTATION: &str = "var x, y, z, n: int = 0  states s  initial s  final s
    action turn: s -> s when x' == y && y' == z && z' == 2 * x  invariant i: x == 0";

#[test]
fn k_induction_looks_back_as_far_as_it_must() {
    let Some(Finding::NoRun(script)) = alone(Method::KInduction, ROTATION) else { panic!("no proof") };
    assert!(script.contains("none ends after 3 positions"), "{script}");
}

#[test]
fn a_certificate_is_rejected_with_a_lemma_or_a_step_too_few() {
    let Some(z3) = Solver::find("z3") else { return };
    let tampered = |method: Method, text: &str, tamper: fn(&mut SymbolicInvariant)| {
        let ((model, claims), budget) = (testing::system(text), Budget::unlimited());
        let question = Question { needs_invariant: true, ..Question::of(&model, &claims[0]) };
        let answer = Portfolio { methods: &[method], ..Portfolio::default() }.answer(&model, &question, &budget);
        let Ok(Answer::NoRun { invariant: Some(mut invariant), .. }) = answer else { panic!("no proof") };
        let Invariant::Symbolic(symbolic) = &mut *invariant else { panic!("it lists cells") };
        tamper(symbolic);
        Certificate::new("a test", &model, &question, &invariant, &budget).unwrap().script()
    };
    z3.must_reject(&[
        tampered(Method::KInduction, ROTATION, |invariant| invariant.depth -= 1),
        tampered(Method::Ic3, ROTATION, |invariant| invariant.formula = FormulaKind::Const(false).into()),
        tampered(Method::Ic3, ROTATION, |invariant| invariant.formula = FormulaKind::Const(true).into()),
        tampered(Method::Ic3, ROTATION, |invariant| {
            let FormulaKind::And(lemmas) = &*invariant.formula.kind else { panic!("it has no lemmas") };
            let speaks_of_z = |lemma: &&_| crate::model::AnyNode::Formula(lemma).vars().any(|it| it.var == 2);
            invariant.formula = FormulaKind::And(lemmas.iter().filter(|it| !speaks_of_z(it)).cloned().collect()).into();
        }),
    ]);
}

#[test]
fn ic3_finds_a_sum_that_the_model_does_not_name() {
    let text = "var x, y, z: int = 0  action a: s -> s when x' == x + 1 && y' == y + 1
        action b: s -> s when x' == x + 1 && z' == z + 1  invariant i: y <= 0 && z <= 0 -> x <= 0";
    assert!(proves(Method::Ic3, &format!("{ONE_STATE}{text}")));
}

#[test]
fn ic3_refutes_rules_that_contradict_each_other_after_many_steps() {
    let (vars, rules) = (each(20, "p#", ", "), each(20, "G (p# -> X F p@)", " && "));
    let text =
        format!("var {vars}: bool = any  {ONE_STATE} action step: s -> s writes {vars}  witness w: {rules} && F p3");
    assert!(proves(Method::Ic3, &text));
}

#[test]
fn ic3_speaks_of_strings_by_their_equality_alone() {
    let text = "var author, reviewer: string = \"nobody\"  states new, written, read  initial new  final read
        action write: new -> written when author' != \"nobody\"
        action review: written -> read, read -> read when reviewer' != author
        invariant i: read -> reviewer != author";
    assert!(proves(Method::Ic3, text));
    assert_eq!(
        alone(Method::Ic3, &text.replace("reviewer' != author", "reviewer' != reviewer")),
        Some(Finding::Shortest(2.into()))
    );
}

#[test]
fn a_goal_names_no_variable_that_is_dead_at_its_location() {
    let text = "var x, y: int = 0  states a, m, b  initial a  final any
        action s: a -> m when y' == 0  action t: m -> b when x' == 0  invariant i: (a || m) && x <= 0";
    assert_eq!(alone(Method::Ic3, text), Some(Finding::Shortest(2.into())));
}

#[test]
fn what_a_step_must_keep_needs_no_bit() {
    let kept = each(30, "G (f# -> WX f#)", " && ");
    assert!(proves(Method::Ic3, &format!("{} property p: {kept}", flags().replace("final b", "final any"))));
}

#[test]
fn a_claim_on_the_next_value_gets_the_one_that_the_step_leaves() {
    let bmc = |text: &str| alone(Method::Bmc, &format!("{ONE_STATE}{text}"));
    let changes_sign =
        |writes| bmc(&format!("var x: int = any  action a: s -> s {writes}  witness w: x < 0 && X x > 0"));
    assert_eq!([changes_sign("writes x"), changes_sign("")], [Some(Finding::Shortest(1.into())), None]);
    assert_eq!(bmc("var x: int = 0  action a: s -> s when x' == x + 1  witness w: X x == 5"), None);
}

#[test]
fn variables_that_the_search_leaves_out_get_their_values() {
    let text = "var n, twice, unread: int = 0  var is_large: bool = false  states a, b  initial a  final b
        action begin: a -> b when n' == 1 && twice' == 2 * n' && (is_large' <-> twice' > 9)
        action more: b -> b when twice == 2 * n && n' == n + 1 && twice' == 2 * n' && (is_large' <-> twice' > 9)
            && unread' == unread + twice
        witness w: F is_large";
    assert_eq!(alone(Method::Bmc, text), Some(Finding::Shortest(5.into())));
}

#[test]
fn guesses_find_linear_equations_and_what_a_token_stands_for() {
    let text = "var x, y, z: int = 0  action a: s -> s when x' == x + 2 && z' == z + 6
        action b: s -> s when y' == y + 1 && z' == z - 5  invariant i: x == 5 && y == 3 -> z == 0";
    assert!(proves(Method::Houdini, &format!("{ONE_STATE}{text}")));
    let claim = format!("invariant i: end -> {}", each(30, "x# > 0", " && "));
    let (model, claims) = testing::system(&(branches("x#' > 0") + &claim));
    let found = find(&model, &claims[0], Portfolio { methods: &[Method::Houdini], ..Portfolio::default() }, 20_000_000);
    assert!(matches!(found, Some(Finding::NoRun(_))));
}

#[test]
fn the_state_equation_bounds_a_sum_that_steps_may_lower() {
    let text = "var idle: int in 0.. = any  var busy, done: int in 0.. = 0  var lock: int in 0.. = 3
        action take: s -> s when idle' == idle - 1 && lock' == lock - 1 && busy' == busy + 1
        action finish: s -> s when busy' == 0 && done' == done + busy
        action lose: s -> s when lock' == lock - 1  invariant i: busy + done <= 3";
    assert!(proves(Method::StateEquation, &format!("{ONE_STATE}{text}")));
}

/// The equation cannot see that each process waits for the other's flag, since it only reads that.
#[test]
fn a_trap_shows_what_the_state_equation_cannot() {
    let text = "states rest1, in1, rest2, in2  initial rest1 + rest2  final any
        action enter1: rest1 + rest2 -> in1 + rest2  action leave1: in1 -> rest1
        action enter2: rest2 + rest1 -> in2 + rest1  action leave2: in2 -> rest2
        invariant i: !(in1 && in2)";
    assert!(proves(Method::StateEquation, text));
}

#[test]
fn the_state_equation_proves_nothing_that_a_run_refutes() {
    for bound in ["x >= 0", "x <= 0"] {
        let text = format!("var x: int = 0  var y: int = any  action a: s -> s when x' == x + y  invariant i: {bound}");
        assert_eq!(alone(Method::StateEquation, &format!("{ONE_STATE}{text}")), None);
    }
    // Each step is enabled by one that is declared after it.
    let chain = "states s, t, u, v  initial s  final any
        action c: u -> v  action b: t -> u  action a: s -> t  invariant i: !v";
    assert_eq!(alone(Method::StateEquation, chain), None);
}

#[test]
fn guided_search_gives_no_run_through_a_choice_without_values() {
    let text = "var c: int = 0  action a: s -> s when c' >= 5 && c' <= 3  invariant i: c <= 0";
    assert_eq!(alone(Method::Guided, &format!("{ONE_STATE}{text}")), None);
}

#[test]
fn guided_search_finds_a_long_run_and_as_many_tokens_as_it_needs() {
    let moves = each(12, "action move#: run -> run when c# >= 1 && c#' == c# - 1 && c@' == c@ + 1", " ");
    let text = format!(
        "var {}: int in 0.. = 0  states new, run  initial new  final any
        action begin: new -> run when c0' >= 1  {moves}  invariant i: c11 < 3 || c7 < 2",
        each(12, "c#", ", ")
    );
    assert!(matches!(alone(Method::Guided, &text), Some(Finding::Some(steps)) if steps >= 48.into()));
}

#[test]
fn an_approximation_is_a_lemma_for_induction() {
    // Widening finds the remainder of x, but cannot keep the two values of y apart.
    let text = "var x: int = 0  var y: rat = 1  states s  initial s  final s
        action a: s -> s when x' == x + 3 && y' == -y  invariant i: x != 1000001 && y != 0";
    assert_eq!(alone(Method::Ic3, text), None);
    let (model, claims) = testing::system(text);
    let question = Question { needs_invariant: true, ..Question::of(&model, &claims[0]) };
    let (task, budget) = (crate::engine::techniques::Task::new(&model, &question), Budget::unlimited());
    let mut widening = Method::Widening(Precision::Relations).start(task, &budget).unwrap();
    budget.within(300_000, || widening.advance(&budget)).unwrap();
    let [lemma] = &widening.take_lemmas()[..] else { panic!("there is no lemma") };
    let mut ic3 = Method::Ic3.start(task, &budget).unwrap();
    ic3.learn(lemma, &budget).unwrap();
    assert_eq!(budget.within(3_000_000, || ic3.advance(&budget)), Ok(Some(false)));
    let Ok(Some(Answer::NoRun { invariant: Some(invariant), .. })) = ic3.answer(task, &budget) else {
        panic!("no proof")
    };
    let script = Certificate::new("a test", &model, &question, &invariant, &budget).unwrap().script();
    testing::solver::assert_accepted(&[(script, text.into())]);
}

#[test]
fn an_approximation_is_no_lemma_where_the_claim_cuts_runs_short() {
    let (model, claims) = testing::system(&format!(
        "var x: int = 0  {ONE_STATE} action a: s -> s when x' == x + 3  witness w: x < 3000 U x == 2400"
    ));
    let question = Question::of(&model, &claims[0]);
    let (task, budget) = (crate::engine::techniques::Task::new(&model, &question), Budget::unlimited());
    let mut widening = Method::Widening(Precision::Relations).start(task, &budget).unwrap();
    budget.within(300_000, || widening.advance(&budget)).unwrap();
    assert!(widening.take_lemmas().is_empty());
}

#[test]
fn a_long_chain_of_definitions_is_under_the_limit_on_memory() {
    let sums: String = (1..1500).map(|at| format!(" && x{at}' == x{}' + y{at}", at - 1)).collect();
    let vars = each(1500, "x#, y#", ", ");
    let (model, claims) = testing::system(&format!(
        "var {vars}: int = any  {ONE_STATE} action a: s -> s when x0' == 0{sums}  witness w: X true"
    ));
    let (budget, bmc) =
        (Budget::new(20 << 20, &|_| Ok(())), Portfolio { methods: &[Method::Bmc], ..Portfolio::default() });
    assert!(matches!(bmc.answer(&model, &Question::of(&model, &claims[0]), &budget), Err(Stop::Memory)));
}

/// Without the breadth-first search, which would settle most of these before another thread has started.
#[test]
fn more_threads_give_the_answer_of_one() {
    let methods = &crate::engine::portfolio::ALL_METHODS[3..];
    let threads = [1, 3].map(Threads::new);
    testing::for_claims(6, random::with_claims::<3>, |model, claim, context| {
        let settle = |threads| {
            let (budget, question) = (Budget::unlimited(), Question::of(model, claim));
            let portfolio = Portfolio { methods, threads, ..Portfolio::default() };
            let settled = portfolio.settle(model, &question, &mut |_| Ok(None), &budget).unwrap();
            let run = match settled.answer {
                Answer::Run(run) => Some((run.into(), true)),
                Answer::Folded { run, shortest } => Some((run, shortest)),
                Answer::NoRun { .. } => None,
            };
            (run, settled.by, budget.work())
        };
        let on_one = settle(None);
        threads.iter().for_each(|threads| assert_eq!(settle(Some(threads)), on_one, "{context}"));
    });
    assert!(threads[0].peak() == 1 && threads[1].peak() > 1);
}

#[test]
fn a_written_variable_has_one_value_though_another_equation_comes_to_the_same_gate() {
    let texts = [
        "var x: int in 2..3 = 3  var y: int in 3..3 = 3
        action a: s -> s when (x == x || x > 2) && y' == 3  invariant i: y == x",
        "var x: int in 2..3 = 3  var y: int in 1..3 = 3
        action a: s -> s when (if y' == 3 then 1 else 0) == (if x == x then 1 else 0) && y' == 3  invariant i: y != 1",
    ];
    for text in texts.map(|text| format!("{ONE_STATE}{text}")) {
        assert_eq!(alone(Method::Bmc, &text), None);
        assert!(proves(Method::Ic3, &text));
    }
}

#[test]
fn no_run_ends_with_two_tokens_in_a_state_that_holds_at_most_one() {
    assert!(proves(Method::Ic3, "states s, t  initial s  final t + t  action a: s -> t  witness w: true"));
}
