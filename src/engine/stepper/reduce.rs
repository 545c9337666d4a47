//! What is left of a guard once the known values are put in.

use super::Known;
use crate::base::budget::{Budget, Stop};
use crate::base::num::{self, Rat};
use crate::engine::and_or::Junction;
use crate::engine::arith::{Linear, Scalar};
use crate::engine::atoms::{Atom, AtomId, Atoms, Operand, Prop, PropId, Slot};
use crate::model::{Model, Type, VarId, VarRef};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Choices are remembered once so many have been read. Only a guard with many shared parts comes to that.
const UNREMEMBERED_CHOICES: usize = 32;

#[derive(Clone, Copy)]
enum Rest {
    Settled(bool),
    Open(PropId),
}

pub struct Reducer<'a> {
    model: &'a Model,
    atoms: &'a mut Atoms,
    before: &'a Known,
    after: &'a mut Known,
    budget: &'a Budget<'a>,
    choices: usize,
    remembered: FxHashMap<PropId, Rest>,
}

impl<'a> Reducer<'a> {
    pub fn new(
        model: &'a Model,
        atoms: &'a mut Atoms,
        before: &'a Known,
        after: &'a mut Known,
        budget: &'a Budget,
    ) -> Self {
        Self { model, atoms, before, after, budget, choices: 0, remembered: FxHashMap::default() }
    }

    /// Fills in the new values that equations give, and returns the atoms that are still open. `None` if the guard is false.
    pub fn solve(mut self, mut guard: PropId) -> Result<Option<PropId>, Stop> {
        loop {
            guard = match self.reduce(guard)? {
                Rest::Settled(truth) => return Ok(truth.then(|| self.atoms.constant(true))),
                Rest::Open(rest) => rest,
            };
            let mut has_learnt = false;
            for &part in self.atoms.props.operands(true, &guard) {
                let Prop::Atom(atom) = self.atoms.props[part] else { continue };
                let Some((var, value)) = self.definition(atom) else { continue };
                if self.model.vars[var].ty == Type::Int && matches!(&value, Scalar::Number(it) if !it.is_int()) {
                    return Ok(None);
                }
                (self.after[var], has_learnt) = (Some(value), true);
            }
            if !has_learnt {
                return Ok(Some(guard));
            }
            self.remembered.clear();
        }
    }

    fn reduce(&mut self, prop: PropId) -> Result<Rest, Stop> {
        self.budget.spend(4)?;
        let (all, length) = match &self.atoms.props[prop] {
            &Prop::Atom(atom) => return Ok(self.truth(atom).map_or(Rest::Open(prop), Rest::Settled)),
            Prop::All(parts) => (true, parts.len()),
            Prop::Any(parts) => (false, parts.len()),
        };
        if let Some(&rest) = self.remembered.get(&prop) {
            return Ok(rest);
        }
        let (mut open, mut is_settled) = (SmallVec::<[PropId; 8]>::new(), false);
        for at in 0..length {
            let Some((_, parts)) = self.atoms.props[prop].parts() else { break };
            match self.reduce(parts[at])? {
                Rest::Open(part) => open.push(part),
                Rest::Settled(truth) if truth == all => {}
                Rest::Settled(_) => {
                    is_settled = true;
                    break;
                }
            }
        }
        let rest = match open[..] {
            _ if is_settled => Rest::Settled(!all),
            [] => Rest::Settled(all),
            [only] => Rest::Open(only),
            _ => Rest::Open(self.atoms.props.junction(all, open)),
        };
        self.choices += 1;
        self.remembered.extend((self.choices > UNREMEMBERED_CHOICES).then_some((prop, rest)));
        Ok(rest)
    }

    fn known(&self, VarRef { var, primed }: VarRef) -> Option<&Scalar> {
        if primed { self.after[var].as_ref() } else { self.before[var].as_ref() }
    }

    fn operand(&self, operand: Operand) -> Option<Scalar> {
        match operand {
            Operand::Var(var) => self.known(var).cloned(),
            Operand::Symbol(symbol) => Some(Scalar::Symbol(symbol)),
        }
    }

    fn truth(&self, atom: AtomId) -> Option<bool> {
        match &self.atoms.atoms[atom] {
            Atom::Linear(row) => Some(row.admits(&self.sum(&row.expr, None)?)),
            &Atom::Symbolic { var, other, equal } => Some((*self.known(var)? == self.operand(other)?) == equal),
        }
    }

    /// The value of an expression, if all its columns have one but that which is `left_out`.
    fn sum(&self, expr: &Linear, left_out: Option<usize>) -> Option<Rat> {
        let mut sum = Rat::from(expr.constant.clone());
        for (column, weight) in expr.terms().iter().filter(|(column, _)| Some(*column) != left_out) {
            match self.atoms.slot(*column) {
                Slot::Var(var) => {
                    let Scalar::Number(value) = self.known(var)? else { unreachable!("a symbol stands in a sum") };
                    sum += value * weight;
                }
                Slot::Floor(floor) => {
                    let floor = &self.atoms.floors[floor];
                    sum +=
                        Rat::from(num::div_floor(&self.sum(&floor.dividend, None)?.floor(), &floor.divisor) * weight);
                }
            }
        }
        // The work is booked without a stop, which the next atom then meets.
        self.budget.book((expr.terms().len() * (2 + num::size_of_digits(&sum) / 8)) as u64, 0);
        Some(sum)
    }

    /// The new value of a variable, if the atom is an equation in which all else is known.
    fn definition(&self, atom: AtomId) -> Option<(VarId, Scalar)> {
        let is_wanted = |var: VarRef| var.primed && self.known(var).is_none();
        match &self.atoms.atoms[atom] {
            Atom::Linear(row) if row.is_equality() => {
                let (var, column, weight) = row.expr.terms().iter().find_map(|(column, weight)| {
                    let Slot::Var(var) = self.atoms.slot(*column) else { return None };
                    is_wanted(var).then_some((var.var, *column, weight))
                })?;
                Some((var, Scalar::Number(-self.sum(&row.expr, Some(column))? / weight)))
            }
            &Atom::Symbolic { var, other, equal: true } => match other {
                _ if is_wanted(var) => Some((var.var, self.operand(other)?)),
                Operand::Var(other) if is_wanted(other) => Some((other.var, self.known(var)?.clone())),
                _ => None,
            },
            _ => None,
        }
    }
}
