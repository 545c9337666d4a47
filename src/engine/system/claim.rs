//! A claim with a bit for each obligation, as SAT-based checkers for LTLf have it (Li, Pu, Zhang, Vardi and Rozier, 2020).
//!
//! A bit that is set asks for its obligation at the position. For `F p` that is `p`, or else the same bit at the next.
//! What `X p` hands on needs no bit if `p` speaks of the state alone: the step itself must make it true.

use super::lower::Lowering;
use super::vocabulary::{Form, Vocabulary};
use crate::base::budget::{Budget, Stop};
use crate::base::graph::reachable;
use crate::base::source::Span;
use crate::engine::automaton::{Automaton, Ltl, ObligationId};
use crate::engine::solver::{Circuit, Expr, Lit, Support};
use crate::model::{ActionId, Finals, Formula, FormulaKind, Question, Type, Var, VarId, VarRef};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub struct Claim {
    /// The obligations that can be on a position, each with its variable.
    pub owed: IndexMap<ObligationId, VarId>,
    /// What they ask of a position that is followed by a step, and of the last.
    pub duties: Lit,
    pub acceptance: Lit,
    pub conditions: Vec<Lit>,
    /// The obligations that a step meets itself, each with its variable and its gate. A state that owes one of them in
    /// vain is in no run.
    pub immediate: Vec<(VarId, Lit)>,
    /// See [`super::Shape::pending`].
    pub pending: Option<Formula>,
}

impl Claim {
    /// Adds its variables to the vocabulary. `actions` says of each that it comes next.
    pub fn new(
        circuit: &mut Circuit,
        vocabulary: &mut Vocabulary,
        (question, automaton): (&Question, &Automaton),
        actions: &FxHashMap<ActionId, Lit>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let start = automaton.obligations(automaton.start());
        let below = |roots: Vec<ObligationId>| reachable(roots, |part| automaton.ltl(part).operands());
        let handed_on = |part| match automaton.ltl(part) {
            Ltl::Next { then, .. } => automaton.conjuncts(then).to_vec(),
            Ltl::Until { .. } => vec![part],
            _ => Vec::new(),
        };
        let is_temporal = |part| matches!(automaton.ltl(part), Ltl::Next { .. } | Ltl::Until { .. });
        // Where any run will do that comes to a condition, nothing need be remembered.
        let is_reachability = match (start, start.first().map(|&only| automaton.ltl(only))) {
            ([_], Some(&Ltl::Until { weak: false, meanwhile, finally })) if *question.finals == Finals::Any => {
                automaton.truth(meanwhile) == Some(true) && !below(vec![finally]).any(is_temporal)
            }
            _ => false,
        };
        let mut lowering = Lowering::new(circuit, vocabulary, budget);
        let conditions: Vec<Lit> =
            automaton.conditions().map(|(_, formula)| lowering.formula(formula)).try_collect()?;
        let (mut owed, mut immediate) = (IndexMap::new(), IndexMap::new());
        for part in start.iter().copied().chain(below(start.to_vec()).flat_map(handed_on)).unique() {
            budget.spend(16 + std::mem::take(&mut circuit.work))?;
            let is_first = start.binary_search(&part).is_ok();
            let is_always =
                matches!(automaton.ltl(part), &Ltl::Until { finally, .. } if automaton.truth(finally) == Some(false));
            let on_state = on_state(circuit, automaton, &conditions, part).filter(|&gate| {
                Support::of(circuit, &Expr::Bit(gate)).variables.iter().all(|it| vocabulary.slot_of.contains_key(it))
            });
            let form = match on_state {
                _ if is_reachability || is_always && is_first => Form::Constant(true),
                Some(_) if !is_first => Form::Constant(false),
                _ => Form::bit(circuit),
            };
            immediate.extend(on_state.map(|gate| (part, gate)));
            let name = format!("owed {}", part.index());
            let var = Var::new(name, Type::Bool, Span::nowhere());
            owed.insert(part, vocabulary.add(var, form, false));
        }
        let mut priming = vocabulary.priming();
        let met = immediate.iter().map(|(&part, &gate)| (part, priming.lit(circuit, gate))).collect();
        let done = FxHashMap::default();
        let mut unfolding = Unfolding { circuit, vocabulary, automaton, actions, owed: &owed, met, conditions, done };
        let acceptance = unfolding.all(true);
        let duties = if is_reachability { Lit::TRUE } else { unfolding.all(false) };
        let pending = owed.values().next().filter(|_| is_reachability);
        let pending = pending.map(|&var| FormulaKind::Var(VarRef { var, primed: false }).into());
        let immediate = immediate.into_iter().map(|(part, gate)| (owed[&part], gate)).collect();
        Ok(Self { duties, acceptance, conditions: unfolding.conditions, immediate, pending, owed })
    }
}

/// The obligation as a gate, if it is a condition or a disjunction of those.
fn on_state(circuit: &mut Circuit, automaton: &Automaton, conditions: &[Lit], obligation: ObligationId) -> Option<Lit> {
    let condition = |&part: &ObligationId| match *automaton.ltl(part) {
        Ltl::Condition(condition, truth) => Some(conditions[condition.index()].is(truth)),
        _ => None,
    };
    match automaton.ltl(obligation) {
        Ltl::Any(parts) => Some(circuit.or(parts.iter().map(condition).collect::<Option<Vec<_>>>()?)),
        _ => condition(&obligation),
    }
}

struct Unfolding<'a> {
    circuit: &'a mut Circuit,
    vocabulary: &'a Vocabulary,
    automaton: &'a Automaton,
    actions: &'a FxHashMap<ActionId, Lit>,
    owed: &'a IndexMap<ObligationId, VarId>,
    /// For the immediate obligations, that the next state meets them.
    met: FxHashMap<ObligationId, Lit>,
    conditions: Vec<Lit>,
    done: FxHashMap<(ObligationId, bool), Lit>,
}

impl Unfolding<'_> {
    fn bit(&self, obligation: ObligationId, next: bool) -> Lit {
        match (self.met.get(&obligation), &self.vocabulary.words[self.owed[&obligation]].form) {
            (Some(&met), _) if next => met,
            (_, &Form::Constant(truth)) => Lit::constant(truth),
            (_, form) => form.slots()[0].bit(next),
        }
    }

    fn all(&mut self, last: bool) -> Lit {
        let owed = self.owed;
        let duty = |&obligation: &ObligationId| {
            let (is_owed, is_met) = (self.bit(obligation, false), self.unfold(obligation, last));
            self.circuit.implies(is_owed, is_met)
        };
        let duties: Vec<Lit> = owed.keys().map(duty).collect();
        self.circuit.and(duties)
    }

    fn unfold(&mut self, obligation: ObligationId, last: bool) -> Lit {
        if let Some(&lit) = self.done.get(&(obligation, last)) {
            return lit;
        }
        let automaton = self.automaton;
        let lit = match automaton.ltl(obligation) {
            &Ltl::Condition(condition, truth) => self.conditions[condition.index()].is(truth),
            Ltl::State(..) => unreachable!("a state has no counter"),
            ltl @ (Ltl::All(parts) | Ltl::Any(parts)) => {
                let parts: Vec<Lit> = parts.iter().map(|&part| self.unfold(part, last)).collect();
                if matches!(ltl, Ltl::All(_)) { self.circuit.and(parts) } else { self.circuit.or(parts) }
            }
            &Ltl::Next { weak, .. } if last => Lit::constant(weak),
            Ltl::Next { action, weak, then } => {
                let taken = action.map_or(Lit::TRUE, |action| self.actions.get(&action).copied().unwrap_or(Lit::FALSE));
                let parts: Vec<Lit> = automaton.conjuncts(then).iter().map(|&part| self.bit(part, true)).collect();
                let then = automaton.truth(*then).map_or_else(|| self.circuit.and(parts), Lit::constant);
                if *weak { self.circuit.implies(taken, then) } else { self.circuit.and([taken, then]) }
            }
            &Ltl::Until { weak, meanwhile, finally } => {
                let again = if last { Lit::constant(weak) } else { self.bit(obligation, true) };
                let (meanwhile, finally) = (self.unfold(meanwhile, last), self.unfold(finally, last));
                let wait = self.circuit.and([meanwhile, again]);
                self.circuit.or([finally, wait])
            }
        };
        self.done.insert((obligation, last), lit);
        lit
    }
}
