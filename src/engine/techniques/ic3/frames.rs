//! The frames of IC3 in one solver, and the questions that are put to them.

use crate::base::budget::{Budget, Stop};
use crate::engine::solver::{Circuit, Lit, Outcome, Solver, Valuation};
use crate::engine::system::System;
use crate::model::Formula;
use std::collections::VecDeque;

/// A conjunction of literals on the state.
pub type Cube = Vec<Lit>;

/// The solver is made anew once it is this many times its size, besides a little: old queries leave atoms and rows in it.
const STALE_FACTOR: usize = 2;
const STALE_SLACK: usize = 300;

/// How many of the latest steps into cubes are kept, since most queries that have a solution have one of those.
const KEPT_STEPS: usize = 64;

/// A solution of the relation.
struct KeptStep {
    solution: Valuation,
    /// The lowest frame that it is known to lead into.
    frame: usize,
}

pub struct Frames {
    pub system: System,
    pub(super) solver: Solver,
    /// The size of the solver when it was made.
    fresh_size: usize,
    /// For each frame, the bit that makes it and those above it hold.
    switches: Vec<Lit>,
    /// For each frame, the cubes that it is the highest to exclude.
    pub(super) excluded: Vec<Vec<Cube>>,
    /// The frame and the cube that are next to be moved up, while that goes on.
    cursor: Option<(usize, usize)>,
    /// The one that has served last comes first.
    steps: VecDeque<KeptStep>,
}

fn includes(circuit: &Circuit, outer: &[Lit], inner: &[Lit]) -> bool {
    outer.iter().all(|&weak| inner.iter().any(|&strong| circuit.entails(strong, weak)))
}

impl Frames {
    pub fn new(mut system: System) -> Self {
        let solver = system.step_solver();
        let (switches, excluded) = Default::default();
        let mut frames = Self {
            system,
            fresh_size: solver.size(),
            solver,
            switches,
            excluded,
            cursor: None,
            steps: VecDeque::new(),
        };
        frames.add_frame();
        frames
    }

    pub fn bytes(&self) -> usize {
        self.system.bytes() + self.solver.bytes()
    }

    /// The frames below this one have no end.
    pub fn top(&self) -> usize {
        self.switches.len() - 1
    }

    pub fn add_frame(&mut self) {
        let switch = self.system.circuit.new_bit();
        if let Some(&below) = self.switches.last() {
            self.solver.assert_unless(&mut self.system.circuit, &[!below], switch);
        }
        self.switches.push(switch);
        self.excluded.push(Vec::new());
        self.cursor = Some((0, 0));
    }

    pub fn learn(&mut self, lemma: &Formula, budget: &Budget) -> Result<(), Stop> {
        let (lemma, size) = (self.system.learn(lemma, budget)?, self.solver.size());
        self.solver.assert(&mut self.system.circuit, lemma);
        self.steps.clear();
        self.fresh_size += self.solver.size() - size;
        Ok(())
    }

    fn refresh_if_stale(&mut self) {
        if self.solver.size() > STALE_FACTOR * self.fresh_size + STALE_SLACK {
            self.solver = self.system.step_solver();
            let circuit = &mut self.system.circuit;
            self.switches.windows(2).for_each(|pair| self.solver.assert_unless(circuit, &[!pair[0]], pair[1]));
            for (&switch, cubes) in self.switches.iter().zip(&self.excluded) {
                for cube in cubes {
                    let inside = circuit.and(cube.iter().copied());
                    self.solver.assert_unless(circuit, &[!switch], !inside);
                }
            }
            self.fresh_size = self.solver.size();
        }
    }

    /// The assumptions that the state is in a frame.
    fn within(&self, frame: usize) -> Vec<Lit> {
        frame.checked_sub(1).map(|below| !self.switches[below]).into_iter().chain([self.switches[frame]]).collect()
    }

    pub fn solution(&mut self) -> Valuation {
        self.solver.solution(&mut self.system.circuit)
    }

    /// A state of the top frame at which a run can end.
    pub fn end(&mut self, budget: &Budget) -> Result<Option<Valuation>, Stop> {
        let assumed = [self.within(self.top()), vec![self.system.shape.start(), self.system.shape.end]].concat();
        let outcome = self.solver.solve(&mut self.system.circuit, &assumed, budget)?;
        Ok((outcome == Outcome::Satisfiable).then(|| self.solution()))
    }

    /// Whether the cube has a start, or a state that one step leads to from outside it in the frame below. If not, some
    /// of its literals that are enough for that.
    pub fn enter(&mut self, cube: &[Lit], frame: usize, budget: &Budget) -> Result<Outcome, Stop> {
        self.enter_from_outside(cube, cube, frame, budget)
    }

    /// The same where the step is of no interest: those literals, if there is none.
    pub(super) fn closed_part(&mut self, cube: &[Lit], frame: usize, budget: &Budget) -> Result<Option<Cube>, Stop> {
        let primed: Vec<Lit> = cube.iter().map(|&lit| self.system.primed(lit)).collect();
        let System { circuit, shape, .. } = &mut self.system;
        let enters = |KeptStep { solution, frame: lowest }: &mut KeptStep| {
            *lowest <= frame
                && solution.all_hold(circuit, &primed)
                && (solution.holds(circuit, shape.start()) || !solution.all_hold(circuit, cube))
        };
        let step = match self.steps.iter_mut().position(enters).and_then(|at| self.steps.remove(at)) {
            Some(step) => step,
            None => match self.enter(cube, frame, budget)? {
                Outcome::Core(core) => return Ok(Some(core)),
                Outcome::Satisfiable => {
                    let mut solution = self.solution();
                    let is_start = solution.holds(&mut self.system.circuit, self.system.shape.start());
                    KeptStep { solution, frame: if is_start { 0 } else { frame } }
                }
            },
        };
        self.steps.truncate(KEPT_STEPS - 1);
        self.steps.push_front(step);
        budget.spend(std::mem::take(&mut self.system.circuit.work)).map(|()| None)
    }

    pub(super) fn enter_from_outside(
        &mut self,
        cube: &[Lit],
        outside: &[Lit],
        frame: usize,
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        self.refresh_if_stale();
        let start = self.system.shape.start();
        let mut assumed =
            frame.checked_sub(1).map_or_else(|| vec![!self.switches[self.top()], start], |it| self.within(it));
        let primed: Vec<Lit> = cube.iter().map(|&lit| self.system.primed(lit)).collect();
        assumed.extend(&primed);
        let clause: Vec<Lit> = outside.iter().map(|&lit| !lit).chain([start]).collect();
        Ok(match self.solver.solve_with(&mut self.system.circuit, &clause, &assumed, budget)? {
            Outcome::Core(core) => Outcome::Core(
                cube.iter().zip(primed).filter(|(_, it)| core.contains(it)).map(|(&lit, _)| lit).collect(),
            ),
            satisfiable => satisfiable,
        })
    }

    /// The highest frame, from this one up, with a lemma that excludes the cube on its own.
    pub fn excludes(&mut self, cube: &[Lit], frame: usize) -> Option<usize> {
        let circuit = &mut self.system.circuit;
        circuit.work += self.excluded[frame..].iter().map(Vec::len).sum::<usize>() * (1 + cube.len() / 4);
        (frame..=self.excluded.len() - 1)
            .rfind(|&at| self.excluded[at].iter().any(|outer| includes(circuit, outer, cube)))
    }

    /// Takes a cube out of the frames up to this one.
    pub(super) fn add_lemma(&mut self, cube: Cube, frame: usize) {
        let circuit = &mut self.system.circuit;
        for cubes in &mut self.excluded[..=frame] {
            circuit.work += cubes.len() * (1 + cube.len() / 2);
            cubes.retain(|inner| !includes(circuit, &cube, inner));
        }
        for step in self.steps.iter_mut().filter(|step| (1..=frame + 1).contains(&step.frame)) {
            if step.solution.all_hold(circuit, &cube) {
                step.frame = frame + 2;
            }
        }
        let inside = circuit.and(cube.iter().copied());
        let size = self.solver.size();
        self.solver.assert_unless(circuit, &[!self.switches[frame]], !inside);
        self.fresh_size += self.solver.size() - size;
        self.excluded[frame].push(cube);
    }

    /// After a frame has been added, moves up the lemmas that a step keeps, and gives a frame that has none left of its own.
    pub fn propagate(&mut self, budget: &Budget) -> Result<Option<usize>, Stop> {
        while let Some((frame, at)) = self.cursor.filter(|&(frame, _)| frame < self.top()) {
            let Some(cube) = self.excluded[frame].get(at).cloned() else {
                if self.excluded[frame].is_empty() {
                    return Ok(Some(frame));
                }
                self.cursor = Some((frame + 1, 0));
                continue;
            };
            match self.closed_part(&cube, frame + 1, budget)? {
                Some(core) => self.add_lemma(core, frame + 1),
                None => self.cursor = Some((frame, at + 1)),
            }
        }
        self.cursor = None;
        Ok(None)
    }

    /// The system, which now knows the lemmas of a frame that the next one equals.
    pub fn invariant(&mut self, frame: usize) -> &System {
        for cube in self.excluded[frame..].iter().flatten() {
            let inside = self.system.circuit.and(cube.iter().copied());
            self.system.establish(!inside);
        }
        &self.system
    }
}
