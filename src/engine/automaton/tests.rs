//! The automaton against the definition of the logic.

use super::*;
use crate::model::{Configuration, Finals, Model, Run, Step, replay};
use crate::testing::brute_force::{holds, random_word};
use crate::testing::random::Generator;
use crate::testing::{self, for_seeds};
use std::collections::BTreeSet;

/// The sets of obligations for the next position with which a transition formula can be met.
fn ways(automaton: &Automaton, delta: TransitionFormulaId, at: &Configuration) -> BTreeSet<BTreeSet<ObligationId>> {
    match automaton.get(delta) {
        TransitionFormula::Condition(condition, truth) => {
            (holds(automaton.condition(*condition), at) == *truth).then(BTreeSet::new).into_iter().collect()
        }
        TransitionFormula::Next(obligation) => [[*obligation].into()].into(),
        TransitionFormula::Any(parts) => parts.iter().flat_map(|&part| ways(automaton, part, at)).collect(),
        TransitionFormula::All(parts) => parts.iter().fold([BTreeSet::new()].into(), |so_far, &part| {
            ways(automaton, part, at).iter().flat_map(|way| so_far.iter().map(move |other| way | other)).collect()
        }),
    }
}

fn automaton(formula: &Formula, truth: bool) -> Automaton {
    let question = Question::new(formula.clone(), truth, &Finals::Any);
    Automaton::new(&question, Default::default(), &Budget::unlimited()).unwrap()
}

fn accepts(automaton: &mut Automaton, model: &Model, run: &Run) -> bool {
    let mut automaton_states = BTreeSet::from([automaton.start()]);
    for position in 0..=run.steps.len() {
        let tokens = automaton.tokens(&run.at(position).marking);
        let action = run.steps.get(position).map(|step| model.transitions[step.transition].action);
        for automaton_state in std::mem::take(&mut automaton_states) {
            let delta = automaton.delta(automaton_state, tokens, action);
            for way in ways(automaton, delta, run.at(position)) {
                assert!(action.is_some() || way.is_empty(), "an obligation outlives the run");
                automaton_states.insert(automaton.automaton_state(&Vec::from_iter(way)));
            }
        }
    }
    !automaton_states.is_empty()
}

#[test]
#[ignore = "slow: a random comparison"]
fn the_automaton_accepts_the_runs_that_satisfy_the_formula() {
    for_seeds(600, |rng| {
        let mut generator = Generator::new(rng);
        let text = format!("{}witness claim: {}", generator.system(), generator.formula(4));
        let (model, claims) = testing::system(&text);
        let mut automata = [false, true].map(|truth| automaton(&claims[0].formula, truth));
        for run in (0..20).map(|_| random_word(rng, &model)) {
            let truth = replay::satisfies(&run, &model, &claims[0].formula);
            let shown = automata[1].obligations(automata[1].start()).iter().map(|&part| automata[1].formula(part));
            assert_eq!(shown.into_iter().all(|part| replay::satisfies(&run, &model, &part)), truth, "{text}\n{run:?}");
            assert_eq!(
                automata.each_mut().map(|automaton| accepts(automaton, &model, &run)),
                [!truth, truth],
                "{text}\n{run:?}"
            );
        }
    });
}

#[test]
fn a_formula_that_is_said_to_be_stutter_invariant_is() {
    let mut ignoring = [0, 0];
    for_seeds(1_000, |rng| {
        let mut generator = Generator::new(rng);
        let text = format!("{}action stutter: s0 -> s0\nwitness claim: {}", generator.system(), generator.formula(3));
        let (model, claims) = testing::system(&text);
        let automaton = automaton(&claims[0].formula, rng.bool());
        let ignores = automaton.is_stutter_invariant(automaton.start());
        ignoring[usize::from(ignores)] += 1;
        for run in (0..20).filter(|_| ignores).map(|_| random_word(&mut rng.fork(), &model)).collect::<Vec<_>>() {
            for at in 0..=run.steps.len() {
                let mut stuttered = run.clone();
                stuttered
                    .steps
                    .insert(at, Step { transition: model.transitions.last_idx(), after: run.at(at).clone() });
                let [truth, stuttered] =
                    [&run, &stuttered].map(|run| replay::satisfies(run, &model, &claims[0].formula));
                assert_eq!(truth, stuttered, "stuttering at {at} of {run:?} for\n{text}");
            }
        }
    });
    assert!(ignoring[0] + ignoring[1] == 1 || ignoring.iter().all(|&count| count > 100), "{ignoring:?}");
}
