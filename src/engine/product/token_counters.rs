//! Turns the states that may hold many tokens into integer variables, so that finitely many markings are left and the
//! techniques for counters apply to nets too.

use crate::base::budget::{Budget, Stop};
use crate::engine::symbolic::encoding::End;
use crate::model::marking_graph::ReachabilityTree;
use crate::model::{Comparison, FinalEntry, Finals, Formula, FormulaKind, Marking, Model, StateId, Transition, VarId};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// A state is counted if it can hold more tokens than this.
const MOST_TOKENS: u64 = 8;
/// The look for such states ends after this many markings, or when memory runs out. Counting too few makes no answer wrong.
const MOST_MARKINGS: usize = 5_000;
/// For the formulas that take the place of an arc, and their atoms.
const BYTES_PER_ARC: usize = 2_000;
/// For the formula which says how many tokens a final entry has on a state.
const BYTES_PER_COUNT: usize = 500;

pub struct TokenCounters {
    /// The same transitions without the counted states, and a variable for each of those after the model's own.
    pub model: Model,
    pub counted: Vec<StateId>,
    /// The bytes that the counts add to a product.
    pub size: usize,
    /// For each counted state, that it has a token.
    pub stand_ins: FxHashMap<StateId, Formula>,
    /// `None` if every run is complete.
    pub ends: Option<Vec<End<Formula>>>,
}

impl TokenCounters {
    /// `None` if no state needs counting.
    pub fn new(model: &Model, finals: &Finals, budget: &Budget) -> Result<Option<Self>, Stop> {
        let (mut counted, mut net) = (IndexSet::new(), model.clone());
        loop {
            let state = match budget.scratch(u64::MAX, || crowded(&net, budget)) {
                Ok(Some(Some(state))) => state,
                Ok(_) | Err(Stop::Memory) => break,
                Err(stop) => return Err(stop),
            };
            budget.spend(net.transitions.len())?;
            counted.insert(state);
            remove_tokens(&mut net, &counted);
        }
        (!counted.is_empty()).then(|| Self::of(model, counted, finals, budget)).transpose()
    }

    /// Counts the tokens on the given states.
    pub fn of(
        source: &Model,
        counted: IndexSet<StateId>,
        finals: &Finals,
        budget: &Budget,
    ) -> Result<TokenCounters, Stop> {
        let arcs = source.transitions.iter().flat_map(|step| step.from.iter().chain(step.to.iter()));
        let arcs = arcs.map(|(state, _)| state).chain(source.transitions.iter().flat_map(|step| step.clears.clone()));
        let entries = finals.entries();
        let counts = entries.len() * counted.len();
        let size = BYTES_PER_ARC * arcs.filter(|state| counted.contains(state)).count() + BYTES_PER_COUNT * counts;
        budget.spend(source.transitions.len() * counted.len() / 4 + 4 * counts)?;
        budget.room_for(size)?;
        let counters = || (source.vars.len()..).map(VarId::from).zip(counted.iter().copied());
        let mut model = source.clone();
        model.vars.extend(counted.iter().map(|&state| source.counter(state)));
        for transition in &mut model.transitions {
            let mut parts = Vec::from_iter(transition.guard.take());
            for (var, state) in counters() {
                let needed = transition.needs().tokens(state);
                if needed > 0 {
                    parts.push(Formula::bound(var, Comparison::Ge, needed));
                }
                if let Some(update) = transition.counting(state, var) {
                    parts.push(update);
                    transition.writes.push(var);
                }
            }
            transition.guard = Some(Formula::from(FormulaKind::And(parts)));
        }
        remove_tokens(&mut model, &counted);
        let stand_ins = counters().map(|(var, state)| (state, Formula::bound(var, Comparison::Ge, 1))).collect();
        let ends = (*finals != Finals::Any).then(|| ends(entries, &Vec::from_iter(counters())));
        Ok(Self { size, model, counted: Vec::from_iter(counted), stand_ins, ends })
    }
}

fn ends(entries: &[FinalEntry], counters: &[(VarId, StateId)]) -> Vec<End<Formula>> {
    let is_kept = |state| counters.iter().all(|&(_, counted)| counted != state);
    let mut ways = Vec::new();
    for entry in entries {
        let bound = |&(var, state): &(VarId, StateId)| match (entry.fewest(state), entry.most(state)) {
            (fewest, most) if fewest == most => Formula::bound(var, Comparison::Eq, most),
            (_, most) => Formula::bound(var, Comparison::Le, most),
        };
        let counts = Formula::from(FormulaKind::And(counters.iter().map(bound).collect()));
        match entry {
            FinalEntry::Exactly(tokens) => ways.push(End { rest: tokens.restricted(is_kept).into(), counts }),
            FinalEntry::AnyIn(_) => {
                let listed = counters.iter().filter(|&&(_, state)| entry.most(state) > 0);
                let some = FormulaKind::Or(listed.map(|&(var, _)| Formula::bound(var, Comparison::Ge, 1)).collect());
                let counted_only = FormulaKind::And(vec![counts.clone(), some.into()]).into();
                ways.push(End { rest: Marking::default().into(), counts: counted_only });
                ways.push(End { rest: entry.clone(), counts });
            }
        }
    }
    ways
}

/// Takes the counted states out of the initial marking and the arcs.
fn remove_tokens(model: &mut Model, counted: &IndexSet<StateId>) {
    let arcs = model.transitions.iter_mut().flat_map(|transition| [&mut transition.from, &mut transition.to]);
    for marking in arcs.chain([&mut model.initial]) {
        *marking = marking.restricted(|state| !counted.contains(&state));
    }
    model.transitions.iter_mut().for_each(|transition| transition.clears.retain(|state| !counted.contains(state)));
}

/// A state that gets too many tokens if the guards are ignored.
fn crowded(net: &Model, budget: &Budget) -> Result<Option<StateId>, Stop> {
    if net.initial.total() <= MOST_TOKENS.into() && !net.transitions.iter().any(Transition::adds_tokens) {
        return Ok(None);
    }
    let mut tree = ReachabilityTree::new(net, budget)?;
    while let Some(at) = tree.advance(budget)?.filter(|at| at.index() < MOST_MARKINGS) {
        let full = tree.graph[at].iter().find(|&(_, tokens)| tokens > MOST_TOKENS).map(|(state, _)| state);
        if let Some(state) = tree.pump(at, budget)?.map(|pump| pump.states[0]).or(full) {
            return Ok(Some(state));
        }
    }
    Ok(None)
}
