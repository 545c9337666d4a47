//! The clock that the shells hand to the core.

use crate::base::budget::{Budget, Stop, Watcher};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use web_time::Instant;

/// The time since the first call, which a command makes as it starts to read.
pub fn now() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
}

/// A budget whose time starts now.
pub fn budget(timeout: Duration, max_memory: usize, watcher: Watcher<'_>) -> Budget<'_> {
    Budget::new(max_memory, watcher).with_timeout(timeout, now)
}

/// What a watcher answers, given the flag that asks it to stop.
pub fn unless_set(interrupt: &AtomicBool) -> Result<(), Stop> {
    if interrupt.load(Ordering::Relaxed) { Err(Stop::Interrupted) } else { Ok(()) }
}
