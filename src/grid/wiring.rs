//! The nets' routes, with the usage and the totals that follow from them.

use once_cell::sync::OnceCell;

use super::box_index::BoxIndex;
use super::graph::GridGraph;
use super::link_map::{LayerValues, LinkMap, Patch};
use super::route_arena::{RouteArena, RouteId};
use super::tile_box::TileBox;
use super::{Axis, Net, Segment};
use crate::error::Result;

/// The arena is compacted once replaced segments outnumber those in use by this many.
const COMPACTION_SLACK: usize = 1 << 12;

/// Sums that are kept up to date, so that reading them costs nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Totals {
    pub length: u64,
    pub vias: u64,
    pub cost: u64,
    /// Usage beyond capacity, over all edges.
    pub overflow: u64,
    pub via_overflow: u64,
    pub unrouted: u64,
    /// Routed nets whose length is outside their bounds.
    pub out_of_bounds: u64,
    pub fixed_nets: u64,
    pub nets_with_supernodes: u64,
    pub nets_with_priority: u64,
    pub segments: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Wiring {
    pub(super) arena: RouteArena,
    /// In the order of the netlist.
    pub(super) routes: Vec<RouteId>,
    /// The bounding box of each route.
    pub(super) boxes: Vec<TileBox>,
    /// Built for the first query, which a plain routing never makes, and kept up to date from then on.
    pub(super) index: OnceCell<BoxIndex>,
    /// What routes and pre-wired segments take.
    pub usage: LinkMap<u64>,
    pub totals: Totals,
}

/// Whether wires are being committed or ripped up.
#[derive(Clone, Copy)]
pub(super) enum Change {
    Commit = 1,
    RipUp = -1,
}

impl Change {
    #[inline]
    fn apply(self, total: &mut u64, amount: u64) {
        *total = total.wrapping_add((self as u64).wrapping_mul(amount));
    }
}

impl Wiring {
    pub fn new(graph: &GridGraph) -> Self {
        let usage = LinkMap::new(graph.width.into(), graph.height.into(), graph.layers.len(), [0; 3]);
        let (arena, routes, boxes, index, totals) = Default::default();
        Self { arena, routes, boxes, index, usage, totals }
    }

    #[inline]
    pub fn route(&self, index: usize) -> Option<&[Segment]> {
        self.arena.get(self.routes[index])
    }

    /// Makes room to count these segments, so that counting them cannot fail halfway.
    pub(super) fn prepare(&mut self, segments: &[Segment]) -> Result<()> {
        for segment in segments {
            segment.layers().try_for_each(|layer| self.usage.counters_mut(layer, segment.axis).map(drop))?;
        }
        Ok(())
    }

    /// Stores a route that no net has yet, and makes room to count it.
    pub(super) fn store(&mut self, route: Option<&[Segment]>) -> Result<RouteId> {
        self.prepare(route.unwrap_or_default())?;
        self.arena.add(route)
    }

    /// Frees the replaced routes if they have piled up. No journal may refer to any of them.
    pub(super) fn collect_garbage(&mut self) {
        let in_use = self.totals.segments as usize;
        if self.arena.segment_count() > 2 * in_use + self.routes.len() + COMPACTION_SLACK {
            // If memory is too short for this, the arena is still whole.
            let _ = self.arena.compact(&mut self.routes);
        }
    }

    pub(super) fn reserve(&mut self, more: usize) -> Result<()> {
        self.routes.try_reserve(more)?;
        self.boxes.try_reserve(more)?;
        self.index.get_mut().map_or(Ok(()), |index| index.reserve(self.routes.len() + more))
    }

    /// Adds a net at the end, for which room has been reserved.
    pub(super) fn push(&mut self, graph: &GridGraph, net: &Net, route: RouteId) {
        self.count_net(graph, net, route, Change::Commit);
        self.routes.push(RouteId::UNROUTED);
        self.boxes.push(TileBox::EMPTY);
        self.assign(self.routes.len() - 1, route);
    }

    /// Adds unrouted nets that count in no other total, until there are `count`. Room must have been reserved.
    pub(super) fn extend_unrouted(&mut self, count: usize) {
        self.totals.unrouted += (count - self.routes.len()) as u64;
        self.routes.resize(count, RouteId::UNROUTED);
        self.boxes.resize(count, TileBox::EMPTY);
    }

    /// Takes a net out. The last takes its place.
    pub(super) fn remove(&mut self, graph: &GridGraph, net: &Net, index: usize) -> RouteId {
        let last = self.routes.len() - 1;
        self.swap(index, last);
        let route = self.assign(last, RouteId::UNROUTED);
        self.routes.pop();
        self.boxes.pop();
        self.count_net(graph, net, route, Change::RipUp);
        route
    }

    pub(super) fn swap(&mut self, one: usize, other: usize) {
        let displaced = self.assign(one, self.routes[other]);
        self.assign(other, displaced);
    }

    /// Puts in a net with its route, and returns the old route.
    pub(super) fn replace_net(
        &mut self,
        graph: &GridGraph,
        [old, new]: [&Net; 2],
        index: usize,
        route: RouteId,
    ) -> RouteId {
        self.count_net(graph, new, route, Change::Commit);
        let old_route = self.assign(index, route);
        self.count_net(graph, old, old_route, Change::RipUp);
        old_route
    }

    #[inline]
    pub(super) fn replace_route(
        &mut self,
        graph: &GridGraph,
        net: &Net,
        index: usize,
        route: RouteId,
    ) -> RouteId {
        self.count_route(graph, net, route, Change::Commit);
        let old = self.assign(index, route);
        self.count_route(graph, net, old, Change::RipUp);
        old
    }

    /// Gives a net a route without counting it, and returns the old one.
    fn assign(&mut self, net: usize, route: RouteId) -> RouteId {
        let tiles = TileBox::around_route(self.arena.get(route).unwrap_or_default());
        self.boxes[net] = tiles;
        if let Some(index) = self.index.get_mut() {
            index.remove(net);
            index.insert(net, tiles);
        }
        std::mem::replace(&mut self.routes[net], route)
    }

    /// Counts a route into or out of the usage and all the totals.
    fn count_route(&mut self, graph: &GridGraph, net: &Net, route: RouteId, change: Change) {
        let Self { arena, usage, totals, .. } = self;
        let Some(segments) = arena.get(route) else { return change.apply(&mut totals.unrouted, 1) };
        let (mut length, mut vias) = (0, 0);
        for &segment in segments {
            let cost = count_usage((usage, totals), graph, net, segment, change);
            change.apply(&mut totals.cost, cost);
            *(if segment.axis == Axis::Via { &mut vias } else { &mut length }) += u64::from(segment.length);
        }
        change.apply(&mut totals.segments, segments.len() as u64);
        change.apply(&mut totals.length, length);
        change.apply(&mut totals.vias, vias);
        change.apply(&mut totals.out_of_bounds, (net.length_error(length) > 0).into());
    }

    /// Counts all that a net takes: its pre-wired segments and its route.
    fn count_net(&mut self, graph: &GridGraph, net: &Net, route: RouteId, change: Change) {
        for &segment in &net.rules().prewires {
            count_usage((&mut self.usage, &mut self.totals), graph, net, segment, change);
        }
        self.count_route(graph, net, route, change);
        change.apply(&mut self.totals.fixed_nets, net.rules().fixed.into());
        change.apply(&mut self.totals.nets_with_supernodes, net.has_supernodes().into());
        change.apply(&mut self.totals.nets_with_priority, (net.rules().priority != 0).into());
    }

    /// Counts the overflow of a patch into or out of the totals, around a change of its capacity.
    pub(super) fn count_overflow(&mut self, graph: &GridGraph, patch: &Patch, change: Change) {
        if self.usage.is_uniformly(patch.axis, 0) {
            return;
        }
        let excess = |link| self.usage.get(link).saturating_sub(graph.capacity.get(link).into());
        let total =
            if patch.axis == Axis::Via { &mut self.totals.via_overflow } else { &mut self.totals.overflow };
        change.apply(total, patch.links().map(excess).sum());
    }

    /// Counts what routes pay for a patch into or out of the totals, around a change of its cost.
    pub(super) fn count_cost(&mut self, graph: &GridGraph, patch: &Patch, change: Change) {
        if self.totals.length + self.totals.vias > 0 {
            let segments = self.near(graph, patch.tiles()).filter_map(|index| self.route(index)).flatten();
            let links = segments.flat_map(|segment| segment.links()).filter(|&link| patch.contains(link));
            let cost = links.map(|link| u64::from(graph.cost.get(link))).sum();
            change.apply(&mut self.totals.cost, cost);
        }
    }

    /// The nets whose routes' boxes meet `area`, in no particular order.
    pub fn near<'a>(&'a self, graph: &GridGraph, area: TileBox) -> impl Iterator<Item = usize> + use<'a> {
        let build = || BoxIndex::new([graph.width, graph.height], &self.boxes, self.boxes.capacity());
        let index = self.index.get_or_try_init(build).ok();
        // Undoing an edit must not fail, so with no memory for the index every net is tested.
        let unindexed = 0..if index.is_some() { 0 } else { self.boxes.len() };
        let tested = unindexed.filter(move |&net| self.boxes[net].meets(area));
        index.into_iter().flat_map(move |index| index.meeting(area)).chain(tested)
    }

    /// Roughly what a copy takes.
    pub fn bytes(&self) -> usize {
        let per_net = size_of::<RouteId>() + 3 * size_of::<TileBox>();
        self.usage.bytes() + per_net * self.routes.len() + size_of::<Segment>() * self.arena.segment_count()
    }
}

/// Counts a segment into or out of the usage and the overflow, and returns its cost.
#[inline]
fn count_usage(
    (usage, totals): (&mut LinkMap<u64>, &mut Totals),
    graph: &GridGraph,
    net: &Net,
    segment: Segment,
    change: Change,
) -> u64 {
    let Segment { from, axis, length } = segment;
    let first = usize::from(from.y) * usize::from(graph.width) + usize::from(from.x);
    let demand = net.demand(graph, from.layer, axis);
    let (tiles, stride, overflow) = match axis {
        Axis::X => (length, 1, &mut totals.overflow),
        Axis::Y => (length, usize::from(graph.width), &mut totals.overflow),
        Axis::Via => (1, 0, &mut totals.via_overflow),
    };
    let mut cost = 0;
    for layer in segment.layers() {
        let (capacities, costs) = (graph.capacity.on_layer(layer, axis), graph.cost.on_layer(layer, axis));
        let LayerValues::Dense(usage) = usage.on_layer_mut(layer, axis) else { continue };
        for tile in (0..usize::from(tiles)).map(|step| first + step * stride) {
            let (capacity, before) = (u64::from(capacities.at(tile)), usage[tile]);
            change.apply(&mut usage[tile], demand);
            *overflow = *overflow + usage[tile].saturating_sub(capacity) - before.saturating_sub(capacity);
            cost += u64::from(costs.at(tile));
        }
    }
    cost
}
