//! No warning is false, and on small models none is missing: both by brute force.

use crate::analysis::soundness::{self, OutOfRange};
use crate::base::budget::Budget;
use crate::base::source::Span;
use crate::model::{Claim, ClaimKind, Configuration, Formula, FormulaKind, Model, Value, replay};
use crate::testing::brute_force::Graph;
use crate::testing::random::Generator;
use crate::testing::{for_seeds, is_one_seed, pick, system};
use std::collections::{BTreeSet, HashSet};

/// A limit that often falls in the middle of a search, or none.
fn some_work(rng: &mut fastrand::Rng) -> u64 {
    if rng.bool() { rng.u64(100..5_000) } else { u64::MAX / 2 }
}

fn saw_all<T: std::fmt::Debug>(seen: &BTreeSet<T>, count: usize) {
    assert!(seen.len() == count || is_one_seed(), "{seen:?}");
}

fn steps(graph: &Graph) -> HashSet<(&Configuration, usize, &Configuration)> {
    let arrivals = graph.arrivals.iter().zip(&graph.configurations);
    arrivals
        .flat_map(|(all, to)| all.iter().map(move |&(via, from)| (&graph.configurations[from], via.index(), to)))
        .collect()
}

fn replaced(text: &str, span: Span, new: &str) -> String {
    format!("{}{new}{}", &text[..span.start], &text[span.end..])
}

#[test]
fn what_is_called_dead_has_no_part_in_any_run() {
    let mut seen = BTreeSet::new();
    for_seeds(200, |rng| {
        let (text, work) = (Generator::new(rng).system(), some_work(rng));
        let (model, _) = system(&text);
        let (graph, dead_parts) = (Graph::new(&model), soundness::dead_parts(&model, work, &Budget::unlimited()));
        let (all, is_whole) = (steps(&graph), work > 5_000);
        let is_marked = |state| graph.configurations.iter().any(|at| at.marking.tokens(state) > 0);
        for (via, transition) in model.transitions.iter_enumerated() {
            let is_dead = !all.iter().any(|&(_, taken, _)| via == taken);
            let is_due = is_whole && is_dead && transition.from.iter().all(|(state, _)| is_marked(state));
            assert!(if dead_parts.transitions.contains_key(&via) { is_dead } else { !is_due }, "{via:?} of\n{text}");
        }
        let completes = graph.configurations.iter().any(|at| model.finals.contains(&at.marking));
        assert!(dead_parts.never_completes != completes || !is_whole && !completes, "{text}");
        for branch in &dead_parts.branches {
            assert!(
                steps(&Graph::new(&system(&replaced(&text, branch.span, "false")).0)) == all,
                "{branch:?} of\n{text}"
            );
            seen.insert(format!("{}", branch.can_hold));
        }
        seen.extend(dead_parts.transitions.values().map(|cause| format!("{cause:?}")));
    });
    saw_all(&seen, 5);
}

#[test]
fn claims_get_the_warnings_that_brute_force_gives_them() {
    let mut seen = BTreeSet::new();
    for_seeds(300, |rng| {
        let mut generator = Generator::new(rng);
        let (text, [p, q]) = (generator.system(), [1, 0].map(|depth| generator.formula(depth)));
        let text = format!("{text}property it: G ({p} -> {q})\nwitness premise: F {p}\n");
        let (model, claims) = system(&text);
        let graph = Graph::new(&model);
        if graph.shortest(&model, &claims[0]).is_some() {
            return;
        }
        let warnings = super::about_claim(&model, &claims[0], u64::MAX / 2, &Budget::unlimited());
        let has = |words: &str| warnings.iter().any(|it| it.code == words || it.message.contains(words));
        let is_vacuous = graph.shortest(&model, &claims[1]).is_none();
        let FormulaKind::Always(rule) = &*claims[0].formula.kind else { return };
        // What constants decide draws no warning.
        let is_open = |part: &Formula| crate::model::folded(part).truth().is_none();
        let is_rule = matches!(&*rule.kind, FormulaKind::Implies(p, q) if is_open(p) && is_open(q));
        let vacuous = warnings.iter().filter(|it| it.code == "vacuous-claim");
        let (parts, whole): (Vec<_>, Vec<_>) = vacuous.partition(|it| it.message.starts_with("a part"));
        assert_eq!(whole.len(), usize::from(is_vacuous && is_rule), "{text}");
        for label in parts.iter().map(|it| &it.labels[0]) {
            let part = &text[label.span.range()];
            let premise = if label.message.contains("action") { part[1..].split(']').next().unwrap() } else { part };
            let (_, claims) = system(&format!("{text}witness inner: F ({premise})"));
            assert!(graph.shortest(&model, &claims[2]).is_none(), "{part} in\n{text}");
        }

        let can_end = graph.leads_to(|at| model.finals.contains(&graph.configurations[at].marking));
        assert_eq!(has("stuck-run"), can_end.contains(&false), "{text}");
        if warnings.iter().any(|it| it.code == "stuck-run" && it.message.contains("`it`")) {
            let invariant = Claim { kind: ClaimKind::Invariant, formula: Formula::clone(rule), ..claims[0].clone() };
            assert_eq!(has("would fail"), graph.shortest(&model, &invariant).is_some(), "{text}");
        }
        seen.extend(["vacuous-claim", "would fail", "says nothing of the runs"].into_iter().filter(|&it| has(it)));
    });
    saw_all(&seen, 3);
}

/// Whether the step from a configuration would be possible, if the variable could take any multiple of 1/2.
fn is_tempted(model: &Model, via: usize, at: &Configuration, out_of_range: OutOfRange) -> bool {
    let fits = |halves: &i32| match out_of_range {
        OutOfRange::Bounds => halves % 2 == 0 && !(0..=6).contains(halves),
        OutOfRange::NotWhole => halves % 2 != 0,
    };
    let transition = &model.transitions[via];
    transition.is_enabled(&at.marking)
        && (-20..=20).filter(fits).any(|halves| {
            let mut after = at.values.clone();
            after[transition.writes[0]] = Value::Number(crate::base::num::ratio(halves.into(), 2.into()));
            transition.guard.iter().all(|guard| replay::guard_holds(guard, at, &after))
        })
}

#[test]
fn assignments_that_block_are_those_that_brute_force_finds() {
    let mut seen = BTreeSet::new();
    for_seeds(200, |rng| {
        let mut text =
            format!("var x, y: int in 0..3 = {}\nstates a, b\ninitial a\nfinal any\n", pick(rng, &["0", "1", "2"]));
        for index in 0..rng.usize(1..=3) {
            let values = ["x + 1", "y - 1", "x + y", "2 * x", "x / 2", "(x + y) / 2", "(if y < 3 then y + 1 else 0)"];
            let (var, value) = (pick(rng, &["x", "y"]), pick(rng, &values));
            let test = pick(rng, &["true", "x < 3", "y > 0", "x % 2 == 0", "x == y"]);
            let guard = match rng.u8(..4) {
                0 => format!("{var}' == {value} || {test} && {var}' == 0"),
                1 => format!("if {test} then {var}' == 1 else {value} == {var}'"),
                _ => format!("{test} && {var}' == {value}"),
            };
            text += &format!("action t{index}: {} when {guard}\n", pick(rng, &["a -> a", "a -> b", "b -> a"]));
        }
        let ((model, _), work) = (system(&text), some_work(rng));
        let (graph, found) = (Graph::new(&model), soundness::hazards(&model, false, work, &Budget::unlimited()));
        let all = steps(&graph);
        for (via, out_of_range) in
            (0..model.transitions.len()).flat_map(|via| [(via, OutOfRange::Bounds), (via, OutOfRange::NotWhole)])
        {
            let is_possible = |at: &Configuration| all.iter().any(|&(from, taken, _)| (from, taken) == (at, via));
            let blocks =
                graph.configurations.iter().any(|at| is_tempted(&model, via, at, out_of_range) && !is_possible(at));
            let is_found = found.blocked.iter().any(|it| it.via == via && it.out_of_range == out_of_range);
            assert!(is_found == blocks || blocks && work <= 5_000, "{out_of_range:?} at t{via} of\n{text}");
            seen.insert((out_of_range == OutOfRange::NotWhole, is_found));
        }
    });
    saw_all(&seen, 4);
}
