//! The result of global routing.

use once_cell::sync::OnceCell;

use super::hot_spots::HotSpots;
use super::plane::{Extent, Tile};
use super::summary::{Loads, Summary};
use crate::error::Result;
use crate::grid::tile_box::TileBox;
use crate::grid::{Axis, Grid, Link, Net, Segment};
use crate::job::Job;
use crate::memory::{self, TryPush};
use crate::options::Options;
use crate::statistics::Statistics;

/// A routed grid that never changes, and outlives the grid that it came from.
#[derive(Clone, Debug)]
pub struct Routing {
    pub(crate) grid: Grid,
    /// Rounds of rip-up and reroute.
    pub(crate) iterations: u32,
    /// No routing has a lower peak. Only the least-tracks objective works it out; otherwise it is 0.
    pub(crate) peak_lower_bound: u64,
    /// Worked out when it is first needed. The grid must not change after that.
    summary: OnceCell<Summary>,
}

/// An edge or a via that holds more than its capacity.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overflow {
    /// Where it is.
    pub link: Link,
    /// What the nets take.
    pub usage: u64,
    /// What there is room for.
    pub capacity: u32,
    /// The nets that use it, as rising indices into [`Grid::nets`].
    pub nets: Vec<usize>,
}

impl From<Grid> for Routing {
    /// The routes that the grid has now.
    fn from(grid: Grid) -> Self {
        Self::new(grid, 0)
    }
}

impl Routing {
    pub(super) fn new(grid: Grid, iterations: u32) -> Self {
        Self { grid, iterations, peak_lower_bound: 0, summary: OnceCell::new() }
    }

    /// Works out the figures now, on the job's threads.
    pub(super) fn summarised(self, job: &Job) -> Result<Self> {
        job.stage("summing up", 1.0..1.0)?;
        Ok(Self { summary: Summary::of(&self.grid, job)?.into(), ..self })
    }

    /// The grid with its routes. Clone it to edit it.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Whether every net is routed, within its bounds, with no overflow.
    pub fn meets_constraints(&self) -> bool {
        let totals = self.grid.totals();
        totals.overflow + totals.via_overflow + totals.unrouted + totals.out_of_bounds == 0
    }

    /// The nets that have no route, as indices into [`Grid::nets`].
    pub fn unrouted(&self) -> impl Iterator<Item = usize> + '_ {
        self.nets_where(self.grid.totals().unrouted, |_, route| route.is_none())
    }

    /// The routed nets whose length is outside their bounds, as indices into [`Grid::nets`].
    pub fn out_of_bounds(&self) -> impl Iterator<Item = usize> + '_ {
        self.nets_where(self.grid.totals().out_of_bounds, |net, route| {
            let is_outside = |route| !net.rules().length.contains(&planar_length(route));
            net.has_rules() && route.is_some_and(is_outside)
        })
    }

    /// The nets that pass `test`, of which there are known to be `count`.
    fn nets_where(
        &self,
        count: u64,
        test: fn(&Net, Option<&[Segment]>) -> bool,
    ) -> impl Iterator<Item = usize> + '_ {
        let nets = self.grid.nets().iter().zip(self.grid.routes()).enumerate();
        nets.filter(move |(_, (net, route))| test(net, *route)).map(|(index, _)| index).take(count as usize)
    }

    /// The edges and vias that overflow, the worst first, each with its nets.
    pub fn overflows(&self) -> Result<Vec<Overflow>> {
        let (usage, capacity) = (self.grid.usage_map(), &self.grid.graph().capacity);
        let overflow_of =
            |link| Overflow { link, usage: usage.get(link), capacity: capacity.get(link), nets: Vec::new() };
        let mut overflows = memory::collected(self.grid.overflowing_links().map(overflow_of))?;
        if overflows.is_empty() {
            return Ok(overflows);
        }
        overflows.sort_unstable_by_key(|overflow| overflow.link);
        let extent = Extent { width: self.grid.graph().width, height: self.grid.graph().height };
        let spots = HotSpots::new(extent, overflows.iter().map(|overflow| Tile::under(overflow.link.from)))?;
        let has_prewires = self.grid.totals().nets_with_supernodes > 0;
        let has_via_overflow = self.grid.totals().via_overflow > 0;
        let is_near = |segment: &&Segment| {
            (has_via_overflow || segment.axis != Axis::Via)
                && spots.touch(TileBox::around_route(&[**segment]))
        };
        let nets = self.grid.nets();
        let routes =
            self.grid.routes_of((0..nets.len()).filter(|&net| spots.touch(self.grid.route_box(net as u32))));
        let prewires =
            nets.iter().map(|net| &net.rules().prewires[..]).enumerate().take_while(|_| has_prewires);
        for (index, segments) in routes.chain(prewires) {
            let links = segments.iter().filter(is_near).flat_map(|segment| segment.links());
            for link in links.filter(|&link| usage.get(link) > capacity.get(link).into()) {
                if let Ok(at) = overflows.binary_search_by_key(&link, |overflow| overflow.link) {
                    overflows[at].nets.try_push(index)?;
                }
            }
        }
        for Overflow { nets, .. } in &mut overflows {
            nets.sort_unstable();
            nets.dedup();
        }
        overflows.sort_unstable_by_key(|it| (std::cmp::Reverse(it.usage - u64::from(it.capacity)), it.link));
        Ok(overflows)
    }

    /// The figures of the routing. `docs/global-routing.md` says what each one means.
    pub fn statistics(&self) -> Statistics {
        let summary = self.summary.get_or_try_init(|| Summary::of(&self.grid, &Job::new(&Options::new())));
        let Summary { loads, score } =
            summary.map_or_else(|_| Summary::without_score(&self.grid), |summary| *summary);
        let Loads { peak, max_overflow, overflowing_edges } = loads;
        let totals = self.grid.totals();
        let figures = [
            ("width", self.grid.width() as u64),
            ("height", self.grid.height() as u64),
            ("layers", self.grid.layers().len() as u64),
            ("nets", self.grid.nets().len() as u64),
            ("unrouted_nets", totals.unrouted),
            ("out_of_bounds_nets", totals.out_of_bounds),
            ("length", totals.length),
            ("vias", totals.vias),
            ("wirelength", totals.length + totals.vias),
            ("cost", totals.cost),
            ("overflow", totals.overflow),
            ("max_overflow", max_overflow),
            ("overflowing_edges", overflowing_edges),
            ("via_overflow", totals.via_overflow),
            ("peak", peak),
            ("peak_lower_bound", self.peak_lower_bound),
            ("iterations", self.iterations.into()),
        ];
        let scores = score.into_iter().flat_map(|score| {
            [
                ("score", score.total()),
                ("wire_score", score.wire),
                ("via_score", score.via),
                ("congestion_score", score.congestion),
            ]
        });
        Statistics::new(Vec::from_iter(
            figures.map(|(name, figure)| (name, figure as f64)).into_iter().chain(scores),
        ))
    }
}

fn planar_length(route: &[Segment]) -> u32 {
    let wires = route.iter().filter(|segment| segment.axis != Axis::Via);
    wires.fold(0, |length, wire| length.saturating_add(wire.length.into()))
}
