//! Where a case leaves the model, and why.

use super::blame::{Blocked, blame};
use super::search::{Goal, Node, Space};
use super::vocabulary::{ActivityId, Mismatch};
use crate::base::budget::{Budget, Stop};
use crate::model::{Value, VarId};
use std::sync::Arc;

/// The most guards that are named for one deviation, and the most that are looked at.
const MOST_BLAMED: usize = 3;
const MOST_EXAMINED: usize = 32;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Deviation {
    /// From 1. It is one past the last if the case stops early.
    pub event: usize,
    pub cause: Cause,
    pub possible: Possible,
}

/// What the model allows after the events before the deviation.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Possible {
    pub activities: Arc<[ActivityId]>,
    pub end: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cause {
    UnknownActivity,
    /// The tokens are not there.
    Order,
    /// The tokens are there only for other arguments.
    Arguments,
    /// An attribute is no value of its variable.
    Outside(VarId, Value),
    /// The same for an attribute of the case.
    Start(VarId, Value),
    /// The tokens are there, for the event's own steps or else for unseen ones on the way to it.
    Guards(Vec<Blocked>),
    /// The constraint of a Declare model at this position is broken.
    Constraint(usize),
    /// The engine has shown that there is no run, and no more is known.
    NoRun,
}

impl Space<'_> {
    /// Why no way leads from the nodes to the goal.
    pub fn cause(&mut self, from: &[Node], goal: Goal, budget: &Budget) -> Result<Cause, Stop> {
        let search = self.search(from, goal, true, budget)?;
        let (mut attempts, mut otherwise) = (Vec::new(), Cause::Order);
        for &node in search.nodes.keys() {
            let Goal::Event(activity, event) = goal else { break };
            for &(via, _) in &self.moves(node.marking, Some(activity), budget)?.seen {
                match self.vocabulary.given(via, event) {
                    Ok(given) => attempts.push((node, via, given)),
                    Err(Mismatch::Outside(var, value)) => otherwise = Cause::Outside(var, value),
                    Err(Mismatch::Instance) if otherwise == Cause::Order => otherwise = Cause::Arguments,
                    Err(Mismatch::Instance) => {}
                }
            }
        }
        if attempts.is_empty() && otherwise == Cause::Order {
            for &((position, via), after) in &search.blocked {
                if self.tokens_allow(after, goal, budget)? {
                    attempts.extend(search.nodes.get_index(position).map(|(&node, _)| (node, via, Vec::new())));
                }
            }
        }
        let mut blamed: Vec<Blocked> = Vec::new();
        for (node, via, given) in attempts.into_iter().take(MOST_EXAMINED) {
            if blamed.len() < MOST_BLAMED && blamed.iter().all(|it| it.via != via) {
                let attempt = (&self.partials[node.values], via, &given[..]);
                let marking = &self.markings[node.marking];
                blamed.extend(blame(self.vocabulary.model, &mut self.stepper, marking, attempt, budget)?);
            }
        }
        Ok(if blamed.is_empty() { otherwise } else { Cause::Guards(blamed) })
    }
}
