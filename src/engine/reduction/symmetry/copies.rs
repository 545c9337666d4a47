//! Keeps one of the copies of a claim that differ only in which interchangeable participants they speak of.
//!
//! A run that refutes `G (paid[7] -> X shipped[7])` becomes one that refutes the copy for participant 1 when the two are
//! swapped. So the search needs just that copy. A condition on one configuration stays whole, since its copies cost little
//! and may be needed to prove each other.

use super::participants::Permutation;
use super::shapes::ShapeId;
use super::{MOST_WORK, Symmetry};
use crate::base::budget::{Budget, Stop};
use crate::base::graph::classes;
use crate::base::stack::with_stack;
use crate::model::{Claim, ClaimKind, Finals, Formula, FormulaKind, Model, Question};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// A claim that has a deciding run just if this one has. Each of its runs decides this one too, and the shortest are as short.
pub fn fewer_copies(model: &Model, claim: &Claim, budget: &Budget) -> Result<Claim, Stop> {
    let mut reducer = Reducer { model, finals: Question::of(model, claim).finals, symmetry: None, budget };
    let fewer = || reducer.fewer(&claim.formula, claim.kind == ClaimKind::Witness, &[]);
    let formula = budget.scratch(2 * MOST_WORK, fewer)?.flatten();
    Ok(Claim { formula: formula.unwrap_or_else(|| claim.formula.clone()), ..claim.clone() })
}

struct Reducer<'a> {
    model: &'a Model,
    finals: &'a Finals,
    /// `None` until there are copies to compare.
    symmetry: Option<Option<Symmetry<'a>>>,
    budget: &'a Budget<'a>,
}

/// The formula has the value `truth` just where one of the `cases` has.
fn collect_cases<'a>(formula: &'a Formula, truth: bool, cases: &mut Vec<&'a Formula>) {
    match (&*formula.kind, truth) {
        (FormulaKind::Or(parts), true) | (FormulaKind::And(parts), false) => {
            parts.iter().for_each(|part| with_stack(|| collect_cases(part, truth, cases)));
        }
        _ => cases.push(formula),
    }
}

impl Reducer<'_> {
    /// The formula with fewer ways to have the value `truth` where the `premises` hold, if any can go.
    fn fewer(&mut self, formula: &Formula, truth: bool, premises: &[&Formula]) -> Result<Option<Formula>, Stop> {
        use FormulaKind as F;
        let kind = with_stack(|| {
            Ok(match (&*formula.kind, truth) {
                (F::Not(p), _) => self.fewer(p, !truth, premises)?.map(F::Not),
                (F::Eventually(p), true) => self.fewer(p, truth, premises)?.map(F::Eventually),
                (F::Always(p), false) => self.fewer(p, truth, premises)?.map(F::Always),
                (F::Implies(p, q), false) => {
                    self.fewer(q, truth, &[premises, &[p]].concat())?.map(|q| F::Implies(p.clone(), q))
                }
                (F::Or(_), true) => self.fewer_cases(formula, truth, premises)?.map(F::Or),
                (F::And(_), false) => self.fewer_cases(formula, truth, premises)?.map(F::And),
                _ => None,
            })
        })?;
        Ok(kind.map(|kind| Formula::new(kind, formula.span)))
    }

    fn fewer_cases(
        &mut self,
        formula: &Formula,
        truth: bool,
        premises: &[&Formula],
    ) -> Result<Option<Vec<Formula>>, Stop> {
        if formula.is_condition() {
            return Ok(None);
        }
        if self.symmetry.is_none() {
            self.symmetry = Some(Symmetry::find(self.model, self.finals, self.budget)?);
        }
        let Some(Some(symmetry)) = &mut self.symmetry else { return Ok(None) };
        let mut cases = Vec::new();
        collect_cases(formula, truth, &mut cases);
        let orbits = self.budget.during("symmetry", || symmetry.orbits(&cases, premises, self.budget))?;
        let (mut kept, mut is_fewer) = (Vec::new(), false);
        for (_, case) in orbits.into_iter().zip(&cases).unique_by(|(orbit, _)| *orbit) {
            let fewer = self.fewer(case, truth, premises)?;
            is_fewer |= fewer.is_some();
            kept.push(fewer.unwrap_or_else(|| (*case).clone()));
        }
        Ok((is_fewer || kept.len() < cases.len()).then_some(kept))
    }
}

impl Symmetry<'_> {
    /// A number for each formula. Two have the same only if a permutation that keeps the premises maps one to the other.
    fn orbits(&mut self, formulas: &[&Formula], premises: &[&Formula], budget: &Budget) -> Result<Vec<usize>, Stop> {
        let shapes: Vec<ShapeId> = formulas.iter().map(|it| self.shapes.keep(it, budget)).try_collect()?;
        let premises: Vec<ShapeId> = premises.iter().map(|it| self.shapes.keep(it, budget)).try_collect()?;
        let positions: FxHashMap<ShapeId, usize> = shapes.iter().copied().zip(0..).collect();
        let mut pairs = Vec::new();
        for (participants, classes) in &self.types {
            for class in classes {
                let known = pairs.len();
                for (&a, &b) in class.iter().tuple_windows() {
                    budget.spend(shapes.len())?;
                    let swap = Permutation::swap(participants, a, b);
                    let mut images = self.shapes.images(&swap, budget);
                    if premises.iter().try_fold(true, |kept, &it| Ok(kept && images.of(it)? == Some(it)))? {
                        for (at, &shape) in shapes.iter().enumerate() {
                            let other = images.of(shape)?.and_then(|image| positions.get(&image));
                            pairs.extend(other.filter(|&&other| other != at).map(|&other| [at, other]));
                        }
                    }
                }
                if pairs.len() > known {
                    self.report(participants, class, budget);
                }
            }
        }
        Ok(classes(shapes.len(), pairs))
    }
}
