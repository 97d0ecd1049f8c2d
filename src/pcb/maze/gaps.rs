//! Leads a net through gaps that are wide enough for a track, but that no grid line runs through.
//!
//! Designers often leave exactly one track's room between two pieces of copper. If a search finds that a net is walled
//! in, such a gap in the wall becomes one more piece of the net. Its middle is the anchor, and its two stubs run off
//! the grid along the gap until they reach nodes from which the search can go on.

use std::f64::consts::FRAC_PI_4;

use rstar::RTree;

use super::Router;
use super::grid::{NECK, direction_of};
use super::map::Map;
use super::negotiate::Schedule;
use super::search::ALL_DIRECTIONS;
use super::wiring::{Access, Failure, STUB_REACH};
use crate::error::Result;
use crate::geometry::{Capsule, Point, diagonal_first};
use crate::memory::{self, TryPush};
use crate::pcb::board::Segment;
use crate::pcb::lattice::ROUNDING;

/// The most gaps that are tried for one net. Each takes a search of all that the net can reach.
const MAX_GAPS: usize = 6;
/// A gap with this much slack, in steps, has a grid line through it even if it is curved.
const MAX_SLACK: f64 = 1.5;
/// The longest stub along a gap, in steps.
const MAX_STUB: usize = 100;
/// The free steps that must lie ahead of a node for it to count as outside the gap.
const FREE_STEPS: usize = 3;

impl Router<'_, '_> {
    /// Finds the gaps that a net needs, or notes that it is walled in for good.
    pub(super) fn open_gaps(&mut self, index: usize) -> Result<()> {
        // Step 1: while the search fails, add the gap that leads out of what it reached, and nearest to its target.
        let (given, mut gaps) = (self.nets[index].pieces.clone(), Vec::new());
        while let Some(failure) = self.failure(index)? {
            let gap = match failure {
                Failure::WalledIn { piece, .. } if gaps.len() < MAX_GAPS && !self.job.out_of_time() => {
                    self.map.add_blockage(&self.nets[index].own_copper, -1);
                    let gap = self.best_gap(index, piece)?;
                    self.map.add_blockage(&self.nets[index].own_copper, 1);
                    gap.map(|gap| (piece, gap))
                }
                _ => None,
            };
            let Some((piece, gap)) = gap else {
                (self.nets[index].pieces, self.nets[index].is_walled_in) = (given, true);
                return Ok(());
            };
            gaps.push(piece);
            self.nets[index].pieces.insert(piece, gap);
        }
        // Step 2: drop the gaps that only led into pockets. The last one was needed, and the others lie before it.
        for &piece in gaps.iter().rev().skip(1) {
            let gap = self.nets[index].pieces.remove(piece);
            if self.failure(index)?.is_some() {
                self.nets[index].pieces.insert(piece, gap);
            }
        }
        Ok(())
    }

    /// Why a net cannot be routed even across all other wires, if it cannot.
    fn failure(&mut self, index: usize) -> Result<Option<Failure>> {
        let costs = Schedule::LAYERED.at(0.0).costs(&self.map);
        Ok(self.nets[index].route(&mut self.map, &mut self.search, costs, [false; 2], self.job)?.err())
    }

    /// The two accesses of the gap that leads from where the last search has been, nearest to a piece of the net.
    fn best_gap(&self, index: usize, piece: usize) -> Result<Option<Vec<Access>>> {
        let (map, open) = (&self.map, &self.nets[index]);
        let (width, target) =
            (open.width.min(map.sizes.widths[NECK]), map.grid.point(open.pieces[piece][0].node));
        let mut gaps = Vec::new();
        for layer in 0..map.layers.len() {
            let others = map
                .obstacles
                .iter()
                .filter(|other| other.net != open.net && other.bars_tracks_on(map.layers[layer]));
            let zones =
                others.map(|other| other.capsule.grown(other.spacing(map.sizes.clearance) + width / 2.0));
            let walls = Walls { map, layer, width, zones: RTree::bulk_load(memory::collected(zones)?) };
            for (count, (middle, direction)) in walls.gaps().enumerate() {
                self.job.poll_at(count)?;
                let ends = [direction, (direction + 4) % 8].map(|direction| walls.way_out(middle, direction));
                let [Some(one), Some(other)] = ends else { continue };
                match [&one, &other].map(|end| self.search.has_reached(&map.grid, end.node)) {
                    [true, false] => gaps.try_push(vec![one, other])?,
                    [false, true] => gaps.try_push(vec![other, one])?,
                    _ => {}
                }
            }
        }
        Ok(gaps.into_iter().min_by_key(|gap| map.grid.point(gap[1].node).distance(target) as i64))
    }
}

/// The copper of other nets on one layer of the grid.
struct Walls<'a> {
    map: &'a Map<'a>,
    layer: usize,
    width: f64,
    /// Where the middle of a track of that width may not be.
    zones: RTree<Capsule>,
}

impl Walls<'_> {
    /// The middle of each narrow gap, and the direction of the step that runs most nearly along it.
    fn gaps(&self) -> impl Iterator<Item = (Point, usize)> {
        let slack = MAX_SLACK * self.map.grid.step;
        self.zones.iter().flat_map(move |one| {
            let near = self.zones.locate_in_envelope_intersecting(one.bounds().grown(slack).envelope());
            near.filter(move |&other| {
                std::ptr::from_ref(one) < other && (-ROUNDING..slack).contains(&one.gap(other))
            })
            .map(move |other| {
                let [own, theirs] = one.nearest_points(other);
                let across = (theirs - own).unit();
                let direction = (across.y.atan2(across.x) / FRAC_PI_4 + 2.0).round().rem_euclid(8.0);
                ((own + across * (one.radius + one.gap(other) / 2.0)).rounded(), direction as usize)
            })
        })
    }

    fn is_clear(&self, a: Point, b: Point) -> bool {
        let line = Capsule { a, b, radius: 0.0 };
        self.zones
            .locate_in_envelope_intersecting(line.bounds().envelope())
            .all(|zone| zone.gap(&line) >= -ROUNDING)
    }

    /// The first node beyond a gap in one direction, with the stub that leads there from the gap's middle.
    fn way_out(&self, middle: Point, direction: usize) -> Option<Access> {
        let grid = &self.map.grid;
        let leads_on = |node: usize, direction: usize| {
            let ahead = |steps: usize| node.wrapping_add_signed(steps as isize * grid.stride(direction));
            (0..FREE_STEPS).all(|step| {
                grid.holder(ahead(step), ahead(step + 1), direction).fixed.is_free(NECK, direction % 4)
            })
        };
        let is_outside = |node: usize| {
            grid.depth(node) > FREE_STEPS as i32
                && [0, 1, 7].into_iter().any(|turn| leads_on(node, (direction + turn) % 8))
        };
        let along = direction_of(direction);
        let ends = (2..MAX_STUB).map(|steps| middle + along * (steps as f64 * grid.step).round());
        ends.take_while(|&end| self.is_clear(middle, end)).find_map(|end| {
            grid.sites_in(Capsule::disc(end, STUB_REACH * grid.step)).find_map(|(site, point, _)| {
                // The stub turns by at most 45° at a time.
                let node = self.layer * grid.area() + site;
                let is_ahead = (point - end).unit().dot(along.unit()) > (FRAC_PI_4 + 0.01).cos();
                let corner = diagonal_first(end, point);
                (is_ahead && is_outside(node) && self.is_clear(end, corner) && self.is_clear(corner, point))
                    .then(|| Access {
                        node,
                        stub: Segment::chain(&[middle, end, corner, point], self.width),
                        is_last_resort: false,
                        exits: ALL_DIRECTIONS,
                    })
            })
        })
    }
}
