//! The state equation of the arcs, by which a surplus of tokens is ruled out without a search.
//!
//! Each reachable marking is the initial one plus what each transition adds, times the number of its steps. A step that
//! clears a state leaves no more than that, and guards only leave out runs. So if no rational numbers of steps give some tokens
//! or more, then no run does.

use crate::base::budget::{Budget, Stop};
use crate::base::ids::IndexVec;
use crate::base::num::Int;
use crate::engine::arith::Fraction;
use crate::engine::solver::{Affine, Constraint, NumberId, Relation, Separator};
use crate::model::{FinalEntry, Marking, Model, StateId};
use itertools::Itertools;

struct StateEquation {
    solutions: Separator,
    /// The tokens on each state, as a sum over the numbers of steps.
    tokens: IndexVec<StateId, Affine>,
}

/// Whether the equation shows that the model is bounded and has no improper completion, and if `safe`, that no state gets two tokens.
pub fn excludes_surplus(model: &Model, safe: bool, budget: &Budget) -> Result<bool, Stop> {
    let mut equation = StateEquation::new(model, &model.initial, budget)?;
    let entries = model.finals.entries();
    let sets = entries.iter().filter(|entry| matches!(entry, FinalEntry::AnyIn(_))).flat_map(FinalEntry::states);
    for state in sets.chain(model.states.indices().filter(|_| safe)).unique() {
        if equation.allows(&[at_least(&equation.tokens[state], 2)], budget)? {
            return Ok(false);
        }
    }
    for entry in entries {
        if let FinalEntry::Exactly(tokens) = entry
            && !tokens.is_empty()
            && equation.allows_more_than(tokens, budget)?
        {
            return Ok(false);
        }
    }
    // Steps that can repeat without limit and add tokens would make some out of none.
    let none = Marking::default();
    Ok(safe || !StateEquation::new(model, &none, budget)?.allows_more_than(&none, budget)?)
}

fn at_least(sum: &Affine, least: impl Into<Int>) -> Constraint {
    Constraint { sum: sum.negated().shifted(&Fraction::from(&least.into())), relation: Relation::AtMost }
}

impl StateEquation {
    fn new(model: &Model, initial: &Marking, budget: &Budget) -> Result<Self, Stop> {
        let start = |state| Affine::from(Fraction::from(&Int::from(initial.tokens(state))));
        let mut tokens: IndexVec<StateId, Affine> = model.states.indices().map(start).collect();
        let mut solutions = Separator::default();
        for (via, transition) in model.transitions.iter_enumerated() {
            budget.spend(32 + 16 * transition.effect().count())?;
            let steps = NumberId::new(via.index());
            solutions.assume(&at_least(&steps.into(), 0));
            transition.effect().for_each(|(state, gain)| tokens[state].terms.push((steps, (&Int::from(gain)).into())));
        }
        tokens.iter().for_each(|sum| solutions.assume(&at_least(sum, 0)));
        Ok(Self { solutions, tokens })
    }

    fn allows(&mut self, constraints: &[Constraint], budget: &Budget) -> Result<bool, Stop> {
        budget.room_for(self.solutions.bytes())?;
        Ok(self.solutions.weights(constraints, budget)?.is_none())
    }

    /// Whether there may be all of these tokens, and another.
    fn allows_more_than(&mut self, marking: &Marking, budget: &Budget) -> Result<bool, Stop> {
        let terms = self.tokens.iter().flat_map(|sum| sum.terms.iter().cloned()).collect_vec();
        budget.spend(self.tokens.len() + terms.len())?;
        let total = Affine::new(terms, self.tokens.iter().fold(Fraction::ZERO, |all, sum| &all + &sum.constant));
        let each = marking.iter().map(|(state, tokens)| at_least(&self.tokens[state], tokens));
        self.allows(&each.chain([at_least(&total, marking.total() + 1)]).collect_vec(), budget)
    }
}
