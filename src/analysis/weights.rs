//! Positive weights for the states, by which the arcs alone bound the tokens.

use crate::base::budget::{Budget, Stop};
use crate::base::ids::IndexVec;
use crate::base::num::{self, Int};
use crate::engine::arith::{Fact, Linear, Relation, Row, Set, Sort};
use crate::model::{Model, StateId, Transition};

/// Small enough to leave work for the complete test.
const RAISING_WORK: u64 = 200_000;

/// Whether there are weights under which no step makes the marking heavier.
pub fn never_grow(model: &Model, budget: &Budget) -> Result<bool, Stop> {
    if budget.within(RAISING_WORK, || raising_finds_weights(model, budget))? == Some(true) {
        return Ok(true);
    }
    let rows = model.transitions.iter().map(|step| Row::new(gain(step).negated(), Relation::Ge));
    let positive = |state| Row::new(Linear::new([(state, Int::ONE)], Int::NEG_ONE), Relation::Ge);
    let facts: Vec<Fact> = rows.chain((0..model.states.len()).map(positive)).map(Fact::from).collect();
    budget.spend(facts.len() * model.states.len())?;
    let weights = Set::polyhedron(&vec![Sort::Rat; model.states.len()]);
    Ok(!weights.meet(&facts, budget)?.is_empty())
}

/// The weight that a step adds.
fn gain(step: &Transition) -> Linear {
    Linear::new(step.effect().map(|(state, gain)| (state.index(), Int::from(gain))), Int::ZERO)
}

/// Makes up for what each step gains by raising the weight of a state that it drains. That settles on most workflow
/// nets, long before linear programming would. Where it does not, only the budget ends it.
fn raising_finds_weights(model: &Model, budget: &Budget) -> Result<bool, Stop> {
    let mut weights: IndexVec<StateId, Int> = model.states.iter().map(|_| Int::ONE).collect();
    loop {
        let mut settled = true;
        for transition in model.transitions.iter().rev() {
            let gain: Int = transition.effect().map(|(state, gain)| &weights[state] * gain).sum();
            budget.spend(1 + transition.effect().count() * num::size_of_int(&gain) / 8)?;
            if gain > Int::ZERO {
                let Some((drained, _)) = transition.effect().find(|&(_, gain)| gain < 0) else { return Ok(false) };
                weights[drained] += gain;
                settled = false;
            }
        }
        if settled {
            return Ok(true);
        }
    }
}
