//! The worker threads of one call. They start when a step first wants them, and end with the call, since a pool kept
//! between calls would hang a forked child.
//!
//! A call has dozens of short parallel steps, and the system may take milliseconds to give a new thread a core. So the
//! threads stay from step to step. The standard library lends borrowed data only to threads that it has just started,
//! and the crates that lend it to a pool keep global or thread-local state that outlives the call.

#![allow(unsafe_code)]

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use once_cell::sync::OnceCell;

use super::Backoff;
use crate::memory;

const STACK_BYTES: usize = 2 << 20;

thread_local! {
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is one of ours and not the host's.
pub(crate) fn on_worker_thread() -> bool {
    IS_WORKER.get()
}

type Task<'a> = &'a (dyn Fn() + Sync);

#[derive(Default)]
pub(super) struct Pool(OnceCell<Arc<Shared>>);

/// The locks are the standard ones: `parking_lot` keeps waiters in a global table, which a fork can leave stale.
#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    /// Counts the changes of the state that idle workers must see. It rises only under the lock.
    changes: AtomicUsize,
    changed: Condvar,
    /// How many workers are inside the task. It rises only under the lock.
    running: AtomicUsize,
}

#[derive(Default)]
struct State {
    /// The task of the step that is under way, which is valid until its `Step` is dropped.
    task: Option<Task<'static>>,
    /// How many more workers may enter it.
    vacancies: usize,
    first_panic: Option<Box<dyn Any + Send>>,
    threads: Vec<JoinHandle<()>>,
    is_closed: bool,
}

impl Pool {
    /// Runs `own` on this thread, and meanwhile `task` up to `times` times on the workers. No worker enters the task after
    /// `own` has returned, and `wait` is called until all have left it. A step within a step gets no workers.
    pub fn run<T>(&self, task: Task, times: usize, own: impl FnOnce() -> T, mut wait: impl FnMut()) -> T {
        let shared = self.0.get_or_init(Arc::default);
        let mut state = shared.lock();
        if state.task.is_some() {
            drop(state);
            return own();
        }
        while state.threads.len() < times && start_worker(shared, &mut state.threads).is_some() {}
        // SAFETY: only the lifetime changes. Dropping the step, on a panic too, takes the task back and waits until no
        // worker is inside it, and that happens before this function is left.
        state.task = Some(unsafe { std::mem::transmute::<Task<'_>, Task<'static>>(task) });
        state.vacancies = times;
        let step = Step(shared);
        shared.announce(state);

        let outcome = own();
        if let Some(payload) = step.end(&mut wait) {
            panic::resume_unwind(payload);
        }
        outcome
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let Some(shared) = self.0.get() else { return };
        let mut state = shared.lock();
        state.is_closed = true;
        let threads = std::mem::take(&mut state.threads);
        shared.announce(state);
        threads.into_iter().for_each(|thread| _ = thread.join());
    }
}

/// Returns `None` if the system has no room for another thread.
fn start_worker(shared: &Arc<Shared>, threads: &mut Vec<JoinHandle<()>>) -> Option<()> {
    // A thread that gets its stack but not its first few blocks would abort.
    memory::check_headroom(2 * STACK_BYTES, "a thread").ok()?;
    let shared = Arc::clone(shared);
    threads.push(thread::Builder::new().stack_size(STACK_BYTES).spawn(move || shared.serve()).ok()?);
    Some(())
}

/// The time during which workers may borrow a task.
struct Step<'a>(&'a Shared);

impl Step<'_> {
    /// Waits for the workers inside the task, and returns the first panic among them.
    fn end(&self, wait: &mut dyn FnMut()) -> Option<Box<dyn Any + Send>> {
        self.0.lock().vacancies = 0;
        while self.0.running.load(Acquire) > 0 {
            wait();
        }
        self.0.lock().first_panic.take()
    }
}

impl Drop for Step<'_> {
    fn drop(&mut self) {
        let unseen_panic = self.end(&mut thread::yield_now);
        self.0.lock().task = None;
        drop(unseen_panic);
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn announce(&self, state: MutexGuard<State>) {
        self.changes.fetch_add(1, Relaxed);
        drop(state);
        self.changed.notify_all();
    }

    /// The life of a worker.
    fn serve(&self) {
        IS_WORKER.set(true);
        loop {
            let mut state = self.lock();
            match state.task {
                _ if state.is_closed => return,
                Some(task) if state.vacancies > 0 => {
                    state.vacancies -= 1;
                    self.running.fetch_add(1, Relaxed);
                    drop(state);
                    if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(task)) {
                        self.lock().first_panic.get_or_insert(payload);
                    }
                    self.running.fetch_sub(1, Release);
                }
                _ => self.wait_for_a_change(state),
            }
        }
    }

    /// The next step usually follows at once, so a worker stays awake for a while.
    fn wait_for_a_change(&self, state: MutexGuard<State>) {
        let (seen, mut backoff) = (self.changes.load(Relaxed), Backoff::default());
        let is_unchanged = || self.changes.load(Relaxed) == seen;
        drop(state);
        while is_unchanged() && backoff.wait_awake() {}
        drop(self.changed.wait_while(self.lock(), |_| is_unchanged()));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn the_same_workers_serve_every_step_and_have_left_when_it_returns() {
        let (pool, threads) = (Pool::default(), Mutex::new(HashSet::new()));
        for times in [3, 1, 2, 3].repeat(50) {
            let (all_inside, left) = (Barrier::new(times + 1), AtomicUsize::new(0));
            let task = || {
                all_inside.wait();
                threads.lock().unwrap().insert(thread::current().id());
                left.fetch_add(usize::from(on_worker_thread()), Relaxed);
            };
            pool.run(&task, times, || _ = all_inside.wait(), thread::yield_now);
            assert_eq!(left.into_inner(), times);
        }
        assert_eq!(threads.into_inner().unwrap().len(), 3);
    }

    #[test]
    fn a_step_within_a_step_runs_on_its_caller() {
        let (pool, entered) = (Pool::default(), AtomicUsize::new(0));
        let inner = || pool.run(&|| _ = entered.fetch_add(1, Relaxed), 2, || 7, thread::yield_now);
        assert_eq!(pool.run(&|| _ = inner(), 2, inner, thread::yield_now), 7);
        assert_eq!(entered.into_inner(), 0);
    }

    #[test]
    fn a_panic_on_either_side_waits_for_the_workers_and_leaves_the_pool_usable() {
        let pool = Pool::default();
        for culprit in ["worker", "caller", "waiting", "worker"] {
            let (both_inside, has_left) = (Barrier::new(2), AtomicUsize::new(0));
            let fail_as = |role: &'static str| (role == culprit).then(|| panic::panic_any(role));
            let may_leave = AtomicUsize::new(0);
            let task = || {
                both_inside.wait();
                while may_leave.load(Relaxed) == 0 {
                    thread::yield_now();
                }
                has_left.store(1, Relaxed);
                fail_as("worker");
            };
            let own = || {
                both_inside.wait();
                may_leave.store(usize::from(culprit == "caller"), Relaxed);
                fail_as("caller");
            };
            let wait = || {
                may_leave.store(1, Relaxed);
                fail_as("waiting");
            };
            let payload =
                panic::catch_unwind(AssertUnwindSafe(|| pool.run(&task, 1, own, wait))).unwrap_err();
            assert_eq!((payload.downcast_ref(), has_left.into_inner()), (Some(&culprit), 1));
        }
    }
}
