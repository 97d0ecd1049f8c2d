//! Gives nets the room that nets of lower priority have taken.

use std::cmp::Reverse;

use super::costs::Settings;
use super::negotiate::StallLimit;
use super::overflow::OverflowingLinks;
use super::pathfinder::RipUp;
use super::router::Router;
use crate::error::Result;
use crate::grid::Axis;
use crate::grid::tile_box::TileBox;
use crate::memory::{self, TryPush};

/// The limit on work is that of a negotiation for an eighth of the nets concerned, plus this many. The constant part is
/// enough for any small problem.
const MIN_BUDGETED_NETS: usize = 4096;

impl Router<'_, '_> {
    /// Lets each of the nets take a better route from nets of lower priority, if they find room elsewhere.
    pub fn assert_priorities(&mut self, indices: &[u32]) -> Result<()> {
        let mut indices = memory::copied(indices)?;
        self.sort(&mut indices)?;
        let mut claims = Vec::new();
        let budget = StallLimit::of(self.effort, indices.len() / 8 + MIN_BUDGETED_NETS).work;
        // Step 1: find what each net loses to the others. A net that loses something has a claim.
        let deadline = self.work() + budget / 2;
        for (rank, &index) in indices.iter().enumerate() {
            if self.work() > deadline || self.job.out_of_time() {
                break;
            }
            if let Some(loss) = self.loss_to_others(index)? {
                claims.try_push((Reverse((self.priority(index), loss)), rank, index))?;
            }
        }
        // Step 2: try the claims by priority and then by size, so that the smallest are dropped if the work runs out.
        claims.sort_unstable();
        let deadline = self.work() + budget;
        for (_, _, index) in claims {
            if self.work() > deadline || self.job.out_of_time() {
                break;
            }
            self.protected_priority = Some(self.priority(index));
            let outcome = self.claim_room(index);
            self.protected_priority = None;
            outcome?;
        }
        Ok(())
    }

    /// The overflow and the cost that a net would be spared on an empty grid, if any.
    fn loss_to_others(&mut self, index: u32) -> Result<Option<(u64, u64)>> {
        let Some(route) = self.grid.route_at(index as usize) else { return Ok(None) };
        let length: u32 =
            route.iter().filter(|wire| wire.axis != Axis::Via).map(|wire| u32::from(wire.length)).sum();
        let is_direct = length <= TileBox::around(self.grid.nets()[index as usize].points()).half_perimeter();
        if is_direct
            && self.grid.nets().len() > MIN_BUDGETED_NETS
            && self.overflows_of(index).next().is_none()
        {
            return Ok(None);
        }
        let present = self.finder.quality_of((self.grid, &self.model), index, &[], Some(route))?;
        let ideal =
            self.propose(index, RipUp::EachBranch, Settings { penalty: 0.0, ..self.refinement_settings() })?;
        let detour = ideal.map_or(0, |ideal| present.cost.saturating_sub(ideal.quality.cost));
        Ok(Some((present.overflow, detour)).filter(|&loss| loss != (0, 0)))
    }

    /// Routes a net as if those of lower priority were absent, and has them negotiate a way round it. All of that is
    /// undone if it adds overflow.
    fn claim_room(&mut self, index: u32) -> Result<()> {
        let yielding = self.yielding_to(index)?;
        let settings = Settings { yielding: &yielding, ..self.refinement_settings() };
        let Some(claim) = self.propose(index, RipUp::EachBranch, settings)? else { return Ok(()) };
        let present = self.grid.route_at(index as usize);
        if claim.quality >= self.finder.quality_of((self.grid, &self.model), index, &yielding, present)? {
            return Ok(());
        }
        let overflow = self.overflow();
        self.attempt(|router| {
            router.grid.replace_route(index as usize, Some(&claim.route))?;
            router.negotiate(
                OverflowingLinks::new(router.overflows_of(index))?,
                StallLimit::of(router.effort, 0),
            )?;
            Ok(router.overflow() <= overflow)
        })
        .map(drop)
    }
}
