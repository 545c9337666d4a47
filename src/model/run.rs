//! Runs with concrete values.

use super::{Marking, TransitionId, Value, VarId};
use crate::base::ids::IndexVec;
use crate::base::num;

/// The tokens on the states, and a value for each variable.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Configuration {
    pub marking: Marking,
    pub values: IndexVec<VarId, Value>,
}

impl Configuration {
    /// The values, with no tokens anywhere.
    pub fn of(values: IndexVec<VarId, Value>) -> Self {
        Self { marking: Marking::default(), values }
    }

    /// The bytes that it takes up as part of a run, roughly.
    pub fn size(&self) -> usize {
        let digits = |value: &Value| if let Value::Number(number) = value { num::size_of_digits(number) } else { 0 };
        let values: usize = self.values.iter().map(|value| size_of::<Value>() + digits(value)).sum();
        2 * size_of::<Step>() + self.marking.iter().len() * size_of::<[u64; 2]>() + values
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Step {
    pub transition: TransitionId,
    pub after: Configuration,
}

/// A run of n steps has the positions 0 to n.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Run {
    pub start: Configuration,
    pub steps: Vec<Step>,
}

impl Run {
    /// The bytes that it takes up, roughly.
    pub fn size(&self) -> usize {
        self.start.size() + self.steps.iter().map(|step| step.after.size()).sum::<usize>()
    }

    /// The run without the values of all but so many variables.
    pub fn with_first_vars(mut self, vars: usize) -> Self {
        let configurations = self.steps.iter_mut().map(|step| &mut step.after).chain([&mut self.start]);
        configurations.for_each(|configuration| configuration.values.truncate(vars));
        self
    }

    /// The configuration at a position from 0 to `steps.len()`.
    pub fn at(&self, position: usize) -> &Configuration {
        position.checked_sub(1).map_or(&self.start, |step| &self.steps[step].after)
    }
}
