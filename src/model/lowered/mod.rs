//! A model and a claim as the engine takes them: the claim has no pattern, prime, past operator or `tokens`.
//!
//! Each pass may add variables and split actions, but keeps the transitions and the runs. So a run of the result is one of
//! the user's model, once the added variables are dropped.

mod monitors;
mod patterns;

use super::{AnyNode, Claim, ClaimKind, Counted, Formula, FormulaKind, Model};
use crate::base::budget::{Budget, Stop};
use std::borrow::Cow;

pub struct Lowered<'a> {
    pub model: Cow<'a, Model>,
    pub claim: Claim,
}

impl<'a> Lowered<'a> {
    pub fn new(source: &'a Model, claim: &Claim, budget: &Budget) -> Result<Self, Stop> {
        let (mut model, mut formula) = (Cow::Borrowed(source), claim.formula.clone());
        let has = |formula: &Formula, is_it: fn(&Formula) -> bool| AnyNode::Formula(formula).formulas().any(is_it);
        if has(&formula, |it| matches!(*it.kind, FormulaKind::Pattern(..))) {
            formula = patterns::split_actions(model.to_mut(), &formula, budget)?;
        }
        let is_invariant = claim.kind == ClaimKind::Invariant;
        if has(&formula, Formula::is_past_operator) || formula.has_primes() || is_invariant && !formula.is_condition() {
            formula = monitors::add(model.to_mut(), &formula, is_invariant, budget)?;
        }
        let counted = Counted::new(&model, [&formula]);
        let claim = Claim { formula: counted.formula(&formula), ..claim.clone() };
        let counted = if let Cow::Owned(counted) = counted.model { Some(counted) } else { None };
        Ok(Self { model: counted.map_or(model, Cow::Owned), claim })
    }
}
