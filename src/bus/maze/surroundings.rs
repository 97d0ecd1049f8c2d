//! What one wire in millimetres must keep clear of, and the shortest way through that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rstar::RTree;

use crate::error::Result;
use crate::geometry::{Bounds, Capsule, Point};
use crate::job::Job;
use crate::memory;

/// The nanometres by which a clearance may fall short, for the rounding of distances.
const ROUNDING: f64 = 0.5;
/// The most nodes of a search, which then takes about a second.
const MAX_NODES: usize = 500_000;

/// Each capsule is grown by its clearance, so that the wire's centre line must stay outside it.
pub(super) struct Surroundings<'a> {
    /// Where the centre line may be at all.
    pub region: Bounds,
    pub obstacles: &'a RTree<Capsule>,
    /// The next wire to either side, and the pins of the blocked nets before it.
    pub neighbours: RTree<Capsule>,
}

impl Surroundings<'_> {
    pub fn near(&self, bounds: Bounds) -> impl Iterator<Item = &Capsule> {
        let trees = [self.obstacles, &self.neighbours];
        trees.into_iter().flat_map(move |tree| tree.locate_in_envelope_intersecting(bounds.envelope()))
    }

    pub fn is_clear(&self, points: &[Point]) -> bool {
        let mut lines = points.windows(2).map(|ends| Capsule { a: ends[0], b: ends[1], radius: 0.0 });
        points.iter().all(|&point| self.region.contains(point))
            && lines.all(|line| self.near(line.bounds()).all(|zone| zone.gap(&line) >= -ROUNDING))
    }

    /// The corners of the shortest wire at right angles between two pins, where a bend counts as `bend_cost` of length.
    ///
    /// This is an A* search on the Hanan grid of the pins and of the boxes around all capsules, so it finds a passage
    /// of any width. It adds the nodes that it expands to `work`.
    pub fn shortest(
        &self,
        pins: [Point; 2],
        bend_cost: f64,
        work: &mut usize,
        job: &Job,
    ) -> Result<Option<Vec<Point>>> {
        let lines = |axis: fn(Point) -> f64| -> Result<Vec<f64>> {
            let boxes = self.near(self.region).map(Capsule::bounds).chain([self.region, Bounds::of(pins)]);
            let all = boxes.flat_map(|bounds| [axis(bounds.min), axis(bounds.max)]);
            let mut lines = memory::collected(
                all.filter(|at| (axis(self.region.min)..=axis(self.region.max)).contains(at)),
            )?;
            lines.sort_unstable_by(f64::total_cmp);
            lines.dedup();
            Ok(lines)
        };
        let (xs, ys) = (lines(|point| point.x)?, lines(|point| point.y)?);
        *work += xs.len() + ys.len();
        if xs.len().saturating_mul(ys.len()) > MAX_NODES {
            return Ok(None);
        }
        // A state is twice a node's number, plus 1 if the node was reached vertically.
        let point = |state: usize| Point::new(xs[state / 2 % xs.len()], ys[state / 2 / xs.len()]);
        let start = 2 * xs.partition_point(|&x| x < pins[0].x) + 1;
        let estimate =
            |state: usize| ((point(state).x - pins[1].x).abs() + (point(state).y - pins[1].y).abs()) as i64;
        let mut parents = memory::filled(None, 2 * xs.len() * ys.len())?;
        let mut queue = BinaryHeap::from([Reverse((estimate(start), start, start))]);
        while let Some(Reverse((priority, state, parent))) = queue.pop() {
            if parents[state].is_some() {
                continue;
            }
            parents[state] = Some(parent as u32);
            *work += 1;
            job.poll_at(*work)?;
            if point(state) == pins[1] {
                let back =
                    |&state: &usize| parents[state].filter(|_| state != start).map(|parent| parent as usize);
                let mut points = memory::collected(std::iter::successors(Some(state), back).map(point))?;
                points.reverse();
                return Ok(Some(corners(points)));
            }
            let (column, row) = (state / 2 % xs.len(), state / 2 / xs.len());
            let steps = [
                (column.wrapping_sub(1), row),
                (column + 1, row),
                (column, row.wrapping_sub(1)),
                (column, row + 1),
            ];
            for (x, y) in steps.into_iter().filter(|&(x, y)| x < xs.len() && y < ys.len()) {
                let next = 2 * (y * xs.len() + x) + usize::from(x == column);
                if parents[next].is_none() && self.is_clear(&[point(state), point(next)]) {
                    let bend = if next % 2 == state % 2 { 0.0 } else { bend_cost };
                    let cost =
                        priority - estimate(state) + (point(state).distance(point(next)) + bend) as i64;
                    queue.try_reserve(1)?;
                    queue.push(Reverse((cost + estimate(next), next, state)));
                }
            }
        }
        Ok(None)
    }
}

/// A polyline without its repeated points and those at which it goes straight on.
pub(super) fn corners(mut points: Vec<Point>) -> Vec<Point> {
    points.dedup();
    let mut kept = 0;
    for index in 1..points.len() {
        let goes_straight = kept > 0 && {
            let (before, after) = (points[kept] - points[kept - 1], points[index] - points[kept]);
            before.cross(after) == 0.0 && before.dot(after) > 0.0
        };
        kept += usize::from(!goes_straight);
        points[kept] = points[index];
    }
    points.truncate(kept + 1);
    points
}
