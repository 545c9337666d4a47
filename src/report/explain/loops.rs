//! Where a run repeats itself, and what each round does.

use crate::base::graph::shortest_period;
use crate::base::num::{self, Int, Rat};
use crate::base::text::{count, grouped, list};
use crate::model::{ActionId, Configuration, Model, Trace, Value};
use crate::report::terminal::table::name;
use crate::report::text::shorten;
use dashu_base::{Abs, Signed};
use itertools::Itertools;
use std::cmp::Reverse;

/// Longer rounds are found only where the search has named them.
const LONGEST_ROUND: usize = 64;
const FEWEST_ROUNDS: usize = 4;
const FEWEST_STEPS: usize = 12;
const WIDEST_ROUND: usize = 80;
const MOST_EFFECTS: usize = 4;

/// Whole rounds of the same actions, from one kept position to another.
pub struct Loop {
    pub start: usize,
    pub end: usize,
    /// The steps in a round.
    pub period: usize,
}

fn action(model: &Model, trace: &Trace, step: usize) -> ActionId {
    model.transitions[trace.kept.steps[step].transition].action
}

/// From left to right, the longest loop that starts there. Every gap of the trace lies in one.
pub fn loops(model: &Model, trace: &Trace) -> Vec<Loop> {
    let actions: Vec<_> = (0..trace.kept.steps.len()).map(|step| action(model, trace, step)).collect();
    let gaps: Vec<_> =
        trace.gaps.iter().map(|gap| (gap.after, shortest_period(&actions[gap.after..][..gap.period]))).collect();
    let (mut loops, mut start) = (Vec::new(), 0);
    while start < actions.len() {
        let ahead = &gaps[gaps.partition_point(|&(after, _)| after < start)..];
        let with_period = |period: usize| {
            let limit = ahead.iter().find(|gap| gap.1 != period).map_or(actions.len(), |gap| gap.0);
            let end = (start + period..limit).find(|&step| actions[step] != actions[step - period]).unwrap_or(limit);
            let has_gap = ahead.first().is_some_and(|&(after, _)| after < end);
            let is_long = end - start >= FEWEST_STEPS.max(FEWEST_ROUNDS * period);
            (has_gap || is_long).then_some((end, Reverse(period)))
        };
        match (1..=LONGEST_ROUND).chain(ahead.first().map(|gap| gap.1)).filter_map(with_period).max() {
            Some((end, Reverse(period))) => {
                let end = end - (end - start) % period;
                loops.push(Loop { start, end, period });
                start = end;
            }
            None => start += 1,
        }
    }
    loops
}

impl Loop {
    pub fn steps(&self, trace: &Trace) -> Int {
        trace.number(self.end) - trace.number(self.start)
    }

    /// `tick × 2,000 (steps 1 to 2000), each adding 1 to n`
    pub fn describe(&self, model: &Model, trace: &Trace) -> String {
        let actions: Vec<_> = (self.start..self.start + self.period).map(|step| action(model, trace, step)).collect();
        let mut series =
            actions.chunk_by(ActionId::eq).map(|same| match (name(&model.actions[same[0]].name), same.len()) {
                (action, 1) => action,
                (action, times) => format!("{action} × {}", grouped(times)),
            });
        let round = shorten(&series.join(", "), WIDEST_ROUND);
        let round = if self.period == 1 { round } else { format!("({round})") };
        let (first, last) = (trace.number(self.start) + 1, trace.number(self.end));
        let text = format!("{round} × {} (steps {first} to {last})", grouped(self.steps(trace) / self.period));
        let mut effects = self.effects(model, trace);
        if effects.len() > MOST_EFFECTS {
            effects.splice(MOST_EFFECTS - 1.., ["more".to_owned()]);
        }
        if effects.is_empty() { text } else { format!("{text}, each adding {}", list(&effects)) }
    }

    /// `2 to n` and `-1 token to queue`, for the first few things that every round changes by the same amount.
    fn effects(&self, model: &Model, trace: &Trace) -> Vec<String> {
        let numbers = model.declared_vars().iter_enumerated().filter_map(|(id, var)| {
            let shift = self.shift(trace, |at| match &at.values[id] {
                Value::Number(number) => number.clone(),
                _ => Rat::ZERO,
            })?;
            Some(format!("{} to {}", name(&num::plain(&shift)), name(&var.name)))
        });
        let tokens = model.states.iter_enumerated().filter_map(|(id, state)| {
            let shift = self.shift(trace, |at| at.marking.tokens(id).into())?.floor();
            let sign = if shift.is_negative() { "-" } else { "" };
            Some(format!("{sign}{} to {}", count(shift.abs(), "token"), name(&state.name)))
        });
        numbers.chain(tokens).take(MOST_EFFECTS + 1).collect()
    }

    /// Rounds in a gap lie on a line with the kept ones around it, so the kept ones tell.
    fn shift(&self, trace: &Trace, read: impl Fn(&Configuration) -> Rat) -> Option<Rat> {
        let (first, origin) = (read(trace.kept.at(self.start)), trace.number(self.start));
        let so_far =
            |position| (read(trace.kept.at(position)) - &first, (trace.number(position) - &origin) / self.period);
        let (total, rounds) = so_far(self.end);
        let shift = Some(total / Rat::from(rounds)).filter(|shift| !shift.is_zero())?;
        let mut ends = (self.start..self.end).step_by(self.period).map(so_far);
        ends.all(|(total, rounds)| total == &shift * Rat::from(rounds)).then_some(shift)
    }
}
