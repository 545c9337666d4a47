//! Farkas' lemma: if constraints contradict some background, then so does one weighted sum of them.
//!
//! That sum is weaker than the constraints together, and so rules out more.

use super::affine::{Affine, Constraint, NumberId, Relation};
use super::tableau::{Contradiction, Side, Tableau, Terms};
use crate::base::budget::{Budget, Stop};
use crate::engine::arith::{Delta, Fraction};
use rustc_hash::FxHashMap;

/// A background of constraints over the rationals.
#[derive(Default)]
pub struct Separator {
    /// A reason is the place of a constraint in the question, and `None` for the background.
    tableau: Tableau<Option<usize>>,
    columns: FxHashMap<NumberId, usize>,
    sums: FxHashMap<Terms, usize>,
}

impl Separator {
    pub fn bytes(&self) -> usize {
        self.tableau.bytes()
    }

    /// Adds to the background, which must have a solution.
    pub fn assume(&mut self, constraint: &Constraint) {
        let sum = &constraint.sum;
        let other = (constraint.relation == Relation::Equal).then(|| sum.negated());
        for sum in [sum].into_iter().chain(&other) {
            let added = self.bound(sum, constraint.relation, None);
            assert!(added.is_ok(), "a background has no solution");
        }
    }

    /// Positive weights for some of the inequalities, by their places, whose sum has no solution in the background.
    pub fn weights(
        &mut self,
        inequalities: &[Constraint],
        budget: &Budget,
    ) -> Result<Option<Vec<(usize, Fraction)>>, Stop> {
        budget.spend(16 * inequalities.len())?;
        let mark = self.tableau.mark();
        let mut added = inequalities.iter().enumerate().map(|(at, it)| self.bound(&it.sum, it.relation, Some(at)));
        let found = added.find_map(Result::err).map_or_else(|| self.tableau.check(budget), |found| Ok(Some(found)));
        self.tableau.undo(mark);
        // A bound is its inequality divided by the first coefficient.
        let weight = |(at, weight): (Option<usize>, Fraction)| {
            let first = inequalities[at?].sum.terms.first();
            Some((at?, first.map_or(Fraction::ONE, |(_, first)| &weight / &first.abs())))
        };
        Ok(found?.map(|contradiction| contradiction.into_iter().filter_map(weight).collect()))
    }

    fn bound(
        &mut self,
        sum: &Affine,
        relation: Relation,
        reason: Option<usize>,
    ) -> Result<(), Contradiction<Option<usize>>> {
        let Some((_, first)) = sum.terms.first() else {
            return if relation.admits(&sum.constant) { Ok(()) } else { Err(vec![(reason, Fraction::ONE)]) };
        };
        let mut column = |number| *self.columns.entry(number).or_insert_with(|| self.tableau.add_variable());
        let terms: Terms = sum.terms.iter().map(|(number, weight)| (column(*number), weight / first)).collect();
        let column = match terms[..] {
            [(only, _)] => only,
            _ => *self.sums.entry(terms).or_insert_with_key(|terms| self.tableau.add_sum(terms)),
        };
        let (side, inward) = if first.is_negative() { (Side::Lower, 1) } else { (Side::Upper, -1) };
        let tiny = if relation == Relation::Below { inward } else { 0 }.into();
        self.tableau.bound(column, side, &Delta { real: -&(&sum.constant / first), tiny }, reason).map(drop)
    }
}

impl Constraint {
    /// The sum of some of the inequalities, each by its place and with a positive weight.
    pub fn weighted(inequalities: &[Constraint], weights: &[(usize, Fraction)]) -> Self {
        let zero = Self { sum: Affine::default(), relation: Relation::AtMost };
        weights.iter().fold(zero, |total, (at, weight)| Self {
            sum: total.sum.plus(weight, &inequalities[*at].sum),
            relation: total.relation.max(inequalities[*at].relation),
        })
    }
}
