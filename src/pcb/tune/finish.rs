//! Takes out the tiny segments that the router's grid and shoving leave behind.

use super::adjust::Adjuster;
use super::drag::MIN_SEGMENT;
use super::layout::Layout;
use super::pack::Packer;
use crate::geometry::{Bounds, Capsule};
use crate::pcb::board::Segment;

fn is_jog(segment: &Segment) -> bool {
    segment.length() < 0.9 * MIN_SEGMENT * segment.width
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
        let count = |layout: &Self| {
            layout.runs.iter().flat_map(|run| &run.segments).filter(|segment| is_jog(segment)).count()
        };
        for unit in (0..PASSES).flat_map(|_| packer.units) {
            for run in unit.iter().flat_map(|&signal| given.runs_of(signal)) {
                let is_ours = |segment: &&Segment| {
                    self.context.signals[unit[0]].is_newly_routed
                        || !given.runs[run].segments.contains(segment)
                };
                let jogs: Vec<Bounds> = (self.runs[run].segments.iter().filter(|segment| is_jog(segment)))
                    .filter(is_ours)
                    .map(|jog| jog.chord().bounds())
                    .collect();
                for jog in jogs {
                    let mut trial = self.clone();
                    trial.tighten_run(run, jog, &|layout| count(layout) < count(self));
                    if count(&trial) < count(self) {
                        Adjuster { goals: packer.goals, pending: Vec::new(), prefers_wide_gaps: false }
                            .retune(&mut trial, unit);
                        if count(&trial) < count(self) && packer.score(&trial) <= packer.score(self) {
                            *self = trial;
                        }
                    }
                }
            }
        }
    }
}
