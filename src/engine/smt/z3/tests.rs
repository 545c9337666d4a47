use super::*;
use crate::base::budget::{Progress, Stop};
use crate::driver::{Engine, Outcome, Proofs, Verdict, Verifier};
use crate::engine::Answer;
use crate::model::{Claim, Model, Question, replay};
use crate::testing::brute_force::Graph;
use crate::testing::random::with_claims;
use crate::testing::solver::Solver;
use crate::testing::{self, for_claims, pick};
use fastrand::Rng;
use std::time::Duration;

/// The outcome of an engine that is stopped at so many nodes. Its run has been replayed, and its proof not refuted.
fn outcome(engine: Engine, most_nodes: usize, (model, claim): (&Model, &Claim), text: &str) -> Outcome {
    let watcher = |progress: Progress| if progress.nodes > most_nodes { Err(Stop::Interrupted) } else { Ok(()) };
    let budget = crate::api::clock::budget(Duration::from_secs(10), usize::MAX, &watcher);
    let mut verifier = Verifier::new(model);
    (verifier.engine, verifier.proofs) = (engine, Proofs { keep: true, certify: true });
    let outcome = verifier.verify(claim, &budget).unwrap_or_else(|error| panic!("{error} from {engine:?} on {text}"));
    outcome.proof.script.iter().for_each(|script| Solver::must_parse_strictly(&[script]));
    outcome
}

/// The length of the run, or that there is none; unless the claim is unknown.
fn steps(outcome: &Outcome) -> Option<Option<usize>> {
    (!matches!(outcome.verdict, Verdict::Unknown(_))).then(|| outcome.run.as_ref().map(|run| run.kept.steps.len()))
}

/// Where several are installed, `DDSAC_TEST_Z3_VERSION` makes sure that the tests run with the one that was meant.
#[test]
fn the_library_has_the_expected_version() {
    let (version, expected) = (version().unwrap(), std::env::var("DDSAC_TEST_Z3_VERSION").unwrap_or_default());
    assert!(version.starts_with(&expected) && version.split('.').all(|part| part.parse::<u32>().is_ok()), "{version}");
}

/// Counts comparisons, so that a test cannot pass by deciding nothing.
#[derive(Default)]
struct Tally {
    asked: usize,
    runs: usize,
    proofs: usize,
}

impl Tally {
    fn compare(&mut self, ours: Option<Option<usize>>, theirs: Option<Option<usize>>, context: &str) {
        self.asked += 1;
        if let (Some(ours), Some(theirs)) = (ours, theirs) {
            assert_eq!(ours, theirs, "{context}");
            *if ours.is_some() { &mut self.runs } else { &mut self.proofs } += 1;
        }
    }

    fn at_least(self, percent: usize) {
        let Self { asked, runs, proofs } = self;
        eprintln!("{asked} claims: {runs} runs and {proofs} proofs agree");
        assert!(asked < 20 || (100 * (runs + proofs) >= percent * asked && 10 * runs.min(proofs) >= asked));
    }
}

#[test]
#[ignore = "slow: runs Z3 on random models"]
fn the_engine_agrees_with_brute_force() {
    let mut tally = Tally::default();
    for_claims(25, with_claims::<2>, |model, claim, context| {
        let found = steps(&outcome(Engine::Z3, 300, (model, claim), context));
        tally.compare(found, Some(Graph::new(model).shortest(model, claim)), context);
    });
    tally.at_least(85);
}

#[test]
#[ignore = "slow: runs Z3 on random models"]
fn both_engines_agree_with_brute_force_on_nets_with_special_arcs() {
    let mut tally = Tally::default();
    for_claims(20, testing::nets::special_with_claims, |model, claim, context| {
        for engine in [Engine::Z3, Engine::Native] {
            let found = steps(&outcome(engine, 300, (model, claim), context));
            tally.compare(found, Some(Graph::new(model).shortest(model, claim)), context);
        }
    });
    tally.at_least(85);
}

/// A system whose numbers have no bounds, and that runs through its states in a loop.
fn unbounded_system(rng: &mut Rng) -> String {
    if rng.u8(..4) == 0 {
        let unranged = |line: &str| match (line.split_once(" in "), line.split_once(" = ")) {
            (Some((declaration, _)), Some((_, initial))) if line.starts_with("var") => {
                format!("{declaration} = {initial}\n")
            }
            _ => format!("{line}\n"),
        };
        return with_claims::<2>(rng).lines().map(unranged).collect();
    }
    let (ty, shape) =
        pick(rng, &[("rat", "order"), ("int", "gap"), ("int", "gap"), ("rat", "linear"), ("int", "linear")]);
    let vars = &["x", "y", "z"][..rng.usize(2..=3)];
    let atom = |rng: &mut Rng, left: &str| {
        let (other, constant) = (pick(rng, vars), rng.i32(-2..=4).to_string());
        let (right, relation) = (pick(rng, &[other, other, &constant]), pick(rng, &["<", "<=", "==", "!=", ">=", ">"]));
        match shape {
            "gap" if rng.bool() => format!("{left} {} {right}", pick(rng, &["- 2 >=", "- 3 >=", "+ 2 <="])),
            "linear" if rng.bool() => format!("{} * {left} {relation} {other} + {right}", rng.u8(1..=3)),
            _ => format!("{left} {relation} {right}"),
        }
    };
    let condition = |rng: &mut Rng| {
        let var = pick(rng, vars);
        atom(rng, var)
    };
    let mut text = format!("var {}: {ty} = {}\n", vars.join(", "), pick(rng, &["0", "0", "1", "any"]));
    text += "states s0, s1, s2\ninitial s0\nfinal s0, s2\n";
    for index in 0..rng.usize(2..=4) {
        let (written, to) = (pick(rng, vars), if rng.u8(..3) == 0 { rng.usize(..3) } else { (index + 1) % 3 });
        let mut guard = atom(rng, &format!("{written}'"));
        if rng.bool() {
            let second = if rng.bool() { atom(rng, &format!("{written}'")) } else { condition(rng) };
            guard += &format!(" {} {second}", pick(rng, &["&&", "&&", "||"]));
        }
        text += &format!("action a{index}: s{} -> s{to} writes {written} when {guard}\n", index % 3);
    }
    let [p, q, r, s] = [(); 4].map(|()| condition(rng));
    let witness =
        pick(rng, &["F (P && X F (s1 && Q))", "X X X G (P && Q)", "P U (s2 && X Q)"]).replace('P', &p).replace('Q', &q);
    text + &format!("witness a: {witness}\ninvariant b: s{} -> {r} || {s}\n", rng.usize(..3))
}

#[test]
#[ignore = "slow: runs Z3 on random models"]
fn the_engines_agree_on_unbounded_numbers() {
    let mut tally = Tally::default();
    for_claims(30, unbounded_system, |model, claim, context| {
        let find = |engine, most| steps(&outcome(engine, most, (model, claim), context));
        tally.compare(find(Engine::Z3, 40), find(Engine::Native, 300), context);
    });
    tally.at_least(75);
}

#[test]
fn the_cutoff_ends_a_gap_order_part_and_keeps_its_runs() {
    let text = "var x, y: int = 0  var r: rat = 0  states a, b  initial a  final b
        action up: a -> b when x' - y >= 2 && r' > r
        action on: b -> a when y' - y >= 3
        witness one: F (y == 1 || r < 0)
        witness late: X X X X X X X X X (x > y && r == 0.5)";
    let (model, claims) = testing::system(text);
    let outcomes = claims.iter().map(|claim| outcome(Engine::Z3, 100, (&model, claim), text));
    let found: Vec<_> = outcomes.map(|outcome| (steps(&outcome), outcome.proof.certified)).collect();
    assert_eq!(found, [(Some(None), Some(true)), (Some(Some(9)), None)]);
}

/// Spacer's run is replayed here, and its invariant has been checked.
fn spacer_steps(model: &Model, claim: &Claim, rlimit: u64) -> Option<Option<usize>> {
    spacer(model, &Question::of(model, claim), rlimit, &Budget::unlimited()).unwrap().map(|answer| match answer {
        Answer::Run(run) => replay::shows(model, claim, &run).map(|()| Some(run.steps.len())).unwrap(),
        _ => None,
    })
}

#[test]
#[ignore = "slow: runs Z3 on random models"]
fn spacer_agrees_with_the_native_engine() {
    let mut tally = Tally::default();
    let text = |rng: &mut Rng| if rng.bool() { with_claims::<2>(rng) } else { unbounded_system(rng) };
    for_claims(24, text, |model, claim, context| {
        let native = steps(&outcome(Engine::Native, 300, (model, claim), context));
        tally.compare(spacer_steps(model, claim, 300_000), native, context);
    });
    tally.at_least(80);
}

#[test]
fn spacer_settles_counters_and_unbounded_nets_within_its_limit() {
    let (model, claims) = testing::system(
        r#"var made, sold: int = 0  var buyer: string = ""  states open, stock, shut  initial open  final shut
        action make: open -> open + stock when made' == made + 1
        action sell: open + stock -> open when sold' == sold + 1 && buyer' != ""
        action close: open -> shut
        property some_sold: G (shut && made > 0 -> sold > 0)
        invariant named: sold > 0 -> buyer != ""
        witness three: F sold == 3"#,
    );
    let found = |rlimit| claims.iter().map(|claim| spacer_steps(&model, claim, rlimit)).collect::<Vec<_>>();
    assert_eq!(found(5_000_000), [Some(None), Some(None), Some(Some(7))]);
    assert_eq!(found(10), [None; 3]);

    let (question, little_memory) = (Question::of(&model, &claims[0]), Budget::new(20 << 20, &|_| Ok(())));
    assert_eq!(spacer(&model, &question, 100_000, &little_memory).err(), Some(Stop::Memory));
}
