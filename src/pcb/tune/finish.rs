//! Takes out the tiny segments that the router's grid and shoving leave behind.

use super::adjust::Adjuster;
use super::drag::{MIN_SEGMENT, is_octilinear};
use super::layout::Layout;
use super::pack::Packer;
use crate::geometry::Capsule;
use crate::pcb::board::Segment;

/// The tiny segments of a run, but for those that are the chords of a rounded corner.
fn jogs(segments: &[Segment]) -> impl Iterator<Item = &Segment> {
    /// A segment that has been made just long enough may be a little shorter once it is rounded.
    const MAX_JOG: f64 = 0.9 * MIN_SEGMENT;
    let is_jog = |&index: &usize| {
        segments[index].length() < MAX_JOG * segments[index].width
            && segments[index.saturating_sub(1)..segments.len().min(index + 2)].iter().all(is_octilinear)
    };
    (0..segments.len()).filter(is_jog).map(|index| &segments[index])
}

impl Layout<'_> {
    /// Drops the tiny segments that lead from the router's grid to the centre of a pad or a via, where tightening
    /// could not absorb them. The track then ends a little off the centre, well inside the copper.
    pub fn trim_ends(&mut self, run: usize) {
        let board = self.context.board;
        let (net, layer, mut segments) =
            (self.runs[run].net, self.runs[run].layer, self.runs[run].segments.clone());
        for end in self.runs[run].ends() {
            let holds = |tip: &Segment| {
                let mut vias = board.vias.iter().filter(|via| via.net == net && via.centre == end);
                let mut pads = board
                    .pads
                    .iter()
                    .filter(|pad| pad.net == net && pad.centre == end && pad.layers.contains(layer));
                vias.any(|via| tip.b.distance(end) < via.diameter / 4.0)
                    || pads.any(|pad| pad.touches(&Capsule::disc(tip.b, 1.0)))
            };
            while segments.len() > 1
                && segments[0].length() < MIN_SEGMENT * segments[0].width
                && holds(&segments[0])
            {
                segments.remove(0);
            }
            segments = segments.iter().rev().map(|segment| segment.reversed()).collect();
        }
        self.set(run, segments);
    }

    /// Pulls the tracks tight around each jog that `given` does not have, and makes up for the length that is lost.
    /// The change is kept if it leaves fewer jogs, and the net or pair no further from its goal.
    pub fn remove_jogs(&mut self, given: &Self, packer: &Packer) {
        /// Removing one jog can make room for removing its neighbour's.
        const PASSES: usize = 2;
        let count = |layout: &Self| layout.runs.iter().flat_map(|run| jogs(&run.segments)).count();
        for unit in (0..PASSES).flat_map(|_| packer.units) {
            for run in unit.iter().flat_map(|&signal| given.runs_of(signal)) {
                let is_ours = |segment: &&Segment| {
                    self.context.signals[unit[0]].is_newly_routed
                        || !given.runs[run].segments.contains(segment)
                };
                let own = self.runs[run].clone();
                for jog in jogs(&own.segments).filter(is_ours) {
                    let before = count(self);
                    let mut trial = self.clone();
                    trial.tighten_run(run, jog.chord().bounds(), &|layout| count(layout) < before);
                    if count(&trial) < before {
                        Adjuster { goals: packer.goals, pending: Vec::new(), prefers_wide_gaps: false }
                            .retune(&mut trial, unit);
                        if count(&trial) < before && packer.score(&trial) <= packer.score(self) {
                            *self = trial;
                        }
                    }
                }
            }
        }
    }
}
