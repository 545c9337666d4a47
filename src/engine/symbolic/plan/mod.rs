//! A guard, and a transition formula, as a plan for the sets of all groups at once.
//!
//! A statement is cut into its largest parts that each lie in one group; [`Sets`] computes each of those once per set.

mod walk;

pub use walk::{SymbolicState, SymbolicStates, Walk};

use super::groups::{Direction, GroupId, Groups};
use super::sets::{Columns, FrameId, SetId, Sets};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{IndexVec, Interner, define_id};
use crate::engine::and_or::{Junction, impl_junction};
use crate::engine::atoms::{AtomId, Atoms, Prop, PropId};
use crate::engine::automaton::ObligationId;
use crate::model::{VarId, VarRef};
use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

define_id!(PlanId);

/// A set for each group.
pub type Tuple = SmallVec<[SetId; 12]>;
/// The groups that a step writes, with their frames.
pub type Writes = [(GroupId, FrameId)];

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Plan {
    /// A statement on the values of one group before the step.
    Read(GroupId, PropId),
    /// A statement on one group that has a primed variable.
    Write(GroupId, PropId),
    Next(ObligationId),
    All(Vec<PlanId>),
    Any(Vec<PlanId>),
}

impl_junction!(Plan, PlanId);

/// The data side of the product.
#[derive(Default)]
pub struct Data {
    pub atoms: Atoms,
    pub groups: Groups,
    pub sets: Sets,
    pub plans: Interner<PlanId, Plan>,
    of_prop: FxHashMap<PropId, PlanId>,
    descriptions: FxHashMap<(GroupId, SetId), PropId>,
    /// For each group, the frame that writes nothing.
    reading: IndexVec<GroupId, FrameId>,
    /// See [`crate::engine::Settings::few_states`].
    few_states: usize,
}

impl Data {
    pub fn new(atoms: Atoms, groups: Groups, few_states: usize) -> Self {
        let mut sets = Sets::default();
        let reading = groups.groups.indices().map(|group| groups.frame(group, &[], Direction::Forward));
        let reading = reading.map(|frame| sets.frames.intern(frame)).collect();
        Self { atoms, groups, sets, reading, few_states, ..Self::default() }
    }

    /// The frames of a step that writes these variables, which are sorted.
    pub fn writes(&mut self, vars: &[VarId], direction: Direction) -> Vec<(GroupId, FrameId)> {
        let mut by_group: IndexMap<GroupId, Vec<VarId>> = IndexMap::new();
        vars.iter().for_each(|&var| by_group.entry(self.groups.group_of(var)).or_default().push(var));
        let frames = by_group.into_iter().map(|(group, vars)| self.groups.frame(group, &vars, direction));
        frames.map(|frame| (frame.group, self.sets.frames.intern(frame))).collect()
    }

    /// The statement that the values lie in the sets.
    pub fn describe(&mut self, sets: &[SetId], budget: &Budget) -> Result<PropId, Stop> {
        let mut parts = Vec::new();
        for (group, &set) in self.groups.groups.indices().zip(sets) {
            if !self.descriptions.contains_key(&(group, set)) {
                let vars: Vec<_> =
                    self.groups.groups[group].vars.iter().map(|&var| VarRef { var, primed: false }).collect();
                self.descriptions.insert((group, set), self.atoms.state_set(self.sets.get(set), &vars, budget)?);
            }
            parts.push(self.descriptions[&(group, set)]);
        }
        Ok(self.atoms.props.junction(true, parts))
    }

    /// Lets all variables but the `kept` ones take any value.
    pub fn keep_only(&mut self, kept: &FixedBitSet, sets: &mut [SetId], budget: &Budget) -> Result<(), Stop> {
        for (set, group) in sets.iter_mut().zip(&self.groups.groups) {
            let constrained = self.sets.outline(*set).constrained.iter().copied();
            let others: Columns = constrained.filter(|&column| !kept.contains(group.vars[column].index())).collect();
            if !others.is_empty() {
                *set = self.sets.forget(*set, others, budget)?;
            }
        }
        Ok(())
    }

    /// The atoms that a symbolic state has kept track of.
    pub fn atoms_on(&self, state: &SymbolicState) -> Vec<AtomId> {
        state.trail.iter().flatten().flat_map(|&cube| &self.sets.cubes[cube]).copied().collect()
    }

    pub fn plan(&mut self, prop: PropId) -> PlanId {
        if let Some(&plan) = self.of_prop.get(&prop) {
            return plan;
        }
        let plan = match self.atoms.props[prop].clone() {
            Prop::Atom(atom) => {
                let vars = self.atoms.vars_in(atom);
                self.local(self.groups.group_of(vars[0].var), prop, vars.iter().any(|var| var.primed))
            }
            Prop::All(parts) | Prop::Any(parts) => {
                let parts: Vec<_> = parts.into_iter().map(|part| self.plan(part)).collect();
                self.join(matches!(self.atoms.props[prop], Prop::All(_)), parts)
            }
        };
        self.of_prop.insert(prop, plan);
        plan
    }

    fn local(&mut self, group: GroupId, prop: PropId, primed: bool) -> PlanId {
        self.plans.intern(if primed { Plan::Write(group, prop) } else { Plan::Read(group, prop) })
    }

    /// The conjunction (if `all`) or disjunction of plans, with the parts that lie in one group made one and put first.
    pub fn join(&mut self, all: bool, parts: impl IntoIterator<Item = PlanId>) -> PlanId {
        let flat = self.plans.junction(all, parts);
        let Some((_, parts)) = self.plans[flat].parts().filter(|(kind, _)| *kind == all) else { return flat };
        let mut by_group: IndexMap<GroupId, (Vec<PropId>, bool)> = IndexMap::new();
        let mut others = Vec::new();
        for &part in parts {
            if let Plan::Read(group, prop) | Plan::Write(group, prop) = self.plans[part] {
                let (props, primed) = by_group.entry(group).or_default();
                props.push(prop);
                *primed |= matches!(self.plans[part], Plan::Write(..));
            } else {
                others.push(part);
            }
        }
        let mut parts = Vec::new();
        for (group, (props, primed)) in by_group {
            let prop = self.atoms.props.junction(all, props);
            parts.push(self.local(group, prop, primed));
        }
        self.plans.junction(all, parts.into_iter().chain(others))
    }
}
