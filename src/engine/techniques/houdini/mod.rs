//! Guesses many simple invariants for each location, and drops those that a step breaks until none does (Flanagan and
//! Leino, *Houdini, an Annotation Assistant for ESC/Java*, 2001).
//!
//! Among the guesses are all linear equations, as in Karr's analysis. What is left may be a proof, and else is a lemma for
//! the other techniques. If the claim is among it, this is plain induction.

mod guesses;

use super::lemmas::{Knowledge, LemmaFinder, LemmaSearch};
use crate::base::budget::{Budget, Stop};
use crate::engine::solver::{Lit, Outcome};
use crate::engine::system::System;
use guesses::Guesses;
use indexmap::IndexSet;
use itertools::Itertools;
use std::collections::VecDeque;

pub struct Houdini {
    /// The size of the solver when it was made.
    fresh_size: usize,
    /// `None` for a location that no step has led to.
    guesses: Vec<Option<Guesses>>,
    /// The locations between which there are steps. `None` stands before the start.
    arcs: IndexSet<(Option<usize>, usize)>,
    /// Those of them that may break a guess.
    open: VecDeque<usize>,
    held: usize,
}

impl Houdini {
    pub fn start(mut system: System) -> LemmaSearch<Self> {
        let (solver, shape) = (system.step_solver(), &system.shape);
        let arcs = shape.steps.iter().map(|step| (step.from, step.to)).collect();
        let guesses = shape.locations.iter().map(|_| None).collect();
        let houdini = Self { fresh_size: solver.size(), guesses, arcs, open: [0].into(), held: 0 };
        LemmaSearch::new(houdini, Knowledge { system, solver, lemmas: Vec::new() })
    }

    /// Drops the guesses that one step along the arc breaks, and says whether there were any.
    fn weaken(&mut self, knowledge: &mut Knowledge, arc: usize, budget: &Budget) -> Result<bool, Stop> {
        let (Knowledge { system, solver, .. }, (from, to)) = (knowledge, self.arcs[arc]);
        let shape = system.shape.clone();
        let mut assumed = vec![shape.start().is(from.is_none()), system.primed(shape.locations[to].is_here)];
        if let Some(from) = from {
            assumed.push(shape.locations[from].is_here);
            assumed.extend(self.guesses[from].iter().flat_map(Guesses::all));
        }
        let standing = self.guesses[to].as_ref().map_or(vec![Lit::FALSE], |guesses| guesses.all().collect());
        let broken: Vec<Lit> = standing.into_iter().map(|guess| !system.primed(guess)).collect();
        if solver.size() > 2 * self.fresh_size + 24 * (broken.len() + assumed.len()) {
            *solver = system.step_solver();
        }
        if solver.solve_with(&mut system.circuit, &broken, &assumed, budget)? != Outcome::Satisfiable {
            return Ok(false);
        }
        let mut solution = solver.solution(&mut system.circuit);
        let mut state = system.state_after(&mut solution);
        match &mut self.guesses[to] {
            Some(guesses) => guesses.admit(&mut system.circuit, &mut state),
            unreached => *unreached = Some(Guesses::new(system, to, &mut state)),
        }
        Ok(true)
    }
}

impl LemmaFinder for Houdini {
    fn exclude_end(&mut self, knowledge: &mut Knowledge, budget: &Budget) -> Result<bool, Stop> {
        while let Some(&arc) = self.open.front() {
            budget.resize(&mut self.held, knowledge.system.bytes() + knowledge.solver.bytes())?;
            let to = self.arcs[arc].1;
            if self.weaken(knowledge, arc, budget)? {
                knowledge.system.circuit.work += self.arcs.len();
                let onward = self.arcs.iter().positions(|&(from, _)| from == Some(to));
                self.open.extend(onward.filter(|arc| !self.open.contains(arc)).collect_vec());
            } else {
                self.open.pop_front();
            }
        }
        let Knowledge { system, solver, lemmas } = knowledge;
        if !self.guesses.is_empty() {
            let System { circuit, shape, .. } = &mut *system;
            let mut parts = Vec::new();
            for (location, guesses) in shape.locations.iter().zip(&self.guesses) {
                let all = guesses.as_ref().map_or(Lit::FALSE, |guesses| guesses.conjunction(circuit));
                parts.push(circuit.implies(location.is_here, all));
                budget.spend(std::mem::take(&mut circuit.work))?;
            }
            let lemma = circuit.and(parts);
            solver.assert(circuit, lemma);
            lemmas.push(system.establish(lemma));
            self.guesses.clear();
        }
        let assumed = [system.shape.start(), system.shape.end];
        Ok(solver.solve(&mut system.circuit, &assumed, budget)? != Outcome::Satisfiable)
    }
}
