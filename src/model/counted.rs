//! A model without `tokens(s)`, as the engine takes it.
//!
//! Each state that is counted gets an `int` variable, which every step keeps equal to its tokens, and the state stays
//! as it is. So the runs are the same, and whatever reasons about the arcs alone may still take it that more tokens
//! never disable a step: a test on tokens, such as an inhibitor arc, is a guard like any other.

use super::rewrite::{Replace, Rewriter};
use super::{
    AnyNode, Comparison, Configuration, Formula, FormulaKind, Marking, Model, StateId, TermKind, Trace, Transition,
    Value, VarId, VarRef, replay,
};
use crate::base::ids::IndexVec;
use itertools::Itertools;
use std::borrow::Cow;
use std::sync::Arc;

pub struct Counted<'a> {
    /// It has the states and transitions of the user's model, and the counters after that model's variables.
    pub model: Cow<'a, Model>,
    /// The state of each counter, in order.
    states: Vec<StateId>,
}

impl<'a> Counted<'a> {
    /// Counts the states that the guards or the formulas ask for.
    pub fn new<'f>(source: &'a Model, formulas: impl IntoIterator<Item = &'f Formula>) -> Self {
        let guards = source.transitions.iter().flat_map(|it| &it.guard).dedup_by(|a, b| Arc::ptr_eq(&a.kind, &b.kind));
        let asked = |formula: &Formula| AnyNode::Formula(formula).counted_states().collect_vec();
        let states = guards.flat_map(asked).chain(formulas.into_iter().flat_map(asked)).sorted().dedup().collect_vec();
        if states.is_empty() {
            return Self { model: Cow::Borrowed(source), states };
        }
        let mut model = source.clone();
        // The counters of a whole family of states are a family too.
        let counted =
            states.iter().filter_map(|&state| source.states[state].cell.as_ref()).counts_by(|it| &it.family.name);
        let cell = |state: StateId| {
            source.states[state].cell.clone().filter(|it| counted[&it.family.name] == it.family.size())
        };
        model.vars.extend(states.iter().map(|&state| super::Var {
            min: None,
            cell: cell(state),
            ..source.counter(state)
        }));
        let mut rewriter = counting(&states, source.vars.len());
        for (transition, own) in model.transitions.iter_mut().zip(&source.transitions) {
            transition.guard = own.guard.as_ref().map(|guard| rewriter.formula(guard));
            let counter = |state| Some((state, VarId::new(source.vars.len() + states.binary_search(&state).ok()?)));
            let update = |(state, var)| Some((var, own.counting(state, var)?));
            let (vars, updates): (Vec<_>, Vec<_>) = own.states().filter_map(counter).filter_map(update).unzip();
            if !vars.is_empty() {
                let span = own.guard.as_ref().map_or(own.span, |guard| guard.span);
                let parts = transition.guard.take().into_iter().chain(updates).collect();
                transition.guard = Some(Formula::new(FormulaKind::And(parts), span));
                transition.writes.extend(vars);
            }
        }
        drop(rewriter);
        Self { model: Cow::Owned(model), states }
    }

    fn own_vars(&self) -> usize {
        self.model.vars.len() - self.states.len()
    }

    /// One of the formulas that the model was made for, on the counters.
    pub fn formula(&self, formula: &Formula) -> Formula {
        if self.states.is_empty() { formula.clone() } else { counting(&self.states, self.own_vars()).formula(formula) }
    }

    /// What a condition on the data says of the user's variables at a marking.
    pub fn condition_at(&self, condition: &Formula, marking: &Marking) -> Formula {
        if AnyNode::Formula(condition).vars().all(|var| var.var.index() < self.own_vars()) {
            return condition.clone();
        }
        let counts = self.states.iter().map(|&state| marking.tokens(state)).collect();
        without_constants(&Rewriter::new(Counts { first: self.own_vars(), counts }).formula(condition))
    }

    /// The run without the counters, and so a run of the user's model.
    pub fn trace(&self, Trace { kept, mut gaps, folded, hidden }: Trace) -> Trace {
        let own = self.own_vars();
        gaps.iter_mut().flat_map(|gap| [&mut gap.first, &mut gap.end]).for_each(|it| it.values.truncate(own));
        Trace { kept: kept.with_first_vars(own), gaps, folded: folded.map(|run| run.with_first_vars(own)), hidden }
    }
}

/// The values of the counters, of which the first has the id `first`.
struct Counts {
    first: usize,
    counts: Vec<u64>,
}

impl Replace for Counts {
    fn value(&mut self, var: VarRef) -> Option<Value> {
        Some(Value::Number(self.counts[var.var.index().checked_sub(self.first)?].into()))
    }
}

/// Puts counters, of which the first has the id `first`, in place of the tokens of the states.
fn counting(states: &[StateId], first: usize) -> Rewriter<impl Replace> {
    struct Counters<'a>(&'a [StateId], usize);
    impl Replace for Counters<'_> {
        fn term(&mut self, term: TermKind) -> TermKind {
            let at = if let TermKind::Tokens(state) = term { self.0.binary_search(&state).ok() } else { None };
            at.map_or(term, |at| TermKind::Var(VarRef { var: VarId::new(self.1 + at), primed: false }))
        }
    }
    Rewriter::new(Counters(states, first))
}

impl Transition {
    /// What a step does to a variable that counts the tokens on a state, if it may change it.
    pub fn counting(&self, state: StateId, var: VarId) -> Option<Formula> {
        let [before, after] = [false, true].map(|primed| TermKind::Var(VarRef { var, primed }).into());
        let value = match (self.resets(state), self.effect_on(state)) {
            (Some(tokens), _) => TermKind::Const(tokens.into()),
            (None, 0) => return None,
            (None, gain) => TermKind::Sum(vec![before, TermKind::Const(gain.into()).into()]),
        };
        Some(FormulaKind::Compare(after, Comparison::Eq, value.into()).into())
    }
}

/// The condition without those of its operands that have no variable.
fn without_constants(condition: &Formula) -> Formula {
    use FormulaKind as F;
    if AnyNode::Formula(condition).vars().next().is_none() {
        let nothing = Configuration::of(IndexVec::new());
        return F::Const(replay::guard_holds(condition, &nothing, &nothing.values)).into();
    }
    let (F::And(parts) | F::Or(parts)) = &*condition.kind else { return condition.clone() };
    Formula::junction(matches!(*condition.kind, F::And(_)), parts.iter().map(without_constants))
}
