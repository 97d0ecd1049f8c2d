//! Moves the bus's other tracks aside, to make room for a serpentine.
//!
//! A net asks for a strip beside one of its straight parts. A track in the way walks round the strip's octagonal hull,
//! which keeps it at multiples of 45°. Its new segments push the next track in turn, so a whole bundle is packed to one
//! side, until free space takes up the movement or fixed copper stops it.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::layout::{Edit, Layout, Owner, ROUNDING};
use super::serpentine::{STATIONS, Site, Style};
use crate::geometry::{Bounds, Capsule, Point};
use crate::pcb::board::Segment;

/// The most walks round a hull for one strip.
const MAX_SHOVES: usize = 32;
/// The heights that a strip may have, in pitches of its serpentine.
const HEIGHTS: [f64; 6] = [4.0, 2.5, 1.7, 1.1, 0.75, 0.45];
/// What a strip must add to the height that is free already, in pitches.
const MIN_EXTRA_HEIGHT: f64 = 0.1;
/// What each unit of a strip's gain takes from its worth, so that of two that would do, the smaller comes first.
const SIZE_PENALTY: f64 = 0.05;
/// The shortest strip, in cells: one bump and the chamfers at its foot.
const MIN_CELLS: usize = 2 * STATIONS;

/// The eight directions at multiples of 45°, in turning order.
const DIRECTIONS: [Point; 8] = {
    let d = FRAC_1_SQRT_2;
    [
        Point::new(1.0, 0.0),
        Point::new(d, d),
        Point::new(0.0, 1.0),
        Point::new(-d, d),
        Point::new(-1.0, 0.0),
        Point::new(-d, -d),
        Point::new(0.0, -1.0),
        Point::new(d, -d),
    ]
};

/// A convex octagon, as how far it reaches in each of the [`DIRECTIONS`].
struct Hull([f64; 8]);

/// A place on a hull, and the side that it lies on.
#[derive(Clone, Copy)]
struct Crossing {
    at: Point,
    side: usize,
}

impl Hull {
    fn around(copper: &[Capsule], margin: f64) -> Self {
        let reach = |direction: Point, capsule: &Capsule| {
            direction.dot(capsule.a).max(direction.dot(capsule.b)) + capsule.radius
        };
        Self(DIRECTIONS.map(|direction| {
            margin + copper.iter().fold(f64::MIN, |most, capsule| reach(direction, capsule).max(most))
        }))
    }

    /// The corner between a side and the next.
    fn corner(&self, side: usize) -> Point {
        let (own, next) = (self.0[side % 8], self.0[(side + 1) % 8]);
        DIRECTIONS[side % 8] * own + DIRECTIONS[side % 8].normal() * (SQRT_2 * next - own)
    }

    /// Where the way from `a` to `b` enters it. The inner `None` means that `a` is inside.
    fn entry(&self, a: Point, b: Point) -> Option<Option<Crossing>> {
        let (mut enters, mut leaves, mut side) = (0.0, 1.0, None);
        for (index, direction) in DIRECTIONS.iter().enumerate() {
            let [from, to] = [a, b].map(|end| direction.dot(end) - self.0[index]);
            let share = from / (from - to);
            if from >= -ROUNDING && to >= -ROUNDING {
                return None;
            } else if from >= -ROUNDING && (side.is_none() || share > enters) {
                (enters, side) = (share.max(0.0), Some(index));
            } else if to > 0.0 {
                leaves = share.min(leaves);
            }
        }
        (enters < leaves).then(|| side.map(|side| Crossing { at: a + (b - a) * enters, side }))
    }

    /// The way along it in turning order.
    fn walk(&self, from: Crossing, to: Crossing) -> Vec<Point> {
        let corners = (from.side..from.side + (to.side + 8 - from.side) % 8).map(|side| self.corner(side));
        [from.at].into_iter().chain(corners).chain([to.at]).collect()
    }
}

/// A strip that a net would like to have free.
pub(super) struct Strip {
    /// The runs of its site.
    runs: Vec<usize>,
    /// Its rim, which slopes at 45° so that the tracks that give way do too.
    rim: [Capsule; 3],
    /// Roughly the length that it would add.
    worth: f64,
}

impl Layout<'_> {
    /// The strips that could add to `signals` if other tracks gave way, the most promising first.
    pub fn strips(&self, signals: &[usize], wanted: f64, style: Style) -> Vec<Strip> {
        let mut strips = Vec::new();
        for site in self.sites(signals, style) {
            let free = self.ceilings(&site, &|_| true);
            let fixed = self.ceilings(&site, &|owner| !self.gives_way(owner, signals));
            let sizes = std::iter::successors(Some(site.cells), |&cells| {
                (cells > MIN_CELLS).then_some((cells * 3 / 5).max(MIN_CELLS))
            });
            for cells in sizes {
                for first in (0..=site.cells - cells).step_by(cells / 3) {
                    for side in 0..2 {
                        let column = |ceilings: &[[f64; 2]]| {
                            ceilings[first..first + cells].iter().map(|cell| cell[side]).collect::<Vec<_>>()
                        };
                        let most = column(&fixed).into_iter().fold(f64::MAX, f64::min);
                        strips.extend(site.strips(first, &column(&free), most, side, wanted));
                    }
                }
            }
        }
        strips.sort_by(|a, b| b.worth.total_cmp(&a.worth));
        strips
    }

    /// Clears a strip, and returns each run that has moved with the region where it did. If that fails, the layout
    /// is left illegal and must be dropped.
    pub fn clear(&mut self, strip: &Strip) -> Option<Vec<(usize, Bounds)>> {
        let mut moved = Vec::new();
        self.push(&mut strip.runs.clone(), &strip.rim, &mut moved)?;
        Some(moved).filter(|moved| !moved.is_empty())
    }

    /// Whether copper may be shoved by the signals `to`, of which the first wants the room. Its own partner stays.
    fn gives_way(&self, owner: Owner, to: &[usize]) -> bool {
        let Owner::Run { run, .. } = owner else { return false };
        !to.contains(&self.runs[run].signal) && self.partner(to[0]) != Some(self.runs[run].signal)
    }

    /// Moves every track out of the way of `copper`, which belongs to the last of `pushers`. None of those moves.
    /// Each step of the recursion adds to `moved`, which is bounded.
    fn push(
        &mut self,
        pushers: &mut Vec<usize>,
        copper: &[Capsule],
        moved: &mut Vec<(usize, Bounds)>,
    ) -> Option<()> {
        let pusher = *pushers.last()?;
        let signals: Vec<_> = pushers.iter().map(|&run| self.runs[run].signal).collect();
        // A track of a pair pushes its partner at the gap that they have, so that the two stay side by side.
        let signal = self.runs[pusher].signal;
        let (partner, clearance) = (self.partner(signal), self.context.signals[signal].pair_clearance);
        let beyond_clearance = self.present_gap(pusher).map_or(0.0, |gap| (gap - clearance).max(0.0));
        loop {
            let mut found = None;
            for (margin, only) in [(0.0, None), (beyond_clearance, partner)] {
                let mut note = |owner| {
                    if let Owner::Run { run, .. } = owner
                        && self.gives_way(owner, &signals)
                        && only.is_none_or(|signal| signal == self.runs[run].signal)
                    {
                        found = Some(run);
                    }
                    found.is_some()
                };
                if copper.iter().any(|part| self.collides(pusher, &part.grown(margin), &mut note))
                    || partner.is_none()
                {
                    break;
                }
            }
            let Some(victim) = found else { return Some(()) };
            if moved.len() >= MAX_SHOVES {
                return None;
            }
            let spacing = self.spacing(pusher, victim)
                + if partner == Some(self.runs[victim].signal) { beyond_clearance } else { 0.0 };
            let detour = self.walk_round(victim, copper, spacing, &signals)?;
            moved.push((victim, detour.iter().fold(Bounds::EMPTY, |all, part| all.union(part.bounds()))));
            pushers.push(victim);
            self.push(pushers, &detour, moved)?;
            pushers.pop();
        }
    }

    /// Leads a run round `copper` on the side where only tracks that give way are met, and returns the detour.
    fn walk_round(
        &mut self,
        run: usize,
        copper: &[Capsule],
        clearance: f64,
        pushers: &[usize],
    ) -> Option<Vec<Capsule>> {
        let segments = self.runs[run].segments.clone();
        let near =
            copper.iter().fold(Bounds::EMPTY, |all, part| all.union(part.bounds())).grown(self.pitch(run));
        let close = segments.iter().filter(|segment| segment.chord().bounds().meets(&near));
        let width = close.fold(0.0, |widest, segment| segment.width.max(widest));
        let hull = Hull::around(copper, clearance + width / 2.0 + 4.0 * ROUNDING);
        // Step 1: find where the run first enters the hull and last leaves it. Neither of its ends may lie inside.
        let numbered = || segments.iter().enumerate();
        let (first, entry) =
            numbered().find_map(|(index, segment)| Some((index, hull.entry(segment.a, segment.b)?)))?;
        let (last, exit) =
            numbered().rev().find_map(|(index, segment)| Some((index, hull.entry(segment.b, segment.a)?)))?;
        let (entry, exit) = (entry?, exit?);
        if last < first || segments[first].middle.or(segments[last].middle).is_some() {
            return None;
        }
        // Step 2: of the two ways round the hull, take the shorter that meets no fixed copper.
        let mut ways = [hull.walk(entry, exit), hull.walk(exit, entry)];
        ways[1].reverse();
        let mut ways = ways.map(|points| Segment::chain(&points, width));
        ways.sort_by_key(|way| way.iter().map(Segment::length).sum::<f64>() as i64);
        let way =
            ways.into_iter().find(|way| self.is_clear(run, way, |owner| !self.gives_way(owner, pushers)))?;
        let (before, after) = (
            Segment { b: way.first()?.a, ..segments[first] },
            Segment { a: way.last()?.b, ..segments[last] },
        );
        let segments = [before].into_iter().chain(way.iter().copied()).chain([after]).collect();
        self.commit_if_well_formed(&Edit { run, range: first..last + 1, segments })
            .then(|| way.iter().map(Segment::chord).collect())
    }
}

impl Site {
    /// The strips on the cells from `first` on, whose ceilings are `free` now and could be `most` at best.
    fn strips(&self, first: usize, free: &[f64], most: f64, side: usize, wanted: f64) -> Vec<Strip> {
        let pitch = self.serpentine.pitch;
        let bumps = (free.len() / MIN_CELLS) as f64;
        let gain = |height: f64| bumps * self.serpentine.gain(&[crate::meander::Bump { station: 0, height }]);
        let lowest = free.iter().copied().fold(f64::MAX, f64::min);
        let mut heights = HEIGHTS.map(|height| (height * pitch).min(most)).to_vec();
        heights.dedup();
        heights.retain(|&height| {
            height > lowest + MIN_EXTRA_HEIGHT * pitch && height >= self.serpentine.least_height
        });
        let strip = |height: f64| {
            let (start, end, ramp) = (first as f64, (first + free.len()) as f64, height / self.cell_width());
            let y = [height, -height][side];
            let corners = [(start - ramp, 0.0), (start, y), (end, y), (end + ramp, 0.0)]
                .map(|(cell, y)| self.point(cell, y));
            let worth = gain(height).min(wanted) - SIZE_PENALTY * gain(height);
            Strip {
                runs: self.tracks.iter().map(|track| track.0).collect(),
                rim: [0, 1, 2].map(|index| Capsule {
                    a: corners[index],
                    b: corners[index + 1],
                    radius: self.half_width,
                }),
                worth,
            }
        };
        heights.into_iter().map(strip).collect()
    }
}
