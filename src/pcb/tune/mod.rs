//! Length tuning in place, among all the other copper of a board.
//!
//! **Problem.** Every signal is connected. Change only unlocked tracks of the signals, and no via, so that each
//! group and pair meets its rule.
//!
//! **Method.** There is no grid: tracks are polylines, and each move is tested exactly against a spatial index. What
//! moves is a *run*, a chain of unlocked tracks on one layer between two fixed points. [`goals`] gives each signal a
//! *window*, the range of lengths that meets its rules.
//!
//! A signal that is too long has its meanders lowered ([`drag`]) or is pulled tight ([`tighten`]); if that is not
//! enough, its group is matched to a greater length. A signal that is too short gets serpentines ([`serpentine`]),
//! and moves others aside if it must ([`shove`]). While some are still short, [`pack`] shares the room out again.
//! At the end, [`finish`] removes the jogs that are left.
//!
//! **Cost.** Each net or pair that is outside its window costs a constant plus the square of its miss. The search
//! follows that cost, but of two results the better is the one in which fewer are outside.
//!
//! **Complexity.** A pass that pulls a run of n segments tight tries O(n²) shortcuts, and a serpentine takes one
//! search for obstacles along each straight part. Packing stops after a number of searches that is proportional to
//! the signals.

mod adjust;
mod coupling;
mod drag;
mod finish;
mod goals;
mod layout;
mod pack;
mod runs;
mod serpentine;
mod shove;
mod tighten;
mod verdict;

use rustc_hash::FxHashSet;

use super::board::{Board, MAX_COORDINATE, Track};
use super::measure::SignalPath;
use super::task::{MatchTo, Task};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::job::Job;
use adjust::Adjuster;
use goals::Goal;
use layout::{Layout, Owner};
pub(super) use pack::Score;
use pack::{Packer, Unit};
use verdict::Extents;

/// How often the reference lengths may rise because a net turns out not to get short enough.
const MAX_PLANS: usize = 6;
/// Nanometres added to the shortest length that a net has reached, so that it can be reached again.
const SHORTEST_MARGIN: f64 = 2000.0;
/// How many things in a failing signal's way are named.
const MAX_OBSTRUCTIONS: usize = 4;

/// A pair that keeps less than this share of its coupling gets a warning. Corners and the correction of skew take less.
const MIN_COUPLING_KEPT: f64 = 0.5;

/// A tuned board.
pub(super) struct Tuned {
    pub board: Board,
    /// For each signal, the nanometres that it is still too short.
    pub shortfalls: Vec<f64>,
    /// For each signal that misses its window, what lies closest along it.
    pub obstructions: Vec<Vec<String>>,
    pub score: Score,
    /// One for each pair that tuning has pulled apart.
    pub warnings: Vec<String>,
    extents: Extents,
}

/// Tunes a board. `newly_routed` lists the nets that the router has just connected. A last try looks for room for
/// longer.
pub(super) fn tune(
    board: &Board,
    task: &Task,
    newly_routed: &[usize],
    is_last_try: bool,
    job: &Job,
) -> Result<Tuned> {
    let tuned = tune_to(board, task, newly_routed, is_last_try, job)?;
    // A net that cannot reach its target pulls the rest of its groups out of their match, so it is also tried without.
    let (mut relaxed, mut has_relaxed) = (task.clone(), false);
    for rule in relaxed.constraints.iter_mut().filter(|rule| matches!(rule.reference, MatchTo::Target(_))) {
        let groups_of = |signal| {
            task.constraints.iter().filter(|rule| !rule.is_pair && rule.signals.contains(&signal)).count()
        };
        let missing: Vec<_> =
            tuned.extents.misses(rule).map(|miss| miss.0).filter(|&signal| groups_of(signal) > 1).collect();
        rule.signals.retain(|signal| !missing.contains(signal));
        has_relaxed |= !missing.is_empty();
    }
    if !has_relaxed {
        return Ok(tuned);
    }
    let other = tune_to(board, &relaxed, newly_routed, is_last_try, job)?;
    Ok(match other.extents.verdict(task) < tuned.extents.verdict(task) {
        true => Tuned { board: other.board, warnings: other.warnings, extents: other.extents, ..tuned },
        false => tuned,
    })
}

fn tune_to(
    board: &Board,
    task: &Task,
    newly_routed: &[usize],
    is_last_try: bool,
    job: &Job,
) -> Result<Tuned> {
    // Step 1: split the board into the runs that may move and the fixed copper around them.
    let paths = (0..task.signals.len()).map(|signal| SignalPath::of_signal(board, task, signal, job));
    let paths = paths.collect::<Result<Vec<_>>>()?;
    let poll = |count| job.poll_at(count);
    let (context, runs, kept) = runs::extract(board, task, &paths, newly_routed, job.options, &poll);
    let given = Layout { context: &context, runs };
    let signals = 0..task.signals.len();
    let units: Vec<Unit> = (signals.clone().filter(|&signal| paths[signal].is_some()))
        .filter(|&signal| given.partner(signal).is_none_or(|partner| partner > signal))
        .map(|signal| [signal].into_iter().chain(given.partner(signal)).collect())
        .collect();

    let mut start = given.clone();
    // Step 2: pull the runs that hold new tracks tight, and leave those that are all the designer's. One run's
    // tightening makes room for another's, hence two passes.
    let new: FxHashSet<_> =
        board.tracks.iter().filter(|track| track.is_new()).map(|track| track.segment.key()).collect();
    let is_new = |run: &usize| given.runs[*run].segments.iter().any(|segment| new.contains(&segment.key()));
    for run in (0..2).flat_map(|_| (0..given.runs.len()).filter(is_new)) {
        start.tighten_run(run, Bounds::ALL, &|_| false);
        start.trim_ends(run);
    }
    // Step 3: shorten what is too long, which settles every signal's window.
    let (mut layout, goals) = shorten(&start, &units, job)?;
    // Step 4: lengthen what is too short, and undo the changes that gained nothing.
    let packer = Packer { units: &units, goals: &goals };
    let is_given = |unit: &Unit| !context.signals[unit[0]].is_newly_routed;
    let is_kept: Vec<_> =
        units.iter().zip(packer.misses(&start)).map(|(unit, miss)| is_given(unit) && miss == 0.0).collect();
    packer.pack(&mut layout, &is_kept, is_last_try, job)?;
    undo_setbacks(&mut layout, &start, &packer);
    layout.remove_jogs(&given, &packer);
    job.poll()?;

    // Step 5: write the signals that have changed back into a copy of the board.
    let mut tuned = board.try_clone()?;
    for (signal, (paths, kept)) in paths.iter().zip(kept).enumerate() {
        let Some(paths) = paths else { continue };
        // KiCad counts dead ends into a net's length, so they go if they would spoil the match that it shows.
        let dead_ends: f64 = paths.iter().map(|path| path.dead_ends(board).length).sum();
        let slack = layout.slack(signal, &goals[signal]).meet(layout.skew_slack(signal));
        let is_untouched = layout.is_same(&given, signal) && !context.signals[signal].is_newly_routed;
        if is_untouched && (slack.contains(dead_ends) || !slack.contains(0.0)) {
            continue;
        }
        for (path, mut tracks) in paths.iter().zip(kept) {
            for run in layout.runs[layout.runs_of(signal)].iter().filter(|run| run.net == path.net) {
                tracks.extend(run.segments.iter().map(|&segment| Track::new(segment, run.layer, run.net)));
            }
            path.rewrite(board, tracks, &mut tuned);
        }
    }
    let slack = |signal: usize| layout.slack(signal, &goals[signal]).meet(layout.skew_slack(signal));
    let obstructions =
        |signal| if slack(signal).contains(0.0) { Vec::new() } else { layout.obstructions(signal) };
    Ok(Tuned {
        board: tuned,
        shortfalls: signals.clone().map(|signal| slack(signal).min.max(0.0)).collect(),
        obstructions: signals.map(obstructions).collect(),
        score: packer.score(&layout),
        warnings: units.iter().filter_map(|unit| layout.warning_of_coupling(&start, unit)).collect(),
        extents: Extents::of(&layout),
    })
}

/// Shortens what is too long, and returns the goals that are left once it is known how short each signal can get.
///
/// At first, a designer's net is assumed able to lose any length, and a new connection none, as it is tight already.
/// Each round plans with these limits, tries the plan, and lowers the limit of each signal that stayed too long.
fn shorten<'a>(start: &Layout<'a>, units: &[Unit], job: &Job) -> Result<(Layout<'a>, Vec<Goal>)> {
    let mut spare: Vec<_> = start
        .context
        .signals
        .iter()
        .map(|signal| if signal.is_newly_routed { 0.0 } else { MAX_COORDINATE })
        .collect();
    let mut layout = start.clone();
    for _ in 0..MAX_PLANS {
        let goals = start.goals(&spare);
        let adjuster = Adjuster { goals: &goals, pending: Vec::new(), prefers_wide_gaps: false };
        layout = start.clone();
        for unit in units.iter().chain(units) {
            job.poll()?;
            adjuster.shorten(&mut layout, unit);
        }
        let mut has_learnt = false;
        for &signal in
            units.iter().flatten().filter(|&&signal| layout.slack(signal, &goals[signal]).max < 0.0)
        {
            let lost = ((start.extent(signal) - layout.extent(signal)).length - SHORTEST_MARGIN).max(0.0);
            has_learnt |= lost < spare[signal];
            spare[signal] = spare[signal].min(lost);
        }
        if !has_learnt {
            return Ok((layout, goals));
        }
    }
    let goals = layout.goals(&vec![0.0; spare.len()]);
    Ok((layout, goals))
}

/// Puts back each unit that is no nearer to its window than it was, or everything if there is no room for that.
fn undo_setbacks<'a>(layout: &mut Layout<'a>, start: &Layout<'a>, packer: &Packer) {
    let before = packer.misses(start);
    for ((unit, miss), before) in packer.units.iter().zip(packer.misses(layout)).zip(before) {
        if miss < before {
            continue;
        }
        let (mut trial, runs) = (layout.clone(), || unit.iter().flat_map(|&signal| start.runs_of(signal)));
        runs().for_each(|run| trial.runs[run] = start.runs[run].clone());
        if trial.fits_as_in(start, runs()) {
            *layout = trial;
        }
    }
    let verdict = |layout: &Layout| Extents::of(layout).verdict(layout.context.task);
    if packer.score(layout) > packer.score(start) || verdict(layout) > verdict(start) {
        *layout = start.clone();
    }
}

impl Layout<'_> {
    /// A warning, if a pair runs side by side much less than it did in `start`.
    fn warning_of_coupling(&self, start: &Layout, unit: &Unit) -> Option<String> {
        let &[one, other] = &unit[..] else { return None };
        let [before, after] = [start, self].map(|layout| layout.coupling(one));
        let [one, other] =
            [one, other].map(|signal| &self.context.board.nets[self.context.task.signals[signal].net()].name);
        (after < MIN_COUPLING_KEPT * before).then(|| {
            let [before, after] = [before, after].map(|share| (100.0 * share).round());
            format!("{one} and {other} run side by side for {after} % of their length, and did for {before} % before tuning")
        })
    }

    /// What takes the most room from beside a signal's tracks.
    fn obstructions(&self, signal: usize) -> Vec<String> {
        let (board, mut tally) = (self.context.board, Vec::<(String, f64)>::new());
        for run in self.runs_of(signal) {
            for segment in &self.runs[run].segments {
                self.collides(run, &segment.chord().grown(self.pitch(run)), |owner| {
                    let name = match owner {
                        Owner::Fixed(obstacle) => obstacle.describe(board),
                        Owner::Run { run, .. } => {
                            format!("a track of {}", board.nets[self.runs[run].net].name)
                        }
                    };
                    match tally.iter_mut().find(|entry| entry.0 == name) {
                        Some(entry) => entry.1 += segment.length(),
                        None => tally.push((name, segment.length())),
                    }
                    false
                });
            }
        }
        tally.sort_by(|a, b| b.1.total_cmp(&a.1));
        let nets = || self.context.task.signals[signal].legs.iter().map(|leg| leg.net);
        let is_locked = board.tracks.iter().any(|track| track.locked && nets().any(|net| net == track.net));
        let locked = is_locked.then(|| "its own locked tracks".to_owned());
        locked.into_iter().chain(tally.into_iter().map(|entry| entry.0)).take(MAX_OBSTRUCTIONS).collect()
    }
}
