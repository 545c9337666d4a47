//! Soundness against brute force, and on models that brute force cannot list.

use super::{Findings, Flaw, Problem, analyse, problem};
use crate::budget::{Budget, Stop};
use crate::export::expression::Printer;
use crate::model::{Configuration, Formula, Model, replay};
use crate::testing::brute_force::{self, Graph};
use crate::testing::random::Generator;
use crate::testing::{combinations, for_seeds, system};
use std::collections::BTreeSet;

fn findings(model: &Model) -> Findings {
    let budget = Budget::unlimited();
    let findings = budget.within(30_000_000, || Ok(analyse(model, &budget))).unwrap().unwrap();
    findings.problems.iter().for_each(|problem| problem.confirm(model).unwrap());
    findings
}

/// For each flaw, whether each configuration has it.
pub fn flaws(model: &Model, graph: &Graph) -> [(Flaw, Vec<bool>); 3] {
    let is_final = |at: &Configuration| model.finals.contains(&at.marking);
    let mut stuck: Vec<bool> = graph.configurations.iter().map(|at| !is_final(at)).collect();
    graph.arrivals.iter().flatten().for_each(|&(_, from)| stuck[from] = false);
    let mut open: Vec<usize> =
        (0..stuck.len()).filter(|&at| stuck[at] || is_final(&graph.configurations[at])).collect();
    let mut endless = vec![true; stuck.len()];
    while let Some(at) = open.pop() {
        if std::mem::take(&mut endless[at]) {
            open.extend(graph.arrivals[at].iter().map(|&(_, from)| from));
        }
    }
    let improper = graph.configurations.iter().map(|at| problem::overshoots(model, &at.marking)).collect();
    [(Flaw::Deadlock, stuck), (Flaw::Livelock, endless), (Flaw::ImproperCompletion, improper)]
}

fn holds(formula: &Formula, at: &Configuration) -> bool {
    replay::guard_holds(formula, &at.values, &at.values)
}

/// Checks the problems, and returns their kinds.
fn compare(text: &str, model: &Model, problems: &[Problem]) -> Vec<&'static str> {
    let graph = Graph::new(model);
    // Configurations are listed breadth first, so the first step into one ends a shortest run.
    let mut depths = vec![0; graph.initial];
    (graph.initial..graph.arrivals.len()).for_each(|at| depths.push(depths[graph.arrivals[at][0].1] + 1));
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
fn random_models_agree_with_brute_force() {
    let mut kinds = BTreeSet::new();
    for_seeds(300, |rng| {
        let text = Generator::new(rng).system();
        let (model, _) = system(&text);
        let findings = findings(&model);
        assert_eq!(findings.unfinished, None, "{text}");
        kinds.extend(compare(&text, &model, &findings.problems));
    });
    assert!(kinds.len() == 4 || std::env::var_os("DDSAC_TEST_SEED").is_some(), "{kinds:?}");
}

#[test]
fn approximations_agree_with_brute_force() {
    for_seeds(100, |rng| {
        let text = Generator::new(rng).system();
        let (model, _) = system(&text);
        let problems = super::analysis::approximate_only(&model, rng.bool());
        problems.iter().for_each(|problem| problem.confirm(&model).unwrap());
        compare(&text, &model, &problems);
    });
}

/// One action drops a token that nothing takes. The model is unbounded just if that action lies on a cycle of the others.
#[test]
fn random_models_are_unbounded_where_brute_force_finds_a_cycle() {
    let mut seen = BTreeSet::new();
    for_seeds(200, |rng| {
        let plain = Generator::new(rng).system();
        let graph = Graph::new(&system(&plain).0);
        let steps =
            graph.arrivals.iter().enumerate().flat_map(|(to, all)| all.iter().map(move |&(via, from)| (via, from, to)));
        let cycles = petgraph::algo::tarjan_scc(&petgraph::graph::DiGraph::<(), ()>::from_edges(
            steps.clone().map(|(_, from, to)| (from as u32, to as u32)),
        ));
        let cycle_of = |at: usize| cycles.iter().position(|cycle| cycle.iter().any(|node| node.index() == at));
        let unbounded = steps.clone().any(|(via, from, to)| via.index() == 0 && cycle_of(from) == cycle_of(to));
        let edge = plain.find("action ").unwrap();
        let target = edge + plain[edge..].find("-> ").unwrap() + 3;
        let text =
            format!("{}pile + {}states pile\n", &plain[..target], &plain[target..]).replace("pile + none", "pile");
        let (model, _) = system(&text);
        let findings = findings(&model);
        assert_eq!(findings.unfinished, None, "{text}");
        assert_eq!(matches!(findings.problems[..], [Problem::Unbounded { .. }]), unbounded, "{text}");
        if !unbounded {
            compare(&text, &model, &findings.problems);
        }
        seen.insert(unbounded);
    });
    assert!(seen.len() == 2 || std::env::var_os("DDSAC_TEST_SEED").is_some());
}

fn outline(actions: &str) -> (Vec<String>, Option<Stop>) {
    let (model, _) = system(&format!("var n: int = 0\nstates a, b, c\ninitial a\nfinal c\n{actions}"));
    let (findings, printer) = (findings(&model), Printer::new(&model));
    let line = |problem: &Problem| match problem {
        Problem::Reached(it) => {
            let (states, condition) = (printer.marking(&it.marking), printer.formula(&it.condition));
            format!("{} in {states} when {condition} after {}", problem.kind(), it.run.length())
        }
        _ => problem.kind().to_owned(),
    };
    (findings.problems.iter().map(line).collect(), findings.unfinished)
}

#[test]
fn counters_do_not_stand_in_the_way() {
    let count = "action count: a -> a when n' == n + 1\naction stop: a -> b\n";
    assert_eq!(outline(&format!("{count}action end: b -> c when n >= 0")), (vec![], None));
    let (problems, unfinished) = outline(&format!("{count}action end: b -> c when n < 50"));
    assert_eq!((problems, unfinished), (vec!["deadlock in b when n >= 50 after 51".into()], None));
    let (problems, unfinished) = outline(&format!("{count}action end: b -> c\naction undo: b -> a when n < 0"));
    assert_eq!((problems, unfinished), (vec!["dead-action".into()], None));
    let (problems, unfinished) = outline("action count: a -> a when n' == n + 1\naction end: a -> c when n < 9");
    assert_eq!((problems, unfinished), (vec!["livelock in a when n >= 9 after 9".into()], None));
}

#[test]
fn a_loop_is_unbounded_only_if_the_data_let_it_repeat() {
    let is_unbounded = |actions: &str| outline(&format!("{actions}\naction end: a -> c")).0 == ["unbounded"];
    assert!(is_unbounded("action add: a -> a + b when n' == n + 1"));
    assert!(is_unbounded("action add: a -> a + b when n' > n"));
    assert!(!is_unbounded("action add: a -> a + b when n < 20 && n' == n + 1"));
    // No run repeats it for ever, but there is a run for each number of rounds.
    let countdown = "var m: int in 0.. = any\naction add: a -> a + b when m' == m - 1";
    assert!(is_unbounded(countdown));
}
