//! Replays a folded run, of any length, without taking every step.
//!
//! From a loop's second round on, each number and each count of tokens is affine in the round's number. Take a span of
//! rounds in which the guards and the conditions of the claim keep their truth values. Its first and last rounds are
//! kept and replayed, and that covers those in between:
//!
//! - An equation (a value is kept, the tokens add up, a number is whole) that holds in two rounds in a row holds in all.
//! - A bound (a range, the tokens that a step takes) that holds at both ends holds in between.
//! - A formula with d nested temporal operators has the same truth values in all rounds but the last d. By induction:
//!   `X` looks one round ahead at most, and a round hands the truth value of `U` back through a monotone function on
//!   `bool`, which is idempotent. With past operators, the same holds of all but the first d.

use super::steady::Probe;
use super::{Refusal, check_claim, check_start, check_step, check_values};
use crate::base::budget::Budget;
use crate::base::num::{Int, Rat};
use crate::model::{
    Claim, ClaimKind, Configuration, Evaluator, FOLDED_FROM, FoldedRun, Gap, Model, Run, StateId, Step, Stretch, Trace,
    Value,
};
use dashu_base::Signed;
use std::collections::BTreeMap;

/// The most steps that are kept or probed.
const MOST_KEPT_STEPS: usize = 400_000;
/// Rounds kept before a gap besides one for each temporal operator, so that the notes on a run find their cases there.
const SPARE_ROUNDS: usize = 6;

/// Checks that `folded` is a run of `model` that proves a witness, or refutes a property or an invariant.
pub fn unfold(model: &Model, claim: &Claim, folded: FoldedRun, budget: &Budget) -> Result<Trace, Refusal> {
    let abridge = folded.length() >= Int::from(FOLDED_FROM);
    budget.hold(folded.size())?;
    let trace = replay(model, claim, &folded, abridge, MOST_KEPT_STEPS, budget)?;
    Ok(Trace { folded: Some(folded), ..trace })
}

/// The steps of a run that was replayed, with those in its gaps.
pub fn every_step<'a>(model: &'a Model, trace: &'a Trace) -> Box<dyn Iterator<Item = Step> + 'a> {
    let Some(folded) = trace.folded.as_ref().filter(|_| !trace.gaps.is_empty()) else {
        return Box::new(trace.kept.steps.iter().cloned());
    };
    Box::new(folded.stretches.iter().flat_map(|stretch| {
        let rounds = Rounds { stretch, token_shifts: stretch.token_shifts(model) };
        let numbers = (0u64..).map(Int::from).take_while(|round| *round < stretch.rounds);
        let places = numbers.flat_map(|round| (0..stretch.steps.len()).map(move |index| (round.clone(), index)));
        places.map(move |(round, index)| match rounds.after(&round, index) {
            Ok(after) => Step { transition: stretch.steps[index].transition, after },
            Err(refusal) => unreachable!("a step that was replayed is refused: {refusal:?}"),
        })
    }))
}

fn replay(
    model: &Model,
    claim: &Claim,
    folded: &FoldedRun,
    abridge: bool,
    steps_left: usize,
    budget: &Budget,
) -> Result<Trace, Refusal> {
    check_start(model, &folded.start)?;
    let trace = Run { start: folded.start.clone(), steps: Vec::new() }.into();
    let watches_claim = claim.kind != ClaimKind::Invariant || !claim.formula.is_condition();
    let mut unfolding = Unfolding { model, claim, watches_claim, trace, steps_left, budget };
    for stretch in &folded.stretches {
        unfolding.stretch(&Rounds::new(model, stretch).map_err(Refusal::DoesNotReplay)?, abridge)?;
    }
    check_claim(model, claim, &unfolding.trace.kept, Evaluator::on_trace(model, &unfolding.trace), budget)?;
    Ok(unfolding.trace)
}

/// A stretch that is well-formed, though its steps may be impossible.
pub struct Rounds<'a> {
    stretch: &'a Stretch,
    token_shifts: Vec<(StateId, Int)>,
}

impl<'a> Rounds<'a> {
    pub fn new(model: &Model, stretch: &'a Stretch) -> Result<Self, String> {
        if stretch.rounds < Int::ONE || stretch.shifts.len() != stretch.steps.len() {
            return Err("a loop has no rounds, or not a shift for each step".into());
        }
        for (step, shifts) in stretch.steps.iter().zip(&stretch.shifts) {
            model.transitions.get(step.transition).ok_or("a transition does not exist")?;
            check_values(model, &step.after.values)?;
            if !shifts.iter().all(|(var, _)| matches!(step.after.values.get(*var), Some(Value::Number(_)))) {
                return Err("a loop shifts what is not a number".into());
            }
        }
        Ok(Self { stretch, token_shifts: stretch.token_shifts(model) })
    }

    fn period(&self) -> usize {
        self.stretch.steps.len()
    }

    /// The configuration after a step of a round, both counted from 0.
    pub fn after(&self, round: &Int, step: usize) -> Result<Configuration, Refusal> {
        let mut after = self.stretch.steps[step].after.clone();
        for (var, shift) in &self.stretch.shifts[step] {
            if let Value::Number(number) = &mut after.values[*var] {
                *number += shift * Rat::from(round.clone());
            }
        }
        if !self.token_shifts.is_empty() {
            let mut tokens: BTreeMap<_, _> = after.marking.iter().collect();
            for (state, shift) in &self.token_shifts {
                let count = shift * round + after.marking.tokens(*state);
                if count.is_negative() {
                    return Err(Refusal::DoesNotReplay("a loop runs out of tokens".into()));
                }
                tokens.insert(*state, count.try_into().map_err(|_| Refusal::TooLong)?);
            }
            after.marking = tokens.into_iter().collect();
        }
        Ok(after)
    }
}

/// Rounds that guards and claim cannot tell apart, if `stride` of them are taken as one.
struct Span {
    stride: usize,
    /// At least 1.
    strides: Int,
    /// How many temporal operators the claim has.
    operators: usize,
    /// By how much to multiply the stride, for a span that may be longer.
    factor: Option<Int>,
}

impl Span {
    fn rounds(&self) -> Int {
        &self.strides * self.stride
    }

    /// The strides to keep before a gap, and after it.
    fn margins(&self) -> [usize; 2] {
        [self.operators + SPARE_ROUNDS, self.operators + 2]
    }
}

struct Unfolding<'a> {
    model: &'a Model,
    claim: &'a Claim,
    watches_claim: bool,
    trace: Trace,
    steps_left: usize,
    budget: &'a Budget<'a>,
}

impl Unfolding<'_> {
    fn stretch(&mut self, rounds: &Rounds, abridge: bool) -> Result<(), Refusal> {
        let (all, mut round) = (&rounds.stretch.rounds, Int::ZERO);
        while rounds.period() > 0 && round < *all {
            let left = all - &round;
            if !abridge || left <= Int::from(SPARE_ROUNDS) {
                return self.keep(rounds, &mut round, left);
            }
            // The first round starts wherever the run has come to, which need not fit the pattern.
            if round.is_zero() {
                self.keep(rounds, &mut round, Int::ONE)?;
                continue;
            }
            let span = self.longest_span(rounds, &round, &left)?;
            let [head, tail] = span.margins().map(|strides| Int::from(strides * span.stride));
            let left_out = span.rounds() - &head - &tail;
            if left_out <= Int::ZERO {
                self.keep(rounds, &mut round, span.rounds())?;
                continue;
            }
            self.keep(rounds, &mut round, head)?;
            let first = rounds.after(&round, 0)?;
            round += &left_out;
            let (after, period) = (self.trace.kept.steps.len(), rounds.period());
            let left_out = self.trace.length() - after + left_out * period;
            self.trace.gaps.push(Gap { after, period, left_out, first, end: rounds.after(&(&round - 1), period - 1)? });
            self.keep(rounds, &mut round, tail)?;
        }
        Ok(())
    }

    fn spend(&mut self, steps: usize) -> Result<(), Refusal> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(Refusal::TooLong)?;
        Ok(())
    }

    /// Takes `count` rounds from `round` on, and replays each step.
    fn keep(&mut self, rounds: &Rounds, round: &mut Int, count: Int) -> Result<(), Refusal> {
        let end = &*round + count;
        while *round < end {
            self.spend(rounds.period())?;
            for (index, step) in rounds.stretch.steps.iter().enumerate() {
                let step = Step { transition: step.transition, after: rounds.after(round, index)? };
                let position = self.trace.kept.steps.len() + 1;
                check_step(self.model, self.trace.before(position), &step, self.trace.number(position), self.budget)?;
                self.budget.hold(step.after.size())?;
                self.trace.kept.steps.push(step);
            }
            *round += 1;
        }
        Ok(())
    }

    /// Lengthens the stride while that promises fewer kept steps than many short spans would need.
    fn longest_span(&mut self, rounds: &Rounds, from: &Int, left: &Int) -> Result<Span, Refusal> {
        let mut best = self.span(rounds, from, left, 1)?;
        let mut next = best.factor.clone();
        while let Some(stride) = next.take() {
            let kept_rounds = &stride * best.margins().iter().sum::<usize>();
            let pays = kept_rounds < *left && &stride * &best.strides < *left;
            if let Ok(stride) = usize::try_from(stride)
                && pays
                && kept_rounds * rounds.period() < Int::from(self.steps_left / 2)
            {
                let span = self.span(rounds, from, left, stride)?;
                next = span.factor.as_ref().map(|factor| factor * stride);
                best = std::cmp::max_by_key(span, best, Span::rounds);
            }
        }
        Ok(best)
    }

    /// The span that starts with round `from`, which is not the first. At least two strides are `left`.
    fn span(&mut self, rounds: &Rounds, from: &Int, left: &Int, stride: usize) -> Result<Span, Refusal> {
        self.spend(stride * rounds.period())?;
        let twice =
            |round: Int, step| Ok::<_, Refusal>([rounds.after(&round, step)?, rounds.after(&(round + stride), step)?]);
        let mut span = Span { stride, strides: left / stride, operators: 0, factor: None };
        let mut before = twice(from - 1, rounds.period() - 1)?;
        for offset in 0..stride {
            for (index, step) in rounds.stretch.steps.iter().enumerate() {
                let (transition, after) = (&self.model.transitions[step.transition], twice(from + offset, index)?);
                let mut probe = Probe::new(transition, [before.each_ref(), after.each_ref()], span.strides);
                transition.guard.iter().for_each(|guard| probe.watch(guard));
                // An invariant on one configuration is read at the end of the run only.
                if self.watches_claim {
                    probe.watch(&self.claim.formula);
                }
                self.budget.spend(probe.work() + after[0].size() / 4)?;
                let factor = span.factor.into_iter().chain(probe.period).min();
                span = Span { stride, strides: probe.rounds, operators: probe.operators, factor };
                before = after;
            }
        }
        Ok(span)
    }
}

#[cfg(test)]
mod tests;
