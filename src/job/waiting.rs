//! How the threads of one step wait for one another. They share no lock on which one could sleep through a
//! cancellation.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::Job;
use crate::error::Result;

/// A waiting thread spins, since most waits take microseconds; then yields; and then sleeps.
const SPINS: u32 = 2000;
const YIELDS: u32 = 200;
const NAP: Duration = Duration::from_micros(100);

/// One wait, which takes less of the processor the longer it lasts.
#[derive(Default)]
pub(crate) struct Backoff(u32);

impl Backoff {
    pub fn wait(&mut self, job: &Job) -> Result<()> {
        self.0 = self.0.saturating_add(1);
        if self.0 < SPINS {
            std::hint::spin_loop();
        } else if self.0 < SPINS + YIELDS {
            std::thread::yield_now();
        } else {
            std::thread::sleep(NAP);
            job.poll()?;
        }
        Ok(())
    }
}

/// Keeps what threads write often off one another's cache lines.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Padded<T>(pub T);

/// Raises a flag when a thread leaves, by a panic too, so that no other waits for it.
pub(super) struct RaiseOnDrop<'a>(pub &'a AtomicBool);

impl Drop for RaiseOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}
