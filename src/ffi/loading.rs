//! What the calls that load a file share: progress, cancelling, and warnings to the log.

use std::path::Path;

use super::options::Settings;
use super::pointers::Text;
use super::status::Outcome;
use crate::error::Result;
use crate::formats::source::READING_SHARE;
use crate::{Job, Source, memory};

impl Settings {
    /// Reads the file at `path` and parses it.
    pub(super) fn load<T>(&self, path: Text, parse: impl FnOnce(&Source, &Job) -> Result<T>) -> Outcome<T> {
        let (sources, job) = self.open(&[path.path("path")?])?;
        job.stage("parsing", 0.0..1.0)?;
        let loaded = parse(&sources[0], &job)?;
        job.finish()?;
        Ok(loaded)
    }

    /// Reads files, and returns them with the job that is left for their parser.
    pub(super) fn open(&self, paths: &[&Path]) -> Result<(Vec<Source>, Job<'_>)> {
        let (job, mut sources) = (self.job(), memory::with_capacity(paths.len())?);
        let reached = |files: usize| READING_SHARE * files as f64 / paths.len() as f64;
        for (index, path) in paths.iter().enumerate() {
            sources
                .push(job.within(reached(index)..reached(index + 1), || Source::open_as_stage(path, &job))?);
        }
        Ok((sources, job.starting_at(READING_SHARE)))
    }
}
