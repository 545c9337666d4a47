//! What the engine is asked: whether there is a run of some kind.

use super::{Claim, ClaimKind, Finals, Formula, FormulaKind, Model};

/// The runs to look for: those on which `formula` has the value `truth`, and that end in `finals`.
pub struct Question<'a> {
    pub formula: Formula,
    pub truth: bool,
    pub finals: &'a Finals,
    /// Whether the answer that there is none must come with an invariant.
    pub needs_invariant: bool,
}

impl<'a> Question<'a> {
    pub fn new(formula: Formula, truth: bool, finals: &'a Finals) -> Self {
        Self { formula, truth, finals, needs_invariant: false }
    }

    /// Any run that ends in `finals`.
    pub fn any_run(finals: &'a Finals) -> Self {
        Self::new(FormulaKind::Const(true).into(), true, finals)
    }

    /// The runs that bear out a witness, or refute a property or an invariant.
    pub fn of(model: &'a Model, claim: &Claim) -> Self {
        let formula = claim.formula.clone();
        if claim.kind == ClaimKind::Invariant {
            return Self::new(Formula::new(FormulaKind::Always(formula), claim.formula.span), false, &Finals::Any);
        }
        Self::new(formula, claim.kind == ClaimKind::Witness, &model.finals)
    }
}
