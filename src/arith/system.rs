//! A conjunction of rows, and the ways to shorten it that keep its solutions.

use super::interval::Interval;
use super::linear::{Congruence, Floor, Linear, Relation, Row, Sort};
use super::simplex::{Bounds, Simplex};
use crate::budget::{Budget, Stop};
use crate::num::Int;
use std::collections::BTreeMap;

/// Rows over sorted columns. Unlike a set, a system may have no solution.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct System {
    pub sorts: Vec<Sort>,
    pub rows: Vec<Row>,
}

impl System {
    pub fn with(&self, row: Row) -> Self {
        let mut system = self.clone();
        system.rows.push(row);
        system
    }

    pub fn add_integer(&mut self) -> usize {
        self.sorts.push(Sort::Int);
        self.sorts.len() - 1
    }

    /// Adds a column that equals `floor`.
    pub fn add_floor(&mut self, floor: &Floor) -> usize {
        let column = self.add_integer();
        self.rows.extend(floor.defining(column));
        column
    }

    /// Requires the congruence to hold, or not to hold, by way of a new column for the quotient.
    pub fn add_congruence(&mut self, congruence: &Congruence, holds: bool) {
        let quotient = self.add_integer();
        let floor = Floor { dividend: congruence.expr.clone(), divisor: congruence.modulus.clone() };
        let [remainder, below_modulus] = floor.defining(quotient);
        if holds {
            self.rows.push(Row::new(remainder.expr, Relation::Eq));
        } else {
            self.rows.extend([Row::new(remainder.expr, Relation::Gt), below_modulus]);
        }
    }

    /// Normalises and sorts the rows, and keeps at most two that are parallel to each other.
    /// Returns `false` if that shows that there is no solution; the rows are then meaningless.
    #[must_use]
    pub fn tidy(&mut self) -> bool {
        let mut forms: BTreeMap<Linear, Interval> = BTreeMap::new();
        for row in std::mem::take(&mut self.rows) {
            let Row { mut expr, relation } = match row.normalised(&self.sorts) {
                Ok(row) => row,
                Err(true) => continue,
                Err(false) => return false,
            };
            let constant = std::mem::take(&mut expr.constant);
            let mut factor = expr.content();
            let mut form = expr.divided(&factor);
            if form.leads_negative() {
                (form, factor) = (form.negated(), factor * Int::NEG_ONE);
            }
            forms.entry(form).or_default().restrict(&factor, constant.into(), relation);
        }
        for (form, interval) in &forms {
            if interval.is_empty() {
                return false;
            }
            self.rows.extend(interval.rows(form));
        }
        true
    }

    /// Whether the rows are bounds on single columns, apart from equalities that each define a column of their own.
    /// If they are tidy and in echelon form, no row then follows from the others.
    pub fn is_box(&self) -> bool {
        self.rows.iter().all(|row| row.is_equality() || row.expr.terms().len() == 1)
    }

    /// Drops each inequality that follows from the other rows over the rationals.
    pub fn drop_redundant(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut simplex = Simplex::new(self.sorts.len(), &self.rows, budget)?;
        let mut kept = Vec::new();
        for (row, variable) in self.rows.iter().zip(self.sorts.len()..) {
            if row.is_equality() || simplex.feasible_with(variable, Bounds::below(row, !row.is_strict()), budget)? {
                kept.push(row.clone());
            } else {
                simplex.set(variable, Bounds::default());
            }
        }
        self.rows = kept;
        Ok(())
    }

    /// Turns each `>=` that no rational solution exceeds into `==`. Returns whether there was one.
    pub fn find_equalities(&mut self, budget: &Budget) -> Result<bool, Stop> {
        let columns = self.sorts.len();
        let mut simplex = Simplex::new(columns, &self.rows, budget)?;
        let mut found = false;
        for (row, variable) in self.rows.iter_mut().zip(columns..).filter(|(row, _)| row.relation == Relation::Ge) {
            if !simplex.feasible_with(variable, Bounds::above(row, true), budget)? {
                row.relation = Relation::Eq;
                found = true;
            }
        }
        Ok(found)
    }
}
