//! Why a forward search does not end: what keeps changing, and in which loop.

use super::search::{Exploration, Move, Moves};
use super::store::NodeId;
use crate::base::budget::{Budget, Stop};
use crate::engine::arith::Column;
use crate::model::{ActionId, StateId, VarId};
use indexmap::{IndexMap, IndexSet};

/// How many of the last steps of the deepest path are looked at.
const WINDOW: usize = 200;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Growth {
    /// The actions of the loop that change them.
    pub actions: Vec<ActionId>,
    /// The variables that take new values in round after round.
    pub vars: Vec<VarId>,
    /// The states that get ever more tokens.
    pub states: Vec<StateId>,
}

pub fn growth(search: &Exploration<impl Moves>, budget: &Budget) -> Result<Option<Growth>, Stop> {
    let Exploration { product, store, .. } = search;
    let Some(last) = store.nodes.len().checked_sub(1) else { return Ok(None) };
    let path: Vec<NodeId> = store.ancestry(last.into()).take(WINDOW).collect();
    let marking = |node: NodeId| &product.markings[store.marking(node, product)];

    // The loop shows at the marking that the path visits most, or else between a marking and one that it has outgrown.
    let mut visits: IndexMap<_, Vec<usize>> = IndexMap::new();
    path.iter().enumerate().for_each(|(at, &node)| visits.entry(marking(node)).or_default().push(at));
    let often = visits.into_values().max_by_key(Vec::len).filter(|visits| visits.len() > 2);
    let pairs = (0..path.len()).flat_map(|late| (late + 1..path.len()).rev().map(move |early| (late, early)));
    let pumped = |late: usize, early: usize| {
        let steps = path[late..early].iter().filter_map(|&node| match store.nodes[node].via {
            Move::Take(step) => Some(&product.model.transitions[step]),
            _ => None,
        });
        marking(path[late]).pumped_since(marking(path[early]), steps)
    };
    let outgrown = || pairs.into_iter().find(|&(late, early)| pumped(late, early).is_some());
    let Some((late, early)) = often.map(|visits| (visits[0], visits[visits.len() / 2])).or_else(outgrown) else {
        return Ok(None);
    };

    let states = pumped(late, early).unwrap_or_default();
    let (mut vars, mut related) = (Vec::new(), Vec::new());
    for (group, (&new, &old)) in
        product.data.groups.groups.iter().zip(store.sets(path[late]).iter().zip(store.sets(path[early])))
    {
        let [new, old] = [new, old].map(|set| product.data.sets.get(set));
        if matches!(new, crate::engine::arith::Set::Symbols(_)) || new == old {
            continue;
        }
        for (column, &var) in group.vars.iter().enumerate() {
            let [new, old] = [new, old].map(|set| set.remap(&[Column::Kept(column)], budget));
            if old?.includes(&new?, budget)? { &mut related } else { &mut vars }.push(var);
        }
    }
    // Where no variable leaves its old range, it is the relation between some that keeps changing.
    if vars.is_empty() && states.is_empty() {
        vars = related;
    }
    let mut actions = IndexSet::new();
    let mut written = IndexSet::new();
    for transition in store.steps_to(path[late], early - late) {
        let transition = &product.model.transitions[transition];
        let changed: Vec<_> = transition.writes.iter().copied().filter(|var| vars.contains(var)).collect();
        if !changed.is_empty() || states.iter().any(|&state| transition.effect_on(state) > 0) {
            actions.insert(transition.action);
            written.extend(changed);
        }
    }
    vars.retain(|var| written.contains(var));
    Ok((!actions.is_empty()).then(|| Growth { actions: actions.into_iter().collect(), vars, states }))
}
