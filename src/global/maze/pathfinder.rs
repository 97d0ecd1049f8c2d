//! Finds a route for one net, by all of its rules, without changing the grid.

use super::connect::Connector;
use super::costs::{Costs, IgnoredUsage, Quality, Settings};
use super::lower_bounds::LowerBounds;
use super::meander::length_of;
use super::tree::{Branch, segments_of};
use crate::error::Result;
use crate::global::cost::CostModel;
use crate::grid::graph::GridGraph;
use crate::grid::{Axis, Grid, Link, Point, Segment};
use crate::job::Job;
use crate::memory::{self, TryPush};
use crate::options::common::Effort;

/// Up to this many pins, a tree is improved by trying each branch again.
pub(super) const MAX_PINS_REFINED: usize = 24;
/// Up to this many pins, a tree grown afresh has a fair chance against the main router's.
const MAX_PINS_REGROWN: usize = 5;

/// What is ripped up of a net's route and searched again. Branches on links that the net may not use always are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RipUp {
    All,
    /// All, and then each branch in turn.
    AllThenEachBranch,
    /// The branches that overflow.
    Overflow,
    /// Each branch in turn, and a small tree as a whole.
    EachBranch,
    /// The branches that end at equivalent pins, and a small tree as a whole: quicker than each branch.
    Leaves,
}

impl RipUp {
    pub(super) fn for_improving(effort: Effort) -> Self {
        if effort == Effort::Best { Self::EachBranch } else { Self::Leaves }
    }
}

pub(super) struct Proposal {
    pub route: Vec<Segment>,
    pub quality: Quality,
}

pub(super) struct Pathfinder {
    connector: Connector,
    ignored: IgnoredUsage,
    /// One for each range of layers that has been asked for.
    bounds: Vec<LowerBounds>,
}

impl Pathfinder {
    pub fn new(grid: &Grid) -> Result<Self> {
        Ok(Self {
            connector: Connector::new(grid.graph())?,
            ignored: IgnoredUsage::default(),
            bounds: Vec::new(),
        })
    }

    pub fn work(&self) -> u64 {
        self.connector.search.work
    }

    /// Counts other work, as so many points searched.
    pub fn charge(&mut self, work: usize) {
        self.connector.search.work += work as u64;
    }

    /// How a route would stand in place of the net's own.
    pub fn quality_of(
        &mut self,
        (grid, model): (&Grid, &CostModel),
        index: u32,
        yielding: &[u32],
        route: Option<&[Segment]>,
    ) -> Result<Quality> {
        let Some(route) = route else { return Ok(Quality::UNROUTED) };
        self.ignored.gather((grid, model), index, yielding)?;
        Ok(self.ignored.quality(
            (grid, model),
            &grid.nets()[index as usize],
            route.iter().flat_map(|wire| wire.links()),
        ))
    }

    /// `None` if the net is walled in.
    pub fn propose(
        &mut self,
        (grid, model): (&Grid, &CostModel),
        index: u32,
        rip_up: RipUp,
        settings: Settings,
        job: &Job,
    ) -> Result<Option<Proposal>> {
        job.poll()?;
        let net = &grid.nets()[index as usize];
        let known = self.bounds.iter().position(|bounds| bounds.layers == net.rules().layers);
        let bounds = known.unwrap_or(self.bounds.len());
        if known.is_none() {
            self.bounds.try_push(LowerBounds::new(model, net.rules().layers.clone())?)?;
        }
        self.ignored.gather((grid, model), index, settings.yielding)?;
        let costs = Costs::new((grid, model), net, settings, &self.bounds[bounds], &self.ignored);
        let mut net_search = NetSearch { connector: &mut self.connector, costs, model, job };
        let Some(links) = net_search.reroute(index, rip_up)? else { return Ok(None) };
        let mut links = net_search.fit_length(links)?;
        if links.is_empty() && net.rules().prewires.is_empty() {
            let shared = net.points().find(|point| net.terminals().all(|pin| pin.contains(point)));
            links.extend(contest_via(grid.graph(), &[], shared).into_iter().flat_map(Segment::links));
        }
        net_search.connector.search.work += links.len() as u64 + 8;
        Ok(Some(Proposal { quality: net_search.costs.quality(&links), route: segments_of(&mut links)? }))
    }
}

/// The work on one net.
struct NetSearch<'a, 'j> {
    connector: &'a mut Connector,
    costs: Costs<'a>,
    model: &'a CostModel,
    job: &'a Job<'j>,
}

impl<'a> NetSearch<'a, '_> {
    fn reroute(&mut self, index: u32, rip_up: RipUp) -> Result<Option<Vec<Link>>> {
        let (grid, net) = (self.costs.grid, self.costs.net);
        let is_small = net.terminals().count() <= MAX_PINS_REGROWN;
        if rip_up == RipUp::All {
            return self.connect(&[]);
        } else if rip_up == RipUp::AllThenEachBranch
            || net.terminals().count() <= 2 && rip_up != RipUp::Overflow
        {
            return self.connect(&[])?.map(|links| self.refine_branches(links)).transpose();
        }
        self.connector.tree.load(net, grid.links_of(index))?;
        let is_ripped_up = |branch: &Branch| {
            let is_bad = |&link: &Link| {
                self.costs.of(link).is_infinite() || rip_up == RipUp::Overflow && grid.excess(link) > 0
            };
            branch.is_dead_end
                || branch.has_choice && rip_up == RipUp::Leaves
                || branch.links.iter().any(is_bad)
        };
        let branches = self.connector.tree.branches()?;
        let kept = memory::collected(
            branches.iter().filter(|it| !is_ripped_up(it)).flat_map(|it| &it.links).copied(),
        )?;
        // What is kept may be walled off from a pin that the net as a whole is not.
        let Some(mut links) = self.connect(&kept)? else {
            return if kept.is_empty() { Ok(None) } else { self.connect(&[]) };
        };
        let may_regrow = if rip_up == RipUp::Overflow {
            is_small && net.has_rules()
        } else {
            is_small || net.has_supernodes()
        };
        if may_regrow && !kept.is_empty() {
            links = self
                .connect(&[])?
                .filter(|fresh| self.cost_of(fresh) < self.cost_of(&links))
                .unwrap_or(links);
        }
        if rip_up == RipUp::EachBranch { self.refine_branches(links).map(Some) } else { Ok(Some(links)) }
    }

    fn connect(&mut self, kept: &[Link]) -> Result<Option<Vec<Link>>> {
        self.connector.search.work += kept.len() as u64;
        self.connector.connect(kept, &self.costs, self.job)
    }

    fn cost_of(&self, links: &[Link]) -> f64 {
        links.iter().map(|&link| f64::from(self.costs.of(link))).sum()
    }

    /// Takes out each branch in turn, and joins the two halves in the cheapest way.
    fn refine_branches(&mut self, mut links: Vec<Link>) -> Result<Vec<Link>> {
        if !(3..=MAX_PINS_REFINED).contains(&self.costs.net.terminals().count()) {
            return Ok(links);
        }
        let mut turn = 0;
        loop {
            self.connector.tree.load(self.costs.net, links.iter().copied())?;
            let (branches, cost) = (self.connector.tree.branches()?, self.cost_of(&links));
            let mut better = None;
            while better.is_none() && turn < branches.len() {
                let others = branches[..turn].iter().chain(&branches[turn + 1..]);
                let kept = memory::collected(others.flat_map(|branch| &branch.links).copied())?;
                better = self.connect(&kept)?.filter(|other| self.cost_of(other) < cost);
                turn += usize::from(better.is_none());
            }
            match better {
                Some(better) => links = better,
                None => return Ok(links),
            }
        }
    }

    fn fit_length(&mut self, mut links: Vec<Link>) -> Result<Vec<Link>> {
        let (least, greatest) = self.costs.net.rules().length.clone().into_inner();
        let settings = self.costs.settings;
        if greatest < u32::MAX && length_of(&links) > greatest {
            links = self.shorten(links)?;
            self.costs.settings = settings;
        }
        if least > 0 && length_of(&links) < least {
            links = self.connector.lengthen(links, &self.costs, self.job)?;
            links = self.connector.reshape(links, &self.costs, self.job)?;
            if length_of(&links) < least && settings.penalty.is_finite() && settings.penalty > 1.0 {
                // The searches may have spent themselves looking for room where there is none.
                self.costs.settings = Settings { penalty: 1.0, history: None, ..settings };
                links = self.connector.lengthen(links, &self.costs, self.job)?;
            }
        }
        Ok(links)
    }

    /// Raises a penalty on every edge until the route is short enough.
    fn shorten(&mut self, links: Vec<Link>) -> Result<Vec<Link>> {
        let (settings, greatest) = (self.costs.settings, *self.costs.net.rules().length.end());
        let costliest = self.model.greatest;
        let penalty = if settings.penalty.is_finite() {
            settings.penalty.min(4.0 * costliest)
        } else {
            settings.penalty
        };
        let shortest =
            self.regrow(Settings { penalty, history: None, length_penalty: 256.0 * costliest, ..settings })?;
        let Some(shortest) = shortest.filter(|shortest| length_of(shortest) < length_of(&links)) else {
            return Ok(links);
        };
        let mut length_penalty = 1.0;
        while length_of(&shortest) <= greatest && length_penalty < 4096.0 * costliest {
            if let Some(short) =
                self.regrow(Settings { length_penalty, ..settings })?.filter(|it| length_of(it) <= greatest)
            {
                return Ok(short);
            }
            length_penalty *= 4.0;
        }
        Ok(shortest)
    }

    fn regrow(&mut self, settings: Settings<'a>) -> Result<Option<Vec<Link>>> {
        self.costs.settings = settings;
        self.connect(&[])?.map(|links| self.refine_branches(links)).transpose()
    }
}

/// The via that the contest's rules give a net whose pins share the point `pin`, and whose route is therefore empty.
pub(crate) fn contest_via(graph: &GridGraph, route: &[Segment], pin: Option<Point>) -> Option<Segment> {
    let pin = pin.filter(|_| route.is_empty() && graph.has_contest_rules())?;
    let from = Point { layer: pin.layer.min(graph.layer_count().checked_sub(2)?), ..pin };
    graph.is_open(Link { from, axis: Axis::Via }).then_some(Segment { from, axis: Axis::Via, length: 1 })
}
