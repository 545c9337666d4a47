//! What conditions leave open for the new values of a step, once the present values are known.

use crate::analysis::soundness::exists;
use crate::base::budget::Budget;
use crate::model::{
    Configuration, Finals, Formula, Model, Question, Replace, Rewriter, TermKind, Value, Var, VarId, VarRef,
};
use indexmap::IndexSet;

/// The work for one question.
const WORK: u64 = 200_000;

/// Puts in the values and the tokens of a configuration, and leaves the primed variables.
struct Present<'a, const FOLDS: bool>(&'a Configuration);

impl<const FOLDS: bool> Replace for Present<'_, FOLDS> {
    const FOLDS: bool = FOLDS;

    fn value(&mut self, VarRef { var, primed }: VarRef) -> Option<Value> {
        (!primed).then(|| self.0.values[var].clone())
    }

    fn term(&mut self, term: TermKind) -> TermKind {
        match term {
            TermKind::Tokens(state) => TermKind::Const(self.0.marking.tokens(state).into()),
            other => other,
        }
    }
}

/// Gives the variables new numbers from 0, and no primes.
#[derive(Default)]
struct Renumbered(IndexSet<VarId>);

impl Replace for Renumbered {
    fn var(&mut self, VarRef { var, .. }: VarRef) -> VarRef {
        VarRef { var: VarId::new(self.0.insert_full(var).0), primed: false }
    }
}

/// `n' == 3 + 1` for `n' == n + 1`. What the present values decide is dropped, unless that is all of it.
pub fn residue(formula: &Formula, at: &Configuration) -> Formula {
    let folded = Rewriter::new(Present::<true>(at)).formula(formula);
    if folded.truth().is_none() { folded } else { Rewriter::new(Present::<false>(at)).formula(formula) }
}

/// Whether some new values satisfy a [`residue`], if a little work tells. Unless `in_ranges`, they need only have their types.
pub fn is_satisfiable(model: &Model, residue: &Formula, in_ranges: bool, budget: &Budget) -> Option<bool> {
    let mut rewriter = Rewriter::new(Renumbered::default());
    let formula = rewriter.formula(residue);
    let free = |&var: &VarId| {
        let Var { name, ty, min, max, span, .. } = &model.vars[var];
        let [min, max] = [min, max].map(|end| end.clone().filter(|_| in_ranges));
        Var { min, max, ..Var::new(name.clone(), *ty, *span) }
    };
    // The runs of this model have no steps, and start from any values.
    let probe = Model::of_data(model.enums.clone(), rewriter.replace.0.iter().map(free).collect());
    exists(&probe, &Question::new(formula, true, &Finals::Any), WORK, &budget.aside()).ok().flatten()
}
