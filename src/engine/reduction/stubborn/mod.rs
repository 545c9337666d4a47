//! Stubborn sets (Valmari; for shortest paths, Wehrle and Helmert), by which concurrent steps are taken in one order.
//!
//! A set of transitions is closed under these rules:
//!
//! - with a disabled transition, it has all that put tokens on one state where it lacks them;
//! - with an enabled one, it has all that need the tokens that it takes, or that share a variable which one of the two writes,
//!   unless both just *shift* it: `cost' == cost + 5` speaks only of the difference, and such steps commute;
//! - with an enabled one, it has all that clear a state on its arcs, and all that have an arc on a state which it clears;
//! - with an enabled one that is *visible*, it has all that are.
//!
//! The first member of the set in a run can then move to the front. What a search keeps depends on the transitions
//! that it starts the set with: [`StubbornMoves`] keeps the runs that satisfy a formula, and `sound` keeps deadlocks.

mod moves;

pub use moves::StubbornMoves;

use crate::base::budget::{Budget, Stop};
use crate::base::ids::IndexVec;
use crate::engine::automaton::Visible;
use crate::engine::product::Product;
use crate::model::{FinalEntry, Marking, StateId, TransitionId, VarId, VarRef};
use fixedbitset::FixedBitSet;

type Transitions = Vec<TransitionId>;

#[derive(Default, Clone)]
struct Arcs {
    /// The transitions that need a token here, that may leave fewer, and that may leave more.
    needs: Transitions,
    drains: Transitions,
    fills: Transitions,
    /// Those that clear the state, and if there are any, all that have it on an arc or clear it.
    clears: Transitions,
    touches: Transitions,
}

#[derive(Default, Clone)]
struct Uses {
    /// Neither of these two has a transition that shifts the variable.
    reads: Transitions,
    writes: Transitions,
    shifts: Transitions,
}

impl Uses {
    fn changes(&self) -> impl Iterator<Item = &TransitionId> {
        self.writes.iter().chain(&self.shifts)
    }
}

/// Which transitions touch which state and variable.
pub struct Dependencies {
    arcs: IndexVec<StateId, Arcs>,
    uses: IndexVec<VarId, Uses>,
}

impl Dependencies {
    pub fn new(product: &Product) -> Self {
        let model = product.model;
        let mut arcs: IndexVec<StateId, Arcs> = model.states.iter().map(|_| Arcs::default()).collect();
        let mut uses: IndexVec<VarId, Uses> = model.vars.iter().map(|_| Uses::default()).collect();
        for (id, transition) in model.transitions.iter_enumerated() {
            transition.needs().iter().for_each(|(state, _)| arcs[state].needs.push(id));
            for (state, gain) in transition.effect() {
                let Arcs { drains, fills, .. } = &mut arcs[state];
                if gain < 0 { drains } else { fills }.push(id);
            }
            for &state in &transition.clears {
                arcs[state].clears.push(id);
                arcs[state].drains.extend((transition.effect_on(state) >= 0).then_some(id));
            }
            let shifts = shifted(product, id);
            product.slice.reads[id].difference(&shifts).for_each(|var| uses[var].reads.push(id));
            for &var in transition.writes.iter().filter(|var| product.slice.relevant.contains(var.index())) {
                let Uses { writes, shifts: shifters, .. } = &mut uses[var];
                if shifts.contains(var.index()) { shifters } else { writes }.push(id);
            }
        }
        for (id, transition) in model.transitions.iter_enumerated() {
            for state in transition.states() {
                let Arcs { clears, touches, .. } = &mut arcs[state];
                touches.extend((!clears.is_empty()).then_some(id));
            }
        }
        Self { arcs, uses }
    }

    /// The transitions that could change what is visible.
    fn visible_transitions(&self, product: &Product, visible: &Visible) -> FixedBitSet {
        let by_state =
            visible.states.iter().flat_map(|&state| self.arcs[state].fills.iter().chain(&self.arcs[state].drains));
        let read = product.read_by(&visible.conditions);
        let by_value = read.ones().flat_map(|var| self.uses[var].changes());
        let transitions = product.model.transitions.iter_enumerated();
        let named =
            transitions.filter(|(_, transition)| visible.actions.contains(&transition.action)).map(|(id, _)| id);
        by_state.chain(by_value).copied().chain(named).map(TransitionId::index).collect()
    }
}

/// A stubborn set at one marking.
pub struct StubbornSet<'a> {
    product: &'a Product<'a>,
    dependencies: &'a Dependencies,
    marking: &'a Marking,
    visible: &'a FixedBitSet,
    has_visible: bool,
    is_strong: bool,
    members: FixedBitSet,
}

impl<'a> StubbornSet<'a> {
    /// The empty set.
    pub fn new(
        product: &'a Product<'a>,
        dependencies: &'a Dependencies,
        marking: &'a Marking,
        visible: &'a FixedBitSet,
    ) -> Self {
        let members = FixedBitSet::with_capacity(product.model.transitions.len());
        Self { product, dependencies, marking, visible, has_visible: false, is_strong: false, members }
    }

    /// With an enabled transition it will also have all that take the tokens which that needs, so nothing outside disables it.
    pub fn strong(self) -> Self {
        Self { is_strong: true, ..self }
    }

    pub fn members(&self) -> impl Iterator<Item = TransitionId> + '_ {
        self.members.ones().map(TransitionId::from)
    }

    /// Adds the transitions, and all that the rules then ask for.
    pub fn add(&mut self, mut open: Transitions, budget: &Budget) -> Result<(), Stop> {
        let (Dependencies { arcs, uses }, product) = (self.dependencies, self.product);
        while let Some(id) = open.pop() {
            if self.members.put(id.index()) {
                continue;
            }
            let (transition, waiting) = (&product.model.transitions[id], open.len());
            if transition.is_enabled(self.marking) {
                if self.visible.contains(id.index()) && !std::mem::replace(&mut self.has_visible, true) {
                    open.extend(self.visible.ones().map(TransitionId::from));
                }
                let drained = transition.effect().filter(|&(_, gain)| gain < 0);
                open.extend(drained.flat_map(|(state, _)| &arcs[state].needs));
                open.extend(transition.states().flat_map(|state| &arcs[state].clears));
                open.extend(transition.clears.iter().flat_map(|&state| &arcs[state].touches));
                if self.is_strong {
                    open.extend(transition.needs().iter().flat_map(|(state, _)| &arcs[state].drains));
                }
                let used = product.slice.reads[id].ones().map(VarId::from).chain(transition.writes.iter().copied());
                for uses in used.map(|var| &uses[var]).filter(|uses| uses.shifts.binary_search(&id).is_err()) {
                    open.extend(uses.changes());
                }
                open.extend(transition.writes.iter().flat_map(|&var| uses[var].reads.iter().chain(&uses[var].writes)));
            } else {
                open.extend(self.fewest_new(transition.lacks(self.marking).map(|(state, _)| &arcs[state].fills)));
            }
            budget.spend(1 + (open.len() - waiting) / 4)?;
        }
        Ok(())
    }

    fn add_visible(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.has_visible = true;
        self.add(self.visible.ones().map(TransitionId::from).collect(), budget)
    }

    /// Adds a transition of every run from here to a final entry, which the marking does not meet.
    fn add_ways_to(&mut self, target: &FinalEntry, budget: &Budget) -> Result<(), Stop> {
        let (here, arcs, states) = (self.marking, &self.dependencies.arcs, target.states());
        if here.is_empty() && matches!(target, FinalEntry::AnyIn(_)) {
            return self.add(states.iter().flat_map(|&state| &arcs[state].fills).copied().collect(), budget);
        }
        let surplus = here.iter().filter(|&(state, tokens)| tokens > target.most(state));
        let lack = states.into_iter().filter(|&state| target.fewest(state) > here.tokens(state));
        let ways = surplus.map(|(state, _)| &arcs[state].drains).chain(lack.map(|state| &arcs[state].fills));
        self.add(self.fewest_new(ways).to_vec(), budget)
    }

    /// The option that adds least to the set. A visible transition may bring others with it, so it counts twice.
    fn fewest_new(&self, options: impl Iterator<Item = &'a Transitions>) -> &'a [TransitionId] {
        let new = |option: &&Transitions| -> usize {
            let added = option.iter().filter(|id| !self.members.contains(id.index()));
            added.map(|id| 1 + usize::from(self.visible.contains(id.index()))).sum()
        };
        options.min_by_key(new).map_or(&[], Vec::as_slice)
    }
}

/// The written variables for which a step stays possible if the same number is added to the old and the new value.
fn shifted(product: &Product, id: TransitionId) -> FixedBitSet {
    let (atoms, writes) = (&product.data.atoms, &product.model.transitions[id].writes);
    let mut shifted = FixedBitSet::with_capacity(product.model.vars.len());
    shifted.extend(writes.iter().map(|var| var.index()));
    for atom in atoms.atoms_in([product.encoding.steps[id]]) {
        for VarRef { var, .. } in atoms.vars_in(atom) {
            if shifted.contains(var.index()) && !atoms.has_only_change_of(atom, var) {
                shifted.remove(var.index());
            }
        }
    }
    shifted
}
