//! Indexes, numbers and conditions without temporal operators.

use super::{Generator, Site, Use};
use crate::testing::families::tree::{Binary, Binder, Cell, Expr, Fold, Sort, Type, Unary};

/// A further local name is bound without need only while fewer than these are in sight.
pub const FEW_LOCALS: usize = 2;

impl Generator {
    /// An index that a state can have. A local name of the type must be in sight.
    pub(super) fn listed_index(&mut self, sort: Sort) -> Expr {
        let locals = self.locals(Use::Index(sort));
        let local = if self.chance(50) { locals[locals.len() - 1].clone() } else { self.pick(&locals) };
        if !self.breaks(if self.is_in_claim() { Site::ClaimIndex } else { Site::ActionIndex }) {
            local
        } else if self.program.is_enum[sort] || self.chance(60) {
            self.constant_index(sort)
        } else {
            self.successor(local)
        }
    }

    pub(super) fn successor(&self, index: Expr) -> Expr {
        index.with(Binary::Remainder, Expr::number(self.program.size)).with(Binary::Add, Expr::number(1))
    }

    /// Any index, which may be outside its type. A local name of the type must be in sight.
    pub(super) fn index(&mut self, sort: Sort) -> Expr {
        let (locals, mut holders) = (self.locals(Use::Holder(sort)), self.families(|it| it == Use::Holder(sort)));
        holders.retain(|&family| self.lacking(&self.program.families[family].dimensions).is_none());
        if !locals.is_empty() && self.chance(50) {
            return self.pick(&locals);
        }
        let Some(family) = self.pick_any(&holders).filter(|_| self.chance(20)) else { return self.listed_index(sort) };
        let cell = self.cell(family);
        let holder = if self.is_in_claim() && self.chance(15) { Expr::Primed(cell) } else { Expr::Cell(cell) };
        if self.breaks_numbers(sort, Site::Number) { holder.with(Binary::Add, Expr::number(1)) } else { holder }
    }

    pub(super) fn cell(&mut self, family: usize) -> Cell {
        let index = if self.uses[family] == Use::State { Self::listed_index } else { Self::index };
        let dimensions = self.program.families[family].dimensions.clone();
        Cell { family, indexes: dimensions.into_iter().map(|sort| index(self, sort)).collect() }
    }

    /// The index types that a condition on a family needs local names of.
    pub(super) fn sorts_of(&self, family: usize) -> Vec<Sort> {
        let held = if let Use::Holder(sort) = self.uses[family] { Some(sort) } else { None };
        self.program.families[family].dimensions.iter().copied().chain(held).collect()
    }

    /// One of the index types of which no local name is in sight.
    pub(super) fn lacking(&self, sorts: &[Sort]) -> Option<Sort> {
        sorts.iter().copied().find(|&sort| !self.scope.contains(&Use::Index(sort)))
    }

    /// A small number: a constant, or a local name that is one.
    pub(super) fn amount(&mut self) -> Expr {
        let sort = self.sort();
        if self.lacking(&[sort]).is_none() && self.breaks_numbers(sort, Site::Number) {
            return self.pick(&self.locals(Use::Index(sort)));
        }
        let local = self.pick_any(&self.locals(Use::Number)).filter(|_| self.chance(70));
        local.unwrap_or_else(|| Expr::number(self.pick(&[1, 1, 1, 2])))
    }

    pub(super) fn compare(&mut self, a: Expr, b: Expr) -> Expr {
        let operator = self.pick(&[Binary::Equal, Binary::Equal, Binary::Unequal, Binary::Less, Binary::AtMost]);
        if self.chance(60) { b.with(operator, a) } else { a.with(operator, b) }
    }

    pub(super) fn compare_indexes(&mut self, sort: Sort, a: Expr, operator: Binary, b: Expr) -> Expr {
        let order = if operator == Binary::Equal { Binary::AtMost } else { Binary::Less };
        a.with(if self.breaks_numbers(sort, Site::Order) { order } else { operator }, b)
    }

    /// That the last local name differs from an earlier one of its type, if there is one.
    pub(super) fn is_another(&mut self, sort: Sort) -> Option<Expr> {
        let mut locals = self.locals(Use::Index(sort));
        let (last, earlier) = (locals.pop()?, self.pick_any(&locals)?);
        Some(self.compare_indexes(sort, earlier, Binary::Unequal, last))
    }

    pub(super) fn quantified(&mut self, fold: Fold, sort: Sort, body: &dyn Fn(&mut Self) -> Expr) -> Expr {
        self.for_each_index(sort, |this, binder| {
            let (filter, body) = (this.is_another(sort).filter(|_| this.chance(75)), body(this));
            match (fold, filter) {
                (Fold::Forall, Some(filter)) => filter.with(Binary::Implies, body).over(fold, binder, None),
                (Fold::Exists, Some(filter)) => filter.with(Binary::And, body).over(fold, binder, None),
                (_, filter) => body.over(fold, binder, filter),
            }
        })
    }

    /// That a condition holds for all indexes, for some, or for so many.
    pub(super) fn gathered(&mut self, sort: Sort, body: &dyn Fn(&mut Self) -> Expr) -> Expr {
        let fold = self.pick(&[Fold::Forall, Fold::Exists, Fold::Count]);
        let (whole, limit) = (self.quantified(fold, sort, body), Expr::number(self.pick(&[1, 2, 2])));
        if fold == Fold::Count { self.compare(whole, limit) } else { whole }
    }

    /// The body, under quantifiers for those of the index types that need one.
    pub(super) fn with_locals(&mut self, sorts: &[Sort], body: &dyn Fn(&mut Self) -> Expr) -> Expr {
        let further = self.pick_any(sorts).filter(|_| self.scope.len() < FEW_LOCALS && self.chance(20));
        match self.lacking(sorts).or(further) {
            Some(sort) => self.gathered(sort, &|this| this.with_locals(sorts, body)),
            None => body(self),
        }
    }

    /// A condition on one family.
    pub(super) fn atom(&mut self) -> Expr {
        let states = self.families(|it| it == Use::State);
        let family = match self.pick_any(&states).filter(|_| self.chance(if self.is_in_claim() { 40 } else { 15 })) {
            Some(family) => family,
            None => self.pick(&self.families(|it| it != Use::State)),
        };
        match (self.uses[family], &self.program.families[family].dimensions[..]) {
            (Use::Number, &[sort]) if self.rng.u8(..4) == 0 => {
                let (sum, limit) = (self.for_each_index(sort, |this, it| this.sum(family, it)), self.rng.i64(1..=4));
                self.compare(sum, Expr::number(limit))
            }
            (Use::State, [_]) if self.is_in_claim() && self.rng.u8(..6) == 0 => Expr::AnyState(family),
            _ => self.with_locals(&self.sorts_of(family), &|this| this.condition_on(family)),
        }
    }

    fn sum(&mut self, family: usize, binder: Binder) -> Expr {
        let filter = (self.scope.len() <= FEW_LOCALS && self.chance(40)).then(|| self.atom());
        self.read(family).over(Fold::Sum, binder, filter)
    }

    /// A variable's value, in a claim perhaps at the next position.
    fn read(&mut self, family: usize) -> Expr {
        let cell = self.cell(family);
        if self.is_in_claim() && self.chance(20) { Expr::Primed(cell) } else { Expr::Cell(cell) }
    }

    fn condition_on(&mut self, family: usize) -> Expr {
        let equality = self.pick(&[Binary::Equal, Binary::Equal, Binary::Unequal]);
        let used_as = self.uses[family];
        match used_as {
            Use::State if self.is_in_claim() && self.chance(85) => Expr::Cell(self.cell(family)),
            Use::State => Expr::Tokens(self.cell(family)).with(equality, Expr::number(self.rng.i64(0..=1))),
            _ if self.is_in_claim() && self.chance(20) => {
                let cell = self.cell(family);
                let (after, before) = (Expr::Primed(cell.clone()), Expr::Cell(cell));
                if used_as == Use::Number { self.compare(after, before) } else { after.with(equality, before) }
            }
            Use::Flag if self.chance(if self.is_in_claim() { 20 } else { 60 }) => self.read(family).under(Unary::Not),
            Use::Flag => self.read(family),
            Use::Holder(_) if self.may_hold_none(family) && self.chance(30) => {
                self.read(family).with(equality, Expr::number(0))
            }
            Use::Holder(sort) => {
                let (holder, index) = (self.read(family), self.index(sort));
                self.compare_indexes(sort, holder, equality, index)
            }
            _ => {
                let (value, other) =
                    (self.read(family), if self.chance(20) { self.read(family) } else { self.amount() });
                self.compare(value, other)
            }
        }
    }

    pub(super) fn may_hold_none(&self, family: usize) -> bool {
        matches!(self.program.families[family].ty, Some(Type::Range(0, _)))
    }
}
