//! Which places may have tokens at the same time, by Kovalyov and Esparza's closure over the arcs (*A Polynomial Algorithm
//! to Compute the Concurrency Relation of Free-Choice Signal Transition Graphs*, 1996).
//!
//! It finds every pair that a run marks, and perhaps more. So a test on another place can be dropped, and most diagrams keep
//! none: their nets stay plain, which is what the reductions of the engine need.

use super::net::{Net, PlaceId, Step, Test};
use crate::base::ids::IndexVec;
use fixedbitset::FixedBitSet;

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
                let Some(mut left) = found.others(step) else { continue };
                let emptied = step.tests.iter().flat_map(|test| match test {
                    Test::Empty(places) | Test::Idle(places) => &places[..],
                    Test::Marked(_) => &[],
                });
                emptied.chain(&step.clears).for_each(|place| left.remove(place.index()));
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
