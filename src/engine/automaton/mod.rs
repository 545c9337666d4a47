//! A nondeterministic automaton for an LTLf formula, built on demand.
//!
//! A state is a set of obligations: formulas that must all hold at the current position. The tokens and the next action
//! are always known to the caller, so they are put in at once and no letters are enumerated. What is left is a
//! [`TransitionFormula`]: and/or over conditions on the data now and obligations for the next position. Each way to meet
//! it is an edge. For `G (pay -> F x > 0)`, with `pay` next:
//!
//! ```text
//! (x > 0  or  next: F x > 0)  and  next: G (pay -> F x > 0)
//! ```
//!
//! At the last position there is no next action, and the transition formula has conditions only. That is acceptance.
//! This follows the δ of De Giacomo, De Masellis and Montali (2014), with strong and weak next told apart to the end.

mod lift;
mod normal;
mod raise;
pub mod stuttering;
#[cfg(test)]
mod tests;
pub mod visibility;
mod ways;

pub use normal::{ConditionId, Ltl, ObligationId};
pub use visibility::Visible;
pub use ways::{Sign, Way};

use super::and_or::impl_junction;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Interner, define_id};
use crate::model::{ActionId, Formula, Marking, Question, StateId};
use itertools::Itertools;
use normal::NormalForm;
use rustc_hash::FxHashMap;

define_id!(
    /// A state of the automaton.
    AutomatonStateId
);
define_id!(TransitionFormulaId);
define_id!(
    /// Which of the states that the formula names have a token.
    TokensId
);

/// What a position must meet. `All` of nothing is true, and `Any` of nothing is false.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum TransitionFormula {
    /// The condition has this truth value now.
    Condition(ConditionId, bool),
    /// The obligation holds at the next position.
    Next(ObligationId),
    All(Vec<TransitionFormulaId>),
    Any(Vec<TransitionFormulaId>),
}

impl_junction!(TransitionFormula, TransitionFormulaId);

/// What is known of a position apart from its data.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Letter {
    tokens: TokensId,
    last: bool,
    /// The next action, if the formula names it.
    action: Option<ActionId>,
}

#[derive(Clone, Default)]
pub struct Automaton {
    form: NormalForm,
    /// Sorted sets of obligations, none of them a conjunction. The first is the start.
    automaton_states: Interner<AutomatonStateId, Vec<ObligationId>>,
    tokens: Interner<TokensId, Vec<bool>>,
    deltas: Interner<TransitionFormulaId, TransitionFormula>,
    of_obligation: FxHashMap<(ObligationId, Letter), TransitionFormulaId>,
    of_state: FxHashMap<(AutomatonStateId, Letter), TransitionFormulaId>,
}

impl Automaton {
    /// For the runs that the question asks for. The `stand_ins` are conditions on the data in place of some states.
    pub fn new(question: &Question, stand_ins: FxHashMap<StateId, Formula>, budget: &Budget) -> Result<Self, Stop> {
        let mut automaton = Self::default();
        automaton.form.stand_ins = stand_ins;
        let root = automaton.form.normalise(&question.formula, question.truth, budget)?;
        automaton.automaton_state(&[root]);
        Ok(automaton)
    }

    pub fn start(&self) -> AutomatonStateId {
        AutomatonStateId::new(0)
    }

    /// The largest parts of the formula that speak of the data alone.
    pub fn conditions(&self) -> impl Iterator<Item = (ConditionId, &Formula)> {
        self.form.conditions.iter()
    }

    /// The state that has these obligations.
    pub fn automaton_state(&mut self, obligations: &[ObligationId]) -> AutomatonStateId {
        let parts = obligations.iter().flat_map(|obligation| self.conjuncts(obligation));
        self.automaton_states.intern(parts.copied().sorted_unstable().dedup().collect())
    }

    pub fn obligations(&self, automaton_state: AutomatonStateId) -> &[ObligationId] {
        &self.automaton_states[automaton_state]
    }

    pub fn ltl(&self, obligation: ObligationId) -> &Ltl {
        &self.form.formulas[obligation]
    }

    pub fn conjuncts<'a>(&'a self, obligation: &'a ObligationId) -> &'a [ObligationId] {
        self.form.formulas.operands(true, obligation)
    }

    /// The obligation's truth, if it is a constant.
    pub fn truth(&self, obligation: ObligationId) -> Option<bool> {
        self.form.formulas.constant(obligation)
    }

    pub fn condition(&self, condition: ConditionId) -> &Formula {
        &self.form.conditions[condition]
    }

    /// Whether `weak` has no obligation that `strong` lacks, and so accepts whatever that does.
    pub fn is_weaker(&self, weak: AutomatonStateId, strong: AutomatonStateId) -> bool {
        let mut strong = self.automaton_states[strong].iter();
        self.automaton_states[weak]
            .iter()
            .all(|obligation| strong.find(|&other| other >= obligation) == Some(obligation))
    }

    /// An automaton state is weaker than another only if it has no bit here that the other lacks.
    pub fn signature(&self, automaton_state: AutomatonStateId, bits: usize) -> u128 {
        self.automaton_states[automaton_state].iter().fold(0, |set, obligation| set | 1 << (obligation.index() % bits))
    }

    pub fn tokens(&mut self, marking: &Marking) -> TokensId {
        self.tokens.intern(self.form.states.iter().map(|&state| marking.tokens(state) > 0).collect())
    }

    /// What `automaton_state` asks of a position with these tokens, which is followed by `action` or else is the last.
    pub fn delta(
        &mut self,
        automaton_state: AutomatonStateId,
        tokens: TokensId,
        action: Option<ActionId>,
    ) -> TransitionFormulaId {
        let named = action.filter(|action| self.form.actions.contains(action));
        let letter = Letter { tokens, last: action.is_none(), action: named };
        if let Some(&delta) = self.of_state.get(&(automaton_state, letter)) {
            return delta;
        }
        let obligations = self.automaton_states[automaton_state].clone();
        let is_choice = |obligation: &&ObligationId| matches!(self.form.formulas[**obligation], Ltl::Any(_));
        // Twenty rules like `F a -> F b` would lead to a million states at once. So each choice waits for its action.
        let may_wait = !letter.last && obligations.iter().filter(is_choice).count() > 1;
        let mut parts = Vec::new();
        for obligation in obligations {
            let waits = may_wait && self.only_waits(obligation, letter);
            parts.push(if waits { self.next(obligation) } else { self.unfold(obligation, letter) });
        }
        let delta = self.deltas.junction(true, parts);
        self.of_state.insert((automaton_state, letter), delta);
        delta
    }

    pub fn get(&self, delta: TransitionFormulaId) -> &TransitionFormula {
        &self.deltas[delta]
    }

    /// The conditions that a transition formula may ask for, and for each obligation that it may hand on, the state
    /// that has it alone.
    pub fn leaves(&mut self, delta: TransitionFormulaId) -> (Vec<(ConditionId, bool)>, Vec<AutomatonStateId>) {
        let (mut conditions, mut states) = (Vec::new(), Vec::new());
        for leaf in self.deltas.leaves([delta]) {
            if let TransitionFormula::Condition(condition, truth) = self.deltas[leaf] {
                conditions.push((condition, truth));
            } else if let TransitionFormula::Next(obligation) = self.deltas[leaf] {
                states.push(self.automaton_state(&[obligation]));
            }
        }
        (conditions, states)
    }

    fn unfold(&mut self, obligation: ObligationId, letter: Letter) -> TransitionFormulaId {
        if let Some(&delta) = self.of_obligation.get(&(obligation, letter)) {
            return delta;
        }
        let delta = match self.form.formulas[obligation].clone() {
            Ltl::Condition(condition, truth) => self.deltas.intern(TransitionFormula::Condition(condition, truth)),
            Ltl::State(index, truth) => self.constant(self.tokens[letter.tokens][index] == truth),
            Ltl::All(parts) | Ltl::Any(parts) => {
                let parts: Vec<_> = parts.into_iter().map(|part| self.unfold(part, letter)).collect();
                self.deltas.junction(matches!(self.form.formulas[obligation], Ltl::All(_)), parts)
            }
            Ltl::Next { action, weak, then } => {
                let taken = !letter.last && (action.is_none() || action == letter.action);
                if taken { self.next(then) } else { self.constant(weak) }
            }
            Ltl::Until { weak, meanwhile, finally } => {
                let again = if letter.last { self.constant(weak) } else { self.next(obligation) };
                let (meanwhile, finally) = (self.unfold(meanwhile, letter), self.unfold(finally, letter));
                let wait = self.deltas.junction(true, [meanwhile, again]);
                self.deltas.junction(false, [finally, wait])
            }
        };
        self.of_obligation.insert((obligation, letter), delta);
        delta
    }

    /// Whether the obligation asks just that it hold at the next position.
    fn only_waits(&mut self, obligation: ObligationId, letter: Letter) -> bool {
        self.form.formulas.leaves([obligation]).into_iter().all(|part| {
            let delta = self.unfold(part, letter);
            self.deltas[delta] == TransitionFormula::Next(part)
        })
    }

    fn next(&mut self, obligation: ObligationId) -> TransitionFormulaId {
        match self.form.formulas.constant(obligation) {
            Some(truth) => self.constant(truth),
            None => self.deltas.intern(TransitionFormula::Next(obligation)),
        }
    }

    fn constant(&mut self, truth: bool) -> TransitionFormulaId {
        self.deltas.junction(truth, [])
    }
}
