//! Lookback and feedback freedom, against the definitions read off the computation graphs of single runs.

use super::summarise;
use crate::analysis::finite_summary::control::ControlGraph;
use crate::analysis::finite_summary::decompose::Analysis;
use crate::analysis::finite_summary::lookback::Lookback;
use crate::analysis::finite_summary::part::Part;
use crate::analysis::finite_summary::system::System;
use crate::analysis::finite_summary::{Bound, Criterion, Effort, Finding, Summary, Tree};
use crate::base::budget::Budget;
use crate::model::Question;
use crate::testing::{self, for_seeds, pick};
use fastrand::Rng;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use std::collections::BTreeSet;

const VARS: usize = 3;

/// A variable, and whether it is primed.
type Slot = (usize, bool);

/// Values that meet in an atom, and whether the atom sets two of them equal.
type Atom = (Vec<Slot>, bool);

struct Step {
    from: usize,
    to: usize,
    writes: Vec<usize>,
    branches: Vec<Vec<Atom>>,
}

struct Shape {
    steps: Vec<Step>,
    /// Whether the claim compares the first two variables.
    claim: bool,
}

impl Shape {
    fn random(rng: &mut Rng, cyclic: bool) -> Self {
        let count = rng.usize(2..=5);
        let step = |from: usize| {
            let writes: Vec<usize> = (0..VARS).filter(|_| rng.u8(..5) < 2).collect();
            let mut slots: Vec<Slot> = (0..VARS).map(|var| (var, false)).collect();
            slots.extend(writes.iter().map(|&var| (var, true)));
            let mut atom = |rng: &mut Rng| {
                rng.shuffle(&mut slots);
                let (size, equal) = pick(rng, &[(2, true), (2, true), (2, false), (2, false), (2, false), (3, false)]);
                (slots[..size].to_vec(), equal)
            };
            let mut branch = |rng: &mut Rng| (0..pick(rng, &[0, 1, 1, 1, 2])).map(|_| atom(rng)).collect();
            let branches = (0..pick(rng, &[1, 1, 2])).map(|_| branch(rng)).collect();
            let to = if cyclic && from + 1 == count { rng.usize(..count) } else { from + 1 };
            Step { from, to, writes, branches }
        };
        Self { steps: (0..count).map(step).collect(), claim: rng.u8(..5) == 0 }
    }

    fn text(&self) -> String {
        let name = |&(var, primed): &Slot| format!("v{var}{}", if primed { "'" } else { "" });
        let atom = |(slots, equal): &Atom| match equal {
            true => format!("{} == {}", name(&slots[0]), name(&slots[1])),
            false => format!("{} == 1", slots.iter().map(name).join(" + ")),
        };
        let mut text = String::from("var v0, v1, v2: rat = 0 states s0, s1, s2, s3, s4, s5 initial s0 final any\n");
        for Step { from, to, writes, branches } in &self.steps {
            // A bound on one variable makes no link, and keeps an empty branch from swallowing the other.
            let branch =
                |atoms: &Vec<Atom>| atoms.iter().map(atom).fold("v0 > 0".to_owned(), |all, it| all + " && " + &it);
            let writes: String = writes.iter().map(|var| format!("v{var}, ")).collect();
            let writes = if writes.is_empty() { writes } else { format!("writes {}", writes.trim_end_matches(", ")) };
            let guard = branches.iter().map(branch).join(" || ");
            text += &format!("action t: s{from} -> s{to} {writes} when {guard}\n");
        }
        text + if self.claim { "witness w: G v0 == v1" } else { "witness w: true" }
    }

    /// The computation graph of every run of up to `length` steps.
    fn graphs(&self, length: usize) -> Vec<Graph> {
        let mut graphs = Vec::new();
        let mut open = vec![(0, Vec::new())];
        while let Some((state, run)) = open.pop() {
            graphs.push(Graph::new(&run, self.claim));
            for step in self.steps.iter().filter(|step| step.from == state && run.len() < length) {
                open.extend(step.branches.iter().map(|atoms| (step.to, [&run[..], &[(step, &atoms[..])]].concat())));
            }
        }
        graphs
    }
}

/// Variable `v` at position `i` is the node `i * VARS + v`.
struct Graph {
    class: Vec<usize>,
    /// Between classes.
    neighbours: Vec<BTreeSet<usize>>,
}

impl Graph {
    fn new(run: &[(&Step, &[Atom])], claim: bool) -> Self {
        let size = (run.len() + 1) * VARS;
        let mut classes = UnionFind::new(size);
        let mut cliques: Vec<Vec<usize>> = Vec::new();
        cliques.extend((0..size).step_by(VARS).filter(|_| claim).map(|first| vec![first, first + 1]));
        for (at, (step, atoms)) in run.iter().enumerate() {
            let node = |&(var, primed): &Slot| (at + usize::from(primed)) * VARS + var;
            for var in (0..VARS).filter(|var| !step.writes.contains(var)) {
                classes.union(node(&(var, false)), node(&(var, true)));
            }
            for (slots, equal) in *atoms {
                if *equal {
                    classes.union(node(&slots[0]), node(&slots[1]));
                }
                cliques.push(slots.iter().map(node).collect());
            }
        }
        let class = classes.into_labeling();
        let mut neighbours = vec![BTreeSet::new(); size];
        for clique in &cliques {
            clique.iter().for_each(|&a| neighbours[class[a]].extend(clique.iter().map(|&b| class[b])));
        }
        Self { class, neighbours }
    }

    /// Every path without a repeated class, depth first.
    fn paths(&self) -> impl Iterator<Item = Vec<usize>> {
        let mut open: Vec<_> = BTreeSet::from_iter(&self.class).into_iter().map(|&class| vec![class]).collect();
        std::iter::from_fn(move || {
            let path = open.pop()?;
            let onwards = self.neighbours[path[path.len() - 1]].iter().filter(|class| !path.contains(class));
            open.extend(onwards.map(|&class| [&path[..], &[class]].concat()));
            Some(path)
        })
    }

    fn longest(&self) -> u64 {
        self.paths().map(|path| path.len() as u64 - 1).max().unwrap()
    }

    fn is_feedback_free(&self) -> bool {
        let members = |class: usize| (0..self.class.len()).filter(move |&node| self.class[node] == class);
        let span = |class: usize| members(class).map(|node| node / VARS).collect::<BTreeSet<_>>();
        self.paths().all(|path| {
            let (first, last) = (path[0], path[path.len() - 1]);
            let one_variable = members(first).any(|a| members(last).any(|b| a % VARS == b % VARS));
            !one_variable || path.iter().any(|&class| (&span(first) | &span(last)).is_subset(&span(class)))
        })
    }
}

/// The least bound if there is one, and whether the system is feedback-free.
fn findings(text: &str) -> (Option<u64>, bool) {
    let (model, claims) = testing::system(text);
    match summarise(&model, &claims[0], Effort::Thorough) {
        Summary::Data { undecided, .. } if !undecided.is_empty() => panic!("undecided: {text}"),
        Summary::Data { tree: Tree { finding: Finding::Criteria(criteria), .. }, .. } => match criteria.last() {
            Some(&Criterion::BoundedLookback(Bound::Exactly(bound))) => {
                (Some(bound), criteria.contains(&Criterion::FeedbackFree))
            }
            _ => (None, false),
        },
        _ => (None, false),
    }
}

#[test]
fn without_loops_the_findings_are_those_of_all_runs() {
    for_seeds(120, |rng| {
        let shape = Shape::random(rng, false);
        let graphs = shape.graphs(usize::MAX);
        let expected = (graphs.iter().map(Graph::longest).max(), graphs.iter().all(Graph::is_feedback_free));
        assert_eq!(findings(&shape.text()), expected, "{}", shape.text());
    });
}

#[test]
fn with_loops_no_run_contradicts_the_findings() {
    for_seeds(120, |rng| {
        let mut shape = Shape::random(rng, true);
        shape.steps.iter_mut().for_each(|step| step.branches.truncate(1));
        let (text, count) = (shape.text(), shape.steps.len());
        let longest = |rounds: usize| shape.graphs(rounds * count).iter().map(Graph::longest).max();
        match findings(&text) {
            (Some(bound), free) => {
                assert_eq!(longest(8), Some(bound), "{text}");
                assert_eq!(shape.graphs(5 * count).iter().all(Graph::is_feedback_free), free, "{text}");
            }
            // Dense graphs have too many paths to list, so look for one long path only.
            (None, _) => {
                assert!(shape.graphs(60 * count).last().unwrap().paths().any(|path| path.len() > 16), "{text}")
            }
        }
    });
}

#[test]
fn the_coarse_ways_promise_no_more_than_the_exact_one() {
    for_seeds(120, |rng| {
        let cyclic = rng.u8(..4) > 0;
        let text = Shape::random(rng, cyclic).text();
        let ((model, claims), budget) = (testing::system(&text), Budget::unlimited());
        let question = Question::of(&model, &claims[0]);
        let control = ControlGraph::new(&model, question.finals, u64::MAX, &budget).unwrap().unwrap();
        let system = System::new(&model, &question, control, &budget).unwrap();
        let analysis = Analysis::new(&system, Effort::Thorough, &budget);
        let (whole, least) = (Part::whole(&system, &budget).unwrap(), findings(&text).0);
        let small = analysis.has_small_clusters(&whole).unwrap();
        assert!(if small { least.is_some() } else { cyclic }, "{text}");
        match (analysis.loop_by_loop(&whole).unwrap(), least) {
            (Lookback::Bounded(Bound::AtMost(coarse)), Some(least)) => assert!(coarse >= least, "{text}"),
            (Lookback::Grows(_), _) => assert!(cyclic, "{text}"),
            other => panic!("{other:?} for {text}"),
        }
    });
}
