//! What is said of blocked guards, against trying all new values.

use super::blocked::{Conjunction, Standing, explain};
use super::choices::{is_satisfiable, residue};
use crate::base::budget::Budget;
use crate::driver::Request;
use crate::model::{Configuration, Formula, Model, Transition, Type, replay};
use crate::report::{ColorMode, Reporter};
use crate::testing::{self, brute_force, random::Generator};
use itertools::Itertools;

fn has_step(model: &Model, transition: &Transition, guard: &Formula, at: &Configuration) -> bool {
    let choices = at.values.iter_enumerated().map(|(var, value)| {
        if transition.writes.contains(&var) { brute_force::values(model, var) } else { vec![value.clone()] }
    });
    let mut all = testing::combinations(&choices.collect_vec()).into_iter();
    all.any(|after| replay::guard_holds(guard, at, &Configuration::of(after.into_iter().collect()).values))
}

/// Whether a part is at fault by itself or several clash, never both, and so in each alternative.
fn finds_fault(Conjunction { parts, .. }: &Conjunction) -> bool {
    let [unmet, clashing] =
        [Standing::Unmet, Standing::Clash].map(|it| parts.iter().filter(|part| part.standing == it).count());
    matches!((unmet, clashing), (1.., 0) | (0, 2..))
        && parts.iter().flat_map(|part| &part.alternatives).all(finds_fault)
}

#[test]
fn a_guard_is_found_blocked_just_if_no_values_satisfy_it_and_then_has_parts_at_fault() {
    let (budget, mut blocked_with_primes) = (&Budget::unlimited(), 0);
    testing::for_seeds(300, |rng| {
        let text = Generator::new(rng).system();
        let (sources, model, _) = &testing::load(&text, Request::default());
        // The rationals cannot all be tried.
        if model.vars.iter().any(|var| var.ty == Type::Rat) {
            return;
        }
        let at = &brute_force::random_word(rng, model).start;
        for transition in &model.transitions {
            let Some(guard) = &transition.guard else { continue };
            let expected = has_step(model, transition, guard, at);
            assert_eq!(is_satisfiable(model, &residue(guard, at), true, budget), Some(expected), "{text}\n{at:?}");
            if !expected {
                let why =
                    explain(Reporter { model, sources, color: ColorMode::Plain }, transition, at, budget).unwrap();
                assert!(finds_fault(&why.guard), "{text}\n{at:?}");
                blocked_with_primes += usize::from(guard.has_primes());
            }
        }
    });
    assert!(blocked_with_primes > 20 || testing::is_one_seed(), "{blocked_with_primes}");
}
