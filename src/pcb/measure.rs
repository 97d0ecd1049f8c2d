//! Lengths and delays from pad to pad.
//!
//! A signal's path is the shortest one through its net's [`Graph`]. Copper that some pad or locked item needs in
//! order to be connected is called *live*; the rest is dead ends and loops.

use std::iter::Sum;
use std::ops::{Add, Index, Sub};

use rustc_hash::{FxHashMap, FxHashSet};

use super::board::{Board, Segment, Track};
use super::connectivity::{Graph, Link};
use super::rules::Metric;
use super::task::{Leg, Task};
use crate::error::Result;
use crate::job::Job;

/// A length in nanometres, and the delay along it in picoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Extent {
    pub length: f64,
    pub delay: f64,
}

impl Extent {
    pub fn of_track(board: &Board, layer: usize, segment: &Segment) -> Self {
        Self::of(segment.length(), board.slowness(layer, segment.width))
    }

    fn of(length: f64, slowness: f64) -> Self {
        Self { length, delay: length * slowness }
    }
}

impl Add for Extent {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { length: self.length + other.length, delay: self.delay + other.delay }
    }
}

impl Sub for Extent {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { length: self.length - other.length, delay: self.delay - other.delay }
    }
}

impl Sum for Extent {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

impl Index<Metric> for Extent {
    type Output = f64;
    fn index(&self, metric: Metric) -> &f64 {
        if metric == Metric::Length { &self.length } else { &self.delay }
    }
}

/// The way that a signal takes through one of its nets.
pub(super) struct SignalPath {
    pub net: usize,
    pub graph: Graph,
    /// The board's numbers for the pads at its ends.
    pub pads: [usize; 2],
    /// Each edge, with the node that it leaves.
    pub steps: Vec<(usize, usize)>,
    /// See [`Graph::live_edges`].
    pub live: Vec<bool>,
}

impl SignalPath {
    /// There is none if the net is open, or has fewer than two pads.
    pub fn new(board: &Board, leg: Leg, job: &Job) -> Result<Option<Self>> {
        let graph = Graph::new(board, leg.net, job)?;
        let Some(ends) = graph.ends(leg.pads).filter(|_| graph.is_connected()) else { return Ok(None) };
        let steps = graph.path(&graph.tree(ends[0]), ends[1]);
        let live = graph.live_edges(board, &steps);
        Ok(Some(Self { net: leg.net, pads: ends.map(|end| graph.pads[end]), graph, steps, live }))
    }

    /// The paths of all of a signal's legs, if it has them all.
    pub fn of_signal(board: &Board, task: &Task, signal: usize, job: &Job) -> Result<Option<Vec<Self>>> {
        task.signals[signal].legs.iter().map(|&leg| Self::new(board, leg, job)).collect()
    }

    pub fn extent(&self, board: &Board, task: &Task) -> Extent {
        let on_board = self.steps.iter().map(|&(edge, _)| match self.graph.edges[edge].link {
            Link::Track { index, segment } => Extent::of_track(board, board.tracks[index].layer, &segment),
            Link::Via { layer, .. } if !task.rules.ignores_vias => {
                Extent::of(board.height_below(layer), board.via_slowness(layer))
            }
            _ => Extent::default(),
        });
        // Nothing is known of a package, so it is taken to be as slow as the board's first dielectric.
        let in_packages =
            self.pads.iter().map(|&pad| Extent::of(board.pads[pad].die_length, board.via_slowness(0)));
        on_board.chain(in_packages).sum()
    }

    /// The tracks that the net can do without. KiCad counts them into a net's length, though no signal takes them.
    pub fn dead_ends(&self, board: &Board) -> Extent {
        let dead = self.graph.edges.iter().zip(&self.live).filter(|(_, live)| !**live);
        dead.filter_map(|(edge, _)| match edge.link {
            Link::Track { index, segment } => {
                Some(Extent::of_track(board, board.tracks[index].layer, &segment))
            }
            _ => None,
        })
        .sum()
    }

    /// The live tracks of `board`, but for the edges in `without`. A locked track is always whole.
    pub fn live_tracks(&self, board: &Board, without: &FxHashSet<usize>) -> Vec<Track> {
        let mut tracks = Vec::new();
        for (number, edge) in self.graph.edges.iter().enumerate() {
            if let Link::Track { index, segment } = edge.link
                && self.live[number]
                && !without.contains(&number)
            {
                let whole = board.tracks[index];
                let is_whole = whole.locked || whole.segment == segment;
                tracks.push(if is_whole { whole } else { Track::new(segment, whole.layer, whole.net) });
            }
        }
        tracks.dedup();
        tracks
    }

    /// Gives the net `tracks` and its live vias on `target`, in place of what it has there. `board` is the one
    /// that was traced. A track that the net has on it keeps its identity.
    pub fn rewrite(&self, board: &Board, tracks: Vec<Track>, target: &mut Board) {
        let old: FxHashMap<_, _> = (board.tracks.iter().filter(|track| track.net == self.net))
            .map(|track| ((track.segment.key(), track.layer), *track))
            .collect();
        target.tracks.retain(|track| track.net != self.net);
        target.tracks.extend(tracks.into_iter().map(|track| match track.origin {
            Some(_) => track,
            None => old.get(&(track.segment.key(), track.layer)).copied().unwrap_or(track),
        }));
        let live = self.graph.edges.iter().zip(&self.live).filter_map(|(edge, &live)| match edge.link {
            Link::Via { index, .. } if live => Some(index),
            _ => None,
        });
        let mut vias: Vec<_> = live.collect();
        vias.dedup();
        target.vias.retain(|via| via.net != self.net);
        target.vias.extend(vias.into_iter().map(|index| board.vias[index]));
    }
}
