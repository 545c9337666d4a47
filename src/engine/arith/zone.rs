//! Sets given by bounds on columns and on their differences, as difference-bound matrices in machine words.
//!
//! Entry (i, j) bounds `x_i - x_j`, where `x_0` is the constant 0 and column c is `x_(c+1)`. From `x - y <= 2` and
//! `y <= 3` a closed matrix also has `x <= 5`. Inclusion is then a comparison of entries, and projection leaves out a
//! line. Both are exact over the integers too, as long as every bound is whole and none is strict.

use super::interval::Interval;
use super::linear::{Linear, Relation, Row, Sort};
use super::set::Column;
use crate::base::num::{Int, Rat};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// `<= c` is `2c + 1` and `< c` is `2c`, so that a tighter bound is a smaller number.
type Bound = i64;

const UNBOUNDED: Bound = i64::MAX;
const AT_MOST_ZERO: Bound = 1;
/// Every finite bound is smaller than this in size, so that the sum of three fits a word.
const LIMIT: Bound = 1 << 60;

fn add(a: Bound, b: Bound) -> Bound {
    if a == UNBOUNDED || b == UNBOUNDED { UNBOUNDED } else { a + b - ((a | b) & 1) }
}

/// A row is no difference, or its bound does not fit a word.
#[derive(Debug, PartialEq, Eq)]
pub struct NoZone;

/// Closed and never empty, so equal sets have equal matrices.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Zone {
    sort: Sort,
    /// Bounds count multiples of `1 / scale`. It is 1 for integers.
    scale: i64,
    side: usize,
    bounds: Box<[Bound]>,
}

impl Zone {
    pub fn universe(sort: Sort, columns: usize, scale: i64) -> Self {
        let side = columns + 1;
        let bounds = (0..side * side).map(|at| if at % (side + 1) == 0 { AT_MOST_ZERO } else { UNBOUNDED }).collect();
        Self { sort, scale: if sort == Sort::Int { 1 } else { scale }, side, bounds }
    }

    pub fn sort(&self) -> Sort {
        self.sort
    }

    pub fn columns(&self) -> usize {
        self.side - 1
    }

    fn at(&self, i: usize, j: usize) -> Bound {
        self.bounds[i * self.side + j]
    }

    /// The points that meet the rows too, if there are any.
    pub fn meet<'a>(&self, rows: impl Iterator<Item = &'a Row>) -> Result<Option<Self>, NoZone> {
        let mut zone = self.clone();
        for row in rows {
            for (i, j, bound) in self.entries(row)? {
                if !zone.tighten(i, j, bound)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(zone))
    }

    /// The one or two entries that a row bounds, and their bounds.
    fn entries(&self, row: &Row) -> Result<impl Iterator<Item = (usize, usize, Bound)> + use<>, NoZone> {
        let (plus, minus, weight) = difference(&row.expr).ok_or(NoZone)?;
        let (weight, constant) = (small(weight)?, small(&row.expr.constant)?);
        // `weight * (plus - minus) + constant >= 0` is `minus - plus <= constant / weight`.
        let (i, j) = if weight > 0 { (minus, plus) } else { (plus, minus) };
        let reverse = if row.is_equality() { Some((j, i, self.bound(-constant, weight.abs(), false)?)) } else { None };
        Ok([(i, j, self.bound(constant, weight.abs(), row.is_strict())?)].into_iter().chain(reverse))
    }

    fn bound(&self, numerator: i128, denominator: i128, strict: bool) -> Result<Bound, NoZone> {
        let scaled = numerator * i128::from(self.scale);
        let (value, strict) = match self.sort {
            Sort::Int => ((scaled - i128::from(strict)).div_euclid(denominator), false),
            Sort::Rat if scaled % denominator == 0 => (scaled / denominator, strict),
            Sort::Rat => return Err(NoZone),
        };
        let value = i64::try_from(value).ok().filter(|value| value.unsigned_abs() < LIMIT.unsigned_abs() / 2 - 1);
        Ok(2 * value.ok_or(NoZone)? + i64::from(!strict))
    }

    /// Adds `x_i - x_j <= bound` and closes the matrix again. Returns whether any point is left.
    fn tighten(&mut self, i: usize, j: usize, bound: Bound) -> Result<bool, NoZone> {
        if bound >= self.at(i, j) {
            return Ok(true);
        }
        if add(bound, self.at(j, i)) < AT_MOST_ZERO {
            return Ok(false);
        }
        for from in 0..self.side {
            let to_j = add(self.at(from, i), bound);
            if to_j >= self.at(from, j) {
                continue;
            }
            for to in 0..self.side {
                let through = add(to_j, self.at(j, to));
                if through < self.at(from, to) {
                    if through.abs() >= LIMIT {
                        return Err(NoZone);
                    }
                    self.bounds[from * self.side + to] = through;
                }
            }
        }
        Ok(true)
    }

    /// See [`super::Set::remap`].
    pub fn remap(&self, columns: &[Column]) -> Self {
        let mut zone = Self::universe(self.sort, columns.len(), self.scale);
        let kept = columns.iter().enumerate().filter_map(|(new, column)| match column {
            Column::Kept(old) => Some((new + 1, old + 1)),
            Column::Fresh { .. } => None,
        });
        let lines = kept.chain([(0, 0)]);
        for (i, old_i) in lines.clone() {
            for (j, old_j) in lines.clone() {
                zone.bounds[i * zone.side + j] = self.at(old_i, old_j);
            }
        }
        zone
    }

    /// Both zones have the same columns and scale.
    pub fn includes(&self, inner: &Self) -> bool {
        self.bounds.iter().zip(&inner.bounds).all(|(outer, inner)| inner <= outer)
    }

    /// The smallest zone that includes both.
    pub fn join(&self, other: &Self) -> Self {
        Self { bounds: self.bounds.iter().zip(&other.bounds).map(|(a, b)| *a.max(b)).collect(), ..*self }
    }

    /// A zone with those of this one's bounds that `larger` keeps.
    pub fn stable(&self, larger: &Self) -> Self {
        let mut zone = Self::universe(self.sort, self.columns(), self.scale);
        for at in (0..self.bounds.len()).filter(|&at| self.bounds[at] == larger.bounds[at]) {
            if zone.tighten(at / self.side, at % self.side, self.bounds[at]) != Ok(true) {
                return larger.clone();
            }
        }
        zone
    }

    /// Whether the row is a bound that the zone can hold, and holds throughout it.
    pub fn entails(&self, row: &Row) -> bool {
        self.entries(row).is_ok_and(|mut entries| entries.all(|(i, j, bound)| self.at(i, j) <= bound))
    }

    pub fn constrains(&self, column: usize) -> bool {
        let i = column + 1;
        (0..self.side).any(|j| j != i && (self.at(i, j) != UNBOUNDED || self.at(j, i) != UNBOUNDED))
    }

    /// See [`super::Set::profile`].
    pub fn profile(&self, column: usize) -> u64 {
        let pair = |j: usize| FxBuildHasher.hash_one((self.at(column + 1, j), self.at(j, column + 1), j == 0));
        (0..self.side).map(pair).fold(0, u64::wrapping_add)
    }

    pub fn is_fixed(&self, column: usize) -> bool {
        add(self.at(column + 1, 0), self.at(0, column + 1)) == AT_MOST_ZERO
    }

    /// The values that the column takes, of which only the whole ones if it is an integer.
    pub fn interval(&self, column: usize) -> Interval {
        let mut interval = Interval::default();
        for Row { expr, relation } in [self.row(column + 1, 0), self.row(0, column + 1)].into_iter().flatten() {
            interval.restrict(&expr.terms()[0].1, Rat::from(expr.constant.clone()), relation);
        }
        interval
    }

    /// Entry (i, j) as a row, if it is finite.
    fn row(&self, i: usize, j: usize) -> Option<Row> {
        let bound = Some(self.at(i, j)).filter(|&bound| bound != UNBOUNDED && i != j)?;
        let terms = [(j, self.scale), (i, -self.scale)].into_iter().filter(|&(line, _)| line > 0);
        let expr = Linear::new(terms.map(|(line, weight)| (line - 1, weight.into())), (bound >> 1).into());
        Some(Row::new(expr, Relation::above(bound & 1 == 0)))
    }

    /// Rows that describe the zone, none of which follows from the others.
    pub fn rows(&self) -> Vec<Row> {
        let (mut rows, mut free) = (Vec::new(), Vec::new());
        for i in 0..self.side {
            match free.iter().find(|&&j| add(self.at(i, j), self.at(j, i)) == AT_MOST_ZERO) {
                Some(&j) => rows.extend(self.row(j, i).map(|row| Row::new(row.expr, Relation::Eq))),
                None => free.push(i),
            }
        }
        for (&i, &j) in free.iter().flat_map(|i| free.iter().map(move |j| (i, j))) {
            if free.iter().all(|&k| k == i || k == j || add(self.at(i, k), self.at(k, j)) > self.at(i, j)) {
                rows.extend(self.row(i, j));
            }
        }
        rows
    }

    /// The bytes held.
    pub fn size(&self) -> usize {
        size_of_val(&*self.bounds)
    }
}

/// The lines `plus` and `minus` and the `weight` of an expression `weight * (plus - minus) + constant`.
pub fn difference(expr: &Linear) -> Option<(usize, usize, &Int)> {
    match expr.terms() {
        [] => Some((0, 0, const { &Int::ONE })),
        [(column, weight)] => Some((column + 1, 0, weight)),
        [(plus, weight), (minus, other)] if (weight + other).is_zero() => Some((plus + 1, minus + 1, weight)),
        _ => None,
    }
}

fn small(number: &Int) -> Result<i128, NoZone> {
    i64::try_from(number).map(i128::from).map_err(|_| NoZone)
}
