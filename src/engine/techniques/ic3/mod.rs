//! IC3 (Bradley, *SAT-Based Model Checking without Unrolling*, 2011), with arithmetic as in Spacer (Komuravelli, Gurfinkel
//! and Chaki, 2014).
//!
//! Frame k includes the states that runs of up to k steps come to. A *goal* is a cube of states from which a run can go on
//! to its end. Either a step from the frame below leads into it, and the states before that step are one more goal; or
//! the frame gets a lemma that excludes it, and as much around it as can be. Two equal frames are an invariant.

mod frames;
mod generalise;
mod images;

use super::{Status, Task, Technique, bmc};
use crate::base::budget::{Budget, Stop};
use crate::engine::Answer;
use crate::engine::solver::{Expr, Lit, Outcome, Valuation};
use crate::engine::system::{System, Unrolling};
use crate::model::Formula;
use frames::{Cube, Frames};
use images::Images;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

struct Goal {
    cube: Cube,
    /// The step that each of its states can take, and the goal that this leads to. `None` if a run can end here.
    onward: Option<(usize, usize)>,
}

enum Conclusion {
    /// A goal that has a start.
    Run(usize),
    /// A frame that the next one equals.
    Invariant(usize),
}

pub struct Ic3 {
    frames: Frames,
    images: Images,
    goals: Vec<Goal>,
    /// Goals by their frames, the lowest and then the latest first.
    open: BinaryHeap<(Reverse<usize>, usize)>,
    conclusion: Option<Conclusion>,
    held: usize,
}

impl Ic3 {
    pub fn new(task: Task, budget: &Budget) -> Result<Self, Stop> {
        let system = task.system(budget)?;
        let (images, (goals, open, conclusion, held)) = (Images::new(task, &system, budget)?, Default::default());
        Ok(Self { frames: Frames::new(system), images, goals, open, conclusion, held })
    }

    /// Goes one move further. If it is stopped, that move is made again.
    fn work(&mut self, budget: &Budget) -> Result<Option<Conclusion>, Stop> {
        self.images.check(&mut self.frames, budget)?;
        if let Some(equal) = self.frames.propagate(budget)? {
            return Ok(Some(Conclusion::Invariant(equal)));
        }
        let top = self.frames.top();
        let Some(&(Reverse(frame), goal)) = self.open.peek() else {
            self.goals.clear();
            match self.frames.end(budget)? {
                Some(mut solution) => {
                    let cube = self.frames.system.end_cube(&mut solution);
                    self.add_goal(top, Goal { cube, onward: None });
                }
                None => self.frames.add_frame(),
            }
            return Ok(None);
        };
        let cube = self.goals[goal].cube.clone();
        let excluded = match self.frames.excludes(&cube, frame) {
            Some(highest) => highest,
            None => match self.frames.enter(&cube, frame, budget)? {
                Outcome::Core(core) => {
                    let highest = self.frames.exclude(core, frame, budget)?;
                    self.images.add(&mut self.frames, highest);
                    highest
                }
                Outcome::Satisfiable => {
                    let mut solution = self.frames.solution();
                    let System { circuit, shape, .. } = &mut self.frames.system;
                    let step = shape.taken(circuit, &mut solution);
                    if step == 0 {
                        return Ok(Some(Conclusion::Run(goal)));
                    }
                    let cube = before(&mut self.frames.system, step, &cube, solution);
                    self.add_goal(frame - 1, Goal { cube, onward: Some((step, goal)) });
                    return Ok(None);
                }
            },
        };
        self.open.pop();
        // It would come up again there. Runs that are found this way need not be shortest.
        self.open.extend((excluded < top).then_some((Reverse(excluded + 1), goal)));
        Ok(None)
    }

    fn add_goal(&mut self, frame: usize, goal: Goal) {
        self.open.push((Reverse(frame), self.goals.len()));
        self.goals.push(goal);
    }
}

/// A cube around a solution's state, from all of which its step leads into the `cube`.
fn before(system: &mut System, step: usize, cube: &[Lit], mut solution: Valuation) -> Cube {
    let System { circuit, shape, .. } = system;
    let step = &shape.steps[step];
    let mut updates = shape.updates(step, false);
    let mut formulas: Vec<Lit> = cube.iter().map(|&lit| updates.lit(circuit, lit)).collect();
    // The more obligations a step hands on, the more it can meet.
    for next in
        shape.obligations.iter().map(|&slot| shape.slots[slot].bit(true)).filter(|&next| !formulas.contains(&!next))
    {
        solution.set(next.variable(), Expr::Bit(Lit::TRUE));
    }
    formulas.extend([step.guard, shape.duties_of(circuit, step)]);
    system.cube(&formulas, &mut solution)
}

impl Technique for Ic3 {
    fn advance(&mut self, budget: &Budget) -> Result<bool, Stop> {
        while self.conclusion.is_none() {
            budget.resize(&mut self.held, self.frames.bytes() + self.images.bytes() + 200 * self.goals.len())?;
            self.conclusion = self.work(budget)?;
        }
        Ok(matches!(self.conclusion, Some(Conclusion::Run(_))))
    }

    fn answer(&mut self, task: Task, budget: &Budget) -> Result<Option<Answer>, Stop> {
        let mut goal = match self.conclusion {
            Some(Conclusion::Invariant(frame)) => {
                return Ok(Some(self.frames.invariant(frame).no_run(task.question, 0)));
            }
            Some(Conclusion::Run(goal)) => &self.goals[goal],
            None => unreachable!("IC3 has not ended"),
        };
        let mut unrolling = Unrolling::from_start(self.frames.system.clone(), budget)?;
        while let Some((step, next)) = goal.onward {
            let at = unrolling.steps();
            goal.cube.iter().for_each(|&lit| unrolling.require(at, lit));
            unrolling.extend(Some(step), budget)?;
            budget.resize(&mut self.held, self.frames.bytes() + unrolling.bytes())?;
            goal = &self.goals[next];
        }
        assert_eq!(unrolling.can_end(budget)?, Some(true), "a chain of goals is no run");
        Ok(Some(Answer::Folded { run: bmc::plain_run(&mut unrolling, task, budget)?.into(), shortest: false }))
    }

    fn status(&self) -> Status {
        Status::Deepening(self.frames.top())
    }

    fn learn(&mut self, lemma: &Formula, budget: &Budget) -> Result<(), Stop> {
        self.frames.learn(lemma, budget)
    }
}
