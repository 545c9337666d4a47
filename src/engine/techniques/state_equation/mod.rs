//! The state equation with traps (Esparza, Ledesma-Garza, Majumdar, Meyer and Niksic, *An SMT-Based Approach to
//! Coverability Analysis*, 2014), for tokens and for counters alike.
//!
//! Every reachable state is the first one plus multiples of what the steps add. The solver looks for an end within the
//! lemmas so far. If the equation has no solution there, Farkas' lemma gives a weighted sum that no step lowers and that
//! is too low at that end. Or else a trap that starts with a token may be empty there. Either is one more lemma.

mod effects;
mod traps;

use super::lemmas::{Knowledge, LemmaFinder, LemmaSearch};
use crate::base::budget::{Budget, Stop};
use crate::engine::solver::{Affine, Constraint, Lit, NumberId, Outcome, Relation, Separator, Solver, Sort};
use crate::engine::system::System;
use effects::Effects;
use indexmap::{IndexMap, IndexSet};

pub struct StateEquation {
    effects: Effects,
    equation: Separator,
    held: usize,
}

impl StateEquation {
    pub fn start(mut system: System, budget: &Budget) -> Result<LemmaSearch<Self>, Stop> {
        let mut effects = Effects::new(&mut system, budget)?;
        let empty = traps::remove_dead_steps(&mut effects, budget)?;
        // For each number, the start minus itself, plus multiples of the directions in which steps go.
        let mut sums: IndexMap<NumberId, Affine> = effects
            .start
            .base
            .iter()
            .map(|(number, first)| (*number, Affine::from(*number).negated().shifted(first)))
            .collect();
        let onward = effects.steps.iter().map(|step| &step.base);
        let directions: IndexSet<_> =
            effects.steps.iter().chain([&effects.start]).flat_map(|step| &step.rays).chain(onward).collect();
        let mut equation = Separator::default();
        for direction in directions {
            budget.spend(32 + 4 * direction.len())?;
            let times = system.circuit.new_number(Sort::Rat);
            equation.assume(&Constraint { sum: Affine::from(times).negated(), relation: Relation::AtMost });
            direction
                .iter()
                .for_each(|(number, gain)| sums[number].terms.extend((!gain.is_zero()).then(|| (times, gain.clone()))));
        }
        for sum in sums.into_values() {
            budget.spend(8 * sum.terms.len())?;
            equation.assume(&Constraint { sum, relation: Relation::Equal });
        }
        let mut solver = Solver::default();
        system.known.iter().for_each(|&formula| solver.assert(&mut system.circuit, formula));
        let empty: Vec<Lit> = empty.into_iter().map(|number| !effects.has_token(&mut system.circuit, number)).collect();
        let lemma = system.circuit.and(empty);
        let mut knowledge = Knowledge { system, solver, lemmas: Vec::new() };
        add_lemma(&mut knowledge, lemma);
        Ok(LemmaSearch::new(Self { effects, equation, held: 0 }, knowledge))
    }

    /// A lemma against the inequalities, if the equation has no solution within them.
    fn refute(
        &mut self,
        system: &mut System,
        mut inequalities: Vec<Constraint>,
        budget: &Budget,
    ) -> Result<Option<Lit>, Stop> {
        inequalities.extend(self.effects.ranges.iter().cloned());
        let sum =
            self.equation.weights(&inequalities, budget)?.map(|weights| Constraint::weighted(&inequalities, &weights));
        Ok(sum.map(|Constraint { sum, relation }| !system.circuit.compare(sum, relation)))
    }
}

impl LemmaFinder for StateEquation {
    fn exclude_end(&mut self, knowledge: &mut Knowledge, budget: &Budget) -> Result<bool, Stop> {
        let end = knowledge.system.shape.end;
        while knowledge.solver.solve(&mut knowledge.system.circuit, &[end], budget)? == Outcome::Satisfiable {
            let Knowledge { system, solver, .. } = &mut *knowledge;
            budget.resize(&mut self.held, system.bytes() + solver.bytes() + self.equation.bytes())?;
            let mut solution = solver.solution(&mut system.circuit);
            let cube = system.cube(&[end], &mut solution);
            let near = cube.iter().filter_map(|&lit| self.effects.inequality(system, lit)).collect();
            let mut lemma = self.refute(system, near, budget)?;
            if lemma.is_none() {
                lemma = traps::marked_trap(&self.effects, &mut system.circuit, &mut solution, budget)?;
            }
            if lemma.is_none() {
                let point = self.effects.point(&mut system.circuit, &mut solution);
                lemma = self.refute(system, point, budget)?;
            }
            let Some(lemma) = lemma else { return Ok(false) };
            add_lemma(knowledge, lemma);
        }
        Ok(true)
    }
}

fn add_lemma(Knowledge { system, solver, lemmas }: &mut Knowledge, lemma: Lit) {
    solver.assert(&mut system.circuit, lemma);
    lemmas.extend((lemma != Lit::TRUE).then(|| system.establish(lemma)));
}
