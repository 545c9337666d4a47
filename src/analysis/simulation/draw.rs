//! Values at random that satisfy a guard.
//!
//! A number is drawn from between its bounds, at one of them, or at or near a constant that some guard compares it with.
//! So both sides of a later test come up, and so does its edge.

use crate::base::budget::{Budget, Stop};
use crate::base::num::{self, Rat};
use crate::engine::stepper::{Partial, Stepper};
use crate::model::{Model, Type, Value, VarId};
use dashu_base::Abs;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// After so many draws that the guard forbids, a variable gets its plainest value.
const MOST_DRAWS: usize = 12;
/// A fraction is drawn as a number of so many parts.
const PARTS: usize = 1 << 20;
/// How far from a constant a number may lie, unless the constants are larger.
const LEAST_REACH: u8 = 10;
/// How many strings are drawn from, besides those that the model names.
const OTHER_STRINGS: usize = 4;

/// Random numbers that are the same on every machine.
pub struct Chance(fastrand::Rng);

impl Chance {
    /// Each run has numbers of its own, so that it does not depend on how many come before it.
    pub fn new(seed: u64, run: u64) -> Self {
        let mut mixer = fastrand::Rng::with_seed(seed);
        Self(fastrand::Rng::with_seed(fastrand::Rng::with_seed(mixer.u64(..) ^ run).u64(..)))
    }

    /// For a positive bound.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0.u64(..bound as u64) as usize
    }

    pub fn pick<'a, T>(&mut self, options: &'a [T]) -> Option<&'a T> {
        (!options.is_empty()).then(|| &options[self.below(options.len())])
    }

    /// From 0 to 1.
    fn fraction(&mut self) -> Rat {
        num::ratio(self.below(PARTS + 1).into(), PARTS.into())
    }
}

#[derive(Default)]
pub struct Dice {
    landmarks: FxHashMap<VarId, Vec<Value>>,
}

impl Dice {
    /// A part of the valuations in which a variable that was open has one value.
    pub fn fix(
        &mut self,
        model: &Model,
        stepper: &mut Stepper,
        partial: &Partial,
        var: VarId,
        chance: &mut Chance,
        budget: &Budget,
    ) -> Result<Partial, Stop> {
        let (ty, landmarks) =
            (model.vars[var].ty, &*self.landmarks.entry(var).or_insert_with(|| stepper.landmarks(var)));
        let bounds =
            if matches!(ty, Type::Int | Type::Rat) { stepper.bounds(partial, var, budget)? } else { [None, None] };
        budget.spend(landmarks.len())?;
        for draws in 0.. {
            let value = match ty {
                _ if draws >= MOST_DRAWS => stepper.plainest(partial, var, budget)?,
                Type::Int | Type::Rat => Value::Number(number(ty, &bounds, landmarks, chance)),
                Type::Bool => Value::Bool(chance.below(2) == 0),
                Type::Enum(id) => Value::Enum(id, chance.below(model.enums[id].values.len())),
                Type::String => match chance.pick(landmarks).filter(|_| chance.below(4) > 0) {
                    Some(named) => named.clone(),
                    None => Value::String(format!("text{}", 1 + chance.below(OTHER_STRINGS)).into()),
                },
            };
            match chance.pick(&stepper.assume(partial, var, &value, budget)?) {
                Some(part) => return Ok(part.clone()),
                None if draws >= MOST_DRAWS => break,
                None => {}
            }
        }
        unreachable!("a set lacks its own plainest value")
    }
}

fn number(ty: Type, [low, high]: &[Option<Rat>; 2], landmarks: &[Value], chance: &mut Chance) -> Rat {
    let constants = landmarks.iter().filter_map(|it| if let Value::Number(number) = it { Some(number) } else { None });
    let is_within = |it: &&Rat| low.iter().all(|low| low <= *it) && high.iter().all(|high| *it <= high);
    let (zero, ends) = (Rat::ZERO, [low, high].into_iter().flatten().collect_vec());
    let bases = constants.clone().chain([&zero]).filter(is_within).chain(ends.iter().copied()).collect_vec();
    let base = chance.pick(&bases).map_or(Rat::ZERO, |&base| base.clone());
    let drawn = match (chance.below(8), low, high) {
        (0, ..) if let Some(&end) = chance.pick(&ends) => {
            return if ty == Type::Int { end.floor().into() } else { end.clone() };
        }
        (1, ..) => return if ty == Type::Int { base.floor().into() } else { base },
        (2..=5, Some(low), Some(high)) => low + (high - low) * chance.fraction(),
        _ => {
            let farthest = constants.map(|it| it.clone().abs()).max().unwrap_or_default();
            let reach = if chance.below(2) == 0 { base.clone().abs().min(farthest) } else { Rat::ZERO };
            // Amounts and counts are seldom negative, even where their types allow it.
            let goes_down = Some(&base) == high.as_ref()
                || Some(&base) != low.as_ref() && chance.below(if base.is_zero() { 8 } else { 2 }) == 0;
            let offset = reach.max(LEAST_REACH.into()) * chance.fraction();
            if goes_down { base - offset } else { base + offset }
        }
    };
    let parts = num::power_of_ten(if ty == Type::Rat && chance.below(2) == 0 { 2 } else { 0 });
    num::ratio((drawn * &parts).round(), parts)
}
