//! What a piece of new copper adds to the cells around it.
//!
//! Wires are ripped up and committed thousands of times, but they are made of few shapes: vias, and tracks of a few
//! steps in eight directions. So the exact distances around each shape are worked out once.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::grid::{Cell, FULL, Grid, Overlap, StepCounts, ViaSite, blocked_steps, direction_of};
use super::sizes::Sizes;
use crate::geometry::{Capsule, Point};
use crate::pcb::lattice::{Lattice, ROUNDING};

/// The longest track of one stencil, in steps. Longer ones would need more stencils, and shorter ones would spend
/// more time on their round ends.
pub(super) const MAX_STEPS: usize = 16;
/// How far a track lies off the grid when crossings are counted, in steps. It is parallel to no grid line.
const SHIFT: Point = Point::new(0.01, 0.03);
/// How far copper makes a node crowded, in track pitches, and the crowding right beside it.
pub(super) const CROWDING_REACH: f64 = 3.0;
pub(super) const CROWDING_PEAK: f64 = 16.0;

/// The crowding that copper causes at a distance from its edge, which falls off evenly.
pub(super) fn crowding(distance: f64, sizes: &Sizes) -> u16 {
    (CROWDING_PEAK * (1.0 - distance / (CROWDING_REACH * sizes.pitch())).clamp(0.0, 1.0)) as u16
}

/// A cell's offset, and what is added to its `wires`, `overlap` and `crowding`.
type CellMark = ([i16; 2], StepCounts, Overlap, u16);
/// A shape's two ends, its radius, and its side.
type Key = ([i64; 2], [i64; 2], i64, bool);

/// The marks of one shape, each with its offset in columns and rows.
#[derive(Default)]
pub(super) struct Stencil {
    cells: Vec<CellMark>,
    via_sites: Vec<([i16; 2], Overlap)>,
    is_via: bool,
}

/// The stencils that have been needed so far.
#[derive(Default)]
pub(super) struct Stencils(FxHashMap<Key, Rc<Stencil>>);

impl Stencils {
    /// The stencil of a track, given relative to a node, or of a via at the node if it has no length.
    ///
    /// A path that runs on top of a track has to be on one side of it, if crossings are to be counted. So for that
    /// purpose the track lies a little off the grid, to the side that `side` tells.
    pub fn get(&mut self, copper: Capsule, side: bool, sizes: &Sizes, step: f64) -> Rc<Stencil> {
        let key = (copper.a.key(), copper.b.key(), copper.radius as i64, side);
        self.0.entry(key).or_insert_with(|| Rc::new(Stencil::new(copper, side, sizes, step))).clone()
    }
}

impl Stencil {
    fn new(copper: Capsule, side: bool, sizes: &Sizes, step: f64) -> Self {
        let is_via = copper.a == copper.b;
        // How far the edge of another track, and the centre of another via, must stay from its middle.
        let (to_track, to_via) = match is_via {
            true => (sizes.via_to_track(), sizes.via_to_via()),
            false => (copper.radius + sizes.clearance, copper.radius + sizes.via_to_track()),
        };
        let reach =
            (copper.radius + CROWDING_REACH * sizes.pitch()).max(to_via) + sizes.widths[FULL] + 2.0 * step;
        let around = Capsule { radius: reach, ..copper };
        let (along, length) = ((copper.b - copper.a).unit(), copper.a.distance(copper.b));
        let shift = SHIFT * if side { step } else { -step };
        let middle = Capsule { a: copper.a + shift, b: copper.b + shift, radius: 0.0 };
        let mut stencil = Self { is_via, ..Self::default() };
        for (_, point, distance) in Lattice::new(around.bounds(), Point::default(), step).sites_in(around) {
            let offset = [point.x, point.y].map(|along| (along / step).round() as i16);
            // What is summed counts only alongside a track, or every joint would count twice.
            let is_alongside = (-ROUNDING..length - ROUNDING).contains(&along.dot(point - copper.a));
            let counts = is_via || is_alongside || point.distance(copper.b) < ROUNDING;
            let overlap =
                |reach: f64| if counts { Overlap::new(distance, reach) } else { Overlap::default() };
            let mut steps =
                blocked_steps(Capsule { radius: to_track, ..copper }, point, distance, step, sizes.widths);
            for axis in (0..4).filter(|_| !is_via && distance < 2.0 * step) {
                if middle.gap(&Capsule { a: point, b: point + direction_of(axis) * step, radius: 0.0 }) == 0.0
                {
                    steps.add_crossing(axis);
                }
            }
            let crowding =
                if is_alongside && !is_via { crowding(distance - copper.radius, sizes) } else { 0 };
            if steps != StepCounts::default() || crowding > 0 {
                stencil.cells.push((offset, steps, overlap(to_track + sizes.widths[FULL] / 2.0), crowding));
            }
            if distance < to_via - ROUNDING {
                stencil.via_sites.push((offset, overlap(to_via)));
            }
        }
        stencil
    }

    /// Adds its marks `count` times, 1 or -1, around a node. `demand` is as in [`super::wire::Wire`].
    pub fn apply(&self, grid: &mut Grid, node: usize, count: i8, demand: f64) {
        let (times, demand) = (count as u16, demand as f32);
        let mark_cell = |cell: &mut Cell, &(_, steps, overlap, crowding): &CellMark| {
            cell.wires.add(steps, count);
            cell.overlap.add(overlap, count);
            cell.crowding = cell.crowding.wrapping_add(times.wrapping_mul(crowding));
            cell.demand = cell.demand.wrapping_add(times.wrapping_mul((f32::from(crowding) * demand) as u16));
        };
        self.visit(grid, node, mark_cell, |site, overlap| {
            site.wires = site.wires.wrapping_add_signed(count);
            site.overlap.add(overlap, count);
        });
    }

    /// Makes every overlap with the shape at a node deeper by `extra` (1), or takes that back (-1).
    pub fn protect(&self, grid: &mut Grid, node: usize, extra: Overlap, count: i8) {
        let times = |overlap: Overlap| if overlap.depth() > 0.0 { count } else { 0 };
        let mark_cell = |cell: &mut Cell, mark: &CellMark| cell.overlap.add(extra, times(mark.2));
        self.visit(grid, node, mark_cell, |site, overlap| site.overlap.add(extra, times(overlap)));
    }

    fn visit(
        &self,
        grid: &mut Grid,
        node: usize,
        mark_cell: impl Fn(&mut Cell, &CellMark),
        mark_site: impl Fn(&mut ViaSite, Overlap),
    ) {
        let (lattice, [x, y]) = (grid.lattice, grid.place(node));
        let site = |[dx, dy]: [i16; 2]| {
            let (column, row) = ((x + i32::from(dx)) as usize, (y + i32::from(dy)) as usize);
            (column < lattice.columns && row < lattice.rows).then(|| row * lattice.columns + column)
        };
        for (layer, cells) in grid.cells.chunks_exact_mut(lattice.area()).enumerate() {
            if self.is_via || layer == node / lattice.area() {
                for mark in &self.cells {
                    site(mark.0).into_iter().for_each(|site| mark_cell(&mut cells[site], mark));
                }
            }
        }
        for &(offset, overlap) in &self.via_sites {
            site(offset).into_iter().for_each(|site| mark_site(&mut grid.via_sites[site], overlap));
        }
    }
}
