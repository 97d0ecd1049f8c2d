//! What the calls that load a file share: progress, cancelling, and warnings to the log.

use std::path::Path;

use super::options::Settings;
use super::pointers::Text;
use super::status::Outcome;
use crate::error::Result;
use crate::{Job, Source};

impl Settings {
    /// Reads the file at `path` and parses it.
    pub(super) fn load<T>(&self, path: Text, parse: impl FnOnce(&Source, &Job) -> Result<T>) -> Outcome<T> {
        Ok(Source::load(path.path("path")?, self.job(), parse)?)
    }

    /// Reads files, and returns them with the job that is left for their parser.
    pub(super) fn open(&self, paths: &[&Path]) -> Result<(Vec<Source>, Job<'_>)> {
        Source::open_all(paths, self.job())
    }
}
