//! Removes overflow by negotiation: links that overflow grow more expensive, until the nets that can best afford to
//! leave them do.
//!
//! The method is that of McMurchie and Ebeling, *PathFinder: A Negotiation-Based Performance-Driven Router for FPGAs*,
//! and [`Progress`] sets its penalties. An iteration takes time for the links in the dirty list, for a test of the
//! nets' boxes, and for the searches of the nets that lie on overflow.

use rustc_hash::FxHashMap;

use super::pass::Task;
use super::schedule::{Progress, Schedule};
use super::{Checkpoint, NETS_PER_GROUP, Router, State};
use crate::error::Result;
use crate::global::congestion::CongestionMap;
use crate::global::hot_spots::HotSpots;
use crate::global::kernel::Search;
use crate::global::tree::{NetId, TreeList};
use crate::memory::{self, TryPush};

/// At this history cost, the nets of lowest priority on a link have shown that they cannot leave it.
const HISTORY_THAT_OVERRIDES_PRIORITY: i16 = 2_000;
/// Overflow must fall by one part in this many to count as progress.
const PROGRESS_PARTS: u64 = 100;
/// In a stall, every so many iterations also search the nets on links that do not overflow but have a high history
/// cost.
const STALLED_ITERATIONS_PER_BROAD_SEARCH: u32 = 8;
/// Iterations with much overflow are slow, so a stall also ends after a number of searches. That number is the stall
/// limit times `(nets + ASSUMED_EXTRA_NETS) / NETS_PER_STALLED_SEARCH`.
const NETS_PER_STALLED_SEARCH: usize = 50;
const ASSUMED_EXTRA_NETS: usize = 10_000;
/// However slow they are, a stall gets this many iterations.
const MIN_STALLED_ITERATIONS: u32 = 4;

/// What has been spent since the last progress.
#[derive(Default)]
struct Stall {
    iterations: u32,
    searches: usize,
}

impl<M: CongestionMap> Router<'_, '_, M> {
    /// Ends with the least overflow that it has seen. It stops early once that is no more than `enough`.
    pub fn negotiate(&mut self, enough: u64) -> Result<()> {
        let (job, first) = (self.context.job, self.overflow());
        // `least` is the least overflow so far, and `milestone` is what that was at the last progress. `setbacks`
        // counts all the iterations that followed one without progress.
        let (mut least, mut milestone, mut stall) = (u64::MAX, u64::MAX, Stall::default());
        let (mut progress, mut setbacks) = (self.schedule.first_progress, 0);
        loop {
            // Step 1: measure the overflow. After this step, the checkpoint leads back to trees whose overflow is
            // `least`.
            let (overflow, is_settling) = (self.overflow(), progress < self.schedule.settled_at);
            job.report_overflow(self.iterations, overflow);
            if overflow < least {
                least = overflow;
                self.set_checkpoint()?;
            }
            if overflow < milestone - milestone / PROGRESS_PARTS || is_settling {
                (milestone, stall) = (least, Stall::default());
            }
            // Step 2: stop if the goal or a limit has been reached.
            let is_at_limit = self.iterations >= self.context.strategy.iteration_limit || job.out_of_time();
            if overflow <= enough || self.has_stalled(&stall) || is_at_limit {
                return self.roll_back();
            }
            job.advance(1.0 - (least as f64).ln_1p() / (first as f64).ln_1p())?;

            self.iterations += 1;
            setbacks += u32::from(stall.iterations > 0);
            stall.iterations += 1;
            // Step 3: update the history costs and the penalties.
            let update = progress.history_update(is_settling);
            self.state.map.update_costs(
                |usage| usage.update_history(update),
                progress.penalty(stall.iterations, setbacks),
            );
            // Step 4: reroute. Most iterations search the nets on overflow. Some also search those on links that only
            // have a history cost, to make room there.
            let search = progress.search(self.schedule.terminals, overflow);
            if is_settling && self.iterations.is_multiple_of(2) {
                self.search_contested_nets(0, search)?;
            } else if stall.iterations.is_multiple_of(STALLED_ITERATIONS_PER_BROAD_SEARCH) {
                self.search_contested_nets(2 * update.rise, search)?;
            } else {
                let mut nets = self.overflowing_nets()?;
                if stall.iterations == 1 && overflow > self.schedule.skips_nets_above {
                    job.sort(&mut self.state.unmoved)?;
                    nets.retain(|net| self.state.unmoved.binary_search(net).is_err());
                }
                self.run(&nets, Task::Negotiate { search, tolerated: i16::MAX })?;
                stall.searches += self.state.searched;
            }
            progress = Progress(progress.0 + self.schedule.progress_step);
        }
    }

    fn has_stalled(&self, stall: &Stall) -> bool {
        let limit = self.schedule.stall_limit;
        let searches =
            limit as usize * (self.context.nets.len() + ASSUMED_EXTRA_NETS) / NETS_PER_STALLED_SEARCH;
        stall.iterations >= limit || stall.iterations >= MIN_STALLED_ITERATIONS && stall.searches > searches
    }

    /// Lets nets leave links whose history cost is above `tolerated`, which makes room that overflow alone would not
    /// find. Only those of the lowest priority are asked.
    fn search_contested_nets(&mut self, tolerated: i16, search: Search) -> Result<()> {
        let (nets, mut contested) = (self.context.nets, self.nets_near_contested_links(tolerated)?);
        contested
            .retain(|&net| Some(nets[net].priority) == nets.iter().next_back().map(|last| last.priority));
        self.run(
            &contested,
            Task::Negotiate {
                search: Search { terminals: search.terminals, ..Schedule::BROAD_SEARCH },
                tolerated,
            },
        )
    }

    /// The nets that may lie on a link that overflows.
    fn overflowing_nets(&self) -> Result<Vec<NetId>> {
        let nets = self.nets_near_contested_links(i16::MAX)?;
        let priority = |net: Option<&NetId>| net.map(|&net| self.context.nets[net].priority);
        if priority(nets.first()) == priority(nets.last()) {
            Ok(nets)
        } else {
            self.without_higher_priorities(&nets)
        }
    }

    /// The nets that may lie on a link that overflows, or has a history cost above `tolerated`. Low priority comes first,
    /// and then large nets, which have the most ways to go.
    fn nets_near_contested_links(&self, tolerated: i16) -> Result<Vec<NetId>> {
        let (State { map, routes, .. }, mut nets) = (&self.state, Vec::new());
        let contested = map.usage().contested(tolerated).map(|link| map.tile_of(link));
        let spots = HotSpots::new(self.context.extent(), contested)?;
        let groups = routes.boxes.chunks(NETS_PER_GROUP).enumerate().zip(&routes.group_boxes);
        for ((group, boxes), _) in groups.rev().filter(|(_, tiles)| spots.touch(**tiles)) {
            self.context.job.poll_at(group)?;
            for (place, _) in boxes.iter().enumerate().rev().filter(|(_, tiles)| spots.touch(**tiles)) {
                nets.try_push(NetId((group * NETS_PER_GROUP + place) as u32))?;
            }
        }
        Ok(nets)
    }

    /// Those of `nets`, which are in rising priority, that must give way. A net must if it has the lowest priority on a
    /// link that overflows, or if that link has overflowed for so long that priority no longer counts.
    fn without_higher_priorities(&self, nets: &[NetId]) -> Result<Vec<NetId>> {
        let (State { map, routes, .. }, mut overflowing) = (&self.state, 0);
        map.usage().for_each_overflow(|_, _| overflowing += 1);
        let (mut lowest_on, mut yielding) = (FxHashMap::default(), Vec::new());
        lowest_on.try_reserve(overflowing)?;
        for (step, &net) in nets.iter().enumerate() {
            self.context.job.poll_at(step)?;
            let (tree, priority, mut must_yield) =
                (routes.forest.tree(net), self.context.nets[net].priority, false);
            for &node in tree.0 {
                map.for_links_at(tree, node, |links| {
                    for link in links.filter(|&link| map.usage().overflows(link)) {
                        must_yield |= *lowest_on.entry(link).or_insert(priority) == priority
                            || map.usage().history_of(link) >= HISTORY_THAT_OVERRIDES_PRIORITY;
                    }
                });
            }
            if must_yield {
                yielding.try_push(net)?;
            }
        }
        Ok(yielding)
    }

    /// Makes the present trees those to which `roll_back` returns.
    fn set_checkpoint(&mut self) -> Result<()> {
        match &mut self.state.routes.checkpoint {
            Some(Checkpoint { is_saved, trees }) => {
                trees.iter().for_each(|(net, _)| is_saved[net.index()] = false);
                trees.clear();
            }
            none => {
                *none = Some(Checkpoint {
                    is_saved: memory::zeroed(self.context.nets.len())?,
                    trees: TreeList::default(),
                })
            }
        }
        Ok(())
    }

    fn roll_back(&mut self) -> Result<()> {
        let (State { map, routes, .. }, scratch) = (&mut self.state, &mut self.workers[0].scratch);
        let Some(Checkpoint { trees, .. }) = routes.checkpoint.take() else { return Ok(()) };
        for (step, (id, tree)) in trees.iter().enumerate() {
            self.context.job.poll_at(step)?;
            map.count(scratch, &self.context.nets[id], routes.forest.tree(id), -1)?;
            map.count(scratch, &self.context.nets[id], tree, 1)?;
            routes.set(id, tree)?;
        }
        Ok(())
    }
}
