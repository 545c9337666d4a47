//! Sets of states that never have more than one token between them, so that each of those states is a bit.
//!
//! It is enough that they start with at most one, and that no transition adds to their total.

use crate::base::budget::{Budget, Stop};
use crate::base::ids::IndexVec;
use crate::model::{Model, StateId, Transition, TransitionId};
use indexmap::IndexSet;

/// The work on one state's set, for each state and transition of the net, after which that state is counted.
const WORK_PER_STATE: u64 = 200;

pub struct ExclusiveSet {
    pub states: Vec<StateId>,
    /// Whether it has a token at all times.
    pub is_exact: bool,
}

/// Whether there is always exactly one token, which each step moves.
pub fn is_sequential(model: &Model) -> bool {
    let moves_one = |step: &Transition| step.needs().total() == 1 && step.to.total() == 1 && step.clears.is_empty();
    model.initial.total() == 1 && model.transitions.iter().all(moves_one)
}

/// Such sets for as many states as a short search finds one for.
pub fn exclusive_sets(model: &Model, budget: &Budget) -> Result<Vec<ExclusiveSet>, Stop> {
    if is_sequential(model) {
        return Ok(vec![ExclusiveSet { states: model.states.indices().collect(), is_exact: true }]);
    }
    let mut producers: IndexVec<StateId, Vec<TransitionId>> = model.states.iter().map(|_| Vec::new()).collect();
    for (id, transition) in model.transitions.iter_enumerated() {
        transition.effect().filter(|&(_, gain)| gain > 0).for_each(|(state, _)| producers[state].push(id));
    }
    let (mut sets, mut covered) = (Vec::new(), vec![false; model.states.len()]);
    // A state late in a process tends to come late in its file, and its set has those before it.
    for state in model.states.indices().rev() {
        let (mut set, work) =
            (IndexSet::from([state]), WORK_PER_STATE * (model.states.len() + model.transitions.len()) as u64);
        let close = || close(model, &producers, &covered, &mut set, 0, budget);
        if !covered[state.index()] && budget.within(work, close)? == Some(true) {
            // The states that its token goes on to belong to it as well, if that keeps the total.
            let mut whole = set.clone();
            let is_exact = budget.within(work, || conserve(model, &mut whole, budget))? == Some(true);
            let states = Vec::from_iter(if is_exact { whole } else { set });
            states.iter().for_each(|state| covered[state.index()] = true);
            sets.push(ExclusiveSet { states, is_exact });
        }
    }
    Ok(sets)
}

/// Adds states until no transition adds tokens to the set, if that can be done. None does so on the first `settled`.
fn close(
    model: &Model,
    producers: &IndexVec<StateId, Vec<TransitionId>>,
    covered: &[bool],
    set: &mut IndexSet<StateId>,
    settled: usize,
    budget: &Budget,
) -> Result<bool, Stop> {
    if initial_tokens(model, set) > 1 {
        return Ok(false);
    }
    for at in settled..set.len() {
        for transition in producers[set[at]].iter().map(|&id| &model.transitions[id]) {
            budget.spend(4 * (transition.needs().iter().len() + transition.to.iter().len()))?;
            if gain(transition, set) <= 0 {
                continue;
            }
            let sources = transition.effect().filter(|(state, gain)| *gain < 0 && !set.contains(state));
            let (mut sources, size): (Vec<StateId>, _) = (sources.map(|(state, _)| state).collect(), set.len());
            sources.sort_by_key(|state| covered[state.index()]);
            for source in sources {
                set.insert(source);
                if close(model, producers, covered, set, at, budget)? {
                    return Ok(true);
                }
                set.truncate(size);
            }
            return Ok(false);
        }
    }
    Ok(true)
}

/// Adds states until no transition takes tokens from the set, and says whether it then has exactly one for good.
fn conserve(model: &Model, set: &mut IndexSet<StateId>, budget: &Budget) -> Result<bool, Stop> {
    let mut size = 0;
    while std::mem::replace(&mut size, set.len()) < set.len() {
        for transition in &model.transitions {
            budget.spend(transition.needs().iter().len() + transition.to.iter().len())?;
            let target = transition.effect().find(|(state, gain)| *gain > 0 && !set.contains(state));
            match (gain(transition, set), target) {
                (0, _) => {}
                (..0, Some((target, _))) => _ = set.insert(target),
                _ => return Ok(false),
            }
        }
    }
    let is_cleared = model.transitions.iter().flat_map(|it| &it.clears).any(|state| set.contains(state));
    Ok(initial_tokens(model, set) == 1 && !is_cleared)
}

fn initial_tokens(model: &Model, set: &IndexSet<StateId>) -> u128 {
    model.initial.restricted(|state| set.contains(&state)).total()
}

fn gain(transition: &Transition, set: &IndexSet<StateId>) -> i128 {
    transition.effect().filter(|(state, _)| set.contains(state)).map(|(_, gain)| gain).sum()
}
