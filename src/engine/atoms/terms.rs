//! From terms to linear sums, one for each way through their `if`s.

use super::{Atoms, Lowering, PropId};
use crate::base::budget::Stop;
use crate::base::num::{self, Int, Rat};
use crate::base::sum::Sum;
use crate::engine::and_or::Junction;
use crate::engine::arith::{Floor, Linear};
use crate::model::{Formula, Term, TermKind};
use indexmap::IndexMap;
use std::hash::Hash;
use std::sync::Arc;

/// Values, each with the statement under which it is the one. Exactly one of the statements holds.
pub type Cases<T> = Vec<(PropId, T)>;

/// The least positive multiple with integer coefficients, and the factor.
pub fn whole(sum: &Sum) -> (Linear, Int) {
    Linear::from_rationals(&Vec::from_iter(sum.terms.clone()), &sum.constant)
}

impl Atoms {
    fn floor(&mut self, sum: &Sum) -> Sum {
        let (dividend, divisor) = whole(sum);
        if sum.terms.is_empty() {
            Sum::constant(sum.constant.floor())
        } else if divisor.is_one() && dividend.is_whole(&self.sorts) {
            sum.clone()
        } else {
            Sum::unknown(self.floor_column(Floor { dividend, divisor }))
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn term(&mut self, term: &'a Term) -> Result<Cases<Sum>, Stop> {
        if let Some(cases) = self.terms.get(&Arc::as_ptr(&term.kind)) {
            return Ok(cases.clone());
        }
        let always = self.atoms.constant(true);
        let cases = match &*term.kind {
            TermKind::Const(value) => vec![(always, Sum::constant(value.clone()))],
            TermKind::Var(var) => vec![(always, Sum::unknown(Atoms::column(*var)))],
            TermKind::Tokens(_) => unreachable!("tokens have no counter"),
            TermKind::Sum(parts) => {
                let mut total = vec![(always, Sum::default())];
                for part in parts {
                    let part = self.term(part)?;
                    total = self.pairs(total, &part, |total, part| total.plus(&Rat::ONE, part))?;
                }
                total
            }
            TermKind::Scale(factor, inner) => self.map(inner, |_, sum| sum.times(factor))?,
            TermKind::Floor(inner) => self.map(inner, |atoms, sum| atoms.floor(&sum))?,
            TermKind::Ceil(inner) => {
                self.map(inner, |atoms, sum| atoms.floor(&sum.times(&Rat::NEG_ONE)).times(&Rat::NEG_ONE))?
            }
            TermKind::Remainder(inner, divisor) => self.map(inner, |atoms, sum| {
                let quotient = atoms.floor(&sum.times(&num::ratio(Int::ONE, divisor.clone())));
                sum.plus(&(-divisor).into(), &quotient)
            })?,
            TermKind::If(condition, then, otherwise) => {
                let (mut branches, mut rest) = (vec![(condition, self.term(then)?)], otherwise);
                while let TermKind::If(condition, then, otherwise) = &*rest.kind
                    && Arc::strong_count(&rest.kind) == 1
                {
                    branches.push((condition, self.term(then)?));
                    rest = otherwise;
                }
                let otherwise = self.term(rest)?;
                self.choice(branches, otherwise)?
            }
        };
        if Arc::strong_count(&term.kind) > 1 {
            self.terms.insert(Arc::as_ptr(&term.kind), cases.clone());
        }
        Ok(cases)
    }

    fn map(&mut self, term: &'a Term, change: impl Fn(&mut Atoms, Sum) -> Sum) -> Result<Cases<Sum>, Stop> {
        Ok(self.term(term)?.into_iter().map(|(when, sum)| (when, change(self.atoms, sum))).collect())
    }

    /// The cases of `if … then … else if … then … else …`. One `if` at a time, a long table would take cubic time.
    pub(super) fn choice<T: Hash + Eq>(
        &mut self,
        branches: Vec<(&'a Formula, Cases<T>)>,
        otherwise: Cases<T>,
    ) -> Result<Cases<T>, Stop> {
        let (mut cases, mut none_yet) = (Vec::new(), self.atoms.constant(true));
        for (condition, branch) in branches {
            let holds = self.formula(condition)?;
            let (taken, fails) = (self.both(none_yet, holds)?, self.atoms.not(holds));
            none_yet = self.both(none_yet, fails)?;
            for (when, value) in branch {
                cases.push((self.both(taken, when)?, value));
            }
        }
        for (when, value) in otherwise {
            cases.push((self.both(none_yet, when)?, value));
        }
        Ok(self.merge(cases))
    }

    /// The cases of an operation on two operands.
    pub(super) fn pairs<A: Clone, B, T: Hash + Eq>(
        &mut self,
        left: Cases<A>,
        right: &Cases<B>,
        combine: impl Fn(A, &B) -> T,
    ) -> Result<Cases<T>, Stop> {
        let mut cases = Vec::new();
        for (left_when, left) in left {
            // `repeat_n` hands over the last copy, so that a long sum without choices is never cloned.
            for (left, (right_when, right)) in std::iter::repeat_n(left, right.len()).zip(right) {
                cases.push((self.both(left_when, *right_when)?, combine(left, right)));
            }
        }
        Ok(self.merge(cases))
    }

    fn both(&mut self, left: PropId, right: PropId) -> Result<PropId, Stop> {
        let both = self.atoms.props.junction(true, [left, right]);
        let parts = self.atoms.props[both].parts().map_or(0, |(_, parts)| parts.len());
        self.budget.spend(16 + parts / 2)?;
        if both != left && both != right {
            self.budget.hold(1024 + 8 * parts)?;
        }
        Ok(both)
    }

    /// Joins the cases that have one value, so that a sum of n `if`s that each add 1 has n + 1 cases and not 2ⁿ.
    fn merge<T: Hash + Eq>(&mut self, cases: Cases<T>) -> Cases<T> {
        if cases.len() == 1 {
            return cases;
        }
        let mut by_value: IndexMap<T, Vec<PropId>> = IndexMap::new();
        for (when, value) in cases.into_iter().filter(|(when, _)| self.atoms.props.constant(*when) != Some(false)) {
            by_value.entry(value).or_default().push(when);
        }
        by_value.into_iter().map(|(value, whens)| (self.atoms.props.junction(false, whens), value)).collect()
    }
}
