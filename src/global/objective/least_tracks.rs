//! The least number of tracks with which all nets can be routed, which is the least peak usage of any edge.
//!
//! The greedy sweep of Shragowitz, Lee and Sahni gives a first answer, and the cuts of the grid give a lower bound. A
//! search by bisection between the two then routes the whole problem for each number of tracks that it tries, and again
//! if that nearly succeeds. So the number of routings is logarithmic in the gap. A routing that fails proves nothing, so
//! the answer may be above the true least.

use super::cuts::{lower_bound, peak};
use super::tracks::Tracks;
use crate::error::Result;
use crate::global::Routing;
use crate::global::maze::{OverflowingLinks, RipUp, Router, StallLimit};
use crate::global::{pipeline, strategy::Strategy};
use crate::grid::tile_box::TileBox;
use crate::grid::{Axis, Grid};
use crate::job::Job;
use crate::memory;
use crate::options::common::Effort;

/// A routing with no more overflow than one track for this many nets is worth a further negotiation.
const NETS_PER_NEAR_MISS: usize = 200;
/// A near miss may have this many tracks of overflow besides, which gives a small problem the same chance.
const SMALL_NEAR_MISS: usize = 4;
/// A near miss gets the stall limit of this many times as many nets, since its success saves a track on every edge.
const NEAR_MISS_WORK_FACTOR: usize = 16;
/// Removing the last overflow is partly a matter of chance, so a near miss is routed from up to this many seeds.
const SEEDS_PER_NEAR_MISS: u64 = 3;

pub(super) fn route(grid: &Grid, indices: &[u32], strategy: &Strategy, job: &Job) -> Result<Routing> {
    let mut nets =
        memory::collected(indices.iter().copied().filter(|&net| !grid.nets()[net as usize].rules().fixed))?;
    let mut bare = grid.clone();
    nets.iter().try_for_each(|&index| job.poll().and_then(|()| bare.replace_route(index as usize, None)))?;
    let (tracks, unit) = (Tracks::new(&bare), unit_of(&bare));
    let bound_for = |nets: &[u32]| lower_bound(&tracks, nets, job).map(|bound| bound.next_multiple_of(unit));

    job.stage("sweeping", 0.0..0.2)?;
    let mut bound = bound_for(&nets)?;
    let (swept, enough) = sweep(&tracks, &nets, [bound, unit], strategy, job)?;
    if swept.totals().unrouted > bare.totals().unrouted - nets.len() as u64 {
        nets.retain(|&index| swept.route_at(index as usize).is_some());
        bound = bound_for(&nets)?;
    }
    let mut best = Routing::from(swept);
    if strategy.cleanup {
        let search = Search { tracks: &tracks, nets: &nets, strategy, unit, job };
        job.within(0.2..1.0, || search.improve(&mut best, bound.max(unit), enough))?;
    }
    best.grid.replace_capacities(bare.graph().capacity.clone())?;
    // A net that had to use a layer with no tracks may beat a bound that does not count that layer.
    best.peak_lower_bound = bound.min(peak(&best.grid));
    Ok(best)
}

/// What every wire's demand, and so every edge's usage, is a multiple of.
fn unit_of(grid: &Grid) -> u64 {
    let (graph, mut unit) = (grid.graph(), 0);
    for net in grid.nets() {
        for layer in 0..graph.layer_count() {
            let mut demand = net.demand(graph, layer, Axis::X);
            while demand > 0 && unit != 1 {
                (unit, demand) = (demand, unit % demand);
            }
        }
    }
    unit.max(1)
}

fn clamped(tracks: u64) -> u32 {
    tracks.try_into().unwrap_or(u32::MAX)
}

/// Routes each net once, as a line from the left passes its last pin, and adds capacity whenever a net finds no
/// room. Returns the routes and the tracks that it ended with.
fn sweep(
    tracks: &Tracks,
    nets: &[u32],
    [least, unit]: [u64; 2],
    strategy: &Strategy,
    job: &Job,
) -> Result<(Grid, u64)> {
    let (mut grid, mut count) = (tracks.bare.clone(), least.max(unit));
    grid.replace_capacities(tracks.capacities(clamped(count))?)?;
    let mut router = Router::new(&mut grid, Some(nets), strategy, job)?;
    let mut order = memory::copied(nets)?;
    router.sort(&mut order)?;
    let place = |(rank, &index): (usize, &u32)| {
        (TileBox::around(tracks.bare.nets()[index as usize].points()).high[0], rank, index)
    };
    let mut order = job.collect(order.iter().enumerate().map(place))?;
    job.sort(&mut order)?;
    for (done, &(_, _, index)) in order.iter().enumerate() {
        job.advance(done as f64 / nets.len() as f64)?;
        if job.out_of_time() {
            break;
        }
        router.route(index, RipUp::All)?;
        while count < u32::MAX.into() && router.overflows_of(index).any(|link| tracks.can_widen(link)) {
            count += (count / 32).next_multiple_of(unit).max(unit);
            router.grid.replace_capacities(tracks.capacities(clamped(count))?)?;
            router.route(index, RipUp::All)?;
        }
    }
    if job.out_of_time() {
        // The main router always finishes first routes, and is several times as fast.
        let rest =
            memory::collected(nets.iter().copied().filter(|&net| grid.route_at(net as usize).is_none()))?;
        grid = job.within(0.2..0.2, || pipeline::route(&grid, &rest, strategy, job))?.grid;
    }
    Ok((grid, count))
}

struct Search<'a, 'j> {
    tracks: &'a Tracks<'a>,
    nets: &'a [u32],
    strategy: &'a Strategy,
    unit: u64,
    job: &'a Job<'j>,
}

impl Search<'_, '_> {
    /// Bisects the number of tracks between `least` and the sweep's, which is tried too: a whole routing is
    /// shorter than the sweep.
    fn improve(&self, best: &mut Routing, mut least: u64, swept: u64) -> Result<()> {
        let (mut most, mut done) = (swept, 0.0);
        while least <= most && !self.job.out_of_time() {
            // The answer is usually nearer the bound than the sweep.
            let count = least + (most - least) / self.unit / 3 * self.unit;
            let next = done + (1.0 - done) / 3.0;
            let trial = self.job.within(done..next, || self.try_tracks(count, &best.grid))?;
            done = next;
            let merit = |grid: &Grid| (faults(grid), peak(grid), grid.totals().cost);
            let Some(trial) = trial else {
                least = count + self.unit;
                continue;
            };
            most = count.min(peak(&trial.grid)).saturating_sub(self.unit);
            if merit(&trial.grid) < merit(&best.grid) {
                *best = trial;
            }
        }
        Ok(())
    }

    /// A routing with `count` tracks on each edge that has no more faults of any kind than `best`, if one is found.
    fn try_tracks(&self, count: u64, best: &Grid) -> Result<Option<Routing>> {
        let mut grid = self.tracks.bare.clone();
        grid.replace_capacities(self.tracks.capacities(clamped(count))?)?;
        let seeds = if self.strategy.effort == Effort::Fast { 1 } else { SEEDS_PER_NEAR_MISS };
        for attempt in 0..seeds {
            let strategy = Strategy { seed: self.strategy.seed.wrapping_add(attempt), ..*self.strategy };
            let progress = if attempt == 0 { 0.0..1.0 } else { 1.0..1.0 };
            let routing = self.job.within(progress, || self.route(&grid, &strategy))?;
            if faults(&routing.grid).into_iter().zip(faults(best)).all(|(new, old)| new <= old) {
                return Ok(Some(routing));
            } else if attempt == 0 && !self.is_near_miss(&routing) || self.job.out_of_time() {
                break;
            }
        }
        Ok(None)
    }

    fn is_near_miss(&self, routing: &Routing) -> bool {
        let most = (SMALL_NEAR_MISS + self.nets.len() / NETS_PER_NEAR_MISS) as u64 * self.unit;
        (1..=most).contains(&routing.grid.totals().overflow)
    }

    fn route(&self, grid: &Grid, strategy: &Strategy) -> Result<Routing> {
        let mut routing = pipeline::route(grid, self.nets, strategy, self.job)?;
        if self.is_near_miss(&routing) {
            let overflowing = OverflowingLinks::new(routing.grid.overflowing_links())?;
            let limit = StallLimit::of(strategy.effort, NEAR_MISS_WORK_FACTOR * self.nets.len());
            Router::new(&mut routing.grid, Some(self.nets), strategy, self.job)?
                .negotiate(overflowing, limit)?;
        }
        Ok(routing)
    }
}

/// What is wrong with a routing, the worst kind first.
fn faults(grid: &Grid) -> [u64; 4] {
    let totals = grid.totals();
    [totals.unrouted, totals.out_of_bounds, totals.via_overflow, totals.overflow]
}
