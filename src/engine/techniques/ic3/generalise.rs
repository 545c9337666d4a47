//! From a cube that no step enters to a larger one, whose lemma is more likely to hold for good.

use super::frames::{Cube, Frames};
use crate::base::budget::{Budget, Stop};
use crate::engine::arith::Fraction;
use crate::engine::solver::{Constraint, Implicant, Lit, Outcome, Separator};
use crate::engine::system::System;

/// The earlier cubes that a new one is compared with, for a line through both.
const MOST_COMPARED_CUBES: usize = 30;
/// A variable with more other values than these keeps its one in a cube.
const MOST_OTHER_VALUES: usize = 7;

impl Frames {
    /// Adds a lemma against a cube that cannot be entered in this frame, and gives the highest frame that has it.
    pub fn exclude(&mut self, cube: Cube, mut frame: usize, budget: &Budget) -> Result<usize, Stop> {
        let relaxed = self.without_floors(&cube);
        let cube = self.enlarge(cube, relaxed, frame, budget)?;
        let mut cube = self.drop_literals(cube, frame, budget)?;
        for lit in cube.clone() {
            cube = self.allow_other_values(cube, lit, frame, budget)?;
        }
        if let Some(larger) = self.combine_bounds(&cube, frame, budget)? {
            cube = self.drop_literals(larger, frame, budget)?;
        }
        if let Some(larger) = self.extrapolated(&cube) {
            cube = self.enlarge(cube, larger, frame, budget)?;
        }
        while frame < self.top()
            && let Some(core) = self.closed_part(&cube, frame + 1, budget)?
        {
            (cube, frame) = (core, frame + 1);
        }
        self.add_lemma(cube, frame);
        Ok(frame)
    }

    /// What is needed of a larger cube if that cannot be entered either, and else the cube.
    fn enlarge(&mut self, cube: Cube, larger: Cube, frame: usize, budget: &Budget) -> Result<Cube, Stop> {
        if larger != cube
            && let Some(core) = self.closed_part(&larger, frame, budget)?
        {
            return Ok(core);
        }
        Ok(cube)
    }

    /// If an earlier cube differs from this in the constants of its bounds alone, a cube around the whole line of such
    /// cubes: for `x <= 3 && y >= 3` and `x <= 4 && y >= 4` that is `x <= y`. (Vediramana Krishnan, Chen, Shoham and
    /// Gurfinkel, *Global Guidance for Local Generalization in Model Checking*, 2020.)
    fn extrapolated(&mut self, cube: &[Lit]) -> Option<Cube> {
        let system = &mut self.system;
        let (bounds, mut larger): (Cube, Cube) = cube.iter().partition(|&&lit| system.bound(lit).is_some());
        let bounds: Vec<Constraint> = bounds.iter().filter_map(|&lit| system.bound(lit)).collect();
        let alike = |other: &&Cube| {
            bounds.len() > 1 && other.len() == cube.len() && larger.iter().all(|lit| other.contains(lit))
        };
        let slopes = self.excluded.iter().flatten().rev().filter(alike).take(MOST_COMPARED_CUBES).find_map(|other| {
            let other: Vec<Constraint> = other.iter().filter_map(|&lit| system.bound(lit)).collect();
            let slope = |own: &Constraint| {
                Some(&own.sum.constant - &other.iter().find(|it| it.sum.terms == own.sum.terms)?.sum.constant)
            };
            let slopes: Vec<Fraction> = bounds.iter().map(slope).collect::<Option<_>>()?;
            (slopes.iter().any(Fraction::is_negative) && slopes.iter().any(|slope| *slope > Fraction::ZERO))
                .then_some(slopes)
        });
        system.circuit.work += self.excluded.iter().map(Vec::len).sum::<usize>();
        let slopes = slopes?;
        for (at, slope) in slopes.iter().enumerate() {
            let partners = (0..slopes.len()).filter(|&other| *slope > Fraction::ZERO && slopes[other].is_negative());
            let sums = partners
                .map(|other| Constraint::weighted(&bounds, &[(at, slopes[other].abs()), (other, slope.clone())]));
            let sums = sums.chain(slope.is_zero().then(|| bounds[at].clone()));
            larger.extend(sums.map(|Constraint { sum, relation }| system.circuit.compare(sum, relation)));
        }
        Some(larger)
    }

    /// The cube with a linear bound in place of each floor.
    fn without_floors(&mut self, cube: &[Lit]) -> Cube {
        let relax = |&lit: &Lit| match self.system.bound(lit) {
            Some(Constraint { sum, relation }) => {
                let lower = self.system.circuit.linear_bound_below(&sum);
                if lower == sum { lit } else { self.system.circuit.compare(lower, relation) }
            }
            None => lit,
        };
        cube.iter().map(relax).collect()
    }

    /// If a literal of the cube gives a variable one of its few values, rules out only as many of the others as it must.
    fn allow_other_values(&mut self, cube: Cube, lit: Lit, frame: usize, budget: &Budget) -> Result<Cube, Stop> {
        let others = self.system.shape.other_values(lit);
        if !(2..=MOST_OTHER_VALUES).contains(&others.len()) || !cube.contains(&lit) {
            return Ok(cube);
        }
        let (rest, mut barred): (Cube, Cube) =
            (cube.iter().copied().filter(|&it| it != lit).collect(), others.iter().map(|&it| !it).collect());
        let mut best = cube;
        for other in others {
            let fewer: Cube = barred.iter().copied().filter(|&it| it != !other).collect();
            if !fewer.is_empty()
                && let Some(core) = self.closed_part(&[&rest[..], &fewer].concat(), frame, budget)?
            {
                (best, barred) = (core, fewer);
            }
        }
        Ok(best)
    }

    fn drop_literals(&mut self, mut cube: Cube, frame: usize, budget: &Budget) -> Result<Cube, Stop> {
        for lit in cube.clone() {
            let rest: Cube = cube.iter().copied().filter(|&other| other != lit).collect();
            if rest.len() < cube.len()
                && !rest.is_empty()
                && let Some(core) = self.closed_part(&rest, frame, budget)?
            {
                cube = core;
            }
        }
        Ok(cube)
    }

    /// The cube with weighted sums of its inequalities in their place, unless that takes more sums than it has of those.
    ///
    /// It starts with none. As long as some way leads in, it adds the sum that Farkas' lemma gives against that way.
    fn combine_bounds(&mut self, cube: &[Lit], frame: usize, budget: &Budget) -> Result<Option<Cube>, Stop> {
        let (bounds, mut larger): (Cube, Cube) = cube.iter().partition(|&&lit| self.system.bound(lit).is_some());
        if bounds.len() < 2 {
            return Ok(None);
        }
        let inequalities: Vec<Constraint> = bounds.iter().filter_map(|&lit| self.system.bound(lit)).collect();
        for sums in 0..=bounds.len() {
            if let Outcome::Core(core) = self.enter_from_outside(&larger, cube, frame, budget)? {
                return Ok(core.iter().any(|lit| !cube.contains(lit)).then_some(core));
            }
            if sums < bounds.len() {
                let sum = self.separate(&inequalities, cube, frame, budget)?;
                larger.push(self.system.circuit.compare(sum.sum, sum.relation));
            }
        }
        Ok(None)
    }

    /// A weighted sum of the inequalities that fails after the step which the solver has just found, and after all like it.
    fn separate(
        &mut self,
        inequalities: &[Constraint],
        cube: &[Lit],
        frame: usize,
        budget: &Budget,
    ) -> Result<Constraint, Stop> {
        let mut solution = self.solution();
        let System { circuit, shape, known, .. } = &mut self.system;
        let step = &shape.steps[shape.taken(circuit, &mut solution)];
        let mut updates = shape.updates(step, false);
        let mut formulas = vec![step.guard];
        if step.from.is_some() {
            let cubes = self.excluded[frame - 1..].iter().flatten().map(Vec::as_slice).chain([cube]);
            formulas.extend(cubes.map(|cube| !circuit.and(cube.iter().copied())));
            formulas.extend(known.iter().copied().chain([shape.duties_of(circuit, step)]));
        }
        let sums: Vec<_> = inequalities.iter().map(|it| updates.sum(circuit, &it.sum)).collect();
        let broken = (0..sums.len()).find(|&at| !inequalities[at].relation.admits(&solution.sum(circuit, &sums[at])));
        let mut implicant = Implicant::new(circuit, &mut solution);
        formulas.into_iter().for_each(|formula| implicant.add(formula));
        let after = sums
            .iter()
            .zip(inequalities)
            .map(|(sum, it)| Constraint { sum: implicant.resolve(sum), relation: it.relation });
        let (after, mut separator): (Vec<_>, _) = (after.collect(), Separator::default());
        let background = implicant.into_constraints();
        budget.spend(16 * background.len())?;
        background.iter().for_each(|constraint| separator.assume(constraint));
        Ok(match separator.weights(&after, budget)? {
            Some(weights) => Constraint::weighted(inequalities, &weights),
            // The reason lies in the integers.
            None => inequalities[broken.unwrap_or(0)].clone(),
        })
    }
}
