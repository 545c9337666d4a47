//! Feasibility of rows over the rationals.
//!
//! This is the simplex of Dutertre and de Moura (*A Fast Linear-Arithmetic Solver for DPLL(T)*, 2006): each
//! row's linear part is a variable with bounds, so that one tableau answers many questions. A strict bound
//! `x > 3` is `x >= 3 + δ` for a small enough δ. Bland's rule keeps it from cycling.

use super::delta::Delta;
use super::fraction::Fraction;
use super::linear::{Linear, Row};
use crate::base::budget::{Budget, Stop};
use crate::base::num::{Int, Rat};

#[derive(Debug, Clone, Default)]
pub struct Bounds {
    lower: Option<Delta>,
    upper: Option<Delta>,
}

impl Bounds {
    /// Where the linear part of `row` lies when the row holds.
    pub fn of(row: &Row) -> Self {
        let bounds = Self::above(row, row.is_strict());
        Self { upper: bounds.lower.clone().filter(|_| row.is_equality()), ..bounds }
    }

    /// Where it lies when the row's expression is positive, or also 0 if not `strict`.
    pub fn above(row: &Row, strict: bool) -> Self {
        Self {
            lower: Some(Delta { real: -&Fraction::from(&row.expr.constant), tiny: i32::from(strict).into() }),
            upper: None,
        }
    }

    /// Where it lies when the row's expression is negative, or also 0 if not `strict`.
    pub fn below(row: &Row, strict: bool) -> Self {
        Self {
            lower: None,
            upper: Some(Delta { real: -&Fraction::from(&row.expr.constant), tiny: (-i32::from(strict)).into() }),
        }
    }

    /// The bound that `value` breaks.
    fn broken_by(&self, value: &Delta) -> Option<&Delta> {
        self.lower.as_ref().filter(|&lower| value < lower).or(self.upper.as_ref().filter(|&upper| value > upper))
    }
}

/// Variables are numbered with the columns first, then the rows in the order of their arrival.
pub struct Simplex {
    columns: usize,
    /// `basic[i]` is the sum over j of `tableau[i][j] * nonbasic[j]`.
    tableau: Vec<Vec<Fraction>>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    values: Vec<Delta>,
    bounds: Vec<Bounds>,
}

impl Simplex {
    pub fn new(columns: usize, rows: &[Row], budget: &Budget) -> Result<Self, Stop> {
        budget.room_for(columns * rows.len() * size_of::<Rat>())?;
        budget.spend(columns * rows.len())?;
        let mut simplex = Self {
            columns,
            tableau: Vec::with_capacity(rows.len()),
            basic: Vec::with_capacity(rows.len()),
            nonbasic: (0..columns).collect(),
            values: vec![Delta::default(); columns],
            bounds: vec![Bounds::default(); columns],
        };
        for row in rows {
            let variable = simplex.add(&row.expr);
            simplex.bounds[variable] = Bounds::of(row);
        }
        Ok(simplex)
    }

    /// A new variable without bounds that stands for the linear part of `expr`.
    pub fn add(&mut self, expr: &Linear) -> usize {
        let mut line = vec![Fraction::ZERO; self.columns];
        let mut value = Delta::default();
        for (column, coefficient) in expr.terms() {
            let coefficient = Fraction::from(coefficient);
            value.add_multiple(&coefficient, &self.values[*column]);
            if let Some(j) = self.nonbasic.iter().position(|variable| variable == column) {
                line[j] = &line[j] + &coefficient;
            } else if let Some(i) = self.basic.iter().position(|variable| variable == column) {
                add_line(&mut line, &coefficient, &self.tableau[i]);
            }
        }
        self.tableau.push(line);
        self.basic.push(self.values.len());
        self.values.push(value);
        self.bounds.push(Bounds::default());
        self.values.len() - 1
    }

    /// Takes away the variable that was added last, which has no bounds.
    pub fn release(&mut self, variable: usize, budget: &Budget) -> Result<(), Stop> {
        // Should it be nonbasic by now, it first changes places with some variable that depends on it.
        if let Some(j) = self.nonbasic.iter().position(|&other| other == variable)
            && let Some(i) = self.tableau.iter().position(|line| !line[j].is_zero())
        {
            self.pivot(i, j, budget)?;
        }
        if let Some(i) = self.basic.iter().position(|&other| other == variable) {
            self.basic.swap_remove(i);
            self.tableau.swap_remove(i);
            self.values.pop();
            self.bounds.pop();
        }
        Ok(())
    }

    /// A variable's bounds, cut into the parts up to `whole` and from `whole + 1`.
    pub fn split(&self, variable: usize, whole: Int) -> [Bounds; 2] {
        let Bounds { lower, upper } = self.bounds[variable].clone();
        let at = |whole: Int| Some(Delta { real: (&whole).into(), tiny: Fraction::ZERO });
        [Bounds { lower, upper: at(whole.clone()) }, Bounds { lower: at(whole + 1), upper }]
    }

    /// Replaces a variable's bounds, and returns the old ones.
    pub fn set(&mut self, variable: usize, bounds: Bounds) -> Bounds {
        std::mem::replace(&mut self.bounds[variable], bounds)
    }

    /// Whether the rows would be feasible with other bounds on one variable.
    pub fn feasible_with(&mut self, variable: usize, bounds: Bounds, budget: &Budget) -> Result<bool, Stop> {
        let old = self.set(variable, bounds);
        let feasible = self.feasible(budget);
        self.set(variable, old);
        feasible
    }

    /// Whether all bounds can be met. No variable's own bounds may contradict each other.
    pub fn feasible(&mut self, budget: &Budget) -> Result<bool, Stop> {
        for j in 0..self.columns {
            let variable = self.nonbasic[j];
            if let Some(bound) = self.bounds[variable].broken_by(&self.values[variable]) {
                self.shift(j, &bound.minus(&self.values[variable]));
            }
        }
        loop {
            budget.spend(self.values.iter().map(|value| 1 + value.real.extra_work()).sum())?;
            let broken = self.basic.iter().enumerate().filter_map(|(i, &variable)| {
                let value = &self.values[variable];
                Some((variable, i, self.bounds[variable].broken_by(value)?, value))
            });
            let Some((_, i, bound, value)) = broken.min_by_key(|&(variable, ..)| variable) else {
                return Ok(true);
            };
            let (raise, distance) = (value < bound, bound.minus(value));
            let Some(j) = (0..self.columns).filter(|&j| self.can_move(i, j, raise)).min_by_key(|&j| self.nonbasic[j])
            else {
                return Ok(false);
            };
            let slope = &self.tableau[i][j];
            self.shift(j, &Delta { real: &distance.real / slope, tiny: &distance.tiny / slope });
            self.pivot(i, j, budget)?;
        }
    }

    /// Whether the nonbasic variable `j` has room to raise, or lower, the basic variable `i`.
    fn can_move(&self, i: usize, j: usize, raise: bool) -> bool {
        let (slope, variable) = (&self.tableau[i][j], self.nonbasic[j]);
        let (bounds, value) = (&self.bounds[variable], &self.values[variable]);
        if slope.is_zero() {
            false
        } else if (*slope < Fraction::ZERO) != raise {
            bounds.upper.as_ref().is_none_or(|upper| value < upper)
        } else {
            bounds.lower.as_ref().is_none_or(|lower| value > lower)
        }
    }

    /// Moves the nonbasic variable `j`, and the basic ones with it.
    fn shift(&mut self, j: usize, by: &Delta) {
        self.values[self.nonbasic[j]].add_multiple(&1.into(), by);
        for (line, &variable) in self.tableau.iter().zip(&self.basic) {
            if !line[j].is_zero() {
                self.values[variable].add_multiple(&line[j], by);
            }
        }
    }

    /// Swaps the roles of the basic variable `i` and the nonbasic variable `j`. After a stop the tableau is of no use.
    fn pivot(&mut self, i: usize, j: usize, budget: &Budget) -> Result<(), Stop> {
        let mut solved = std::mem::take(&mut self.tableau[i]);
        let divisor = -&std::mem::replace(&mut solved[j], (-1).into());
        for entry in solved.iter_mut().filter(|entry| !entry.is_zero()) {
            *entry = &*entry / &divisor;
        }
        let work = |line: &[Fraction]| line.iter().map(|entry| 1 + entry.extra_work()).sum();
        budget.spend(work(&solved))?;
        for line in self.tableau.iter_mut().filter(|line| line.get(j).is_some_and(|entry| !entry.is_zero())) {
            let factor = std::mem::take(&mut line[j]);
            add_line(line, &factor, &solved);
            budget.spend(work(line))?;
        }
        self.tableau[i] = solved;
        std::mem::swap(&mut self.basic[i], &mut self.nonbasic[j]);
        Ok(())
    }

    /// Values for the columns that meet all bounds, just after `feasible` said that there are some.
    pub fn point(&self) -> Vec<Rat> {
        let mut delta = Fraction::from(1);
        for (value, bounds) in self.values.iter().zip(&self.bounds) {
            let pairs = bounds.lower.iter().map(|lower| (lower, value));
            for (low, high) in pairs.chain(bounds.upper.iter().map(|upper| (value, upper))) {
                if low.tiny > high.tiny {
                    delta = delta.min(&(&high.real - &low.real) / &(&low.tiny - &high.tiny));
                }
            }
        }
        self.values[..self.columns].iter().map(|value| value.at(&delta).to_rat()).collect()
    }
}

fn add_line(line: &mut [Fraction], factor: &Fraction, other: &[Fraction]) {
    for (entry, other) in line.iter_mut().zip(other).filter(|(_, other)| !other.is_zero()) {
        *entry = &*entry + &(factor * other);
    }
}
