//! The guard of an action, and what its steps write.

use super::cells::{CellUse, Indexed};
use super::expand::Expander;
use super::load::ROOT;
use super::misplaced::Place;
use super::scope::{Entity, Role, Scope};
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::tree::{Action, Reference};
use crate::model::{self, AnyNode, Expression, Formula, FormulaKind, Notation, VarId, VarRef};
use itertools::Itertools;
use std::collections::BTreeMap;

/// What a prime or an entry of `writes` names.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Target {
    Var(VarId),
    /// The first cell of a family, and indexes that are not all constant.
    Selected(VarId, Vec<Expression>),
}

impl Indexed {
    pub fn target(&self) -> Target {
        self.var().map_or_else(
            || Target::Selected(self.first, self.indexes.iter().map(|it| it.expression()).collect()),
            Target::Var,
        )
    }
}

/// What a guard primes, or `writes` lists.
#[derive(Default)]
pub struct Written {
    /// Sorted and without repeats.
    pub vars: Vec<VarId>,
    /// The cells whose indexes are not all constant.
    pub selections: Vec<Indexed>,
}

impl Written {
    pub fn covers(&self, target: &Target, family_size: usize) -> bool {
        let has = |var| self.vars.binary_search(&var).is_ok();
        match target {
            Target::Var(var) => has(*var),
            Target::Selected(first, _) => {
                self.selections.iter().any(|it| it.target() == *target)
                    || (0..family_size).all(|offset| has(*first + offset))
            }
        }
    }
}

pub struct Effect {
    pub guard: Option<Formula>,
    /// Without repeats.
    pub writes: Vec<VarId>,
}

impl Expander<'_> {
    /// `Some(None)` if the action has none.
    pub fn guard(&mut self, action: &Action) -> Option<Option<Formula>> {
        self.forget_cells();
        action
            .guard
            .as_ref()
            .map_or(Some(None), |guard| self.root_condition(guard, Scope::of(ROOT), Place::Guard).map(Some))
    }

    pub fn effect(&mut self, action: &Action, mut guard: Option<Formula>) -> Option<Effect> {
        let mut written = self.within(Scope::of(ROOT), Place::Guard, |this| this.listed_writes(&action.writes))?;
        let faults = |this: &Self, guard: &Option<Formula>| {
            let guard = guard.as_ref().filter(|_| !this.program.in_net(action.name.span));
            guard.map_or(Vec::new(), |guard| this.partly_primed_targets(action, guard, &written))
        };
        let mut found = faults(self, &guard);
        // A guard that keeps the rule as it is written means that, and the primes in its ruled-out branches count.
        if !self.folds && found.iter().any(Diagnostic::is_error) {
            guard = self.folding(|this| this.guard(action))?;
            found = faults(self, &guard);
        }
        let is_wrong = found.iter().any(Diagnostic::is_error);
        found.into_iter().for_each(|fault| self.log.report(self.locate(fault)));
        if is_wrong && !self.locals.is_empty() {
            return None;
        }
        if let Some(guard) = &guard {
            let (vars, cells) = self.primes(guard);
            self.warn_of_aliases(guard, &cells);
            written.vars = written.vars.into_iter().merge(vars).dedup().collect();
            written.selections.extend(cells.into_iter().map(|(cell, _)| cell.at).filter(|at| at.var().is_none()));
        }
        self.with_frame(guard, written, action.head)
    }

    fn listed_writes(&mut self, list: &[Reference]) -> Option<Written> {
        let (mut entries, mut selections) = (Vec::new(), Vec::new());
        for reference in list {
            let Entity::Var(name) = self.root_entity(&reference.name, Role::Variable)? else { return None };
            let first = self.first_vars[name]?;
            let size = self.vars[first].cell.as_ref().map_or(1, |cell| cell.family.size());
            if reference.indexes.is_empty() {
                self.grow(size - 1, reference.span)?;
                entries.push((Vec::from_iter((0..size).map(|offset| first + offset)), reference.span));
            } else if let Some(at) = self.indexed(first, reference)? {
                match at.var() {
                    Some(var) => entries.push((vec![var], reference.span)),
                    None => selections.push(at),
                }
            }
        }
        Some(Written { vars: self.listed_once(entries).into_iter().flatten().sorted().dedup().collect(), selections })
    }

    /// The primed cell that a node is, if it is one.
    pub fn primed_cell(&self, node: AnyNode) -> Option<&CellUse> {
        self.cells.get(&node.address()).filter(|cell| cell.is_primed)
    }

    /// The declared variables that a guard primes, sorted and without repeats, but not through a selection. And its primed
    /// cells, each with the place of the comparison that it stands in.
    pub fn primes(&self, guard: &Formula) -> (Vec<VarId>, Vec<(CellUse, Span)>) {
        let (mut vars, mut cells, mut pending) = (Vec::new(), Vec::new(), vec![(AnyNode::Formula(guard), guard.span)]);
        while let Some((node, around)) = pending.pop() {
            let around = if let AnyNode::Formula(formula) = node { formula.span } else { around };
            vars.extend(
                node.var().filter(|it| it.primed && self.vars[it.var].role == model::Role::Declared).map(|it| it.var),
            );
            match self.primed_cell(node) {
                Some(cell) => {
                    cells.push((cell.clone(), around));
                    pending.extend(cell.at.indexes.iter().map(|index| (index.node(), around)));
                }
                None => pending.extend(node.children().into_iter().rev().map(|child| (child, around))),
            }
        }
        (vars.into_iter().sorted_unstable().dedup().collect(), cells)
    }

    /// A step writes all cells that a selection can name, so the guard must keep those that it does not.
    fn with_frame(
        &mut self,
        guard: Option<Formula>,
        Written { mut vars, selections }: Written,
        head: Span,
    ) -> Option<Effect> {
        let mut named: BTreeMap<VarId, Vec<Formula>> = BTreeMap::new();
        for at in selections.iter().unique_by(|at| at.target()) {
            self.grow(8 * at.count(), head)?;
            let defined = Formula::junction(true, at.indexes.iter().filter_map(|index| self.defined(index.node())));
            for (var, test) in at.candidates().filter(|(var, _)| vars.binary_search(var).is_err()) {
                named.entry(var).or_default().push(Formula::junction(true, [defined.clone(), test]));
            }
        }
        if named.is_empty() {
            return Some(Effect { guard, writes: vars });
        }
        vars.extend(named.keys());
        let keeps = |(var, tests): (VarId, Vec<Formula>)| {
            let [after, before] =
                [true, false].map(|primed| Expression::var(VarRef { var, primed }, self.vars[var].ty));
            FormulaKind::Implies(Formula::junction(false, tests).is(false), after.equals(&before)).into()
        };
        let stated = guard.unwrap_or_else(|| Formula::new(FormulaKind::Const(true), head));
        let (span, frame) = (stated.span, Formula::junction(true, named.into_iter().map(keeps)));
        let guard = Formula::new(FormulaKind::And(vec![stated, Formula { notation: Notation::Frame, ..frame }]), span);
        Some(Effect { guard: Some(guard), writes: vars })
    }
}
