//! A* search for one connection, in eight directions and through vias.
//!
//! A node keeps only its cheapest arrival, so bends are charged against that one. This is eight times less work
//! than a state for each direction, and tightening later removes the few bends that it costs.

use std::f32::consts::SQRT_2;

use super::grid::{Cell, FULL, Grid, NECK, Overlap, STEPS};
use super::queue::Queue;
use crate::error::Result;
use crate::job::Job;

/// How a node was reached: by a step in a direction from 0 to 7, plus `NECKED`; by a via from layer `n`, as
/// `BY_VIA + n`; or not at all, as a source. `CLOSED` is added once it has been expanded.
const NECKED: u8 = 8;
const BY_VIA: u8 = 16;
const SOURCE: u8 = 127;
const CLOSED: u8 = 128;

/// What a bend of 45° and a right angle cost, in steps.
const BEND_COSTS: [f32; 3] = [0.0, 2.5, 9.0];
/// The extra cost of a step of a pair that is not beside its partner, or has no room for it.
const UNCOUPLED_COST: f32 = 2.5;
/// A via in conflict counts as this many steps in conflict.
const VIA_FOOTPRINT: f32 = 6.0;
/// The heuristic is inflated by this. Paths are a little longer, and far fewer nodes are expanded.
const HEURISTIC_WEIGHT: f32 = 1.5;
/// A step on the middle of another wire pays the present congestion cost this many times, besides the touch.
const DEPTH_COST: f32 = 3.0;

/// What steps cost in one search.
#[derive(Clone, Copy)]
pub(super) struct Costs {
    /// A step's length counts for more in a net that sets its group's reference length.
    pub length: f32,
    pub via: f32,
    /// The present congestion cost: a step that is too close to another wire.
    pub conflict: f32,
    /// These four are as in [`super::negotiate::Schedule`].
    pub neck: f32,
    pub touch: f32,
    pub crossing: f32,
    pub history_gain: f32,
    /// A unit of a cell's `crowding` and of its `demand`.
    pub crowding: f32,
    pub demand: f32,
    pub role: Role,
}

impl Costs {
    /// What a step that is too close to other wires costs, before its history.
    #[inline]
    fn of_overlap(&self, overlap: Overlap) -> f32 {
        self.conflict * (self.touch + DEPTH_COST * overlap.depth())
    }
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    Single,
    /// The first net of a pair, which needs room for the second at this many steps to one side, straight and
    /// diagonally.
    Leader([isize; 2]),
    /// The second, which is drawn to the cells that are marked as `coupled`.
    Follower,
}

/// A node at which a path may begin or end.
#[derive(Clone, Copy)]
pub(super) struct Endpoint {
    pub node: usize,
    /// A bit for each direction in which the path may lead away from it.
    pub exits: u8,
}

pub(super) const ALL_DIRECTIONS: u8 = u8::MAX;

/// A node of a path, and how it was reached.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    pub node: usize,
    /// The direction and width of the step, unless this is the first node or follows a via.
    pub step: Option<(usize, usize)>,
}

pub(super) struct Search {
    queue: Queue,
    number: u16,
    /// The nodes expanded so far, by which effort is measured the same on every machine.
    pub work: usize,
    /// The node of the last search that came nearest to its targets.
    pub nearest: usize,
}

/// What the heuristic knows of the targets.
struct Targets {
    /// The box that holds them all, in columns and rows.
    low: [i32; 2],
    high: [i32; 2],
    /// A bit for each layer that has one.
    layers: u32,
}

impl Targets {
    fn distance(&self, [x, y]: [i32; 2]) -> f32 {
        let dx = (self.low[0] - x).max(x - self.high[0]).max(0);
        let dy = (self.low[1] - y).max(y - self.high[1]).max(0);
        dx.max(dy) as f32 + (SQRT_2 - 1.0) * dx.min(dy) as f32
    }
}

impl Search {
    pub fn new() -> Result<Self> {
        Ok(Self { queue: Queue::new()?, number: 0, work: 0, nearest: 0 })
    }

    /// A cheap path from one of `sources` to one of `targets`, if there is any path. It need not be the cheapest, as
    /// the heuristic is inflated and a node is never expanded twice.
    pub fn run(
        &mut self,
        grid: &mut Grid,
        sources: &[Endpoint],
        targets: &[Endpoint],
        costs: Costs,
        job: &Job,
    ) -> Result<Option<Vec<Hop>>> {
        let (area, layers) = (grid.area(), grid.cells.len() / grid.area());
        let mut aim = Targets { low: [i32::MAX; 2], high: [0; 2], layers: 0 };
        for &Endpoint { node: target, .. } in targets {
            let [x, y] = grid.place(target);
            (aim.low, aim.high) =
                ([aim.low[0].min(x), aim.low[1].min(y)], [aim.high[0].max(x), aim.high[1].max(y)]);
            aim.layers |= 1 << (target / area);
        }
        let estimate = |place, layer: usize| {
            HEURISTIC_WEIGHT * costs.length * aim.distance(place)
                + if aim.layers >> layer & 1 == 0 { costs.via } else { 0.0 }
        };
        self.begin(grid);
        for &Endpoint { node: source, .. } in sources.iter().filter(|_| !targets.is_empty()) {
            self.reach(grid, source, 0.0, SOURCE, estimate(grid.place(source), source / area))?;
        }
        let strides: [isize; 8] = std::array::from_fn(|direction| grid.stride(direction));
        let [narrow_sources, narrow_targets] = [sources, targets]
            .map(|ends| Vec::from_iter(ends.iter().filter(|end| end.exits != ALL_DIRECTIONS)));
        let bars = |ends: &[&Endpoint], node: usize, direction: usize| {
            ends.iter().any(|end| end.node == node && end.exits >> (direction % 8) & 1 == 0)
        };
        let mut least_distance = f32::MAX;
        while let Some(node) = self.queue.pop() {
            let Cell { cost, arrival, .. } = grid.cells[node];
            if arrival & CLOSED != 0 {
                continue;
            }
            grid.cells[node].arrival |= CLOSED;
            self.work += 1;
            job.poll_at(self.work)?;
            let (layer, [x, y]) = (node / area, grid.place(node));
            let distance = aim.distance([x, y]);
            if distance == 0.0 && targets.iter().any(|target| target.node == node) {
                return Ok(Some(trace_back(grid, node)));
            }
            if distance < least_distance {
                (least_distance, self.nearest) = (distance, node);
            }

            // Expand within the layer. A path turns by at most 90°, except at a source or after a via.
            let turns = if arrival < BY_VIA { -2..3 } else { 0..8 };
            for turn in turns {
                let direction = (i32::from(arrival) + turn) as usize % 8;
                let next = node.wrapping_add_signed(strides[direction]);
                let is_settled = |cell: &Cell| {
                    cell.search == self.number
                        && (cell.arrival & CLOSED != 0 || cell.cost <= cost + costs.length)
                };
                if grid.cells.get(next).is_none_or(is_settled)
                    || arrival == SOURCE && bars(&narrow_sources, node, direction)
                    || distance < 2.0 && bars(&narrow_targets, next, direction + 4)
                {
                    continue;
                }
                let Some((step, width)) = step_cost(grid, node, next, direction, &strides, &costs) else {
                    continue;
                };
                let bend = if arrival < BY_VIA { BEND_COSTS[turn.unsigned_abs() as usize] } else { 0.0 };
                let place = [x + STEPS[direction][0], y + STEPS[direction][1]];
                self.reach(
                    grid,
                    next,
                    cost + step + bend,
                    direction as u8 + NECKED * width as u8,
                    estimate(place, layer),
                )?;
            }
            // Expand through a via to every other layer. A via must follow a step.
            let site = grid.via_sites[node - layer * area];
            if !site.is_blocked && arrival < BY_VIA {
                let history = site.history.cost();
                let conflict =
                    if site.wires > 0 { costs.of_overlap(site.overlap) * (1.0 + history) } else { 0.0 };
                let via = costs.via + VIA_FOOTPRINT * (conflict + history);
                for other in (0..layers).filter(|&other| other != layer && via.is_finite()) {
                    self.reach(
                        grid,
                        node % area + other * area,
                        cost + via,
                        BY_VIA + layer as u8,
                        estimate([x, y], other),
                    )?;
                }
            }
        }
        Ok(None)
    }

    /// Whether the last search has come to a node.
    pub fn has_reached(&self, grid: &Grid, node: usize) -> bool {
        grid.cells[node].search == self.number
    }

    fn begin(&mut self, grid: &mut Grid) {
        self.queue.clear();
        self.number = self.number.checked_add(1).unwrap_or_else(|| {
            grid.cells.iter_mut().for_each(|cell| cell.search = 0);
            1
        });
    }

    #[inline]
    fn reach(&mut self, grid: &mut Grid, node: usize, cost: f32, arrival: u8, estimate: f32) -> Result<()> {
        let cell = &mut grid.cells[node];
        if cell.search != self.number || (cost < cell.cost && cell.arrival & CLOSED == 0) {
            (cell.search, cell.cost, cell.arrival) = (self.number, cost, arrival);
            self.queue.push(cost + estimate, node)?;
        }
        Ok(())
    }
}

/// The cost of a step at the cheaper of its widths, and that width.
#[inline]
fn step_cost(
    grid: &Grid,
    from: usize,
    to: usize,
    direction: usize,
    strides: &[isize; 8],
    costs: &Costs,
) -> Option<(f32, usize)> {
    let (holder, cell, axis) = (grid.holder(from, to, direction), grid.cells.get(to)?, direction % 4);
    if !holder.fixed.is_free(NECK, axis) {
        return None;
    }
    let history = cell.history.cost();
    let in_conflict = costs.of_overlap(cell.overlap) * (1.0 + costs.history_gain * history)
        + costs.crossing * f32::from(holder.wires.crossings(axis));
    let conflict = |width: usize| if holder.wires.is_free(width, axis) { 0.0 } else { in_conflict };
    let (full, neck) = (conflict(FULL), conflict(NECK) + costs.neck);
    let (mut cost, width) =
        if holder.fixed.is_free(FULL, axis) && full <= neck { (full, FULL) } else { (neck, NECK) };
    cost += costs.length
        + history
        + costs.crowding * f32::from(cell.crowding)
        + costs.demand * f32::from(cell.demand);
    cost += match costs.role {
        Role::Single => 0.0,
        Role::Follower => UNCOUPLED_COST * f32::from(cell.coupled >> axis & 1 == 0),
        Role::Leader(pitch) => {
            let aside = strides[(direction + 2) % 8] * pitch[direction % 2];
            let beside = |offset: isize| match grid.cells.get(to.wrapping_add_signed(offset)) {
                Some(cell) if cell.fixed.is_free(FULL, axis) => {
                    let taken =
                        if cell.wires.is_free(FULL, axis) { 0.0 } else { costs.of_overlap(cell.overlap) };
                    UNCOUPLED_COST.min(taken + cell.history.cost())
                }
                _ => UNCOUPLED_COST,
            };
            beside(aside)
        }
    };
    cost.is_finite().then_some((if direction % 2 == 1 { cost * SQRT_2 } else { cost }, width))
}

fn trace_back(grid: &Grid, mut node: usize) -> Vec<Hop> {
    let mut path = Vec::new();
    loop {
        let arrival = grid.cells[node].arrival & !CLOSED;
        let step =
            (arrival < BY_VIA).then_some((usize::from(arrival % NECKED), usize::from(arrival / NECKED)));
        path.push(Hop { node, step });
        node = match step {
            Some((direction, _)) => node.wrapping_add_signed(-grid.stride(direction)),
            None if arrival == SOURCE => break,
            None => node % grid.area() + usize::from(arrival - BY_VIA) * grid.area(),
        };
    }
    path.reverse();
    path
}
