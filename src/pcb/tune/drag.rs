//! Changes of length that add no corner: dragging a segment sideways, and sliding a U-turn like a trombone's.

use super::layout::{Edit, Layout, Run, STRAIGHT_ON, are_parallel};
use crate::geometry::Point;
use crate::pcb::board::Segment;

/// The shortest segment that a move leaves behind, in track widths. Anything shorter looks like a jog.
pub(super) const MIN_SEGMENT: f64 = 0.7;
/// The longest cap of a U-turn, in pitches. A longer one is a detour, and not a part of a meander.
const MAX_CAP: f64 = 12.0;
/// How often a move that does not fit is halved.
const HALVINGS: i32 = 4;
/// The least share of the wanted change for which a move is made. Smaller moves would use up the steps.
const MIN_SHARE: f64 = 1.0 / 16.0;
/// The sine of the least angle to a neighbour. At a shallower one, the corner would run far along it.
const MIN_BEND: f64 = 0.3;
/// The least change of length for each unit of offset that makes a drag worth while.
pub(super) const MIN_GAIN: f64 = 0.1;
/// A segment of a pair stays if its partner is beside more of it than this.
const MAX_COUPLED_SHARE: f64 = 0.3;
/// The cosine below which a segment runs back the way that another came.
const TURNS_BACK: f64 = -0.9;

/// A segment that moves parallel to itself, while its two neighbours keep their directions.
pub(super) struct Drag {
    run: usize,
    range: std::ops::Range<usize>,
    segments: [Segment; 3],
    /// How its two ends move for each unit that it moves along its normal.
    motion: [Point; 2],
    /// How the three segments' lengths change for each such unit.
    growth: [f64; 3],
}

impl Drag {
    /// The first and the last segment of a run can only move if `side` gives the sign of their offset. A diagonal
    /// then grows from the run's end.
    pub fn new(number: usize, run: &Run, index: usize, side: Option<f64>) -> Option<Self> {
        let segment = run.segments[index];
        let own = segment.direction();
        let neighbour = |index: usize, end: Point, sign: f64| match run.segments.get(index) {
            Some(&neighbour) => Some((neighbour, neighbour.direction())),
            None => Some((
                Segment::straight(end, end, segment.width),
                (own + own.normal() * (sign * side?)).unit(),
            )),
        };
        let ((first, before), (last, after)) =
            (neighbour(index.wrapping_sub(1), segment.a, 1.0)?, neighbour(index + 1, segment.b, -1.0)?);
        let (segments, range) =
            ([first, segment, last], index.saturating_sub(1)..run.segments.len().min(index + 2));
        let is_shallow = |neighbour: Point| neighbour.cross(own).abs() < MIN_BEND;
        if segments.iter().any(|segment| segment.middle.is_some()) || is_shallow(before) || is_shallow(after)
        {
            return None;
        }
        let motion = [before, after].map(|neighbour| neighbour * (1.0 / neighbour.dot(own.normal())));
        let growth = [motion[0].dot(before), (motion[1] - motion[0]).dot(own), -motion[1].dot(after)];
        Some(Self { run: number, range, segments, motion, growth })
    }

    /// The length that the run gains for each unit of offset.
    pub fn gain(&self) -> f64 {
        self.growth.iter().sum()
    }

    /// How far it can go to the side that `sign` tells before a segment is down to `widths` track widths.
    pub fn reach(&self, sign: f64, widths: f64) -> f64 {
        let shrinking = self.segments.iter().zip(self.growth).filter(|(_, growth)| growth * sign < -1e-3);
        let limits =
            shrinking.map(|(segment, growth)| (segment.length() - widths * segment.width) / growth.abs());
        limits.fold(f64::INFINITY, f64::min).max(0.0)
    }

    pub fn edit(&self, offset: f64) -> Edit {
        let [before, own, after] = self.segments;
        let (a, b) =
            ((own.a + self.motion[0] * offset).rounded(), (own.b + self.motion[1] * offset).rounded());
        let segments = vec![Segment { b: a, ..before }, Segment { a, b, ..own }, Segment { a: b, ..after }];
        Edit { run: self.run, range: self.range.clone(), segments }
    }
}

/// Two opposite straight arms of a run. The cap between them may have any shape, arcs included.
#[derive(Clone, Copy)]
struct UTurn {
    run: usize,
    arms: [usize; 2],
    /// From the arms towards the cap.
    outwards: Point,
    /// Halfway between the ends of the cap.
    tip: Point,
    /// How much the arms can be shortened, and the length of the longer.
    spare: f64,
    height: f64,
}

impl Layout<'_> {
    /// Changes the length of `signals`, one net or a pair, by as much of `wanted` as one U-turn allows. No arm
    /// grows beyond `height`.
    pub fn slide_u_turn(&mut self, signals: &[usize], wanted: f64, height: f64) -> bool {
        let others = signals.get(1).map(|&partner| self.u_turns(partner));
        let mut turns = self.u_turns(signals[0]);
        // Taking from the highest and adding to the lowest keeps a meander even.
        turns.sort_by(|a, b| (a.spare * wanted).total_cmp(&(b.spare * wanted)));
        for halving in 0..HALVINGS {
            for turn in &turns {
                let is_beside = |other: &&UTurn| {
                    self.runs[other.run].layer == self.runs[turn.run].layer
                        && other.outwards.dot(turn.outwards) > STRAIGHT_ON
                        && other.tip.distance(turn.tip) < self.pair_pitch(turn.run)
                };
                let together: Vec<_> =
                    others.iter().flatten().find(is_beside).into_iter().chain([turn]).collect();
                let distance = together.iter().fold(wanted / 2.0, |distance, turn| {
                    distance.min((height - turn.height).max(0.0)).max(-turn.spare.max(0.0))
                }) * 0.5_f64.powi(halving);
                if together.len() == signals.len()
                    && distance.abs() >= (MIN_SHARE * wanted.abs() / 2.0).max(1.0)
                {
                    let edits: Vec<_> = together.iter().map(|turn| self.slid(turn, distance)).collect();
                    if self.try_edits(&edits) {
                        return true;
                    }
                }
            }
        }
        false
    }

    /// Changes a signal's length by as much of `wanted` as dragging one segment allows. Of a pair, only
    /// segments that are not coupled move.
    pub fn drag_segment(&mut self, signal: usize, wanted: f64) -> bool {
        let places = self
            .runs_of(signal)
            .flat_map(|run| (0..self.runs[run].segments.len()).map(move |index| (run, index)));
        let drags: Vec<_> = places
            .filter(|&(run, index)| {
                self.coupled_share(run, &self.runs[run].segments[index]) < MAX_COUPLED_SHARE
            })
            .filter_map(|(run, index)| Drag::new(run, &self.runs[run], index, None))
            .filter(|drag| drag.gain().abs() > MIN_GAIN)
            .collect();
        (0..HALVINGS).any(|halving| {
            drags.iter().any(|drag| {
                let whole = wanted / drag.gain();
                let offset = whole.abs().min(drag.reach(whole.signum(), MIN_SEGMENT)) * 0.5_f64.powi(halving);
                offset >= (MIN_SHARE * whole.abs()).max(1.0)
                    && self.try_edits(&[drag.edit(offset.copysign(whole))])
            })
        })
    }

    fn u_turns(&self, signal: usize) -> Vec<UTurn> {
        let mut turns = Vec::new();
        for run in self.runs_of(signal) {
            let (segments, longest_cap) = (&self.runs[run].segments, MAX_CAP * self.pitch(run));
            for (first, out) in segments.iter().enumerate().filter(|(_, segment)| is_octilinear(segment)) {
                let (outwards, mut cap) = (out.direction(), 0.0);
                for (last, back) in segments.iter().enumerate().skip(first + 1) {
                    if is_octilinear(back) && back.direction().dot(outwards) < TURNS_BACK {
                        let (tip, lengths) = (out.b.midpoint(back.a), [out.length(), back.length()]);
                        let spare = lengths[0].min(lengths[1]) - MIN_SEGMENT * out.width;
                        turns.push(UTurn {
                            run,
                            arms: [first, last],
                            outwards,
                            tip,
                            spare,
                            height: lengths[0].max(lengths[1]),
                        });
                        break;
                    }
                    cap += back.length();
                    if cap > longest_cap || back.direction().dot(outwards) > STRAIGHT_ON {
                        break;
                    }
                }
            }
        }
        turns
    }

    fn slid(&self, turn: &UTurn, distance: f64) -> Edit {
        let ([first, last], shift) = (turn.arms, (turn.outwards * distance).rounded());
        let old = &self.runs[turn.run].segments[first..=last];
        let moved = |segment: &Segment| Segment {
            a: segment.a + shift,
            b: segment.b + shift,
            middle: segment.middle.map(|middle| middle + shift),
            ..*segment
        };
        let mut segments: Vec<_> = old.iter().map(moved).collect();
        (segments[0].a, segments[last - first].b) = (old[0].a, old[last - first].b);
        Edit { run: turn.run, range: first..last + 1, segments }
    }
}

/// Whether a segment is straight, at a multiple of 45°.
pub(super) fn is_octilinear(segment: &Segment) -> bool {
    let direction = segment.direction();
    let axes = [(1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, -1.0)].map(|(x, y)| Point::new(x, y));
    segment.middle.is_none() && axes.into_iter().any(|axis| are_parallel(axis, direction))
}
