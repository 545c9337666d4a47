//! Replays the cases of a log while it is read. They are handed on in the order of the log, on any number of threads.

use super::{CaseOutcome, Replay, Replayer};
use crate::base::budget::Budget;
use crate::base::source::Diagnostic;
use crate::base::stack::STACK_SIZE;
use crate::driver::InternalError;
use crate::frontend::log::{LogOptions, read_log};
use crate::model::log::Case;
use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, Scope};

/// A batch of cases goes to a thread once it has so many events, where a case counts as one more.
const BATCH_EVENTS: usize = 2_048;
/// The batches that may wait for one thread.
const BATCHES_PER_THREAD: usize = 2;

pub struct Log<'a> {
    /// What messages call it.
    pub name: &'a str,
    /// Gives its bytes from the start, each time.
    pub open: &'a dyn Fn() -> io::Result<Box<dyn Read + 'a>>,
    pub options: &'a LogOptions,
    /// The ids of the cases to replay. All are replayed if there are none.
    pub only: &'a [String],
}

/// Gives the budget for one case.
pub type Budgets<'a, 'b> = &'a (dyn Fn() -> Budget<'b> + Sync);
/// Gets each case with its outcome, and ends the replay by returning false.
pub type Sink<'a> = &'a mut dyn FnMut(Case, CaseOutcome) -> bool;

#[derive(Debug, derive_more::From)]
pub enum Failure {
    BadLog(Diagnostic),
    Internal(InternalError),
}

type Done = (Vec<Case>, Result<Vec<CaseOutcome>, InternalError>);

struct Worker {
    batches: Sender<Vec<Case>>,
    done: Receiver<Done>,
}

impl<'a> Replay<'a> {
    /// With several `threads`, so many replay cases while this one reads. The result has the reader's warnings.
    pub fn stream(
        &'a self,
        log: &Log,
        threads: usize,
        budgets: Budgets,
        sink: Sink,
    ) -> Result<Vec<Diagnostic>, Failure> {
        thread::scope(|scope| {
            let start = |_| Worker::start(scope, self, budgets);
            let workers = (0..if threads > 1 { threads } else { 0 }).map_while(start).collect();
            let mut line =
                Pipeline { own: self.replayer(), budgets, workers, waiting: VecDeque::new(), turn: 0, sink, end: None };
            let (mut batch, mut events) = (Vec::new(), 0);
            let read = read_log(log.name, log.open, &self.fields, log.options, &mut |case| {
                if log.only.is_empty() || log.only.contains(&case.id) {
                    events += 1 + case.events.len();
                    batch.push(case);
                }
                if events >= BATCH_EVENTS {
                    events = 0;
                    line.give(std::mem::take(&mut batch));
                }
                line.end.is_none()
            });
            if read.is_ok() {
                line.give(batch);
                line.collect(0);
            }
            line.end.unwrap_or(Ok(()))?;
            Ok(read?)
        })
    }
}

impl Worker {
    /// `None` if the system has no thread to give.
    fn start<'scope>(
        scope: &'scope Scope<'scope, '_>,
        replay: &'scope Replay,
        budgets: Budgets<'scope, '_>,
    ) -> Option<Self> {
        let ((batches, to_do), (finished, done)) = (channel(), channel());
        let work = move || {
            let mut replayer = replay.replayer();
            _ = to_do.into_iter().try_for_each(|batch| finished.send(work_on(batch, &mut replayer, budgets)));
        };
        thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work).ok().map(|_| Self { batches, done })
    }
}

fn work_on(batch: Vec<Case>, replayer: &mut Replayer, budgets: Budgets) -> Done {
    let outcomes = batch.iter().map(|case| replayer.case(case, &budgets())).collect();
    (batch, outcomes)
}

struct Pipeline<'a, 'b, 's> {
    /// For when there are no workers.
    own: Replayer<'a>,
    budgets: Budgets<'a, 'b>,
    workers: Vec<Worker>,
    /// The worker of each batch that is under way, the oldest first.
    waiting: VecDeque<usize>,
    turn: usize,
    sink: Sink<'s>,
    /// There once no more cases are wanted.
    end: Option<Result<(), InternalError>>,
}

impl Pipeline<'_, '_, '_> {
    fn give(&mut self, batch: Vec<Case>) {
        if self.end.is_some() {
            return;
        }
        if self.workers.is_empty() {
            let done = work_on(batch, &mut self.own, self.budgets);
            return self.hand_on(done);
        }
        self.turn = (self.turn + 1) % self.workers.len();
        // A worker that has ended is noticed when its results are due.
        _ = self.workers[self.turn].batches.send(batch);
        self.waiting.push_back(self.turn);
        self.collect(BATCHES_PER_THREAD * self.workers.len());
    }

    /// Hands on the oldest batches until at most so many are under way.
    fn collect(&mut self, most: usize) {
        while self.end.is_none()
            && self.waiting.len() > most
            && let Some(worker) = self.waiting.pop_front()
        {
            let lost = |_| (Vec::new(), Err(InternalError("a thread has ended early".into())));
            self.hand_on(self.workers[worker].done.recv().unwrap_or_else(lost));
        }
    }

    fn hand_on(&mut self, (cases, outcomes): Done) {
        self.end = match outcomes {
            Ok(outcomes) => {
                (!cases.into_iter().zip(outcomes).all(|(case, it)| (self.sink)(case, it))).then_some(Ok(()))
            }
            Err(fault) => Some(Err(fault)),
        };
    }
}
