//! Verdicts on random models with families, against an evaluator that does not expand them.

use super::{Outcome, Verdict, Verifier};
use crate::base::budget::{Budget, Stop};
use crate::engine::reduction::symmetry::for_each_swap;
use crate::engine::techniques::Method;
use crate::engine::{Answer, Portfolio};
use crate::model::{Claim, Configuration, Model, Question, Run, Value};
use crate::testing::families::tree::{Kind, Program};
use crate::testing::families::{Found, Goal, Graph, Step, random_program};
use crate::testing::{self, for_seeds};
use itertools::Itertools;
use std::cell::Cell;

/// A claim is left out if the evaluator needs more evaluations than these.
const MOST_EVALUATIONS: usize = 30_000;
/// The verifier gives up once it has called its watcher so often, which it does after a fixed amount of work.
const MOST_WATCHES: usize = 100;
const MOST_SEARCH_WORK: u64 = 500_000;

#[derive(Debug, Default)]
struct Tally {
    compared: usize,
    holding: usize,
    without_run: usize,
    /// Those whose shortest run has more than 2 steps.
    long: usize,
    too_large: usize,
    unknown: usize,
}

#[test]
fn verdicts_and_runs_agree_with_the_unexpanded_model() {
    let mut tally = Tally::default();
    for_seeds(14, |rng| {
        let program = random_program(rng);
        let (text, mut graph) = (program.text(), Graph::new(&program));
        let (model, claims) = testing::system(&text);
        for (written, claim) in program.claims.iter().zip_eq(&claims) {
            let goal = Goal::of(written);
            let length = match goal.search(&mut graph, MOST_EVALUATIONS) {
                Found::TooLarge => {
                    tally.too_large += 1;
                    continue;
                }
                // Most random claims are decided at once or by no run, while a wrong reduction shows as a lost run.
                Found::Run(0 | 1) if rng.u8(..5) > 0 => continue,
                Found::NoRun if rng.u8(..3) > 0 => continue,
                Found::Run(length) => Some(length),
                Found::NoRun => None,
            };
            let holds = length.is_some() == (written.kind == Kind::Witness);
            for uses_symmetry in [false, true] {
                let context = format!("claim `{}`, with uses_symmetry = {uses_symmetry}, of\n{text}", claim.name);
                let Some(outcome) = verify(&model, claim, uses_symmetry, &context) else {
                    tally.unknown += 1;
                    continue;
                };
                if let Some(trace) = &outcome.run {
                    let replayed = replay(&goal, &mut graph, (&model, claim), &trace.kept);
                    replayed.unwrap_or_else(|fault| panic!("the run is wrong, as {fault}: {context}"));
                    let found = Some(trace.kept.steps.len());
                    assert!(
                        found == length || !outcome.shortest && found > length,
                        "{found:?} for {length:?}: {context}"
                    );
                }
                assert_eq!(outcome.run.is_some(), length.is_some(), "a shortest run has {length:?} steps: {context}");
                assert_eq!(outcome.verdict, if holds { Verdict::Holds } else { Verdict::Fails }, "{context}");
            }
            for method in [Method::Bfs, Method::Bmc, Method::Ic3] {
                let context = format!("{method:?} alone, on claim `{}` of\n{text}", claim.name);
                match search_alone(&model, claim, method) {
                    Some(Answer::NoRun { .. }) => assert_eq!(None, length, "{context}"),
                    Some(Answer::Run(run)) => assert_eq!(Some(run.steps.len()), length, "{context}"),
                    Some(Answer::Folded { .. }) => assert!(length.is_some(), "{context}"),
                    None => {}
                }
            }
            tally.compared += 1;
            tally.holding += usize::from(holds);
            tally.without_run += usize::from(length.is_none());
            tally.long += usize::from(length > Some(2));
        }
    });
    eprintln!("{tally:?}");
    let Tally { compared, holding, without_run, long, too_large, unknown } = tally;
    let shares = [holding, compared - holding, without_run, long];
    assert!(testing::is_one_seed() || shares.iter().all(|share| 5 * share >= compared), "too trivial: {tally:?}");
    assert!(testing::is_one_seed() || too_large <= compared && 10 * unknown <= compared, "too hard: {tally:?}");
}

#[test]
fn symmetry_is_found_in_most_models_that_were_made_with_it() {
    let (mut made, mut found) = (0, 0);
    for_seeds(30, |rng| {
        let program = random_program(rng);
        let ((model, _), mut swaps) = (testing::system(&program.text()), 0);
        for_each_swap(&model, &Question::any_run(&model.finals), &Budget::unlimited(), |_| swaps += 1).unwrap();
        made += usize::from(program.is_symmetric);
        found += usize::from(program.is_symmetric && swaps > 0);
    });
    eprintln!("{found} of {made}");
    assert!(testing::is_one_seed() || made >= 8 && 4 * found >= 3 * made, "{found} of {made}");
}

/// `None` if there is no verdict.
fn verify(model: &Model, claim: &Claim, uses_symmetry: bool, context: &str) -> Option<Outcome> {
    let watches = Cell::new(0);
    let watcher = |_| if watches.replace(watches.get() + 1) < MOST_WATCHES { Ok(()) } else { Err(Stop::Timeout) };
    let mut verifier = Verifier::new(model);
    verifier.settings.uses_symmetry = uses_symmetry;
    let outcome = verifier.verify(claim, &Budget::new(usize::MAX, &watcher));
    Some(outcome.unwrap_or_else(|error| panic!("{error}: {context}"))).filter(|it| it.verdict.reason().is_none())
}

/// What a technique that uses symmetry finds, unless it takes too long or gives up. In the verifier, another technique often
/// answers first and would hide its faults.
fn search_alone(model: &Model, claim: &Claim, method: Method) -> Option<Answer> {
    let (lowered, budget) = (testing::lowered(model, claim), Budget::unlimited());
    let question = Question::of(&lowered.model, &lowered.claim);
    let alone = Portfolio { methods: &[method], ..Portfolio::default() };
    budget.within(MOST_SEARCH_WORK, || alone.answer(&lowered.model, &question, &budget)).ok()?
}

/// Replays a run of the verifier in the evaluator, which knows cells and actions by their names.
fn replay(goal: &Goal, graph: &mut Graph, (model, claim): (&Model, &Claim), run: &Run) -> Result<(), String> {
    let (names, actions) = (graph.program.slot_names(), graph.program.actions.len());
    let slots = |configuration: &Configuration| {
        let slot = |name: &String| match model.vars.position(|var| var.name == *name) {
            Some(var) => number(&configuration.values[var]),
            None => configuration.marking.tokens(model.states.position(|it| it.name == *name).unwrap()) as i64,
        };
        names.iter().map(slot).collect_vec()
    };
    let steps = run.steps.iter().map(|step| Step {
        action: (0..actions).find(|&at| Program::action_name(at) == model.action_name(step.transition)).unwrap(),
        arguments: model.transitions[step.transition]
            .arguments
            .iter()
            .map(|it| number(it.value(&step.after)))
            .collect(),
        after: slots(&step.after),
    });
    let (start, steps) = (slots(&run.start), steps.collect_vec());
    let bound = claim.bindings.first().map(|&var| number(&run.start.values[var]));
    let shown = format!("{names:?} start as {start:?}, with {bound:?} bound and the steps {steps:?}");
    goal.replay(graph, start, &steps, bound).map_err(|fault| format!("{fault} ({shown})"))
}

fn number(value: &Value) -> i64 {
    match value {
        Value::Number(number) => crate::base::num::plain(number).parse().unwrap(),
        Value::Bool(truth) => (*truth).into(),
        Value::Enum(_, position) => *position as i64 + 1,
        Value::String(text) => panic!("no model has a string such as {text}"),
    }
}
