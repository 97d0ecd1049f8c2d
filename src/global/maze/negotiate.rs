//! Removes overflow by negotiation: a link that keeps overflowing gets more expensive, until the nets that lose least by
//! leaving it have left.

use rustc_hash::{FxHashMap, FxHashSet};

use super::costs::Settings;
use super::overflow::OverflowingLinks;
use super::pathfinder::RipUp;
use super::router::Router;
use crate::error::Result;
use crate::grid::Link;
use crate::memory::{self, TryPush};
use crate::options::common::Effort;

/// The first penalty for overflow, and what a round adds to a link's history, in steps.
const FIRST_PENALTY: f32 = 2.0;
const FIRST_RISE: f32 = 2.0;
/// The rise of the history cost is multiplied by this in each round, up to an eighth of the prohibitive penalty.
const ESCALATION: f32 = 1.2;
/// After this many rounds without progress, nets of one priority take turns in a random order, which breaks cycles.
const ROUNDS_IN_ORDER: u32 = 4;
/// The margin of a search window in tiles, which grows by one in each round.
const FIRST_MARGIN: u32 = 4;
const MAX_MARGIN: u32 = 40;
/// Overflow must fall by one part in this many to count as progress, which renews the stall limit.
const PROGRESS: u64 = 16;

/// How long a negotiation goes on without progress.
#[derive(Clone, Copy)]
pub(crate) struct StallLimit {
    pub rounds: u32,
    /// In points searched.
    pub work: u64,
}

impl StallLimit {
    /// For work on that many nets. The fixed part lets a small problem be searched through, and the part for each net
    /// keeps the time of a large one linear.
    pub fn of(effort: Effort, nets: usize) -> Self {
        let (rounds, scale) = match effort {
            Effort::Fast => (10, 1),
            Effort::Balanced => (30, 4),
            Effort::Best => (100, 32),
        };
        Self { rounds, work: scale * (25_000 + 16 * nets as u64) }
    }
}

struct Negotiation {
    overflowing: OverflowingLinks,
    history: FxHashMap<Link, f32>,
    moved: FxHashSet<u32>,
    /// The work after which nets are left as they are.
    deadline: u64,
}

impl Router<'_, '_> {
    /// Lessens the overflow of some links, following it wherever it spreads. The total never rises.
    pub fn negotiate(&mut self, mut overflowing: OverflowingLinks, limit: StallLimit) -> Result<()> {
        overflowing.drop_resolved(self.grid);
        if overflowing.is_empty() || self.round_limit == 0 || !self.model.limits_overflow {
            return Ok(());
        }
        let first = memory::collected(overflowing.iter())?;
        let (history, moved) = Default::default();
        let mut negotiation = Negotiation { overflowing, history, moved, deadline: self.work() + limit.work };
        // The open edit holds all that has happened since the best routing so far.
        self.attempt(|router| router.run_rounds(&mut negotiation, limit).map(|()| false))?;
        negotiation.overflowing.add(first)?;
        self.refine_after_negotiation(negotiation, limit)
    }

    fn run_rounds(&mut self, negotiation: &mut Negotiation, limit: StallLimit) -> Result<()> {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let prohibitive = self.refinement_settings().penalty;
        let elsewhere =
            self.overflow() - negotiation.overflowing.iter().map(|link| self.grid.excess(link)).sum::<u64>();
        let (mut best, mut milestone) = (self.overflow(), self.overflow());
        let (mut rise, mut idle_rounds) = (FIRST_RISE, 0);
        for round in 0..self.round_limit {
            negotiation.overflowing.drop_resolved(self.grid);
            // Step 1: find the nets on the links that still overflow.
            let mut users = negotiation.overflowing.users(self)?;
            if idle_rounds > ROUNDS_IN_ORDER {
                users
                    .chunk_by_mut(|&one, &next| self.priority(one) == self.priority(next))
                    .for_each(|peers| random.shuffle(peers));
            }
            if users.is_empty() || idle_rounds >= limit.rounds || self.is_spent(negotiation) {
                break;
            }
            // Step 2: raise the history cost of those links, and reroute the nets.
            for link in negotiation.overflowing.iter() {
                negotiation.history.try_reserve(1)?;
                *negotiation.history.entry(link).or_default() += rise;
            }
            rise = (rise * ESCALATION).min(prohibitive / 8.0);
            self.run_round(
                negotiation,
                &users,
                FIRST_MARGIN.saturating_add(round).min(MAX_MARGIN) as u16,
                &mut best,
            )?;
            self.job.report_overflow(round + 1, self.overflow());
            // Step 3: renew the stall limit if the overflow has fallen enough. Overflow on other links does not count.
            idle_rounds += 1;
            if milestone - best > milestone.saturating_sub(elsewhere) / PROGRESS {
                (milestone, idle_rounds, negotiation.deadline) = (best, 0, self.work() + limit.work);
            }
        }
        Ok(())
    }

    fn run_round(
        &mut self,
        negotiation: &mut Negotiation,
        users: &[u32],
        margin: u16,
        best: &mut u64,
    ) -> Result<()> {
        let mut spread = Vec::new();
        // The last in the router's order, the long and the unimportant, are asked to leave first.
        for &index in users.iter().rev() {
            if self.is_spent(negotiation) {
                break;
            } else if negotiation.overflowing.crossed_by(self.grid, index).next().is_none() {
                continue;
            }
            let (penalty, history) = (FIRST_PENALTY, Some(&negotiation.history));
            let settings = Settings { penalty, history, margin, ..self.refinement_settings() };
            let Some(proposal) = self.propose(index, RipUp::Overflow, settings)? else { continue };
            let present = self.grid.route_at(index as usize);
            if present == Some(&proposal.route)
                || proposal.quality.length_error > self.grid.length_error_of(index)
            {
                continue;
            }
            let mut before = memory::collected(self.overflows_of(index))?;
            before.sort_unstable();
            self.grid.replace_route(index as usize, Some(&proposal.route))?;
            self.overflows_of(index)
                .filter(|link| before.binary_search(link).is_err())
                .try_for_each(|link| spread.try_push(link))?;
            negotiation.moved.try_reserve(1)?;
            negotiation.moved.insert(index);
            if self.overflow() < *best {
                *best = self.overflow();
                self.grid.keep_edit()?;
                self.grid.begin_edit()?;
            }
        }
        negotiation.overflowing.add(spread)
    }

    fn is_spent(&self, negotiation: &Negotiation) -> bool {
        self.work() > negotiation.deadline || self.job.out_of_time()
    }

    /// Takes the detours that are still to be had for the overflow that is left, and takes back those that are
    /// no longer needed.
    fn refine_after_negotiation(&mut self, mut negotiation: Negotiation, limit: StallLimit) -> Result<()> {
        negotiation.deadline = self.work() + limit.work;
        negotiation.overflowing.add(negotiation.history.keys().copied())?;
        negotiation.overflowing.drop_resolved(self.grid);
        for index in negotiation.overflowing.users(self)?.into_iter().rev() {
            if !self.is_spent(&negotiation)
                && negotiation.overflowing.crossed_by(self.grid, index).next().is_some()
            {
                self.improve(index, RipUp::Overflow)?;
            }
        }
        let mut moved = memory::collected(
            negotiation.moved.iter().copied().filter(|&index| self.overflows_of(index).next().is_none()),
        )?;
        self.sort(&mut moved)?;
        moved
            .into_iter()
            .take_while(|_| !self.job.out_of_time())
            .try_for_each(|index| self.improve(index, RipUp::for_improving(self.effort)))
    }
}
