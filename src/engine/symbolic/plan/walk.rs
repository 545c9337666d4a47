//! Carries out a plan. Choices that span groups are split here, one at a time, and a way that the data rule out is
//! dropped at once.

use super::{Data, Plan, PlanId, Tuple, Writes};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IndexVec;
use crate::engine::and_or::Junction;
use crate::engine::atoms::PropId;
use crate::engine::automaton::ObligationId;
use crate::engine::symbolic::groups::{Direction, GroupId};
use crate::engine::symbolic::sets::{CubeId, FrameId, Image, SetId, Setting};
use crate::model::VarId;
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};
use std::hash::Hash;

pub type SymbolicStates = SmallVec<[SymbolicState; 1]>;

/// What is left of some sets on one way through a plan.
#[derive(Debug, Clone, Default)]
pub struct SymbolicState {
    pub sets: Tuple,
    /// For each group, the statements with primed variables so far. They take effect together, at the end.
    pending: SmallVec<[(GroupId, PropId); 2]>,
    /// Sorted.
    pub next: SmallVec<[ObligationId; 4]>,
    /// The atoms on the way, if the symbolic state keeps track of them.
    pub trail: Option<Vec<CubeId>>,
}

impl SymbolicState {
    pub fn new(sets: &[SetId], tracked: bool) -> Self {
        Self { sets: sets.into(), trail: tracked.then(Vec::new), ..Self::default() }
    }

    /// All but the trail.
    fn key(&self) -> impl Hash + Eq + use<> {
        (self.sets.clone(), self.pending.clone(), self.next.clone())
    }

    fn pending(&self, group: GroupId) -> Option<PropId> {
        self.pending.iter().find(|(other, _)| *other == group).map(|&(_, prop)| prop)
    }

    /// Adds to `states` one symbolic state for each set of the image.
    fn split(self, group: GroupId, image: Image, states: &mut SymbolicStates) {
        for (mut state, (set, cube)) in std::iter::repeat_n(self, image.len()).zip(image) {
            state.sets[group.index()] = set;
            state.trail.iter_mut().for_each(|trail| trail.push(cube));
            states.push(state);
        }
    }
}

impl Data {
    /// The symbolic states that a step under `plan` makes of `state`.
    pub fn step(
        &mut self,
        state: SymbolicState,
        plan: PlanId,
        writes: &Writes,
        budget: &Budget,
    ) -> Result<SymbolicStates, Stop> {
        Walk { data: self, matters: &|_| true, writes, budget }.step(state, plan)
    }

    /// One of the parts of the symbolic state that meet a plan without primed variables, if there are any.
    pub fn find(&mut self, state: SymbolicState, plan: PlanId, budget: &Budget) -> Result<Option<SymbolicState>, Stop> {
        Ok(Walk { data: self, matters: &|_| false, writes: &[], budget }.step(state, plan)?.into_iter().next())
    }
}

/// A step after which only some variables matter. Of symbolic states that differ only in the others, one may stand for all,
/// so that twenty independent choices do not make a million symbolic states.
pub struct Walk<'a> {
    pub data: &'a mut Data,
    pub matters: &'a dyn Fn(VarId) -> bool,
    pub writes: &'a Writes,
    pub budget: &'a Budget<'a>,
}

impl Walk<'_> {
    pub fn step(&mut self, state: SymbolicState, plan: PlanId) -> Result<SymbolicStates, Stop> {
        let (mut states, mut index): (SymbolicStates, _) = (smallvec![state], 0);
        while let Some(&part) = self.data.plans.operands(true, &plan).get(index).filter(|_| !states.is_empty()) {
            states = self.walk(states, part)?;
            index += 1;
            if states.len() > self.data.few_states {
                let kept = self.groups_in(self.data.plans.operands(true, &plan)[index..].to_vec())?;
                states = self.thin_out(states, &kept)?;
            }
        }
        for &(group, frame) in self.writes {
            for mut state in std::mem::take(&mut states) {
                let prop = state.pending(group).unwrap_or_else(|| self.data.atoms.constant(true));
                state.pending.retain(|(other, _)| *other != group);
                let image = self.image(&state, group, prop, frame)?;
                state.split(group, image, &mut states);
                self.budget.room_for(states.len() * size_of::<SymbolicState>())?;
            }
            if states.len() > self.data.few_states {
                states = self.thin_out(states, &self.groups_in(Vec::new())?)?;
            }
        }
        Ok(states)
    }

    /// For each group, whether it matters or one of the plans speaks of it.
    fn groups_in(&self, plans: Vec<PlanId>) -> Result<IndexVec<GroupId, bool>, Stop> {
        let mut found: IndexVec<GroupId, bool> =
            self.data.groups.groups.iter().map(|group| group.vars.iter().any(|&var| (self.matters)(var))).collect();
        for plan in self.data.plans.leaves(plans) {
            self.budget.spend(1)?;
            if let Plan::Read(group, _) | Plan::Write(group, _) = self.data.plans[plan] {
                found[group] = true;
            }
        }
        Ok(found)
    }

    /// One of each lot of symbolic states that agree on the `kept` groups, and can finish the step in the others.
    fn thin_out(&mut self, states: SymbolicStates, kept: &IndexVec<GroupId, bool>) -> Result<SymbolicStates, Stop> {
        let (mut seen, mut thinned) = (FxHashSet::default(), SymbolicStates::new());
        'states: for state in states {
            self.budget.spend(kept.len())?;
            for &(group, frame) in self.writes.iter().filter(|&&(group, _)| !kept[group]) {
                if let Some(prop) = state.pending(group)
                    && self.image(&state, group, prop, frame)?.is_empty()
                {
                    continue 'states;
                }
            }
            let sets: Tuple = state.sets.iter().zip(kept).filter_map(|(&set, kept)| kept.then_some(set)).collect();
            let pending: Vec<_> = state.pending.iter().copied().filter(|&(group, _)| kept[group]).collect();
            if seen.insert((sets, pending, state.next.clone())) {
                thinned.push(state);
            }
        }
        Ok(thinned)
    }

    fn image(&mut self, state: &SymbolicState, group: GroupId, prop: PropId, frame: FrameId) -> Result<Image, Stop> {
        self.budget.spend(2)?;
        let setting = Setting { groups: &self.data.groups, atoms: &self.data.atoms, frame, budget: self.budget };
        self.data.sets.image(state.sets[group.index()], prop, setting)
    }

    fn walk(&mut self, mut states: SymbolicStates, plan: PlanId) -> Result<SymbolicStates, Stop> {
        let size = states.first().map_or(0, |state| size_of::<SymbolicState>() + 4 * state.sets.len());
        self.budget.room_for(2 * states.len() * size)?;
        let frame_of = |group| self.writes.iter().find(|(written, _)| *written == group).map(|&(_, frame)| frame);
        let is_undone =
            |group| frame_of(group).is_some_and(|frame| self.data.sets.frames[frame].direction == Direction::Backward);
        match self.data.plans[plan] {
            // Going backward, the values before the step are not at hand where it writes.
            Plan::Read(group, prop) if !is_undone(group) => {
                for state in std::mem::take(&mut states) {
                    let image = self.image(&state, group, prop, self.data.reading[group])?;
                    state.split(group, image, &mut states);
                }
            }
            Plan::Read(group, prop) | Plan::Write(group, prop) => {
                let Some(frame) = frame_of(group) else { unreachable!("a primed variable is not written") };
                for mut state in std::mem::take(&mut states) {
                    let earlier = state.pending(group);
                    let prop = earlier.map_or(prop, |earlier| self.data.atoms.props.junction(true, [earlier, prop]));
                    if !self.image(&state, group, prop, frame)?.is_empty() {
                        state.pending.retain(|(other, _)| *other != group);
                        state.pending.push((group, prop));
                        states.push(state);
                    }
                }
            }
            Plan::Next(obligation) => {
                for state in &mut states {
                    if let Err(at) = state.next.binary_search(&obligation) {
                        state.next.insert(at, obligation);
                    }
                }
            }
            Plan::All(_) => {
                let mut index = 0;
                while let Some(part) = self.part(plan, index).filter(|_| !states.is_empty()) {
                    states = self.walk(states, part)?;
                    index += 1;
                }
            }
            Plan::Any(_) => return self.choose(states, plan),
        }
        Ok(states)
    }

    fn part(&self, plan: PlanId, index: usize) -> Option<PlanId> {
        self.data.plans[plan].parts()?.1.get(index).copied()
    }

    fn choose(&mut self, states: SymbolicStates, plan: PlanId) -> Result<SymbolicStates, Stop> {
        let mut chosen = SymbolicStates::new();
        for state in states {
            let (start, mut index) = (chosen.len(), 0);
            while let Some(option) = self.part(plan, index) {
                self.budget.spend(4)?;
                let mut taken = self.walk(smallvec![state.clone()], option)?;
                // An option that costs nothing makes the others needless.
                if let Some(at) = taken.iter().position(|taken| taken.key() == state.key()) {
                    chosen.truncate(start);
                    chosen.push(taken.swap_remove(at));
                    break;
                }
                chosen.append(&mut taken);
                index += 1;
            }
        }
        if chosen.len() > 1 {
            self.budget.spend(chosen.len())?;
            let mut seen = FxHashSet::default();
            chosen.retain(|state| seen.insert(state.key()));
        }
        Ok(chosen)
    }
}
