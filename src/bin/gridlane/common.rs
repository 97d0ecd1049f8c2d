//! What the commands share: flags, the progress bar, and the reading of grids.

use std::collections::BTreeSet;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;

use clap::Args;
use gridlane::grid::Grid;
use gridlane::{Job, LogLevel, Options, Source};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::files;
pub use crate::files::{check_outputs, open, print, save_if_asked, tell};

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const PROGRESS_STEPS: u64 = 1000;

/// Whether a result meets every constraint.
pub enum Verdict {
    Met,
    Unmet,
}

impl Verdict {
    pub fn met_if(met: bool) -> Self {
        if met { Self::Met } else { Self::Unmet }
    }
}

/// The flags of every command.
#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct CommonFlags {
    /// Print one JSON object in place of the summary
    #[arg(long)]
    pub json: bool,
    /// Threads to use; the result is the same for any number [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<u32>,
    /// Seed for whatever is drawn at random
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Refuse a job that needs more working memory than this
    #[arg(long, value_name = "MIB")]
    memory_limit: Option<u64>,
}

impl CommonFlags {
    pub fn options(&self) -> Outcome<Options> {
        if self.json {
            files::reserve_standard_output_for_json()?;
        }
        let mut options = Options::new();
        options.set("threads", self.threads.unwrap_or(0))?;
        set_if_given(&mut options, "seed", self.seed)?;
        set_if_given(&mut options, "memory-limit", self.memory_limit)?;
        files::read_under(&options);
        Ok(options)
    }
}

/// The flags of the commands that route.
#[derive(Args)]
pub struct EffortFlags {
    /// How much time to trade for quality [default: balanced]
    #[arg(long, value_parser = ["fast", "balanced", "best"])]
    effort: Option<String>,
    /// Stop improving after this long, and keep the best result so far
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<f64>,
}

impl EffortFlags {
    pub fn apply(&self, options: &mut Options) -> Outcome {
        set_if_given(options, "effort", self.effort.as_ref())?;
        set_if_given(options, "time-limit", self.time_limit)
    }
}

pub fn set_if_given(options: &mut Options, name: &str, value: Option<impl ToString>) -> Outcome {
    if let Some(value) = value {
        options.set(name, value)?;
    }
    Ok(())
}

/// A bar on standard error that lasts as long as its last clone, if that is a terminal.
fn progress_bar() -> Option<ProgressBar> {
    let style = ProgressStyle::with_template("{bar:32} {percent:>3}% {msg}{prefix}");
    let bar = io::stderr().is_terminal().then(|| ProgressBar::new(PROGRESS_STEPS))?;
    Some(
        bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear),
    )
}

fn job_with_bar(options: &Options, bar: Option<ProgressBar>) -> Job<'_> {
    let Some(bar) = bar else { return Job::new(options) };
    let same_bar = bar.clone();
    let job =
        Job::new(options).on_statistic(move |name, value| same_bar.set_prefix(format!(" ({name}: {value})")));
    job.on_progress(move |stage, fraction| {
        bar.set_position((fraction * PROGRESS_STEPS as f64) as u64);
        bar.set_message(stage.to_owned());
        ControlFlow::Continue(())
    })
}

/// A job that prints warnings as they arise, and shows a progress bar for as long as it lives if standard error is a
/// terminal.
pub fn job(options: &Options) -> Job<'_> {
    logging_job(options, false)
}

/// As [`job`], but if `is_verbose` it prints the rest of the log too.
pub fn logging_job(options: &Options, is_verbose: bool) -> Job<'_> {
    let bar = progress_bar();
    job_with_bar(options, bar.clone()).on_log(move |level, message| {
        let print = match level {
            LogLevel::Warning => warn_once,
            _ if is_verbose => |message: &str| tell(message),
            _ => return,
        };
        bar.as_ref().map_or_else(|| print(message), |bar| bar.suspend(|| print(message)));
    })
}

/// Reads a global routing problem on all threads, and prints its warnings. With `nets`, `problem` is an ISPD 2024
/// `.cap` file.
pub fn read_problem(problem: &Source, nets: Option<&Path>, options: &Options) -> Outcome<Grid> {
    Ok(match nets {
        Some(nets) => Grid::read_ispd2024(problem, &open(nets)?, job(options))?,
        None => Grid::read_with(problem, job(options))?,
    })
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| warn_once(warning));
}

/// A warning may come both from the log and from an object, or from each of several jobs.
fn warn_once(warning: &str) {
    static PRINTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if PRINTED.lock().is_ok_and(|mut printed| printed.insert(warning.into())) {
        tell(format_args!("warning: {warning}"));
    }
}
