//! What one net pays for each link, and how good a route of it is.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lower_bounds::LowerBounds;
use crate::error::Result;
use crate::global::cost::{CostModel, congestion};
use crate::grid::link_map::LayerValues;
use crate::grid::tile_box::TileBox;
use crate::grid::{Axis, Grid, Link, Net, Point};

/// How far from its pins a net may push others aside, in tiles.
const CLAIM_MARGIN: u16 = 3;
/// Routes are compared in these parts of a step: finer than any difference in own costs, coarser than rounding errors.
const COST_PARTS: f64 = 65_536.0;
/// The greatest congestion cost of an edge, in steps. It keeps sums precise to a fraction of a step.
const MAX_CONGESTION_COST: f64 = 3e4;

/// How a search weighs overflow against cost, and how far it looks.
#[derive(Clone, Copy)]
pub(super) struct Settings<'a> {
    /// The cost of overflowing a link. If it is infinite, a net that does not fit gets no route.
    pub penalty: f32,
    /// A further cost for overflowing the links that have been fought over.
    pub history: Option<&'a FxHashMap<Link, f32>>,
    /// A further cost for every edge, which favours short routes over cheap ones.
    pub length_penalty: f32,
    /// How many tiles a path may stray from the box around its ends, unless it is walled in there.
    pub margin: u16,
    /// Nets whose wires count as absent.
    pub yielding: &'a [u32],
}

/// The less the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Quality {
    pub length_error: u64,
    /// What the route adds to the overflow of the others.
    pub overflow: u64,
    pub cost: u64,
}

impl Quality {
    pub const UNROUTED: Self = Self { length_error: u64::MAX, overflow: u64::MAX, cost: u64::MAX };
}

/// Where other nets yield to a net.
pub(super) fn claimable_area(grid: &Grid, index: u32) -> TileBox {
    TileBox::around(grid.nets()[index as usize].points()).grown(CLAIM_MARGIN).union(grid.route_box(index))
}

/// The usage that a net need not reckon with, on the links where that matters: its own, and that of nets that
/// yield to it. So a search can leave the grid as it is.
#[derive(Default)]
pub(super) struct IgnoredUsage(FxHashMap<Link, u64>);

impl IgnoredUsage {
    pub fn gather(&mut self, (grid, model): (&Grid, &CostModel), index: u32, yielding: &[u32]) -> Result<()> {
        let (graph, net) = (grid.graph(), &grid.nets()[index as usize]);
        self.0.clear();
        self.0.shrink_to(1 << 10);
        let area = if yielding.is_empty() { grid.route_box(index) } else { claimable_area(grid, index) };
        for &owner in [index].iter().chain(yielding) {
            for link in area.links_near(grid.route_at(owner as usize).unwrap_or_default()) {
                let Link { from: Point { layer, .. }, axis } = link;
                if model.has_congestion_term()
                    || u64::from(grid.residual_capacity(link)) < net.demand(graph, layer, axis)
                {
                    self.0.try_reserve(1)?;
                    *self.0.entry(link).or_default() +=
                        grid.nets()[owner as usize].demand(graph, layer, axis);
                }
            }
        }
        Ok(())
    }

    /// The overflow that `demand` more adds to a link.
    #[inline]
    fn overflow(&self, link: Link, usage: u64, demand: u64, capacity: u32) -> u64 {
        match (usage + demand).saturating_sub(capacity.into()) {
            0 => 0,
            excess => excess.saturating_sub(self.0.get(&link).copied().unwrap_or(0)).min(demand),
        }
    }

    /// The congestion term for a wire that takes `demand` of an edge.
    fn congestion(&self, (grid, model): (&Grid, &CostModel), link: Link, demand: u64) -> f32 {
        let pitch = grid.layers()[usize::from(link.from.layer)].demand(0) as f64;
        let others = grid.usage_map().get(link) - self.0.get(&link).copied().unwrap_or(0);
        let [before, after] = [others, others + demand]
            .map(|usage| congestion(usage as f64 / pitch, grid.graph().fractional_capacity(link) / pitch));
        (f64::from(model.congestion_weight(link.from.layer)) * (after - before)).min(MAX_CONGESTION_COST)
            as f32
    }

    /// The base and congestion terms of a link whose own cost is `own`.
    #[inline(always)]
    fn objective(&self, (grid, model): (&Grid, &CostModel), link: Link, own: u16, demand: u64) -> f32 {
        let base = model.base(link.axis, link.from.along(link.axis), own);
        if model.has_congestion_term() && link.axis != Axis::Via {
            base + self.congestion((grid, model), link, demand)
        } else {
            base
        }
    }

    pub fn quality(
        &self,
        (grid, model): (&Grid, &CostModel),
        net: &Net,
        links: impl IntoIterator<Item = Link>,
    ) -> Quality {
        let (graph, mut length, mut overflow, mut cost) = (grid.graph(), 0, 0, 0.0);
        for link in links {
            let demand = net.demand(graph, link.from.layer, link.axis);
            overflow += self.overflow(link, grid.usage_map().get(link), demand, graph.capacity.get(link));
            cost += f64::from(self.objective((grid, model), link, graph.cost.get(link), demand));
            length += u64::from(link.axis != Axis::Via);
        }
        let (overflow, cost) =
            (overflow * u64::from(model.limits_overflow), (cost * COST_PARTS).round() as u64);
        Quality { length_error: net.length_error(length), overflow, cost }
    }
}

/// The links of one axis on one layer, as a net that may use them sees them.
struct LayerLinks<'a> {
    blocked: &'a LayerValues<bool>,
    cost: &'a LayerValues<u16>,
    capacity: &'a LayerValues<u32>,
    usage: &'a LayerValues<u64>,
    demand: u64,
}

pub(super) struct Costs<'a> {
    pub grid: &'a Grid,
    model: &'a CostModel,
    pub net: &'a Net,
    pub settings: Settings<'a>,
    pub bounds: &'a LowerBounds,
    ignored: &'a IgnoredUsage,
    layers: SmallVec<[[Option<LayerLinks<'a>>; 3]; 8]>,
    /// The last column and row.
    last: [u16; 2],
}

impl<'a> Costs<'a> {
    pub fn new(
        (grid, model): (&'a Grid, &'a CostModel),
        net: &'a Net,
        settings: Settings<'a>,
        bounds: &'a LowerBounds,
        ignored: &'a IgnoredUsage,
    ) -> Self {
        let graph = grid.graph();
        let links = |layer: u8, axis| {
            let exists = match axis {
                Axis::Via => layer + 1 < graph.layer_count(),
                _ => net.rules().layers.contains(&layer) && graph.layers[usize::from(layer)].runs(axis),
            };
            exists.then(|| LayerLinks {
                blocked: graph.blocked.on_layer(layer, axis),
                cost: graph.cost.on_layer(layer, axis),
                capacity: graph.capacity.on_layer(layer, axis),
                usage: grid.usage_map().on_layer(layer, axis),
                demand: net.demand(graph, layer, axis),
            })
        };
        let layers = (0..graph.layer_count()).map(|layer| Axis::ALL.map(|axis| links(layer, axis))).collect();
        Self {
            grid,
            model,
            net,
            settings,
            bounds,
            ignored,
            layers,
            last: [graph.width - 1, graph.height - 1],
        }
    }

    /// The neighbour that a move leads to, with the move's cost, if the net may make it.
    #[inline(always)]
    pub fn step(&self, from: Point, way: Move) -> Option<(Point, f32)> {
        let axis = way.axis();
        let at_end = if way.rises() {
            axis != Axis::Via && from.along(axis) == self.last[axis as usize]
        } else {
            from.along(axis) == 0
        };
        if at_end {
            return None;
        }
        let cost = self.of(way.link_from(from));
        (cost < f32::INFINITY).then(|| (way.from(from), cost))
    }

    /// Infinite if the net may not use the link.
    #[inline(always)]
    pub fn of(&self, link: Link) -> f32 {
        let Some(links) = &self.layers[usize::from(link.from.layer)][link.axis as usize] else {
            return f32::INFINITY;
        };
        let tile = usize::from(link.from.y) * (usize::from(self.last[0]) + 1) + usize::from(link.from.x);
        if links.blocked.at(tile) {
            return f32::INFINITY;
        }
        let objective =
            self.ignored.objective((self.grid, self.model), link, links.cost.at(tile), links.demand);
        let cost = if link.axis == Axis::Via { objective } else { objective + self.settings.length_penalty };
        match self.ignored.overflow(link, links.usage.at(tile), links.demand, links.capacity.at(tile)) {
            0 => cost,
            overflow => cost + self.penalty(link, overflow as f32 / links.demand as f32),
        }
    }

    /// The present and history costs of a link that lacks room for `share` of the net's wire. Only links that
    /// overflow pay either, since a history that outlasted the overflow would cause detours that nothing takes back.
    fn penalty(&self, link: Link, share: f32) -> f32 {
        let history = self.settings.history.and_then(|history| history.get(&link)).copied().unwrap_or(0.0);
        ((self.settings.penalty + history) * (0.5 + 0.5 * share)).ceil()
    }

    pub fn quality(&self, links: &[Link]) -> Quality {
        self.ignored.quality((self.grid, self.model), self.net, links.iter().copied())
    }
}

/// One of the six ways out of a point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Move(pub u8);

impl Move {
    pub const ALL: [Self; 6] = [Self(4), Self(5), Self(0), Self(1), Self(2), Self(3)];

    #[inline(always)]
    pub fn axis(self) -> Axis {
        Axis::ALL[usize::from(self.0 >> 1)]
    }

    #[inline(always)]
    fn rises(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline(always)]
    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline(always)]
    pub fn from(self, point: Point) -> Point {
        point.moved(self.axis(), if self.rises() { 1 } else { -1 })
    }

    #[inline(always)]
    pub fn link_from(self, point: Point) -> Link {
        Link { from: if self.rises() { point } else { self.from(point) }, axis: self.axis() }
    }
}
