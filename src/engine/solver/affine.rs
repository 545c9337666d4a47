//! Linear sums over the numbers of a circuit, and their comparisons with 0.

use crate::base::ids::define_id;
use crate::engine::arith::Fraction;
use itertools::{EitherOrBoth, Itertools};

define_id!(NumberId);

/// Multiples of numbers, plus a constant.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Affine {
    /// Sorted, with no coefficient 0.
    pub terms: Vec<(NumberId, Fraction)>,
    pub constant: Fraction,
}

impl From<NumberId> for Affine {
    fn from(number: NumberId) -> Self {
        Self { terms: vec![(number, Fraction::ONE)], constant: Fraction::ZERO }
    }
}

impl From<Fraction> for Affine {
    fn from(constant: Fraction) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl Affine {
    /// Adds up the terms of a number that occurs several times.
    pub fn new(mut terms: Vec<(NumberId, Fraction)>, constant: Fraction) -> Self {
        terms.sort_by_key(|&(number, _)| number);
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 = &kept.1 + &next.1;
            }
            same
        });
        terms.retain(|(_, weight)| !weight.is_zero());
        Self { terms, constant }
    }

    /// `self + factor * other`
    pub fn plus(&self, factor: &Fraction, other: &Self) -> Self {
        let merged = self.terms.iter().merge_join_by(&other.terms, |a, b| a.0.cmp(&b.0)).map(|pair| match pair {
            EitherOrBoth::Left(own) => own.clone(),
            EitherOrBoth::Right((number, weight)) => (*number, factor * weight),
            EitherOrBoth::Both((number, own), (_, weight)) => (*number, own + &(factor * weight)),
        });
        let terms = merged.filter(|(_, weight)| !weight.is_zero()).collect();
        Self { terms, constant: &self.constant + &(factor * &other.constant) }
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&Fraction::MINUS_ONE, other)
    }

    pub fn times(&self, factor: &Fraction) -> Self {
        Self::default().plus(factor, self)
    }

    pub fn negated(&self) -> Self {
        self.times(&Fraction::MINUS_ONE)
    }

    pub fn shifted(mut self, by: &Fraction) -> Self {
        self.constant = &self.constant + by;
        self
    }

    pub fn coefficient(&self, number: NumberId) -> Option<&Fraction> {
        self.terms.binary_search_by_key(&number, |&(number, _)| number).ok().map(|at| &self.terms[at].1)
    }

    pub fn numbers(&self) -> impl Iterator<Item = NumberId> + '_ {
        self.terms.iter().map(|&(number, _)| number)
    }

    /// The value of a number that occurs in the sum, where the sum is 0.
    pub fn solved_for(&self, number: NumberId) -> Option<Self> {
        Some(Self::from(number).plus(&(&Fraction::MINUS_ONE / self.coefficient(number)?), self))
    }

    /// The sum with `value` in place of the number.
    pub fn with(&self, number: NumberId, value: &Self) -> Self {
        self.coefficient(number).map_or_else(|| self.clone(), |weight| self.plus(weight, &value.minus(&number.into())))
    }
}

/// How a sum compares with 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Relation {
    Equal,
    AtMost,
    Below,
}

impl Relation {
    pub fn admits(self, value: &Fraction) -> bool {
        match self {
            Relation::Equal => value.is_zero(),
            Relation::AtMost => *value <= Fraction::ZERO,
            Relation::Below => *value < Fraction::ZERO,
        }
    }

    /// For an inequality, the one that the negated sum meets where the sum does not meet this.
    pub fn opposite(self) -> Self {
        if self == Relation::Below { Relation::AtMost } else { Relation::Below }
    }
}

/// That a sum is 0, at most 0, or below 0.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint {
    pub sum: Affine,
    pub relation: Relation,
}

impl Constraint {
    /// What makes an integer the floor of a sum.
    pub fn of_floor(floor: NumberId, sum: &Affine) -> [Self; 2] {
        let excess = sum.minus(&floor.into());
        [
            Self { sum: excess.negated(), relation: Relation::AtMost },
            Self { sum: excess.shifted(&Fraction::MINUS_ONE), relation: Relation::Below },
        ]
    }
}
