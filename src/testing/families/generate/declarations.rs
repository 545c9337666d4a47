//! Index types, variables and states.

use super::{Generator, Site, Use};
use crate::testing::families::tree::{Binary, Binder, Cell, Expr, Family, Fold, Marking, Sort, Type};

/// The families of states, which come first. Each participant is in one of them.
pub const STAGES: [&str; 3] = ["idle", "busy", "done"];
/// The stage that a participant needs a token of the lock for.
pub const BUSY: usize = 1;

impl Generator {
    pub(super) fn declare(&mut self) {
        self.program.size = self.pick(&[2, 3, 3, 3, 3, 3, 3, 4]);
        self.program.is_enum = (0..self.pick(&[1, 1, 2])).map(|_| self.chance(30)).collect();
        let has_states = self.chance(45);
        if has_states {
            self.declare_states();
        }
        let mut menu = vec![Self::level, Self::flag, Self::owner, Self::total];
        if self.program.size < 4 {
            menu.extend([Self::link, Self::peer]);
        }
        self.rng.shuffle(&mut menu);
        let count = self.rng.usize(1..=2) + usize::from(!has_states && self.program.size < 4);
        menu.into_iter().take(count.max(if has_states { 1 } else { 2 })).for_each(|declare| declare(self));
    }

    fn add(&mut self, family: Family, used_as: Use) {
        self.program.families.push(family);
        self.uses.push(used_as);
    }

    fn declare_states(&mut self) {
        for name in STAGES {
            self.add(Family { name, dimensions: vec![0], ty: None, initial: None }, Use::State);
        }
        if self.chance(40) {
            self.add(Family { name: "lock", dimensions: Vec::new(), ty: None, initial: None }, Use::State);
        }
        let locks = Vec::from_iter(std::iter::repeat_n(self.lock(), self.rng.usize(1..=2)).flatten());
        self.program.initial = [self.all_in(0, Site::InitialMarking), locks.clone()].concat();
        for stage in self.pick::<&[usize]>(&[&[], &[], &[2], &[2], &[0, 2]]) {
            let marking = [self.all_in(*stage, Site::FinalMarking), locks.clone()].concat();
            self.program.finals.push(marking);
        }
    }

    pub(super) fn lock(&self) -> Option<Expr> {
        let family = self.program.families.iter().position(|family| family.name == "lock")?;
        Some(Expr::Cell(Cell { family, indexes: Vec::new() }))
    }

    /// The marking with all participants in the first stage or the last. If it is broken, one is in the other of these.
    pub(super) fn all_in(&mut self, stage: usize, site: Site) -> Marking {
        let binder = Binder { local: self.scope.len(), ty: Type::Index(0) };
        let each = Expr::Cell(Cell { family: stage, indexes: vec![Expr::Local(binder.local)] });
        if !self.breaks(site) {
            return vec![each.over(Fold::Sum, binder, None)];
        }
        let odd = self.constant_index(0);
        let others = each.over(Fold::Sum, binder, Some(Expr::Local(binder.local).with(Binary::Unequal, odd.clone())));
        vec![others, Expr::Cell(Cell { family: STAGES.len() - 1 - stage, indexes: vec![odd] })]
    }

    /// An initial value for a family, of which one index may get another.
    fn start(&mut self, sort: Sort, usual: Option<Expr>, odd: Expr) -> Option<Expr> {
        let usual = usual?;
        if !self.breaks(Site::InitialValue) {
            return Some(usual);
        }
        Some(Expr::Local(0).with(Binary::Equal, self.constant_index(sort)).choose(odd, usual))
    }

    fn level(&mut self) {
        let (sort, max, usual) = (self.sort(), if self.program.size < 4 { 2 } else { 1 }, self.pick(&[0, 0, 0, 1]));
        let initial = self.start(sort, Some(Expr::number(usual)), Expr::number(1 - usual));
        self.add(Family { name: "level", dimensions: vec![sort], ty: Some(Type::Range(0, max)), initial }, Use::Number);
    }

    fn total(&mut self) {
        let (ty, initial) = (Some(Type::Range(0, 3)), Some(Expr::number(0)));
        self.add(Family { name: "total", dimensions: Vec::new(), ty, initial }, Use::Number);
    }

    fn flag(&mut self) {
        let (sort, usual) = (self.sort(), self.chance(85).then(|| Expr::truth(false)));
        let initial = self.start(sort, usual, Expr::truth(true));
        self.add(Family { name: "flag", dimensions: vec![sort], ty: Some(Type::Bool), initial }, Use::Flag);
    }

    fn link(&mut self) {
        let dimensions = vec![0, self.program.is_enum.len() - 1];
        let is_diagonal = dimensions[1] == 0 && self.chance(30);
        let usual = if is_diagonal { Expr::Local(0).with(Binary::Equal, Expr::Local(1)) } else { Expr::truth(false) };
        let odd = Expr::Local(1).with(Binary::Equal, self.constant_index(dimensions[1]));
        let initial = self.start(0, Some(usual), odd);
        self.add(Family { name: "link", dimensions, ty: Some(Type::Bool), initial }, Use::Flag);
    }

    /// A variable that holds an index, or 0 for none.
    fn owner(&mut self) {
        let sort = self.sort();
        let (ty, mut initial) = if self.program.is_enum[sort] || self.chance(25) {
            (self.index_type(sort), None)
        } else {
            (self.holder_range(), Some(Expr::number(0)))
        };
        if self.breaks(Site::HolderStart) {
            initial = Some(self.constant_index(sort));
        }
        self.add(Family { name: "owner", dimensions: Vec::new(), ty: Some(ty), initial }, Use::Holder(sort));
    }

    /// A family of variables that hold indexes, of its own index type or the other.
    fn peer(&mut self) {
        let (dimension, sort) = (self.sort(), self.sort());
        let (ty, usual) = if self.program.is_enum[sort] || self.chance(30) {
            (Type::Index(sort), (dimension == sort).then_some(Expr::Local(0)))
        } else {
            (self.holder_range(), Some(Expr::number(0)))
        };
        let odd = Expr::Constant(Type::Index(sort), self.rng.i64(1..self.program.size));
        let initial = self.start(dimension, usual, odd);
        self.add(Family { name: "peer", dimensions: vec![dimension], ty: Some(ty), initial }, Use::Holder(sort));
    }

    fn holder_range(&mut self) -> Type {
        let beyond = if self.breaks(Site::HolderRange) { -1 } else { self.pick(&[0, 0, 0, 1]) };
        Type::Range(0, self.program.size + beyond)
    }
}
