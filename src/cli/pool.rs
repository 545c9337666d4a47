//! Threads that share a queue of tasks. The caller is the first, and another starts only when a task is waiting.

use crate::base::stack::STACK_SIZE;
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

/// The most threads to use.
#[derive(Clone, Copy)]
pub struct Jobs(pub usize);

/// A panic has been reported, and ends the command with status 4. Until then the other threads may go on.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Jobs {
    /// `None` is one for each core.
    pub fn new(most: Option<NonZeroUsize>) -> Self {
        Self(most.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get))
    }

    /// Starts the tasks in order; each may add more at the end. Returns the most threads that were at work at once.
    pub fn run<T: Send>(&self, tasks: impl Iterator<Item = T>, work: impl Fn(T, &dyn Fn(T)) + Sync) -> usize {
        let queue = Mutex::new(Queue { tasks: tasks.collect(), threads: 1, peak: 1 });
        let pool = Pool { jobs: *self, queue, work: &work };
        thread::scope(|scope| pool.serve(scope));
        lock(&pool.queue).peak
    }

    pub fn map<T: Sync, U: Send>(&self, items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
        let mut results: Vec<Option<U>> = items.iter().map(|_| None).collect();
        self.run(items.iter().zip(&mut results), |(item, result), _| *result = Some(work(item)));
        results.into_iter().flatten().collect()
    }
}

struct Queue<T> {
    tasks: VecDeque<T>,
    threads: usize,
    peak: usize,
}

type Work<'a, T> = &'a (dyn Fn(T, &dyn Fn(T)) + Sync);

struct Pool<'a, T> {
    jobs: Jobs,
    queue: Mutex<Queue<T>>,
    work: Work<'a, T>,
}

impl<T: Send> Pool<'_, T> {
    fn serve<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        while let Some(task) = self.take() {
            self.recruit(scope);
            (self.work)(task, &|more| {
                lock(&self.queue).tasks.push_back(more);
                self.recruit(scope);
            });
        }
    }

    /// A thread that gets no task ends.
    fn take(&self) -> Option<T> {
        let mut queue = lock(&self.queue);
        let task = queue.tasks.pop_front();
        queue.threads -= usize::from(task.is_none());
        task
    }

    fn recruit<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let mut queue = lock(&self.queue);
        if queue.tasks.is_empty() || queue.threads >= self.jobs.0 {
            return;
        }
        // If the system has no thread to give, those that there are do the work.
        if thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, move || self.serve(scope)).is_ok() {
            queue.threads += 1;
            queue.peak = queue.peak.max(queue.threads);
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
