//! Variables that meet in an atom form a group. Groups never constrain each other, so each has a set of its own.

use crate::base::budget::{Budget, Stop};
use crate::base::graph::classes;
use crate::base::ids::{IndexVec, define_id};
use crate::engine::arith::{self, Column, Constraint, Fact, Floor, Linear, Row, Set, Sort, SymbolFact};
use crate::engine::atoms::{self, Atom, AtomId, Atoms, Operand, Slot};
use crate::model::{Model, Type, VarId, VarRef};

define_id!(GroupId);

#[derive(Default)]
pub struct Group {
    /// The columns of the group's sets, in order.
    pub vars: Vec<VarId>,
    pub atoms: Vec<AtomId>,
}

#[derive(Default)]
pub struct Groups {
    pub groups: IndexVec<GroupId, Group>,
    /// Each variable's group and column.
    places: IndexVec<VarId, (GroupId, usize)>,
    /// One of the variables that were tied together.
    tied: Option<VarId>,
}

impl Groups {
    /// The variables in `tied`, all numbers, share a group whether they meet or not, and its sets are polyhedra.
    pub fn new(model: &Model, atoms: &Atoms, used: &[AtomId], tied: &[VarId]) -> Self {
        let meeting = used.iter().map(|&atom| atoms.vars_in(atom).iter().map(|var| var.var.index()).collect());
        let classes = classes(model.vars.len(), meeting.chain([Vec::from_iter(tied.iter().map(|var| var.index()))]));
        let mut this = Self { groups: IndexVec::new(), places: IndexVec::new(), tied: tied.first().copied() };
        for (var, group) in model.vars.indices().zip(classes.into_iter().map(GroupId::new)) {
            this.groups.extend((group == this.groups.next_idx()).then(Group::default));
            this.places.push((group, this.groups[group].vars.len()));
            this.groups[group].vars.push(var);
        }
        for &atom in used {
            let group = this.group_of(atoms.vars_in(atom)[0].var);
            this.groups[group].atoms.push(atom);
        }
        this
    }

    pub fn group_of(&self, var: VarId) -> GroupId {
        self.places[var].0
    }

    pub fn column_of(&self, var: VarId) -> usize {
        self.places[var].1
    }

    /// The frame of a step that writes those of `writes` that are in the group.
    pub fn frame(&self, group: GroupId, writes: &[VarId], direction: Direction) -> Frame {
        let written = writes.iter().filter(|&&var| self.group_of(var) == group).map(|&var| self.column_of(var));
        Frame { group, columns: self.groups[group].vars.len(), written: written.collect(), direction }
    }

    /// Every valuation of a group, in the form that suits its atoms. Variables that are `whole` count as integers.
    pub fn universe(&self, model: &Model, atoms: &Atoms, group: GroupId, whole: impl Fn(usize) -> bool) -> Set {
        let Group { vars, atoms: own } = &self.groups[group];
        match model.vars[vars[0]].ty {
            Type::Bool => Set::symbols(vars.len(), Some(2)),
            Type::Enum(id) => Set::symbols(vars.len(), Some(model.enums[id].values.len())),
            Type::String => Set::symbols(vars.len(), None),
            Type::Int | Type::Rat => {
                let sort = |(column, &var): (usize, &VarId)| {
                    if whole(column) { Sort::Int } else { atoms::sort_of(model.vars[var].ty) }
                };
                let sorts: Vec<Sort> = vars.iter().enumerate().map(sort).collect();
                if self.tied.is_some_and(|var| self.group_of(var) == group) {
                    return Set::polyhedron(&sorts);
                }
                let frame = self.frame(group, vars, Direction::Forward);
                Set::numbers(&sorts, own.iter().map(|&atom| frame.fact(self, atoms, atom)))
            }
        }
    }
}

/// Whether a step leads from the values before it to those after it, or back.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    Forward,
    Backward,
}

/// The columns of one group during a step: the side that is known, then the other side of each written variable.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Frame {
    pub group: GroupId,
    columns: usize,
    /// Sorted.
    pub written: Vec<usize>,
    pub direction: Direction,
}

impl Frame {
    /// Where the value of the variable at `column` stands, after the step if `primed` and else before it.
    pub fn place(&self, column: usize, primed: bool) -> usize {
        match self.written.binary_search(&column) {
            Ok(index) if primed == (self.direction == Direction::Forward) => self.columns + index,
            _ => column,
        }
    }

    pub fn width(&self) -> usize {
        self.columns + self.written.len()
    }

    /// The set with free columns for the other side.
    pub fn open(&self, set: &Set, budget: &Budget) -> Result<Set, Stop> {
        if self.written.is_empty() {
            return Ok(set.clone());
        }
        set.remap(&self.opening(), budget)
    }

    fn opening(&self) -> Vec<Column> {
        (0..self.columns).map(Column::Kept).chain(self.written.iter().map(|&like| Column::Fresh { like })).collect()
    }

    /// The other side of an open set.
    pub fn close(&self, set: Set, budget: &Budget) -> Result<Set, Stop> {
        if self.written.is_empty() {
            return Ok(set);
        }
        set.remap(&self.closing(), budget)
    }

    fn closing(&self) -> Vec<Column> {
        (0..self.columns).map(|column| Column::Kept(self.place(column, self.direction == Direction::Forward))).collect()
    }

    /// The other side of a step that meets the facts.
    pub fn image(&self, set: &Set, facts: &[&Fact], budget: &Budget) -> Result<Vec<Set>, Stop> {
        if self.written.is_empty() {
            return set.meet(facts, budget);
        }
        set.image([&self.opening(), &self.closing()], facts, budget)
    }

    /// An atom of the group, over the columns of an open set.
    pub fn fact(&self, groups: &Groups, atoms: &Atoms, atom: AtomId) -> Fact {
        fact(atoms, atom, |var| self.place(groups.column_of(var.var), var.primed), self.width())
    }
}

/// An atom as a fact on a set with `width` columns, among which each variable has its `place`.
pub fn fact(atoms: &Atoms, atom: AtomId, place: impl Fn(VarRef) -> usize, width: usize) -> Fact {
    match &atoms.atoms[atom] {
        &Atom::Symbolic { var, other, equal } => {
            let other = match other {
                Operand::Var(var) => arith::Operand::Column(place(var)),
                Operand::Symbol(symbol) => arith::Operand::Symbol(symbol),
            };
            Fact::Symbols(SymbolFact { column: place(var), other, equal })
        }
        Atom::Linear(row) => {
            let floors = atoms.floors_in(&row.expr);
            let rename = |expr: &Linear| {
                expr.rename(|column| match atoms.slot(column) {
                    Slot::Var(var) => place(var),
                    Slot::Floor(floor) => width + floors.partition_point(|&other| other < floor),
                })
            };
            let floors = floors.iter().map(|&floor| &atoms.floors[floor]);
            let floors = floors.map(|floor| Floor { dividend: rename(&floor.dividend), ..floor.clone() });
            Fact::Numbers(Constraint { floors: floors.collect(), row: Row::new(rename(&row.expr), row.relation) })
        }
    }
}
