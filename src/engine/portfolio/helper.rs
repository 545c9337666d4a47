//! A lane on a thread of its own. It gets all its orders when a round begins, and its reports are taken in their turns.

use super::lane::{Counters, Lane, Order, Report};
use crate::base::budget::{Budget, Stop};
use crate::base::stack::STACK_SIZE;
use crate::base::stats::{Phases, Stats};
use crate::base::threads::Permit;
use crate::engine::techniques::{Method, Task};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::{Builder, Scope};
use std::time::Duration;

/// How often a thread that waits for a report asks its budget whether to go on.
const WATCH_EVERY: Duration = Duration::from_millis(5);

enum Message<'a> {
    /// With the bytes that the technique holds, and those that it may hold.
    Turn(Order<'a>, usize, usize),
    Drop(Method),
}

/// A report, with what the turn has cost.
struct Bill {
    method: Method,
    report: Report,
    work: u64,
    held: usize,
    phases: Phases,
}

pub struct Helper<'a> {
    messages: Sender<Message<'a>>,
    bills: Receiver<Bill>,
    /// Those that came before their turn.
    early: Vec<Bill>,
    is_over: Arc<AtomicBool>,
}

impl<'a> Helper<'a> {
    /// `None` if the system has no thread to give.
    pub fn start<'s>(scope: &'s Scope<'s, 'a>, permit: Permit<'a>, task: Task<'a>, budget: &Budget) -> Option<Self> {
        let ((messages, inbox), (outbox, bills)) = (channel::<Message<'a>>(), channel());
        let (is_over, clock) = (Arc::new(AtomicBool::new(false)), budget.stats().map(Stats::clock));
        let (must_stop, Task { model, question, settings, .. }) = (Arc::clone(&is_over), task);
        let serve = move || {
            let (_permit, counters, stats) = (permit, Counters::default(), clock.map(Stats::new));
            let watcher = |_| if must_stop.load(Ordering::Relaxed) { Err(Stop::Interrupted) } else { Ok(()) };
            let mut lane = Lane::new(Task { settings, ..Task::new(model, question) }, &counters);
            for message in inbox.into_iter().take_while(|_| !must_stop.load(Ordering::Relaxed)) {
                match message {
                    Message::Drop(method) => lane.drop_technique(method),
                    Message::Turn(order, held, most) => {
                        let budget = Budget::new(most, &watcher).with_stats(stats.as_ref());
                        budget.book(0, held);
                        let (report, method) = (lane.turn(&order, &budget), order.method);
                        let phases = stats.as_ref().map(Stats::take).unwrap_or_default();
                        // If no one listens, the race is over.
                        let _ =
                            outbox.send(Bill { method, report, work: budget.work(), held: budget.memory(), phases });
                    }
                }
            }
        };
        Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, serve).ok()?;
        Some(Self { messages, bills, early: Vec::new(), is_over })
    }

    /// The technique has `held` bytes, and may take `room` more. If the thread has failed, its report will say so.
    pub fn order(&self, order: Order<'a>, held: usize, room: usize) {
        let _ = self.messages.send(Message::Turn(order, held, held.saturating_add(room)));
    }

    pub fn drop_technique(&self, method: Method) {
        let _ = self.messages.send(Message::Drop(method));
    }

    /// Waits for the end of a turn, and books it as if it had been taken here.
    pub fn report(&mut self, method: Method, held: usize, budget: &Budget) -> Result<Report, Stop> {
        loop {
            if let Some(at) = self.early.iter().position(|bill| bill.method == method) {
                let bill = self.early.remove(at);
                budget.release(held);
                budget.book(bill.work, bill.held);
                budget.stats().inspect(|stats| stats.add(bill.phases));
                return Ok(bill.report);
            }
            let wait = || self.bills.recv_timeout(WATCH_EVERY);
            match budget.stats().map_or_else(wait, |stats| stats.idle(wait)) {
                Ok(bill) => self.early.push(bill),
                Err(RecvTimeoutError::Timeout) => budget.watch()?,
                Err(RecvTimeoutError::Disconnected) => unreachable!("a technique has failed on another thread"),
            }
        }
    }
}

impl Drop for Helper<'_> {
    fn drop(&mut self) {
        self.is_over.store(true, Ordering::Relaxed);
    }
}
