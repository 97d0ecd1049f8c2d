//! Routing and length matching of the buses of a printed circuit board.
//!
//! A [`Board`] and its length [`Rules`] go in. [`measure`] only reports; [`route`] connects what is open, tunes,
//! and gives a [`Routing`] that holds the changed board.
//!
//! ```
//! use gridlane::pcb::{self, Board, Metric, PadShape, Reference, Rules};
//!
//! let mut board = Board::new(&["F.Cu", "B.Cu"])?;
//! let round = PadShape::Rectangle { size: [0.6, 0.6], radius: 0.3 };
//! for (net, y, x) in [("D0", 0.0, 12.0), ("D1", 3.0, 9.0)] {
//!     board.add_net(net, "Default")?;
//!     board.add_pad(&format!("U1.{net}"), net, Some("F.Cu"), [0.0, y], 0.0, round)?;
//!     board.add_pad(&format!("U2.{net}"), net, Some("F.Cu"), [x, y], 0.0, round)?;
//! }
//! let mut rules = Rules::new();
//! rules.add_group("data", &["D*"], Metric::Length, 0.1, Reference::Longest)?;
//! let routing = pcb::route(&board, &rules, &gridlane::Options::new())?;
//! routing.verify()?;
//! assert!(routing.nets().iter().all(|net| (11.9..12.1).contains(&net.length())));
//! # Ok::<(), gridlane::Error>(())
//! ```
//!
//! **Method.** `task` looks up the names in the rules, and `connectivity` and `measure` find each net's path from pad
//! to pad. The maze router in `maze` connects the open nets on a grid, the tuner in `tune` then matches the lengths
//! without one, and `pours` checks that the new copper cuts no pad off from its pour. If it does, or if tuning leaves
//! a new connection short of room, the router reroutes and the board is tuned again.
//!
//! **Cost.** `attempts` keeps the best of these attempts: the one with the fewest open nets, then the fewest pads cut
//! off, then the fewest nets that miss their rules, and then the least miss. The option `effort` limits their number.
//! `maze` and `tune` each give their own cost function and complexity.

mod attempts;
pub(crate) mod board;
pub(crate) mod build;
mod connectivity;
mod corners;
mod lattice;
mod maze;
mod measure;
mod obstacles;
mod pours;
mod routing;
pub(crate) mod rules;
pub(crate) mod task;
mod tune;

pub use board::{Board, Track, Via};
pub use build::PadShape;
pub use routing::{GroupReport, NetReport, Routing, Status};
pub use rules::{Metric, Reference, Rules};

use rustc_hash::FxHashMap;

use crate::error::{Result, ensure};
use crate::job::Job;
use attempts::{Attempt, solve};
use routing::Flaws;
use task::Task;
use tune::Tuned;

/// Reports each net's length and delay, and whether it meets its rules. Nothing changes.
pub fn measure<'a>(board: &Board, rules: &Rules, job: impl Into<Job<'a>>) -> Result<Routing> {
    compare(board, board, rules, job)
}

/// Reports on `result` as a routing of `board`, whoever made it, so that it can be verified and drawn. Only the
/// tracks and vias of `result` are used. A warning of the new board names each pad that they cut off from its pour.
pub fn compare<'a>(board: &Board, result: &Board, rules: &Rules, job: impl Into<Job<'a>>) -> Result<Routing> {
    let (job, is_same) = (job.into(), std::ptr::eq(board, result));
    let (board, task) = begin(board, rules, &job)?;
    let board = &board;
    let has_same_nets = board.nets.iter().map(|net| &net.name).eq(result.nets.iter().map(|net| &net.name));
    ensure!(
        has_same_nets && board.layers.len() == result.layers.len(),
        "the two boards differ in their nets or layers"
    );
    let mut changed = board.try_clone()?;
    if !is_same {
        let tracks: FxHashMap<_, _> = board
            .tracks
            .iter()
            .map(|old| ((old.segment.key(), old.layer, old.net), [old.origin, old.in_file]))
            .collect();
        let via_key = |via: &Via| (via.centre.key(), via.size().map(f64::to_bits), via.span, via.net);
        let vias: FxHashMap<_, _> =
            board.vias.iter().map(|old| (via_key(old), [old.origin, old.in_file])).collect();

        let track = |new: &Track| {
            let [origin, in_file] =
                tracks.get(&(new.segment.key(), new.layer, new.net)).copied().unwrap_or_default();
            Track { origin, in_file, ..*new }
        };
        let via = |new: &Via| {
            let [origin, in_file] = vias.get(&via_key(new)).copied().unwrap_or_default();
            Via { origin, in_file, ..*new }
        };
        changed.tracks = job.collect(result.tracks.iter().map(track))?;
        changed.vias = job.collect(result.vias.iter().map(via))?;
    }
    let cuts = pours::cuts(board, &changed, &[], &job)?;
    warn(&mut changed, cuts.iter().map(|cut| cut.warning.clone()), &job);
    Routing::new(
        board,
        changed,
        task,
        Vec::new(),
        Flaws { cut_pads: cuts.len(), acute_corners: Vec::new() },
        &job,
    )
}

/// Connects the open nets that the rules name, and tunes them all. A net that cannot meet its rules is no error.
///
/// Reads the options `meander-gap` and `meander-height`, in millimetres, and `effort`, `seed` and `time-limit`.
pub fn route<'a>(board: &Board, rules: &Rules, job: impl Into<Job<'a>>) -> Result<Routing> {
    let job = job.into();
    let (board, task) = begin(board, rules, &job)?;
    let board = &board;
    let Attempt { tuned: Tuned { board: mut routed, obstructions, warnings, .. }, cuts, .. } =
        solve(board, &task, &job)?;
    let acute_corners = corners::new_in(&routed, board, &task);
    let warnings = task
        .gap_warnings(board)
        .chain(warnings)
        .chain(acute_corners.iter().map(|corner| corner.warning(board)));
    warn(&mut routed, warnings.chain(cuts.iter().map(|cut| cut.warning.clone())), &job);
    Routing::new(board, routed, task, obstructions, Flaws { cut_pads: cuts.len(), acute_corners }, &job)
}

fn warn(board: &mut Board, warnings: impl Iterator<Item = String>, job: &Job) {
    board.warnings.extend(warnings.inspect(|warning| job.warn(warning)));
}

/// Looks up the rules, and copies the board. In the copy no track or via is new, even if an earlier routing has made it.
fn begin(board: &Board, rules: &Rules, job: &Job) -> Result<(Board, Task)> {
    /// The copies of the board and the indexes that are alive at once, and the tuner's copies of its tracks.
    const COPIES: usize = 7;
    const TUNING_BYTES: usize = 2 << 20;
    job.stage("measuring", 0.0..0.05)?;
    job.require_memory(COPIES * board.footprint() + TUNING_BYTES, "working on the board")?;
    let mut given = board.try_clone()?;
    given.tracks.iter_mut().enumerate().for_each(|(number, track)| track.origin = Some(number));
    given.vias.iter_mut().enumerate().for_each(|(number, via)| via.origin = Some(number));
    Task::new(&given, rules, job).map(|task| (given, task))
}
