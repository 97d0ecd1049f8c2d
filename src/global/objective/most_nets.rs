//! Completes as many nets as fit, within their bounds and with no overflow. No net is left out for the sake of
//! nets of lower priority, however many.
//!
//! The method is a local search. Nets are removed greedily until nothing overflows, and each is then tried again, by a
//! free path or in exchange for others. Its work is limited in proportion to the number of nets.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::error::Result;
use crate::global::maze::{OverflowingLinks, RipUp, Router, StallLimit};
use crate::memory::{self, TryPush};
use crate::options::common::Effort;

/// Nets of its own priority that a net may push aside, in the hope that they fit elsewhere.
const MAX_DISPLACED: usize = 3;
/// With no more nets than this left out, each is worth a negotiation of its own.
const FEW_LEFT_OUT: usize = 32;
/// At the best effort, a problem of so few nets is solved afresh this many times.
const FEW_NETS: usize = 16;
const RESTARTS: u32 = 24;

/// Turns a routing that may overflow into one that leaves nets out.
pub(super) fn choose(router: &mut Router, indices: &[u32], should_improve: bool) -> Result<()> {
    let mut nets = memory::collected(indices.iter().copied().filter(|&index| router.may_move(index)))?;
    // Step 1: remove nets until the rest fit. No later step keeps a change that adds overflow.
    if unroute_violating_nets(router, &mut nets)?.is_empty() {
        return Ok(());
    }
    // Step 2: take back the detours round the nets that are now gone, since they take room that others could use.
    let is_routed = |router: &Router, index: u32| router.grid.route_at(index as usize).is_some();
    let routed =
        memory::collected(nets.iter().copied().filter(|&index| should_improve && is_routed(router, index)))?;
    router.improve_all(&routed, RipUp::Leaves, u64::MAX)?;
    let limit = StallLimit::of(router.effort, 16 * nets.len());
    let (deadline, mut random) =
        (router.work() + limit.work, fastrand::Rng::with_seed(router.job.options.common.seed));
    let mut idle_rounds = 0;
    // Step 3: try the nets that are left out. The first round uses only free paths, and later ones displace nets.
    for round in 0..=router.round_limit {
        let mut left_out =
            memory::collected(nets.iter().copied().filter(|&index| !is_routed(router, index)))?;
        let is_over = |router: &Router| router.work() > deadline || router.job.out_of_time();
        if left_out.is_empty()
            || idle_rounds > limit.rounds / 3
            || round > 0 && (is_over(router) || !should_improve)
        {
            break;
        }
        if round > 1 {
            left_out
                .chunk_by_mut(|&one, &next| router.priority(one) == router.priority(next))
                .for_each(|peers| random.shuffle(peers));
        }
        let unrouted_before = router.grid.totals().unrouted;
        for &index in &left_out {
            if !router.fit(index)? && round > 0 && !is_over(router) {
                let (may_negotiate, may_drift) =
                    (left_out.len() <= FEW_LEFT_OUT && round <= 2, round > 1 && random.bool());
                router.attempt(|router| squeeze_in(router, index, may_negotiate, may_drift))?;
            }
        }
        let has_gained = router.grid.totals().unrouted < unrouted_before;
        idle_rounds = if has_gained { 0 } else { idle_rounds + 1 };
        router.job.advance(1.0 - deadline.saturating_sub(router.work()) as f64 / limit.work as f64)?;
    }
    // Step 4: try the free paths once more, since an exchange may have made room.
    let left_out = memory::collected(nets.iter().copied().filter(|&index| !is_routed(router, index)))?;
    left_out.into_iter().try_for_each(|index| router.fit(index).map(drop))?;
    if should_improve && router.effort == Effort::Best && nets.len() <= FEW_NETS {
        restart(router, &mut nets, &mut random)?;
    }
    Ok(())
}

/// Exchanges of single nets can miss a better set. So this adds the nets, which are sorted, to an empty grid in random
/// orders, each by a negotiation of its own, and keeps the best result.
fn restart(router: &mut Router, nets: &mut [u32], random: &mut fastrand::Rng) -> Result<()> {
    // The less the better: the priorities of the nets that are left out, highest first.
    let losses = |router: &Router, nets: &[u32]| {
        let left_out = nets.iter().filter(|&&index| router.grid.route_at(index as usize).is_none());
        Vec::from_iter(left_out.map(|&index| router.priority(index)))
    };
    for _ in 0..RESTARTS {
        let before = losses(router, nets);
        if before.is_empty() || router.job.out_of_time() {
            break;
        }
        nets.chunk_by_mut(|&one, &next| router.priority(one) == router.priority(next))
            .for_each(|peers| random.shuffle(peers));
        router.attempt(|router| {
            nets.iter().try_for_each(|&index| router.grid.replace_route(index as usize, None))?;
            let overflow = router.overflow();
            for &index in &*nets {
                router.attempt(|router| {
                    router.route(index, RipUp::AllThenEachBranch)?;
                    router.negotiate(
                        OverflowingLinks::new(router.overflows_of(index))?,
                        StallLimit::of(Effort::Fast, 0),
                    )?;
                    Ok(router.overflow() <= overflow && router.grid.length_error_of(index) == 0)
                })?;
            }
            Ok(losses(router, nets) < before)
        })?;
    }
    Ok(())
}

/// Takes away the routes of those of `nets` that are outside their bounds, and of as few as it can of those that
/// overflow. Sorts `nets`, and returns those without a route.
pub(crate) fn unroute_violating_nets(router: &mut Router, nets: &mut [u32]) -> Result<Vec<u32>> {
    router.sort(nets)?;
    for &index in &*nets {
        if router.grid.length_error_of(index) > 0 {
            router.grid.replace_route(index as usize, None)?;
        }
    }
    if router.overflow() > 0 {
        shed(router, nets)?;
    }
    memory::collected(nets.iter().copied().filter(|&index| router.grid.route_at(index as usize).is_none()))
}

/// Unroutes nets until none of `nets`, which are sorted, overflows: the lowest priority first, then the net that
/// takes most overflow with it. Returns those that it has unrouted.
fn shed(router: &mut Router, nets: &[u32]) -> Result<Vec<u32>> {
    let overflow_removed = |router: &Router, index: u32| {
        let (grid, net) = (&*router.grid, &router.grid.nets()[index as usize]);
        let overflows = router.overflows_of(index);
        overflows
            .map(|link| grid.excess(link).min(net.demand(grid.graph(), link.from.layer, link.axis)))
            .sum::<u64>()
    };
    let entries = nets
        .iter()
        .enumerate()
        .map(|(rank, &index)| (Reverse(router.priority(index)), overflow_removed(router, index), rank));
    let mut queue = BinaryHeap::from(memory::collected(entries.filter(|entry| entry.1 > 0))?);
    let mut shed = Vec::new();
    // What a net would remove only falls, so it is enough to bring it up to date when the net comes to the top.
    while let Some((priority, known, rank)) = queue.pop() {
        router.job.poll()?;
        match overflow_removed(router, nets[rank]) {
            0 => {}
            now if now < known => queue.push((priority, now, rank)),
            _ => {
                router.grid.replace_route(nets[rank] as usize, None)?;
                shed.try_push(nets[rank])?;
            }
        }
    }
    Ok(shed)
}

/// Routes a net over others, which must then find room elsewhere or be left out. Says whether that is a gain:
/// no net of its priority is lost, or just one that takes more room. With `may_drift`, any one will do.
fn squeeze_in(router: &mut Router, index: u32, may_negotiate: bool, may_drift: bool) -> Result<bool> {
    let (before, priority) = (router.grid.totals(), router.priority(index));
    let overflow = router.overflow();
    router.route_over_others(index)?;
    if router.grid.route_at(index as usize).is_none() || router.grid.length_error_of(index) > 0 {
        return Ok(false);
    }
    let settles = |router: &mut Router| {
        router.negotiate(
            OverflowingLinks::new(router.overflows_of(index))?,
            StallLimit::of(router.effort, 0),
        )?;
        Ok(router.overflow() <= overflow)
    };
    if may_negotiate && router.attempt(settles)? {
        return Ok(true);
    }
    let mut rivals = OverflowingLinks::new(router.overflows_of(index))?.users(router)?;
    rivals.retain(|&rival| rival != index && router.priority(rival) <= priority);
    let displaced = shed(router, &rivals)?;
    let is_peer = |router: &Router, rival: u32| router.priority(rival) == priority;
    if router.overflow() > overflow
        || displaced.iter().filter(|&&rival| is_peer(router, rival)).count() > MAX_DISPLACED
    {
        return Ok(false);
    }
    let mut peers_lost = 0;
    for &rival in displaced.iter().rev() {
        peers_lost += usize::from(!router.fit(rival)? && is_peer(router, rival));
        if peers_lost > 1 {
            return Ok(false);
        }
    }
    let after = router.grid.totals();
    Ok(peers_lost == 0 || after.unrouted == before.unrouted && (may_drift || after.length < before.length))
}
