//! The routing grid: for each step between neighbouring nodes, how much copper is too close to it.
//!
//! The counts come from exact distances between a step and a capsule. So a path of free steps is legal as it is,
//! and a gap that is only just wide enough can be used whenever a grid line runs through it.

use std::f64::consts::SQRT_2;

use crate::error::Result;
use crate::geometry::{Capsule, Point};
use crate::memory;
use crate::pcb::lattice::{Lattice, ROUNDING};

/// The eight steps, in turning order. A step in one of the last four directions is stored as the opposite step
/// from the node that it leads to.
pub(super) const STEPS: [[i32; 2]; 8] =
    [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];
/// A track is at its full width or necked down, and the counts are kept for both.
pub(super) const FULL: usize = 0;
pub(super) const NECK: usize = 1;

/// For each width and each of the first four steps from a node, how many pieces of copper are too close. The
/// high bits of a neck's count tell how many wires the step crosses.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct StepCounts([u8; 8]);

impl StepCounts {
    /// Marks the edge of the grid. It lies far from 0 on either side, so adding and removing copper does not clear
    /// it.
    const BORDER: Self = Self([128; 8]);

    /// One piece of copper in the way of every step.
    pub const BLOCKED: Self = Self([1; 8]);

    /// What one crossing adds to a neck's count.
    const CROSSING: u8 = 32;

    #[inline]
    pub fn crossings(&self, axis: usize) -> u8 {
        self.0[4 * NECK + axis] / Self::CROSSING
    }

    pub fn add_crossing(&mut self, axis: usize) {
        self.0[4 * NECK + axis] += Self::CROSSING;
    }

    #[inline]
    pub fn is_free(&self, width: usize, axis: usize) -> bool {
        self.0[4 * width + axis] == 0
    }

    #[inline]
    pub fn add(&mut self, other: Self, times: i8) {
        self.0 =
            std::array::from_fn(|index| self.0[index].wrapping_add(other.0[index].wrapping_mul(times as u8)));
    }
}

/// The steps from `point` on which a track would enter `zone`. The point is at `distance` from the zone's axis.
pub(super) fn blocked_steps(
    zone: Capsule,
    point: Point,
    distance: f64,
    step: f64,
    widths: [f64; 2],
) -> StepCounts {
    let reaches = widths.map(|width| zone.radius + width / 2.0 - ROUNDING);
    let is_obvious = distance < reaches[NECK] || distance > reaches[FULL] + SQRT_2 * step;
    let gaps = [0, 1, 2, 3].map(|direction| {
        let next = point + direction_of(direction) * step;
        let to_step = || Capsule { radius: 0.0, ..zone }.gap(&Capsule { a: point, b: next, radius: 0.0 });
        if is_obvious { distance } else { to_step() }
    });
    StepCounts(std::array::from_fn(|index| u8::from(gaps[index % 4] < reaches[index / 4])))
}

/// One of the [`STEPS`] as a vector.
pub(super) fn direction_of(direction: usize) -> Point {
    Point::new(STEPS[direction][0].into(), STEPS[direction][1].into())
}

/// How deep a node lies in the clearances of the wires around it.
#[derive(Clone, Copy, Default)]
pub(super) struct Overlap(u16);

impl Overlap {
    const FULL_DEPTH: f32 = 256.0;

    /// The overlap at `distance` from the middle of a wire whose clearance reaches to `reach`. The depth is squared,
    /// so that a wire with too little room lies midway between its neighbours, and pushes both.
    pub fn new(distance: f64, reach: f64) -> Self {
        Self::of_depth((1.0 - distance / (reach - ROUNDING)).max(0.0).powi(2) as f32)
    }

    pub fn of_depth(depth: f32) -> Self {
        Self((Self::FULL_DEPTH * depth).ceil() as u16)
    }

    #[inline]
    pub fn add(&mut self, other: Self, times: i8) {
        self.0 = self.0.wrapping_add(other.0.wrapping_mul(times as u16));
    }

    /// Each wire adds from 0 at the edge of its clearance to 1 at its middle.
    #[inline]
    pub fn depth(self) -> f32 {
        f32::from(self.0) * (1.0 / Self::FULL_DEPTH)
    }
}

/// A history cost, in thousandths of a step.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct History(u16);

impl History {
    const UNITS_PER_STEP: f32 = 1000.0;

    pub fn new(cost: f32) -> Self {
        Self((cost * Self::UNITS_PER_STEP) as u16)
    }

    #[inline]
    pub fn cost(self) -> f32 {
        f32::from(self.0) * (1.0 / Self::UNITS_PER_STEP)
    }
}

/// A node on one layer. The search's own state is here too, since it is read together with the rest.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Cell {
    /// The board's own copper, and the wires of this routing.
    pub fixed: StepCounts,
    pub wires: StepCounts,
    pub overlap: Overlap,
    pub history: History,
    pub cost: f32,
    /// How much copper is near, and how much the wires that are near want this space for their meanders.
    pub crowding: u16,
    pub demand: u16,
    /// The search that `cost` and `arrival` belong to.
    pub search: u16,
    pub arrival: u8,
    /// A bit for each of the four axes along which a track here would be coupled to its partner.
    pub coupled: u8,
}

/// A place for a via, which goes through all layers.
#[derive(Clone, Copy, Default)]
pub(super) struct ViaSite {
    pub is_blocked: bool,
    pub wires: u8,
    pub overlap: Overlap,
    pub history: History,
}

pub(super) struct Grid {
    pub lattice: Lattice,
    pub cells: Vec<Cell>,
    pub via_sites: Vec<ViaSite>,
}

impl std::ops::Deref for Grid {
    type Target = Lattice;

    fn deref(&self) -> &Lattice {
        &self.lattice
    }
}

impl Grid {
    pub fn new(lattice: Lattice, layers: usize) -> Result<Self> {
        let mut cells = memory::filled(Cell::default(), lattice.area() * layers)?;
        let mut via_sites = memory::filled(ViaSite::default(), lattice.area())?;
        // No step may touch the outermost nodes, so the search needs no test of bounds.
        for site in (0..lattice.area()).filter(|&site| lattice.depth(site) < 2) {
            (0..layers).for_each(|layer| cells[layer * lattice.area() + site].fixed = StepCounts::BORDER);
            via_sites[site].is_blocked = true;
        }
        Ok(Self { lattice, cells, via_sites })
    }

    /// What a step adds to a node's number.
    pub fn stride(&self, direction: usize) -> isize {
        STEPS[direction][0] as isize + STEPS[direction][1] as isize * self.columns as isize
    }

    /// The cell that holds the counts of a step.
    #[inline]
    pub fn holder(&self, from: usize, to: usize, direction: usize) -> &Cell {
        &self.cells[if direction < 4 { from } else { to }]
    }
}
