//! Tests on tokens as arcs: an upper bound is an inhibitor arc, and a lower bound an arc in each direction.

use super::limits::refusal;
use crate::base::num::{Int, Rat};
use crate::base::source::Diagnostic;
use crate::frontend::syntax::tree::MAX_TOKENS;
use crate::model::{AnyNode, Comparison, Formula, FormulaKind, Marking, StateId, TermKind, Transition};
use std::collections::BTreeMap;

/// A transition as a net has it.
pub struct Drawn {
    /// Its guard speaks of variables alone.
    pub step: Transition,
    /// It needs fewer tokens than this on each of the states.
    pub inhibitors: BTreeMap<StateId, u64>,
}

pub fn draw(step: &Transition) -> Result<Drawn, Diagnostic> {
    let counts = |formula: &Formula| AnyNode::Formula(formula).counted_states().next().is_some();
    let mut drawn = Drawn { step: step.clone(), inhibitors: BTreeMap::new() };
    let Some(guard) = step.guard.as_ref().filter(|guard| counts(guard)) else { return Ok(drawn) };
    let (mut open, mut rest) = (vec![guard], Vec::new());
    while let Some(part) = open.pop() {
        match &*part.kind {
            _ if !counts(part) => rest.push(part.clone()),
            FormulaKind::And(parts) => open.extend(parts.iter().rev()),
            _ => drawn.test(part).ok_or_else(|| {
                let help = "an arc compares the tokens of one state with a number, whatever the rest of the guard says";
                refusal("this use of `tokens`").at(part.span).help(help)
            })?,
        }
    }
    drawn.step.guard = if rest.len() > 1 { Some(Formula::new(FormulaKind::And(rest), guard.span)) } else { rest.pop() };
    Ok(drawn)
}

impl Drawn {
    /// Adds the arcs for one comparison, if there are any that say the same.
    fn test(&mut self, test: &Formula) -> Option<()> {
        use Comparison::*;
        let FormulaKind::Compare(left, comparison, right) = &*test.kind else { return None };
        let (state, comparison, bound): (_, _, &Rat) = match (&*left.kind, &*right.kind) {
            (&TermKind::Tokens(state), TermKind::Const(bound)) => (state, *comparison, bound),
            (TermKind::Const(bound), &TermKind::Tokens(state)) => {
                let mirrored = [(Lt, Gt), (Le, Ge), (Gt, Lt), (Ge, Le)].into_iter().find(|it| it.0 == *comparison);
                (state, mirrored.map_or(*comparison, |it| it.1), bound)
            }
            _ => return None,
        };
        let (reached, passed) = (bound.ceil(), bound.floor() + Int::ONE);
        let (fewest, too_many) = match comparison {
            Lt => (Int::ZERO, Some(reached)),
            Le => (Int::ZERO, Some(passed)),
            Eq => (reached, Some(passed)),
            Ge => (reached, None),
            Gt => (passed, None),
            Ne => (bound.is_zero().then_some(Int::ONE)?, None),
        };
        let weight = |count: Int| u64::try_from(count).ok().filter(|&count| count <= MAX_TOKENS);
        if let Some(too_many) = too_many {
            let too_many = weight(too_many).filter(|&count| count > 0)?;
            self.inhibitors.entry(state).and_modify(|least| *least = too_many.min(*least)).or_insert(too_many);
        }
        let more = weight(fewest.max(Int::ZERO))?.saturating_sub(self.step.from.tokens(state));
        let with_more = |tokens: &Marking| tokens.iter().chain([(state, more)]).collect();
        self.step.from = with_more(&self.step.from);
        if self.step.resets(state).is_none() {
            self.step.to = with_more(&self.step.to);
        }
        Some(())
    }
}
