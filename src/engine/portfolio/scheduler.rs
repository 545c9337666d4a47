//! Shares one budget between searches, by work done and not by the clock, so that results repeat.
//!
//! They take turns, in rounds that each allow twice the work of the one before. When memory runs short, the one that
//! holds most is dropped and the others go on.

use crate::base::budget::{Budget, Stop};

/// How a turn has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Turn<T> {
    Finished(T),
    Unfinished,
    /// The search has nothing more to give.
    Exhausted,
}

/// Searches that work on one problem, numbered from 0.
pub trait Searches {
    type Outcome;
    /// The work that stands for one share in the first round.
    const FIRST_ROUND_WORK: u64;

    /// Comes before a round in which one share is so much `work`.
    fn before_round(&mut self, _work: u64, _: &Budget) -> Result<(), Stop> {
        Ok(())
    }

    /// A search's work in a round in which one share is so much `work`. With none, it has no turn.
    fn share(&self, search: usize, work: u64) -> u64;

    /// Goes on for about so much work.
    fn turn(&mut self, search: usize, work: u64, budget: &Budget) -> Result<Turn<Self::Outcome>, Stop>;

    /// Frees what a search holds. It has no more turns.
    fn drop_search(&mut self, search: usize, budget: &Budget);

    /// Follows a round that took so much work, and may end them all.
    fn after_round(&mut self, work: u64, budget: &Budget) -> Result<Option<Self::Outcome>, Stop>;
}

/// Gives turns to so many searches until one finishes.
pub fn take_turns<S: Searches>(searches: &mut S, count: usize, budget: &Budget) -> Result<S::Outcome, Stop> {
    // Those that are left, each with the bytes that it holds.
    let mut left: Vec<(usize, usize)> = (0..count).map(|search| (search, 0)).collect();
    let mut work = S::FIRST_ROUND_WORK;
    loop {
        let (mut next, started) = (0, budget.work());
        searches.before_round(work, budget)?;
        while let Some((search, bytes)) = left.get_mut(next) {
            let (share, others) = (searches.share(*search, work), budget.memory() - *bytes);
            let turn = if share == 0 { Ok(Turn::Unfinished) } else { searches.turn(*search, share, budget) };
            *bytes = budget.memory() - others;
            let dropped = match turn {
                Ok(Turn::Finished(outcome)) => return Ok(outcome),
                Ok(Turn::Unfinished) => {
                    next += 1;
                    continue;
                }
                Ok(Turn::Exhausted) => next,
                Err(Stop::Memory) if left.len() > 1 => (0..left.len()).max_by_key(|&at| left[at].1).unwrap_or(next),
                Err(stop) => return Err(stop),
            };
            let (search, bytes) = left.remove(dropped);
            budget.release(bytes);
            searches.drop_search(search, budget);
            next -= usize::from(dropped < next);
        }
        // Some search can always go on, as long as it has the memory.
        if left.is_empty() {
            return Err(Stop::Memory);
        }
        if let Some(outcome) = searches.after_round(budget.work() - started, budget)? {
            return Ok(outcome);
        }
        work = work.saturating_mul(2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each search holds so many more bytes in each turn, and the last finishes once a turn has 8 units of work.
    struct Hungry {
        bytes: [usize; 3],
        log: Vec<String>,
    }

    impl Searches for Hungry {
        type Outcome = u64;
        const FIRST_ROUND_WORK: u64 = 2;

        fn share(&self, search: usize, work: u64) -> u64 {
            if search == 1 && work == 2 { 0 } else { work }
        }

        fn turn(&mut self, search: usize, work: u64, budget: &Budget) -> Result<Turn<u64>, Stop> {
            budget.hold(self.bytes[search])?;
            self.log.push(format!("{search} gets {work}"));
            Ok(if search == 2 && work == 8 { Turn::Finished(work) } else { Turn::Unfinished })
        }

        fn drop_search(&mut self, search: usize, _: &Budget) {
            self.log.push(format!("{search} is dropped"));
        }

        fn after_round(&mut self, _: u64, _: &Budget) -> Result<Option<u64>, Stop> {
            Ok(None)
        }
    }

    #[test]
    fn the_largest_search_makes_room_for_the_one_whose_turn_it_is() {
        let (mut searches, budget) = (Hungry { bytes: [45, 10, 1], log: Vec::new() }, Budget::new(100, &|_| Ok(())));
        assert_eq!(take_turns(&mut searches, 3, &budget), Ok(8));
        let turns = "0 gets 2, 2 gets 2, 0 gets 4, 0 is dropped, 1 gets 4, 2 gets 4, 1 gets 8, 2 gets 8";
        assert_eq!((searches.log.join(", "), budget.memory()), (turns.into(), 23));
    }
}
