//! Obligations as formulas again, for people to read.

use super::normal::Ltl;
use super::{Automaton, ObligationId};
use crate::model::{Formula, FormulaKind};

impl Automaton {
    /// The obligation as a formula.
    pub fn formula(&self, obligation: ObligationId) -> Formula {
        use FormulaKind as F;
        let formulas = &self.form.formulas;
        let raise = |part: &ObligationId| self.formula(*part);
        Formula::from(match (&formulas[obligation], formulas.constant(obligation)) {
            (_, Some(truth)) => F::Const(truth),
            (&Ltl::Condition(condition, truth), _) => return self.form.conditions[condition].clone().is(truth),
            (&Ltl::State(index, truth), _) => return Formula::from(F::State(self.form.states[index])).is(truth),
            (Ltl::All(parts), _) => F::And(parts.iter().map(raise).collect()),
            (Ltl::Any(parts), _) => F::Or(parts.iter().map(raise).collect()),
            (Ltl::Next { action, weak, then }, _) => match (*action, *weak) {
                (_, weak) if formulas.constant(*then) == Some(!weak) => {
                    return Formula::from(action.map_or(F::Last, F::Action)).is(action.is_some() != weak);
                }
                (None, false) => F::Next(raise(then)),
                (None, true) => F::WeakNext(raise(then)),
                (Some(action), false) => F::After(action, raise(then)),
                (Some(action), true) => F::WeakAfter(action, raise(then)),
            },
            (Ltl::Until { weak, meanwhile, finally }, _) => match weak {
                false if formulas.constant(*meanwhile) == Some(true) => F::Eventually(raise(finally)),
                true if formulas.constant(*finally) == Some(false) => F::Always(raise(meanwhile)),
                false => F::Until(raise(meanwhile), raise(finally)),
                true => F::WeakUntil(raise(meanwhile), raise(finally)),
            },
        })
    }
}
