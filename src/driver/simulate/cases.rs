//! A run as a case of a log.

use super::Simulation;
use crate::analysis::conformance::Target;
use crate::base::num::Rat;
use crate::model::log::{Attributes, Case, Event};
use crate::model::{Choice, Run, Step, Value, VarId};
use itertools::Itertools;

/// Unless the model keeps time, the first case starts as 2025 does, and later ones and their events follow at these intervals.
const FIRST_SECOND: u64 = 1_735_689_600;
const CASE_SECONDS: u64 = 3_600;
const EVENT_SECONDS: u64 = 60;
/// The end of the year 9999.
const LAST_SECOND: u64 = 253_402_300_799;

impl Simulation<'_> {
    /// The variables that a case has as attributes of its own, since they start with any value.
    fn open_at_start(&self) -> impl Iterator<Item = (usize, VarId)> {
        self.model().open_at_start().filter_map(|var| Some((self.vocabulary.fields[var]?, var))).sorted()
    }

    pub fn case_fields(&self) -> Vec<usize> {
        self.open_at_start().map(|(field, _)| field).collect()
    }

    /// `number` counts from 1. The times of the events never go back, so that sorting by them keeps the order.
    pub fn case(&self, number: u64, run: &Run) -> Case {
        let model = self.model();
        let mut latest = Rat::ZERO;
        let event = |(at, step): (usize, &Step)| {
            let time = match self.vocabulary.clock().map(|(var, units)| (&step.after.values[var], units)) {
                Some((Value::Number(time), units)) => {
                    Rat::from((time * Rat::from(1000 / units)).floor()) / Rat::from(1000)
                }
                _ => {
                    Rat::from(FIRST_SECOND)
                        + Rat::from(number - 1) * Rat::from(CASE_SECONDS)
                        + Rat::from(at) * Rat::from(EVENT_SECONDS)
                }
            };
            latest = time.clamp(latest.clone(), LAST_SECOND.into());
            let activity = model.activity(model.transitions[step.transition].action).into();
            Event { activity, time: Some(latest.clone()), attributes: self.attributes(step), line: 0 }
        };
        let events = run.steps.iter().filter(|step| !model.is_silent(step.transition)).enumerate().map(event).collect();
        let attributes =
            self.open_at_start().map(|(field, var)| (field, self.logged(&run.start.values[var]))).collect();
        Case { id: number.to_string(), attributes, events }
    }

    /// What the step writes, and its arguments.
    fn attributes(&self, Step { transition, after }: &Step) -> Attributes {
        let transition = &self.model().transitions[*transition];
        let inputs = self.vocabulary.activities[transition.action.index()].inputs.iter();
        let values = inputs.filter_map(|input| {
            let value = match &input.target {
                Target::Var(var) => transition.writes.contains(var).then(|| &after.values[*var])?,
                Target::Listed(name, _) => {
                    let is_listed = |choice: &Choice| matches!(choice, Choice::Listed(_));
                    transition.arguments.iter().find(|it| it.name == *name && is_listed(&it.choice))?.value(after)
                }
            };
            Some((input.field, self.logged(value)))
        });
        values.sorted_by_key(|&(field, _)| field).dedup_by(|a, b| a.0 == b.0).collect()
    }

    fn logged(&self, value: &Value) -> Value {
        match value {
            Value::Enum(id, at) => Value::String(self.model().enums[*id].values[*at].as_str().into()),
            _ => value.clone(),
        }
    }
}
