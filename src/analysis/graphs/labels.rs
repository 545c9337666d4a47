//! Automaton states and transition formulas as formulas.

use super::AutomatonState;
use crate::base::budget::{Budget, Stop};
use crate::engine::automaton::{Automaton, AutomatonStateId, TransitionFormula, TransitionFormulaId};
use crate::model::{Formula, FormulaKind};

/// Nested `<->` and `R` double in size at each level when they are written out.
const MOST_OBLIGATIONS: usize = 5000;

/// The conjunction (if `all`) or disjunction of the parts, without constants or repeats.
pub fn junction(all: bool, parts: impl IntoIterator<Item = Formula>) -> Formula {
    let mut kept = Vec::new();
    for part in parts {
        match *part.kind {
            FormulaKind::Const(truth) if truth == all => {}
            FormulaKind::Const(_) => return part,
            _ if kept.contains(&part) => {}
            _ => kept.push(part),
        }
    }
    match kept.len() {
        0 => FormulaKind::Const(all).into(),
        1 => kept.remove(0),
        _ => if all { FormulaKind::And(kept) } else { FormulaKind::Or(kept) }.into(),
    }
}

pub fn automaton_state(automaton: &Automaton, automaton_state: AutomatonStateId, number: usize) -> AutomatonState {
    let parts = automaton.obligations(automaton_state).iter().map(|&obligation| automaton.formula(obligation));
    AutomatonState {
        number,
        formula: automaton.is_within(automaton_state, MOST_OBLIGATIONS).then(|| junction(true, parts)),
    }
}

/// What the data must satisfy to meet the transition formula while handing on no more than `target` has.
pub fn asked(
    automaton: &mut Automaton,
    delta: TransitionFormulaId,
    target: AutomatonStateId,
    budget: &Budget,
) -> Result<Formula, Stop> {
    budget.spend(4)?;
    budget.hold(64)?;
    Ok(match automaton.get(delta).clone() {
        TransitionFormula::Condition(id, truth) => automaton.condition(id).clone().is(truth),
        TransitionFormula::Next(obligation) => {
            let handed_on = automaton.automaton_state(&[obligation]);
            FormulaKind::Const(automaton.is_weaker(handed_on, target)).into()
        }
        TransitionFormula::All(parts) | TransitionFormula::Any(parts) => {
            let parts = parts.into_iter().map(|part| asked(automaton, part, target, budget));
            let parts = parts.collect::<Result<Vec<_>, _>>()?;
            junction(matches!(automaton.get(delta), TransitionFormula::All(_)), parts)
        }
    })
}
