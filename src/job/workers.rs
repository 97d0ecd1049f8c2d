//! Threads that live for one step of one call. A pool kept between calls would hang a forked child.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{panic, thread};

use super::{Backoff, Job};
use crate::error::{Error, Result};
use crate::memory;

const STACK_BYTES: usize = 2 << 20;

thread_local! {
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is one of ours and not the host's.
pub(crate) fn on_worker_thread() -> bool {
    IS_WORKER.get()
}

impl Job<'_> {
    /// How many threads the job may use. Results must not depend on it.
    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// `work(scratch, 0)` … `work(scratch, count - 1)`, in parallel and in order, advancing the stage.
    /// Each thread makes its own scratch space. Items should be worth a few microseconds or more.
    pub(crate) fn map<S, T: Send>(
        &self,
        count: usize,
        new_scratch: impl Fn() -> Result<S> + Sync,
        work: impl Fn(&mut S, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let mut slots = memory::collected((0..count).map(|_| None))?;
        let mut scratches = memory::collected((0..self.threads).map(|_| ()))?;
        let queue = Queue::new(slots.iter_mut());
        self.on_each_thread(&mut scratches[..self.threads.min(count)], |()| {
            let mut scratch = None;
            queue.drain(|index, slot| {
                self.advance(index as f64 / count as f64)?;
                let scratch = match &mut scratch {
                    Some(scratch) => scratch,
                    none => none.insert(new_scratch()?),
                };
                *slot = Some(work(scratch, index)?);
                Ok(())
            });
        });
        queue.outcome()?;
        self.poll()?;
        memory::collected(slots.into_iter().flatten())
    }

    /// Hands each of `items` to `work`, on all threads.
    pub(crate) fn each<T>(
        &self,
        items: impl ExactSizeIterator<Item = T> + Send,
        work: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.for_each(&mut vec![(); self.threads], items, |(), item| work(item))
    }

    /// Hands each of `items` to `work` on one of as many threads as there are `scratches`.
    pub(crate) fn for_each<S: Send, T>(
        &self,
        scratches: &mut [S],
        items: impl ExactSizeIterator<Item = T> + Send,
        work: impl Fn(&mut S, T) -> Result<()> + Sync,
    ) -> Result<()> {
        let threads = scratches.len().min(items.len());
        let queue = Queue::new(items);
        self.on_each_thread(&mut scratches[..threads], |scratch| {
            queue.drain(|_, item| self.poll().and_then(|()| work(scratch, item)));
        });
        queue.outcome()?;
        self.poll()
    }

    /// Runs `work` once for each scratch that gets a thread, the first on this one. Spawning may fail, so
    /// `work` must share its load dynamically.
    pub(crate) fn on_each_thread<S: Send>(&self, scratches: &mut [S], work: impl Fn(&mut S) + Sync) {
        if let Some((own, others)) = scratches.split_first_mut() {
            self.beside_workers(others, &work, || work(own));
        }
    }

    /// Runs `own` on this thread, and meanwhile `work` once for each scratch that gets a thread.
    pub(super) fn beside_workers<S: Send, T>(
        &self,
        scratches: &mut [S],
        work: impl Fn(&mut S) + Sync,
        own: impl FnOnce() -> T,
    ) -> T {
        if scratches.is_empty() {
            return own();
        }
        thread::scope(|scope| {
            let spawn = |scratch| {
                let work = &work;
                let worker = move || {
                    IS_WORKER.set(true);
                    work(scratch);
                };
                // A thread that gets its stack but not its first few blocks would abort.
                memory::check_headroom(2 * STACK_BYTES, "a thread").ok()?;
                thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, worker).ok()
            };
            let workers: Vec<_> = scratches.iter_mut().map_while(spawn).collect();
            let outcome = own();
            // Waiting on a channel would leave a record in the host's thread, which leaks if that thread is ending.
            let mut backoff = Backoff::default();
            while !workers.iter().all(|worker| worker.is_finished()) {
                // A cancellation is remembered: the workers and our caller meet it at their next poll.
                let _ = backoff.wait(self);
            }
            for worker in workers {
                worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
            }
            outcome
        })
    }
}

/// Items that threads take in order. Of several errors it keeps the earliest item's, as one thread would.
///
/// The lock is the standard one: `parking_lot` keeps waiters in a global table, which a fork can leave stale.
struct Queue<I>(Mutex<QueueState<I>>);

struct QueueState<I> {
    items: std::iter::Enumerate<I>,
    failure: Option<(usize, Error)>,
}

impl<I: Iterator> Queue<I> {
    fn new(items: I) -> Self {
        Self(Mutex::new(QueueState { items: items.enumerate(), failure: None }))
    }

    fn lock(&self) -> MutexGuard<'_, QueueState<I>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self) -> Option<(usize, I::Item)> {
        let mut state = self.lock();
        if state.failure.is_some() { None } else { state.items.next() }
    }

    fn drain(&self, mut work: impl FnMut(usize, I::Item) -> Result<()>) {
        while let Some((index, item)) = self.take() {
            if let Err(error) = work(index, item) {
                let failure = &mut self.lock().failure;
                if failure.as_ref().is_none_or(|&(earliest, _)| index < earliest) {
                    *failure = Some((index, error));
                }
            }
        }
    }

    fn outcome(self) -> Result<()> {
        self.lock().failure.take().map_or(Ok(()), |(_, error)| Err(error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    #[test]
    fn results_and_errors_are_those_of_one_thread() {
        for threads in [1, 2, 7] {
            let mut options = Options::new();
            options.set("threads", threads).unwrap();
            let job = Job::new(&options);
            let squares = job.map(500, || Ok(()), |(), index| Ok(index * index)).unwrap();
            assert!(squares.into_iter().eq((0..500).map(|index| index * index)));
            let failing = |_: &mut (), index| if index < 40 { Ok(()) } else { Err(Error::invalid(index)) };
            assert_eq!(job.map(500, || Ok(()), failing).unwrap_err().to_string(), "40");
        }
    }
}
