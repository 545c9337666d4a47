//! A model and the conditions of an automaton, as statements over atoms.

use crate::base::budget::{Budget, Stop};
use crate::base::ids::IndexVec;
use crate::engine::atoms::{Atoms, Lowering, PropId};
use crate::engine::automaton::{Automaton, ConditionId};
use crate::model::{Formula, Marking, Model, TransitionId};
use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

pub struct Encoding {
    pub initial: PropId,
    /// Each transition's guard, and the ranges of the variables that it writes.
    pub steps: IndexVec<TransitionId, PropId>,
    pub conditions: IndexVec<ConditionId, PropId>,
    /// Where tokens are counted: the final markings, each with what it asks of the counts.
    pub ends: Option<FxHashMap<Marking, PropId>>,
    /// The variables that a guard or a condition mentions.
    pub mentioned: FixedBitSet,
}

impl Encoding {
    /// Where tokens are counted by variables, `ends` has the final markings with what each asks of the counts.
    pub fn new(
        model: &Model,
        automaton: &Automaton,
        ends: Option<&IndexMap<Marking, Formula>>,
        atoms: &mut Atoms,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let starts: Vec<_> = model.vars.indices().map(|var| atoms.initially(model, var)).collect();
        let initial = atoms.props.junction(true, starts);

        let mut lowering = Lowering::new(atoms, budget);
        let guards = model.transitions.iter().map(|step| step.guard.as_ref().map(|guard| lowering.formula(guard)));
        let guards: Vec<Option<PropId>> = guards.map(Option::transpose).collect::<Result<_, _>>()?;
        let conditions = automaton.conditions().map(|(_, condition)| lowering.formula(condition));
        let conditions: IndexVec<ConditionId, PropId> = conditions.collect::<Result<_, _>>()?;
        let ends = ends.map(|ends| {
            ends.iter().map(|(marking, counts)| Ok((marking.clone(), lowering.formula(counts)?))).collect()
        });
        let ends = ends.transpose()?;
        drop(lowering);

        let mut mentioned = FixedBitSet::with_capacity(model.vars.len());
        let own = atoms.atoms_in(guards.iter().flatten().chain(&conditions).copied());
        mentioned.extend(own.into_iter().flat_map(|atom| atoms.vars_in(atom)).map(|var| var.var.index()));
        let mut steps = IndexVec::new();
        for (transition, guard) in model.transitions.iter().zip(guards) {
            let ranges = atoms.in_ranges(model, transition.writes.iter().copied(), true);
            steps.push(atoms.props.junction(true, guard.into_iter().chain([ranges])));
        }
        Ok(Self { initial, steps, conditions, ends, mentioned })
    }

    pub fn props(&self) -> impl Iterator<Item = PropId> + '_ {
        let ends = self.ends.iter().flat_map(FxHashMap::values);
        self.steps.iter().chain(&self.conditions).chain(ends).copied().chain([self.initial])
    }
}
