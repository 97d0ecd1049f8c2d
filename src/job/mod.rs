//! What a long call carries along: its options, progress and cancelling, limits and workers.

mod batches;
mod log;
mod sorting;
mod stream;
mod waiting;
mod workers;

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::error::{Error, ErrorKind, Result};
use crate::memory::{self, Mebibytes};
use crate::options::Options;
use log::Log;
pub use log::LogLevel;
pub(crate) use waiting::Backoff;
pub(crate) use workers::on_worker_thread;

/// How long the callback is left in peace between reports of one stage.
const REPORT_INTERVAL: Duration = Duration::from_millis(10);
/// A job may have a thread for each core, or this many if that is more. Each has scratch space, so there must be a bound.
const THREADS_ON_ANY_MACHINE: usize = 256;
/// What the work between two polls is taken to allocate unchecked.
const BYTES_PER_POLL: usize = 2048;

type Callback<'a> = Box<dyn FnMut(&str, f64) -> ControlFlow<()> + Send + 'a>;

/// The options and the callbacks of one long call.
///
/// Long calls take `impl Into<Job>`, so `&options` will do when there is no callback.
pub struct Job<'a> {
    pub(crate) options: &'a Options,
    threads: usize,
    started: Instant,
    cancelled: AtomicBool,
    /// Remembered like a cancellation, so that every later poll fails too.
    out_of_memory: AtomicBool,
    reporter: Option<Mutex<Reporter<'a>>>,
    log: Log<'a>,
}

struct Reporter<'a> {
    callback: Callback<'a>,
    stage: &'static str,
    /// The part of the whole call that the stage covers.
    span: Range<f64>,
    /// The part of the whole call that stages divide among themselves.
    frame: Range<f64>,
    fraction: f64,
    due: Instant,
}

impl<'a> From<&'a Options> for Job<'a> {
    fn from(options: &'a Options) -> Self {
        Self::new(options)
    }
}

impl<'a> Job<'a> {
    /// A job with no callback. Its time limit counts from now.
    pub fn new(options: &'a Options) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = match options.common.threads as usize {
            0 => cores(),
            asked @ ..=THREADS_ON_ANY_MACHINE => asked,
            asked => asked.min(cores().max(THREADS_ON_ANY_MACHINE)),
        };
        Self {
            options,
            threads,
            started: Instant::now(),
            cancelled: AtomicBool::new(false),
            out_of_memory: AtomicBool::new(false),
            reporter: None,
            log: Log::default(),
        }
    }

    /// Calls `callback`, on the calling thread only, with the stage's name and a fraction that never falls.
    /// It cancels the job by returning [`ControlFlow::Break`].
    pub fn on_progress(mut self, callback: impl FnMut(&str, f64) -> ControlFlow<()> + Send + 'a) -> Self {
        self.reporter = Some(Mutex::new(Reporter {
            callback: Box::new(callback),
            stage: "starting",
            span: 0.0..0.0,
            frame: 0.0..1.0,
            fraction: 0.0,
            due: self.started,
        }));
        self
    }

    /// Begins a stage that covers `span` of the call, and reports it at once.
    pub(crate) fn stage(&self, name: &'static str, span: Range<f64>) -> Result<()> {
        self.report(|reporter| {
            reporter.stage = name;
            reporter.span = part_of(&reporter.frame, span);
            reporter.fraction = reporter.fraction.max(reporter.span.start);
            reporter.due = self.started;
        })
    }

    /// Runs `step`, whose stages add up to 1, as `span` of the call.
    pub(crate) fn within<T>(&self, span: Range<f64>, step: impl FnOnce() -> T) -> T {
        let Some(reporter) = self.reporter() else { return step() };
        let outer = reporter.lock().frame.clone();
        reporter.lock().frame = part_of(&outer, span);
        let outcome = step();
        reporter.lock().frame = outer;
        outcome
    }

    /// The same job, for a step whose stages cover the rest of the call from `start` on.
    pub(crate) fn starting_at(mut self, start: f64) -> Self {
        if let Some(reporter) = &mut self.reporter {
            reporter.get_mut().frame = start..1.0;
        }
        self
    }

    /// Notes that `done`, from 0 to 1, of the stage is behind us, then polls.
    pub(crate) fn advance(&self, done: f64) -> Result<()> {
        self.report(|reporter| {
            let reached = part_of(&reporter.span, 0.0..done.clamp(0.0, 1.0)).end;
            reporter.fraction = reporter.fraction.max(reached);
        })
    }

    /// Gives the host its chance to cancel. Any thread may call this, and must every few milliseconds.
    #[inline]
    pub(crate) fn poll(&self) -> Result<()> {
        self.report(|_| ())
    }

    /// Polls at every thousandth or so of a loop's steps, where each is too short to be worth a poll.
    #[inline]
    pub(crate) fn poll_at(&self, step: usize) -> Result<()> {
        if step % 1024 == 1023 { self.poll() } else { Ok(()) }
    }

    /// `items.collect()`, polling as it goes.
    pub(crate) fn collect<T>(&self, items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
        let mut collection = memory::with_capacity(items.len())?;
        for (step, item) in items.enumerate() {
            self.poll_at(step)?;
            collection.push(item);
        }
        Ok(collection)
    }

    /// The last report. A call commits its changes only after this has succeeded.
    pub(crate) fn finish(&self) -> Result<()> {
        self.stage("done", 1.0..1.0)
    }

    /// Whether the time limit has passed, so that improving should stop.
    pub(crate) fn out_of_time(&self) -> bool {
        self.options.common.time_limit.is_some_and(|limit| self.started.elapsed().as_secs_f64() >= limit)
    }

    /// Whether the time limit has passed by more than a quarter and a tenth of a second. Until then, slow searches go on
    /// for nets that would otherwise have no route.
    pub(crate) fn far_out_of_time(&self) -> bool {
        self.options
            .common
            .time_limit
            .is_some_and(|limit| self.started.elapsed().as_secs_f64() >= 1.25 * limit + 0.1)
    }

    /// Refuses work of about `bytes` that the memory limit or the system would not allow.
    pub(crate) fn require_memory(&self, bytes: usize, purpose: &str) -> Result<()> {
        match self.options.common.memory_limit {
            Some(limit) if bytes as u64 > limit.saturating_mul(1 << 20) => Err(Error::new(
                ErrorKind::OutOfMemory,
                format_args!("{purpose} needs {}, but option memory-limit is {limit} MiB", Mebibytes(bytes)),
            )),
            _ => memory::check_headroom(bytes, purpose),
        }
    }

    fn reporter(&self) -> Option<&Mutex<Reporter<'a>>> {
        self.reporter.as_ref().filter(|_| !on_worker_thread())
    }

    #[inline]
    fn report(&self, update: impl FnOnce(&mut Reporter)) -> Result<()> {
        self.log.deliver();
        if let Some(reporter) = self.reporter().filter(|_| !self.cancelled.load(Relaxed)) {
            let reporter = &mut *reporter.lock();
            update(reporter);
            if Instant::now() >= reporter.due {
                let cancelled = (reporter.callback)(reporter.stage, reporter.fraction.min(1.0)).is_break();
                self.cancelled.store(cancelled, Relaxed);
                reporter.due = Instant::now() + REPORT_INTERVAL;
            }
        }
        if self.cancelled.load(Relaxed) {
            return Err(Error::new(ErrorKind::Cancelled, "cancelled by the progress callback"));
        }
        if self.out_of_memory.load(Relaxed) || memory::spend(BYTES_PER_POLL).is_err() {
            self.out_of_memory.store(true, Relaxed);
            return Err(Error::OUT_OF_MEMORY);
        }
        Ok(())
    }
}

fn part_of(whole: &Range<f64>, part: Range<f64>) -> Range<f64> {
    let at = |share: f64| whole.start + share * (whole.end - whole.start);
    at(part.start)..at(part.end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_stages_report_fractions_that_never_fall() {
        let (options, mut seen) = (Options::new(), Vec::new());
        let job = Job::new(&options).on_progress(|_, fraction| {
            seen.push(fraction);
            ControlFlow::Continue(())
        });
        job.within(0.5..1.0, || job.stage("inner", 0.5..1.0)).unwrap();
        job.stage("earlier", 0.25..0.5).unwrap();
        job.finish().unwrap();
        drop(job);
        assert_eq!(seen, [0.75, 0.75, 1.0]);
    }

    #[test]
    fn a_cancelled_job_stays_cancelled_and_calls_back_no_more() {
        let (options, mut calls) = (Options::new(), 0);
        let job = Job::new(&options).on_progress(|_, _| {
            calls += 1;
            ControlFlow::Break(())
        });
        assert_eq!(job.poll().unwrap_err().kind(), ErrorKind::Cancelled);
        assert_eq!(job.finish().unwrap_err().kind(), ErrorKind::Cancelled);
        drop(job);
        assert_eq!(calls, 1);
    }
}
