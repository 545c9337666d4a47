//! How many threads may be at work, for all who would start one.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

#[derive(Debug)]
pub struct Threads {
    pub most: usize,
    busy: AtomicUsize,
    peak: AtomicUsize,
}

/// The right to run one thread, until it is dropped.
pub struct Permit<'a>(&'a Threads);

impl Threads {
    pub fn new(most: usize) -> Self {
        Self { most, busy: AtomicUsize::new(0), peak: AtomicUsize::new(0) }
    }

    pub fn permit(&self) -> Option<Permit<'_>> {
        let busy = self.busy.fetch_update(SeqCst, SeqCst, |busy| (busy < self.most).then_some(busy + 1)).ok()?;
        self.peak.fetch_max(busy + 1, SeqCst);
        Some(Permit(self))
    }

    /// The most that have been at work at once.
    pub fn peak(&self) -> usize {
        self.peak.load(SeqCst)
    }
}

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        self.0.busy.fetch_sub(1, SeqCst);
    }
}
