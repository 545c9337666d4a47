//! Joining and widening sets of numbers (Cousot and Halbwachs, 1978). The results are supersets, and no longer exact.

use super::linear::Row;
use super::polyhedron::Entailment;
use super::set::{Fact, Set};
use super::zone::Zone;
use crate::base::budget::{Budget, Stop};

/// Bounds on one expression, each weaker than the one before. Widening goes to the first that holds.
pub type Ladder = Vec<Row>;

/// The congruences that a join keeps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Remainders {
    None,
    OfIntegers,
    /// Those of rationals too. Solvers find these hard to check.
    All,
}

/// Tells which rows hold throughout a set. It may miss some.
pub enum Oracle<'a> {
    Zone(&'a Zone),
    Polyhedron(Entailment<'a>),
    Symbols,
}

impl Oracle<'_> {
    pub fn holds(&mut self, row: &Row, budget: &Budget) -> Result<bool, Stop> {
        budget.spend(4)?;
        match self {
            Oracle::Zone(zone) => Ok(zone.entails(row)),
            Oracle::Polyhedron(entailment) => entailment.holds(row, budget),
            Oracle::Symbols => Ok(false),
        }
    }

    fn first_rung<'l>(&mut self, ladder: &'l [Row], budget: &Budget) -> Result<Option<&'l Row>, Stop> {
        let (mut low, mut high) = (0, ladder.len());
        while low < high {
            // Most ladders have no rung that holds, which the weakest shows at once.
            let middle = if high == ladder.len() { high - 1 } else { low.midpoint(high) };
            if self.holds(&ladder[middle], budget)? { high = middle } else { low = middle + 1 }
        }
        Ok(ladder.get(high))
    }
}

impl Set {
    pub fn oracle(&self, budget: &Budget) -> Result<Oracle<'_>, Stop> {
        Ok(match self {
            Set::Zone(zone) => Oracle::Zone(zone),
            Set::Polyhedron(polyhedron) => Oracle::Polyhedron(polyhedron.entailment(budget)?),
            Set::Symbols(_) => Oracle::Symbols,
        })
    }

    /// A superset without hidden integers, so that one list of facts describes it.
    pub fn relaxed(&self, budget: &Budget) -> Result<Self, Stop> {
        match self {
            Set::Polyhedron(polyhedron) => Ok(polyhedron.relaxed(budget)?.into_owned().into()),
            _ => Ok(self.clone()),
        }
    }

    /// A small superset of two sets of numbers. A zone keeps no congruences.
    pub fn join(&self, other: &Self, remainders: Remainders, budget: &Budget) -> Result<Self, Stop> {
        if let (Set::Zone(this), Set::Zone(other)) = (self, other) {
            budget.spend(this.size() / 32)?;
            return Ok(Set::Zone(this.join(other)));
        }
        Ok(self.as_polyhedron(budget)?.join(&*other.as_polyhedron(budget)?, remainders, budget)?.into())
    }

    /// A superset of `larger`, a join with this set, without the bounds that have moved but with the rungs that hold.
    pub fn widen(&self, larger: &Self, ladders: &[Ladder], budget: &Budget) -> Result<Self, Stop> {
        let stable = if let (Set::Zone(this), Set::Zone(larger)) = (self, larger) {
            budget.spend(this.size() * this.columns() / 16)?;
            Set::Zone(this.stable(larger))
        } else {
            self.as_polyhedron(budget)?.stable(&*larger.as_polyhedron(budget)?, budget)?.into()
        };
        let (mut oracle, mut known) = (larger.oracle(budget)?, stable.oracle(budget)?);
        let mut rungs = Vec::new();
        for ladder in ladders {
            if let Some(rung) = oracle.first_rung(ladder, budget)?
                && !known.holds(rung, budget)?
            {
                rungs.push(Fact::from(rung.clone()));
            }
        }
        Ok(stable.meet(&rungs, budget)?.pop().unwrap_or_else(|| larger.clone()))
    }
}
