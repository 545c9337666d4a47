//! From formulas on the data to statements over atoms.

use super::terms::{Cases, whole};
use super::{Atom, Atoms, Operand, PropId};
use crate::base::budget::{Budget, Stop};
use crate::base::num::Rat;
use crate::base::sum::Sum;
use crate::engine::and_or::Junction;
use crate::engine::arith::{Relation, Row};
use crate::model::{Comparison, Formula, FormulaKind, Symbol, SymbolKind, Term, TermKind, Value, VarRef};
use rustc_hash::FxHashMap;
use std::marker::PhantomData;
use std::sync::Arc;

/// Lowers formulas that outlive it, each shared part once.
pub struct Lowering<'a> {
    pub(super) atoms: &'a mut Atoms,
    pub(super) budget: &'a Budget<'a>,
    formulas: FxHashMap<*const FormulaKind, PropId>,
    pub(super) terms: FxHashMap<*const TermKind, Cases<Sum>>,
    borrowed: PhantomData<fn(&'a Formula) -> &'a Formula>,
}

impl<'a> Lowering<'a> {
    pub fn new(atoms: &'a mut Atoms, budget: &'a Budget) -> Self {
        Self { atoms, budget, formulas: FxHashMap::default(), terms: FxHashMap::default(), borrowed: PhantomData }
    }

    /// The formula has no state, action or temporal operator.
    pub fn formula(&mut self, formula: &'a Formula) -> Result<PropId, Stop> {
        use FormulaKind as F;
        if let Some(&prop) = self.formulas.get(&Arc::as_ptr(&formula.kind)) {
            return Ok(prop);
        }
        self.budget.spend(8)?;
        let prop = match &*formula.kind {
            F::Const(truth) => self.atoms.constant(*truth),
            F::Var(var) => {
                let yes = Operand::Symbol(self.atoms.symbol(&Value::Bool(true)));
                self.same(Operand::Var(*var), yes)
            }
            F::Compare(left, comparison, right) => self.compare(left, *comparison, right)?,
            F::Same(left, right) => {
                let (left, right) = (self.symbol(left)?, self.symbol(right)?);
                let pairs = self.pairs(left, &right, |left, &right| (left, right))?;
                let cases = pairs.into_iter().map(|(when, (left, right))| (when, self.same(left, right))).collect();
                self.any_case(cases)
            }
            F::Not(inner) => {
                let inner = self.formula(inner)?;
                self.atoms.not(inner)
            }
            F::And(parts) | F::Or(parts) => {
                let parts: Result<Vec<_>, _> = parts.iter().map(|part| self.formula(part)).collect();
                self.atoms.props.junction(matches!(*formula.kind, F::And(_)), parts?)
            }
            F::Implies(premise, conclusion) => {
                let (premise, conclusion) = (self.formula(premise)?, self.formula(conclusion)?);
                let parts = [self.atoms.not(premise), conclusion];
                self.atoms.props.junction(false, parts)
            }
            F::Iff(left, right) => match (&*left.kind, &*right.kind) {
                (F::Var(left), F::Var(right)) => self.same(Operand::Var(*left), Operand::Var(*right)),
                _ => {
                    let (left, right) = (self.formula(left)?, self.formula(right)?);
                    let cases = vec![(left, right), (self.atoms.not(left), self.atoms.not(right))];
                    self.any_case(cases)
                }
            },
            F::If(condition, then, otherwise) => {
                let condition = self.formula(condition)?;
                let cases =
                    vec![(condition, self.formula(then)?), (self.atoms.not(condition), self.formula(otherwise)?)];
                self.any_case(cases)
            }
            _ => unreachable!("a guard or condition speaks of more than the data"),
        };
        self.formulas.insert(Arc::as_ptr(&formula.kind), prop);
        Ok(prop)
    }

    /// Exactly one case applies. So they do not matter if they all say the same, and the negation has the same cases.
    fn any_case(&mut self, cases: Cases<PropId>) -> PropId {
        if let [(_, first), rest @ ..] = &cases[..]
            && rest.iter().all(|(_, then)| then == first)
        {
            return *first;
        }
        let [holds, fails] = [true, false].map(|truth| {
            let case = |&(when, then): &(PropId, PropId)| {
                let then = if truth { then } else { self.atoms.not(then) };
                self.atoms.props.junction(true, [when, then])
            };
            let cases: Vec<_> = cases.iter().map(case).collect();
            self.atoms.props.junction(false, cases)
        });
        for (prop, negation) in [(holds, fails), (fails, holds)] {
            if self.atoms.props[prop].parts().is_some_and(|(_, parts)| !parts.is_empty()) {
                self.atoms.negations.entry(prop).or_insert(negation);
            }
        }
        holds
    }

    fn compare(&mut self, left: &'a Term, comparison: Comparison, right: &'a Term) -> Result<PropId, Stop> {
        let (high, low, relation) = match comparison {
            Comparison::Eq | Comparison::Ne => (left, right, Relation::Eq),
            Comparison::Ge => (left, right, Relation::Ge),
            Comparison::Gt => (left, right, Relation::Gt),
            Comparison::Le => (right, left, Relation::Ge),
            Comparison::Lt => (right, left, Relation::Gt),
        };
        let (high, low) = (self.term(high)?, self.term(low)?);
        let mut cases = Vec::new();
        for (when, difference) in self.pairs(high, &low, |high, low| high.plus(&Rat::NEG_ONE, low))? {
            let then = self.atoms.linear(Row::new(whole(&difference).0, relation));
            cases.push((when, if comparison == Comparison::Ne { self.atoms.not(then) } else { then }));
        }
        Ok(self.any_case(cases))
    }

    fn symbol(&mut self, symbol: &'a Symbol) -> Result<Cases<Operand>, Stop> {
        let operand = match &*symbol.kind {
            SymbolKind::Const(value) => Operand::Symbol(self.atoms.symbol(value)),
            SymbolKind::Var(var) => Operand::Var(*var),
            SymbolKind::If(condition, then, otherwise) => {
                let (then, otherwise) = (self.symbol(then)?, self.symbol(otherwise)?);
                return self.choice(vec![(condition, then)], otherwise);
            }
        };
        Ok(vec![(self.atoms.constant(true), operand)])
    }

    fn same(&mut self, left: Operand, right: Operand) -> PropId {
        let (var, other): (VarRef, Operand) = match (left, right) {
            _ if left == right => return self.atoms.constant(true),
            (Operand::Symbol(_), Operand::Symbol(_)) => return self.atoms.constant(false),
            (Operand::Var(left), Operand::Var(right)) => (left.min(right), Operand::Var(left.max(right))),
            (Operand::Var(var), symbol) | (symbol, Operand::Var(var)) => (var, symbol),
        };
        self.atoms.atom(Atom::Symbolic { var, other, equal: true })
    }
}
