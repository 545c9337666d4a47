//! What a computation may spend, and why it was stopped.

use super::stats::Stats;
use std::cell::Cell;
use std::time::Duration;

/// Why a computation gave up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, derive_more::Display)]
pub enum Stop {
    #[display("timed out")]
    Timeout,
    #[display("interrupted")]
    Interrupted,
    #[display("reached the memory limit")]
    Memory,
    /// A limit on work done. Unlike a timeout, it falls at the same point on every machine.
    #[display("reached the limit on work")]
    Work,
}

/// How far a search has come.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Progress {
    /// Nodes of the product stored so far.
    pub nodes: usize,
    /// Every run with fewer steps than this has been covered.
    pub depth: usize,
}

/// Called every so often during a search: it may show progress, and it may stop the search.
pub type Watcher<'a> = &'a dyn Fn(Progress) -> Result<(), Stop>;

/// The time since some fixed moment. The core has no clock but the one that its caller hands it.
pub type Clock = fn() -> Duration;

/// Work between two calls of the watcher. A unit is about one operation on a number.
const WATCH_EVERY: u64 = 20_000;
/// The work for which nothing stops a [grace](Budget::grace), so that a small task is done however late it starts.
const GRACE_WORK: u64 = 200_000;
/// A grace lasts a tenth of the timeout, and at most this long.
const LONGEST_GRACE: Duration = Duration::from_millis(100);

/// Counts the work and memory of one claim, page or picture. It is the only thing that stops a computation.
#[derive(Clone)]
pub struct Budget<'a> {
    watcher: Watcher<'a>,
    clock: Clock,
    timeout: Duration,
    deadline: Duration,
    max_memory: usize,
    memory: Cell<usize>,
    work: Cell<u64>,
    max_work: Cell<u64>,
    /// What `max_work` starts from in a budget that is set aside.
    work_limit: u64,
    next_watch: Cell<u64>,
    progress: Cell<Progress>,
    stats: Option<&'a Stats>,
}

impl<'a> Budget<'a> {
    pub fn new(max_memory: usize, watcher: Watcher<'a>) -> Self {
        Self {
            watcher,
            clock: || Duration::ZERO,
            timeout: Duration::MAX,
            deadline: Duration::MAX,
            max_memory,
            memory: Cell::new(0),
            work: Cell::new(0),
            max_work: Cell::new(u64::MAX),
            work_limit: u64::MAX,
            next_watch: Cell::new(WATCH_EVERY),
            progress: Cell::default(),
            stats: None,
        }
    }

    pub fn with_stats(self, stats: Option<&'a Stats>) -> Self {
        Self { stats, ..self }
    }

    /// The time starts now.
    pub fn with_timeout(self, timeout: Duration, clock: Clock) -> Self {
        Self { clock, timeout, deadline: clock().saturating_add(timeout), ..self }
    }

    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    /// The `stop` in words, with the timeout if that was the cause.
    pub fn reason(&self, stop: Stop) -> String {
        if stop == Stop::Timeout { format!("{stop} after {:?}", self.timeout) } else { stop.to_string() }
    }

    /// A budget for a task on the side. It has the time and memory that are left, and counts its own work and progress.
    pub fn aside(&self) -> Self {
        let (work, max_work, next_watch) = (Cell::new(0), Cell::new(self.work_limit), Cell::new(WATCH_EVERY));
        Self { work, max_work, next_watch, progress: Cell::default(), ..self.clone() }
    }

    /// Like [`Self::aside`], but it stops after so much work, and so does each budget that is set aside from it.
    pub fn limited(&self, units: u64) -> Self {
        Self { max_work: Cell::new(units), work_limit: units, ..self.aside() }
    }

    /// Like [`Self::aside`], but with half of the time that is left, so that what follows gets some.
    pub fn half(&self) -> Self {
        Self { deadline: self.deadline - self.deadline.saturating_sub((self.clock)()) / 2, ..self.aside() }
    }

    /// Like [`Self::aside`], but with a moment of time even if none is left.
    ///
    /// This is for wrapping up: a search may use all its time, and the run that it has by then is still to be replayed.
    pub fn grace(&self) -> Self {
        let deadline = self.deadline.max((self.clock)() + LONGEST_GRACE.min(self.timeout / 10));
        Self { deadline, next_watch: Cell::new(GRACE_WORK), progress: self.progress.clone(), ..self.aside() }
    }

    /// Runs the `check` behind a warning for at most `units` of work, and frees what it held.
    /// If it is stopped, `--stats` says that it gave up.
    pub fn optional<T>(&self, check: &'static str, units: u64, attempt: impl FnOnce() -> Result<T, Stop>) -> Option<T> {
        let result = self.scratch(units, attempt).ok().flatten();
        if result.is_none() {
            self.give_up(check);
        }
        result
    }

    /// Records that a check, named as in "whether any run completes", was left undecided.
    pub fn give_up(&self, check: &'static str) {
        self.stats.inspect(|stats| stats.give_up(check));
    }

    /// Books `work` to a phase of `--stats`.
    pub fn during<T>(&self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        match self.stats {
            Some(stats) => stats.during(phase, work),
            None => work(),
        }
    }

    pub fn count_node(&self) {
        self.stats.inspect(|stats| stats.nodes.update(|nodes| nodes + 1));
    }

    pub fn count_inclusion(&self) {
        self.stats.inspect(|stats| stats.inclusions.update(|inclusions| inclusions + 1));
    }

    /// For tests, and for work that is bounded in some other way.
    pub fn unlimited() -> Self {
        Self::new(usize::MAX, &|_| Ok(()))
    }

    /// Records `units` of work. After a stop, each further call asks again, so that no caller can miss it.
    #[inline]
    pub fn spend(&self, units: usize) -> Result<(), Stop> {
        let work = self.work.get().saturating_add(units as u64);
        self.work.set(work);
        if work > self.max_work.get() {
            return Err(Stop::Work);
        }
        if work >= self.next_watch.get() {
            self.watch()?;
            self.next_watch.set(work.saturating_add(WATCH_EVERY));
        }
        Ok(())
    }

    /// Records that `bytes` more are held until the claim is settled.
    pub fn hold(&self, bytes: usize) -> Result<(), Stop> {
        self.room_for(bytes)?;
        self.memory.set(self.memory.get() + bytes);
        Ok(())
    }

    /// Records that `bytes` were written, which takes work, and are held.
    pub fn fill(&self, bytes: usize) -> Result<(), Stop> {
        self.spend(bytes / 4)?;
        self.hold(bytes)
    }

    /// Records that something for which `held` bytes were held now has `bytes`.
    pub fn resize(&self, held: &mut usize, bytes: usize) -> Result<(), Stop> {
        self.hold(bytes.saturating_sub(*held))?;
        self.release(held.saturating_sub(bytes));
        *held = bytes;
        Ok(())
    }

    /// Records work that has been done and bytes that are held, whatever the limits.
    pub fn book(&self, work: u64, bytes: usize) {
        self.work.update(|own| own.saturating_add(work));
        self.memory.update(|own| own + bytes);
    }

    /// The bytes that may still be held.
    pub fn room(&self) -> usize {
        self.max_memory.saturating_sub(self.memory.get())
    }

    pub fn stats(&self) -> Option<&'a Stats> {
        self.stats
    }

    pub fn release(&self, bytes: usize) {
        self.memory.set(self.memory.get() - bytes);
    }

    pub fn memory(&self) -> usize {
        self.memory.get()
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    /// Checks that `bytes` more may be held for a moment.
    pub fn room_for(&self, bytes: usize) -> Result<(), Stop> {
        if self.memory.get().saturating_add(bytes) > self.max_memory { Err(Stop::Memory) } else { Ok(()) }
    }

    /// Runs `attempt` for at most `units` of work; `None` if that was not enough.
    pub fn within<T>(&self, units: u64, attempt: impl FnOnce() -> Result<T, Stop>) -> Result<Option<T>, Stop> {
        let outer = self.max_work.get();
        self.max_work.set(outer.min(self.work.get().saturating_add(units)));
        let result = attempt();
        self.max_work.set(outer);
        match result {
            Err(Stop::Work) if self.work.get() <= outer => Ok(None),
            other => other.map(Some),
        }
    }

    /// Like [`Self::within`], for an attempt that keeps none of the memory that it holds.
    pub fn scratch<T>(&self, units: u64, attempt: impl FnOnce() -> Result<T, Stop>) -> Result<Option<T>, Stop> {
        let held = self.memory();
        let result = self.within(units, attempt);
        self.memory.set(held);
        result
    }

    /// Calls the watcher without counting any work, as when someone else does it.
    pub fn watch(&self) -> Result<(), Stop> {
        self.stats.inspect(|stats| stats.memory.set(self.memory.get()));
        (self.watcher)(self.progress.get())?;
        if (self.clock)() >= self.deadline { Err(Stop::Timeout) } else { Ok(()) }
    }

    pub fn progress(&self) -> Progress {
        self.progress.get()
    }

    pub fn report(&self, progress: Progress) {
        self.progress.set(progress);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    thread_local!(static NOW: Cell<Duration> = const { Cell::new(Duration::ZERO) });

    #[test]
    fn half_a_budget_ends_early_and_a_grace_a_little_late() {
        let budget = Budget::unlimited().with_timeout(Duration::from_secs(5), || NOW.get());
        let half = budget.half();
        NOW.set(Duration::from_secs(3));
        assert_eq!([budget.spend(1_000_000), half.spend(1_000_000)], [Ok(()), Err(Stop::Timeout)]);
        NOW.set(Duration::from_secs(5));
        assert_eq!([budget.spend(1_000_000), budget.spend(0), budget.aside().watch()], [Err(Stop::Timeout); 3]);
        let (quick, slow) = (budget.grace(), budget.grace());
        assert_eq!(quick.spend(1_000_000), Ok(()));
        NOW.set(Duration::from_secs(5) + LONGEST_GRACE);
        assert_eq!([slow.spend(100_000), slow.spend(100_000)], [Ok(()), Err(Stop::Timeout)]);
    }

    #[test]
    fn only_a_check_that_is_stopped_has_given_up() {
        let stats = Stats::new(|| Duration::ZERO);
        let budget = Budget::new(100, &|_| Ok(())).with_stats(Some(&stats));
        assert_eq!(budget.optional("easy", 10, || budget.hold(100)), Some(()));
        assert_eq!(budget.optional("long", 10, || budget.spend(11)), None);
        assert_eq!(budget.optional("large", 10, || budget.hold(101)), None);
        assert_eq!((Vec::from_iter(stats.take().gave_up), budget.memory()), (vec!["long", "large"], 0));
    }
}
