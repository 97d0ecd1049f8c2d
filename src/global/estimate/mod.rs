//! Congestion without routing: what each link would carry if every connection took a shortest path at random.
//!
//! Each net is split into two-pin connections along a short Steiner tree, and `paths` adds the probability with which
//! each connection uses each link. No cost is minimised, and capacities play no part. A connection takes time in
//! proportion to the area of its box if all shortest paths count, and at most to its length if only those with the
//! fewest vias do.

mod paths;

use super::Routing;
use super::plane::{Extent, Pin, Tile};
use super::projection::pins::{pitches, tiles_of, tracks_of};
use super::projection::turns_need_vias;
use super::topology::{MAX_PINS, Topology};
use crate::error::{Result, ensure};
use crate::grid::{Axis, Grid, Link, Net, Point, Segment};
use crate::job::Job;
use crate::memory;
use crate::options::Options;
use crate::options::routing::Paths;
use crate::statistics::Statistics;
use paths::Tally;

const NETS_PER_TASK: usize = 1024;
/// Each has maps of its own, so more would cost more than they gain.
const MAX_THREADS: usize = 8;

/// The expected use of a grid's links, over all layers. It never changes, and outlives its grid.
///
/// Edges are measured in tracks: what the grid's narrowest net takes on each layer.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub(crate) size: [usize; 2],
    /// What one track takes on each layer.
    pitches: Vec<u64>,
    usage: [Vec<f64>; 3],
    capacity: [Vec<f64>; 3],
}

/// Estimates congestion, far faster than routing would find it.
///
/// Each net is split into the connections of a short Steiner tree. By the option `paths`, a connection
/// takes any shortest path in the plane, or any with the fewest vias. Fixed routes and pre-wired segments count
/// where they are.
pub fn estimate<'a>(grid: &Grid, job: impl Into<Job<'a>>) -> Result<Estimate> {
    let (job, graph) = (job.into(), grid.graph());
    job.stage("estimating", 0.0..1.0)?;
    let layered = match job.options.routing.paths {
        Paths::Auto => turns_need_vias(graph),
        model => model == Paths::Layered,
    };
    let tasks = grid.nets().len().div_ceil(NETS_PER_TASK);
    let threads = job.threads().min(MAX_THREADS).min(tasks).max(1);
    job.require_memory((threads + 2) * graph.tiles() * size_of::<[f64; 3]>(), "the estimate")?;
    let pitches = match grid.nets().len() as u32 {
        0 => grid.layers().iter().map(|layer| layer.demand(0)).collect(),
        nets => pitches(grid, &memory::collected(0..nets)?),
    };

    let extent = Extent { width: graph.width, height: graph.height };
    let mut workers = (0..threads).map(|_| Worker::new(extent, layered)).collect::<Result<Vec<_>>>()?;
    let runs = grid.nets().chunks(NETS_PER_TASK);
    job.for_each(&mut workers, runs.enumerate(), |worker, (task, nets)| {
        let is_kept = |index, net: &Net| net.rules().fixed && grid.route_at(index).is_some();
        for (_, net) in (task * NETS_PER_TASK..).zip(nets).filter(|&(index, net)| !is_kept(index, net)) {
            worker.add(net, grid, &pitches, &job)?;
        }
        job.advance(task as f64 / tasks as f64)
    })?;
    let mut tally = workers.swap_remove(0).tally;
    workers.into_iter().for_each(|worker| tally.absorb(&worker.tally));

    let usage = [tally.finish(0)?, tally.finish(1)?, tally.finish(2)?];
    let room = |link| if graph.is_open(link) { graph.capacity.get(link).into() } else { 0 };
    let [x, y, vias] = Axis::ALL.map(|axis| over_layers(grid, axis, &pitches, &job, room));
    let mut estimate =
        Estimate { size: [grid.width(), grid.height()], usage, capacity: [x?, y?, vias?], pitches };
    estimate.add_committed_wires(grid);
    job.finish().map(|()| estimate)
}

struct Worker {
    tally: Tally,
    topology: Topology,
    pins: Vec<Pin>,
}

impl Worker {
    fn new(extent: Extent, layered: bool) -> Result<Self> {
        Ok(Self { tally: Tally::new(extent, layered)?, topology: Topology::default(), pins: Vec::new() })
    }

    fn add(&mut self, net: &Net, grid: &Grid, pitches: &[u64], job: &Job) -> Result<()> {
        tiles_of(net, grid.graph(), &mut self.pins)?;
        let (count, tracks) = (self.pins.len(), tracks_of(net, grid.graph(), pitches));
        if count > MAX_PINS {
            self.pins.sort_unstable_by_key(|pin| z_order(pin.tile));
        }
        // A huge net becomes a chain of trees, each of which shares a pin with the next.
        for start in (0..count.saturating_sub(1)).step_by(MAX_PINS - 1) {
            if start > 0 {
                job.poll()?;
            }
            let pins = &self.pins[start..count.min(start + MAX_PINS)];
            let nodes = self.topology.grow(pins.iter().map(|pin| pin.tile));
            let end =
                |index: usize| pins.get(index).copied().unwrap_or(Pin { tile: nodes[index].tile, sides: 0 });
            for (index, node) in nodes.iter().enumerate().skip(1) {
                let (one, other) = (end(index), end(node.parent.into()));
                if one.tile != other.tile {
                    self.tally.add(one, other, tracks, job)?;
                }
            }
        }
        Ok(())
    }
}

/// A tile's place on a curve that keeps most neighbours close.
fn z_order(tile: Tile) -> u32 {
    let spread = |value: u16| {
        let steps = [(8, 0x00ff_00ff), (4, 0x0f0f_0f0f), (2, 0x3333_3333), (1, 0x5555_5555)];
        steps.into_iter().fold(u32::from(value), |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    spread(tile.x) << 1 | spread(tile.y)
}

/// For each tile, the whole tracks or the vias in `amount` of its links along `axis`.
fn over_layers(
    grid: &Grid,
    axis: Axis,
    pitches: &[u64],
    job: &Job,
    amount: impl Fn(Link) -> u64,
) -> Result<Vec<f64>> {
    let (mut sums, whole) = (memory::filled(0.0, grid.graph().tiles())?, grid.graph().whole(axis));
    for layer in whole.layers {
        let pitch = if axis == Axis::Via { 1 } else { pitches[usize::from(layer)] };
        for (y, row) in whole.y.clone().zip(sums.chunks_mut(grid.width())) {
            job.poll()?;
            for (x, sum) in whole.x.clone().zip(row) {
                *sum += (amount(Link { from: Point::new(x, y, layer), axis }) / pitch) as f64;
            }
        }
    }
    Ok(sums)
}

impl Estimate {
    fn add_committed_wires(&mut self, grid: &Grid) {
        for (net, route) in grid.nets().iter().zip(grid.routes()) {
            let fixed: &[Segment] = route.filter(|_| net.rules().fixed).unwrap_or_default();
            for link in fixed.iter().chain(&net.rules().prewires).flat_map(|segment| segment.links()) {
                let Link { from, axis } = link;
                let pitch = if axis == Axis::Via { 1 } else { self.pitches[usize::from(from.layer)] };
                let tracks = net.demand(grid.graph(), from.layer, axis) as f64 / pitch as f64;
                self.usage[axis as usize][grid.graph().capacity.tile_of(link)] += tracks;
            }
        }
    }

    /// The tracks, or the vias, that nets are expected to take from each tile along `axis`. That of tile `x`, `y`
    /// is at `y * width + x`; where no link starts, it is 0.
    pub fn usage(&self, axis: Axis) -> &[f64] {
        &self.usage[axis as usize]
    }

    /// The tracks, or the vias, that there is room for, in the order of [`usage`](Self::usage).
    pub fn capacity(&self, axis: Axis) -> &[f64] {
        &self.capacity[axis as usize]
    }

    /// Usage beyond capacity, less what rounding may have added to an edge that is just full.
    pub(crate) fn excess(usage: f64, capacity: f64) -> f64 {
        if usage > capacity + 1e-4 { usage - capacity } else { 0.0 }
    }

    /// The figures of the estimate. `docs/congestion-estimate.md` says what each one means.
    pub fn statistics(&self) -> Statistics {
        let edges = || self.usage[..2].iter().flatten().zip(self.capacity[..2].iter().flatten());
        let excesses = || {
            edges().map(|(usage, capacity)| Self::excess(*usage, *capacity)).filter(|&excess| excess > 0.0)
        };
        Statistics::new([
            ("width", self.size[0] as f64),
            ("height", self.size[1] as f64),
            ("length", edges().map(|(usage, _)| usage).sum()),
            ("vias", self.usage(Axis::Via).iter().sum()),
            ("peak", edges().map(|(&usage, _)| usage).fold(0.0, f64::max)),
            ("overflow", excesses().fold(0.0, |sum, excess| sum + excess)),
            ("max_overflow", excesses().fold(0.0, f64::max)),
            ("overflowing_edges", excesses().count() as f64),
        ])
    }

    /// Pearson's correlation, over all edges, between the estimate and the usage of a routing of the same grid.
    /// It is 0 if either is the same everywhere.
    pub fn correlation(&self, routing: &Routing) -> Result<f64> {
        let (grid, [width, height], layers) = (routing.grid(), self.size, self.pitches.len());
        let theirs = (grid.width(), grid.height(), grid.layers().len());
        ensure!(
            theirs == (width, height, layers),
            "the routing's columns, rows and layers are {theirs:?}, but the estimate's are {:?}",
            (width, height, layers)
        );
        let options = Options::new();
        let job = Job::new(&options);
        let [x, y] = Axis::PLANAR
            .map(|axis| over_layers(grid, axis, &self.pitches, &job, |link| grid.usage_map().get(link)));
        let routed = [x?, y?];
        let pairs = || {
            let horizontal =
                (0..width * height).filter(|tile| tile % width + 1 < width).map(|tile| (0, tile));
            let edges = horizontal.chain((0..width * (height - 1)).map(|tile| (1, tile)));
            edges.map(|(axis, tile): (usize, usize)| (self.usage[axis][tile], routed[axis][tile]))
        };
        let mean = |term: &dyn Fn((f64, f64)) -> f64| pairs().map(term).sum::<f64>() / pairs().count() as f64;
        let (a, b) = (mean(&|(x, _)| x), mean(&|(_, y)| y));
        let spread = (mean(&|(x, _)| (x - a) * (x - a)) * mean(&|(_, y)| (y - b) * (y - b))).sqrt();
        Ok(if spread > 0.0 { (mean(&|(x, y)| (x - a) * (y - b)) / spread).clamp(-1.0, 1.0) } else { 0.0 })
    }
}
