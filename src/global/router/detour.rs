//! Takes nets round obstacles that are larger than the windows of the other searches, such as a macro with no capacity.
//!
//! Negotiation cannot do that, since overflow only slides along the obstacle. Here the nets that pay most for expensive
//! links are searched again, with no new overflow, in windows that double in size. A window is used only if the net
//! pays enough for a detour of that size. The lattice of a large window is coarse, so small searches then pull the
//! detours tight.

use std::cmp::Reverse;

use super::pass::Task;
use super::{Context, Router, Schedule};
use crate::error::Result;
use crate::global::congestion::{CongestionMap, Usage};
use crate::global::cost::{MAX_LINK_COST, Penalty, STEP};
use crate::global::kernel::Search;
use crate::global::tree::NetId;
use crate::memory::{self, TryPush};

/// The margins of the windows, in tiles. Smaller detours are found by refinement. The last is more than a net can afford
/// for crossing one link.
const MARGINS: [u16; 6] = [16, 32, 64, 128, 256, 1024];
/// A net is searched with a margin if it can afford a detour that reaches this part of the margin.
const MARGIN_PARTS: i64 = 4;
/// So many passes of small searches follow. Each sees other lines than the last.
const TIGHTENING_PASSES: usize = 3;
/// The nets are taken in portions, the most expensive first, and a portion must save one part in this many of what its
/// nets pay for another to follow. So a grid that is full everywhere takes little time here.
const WORTHWHILE_PARTS: i64 = 8;
/// A portion has at least so many nets, or one part in `PORTIONS` of all.
const MIN_PORTION: usize = 64;
const PORTIONS: usize = 256;
const NETS_PER_TASK: usize = 2048;
/// The costs along a tree are asked for this many nets ahead.
const PREFETCH_DISTANCE: u32 = 4;

impl<M: CongestionMap> Router<'_, '_, M> {
    pub fn find_long_detours(&mut self) -> Result<()> {
        let model = self.context.model;
        let has_expensive_links =
            self.overflow() > 0 || model.has_congestion_term() || !model.is_even_within_layers;
        if !self.schedule.finds_long_detours || !has_expensive_links || self.context.job.out_of_time() {
            return Ok(());
        }
        self.state
            .map
            .update_costs(Usage::clear_history, Penalty { overflow: MAX_LINK_COST, ..Penalty::NONE });
        let size = MIN_PORTION.max(self.context.nets.len() / PORTIONS);
        for nets in self.expensive_nets()?.chunks(size) {
            let paid = self.surcharge_of(nets);
            for margin in MARGINS {
                let search = Search { margin, ..Schedule::DETOUR };
                self.run(nets, Task::Detour { search, least_surcharge: least_surcharge(margin) })?;
            }
            let gain = paid - self.surcharge_of(nets);
            for _ in (0..TIGHTENING_PASSES).filter(|_| gain > 0) {
                self.run(nets, Task::Refine { search: Schedule::DETOUR, accepts_ties: false })?;
            }
            if gain * WORTHWHILE_PARTS < paid {
                break;
            }
        }
        Ok(())
    }

    fn surcharge_of(&self, nets: &[NetId]) -> i64 {
        nets.iter().map(|&net| self.state.surcharge(self.context.nets, net)).sum()
    }

    /// The nets that can afford the smallest margin. Those that pay most come first.
    fn expensive_nets(&self) -> Result<Vec<NetId>> {
        let (Context { nets, job, .. }, state) = (self.context, &self.state);
        let count = nets.len();
        let by_task = job.map(
            count.div_ceil(NETS_PER_TASK),
            || Ok(()),
            |(), task| {
                let mut found = Vec::new();
                for net in (task * NETS_PER_TASK..count).take(NETS_PER_TASK).map(|net| NetId(net as u32)) {
                    state.map.prefetch(
                        state.routes.forest.tree(NetId((net.0 + PREFETCH_DISTANCE).min(count as u32 - 1))),
                    );
                    let paid = state.surcharge(nets, net);
                    if paid >= least_surcharge(MARGINS[0]) {
                        found.try_push((Reverse(paid), net))?;
                    }
                }
                Ok(found)
            },
        )?;
        let mut nets = memory::collected(by_task.into_iter().flatten())?;
        job.sort(&mut nets)?;
        memory::collected(nets.into_iter().map(|(_, net)| net))
    }
}

/// A detour takes a step out and a step back for each tile that it reaches.
fn least_surcharge(margin: u16) -> i64 {
    2 * i64::from(STEP) * i64::from(margin) / MARGIN_PARTS
}
