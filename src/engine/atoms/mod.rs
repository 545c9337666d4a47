//! Guards and conditions as and/or over atoms that `arith` understands, with equal parts shared.
//!
//! Negation is pushed into the atoms, `x != 1` is a choice of two, an `if` is a choice of its branches, and `%` and
//! `ceil` are written with floors. Nothing is multiplied out: the search splits a choice only where the data allow both.

mod lower;
mod raise;
mod terms;

pub use lower::Lowering;

use super::and_or::impl_junction;
use super::arith::{Floor, Linear, Relation, Row, Scalar, Sort, SymbolId};
use crate::base::graph::reachable;
use crate::base::ids::{Interner, define_id};
use crate::model::{Model, Type, Value, VarId, VarRef, other_strings};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

define_id!(AtomId);
define_id!(PropId);
define_id!(FloorId);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operand {
    Var(VarRef),
    Symbol(SymbolId),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Atom {
    /// Normalised, over columns that [`Atoms::slot`] explains.
    Linear(Row),
    /// `var == other`, or `var != other`, on `bool`, an enum or `string`.
    Symbolic { var: VarRef, other: Operand, equal: bool },
}

/// A statement on the data. `All` of nothing is true, and `Any` of nothing is false.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Prop {
    Atom(AtomId),
    All(Vec<PropId>),
    Any(Vec<PropId>),
}

impl_junction!(Prop, PropId);

/// What a column of a linear atom stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Var(VarRef),
    /// Its dividend has only floors with smaller ids.
    Floor(FloorId),
}

/// The atoms and statements of one model and claim.
#[derive(Clone, Default)]
pub struct Atoms {
    pub atoms: Interner<AtomId, Atom>,
    pub props: Interner<PropId, Prop>,
    pub floors: Interner<FloorId, Floor>,
    strings: Interner<SymbolId, Arc<str>>,
    /// Two columns for each variable, then one for each floor.
    sorts: Vec<Sort>,
    first_floor: usize,
    negations: FxHashMap<PropId, PropId>,
}

pub fn sort_of(ty: Type) -> Sort {
    if ty == Type::Rat { Sort::Rat } else { Sort::Int }
}

impl Atoms {
    pub fn new(model: &Model) -> Self {
        let sorts = model.vars.iter().flat_map(|var| [sort_of(var.ty); 2]).collect();
        Self { sorts, first_floor: 2 * model.vars.len(), ..Self::default() }
    }

    fn column(var: VarRef) -> usize {
        2 * var.var.index() + usize::from(var.primed)
    }

    pub fn slot(&self, column: usize) -> Slot {
        match column.checked_sub(self.first_floor) {
            Some(floor) => Slot::Floor(floor.into()),
            None => Slot::Var(VarRef { var: (column / 2).into(), primed: column % 2 == 1 }),
        }
    }

    fn floor_column(&mut self, floor: Floor) -> usize {
        let (floor, new) = self.floors.insert(floor);
        if new {
            self.sorts.push(Sort::Int);
        }
        self.first_floor + floor.index()
    }

    pub fn constant(&mut self, truth: bool) -> PropId {
        self.props.junction(truth, [])
    }

    fn atom(&mut self, atom: Atom) -> PropId {
        let atom = self.atoms.intern(atom);
        self.props.intern(Prop::Atom(atom))
    }

    fn linear(&mut self, row: Row) -> PropId {
        match row.normalised(&self.sorts) {
            Ok(row) => self.atom(Atom::Linear(row)),
            Err(truth) => self.constant(truth),
        }
    }

    pub fn not(&mut self, prop: PropId) -> PropId {
        if let Some(&negation) = self.negations.get(&prop) {
            return negation;
        }
        let (all, parts): (bool, Vec<PropId>) = match self.props[prop].clone() {
            Prop::All(parts) => (false, parts.into_iter().map(|part| self.not(part)).collect()),
            Prop::Any(parts) => (true, parts.into_iter().map(|part| self.not(part)).collect()),
            Prop::Atom(atom) => match self.atoms[atom].clone() {
                Atom::Linear(row) => (false, row.negations().map(|row| self.linear(row)).collect()),
                Atom::Symbolic { var, other, equal } => {
                    (false, vec![self.atom(Atom::Symbolic { var, other, equal: !equal })])
                }
            },
        };
        let negation = self.props.junction(all, parts);
        self.negations.insert(prop, negation);
        self.negations.entry(negation).or_insert(prop);
        negation
    }

    /// That the variables lie in their ranges.
    pub fn in_ranges(&mut self, model: &Model, vars: impl IntoIterator<Item = VarId>, primed: bool) -> PropId {
        let mut ends = Vec::new();
        for var in vars {
            let (declared, column) = (&model.vars[var], Self::column(VarRef { var, primed }));
            let above = declared.min.iter().map(|min| Linear::offset(column, min));
            let below = declared.max.iter().map(|max| Linear::offset(column, max).negated());
            ends.extend(above.chain(below).map(|expr| self.linear(Row::new(expr, Relation::Ge))));
        }
        self.props.junction(true, ends)
    }

    /// That the variable has a value that it may start with.
    pub fn initially(&mut self, model: &Model, var: VarId) -> PropId {
        let Some(value) = &model.vars[var].initial else { return self.in_ranges(model, [var], false) };
        let value = self.scalar(value);
        self.equals(VarRef { var, primed: false }, &value)
    }

    pub fn equals(&mut self, var: VarRef, value: &Scalar) -> PropId {
        match value {
            Scalar::Number(value) => self.linear(Row::new(Linear::offset(Self::column(var), value), Relation::Eq)),
            &Scalar::Symbol(symbol) => self.atom(Atom::Symbolic { var, other: Operand::Symbol(symbol), equal: true }),
        }
    }

    pub fn scalar(&mut self, value: &Value) -> Scalar {
        if let Value::Number(number) = value {
            Scalar::Number(number.clone())
        } else {
            Scalar::Symbol(self.symbol(value))
        }
    }

    /// The symbol for a value that is not a number.
    pub fn symbol(&mut self, value: &Value) -> SymbolId {
        match value {
            Value::Bool(truth) => usize::from(*truth).into(),
            Value::Enum(_, index) => (*index).into(),
            Value::String(text) => self.strings.intern(text.clone()),
            Value::Number(_) => unreachable!("a number is no symbol"),
        }
    }

    /// The value of type `ty` that a column of a set has.
    pub fn value_of(&self, ty: Type, scalar: &Scalar) -> Value {
        match scalar {
            Scalar::Number(number) => Value::Number(number.clone()),
            Scalar::Symbol(symbol) => self.value(ty, *symbol),
        }
    }

    /// The value of type `ty` that a symbol stands for.
    pub fn value(&self, ty: Type, symbol: SymbolId) -> Value {
        match ty {
            Type::Bool => Value::Bool(symbol == 1),
            Type::Enum(id) => Value::Enum(id, symbol.index()),
            _ if let Some(text) = self.strings.get(symbol) => Value::String(text.clone()),
            _ => {
                let named = || self.strings.iter().map(|(_, text)| text.clone());
                let mut all = named().chain(other_strings(|text| named().any(|taken| *taken == *text)));
                Value::String(all.nth(symbol.index()).unwrap_or_default())
            }
        }
    }

    /// The floors in `expr` and in those floors, in the order of their ids.
    pub fn floors_in(&self, expr: &Linear) -> Vec<FloorId> {
        let outermost = |expr: &Linear| -> Vec<FloorId> {
            expr.columns().filter_map(|column| column.checked_sub(self.first_floor)).map(FloorId::new).collect()
        };
        reachable(outermost(expr), |floor| outermost(&self.floors[floor].dividend)).sorted().collect()
    }

    /// The variables of an atom, of which it has at least one. Some may be repeated.
    pub fn vars_in(&self, atom: AtomId) -> SmallVec<[VarRef; 4]> {
        match &self.atoms[atom] {
            Atom::Symbolic { var, other: Operand::Var(other), .. } => smallvec![*var, *other],
            Atom::Symbolic { var, .. } => smallvec![*var],
            Atom::Linear(row) => {
                let dividends = self.floors_in(&row.expr).into_iter().map(|floor| &self.floors[floor].dividend);
                let slots = dividends.chain([&row.expr]).flat_map(Linear::columns).map(|column| self.slot(column));
                slots.filter_map(|slot| if let Slot::Var(var) = slot { Some(var) } else { None }).collect()
            }
        }
    }

    /// Whether the atom is linear, and speaks of the variable only as `x' - x`.
    pub fn has_only_change_of(&self, atom: AtomId, var: VarId) -> bool {
        let Atom::Linear(row) = &self.atoms[atom] else { return false };
        let dividends = self.floors_in(&row.expr).into_iter().map(|floor| &self.floors[floor].dividend);
        dividends.chain([&row.expr]).all(|expr| {
            let [before, after] = [false, true].map(|primed| expr.coefficient(Self::column(VarRef { var, primed })));
            before.map(|weight| -weight).as_ref() == after
        })
    }

    /// The atoms of the statements, each once.
    pub fn atoms_in(&self, props: impl IntoIterator<Item = PropId>) -> Vec<AtomId> {
        let leaves = self.props.leaves(props).into_iter().rev();
        leaves.filter_map(|leaf| if let Prop::Atom(atom) = self.props[leaf] { Some(atom) } else { None }).collect()
    }
}
