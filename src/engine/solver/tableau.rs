//! The simplex of Dutertre and de Moura (*A Fast Linear-Arithmetic Solver for DPLL(T)*, 2006), for a search that backtracks.
//!
//! Each sum is a variable with bounds. Bounds come and go, each with a reason, and the rows stay. Where the bounds have no
//! solution, one row shows why. Rows are sparse: `arith` has a dense tableau for the few rows of a polyhedron.

use crate::base::budget::{Budget, Stop};
use crate::engine::arith::{Delta, Fraction};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Pivots in one check that choose the shortest column. Later ones follow Bland's rule, which cannot cycle.
const FREE_PIVOTS: usize = 200;

pub type Terms = Vec<(usize, Fraction)>;

/// The reasons of bounds that contradict each other, each with its positive factor in Farkas' lemma.
pub type Contradiction<R> = Vec<(R, Fraction)>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub fn opposite(self) -> Self {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// Whether the value is beyond a bound on this side.
    pub fn is_broken(self, value: &Delta, bound: &Delta) -> bool {
        if self == Side::Lower { value < bound } else { value > bound }
    }
}

/// With its reason, if there is one.
type Bound<R> = Option<(Delta, R)>;

struct Variable<R> {
    /// Within its bounds, unless it is basic.
    value: Delta,
    bounds: [Bound<R>; 2],
    /// Its row, if it is basic.
    row: Option<usize>,
    /// The rows in which it occurs, if it is not.
    column: Vec<usize>,
    is_suspect: bool,
}

/// A basic variable as a sum of others, which are sorted.
struct Row {
    basic: usize,
    terms: Terms,
}

pub struct Tableau<R> {
    variables: Vec<Variable<R>>,
    rows: Vec<Row>,
    /// Has every basic variable that is out of its bounds.
    suspects: BinaryHeap<Reverse<usize>>,
    /// The bounds that were replaced, the latest last.
    replaced: Vec<(usize, Side, Bound<R>)>,
    spare: Terms,
    entries: usize,
    work: usize,
}

impl<R> Default for Tableau<R> {
    fn default() -> Self {
        let (variables, rows, suspects, replaced, spare) = Default::default();
        Self { variables, rows, suspects, replaced, spare, entries: 0, work: 0 }
    }
}

fn weight(terms: &Terms, variable: usize) -> &Fraction {
    &terms[terms.partition_point(|&(other, _)| other < variable)].1
}

impl<R: Copy> Tableau<R> {
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn bytes(&self) -> usize {
        2 * size_of::<Variable<R>>() * self.variables.len() + 64 * self.entries
    }

    pub fn value(&self, variable: usize) -> &Delta {
        &self.variables[variable].value
    }

    /// The sum of others that a variable is, if it is basic.
    pub fn row(&self, variable: usize) -> Option<&Terms> {
        self.variables[variable].row.map(|row| &self.rows[row].terms)
    }

    /// At how many of its two bounds a variable is.
    pub fn bounds_met(&self, variable: usize) -> usize {
        let Variable { value, bounds, .. } = &self.variables[variable];
        bounds.iter().flatten().filter(|(bound, _)| bound == value).count()
    }

    pub fn add_variable(&mut self) -> usize {
        let (value, column) = Default::default();
        self.variables.push(Variable { value, bounds: [None, None], row: None, column, is_suspect: false });
        self.variables.len() - 1
    }

    /// A variable for a sum of others.
    pub fn add_sum(&mut self, terms: &[(usize, Fraction)]) -> usize {
        let (basic, row) = (self.add_variable(), self.rows.len());
        self.rows.push(Row { basic, terms: Vec::new() });
        self.variables[basic].row = Some(row);
        for (variable, factor) in terms {
            let Variable { value, row: own, .. } = &self.variables[*variable];
            let (value, sum) = (value.clone(), own.map(|own| self.rows[own].terms.clone()));
            self.variables[basic].value.add_multiple(factor, &value);
            self.add_to_row(row, factor, &sum.unwrap_or_else(|| vec![(*variable, Fraction::ONE)]));
        }
        basic
    }

    /// A point to which [`Self::undo`] can go back.
    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (variable, side, old) in self.replaced.drain(mark..).rev() {
            self.variables[variable].bounds[side as usize] = old;
        }
    }

    /// Sets a bound, unless there is one as tight, and says whether it did.
    pub fn bound(&mut self, variable: usize, side: Side, bound: &Delta, reason: R) -> Result<bool, Contradiction<R>> {
        let Variable { value, bounds, row, .. } = &mut self.variables[variable];
        self.work += 2;
        if bounds[side as usize].as_ref().is_some_and(|(old, _)| !side.is_broken(old, bound)) {
            return Ok(false);
        }
        if let Some((other, cause)) = &bounds[side.opposite() as usize]
            && side.is_broken(other, bound)
        {
            return Err(vec![(reason, Fraction::ONE), (*cause, Fraction::ONE)]);
        }
        self.replaced.push((variable, side, bounds[side as usize].replace((bound.clone(), reason))));
        match row {
            _ if !side.is_broken(value, bound) => {}
            Some(_) => self.suspect(variable),
            None => {
                let change = bound.minus(value);
                self.shift(variable, &change);
            }
        }
        Ok(true)
    }

    /// Brings all values within their bounds, or says why that cannot be done. If it is stopped, it can be called again.
    pub fn check(&mut self, budget: &Budget) -> Result<Option<Contradiction<R>>, Stop> {
        let mut pivots = 0;
        while let Some(&Reverse(basic)) = self.suspects.peek() {
            let Some(((side, bound, reason), row)) = self.broken(basic).zip(self.variables[basic].row) else {
                self.suspects.pop();
                self.variables[basic].is_suspect = false;
                continue;
            };
            // The bound that stops a variable from moving the basic one in the right direction.
            let stop = |(variable, weight): &(usize, Fraction)| {
                let Variable { value, bounds, .. } = &self.variables[*variable];
                let side = if weight.is_negative() { side } else { side.opposite() };
                bounds[side as usize].as_ref().filter(|(bound, _)| bound == value).map(|&(_, reason)| reason)
            };
            let terms = &self.rows[row].terms;
            let cost = |variable: usize| {
                let Variable { bounds, column, .. } = &self.variables[variable];
                if pivots < FREE_PIVOTS { (bounds.iter().any(Option::is_some), column.len()) } else { (false, 0) }
            };
            let free = terms.iter().filter(|term| stop(term).is_none()).min_by_key(|term| cost(term.0));
            let work = 2 * terms.len();
            let Some((entering, weight)) = free.cloned() else {
                let causes = terms.iter().filter_map(|term| Some((stop(term)?, term.1.abs())));
                let contradiction = causes.chain([(reason, Fraction::ONE)]).collect();
                self.work += work;
                return Ok(Some(contradiction));
            };
            let mut change = Delta::default();
            change.add_multiple(&(&Fraction::ONE / &weight), &bound.minus(self.value(basic)));
            self.shift(entering, &change);
            self.pivot(row, entering, &weight);
            pivots += 1;
            budget.spend(std::mem::take(&mut self.work) + work)?;
        }
        budget.spend(std::mem::take(&mut self.work)).map(|()| None)
    }

    /// A number that can stand for δ: with it, every value is still within its bounds.
    pub fn tiny(&mut self) -> Fraction {
        let mut tiny = Fraction::ONE;
        self.work += self.variables.len();
        for Variable { value, bounds: [lower, upper], .. } in &self.variables {
            let below = lower.iter().map(|(bound, _)| (bound, value));
            for (low, high) in below.chain(upper.iter().map(|(bound, _)| (value, bound))) {
                while low.tiny > high.tiny && low.at(&tiny) > high.at(&tiny) {
                    tiny = &tiny / &10.into();
                }
            }
        }
        tiny
    }

    fn broken(&self, variable: usize) -> Option<(Side, &Delta, R)> {
        let Variable { value, bounds, .. } = &self.variables[variable];
        [Side::Lower, Side::Upper].into_iter().find_map(|side| {
            let (bound, reason) = bounds[side as usize].as_ref()?;
            side.is_broken(value, bound).then_some((side, bound, *reason))
        })
    }

    fn suspect(&mut self, variable: usize) {
        if !self.variables[variable].is_suspect && self.broken(variable).is_some() {
            self.variables[variable].is_suspect = true;
            self.suspects.push(Reverse(variable));
        }
    }

    /// Changes a variable that is not basic, and with it those that are.
    fn shift(&mut self, variable: usize, change: &Delta) {
        self.variables[variable].value.add_multiple(&Fraction::ONE, change);
        for at in 0..self.variables[variable].column.len() {
            let Row { basic, ref terms } = self.rows[self.variables[variable].column[at]];
            let value = &mut self.variables[basic].value;
            value.add_multiple(weight(terms, variable), change);
            self.work += 3 + value.real.extra_work();
            self.suspect(basic);
        }
    }

    /// Makes `entering`, which has this `factor` in the row, its basic variable.
    fn pivot(&mut self, row: usize, entering: usize, factor: &Fraction) {
        let leaving = std::mem::replace(&mut self.rows[row].basic, entering);
        // A sum that is 0, in which `entering` has the factor -1.
        let mut zero = std::mem::take(&mut self.rows[row].terms);
        zero.insert(zero.partition_point(|&(other, _)| other < leaving), (leaving, Fraction::MINUS_ONE));
        if *factor != Fraction::MINUS_ONE {
            let scale = &Fraction::MINUS_ONE / factor;
            zero.iter_mut().for_each(|(_, weight)| *weight = &*weight * &scale);
        }
        (self.variables[leaving].row, self.variables[entering].row) = (None, Some(row));
        self.variables[leaving].column.push(row);
        for other in std::mem::take(&mut self.variables[entering].column).into_iter().filter(|&other| other != row) {
            let factor = weight(&self.rows[other].terms, entering).clone();
            self.add_to_row(other, &factor, &zero);
        }
        zero.retain(|&(variable, _)| variable != entering);
        self.rows[row].terms = zero;
        self.suspect(entering);
    }

    fn add_to_row(&mut self, row: usize, factor: &Fraction, added: &Terms) {
        let (mut old, sum) = (std::mem::take(&mut self.rows[row].terms), &mut self.spare);
        self.entries -= old.len();
        self.work += 2 + old.len() / 2;
        let mut rest = old.drain(..).peekable();
        for (variable, weight) in added {
            sum.extend(std::iter::from_fn(|| rest.next_if(|(other, _)| other < variable)));
            let (mut weight, column) = (factor * weight, &mut self.variables[*variable].column);
            match rest.next_if(|(other, _)| other == variable) {
                Some((_, own)) => weight = &weight + &own,
                None => column.push(row),
            }
            self.work += 2 + weight.extra_work();
            if !weight.is_zero() {
                sum.push((*variable, weight));
            } else if let Some(at) = column.iter().position(|&other| other == row) {
                column.swap_remove(at);
            }
        }
        sum.extend(rest);
        self.entries += sum.len();
        self.rows[row].terms = std::mem::replace(sum, old);
    }
}
