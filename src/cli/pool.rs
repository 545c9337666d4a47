//! Threads that share a queue of tasks. The caller is the first, and another starts only when a task is waiting.

use crate::base::stack::STACK_SIZE;
use crate::base::threads::{Permit, Threads};
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

/// The most threads to use.
pub struct Jobs(pub Threads);

/// A panic has been reported, and ends the command with status 4. Until then the other threads may go on.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Jobs {
    /// `None` is one for each core.
    pub fn new(most: Option<NonZeroUsize>) -> Self {
        Self(Threads::new(most.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)))
    }

    /// Starts the tasks in order; each may add more at the end. Returns the most threads that were at work at once.
    pub fn run<T: Send>(&self, tasks: impl Iterator<Item = T>, work: impl Fn(T, &dyn Fn(T)) + Sync) -> usize {
        let pool = Pool { threads: &self.0, queue: Mutex::new(tasks.collect()), work: &work };
        thread::scope(|scope| pool.serve(scope, self.0.permit()));
        self.0.peak()
    }

    pub fn map<T: Sync, U: Send>(&self, items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
        let mut results: Vec<Option<U>> = items.iter().map(|_| None).collect();
        self.run(items.iter().zip(&mut results), |(item, result), _| *result = Some(work(item)));
        results.into_iter().flatten().collect()
    }
}

type Work<'a, T> = &'a (dyn Fn(T, &dyn Fn(T)) + Sync);

struct Pool<'a, T> {
    threads: &'a Threads,
    queue: Mutex<VecDeque<T>>,
    work: Work<'a, T>,
}

impl<T: Send> Pool<'_, T> {
    /// A thread that gets no task ends, and gives up its permit before another task can come.
    fn serve<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, permit: Option<Permit>) {
        let mut queue = lock(&self.queue);
        while let Some(task) = queue.pop_front() {
            drop(queue);
            self.recruit(scope);
            (self.work)(task, &|more| {
                lock(&self.queue).push_back(more);
                self.recruit(scope);
            });
            queue = lock(&self.queue);
        }
        drop(permit);
    }

    fn recruit<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let queue = lock(&self.queue);
        if let Some(permit) = queue.front().and_then(|_| self.threads.permit()) {
            // If the system has no thread to give, those that there are do the work.
            let _ =
                thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, || self.serve(scope, Some(permit)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Barrier;

    fn jobs(most: usize) -> Jobs {
        Jobs::new(NonZeroUsize::new(most))
    }

    #[test]
    fn one_task_starts_no_thread() {
        let (jobs, caller) = (Jobs::new(None), thread::current().id());
        assert_eq!(jobs.map(&[()], |()| thread::current().id()), [caller]);
    }

    #[test]
    fn added_tasks_get_threads_up_to_the_limit() {
        let meeting = Barrier::new(3);
        let peak = jobs(3).run([8].into_iter(), |more, add| {
            (0..more).for_each(|_| add(0));
            meeting.wait();
        });
        assert_eq!(peak, 3);
    }

    #[test]
    fn results_keep_their_order() {
        let numbers: Vec<_> = (0..1000).collect();
        assert_eq!(jobs(4).map(&numbers, |&number| number), numbers);
    }
}
