//! Reroutes what an edit has touched.
//!
//! The maze router routes the nets that have lost their routes or break a rule, and then negotiates the overflow that
//! the edit has caused. The cost is that of [`cost`](super::cost). Other nets are found through the grid's spatial
//! index, so once that is built, the time follows the size of the change.

use rustc_hash::FxHashSet;

use super::maze::{OverflowingLinks, RipUp, Router, StallLimit};
use super::objective::unroute_violating_nets;
use super::strategy::Strategy;
use crate::error::Result;
use crate::grid::journal::Touched;
use crate::grid::link_map::Patch;
use crate::grid::tile_box::TileBox;
use crate::grid::{Axis, Grid, Link, Segment};
use crate::job::Job;
use crate::memory::TryPush;
use crate::options::routing::Objective;

/// A net with more pins than this keeps what it can of its route when a few of them move.
const MAX_PINS_ROUTED_AFRESH: usize = 8;
/// What a rerouted net takes, with its route and the record that undoes it.
const BYTES_PER_NET: usize = 256;

/// Routes, in place, what the open edit has touched since it was last rerouted: the nets that are new or have
/// changed, and those on links that it has blocked, made too narrow or given another cost. Other nets move only
/// to make room. With no edit open, everything counts as touched that is unrouted, blocked or overflowing.
///
/// ```
/// use gridlane::grid::{Axis, Direction, Grid, Layer, Net, Point, Region};
///
/// let mut grid = Grid::new(8, 8, &[Layer::new(Direction::Both)])?;
/// grid.set_capacity(&Region::layer(0), Axis::X, 2)?;
/// grid.begin_edit()?;
/// grid.add_net(Net::new("a", &[Point::new(1, 4, 0), Point::new(6, 4, 0)])?)?;
/// gridlane::global::reroute(&mut grid, &gridlane::Options::new())?;
/// assert_eq!(grid.statistics().get("cost")?, 5.0);
/// grid.undo_edit()?;
/// assert!(grid.nets().is_empty());
/// # Ok::<(), gridlane::Error>(())
/// ```
pub fn reroute<'a>(grid: &mut Grid, job: impl Into<Job<'a>>) -> Result<()> {
    let job = job.into();
    job.stage("rerouting", 0.0..1.0)?;
    grid.warn_before_rerouting(&job)?;
    grid.all_or_nothing(|grid, is_edit| reroute_touched(grid, is_edit, &job).and_then(|()| job.finish()))
}

/// Leaves its changes half made on an error.
pub(crate) fn reroute_touched(grid: &mut Grid, is_edit: bool, job: &Job) -> Result<()> {
    let touched = if is_edit { grid.touched()? } else { everything(grid) };
    let mut router = Router::new(grid, None, &Strategy::of(job.options), job)?;
    // Step 1: route the nets whose routes are missing or may break a rule.
    let mut overflowing = Vec::new();
    let mut nets = nets_to_route(&router, &touched, &mut overflowing)?;
    job.require_memory(BYTES_PER_NET * nets.len(), "rerouting")?;
    router.sort(&mut nets)?;
    for (done, &index) in nets.iter().enumerate() {
        job.advance(0.5 * done as f64 / nets.len() as f64)?;
        route_again(&mut router, index, touched.former_routes.get(&index))?;
    }
    // Step 2: look for cheaper routes for the nets on links whose cost has changed.
    let mut recosted = users_of(&router, &touched.recosted, |_| true, &mut Vec::new())?;
    router.sort(&mut recosted)?;
    recosted.iter().try_for_each(|&index| router.improve(index, RipUp::EachBranch))?;
    // Step 3: negotiate the overflow on the new routes, on changed pre-wire and fixed nets, and on narrowed links.
    if job.options.routing.cleanup {
        nets.iter()
            .flat_map(|&index| router.overflows_of(index))
            .try_for_each(|link| overflowing.try_push(link))?;
        let prewires =
            touched.nets.iter().flat_map(|&index| &router.grid.nets()[index as usize].rules().prewires);
        let fixed = touched
            .nets
            .iter()
            .filter(|&&index| !router.may_move(index))
            .flat_map(|&index| router.grid.links_of(index));
        prewires
            .flat_map(|wire| wire.links())
            .chain(fixed)
            .try_for_each(|link| overflowing.try_push(link))?;
        let limit = StallLimit::of(router.effort, 64 * (nets.len() + overflowing.len() / 8));
        router.negotiate(OverflowingLinks::new(overflowing.iter().copied())?, limit)?;
        if router.grid.totals().nets_with_priority > 0 && router.model.limits_overflow {
            router.assert_priorities(&nets)?;
        }
    }
    if job.options.routing.objective == Objective::MostNets {
        keep_what_fits(&mut router, nets)?;
    }
    router.grid.settle()
}

fn everything(grid: &Grid) -> Touched {
    let narrowed = Axis::ALL.map(|axis| grid.graph().whole(axis)).into();
    Touched { narrowed, has_unblocked: true, ..Touched::default() }
}

/// The nets whose routes are missing or may break a rule. Adds the narrowed links that overflow to `overflowing`.
fn nets_to_route(router: &Router, touched: &Touched, overflowing: &mut Vec<Link>) -> Result<Vec<u32>> {
    let grid = &*router.grid;
    let mut nets = users_of(router, &touched.narrowed, |link| grid.graph().blocked.get(link), overflowing)?;
    touched.nets.iter().try_for_each(|&index| nets.try_push(index))?;
    if touched.has_unblocked && grid.totals().unrouted > 0 {
        (0..)
            .zip(grid.routes())
            .filter(|(_, route)| route.is_none())
            .try_for_each(|(index, _)| nets.try_push(index))?;
    }
    nets.retain(|&index| router.may_move(index));
    nets.sort_unstable();
    nets.dedup();
    Ok(nets)
}

/// The nets that may move and use a link of the patches that passes `test`. Adds the overflowing links of the
/// patches that any route uses to `overflowing`.
fn users_of(
    router: &Router,
    patches: &[Patch],
    test: impl Fn(Link) -> bool,
    overflowing: &mut Vec<Link>,
) -> Result<Vec<u32>> {
    let (grid, mut users) = (&*router.grid, Vec::new());
    if patches.is_empty() {
        return Ok(users);
    }
    let tiles = patches.iter().map(Patch::tiles).fold(TileBox::EMPTY, TileBox::union);
    for (step, (index, route)) in grid.routes_of(grid.nets_near(tiles)).enumerate() {
        router.job.poll_at(step)?;
        let index = index as u32;
        let suspects = tiles.links_near(route).filter(|&link| test(link) || grid.excess(link) > 0);
        for link in suspects.filter(|&link| patches.iter().any(|patch| patch.contains(link))) {
            if grid.excess(link) > 0 {
                overflowing.try_push(link)?;
            }
            if test(link) && users.last() != Some(&index) && router.may_move(index) {
                users.try_push(index)?;
            }
        }
    }
    Ok(users)
}

fn route_again(router: &mut Router, index: u32, former: Option<&Vec<Segment>>) -> Result<()> {
    if router.grid.route_at(index as usize).is_some() {
        return router.route(index, RipUp::Overflow);
    }
    match former {
        Some(former) if mostly_fits(router.grid, index, former)? => {
            router.grid.replace_route(index as usize, Some(former))?;
            router.route(index, RipUp::EachBranch)
        }
        _ => router.route(index, RipUp::AllThenEachBranch),
    }
}

/// Whether a large net's former route still reaches three quarters of its pins.
fn mostly_fits(grid: &Grid, index: u32, former: &[Segment]) -> Result<bool> {
    let net = &grid.nets()[index as usize];
    let pins = net.pins().len() + net.rules().equivalent_pins.len();
    if pins <= MAX_PINS_ROUTED_AFRESH {
        return Ok(false);
    }
    let mut reached = FxHashSet::default();
    for wire in former {
        reached.try_reserve(wire.links().len() + 1)?;
        reached.extend(wire.points());
    }
    Ok(4 * net.points().filter(|point| reached.contains(point)).count() >= 3 * pins)
}

/// Leaves out nets until none overflows, and none of `nets` is outside its bounds.
fn keep_what_fits(router: &mut Router, mut nets: Vec<u32>) -> Result<()> {
    if router.overflow() > 0 {
        nets.extend(OverflowingLinks::new(router.grid.overflowing_links())?.users(router)?);
        nets.sort_unstable();
        nets.dedup();
    }
    unroute_violating_nets(router, &mut nets)?.into_iter().try_for_each(|index| router.fit(index).map(drop))
}
