//! Changes the routes of a grid, a net at a time.

use std::cmp::Reverse;

use super::costs::{Settings, claimable_area};
use super::pathfinder::{Pathfinder, Proposal, RipUp};
use crate::error::Result;
use crate::global::cost::CostModel;
use crate::global::strategy::Strategy;
use crate::grid::tile_box::TileBox;
use crate::grid::{Grid, Link, Segment};
use crate::job::Job;
use crate::memory;
use crate::options::common::Effort;

/// How far a path looks for room, in tiles.
const MARGIN: u16 = 10;
/// The same for a net that has a route already, and only looks for a better one.
const NARROW_MARGIN: u16 = 3;
/// A prohibitive penalty outweighs a detour of this many of the most expensive links.
const PROHIBITIVE_PENALTY: f32 = 512.0;
/// How many nets look for better routes at once. It is fixed, so that the threads make no difference.
const BATCH: usize = 256;

pub(crate) struct Router<'a, 'j> {
    pub grid: &'a mut Grid,
    pub job: &'a Job<'j>,
    pub effort: Effort,
    /// The most rounds of one negotiation.
    pub round_limit: u32,
    pub seed: u64,
    pub model: CostModel,
    pub(super) finder: Pathfinder,
    /// The nets that may move, unless they are fixed. `None` stands for all.
    members: Option<Vec<bool>>,
    /// Nets of this priority or higher may not move, for now.
    pub(super) protected_priority: Option<i32>,
}

impl<'a, 'j> Router<'a, 'j> {
    /// A router that may move the nets at `indices` or, with `None`, any. It takes no time that grows with the
    /// number of nets in that case.
    pub fn new(
        grid: &'a mut Grid,
        indices: Option<&[u32]>,
        strategy: &Strategy,
        job: &'a Job<'j>,
    ) -> Result<Self> {
        let mut members = None;
        if let Some(indices) = indices.filter(|indices| indices.len() < grid.nets().len()) {
            let members = members.insert(memory::filled(false, grid.nets().len())?);
            indices.iter().for_each(|&index| members[index as usize] = true);
        }
        let (model, finder) = (CostModel::new(grid.graph(), strategy.objective), Pathfinder::new(grid)?);
        let (effort, round_limit) = (strategy.effort, strategy.iteration_limit);
        Ok(Self {
            grid,
            job,
            effort,
            round_limit,
            seed: strategy.seed,
            model,
            finder,
            members,
            protected_priority: None,
        })
    }

    pub fn may_move(&self, index: u32) -> bool {
        let rules = self.grid.nets()[index as usize].rules();
        !rules.fixed
            && self.members.as_ref().is_none_or(|members| members[index as usize])
            && self.protected_priority.is_none_or(|protected_priority| rules.priority < protected_priority)
    }

    pub fn priority(&self, index: u32) -> i32 {
        self.grid.nets()[index as usize].rules().priority
    }

    /// Points searched so far: a measure of time that is the same on every run.
    pub fn work(&self) -> u64 {
        self.finder.work()
    }

    /// The overflow of edges and vias together.
    pub fn overflow(&self) -> u64 {
        let totals = self.grid.totals();
        totals.overflow + totals.via_overflow
    }

    /// Puts nets in an order that does not depend on how they were added: higher priority first, then smaller
    /// boxes, then by place and by name.
    pub fn sort(&self, indices: &mut [u32]) -> Result<()> {
        let keyed = indices.iter().map(|&index| {
            let net = &self.grid.nets()[index as usize];
            let tiles = TileBox::around(net.points());
            (Reverse(net.rules().priority), tiles.half_perimeter(), tiles.low, net.name(), index)
        });
        let mut keyed = self.job.collect(keyed)?;
        self.job.sort(&mut keyed)?;
        indices.iter_mut().zip(keyed).for_each(|(index, key)| *index = key.4);
        Ok(())
    }

    /// Settings on which a net overflows only if it finds no way round.
    pub(super) fn refinement_settings(&self) -> Settings<'static> {
        Settings {
            penalty: if self.model.limits_overflow { PROHIBITIVE_PENALTY * self.model.greatest } else { 0.0 },
            history: None,
            length_penalty: 0.0,
            margin: MARGIN,
            yielding: &[],
        }
    }

    pub(super) fn propose(
        &mut self,
        index: u32,
        rip_up: RipUp,
        settings: Settings,
    ) -> Result<Option<Proposal>> {
        self.finder.propose((self.grid, &self.model), index, rip_up, settings, self.job)
    }

    /// Reroutes a net, whatever route it had. A net that is walled in is left without one.
    pub fn route(&mut self, index: u32, rip_up: RipUp) -> Result<()> {
        let proposal = self.propose(index, rip_up, self.refinement_settings())?;
        self.grid.replace_route(index as usize, proposal.as_ref().map(|proposal| &proposal.route[..]))
    }

    /// Routes a net as if those of lower priority were not there.
    pub fn route_over_others(&mut self, index: u32) -> Result<()> {
        let yielding = self.yielding_to(index)?;
        let proposal =
            self.propose(index, RipUp::All, Settings { yielding: &yielding, ..self.refinement_settings() })?;
        self.grid.replace_route(index as usize, proposal.as_ref().map(|proposal| &proposal.route[..]))
    }

    /// The nets around one that may move and have a lower priority.
    pub(super) fn yielding_to(&mut self, index: u32) -> Result<Vec<u32>> {
        if self.grid.totals().nets_with_priority == 0 {
            return Ok(Vec::new());
        }
        let near = self.grid.nets_near(claimable_area(self.grid, index)).map(|other| other as u32);
        let lower = near.filter(|&other| self.priority(other) < self.priority(index) && self.may_move(other));
        let yielding = memory::collected(lower)?;
        self.finder.charge(12 * yielding.len());
        Ok(yielding)
    }

    /// Routes an unrouted net if it fits within its bounds without overflow, and says whether it did.
    pub fn fit(&mut self, index: u32) -> Result<bool> {
        let settings = Settings { penalty: f32::INFINITY, ..self.refinement_settings() };
        match self.propose(index, RipUp::AllThenEachBranch, settings)? {
            Some(Proposal { route, quality }) if quality.length_error == 0 => {
                self.grid.replace_route(index as usize, Some(&route)).map(|()| true)
            }
            _ => Ok(false),
        }
    }

    /// Reroutes a net if that makes it better.
    pub fn improve(&mut self, index: u32, rip_up: RipUp) -> Result<()> {
        let proposal = self.propose(index, rip_up, self.refinement_settings())?;
        proposal.map_or(Ok(()), |proposal| self.commit_if_better(index, proposal.route))
    }

    /// Looks for better routes near those that the nets have, on all threads, until about `work` points have
    /// been searched.
    pub fn improve_all(&mut self, indices: &[u32], rip_up: RipUp, work: u64) -> Result<()> {
        let settings = Settings { margin: NARROW_MARGIN, ..self.refinement_settings() };
        let mut finders = Vec::new();
        for _ in 0..self.job.threads().min(indices.len().div_ceil(BATCH / 8)) {
            finders.push(Pathfinder::new(self.grid)?);
        }
        for batch in indices.chunks(BATCH).take_while(|_| !self.job.out_of_time()) {
            if finders.iter().map(Pathfinder::work).sum::<u64>() > work {
                break;
            }
            let mut better = memory::collected(batch.iter().map(|&index| (index, None)))?;
            let (grid, model, job) = (&*self.grid, &self.model, self.job);
            job.for_each(&mut finders, better.iter_mut(), |finder, (index, better)| {
                let Some(proposal) = finder.propose((grid, model), *index, rip_up, settings, job)? else {
                    return Ok(());
                };
                let present =
                    finder.quality_of((grid, model), *index, &[], grid.route_at(*index as usize))?;
                *better = (proposal.quality < present).then_some(proposal.route);
                Ok(())
            })?;
            for (index, route) in better {
                route.map_or(Ok(()), |route| self.commit_if_better(index, route))?;
            }
        }
        Ok(())
    }

    fn commit_if_better(&mut self, index: u32, route: Vec<Segment>) -> Result<()> {
        let present = self.grid.route_at(index as usize);
        let present = self.finder.quality_of((self.grid, &self.model), index, &[], present)?;
        if self.finder.quality_of((self.grid, &self.model), index, &[], Some(&route))? < present {
            self.grid.replace_route(index as usize, Some(&route))?;
        }
        Ok(())
    }

    /// The overflowing links of a net's route.
    pub fn overflows_of(&self, index: u32) -> impl Iterator<Item = Link> + '_ {
        self.grid.links_of(index).filter(|&link| self.grid.excess(link) > 0)
    }

    /// Runs `change` as an edit, and keeps it only if it says so.
    pub fn attempt(&mut self, change: impl FnOnce(&mut Self) -> Result<bool>) -> Result<bool> {
        let depth = self.grid.open_edits();
        self.grid.begin_edit()?;
        let outcome = change(self);
        self.grid.end_edits(depth, matches!(outcome, Ok(true)))?;
        outcome
    }
}
