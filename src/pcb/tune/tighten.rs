//! Pulls a run tight, which takes out its meanders and jogs.
//!
//! It is a local search with five moves: widening a neck, a shortcut of two segments between any two corners, closing
//! a pair to its gap, dragging a segment sideways until it touches something, and chamfering a right angle. The cost
//! is the length, plus a charge for each corner, tiny segment and neck, and for each part of a pair that is not
//! beside its partner.

use super::drag::{Drag, MIN_GAIN, MIN_SEGMENT, is_octilinear};
use super::layout::{Edit, Layout, OBTUSE, STRAIGHT_ON, append, turn};
use crate::geometry::{Bounds, diagonal_first};
use crate::pcb::board::Segment;
use crate::pcb::corners::ACUTE;

/// What a corner of 45°, a right angle and an acute corner cost, in track widths of length.
const CORNER_COSTS: [f64; 3] = [0.6, 4.0, 50.0];
/// What a segment under [`MIN_SEGMENT`] or at an odd angle costs, in track widths of length.
const JOG_COST: f64 = 3.0;
/// The extra cost of a unit of length that is necked down, and of one that is apart from its partner.
const NECK_COST: f64 = 0.5;
const UNCOUPLED_COST: f64 = 1.5;
/// The nanometres that a move must save. Less only shuffles tracks about.
const MIN_SAVING: f64 = 2000.0;
/// A segment that is no jog even after rounding, and the least cut for a chamfer that is none, in track widths.
const SAFE_SEGMENT: f64 = 1.01 * MIN_SEGMENT;
const MIN_CUT: f64 = SAFE_SEGMENT * std::f64::consts::FRAC_1_SQRT_2;
/// The most passes over a run. It only ends a search that keeps finding small savings.
const MAX_PASSES: usize = 8;
/// They bring a dragged segment to within a 64th of its way from what stops it.
const BISECTIONS: usize = 6;

impl Layout<'_> {
    /// Pulls all of a signal tight.
    pub fn tighten(&mut self, signal: usize) {
        self.runs_of(signal).for_each(|run| self.tighten_run(run, Bounds::ALL, &|_| false));
    }

    /// Pulls the part of a run in `region` tight, until it `is_enough`.
    pub fn tighten_run(&mut self, run: usize, region: Bounds, is_enough: &dyn Fn(&Self) -> bool) {
        for _ in 0..MAX_PASSES {
            let mut improved = false;
            for step in [Self::widen, Self::take_shortcut, Self::close_up, Self::drag_tight, Self::chamfer] {
                let mut index = 0;
                while let Some(segment) = self.runs[run].segments.get(index) {
                    if is_enough(self) || self.context.cancelled.get() {
                        return;
                    }
                    improved |= region.meets(&segment.chord().bounds()) && step(self, run, index, &region);
                    index += 1;
                }
            }
            if !improved {
                return;
            }
        }
    }

    /// The width that a run should have wherever it fits. A designer's own tracks keep the widths that they have.
    pub fn full_width(&self, run: usize) -> f64 {
        let (context, signal) = (self.context, self.runs[run].signal);
        if context.signals[signal].is_newly_routed { context.task.width(context.board, signal) } else { 0.0 }
    }

    fn widen(&mut self, run: usize, index: usize, _: &Bounds) -> bool {
        let (segment, width) = (self.runs[run].segments[index], self.full_width(run));
        segment.width < width
            && !self
                .context
                .board
                .tracks
                .iter()
                .any(|track| !track.is_new() && track.segment.key() == segment.key())
            && self.try_edits(&[Edit {
                run,
                range: index..index + 1,
                segments: vec![Segment { width, ..segment }],
            }])
    }

    /// Joins the start of a segment to the furthest corner that two segments can reach.
    fn take_shortcut(&mut self, run: usize, first: usize, region: &Bounds) -> bool {
        let old = self.runs[run].clone();
        let segments = &old.segments;
        let in_region =
            segments[first..].iter().take_while(|segment| region.meets(&segment.chord().bounds())).count();
        (first..first + in_region).rev().any(|last| {
            let (a, b) = (segments[first].a, segments[last].b);
            let width = segments[first..=last].iter().fold(0.0, |widest, segment| segment.width.max(widest));
            let mut edits = [diagonal_first(a, b), diagonal_first(b, a)].map(|corner| Edit {
                run,
                range: first..last + 1,
                segments: Segment::chain(&[a, corner, b], width),
            });
            if edits[0].segments[..] == segments[first..=last]
                || edits[1].segments[..] == segments[first..=last]
            {
                edits.sort_by_key(|edit| edit.segments[..] == segments[first..=last]);
                return self.improve(&edits[0]);
            }
            // Most long shortcuts are blocked, and that is quicker to find out than what they save.
            let clear = edits.iter().filter(|edit| self.is_clear(run, &edit.segments, |_| true));
            let best = clear.map(|edit| (self.saving(edit), edit)).max_by(|a, b| a.0.total_cmp(&b.0));
            best.is_some_and(|(_, edit)| self.improve(edit))
        })
    }

    /// Drags a segment of a pair to the pair's gap.
    fn close_up(&mut self, run: usize, index: usize, _: &Bounds) -> bool {
        self.offsets_to_partner(run, &self.runs[run].segments[index]).into_iter().any(|offset| {
            let drag = Drag::new(run, &self.runs[run], index, Some(offset.signum()));
            drag.is_some_and(|drag| {
                offset.abs() <= drag.reach(offset.signum(), 0.0) && self.improve(&drag.edit(offset))
            })
        })
    }

    fn drag_tight(&mut self, run: usize, index: usize, _: &Bounds) -> bool {
        let Some(drag) = Drag::new(run, &self.runs[run], index, None) else { return false };
        let segment = self.runs[run].segments[index];
        let mut offsets = [1.0, -1.0].map(|sign| sign * drag.reach(sign, 0.0)).to_vec();
        // A neighbour that is too short can be lengthened as well as removed.
        offsets.extend([1.0, -1.0].map(|sign| sign * MIN_SEGMENT * segment.width));
        let is_possible =
            |offset: &f64| offset.is_finite() && offset.abs() <= drag.reach(offset.signum(), 0.0);
        if offsets.into_iter().filter(is_possible).any(|offset| self.improve(&drag.edit(offset))) {
            return true;
        }
        let sign = -drag.gain().signum();
        let reach = drag.reach(sign, SAFE_SEGMENT);
        drag.gain().abs() > MIN_GAIN
            && reach.is_finite()
            && self.improve_most(0.0, reach, |offset| drag.edit(sign * offset))
    }

    /// Cuts the right angle at the start of a segment.
    fn chamfer(&mut self, run: usize, index: usize, _: &Bounds) -> bool {
        let segments = &self.runs[run].segments;
        let (Some(&from), into) = (segments.get(index.wrapping_sub(1)), segments[index]) else {
            return false;
        };
        if turn(&from, &into) > OBTUSE || from.middle.or(into.middle).is_some() {
            return false;
        }
        let width = from.width.min(into.width);
        let edit = |cut: f64| {
            let across =
                Segment::straight(from.b - from.direction() * cut, into.a + into.direction() * cut, width);
            let segments = vec![Segment { b: across.a, ..from }, across, Segment { a: across.b, ..into }];
            Edit { run, range: index - 1..index + 1, segments }
        };
        let (least, whole) = (MIN_CUT * width, from.length().min(into.length()));
        let most = whole - SAFE_SEGMENT * from.width.max(into.width);
        self.improve(&edit(whole)) || (most > least && self.improve_most(least, most, edit))
    }

    /// Makes the edit of the greatest size from `least` to `most` that is clear, if it is an improvement.
    fn improve_most(&mut self, least: f64, most: f64, edit: impl Fn(f64) -> Edit) -> bool {
        let is_clear = |size: f64| {
            let edit = edit(size);
            self.is_clear(edit.run, &edit.segments, |_| true)
        };
        let (mut clear, mut blocked) = (least, most);
        if is_clear(most) {
            clear = most;
        } else if is_clear(least + MIN_SAVING) {
            for _ in 0..BISECTIONS {
                let middle = f64::midpoint(clear, blocked);
                *(if is_clear(middle) { &mut clear } else { &mut blocked }) = middle;
            }
        }
        clear > 0.0 && self.improve(&edit(clear))
    }

    fn improve(&mut self, edit: &Edit) -> bool {
        self.saving(edit) > MIN_SAVING && self.try_edits(std::slice::from_ref(edit))
    }

    fn saving(&self, edit: &Edit) -> f64 {
        let old = &self.runs[edit.run].segments;
        let context = edit.range.start.saturating_sub(1)..old.len().min(edit.range.end + 1);
        let mut new = old[context.start..edit.range.start].to_vec();
        edit.segments
            .iter()
            .chain(&old[edit.range.end..context.end])
            .for_each(|&segment| append(&mut new, segment));
        let cost = |segments: &[Segment]| {
            let ends = [segments.first(), segments.last()]
                .into_iter()
                .flatten()
                .zip(self.acute_ends(edit, segments));
            let acute = ends.filter(|&(_, is_acute)| is_acute).map(|(end, _)| CORNER_COSTS[2] * end.width);
            self.cost(edit.run, segments) + acute.sum::<f64>()
        };
        cost(&old[context]) - cost(&new)
    }

    fn cost(&self, run: usize, segments: &[Segment]) -> f64 {
        let (full_width, is_paired) = (self.full_width(run), self.partner(self.runs[run].signal).is_some());
        let of_segment = |segment: &Segment| {
            let (length, mut rate) = (segment.length(), 1.0);
            if segment.width < full_width {
                rate += NECK_COST;
            }
            if is_paired {
                rate += UNCOUPLED_COST * (1.0 - self.coupled_share(run, segment));
            }
            let is_jog = length < MIN_SEGMENT * segment.width || !is_octilinear(segment);
            length * rate + if is_jog { JOG_COST * segment.width } else { 0.0 }
        };
        let of_corner = |pair: &[Segment]| {
            pair[0].width
                * match turn(&pair[0], &pair[1]) {
                    STRAIGHT_ON.. => 0.0,
                    OBTUSE.. => CORNER_COSTS[0],
                    ACUTE.. => CORNER_COSTS[1],
                    _ => CORNER_COSTS[2],
                }
        };
        segments.iter().map(of_segment).chain(segments.windows(2).map(of_corner)).sum()
    }
}
