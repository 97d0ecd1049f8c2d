//! The stages of a global routing, which every method shares.
//!
//! 1. The nets become flat lists of terminals.
//! 2. The main router finds first routes on the 2D projection, or adopts another method's. It negotiates overflow
//!    away there, and refines the trees.
//! 3. The trees get layers. If the projection has hidden anything, such as widths or the congestion cost, the same
//!    router negotiates and refines on the layers. When only the score counts, it starts there.
//! 4. The routes are committed to the grid.
//! 5. The maze router takes the few nets that the main router could not finish.

use super::congestion::{LayeredMap, PlanarMap};
use super::connectivity::Connectivity;
use super::cost::CostModel;
use super::plane::Edge;
use super::projection::nets::Nets;
use super::projection::{Projection, limits_vias};
use super::router::{Context, Router, Routes, Schedule};
use super::routing::Routing;
use super::strategy::Strategy;
use super::{hierarchy, maze, segments, slice};
use crate::error::Result;
use crate::grid::{Axis, Grid};
use crate::job::Job;
use crate::memory;
use crate::options::common::Effort;
use crate::options::routing::Method;

/// Roughly what the trees and the routes take for each access point of a net.
const BYTES_PER_ACCESS_POINT: usize = 64;

/// At the best effort, a problem of so few nets that misses a constraint is routed again from this many other seeds.
const FEW_NETS: usize = 12;
const RESTARTS: u64 = 6;

/// Finds the edges of each of a projection's nets.
pub(super) type FirstRoutes<'a> = &'a dyn Fn(&Projection) -> Result<Vec<Vec<Edge>>>;

/// Routes afresh the nets at `indices`, but for fixed ones.
pub(super) fn route(grid: &Grid, indices: &[u32], strategy: &Strategy, job: &Job) -> Result<Routing> {
    let by_hierarchy = |projection: &Projection| job.within(0.0..0.9, || hierarchy::route(projection, job));
    let by_slices = |projection: &Projection| slice::route(projection, job);
    let first_routes: Option<FirstRoutes> = match strategy.method {
        Method::Auto => None,
        Method::Hierarchical => Some(&by_hierarchy),
        Method::Slice => Some(&by_slices),
    };
    let restarts = if strategy.effort == Effort::Best && strategy.cleanup && indices.len() <= FEW_NETS {
        RESTARTS
    } else {
        0
    };
    let mut best = route_from(grid, indices, strategy, job, first_routes)?;
    let faults = |routing: &Routing| {
        let totals = routing.grid.totals();
        [totals.out_of_bounds, totals.overflow + totals.via_overflow]
    };
    for restart in 1..=restarts {
        if faults(&best) == [0; 2]
            || job.out_of_time()
            || !CostModel::new(grid.graph(), strategy.objective).limits_overflow
        {
            break;
        }
        // The hierarchy and the slice router would only repeat themselves, and a quick start is as good as any.
        let strategy =
            Strategy { seed: strategy.seed.wrapping_add(restart), effort: Effort::Balanced, ..*strategy };
        let routing = job.within(1.0..1.0, || route_from(grid, indices, &strategy, job, None))?;
        if routing.grid.totals().unrouted <= best.grid.totals().unrouted && faults(&routing) < faults(&best) {
            best = routing;
        }
    }
    Ok(best)
}

/// As `route`, starting from the given first routes.
pub(super) fn route_from(
    grid: &Grid,
    indices: &[u32],
    strategy: &Strategy,
    job: &Job,
    first_routes: Option<FirstRoutes>,
) -> Result<Routing> {
    job.stage("planning", 0.0..0.05)?;
    // Step 1: take the old routes out of a copy of the grid, and list the terminals.
    let mut grid = grid.clone();
    let indices = unroute(&mut grid, indices, job)?;
    let (model, connectivity) =
        (CostModel::new(grid.graph(), strategy.objective), Connectivity::new(grid.graph())?);
    let mut nets = Nets::new(&grid, &indices, job)?;
    let context =
        Context { grid: &grid, model: &model, nets: &nets, connectivity: &connectivity, strategy, job };

    let sole_layers = sole_layers(&context);
    let bytes_per_tile = match sole_layers {
        Some(_) => PlanarMap::BYTES_PER_TILE,
        None => PlanarMap::BYTES_PER_TILE.max(LayeredMap::BYTES_PER_POINT * grid.layers().len()),
    };
    job.require_memory(
        bytes_per_tile * grid.graph().tiles() + BYTES_PER_ACCESS_POINT * nets.point_count(),
        "routing",
    )?;
    // Step 2: route on the 2D projection, unless only the score counts and no other method was asked for.
    let mut outcome = match first_routes {
        None if !model.limits_overflow => {
            Outcome { routes: Routes::new(nets.len())?, free_tracks: None, overflow: 0, iterations: 0 }
        }
        _ => job.within(0.05..if sole_layers.is_some() { 0.9 } else { 0.6 }, || {
            route_in_the_plane(context, first_routes)
        })?,
    };
    // Step 3: route on the layers, unless each direction has only one and the projection has hidden nothing.
    if sole_layers.is_none() {
        let start = if outcome.free_tracks.is_some() { 0.6 } else { 0.05 };
        outcome = job.within(start..0.9, || route_on_the_layers(context, outcome))?;
    }

    // Step 4: turn the trees into segments of the grid.
    job.stage("committing", 0.9..0.95)?;
    // Memory peaks while the routes exist both as trees and as segments, so all else goes first.
    let (forest, iterations) = (outcome.routes.into_forest(), outcome.iterations);
    nets.forget_points();
    let chunks = segments::of(&grid, &nets, &forest, sole_layers, job)?;
    let has_fought_all_overflow = sole_layers.is_some() && nets.iter().all(|net| !net.is_subnet);
    let pitches = nets.pitches.clone();
    drop((forest, nets));
    grid.commit_chunks(chunks, &pitches, job)?;
    // Step 5: finish what the main router could not.
    job.stage("maze routing", 0.95..1.0)?;
    let strategy =
        &Strategy { iteration_limit: strategy.iteration_limit.saturating_sub(iterations), ..*strategy };
    maze::finish(&mut grid, &indices, strategy, (connectivity, has_fought_all_overflow), job)?;
    Ok(Routing::new(grid, iterations))
}

/// Takes away the routes of the nets at `indices` that are not fixed, and returns those nets.
fn unroute(grid: &mut Grid, indices: &[u32], job: &Job) -> Result<Vec<u32>> {
    let mut loose = memory::with_capacity(indices.len())?;
    for (step, &index) in indices.iter().enumerate() {
        job.poll_at(step)?;
        if grid.totals().fixed_nets == 0 || !grid.nets()[index as usize].rules().fixed {
            loose.push(index);
            if grid.route_at(index as usize).is_some() {
                grid.replace_route(index as usize, None)?;
            }
        }
    }
    Ok(loose)
}

/// The layer for horizontal wires and that for vertical ones, if the projection tells all: each direction has one
/// layer, which every net may use at the same width, and nothing stands in the way of a via.
fn sole_layers(&Context { grid, model, nets, .. }: &Context) -> Option<[u8; 2]> {
    let graph = grid.graph();
    let is_exact = nets.layers.iter().all(|layers| layers.is_power_of_two())
        && model.limits_overflow
        && !model.has_congestion_term()
        && !limits_vias(graph)
        && (0..graph.layer_count() - 1).all(|layer| graph.blocked.is_all(layer, Axis::Via, false))
        && nets.iter().all(|net| !net.is_wide && net.layers == nets.layers[0] | nets.layers[1]);
    is_exact.then(|| nets.layers.map(|layers| layers.trailing_zeros() as u8))
}

/// What a run of the main router leaves.
struct Outcome {
    routes: Routes,
    /// The free tracks of the projection's edges, if the routes are still to be given layers.
    free_tracks: Option<Vec<i32>>,
    /// In tracks.
    overflow: u64,
    iterations: u32,
}

fn route_in_the_plane(context: Context, first_routes: Option<FirstRoutes>) -> Result<Outcome> {
    let Context { grid, model, nets, strategy, job, .. } = context;
    job.stage("first routes", 0.0..0.0)?;
    let mut projection = Projection::new(grid, model, nets, job)?;
    let mut edges = None;
    if let Some(first_routes) = first_routes {
        projection.choose_pins(nets, job)?;
        edges = Some(job.within(0.0..0.4, || first_routes(&projection))?);
    }
    let mut router = Router::new(
        context,
        Schedule::of(strategy.effort),
        PlanarMap::new(projection)?,
        Routes::new(nets.len())?,
    )?;
    job.stage("first routes", 0.0..0.45)?;
    edges.map_or(Ok(()), |edges| router.adopt(&edges))?;
    router.build()?;
    if strategy.cleanup && model.limits_overflow {
        job.stage("negotiating", 0.45..0.8)?;
        router.negotiate(0)?;
        job.stage("finding long detours", 0.8..0.8)?;
        router.find_long_detours()?;
        // A congestion cost is refined on the layers, where it is known.
        if !model.has_congestion_term() {
            job.stage("refining", 0.8..1.0)?;
            router.refine()?;
        }
    }
    let (overflow, iterations) = (router.overflow(), router.iterations);
    let (map, routes) = router.into_parts();
    Ok(Outcome { routes, free_tracks: Some(map.into_free_tracks()), overflow, iterations })
}

fn route_on_the_layers(context: Context, planar: Outcome) -> Result<Outcome> {
    let Context { grid, model, nets, strategy, job, .. } = context;
    job.stage("assigning layers", 0.0..0.5)?;
    let map = LayeredMap::new(grid, model, nets, job)?;
    let mut router = Router::new(context, Schedule::of(strategy.effort).for_layers(), map, planar.routes)?;
    router.iterations = planar.iterations;
    if let Some(free_tracks) = planar.free_tracks {
        if model.limits_overflow && !model.has_congestion_term() {
            router.map_mut().find_levels(&free_tracks, job)?;
        }
        router.take_over_trees()?;
        router.map_mut().forget_levels();
    }
    router.build()?;
    if strategy.cleanup {
        job.stage("negotiating", 0.5..0.6)?;
        // Negotiation has already failed to remove the projection's overflow, so here it stops at that much.
        router.negotiate(planar.overflow)?;
        job.stage("finding long detours", 0.6..0.6)?;
        router.find_long_detours()?;
        job.stage("refining", 0.6..1.0)?;
        if model.has_congestion_term() || !model.limits_overflow {
            router.spread()?;
        } else if router.iterations > planar.iterations || !model.is_even_within_layers {
            router.refine()?;
        }
    }
    let (overflow, iterations) = (router.overflow(), router.iterations);
    Ok(Outcome { routes: router.into_parts().1, free_tracks: None, overflow, iterations })
}
