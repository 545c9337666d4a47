//! One face for the three forms of a set.

use super::linear::{Congruence, Constraint, Linear, Relation, Row, Sort};
use super::polyhedron::Polyhedron;
use super::symbols::{Operand, SymbolFact, SymbolId, SymbolSet};
use super::zone::{self, Zone};
use crate::base::budget::{Budget, Stop};
use crate::base::num::{self, Int, Rat};
use rustc_hash::FxBuildHasher;
use std::borrow::{Borrow, Cow};
use std::hash::BuildHasher;

/// Where a column of a remapped set comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Column {
    /// This old column, which is kept only once.
    Kept(usize),
    /// Nowhere: it takes any value of the same kind as this old column.
    Fresh { like: usize },
}

/// A statement on the columns of a set of the same kind.
#[derive(Debug, Clone, PartialEq, Eq, Hash, derive_more::From)]
pub enum Fact {
    #[from(Row)]
    Numbers(Constraint),
    Symbols(SymbolFact),
}

/// A value of one column.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Scalar {
    Number(Rat),
    Symbol(SymbolId),
}

impl Fact {
    pub fn equals(column: usize, value: &Scalar) -> Self {
        match value {
            Scalar::Number(value) => Row::new(Linear::offset(column, value), Relation::Eq).into(),
            &Scalar::Symbol(symbol) => {
                Fact::Symbols(SymbolFact { column, other: Operand::Symbol(symbol), equal: true })
            }
        }
    }

    /// That a column, of a set with `columns` of them, has at most so many digits after the point.
    pub fn has_decimal_places(column: usize, places: usize, columns: usize) -> Self {
        let scaled = Linear::new([(column, num::power_of_ten(places))], Int::ZERO);
        Fact::Numbers(Congruence { expr: scaled, modulus: Int::ONE }.constraint(columns))
    }

    fn on_numbers(&self) -> &Constraint {
        let Fact::Numbers(constraint) = self else { unreachable!("a fact on symbols met a set of numbers") };
        constraint
    }

    fn on_symbols(&self) -> SymbolFact {
        let &Fact::Symbols(fact) = self else { unreachable!("a fact on numbers met a set of symbols") };
        fact
    }
}

/// A set of points that is not empty.
#[derive(Debug, Clone, PartialEq, Eq, Hash, derive_more::From)]
pub enum Set {
    Zone(Zone),
    #[from(Polyhedron)]
    Polyhedron(Box<Polyhedron>),
    #[from(SymbolSet)]
    Symbols(Box<SymbolSet>),
}

impl Set {
    /// All points over columns of the given sorts, in the form that suits the constraints to come. Others may come too:
    /// a zone becomes a polyhedron when it meets one that it cannot hold, or when a bound outgrows its word.
    pub fn numbers(sorts: &[Sort], expected: impl IntoIterator<Item = impl Borrow<Fact>>) -> Self {
        let scale = expected.into_iter().try_fold(Int::ONE, |scale, fact| {
            let Constraint { floors, row } = fact.borrow().on_numbers();
            let (_, _, weight) = zone::difference(&row.expr).filter(|_| floors.is_empty())?;
            Some(num::lcm(&scale, &num::denominator(&num::ratio(row.expr.constant.clone(), weight.clone()))))
        });
        match (sorts.first(), scale.and_then(|scale| i64::try_from(scale).ok())) {
            (Some(&sort), Some(scale)) if sorts.iter().all(|&other| other == sort) => {
                Set::Zone(Zone::universe(sort, sorts.len(), scale))
            }
            _ => Self::polyhedron(sorts),
        }
    }

    /// All points over columns of the given sorts, in the form that holds any linear relation.
    pub fn polyhedron(sorts: &[Sort]) -> Self {
        Polyhedron::universe(sorts.to_vec()).into()
    }

    /// All points over columns that range over the first `symbols` symbols, or over infinitely many.
    pub fn symbols(columns: usize, symbols: Option<usize>) -> Self {
        SymbolSet::universe(columns, symbols).into()
    }

    pub fn columns(&self) -> usize {
        match self {
            Set::Zone(zone) => zone.columns(),
            Set::Polyhedron(polyhedron) => polyhedron.columns(),
            Set::Symbols(symbols) => symbols.columns(),
        }
    }

    pub(super) fn as_polyhedron(&self, budget: &Budget) -> Result<Cow<'_, Polyhedron>, Stop> {
        match self {
            Set::Polyhedron(polyhedron) => Ok(Cow::Borrowed(polyhedron)),
            Set::Zone(zone) => {
                let rows: Vec<Constraint> = zone.rows().into_iter().map(Constraint::from).collect();
                let universe = Polyhedron::universe(vec![zone.sort(); zone.columns()]);
                let Some(polyhedron) = universe.meet(&rows.iter().collect::<Vec<_>>(), budget)? else {
                    unreachable!("a zone is never empty")
                };
                Ok(Cow::Owned(polyhedron))
            }
            Set::Symbols(_) => unreachable!("a set of symbols met a set of numbers"),
        }
    }

    /// Disjoint sets that together hold the points that meet the facts too. For numbers there is at most one.
    pub fn meet(&self, facts: &[impl Borrow<Fact>], budget: &Budget) -> Result<Vec<Self>, Stop> {
        if let Set::Symbols(symbols) = self {
            let facts: Vec<_> = facts.iter().map(|fact| fact.borrow().on_symbols()).collect();
            return Ok(symbols.meet(&facts, budget)?.into_iter().map(Set::from).collect());
        }
        let constraints = facts.iter().map(|fact| fact.borrow().on_numbers());
        if let Set::Zone(zone) = self
            && constraints.clone().all(|constraint| constraint.floors.is_empty())
        {
            budget.spend((1 + facts.len()) * (1 + zone.size() / 128))?;
            if let Ok(zone) = zone.meet(constraints.clone().map(|constraint| &constraint.row)) {
                return Ok(zone.into_iter().map(Set::Zone).collect());
            }
        }
        let met = self.as_polyhedron(budget)?.meet(&constraints.collect::<Vec<_>>(), budget)?;
        Ok(met.into_iter().map(Set::from).collect())
    }

    /// The set over new columns. Old columns that are not kept are projected away.
    pub fn remap(&self, columns: &[Column], budget: &Budget) -> Result<Self, Stop> {
        budget.spend(columns.len())?;
        Ok(match self {
            Set::Zone(zone) => Set::Zone(zone.remap(columns)),
            Set::Polyhedron(polyhedron) => polyhedron.remap(columns, budget)?.into(),
            Set::Symbols(symbols) => symbols.remap(columns).into(),
        })
    }

    /// The sets that result from remapping by `open`, meeting the facts, and remapping by `close`.
    pub fn image(&self, [open, close]: [&[Column]; 2], facts: &[&Fact], budget: &Budget) -> Result<Vec<Self>, Stop> {
        if let Set::Polyhedron(polyhedron) = self {
            budget.spend(open.len() + polyhedron.size() / 8)?;
            let constraints: Vec<_> = facts.iter().map(|fact| fact.on_numbers()).collect();
            return Ok(polyhedron.image([open, close], &constraints, budget)?.into_iter().map(Set::from).collect());
        }
        self.remap(open, budget)?.meet(facts, budget)?.iter().map(|set| set.remap(close, budget)).collect()
    }

    /// Whether every point of `inner` is in this set. Both stem from one universe and have the same columns.
    pub fn includes(&self, inner: &Self, budget: &Budget) -> Result<bool, Stop> {
        match (self, inner) {
            (Set::Zone(outer), Set::Zone(inner)) => Ok(outer.includes(inner)),
            (Set::Symbols(outer), Set::Symbols(inner)) => Ok(outer.includes(inner)),
            _ => self.as_polyhedron(budget)?.includes(&*inner.as_polyhedron(budget)?, budget),
        }
    }

    /// Lists of facts, such that the points of the set are those that meet all facts of some list. There is just one list
    /// unless the set hides an integer that no congruence stands for.
    pub fn describe(&self, budget: &Budget) -> Result<Vec<Vec<Fact>>, Stop> {
        Ok(match self {
            Set::Zone(zone) => vec![zone.rows().into_iter().map(Fact::from).collect()],
            Set::Polyhedron(polyhedron) => polyhedron.describe(budget)?,
            Set::Symbols(symbols) => vec![symbols.describe().into_iter().map(Fact::Symbols).collect()],
        })
    }

    /// `false` only if the column takes any value, whatever the others do.
    pub fn constrains(&self, column: usize) -> bool {
        match self {
            Set::Zone(zone) => zone.constrains(column),
            Set::Polyhedron(polyhedron) => polyhedron.constrains(column),
            Set::Symbols(symbols) => symbols.constrains(column),
        }
    }

    /// The column's value, if it plainly has only one.
    pub fn fixed(&self, column: usize) -> Option<Scalar> {
        match self {
            Set::Zone(zone) => zone.is_fixed(column).then(|| Scalar::Number(zone.interval(column).plainest())),
            Set::Polyhedron(polyhedron) => polyhedron.fixed(column).cloned().map(Scalar::Number),
            Set::Symbols(symbols) => symbols.fixed(column).map(Scalar::Symbol),
        }
    }

    /// A hash of some of what the set says of a column, whatever the order of the columns.
    pub fn profile(&self, column: usize) -> u64 {
        match self {
            Set::Zone(zone) => zone.profile(column),
            _ => FxBuildHasher.hash_one((self.fixed(column), self.constrains(column))),
        }
    }

    /// A value that the column takes: the first symbol; or a whole number, else a short decimal, and near to 0.
    pub fn plainest(&self, column: usize, budget: &Budget) -> Result<Scalar, Stop> {
        Ok(match self {
            Set::Zone(zone) => Scalar::Number(zone.interval(column).plainest()),
            Set::Polyhedron(polyhedron) => Scalar::Number(polyhedron.plainest(column, budget)?),
            Set::Symbols(symbols) => Scalar::Symbol(symbols.first(column)),
        })
    }

    /// A point of the set, with the plainest value for each column in turn.
    pub fn plain_point(&self, budget: &Budget) -> Result<Vec<Scalar>, Stop> {
        let (mut set, mut point) = (Cow::Borrowed(self), Vec::new());
        for column in 0..self.columns() {
            point.push(set.plainest(column, budget)?);
            if set.fixed(column).is_none() {
                set = Cow::Owned(set.meet(&[&Fact::equals(column, &point[column])], budget)?.swap_remove(0));
            }
        }
        Ok(point)
    }

    /// The fact that two columns of this set are equal.
    pub fn same(&self, column: usize, other: usize) -> Fact {
        match self {
            Set::Symbols(_) => Fact::Symbols(SymbolFact { column, other: Operand::Column(other), equal: true }),
            _ => Row::new(Linear::new([(column, Int::ONE), (other, Int::NEG_ONE)], Int::ZERO), Relation::Eq).into(),
        }
    }

    /// The bytes held, roughly.
    pub fn size(&self) -> usize {
        size_of::<Self>()
            + match self {
                Set::Zone(zone) => zone.size(),
                Set::Polyhedron(polyhedron) => size_of::<Polyhedron>() + polyhedron.size(),
                Set::Symbols(symbols) => size_of::<SymbolSet>() + symbols.size(),
            }
    }
}
