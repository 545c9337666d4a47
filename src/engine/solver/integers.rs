//! From a rational solution to one in which the integers are whole.
//!
//! Branch and bound settles nearly every case. It may go on for ever where the solutions are unbounded, so every few
//! splits the atoms go to the complete procedure of `arith`, with more work each time that it gives up.

use super::sat::{Completion, Literal, Trail};
use super::tableau::{Side, Terms};
use super::theory::Arithmetic;
use crate::base::budget::{Budget, Stop};
use crate::base::graph::classes;
use crate::base::num::Rat;
use crate::engine::arith::{Delta, Fraction, Linear, Relation, Row, Sort, System};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The splits between two calls of the complete procedure.
const SPLITS: usize = 12;
/// The work for its first call.
const FIRST_WORK: u64 = 100_000;

#[derive(Default)]
pub struct Integers {
    /// The columns that are integers and no sums.
    pub columns: Vec<usize>,
    /// The values that the complete procedure has put in place of the tableau's.
    pub solution: FxHashMap<usize, Fraction>,
    /// Since the search or the last call of the complete procedure began.
    pub splits: usize,
    /// How often that has given up.
    failures: u32,
}

/// A row for the complete procedure, and the literals that say it.
type Fact = (Row, Vec<Literal>);

impl Arithmetic {
    pub(super) fn round(&mut self, trail: &Trail, fresh: usize, budget: &Budget) -> Result<Completion, Stop> {
        budget.spend(self.integers.columns.len() / 2)?;
        self.integers.solution.clear();
        let is_broken = |&column: &usize| !self.tableau.value(column).is_whole();
        let broken: Vec<usize> = self.integers.columns.iter().copied().filter(is_broken).collect();
        if broken.is_empty() {
            return Ok(Completion::Solved);
        }
        self.integers.splits += 1;
        if self.integers.splits > SPLITS {
            let work = FIRST_WORK << self.integers.failures.min(32);
            let completion = budget.scratch(work, || self.decide_exactly(&broken, trail, budget))?;
            self.integers.splits = 0;
            match completion {
                Some(completion) => return Ok(completion),
                None => self.integers.failures += 1,
            }
        }
        let turn = self.integers.splits % broken.len();
        let bounded =
            broken.iter().cycle().skip(turn).take(broken.len().min(SPLITS)).find_map(|&it| self.bounded_sum(it));
        let column = bounded.map_or(broken[turn], |terms| self.column(terms));
        let floor = self.tableau.value(column).floor();
        // Towards 0 first, since the other way may lead off for ever.
        let downward = !floor.is_negative();
        Ok(Completion::Split(Literal::new(self.at_most(column, floor.into(), fresh, true), downward)))
    }

    /// For a basic column that is not whole, the sum that is left of it without the whole terms of its row, if the other
    /// terms are at their bounds. A split on that is a cut, where one on the column could slide along a strip for ever.
    fn bounded_sum(&self, basic: usize) -> Option<Terms> {
        let mut sum = BTreeMap::from([(basic, Fraction::ONE)]);
        for (column, weight) in self.tableau.row(basic)? {
            let (own, is_whole) = (&self.columns[*column], weight.is_whole() && self.tableau.value(*column).is_whole());
            match self.tableau.bounds_met(*column) {
                2 => {}
                _ if own.is_int && is_whole => {
                    let itself = [(*column, Fraction::ONE)];
                    for (part, factor) in if own.terms.is_empty() { &itself[..] } else { &own.terms } {
                        let total = sum.entry(*part).or_default();
                        *total = &*total - &(weight * factor);
                    }
                }
                1 => {}
                _ => return None,
            }
        }
        sum.retain(|_, weight| !weight.is_zero());
        let content = sum.values().fold(Fraction::ZERO, |content, weight| content.gcd(weight));
        let unit = if sum.values().next()?.is_negative() { -&content } else { content };
        Some(sum.into_iter().map(|(column, weight)| (column, &weight / &unit)).collect())
    }

    /// Solves the atoms that bear on the `broken` columns, but for the splits.
    fn decide_exactly(&mut self, broken: &[usize], trail: &Trail, budget: &Budget) -> Result<Completion, Stop> {
        budget.spend(trail.literals.len() + self.columns.len())?;
        let mut tightest: IndexMap<usize, [Option<(&Delta, Literal)>; 2]> = IndexMap::new();
        for &literal in &trail.literals {
            let Some(atom) = self.atom(literal.var()).filter(|atom| !atom.is_split) else { continue };
            let (side, bound) = atom.bound(literal.is_positive());
            let kept = &mut tightest.entry(atom.column).or_default()[side as usize];
            if kept.is_none_or(|(old, _)| side.is_broken(old, bound)) {
                *kept = Some((bound, literal));
            }
        }
        let with_parts = |&column: &usize| self.columns[column].terms.iter().map(|term| term.0).chain([column]);
        let class = classes(self.columns.len(), tightest.keys().map(with_parts));
        let mut solution = FxHashMap::default();
        for &column in broken {
            if solution.contains_key(&column) {
                continue;
            }
            let (mut unknowns, mut facts) = (IndexSet::from([column]), Vec::new());
            for (&other, bounds) in tightest.iter().filter(|&(&other, _)| class[other] == class[column]) {
                facts.extend(self.facts(other, bounds, &mut unknowns));
            }
            let sort = |&column: &usize| if self.columns[column].is_int { Sort::Int } else { Sort::Rat };
            let sorts: Vec<Sort> = unknowns.iter().map(sort).collect();
            match solve(&sorts, &facts, budget)? {
                Some(point) => solution.extend(unknowns.into_iter().zip(point.into_iter().map(Fraction::from))),
                None => return Ok(Completion::Conflict(conflict(&sorts, facts, budget)?)),
            }
        }
        self.integers.solution = solution;
        Ok(Completion::Solved)
    }

    /// The bounds of a column as rows over the places of the `unknowns`.
    fn facts(
        &self,
        column: usize,
        bounds: &[Option<(&Delta, Literal)>; 2],
        unknowns: &mut IndexSet<usize>,
    ) -> Vec<Fact> {
        let (sum, itself) = (&self.columns[column].terms, vec![(column, Fraction::ONE)]);
        let terms = if sum.is_empty() { &itself } else { sum }.iter();
        let terms: Vec<_> = terms.map(|(part, weight)| (unknowns.insert_full(*part).0, weight.to_rat())).collect();
        let excess = |bound: &Delta| Linear::from_rationals(&terms, &-bound.real.to_rat()).0;
        if let [Some((lower, first)), Some((upper, second))] = bounds
            && lower == upper
        {
            return vec![(Row::new(excess(lower), Relation::Eq), vec![*first, *second])];
        }
        let fact = |side: Side| {
            let (bound, literal) = bounds[side as usize]?;
            let expr = if side == Side::Lower { excess(bound) } else { excess(bound).negated() };
            Some((Row::new(expr, Relation::above(!bound.tiny.is_zero())), vec![literal]))
        };
        [Side::Lower, Side::Upper].into_iter().filter_map(fact).collect()
    }
}

fn solve(sorts: &[Sort], facts: &[Fact], budget: &Budget) -> Result<Option<Vec<Rat>>, Stop> {
    System { sorts: sorts.to_vec(), rows: facts.iter().map(|(row, _)| row.clone()).collect() }.solve(budget)
}

/// The literals of as few of the facts as will have no solution. It drops runs of them, which halve in length.
fn conflict(sorts: &[Sort], mut facts: Vec<Fact>, budget: &Budget) -> Result<Vec<Literal>, Stop> {
    let mut length = facts.len();
    while length > 1 {
        length = length.div_ceil(2);
        let mut start = 0;
        while start < facts.len() {
            let rest = [&facts[..start], &facts[facts.len().min(start + length)..]].concat();
            if solve(sorts, &rest, budget)?.is_none() { facts = rest } else { start += length }
        }
    }
    Ok(facts.into_iter().flat_map(|(_, literals)| literals).collect())
}
