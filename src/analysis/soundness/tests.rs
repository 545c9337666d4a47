//! Soundness against brute force, and on models that brute force cannot list.

mod nets;

use super::exact::Exact;
use super::problem::Problems;
use super::state_equation::excludes_surplus;
use super::{Flaw, Options, Problem, analyse, over_approximation};
use crate::base::budget::Budget;
use crate::engine::portfolio::scheduler::Turn;
use crate::engine::techniques::widening::Precision;
use crate::model::print::Printer;
use crate::model::{Configuration, Counted, FinalEntry, Finals, Model};
use crate::testing::brute_force::{self, Graph, holds};
use crate::testing::random::Generator;
use crate::testing::{combinations, each, for_seeds, is_one_seed, pick, system};
use fastrand::Rng;
use std::collections::BTreeSet;

fn analysed(text: &str, model: &Model) -> Vec<Problem> {
    analysed_for(Options::default(), text, model)
}

/// The problems that the whole analysis finds. It must finish.
fn analysed_for(options: Options, text: &str, model: &Model) -> Vec<Problem> {
    let (budget, counted) = (Budget::unlimited(), Counted::new(model, []));
    let findings =
        budget.within(30_000_000, || Ok(analyse(&counted.model, options, u64::MAX, &budget))).unwrap().unwrap();
    assert_eq!(findings.unfinished, None, "{text}");
    confirmed(model, findings.problems.into_iter().map(|problem| problem.without_counters(&counted)).collect())
}

/// The one turn of a search that may take any work.
fn whole_turn(exact: &mut Exact, model: &Model, problems: &mut Problems) -> Turn<()> {
    let budget = Budget::unlimited();
    let has_no_surplus = excludes_surplus(model, problems.options.safe, &budget).unwrap();
    exact.turn(problems, Some(has_no_surplus), u64::MAX, &budget).unwrap()
}

fn confirmed(model: &Model, problems: Vec<Problem>) -> Vec<Problem> {
    problems.iter().for_each(|problem| problem.confirm(model, &Budget::unlimited()).unwrap());
    problems
}

/// For each flaw, whether each configuration has it.
fn flaws(model: &Model, graph: &Graph) -> [(Flaw, Vec<bool>); 3] {
    let is_final = |at: &Configuration| model.finals.contains(&at.marking);
    let mut stuck: Vec<bool> = graph.configurations.iter().map(|at| !is_final(at)).collect();
    graph.arrivals.iter().flatten().for_each(|&(_, from)| stuck[from] = false);
    let ends = graph.leads_to(|at| stuck[at] || is_final(&graph.configurations[at]));
    let entries = if let Finals::Entries(entries) = &model.finals { &entries[..] } else { &[] };
    let has = |at: &Configuration, entry: &FinalEntry| match entry {
        FinalEntry::Exactly(tokens) => {
            !tokens.is_empty() && tokens.iter().all(|(state, n)| at.marking.tokens(state) >= n)
        }
        FinalEntry::AnyIn(states) => states.iter().any(|&state| at.marking.tokens(state) > 1),
    };
    let is_improper = |at: &Configuration| !is_final(at) && entries.iter().any(|entry| has(at, entry));
    let improper = graph.configurations.iter().map(is_improper).collect();
    [
        (Flaw::Deadlock, stuck),
        (Flaw::Livelock, ends.into_iter().map(|ends| !ends && !model.lacks_final).collect()),
        (Flaw::ImproperCompletion, improper),
    ]
}

/// Configurations are listed breadth first, so the first step into one ends a shortest run.
fn depths(graph: &Graph) -> Vec<usize> {
    let mut depths = vec![0; graph.initial];
    (graph.initial..graph.arrivals.len()).for_each(|at| depths.push(depths[graph.arrivals[at][0].1] + 1));
    depths
}

/// Checks the problems, and returns their kinds.
fn compare(text: &str, model: &Model, problems: &[Problem]) -> Vec<&'static str> {
    let graph = Graph::new(model);
    let depths = depths(&graph);
    let reached = || problems.iter().filter_map(|it| if let Problem::Reached(it) = it { Some(it) } else { None });
    for (flaw, has) in flaws(model, &graph) {
        for (at, &has) in graph.configurations.iter().zip(&has) {
            let covering =
                reached().filter(|it| it.flaw == flaw && it.marking == at.marking && holds(&it.condition, at));
            assert_eq!(covering.count(), usize::from(has), "{flaw:?} at {at:?} of\n{text}");
        }
        for it in reached().filter(|it| it.flaw == flaw) {
            let first = (0..has.len()).find(|&at| has[at] && graph.configurations[at].marking == it.marking);
            assert_eq!(first.map(|at| depths[at]), Some(it.run.kept.steps.len()), "{flaw:?} of\n{text}");
        }
    }
    let all = combinations(&model.vars.indices().map(|var| brute_force::values(model, var)).collect::<Vec<_>>());
    for (marking, reachable) in reached().filter_map(|it| Some((&it.marking, it.reachable.as_ref()?))) {
        for values in &all {
            let at = Configuration { marking: marking.clone(), values: values.clone().into() };
            assert_eq!(holds(reachable, &at), graph.configurations.contains(&at), "{at:?} of\n{text}");
        }
    }
    let taken: BTreeSet<_> = graph.arrivals.iter().flatten().map(|&(via, _)| via).collect();
    let dead: BTreeSet<_> =
        problems.iter().filter_map(|it| if let Problem::Dead(via, _) = it { Some(*via) } else { None }).collect();
    assert_eq!(dead, model.transitions.indices().filter(|via| !taken.contains(via)).collect(), "{text}");
    problems.iter().map(Problem::kind).collect()
}

#[test]
#[ignore = "slow: a random comparison"]
fn random_models_agree_with_brute_force() {
    let mut kinds = BTreeSet::new();
    for_seeds(300, |rng| {
        let text = Generator::new(rng).system();
        let (model, _) = system(&text);
        kinds.extend(compare(&text, &model, &analysed(&text, &model)));
    });
    assert!(kinds.len() == 4 || is_one_seed(), "{kinds:?}");
}

#[test]
#[ignore = "slow: a random comparison"]
fn approximations_agree_with_brute_force() {
    for_seeds(100, |rng| {
        let text = Generator::new(rng).system();
        let (model, _) = system(&text);
        let (precision, mut problems) = (pick(rng, &[Precision::Groups, Precision::Relations]), Problems::default());
        let taken = vec![false; model.transitions.len()];
        let look = over_approximation::look(&model, precision, &taken, &mut problems, u64::MAX, &Budget::unlimited());
        assert_eq!(look, Ok(true));
        compare(&text, &model, &confirmed(&model, problems.in_order(&model)));
    });
}

/// Three branches side by side, whose steps sometimes share a variable, wait for another branch, or lose a token.
fn concurrent(rng: &mut Rng) -> String {
    let mut text = String::from("var v0, v1, v2: int in 0..2 = 0\nstates start, end\ninitial start\nfinal end\n");
    text += "action fork: start -> a0 + a1 + a2\naction join: c0 + c1 + c2 -> end\n";
    for branch in 0..3 {
        text += &format!("states a{branch}, b{branch}, c{branch}\n");
        let extra: Vec<_> = (0..rng.usize(..3)).map(|_| [(); 2].map(|()| pick(rng, &["a", "b", "c"]))).collect();
        for (index, [from, to]) in [["a", "b"], ["b", "c"]].into_iter().chain(extra).enumerate() {
            let [var, other] = [(); 2].map(|()| if rng.u8(..4) == 0 { rng.usize(..3) } else { branch });
            let guard = match rng.u8(..10) {
                0 => format!("v{var} {} {}", pick(rng, &["<", "==", ">", "!="]), rng.u8(..3)),
                1 => format!("v{var}' == v{other} + 1"),
                2 | 3 => format!("v{var}' != v{other}"),
                4 => format!("v{var} <= v{other}"),
                _ => "true".into(),
            };
            let partner = |rng: &mut Rng| format!(" + {}{}", pick(rng, &["a", "b", "c"]), (branch + 1) % 3);
            let (needed, left) = match rng.u8(..24) {
                0 | 1 => (partner(rng), partner(rng)),
                2 => (partner(rng), String::new()),
                _ => Default::default(),
            };
            text += &format!("action t{branch}{index}: {from}{branch}{needed} -> {to}{branch}{left} when {guard}\n");
        }
    }
    text
}

#[test]
fn leaving_out_orders_of_steps_agrees_with_brute_force() {
    let mut seen = BTreeSet::new();
    for_seeds(300, |rng| {
        let text = if rng.u8(..4) == 0 { Generator::new(rng).system() } else { concurrent(rng) };
        let ((model, _), mut problems, budget) = (system(&text), Problems::default(), Budget::unlimited());
        let turn = whole_turn(&mut Exact::new(&model, true, &budget).unwrap(), &model, &mut problems);
        let problems = confirmed(&model, problems.in_order(&model));
        seen.insert((turn == Turn::Finished(()), problems.is_empty()));
        if turn == Turn::Finished(()) {
            compare(&text, &model, &problems);
            return;
        }
        // What it reports is true all the same, and it has every deadlock.
        let graph = Graph::new(&model);
        for (flaw, has) in flaws(&model, &graph) {
            for (at, has) in graph.configurations.iter().zip(has) {
                let is_reported = problems.iter().any(|it| {
                    matches!(it, Problem::Reached(it) if it.flaw == flaw && it.marking == at.marking && holds(&it.condition, at))
                });
                assert!(is_reported == has || has && flaw != Flaw::Deadlock, "{flaw:?} at {at:?} of\n{text}");
            }
        }
        let mut taken = graph.arrivals.iter().flatten();
        assert!(taken.all(|(via, _)| !problems.iter().any(|it| matches!(it, Problem::Dead(dead, _) if dead == via))));
    });
    assert!(seen.len() == 4 || is_one_seed(), "{seen:?}");
}

/// Brute force needs ranges, and a variable with a range is never shifted.
#[test]
fn leaving_out_orders_of_shifts_agrees_with_the_full_search() {
    const GUARDS: [&str; 7] =
        ["x' == x + 1", "x' == x + 1", "x - 2 <= x' < x", "x < x'", "x' == 2 * x", "x > 0", "true"];
    let mut with_fewer_nodes = 0;
    for_seeds(60, |rng| {
        let mut text = String::from("var x: int = 0  states a, b, c, d, e, f, end  initial a + b + c  final end\n");
        for edge in ["a -> d", "b -> e", "c -> f"] {
            text += &format!("action t: {edge} when {}\n", pick(rng, &GUARDS));
        }
        text += &format!("action join: d + e + f -> end when x != {}", rng.i8(-2..4));
        let (model, _) = system(&text);
        let [(full, all_nodes), (reduced, nodes)] = [false, true].map(|reduced| {
            let (mut problems, budget) = (Problems::default(), Budget::unlimited());
            let mut exact = Exact::new(&model, reduced, &budget).unwrap();
            assert_eq!(whole_turn(&mut exact, &model, &mut problems), Turn::Finished(()), "{text}");
            let outline = |it: Problem| (it.kind(), it.run().map(|run| run.length()));
            (problems.in_order(&model).into_iter().map(outline).collect::<Vec<_>>(), exact.search.store.nodes.len())
        });
        assert_eq!(reduced, full, "{text}");
        with_fewer_nodes += usize::from(nodes < all_nodes);
    });
    assert!(with_fewer_nodes > 0 || is_one_seed());
}

/// Loops that add constants over ranges long enough for the backward search to accelerate.
#[test]
#[ignore = "slow: a random comparison"]
fn countdowns_agree_with_brute_force() {
    for_seeds(30, |rng| {
        let mut text = String::from("var x: int in 0..13 = any\nvar y: int in 0..5 = any\nvar f: bool = any\n");
        text += "states a, b, end\ninitial a\nfinal end\naction idle: a -> a, b -> b\n";
        let test = |rng: &mut Rng| {
            let left = pick(rng, &["x", "x", "y", "x + y", "x - y", "x % 3"]);
            let number = format!("{left} {} {}", pick(rng, &["==", "<", ">", "!="]), rng.u8(..6));
            pick(rng, &[&number, &number, "f", "true"]).to_owned()
        };
        text += &format!("action stop: a -> end when x == {} && {}\n", rng.u8(..14), test(rng));
        for index in 0..rng.usize(1..=3) {
            let edge = pick(rng, &["a -> a", "a -> a", "a -> b, b -> a"]);
            let others = ["true", "true", "y' == y + 1", "y' == y - 1", "y' > y", "y' == 2", "f' == !f", "f'"];
            let (shift, other) = (pick(rng, &["- 1", "- 2", "+ 1", "+ 3"]), pick(rng, &others));
            text += &format!("action t{index}: {edge} when x' == x {shift} && {other} && {}\n", test(rng));
        }
        let (model, _) = system(&text);
        compare(&text, &model, &analysed(&text, &model));
    });
}

#[test]
fn many_branches_side_by_side_are_not_interleaved() {
    let net = |limit: u8| {
        let branch = |n: u8| {
            let ends = format!("b{n} -> c{n} when v{n} < {}", if n == 7 { limit } else { 5 });
            format!(
                "var v{n}: int = 0 states a{n}, b{n}, c{n} action go: a{n} -> b{n} writes v{n} action yes: {ends}\n"
            ) + &format!("action no: b{n} -> c{n} when v{n} >= 5\n")
        };
        let ends =
            format!("action fork: start -> {} action join: {} -> end", each(40, "a#", " + "), each(40, "c#", " + "));
        format!("states start, end initial start final end {ends}\n{}", (0..40).map(branch).collect::<String>())
    };
    assert_eq!(outline_of(&net(5)), NO_PROBLEMS);
    let problems = outline_of(&net(3));
    assert!(matches!(&problems[..], [only] if only.ends_with("when v7 >= 3 && v7 <= 4 after 80")), "{problems:?}");
}

/// One action drops a token that nothing takes. The model is unbounded just if that action lies on a cycle of the others.
#[test]
#[ignore = "slow: a random comparison"]
fn random_models_are_unbounded_where_brute_force_finds_a_cycle() {
    let mut seen = BTreeSet::new();
    for_seeds(200, |rng| {
        let plain = Generator::new(rng).system();
        let graph = Graph::new(&system(&plain).0);
        let steps =
            graph.arrivals.iter().enumerate().flat_map(|(to, all)| all.iter().map(move |&(via, from)| (via, from, to)));
        let rank = crate::base::graph::ranks(graph.arrivals.len(), steps.clone().map(|(_, from, to)| (from, to)));
        let unbounded = steps.clone().any(|(via, from, to)| via.index() == 0 && rank[from] == rank[to]);
        let edge = plain.find("action ").unwrap();
        let target = edge + plain[edge..].find("-> ").unwrap() + 3;
        let text =
            format!("{}pile + {}states pile\n", &plain[..target], &plain[target..]).replace("pile + none", "pile");
        let (model, _) = system(&text);
        let problems = analysed(&text, &model);
        assert_eq!(matches!(problems[..], [Problem::Unbounded { .. }]), unbounded, "{text}");
        if !unbounded {
            compare(&text, &model, &problems);
        }
        seen.insert(unbounded);
    });
    assert!(seen.len() == 2 || is_one_seed());
}

const NO_PROBLEMS: [&str; 0] = [];

fn outline(actions: &str) -> Vec<String> {
    outline_of(&format!("var n: int = 0\nstates a, b, c\ninitial a\nfinal c\n{actions}"))
}

fn outline_of(text: &str) -> Vec<String> {
    let (model, _) = system(text);
    let printer = Printer::new(&model);
    let line = |problem: &Problem| match problem {
        Problem::Reached(it) => {
            let (states, condition) = (printer.marking(&it.marking), printer.formula(&it.condition));
            format!("{} in {states} when {condition} after {}", problem.kind(), it.run.length())
        }
        _ => problem.kind().to_owned(),
    };
    analysed(text, &model).iter().map(line).collect()
}

#[test]
fn counters_do_not_stand_in_the_way() {
    let count = "action count: a -> a when n' == n + 1\naction stop: a -> b\n";
    assert_eq!(outline(&format!("{count}action end: b -> c when n >= 0")), NO_PROBLEMS);
    let problems = outline(&format!("{count}action end: b -> c when n < 50"));
    assert_eq!(problems, ["deadlock in b when n >= 50 after 51"]);
    let problems = outline(&format!("{count}action end: b -> c\naction undo: b -> a when n < 0"));
    assert_eq!(problems, ["dead-action"]);
    let problems = outline("action count: a -> a when n' == n + 1\naction end: a -> c when n < 9");
    assert_eq!(problems, ["livelock in a when n >= 9 after 9"]);
}

#[test]
fn a_countdown_from_any_number_ends() {
    let start = "action pick: a -> b when n' >= 0\naction end: b -> c when n == 0\n";
    assert_eq!(outline(&format!("{start}action down: b -> b when n > 0 && n' == n - 1")), NO_PROBLEMS);
    let problems = outline(&format!("{start}action down: b -> b when n' == n - 2"));
    assert_eq!(problems, ["livelock in b when n <= -1 || n % 2 == 1 after 1"]);
    let race = "var m: int = any\naction down: b -> b when m > 0 && n' == n - 1 && m' == m - 1\naction idle: b -> b";
    let problems = outline(&format!("{start}{race}"));
    assert_eq!(problems, ["livelock in b when (n <= -1 || n >= 1) && (n <= 0 || n >= m + 1) after 1"]);
}

#[test]
fn counting_up_to_a_distant_threshold_ends() {
    let actions = "var m: int = 0  action count: a -> a when n' == n + 1  action other: a -> a when m' == m + 2
        action end: a -> c when n > 5000000 && m > 7000000";
    assert_eq!(outline(actions), NO_PROBLEMS);
}

#[test]
fn acceleration_says_nothing_of_dead_variables() {
    let problems = outline_of(
        "var x: int in 0..12 = any  var y: int in 0..3 = any  var d: int in 0..2 = 0
        states s, stuck, e  initial s  final e
        action down: s -> s writes d when 2 * x - y >= 4 && x' == x - 1 && y' == y - 1
        action stop: s -> e when x % 2 == 1 && y' == x
        action wait: s -> s
        action off: s -> stuck when x + y < 10 && x - y > 6 && d' == x % 2",
    );
    let kinds: Vec<_> = problems.iter().filter_map(|problem| problem.split(' ').next()).collect();
    assert_eq!(kinds, ["deadlock", "livelock"]);
}

#[test]
fn a_loop_is_unbounded_only_if_the_data_let_it_repeat() {
    let is_unbounded = |actions: &str| outline(&format!("{actions}\naction end: a -> c")) == ["unbounded"];
    assert!(is_unbounded("action add: a -> a + b when n' == n + 1"));
    assert!(is_unbounded("action add: a -> a + b when n' > n"));
    assert!(!is_unbounded("action add: a -> a + b when n < 20 && n' == n + 1"));
    // No run repeats it for ever, but there is a run for each number of rounds.
    let countdown = "var m: int in 0.. = any\naction add: a -> a + b when m' == m - 1";
    assert!(is_unbounded(countdown));
    let model = system(&format!("states a, b  initial a  final any  {countdown}")).0;
    assert!(matches!(analysed(countdown, &model)[..], [Problem::Unbounded { is_endless: false, .. }]));
}
