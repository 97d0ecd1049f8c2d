//! Where the two tracks of a differential pair run side by side.

use super::layout::{Layout, are_parallel};
use crate::geometry::Point;
use crate::pcb::board::Segment;

/// Tracks count as side by side up to this many times the pair's pitch apart, or the least pitch of other nets.
const MAX_SPREAD: f64 = 1.45;
/// What a stretch counts for that is side by side, but not at the pair's gap.
const LOOSE_SHARE: f64 = 0.7;
/// The nanometres by which a gap may be off and still be the pair's.
const GAP_TOLERANCE: f64 = 1000.0;

/// A straight segment of the partner that runs beside a given one.
pub(super) struct Beside {
    pub run: usize,
    pub index: usize,
    /// Where it lies along the given segment's normal.
    pub offset: f64,
    /// The part of the given segment that it accompanies, as distances from the start.
    pub from: f64,
    pub to: f64,
    /// The offset that the pair's gap asks for, without a sign.
    pitch: f64,
}

impl Layout<'_> {
    /// The distance between the middles of the tracks of a run's pair.
    pub fn pair_pitch(&self, run: usize) -> f64 {
        self.pitch(run) - self.clearance(run) + self.context.signals[self.runs[run].signal].pair_gap
    }

    pub fn beside(&self, run: usize, segment: &Segment) -> Vec<Beside> {
        let own = &self.runs[run];
        let Some(partner) = self.partner(own.signal).filter(|_| segment.middle.is_none()) else {
            return Vec::new();
        };
        let (along, length) = (segment.direction(), segment.length());
        let gap = self.context.signals[own.signal].pair_gap;
        let mut found = Vec::new();
        for run in self.runs_of(partner).filter(|&other| self.runs[other].layer == own.layer) {
            for (index, other) in self.runs[run].segments.iter().enumerate() {
                let (offset, pitch) =
                    (along.cross(other.a - segment.a), gap + (segment.width + other.width) / 2.0);
                let [a, b] = [other.a, other.b].map(|end| along.dot(end - segment.a));
                let (from, to) = (a.min(b).max(0.0), a.max(b).min(length));
                if from < to
                    && offset.abs() < MAX_SPREAD * pitch.max(segment.width + self.clearance(run))
                    && other.middle.is_none()
                    && are_parallel(along, other.direction())
                {
                    found.push(Beside { run, index, offset, from, to, pitch });
                }
            }
        }
        found
    }

    /// How much of a segment has the partner beside it, from 0 to 1.
    pub fn coupled_share(&self, run: usize, segment: &Segment) -> f64 {
        let weighed = |beside: &Beside| {
            let is_exact = (beside.offset.abs() - beside.pitch).abs() < GAP_TOLERANCE;
            (beside.to - beside.from) * if is_exact { 1.0 } else { LOOSE_SHARE }
        };
        (self.beside(run, segment).iter().map(weighed).sum::<f64>() / segment.length().max(1.0)).min(1.0)
    }

    /// How much of a signal's straight tracks that may move has the partner beside it, at its gap or nearly so.
    pub fn coupling(&self, signal: usize) -> f64 {
        let (mut coupled, mut length) = (0.0, 0.0);
        for run in self.runs_of(signal) {
            for segment in self.runs[run].segments.iter().filter(|segment| segment.middle.is_none()) {
                coupled += self
                    .beside(run, segment)
                    .iter()
                    .map(|beside| beside.to - beside.from)
                    .sum::<f64>()
                    .min(segment.length());
                length += segment.length();
            }
        }
        coupled / f64::max(length, 1.0)
    }

    /// The narrowest gap between a run and its partner where they run side by side.
    pub fn present_gap(&self, run: usize) -> Option<f64> {
        let gaps = self.runs[run].segments.iter().flat_map(|segment| {
            self.beside(run, segment).into_iter().map(|beside| beside.offset.abs() - segment.width)
        });
        gaps.filter(|&gap| gap >= self.context.signals[self.runs[run].signal].pair_clearance - GAP_TOLERANCE)
            .reduce(f64::min)
    }

    /// The moves along its normal that would bring a segment to the pair's gap.
    pub fn offsets_to_partner(&self, run: usize, segment: &Segment) -> Vec<f64> {
        self.beside(run, segment)
            .iter()
            .map(|beside| beside.offset - beside.pitch.copysign(beside.offset))
            .collect()
    }

    /// Where the partner of a signal gains the most on it.
    ///
    /// Between two coupled stretches, at a bend or a via, or before the first or after the last, the two tracks
    /// cover different lengths. The place with the largest difference is where skew is best corrected.
    pub fn cause_of_skew(&self, signal: usize) -> Option<Point> {
        let partner = self.partner(signal)?;
        let (first, last) = (self.runs_of(signal).next()?, self.runs_of(signal).next_back()?);
        let (start, end) = (self.runs[first].ends()[0], self.runs[last].ends()[1]);
        let partner_ends = self.runs[self.runs_of(partner).next()?].ends()[0];
        let is_reversed = partner_ends.distance(start) > partner_ends.distance(end);
        let total = |signal| self.runs[self.runs_of(signal)].iter().map(|run| run.extent.length).sum::<f64>();
        let distance_to = |signal: usize, run: usize, index: usize, point: Point| {
            let (earlier, segments) = (&self.runs[self.runs_of(signal).start..run], &self.runs[run].segments);
            earlier
                .iter()
                .map(|run| run.extent.length)
                .chain(segments[..index].iter().map(Segment::length))
                .sum::<f64>()
                + segments[index].direction().dot(point - segments[index].a)
        };
        // The partner's lead at each coupled stretch, with the stretch's two ends.
        let mut leads = vec![(0.0, [start; 2])];
        for run in self.runs_of(signal) {
            for (index, segment) in self.runs[run].segments.iter().enumerate() {
                for beside in self.beside(run, segment) {
                    let ends =
                        [beside.from, beside.to].map(|distance| segment.a + segment.direction() * distance);
                    let theirs = distance_to(partner, beside.run, beside.index, ends[0]);
                    let theirs = if is_reversed { total(partner) - theirs } else { theirs };
                    leads.push((theirs - distance_to(signal, run, index, ends[0]), ends));
                }
            }
        }
        leads.push((total(partner) - total(signal), [end; 2]));
        let steepest = leads.windows(2).max_by(|a, b| (a[1].0 - a[0].0).total_cmp(&(b[1].0 - b[0].0)))?;
        Some(steepest[0].1[1].midpoint(steepest[1].1[0]))
    }
}
