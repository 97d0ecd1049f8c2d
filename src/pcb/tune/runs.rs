//! Finds the runs of a board: the chains of tracks that tuning may change.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::layout::{Context, Neighbour, Run, SignalParts};
use crate::Options;
use crate::error::Result;
use crate::geometry::Capsule;
use crate::pcb::board::{Board, Segment, Track};
use crate::pcb::connectivity::Link;
use crate::pcb::corners::is_covered;
use crate::pcb::measure::{Extent, SignalPath};
use crate::pcb::obstacles::{Item, Obstacles};
use crate::pcb::task::Task;

/// For each leg of a signal, the live tracks that are in no run.
type KeptTracks = Vec<Vec<Track>>;

/// Splits a board into the runs that may move and the fixed copper around them.
pub(super) fn extract<'a>(
    board: &'a Board,
    task: &'a Task,
    paths: &[Option<Vec<SignalPath>>],
    newly_routed: &[usize],
    options: &'a Options,
    poll: &'a dyn Fn(usize) -> Result<()>,
) -> (Context<'a>, Vec<Rc<Run>>, Vec<KeptTracks>) {
    let (mut runs, mut signals, mut kept) = (Vec::<Run>::new(), Vec::new(), Vec::new());
    // Step 1: the unlocked tracks on each signal's path become runs. All other tracks are fixed.
    let mut fixed_tracks = board.tracks.clone();
    for (signal, paths) in paths.iter().enumerate() {
        let (first, mut kept_tracks) = (runs.len(), Vec::new());
        for (leg, path) in paths.iter().flatten().enumerate() {
            let (chains, movable) = chains(board, path);
            let run =
                |(layer, segments)| Run::new(board, [signal, leg, path.net, layer], segments, Rc::new([]));
            runs.extend(chains.into_iter().map(run));
            fixed_tracks.retain(|track| track.net != path.net);
            let others = path.graph.edges.iter().enumerate().filter(|(edge, _)| !movable.contains(edge));
            fixed_tracks.extend(others.filter_map(|(_, edge)| match edge.link {
                Link::Track { index, segment } => Some(Track { segment, ..board.tracks[index] }),
                _ => None,
            }));
            kept_tracks.push(path.live_tracks(board, &movable));
        }
        let in_runs: Extent = runs[first..].iter().map(|run| run.extent).sum();
        signals.push(SignalParts {
            runs: first..runs.len(),
            fixed: paths
                .as_ref()
                .map(|paths| paths.iter().map(|path| path.extent(board, task)).sum::<Extent>() - in_runs),
            pair_clearance: task.pair_clearance(board, signal),
            pair_gap: task.pair_gap(board, signal),
            is_newly_routed: task.signals[signal].legs.iter().any(|leg| newly_routed.contains(&leg.net)),
        });
        kept.push(kept_tracks);
    }
    // Step 2: note the fixed copper of its own net that each run touches already, and so need not keep clear of.
    let obstacles = Obstacles::new(board, &fixed_tracks);
    for run in &mut runs {
        let (clearance, mut joins) = (board.clearance(run.net), Vec::new());
        for own in
            obstacles.near(run.layer, run.bounds.grown(clearance)).filter(|obstacle| obstacle.net == run.net)
        {
            let is_close = |copper: Capsule| copper.gap(&own.capsule) < own.spacing(clearance);
            let is_joined = run.segments.iter().map(Segment::chord).any(is_close);
            let ends_in =
                |pad: usize| run.ends().iter().any(|&end| board.pads[pad].touches(&Capsule::disc(end, 1.0)));
            if is_joined || matches!(own.item, Item::Pad(pad) if ends_in(pad)) {
                joins.push(own.item);
            }
        }
        run.joins = joins.into();
    }
    let live_tracks = |run: &Run| &kept[run.signal][run.leg][..];
    let neighbours =
        (0..runs.len()).map(|run| neighbours(board, &runs, run, live_tracks(&runs[run]))).collect();
    let context = Context {
        board,
        task,
        options,
        poll,
        obstacles,
        signals,
        neighbours,
        work: Cell::new(0),
        cancelled: Cell::new(false),
    };
    (context, runs.into_iter().map(Rc::new).collect(), kept)
}

/// What a run turns a corner with at each end. `fixed` holds the tracks of its net that stay as they are.
fn neighbours(board: &Board, runs: &[Run], run: usize, fixed: &[Track]) -> [Option<Neighbour>; 2] {
    let own = &runs[run];
    [0, 1].map(|end| {
        let at = own.ends()[end];
        let segments = fixed.iter().filter(|track| track.layer == own.layer).map(|track| track.segment);
        let segments = segments.flat_map(|segment| [segment, segment.reversed()]);
        let fixed = segments.filter(|segment| [segment.b, segment.a][end] == at).map(Neighbour::Fixed);
        // Runs are numbered along their signal's path.
        let adjacent = [run.wrapping_sub(1), run + 1][end];
        let goes_on =
            |other: &Run| (other.net, other.layer, other.ends()[1 - end]) == (own.net, own.layer, at);
        let mut all =
            fixed.chain(runs.get(adjacent).is_some_and(goes_on).then_some(Neighbour::Run(adjacent)));
        all.next().filter(|_| all.next().is_none() && !is_covered(board, own.net, own.layer, at))
    })
}

/// The layer and the segments of each run along a path, and the edges that they are made of.
fn chains(board: &Board, path: &SignalPath) -> (Vec<(usize, Vec<Segment>)>, FxHashSet<usize>) {
    let (mut chains, mut edges) = (Vec::<(usize, Vec<Segment>)>::new(), FxHashSet::default());
    let mut is_open = false;
    for &(edge, from) in &path.steps {
        let Link::Track { index, segment } = path.graph.edges[edge].link else {
            is_open = false;
            continue;
        };
        let (track, branches) =
            (&board.tracks[index], path.graph.incident[from].iter().filter(|&&edge| path.live[edge]).count());
        if !track.locked {
            let segment = if path.graph.edges[edge].ends[0] == from { segment } else { segment.reversed() };
            match chains.last_mut().filter(|_| is_open && branches == 2) {
                Some((_, segments)) => segments.push(segment),
                None => chains.push((track.layer, vec![segment])),
            }
            edges.insert(edge);
        }
        is_open = !track.locked;
    }
    (chains, edges)
}
