//! The outer loop: connect, tune and check the pours, and then repair what is wrong and try again.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::board::{Area, Board};
use super::maze::Router;
use super::measure::SignalPath;
use super::obstacles::Item;
use super::pours::{self, Cut};
use super::task::{Leg, Task};
use super::tune::{self, Score, Tuned};
use crate::error::Result;
use crate::job::Job;
use crate::options::common::Effort;

/// How many paths are kept free for one cut before it is given up. Each takes room from the bus.
const MAX_REPAIRS: usize = 3;
/// The most nets or pairs that may miss their rules for a longer try, or a restart, to be made. With more, it seldom succeeds.
const MAX_LAST_FAILURES: usize = 3;

/// A routed and tuned board.
pub(super) struct Attempt {
    pub tuned: Tuned,
    pub cuts: Vec<Cut>,
    routed: Rc<Routed>,
}

impl Attempt {
    /// Less is better.
    fn rank(&self) -> (usize, usize, Score) {
        (self.routed.open.len(), self.cuts.len(), self.tuned.score)
    }
}

/// The best attempt. How much room new wires leave for meanders is partly luck, so a bus that was routed and nearly meets
/// its rules is routed again from other seeds.
pub(super) fn solve(board: &Board, task: &Task, job: &Job) -> Result<Attempt> {
    let restarts = match job.options.common.effort {
        Effort::Fast => 0,
        Effort::Balanced => 2,
        Effort::Best => 4,
    };
    let seed = job.options.common.seed;
    let mut best = solve_from(board, task, seed, job)?;
    for restart in 1..=restarts {
        let (open, cuts, score) = best.rank();
        let is_near = (1..=MAX_LAST_FAILURES).contains(&(open.max(score.failures) + cuts));
        if !is_near || best.routed.newly_routed.is_empty() || job.out_of_time() {
            break;
        }
        let next = job.within(0.95..0.95, || solve_from(board, task, seed.wrapping_add(restart), job))?;
        best = if next.rank() < best.rank() { next } else { best };
    }
    Ok(best)
}

/// Makes attempts until nothing is left to repair or the effort is used up, and returns the best.
fn solve_from(board: &Board, task: &Task, seed: u64, job: &Job) -> Result<Attempt> {
    let (max_attempts, stall_limit) = match job.options.common.effort {
        Effort::Fast => (3, 2),
        Effort::Balanced => (10, 5),
        Effort::Best => (30, 15),
    };
    // Step 1: connect the open nets, and shorten the new wires. There is no router if no net is open.
    let mut router = Router::connected(board, task, seed, job)?;
    if let Some(router) = &mut router {
        job.stage("shortening", 0.4..0.6)?;
        router.improve()?;
    }
    let (mut keepouts, mut repaired) = (Vec::new(), Vec::<Item>::new());
    let (mut best, mut count, mut stalled) = (None::<Attempt>, 0, 0);
    // Most jobs need one attempt, so each takes half of the progress that is left.
    let progress = |count: i32| 0.95 - 0.35 * 0.5_f64.powi(count);
    let best = loop {
        job.stage("tuning", progress(count)..progress(count + 1))?;
        // Step 2: tune, and find the pads that are then cut off from their pours.
        let routed = Rc::new(Routed::new(board, router.as_ref(), &keepouts, job)?);
        let attempt = routed.tune(board, task, false, job)?;
        count += 1;

        // Step 3: keep a path free for each cut, and reroute the nets that are short of room.
        let repairs = |cut: &Cut| repaired.iter().filter(|&&item| item == cut.item).count();
        let has_new_cut = attempt.cuts.iter().any(|cut| repairs(cut) == 0);
        let cuts: Vec<_> = attempt.cuts.iter().filter(|cut| repairs(cut) < MAX_REPAIRS).collect();
        let new: Vec<_> = cuts.iter().flat_map(|cut| cut.keepouts.iter().cloned()).collect();
        repaired.extend(cuts.iter().map(|cut| cut.item));
        let is_better = best.as_ref().is_none_or(|best| attempt.rank() < best.rank());
        stalled = if is_better || has_new_cut { 0 } else { stalled + 1 };
        // Each repair can lead to another cut, and an open is worse than a wait.
        let limit = if has_new_cut { 2 * max_attempts } else { max_attempts };
        let mut goes_on = count < limit && stalled < stall_limit && !job.out_of_time();
        if goes_on {
            let mut has_moved = false;
            if let Some(router) = &mut router {
                router.avoid(&new)?;
                has_moved = router.make_room(&attempt.tuned.shortfalls)?;
            }
            goes_on = has_moved || !new.is_empty();
        }
        keepouts.extend(new);
        let better = best.take().filter(|_| !is_better).unwrap_or(attempt);
        if !goes_on {
            break better;
        }
        best = Some(better);
    };
    // Step 4: a bus that nearly matches is worth a longer search for room.
    let is_near = (1..=MAX_LAST_FAILURES).contains(&best.tuned.score.failures);
    if !is_near || job.options.common.effort != Effort::Balanced || job.out_of_time() {
        return Ok(best);
    }
    job.stage("tuning", progress(count)..progress(count + 1))?;
    let last = best.routed.clone().tune(board, task, true, job)?;
    Ok(if last.rank() < best.rank() { last } else { best })
}

/// A board with the router's wires on it, before it is tuned.
struct Routed {
    /// It has the keep-outs that protect the pours. They bind the tuner, but are no part of the result.
    board: Board,
    newly_routed: Vec<usize>,
    /// Each signal that is still open, with what is in its way.
    open: Vec<(usize, Vec<String>)>,
}

impl Routed {
    fn new(given: &Board, router: Option<&Router>, keepouts: &[Area], job: &Job) -> Result<Self> {
        let (wired, newly_routed) =
            router.map_or_else(|| Ok((given.try_clone()?, Vec::new())), Router::result)?;
        let mut board = wired.try_clone()?;
        // The parts of the designer's fan-out that the new connections do not use are removed.
        for &net in &newly_routed {
            if let Some(path) = SignalPath::new(&wired, Leg { net, pads: None }, job)? {
                path.rewrite(&wired, path.live_tracks(&wired, &FxHashSet::default()), &mut board);
            }
        }
        board.areas.extend(keepouts.iter().cloned());
        let failures = router.into_iter().flat_map(Router::failures);
        Ok(Self {
            board,
            newly_routed,
            open: failures.map(|(signal, names)| (signal, names.to_vec())).collect(),
        })
    }

    fn tune(self: Rc<Self>, given: &Board, task: &Task, is_last_try: bool, job: &Job) -> Result<Attempt> {
        let mut tuned = tune::tune(&self.board, task, &self.newly_routed, is_last_try, job)?;
        tuned.board.areas.truncate(given.areas.len());
        self.open.iter().for_each(|(signal, names)| tuned.obstructions[*signal].clone_from(names));
        let cuts = pours::cuts(given, &tuned.board, &self.board.areas[given.areas.len()..], job)?;
        Ok(Attempt { tuned, cuts, routed: self })
    }
}
