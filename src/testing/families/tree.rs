//! The syntax tree. Every value is an `i64`: a truth is 0 or 1, and the values of an index type count from 1.

use crate::testing::combinations;
use std::ops::RangeInclusive;

/// The values that stand for all of a wider type. Guards confine a parameter to these, and a claim compares a bound name
/// only with values strictly between the ends.
const WINDOW: RangeInclusive<i64> = -1..=6;

/// The values of the local names. A name is known by the number of names that are bound around it.
pub type Locals = [i64; 8];

/// An index type, by its position in [`Program::is_enum`].
pub type Sort = usize;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Bool,
    Index(Sort),
    Range(i64, i64),
    Int,
}

#[derive(Debug, Clone, Copy)]
pub struct Binder {
    pub local: usize,
    pub ty: Type,
}

/// A variable or a state, with an index for each dimension of its family.
#[derive(Debug, Clone)]
pub struct Cell {
    pub family: usize,
    pub indexes: Vec<Expr>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Not,
    Next,
    WeakNext,
    Finally,
    Globally,
    Previously,
    Once,
    Historically,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Remainder,
    Equal,
    Unequal,
    Less,
    AtMost,
    And,
    Or,
    Implies,
    Iff,
    Until,
    WeakUntil,
    Release,
    Since,
    /// `<a> p`
    After,
    /// `[a] p`
    WeakAfter,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fold {
    Forall,
    Exists,
    Sum,
    Count,
}

#[derive(Debug, Clone)]
pub enum Expr {
    Constant(Type, i64),
    Local(usize),
    /// A variable's value, or whether a state has a token.
    Cell(Cell),
    Primed(Cell),
    Tokens(Cell),
    /// A family of states by its bare name.
    AnyState(usize),
    /// An action and a pattern for its arguments, which is empty for the bare name.
    Action(usize, Vec<Option<Expr>>),
    Last,
    Unary(Unary, Box<Expr>),
    Binary(Box<Expr>, Binary, Box<Expr>),
    If(Box<[Expr; 3]>),
    /// Only a sum or a count has a filter.
    Fold {
        fold: Fold,
        binder: Binder,
        body: Box<Expr>,
        filter: Option<Box<Expr>>,
    },
}

impl Expr {
    pub fn number(value: i64) -> Self {
        Expr::Constant(Type::Int, value)
    }

    pub fn truth(value: bool) -> Self {
        Expr::Constant(Type::Bool, value.into())
    }

    pub fn under(self, operator: Unary) -> Self {
        Expr::Unary(operator, self.into())
    }

    pub fn with(self, operator: Binary, right: Expr) -> Self {
        Expr::Binary(self.into(), operator, right.into())
    }

    pub fn choose(self, then: Expr, otherwise: Expr) -> Self {
        Expr::If([self, then, otherwise].into())
    }

    pub fn over(self, fold: Fold, binder: Binder, filter: Option<Expr>) -> Self {
        Expr::Fold { fold, binder, body: self.into(), filter: filter.map(Box::new) }
    }

    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Expr::Constant(..) | Expr::Local(_) | Expr::AnyState(_) | Expr::Last => Vec::new(),
            Expr::Cell(cell) | Expr::Primed(cell) | Expr::Tokens(cell) => cell.indexes.iter().collect(),
            Expr::Action(_, pattern) => pattern.iter().flatten().collect(),
            Expr::Unary(_, operand) => vec![operand],
            Expr::Binary(left, _, right) => vec![left, right],
            Expr::If(parts) => parts.iter().collect(),
            Expr::Fold { body, filter, .. } => filter.iter().chain([body]).map(|it| &**it).collect(),
        }
    }
}

/// Variables or states. Without dimensions it is a single one.
#[derive(Debug, Clone)]
pub struct Family {
    pub name: &'static str,
    pub dimensions: Vec<Sort>,
    /// `None` for states.
    pub ty: Option<Type>,
    /// A variable's initial value, in which the local names are the indexes. `None` for `any`.
    pub initial: Option<Expr>,
}

/// A sum of states, each part of which is a cell or a `sum` of cells.
pub type Marking = Vec<Expr>;

#[derive(Debug, Clone)]
pub struct Action {
    pub parameters: Vec<Type>,
    pub edge: Option<(Marking, Marking)>,
    /// A cell without indexes stands for its whole family.
    pub writes: Vec<Cell>,
    pub guard: Expr,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Witness,
    Property,
    Invariant,
}

#[derive(Debug, Clone)]
pub struct Claim {
    pub kind: Kind,
    pub formula: Expr,
}

#[derive(Debug, Clone, Default)]
pub struct Program {
    /// The number of values in each index type.
    pub size: i64,
    /// For each index type, whether it is an enum or else `1..N`.
    pub is_enum: Vec<bool>,
    pub families: Vec<Family>,
    /// Empty if there are no states.
    pub initial: Marking,
    /// Empty if every run is complete.
    pub finals: Vec<Marking>,
    pub actions: Vec<Action>,
    pub claims: Vec<Claim>,
    /// Whether neither the system nor a claim was made to tell indexes apart.
    pub is_symmetric: bool,
}

impl Program {
    pub fn range(&self, ty: Type) -> RangeInclusive<i64> {
        match ty {
            Type::Bool => 0..=1,
            Type::Index(_) => 1..=self.size,
            Type::Range(min, max) => min..=max,
            Type::Int => i64::MIN..=i64::MAX,
        }
    }

    /// The values of a type that are within the window.
    pub fn values(&self, ty: Type) -> RangeInclusive<i64> {
        let (min, max) = self.range(ty).into_inner();
        min.max(*WINDOW.start())..=max.min(*WINDOW.end())
    }

    /// The family and the indexes of each *slot*. A configuration has a value or a number of tokens for each.
    pub fn cells(&self) -> Vec<(usize, Vec<i64>)> {
        let of_family = |(at, family): (usize, &Family)| {
            let indexes = combinations(&vec![Vec::from_iter(1..=self.size); family.dimensions.len()]);
            indexes.into_iter().map(move |indexes| (at, indexes))
        };
        self.families.iter().enumerate().flat_map(of_family).collect()
    }

    pub fn slots(&self, family: usize) -> std::ops::Range<usize> {
        let size = |family: &Family| (self.size as usize).pow(family.dimensions.len() as u32);
        let first = self.families[..family].iter().map(size).sum();
        first..first + size(&self.families[family])
    }

    /// The local names under a binder, for each of its values.
    pub fn bind(&self, binder: Binder, mut locals: Locals) -> impl Iterator<Item = Locals> + use<> {
        self.values(binder.ty).map(move |value| {
            locals[binder.local] = value;
            locals
        })
    }
}

/// The first local names with these values.
pub fn locals(values: &[i64]) -> Locals {
    std::array::from_fn(|at| values.get(at).copied().unwrap_or(0))
}
