//! The maze router's part in a whole routing.
//!
//! The main router looks at some rows and columns of a window, and at one layer for each edge of the plane. A net that
//! needs more, such as a way through a single open via or an exact length in a tight place, is routed here. Everything
//! else that is done here is bounded by an amount of work in proportion to the number of nets, so small problems get
//! a thorough search and large ones are not slowed down.

use super::negotiate::StallLimit;
use super::overflow::OverflowingLinks;
use super::pathfinder::{MAX_PINS_REFINED, RipUp};
use super::router::Router;
use crate::error::Result;
use crate::global::connectivity::Connectivity;
use crate::global::strategy::Strategy;
use crate::grid::Grid;
use crate::job::Job;
use crate::memory::{self, TryPush};

/// Up to this many nets, searching all of them again takes too little time to matter.
const FEW_NETS: usize = 32;

/// Finishes the routing of the nets at `indices`. `is_overflow_final` says that the main router has seen all that
/// causes overflow, and could not remove what is left.
pub(crate) fn finish(
    grid: &mut Grid,
    indices: &[u32],
    strategy: &Strategy,
    (connectivity, is_overflow_final): (Connectivity, bool),
    job: &Job,
) -> Result<()> {
    // Step 1: route the nets that have no route but can be joined, and those that miss their bounds on length.
    let totals = grid.totals();
    let mut unfinished = Vec::new();
    for (step, &index) in indices.iter().enumerate().filter(|_| totals.unrouted + totals.out_of_bounds > 0) {
        job.poll_at(step)?;
        let is_unfinished = match grid.route_at(index as usize) {
            None => connectivity.can_join(grid.graph(), &grid.nets()[index as usize], job)?,
            Some(_) => grid.length_error_of(index) > 0,
        };
        if is_unfinished {
            unfinished.try_push(index)?;
        }
    }
    drop(connectivity);

    let mut router = Router::new(grid, Some(indices), strategy, job)?;
    router.sort(&mut unfinished)?;
    for &index in &unfinished {
        match router.grid.route_at(index as usize) {
            None => router.route(index, RipUp::AllThenEachBranch)?,
            Some(_) => router.improve(index, RipUp::EachBranch)?,
        }
    }
    if !strategy.cleanup {
        return Ok(());
    }

    // Step 2: negotiate the overflow that is left, where that may gain anything.
    let (is_small, limit) = (indices.len() <= FEW_NETS, StallLimit::of(strategy.effort, indices.len()));
    let may_gain = is_small || !is_overflow_final || !unfinished.is_empty();
    if router.model.limits_overflow && router.overflow() > 0 && may_gain {
        router.negotiate(OverflowingLinks::new(router.grid.overflowing_links())?, limit)?;
    }

    // Step 3: search small nets again where the main router was coarse. It rounds costs to 1/32 of a step, and it
    // splits a net at its pre-wire only once.
    let refines_all =
        !router.model.has_congestion_term() && (is_small || !router.model.is_even_within_layers);
    let nets = router.grid.nets();
    let is_coarse = |&index: &u32| {
        let net = &nets[index as usize];
        (refines_all || net.has_supernodes())
            && net.terminals().count() <= MAX_PINS_REFINED
            && router.grid.route_at(index as usize).is_some()
    };
    if refines_all || totals.nets_with_supernodes > 0 {
        let mut coarse = memory::collected(indices.iter().copied().filter(is_coarse))?;
        router.sort(&mut coarse)?;
        router.improve_all(&coarse, RipUp::for_improving(strategy.effort), limit.work)?;
    }

    // Step 4: let nets take cheaper routes from those of lower priority.
    if totals.nets_with_priority > 0 && router.model.limits_overflow {
        let lowest = indices.iter().map(|&index| router.priority(index)).min();
        let favoured = memory::collected(
            indices.iter().copied().filter(|&index| Some(router.priority(index)) > lowest),
        )?;
        router.assert_priorities(&favoured)?;
    }
    Ok(())
}
