//! Claims, in shapes that tend to need runs of several steps.

use super::conditions::FEW_LOCALS;
use super::{Generator, Site, Use};
use crate::testing::families::tree::{Binary, Claim, Expr, Fold, Kind, Type, Unary};
use itertools::Itertools;

impl Generator {
    pub(super) fn claim(&mut self) -> Claim {
        let kind = self.pick(&[Kind::Witness, Kind::Property, Kind::Invariant]);
        self.claim = Some(kind);
        let (quantifiers, is_unbounded) = (self.pick(&[0, 1, 1, 1, 2]), self.chance(12));
        Claim { kind, formula: self.outermost(kind, quantifiers, is_unbounded) }
    }

    /// A claim under so many quantifiers over indexes, and perhaps one over `int`.
    fn outermost(&mut self, kind: Kind, quantifiers: usize, is_unbounded: bool) -> Expr {
        let (usual, other) =
            if kind == Kind::Witness { (Fold::Exists, Fold::Forall) } else { (Fold::Forall, Fold::Exists) };
        let sort = self.sort();
        if is_unbounded {
            let is_index = !self.program.is_enum[sort] && self.breaks(Site::ClaimIndex);
            return self.binding(Type::Int, if is_index { Use::Holder(sort) } else { Use::Number }, |this, binder| {
                this.outermost(kind, quantifiers.min(1), false).over(usual, binder, None)
            });
        }
        if quantifiers > 0 {
            let fold = if self.chance(75) { usual } else { other };
            return self.quantified(fold, sort, &|this| this.outermost(kind, quantifiers - 1, false));
        }
        match (kind, self.rng.u8(..8)) {
            (Kind::Invariant, _) => self.rule(),
            (_, 0) => self.temporal(3),
            // Each side may need another index, so neither can be fixed without regard to the other.
            (_, 1) if self.scope.len() < FEW_LOCALS => {
                let [a, b] = [(); 2].map(|()| self.quantified(usual, sort, &|this| this.outermost(kind, 0, false)));
                a.with(self.pick(&[Binary::And, Binary::Or]), b)
            }
            (Kind::Witness, 2 | 3) => self.scenario().with(Binary::And, self.rule().under(Unary::Globally)),
            (Kind::Witness, _) => self.scenario(),
            (_, 2) => self.scenario().under(Unary::Not),
            (_, 3) => self.rule().under(Unary::Globally),
            (_, 4) => self.scenario().with(Binary::Implies, self.temporal(1)),
            _ => self.events().with(Binary::Implies, self.temporal(1)).under(Unary::Globally),
        }
    }

    /// Some things happen, one after the other.
    fn scenario(&mut self) -> Expr {
        let mut formula = self.events().under(Unary::Finally);
        for _ in 0..self.rng.usize(0..=2) {
            let later = if self.chance(60) { formula.under(Unary::Next) } else { formula };
            formula = self.step_formula(1).with(Binary::And, later).under(Unary::Finally);
        }
        formula
    }

    fn events(&mut self) -> Expr {
        let first = self.step_formula(1);
        if self.chance(60) { first.with(Binary::And, self.step_formula(1)) } else { first }
    }

    /// A formula without future operators that is true at most positions.
    fn rule(&mut self) -> Expr {
        if self.scope.len() < FEW_LOCALS && self.chance(25) {
            let sort = self.sort();
            return self.quantified(Fold::Forall, sort, &Self::rule);
        }
        self.events().with(Binary::Implies, self.step_formula(2))
    }

    fn temporal(&mut self, depth: usize) -> Expr {
        let Some(below) = depth.checked_sub(1) else { return self.step_formula(1) };
        match self.rng.u8(..10) {
            0..=3 => {
                let operators = [Unary::Finally, Unary::Finally, Unary::Globally, Unary::Next, Unary::WeakNext];
                self.temporal(below).under(self.pick(&operators))
            }
            4 | 5 => {
                let operator = self.pick(&[Binary::Until, Binary::WeakUntil, Binary::Release]);
                self.temporal(below).with(operator, self.temporal(below))
            }
            6 => {
                let (action, operator) = (self.action(), self.pick(&[Binary::After, Binary::WeakAfter]));
                let sorts = self.parameter_sorts(action);
                self.with_locals(&sorts, &|this| this.pattern(action).with(operator, this.temporal(below)))
            }
            7 if self.scope.len() < FEW_LOCALS => {
                let sort = self.sort();
                self.gathered(sort, &|this| this.temporal(depth))
            }
            _ => self.temporal(below).with(self.connective(), self.temporal(below)),
        }
    }

    /// A formula without future operators.
    fn step_formula(&mut self, depth: usize) -> Expr {
        match self.rng.u8(if depth == 0 { 0..12 } else { 0..20 }) {
            0 if self.claim != Some(Kind::Invariant) && self.chance(30) => Expr::Last,
            0..=7 => self.atom(),
            8..=11 => {
                let action = self.action();
                self.with_locals(&self.parameter_sorts(action), &|this| this.pattern(action))
            }
            12..=15 => {
                let operator = self.pick(&[Unary::Previously, Unary::Previously, Unary::Once, Unary::Historically]);
                self.step_formula(depth - 1).under(operator)
            }
            16 => self.step_formula(depth - 1).with(Binary::Since, self.step_formula(depth - 1)),
            17 if self.scope.len() < FEW_LOCALS => {
                let sort = self.sort();
                self.gathered(sort, &|this| this.step_formula(depth - 1).under(Unary::Once))
            }
            17 | 18 => self.step_formula(depth - 1).under(Unary::Not),
            _ => self.step_formula(depth - 1).with(self.connective(), self.step_formula(depth - 1)),
        }
    }

    fn connective(&mut self) -> Binary {
        self.pick(&[Binary::And, Binary::Or, Binary::Implies, Binary::Iff])
    }

    fn action(&mut self) -> usize {
        self.rng.usize(..self.signatures.len())
    }

    /// The index type of the action's first parameter, if it has one.
    fn parameter_sorts(&self, action: usize) -> Vec<usize> {
        if let Some(&Use::Index(sort)) = self.signatures[action].first() { vec![sort] } else { Vec::new() }
    }

    fn pattern(&mut self, action: usize) -> Expr {
        let signature = if self.chance(15) { Vec::new() } else { self.signatures[action].clone() };
        let argument = |(at, used_as)| match used_as {
            _ if self.chance(if at == 0 { 15 } else { 50 }) => None,
            Use::Index(sort) | Use::Holder(sort) => self.lacking(&[sort]).is_none().then(|| self.index(sort)),
            _ => Some(self.amount()),
        };
        Expr::Action(action, signature.into_iter().enumerate().map(argument).collect_vec())
    }
}
