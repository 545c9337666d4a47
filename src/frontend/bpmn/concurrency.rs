//! Which places may have tokens at the same time, by Kovalyov and Esparza's closure over the arcs (*A Polynomial Algorithm
//! to Compute the Concurrency Relation of Free-Choice Signal Transition Graphs*, 1996).
//!
//! It finds every pair that a run marks, and perhaps more. So a test on another place can be dropped, and most diagrams keep
//! none: their nets stay plain, which is what the reductions of the engine need.

use super::net::{Net, PlaceId, Step, Test};
use crate::base::ids::IndexVec;
use fixedbitset::FixedBitSet;
use itertools::Itertools;

pub struct Concurrency {
    marked: FixedBitSet,
    /// A place is beside itself if it may have two tokens.
    beside: IndexVec<PlaceId, FixedBitSet>,
}

impl Concurrency {
    pub fn of(net: &Net) -> Self {
        let none = FixedBitSet::with_capacity(net.places.len());
        let mut found = Self { beside: net.places.iter().map(|_| none.clone()).collect(), marked: none.clone() };
        found.add(&net.initial, &none);
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for step in &net.steps {
                let Some(mut left) = found.others(step).map(|others| passing(net, step, others)) else { continue };
                step.clears.iter().for_each(|place| left.remove(place.index()));
                has_grown |= found.add(&Vec::from_iter(step.outputs()), &left);
            }
        }
        found
    }

    /// Puts the tokens beside each other, and beside those that are `left`. True if that is news.
    fn add(&mut self, tokens: &[PlaceId], left: &FixedBitSet) -> bool {
        let mut is_news = false;
        for (at, &place) in tokens.iter().enumerate() {
            is_news |= !self.marked.put(place.index());
            let mut new = Vec::from_iter(left.difference(&self.beside[place]));
            new.extend(tokens[..at].iter().map(|other| other.index()));
            for other in new {
                is_news |= !self.beside[place].put(other);
                self.beside[other].insert(place.index());
            }
        }
        is_news
    }

    /// The places that may have a token besides those that the step needs. None if it is never possible.
    pub fn others(&self, step: &Step) -> Option<FixedBitSet> {
        let mut others = self.marked.clone();
        for place in step.inputs() {
            others.contains(place.index()).then(|| others.intersect_with(&self.beside[place]))?;
        }
        let may_hold = |test: &Test| match test {
            Test::Marked(places) => places.iter().any(|place| others.contains(place.index())),
            Test::Empty(_) | Test::Idle(_) => true,
        };
        step.tests.iter().all(may_hold).then_some(others)
    }

    pub fn may_double(&self, place: PlaceId) -> bool {
        self.beside[place].contains(place.index())
    }
}

/// Those of the `others` that may have a token when the step passes its tests.
pub fn passing(net: &Net, step: &Step, mut others: FixedBitSet) -> FixedBitSet {
    for test in &step.tests {
        if let Test::Empty(places) | Test::Idle(places) = test {
            places.iter().for_each(|place| others.remove(place.index()));
        }
    }
    // The closure alone sees only pairs, and would miss that a scope which is not under way has no tokens.
    for (open, inside) in net.insides.iter().filter(|_| !step.tests.is_empty()) {
        if !others.contains(open.index()) && !step.inputs().contains(open) {
            inside.iter().for_each(|place| others.remove(place.index()));
        }
    }
    others
}
