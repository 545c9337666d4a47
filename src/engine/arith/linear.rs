//! Linear expressions with integer coefficients, and the statements made of them.

use crate::base::num::{self, Int, Rat};
use dashu_base::{Abs, Signed};
use std::cmp::Ordering;

/// The values that a column ranges over.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Int,
    Rat,
}

/// A sum of multiples of columns, plus a constant.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Linear {
    /// Sorted by column, with no coefficient of 0.
    terms: Vec<(usize, Int)>,
    pub constant: Int,
}

impl Linear {
    /// Adds up the coefficients of a column that occurs several times.
    pub fn new(terms: impl IntoIterator<Item = (usize, Int)>, constant: Int) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by_key(|&(column, _)| column);
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self { terms, constant }
    }

    /// The least positive multiple of a rational sum that has integer coefficients, and the factor.
    pub fn from_rationals(terms: &[(usize, Rat)], constant: &Rat) -> (Self, Int) {
        let numbers = terms.iter().map(|(_, coefficient)| coefficient).chain([constant]);
        let fractions = numbers.filter(|number| !number.is_int());
        let factor = fractions.fold(Int::ONE, |factor, number| num::lcm(&factor, &num::denominator(number)));
        let whole =
            |number: &Rat| if factor.is_one() { number.numerator().clone() } else { (number * &factor).floor() };
        let terms = terms.iter().map(|(column, coefficient)| (*column, whole(coefficient)));
        (Self::new(terms, whole(constant)), factor)
    }

    /// A positive multiple of `column - value`.
    pub fn offset(column: usize, value: &Rat) -> Self {
        Self { terms: vec![(column, num::denominator(value))], constant: -value.numerator() }
    }

    pub fn terms(&self) -> &[(usize, Int)] {
        &self.terms
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> + '_ {
        self.terms.iter().map(|&(column, _)| column)
    }

    /// Whether some column is `first` or a later one.
    pub fn reaches(&self, first: usize) -> bool {
        self.terms.last().is_some_and(|&(column, _)| column >= first)
    }

    pub fn coefficient(&self, column: usize) -> Option<&Int> {
        self.terms.binary_search_by_key(&column, |&(column, _)| column).ok().map(|at| &self.terms[at].1)
    }

    /// Whether the expression takes whole values only.
    pub fn is_whole(&self, sorts: &[Sort]) -> bool {
        self.columns().all(|column| sorts[column] == Sort::Int)
    }

    pub fn value(&self, point: &[Rat]) -> Rat {
        let (mut whole, mut rest) = (self.constant.clone(), Rat::ZERO);
        for (column, coefficient) in &self.terms {
            match &point[*column] {
                value if value.is_int() => whole += value.numerator() * coefficient,
                value => rest += value * coefficient,
            }
        }
        if rest.is_zero() { whole.into() } else { rest + whole }
    }

    /// The terms of some columns, without the constant.
    pub fn part(&self, keep: impl Fn(usize) -> bool) -> Self {
        Self { terms: self.terms.iter().filter(|(column, _)| keep(*column)).cloned().collect(), constant: Int::ZERO }
    }

    pub fn times(&self, factor: &Int) -> Self {
        let terms = self.terms.iter().filter(|_| !factor.is_zero()).map(|(column, weight)| (*column, weight * factor));
        Self { terms: terms.collect(), constant: &self.constant * factor }
    }

    pub fn negated(&self) -> Self {
        self.clone().into_negated()
    }

    pub(super) fn into_negated(mut self) -> Self {
        for number in self.terms.iter_mut().map(|(_, coefficient)| coefficient).chain([&mut self.constant]) {
            *number = -std::mem::take(number);
        }
        self
    }

    pub fn plus_term(&self, column: usize, coefficient: Int) -> Self {
        Self::new(self.terms.iter().cloned().chain([(column, coefficient)]), self.constant.clone())
    }

    pub fn plus_constant(mut self, constant: Int) -> Self {
        self.constant += constant;
        self
    }

    /// `factor * self + other_factor * other`
    pub fn combine(&self, factor: &Int, other: &Self, other_factor: &Int) -> Self {
        let times = |number: &Int, factor: &Int| if factor.is_one() { number.clone() } else { number * factor };
        let mine = self.terms.iter().map(|(column, coefficient)| (*column, times(coefficient, factor)));
        let theirs = other.terms.iter().map(|(column, coefficient)| (*column, times(coefficient, other_factor)));
        Self::new(mine.chain(theirs), times(&self.constant, factor) + times(&other.constant, other_factor))
    }

    /// A positive multiple of this expression that is free of `column`, given that `zero` is 0; and the factor.
    /// `None` unless both mention the column.
    pub fn substitute(&self, column: usize, zero: &Self) -> Option<(Self, Int)> {
        let (mine, theirs) = (self.coefficient(column)?, zero.coefficient(column)?);
        let factor = theirs.abs();
        Some((self.combine(&factor, zero, &(-mine * theirs.signum())), factor))
    }

    pub fn rename(&self, rename: impl Fn(usize) -> usize) -> Self {
        Self::new(self.terms.iter().map(|(column, value)| (rename(*column), value.clone())), self.constant.clone())
    }

    /// A positive multiple of the expression with values put in for the columns that have one.
    pub fn assign<'a>(&self, value_of: impl Fn(usize) -> Option<&'a Rat>) -> Self {
        let mut constant = Rat::from(self.constant.clone());
        let mut terms = Vec::new();
        for (column, coefficient) in &self.terms {
            match value_of(*column) {
                Some(value) => constant += value * coefficient,
                None => terms.push((*column, coefficient.clone().into())),
            }
        }
        Self::from_rationals(&terms, &constant).0
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> Int {
        if self.terms.iter().any(|(_, coefficient)| coefficient.is_one() || *coefficient == Int::NEG_ONE) {
            return Int::ONE;
        }
        self.terms.iter().fold(Int::ZERO, |gcd, (_, coefficient)| num::gcd(&gcd, coefficient))
    }

    /// Divides by a positive divisor of the coefficients, rounding the constant down.
    pub(super) fn divided(mut self, divisor: &Int) -> Self {
        if !divisor.is_one() {
            for (_, coefficient) in &mut self.terms {
                *coefficient /= divisor;
            }
            self.constant = num::div_floor(&self.constant, divisor);
        }
        self
    }

    /// An expression with some column as `form - value`, up to a factor. The form has no constant, starts with a positive
    /// coefficient and is in lowest terms.
    pub fn as_bound(&self) -> (Self, Rat) {
        let content = self.content();
        let form = self.part(|_| true).divided(&content);
        let value = num::ratio(self.constant.clone(), content);
        if form.leads_negative() { (form.negated(), value) } else { (form, -value) }
    }

    pub fn leads_negative(&self) -> bool {
        self.terms.first().is_some_and(|(_, coefficient)| coefficient.is_negative())
    }

    /// The bytes held, roughly.
    pub fn size(&self) -> usize {
        let terms: usize = self.terms.iter().map(|(_, coefficient)| 8 + num::size_of_int(coefficient)).sum();
        48 + terms + num::size_of_int(&self.constant)
    }
}

/// How an expression compares with 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Relation {
    Eq,
    Ge,
    Gt,
}

impl Relation {
    fn admits(self, sign: Ordering) -> bool {
        match self {
            Relation::Eq => sign.is_eq(),
            Relation::Ge => sign.is_ge(),
            Relation::Gt => sign.is_gt(),
        }
    }

    pub fn above(strict: bool) -> Self {
        if strict { Relation::Gt } else { Relation::Ge }
    }
}

/// `expr == 0`, `expr >= 0` or `expr > 0`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, derive_more::Constructor)]
pub struct Row {
    pub expr: Linear,
    pub relation: Relation,
}

impl Row {
    pub fn is_equality(&self) -> bool {
        self.relation == Relation::Eq
    }

    pub fn is_strict(&self) -> bool {
        self.relation == Relation::Gt
    }

    pub fn holds(&self, point: &[Rat]) -> bool {
        self.admits(&self.expr.value(point))
    }

    /// Whether it holds where its expression has this value.
    pub fn admits(&self, value: &Rat) -> bool {
        self.relation.admits(value.numerator().cmp(&Int::ZERO))
    }

    pub fn rename(&self, rename: impl Fn(usize) -> usize) -> Self {
        Self::new(self.expr.rename(rename), self.relation)
    }

    /// One or two rows, of which one holds exactly where this one does not.
    pub fn negations(&self) -> impl Iterator<Item = Row> + use<> {
        let below = Row::new(self.expr.negated(), Relation::above(!self.is_strict()));
        let above = self.is_equality().then(|| Row::new(self.expr.clone(), Relation::Gt));
        above.into_iter().chain([below])
    }

    /// The row in lowest terms, with its bound rounded inwards if it is whole; or its truth, if that is plain.
    pub fn normalised(self, sorts: &[Sort]) -> Result<Row, bool> {
        let Row { mut expr, mut relation } = self;
        if expr.terms.is_empty() {
            return Err(relation.admits(expr.constant.cmp(&Int::ZERO)));
        }
        if relation == Relation::Eq && expr.leads_negative() {
            expr = expr.into_negated();
        }
        let mut divisor = expr.content();
        if !expr.is_whole(sorts) {
            divisor = num::gcd(&divisor, &expr.constant);
        } else if relation == Relation::Gt {
            expr.constant -= Int::ONE;
            relation = Relation::Ge;
        } else if relation == Relation::Eq && !(&expr.constant % &divisor).is_zero() {
            return Err(false);
        }
        Ok(Row::new(expr.divided(&divisor), relation))
    }
}

/// `expr` is a whole multiple of `modulus`. It may have rational columns.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Congruence {
    pub expr: Linear,
    /// Positive.
    pub modulus: Int,
}

impl Congruence {
    pub fn holds(&self, point: &[Rat]) -> bool {
        (self.expr.value(point) / &self.modulus).is_int()
    }

    /// The congruence as a constraint on a set with so many columns.
    pub(super) fn constraint(&self, columns: usize) -> Constraint {
        let row = Row::new(self.expr.plus_term(columns, -&self.modulus), Relation::Eq);
        Constraint { floors: vec![Floor { dividend: self.expr.clone(), divisor: self.modulus.clone() }], row }
    }

    /// A congruence that has a solution, in lowest terms; `None` if it always holds.
    pub(super) fn normalised(self, sorts: &[Sort]) -> Option<Self> {
        let half: Int = (&self.modulus - Int::ONE) / 2;
        let reduce = |number: &Int| number - num::div_floor(&(number + &half), &self.modulus) * &self.modulus;
        let reduced = |expr: &Linear| {
            let terms = expr.terms.iter().map(|(column, coefficient)| match sorts[*column] {
                Sort::Int => (*column, reduce(coefficient)),
                Sort::Rat => (*column, coefficient.clone()),
            });
            Linear::new(terms, reduce(&expr.constant))
        };
        let mut expr = reduced(&self.expr);
        if expr.leads_negative() {
            expr = reduced(&expr.negated());
        }
        let divisor = num::gcd(&num::gcd(&expr.content(), &expr.constant), &self.modulus);
        (!expr.terms.is_empty()).then(|| Self { expr: expr.divided(&divisor), modulus: &self.modulus / &divisor })
    }
}

/// `floor(dividend / divisor)`
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Floor {
    pub dividend: Linear,
    /// Positive.
    pub divisor: Int,
}

impl Floor {
    pub fn value(&self, point: &[Rat]) -> Rat {
        (self.dividend.value(point) / &self.divisor).floor().into()
    }

    pub fn rename(&self, rename: impl Fn(usize) -> usize) -> Self {
        Self { dividend: self.dividend.rename(rename), divisor: self.divisor.clone() }
    }

    pub(super) fn reduced(self) -> Self {
        let common = num::gcd(&num::gcd(&self.dividend.content(), &self.dividend.constant), &self.divisor);
        Self { dividend: self.dividend.divided(&common), divisor: self.divisor / common }
    }

    /// The rows which say that the integer `column` is this floor.
    pub fn defining(&self, column: usize) -> [Row; 2] {
        let rest = self.dividend.plus_term(column, -&self.divisor);
        let gap = rest.negated().plus_constant(self.divisor.clone());
        [Row::new(rest, Relation::Ge), Row::new(gap, Relation::Gt)]
    }
}

/// A row over the columns of a set and over floors, which are numbered on from the set's last column.
/// A floor may mention those before it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Constraint {
    pub floors: Vec<Floor>,
    pub row: Row,
}

impl From<Row> for Constraint {
    fn from(row: Row) -> Self {
        Self { floors: Vec::new(), row }
    }
}

impl Constraint {
    pub fn holds(&self, point: &[Rat]) -> bool {
        if self.floors.is_empty() {
            return self.row.holds(point);
        }
        let mut point = point.to_vec();
        for floor in &self.floors {
            point.push(floor.value(&point));
        }
        self.row.holds(&point)
    }
}
