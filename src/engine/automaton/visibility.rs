//! What an automaton state can notice of the steps to come.

use super::normal::Ltl;
use super::{Automaton, AutomatonStateId, ConditionId, Letter, TokensId, TransitionFormula};
use crate::base::graph::reachable;
use crate::model::{ActionId, StateId};

/// Steps that take none of these actions, and change neither these states nor these conditions, look alike to an automaton state.
#[derive(Default)]
pub struct Visible {
    pub actions: Vec<ActionId>,
    pub states: Vec<StateId>,
    pub conditions: Vec<ConditionId>,
}

impl Automaton {
    /// All that the automaton state may ever ask.
    pub fn visible_ahead(&self, automaton_state: AutomatonStateId) -> Visible {
        let mut visible = Visible::default();
        let formulas = &self.form.formulas;
        for part in reachable(self.obligations(automaton_state).to_vec(), |part| formulas[part].operands()) {
            match formulas[part] {
                Ltl::State(index, _) => visible.states.push(self.form.states[index]),
                Ltl::Next { action, .. } => visible.actions.extend(action),
                Ltl::Condition(condition, _) => visible.conditions.push(condition),
                _ => {}
            }
        }
        visible
    }

    /// A condition that only matters with other tokens, as `x > 0` does in `G (done -> x > 0)`, is not visible yet.
    pub fn visible(&mut self, automaton_state: AutomatonStateId, tokens: TokensId) -> Visible {
        let letters = [false, true].map(|last| Letter { tokens, last, action: None });
        let obligations = self.automaton_states[automaton_state].clone();
        let roots: Vec<_> = obligations.into_iter().map(|obligation| self.next(obligation)).collect();
        let parts = reachable(roots, |delta| match self.deltas[delta].clone() {
            TransitionFormula::Condition(..) => Vec::new(),
            TransitionFormula::Next(obligation) => letters.map(|letter| self.unfold(obligation, letter)).into(),
            TransitionFormula::All(parts) | TransitionFormula::Any(parts) => parts,
        });
        let conditions = Vec::from_iter(parts).into_iter().filter_map(|delta| match self.deltas[delta] {
            TransitionFormula::Condition(condition, _) => Some(condition),
            _ => None,
        });
        Visible { conditions: conditions.collect(), ..self.visible_ahead(automaton_state) }
    }

    /// Whether the formula can tell a position from several like it in a row, by `X`, `WX` or `last`.
    pub fn counts_steps(&self) -> bool {
        self.form.counts_steps
    }
}
