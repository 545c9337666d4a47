//! The parts of a guard that allow no step.

use crate::base::budget::{Budget, Stop};
use crate::engine::stepper::{Given, Partial, Stepper};
use crate::model::{AnyNode, Formula, Marking, Model, StateId, TransitionId, Value, VarRef};
use itertools::Itertools;

/// A transition that has its tokens, and no step.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Blocked {
    pub via: TransitionId,
    /// The positions of [conjuncts](Formula::conjuncts) of its guard that no step satisfies together, none of them needless.
    pub conjuncts: Vec<usize>,
    pub fault: Fault,
}

/// What those conjuncts turn on.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Fault {
    pub values: Vec<(VarRef, Value)>,
    pub tokens: Vec<(StateId, u64)>,
    /// The variables that have no one value.
    pub open: Vec<VarRef>,
}

/// For a step that the stepper does not allow. `None` if what stops it is a diagram's own way to keep track of tokens.
pub fn blame(
    model: &Model,
    stepper: &mut Stepper,
    marking: &Marking,
    attempt @ (from, via, given): (&Partial, TransitionId, &Given),
    budget: &Budget,
) -> Result<Option<Blocked>, Stop> {
    let parts: Vec<&Formula> = model.transitions[via].guard.iter().flat_map(Formula::conjuncts).collect();
    let mut conjuncts = (0..parts.len()).collect_vec();
    // One that is false alone says most. Else each is left out in turn, for good if the rest still clash.
    for at in 0..parts.len() {
        if !stepper.satisfies(attempt, &[at], budget)? {
            conjuncts = vec![at];
            break;
        }
    }
    for at in conjuncts.clone() {
        let rest = conjuncts.iter().copied().filter(|&other| other != at).collect_vec();
        if rest.len() > 1 && !stepper.satisfies(attempt, &rest, budget)? {
            conjuncts = rest;
        }
    }
    let nodes = || conjuncts.iter().map(|&at| AnyNode::Formula(parts[at]));
    let (vars, states) = (nodes().flat_map(AnyNode::vars).unique(), nodes().flat_map(AnyNode::counted_states).unique());
    let mut fault = Fault { tokens: states.map(|state| (state, marking.tokens(state))).collect(), ..Fault::default() };
    for var in vars.collect_vec() {
        let written = || given.iter().find(|(written, _)| *written == var.var).map(|(_, value)| value.clone());
        match if var.primed { written() } else { stepper.value(from, var.var) } {
            _ if model.diagram.is_some() && model.is_counter(&model.vars[var.var].name) => return Ok(None),
            Some(value) => fault.values.push((var, value)),
            None => fault.open.push(var),
        }
    }
    let is_drawn = |&(state, _): &(StateId, u64)| model.diagram.as_ref().is_some_and(|it| state < it.places.len());
    Ok((!conjuncts.is_empty() && !fault.tokens.iter().any(is_drawn)).then_some(Blocked { via, conjuncts, fault }))
}
