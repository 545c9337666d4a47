//! The unseen steps that may have to come before an event, or before the end.
//!
//! They form a stubborn set (Valmari, *Stubborn sets for reduced state space generation*, 1990). Every way to the goal
//! has a step of the set, and its first such step can be moved to the front. All other unseen steps can wait until after
//! the event, so ten optional branches side by side are not tried in all their orders.

use super::vocabulary::Vocabulary;
use crate::base::ids::IndexVec;
use crate::engine::stepper::Stepper;
use crate::model::{FinalEntry, Marking, Model, StateId, TransitionId, VarId};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

type Steps = Vec<TransitionId>;

/// For each state and each variable, the unseen steps that have to do with it.
pub struct Unseen {
    needing: IndexVec<StateId, Steps>,
    filling: IndexVec<StateId, Steps>,
    clearing: IndexVec<StateId, Steps>,
    touching: IndexVec<StateId, Steps>,
    reading: IndexVec<VarId, Steps>,
    writing: IndexVec<VarId, Steps>,
}

impl Unseen {
    pub fn new(vocabulary: &Vocabulary, model: &Model, stepper: &Stepper) -> Self {
        let [needing, filling, clearing, touching] =
            [(); 4].map(|()| model.states.iter().map(|_| Vec::new()).collect());
        let [reading, writing] = [(); 2].map(|()| model.vars.iter().map(|_| Vec::new()).collect());
        let mut this = Self { needing, filling, clearing, touching, reading, writing };
        for (via, transition) in model.transitions.iter_enumerated().filter(|(via, _)| vocabulary.may_be_unseen(*via)) {
            for state in transition.states() {
                this.touching[state].push(via);
                this.needing[state].extend((transition.needs().tokens(state) > 0).then_some(via));
                this.filling[state].extend((transition.effect_on(state) > 0).then_some(via));
                this.clearing[state].extend(transition.resets(state).map(|_| via));
            }
            let [reads, writes] = stepper.accesses(via);
            reads.iter().for_each(|&var| this.reading[var].push(via));
            writes.iter().for_each(|&var| this.writing[var].push(via));
        }
        this
    }

    /// The steps to try at a marking on the way to a transition. Not all of them are enabled.
    pub fn before(&self, goal: TransitionId, marking: &Marking, model: &Model, stepper: &Stepper) -> Steps {
        self.closure(self.bearing_on(goal, marking, model, stepper).into_iter().collect(), marking, model, stepper)
    }

    /// The same on the way to a final marking, from one that is not.
    pub fn before_end(&self, marking: &Marking, model: &Model, stepper: &Stepper) -> Steps {
        let first = model.finals.entries().iter().flat_map(|entry| self.towards(entry, marking));
        self.closure(first.collect(), marking, model, stepper)
    }

    /// Steps of which every way to the entry has one.
    fn towards(&self, entry: &FinalEntry, marking: &Marking) -> Steps {
        let surplus = marking.iter().filter(|&(state, tokens)| tokens > entry.most(state));
        let draining = surplus.map(|(state, _)| [&self.needing[state][..], &self.clearing[state]].concat());
        let short = entry.states().into_iter().filter(|&state| marking.tokens(state) < entry.fewest(state));
        let ways = draining.chain(short.map(|state| self.filling[state].clone()));
        // Only a marking without tokens misses `any in` in no one state.
        ways.min_by_key(Vec::len)
            .unwrap_or_else(|| entry.states().iter().flat_map(|&it| self.filling[it].clone()).collect())
    }

    fn closure(
        &self,
        mut set: IndexSet<TransitionId, FxBuildHasher>,
        marking: &Marking,
        model: &Model,
        stepper: &Stepper,
    ) -> Steps {
        let mut done = 0;
        while let Some(&via) = set.get_index(done) {
            set.extend(self.bearing_on(via, marking, model, stepper));
            done += 1;
        }
        set.into_iter().sorted().collect()
    }

    /// If the transition lacks tokens, the steps that fill one such state. Else those that it cannot be moved in front of.
    fn bearing_on(&self, via: TransitionId, marking: &Marking, model: &Model, stepper: &Stepper) -> Steps {
        let transition = &model.transitions[via];
        if let Some(filling) =
            transition.lacks(marking).map(|(state, _)| &self.filling[state]).min_by_key(|it| it.len())
        {
            return filling.clone();
        }
        let by_tokens = transition.states().flat_map(|state| match transition.resets(state) {
            Some(_) => [&self.touching[state][..], &[]],
            None if transition.effect_on(state) < 0 => [&self.clearing[state][..], &self.needing[state]],
            None => [&self.clearing[state][..], &[]],
        });
        let [reads, writes] = stepper.accesses(via);
        let writers = reads.iter().chain(writes).map(|&var| &self.writing[var][..]);
        by_tokens.chain(writers).chain(writes.iter().map(|&var| &self.reading[var][..])).flatten().copied().collect()
    }
}
