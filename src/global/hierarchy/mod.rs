//! Hierarchical routing: first routes for all nets at once, on the 2D projection. The method is Burstein and Pelavin's,
//! as the Eindhoven report on gate arrays describes it. Section numbers are the report's.
//!
//! The grid starts as one supercell and is bisected until supercells are tiles. Each bisection turns every row or
//! column of supercells into a 2×N strip. The strips are solved independently, by a Steiner tree for each piece of a
//! net or by integer programs. Sweeps then pair the rows or columns anew, so that wires can cross the earlier cuts.
//!
//! A wire pays for its length, its vias and the boundaries that it crosses. A boundary's cost is exponential in its
//! usage up to the first overflow, and linear from there (see `resources`). There are about log₂ of the number of tiles
//! bisections. With the Steiner solver, each takes time about linear in the grid and in the length of the routes, apart
//! from sorting. A piece's tree is the cheapest in its strip, but the routing as a whole has no such guarantee.

mod capacity;
mod cut;
mod integer;
mod net_group;
mod pass;
mod piece;
mod reroute;
mod resources;
mod steiner;
mod strip;
#[cfg(test)]
mod tests;
mod usage_map;

use super::plane::Edge;
use super::projection::Projection;
use crate::error::Result;
use crate::job::Job;
use crate::memory::{self, TryPush};
use crate::options::Options;
use crate::options::common::Effort;
use crate::options::routing::StripSolver;
use net_group::NetGroup;
use pass::{Level, Pass};
use piece::{Batch, RAILS, RUNG_BIT};
use reroute::SteinerSolver;
use resources::lanes_of;
use strip::Strip;
use usage_map::{BoundaryUsage, UsageMap};

const MIN_NETS_PER_GROUP: usize = 2048;
const MAX_GROUPS: usize = 64;
/// A pin's share of the subnets, and of their routes and pieces, on a typical chip.
const BYTES_PER_PIN: usize = 128;

/// How often each step is repeated.
struct Schedule {
    /// Rounds of rerouting in each strip. The report finds that a third changes nothing.
    reroutes: usize,
    /// The most sweeps after each bisection, and after the last.
    level_sweeps: usize,
    last_sweeps: usize,
}

impl Schedule {
    /// A clean-up removes overflow for less than sweeps do.
    fn of(options: &Options) -> Self {
        let (reroutes, level_sweeps, last_sweeps) = match (options.routing.cleanup, options.common.effort) {
            (true, Effort::Fast | Effort::Balanced) => (1, 0, 0),
            (false, Effort::Fast) => (1, 1, 4),
            (true, Effort::Best) | (false, Effort::Balanced) => (2, 4, 16),
            (false, Effort::Best) => (2, 8, 32),
        };
        Self { reroutes, level_sweeps, last_sweeps }
    }
}

/// The edges of each of the projection's nets.
pub(crate) fn route(projection: &Projection, job: &Job) -> Result<Vec<Vec<Edge>>> {
    let bytes = projection.tracks.len() * size_of::<BoundaryUsage>() + projection.pins.len() * BYTES_PER_PIN;
    job.require_memory(bytes, "hierarchical routing")?;
    job.stage("parting nets", 0.0..0.05)?;
    let runs = memory::collected(
        projection.nets.chunks(projection.nets.len().div_ceil(MAX_GROUPS).max(MIN_NETS_PER_GROUP)),
    )?;
    let mut router = Router {
        job,
        schedule: Schedule::of(job.options),
        groups: job.map(runs.len(), || Ok(()), |(), index| NetGroup::new(projection, runs[index], job))?,
        solvers: memory::collected((0..job.threads()).map(|_| SteinerSolver::default()))?,
        usage_map: UsageMap::new(projection)?,
        passes: 0,
    };

    job.stage("bisecting", 0.05..0.95)?;
    let mut level = Level::top(projection.extent);
    while let Some(pass) = level.bisect()? {
        router.run(&pass)?;
        router.sweep(&level, pass.vertical, 0, router.schedule.level_sweeps)?;
        job.advance((level.supercells() as f64 / projection.extent.tiles() as f64).powf(0.25))?;
    }
    // One sweep of each pairing shortens routes even where nothing is crowded.
    router.sweep(&level, true, 4, router.schedule.last_sweeps)?;

    job.stage("joining nets", 0.95..1.0)?;
    let routes = job.map(runs.len(), || Ok(()), |(), index| router.groups[index].routes())?;
    memory::collected(routes.into_iter().flatten())
}

struct Router<'a, 'job> {
    job: &'a Job<'job>,
    schedule: Schedule,
    groups: Vec<NetGroup<'a>>,
    /// One for each thread.
    solvers: Vec<SteinerSolver>,
    usage_map: UsageMap<'a>,
    passes: u64,
}

impl Router<'_, '_> {
    /// Solves the strips of a level again, first those that straddle the newest cuts. Of up to `most` sweeps, the first
    /// `least` are made even if no boundary is crowded.
    fn sweep(&mut self, level: &Level, vertical: bool, least: usize, most: usize) -> Result<()> {
        let pairings = [(vertical, 1), (!vertical, 1), (vertical, 0), (!vertical, 0)];
        for (done, (vertical, offset)) in pairings.into_iter().cycle().take(most).enumerate() {
            if (done < least || self.usage_map.may_overflow()) && !self.job.out_of_time() {
                self.run(&level.pair(vertical, offset)?)?;
            }
        }
        Ok(())
    }

    fn run(&mut self, pass: &Pass) -> Result<()> {
        let Self { job, schedule, groups, solvers, usage_map, passes } = self;
        *passes += 1;
        // Step 1: cut the routes into pieces, and gather those by strip. The last groups hold the longest nets, so they
        // go first.
        job.for_each(solvers, groups.iter_mut().rev(), |_, group| group.open(pass, usage_map, job))?;
        let mut strips = memory::collected(pass.strips.iter().map(|&lines| (lines, Vec::new(), Vec::new())))?;
        for group in groups.iter_mut() {
            for ((_, batches, _), batch) in strips.iter_mut().zip(group.batches()) {
                if !(batch.headers.is_empty() && batch.rungs.is_empty()) {
                    batches.try_push(batch)?;
                }
            }
        }
        strips.retain(|(_, batches, _)| !batches.is_empty());
        // Step 2: solve the strips. They share no boundary, so their order does not matter.
        job.for_each(solvers, strips.iter_mut(), |solver, (lines, batches, usages)| {
            let mut strip = Strip::new(usage_map, pass, *lines)?;
            solver.reseed(job.options.common.seed ^ (*passes << 48 | u64::from(lines[0]) << 32));
            solve(&mut strip, batches, pass, solver, schedule, job)?;
            *usages = strip.usages(usage_map, pass, *lines)?;
            Ok(())
        })?;
        // Step 3: record the boundaries' usage, and join the pieces into routes again.
        for (edge, recorded) in strips.into_iter().flat_map(|(.., usages)| usages) {
            usage_map.enter(edge, recorded);
        }
        job.for_each(solvers, groups.iter_mut().rev(), |_, group| group.close(pass, job))
    }
}

fn solve(
    strip: &mut Strip,
    batches: &mut [&mut Batch],
    pass: &Pass,
    solver: &mut SteinerSolver,
    schedule: &Schedule,
    job: &Job,
) -> Result<()> {
    for &[column, tracks] in batches.iter().flat_map(|batch| &batch.rungs) {
        strip.loads[usize::from(column)].wires.usage += lanes_of(RUNG_BIT) * f32::from(tracks);
    }
    let mut pieces = memory::with_capacity(batches.iter().map(|batch| batch.headers.len()).sum())?;
    for piece in batches.iter_mut().flat_map(|batch| batch.pieces()) {
        if strip.limits_vias && (piece.header.frozen || !pass.bisects) {
            strip.count_vias(&piece, 1.0);
        }
        if !piece.header.frozen {
            pieces.push(piece);
        }
    }
    match job.options.routing.strip_solver {
        StripSolver::Steiner => {
            if pass.bisects {
                solver.route(strip, &mut pieces, job)?;
            }
            (0..schedule.reroutes).try_for_each(|_| solver.reroute(strip, &mut pieces, job))
        }
        StripSolver::Integer => {
            // A detour that takes both rails is no restrictive pattern, so solving it anew would undo it.
            pieces.retain(|piece| piece.columns.iter().all(|column| column.wires & RAILS != RAILS));
            for piece in pieces.iter_mut().filter(|_| !pass.bisects) {
                strip.count(piece, -1.0);
                piece.clear();
            }
            integer::route(strip, &mut pieces, !pass.is_whole_square(), job)
        }
    }
}
