//! A system cut down to some variables and some edges.

use super::control::EdgeId;
use super::system::{System, Use};
use crate::base::budget::{Budget, Stop};
use crate::base::graph::classes;
use crate::model::{Role, Type, VarId};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::rc::Rc;

#[derive(Clone)]
pub struct Part {
    /// Sorted.
    pub vars: Vec<VarId>,
    pub edges: Rc<[EdgeId]>,
    /// The atoms on those edges that have one of the variables.
    pub uses: Vec<Use>,
    /// Whether it has all edges and starts from the initial values. As in the paper, each of the claim's atoms then
    /// counts at every position. Otherwise it starts from unknown values, and each counts where it may be asked for.
    pub whole: bool,
}

impl Part {
    pub fn whole(system: &System, budget: &Budget) -> Result<Self, Stop> {
        let is_number = |&var: &VarId| matches!(system.model.vars[var].ty, Type::Int | Type::Rat);
        let mut vars: Vec<VarId> = system.model.vars.indices().filter(is_number).collect();
        let mut part = Self::stage(system, &vars, system.control.edges.indices().collect(), budget)?;
        // The values that other claims are made for are no part of this question.
        vars.retain(|&var| system.model.vars[var].role != Role::Bound || part.place(var).is_some());
        let is_own = |one: &&Use| system.vars_in(one.atom).iter().all(|it| vars.binary_search(&it.var).is_ok());
        part.uses.extend(system.declared.iter().filter(is_own));
        Ok(Self { vars, whole: true, ..part })
    }

    /// The part on these edges, for those of `vars` that some atom there has.
    pub fn stage(system: &System, vars: &[VarId], edges: Rc<[EdgeId]>, budget: &Budget) -> Result<Self, Stop> {
        budget.spend(2 * edges.len())?;
        let steps = edges.iter().filter_map(|&edge| system.control.edges[edge].transition);
        let steps: IndexSet<_, FxBuildHasher> = steps.collect();
        let asked: IndexSet<_, FxBuildHasher> = edges.iter().map(|&edge| system.asked_at[edge]).collect();
        let lists = steps.iter().map(|&step| &system.of_transition[step]);
        let mut uses: IndexSet<Use, FxBuildHasher> = IndexSet::default();
        let mut used = Vec::new();
        for &one in lists.chain(asked.iter().map(|&asked| &system.asked[asked])).flatten() {
            budget.spend(2 * system.vars_in(one.atom).len())?;
            let before = used.len();
            used.extend(system.vars_in(one.atom).iter().map(|it| it.var).filter(|it| vars.binary_search(it).is_ok()));
            if used.len() > before {
                uses.insert(one);
            }
        }
        Ok(Self {
            vars: used.into_iter().sorted().dedup().collect(),
            edges,
            uses: uses.into_iter().collect(),
            whole: false,
        })
    }

    /// The place of a variable among the part's.
    pub fn place(&self, var: VarId) -> Option<usize> {
        self.vars.binary_search(&var).ok()
    }

    fn places<'a>(&'a self, system: &'a System, one: Use) -> impl Iterator<Item = usize> {
        system.vars_in(one.atom).iter().filter_map(|it| self.place(it.var))
    }

    /// Whether some atom ties two values to each other.
    pub fn has_links(&self, system: &System) -> bool {
        self.uses.iter().any(|&one| self.places(system, one).count() > 1)
    }

    /// The finest split of the variables in which no atom has variables of two groups.
    pub fn groups(&self, system: &System) -> Vec<Part> {
        let classes = classes(self.vars.len(), self.uses.iter().map(|&one| self.places(system, one)));
        let mut groups: IndexMap<usize, Part> = IndexMap::new();
        for (place, &var) in self.vars.iter().enumerate() {
            let new = || Part { vars: Vec::new(), edges: Rc::clone(&self.edges), uses: Vec::new(), whole: self.whole };
            groups.entry(classes[place]).or_insert_with(new).vars.push(var);
        }
        for &one in &self.uses {
            if let Some(place) = self.places(system, one).next() {
                groups[&classes[place]].uses.push(one);
            }
        }
        groups.into_values().collect()
    }

    /// Some of the part's groups as one part.
    pub fn join(&self, groups: &[Part]) -> Part {
        let vars = groups.iter().flat_map(|group| &group.vars).copied().sorted().collect();
        let uses = groups.iter().flat_map(|group| &group.uses).copied().collect();
        Part { vars, edges: Rc::clone(&self.edges), uses, whole: self.whole }
    }
}
